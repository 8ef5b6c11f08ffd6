//! How much of each spatial frequency of a layer reaches an instrument, on a rectangular grid.
//!
//! Fringes too fine for the grid are faded to their mean, which is all that an integral keeps.

use ndarray::{Array1, Array2, Axis, Zip};

use super::Response;
use crate::physics::{Crossing, Wavelength};

/// A band is summed in this many slices. Four times as many move an index by under 0.2%.
const SLICES: usize = 24;

/// A node of a quadrature rule along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frequency {
    pub kappa_rad_m: f64,
    /// The distance to the neighbouring nodes.
    pub spacing_rad_m: f64,
}

/// sinc²(κL/2): the power left after averaging over a length, of an aperture or of a drift.
pub(crate) fn smear_filter(length_m: f64, at: Frequency) -> f64 {
    let half_phase = 0.5 * at.kappa_rad_m * length_m;
    if half_phase.abs() < 1e-6 {
        return 1.0;
    }
    let resolved = resolved(0.5 * at.spacing_rad_m * length_m);
    (resolved * half_phase.sin().powi(2) + 0.5 * (1.0 - resolved)) / half_phase.powi(2)
}

/// From 1 to 0, as the phase of a sin² advances by more than a radian from node to node.
fn resolved(step_rad: f64) -> f64 {
    (-step_rad.powi(4)).exp()
}

impl Response {
    /// |Σ w k sin(zκ²/2k) exp(i κy d)|² at each [x, y], in m⁻²: what diffraction puts into the flux.
    pub(crate) fn flux_filter(
        &self,
        crossing: Crossing,
        x: &[Frequency],
        y: &[Frequency],
    ) -> Array2<f64> {
        self.band_sums(crossing, x, y, Wavelength::wavenumber_rad_m)
            .of_sines
    }

    /// |Σ w cos(zκ²/2k) exp(i κy d)|² at each [x, y]: the share that it leaves in the slopes.
    pub(crate) fn slope_filter(
        &self,
        crossing: Crossing,
        x: &[Frequency],
        y: &[Frequency],
    ) -> Array2<f64> {
        self.band_sums(crossing, x, y, |_| 1.0).of_cosines
    }

    /// The Fresnel phase is a part in κx plus a part in κy, so by the addition theorems each sum
    /// over colours is a product of matrices.
    fn band_sums(
        &self,
        crossing: Crossing,
        x: &[Frequency],
        y: &[Frequency],
        gain: fn(Wavelength) -> f64,
    ) -> BandSums {
        let colours = self.band.colours(SLICES);
        let centre = self.band.centre();
        let slices = colours.len() as f64;
        let fresnel = |axis: &[Frequency]| {
            let phase = Array2::from_shape_fn((axis.len(), colours.len()), |(node, colour)| {
                let wavenumber = colours[colour].wavenumber_rad_m();
                0.5 * crossing.distance_m * axis[node].kappa_rad_m.powi(2) / wavenumber
            });
            (phase.mapv(f64::sin), phase.mapv(f64::cos))
        };
        let (sin_x, cos_x) = fresnel(x);
        let (sin_y, cos_y) = fresnel(y);

        // Each slice is spread evenly between the offsets of its edges. As a single offset it would
        // come back into step with the others near the horizon, where they lie metres apart.
        let edges_m: Vec<f64> = (0..=colours.len())
            .map(|edge| crossing.offset_m(self.band.at(edge as f64 / slices), centre))
            .collect();
        let shifted = |part: fn(f64) -> f64| {
            Array2::from_shape_fn(sin_y.dim(), |(node, colour)| {
                let [from, to] =
                    [colour, colour + 1].map(|edge| y[node].kappa_rad_m * edges_m[edge]);
                let half = 0.5 * (to - from);
                let spread = if half == 0.0 { 1.0 } else { half.sin() / half };
                gain(colours[colour]) / slices * spread * part(from.midpoint(to))
            })
        };
        let mut of_sines = Array2::<f64>::zeros((x.len(), y.len()));
        let mut of_cosines = of_sines.clone();
        let real_and_imaginary: [fn(f64) -> f64; 2] = [f64::cos, f64::sin];
        let is_dispersed = edges_m[0] != 0.0;
        for &part in &real_and_imaginary[..1 + usize::from(is_dispersed)] {
            let weight = shifted(part);
            let sin_y = (&sin_y * &weight).reversed_axes();
            let cos_y = (&cos_y * &weight).reversed_axes();
            of_sines += &(sin_x.dot(&cos_y) + cos_x.dot(&sin_y)).pow2();
            of_cosines += &(cos_x.dot(&cos_y) - sin_x.dot(&sin_y)).pow2();
        }

        let fresnel_m2 = crossing.distance_m / centre.wavenumber_rad_m();
        let fringes = |axis: &[Frequency]| -> Array1<f64> {
            let step_rad = |at: &Frequency| fresnel_m2 * at.kappa_rad_m * at.spacing_rad_m;
            axis.iter().map(step_rad).map(resolved).collect()
        };
        Zip::from(&mut of_sines)
            .and(&mut of_cosines)
            .and_broadcast(&fringes(x).insert_axis(Axis(1)))
            .and_broadcast(&fringes(y))
            .for_each(|sines, cosines, in_x, in_y| {
                let evened = 0.5 * (1.0 - in_x * in_y) * (*cosines - *sines);
                *sines += evened;
                *cosines -= evened;
            });
        BandSums {
            of_sines,
            of_cosines,
        }
    }
}

/// Squared moduli of sums over the band, at each [x, y].
struct BandSums {
    of_sines: Array2<f64>,
    of_cosines: Array2<f64>,
}
