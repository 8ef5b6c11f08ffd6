//! `rytov era5 request` and `rytov compare`.

use serde_json::{Value, json};

use super::files::cloud;
use crate::support::{Project, SITE, assert_near};

fn requests(project: &Project, period: &[&str]) -> Value {
    let ran = project.rytov(&[&["era5", "request", "campaign.toml", "--json"], period].concat());
    serde_json::from_str(&ran.succeeded().stdout).unwrap()
}

#[test]
fn a_request_covers_the_site_on_the_measured_days_before_any_file_exists() {
    let project = Project::new();
    let instrument = "[[instrument]]\nname = \"a\"\nfiles = [\"a.csv\"]\nwavelength_nm = 500\nreference = \"zenith\"\n";
    project.write(
        "campaign.toml",
        format!("{SITE}{instrument}[era5]\nfiles = [\"era5/*.grib\"]\n"),
    );
    project.write(
        "a.csv",
        "time,r0_m\n2023-11-05T10:00Z,0.1\n2023-11-30T23:30Z,0.1\n",
    );
    let found = requests(&project, &[]);
    assert_eq!(found[0]["request"]["area"], json!([41.5, 2.0, 41.25, 2.25]));
    assert_eq!(found[0]["request"]["day"], json!(["05", "30"]));
    assert_eq!(found[1]["dataset"], "reanalysis-era5-pressure-levels");
    // 23:30 lies between the last step of November and the first of December.
    assert_eq!(found[5]["target"], "era5/2023-12-wind.grib");
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 2);
}

#[test]
fn a_request_without_measurements_needs_its_dates() {
    let project = Project::new();
    project.write("campaign.toml", SITE.replace("2.112", "-17.88"));
    let ran = project
        .rytov(&["era5", "request", "campaign.toml"])
        .said(&["--from"]);
    assert_eq!(ran.code, Some(2));
    let found = requests(&project, &["--from", "2024-01-01", "--to", "2024-12-31"]);
    assert_eq!(found.as_array().unwrap().len(), 36);
    assert_eq!(found[3]["request"]["day"][28], "29");
    assert_eq!(
        found[0]["request"]["area"],
        json!([41.5, -18.0, 41.25, -17.75])
    );
}

/// By hand: a and b are blocked in the same half of the time, and c in a third of it, never with them.
#[test]
fn a_network_is_judged_by_its_simultaneous_cloud() {
    let project = Project::new();
    for (name, hours, blocked) in [
        ("a", 0..48, 0.0..3.0),
        ("b", 0..60, 0.0..3.0),
        ("<c>", -6..48, 4.0..6.0),
    ] {
        let stem = name.trim_matches(['<', '>']);
        project.write(
            &format!("{stem}.nc"),
            cloud(hours, move |hour| {
                blocked.contains(&hour.rem_euclid(6.0)).into()
            }),
        );
        project.write(
            &format!("{stem}.toml"),
            format!("name = {name:?}\n{SITE}[era5]\nfiles = [\"{stem}.nc\"]\n"),
        );
    }
    let ran = project
        .rytov(&["compare", "a.toml", "b.toml", "c.toml", "--out", "out"])
        .succeeded();
    ran.said(&["a and b are only 0 km apart"]);
    let network = &project.summary()["network"];
    assert_eq!(network["steps"], 48);
    assert_eq!(network["best"][0]["sites"], json!(["<c>"]));
    assert_eq!(network["best"][1]["sites"], json!(["a", "<c>"]));
    assert_near(network, "best/1/availability", 1.0, 0.0);
    assert_near(network, "best/1/if_independent", 1.0 - 1.0 / 6.0, 1e-12);
    assert_near(network, "correlation/0/1", 1.0, 1e-12);
    assert_near(network, "correlation/0/2", -(0.5_f64.sqrt()), 1e-12);
    assert!(project.read("out/index.html").contains("&lt;c&gt;"));
    project.rytov(&["verify", "out"]).succeeded();
    project.write("c.nc", cloud(0..48, |_| 0.0));
    project
        .rytov(&["verify", "out"])
        .refused(&["input c.nc has changed"]);

    project
        .rytov(&["compare", "a.toml", "a.toml", "--out", "out"])
        .refused(&["named \"a\""]);
}
