//! Cloud cover and its statistics, against values worked out by hand.

use super::files::{Layout, NetCdf, cloud};
use super::{analyse, project};
use crate::support::assert_near;

#[test]
fn a_summit_stands_above_its_sea_of_cloud() {
    // Without geopotential, the standard atmosphere puts 900 hPa near 1 km and 700 hPa near 3 km.
    let levels = NetCdf::new(
        Layout::Current,
        0..2,
        &[300.0, 400.0, 500.0, 600.0, 700.0, 800.0, 900.0],
    )
    .with("cc", "(0 - 1)", |cell| match cell.hpa {
        900.0 => 0.75,
        800.0 => 0.5,
        700.0 => 0.5,
        300.0 => 0.25,
        _ => 0.0,
    });
    for (altitude_m, setting, source, expected) in [
        ("115", "", "layer-maximum", 0.75),
        ("2336", "", "layer-maximum", 0.5),
        (
            "115",
            "cloud = \"maximum-random\"",
            "maximum-random",
            1.0 - 0.25 * 0.75,
        ),
        (
            "115",
            "cloud = \"random\"",
            "random",
            1.0 - 0.25 * 0.5 * 0.5 * 0.75,
        ),
        ("2336", "cloud = \"total\"", "total", 0.875),
    ] {
        let project = project(
            &[
                ("cc.nc", levels.bytes()),
                ("tcc.nc", cloud(0..2, |_| 0.875)),
            ],
            setting,
        );
        project.write(
            "campaign.toml",
            project.read("campaign.toml").replace("115", altitude_m),
        );
        let summary = project.analyse();
        assert_eq!(summary["era5"]["cloud"]["source"], source);
        assert_near(&summary, "era5/cloud/mean", expected, 1e-9);
    }
}

#[test]
fn a_few_high_levels_get_a_warning() {
    let high = NetCdf::new(Layout::Current, 0..2, &[200.0, 300.0]).with("cc", "(0 - 1)", |_| 0.1);
    project(&[("a.nc", high.bytes())], "")
        .stage("analyse")
        .succeeded()
        .said(&["only from 9.1 to 11.7 km"]);
}

/// In early January the Sun is up at Barcelona from 07:17 to 16:33 UTC.
#[test]
fn overcast_days_and_clear_nights() {
    let summary = analyse(
        cloud(0..96, |hour| {
            f64::from((8.0..=16.0).contains(&(hour % 24.0)))
        }),
        "",
    );
    let cloud = &summary["era5"]["cloud"];
    assert_near(cloud, "monthly/2023-01", 9.0 / 24.0, 1e-12);
    assert_near(cloud, "climatology/overall/mean/day", 1.0, 0.0);
    assert_near(cloud, "climatology/overall/mean/night", 0.0, 0.0);
    assert_near(cloud, "climatology/month_by_hour/0/8", 1.0, 0.0);
    assert_near(cloud, "spells/blocked/median_h", 9.0, 0.0);
    assert_near(cloud, "spells/clear/median_h", 15.0, 0.0);
    assert_near(cloud, "spells/clear/cut_off", 2.0, 0.0);
}

#[test]
fn monthly_means_give_years_but_no_spells() {
    let days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let firsts = days.repeat(2).into_iter().scan(-365, |day, length| {
        Some(24 * std::mem::replace(day, *day + length))
    });
    let means = cloud(firsts, |hour| if hour < 0.0 { 0.25 } else { 0.75 });
    let summary = analyse(means.clone(), "");
    assert_eq!(summary["era5"]["monthly_means"], true);
    assert_near(&summary, "era5/cloud/yearly/2022/mean", 0.25, 0.0);
    assert_near(
        &summary,
        "era5/cloud/year_to_year/std",
        0.5 / 2_f64.sqrt(),
        1e-12,
    );
    assert!(summary["era5"]["cloud"]["spells"].is_null());
    assert!(summary["era5"]["cloud"]["climatology"]["overall"]["mean"]["night"].is_null());

    let mixed = project(
        &[("means.nc", means), ("hours.nc", cloud(0..48, |_| 0.5))],
        "",
    );
    mixed
        .stage("analyse")
        .succeeded()
        .said(&["the means are left out"]);
    assert_near(&mixed.summary(), "era5/cloud/mean", 0.5, 0.0);
}
