//! The residual spectrum inside the corrected band: anisoplanatism, servo lag, aliasing and noise.
//!
//! The nodes form a product grid, so the transform to a structure function separates into one
//! pass along each axis.

use std::f64::consts::PI;

use ndarray::{Array2, Array3};
use pulp::{Simd, WithSimd};

use super::Correction;
use super::aliasing::{Aliases, OCTAVES, octave};
use super::pupil::{BySeparation, Pupil, contiguous};
use super::radial::{Radial, fresnel_coarseness, taper};
use super::spectral_model::{Mask, SpectralModel, UnitLayer};
use super::weight::{PupilWeight, beyond_tilt, plane_response, up_to_focus};
use crate::numeric::lanes::{Lanes, padded};
use crate::numeric::quadrature;
use crate::numeric::sine::Single;

/// Nodes over the half plane κy > 0: first those with κx > 0, row by row, then their mirror images.
pub(super) struct Band {
    /// One quadrant, by κy and then κx; its mirror image has the same values.
    nodes: Array2<Node>,
    /// For each node of the axis, the cosine and sine of κ times each separation.
    waves: Array2<(f64, f64)>,
    /// For each radial node, its octave beyond the band's edge.
    octaves: Vec<Option<usize>>,
    kappa: [Vec<f32>; 2],
    /// Times a displacement, this passes 1 where the displacement's ripple outruns the nodes.
    coarseness: [Vec<f32>; 2],
    fresnel_coarseness: Vec<f32>,
    /// The share of each component that is sensed on the downlink rather than on a guide star.
    from_downlink: Vec<f32>,
}

/// Spectra times d²κ times the mask, for unit strength.
#[derive(Clone, Copy, Default)]
struct Node {
    spectrum: f64,
    /// The share of `spectrum` that the radial integral counted as uncorrected.
    taper: f64,
    aliasing: [f64; OCTAVES],
    noise: f64,
    /// Turns power here into piston-free variance under the pupil weight.
    piston_free: f64,
    /// Turns power here into the variance of a fitted slope, over κ².
    plane: f64,
    from_downlink: f64,
}

/// What the layers of one path give.
#[derive(Default)]
pub(super) struct BandSums {
    /// Piston-free variances: a (negative) part of fitting, then tracking, aliasing and noise.
    pub terms_rad2: [f64; 4],
    /// Covariance of the error in the fitted slope, in (rad/m)².
    pub slope_error: [[f64; 2]; 2],
}

impl Band {
    pub fn new(
        spectral: &SpectralModel,
        edge: f64,
        weight: &PupilWeight,
        pupil: &Pupil,
        radial: &Radial,
    ) -> Self {
        let aperture_m = spectral.terminal.aperture_m;
        let rule = axis_rule(edge, aperture_m);
        let axis: Vec<f64> = rule.iter().map(|node| node.0).collect();
        let count = axis.len();
        let aliases = spectral
            .terminal
            .aliasing
            .then(|| Aliases::new(spectral, edge));
        let mut nodes = Array2::<Node>::default((count, count));
        for (y, x) in (0..count).flat_map(|y| (0..=y).map(move |x| (y, x))) {
            // Twice the area, for the half plane that is not stored.
            let area = 2.0 * rule[x].1 * rule[y].1;
            let mut node = Node::new(spectral, [axis[x], axis[y]], area, aliases.as_ref());
            let kappa = axis[x].hypot(axis[y]);
            if spectral.mask == Mask::Plane {
                node.plane = plane_response(kappa, &spectral.terminal).powi(2);
                node.piston_free =
                    node.plane * kappa * kappa * 0.5 * weight.mean_square_radius_m2();
            } else {
                node.taper = taper(kappa, edge);
                node.piston_free = radial.interpolate(&radial.piston_free, kappa);
            }
            nodes[[y, x]] = node;
            nodes[[x, y]] = node;
        }
        let over_half_plane = |value: &dyn Fn(f64, f64) -> f64| {
            let mut values = Vec::with_capacity(2 * nodes.len());
            for sign in [1.0, -1.0] {
                for &y in &axis {
                    values.extend(axis.iter().map(|&x| value(sign * x, y)));
                }
            }
            padded(values.into_iter())
        };
        let coarseness = |kappa: f64| 1.0 / (8.0 / kappa.abs() + 2.0 * aperture_m);
        let waves = Array2::from_shape_fn((count, pupil.across), |(node, pixels)| {
            let phase = axis[node] * pixels as f64 * pupil.pixel_m;
            (phase.cos(), phase.sin())
        });
        Self {
            waves,
            octaves: radial
                .kappa
                .iter()
                .map(|kappa| octave((kappa / edge).powi(2)))
                .collect(),
            kappa: [over_half_plane(&|x, _| x), over_half_plane(&|_, y| y)],
            coarseness: [
                over_half_plane(&|x, _| coarseness(x)),
                over_half_plane(&|_, y| coarseness(y)),
            ],
            fresnel_coarseness: over_half_plane(&|x, y| {
                fresnel_coarseness((x * x + y * y).sqrt(), aperture_m, radial.log_step())
            }),
            from_downlink: padded(nodes.iter().chain(&nodes).map(|node| node.from_downlink)),
            nodes,
        }
    }

