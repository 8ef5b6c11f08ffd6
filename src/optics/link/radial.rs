//! The isotropic part of the residual spectrum, and the log-amplitude: one-dimensional integrals.
//!
//! The corrected band is a square, so what lies outside it is not isotropic. It is written as a
//! smooth circular taper, integrated here, less that taper's part inside the square, which
//! [`super::band`] integrates. Every integrand is then smooth, and few nodes are needed.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use pulp::{Simd, WithSimd};

use super::lanes::{Lanes, padded};
use super::pupil::Pupil;
use super::scheme::{Mask, Scheme, UnitLayer};
use super::weight::{Weight, beyond_tilt, one_minus_j0};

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
    kernel: Vec<f64>,
    separations: usize,
    /// For each entry of the table over separations, its column.
    columns: Vec<Option<usize>>,
}

/// What the layers of one path give.
pub(super) struct RadialSums {
    /// The structure function at every separation.
    pub structure: Vec<f64>,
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
    pub fn new(scheme: &Scheme, weight: &Weight, pupil: &Pupil) -> Self {
        let aperture_m = scheme.terminal.aperture_m;
        let band_edge = scheme.band_edge().unwrap_or(8.0 * PI / aperture_m);
        let log_step = (0.6 / (band_edge * aperture_m)).min(0.025);
        let (lowest, highest) = (0.01 / aperture_m.max(1.0), (300.0 * band_edge).max(3e4));
        let at = |index: i32| lowest * (f64::from(index) * log_step).exp();
        let kappa: Vec<f64> = (0..).map(at).take_while(|&kappa| kappa < highest).collect();

        let ring = |kappa: f64| scheme.phase_spectrum(kappa) * TAU * kappa * kappa * log_step;
        let left = |kappa: f64| {
            let beyond_mask = match scheme.mask {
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
        let row = |&kappa: &f64| {
            separations_m
                .iter()
                .map(move |s| 2.0 * faded_kernel(kappa * s, log_step))
        };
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
            kernel: kappa.iter().flat_map(row).collect(),
            separations: separations_m.len(),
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
        let mut by_separation = vec![0.0; self.separations];
        let mut sums = RadialSums {
            structure: Vec::new(),
            phase_share: Vec::with_capacity(self.kappa.len()),
            piston_free_rad2: 0.0,
            log_amplitude: 0.0,
            point_log_amplitude: 0.0,
        };
        for (node, row) in self.kernel.chunks_exact(self.separations).enumerate() {
            let amplitude_share = f64::from(amplitude_share[node]);
            let phase_share = if diffractive {
                (1.0 - amplitude_share).max(0.0)
            } else {
                1.0
            };
            let amplitude = strength * self.spectrum[node] * amplitude_share;
            let phase = strength * self.uncorrected[node] * phase_share;
            sums.phase_share.push(phase_share);
            sums.piston_free_rad2 += phase * self.piston_free[node];
            sums.log_amplitude += amplitude * (1.0 - self.piston_free[node]);
            sums.point_log_amplitude += amplitude;
            for (sum, kernel) in by_separation.iter_mut().zip(row) {
                *sum += phase * kernel;
            }
        }
        let read = |column: &Option<usize>| column.map_or(0.0, |column| by_separation[column]);
        sums.structure = self.columns.iter().map(read).collect();
        sums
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
fn distinct_separations(pupil: &Pupil) -> (Vec<f64>, Vec<Option<usize>>) {
    let reach = pupil.across as isize - 1;
    let mut seen = BTreeMap::new();
    let mut distances_m = Vec::new();
    let squares = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| x * x + y * y));
    let column = |square: isize| {
        (square <= (reach + 2).pow(2)).then(|| {
            *seen.entry(square).or_insert_with(|| {
                distances_m.push((square as f64).sqrt() * pupil.pixel_m);
                distances_m.len() - 1
            })
        })
    };
    let columns = squares.map(column).collect();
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
