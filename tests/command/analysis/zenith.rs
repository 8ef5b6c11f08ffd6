use std::path::Path;

use crate::support::{Project, SITE, assert_near, instrument, minutely, number, wandering};

/// A target on the secant law, reading `gain` times too high, beside a reference at zenith.
fn on_theory(zenith_deg: &[f64], gain: f64, study: &str) -> Project {
    let project = Project::new();
    let sky = wandering(zenith_deg.len());
    let seen = zenith_deg.iter().zip(&sky).map(|(angle, r0_m)| {
        format!(
            "{angle},{}",
            gain * r0_m * angle.to_radians().cos().powf(0.6)
        )
    });
    project.write("low.csv", minutely(5, "zenith_deg,r0_m", seen));
    project.write(
        "high.csv",
        minutely(5, "r0_m", sky.iter().map(f64::to_string)),
    );
    let (low, high) = (
        instrument("low", "line-of-sight"),
        instrument("high", "zenith"),
    );
    let study =
        format!("[[zenith_study]]\nname = \"s\"\ntarget = \"low\"\nreference = \"high\"\n{study}");
    project.write(
        "campaign.toml",
        format!("{SITE}[analysis]\nairmass_model = \"secant\"\n{low}{high}{study}"),
    );
    project
}

fn setting(from_deg: f64, minutes: u32) -> Vec<f64> {
    (0..minutes)
        .map(|minute| from_deg + 0.2 * f64::from(minute))
        .collect()
}

#[test]
fn data_on_the_secant_law_give_its_exponent_and_no_divergence() {
    let summary = on_theory(&setting(20.0, 300), 1.0, "").analyse();
    assert_near(&summary, "zenith_studies/s/r0_m/exponent", -0.6, 1e-9);
    assert_near(
        &summary,
        "zenith_studies/s/r0_m/models/secant/bias",
        0.0,
        1e-12,
    );
    assert_eq!(
        summary.pointer("/zenith_studies/s/r0_m/models/secant/divergence_deg"),
        Some(&serde_json::Value::Null)
    );
}

#[test]
fn calibration_removes_a_gain_between_the_instruments() {
    let raw = on_theory(&setting(20.0, 300), 1.4, "").analyse();
    assert_eq!(
        raw["zenith_studies"]["s"]["r0_m"]["models"]["secant"]["never_holds"],
        true
    );
    let summary = on_theory(
        &setting(20.0, 300),
        1.4,
        "calibration = { to = 2023-11-05T00:30:00Z }",
    )
    .analyse();
    assert_near(
        &summary,
        "zenith_studies/s/r0_m/calibration_factor",
        1.4,
        1e-9,
    );
    assert_near(
        &summary,
        "zenith_studies/s/r0_m/models/secant/n_below",
        270.0,
        0.0,
    );
}

#[test]
fn a_period_that_leaves_out_a_calibrated_study_does_not_stop_the_run() {
    let project = on_theory(
        &setting(20.0, 300),
        1.4,
        "from = 2023-11-05T02:00:00Z\ncalibration = { from = 2023-11-05T02:00:00Z, to = 2023-11-05T02:30:00Z }",
    );
    project
        .rytov(&[
            "analyse",
            "campaign.toml",
            "--out",
            "out",
            "--to",
            "2023-11-05T01:00Z",
        ])
        .succeeded()
        .said(&["too few pairs: 0"]);
}

#[test]
fn a_slew_starts_a_new_run() {
    let summary = on_theory(&[setting(70.0, 80), setting(65.0, 100)].concat(), 1.0, "").analyse();
    let runs = summary["zenith_studies"]["s"]["runs"].as_array().unwrap();
    assert_eq!(
        runs.iter()
            .map(|run| number(run, "r0_m/n"))
            .collect::<Vec<_>>(),
        [80.0, 100.0]
    );
}

#[test]
fn too_little_data_gives_a_reason_and_no_number() {
    for (angles, reason) in [
        (setting(70.0, 10), "too few pairs"),
        (setting(5.0, 60), "too narrow"),
    ] {
        let project = on_theory(&angles, 1.0, "");
        project.stage("analyse").succeeded().said(&[reason]);
        let found = &project.summary()["zenith_studies"]["s"]["r0_m"];
        assert!(found["exponent"].is_null() && found["models"].as_object().unwrap().is_empty());
    }
}

#[test]
fn the_la_palma_example_gives_back_the_angles_that_were_put_into_it() {
    // The generator's constants: 70° for r0 and 80° for scintillation.
    let project = Project::new();
    let campaign = Path::new(env!("CARGO_MANIFEST_DIR")).join("data/la-palma/campaign.toml");
    project
        .rytov(&["analyse", campaign.to_str().unwrap(), "--out", "out"])
        .succeeded();
    let summary = project.summary();
    for study in ["vega", "low-stars"] {
        assert_near(
            &summary,
            &format!("zenith_studies/{study}/r0_m/models/kasten-young/divergence_deg"),
            70.0,
            1.0,
        );
        assert_near(
            &summary,
            &format!("zenith_studies/{study}/scintillation_index/models/strong/divergence_deg"),
            80.0,
            1.0,
        );
    }
    let models = summary["zenith_studies"]["vega"]["scintillation_index"]["models"]
        .as_object()
        .unwrap();
    assert_eq!(
        models.keys().collect::<Vec<_>>(),
        [
            "aperture-averaged",
            "instrument",
            "spherical-shells",
            "strong",
            "weak"
        ]
    );
}

#[test]
fn a_model_that_is_crossed_at_the_largest_angle_is_not_passed_as_holding() {
    // The target is 50% above the secant law from 50° to 70°, and back on it beyond.
    let angles = setting(20.0, 300);
    let project = on_theory(&angles, 1.0, "");
    let seen = angles.iter().zip(wandering(300)).map(|(angle, r0_m)| {
        let gain = if (50.0..70.0).contains(angle) {
            1.5
        } else {
            1.0
        };
        format!(
            "{angle},{}",
            gain * r0_m * angle.to_radians().cos().powf(0.6)
        )
    });
    project.write("low.csv", minutely(5, "zenith_deg,r0_m", seen));
    let notes = project.analyse()["zenith_studies"]["s"]["notes"].to_string();
    assert!(
        notes.contains("secant model of r0_m") && notes.contains("from 50° to 70°"),
        "{notes}"
    );
}
