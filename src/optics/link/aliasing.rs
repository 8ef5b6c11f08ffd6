//! Aliasing in the wavefront sensor.

use super::spectral_model::SpectralModel;

/// Aliased power is kept apart by the octave that it came from, for the diffractive model.
pub(super) const OCTAVES: usize = 4;

/// Which octave beyond the band's edge a frequency lies in, from its square in units of the edge.
pub(super) fn octave(squared: f64) -> Option<usize> {
    [1.0, 4.0, 16.0, 64.0]
        .iter()
        .rposition(|&from| squared >= from)
}

/// What a Shack-Hartmann sensor with a least-squares reconstructor folds into the band.
pub(super) struct Aliases {
    edge: f64,
    /// The phase spectrum and its octave, at even steps of (κ/edge)².
    table: Vec<(f64, usize)>,
}

impl Aliases {
    const ORDERS: i32 = 5;
    const STEPS: f64 = 32.0;

    pub fn new(spectral: &SpectralModel, edge: f64) -> Self {
        let entries = 2 * (2 * Self::ORDERS + 1).pow(2) * Self::STEPS as i32 + 2;
        let entry = |index: i32| {
            let squared = (f64::from(index) / Self::STEPS).max(1.0);
            (
                spectral.phase_spectrum(edge * squared.sqrt()),
                octave(squared).unwrap_or(0),
            )
        };
        Self {
            edge,
            table: (0..entries).map(entry).collect(),
        }
    }

    /// The aliased spectrum for unit strength, by the octave that it came from.
    pub fn at(&self, kappa_x: f64, kappa_y: f64) -> [f64; OCTAVES] {
        let (x, y) = (kappa_x / self.edge, kappa_y / self.edge);
        // For each order along one axis: its square, and its part of the reconstructor's response.
        let orders = |along: f64, other: f64| -> [(f64, f64); 2 * Self::ORDERS as usize + 1] {
            std::array::from_fn(|index| {
                let shifted = along - 2.0 * f64::from(index as i32 - Self::ORDERS);
                (
                    Self::STEPS * shifted * shifted,
                    other * other * along / (shifted * (x * x + y * y)),
                )
            })
        };
        let (along_x, along_y) = (orders(x, y), orders(y, x));
        let mut power = [0.0; OCTAVES];
        for (m, (square_x, response_x)) in along_x.iter().enumerate() {
            for (n, (square_y, response_y)) in along_y.iter().enumerate() {
                if m == Self::ORDERS as usize && n == m {
                    continue;
                }
                let position = square_x + square_y;
                let index = position as u32;
                let ((below, octave), (above, _)) =
                    (self.table[index as usize], self.table[index as usize + 1]);
                let response = response_x + response_y;
                power[octave] +=
                    response * response * (below + (position - f64::from(index)) * (above - below));
            }
        }
        power
    }
}
