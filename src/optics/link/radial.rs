//! The isotropic part of the residual spectrum, and the log-amplitude: one-dimensional integrals.
//!
//! The corrected band is a square, so what lies outside it is not isotropic. It is written as a
//! smooth circular taper, integrated here, less that taper's part inside the square, which
//! [`super::band`] integrates. Every integrand is then smooth, and few nodes are needed.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use ndarray::Array2;
use pulp::{Simd, WithSimd};

use super::pupil::{BySeparation, Pupil, contiguous};
use super::spectral_model::{Mask, SpectralModel, UnitLayer};
use super::weight::{PupilWeight, beyond_tilt, one_minus_j0};
use crate::numeric::lanes::{Lanes, padded};

/// Nodes at even steps of ln κ, on which the trapezium rule converges exponentially.
pub(super) struct Radial {
    log_step: f64,
    pub kappa: Vec<f64>,
    /// S d²κ of each ring, for unit strength.
    pub spectrum: Vec<f64>,
    /// The part of that which stays uncorrected.
    uncorrected: Vec<f64>,
    pub piston_free: Vec<f64>,
    kappa_squared: Vec<f32>,
    fresnel_coarseness: Vec<f32>,
    /// 2(1 − J₀(κs)): a row for each node, a column for each distinct separation s.
    kernel: Array2<f64>,
    /// The column of each separation that two points of the pupil can have.
    columns: BySeparation<Option<usize>>,
}

/// What the layers of one path give.
pub(super) struct RadialSums {
    /// The structure function at every separation.
    pub structure: BySeparation<f64>,
    /// The share of the spectrum at each node that is phase rather than amplitude.
    pub phase_share: Vec<f64>,
    pub piston_free_rad2: f64,
    pub log_amplitude: f64,
    pub point_log_amplitude: f64,
}

/// Rises smoothly from 0 at the origin to 1 at the edge of the band.
pub(super) fn taper(kappa: f64, band_edge: f64) -> f64 {
    -(-(1.5 * kappa / band_edge).powi(6)).exp_m1()
}

impl Radial {
    pub fn new(spectral: &SpectralModel, weight: &PupilWeight, pupil: &Pupil) -> Self {
        let aperture_m = spectral.terminal.aperture_m;
        let band_edge = spectral.band_edge().unwrap_or(8.0 * PI / aperture_m);
        let log_step = (0.6 / (band_edge * aperture_m)).min(0.025);
        let (lowest, highest) = (0.01 / aperture_m.max(1.0), (300.0 * band_edge).max(3e4));
        let at = |index: i32| lowest * (f64::from(index) * log_step).exp();
        let kappa: Vec<f64> = (0..).map(at).take_while(|&kappa| kappa < highest).collect();

        let ring = |kappa: f64| spectral.phase_spectrum(kappa) * TAU * kappa * kappa * log_step;
        let left = |kappa: f64| {
            let beyond_mask = match spectral.mask {
                Mask::Nothing | Mask::Plane => return ring(kappa),
                Mask::Tilt => beyond_tilt(0.5 * kappa * aperture_m),
                Mask::Band => 0.0,
            };
            ring(kappa) * (beyond_mask + (1.0 - beyond_mask) * taper(kappa, band_edge))
        };
        let mut uncorrected: Vec<f64> = kappa.iter().map(|&kappa| left(kappa)).collect();
        // All lower frequencies are pure tilt, so the first node can stand for them. With no outer
        // scale they converge only as κ^(1/3), and hold a tenth of the tilt variance.
        let below = (1..(36.0 / log_step) as i32).map(|index| at(-index));
        uncorrected[0] += below
            .map(|kappa| left(kappa) * (kappa / lowest).powi(2))
            .sum::<f64>();

        let (separations_m, columns) = distinct_separations(pupil);
        let kernel = Array2::from_shape_fn((kappa.len(), separations_m.len()), |(node, column)| {
            2.0 * faded_kernel(kappa[node] * separations_m[column], log_step)
        });
        Self {
            log_step,
            spectrum: kappa.iter().map(|&kappa| ring(kappa)).collect(),
            uncorrected,
            piston_free: kappa
                .iter()
                .map(|&kappa| weight.piston_free_share(kappa))
                .collect(),
            kappa_squared: padded(kappa.iter().map(|kappa| kappa * kappa)),
            fresnel_coarseness: padded(
                kappa
                    .iter()
                    .map(|&kappa| fresnel_coarseness(kappa, aperture_m, log_step)),
            ),
            kernel,
            columns,
            kappa,
        }
    }

