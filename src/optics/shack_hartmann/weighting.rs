//! What one layer adds to the slopes and intensities of square sub-apertures, with diffraction.
//!
//! In weak fluctuations a layer at distance z leaves a share cos²(zκ²/2k) of its spectrum in the
//! phase and puts the rest into the log-amplitude (Roddier 1981).

use std::f64::consts::{PI, TAU};

use ndarray::{Array2, Zip};

use crate::numeric::quadrature::panels;
use crate::optics::propagation::kernels::phasor;
use crate::physics::Wavelength;
use crate::physics::models::Spectrum;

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

/// The weighting functions of layers at `distances_m`, for separations up to `reach`.
pub(super) fn weightings(
    wavelength: Wavelength,
    subaperture_m: f64,
    distances_m: &[f64],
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
    let nodes = panels(&edges, 4);
    let panel_width = |node: usize| edges[node / 4 + 1] - edges[node / 4];
    let aperture: Vec<f64> = nodes
        .iter()
        .map(|(u, weight)| weight * ((PI * u).sin() / (PI * u)).powi(2))
        .collect();
    let kappa = TAU / subaperture_m;
    let scale = 4.0 * TAU * Spectrum::CONSTANT * kappa.powf(-5.0 / 3.0);
    let squared = |x: usize, y: usize| nodes[x].0.powi(2) + nodes[y].0.powi(2);
    let spectrum = Array2::from_shape_fn((nodes.len(), nodes.len()), |(x, y)| {
        scale * aperture[x] * aperture[y] * squared(x, y).powf(-11.0 / 6.0)
    });
    let cosines = Array2::from_shape_fn((reach + 1, nodes.len()), |(separation, node)| {
        (TAU * nodes[node].0 * separation as f64).cos()
    });
    // 2 Σ power (1 − cos κ·s) at each separation s.
    let structure_function = |power: Array2<f64>| {
        let covariance = cosines.dot(&power).dot(&cosines.t());
        2.0 * (covariance[[0, 0]] - &covariance)
    };

    let layer = |distance_m: &f64| {
        let rate = TAU * wavelength.m() * distance_m / subaperture_m.powi(2);
        // Where a panel cannot follow the Fresnel fringes, they are faded to their mean.
        let fade: Vec<f64> = (0..nodes.len())
            .map(|i| (-(rate * nodes[i].0 * panel_width(i) / 4.0).powi(4)).exp())
            .collect();
        let in_amplitude = Array2::from_shape_fn(spectrum.dim(), |(x, y)| {
            let fade = fade[x] * fade[y];
            let sin = f64::from(phasor((rate * squared(x, y) / 2.0) as f32).im);
            fade * sin * sin + (1.0 - fade) / 2.0
        });
        let slope =
            Zip::indexed(&spectrum)
                .and(&in_amplitude)
                .map_collect(|(x, _), power, share| {
                    power * (1.0 - share) * (kappa * nodes[x].0).powi(2)
                });
        let flux = in_amplitude * &spectrum * (4.0 * wavelength.wavenumber_rad_m().powi(2));
        Weighting {
            slope: structure_function(slope),
            flux: structure_function(flux),
        }
    };
    distances_m.iter().map(layer).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_weighting_functions_match_a_plain_integration() {
        // The same integrals by the midpoint rule on 6000² points, in NumPy: 1280 nm, 4.7 cm.
        let found = weightings(
            Wavelength::from_nm(1280.0).unwrap(),
            0.047,
            &[0.0, 4e3, 1e5],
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
