//! Finds stamps that lie years from the rest of an instrument's, as after a clock is reset.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{DateTime, Datelike};

use super::Job;
use crate::numeric::time::DAY_US;
use crate::store::{Outputs, Part, StoredLog};

/// The years in which clocks start: spreadsheets, Unix, GPS and DOS, and real-time clock chips.
const EPOCH_YEARS: [i32; 5] = [1904, 1970, 1980, 2000, 2001];
/// An empty stretch of this length sets rows apart.
const GAP_US: i64 = 730 * DAY_US;
/// A real night has more rows than this.
const FEW_ROWS: usize = 2;

/// Rows that lie together, and years from all others.
pub(super) struct Stray {
    pub span_us: Range<i64>,
    pub rows: usize,
    pub year: i32,
    /// They begin where a clock without a battery does, or are a row or two in a file of another
    /// year. Others may be real, and are kept.
    pub is_reset: bool,
    pub source_file: String,
}

/// Warns of all stray rows, and gives those to leave out.
pub(super) fn resets(job: &Job, out: &Outputs) -> Vec<Stray> {
    let mut strays = find(job.log);
    for stray in &mut strays {
        stray.is_reset &= job.instrument.check_units;
        out.warn(format!(
            "instrument {:?}: {}",
            job.instrument.name,
            stray.warning()
        ));
    }
    strays.retain(|stray| stray.is_reset);
    strays
}

fn find(log: &StoredLog) -> Vec<Stray> {
    let mut periods: BTreeMap<i64, (usize, &Part)> = BTreeMap::new();
    for part in &log.parts {
        for (&period, rows) in &part.rows_by_period {
            periods.entry(period).or_insert((0, part)).0 += rows;
        }
    }
    let mut clusters: Vec<Stray> = Vec::new();
    for (period, (rows, part)) in periods {
        let span_us = period * Part::PERIOD_US..(period + 1) * Part::PERIOD_US;
        match clusters
            .last_mut()
            .filter(|last| span_us.start - last.span_us.end < GAP_US)
        {
            Some(last) => {
                last.span_us.end = span_us.end;
                last.rows += rows;
            }
            None => {
                // A zone may move the first stamps back into December.
                let last_day =
                    DateTime::from_timestamp_micros(span_us.end + DAY_US).unwrap_or_default();
                clusters.push(Stray {
                    rows,
                    year: last_day.year(),
                    is_reset: EPOCH_YEARS.contains(&last_day.year()) && last_day.month() <= 2,
                    source_file: part.source_file.clone(),
                    span_us,
                });
            }
        }
    }
    let all_rows: usize = clusters.iter().map(|cluster| cluster.rows).sum();
    clusters.retain_mut(|cluster| {
        let is_few = cluster.rows <= FEW_ROWS && 10 * cluster.rows <= all_rows;
        // Monitors were at work in 2000, so there the rows must also be a small share.
        let is_at_epoch = cluster.is_reset
            && (cluster.year <= 1980 || 4 * cluster.rows <= all_rows)
            && cluster.span_us.end - cluster.span_us.start <= 4 * Part::PERIOD_US;
        let lies_outside = |period: &i64| !cluster.span_us.contains(&(period * Part::PERIOD_US));
        let is_among_others = || {
            let mut parts = log
                .parts
                .iter()
                .filter(|part| part.source_file == cluster.source_file);
            parts.any(|part| part.rows_by_period.keys().any(lies_outside))
        };
        // With no other rows, the clock may be a simulation's.
        cluster.is_reset =
            (is_at_epoch && cluster.rows < all_rows) || (is_few && is_among_others());
        is_at_epoch || is_few
    });
    clusters
}

impl Stray {
    pub(super) fn reason(&self) -> String {
        format!("stamped in {} by a clock that was reset", self.year)
    }

    fn warning(&self) -> String {
        let Self {
            rows,
            year,
            source_file,
            ..
        } = self;
        let count = if *rows == 1 {
            "1 row is".into()
        } else {
            format!("{rows} rows are")
        };
        let outcome = match self.is_reset {
            true => "as by a clock that was reset, and left out",
            false => "and kept; if the clock was wrong, add a [[cut]] by time",
        };
        format!(
            "{count} stamped about {year} (first in {source_file}), apart from any other, {outcome}"
        )
    }
}
