//! The chance of a clear line of sight at a given time and zenith angle.

use std::ops::RangeInclusive;

use chrono::{Datelike, Timelike};

use super::calendar::utc;
use super::cloud::Cloud;
use super::slant::shadow_ratio;
use super::steps::Trace;

pub(crate) struct ClearSight {
    /// None if the cloud comes from means.
    cover: Option<Trace>,
    /// The mean cover by calendar month and UTC hour.
    usual_cover: [[f64; 24]; 12],
    /// For each elevation, from the highest down, how much of the clear share overhead is left.
    usual_factors: Vec<(f64, f64)>,
    /// 0 unless the campaign gives one.
    aspect_ratio: f64,
}

impl ClearSight {
    pub(crate) fn new(cloud: &Cloud, cover: Option<Trace>) -> Self {
        let climatology = &cloud.climatology;
        let overall = cloud.long_term.overall.mean.all.unwrap_or(cloud.mean);
        let usual = |month: usize, hour: usize| {
            let hours_apart = |other: u32| {
                (other as usize)
                    .abs_diff(hour)
                    .min(24 - (other as usize).abs_diff(hour))
            };
            let cells = climatology
                .hours
                .iter()
                .zip(&climatology.month_by_hour[month]);
            (cells.filter(|&(&other, _)| hours_apart(other) <= 3))
                .min_by_key(|&(&other, _)| hours_apart(other))
                .and_then(|(_, cover)| *cover)
                .or(climatology.months[month].mean.all)
                .unwrap_or(overall)
        };
        let paths =
            (cloud.slant.elevations.iter()).filter(|_| cloud.slant.applied && overall < 1.0);
        Self {
            cover,
            usual_cover: std::array::from_fn(|month| {
                std::array::from_fn(|hour| usual(month, hour))
            }),
            usual_factors: paths
                .map(|path| (path.elevation_deg, path.clear_sky / (1.0 - overall)))
                .collect(),
            aspect_ratio: if cloud.slant.applied {
                cloud.slant.aspect_ratio
            } else {
                0.0
            },
        }
    }

    /// From the first step to the last. None for means.
    pub(crate) fn span_us(&self) -> Option<RangeInclusive<i64>> {
        let time_us = &self.cover.as_ref()?.steps.time_us;
        Some(*time_us.first()?..=*time_us.last()?)
    }

    /// At that very moment. None where the steps do not reach, and for means.
    pub(crate) fn at(&self, time_us: i64, zenith_deg: f64) -> Option<f64> {
        let clear = Some(1.0 - self.cover.as_ref()?.at(time_us)).filter(|clear| !clear.is_nan())?;
        Some(match self.aspect_ratio {
            0.0 => clear,
            ratio => clear.powf(shadow_ratio(zenith_deg, ratio)),
        })
    }

    /// Over all years, for that calendar month and hour. A slant path takes the long-term loss at
    /// its elevation, since the law applied to a mean cover would overstate it.
    pub(crate) fn usual(&self, time_us: i64, zenith_deg: f64) -> f64 {
        let time = utc(time_us);
        let elevation_deg = 90.0 - zenith_deg;
        let factor = match self
            .usual_factors
            .windows(2)
            .find(|pair| pair[1].0 <= elevation_deg)
        {
            Some(&[(high_deg, high), (low_deg, low)]) => {
                low + (high - low) * (elevation_deg - low_deg) / (high_deg - low_deg)
            }
            _ => self.usual_factors.last().map_or(1.0, |lowest| lowest.1),
        };
        factor * (1.0 - self.usual_cover[time.month0() as usize][time.hour() as usize])
    }
}
