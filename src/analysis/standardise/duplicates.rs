//! Finds the rows that repeat both the time and the values of an earlier row.

use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;

use super::batch::{Batch, Slice};
use crate::error::Result;
use crate::store::{Workspace, schema};

pub(super) struct Order {
    /// Whether no row comes before the one above it.
    pub ascending: bool,
    /// The places of the duplicates among all rows, ascending.
    pub repeats: Vec<usize>,
}

/// The times of one slice, in brief.
struct Span {
    earliest_us: i64,
    latest_us: i64,
    ascending: bool,
    repeats_a_time: bool,
}

pub(super) fn find(workspace: &Workspace, groups: &[Vec<Slice>]) -> Result<Order> {
    let slices: Vec<&Slice> = groups.iter().flatten().collect();
    let spans = slices
        .par_iter()
        .map(|slice| span(workspace, slice))
        .collect::<Result<Vec<_>>>()?;
    let ascending = spans.iter().all(|span| span.ascending)
        && spans
            .windows(2)
            .all(|pair| pair[0].latest_us <= pair[1].earliest_us);

    // Most logs never repeat a time, so values are compared only in slices that might.
    let suspects = suspects(&spans);
    let keys = suspects
        .par_iter()
        .map(|&index| keys(workspace, slices[index]));
    let mut all = Vec::with_capacity(suspects.iter().map(|&index| slices[index].rows.len()).sum());
    keys.collect::<Result<Vec<_>>>()?
        .into_iter()
        .for_each(|keys| all.extend(keys));
    all.par_sort_unstable();
    let repeated = all
        .windows(2)
        .filter(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1));
    let mut repeats: Vec<usize> = repeated.map(|pair| pair[1].2).collect();
    repeats.sort_unstable();
    Ok(Order { ascending, repeats })
}

fn span(workspace: &Workspace, slice: &Slice) -> Result<Span> {
    let mut time_us = slice
        .frame(workspace, &[schema::TIME])?
        .integers(schema::TIME)?;
    let ascending = time_us.is_sorted();
    time_us.sort_unstable();
    Ok(Span {
        earliest_us: time_us.first().copied().unwrap_or_default(),
        latest_us: time_us.last().copied().unwrap_or_default(),
        ascending,
        repeats_a_time: time_us.windows(2).any(|pair| pair[0] == pair[1]),
    })
}

/// The slices that repeat a time, or that overlap another in time.
fn suspects(spans: &[Span]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..spans.len()).collect();
    order.sort_by_key(|&index| spans[index].earliest_us);
    let mut reached_us = i64::MIN;
    let mut suspects = Vec::new();
    for (place, &index) in order.iter().enumerate() {
        let span = &spans[index];
        let meets_next = order
            .get(place + 1)
            .is_some_and(|&next| spans[next].earliest_us <= span.latest_us);
        if span.repeats_a_time || meets_next || span.earliest_us <= reached_us {
            suspects.push(index);
        }
        reached_us = reached_us.max(span.latest_us);
    }
    suspects
}

/// Each row's time, a hash of its values, and its place.
fn keys(workspace: &Workspace, slice: &Slice) -> Result<Vec<(i64, u64, usize)>> {
    let batch = Batch::read(workspace, slice)?;
    let key = |row: usize| {
        let mut hasher = DefaultHasher::new();
        // An empty cell counts as a column that the file lacks.
        for (column, values) in batch
            .numbers
            .iter()
            .filter(|(_, values)| !values[row].is_nan())
        {
            (column, rounded(values[row])).hash(&mut hasher);
        }
        batch
            .target
            .get(row)
            .map_or("", String::as_str)
            .hash(&mut hasher);
        for lists in batch.layers.iter().flat_map(|layers| layers.all()) {
            lists
                .get(row)
                .iter()
                .filter(|x| !x.is_nan())
                .for_each(|&x| rounded(x).hash(&mut hasher));
        }
        (batch.time_us[row], hasher.finish(), slice.offset + row)
    };
    Ok((0..batch.len()).map(key).collect())
}

/// Drops the last bits, in which 8.1 cm and 0.081 m differ once both are in metres.
fn rounded(value: f64) -> u64 {
    value.to_bits().saturating_add(1 << 11) >> 12
}
