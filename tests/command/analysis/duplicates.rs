//! Logs that repeat their times.

use crate::support::{Project, SITE, assert_near, instrument, minutely, wandering};

fn project(first: impl Fn(f64) -> String, second: impl Fn(f64) -> String) -> Project {
    let project = Project::new();
    let r0_m = wandering(101);
    project.write(
        "m1.csv",
        minutely(5, "r0_m", r0_m.iter().map(|&r0_m| first(r0_m))),
    );
    project.write(
        "m2.csv",
        minutely(5, "r0_m", r0_m.iter().map(|&r0_m| second(r0_m))),
    );
    project.write(
        "campaign.toml",
        format!("{SITE}{}", instrument("m", "zenith")),
    );
    project
}

#[test]
fn of_two_exports_the_one_with_more_digits_is_kept() {
    let fine = |r0_m: f64| format!("{r0_m:.7}");
    let coarse = |r0_m: f64| format!("{r0_m:.2}");
    let mean_m = wandering(101).iter().sum::<f64>() / 101.0;
    for project in [project(fine, coarse), project(coarse, fine)] {
        let ran = project.stage("analyse").succeeded();
        assert!(!ran.stderr.contains("repeat the time"), "{}", ran.stderr);
        let summary = project.summary();
        assert_near(&summary, "instruments/m/rows/duplicate", 101.0, 0.0);
        assert_near(
            &summary,
            "instruments/m/statistics/r0_m/all/mean",
            mean_m,
            1e-7,
        );
    }
}

#[test]
fn other_values_at_the_same_times_are_kept_and_warned_of() {
    let project = project(
        |r0_m| format!("{r0_m:.3}"),
        |r0_m| format!("{:.3}", r0_m + 0.003),
    );
    project
        .stage("analyse")
        .succeeded()
        .said(&["101 of 202 rows repeat the time"]);
    assert_near(&project.summary(), "instruments/m/rows/used", 202.0, 0.0);
}
