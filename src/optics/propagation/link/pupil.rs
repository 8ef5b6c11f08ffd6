//! The terminal's pupil on the grid: the fibre's overlap, and the lowest Zernike modes.

use rustfft::num_complex::Complex32;

use crate::error::Result;
use crate::optics::link::Terminal;
use crate::optics::propagation::Zernike;
use crate::optics::propagation::kernels::add_phase;

/// Samples along each side of a pixel, to find how much of it is lit.
const SUBSAMPLES: usize = 4;

pub(super) struct Pupil {
    pub side: usize,
    /// The share of each pixel that is lit.
    lit: Vec<f32>,
    /// The fibre mode on the lit part, with unit sum.
    weights: Vec<f32>,
    /// Piston, tip, tilt and focus, made orthonormal over the lit part.
    modes: Vec<Vec<f32>>,
}

impl Pupil {
    pub fn new(terminal: &Terminal, pixel_m: f64) -> Result<Self> {
        let side = (terminal.aperture_m / pixel_m - 1e-6).ceil() as usize;
        let (outer_m, inner_m) = (terminal.aperture_m / 2.0, terminal.obscuration_m / 2.0);
        let centres = |count: usize, step_m: f64| {
            let at = move |i: usize| (i as f64 - (count - 1) as f64 / 2.0) * step_m;
            (0..count * count).map(move |i| (at(i % count), at(i / count)))
        };
        let share = |(x, y): (f64, f64)| {
            let samples = centres(SUBSAMPLES, pixel_m / SUBSAMPLES as f64);
            samples
                .filter(|(dx, dy)| (inner_m..=outer_m).contains(&(x + dx).hypot(y + dy)))
                .count() as f32
                / (SUBSAMPLES * SUBSAMPLES) as f32
        };
        let lit: Vec<f32> = centres(side, pixel_m).map(share).collect();
        let radius_m = terminal.weight_radius_m();
        let mode = centres(side, pixel_m)
            .map(|(x, y)| (-(x * x + y * y) / radius_m.powi(2)).max(-40.0).exp() as f32);
        let mut weights: Vec<f32> = mode.zip(&lit).map(|(mode, lit)| mode * lit).collect();
        let total: f64 = weights.iter().map(|&weight| f64::from(weight)).sum();
        weights
            .iter_mut()
            .for_each(|weight| *weight /= total as f32);

        let mut pupil = Self {
            side,
            lit,
            weights,
            modes: Vec::new(),
        };
        for index in 1..=4 {
            let zernike = Zernike::noll(index)?;
            let mut mode: Vec<f32> = centres(side, pixel_m)
                .map(|(x, y)| zernike.at(x / outer_m, y / outer_m) as f32)
                .collect();
            let earlier = pupil.lowest_modes(&mode, pupil.modes.len());
            mode.iter_mut()
                .zip(earlier)
                .for_each(|(value, earlier)| *value -= earlier);
            let norm = pupil.overlap(&mode, &mode).sqrt();
            pupil
                .modes
                .push(mode.iter().map(|value| value / norm).collect());
        }
        Ok(pupil)
    }

    fn overlap(&self, a: &[f32], b: &[f32]) -> f32 {
        a.iter()
            .zip(b)
            .zip(&self.lit)
            .map(|((a, b), lit)| f64::from(a * b * lit))
            .sum::<f64>() as f32
    }

    /// The least-squares fit to `phase` of the first `count` modes.
    pub fn lowest_modes(&self, phase: &[f32], count: usize) -> Vec<f32> {
        let mut fit = vec![0.0; phase.len()];
        for mode in &self.modes[..count] {
            let size = self.overlap(phase, mode);
            fit.iter_mut()
                .zip(mode)
                .for_each(|(value, mode)| *value += size * mode);
        }
        fit
    }

    /// The power in the fibre once the mirror has taken off `correction`, over that of a flat wave.
    pub fn relative_power(&self, mut field: Vec<Complex32>, correction: Option<&[f32]>) -> f64 {
        if let Some(correction) = correction {
            add_phase(&mut field, correction, |phase| -phase);
        }
        let (real, imaginary) = field.iter().zip(&self.weights).fold(
            (0.0, 0.0),
            |(real, imaginary), (value, weight)| {
                (
                    real + f64::from(value.re * weight),
                    imaginary + f64::from(value.im * weight),
                )
            },
        );
        real * real + imaginary * imaginary
    }
}
