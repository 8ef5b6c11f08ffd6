//! Exact statistics of many groups of one long column, without copying or sorting it.
//!
//! One pass counts the values in fine bins, which tells in which bin each quartile lies. A second
//! collects only the values in those bins, and the quartiles are selected among them.

use std::ops::Range;

use super::quantile::{QUARTILES, between, quantiles, sample_stride};
use super::statistics::Statistics;

const BINS: usize = 1024;

/// The statistics of each group. Every row lies in one of `cells` cells, and a group is a range of cells.
pub(crate) fn statistics(
    values: &[f64],
    cells: usize,
    cell_of: impl Fn(usize) -> usize,
    groups: &[Range<usize>],
) -> Vec<Statistics> {
    let present = || {
        values
            .iter()
            .enumerate()
            .filter(|(_, x)| !x.is_nan())
            .map(|(row, &x)| (cell_of(row), x))
    };
    let bin_of = binning(values);
    let (mut counts, mut sums) = (vec![0u32; cells * BINS], vec![0.0; cells]);
    for (cell, x) in present() {
        counts[cell * BINS + bin_of(x)] += 1;
        sums[cell] += x;
    }
    let sizes: Vec<usize> = counts
        .chunks(BINS)
        .map(|bins| bins.iter().map(|&count| count as usize).sum())
        .collect();
    let means: Vec<f64> = sums
        .iter()
        .zip(&sizes)
        .map(|(sum, &n)| sum / n.max(1) as f64)
        .collect();
    let size_of = |group: &Range<usize>| sizes[group.clone()].iter().sum::<usize>();

    let mut wanted = vec![false; cells * BINS];
    for group in groups {
        for rank in quartile_positions(size_of(group))
            .into_iter()
            .flat_map(|position| [position.floor(), position.ceil()])
        {
            let (bin, _) = locate(&counts, group, rank as usize);
            group
                .clone()
                .for_each(|cell| wanted[cell * BINS + bin] = true);
        }
    }
    let (mut collected, mut squares) = (vec![Vec::new(); cells * BINS], vec![0.0; cells]);
    for (cell, x) in present() {
        squares[cell] += (x - means[cell]).powi(2);
        let slot = cell * BINS + bin_of(x);
        if wanted[slot] {
            collected[slot].push(x);
        }
    }

    let summarise = |group: &Range<usize>| {
        let n = size_of(group);
        if n == 0 {
            return Statistics::default();
        }
        let at_rank = |rank: f64| {
            let (bin, place) = locate(&counts, group, rank as usize);
            let mut candidates: Vec<f64> = group
                .clone()
                .flat_map(|cell| collected[cell * BINS + bin].iter().copied())
                .collect();
            *candidates.select_nth_unstable_by(place, f64::total_cmp).1
        };
        let [q1, median, q3] = quartile_positions(n).map(|position| {
            let below = at_rank(position.floor());
            Some(between(below, at_rank(position.ceil()), position.fract()))
        });
        let mean = sums[group.clone()].iter().sum::<f64>() / n as f64;
        let spread: f64 = group
            .clone()
            .map(|cell| squares[cell] + sizes[cell] as f64 * (means[cell] - mean).powi(2))
            .sum();
        Statistics {
            n,
            mean: Some(mean),
            std: (n > 1).then(|| (spread / (n - 1) as f64).sqrt()),
            q1,
            median,
            q3,
        }
    };
    groups.iter().map(summarise).collect()
}

/// Even bins over the bulk of the values. Any order-keeping choice gives the same results.
fn binning(values: &[f64]) -> impl Fn(f64) -> usize + use<> {
    let sample = values.iter().step_by(sample_stride(values.len()));
    let mut sample: Vec<f64> = sample.copied().filter(|x| x.is_finite()).collect();
    let [low, high] = quantiles(&mut sample, [0.01, 0.99]).unwrap_or_default();
    let per_unit = Some(BINS as f64 / (high - low))
        .filter(|scale| scale.is_finite())
        .unwrap_or(0.0);
    move |x| (((x - low) * per_unit) as u32 as usize).min(BINS - 1)
}

fn quartile_positions(n: usize) -> [f64; 3] {
    QUARTILES.map(|fraction| fraction * n.saturating_sub(1) as f64)
}

/// The bin that holds a group's value of this rank, and the value's rank within the bin.
fn locate(counts: &[u32], group: &Range<usize>, mut rank: usize) -> (usize, usize) {
    for bin in 0..BINS {
        let count: usize = group
            .clone()
            .map(|cell| counts[cell * BINS + bin] as usize)
            .sum();
        if rank < count {
            return (bin, rank);
        }
        rank -= count;
    }
    (0, 0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn binning_changes_no_statistic(
            rows in prop::collection::vec((prop_oneof![Just(f64::NAN), Just(0.5), 0.0..0.01, -5.0..1e3], 0usize..3), 0..300),
        ) {
            let values: Vec<f64> = rows.iter().map(|row| row.0).collect();
            let groups = [0..1, 1..3, 0..3];
            for (group, found) in groups.iter().zip(statistics(&values, 3, |row| rows[row].1, &groups)) {
                let plain = Statistics::of(rows.iter().filter(|row| group.contains(&row.1)).map(|row| row.0));
                prop_assert_eq!((found.n, found.q1, found.median, found.q3), (plain.n, plain.q1, plain.median, plain.q3));
                for (found, plain) in [(found.mean, plain.mean), (found.std, plain.std)] {
                    prop_assert!((found.unwrap_or(-1.0) - plain.unwrap_or(-1.0)).abs() < 1e-9);
                }
            }
        }
    }
}
