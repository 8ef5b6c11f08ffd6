//! The large scales of a phase screen: the central 5 × 5 cells of the spectrum, which a Fourier
//! grid samples too thinly.
//!
//! They are plane waves at the nodes of a Gauss rule whose panels shrink towards zero frequency,
//! and a pure tilt for what lies below the last node. Nothing is lost, even for an infinite outer
//! scale, and nothing repeats.

use std::f64::consts::{FRAC_PI_4, TAU};

use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::num_complex::{Complex32, Complex64};

use super::kernels::{complex_normal, sinc, vectorised};
use super::panels::gauss_panels;
use super::path::View;
use super::{Grid, Path};
use crate::optics::link::SlantLayer;

/// Cells up to this many steps from zero frequency are left to the coarse part.
pub(super) const COARSE_CELLS: usize = 2;
/// Panel edges in cycles across the grid. The first square is the tilt.
const EDGES: [f64; 5] = [0.0, 0.03, 0.2, 0.9, COARSE_CELLS as f64 + 0.5];

/// The plane waves, on the half plane ky > 0, and their deviations in each slab.
#[derive(Clone, Debug)]
pub(super) struct CoarseSpectrum {
    pixel_m: f64,
    /// Angular frequencies along x: the nodes, then their negatives.
    along_x: Vec<f64>,
    slabs: Vec<CoarseSlab>,
}

#[derive(Clone, Debug)]
struct CoarseSlab {
    slab: SlantLayer,
    tilt_rad_m: f32,
    /// What a unit draw of each wave adds to the phase at the slab.
    deviation: Vec<f32>,
    /// What it adds to the phase and to the log-amplitude of a plane wave at the ground.
    at_ground: Vec<(f32, f32)>,
}

/// Unit draws for one slab.
#[derive(Clone, Debug)]
pub(crate) struct CoarseDraw {
    tilt: Complex32,
    waves: Vec<Complex32>,
}

/// A smooth surface: a sum of the plane waves, a tilt and a constant.
#[derive(Clone, Debug)]
pub(super) struct Surface {
    level: f32,
    tilt_rad_m: Complex32,
    waves: Vec<Complex32>,
}

/// What each slab's draws are multiplied by in one view.
#[derive(Clone, Debug)]
pub(super) struct CoarseMotion(Vec<Vec<Complex32>>);

/// The plane waves sampled along one side of a square patch.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    positions_m: Vec<f32>,
    cosines: Vec<Vec<f32>>,
    sines: Vec<Vec<f32>>,
}

impl CoarseSpectrum {
    pub fn new(path: &Path, grid: Grid) -> Self {
        let step = TAU / grid.width_m();
        let nodes = gauss_panels(&EDGES.map(|edge| edge * step));
        let tilt_edge = EDGES[1] * step;
        let mut waves = Vec::new();
        for (y, y_weight) in &nodes {
            for (x, x_weight) in nodes.iter().chain(&nodes) {
                let kappa_squared = x * x + y * y;
                let power = path.unit_spectrum(kappa_squared) * x_weight * y_weight;
                waves.push((
                    kappa_squared,
                    if x.max(*y) < tilt_edge {
                        0.0
                    } else {
                        2.0 * power
                    },
                ));
            }
        }
        let tilt_variance = tilt_variance(path, tilt_edge);
        let slabs = path
            .slabs()
            .iter()
            .map(|slab| CoarseSlab::new(path, *slab, &waves, tilt_variance))
            .collect();
        let along_x = [1.0, -1.0]
            .iter()
            .flat_map(|sign| nodes.iter().map(move |(x, _)| sign * x))
            .collect();
        Self {
            pixel_m: grid.pixel_m(),
            along_x,
            slabs,
        }
    }

    fn along_y(&self) -> &[f64] {
        &self.along_x[..self.along_x.len() / 2]
    }

