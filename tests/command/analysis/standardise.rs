use crate::support::{Project, SITE, assert_near, instrument, minutely, number};

fn one_log(header: &str, rows: &[&str], settings: &str) -> Project {
    let project = Project::new();
    project.write(
        "a.csv",
        minutely(5, header, rows.iter().map(ToString::to_string)),
    );
    project.write("campaign.toml", format!("{SITE}{settings}"));
    project
}

fn secant() -> String {
    format!(
        "[analysis]\nairmass_model = \"secant\"\n{}",
        instrument("a", "line-of-sight")
    )
}

#[test]
fn every_quantity_is_scaled_by_its_own_powers() {
    // By hand, from airmass 2 and 1000 nm: the laws of docs/physics.md.
    let header = "zenith_deg,r0_m,rytov_variance,theta0_arcsec,tau0_ms";
    let summary = one_log(
        header,
        &["60,0.1,0.2,2,4"],
        &secant().replace("= 500", "= 1000"),
    )
    .analyse();
    let expected = [
        ("r0_m", 0.065975),
        ("seeing_arcsec", 1.5319),
        ("rytov_variance", 0.12599),
        ("theta0_arcsec", 2.639),
        ("tau0_ms", 2.639),
    ];
    for (quantity, value) in expected {
        assert_near(
            &summary,
            &format!("instruments/a/statistics/{quantity}/all/mean"),
            value,
            1e-4 * value,
        );
    }
}

#[test]
fn a_logged_angle_wins_over_a_logged_airmass_which_stands_as_it_is() {
    // 0.1 × 2^0.6 from the angle, and 0.1 × 3^0.6 from the airmass.
    let summary = one_log(
        "zenith_deg,airmass,r0_m",
        &["60,3,0.1", ",3,0.1"],
        &secant(),
    )
    .analyse();
    assert_near(
        &summary,
        "instruments/a/statistics/r0_m/all/mean",
        (0.151572 + 0.193318) / 2.0,
        1e-6,
    );
}

#[test]
fn a_slant_profile_is_brought_to_zenith_and_a_gappy_one_gives_nothing() {
    // Half of 2e-13 at 4 km: (0.423 k² J)^(-3/5) and 2.25 k^(7/6) J h^(5/6), by hand.
    let summary = one_log(
        "zenith_deg,cn2dh_0m,cn2dh_4000m",
        &["60,0,2e-13", "60,1e-13,"],
        &secant(),
    )
    .analyse();
    assert_near(&summary, "instruments/a/statistics/r0_m/all/n", 1.0, 0.0);
    assert_near(
        &summary,
        "instruments/a/statistics/r0_m/all/mean",
        0.3200,
        2e-4,
    );
    assert_near(
        &summary,
        "instruments/a/statistics/rytov_variance/all/mean",
        0.04328,
        5e-5,
    );
}

#[test]
fn day_night_and_twilight_follow_the_sun() {
    // pvlib's SPA for this site and day: 615 minutes above -0.833°, and 637 below -18°.
    let summary = one_log("r0_m", &["0.1"; 1440], &instrument("a", "zenith")).analyse();
    let count = |group| {
        number(
            &summary,
            &format!("instruments/a/statistics/r0_m/{group}/n"),
        )
    };
    assert!((count("day") - 615.0).abs() <= 1.0 && (count("dark") - 637.0).abs() <= 1.0);
    assert_eq!(count("night"), 1440.0 - count("day"));
}

#[test]
fn coordinates_give_the_same_angle_as_the_name() {
    // Capella's J2000 place, from Hipparcos.
    let median = |header, row| {
        number(
            &one_log(header, &[row], &secant()).analyse(),
            "instruments/a/statistics/r0_m/all/median",
        )
    };
    let (named, placed) = (
        median("target,r0_m", "Capella,0.1"),
        median("ra_deg,dec_deg,r0_m", "79.1723,45.998,0.1"),
    );
    assert!(
        named > 0.103 && (named - placed).abs() < 1e-5,
        "{named} {placed}"
    );
}

#[test]
fn an_unknown_star_is_refused_with_its_line_and_the_nearest_name() {
    one_log("target,r0_m", &["Capella,0.1", "Capela,0.1"], &secant())
        .stage("analyse")
        .refused(&["a.csv, line 3", "\"Capella\""]);
}

#[test]
fn slant_values_without_a_pointing_are_refused() {
    one_log("r0_m", &["0.1"], &secant())
        .stage("analyse")
        .refused(&["a.csv", "zenith"]);
}
