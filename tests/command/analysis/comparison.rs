//! Each y here is made from x by a known rule, which the comparison must give back.

use crate::support::{Project, SITE, assert_near, instrument, minutely, wandering};

fn pair(y_of: impl Fn(f64) -> f64, y_settings: &str, comparison: &str) -> Project {
    let project = Project::new();
    let x = wandering(300);
    project.write("x.csv", minutely(5, "r0_m", x.iter().map(f64::to_string)));
    project.write(
        "y.csv",
        minutely(5, "r0_m", x.iter().map(|&x| y_of(x).to_string())),
    );
    let (x, y) = (instrument("x", "zenith"), instrument("y", "zenith"));
    project.write("campaign.toml", format!("{SITE}{x}{y}{y_settings}\n[[comparison]]\nname = \"c\"\nx = \"x\"\ny = \"y\"\n{comparison}"));
    project
}

#[test]
fn a_linear_relation_is_recovered_over_windows() {
    let summary = pair(|x| 0.8 * x + 0.01, "", "window = \"5min\"").analyse();
    for (key, expected) in [
        ("n", 60.0),
        ("slope", 0.8),
        ("intercept", 0.01),
        ("pearson_r", 1.0),
        ("deming/slope", 0.8),
    ] {
        assert_near(
            &summary,
            &format!("comparisons/c/r0_m/{key}"),
            expected,
            1e-9,
        );
    }
    assert!(summary["comparisons"]["c"]["suspected_clock_offset"].is_null());
}

#[test]
fn stamps_at_the_end_are_moved_to_the_middle_before_pairing() {
    let stamped = "stamp = \"end\"\nduration = \"2min\"";
    let nearest = "pairing = \"nearest\"\nwindow = \"10s\"";
    let early = pair(|x| x + 0.002, stamped, nearest).analyse();
    assert_eq!(early["instruments"]["y"]["start"], "2023-11-04T23:59:00Z");
    assert_near(&early, "comparisons/c/r0_m/n", 299.0, 0.0);
    let mended = pair(
        |x| x + 0.002,
        &format!("{stamped}\nclock_offset = \"60s\""),
        nearest,
    )
    .analyse();
    for key in ["bias", "rmse", "limits_of_agreement/0"] {
        assert_near(&mended, &format!("comparisons/c/r0_m/{key}"), 0.002, 1e-9);
    }
}

#[test]
fn a_wrong_clock_is_noticed_even_when_nothing_overlaps() {
    for hours in [1, 10] {
        let project = pair(|x| x, &format!("clock_offset = \"{hours}h\""), "");
        project
            .stage("analyse")
            .succeeded()
            .said(&["timezone", &format!("clock_offset = \"-{hours}h\"")]);
    }
}