    pub fn draw(&self, random: &mut Xoshiro256PlusPlus) -> Vec<CoarseDraw> {
        let draw = |slab: &CoarseSlab| CoarseDraw {
            tilt: complex_normal(random),
            waves: slab
                .deviation
                .iter()
                .map(|_| complex_normal(random))
                .collect(),
        };
        self.slabs.iter().map(draw).collect()
    }

    pub fn motion(&self, view: View) -> CoarseMotion {
        let factors = |slab: &CoarseSlab| {
            let motion = view.motion(&slab.slab);
            let axis = |frequencies: &[f64], axis: usize| -> Vec<(Complex32, f32)> {
                let factor = |kappa: &f64| {
                    let ramp = Complex64::cis(-kappa * motion.shift_m[axis]);
                    (
                        Complex32::new(ramp.re as f32, ramp.im as f32),
                        (kappa * motion.smear_m[axis] / 2.0) as f32,
                    )
                };
                frequencies.iter().map(factor).collect()
            };
            let (along_x, along_y) = (axis(&self.along_x, 0), axis(self.along_y(), 1));
            along_y
                .iter()
                .flat_map(|y| along_x.iter().map(move |x| x.0 * y.0 * sinc(x.1 + y.1)))
                .collect()
        };
        CoarseMotion(self.slabs.iter().map(factors).collect())
    }

    /// The phase of one slab, where it lies.
    pub fn at_slab(&self, index: usize, draws: &[CoarseDraw], motion: &CoarseMotion) -> Surface {
        let (slab, draw) = (&self.slabs[index], &draws[index]);
        let waves = draw.waves.iter().zip(&motion.0[index]).zip(&slab.deviation);
        let tilt_rad_m = draw.tilt * slab.tilt_rad_m;
        Surface {
            level: 0.0,
            tilt_rad_m,
            waves: waves
                .map(|((draw, factor), size)| draw * factor * size)
                .collect(),
        }
    }

    /// The phase and the log-amplitude that all slabs leave on a plane wave at the ground.
    pub fn at_ground(&self, draws: &[CoarseDraw], motion: &CoarseMotion) -> [Surface; 2] {
        let waves = vec![Complex32::ZERO; self.along_x.len() * self.along_y().len()];
        let mut phase = Surface {
            level: 0.0,
            tilt_rad_m: Complex32::ZERO,
            waves,
        };
        let mut log_amplitude = phase.clone();
        for ((slab, draw), factors) in self.slabs.iter().zip(draws).zip(&motion.0) {
            phase.tilt_rad_m += draw.tilt * slab.tilt_rad_m;
            let sums = phase.waves.iter_mut().zip(&mut log_amplitude.waves);
            for (((to_phase, to_amplitude), (draw, factor)), gains) in sums
                .zip(draw.waves.iter().zip(factors))
                .zip(&slab.at_ground)
            {
                let wave = draw * factor;
                *to_phase += wave * gains.0;
                *to_amplitude += wave * gains.1;
                // A mean of minus the variance keeps the mean intensity at 1.
                log_amplitude.level -= gains.1 * gains.1;
            }
        }
        [phase, log_amplitude]
    }

    pub fn patch(&self, side: usize) -> Patch {
        let positions_m: Vec<f64> = (0..side)
            .map(|i| (i as f64 - (side / 2) as f64) * self.pixel_m)
            .collect();
        let table = |wave: fn(f64) -> f64| {
            self.along_x
                .iter()
                .map(|kappa| positions_m.iter().map(|x| wave(kappa * x) as f32).collect())
                .collect()
        };
        let (cosines, sines) = (table(f64::cos), table(f64::sin));
        Patch {
            positions_m: positions_m.iter().map(|&x| x as f32).collect(),
            cosines,
            sines,
        }
    }
}

