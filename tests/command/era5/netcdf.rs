//! Every layout of a NetCDF download gives the values that were put into it.

use super::files::{GRAVITY_M_S2, Layout, NetCdf, air_k, warming};
use super::{analyse, project};
use crate::support::{assert_near, zipped};

const MEAN_K: &str = "era5/surface/temperature_k/mean";

#[test]
fn any_order_of_axes_and_of_values_gives_the_same_series() {
    for layout in [Layout::Legacy, Layout::Current] {
        let mut turned = warming(layout);
        turned
            .axes
            .iter_mut()
            .for_each(|(_, values)| values.reverse());
        turned.axes.swap(1, 2);
        if layout == Layout::Current {
            turned.axes.rotate_left(1);
        }
        for file in [warming(layout), turned] {
            let nearest = analyse(file.bytes(), "");
            assert_eq!(nearest["era5"]["start"], "2023-01-01T00:00:00Z");
            assert_eq!(nearest["era5"]["end"], "2023-01-01T03:00:00Z");
            assert_near(&nearest, MEAN_K, 281.5, 1e-3);
            let bilinear = analyse(file.bytes(), "interpolation = \"bilinear\"");
            assert_near(&bilinear, MEAN_K, air_k(41.389, 2.112) + 1.5, 1e-3);
        }
    }
}

#[test]
fn a_western_site_is_found_across_the_seam_of_a_0_to_360_grid() {
    let mut file = NetCdf::new(Layout::Current, 0..1, &[])
        .with("t2m", "K", |cell| 250.0 + cell.longitude / 10.0);
    file.axes[2].1 = vec![0.0, 90.0, 180.0, 270.0];
    // 60° W is a third of the way from 270° (277 K) to 360° (250 K).
    for (interpolation, expected_k) in [("nearest", 277.0), ("bilinear", 268.0)] {
        let project = project(
            &[("a.nc", file.bytes())],
            &format!("interpolation = {interpolation:?}"),
        );
        project.write(
            "campaign.toml",
            project.read("campaign.toml").replace("2.112", "-60"),
        );
        assert_near(&project.analyse(), MEAN_K, expected_k, 1e-3);
    }
}

/// 5000 geopotential metres are 5003.9 m on a sphere of 6371.229 km.
#[test]
fn z_is_a_height_on_levels_and_the_ground_at_the_surface() {
    let levels = NetCdf::new(Layout::Legacy, 0..2, &[500.0, 1000.0])
        .with("geopotential", "m**2 s**-2", |cell| {
            GRAVITY_M_S2 * if cell.hpa == 500.0 { 5000.0 } else { 100.0 }
        })
        .with("eastward_wind", "m s**-1", |_| 3.0)
        .with("northward_wind", "m s**-1", |_| -4.0);
    let ground =
        NetCdf::new(Layout::Current, [-9000], &[]).with("z", "m**2 s**-2", |_| 80.0 * GRAVITY_M_S2);
    let summary = project(
        &[("levels.nc", levels.bytes()), ("ground.nc", ground.bytes())],
        "",
    )
    .analyse();
    assert_near(&summary, "era5/levels/500/height_m/mean", 5003.9, 0.1);
    assert_near(&summary, "era5/levels/500/wind_speed_m_s/mean", 5.0, 1e-3);
    assert_near(&summary, "era5/ground_height_m", 80.0, 1e-3);
    assert_eq!(summary["era5"]["steps"], 2);
    assert!(
        summary["era5"]["levels"].get("1000").is_none(),
        "100 m is below the site"
    );
}

#[test]
fn final_data_wins_over_preliminary() {
    // Final values of 280 K for two hours, and preliminary ones of 290 K for all four.
    let mut legacy =
        NetCdf::new(Layout::Legacy, 0..4, &[]).with("t2m", "K", |cell| match cell.label {
            5.0 => 290.0,
            _ if cell.hour < 2.0 => 280.0,
            _ => f64::NAN,
        });
    legacy.axes.insert(1, ("expver", vec![5.0, 1.0]));
    let mut early = NetCdf::new(Layout::Current, 0..4, &[])
        .with("t2m", "K", |c| if c.hour < 1.0 { 280.0 } else { 290.0 });
    early.releases = vec!["0001", "0005", "0005", "0005"];
    let settled = NetCdf::new(Layout::Current, [1], &[]).with("t2m", "K", |_| 280.0);
    for files in [
        &[("a", legacy.bytes())][..],
        &[("a", early.bytes()), ("b", settled.bytes())],
    ] {
        let summary = project(files, "").analyse();
        assert_near(&summary, MEAN_K, 285.0, 1e-3);
        assert_eq!(summary["era5"]["preliminary_steps"], 2);
    }
}

#[test]
fn member_0_stands_for_an_ensemble() {
    let mut file =
        NetCdf::new(Layout::Legacy, 0..2, &[]).with("t2m", "K", |cell| 280.0 + cell.label);
    file.axes.insert(1, ("number", vec![2.0, 0.0, 1.0]));
    assert_near(&analyse(file.bytes(), ""), MEAN_K, 280.0, 1e-3);
}

#[test]
fn overlapping_files_with_their_own_packing_count_each_step_once() {
    let part = |hours| {
        NetCdf::new(Layout::Legacy, hours, &[])
            .with("t2m", "K", |cell| 270.0 + cell.hour)
            .bytes()
    };
    let project = project(&[("late.nc", part(2..21)), ("early.nc", part(0..4))], "");
    assert_eq!(project.stage("analyse").succeeded().stderr, "");
    assert_eq!(project.summary()["era5"]["steps"], 21);
    assert_near(&project.summary(), MEAN_K, 280.0, 1e-3);
}

#[test]
fn a_zip_is_read_whatever_its_name_and_is_unpacked_nowhere_else() {
    let rain = NetCdf::new(Layout::Current, 0..9, &[])
        .with("tp", "m", |_| 0.0)
        .bytes();
    let archive = zipped(&[
        ("accum.nc", &rain),
        ("../../instant.nc", &warming(Layout::Current).bytes()),
        ("README", b"hello"),
    ]);
    let project = project(&[("data.nc", archive)], "");
    let mut command = project.command(&["analyse", "campaign.toml", "--out", "out"]);
    assert!(
        command
            .env("TMPDIR", project.path("absent"))
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_near(&project.summary(), MEAN_K, 281.5, 1e-3);
    assert_eq!(project.summary()["era5"]["steps"], 4);
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 3);
}

#[test]
fn a_file_of_no_use_says_what_it_holds() {
    let file = || NetCdf::new(Layout::Current, 0..2, &[]);
    let mut paris = warming(Layout::Legacy);
    paris.axes[1].1 = vec![49.0, 48.75];
    for (file, words) in [
        (paris, &["latitude 48.75 to 49", "41.389"][..]),
        (
            file().with("tp", "m", |_| 0.0),
            &["no useful variable", "tp from 2023-01-01 00:00"],
        ),
        (
            file().with("u", "m s**-1", |_| 9.0),
            &["u (on a level that the file does not name)"],
        ),
        (
            file().with("t2m", "K", |_| f64::NAN),
            &["only fill values", "t2m"],
        ),
        (
            file().with("t2m", "K", |_| 12.0),
            &["t2m is 12 K", "impossible"],
        ),
        (
            file().with("t2m", "furlongs", |_| 280.0),
            &["unknown unit \"furlongs\""],
        ),
    ] {
        project(&[("useless.nc", file.bytes())], "")
            .stage("ingest")
            .refused(words)
            .said(&["useless.nc"]);
    }
}
