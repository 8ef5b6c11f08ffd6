//! The cloud at the times of the passes, in each year that ERA5 covers.

use std::ops::RangeInclusive;

use chrono::{Datelike, Days};

use super::track::Moment;
use crate::analysis::era5::{ClearSight, utc};

/// The calendar years in which a record has cloud at particular moments.
pub(super) fn years(sight: &ClearSight) -> Option<RangeInclusive<i32>> {
    let span_us = sight.span_us()?;
    Some(utc(*span_us.start()).year()..=utc(*span_us.end()).year())
}

impl Moment {
    /// The chance of a clear line of sight at this date and time of `year`, if the record has it.
    pub(super) fn clear_in(&self, year: i32, sight: &ClearSight) -> Option<f64> {
        let time = utc(self.seen.time_us);
        // 29 February stands in a common year as the 28th.
        let then = time
            .with_year(year)
            .or_else(|| time.checked_sub_days(Days::new(1))?.with_year(year))?;
        sight.at(then.timestamp_micros(), self.seen.look.zenith_deg)
    }

    /// The mean of that over the years, or else what is usual in this month and at this hour.
    pub(super) fn clear(&self, sight: &ClearSight) -> f64 {
        let known = years(sight)
            .into_iter()
            .flatten()
            .filter_map(|year| self.clear_in(year, sight));
        match known.fold((0.0, 0), |(sum, count), clear| (sum + clear, count + 1)) {
            (_, 0) => sight.usual(self.seen.time_us, self.seen.look.zenith_deg),
            (sum, count) => sum / f64::from(count),
        }
    }
}
