//! The cloud at the times of the passes, in each year that ERA5 covers.

use std::ops::RangeInclusive;

use chrono::{Datelike, Days};

use super::track::{Moment, Track};
use crate::analysis::era5::{ClearSight, Cloud, utc};

/// The calendar years in which a record has cloud at particular moments.
pub(super) fn years(sight: &ClearSight) -> Option<RangeInclusive<i32>> {
    let span_us = sight.span_us()?;
    Some(utc(*span_us.start()).year()..=utc(*span_us.end()).year())
}

/// What undermines the cloud, and what a slant path would cost if that is not allowed for.
pub(super) fn cautions(cloud: &Cloud, track: &Track) -> Vec<String> {
    let slant = &cloud.slant;
    // The clear share at the tabulated elevation that is nearest.
    let clear_at = |elevation_deg: f64| {
        let apart_deg = |tabulated_deg: f64| (tabulated_deg - elevation_deg).abs();
        let paths = slant.elevations.iter();
        let nearest =
            paths.min_by(|a, b| apart_deg(a.elevation_deg).total_cmp(&apart_deg(b.elevation_deg)));
        nearest.map_or(f64::NAN, |path| path.clear_sky)
    };
    let along_passes = track
        .classes
        .iter()
        .map(|class| clear_at(90.0 - class.zenith_deg));
    let loss = 1.0 - along_passes.sum::<f64>() / track.classes.len() as f64 / clear_at(90.0);
    let overhead = (!slant.applied && loss >= 0.005).then(|| {
        format!(
            "the cloud is that overhead; along the passes, cloud_aspect_ratio = {} in [era5] would take about {:.0}% off",
            slant.aspect_ratio,
            100.0 * loss
        )
    });
    cloud.cautions.iter().cloned().chain(overhead).collect()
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
