//! Passes and sweeps.

use super::{CALM, column, link, project};
use crate::support::{assert_near, number};

#[test]
fn a_pass_ends_where_the_same_link_stands_at_that_angle() {
    let keys = "aperture_m = 0.3\nsatellite_altitude_km = 1000\ndraws = 500\n";
    let pass = link("pass", keys, &format!("{CALM}[link.pass]\nsteps = 5"));
    let project = project(&[pass, link("low", &format!("{keys}zenith_deg = 60"), CALM)].concat());
    let summary = project.analyse();
    assert_near(
        &summary,
        "links/pass/extremes/lowest/corrections/none/mean_db",
        number(&summary, "links/low/mean_db"),
        1e-3,
    );
    let zenith_deg = column(&project, "link-pass-pass", "zenith_deg");
    assert!(
        (zenith_deg[0] - 60.0).abs() < 1e-6 && zenith_deg[2].abs() < 1e-6 && zenith_deg.len() == 5
    );
}

#[test]
fn a_tle_gives_the_pass_that_another_program_finds() {
    let tle = "[link.pass]\nsteps = 3\ntle = '''\n\
               1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927\n\
               2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537\n'''";
    let summary = project(&link(
        "iss",
        "aperture_m = 0.2\ndraws = 100",
        &format!("{CALM}{tle}"),
    ))
    .analyse();
    // The sgp4 Python package, taken to the horizon system by astropy.
    assert_near(&summary, "links/iss/zenith_deg", 56.344, 0.02);
    assert_near(&summary, "links/iss/range_km", 607.2, 0.3);
}

#[test]
fn each_step_of_a_sweep_is_the_link_of_that_size() {
    let keys =
        "direction = 'up'\ncorrection = 'full'\nsatellite_altitude_km = 35786\ndraws = 300\n";
    let sweep = link(
        "sweep",
        keys,
        &format!("{CALM}[link.sweep]\nbeam_waist_m = [0.1, 0.05]"),
    );
    let project = project(
        &[
            sweep,
            link("one", &format!("{keys}beam_waist_m = 0.05"), CALM),
        ]
        .concat(),
    );
    let summary = project.analyse();
    assert_near(
        &summary,
        "links/one/median_db",
        column(&project, "link-sweep-sweep", "median_db")[0],
        1e-9,
    );
    // Twice the waist is four times the gain.
    let free_dbm = column(&project, "link-sweep-sweep", "turbulence_free_dbm");
    assert!((free_dbm[1] - free_dbm[0] - 6.0206).abs() < 1e-3);
}
