//! Nothing in an ERA5 file is dropped in silence, and `check` refuses what `run` would.

use serde_json::json;

use super::files::{GRAVITY_M_S2, Layout, NetCdf, cloud, warming};
use super::grib::mixed_edition2;
use super::project;

const CHECK: &[&str] = &["check", "campaign.toml"];

#[test]
fn check_and_the_summary_say_what_was_read_and_left_and_how_far_away() {
    let mut file = warming(Layout::Current)
        .with("tp", "m", |_| 0.0)
        .with("u", "m s**-1", |_| 9.0)
        .with("tcc", "1", |_| f64::NAN)
        .with("2m_temperature", "K", |_| 300.0)
        .with("u10", "m s**-1", |_| 1.0);
    // A degree of latitude is 111.2 km, and the site is 1.389° from this row.
    file.axes[1].1 = vec![45.0, 40.0];
    file.axes[2].1 = vec![2.112];
    let project = project(&[("a.nc", file.bytes())], "");
    let warned = [
        "tcc (no values at the site)",
        "u (on a level",
        "154 km",
        "gives the same quantity",
    ];
    let listing = project.rytov(CHECK).succeeded().said(&warned).stdout;
    assert!(
        listing.contains("read: t2m, u10") && listing.contains(", tp"),
        "{listing}"
    );
    project
        .stage("analyse")
        .said(&warned)
        .said(&["u10 without v10"]);
    assert_eq!(
        project.summary()["era5"]["files"][0]["unused"],
        json!(["tp"])
    );
}

#[test]
fn check_refuses_what_a_run_would() {
    let whole = cloud(0..4, |_| 0.5);
    let ground = NetCdf::new(Layout::Current, [0], &[]).with("z", "m**2 s**-2", |_| GRAVITY_M_S2);
    for (bytes, words) in [
        (whole[..whole.len() - 5].to_vec(), "cut short"),
        (ground.bytes(), "the height of the ground"),
        (
            br#"{"error":true,"reason":"Too many requests"}"#.to_vec(),
            "Too many requests",
        ),
    ] {
        let project = project(&[("a", bytes)], "");
        project.rytov(CHECK).refused(&[words]);
        project.stage("ingest").refused(&[words]);
    }
}

#[test]
fn a_packing_that_is_not_read_is_not_called_damage() {
    let mut bytes = mixed_edition2();
    // Section 5 of simple packing is 21 bytes long, and names its template 9 bytes in.
    let section = bytes
        .windows(5)
        .position(|start| start == [0, 0, 0, 21, 5])
        .unwrap();
    bytes[section + 10] = 61;
    let ran = project(&[("a.grib", bytes)], "").stage("ingest");
    assert!(
        !ran.refused(&["does not read", "grib_set"])
            .stderr
            .contains("damaged")
    );
}
