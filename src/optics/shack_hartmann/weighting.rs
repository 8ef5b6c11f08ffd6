//! What one layer adds to the slopes and intensities of square sub-apertures, with diffraction.
//!
//! In weak fluctuations a layer at distance z leaves a share cos²(zκ²/2k) of its spectrum in the
//! phase and puts the rest into the log-amplitude (Roddier 1981). The instrument's [`Response`]
//! sums both over its band.
//!
//! A dispersed spot's centroid also moves as its colours flicker. That is left out, which matters
//! once the colours cross a layer more than about a sub-aperture apart.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, Axis};

use crate::numeric::quadrature::panels;
use crate::physics::models::{Bufton, Spectrum};
use crate::physics::response::{Frequency, smear_filter};
use crate::physics::{Crossing, Layer, Response};

const ORDER: usize = 4;
/// The integrals stop at this many cycles per sub-aperture, beyond which lies under 0.1% of them.
const HIGHEST_CYCLES: f64 = 5.0;

/// Variances of the difference between two sub-apertures, for unit ∫Cn² dz. They are indexed by
/// the columns and then the rows between the two.
pub(super) struct Weighting {
    /// Of the slope along the columns' direction, in rad².
    pub slope: Array2<f64>,
    /// Of the flux over its mean.
    pub flux: Array2<f64>,
}

/// The weighting functions of `layers`, each where `crossing` says, for separations up to `reach`.
///
/// The directions of the wind and of the dispersion on the detector are unknown. The fit pools
/// columns with rows, so each function is the mean of the two ways round.
pub(super) fn weightings(
    response: &Response,
    layers: &[Layer],
    crossing: impl Fn(&Layer) -> Crossing,
    reach: usize,
) -> Vec<Weighting> {
    // Panels grow from zero frequency until they span half a cycle of the widest baseline.
    let (mut edges, widest) = (vec![0.0, 1e-3], 0.5 / reach.max(6) as f64);
    while let Some(&last) = edges.last().filter(|&&last| last < HIGHEST_CYCLES) {
        edges.push(
            last + f64::min(
                last * if last < 0.02 { 2.0 } else { 0.25 },
                widest * last.max(1.0),
            ),
        );
    }
    let side_m = response.subaperture_m();
    let edges_rad_m: Vec<f64> = edges.iter().map(|cycles| cycles * TAU / side_m).collect();
    let nodes = panels(&edges_rad_m, ORDER);
    let frequency = |node: usize| Frequency {
        kappa_rad_m: nodes[node].0,
        spacing_rad_m: (edges_rad_m[node / ORDER + 1] - edges_rad_m[node / ORDER]) / ORDER as f64,
    };
    let frequencies: Vec<Frequency> = (0..nodes.len()).map(frequency).collect();
    let smear = |length_m: f64| -> Array1<f64> {
        frequencies
            .iter()
            .map(|&at| smear_filter(length_m, at))
            .collect()
    };
    let aperture = smear(side_m) * nodes.iter().map(|node| node.1).collect::<Array1<f64>>();
    let kappa_squared: Array1<f64> = nodes.iter().map(|node| node.0 * node.0).collect();
    // The spectrum of the path length through the aperture, over all four quadrants.
    let spectrum = Array2::from_shape_fn((nodes.len(), nodes.len()), |(x, y)| {
        4.0 * TAU
            * Spectrum::CONSTANT
            * aperture[x]
            * aperture[y]
            * (kappa_squared[x] + kappa_squared[y]).powf(-11.0 / 6.0)
    });
    let cosines = Array2::from_shape_fn((reach + 1, nodes.len()), |(separation, node)| {
        (nodes[node].0 * side_m * separation as f64).cos()
    });
    // 2 Σ power (1 − cos κ·s) at each separation s.
    let structure_function = |power: Array2<f64>| {
        let covariance = cosines.dot(&power).dot(&cosines.t());
        2.0 * (covariance[[0, 0]] - &covariance)
    };

    let weighting = |layer: &Layer| {
        let wind_m_s = layer
            .wind_speed_m_s
            .unwrap_or_else(|| Bufton::STANDARD.speed_m_s(layer.height_m));
        let exposure = smear(wind_m_s * response.exposure_s()).insert_axis(Axis(1));
        let seen = |filter: Array2<f64>| {
            let power = filter * &exposure * &spectrum;
            (&power + &power.t()) / 2.0
        };
        let crossing = crossing(layer);
        let phase = seen(response.slope_filter(crossing, &frequencies, &frequencies));
        let log_amplitude = seen(response.flux_filter(crossing, &frequencies, &frequencies));
        Weighting {
            slope: structure_function(phase * kappa_squared.view().insert_axis(Axis(1))),
            flux: structure_function(4.0 * log_amplitude),
        }
    };
    layers.iter().map(weighting).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::{Ray, Wavelength};
    use crate::testing::assert_close;

    #[test]
    fn the_weighting_functions_match_a_plain_integration() {
        // The same integrals by the midpoint rule on 6000² points, in NumPy: 1280 nm, 4.7 cm.
        let response = Response::new(0.047, Wavelength::from_nm(1280.0).unwrap()).unwrap();
        let layers = [0.0, 4e3, 1e5].map(|height_m| Layer::new(height_m, 0.0));
        let zenith = Ray::flat(0.0, 1.0).unwrap();
        let found = weightings(
            &response,
            &layers,
            |layer| zenith.crossing(layer.height_m),
            5,
        );
        let expected = [
            [5.1836, 6.8166, 0.0],
            [2.7821, 5.0671, 1.7459e11],
            [2.5861, 3.3858, 1.3250e12],
        ];
        for (layer, [along, across, flux]) in found.iter().zip(expected) {
            assert_close(layer.slope[[1, 0]], along, 5e-3);
            assert_close(layer.slope[[1, 4]], across, 5e-3);
            assert_close(layer.flux[[2, 1]], flux, 5e-3);
        }
    }
}
