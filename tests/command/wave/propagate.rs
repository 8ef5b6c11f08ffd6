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
