//! When an instrument measured, and when it was night.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::analysis::series::cadence_s;
use crate::campaign::Instant;
use crate::numeric::time::{DAY_S, HOUR_S, SECOND_US};
use crate::sky::{Daylight, Location, SunTrack};

/// Nights are too narrow to shade in a figure of more days than this.
const MOST_SHADED_DAYS: usize = 60;

/// Times are seconds from the Unix epoch.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Coverage {
    pub cadence_s: Option<f64>,
    /// A longer pause than this is a gap: ten minutes, or five intervals if that is more.
    pub gap_s: f64,
    /// The stretches without a gap, each reaching half an interval beyond its end measurements.
    pub stretches_s: Vec<(f64, f64)>,
    /// For the start of each UTC day with data, the share of each UTC hour that a stretch covers.
    pub days: Vec<(f64, [f32; 24])>,
    /// Sunset to sunrise, on and next to the days with data; empty if those are very many.
    pub nights_s: Vec<(f64, f64)>,
}

impl Coverage {
    pub(super) fn of(time_us: &[i64], location: Location) -> Self {
        let cadence_s = cadence_s(time_us);
        // A "cadence" of days means separate visits, not continuous measurement.
        let interval_s = cadence_s.unwrap_or(1.0).min(HOUR_S as f64);
        let gap_s = (5.0 * interval_s).max(600.0);
        let gap_us = (gap_s * SECOND_US as f64) as i64;
        let ends = |rows: &[i64]| {
            (
                Instant(rows[0]).unix_s() - interval_s / 2.0,
                Instant(rows[rows.len() - 1]).unix_s() + interval_s / 2.0,
            )
        };
        let stretches_s: Vec<_> = time_us
            .chunk_by(|before, after| after - before <= gap_us)
            .map(ends)
            .collect();
        let mut days: BTreeMap<i64, [f32; 24]> = BTreeMap::new();
        for &(start_s, end_s) in &stretches_s {
            for hour in
                (start_s / HOUR_S as f64).floor() as i64..(end_s / HOUR_S as f64).ceil() as i64
            {
                let covered = (end_s / HOUR_S as f64).min(hour as f64 + 1.0)
                    - (start_s / HOUR_S as f64).max(hour as f64);
                days.entry(hour.div_euclid(24)).or_default()[hour.rem_euclid(24) as usize] +=
                    covered as f32;
            }
        }
        let nights_s = if days.len() <= MOST_SHADED_DAYS {
            nights_s(days.keys().copied(), location)
        } else {
            Vec::new()
        };
        let days = days
            .into_iter()
            .map(|(day, hours)| ((day * DAY_S) as f64, hours))
            .collect();
        Self {
            cadence_s,
            gap_s,
            stretches_s,
            days,
            nights_s,
        }
    }

    pub(super) fn observed_h(&self) -> f64 {
        self.stretches_s
            .iter()
            .fold(0.0, |hours, (start_s, end_s)| {
                hours + (end_s - start_s) / HOUR_S as f64
            })
    }
}

/// To the minute.
fn nights_s(days: impl Iterator<Item = i64>, location: Location) -> Vec<(f64, f64)> {
    let days: BTreeSet<i64> = days.flat_map(|day| day - 1..=day + 1).collect();
    let mut sun = SunTrack::new(location);
    let mut nights: Vec<(f64, f64)> = Vec::new();
    for minute_s in days
        .into_iter()
        .flat_map(|day| (day * DAY_S..(day + 1) * DAY_S).step_by(60))
    {
        if Daylight::of(sun.at_us((minute_s + 30) * SECOND_US).elevation_deg) != Daylight::Day {
            let start_s = minute_s as f64;
            match nights.last_mut() {
                Some(night) if night.1 == start_s => night.1 += 60.0,
                _ => nights.push((start_s, start_s + 60.0)),
            }
        }
    }
    nights
}
