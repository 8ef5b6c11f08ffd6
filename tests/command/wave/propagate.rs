//! `rytov propagate`, and wave optics as a link model.

use crate::support::{Project, assert_near};

fn printed(stdout: &str, name: &str) -> f64 {
    let line = stdout
        .lines()
        .find_map(|line| line.strip_prefix(name))
        .unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn a_weak_layer_scintillates_as_rytov_says() {
    let ran = Project::new()
        .rytov(&["propagate", "--layer", "10000:2e-13", "--no-figure"])
        .succeeded();
    // Eq. 3.15 at 1550 nm gives 0.0496.
    assert!(
        (printed(&ran.stdout, "scintillation index") / 0.0496 - 1.0).abs() < 0.05,
        "{}",
        ran.stdout
    );
}

#[test]
fn a_coarse_grid_is_refused_with_its_condition() {
    let coarse = ["propagate", "--layer", "0:5e-12", "--grid-pixel-m", "0.1"];
    Project::new()
        .rytov(&coarse)
        .refused(&["coherence sampling condition", "at most"]);
}

#[test]
fn a_figure_of_the_thesis_is_drawn() {
    let project = Project::new();
    project
        .rytov(&["propagate", "--only", "aperture-averaging", "--out", "out"])
        .succeeded();
    assert!(
        project
            .read("out/figures/aperture-averaging.svg")
            .contains("50 cm")
    );
}

#[test]
fn a_link_by_wave_optics_has_the_fitting_error() {
    let project = Project::new();
    let campaign = "name = \"a\"\n[[link]]\nname = \"ao\"\nmodel = \"wave-optics\"\ndirection = \"down\"\ncorrection = \"full\"\n\
        wavelength_nm = 1550\nzenith_deg = 0\nsatellite_altitude_km = 1000\naperture_m = 0.4\npitch_m = 0.05\ndelay_ms = 0\n\
        exposure_ms = 0\naliasing = false\ndraws = 200\nseries_s = 0\n\
        [link.atmosphere]\nheight_m = [0]\ncn2dh = [6.68e-12]\nwind_speed_m_s = [10]\n";
    // r0 is 10 cm, so 0.231 (d/r0)^(5/3) = 0.0728 rad² are left (Farley et al. 2022).
    assert_near(
        &project.write("campaign.toml", campaign).analyse(),
        "links/ao/mean_db",
        -0.316,
        0.02,
    );
}

/// The index of a 3.7 cm square below one layer at 10 km, with a wind of 20 m/s if there is an exposure.
fn monitored(cn2dh: &str, flags: &str) -> f64 {
    // The air at 2640 m has 0.77 of the standard density.
    let command = format!(
        "propagate --layer 10000:{cn2dh} --subaperture-m 0.037 --altitude-m 2640 --realisations 64 {flags}"
    );
    let words: Vec<&str> = command.split(' ').collect();
    let ran = Project::new().rytov(&words).succeeded();
    printed(&ran.stdout, "scintillation index")
}

#[test]
fn colour_dispersion_and_exposure_have_their_weak_values() {
    // The weak-fluctuation integral on a flat Earth, computed independently of rytov for
    // 2e-14 m^(1/3). A tenth of that keeps the fluctuations weak.
    let (band, exposure) = (
        "--band-nm 400,1000 --colours 8",
        "--exposure-ms 2 --wind-m-s 20",
    );
    for (flags, weak) in [
        ("--wavelength-nm 695".to_owned(), 0.00928),
        (
            format!("--wavelength-nm 695 --colours 4 {exposure}"),
            0.00828,
        ),
        (format!("--zenith-deg 60 {band}"), 0.02445),
        (format!("--zenith-deg 75 {band} {exposure}"), 0.03868),
    ] {
        let found = 10.0 * monitored("2e-15", &flags);
        assert!((found / weak - 1.0).abs() < 0.07, "{flags}: {found}");
    }
}

#[test]
fn an_impossible_monitor_is_refused() {
    for (flags, words) in [
        ("--subaperture-m 0", "--subaperture-m"),
        ("--subaperture-m 0.04 --exposure-ms 0", "exposure_ms"),
        ("--subaperture-m 0.04 --altitude-m 50000", "--altitude-m"),
        (
            "--subaperture-m 0.04 --band-nm 400,1000 --zenith-deg 85 --grid-points 64",
            "dispersion sampling condition",
        ),
    ] {
        let command = format!("propagate --layer 10000:2e-15 {flags}");
        Project::new()
            .rytov(&command.split(' ').collect::<Vec<_>>())
            .refused(&[words]);
    }
}

#[test]
fn the_horizon_figure_is_drawn_from_the_shipped_tables() {
    let project = Project::new();
    let shipped = concat!(env!("CARGO_MANIFEST_DIR"), "/data/horizon");
    project
        .rytov(&["propagate", "--horizon", shipped, "--out", "out"])
        .succeeded();
    assert!(
        project
            .read("out/figures/horizon.svg")
            .contains("Dispersed band")
    );
    project
        .write(
            "index-effects.csv",
            "study,case,zenith_deg,value\nindex-alone,None,80,high\n",
        )
        .rytov(&["propagate", "--horizon", "."])
        .refused(&["index-effects.csv", "line: 2"]);
}
