//! Exact statistics of many groups of one long column, without copying or sorting it.
//!
//! One pass counts the values in fine bins, which tells in which bin each quantile lies. A second
//! collects only the values in those bins, and the quantiles are selected among them. Every row
//! lies in one cell, and a group is a set of cells, so overlapping groups share both passes.

mod unweighted;
mod weighted;

use std::ops::Range;

use ndarray::Array2;

pub(crate) use self::unweighted::statistics;
pub(crate) use self::weighted::{Mixture, WeightedColumn};
use super::quantile::{quantiles, sample_stride};

const MOST_BINS: usize = 1024;
/// A short column gets fewer bins, since clearing and adding them up would be most of the work.
const FEWEST_VALUES_PER_BIN: usize = 256;

/// Consecutive rows of one cell.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub rows: Range<usize>,
    pub cell: usize,
}

/// Bins over the bulk of the values. Any choice that keeps their order gives the same results.
#[derive(Clone, Copy)]
struct Binning {
    count: usize,
    /// The bits of a positive number rise nearly as its logarithm does, which suits values that
    /// span decades.
    by_bits: bool,
    start: f64,
    per_unit: f64,
}

impl Binning {
    fn of(values: &[f64]) -> Self {
        let sample = values.iter().step_by(sample_stride(values.len()));
        let mut sample: Vec<f64> = sample.copied().filter(|x| x.is_finite()).collect();
        let [low, high] = quantiles(&mut sample, [0.01, 0.99]).unwrap_or_default();
        let count = (values.len() / FEWEST_VALUES_PER_BIN).clamp(4, MOST_BINS);
        let by_bits = low > 0.0;
        let start = position(low, by_bits);
        let per_unit = count as f64 / (position(high, by_bits) - start);
        Self {
            count,
            by_bits,
            start,
            per_unit: if per_unit.is_finite() { per_unit } else { 0.0 },
        }
    }

    #[inline]
    fn bin(self, value: f64) -> usize {
        let bin = (position(value, self.by_bits) - self.start) * self.per_unit;
        (bin as u32 as usize).min(self.count - 1)
    }
}

#[inline]
fn position(value: f64, by_bits: bool) -> f64 {
    if by_bits {
        value.to_bits() as i64 as f64
    } else {
        value
    }
}

/// What the second pass keeps, for those bins of those cells that are wanted.
struct Collected<T> {
    /// By cell and bin, the place in `lists`. Place 0 is an empty list, for all that are not wanted.
    places: Array2<u32>,
    lists: Vec<Vec<T>>,
}

impl<T> Collected<T> {
    fn new(cells: usize, binning: Binning) -> Self {
        Self {
            places: Array2::zeros((cells, binning.count)),
            lists: vec![Vec::new()],
        }
    }

    fn want(&mut self, cell: usize, bin: usize) {
        if self.places[[cell, bin]] == 0 {
            self.places[[cell, bin]] = self.lists.len() as u32;
            self.lists.push(Vec::new());
        }
    }

    fn keep(&mut self, values: &[f64], run: &Run, binning: Binning, entry: impl Fn(f64) -> T) {
        let places = self.places.row(run.cell);
        for &value in &values[run.rows.clone()] {
            let place = places[binning.bin(value)];
            if place != 0 && !value.is_nan() {
                self.lists[place as usize].push(entry(value));
            }
        }
    }

    fn get(&self, cell: usize, bin: usize) -> &[T] {
        &self.lists[self.places[[cell, bin]] as usize]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::quantile::{QUARTILES, weighted_quantiles};
    use crate::numeric::statistics::Statistics;
    use crate::testing::seeded;

    /// Each row's value and cell. Some columns are wholly positive, and so are binned by their bits.
    fn rows() -> impl Strategy<Value = Vec<(f64, usize)>> {
        prop_oneof![Just(-5.0), Just(1e-9)].prop_flat_map(|least| {
            let value = prop_oneof![Just(f64::NAN), Just(0.5), 1e-9..0.01, least..1e3];
            prop::collection::vec((value, 0usize..3), 0..300)
        })
    }

    fn columns(rows: &[(f64, usize)]) -> (Vec<f64>, Vec<Run>) {
        let run = |row: usize, cell: usize| Run {
            rows: row..row + 1,
            cell,
        };
        let numbered = rows.iter().enumerate();
        numbered
            .map(|(row, &(value, cell))| (value, run(row, cell)))
            .unzip()
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn binning_changes_no_statistic(rows in rows()) {
            let (values, runs) = columns(&rows);
            let groups = [vec![0], vec![1, 2], vec![0, 1, 2], vec![]];
            for (group, found) in groups.iter().zip(statistics(&values, &runs, 3, &groups)) {
                let plain = Statistics::of(rows.iter().filter(|row| group.contains(&row.1)).map(|row| row.0));
                prop_assert_eq!((found.n, found.q1, found.median, found.q3), (plain.n, plain.q1, plain.median, plain.q3));
                for (found, plain) in [(found.mean, plain.mean), (found.std, plain.std)] {
                    prop_assert!((found.unwrap_or(-1.0) - plain.unwrap_or(-1.0)).abs() < 1e-9);
                }
            }
        }

        #[test]
        fn binning_changes_no_weighted_quantile(rows in rows()) {
            let (values, runs) = columns(&rows);
            let row_weight = |row: usize| (1 + row % 2) as f64;
            let runs = runs.into_iter().enumerate().map(|(row, run)| (run, row_weight(row)));
            let column = WeightedColumn::new(&values, runs.collect(), 3);
            let factors = [2.0, 0.0, 1.0];
            let mixture = factors.into_iter().enumerate().collect();
            let present = rows.iter().enumerate().filter(|(_, row)| !row.0.is_nan());
            let mut pairs: Vec<_> = present.map(|(row, &(x, cell))| (x, row_weight(row) * factors[cell])).collect();
            prop_assert_eq!(column.quantiles(&[mixture], QUARTILES)[0], weighted_quantiles(&mut pairs, QUARTILES));
        }
    }
}
