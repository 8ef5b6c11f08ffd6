//! Reads, filters and sorts tables with polars, and hands columns over as plain vectors with NaN for null.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use polars::prelude::*;

use crate::error::{Error, Result};

/// Named columns of one length.
#[derive(Default)]
pub(crate) struct Frame(DataFrame);

/// A list column, flattened. A null list is an empty one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lists {
    ends: Vec<usize>,
    values: Vec<f64>,
}

impl Lists {
    /// Empty beyond the last row, so that a column that was not read is all null.
    pub(crate) fn get(&self, row: usize) -> &[f64] {
        let start = row
            .checked_sub(1)
            .and_then(|before| self.ends.get(before))
            .copied()
            .unwrap_or(0);
        self.ends
            .get(row)
            .map_or(&[], |&end| &self.values[start..end])
    }

    /// Divides each row's entries by that row's divisor.
    pub(super) fn divide_rows(&mut self, divisors: &[f64]) {
        let mut start = 0;
        for (&end, divisor) in self.ends.iter().zip(divisors) {
            self.values[start..end]
                .iter_mut()
                .for_each(|value| *value /= divisor);
            start = end;
        }
    }
}

impl From<PolarsError> for Error {
    fn from(error: PolarsError) -> Self {
        Self::data(format!("a table could not be processed: {error}"))
    }
}

impl Frame {
    /// Reads all rows, or a range of them.
    pub(crate) fn read(path: &Path, columns: &[&str], rows: Option<Range<usize>>) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::io(path, error))?;
        let frame = ParquetReader::new(file)
            .with_columns(Some(columns.iter().map(ToString::to_string).collect()))
            .with_slice(rows.map(|rows| (rows.start, rows.len())))
            // Callers read many slices at once.
            .read_parallel(ParallelStrategy::None)
            .finish();
        frame
            .map(Self)
            .map_err(|error| Error::from(error).in_file(path))
    }

    pub(crate) fn with_integers(self, name: &str, values: Vec<i64>) -> Result<Self> {
        self.with(Int64Chunked::from_vec(name.into(), values).into_column())
    }

    pub(crate) fn with_numbers(self, name: &str, values: Vec<f64>) -> Result<Self> {
        self.with(Float64Chunked::from_vec(name.into(), values).into_column())
    }

    fn with(mut self, column: Column) -> Result<Self> {
        self.0.with_column(column)?;
        Ok(self)
    }

    /// Adds a column that numbers the rows from 0, for [`Self::row_numbers`].
    pub(crate) fn with_row_numbers(self, name: &str) -> Result<Self> {
        Ok(Self(self.0.with_row_index(name.into(), None)?))
    }

    /// Keeps the rows for which `keep` is true.
    pub(crate) fn filter(self, keep: impl Iterator<Item = bool>) -> Result<Self> {
        let mask = BooleanChunked::from_iter_values(PlSmallStr::EMPTY, keep);
        Ok(Self(self.0.filter(&mask)?))
    }

    /// Sorts by a column of integers. Equal rows keep their order.
    pub(crate) fn sort_by(self, name: &str) -> Result<Self> {
        if self.0.column(name)?.i64()?.into_no_null_iter().is_sorted() {
            return Ok(self);
        }
        let stable = SortMultipleOptions::default().with_maintain_order(true);
        Ok(Self(self.0.sort([name], stable)?))
    }

    pub(crate) fn row_numbers(&self, name: &str) -> Result<Vec<u32>> {
        Ok(self.0.column(name)?.u32()?.into_no_null_iter().collect())
    }

    pub(crate) fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        Ok(floats(self.0.column(name)?.f64()?))
    }

    /// A column of integers, or of times in microseconds, that has no nulls.
    pub(crate) fn integers(&self, name: &str) -> Result<Vec<i64>> {
        Ok(integers(self.0.column(name)?.to_physical_repr().i64()?))
    }

    /// As [`Self::numbers`], into a place for each row.
    pub(super) fn copy_numbers(&self, name: &str, into: &mut [f64]) -> Result<()> {
        copy(self.0.column(name)?.f64()?, f64::NAN, into);
        Ok(())
    }

    /// As [`Self::integers`], into a place for each row.
    pub(super) fn copy_integers(&self, name: &str, into: &mut [i64]) -> Result<()> {
        copy(self.0.column(name)?.to_physical_repr().i64()?, 0, into);
        Ok(())
    }

    pub(crate) fn texts(&self, name: &str) -> Result<&StringChunked> {
        Ok(self.0.column(name)?.str()?)
    }

    pub(crate) fn lists(&self, name: &str) -> Result<Lists> {
        let mut lists = Lists::default();
        for chunk in self.0.column(name)?.list()?.downcast_iter() {
            let entries =
                floats(Series::from_arrow(PlSmallStr::EMPTY, chunk.values().clone())?.f64()?);
            for bounds in chunk.offsets().windows(2) {
                lists
                    .values
                    .extend_from_slice(&entries[bounds[0] as usize..bounds[1] as usize]);
                lists.ends.push(lists.values.len());
            }
        }
        Ok(lists)
    }
}

fn copy<T: PolarsNumericType>(
    column: &ChunkedArray<T>,
    null: T::Native,
    mut into: &mut [T::Native],
) {
    for chunk in column.downcast_iter() {
        let values = chunk.values();
        let (places, rest) = into.split_at_mut(values.len().min(into.len()));
        places.copy_from_slice(&values[..places.len()]);
        if let Some(validity) = chunk.validity() {
            for (place, _) in places
                .iter_mut()
                .zip(validity)
                .filter(|(_, is_valid)| !is_valid)
            {
                *place = null;
            }
        }
        into = rest;
    }
}

fn floats(column: &Float64Chunked) -> Vec<f64> {
    let mut values = vec![0.0; column.len()];
    copy(column, f64::NAN, &mut values);
    values
}

pub(super) fn integers(column: &Int64Chunked) -> Vec<i64> {
    let mut values = vec![0; column.len()];
    copy(column, 0, &mut values);
    values
}
