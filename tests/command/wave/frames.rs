//! From simulated pixels to a profile.

use std::fs;

use crate::support::{Project, assert_near, number};

/// The `raw-frames` example, moved to the top of the project.
fn example(frames: &str, angles: &str) -> Project {
    example_with(&["--raw-frames", frames, "--raw-zenith-deg", angles])
}

fn example_with(flags: &[&str]) -> Project {
    let project = Project::new();
    project
        .rytov(&[&["synth", "examples"], flags].concat())
        .succeeded();
    for entry in fs::read_dir(project.path("examples/raw-frames"))
        .unwrap()
        .flatten()
    {
        fs::rename(entry.path(), project.path(entry.file_name())).unwrap();
    }
    project
}

/// The cube with some text of its header replaced by as many other letters.
fn edited(cube: &[u8], from: &str, to: &str) -> Vec<u8> {
    let header = String::from_utf8(cube[..2880].to_vec()).unwrap();
    assert!(header.contains(from) && from.len() == to.len());
    [header.replace(from, to).as_bytes(), &cube[2880..]].concat()
}

#[test]
fn a_known_profile_is_recovered_from_noisy_pixels() {
    let summary = example("1200", "20").analyse();
    // The integrals of the simulated layers (5, 1.5, 0.6 and 0.2 × 10⁻¹³ m^(1/3) at 0, 4, 12 and 20 km,
    // with winds of 5, 10, 25 and 8 m/s) at 500 nm, worked out in Python.
    for (quantity, truth, tolerance) in [
        ("r0_m", 0.09708, 0.05),
        ("rytov_variance", 0.1629, 0.12),
        ("theta0_arcsec", 1.47, 0.12),
        ("tau0_ms", 3.439, 0.12),
    ] {
        assert_near(
            &summary,
            &format!("instruments/shimm/statistics/{quantity}/all/mean"),
            truth,
            truth * tolerance,
        );
    }
    assert_eq!(number(&summary, "instruments/shimm/rows/used"), 1.0);
}

#[test]
fn the_profile_is_recovered_from_broad_band_frames_if_the_band_is_stated() {
    let project = example_with(&[
        "--raw-frames=600",
        "--raw-zenith-deg=45",
        "--raw-band-nm=400,1000",
        "--raw-exposure-ms=2",
    ]);
    let mean = |summary: &serde_json::Value, quantity: &str| {
        number(
            summary,
            &format!("instruments/shimm/statistics/{quantity}/all/mean"),
        )
    };
    // The same layers, and so the same integrals, as in the test above.
    let stated = project.analyse();
    for (quantity, truth, tolerance) in [
        ("r0_m", 0.09708, 0.05),
        ("rytov_variance", 0.1629, 0.12),
        ("theta0_arcsec", 1.47, 0.15),
    ] {
        let found = mean(&stated, quantity);
        assert!(
            (found / truth - 1.0).abs() < tolerance,
            "{quantity}: {found}"
        );
    }
    let campaign = project
        .read("campaign.toml")
        .replace("band_nm", "# band_nm")
        .replace("exposure_ms", "# exposure_ms");
    let unstated = project
        .write("campaign.toml", campaign + "max_fit_residual = 100\n")
        .analyse();
    assert!(mean(&unstated, "rytov_variance") < 0.85 * mean(&stated, "rytov_variance"));
}

#[test]
fn bad_cubes_are_named_and_the_good_one_is_kept() {
    let project = example("120", "10");
    let (cube, campaign) = (
        fs::read(project.path("cube-1.fits")).unwrap(),
        project.read("campaign.toml"),
    );
    project
        .write("cut.fits", &cube[..cube.len() / 2])
        .write("notes.fits", "cloudy");
    project.write(
        "huge.fits",
        edited(
            &cube,
            "NAXIS1  =                  112",
            "NAXIS1  = 99999999999999999999",
        ),
    );
    project.write(
        "dark.fits",
        [&cube[..2880], &vec![0; cube.len() - 2880]].concat(),
    );
    project.write(
        "unscaled.fits",
        edited(&edited(&cube, "PIXSCALE", "PIXWIDTH"), "T00:00", "T01:00"),
    );
    let words = [
        "cut.fits",
        "cut short",
        "notes.fits",
        "not a FITS file",
        "huge.fits",
        "no grid of spots",
        "unscaled.fits",
        "pixel_scale_arcsec",
    ];
    project.stage("analyse").succeeded().said(&words);
    assert_eq!(
        number(&project.summary(), "instruments/shimm/rows/used"),
        1.0
    );

    let unscaled = campaign.replace("*.fits", "unscaled.fits");
    project
        .write("campaign.toml", &unscaled)
        .stage("ingest")
        .refused(&["unscaled.fits", "pixel scale", "pixel_scale_arcsec"]);
    project.write(
        "campaign.toml",
        unscaled + "pixel_scale_arcsec = 1.525\nsaturation_adu = 6000\n",
    );
    project.stage("analyse").refused(&["saturated spots"]);
}
