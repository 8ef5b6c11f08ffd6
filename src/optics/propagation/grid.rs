//! The square grid on which fields and screens are sampled.

use ndarray::Array2;

use super::fft::TILE;
use crate::error::{OutOfRange, Result};

/// The most points along a side. A field of this size takes 134 MB.
pub(super) const MAX_POINTS: usize = 4096;

/// A square grid. Arrays on it are indexed `[y, x]`, with the optical axis at index `points / 2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    points: usize,
    pixel_m: f64,
}

/// What the user fixes of a grid. The sampling conditions choose the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GridRequest {
    /// Points along a side: a multiple of 8, from 32 to 4096.
    pub points: Option<usize>,
    /// The distance between neighbouring points.
    pub pixel_m: Option<f64>,
}

impl Grid {
    /// A grid of `points` × `points`: a multiple of 8, from 32 to 4096.
    pub fn new(points: usize, pixel_m: f64) -> Result<Self> {
        OutOfRange::check(
            "the number of grid points",
            points as f64,
            (32..=MAX_POINTS).contains(&points) && points.is_multiple_of(TILE),
            "a multiple of 8 from 32 to 4096",
        )?;
        Ok(Self {
            points,
            pixel_m: OutOfRange::positive("the grid's pixel", pixel_m)?,
        })
    }

    /// Points along a side.
    pub fn points(self) -> usize {
        self.points
    }

    /// The distance between neighbouring points.
    pub fn pixel_m(self) -> f64 {
        self.pixel_m
    }

    /// The length of a side.
    pub fn width_m(self) -> f64 {
        self.points as f64 * self.pixel_m
    }

    /// The distance of a row or column from the optical axis.
    pub fn position_m(self, index: usize) -> f64 {
        (index as f64 - (self.points / 2) as f64) * self.pixel_m
    }

    /// The value of `at(x, y)` at every point.
    pub(super) fn sample<T>(self, at: impl Fn(f64, f64) -> T) -> Array2<T> {
        Array2::from_shape_fn(self.shape(), |(row, column)| {
            at(self.position_m(column), self.position_m(row))
        })
    }

    pub(super) fn shape(self) -> (usize, usize) {
        (self.points, self.points)
    }

    pub(super) fn len(self) -> usize {
        self.points * self.points
    }
}

impl From<Grid> for GridRequest {
    fn from(grid: Grid) -> Self {
        Self {
            points: Some(grid.points),
            pixel_m: Some(grid.pixel_m),
        }
    }
}
