//! The large scales of a phase screen: the central 5 × 5 cells of the spectrum, which a Fourier
//! grid samples too thinly.
//!
//! They are plane waves at the nodes of a Gauss rule whose panels shrink towards zero frequency,
//! and a pure tilt for what lies below the last node. Nothing is lost, even for an infinite outer
//! scale, and nothing repeats.

use std::f64::consts::{FRAC_PI_4, TAU};

use ndarray::{Array2, Zip};
use rustfft::num_complex::{Complex32, Complex64};

use super::arrays::RowMajor;
use super::kernels::{complex_normal, sinc, vectorised};
use super::path::Motion;
use super::{Grid, Path};
use crate::numeric::quadrature::panels;
use crate::numeric::seed::Random;
use crate::optics::link::SlantLayer;

/// Cells up to this many steps from zero frequency are left to the coarse part.
pub(super) const COARSE_CELLS: usize = 2;
/// Nodes on each panel.
const ORDER: usize = 4;
/// Panel edges in cycles across the grid. The first square is the tilt.
const EDGES: [f64; 5] = [0.0, 0.03, 0.2, 0.9, COARSE_CELLS as f64 + 0.5];

/// The plane waves, on the half plane ky > 0, and their deviations in each slab. Arrays of waves
/// are indexed `[ky, kx]`.
#[derive(Clone, Debug)]
pub(super) struct CoarseSpectrum {
    pixel_m: f64,
    /// Angular frequencies along x: the nodes, then their negatives.
    along_x: Vec<f64>,
    slabs: Vec<CoarseSlab>,
}

#[derive(Clone, Debug)]
struct CoarseSlab {
    tilt_rad_m: f32,
    /// What a unit draw of each wave adds to the phase at the slab.
    deviation: Array2<f32>,
    /// What it adds to the phase and to the log-amplitude of a plane wave at the ground.
    at_ground: Array2<(f32, f32)>,
}

/// Unit draws for one slab.
#[derive(Clone, Debug)]
pub(crate) struct CoarseDraw {
    tilt: Complex32,
    waves: Array2<Complex32>,
}

/// A smooth surface: a sum of the plane waves, a tilt and a constant.
#[derive(Clone, Debug)]
pub(super) struct Surface {
    level: f32,
    tilt_rad_m: Complex32,
    waves: Array2<Complex32>,
}

/// What each slab's draws are multiplied by in one view.
#[derive(Clone, Debug)]
pub(super) struct CoarseMotion(Vec<Array2<Complex32>>);

/// The plane waves sampled along one side of a square patch.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    positions_m: Vec<f32>,
    /// Indexed `[frequency, position]`.
    cosines: Array2<f32>,
    sines: Array2<f32>,
}