impl CoarseSlab {
    /// `waves` holds the squared frequency of each wave and its variance for unit ∫Cn² dz.
    fn new(path: &Path, slab: SlantLayer, waves: &[(f64, f64)], tilt_variance: f64) -> Self {
        let wavenumber = path.wavelength().wavenumber_rad_m();
        let blur =
            3.44 * path.coherence(|other| other.distance_m.min(slab.distance_m) / wavenumber);
        let deviation: Vec<f32> = waves
            .iter()
            .map(|(_, variance)| (variance * slab.cn2dz).sqrt() as f32)
            .collect();
        // These scales diffract so little that first order is enough. In strong turbulence the small
        // scales blur their intensity pattern: the low-frequency asymptote of saturation theory.
        let diffract = |(&(kappa_squared, _), &size): (&(f64, f64), &f32)| {
            let (sin, cos) = (slab.distance_m * kappa_squared / (2.0 * wavenumber)).sin_cos();
            (
                size * cos as f32,
                size * (sin * (-blur * kappa_squared.powf(5.0 / 6.0)).exp()) as f32,
            )
        };
        let at_ground = waves.iter().zip(&deviation).map(diffract).collect();
        Self {
            slab,
            tilt_rad_m: (tilt_variance * slab.cn2dz).sqrt() as f32,
            deviation,
            at_ground,
        }
    }
}

/// ∬ κx² W d²κ over the square |κx|, |κy| < `edge`, for unit ∫Cn² dz.
fn tilt_variance(path: &Path, edge: f64) -> f64 {
    // With κ = κ_max t³, Kolmogorov's integrand is constant in t.
    let radial = gauss_panels(&[0.0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0]);
    let along_ray = |angle: f64| -> f64 {
        let reach = edge / angle.cos();
        let term = |&(t, weight): &(f64, f64)| {
            let kappa = reach * t.powi(3);
            path.unit_spectrum(kappa * kappa) * kappa.powi(3) * 3.0 * reach * t * t * weight
        };
        radial.iter().map(term).sum()
    };
    4.0 * gauss_panels(&[0.0, FRAC_PI_4])
        .iter()
        .map(|&(angle, weight)| along_ray(angle) * weight)
        .sum::<f64>()
}

impl Patch {
    pub(super) fn side(&self) -> usize {
        self.positions_m.len()
    }

    /// The surface at every point of the patch. The waves separate in x and y, so a point costs
    /// two products for each frequency along y and not one for each wave.
    pub(super) fn sample(&self, surface: &Surface) -> Vec<f32> {
        let side = self.side();
        let mut values = vec![0.0; side * side];
        let mut lines = vec![(vec![0.0f32; side], vec![0.0f32; side]); self.cosines.len() / 2];
        vectorised(
            #[inline(always)]
            || {
                for ((real, imaginary), waves) in lines
                    .iter_mut()
                    .zip(surface.waves.chunks(self.cosines.len()))
                {
                    for ((&wave, cosines), sines) in
                        waves.iter().zip(&self.cosines).zip(&self.sines)
                    {
                        add_scaled(real, (wave.re, cosines), (-wave.im, sines));
                        add_scaled(imaginary, (wave.im, cosines), (wave.re, sines));
                    }
                }
                for (y, row) in values.chunks_exact_mut(side).enumerate() {
                    let level = surface.level + surface.tilt_rad_m.im * self.positions_m[y];
                    for (value, x) in row.iter_mut().zip(&self.positions_m) {
                        *value = level + surface.tilt_rad_m.re * x;
                    }
                    for (((real, imaginary), cosines), sines) in
                        lines.iter().zip(&self.cosines).zip(&self.sines)
                    {
                        add_scaled(row, (cosines[y], real), (-sines[y], imaginary));
                    }
                }
            },
        );
        values
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f32], first: (f32, &[f32]), second: (f32, &[f32])) {
    for ((sum, a), b) in sums.iter_mut().zip(first.1).zip(second.1) {
        *sum += first.0 * a + second.0 * b;
    }
}