    /// The mean of `phase_share` over each octave beyond the band, weighted by the spectrum.
    pub fn aliased_phase_shares(&self, radial: &Radial, phase_share: &[f64]) -> [f64; OCTAVES] {
        let mut sums = [(0.0, f64::MIN_POSITIVE); OCTAVES];
        for ((octave, power), share) in self.octaves.iter().zip(&radial.spectrum).zip(phase_share) {
            if let Some(octave) = *octave {
                sums[octave] = (sums[octave].0 + power * share, sums[octave].1 + power);
            }
        }
        sums.map(|(phase, all)| phase / all)
    }

    /// The residual power at each node, by side, κy and κx, and its totals.
    pub fn residual(
        &self,
        spectral: &SpectralModel,
        layers: &[UnitLayer],
        strength: f64,
        aliased_phase_shares: [f64; OCTAVES],
    ) -> (Array3<f64>, BandSums) {
        let [phase, tracking, sensed] = pulp::Arch::new().dispatch(LayerSums {
            band: self,
            spectral,
            layers,
        });
        let mut sums = BandSums::default();
        let mut power = Array3::zeros((2, self.nodes.nrows(), self.nodes.ncols()));
        let nodes = self.nodes.as_slice().expect("the array is stored by rows");
        let flat_power = power.as_slice_mut().expect("the array is stored by rows");
        for (index, node) in nodes.iter().chain(nodes).enumerate() {
            let aliased: f64 = node
                .aliasing
                .iter()
                .zip(aliased_phase_shares)
                .map(|(a, share)| a * share)
                .sum();
            let terms = [
                -strength * node.spectrum * node.taper * f64::from(phase[index]),
                strength * node.spectrum * f64::from(tracking[index]),
                strength * aliased * f64::from(sensed[index]),
                node.noise,
            ];
            let total: f64 = terms.iter().sum();
            for (sum, term) in sums.terms_rad2.iter_mut().zip(terms) {
                *sum += term * node.piston_free;
            }
            if spectral.mask == Mask::Plane {
                let kappa = [
                    f64::from(self.kappa[0][index]),
                    f64::from(self.kappa[1][index]),
                ];
                for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    sums.slope_error[i][j] += total * node.plane * kappa[i] * kappa[j];
                }
            }
            flat_power[index] = total;
        }
        (power, sums)
    }

    /// Adds 2 Σ power (1 − cos κ·s) to the structure function at every separation s.
    pub fn add_structure(&self, power: &Array3<f64>, structure: &mut BySeparation<f64>) {
        let across = self.waves.ncols();
        let waves: Vec<&[(f64, f64)]> = self.waves.rows().into_iter().map(contiguous).collect();
        // cos κ·s = cos κx x cos κy y − sin κx x sin κy y: the two products are kept apart.
        let mut products = Array2::from_elem((across, across), (0.0, 0.0));
        let mut along_x = vec![(0.0, 0.0); across];
        for (row, waves_y) in waves.iter().enumerate() {
            along_x.fill((0.0, 0.0));
            for (column, waves_x) in waves.iter().enumerate() {
                let right = power[[0, row, column]];
                let left = power[[1, row, column]];
                add_scaled(&mut along_x, waves_x, (right + left, right - left));
            }
            for (sums, &wave_y) in products.rows_mut().into_iter().zip(*waves_y) {
                let sums = sums.into_slice().expect("the array is stored by rows");
                add_scaled(sums, &along_x, wave_y);
            }
        }
        structure.add(|x, y| {
            let (cosines, sines) = products[[y.unsigned_abs(), x.unsigned_abs()]];
            let covariance = cosines - (x * y).signum() as f64 * sines;
            2.0 * (products[[0, 0]].0 - covariance)
        });
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [(f64, f64)], values: &[(f64, f64)], by: (f64, f64)) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum = (sum.0 + by.0 * value.0, sum.1 + by.1 * value.1);
    }
}

