//! One link through given layers.

use super::{CALM, WORST, link, project};
use crate::support::{assert_near, number};

#[test]
fn the_geometric_uplink_matches_an_independent_implementation() {
    let keys = "model = 'geometric'\ndirection = 'up'\nzenith_deg = 49\nsatellite_altitude_km = 35786\n\
                correction = ['none', 'tip-tilt', 'full', 'laser-guide-star']\n\
                beam_waist_m = 0.2\npoint_ahead_arcsec = 4\ndraws = 10000";
    let project = project(&link("up", keys, WORST));
    project
        .stage("analyse")
        .succeeded()
        .said(&["link \"up\"", "past the weak regime"]);
    let summary = project.summary();
    // From a separate program that factors the covariance of 850 pupil points, without symmetries.
    for (correction, mean_power_db, mean_db) in [
        ("none", -13.05, -16.62),
        ("tip-tilt", -8.86, -10.94),
        ("full", -6.41, -7.73),
        ("laser-guide-star", -3.87, -4.80),
    ] {
        let at = |key: &str| format!("links/up/corrections/{correction}/{key}");
        assert_near(&summary, &at("mean_power_db"), mean_power_db, 0.06);
        assert_near(
            &summary,
            &at("mean_db"),
            mean_db,
            4.0 * number(&summary, &at("mean_error_db")),
        );
    }
    assert_eq!(summary["links"]["up"]["regime"], "moderate");
}

#[test]
fn the_budget_carries_relative_power_to_dbm_and_the_weather_follows_the_slant() {
    let keys = "aperture_m = 0.4\ncorrection = 'full'\nzenith_deg = 60\nsatellite_altitude_km = 1000\n\
                transmission = 0.5\nweather = 'rain'\nweather_depth_km = 2\nsensitivity_dbm = -26";
    let project = project(&link("a", keys, CALM));
    assert_eq!(project.stage("analyse").succeeded().stderr, "");
    let summary = project.summary();
    // By hand: −5.648 dBm at 1000 km, a range of 1702.2 km, 3.01 dB of air and 4 km of 3 dB/km.
    let free_dbm = -5.648 - 20.0 * 1.7022f64.log10() - 3.010 - 12.0;
    assert_near(&summary, "links/a/turbulence_free_dbm", free_dbm, 0.005);
    assert_near(
        &summary,
        "links/a/fade_threshold_db",
        -26.0 - free_dbm,
        0.005,
    );
    assert_near(
        &summary,
        "links/a/median_dbm",
        free_dbm + number(&summary, "links/a/median_db"),
        0.005,
    );
    assert_near(
        &summary,
        "links/a/margin_db",
        -number(&summary, "links/a/p1_db"),
        1e-9,
    );
    assert!((0.01..0.99).contains(&number(&summary, "links/a/fade_probability")));
}

#[test]
fn without_turbulence_the_error_rates_are_the_textbook_ones() {
    let summary = project(&link(
        "a",
        "aperture_m = 0.4\nsnr_db = 9.588",
        "height_m = [0]\ncn2dh = [0]",
    ))
    .analyse();
    // Q(√(2γ)) and Q(√γ).
    assert_near(&summary, "links/a/bit_error_rate/bpsk/value", 1e-5, 1e-7);
    assert_near(
        &summary,
        "links/a/bit_error_rate/qpsk/value",
        1.281e-3,
        1e-5,
    );
    assert_near(&summary, "links/a/mean_db", 0.0, 1e-4);
}

#[test]
fn the_orbit_gives_the_point_ahead_and_the_slew() {
    let leo = "aperture_m = 0.2\ncorrection = 'full'\nsatellite_altitude_km = 500\ndraws = 200\n";
    let geo = "direction = 'up'\nbeam_waist_m = 0.05\nsatellite_longitude_deg = 2.112\ndraws = 200";
    let links = [
        link("still", leo, CALM),
        link("slewing", &format!("{leo}slew = true"), CALM),
        link("geo", geo, CALM),
    ];
    let summary = project(&links.concat()).analyse();
    // 7617 m/s over 500 km; and 2 (3075 − 349 m/s)/c.
    assert_near(&summary, "links/slewing/slew_deg_s", 0.873, 0.001);
    assert_near(&summary, "links/geo/point_ahead_arcsec", 3.75, 0.01);
    assert_near(&summary, "links/geo/zenith_deg", 47.8, 0.05);
    assert_near(&summary, "links/still/point_ahead_arcsec", 0.0, 0.0);
    let lag = |name| {
        number(
            &summary,
            &format!("links/{name}/error_budget/anisoplanatism_and_lag_rad2"),
        )
    };
    assert!(lag("slewing") > 3.0 * lag("still"));
}

#[test]
fn a_wind_angle_of_zero_is_along_the_point_ahead() {
    let keys = "direction = 'up'\naperture_m = 0.2\ncorrection = 'full'\npoint_ahead_arcsec = 2.06265\n\
                delay_ms = 5\nexposure_ms = 0\nazimuth_deg = 70\ndraws = 100";
    let layer = |angle_deg| {
        format!(
            "height_m = [1e4]\ncn2dh = [1e-13]\nwind_speed_m_s = [20]\nwind_angle_deg = [{angle_deg}]"
        )
    };
    let summary = project(
        &[
            link("with", keys, &layer(0)),
            link("against", keys, &layer(180)),
        ]
        .concat(),
    )
    .analyse();
    // In 5 ms the layer moves the 0.1 m that 10 µrad spans at 10 km.
    assert_near(
        &summary,
        "links/with/error_budget/anisoplanatism_and_lag_rad2",
        0.0,
        1e-8,
    );
    assert!(
        number(
            &summary,
            "links/against/error_budget/anisoplanatism_and_lag_rad2"
        ) > 0.01
    );
}

#[test]
fn wave_optics_gives_fade_durations_and_no_warning_past_the_weak_regime() {
    let keys = "model = 'wave-optics'\naperture_m = 0.2\nzenith_deg = 49\ndraws = 500\nseries_s = 0.2\nfade_threshold_db = -7";
    let project = project(&link("a", keys, WORST));
    assert_eq!(project.stage("analyse").succeeded().stderr, "");
    let summary = project.summary();
    // The wind takes about 20 ms to cross the aperture.
    assert!((1.0..100.0).contains(&number(&summary, "links/a/fades/mean_duration_ms")));
}

#[test]
fn results_are_the_same_on_any_number_of_threads() {
    let project = project(&link(
        "a",
        "aperture_m = 0.3\ncorrection = ['none', 'full']\ndraws = 1500",
        CALM,
    ));
    let on = |threads: &str| {
        let mut command = project.command(&["analyse", "campaign.toml", "--out", threads]);
        assert!(
            command
                .env("RAYON_NUM_THREADS", threads)
                .output()
                .unwrap()
                .status
                .success()
        );
        project.read(&format!("{threads}/summary.json"))
    };
    assert_eq!(on("1"), on("3"));
}

#[test]
fn a_figure_past_the_weak_regime_says_so() {
    let keys = "aperture_m = 0.1\nzenith_deg = 49\ndraws = 500";
    let project = project(&[link("strong", keys, WORST), link("weak", keys, CALM)].concat());
    project.stage("run").succeeded();
    let warns = |name| {
        project
            .read(&format!("out/figures/link-histogram-{name}.svg"))
            .contains("Past the weak regime")
    };
    assert!(warns("strong") && !warns("weak"));
}
