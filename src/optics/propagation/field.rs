//! A sampled optical field, and what can be measured of it.

use std::f32::consts::PI;

use ndarray::{Array2, ArrayView2};
use rustfft::num_complex::Complex32;

use super::Grid;
use super::arrays::RowMajor;
use crate::error::{Error, OutOfRange, Result};
use crate::physics::Wavelength;

/// The complex amplitude of monochromatic light across a plane (eq. 3.20).
#[derive(Clone, Debug, PartialEq)]
pub struct WaveField {
    pub(super) grid: Grid,
    pub(super) wavelength: Wavelength,
    pub(super) values: Array2<Complex32>,
}

/// A zero of the field, around which the phase winds by a whole turn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BranchPoint {
    /// Its x and y, to within half a pixel.
    pub position_m: [f64; 2],
    /// Whether the phase rises on the way round from x to y.
    pub positive: bool,
}

impl WaveField {
    /// A plane wave of unit intensity.
    pub fn plane_wave(grid: Grid, wavelength: Wavelength) -> Self {
        Self {
            grid,
            wavelength,
            values: Array2::ones(grid.shape()),
        }
    }

    /// A collimated Gaussian beam of unit peak intensity and 1/e² radius `waist_m` (eq. 3.21).
    pub fn gaussian_beam(grid: Grid, wavelength: Wavelength, waist_m: f64) -> Result<Self> {
        OutOfRange::positive("waist_m", waist_m)?;
        // The far wings are cut, because arithmetic on subnormal numbers is very slow.
        let amplitude = |exponent: f64| {
            if exponent < 25.0 {
                (-exponent).exp() as f32
            } else {
                0.0
            }
        };
        let values = grid.sample(|x, y| amplitude((x * x + y * y) / waist_m.powi(2)).into());
        Ok(Self {
            grid,
            wavelength,
            values,
        })
    }

    /// Any field, from its values row by row.
    pub fn from_values(grid: Grid, wavelength: Wavelength, values: Vec<Complex32>) -> Result<Self> {
        let count = values.len();
        let values = Array2::from_shape_vec(grid.shape(), values).map_err(|_| {
            Error::settings(format!(
                "the grid has {} points, but the field has {count} values",
                grid.len()
            ))
        })?;
        Ok(Self {
            grid,
            wavelength,
            values,
        })
    }

    /// Where the field is sampled.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The complex amplitude, indexed `[y, x]`.
    pub fn array(&self) -> ArrayView2<'_, Complex32> {
        self.values.view()
    }

    /// The complex amplitude, row by row.
    pub fn values(&self) -> &[Complex32] {
        self.values.flat()
    }

    /// The intensity, row by row.
    pub fn intensity(&self) -> impl Iterator<Item = f64> {
        self.values()
            .iter()
            .map(|value| f64::from(value.norm_sqr()))
    }

    /// The phase from −π to π, row by row.
    pub fn phase_rad(&self) -> impl Iterator<Item = f64> {
        self.values().iter().map(|value| f64::from(value.arg()))
    }

    /// The integral of the intensity, in units of intensity × m².
    pub fn power(&self) -> f64 {
        self.intensity().sum::<f64>() * self.grid.pixel_m().powi(2)
    }

    /// The field behind a circular aperture on the axis.
    pub fn through_aperture(mut self, diameter_m: f64) -> Self {
        for ((row, column), value) in self.values.indexed_iter_mut() {
            let [x, y] = [column, row].map(|index| self.grid.position_m(index));
            if 4.0 * (x * x + y * y) > diameter_m * diameter_m {
                *value = Complex32::ZERO;
            }
        }
        self
    }

    fn weighted_mean(&self, of: impl Fn(f64, f64) -> f64) -> f64 {
        let sum: f64 = self
            .intensity()
            .zip(self.grid.sample(of).flat())
            .map(|(weight, value)| weight * value)
            .sum();
        sum / self.intensity().sum::<f64>()
    }

    /// The x and y of the centre of the intensity.
    pub fn centroid_m(&self) -> [f64; 2] {
        [self.weighted_mean(|x, _| x), self.weighted_mean(|_, y| y)]
    }

    /// The second-moment radius about the centroid: the 1/e² radius, for a Gaussian beam.
    pub fn beam_radius_m(&self) -> f64 {
        let [x0, y0] = self.centroid_m();
        (2.0 * self.weighted_mean(|x, y| (x - x0).powi(2) + (y - y0).powi(2))).sqrt()
    }

    /// Every square of four neighbouring points around which the phase winds (Fried 1998).
    pub fn branch_points(&self) -> Vec<BranchPoint> {
        let half_m = self.grid.pixel_m() / 2.0;
        let mut found = Vec::new();
        for (row, column) in ndarray::indices((self.grid.points() - 1, self.grid.points() - 1)) {
            let corners = [(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)]
                .map(|(up, right)| self.values[[row + up, column + right]]);
            let winding: f32 = corners
                .windows(2)
                .map(|step| (step[1] * step[0].conj()).arg())
                .sum();
            if winding.abs() > PI {
                found.push(BranchPoint {
                    position_m: [column, row].map(|index| self.grid.position_m(index) + half_m),
                    positive: winding > 0.0,
                });
            }
        }
        found
    }
}