    pub fn log_step(&self) -> f64 {
        self.log_step
    }

    /// A smooth function tabulated at the nodes, read between them.
    pub fn interpolate(&self, table: &[f64], kappa: f64) -> f64 {
        let position = ((kappa / self.kappa[0]).ln() / self.log_step).max(0.0);
        let index = (position as usize).min(table.len() - 2);
        table[index] + (position - index as f64) * (table[index + 1] - table[index])
    }

    pub fn integrate(&self, layers: &[UnitLayer], strength: f64, diffractive: bool) -> RadialSums {
        let amplitude_share = pulp::Arch::new().dispatch(AmplitudeShare {
            radial: self,
            layers,
        });
        let mut by_separation = vec![0.0; self.kernel.ncols()];
        let mut phase_shares = Vec::with_capacity(self.kappa.len());
        let (mut piston_free_rad2, mut log_amplitude, mut point_log_amplitude) = (0.0, 0.0, 0.0);
        for (node, row) in self.kernel.rows().into_iter().enumerate() {
            let amplitude_share = f64::from(amplitude_share[node]);
            let phase_share = if diffractive {
                (1.0 - amplitude_share).max(0.0)
            } else {
                1.0
            };
            let amplitude = strength * self.spectrum[node] * amplitude_share;
            let phase = strength * self.uncorrected[node] * phase_share;
            phase_shares.push(phase_share);
            piston_free_rad2 += phase * self.piston_free[node];
            log_amplitude += amplitude * (1.0 - self.piston_free[node]);
            point_log_amplitude += amplitude;
            for (sum, kernel) in by_separation.iter_mut().zip(contiguous(row)) {
                *sum += phase * kernel;
            }
        }
        let read = |column: &Option<usize>| column.map_or(0.0, |column| by_separation[column]);
        RadialSums {
            structure: self.columns.map(read),
            phase_share: phase_shares,
            piston_free_rad2,
            log_amplitude,
            point_log_amplitude,
        }
    }
}

/// Times z/k, this passes 1 where the Fresnel ripple has had a few cycles and displaces light by
/// more than the aperture, or else outruns the nodes.
pub(super) fn fresnel_coarseness(kappa: f64, aperture_m: f64, log_step: f64) -> f64 {
    kappa * kappa / (8.0 + (kappa * aperture_m).min(0.6 / log_step))
}

/// 1 − J₀(x), with the ripple faded out before it outruns the nodes.
fn faded_kernel(x: f64, log_step: f64) -> f64 {
    match x * log_step / 1.6 {
        ..0.1 => one_minus_j0(x),
        1.5.. => 1.0,
        coarseness => 1.0 - libm::j0(x) * (-coarseness.powi(8)).exp(),
    }
}

/// The distances between points of the pupil, and which of them each separation is.
fn distinct_separations(pupil: &Pupil) -> (Vec<f64>, BySeparation<Option<usize>>) {
    let reach = pupil.across as isize - 1;
    let mut seen = BTreeMap::new();
    let mut distances_m = Vec::new();
    let column = |x: isize, y: isize| {
        let square = x * x + y * y;
        (square <= (reach + 2).pow(2)).then(|| {
            *seen.entry(square).or_insert_with(|| {
                distances_m.push((square as f64).sqrt() * pupil.pixel_m);
                distances_m.len() - 1
            })
        })
    };
    let columns = BySeparation::new(pupil, column);
    (distances_m, columns)
}

/// Σ share × sin²(zκ²/2k) at each node.
struct AmplitudeShare<'a> {
    radial: &'a Radial,
    layers: &'a [UnitLayer],
}

impl WithSimd for AmplitudeShare<'_> {
    type Output = Vec<f32>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f32> {
        let mut shares = vec![0.0; self.radial.kappa_squared.len()];
        let kappa_squared = S::as_simd_f32s(&self.radial.kappa_squared).0;
        let coarseness = S::as_simd_f32s(&self.radial.fresnel_coarseness).0;
        for (index, out) in S::as_mut_simd_f32s(&mut shares).0.iter_mut().enumerate() {
            let (kappa_squared, coarseness) = (
                Lanes(simd, kappa_squared[index]),
                Lanes(simd, coarseness[index]),
            );
            let mut sum = Lanes::splat(simd, 0.0);
            for layer in self.layers {
                sum = sum + layer.amplitude_share(kappa_squared, coarseness) * layer.share;
            }
            *out = sum.1;
        }
        shares
    }
}
