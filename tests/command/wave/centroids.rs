//! Tables of centroids.

use rytov::optics::link::{SlantLayer, SlantPath};
use rytov::optics::propagation::{Grid, Light, Simulation};
use rytov::physics::Wavelength;

use crate::support::{Project, SITE, assert_near, number};

const HEADER: &str = "time,airmass,column,row,slope_x_rad,slope_y_rad,flux\n";
const CN2DH: f64 = 1e-12;

/// 10 s of 4 × 4 sub-apertures of 5 cm at airmass 2, with whole-second stamps. Each slope is the mean
/// gradient of a screen at the ground, which `distort` may then change.
fn table(distort: impl Fn(f64, usize, usize) -> f64) -> String {
    let (light, path) = (
        Wavelength::from_nm(1000.0).unwrap(),
        SlantPath::new(vec![SlantLayer::new(0.0, 2.0 * CN2DH, [0.0; 2])]),
    );
    let simulation = Simulation::new(
        &path,
        light,
        Light::PlaneWave,
        Grid::new(40, 0.05 / 6.0).unwrap().into(),
    )
    .unwrap();
    let mut text = String::from(HEADER);
    for frame in 0..1000 {
        let screen = simulation
            .realisation(1, frame)
            .screens_rad(0.0)
            .next()
            .unwrap();
        for (column, row) in (0..16).map(|i| (i % 4, i / 4)) {
            let slope = |along: usize, across: usize| {
                let starts = (0..6).map(|i| 6 * (40 * row + column) + i * across);
                let step_rad: f32 = starts
                    .map(|start| screen[start + 6 * along] - screen[start])
                    .sum();
                distort(
                    f64::from(step_rad) / 6.0 / 0.05 / light.wavenumber_rad_m(),
                    frame as usize,
                    column,
                )
            };
            text += &format!(
                "2023-11-05T21:00:0{}Z,2,{column},{row},{:e},{:e},1000\n",
                frame / 100,
                slope(1, 40),
                slope(40, 1)
            );
        }
    }
    text
}

fn project(table: &str, keys: &str) -> Project {
    let project = Project::new();
    let instrument = "[[instrument]]\nname = \"shimm\"\nformat = \"shimm-centroids\"\nfiles = [\"spots.csv\"]\nwavelength_nm = 1000\nduration = \"5s\"";
    project.write("spots.csv", table).write(
        "campaign.toml",
        format!("name = \"spots\"\n{SITE}{instrument}\n{keys}"),
    );
    project
}

#[test]
fn each_duration_gives_r0_despite_shake_gaps_and_a_damaged_row() {
    let shaken = table(|slope, frame, column| {
        if frame % 50 == column {
            -999.0
        } else {
            slope + 5e-5 * (frame as f64).sin()
        }
    });
    let project = project(
        &(shaken + "2023-11-05T21:00:09Z,2,1,1,1e-6,oops,1000\n"),
        "subaperture_m = 0.05\n",
    );
    project
        .stage("analyse")
        .succeeded()
        .said(&["line 16002", "slope_y_rad"]);
    let summary = project.summary();
    assert_eq!(number(&summary, "instruments/shimm/rows/used"), 2.0);
    // Eq. 3.11 at zenith and 500 nm.
    let r0_m = (0.423 * (std::f64::consts::TAU / 5e-7).powi(2) * CN2DH).powf(-0.6);
    assert_near(
        &summary,
        "instruments/shimm/statistics/r0_m/all/mean",
        r0_m,
        0.05 * r0_m,
    );
}

#[test]
fn turbulence_that_is_not_kolmogorov_is_flagged() {
    // Local seeing that stirs every other column in step.
    let stirred =
        table(|slope, frame, column| slope + 1e-5 * (frame as f64).sin() * (column % 2) as f64);
    project(&stirred, "subaperture_m = 0.05\n")
        .stage("analyse")
        .refused(&["poor fit", "max_fit_residual"]);
}

#[test]
fn wrong_units_columns_and_settings_are_refused() {
    let row = "2023-11-05T21:00:00Z,2,0,0,0.4,0.2,1000\n";
    let refused = |table: String, keys: &str, words: &[&str]| {
        project(&table, keys).stage("ingest").refused(words)
    };
    refused(
        HEADER.to_owned() + row,
        "subaperture_m = 0.05\n",
        &["spots.csv", "radians"],
    );
    refused(
        HEADER.replace("flux", "light") + row,
        "subaperture_m = 0.05\n",
        &["no column \"flux\""],
    );
    refused(HEADER.to_owned() + row, "", &["subaperture_m"]);
    refused(
        HEADER.to_owned() + row,
        "subaperture_m = 0.05\n[instrument.reduction]\nheights_m = [0, 0]\n",
        &["heights_m"],
    );
}
