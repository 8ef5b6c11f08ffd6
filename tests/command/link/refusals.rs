//! Impossible set-ups.

use super::{CALM, link, project};

#[test]
fn an_impossible_terminal_or_geometry_is_refused_by_name() {
    let cases: [(&str, &[&str]); 14] = [
        (
            "obscuration_m = 0.4",
            &["obscuration_m", "less than aperture_m"],
        ),
        ("correction = 'full'\npitch_m = 0.5", &["pitch_m"]),
        ("correction = 'ao'", &["tip-tilt"]),
        ("correction = []", &["one or more"]),
        ("zenith_deg = 90", &["zenith_deg", "horizon"]),
        ("zenith_deg = nan", &["zenith_deg"]),
        (
            "satellite_longitude_deg = 150",
            &["below the site's horizon"],
        ),
        (
            "direction = 'up'",
            &["point-ahead", "satellite_altitude_km"],
        ),
        (
            "beam_waist_m = 0.01\nobscuration_m = 0.1",
            &["hides the whole"],
        ),
        ("sensitivity_dbm = -40", &["range"]),
        (
            "satellite_altitude_km = 200\nsatellite_aperture_m = 3",
            &["far field"],
        ),
        ("availability = 99", &["availability", "0.99"]),
        ("draws = 0", &["draws"]),
        ("grid_points = 256", &["wave-optics"]),
    ];
    for (keys, words) in cases {
        project(&link("a", &format!("aperture_m = 0.4\n{keys}"), CALM))
            .stage("analyse")
            .refused(words)
            .said(&["line "]);
    }
}

#[test]
fn an_impossible_atmosphere_or_study_is_refused_by_name() {
    let cases: [(&str, &[&str]); 8] = [
        (
            "height_m = [0, 1]\ncn2dh = [1e-13]",
            &["cn2dh has 1 values", "height_m has 2"],
        ),
        ("height_m = [0]\ncn2dh = [-1e-13]", &["cn2dh"]),
        (
            "height_m = [0]\ncn2dh = [1e-13]\nouter_scale_m = 0",
            &["outer_scale_m"],
        ),
        ("", &["exactly one source"]),
        ("profile_fit = 'x'", &["no profile_fit"]),
        (
            "height_m = [0]\ncn2dh = [1e-13]\n[link.pass]",
            &["needs an orbit"],
        ),
        (
            "height_m = [0]\ncn2dh = [1e-13]\n[link.pass]\ntle = '1 2'",
            &["TLE"],
        ),
        (
            "height_m = [0]\ncn2dh = [1e-13]\n[link.sweep]\naperture_m = [0.1, -1]",
            &["in the sweep"],
        ),
    ];
    for (atmosphere, words) in cases {
        project(&link("a", "aperture_m = 0.4", atmosphere))
            .stage("analyse")
            .refused(words)
            .said(&["link \"a\""]);
    }
}

#[test]
fn check_refuses_what_only_the_models_or_the_records_show() {
    let monitor = "[[instrument]]\nname = 'm'\nfiles = ['m.csv']\nwavelength_nm = 500\nreference = 'zenith'\nsubaperture_m = 0.05\n";
    let strong = "height_m = [20000]\ncn2dh = [1e-11]\n";
    let low_pass = format!("{strong}[link.pass]\nmax_zenith_deg = 88");
    let fit = "profile_fit = 'f'\n[[profile_fit]]\nname = 'f'\ninstrument = 'm'";
    for (keys, atmosphere, word) in [
        ("pupil_points = 7", CALM, "pupil_points"),
        (
            "correction = 'tip-tilt'\nbeam_waist_m = 0.001",
            CALM,
            "too narrow",
        ),
        ("satellite_altitude_km = 500", &low_pass, "Rytov variance"),
        ("model = 'wave-optics'\ngrid_points = 16", CALM, "grid"),
        ("", "instrument = 'm'", "measures no profiles"),
        ("", fit, "scintillation"),
    ] {
        let project = project(
            &(link(
                "a",
                &format!("aperture_m = 0.1\ndraws = 100\n{keys}"),
                atmosphere,
            ) + monitor),
        );
        project.write("m.csv", "time,r0_m\n2023-01-01T00:00:00Z,0.1\n");
        project.rytov(&["check", "campaign.toml"]).refused(&[word]);
        project.stage("analyse").refused(&[word]);
    }
}