/// Even panels that resolve ripples of three apertures, then halving ones towards the origin.
fn axis_rule(edge: f64, aperture_m: f64) -> Vec<(f64, f64)> {
    let panels = ((edge * aperture_m / 3.3).ceil() as usize).max(4);
    let even = quadrature::even_edges(0.0, edge, panels);
    let halving = (0..=6).rev().map(|level| even[1] / f64::from(1 << level));
    let mut rule = quadrature::panels(&std::iter::once(0.0).chain(halving).collect::<Vec<_>>(), 4);
    rule.extend(quadrature::panels(&even[1..], 6));
    rule
}

impl Node {
    fn new(
        spectral: &SpectralModel,
        [x, y]: [f64; 2],
        area: f64,
        aliases: Option<&Aliases>,
    ) -> Self {
        let (terminal, kappa) = (&spectral.terminal, x.hypot(y));
        let u = 0.5 * kappa * terminal.aperture_m;
        let masked = area
            * if spectral.mask == Mask::Tilt {
                1.0 - beyond_tilt(u)
            } else {
                1.0
            };
        let sinc =
            |kappa: f64| (0.5 * kappa * terminal.pitch_m).sin() / (0.5 * kappa * terminal.pitch_m);
        let guide_star = terminal.correction == Correction::LaserGuideStar;
        Self {
            spectrum: masked * spectral.phase_spectrum(kappa),
            aliasing: aliases.map_or([0.0; OCTAVES], |aliases| {
                aliases.at(x, y).map(|power| masked * power)
            }),
            noise: masked * terminal.noise_rad2 / (2.0 * PI * kappa * sinc(x) * sinc(y)).powi(2),
            from_downlink: if guide_star { up_to_focus(u) } else { 1.0 },
            ..Self::default()
        }
    }
}

/// At each node, the means over the layers of the phase, of the part of it that the corrector
/// misses, and of the squared response of the sensor's exposure.
struct LayerSums<'a> {
    band: &'a Band,
    spectral: &'a SpectralModel,
    layers: &'a [UnitLayer],
}

impl WithSimd for LayerSums<'_> {
    type Output = [Vec<f32>; 3];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let band = self.band;
        let guide_star = self.spectral.terminal.correction == Correction::LaserGuideStar;
        let mut sums: Self::Output = std::array::from_fn(|_| vec![0.0; band.from_downlink.len()]);
        for index in 0..band.from_downlink.len() / S::F32_LANES {
            let kappa = [
                load(simd, &band.kappa[0], index),
                load(simd, &band.kappa[1], index),
            ];
            let coarseness = [
                load(simd, &band.coarseness[0], index),
                load(simd, &band.coarseness[1], index),
            ];
            let fresnel_coarseness = load(simd, &band.fresnel_coarseness, index);
            let from_downlink = load(simd, &band.from_downlink, index);
            let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
            let (mut phase, mut tracking, mut sensed) = (zero, zero, zero);
            for layer in self.layers {
                let response =
                    (kappa[0] * layer.half_smear_m[0] + kappa[1] * layer.half_smear_m[1]).sinc();
                let mut mismatch = shifted(kappa, coarseness, layer.shift_m);
                if guide_star {
                    let on_guide_star = shifted(kappa, coarseness, layer.lag_shift_m);
                    mismatch =
                        (mismatch - on_guide_star).multiply_add(from_downlink, on_guide_star);
                }
                let mut share = one.all(layer.share);
                sensed = response.squared().multiply_add(share, sensed);
                if self.spectral.diffractive {
                    let kappa_squared = kappa[0].squared() + kappa[1].squared();
                    share =
                        share * (one - layer.amplitude_share(kappa_squared, fresnel_coarseness));
                }
                phase = phase + share;
                // 1 − 2b cos a + b², in a form that keeps its digits at small κ.
                tracking = ((one - response).squared() + response * mismatch * 4.0)
                    .multiply_add(share, tracking);
            }
            S::as_mut_simd_f32s(&mut sums[0]).0[index] = phase.1;
            S::as_mut_simd_f32s(&mut sums[1]).0[index] = tracking.1;
            S::as_mut_simd_f32s(&mut sums[2]).0[index] = sensed.1;
        }
        sums
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32], index: usize) -> Lanes<S> {
    Lanes(simd, S::as_simd_f32s(values).0[index])
}

/// sin²(κ·shift/2).
#[inline(always)]
fn shifted<S: Simd>(kappa: [Lanes<S>; 2], coarseness: [Lanes<S>; 2], [x, y]: [f32; 2]) -> Lanes<S> {
    (kappa[0] * x + kappa[1] * y)
        .faded_haversine((coarseness[0] * x).squared() + (coarseness[1] * y).squared())
}
