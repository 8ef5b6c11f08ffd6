//! Finds and measures the spots in a cube's frames.

use std::ops::Range;

use ndarray::Array2;
use rayon::prelude::*;

use super::cube::Cube;
use crate::campaign::reduction::Reduction;
use crate::error::{Error, Result};
use crate::optics::shack_hartmann::{Camera, Spot, SpotGrid};
use crate::physics::ARCSEC_PER_RAD;

/// The grid is found in the sum of about this many frames, spread over a measurement.
const FRAMES_FOR_GRID: usize = 128;
/// The spots of this many frames are held at once, and each thread takes this many at a time.
const BATCH: usize = 512;
const SHARE: usize = 16;
pub(crate) const ZENITH_KEYS: [&str; 2] = ["ZD", "ZENDIST"];

/// A cube, and what its header and the campaign say of it.
pub(crate) struct Recording {
    pub cube: Cube,
    pub camera: Camera,
    pub frame_rate_hz: f64,
}

impl Recording {
    pub fn new(cube: Cube, settings: &Reduction) -> Result<Self> {
        let stated = |setting: Option<f64>, keys: &[&str]| match setting {
            Some(value) => Ok(Some(value)),
            None => match cube.number(keys)? {
                Some(value) if value < 1e-4 => {
                    Err(Error::data(format!("the header's {} is {value}", keys[0]))
                        .with_help("correct it, or give the value in [instrument.reduction]"))
                }
                value => Ok(value),
            },
        };
        let missing = |what: &str, card: &str, key: &str| {
            Error::data(format!("the {what} is missing: the header has no {card}"))
                .with_help(format!("set {key} in [instrument.reduction]"))
        };
        let pixel_arcsec = stated(settings.pixel_scale_arcsec, &["PIXSCALE", "SECPIX"])?;
        let pixel_arcsec =
            pixel_arcsec.ok_or_else(|| missing("pixel scale", "PIXSCALE", "pixel_scale_arcsec"))?;
        let frame_rate_hz = stated(settings.frame_rate_hz, &["FPS", "FRAMERAT"])?
            .ok_or_else(|| missing("frame rate", "FPS", "frame_rate_hz"))?;
        let mut camera = Camera::new(pixel_arcsec / ARCSEC_PER_RAD)?;
        camera.gain_e_per_adu = stated(settings.gain_e_per_adu, &["EGAIN"])?;
        camera.saturation_adu =
            stated(settings.saturation_adu, &["SATURATE"])?.unwrap_or(cube.full_scale());
        Ok(Self {
            cube,
            camera,
            frame_rate_hz,
        })
    }

    pub fn find_grid(&self, frames: Range<usize>) -> Result<SpotGrid> {
        let mut sum = Array2::<f32>::zeros((self.cube.height, self.cube.width));
        let step = frames.len().div_ceil(FRAMES_FOR_GRID);
        self.cube.read(frames.step_by(step), |frame| {
            // One undefined frame must not spoil the sum.
            sum.zip_mut_with(&frame, |sum, &pixel| {
                *sum += if pixel.is_nan() { 0.0 } else { pixel }
            });
            Ok(())
        })?;
        SpotGrid::find_in(sum.view())
    }

    /// Measures frames on every core, and hands their spots to `take` in order.
    pub fn measure(
        &self,
        grid: &SpotGrid,
        frames: Range<usize>,
        mut take: impl FnMut(usize, &[Spot]) -> Result<()>,
    ) -> Result<()> {
        for first in frames.clone().step_by(BATCH) {
            let batch = first..frames.end.min(first + BATCH);
            let share = |start: usize| {
                let mut measured = Vec::with_capacity(SHARE);
                self.cube
                    .read(start..batch.end.min(start + SHARE), |frame| {
                        grid.measure_array(frame, &self.camera)
                            .map(|spots| measured.push(spots))
                    })?;
                Ok(measured)
            };
            let measured: Vec<Vec<Vec<Spot>>> = batch
                .clone()
                .into_par_iter()
                .step_by(SHARE)
                .map(share)
                .collect::<Result<_>>()?;
            batch
                .zip(measured.iter().flatten())
                .try_for_each(|(frame, spots)| take(frame, spots))?;
        }
        Ok(())
    }
}
