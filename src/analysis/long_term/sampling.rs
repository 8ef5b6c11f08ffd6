//! When a series was measured: its clock hours, split at sunrise and sunset.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{DateTime, Datelike};

use super::coverage::Phase;
use super::{Hours, Weighted};
use crate::analysis::relation::Every;
use crate::numeric::time::{DAY_US, HOUR_US};
use crate::sky::{Daylight, Location, SunTrack};

/// The times of a series, reduced to what its weights depend on.
pub(crate) struct Sampling {
    pub(super) slots: Vec<Slot>,
    pub(super) strata: Vec<Stratum>,
    /// Local mean solar time less UTC.
    local_offset_us: i64,
}

/// The rows of one clock hour that are all by day or all by night.
pub(super) struct Slot {
    pub rows: Range<usize>,
    pub clock_hour: i64,
    middle_us: i64,
    /// From 0.
    pub day_of_month: u32,
    /// Its place among the strata.
    pub stratum: usize,
    pub phase: Phase,
}

/// The days, or the nights, of one month of one year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stratum {
    pub year: i32,
    /// 1 is January.
    pub month: u32,
    pub is_day: bool,
}

impl Sampling {
    /// From ascending times, in microseconds from the Unix epoch.
    pub(crate) fn new(time_us: &[i64], location: Location) -> Self {
        let mut sun = SunTrack::new(location);
        let is_day = |us: i64| Daylight::of(sun.at_us(us).elevation_deg) == Daylight::Day;
        let runs = runs_within_hours(time_us, is_day);
        let (mut strata, mut places) = (Vec::new(), BTreeMap::new());
        let slot = |(rows, is_day): (Range<usize>, bool)| {
            let middle_us = time_us[rows.start].midpoint(time_us[rows.end - 1]);
            let date = DateTime::from_timestamp_micros(middle_us).unwrap_or_default();
            let stratum = Stratum {
                year: date.year(),
                month: date.month(),
                is_day,
            };
            let place = places.entry(stratum).or_insert_with(|| {
                strata.push(stratum);
                strata.len() - 1
            });
            Slot {
                rows,
                clock_hour: middle_us.div_euclid(HOUR_US),
                middle_us,
                day_of_month: date.day0(),
                stratum: *place,
                phase: Phase::of(&mut sun, middle_us, is_day),
            }
        };
        let slots = runs.into_iter().map(slot).collect();
        Self {
            slots,
            strata,
            local_offset_us: (location.longitude_deg() / 360.0 * DAY_US as f64) as i64,
        }
    }

    /// `values` has one entry for each time, and NaN where there is none.
    pub(crate) fn weigh<'a>(&'a self, values: &'a [f64]) -> Weighted<'a> {
        Weighted::new(self, values)
    }

    pub(super) fn is_day(&self, slot: &Slot) -> bool {
        self.strata[slot.stratum].is_day
    }

    /// The local date, in days from the Unix epoch. A night has the date of its evening.
    pub(super) fn local_day(&self, slot: &Slot, hours: Hours) -> i64 {
        let start_us = if hours == Hours::Night { DAY_US / 2 } else { 0 };
        (slot.middle_us + self.local_offset_us - start_us).div_euclid(DAY_US)
    }
}

/// Splits ascending times into runs that share a clock hour and a key, which must not return to a
/// value within an hour. It bisects, so the key is found for only a few rows of each run.
pub(crate) fn runs_within_hours<K: PartialEq>(
    time_us: &[i64],
    mut key_of: impl FnMut(i64) -> K,
) -> Vec<(Range<usize>, K)> {
    let mut runs = Vec::new();
    let mut start = 0;
    while let Some(&first_us) = time_us.get(start) {
        let hour_end_us = Every::Hour.start_us(first_us) + HOUR_US;
        let in_hour = time_us[start..].iter().take_while(|&&us| us < hour_end_us);
        let rest_of_hour = &time_us[start..start + in_hour.count()];
        let key = key_of(first_us);
        let length = match rest_of_hour.last() {
            Some(&last_us) if key_of(last_us) != key => {
                rest_of_hour.partition_point(|&us| key_of(us) == key).max(1)
            }
            _ => rest_of_hour.len(),
        };
        runs.push((start..start + length, key));
        start += length;
    }
    runs
}
