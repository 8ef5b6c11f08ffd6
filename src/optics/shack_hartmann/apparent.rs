//! The r0 that a monitor reports if it takes all of its slopes for turbulence at the pupil.

use ndarray::{Array1, Array2};

use super::nnls::non_negative_least_squares;
use super::weighting::weightings;
use crate::physics::{Layer, Profile, Ray, Response, Wavelength, integrals};

/// Sub-apertures along a side of the square that stands for the pupil.
const ACROSS: usize = 5;

/// What a fit of one layer at the ground, and of noise, makes of the slopes that weak theory expects.
///
/// Dispersion takes each colour through a raised layer at another place, so their slopes average
/// out as their speckles do, and the fit misses that layer. Like the weighting functions, it leaves
/// out the centroid's motion as the colours of a dispersed spot flicker, so it is an upper bound.
pub(crate) fn apparent_r0_m(
    response: &Response,
    profile: &Profile,
    ray: &Ray,
    wavelength: Wavelength,
) -> f64 {
    let functions = |layers: &[Layer]| {
        weightings(
            response,
            layers,
            |layer| ray.crossing(layer.height_m),
            ACROSS - 1,
        )
    };
    let mut expected = Array2::<f64>::zeros((ACROSS, ACROSS));
    for (layer, weighting) in profile.layers().iter().zip(functions(profile.layers())) {
        expected.scaled_add(
            layer.cn2dh * ray.crossing(layer.height_m).secant,
            &weighting.slope,
        );
    }
    let ground = functions(&[Layer::new(0.0, 0.0)]).remove(0).slope;

    // Each baseline is weighted as in the reduction: by its number of pairs, and against its size.
    let baselines: Vec<(usize, usize)> = ndarray::indices(expected.dim())
        .into_iter()
        .skip(1)
        .collect();
    let weight = |&(x, y): &(usize, usize)| {
        let diagonals = if x > 0 && y > 0 { 2 } else { 1 };
        (((ACROSS - x) * (ACROSS - y) * diagonals) as f64).sqrt()
    };
    let weights: Array1<f64> = baselines.iter().map(weight).collect();
    let responses = Array2::from_shape_fn((baselines.len(), 2), |(row, term)| {
        let [layer, noise] = [ground[baselines[row]], 2.0];
        weights[row] * if term == 0 { layer } else { noise } / expected[baselines[row]]
    });
    integrals::r0_m(
        non_negative_least_squares(&responses, &weights)[0],
        wavelength,
    )
}
