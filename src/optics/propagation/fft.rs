//! Two-dimensional Fourier transforms of square arrays.

use std::fmt;
use std::sync::Arc;

use ndarray::Array2;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::arrays::RowMajor;
use super::kernels::vectorised;

/// Arrays are transposed in tiles one cache line wide, so their side is a multiple of this.
pub(super) const TILE: usize = 8;

/// Unnormalised transforms. An image is indexed `[y, x]` and its spectrum `[kx, ky]`, which saves
/// a transposition each way.
#[derive(Clone)]
pub(crate) struct Fft2 {
    side: usize,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
}

impl fmt::Debug for Fft2 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fft2({})", self.side)
    }
}

impl Fft2 {
    pub(crate) fn new(side: usize) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            side,
            forward: planner.plan_fft_forward(side),
            inverse: planner.plan_fft_inverse(side),
        }
    }

    pub(crate) fn forward(&self, values: &mut Array2<Complex32>) {
        self.transform(&*self.forward, values);
    }

    pub(super) fn inverse(&self, values: &mut Array2<Complex32>) {
        self.transform(&*self.inverse, values);
    }

    fn transform(&self, rows: &dyn Fft<f32>, values: &mut Array2<Complex32>) {
        rows.process(values.flat_mut());
        transpose(values);
        rows.process(values.flat_mut());
    }

    /// Multiplies the spectrum by `gain(kx) × gain(ky)`. Each row goes there and back while it is
    /// still in the cache.
    pub(super) fn filter(&self, values: &mut Array2<Complex32>, gain: &[Complex32]) {
        let length = self
            .forward
            .get_inplace_scratch_len()
            .max(self.inverse.get_inplace_scratch_len());
        let mut scratch = vec![Complex32::ZERO; length];
        for _axis in 0..2 {
            for row in values.flat_mut().chunks_exact_mut(self.side) {
                self.forward.process_with_scratch(row, &mut scratch);
                vectorised(
                    #[inline(always)]
                    || {
                        for (value, gain) in row.iter_mut().zip(gain) {
                            *value *= *gain;
                        }
                    },
                );
                self.inverse.process_with_scratch(row, &mut scratch);
            }
            transpose(values);
        }
    }
}

/// The frequency at `index` of a transform, in cycles across the array.
pub(crate) fn cycles(index: usize, side: usize) -> f64 {
    if index < side / 2 {
        index as f64
    } else {
        index as f64 - side as f64
    }
}

type Tile = [[Complex32; TILE]; TILE];

/// Moves the values themselves, since the transforms need rows that are contiguous.
pub(super) fn transpose(array: &mut Array2<Complex32>) {
    #[inline(always)]
    fn load(values: &[Complex32], start: usize, side: usize) -> Tile {
        let mut tile = [[Complex32::ZERO; TILE]; TILE];
        for (row, line) in tile.iter_mut().enumerate() {
            line.copy_from_slice(&values[start + row * side..][..TILE]);
        }
        tile
    }
    #[inline(always)]
    fn store_turned(values: &mut [Complex32], start: usize, side: usize, tile: &Tile) {
        for row in 0..TILE {
            for (value, line) in values[start + row * side..][..TILE].iter_mut().zip(tile) {
                *value = line[row];
            }
        }
    }
    let side = array.nrows();
    let values = array.flat_mut();
    vectorised(
        #[inline(always)]
        || {
            for row in (0..side).step_by(TILE) {
                for column in (row..side).step_by(TILE) {
                    let (above, below) = (row * side + column, column * side + row);
                    let (upper, lower) = (load(values, above, side), load(values, below, side));
                    store_turned(values, below, side, &upper);
                    store_turned(values, above, side, &lower);
                }
            }
        },
    );
}
