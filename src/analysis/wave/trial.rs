//! Light through a user's own layers, and its statistics over independent realisations.

use rayon::prelude::*;

use super::image::Image;
use crate::error::{Error, Result};
use crate::optics::link::SlantPath;
use crate::optics::propagation::{Grid, GridRequest, Light, Simulation, WaveField};
use crate::optics::shack_hartmann::Estimate;
use crate::physics::Wavelength;

/// The most points across an image that a page can show.
const SHOWN_POINTS: usize = 512;

/// A Gaussian beam going up, and the distance at which it is seen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Uplink {
    pub waist_m: f64,
    pub range_m: f64,
}

/// A plane wave coming down through a path, or a beam going up it.
pub(crate) struct Trial {
    simulation: Simulation,
    /// From the last layer to where the light is seen.
    vacuum_m: Option<f64>,
    seed: u64,
}

pub(crate) enum TrialStatistics {
    PlaneWave {
        scintillation_index: Estimate,
    },
    /// Both are root mean squares.
    Beam {
        wander_m: Estimate,
        radius_m: Estimate,
    },
}

/// The first realisation.
pub(crate) enum Snapshot {
    PlaneWave {
        intensity: Image,
        phase: Image,
    },
    /// Far from the ground a beam's phase is a sphere too steep for the grid to show.
    Beam {
        intensity: Image,
    },
}

impl Trial {
    pub fn new(
        path: &SlantPath,
        wavelength: Wavelength,
        uplink: Option<Uplink>,
        request: GridRequest,
        seed: u64,
    ) -> Result<Self> {
        let light = uplink.map_or(Light::PlaneWave, |Uplink { waist_m, .. }| {
            Light::GaussianBeam { waist_m }
        });
        let mut simulation = Simulation::new(path, wavelength, light, request)?;
        if uplink.is_some() && request.points.is_none() {
            // The far field is only as finely sampled as the near grid is wide.
            let points = Some(simulation.grid().points().max(256));
            simulation =
                Simulation::new(path, wavelength, light, GridRequest { points, ..request })?;
        }
        let turbulent = path.layers.iter().filter(|layer| layer.cn2dz > 0.0);
        let last_layer_m = turbulent.map(|layer| layer.distance_m).fold(0.0, f64::max);
        let vacuum_m = uplink.map(|uplink| uplink.range_m - last_layer_m);
        if vacuum_m.is_some_and(|length_m| length_m < 0.0 || length_m.is_nan()) {
            return Err(Error::usage(format!(
                "--range-km must reach the last layer, {:.1} km away",
                last_layer_m / 1e3
            )));
        }
        Ok(Self {
            simulation,
            vacuum_m,
            seed,
        })
    }

    pub fn grid(&self) -> Grid {
        self.simulation.grid()
    }

    /// A beam leaves the last layer by whichever step its grid samples well.
    fn field(&self, index: u64) -> Result<WaveField> {
        let field = self.simulation.realisation(self.seed, index).field(0.0)?;
        match self.vacuum_m {
            None => Ok(field),
            Some(length_m) if length_m >= field.critical_distance_m() => {
                field.fresnel_step(length_m)
            }
            Some(length_m) => field.angular_spectrum_step(length_m),
        }
    }

    fn measure<T: Send>(&self, realisations: u64, of: fn(&WaveField) -> T) -> Result<Vec<T>> {
        let measure = |index| Ok(of(&self.field(index)?));
        (0..realisations).into_par_iter().map(measure).collect()
    }

    pub fn statistics(&self, realisations: u64) -> Result<TrialStatistics> {
        if self.vacuum_m.is_none() {
            let indices = self.measure(realisations, |field| {
                let squares = field.intensity().map(|intensity| (intensity - 1.0).powi(2));
                squares.sum::<f64>() / field.values().len() as f64
            })?;
            return Ok(TrialStatistics::PlaneWave {
                scintillation_index: Estimate::mean_of(&indices),
            });
        }
        let beams = self.measure(realisations, |beam| {
            let [x, y] = beam.centroid_m();
            (x.hypot(y), beam.beam_radius_m())
        })?;
        let (offsets_m, radii_m): (Vec<f64>, Vec<f64>) = beams.into_iter().unzip();
        Ok(TrialStatistics::Beam {
            wander_m: root_mean_square(&offsets_m),
            radius_m: root_mean_square(&radii_m),
        })
    }

    pub fn snapshot(&self) -> Result<Snapshot> {
        let field = self.field(0)?;
        let intensity = Image::intensity(&field);
        if self.vacuum_m.is_none() {
            return Ok(Snapshot::PlaneWave {
                intensity: intensity.middle(SHOWN_POINTS),
                phase: Image::phase(&field).middle(SHOWN_POINTS),
            });
        }
        let [x, y] = field.centroid_m();
        let reach_px = (x.hypot(y) + 2.0 * field.beam_radius_m()) / field.grid().pixel_m();
        Ok(Snapshot::Beam {
            intensity: intensity.middle(2 * reach_px.ceil() as usize),
        })
    }
}

fn root_mean_square(values: &[f64]) -> Estimate {
    let square = Estimate::mean_of(&values.iter().map(|value| value * value).collect::<Vec<_>>());
    Estimate {
        value: square.value.sqrt(),
        error: (square.value + square.error).sqrt() - square.value.sqrt(),
    }
}
