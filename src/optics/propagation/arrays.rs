//! The arrays of wave optics are stored row by row, so that hot kernels can take them as slices.

use ndarray::{ArrayRef2, ArrayView2, s};

const ROW_BY_ROW: &str = "the array is stored row by row";

/// Slices of an array that was made here, and so has the standard layout.
pub(crate) trait RowMajor<T> {
    fn flat(&self) -> &[T];
    fn flat_mut(&mut self) -> &mut [T];
    fn line(&self, row: usize) -> &[T];
    fn line_mut(&mut self, row: usize) -> &mut [T];
}

impl<T> RowMajor<T> for ArrayRef2<T> {
    #[inline]
    fn flat(&self) -> &[T] {
        self.as_slice().expect(ROW_BY_ROW)
    }

    #[inline]
    fn flat_mut(&mut self) -> &mut [T] {
        self.as_slice_mut().expect(ROW_BY_ROW)
    }

    #[inline]
    fn line(&self, row: usize) -> &[T] {
        self.row(row).to_slice().expect(ROW_BY_ROW)
    }

    #[inline]
    fn line_mut(&mut self, row: usize) -> &mut [T] {
        self.row_mut(row).into_slice().expect(ROW_BY_ROW)
    }
}

/// The `side` × `side` part of an array that starts at column and row `corner`.
pub(crate) fn square<T>(
    array: &ArrayRef2<T>,
    [column, row]: [usize; 2],
    side: usize,
) -> ArrayView2<'_, T> {
    array.slice(s![row..row + side, column..column + side])
}
