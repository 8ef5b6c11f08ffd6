//! Totals over a pass, and orbits from files.

use super::{CALM, link, project};
use crate::support::{assert_near, number};

const KEYS: &str = "aperture_m = 0.1\nsatellite_altitude_km = 500\ndraws = 200\n";
const VACUUM: &str = "height_m = [0]\ncn2dh = [0]\n";

#[test]
fn a_pass_is_in_a_fade_for_as_long_as_its_range_is_too_great() {
    let top = project(&link("l", KEYS, VACUUM)).analyse();
    // 6.02 dB below the top of the pass, which is at twice its range.
    let sensitivity_dbm = number(&top, "links/l/turbulence_free_dbm") - 6.0206;
    let keys = format!("{KEYS}sensitivity_dbm = {sensitivity_dbm}\ndata_rate_gbps = 8");
    let summary = project(&link(
        "l",
        &keys,
        &format!("{VACUUM}[link.pass]\nmax_zenith_deg = 75"),
    ))
    .analyse();
    // By the law of cosines, 1000 km is 7.505° round an orbit of 5668 s, and 75° from the zenith is 11.410°.
    assert_near(&summary, "links/l/pass/duration_s", 359.3, 0.2);
    assert_near(
        &summary,
        "links/l/pass/fade_probability",
        1.0 - 7.505 / 11.410,
        0.006,
    );
    assert_near(&summary, "links/l/pass/gigabytes", 236.3, 2.0);
    assert_near(&summary, "links/l/fade_probability", 0.0, 0.0);
}

#[test]
fn the_error_rate_at_the_end_of_a_pass_is_that_of_a_link_with_so_much_less_power() {
    let keys = format!("{KEYS}zenith_transmission = 0.8\n");
    // At 60° the range is 909.42 km, which costs 5.196 dB, and the second airmass costs 0.969 dB.
    let (coherent_db, direct_db) = (14.0 - 6.165, 14.0 - 2.0 * 6.165);
    let links = [
        link(
            "pass",
            &format!("{keys}snr_db = 14"),
            &format!("{CALM}[link.pass]\nsteps = 9"),
        ),
        link(
            "coherent",
            &format!("{keys}zenith_deg = 60\nsnr_db = {coherent_db}"),
            CALM,
        ),
        link(
            "direct",
            &format!("{keys}zenith_deg = 60\nsnr_db = {direct_db}"),
            CALM,
        ),
    ];
    let summary = project(&links.concat()).analyse();
    assert_near(
        &summary,
        "links/coherent/link_budget/atmosphere_db",
        -1.938,
        1e-3,
    );
    for (fixed, modulation) in [("coherent", "bpsk"), ("direct", "ook")] {
        let rate = |case: &str| {
            number(
                &summary,
                &format!("links/{case}/corrections/none/bit_error_rate/{modulation}/value"),
            )
        };
        let lowest = rate("pass/extremes/lowest");
        assert!((lowest / rate(fixed) - 1.0).abs() < 0.01);
        let whole = number(
            &summary,
            &format!("links/pass/pass/bit_error_rate/{modulation}"),
        );
        assert!(rate("pass") < whole && whole < lowest);
    }
}

#[test]
fn an_omm_file_gives_the_pass_of_its_two_lines_and_is_an_input_of_the_run() {
    let omm = "OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,NORAD_CAT_ID,BSTAR\n\
               OTHER,2008-09-20T00:00:00,15,0,98,0,0,0,100002,0\n\
               ISS,2008-09-20T12:25:40.104192,15.72125391,.0006703,51.6416,247.4627,130.536,325.0288,100001,-.11606E-4\n";
    let pass = "[link.pass]\nsteps = 3\ntle = 'orbits.csv'\nsatellite = '100001'";
    let project = project(&link(
        "iss",
        "aperture_m = 0.1\ndraws = 100",
        &format!("{CALM}{pass}"),
    ));
    project.write("orbits.csv", omm);
    // The sgp4 Python package on the same numbers as two lines, taken to the horizon system by astropy.
    assert_near(&project.analyse(), "links/iss/zenith_deg", 56.344, 0.02);
    assert!(project.read("out/manifest.json").contains("orbits.csv"));
    project.rytov(&["verify", "out"]).succeeded();
    project.write("orbits.csv", omm.replace("51.6416", "fifty"));
    project
        .stage("analyse")
        .refused(&["orbits.csv", "INCLINATION"]);
}
