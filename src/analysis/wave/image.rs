//! Square images of simulated light.

use ndarray::Array2;
use rayon::prelude::*;

use crate::error::Result;
use crate::optics::propagation::WaveField;
use crate::optics::propagation::arrays::square;

/// Values on a square grid, indexed `[y, x]`, whose origin is at index `side / 2`.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub values: Array2<f64>,
    /// The size of a pixel: in metres, unless [`Image::in_units_of`] has changed it.
    pub pixel: f64,
}

impl Image {
    pub fn intensity(field: &WaveField) -> Self {
        Self {
            values: field.array().mapv(|value| f64::from(value.norm_sqr())),
            pixel: field.grid().pixel_m(),
        }
    }

    pub fn phase(field: &WaveField) -> Self {
        Self {
            values: field.array().mapv(|value| f64::from(value.arg())),
            pixel: field.grid().pixel_m(),
        }
    }

    /// The intensity of fields 0 to `count`, added in that order.
    pub fn long_exposure(
        count: u64,
        field: impl Fn(u64) -> Result<WaveField> + Sync,
    ) -> Result<Self> {
        let mut sum = Self::intensity(&field(0)?);
        let later: Result<Vec<_>> = (1..count).into_par_iter().map(&field).collect();
        for field in later? {
            sum.values += &Self::intensity(&field).values;
        }
        Ok(sum)
    }

    /// The central `side` × `side` points.
    pub fn middle(self, side: usize) -> Self {
        let side = side.min(self.values.nrows());
        let start = self.values.nrows() / 2 - side / 2;
        Self {
            values: square(&self.values, [start; 2], side).to_owned(),
            ..self
        }
    }

    /// Positions in multiples of `unit`.
    pub fn in_units_of(self, unit: f64) -> Self {
        Self {
            pixel: self.pixel / unit,
            ..self
        }
    }

    pub fn peak(&self) -> f64 {
        self.values.iter().copied().fold(0.0, f64::max)
    }
}
