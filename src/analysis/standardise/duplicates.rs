//! Finds the rows that repeat the time and the values of another row, perhaps with fewer digits.

use std::cmp::Ordering;
use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;

use super::batch::{Batch, Slice};
use super::rounding::{Row, compare_digits};
use crate::error::Result;
use crate::store::{Workspace, schema};

/// More rows than this at one time are a log of dates, and only exact repeats are sought in them.
const MOST_AT_ONE_TIME: usize = 64;
/// Repeated times are warned of from this share of the rows, and from this many.
const MANY_SHARE: f64 = 0.05;
const MANY_ROWS: usize = 5;

pub(super) struct Order {
    /// Whether no row comes before the one above it.
    pub ascending: bool,
    /// The places of the duplicates among all rows, ascending.
    pub repeats: Vec<usize>,
    /// The other rows that repeat a time: those with values of their own.
    repeated_times: usize,
}

impl Order {
    pub(super) fn warning(&self, rows: usize) -> Option<String> {
        let count = self.repeated_times;
        (count >= MANY_ROWS && count as f64 >= MANY_SHARE * rows as f64).then(|| {
            format!(
                "{count} of {rows} rows repeat the time of another row with other values, and all count as \
                 measurements. That is right if the times are coarser than the cadence. If the files hold two \
                 reductions of the same data, or two instruments, list only one"
            )
        })
    }
}

/// A row's time, a hash of its values, and its place among all rows.
type Key = (i64, u64, usize);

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
    let mut repeats = Vec::new();
    all.dedup_by(|later, earlier| {
        let is_repeat = (later.0, later.1) == (earlier.0, earlier.1);
        repeats.extend(is_repeat.then_some(later.2));
        is_repeat
    });

    // What still shares a time differs in its values, if only by rounding.
    let mut contested = vec![Vec::new(); slices.len()];
    let mut repeated_times = 0;
    for at_one_time in all.chunk_by(|a, b| a.0 == b.0) {
        repeated_times += at_one_time.len() - 1;
        if (2..=MOST_AT_ONE_TIME).contains(&at_one_time.len()) {
            for &(time_us, _, place) in at_one_time {
                let index = slices.partition_point(|slice| slice.offset <= place) - 1;
                contested[index].push((time_us, place - slices[index].offset));
            }
        }
    }
    drop(all);
    let coarser = (0..slices.len())
        .into_par_iter()
        .map(|index| coarser_copies(workspace, &slices[index..], &contested[index..]));
    let mut coarser = coarser.collect::<Result<Vec<_>>>()?.concat();
    coarser.sort_unstable();
    coarser.dedup();
    repeated_times = repeated_times.saturating_sub(coarser.len());
    repeats.extend(coarser);
    repeats.sort_unstable();
    Ok(Order {
        ascending,
        repeats,
        repeated_times,
    })
}

/// Holds the first slice against itself and the rest, and gives the place of the coarser row of
/// each pair that agrees. `contested` has each slice's rows that share a time, in time order.
fn coarser_copies(
    workspace: &Workspace,
    slices: &[&Slice],
    contested: &[Vec<(i64, usize)>],
) -> Result<Vec<usize>> {
    let (own, mut places) = (&contested[0], Vec::new());
    let (Some(&(earliest_us, _)), Some(&(latest_us, _))) = (own.first(), own.last()) else {
        return Ok(places);
    };
    let batch = Batch::read(workspace, slices[0])?;
    for (index, (slice, rows)) in slices.iter().zip(contested).enumerate() {
        let rows = &rows[rows.partition_point(|&(us, _)| us < earliest_us)..];
        let rows = &rows[..rows.partition_point(|&(us, _)| us <= latest_us)];
        if rows.is_empty() {
            continue;
        }
        let other_batch = (index > 0)
            .then(|| Batch::read(workspace, slice))
            .transpose()?;
        let other_batch = other_batch.as_ref().unwrap_or(&batch);
        let mut first = 0;
        for &(time_us, later_row) in rows {
            first += own[first..]
                .iter()
                .take_while(|&&(us, _)| us < time_us)
                .count();
            for &(_, row) in own[first..].iter().take_while(|&&(us, _)| us == time_us) {
                let (earlier_place, later_place) =
                    (slices[0].offset + row, slice.offset + later_row);
                if earlier_place >= later_place {
                    continue;
                }
                let earlier = Row { batch: &batch, row };
                let later = Row {
                    batch: other_batch,
                    row: later_row,
                };
                places.extend(compare_digits(earlier, later).map(|digits| match digits {
                    Ordering::Less => earlier_place,
                    Ordering::Equal | Ordering::Greater => later_place,
                }));
            }
        }
    }
    Ok(places)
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

fn keys(workspace: &Workspace, slice: &Slice) -> Result<Vec<Key>> {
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