impl CoarseSpectrum {
    pub fn new(path: &Path, grid: Grid) -> Self {
        let step = TAU / grid.width_m();
        let nodes = panels(&EDGES.map(|edge| edge * step), ORDER);
        let tilt_edge = EDGES[1] * step;
        let waves = Array2::from_shape_fn((nodes.len(), 2 * nodes.len()), |(row, column)| {
            let (y, y_weight) = nodes[row];
            let (x, x_weight) = nodes[column % nodes.len()];
            let kappa_squared = x * x + y * y;
            let power = path.unit_spectrum(kappa_squared) * x_weight * y_weight;
            let is_tilt = x.max(y) < tilt_edge;
            (kappa_squared, if is_tilt { 0.0 } else { 2.0 * power })
        });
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

    pub fn draw(&self, random: &mut Random) -> Vec<CoarseDraw> {
        let draw = |slab: &CoarseSlab| CoarseDraw {
            tilt: complex_normal(random),
            waves: slab.deviation.map(|_| complex_normal(random)),
        };
        self.slabs.iter().map(draw).collect()
    }

    pub fn motion(&self, motions: &[Motion]) -> CoarseMotion {
        let factors = |(slab, motion): (&CoarseSlab, &Motion)| {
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
            Array2::from_shape_fn(slab.deviation.dim(), |(row, column)| {
                let (x_ramp, x_smear) = along_x[column];
                let (y_ramp, y_smear) = along_y[row];
                x_ramp * y_ramp * sinc(x_smear + y_smear)
            })
        };
        CoarseMotion(self.slabs.iter().zip(motions).map(factors).collect())
    }

    /// The phase of one slab, where it lies.
    pub fn at_slab(&self, index: usize, draws: &[CoarseDraw], motion: &CoarseMotion) -> Surface {
        let (slab, draw) = (&self.slabs[index], &draws[index]);
        Surface {
            level: 0.0,
            tilt_rad_m: draw.tilt * slab.tilt_rad_m,
            waves: &draw.waves * &motion.0[index] * &slab.deviation,
        }
    }

    /// The phase and the log-amplitude that all slabs leave on a plane wave at the ground.
    pub fn at_ground(&self, draws: &[CoarseDraw], motion: &CoarseMotion) -> [Surface; 2] {
        let waves = Array2::zeros((self.along_y().len(), self.along_x.len()));
        let mut phase = Surface {
            level: 0.0,
            tilt_rad_m: Complex32::ZERO,
            waves,
        };
        let mut log_amplitude = phase.clone();
        for ((slab, draw), factors) in self.slabs.iter().zip(draws).zip(&motion.0) {
            phase.tilt_rad_m += draw.tilt * slab.tilt_rad_m;
            let sums = phase
                .waves
                .flat_mut()
                .iter_mut()
                .zip(log_amplitude.waves.flat_mut());
            for (((to_phase, to_amplitude), (draw, factor)), gains) in sums
                .zip(draw.waves.flat().iter().zip(factors.flat()))
                .zip(slab.at_ground.flat())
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
            Array2::from_shape_fn((self.along_x.len(), side), |(frequency, position)| {
                wave(self.along_x[frequency] * positions_m[position]) as f32
            })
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
    fn new(path: &Path, slab: SlantLayer, waves: &Array2<(f64, f64)>, tilt_variance: f64) -> Self {
        let wavenumber = path.wavelength().wavenumber_rad_m();
        let blur =
            3.44 * path.coherence(|other| other.distance_m.min(slab.distance_m) / wavenumber);
        let deviation = waves.map(|(_, variance)| (variance * slab.cn2dz).sqrt() as f32);
        // These scales diffract so little that first order is enough. In strong turbulence the small
        // scales blur their intensity pattern: the low-frequency asymptote of saturation theory.
        let diffract = |&(kappa_squared, _): &(f64, f64), &size: &f32| {
            let (sin, cos) = (slab.distance_m * kappa_squared / (2.0 * wavenumber)).sin_cos();
            (
                size * cos as f32,
                size * (sin * (-blur * kappa_squared.powf(5.0 / 6.0)).exp()) as f32,
            )
        };
        let at_ground = Zip::from(waves).and(&deviation).map_collect(diffract);
        Self {
            tilt_rad_m: (tilt_variance * slab.cn2dz).sqrt() as f32,
            deviation,
            at_ground,
        }
    }
}

/// ∬ κx² W d²κ over the square |κx|, |κy| < `edge`, for unit ∫Cn² dz.
fn tilt_variance(path: &Path, edge: f64) -> f64 {
    // With κ = κ_max t³, Kolmogorov's integrand is constant in t.
    let radial = panels(&[0.0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0], ORDER);
    let along_ray = |angle: f64| -> f64 {
        let reach = edge / angle.cos();
        let term = |&(t, weight): &(f64, f64)| {
            let kappa = reach * t.powi(3);
            path.unit_spectrum(kappa * kappa) * kappa.powi(3) * 3.0 * reach * t * t * weight
        };
        radial.iter().map(term).sum()
    };
    4.0 * panels(&[0.0, FRAC_PI_4], ORDER)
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
    pub(super) fn sample(&self, surface: &Surface) -> Array2<f32> {
        let side = self.side();
        let mut values = Array2::zeros((side, side));
        let tables: Vec<(&[f32], &[f32])> = (0..self.cosines.nrows())
            .map(|frequency| (self.cosines.line(frequency), self.sines.line(frequency)))
            .collect();
        let mut lines = vec![(vec![0.0f32; side], vec![0.0f32; side]); surface.waves.nrows()];
        vectorised(
            #[inline(always)]
            || {
                for (ky, (real, imaginary)) in lines.iter_mut().enumerate() {
                    for (&wave, (cosines, sines)) in surface.waves.line(ky).iter().zip(&tables) {
                        add_scaled(real, (wave.re, cosines), (-wave.im, sines));
                        add_scaled(imaginary, (wave.im, cosines), (wave.re, sines));
                    }
                }
                for y in 0..side {
                    let row = values.line_mut(y);
                    let level = surface.level + surface.tilt_rad_m.im * self.positions_m[y];
                    for (value, x) in row.iter_mut().zip(&self.positions_m) {
                        *value = level + surface.tilt_rad_m.re * x;
                    }
                    for ((real, imaginary), (cosines, sines)) in lines.iter().zip(&tables) {
                        add_scaled(row, (cosines[y], real), (-sines[y], imaginary));
                    }
                }
            },
        );
        values
    }
}

/// Adds a x + b y to `sums`.
#[inline(always)]
fn add_scaled(sums: &mut [f32], (a, xs): (f32, &[f32]), (b, ys): (f32, &[f32])) {
    for ((sum, x), y) in sums.iter_mut().zip(xs).zip(ys) {
        *sum += a * x + b * y;
    }
}
