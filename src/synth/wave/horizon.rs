//! Two SHIMMs on La Palma, simulated down to their pixels: one stays near zenith, and one goes
//! down to 88°. Only their reduced logs are kept.

use std::path::Path;

use ndarray::Array2;
use rayon::prelude::*;

use super::{LA_PALMA, observation};
use crate::error::Result;
use crate::optics::link::SlantPath;
use crate::optics::shack_hartmann::simulator::{FRAME_SIDE, SimulatedShimm};
use crate::optics::shack_hartmann::{Covariances, Monitor, Reduction, SpotGrid, SpotState};
use crate::physics::{AirmassModel, Layer, Profile, Quantity};

/// At 500 nm this gives the r0 of 10 cm and the scintillation index of 0.03 of §4.3.1. The ground
/// layer has a depth, and no raised layer lies at a fitted height, as in a real atmosphere.
const LAYERS: [(f64, f64); 6] = [
    (0.0, 3.64e-13),
    (200.0, 1.8e-13),
    (1e3, 1e-13),
    (4.5e3, 2.5e-14),
    (11e3, 2e-14),
    (18e3, 6e-15),
];
/// Six of these span the 23.5 cm telescope of §4.2.
const SUBAPERTURE_M: f64 = 0.037;
const REFERENCE_ZENITH_DEG: f64 = 10.0;
const LOGGED: [Quantity; 4] = [
    Quantity::R0,
    Quantity::ScintillationIndex,
    Quantity::RytovVariance,
    Quantity::Theta0,
];
const LOG_HEADER: &str = "time,zenith_deg,r0_m,r0_error_m,scintillation_index,scintillation_index_error,\
rytov_variance,rytov_variance_error,theta0_arcsec,theta0_error_arcsec,fit_residual\n";
const NOTE: &str = "# Synthetic: simulated by rytov. Along the line of sight, at 695 nm.\n";

pub(super) fn write(folder: &Path, frames: usize, seed: u64) -> Result<()> {
    let [mut reference, mut target] = [(); 2].map(|()| format!("{NOTE}{LOG_HEADER}"));
    let mut geometric = format!("{NOTE}time,zenith_deg,r0_m,r0_error_m\n");
    let mut truth = format!("{NOTE}zenith_deg,r0_m,rytov_variance,theta0_arcsec,bad_spots\n");
    for (minute, zenith_deg) in (0..60).step_by(3).chain(60..=88).map(f64::from).enumerate() {
        let time = format!("2022-09-21T01:{minute:02}:15Z");
        let seed = seed.wrapping_mul(1000).wrapping_add(2 * minute as u64);
        let above = Measurement::take(REFERENCE_ZENITH_DEG, frames, seed)?;
        reference += &format!(
            "{time},{REFERENCE_ZENITH_DEG},{}\n",
            logged(&above.reduce(None)?)
        );

        let low = Measurement::take(zenith_deg, frames, seed.wrapping_add(1))?;
        target += &format!("{time},{zenith_deg},{}\n", logged(&low.reduce(None)?));
        // A single layer at the ground is a fit to the slopes that knows nothing of diffraction.
        geometric += &format!(
            "{time},{zenith_deg},{}\n",
            cells(&low.reduce(Some(&[0.0]))?, Quantity::R0)
        );
        truth += &format!("{zenith_deg},{}\n", low.truth()?);
    }
    let files = [
        ("campaign.toml", campaign()),
        ("reference.csv", reference),
        ("target.csv", target),
        ("target-geometric.csv", geometric),
        ("truth.csv", truth),
    ];
    files
        .iter()
        .try_for_each(|(name, contents)| crate::synth::write(&folder.join(name), contents))
}

struct Measurement {
    zenith_deg: f64,
    shimm: SimulatedShimm,
    path: SlantPath,
    covariances: Covariances,
}

impl Measurement {
    fn take(zenith_deg: f64, frames: usize, seed: u64) -> Result<Self> {
        let (shimm, path) = observation(SUBAPERTURE_M, &LAYERS, zenith_deg)?;
        let mut images = Vec::new();
        shimm.observe(&path, frames, seed, |batch| {
            images.extend(batch);
            Ok(())
        })?;
        let mut sum = Array2::<f32>::zeros((FRAME_SIDE, FRAME_SIDE));
        for image in images.iter().step_by(frames.div_ceil(256)) {
            sum += &image.mapv(f32::from);
        }
        let grid = SpotGrid::find_in(sum.view())?;
        let spots: Vec<_> = images
            .par_iter()
            .map(|image| grid.measure_array(image.mapv(f32::from).view(), &shimm.camera()))
            .collect::<Result<_>>()?;
        let mut covariances = Covariances::default();
        spots.iter().try_for_each(|spots| covariances.add(spots))?;
        covariances.keep_fully_lit();
        Ok(Self {
            zenith_deg,
            shimm,
            path,
            covariances,
        })
    }

    fn reduce(&self, heights_m: Option<&[f64]>) -> Result<Reduction> {
        let mut monitor = Monitor::new(self.shimm.wavelength, SUBAPERTURE_M)?;
        if let Some(heights_m) = heights_m {
            monitor = monitor.with_heights_m(heights_m)?;
        }
        monitor.reduce(
            &self.covariances,
            AirmassModel::KastenYoung.airmass(self.zenith_deg)?,
        )
    }

    fn truth(&self) -> Result<String> {
        let slant = Profile::new(
            self.path
                .layers
                .iter()
                .map(|layer| Layer::new(layer.distance_m, layer.cn2dz))
                .collect(),
        )?;
        let (light, bad_spots) = (
            self.shimm.wavelength,
            1.0 - self.covariances.share(SpotState::Good),
        );
        Ok(format!(
            "{:.5},{:.5},{:.5},{bad_spots:.4}",
            slant.r0_m(light),
            slant.rytov_variance(light),
            slant.theta0_arcsec(light)
        ))
    }
}

fn cells(reduction: &Reduction, quantity: Quantity) -> String {
    reduction.get(quantity).map_or(",".to_owned(), |estimate| {
        format!("{:.5},{:.5}", estimate.value, estimate.error)
    })
}

fn logged(reduction: &Reduction) -> String {
    format!(
        "{},{:.2}",
        LOGGED.map(|quantity| cells(reduction, quantity)).join(","),
        reduction.fit_residual
    )
}

fn campaign() -> String {
    let instrument = |name: &str| {
        format!(
            "[[instrument]]\nname = \"{name}\"\nfiles = [\"{name}.csv\"]\nwavelength_nm = 695\nreference = \"line-of-sight\"\n\
             subaperture_m = {SUBAPERTURE_M}\nduration = \"30s\"\n\n"
        )
    };
    let study = |name: &str, target: &str| {
        format!(
            "[[zenith_study]]\nname = \"{name}\"\ntarget = \"{target}\"\nreference = \"reference\"\n"
        )
    };
    format!(
        "\
# Synthetic: two SHIMMs simulated by wave optics in one unchanging atmosphere (docs/horizon.md).
# \"target\" is the usual reduction; \"target-geometric\" fits the same slopes without diffraction.
name = \"horizon\"
synthetic = true

{LA_PALMA}
{}{}\n{}",
        ["reference", "target", "target-geometric"]
            .map(instrument)
            .concat(),
        study("with-diffraction", "target"),
        study("geometric", "target-geometric"),
    )
}
