//! The cloud of an ordinary year: each calendar month by its length, with an interval.

use chrono::Datelike;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::calendar::{Average, Climatology, Split, utc};
use super::steps::Trace;
use crate::analysis::long_term::{Estimate, Hours, Part, Sampling};
use crate::campaign::ClimateSettings;
use crate::numeric::time::DAY_US;
use crate::sky::Location;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct LongTerm {
    /// The cover, with each calendar month weighted by its length.
    pub overall: Average,
    /// January to December.
    pub months: [Average; 12],
    /// The 95% interval of the long-term clear share; null with under five days of data.
    pub clear_interval: Split<Option<[f64; 2]>>,
    /// The same for each month. Null from monthly means, which hide the weather's scatter.
    pub month_clear_intervals: [Split<Option<[f64; 2]>>; 12],
}

impl LongTerm {
    /// The clear share of the year, or of one month from 0.
    pub(crate) fn clear(&self, month: Option<usize>, hours: Hours) -> Option<Estimate> {
        let (average, interval) = month.map_or((self.overall, self.clear_interval), |month| {
            (self.months[month], self.month_clear_intervals[month])
        });
        Some(Estimate {
            value: 1.0 - hours.of(average.mean)?,
            interval: hours.of(interval),
        })
    }
}

/// The clear share overhead at each step, ready to be weighted.
pub(super) struct Record {
    sampling: Sampling,
    clear: Vec<f64>,
    /// Each step's weight in the long-term mean.
    weights: Vec<(usize, f64)>,
    overall: Average,
    months: [Average; 12],
    is_monthly: bool,
}

impl Record {
    pub fn new(
        cover: &Trace,
        is_monthly: bool,
        climatology: &Climatology,
        location: Location,
    ) -> Self {
        let mut points: Vec<(i64, f64)> = cover.points().collect();
        if is_monthly {
            points = points.into_iter().flat_map(on_each_day).collect();
            points.sort_by_key(|point| point.0);
        }
        let (time_us, clear): (Vec<i64>, Vec<f64>) = (points.into_iter())
            .map(|(time_us, cover)| (time_us, 1.0 - cover))
            .unzip();
        let sampling = Sampling::new(&time_us, location);
        let weights: Vec<_> = (sampling.weigh(&clear).without_coverage_rule())
            .weights(Hours::All)
            .collect();
        let months = climatology.months;
        let day_share = |step: usize| months[utc(time_us[step]).month0() as usize].day_share;
        Self {
            overall: Average {
                day_share: weights
                    .iter()
                    .map(|&(step, weight)| weight * day_share(step))
                    .sum(),
                ..climatology.overall
            },
            sampling,
            clear,
            weights,
            months,
            is_monthly,
        }
    }

    /// The long-term mean of a function of the clear share overhead.
    pub fn mean(&self, along_path: impl Fn(f64) -> f64) -> f64 {
        (self.weights.iter())
            .map(|&(step, weight)| weight * along_path(self.clear[step]))
            .sum()
    }

    /// `along_path` turns the clear share overhead into that of the line of sight.
    pub fn long_term(&self, along_path: impl Fn(f64) -> f64) -> LongTerm {
        let clear: Vec<f64> = self.clear.iter().map(|&clear| along_path(clear)).collect();
        let weighted = self.sampling.weigh(&clear).without_coverage_rule();
        // The climatology knows whether the steps can tell day from night.
        let reweighted = |plain: Average, part: &dyn Fn(Hours) -> Part| Average {
            mean: Hours::split(|hours| {
                hours
                    .of(plain.mean)
                    .and(weighted.mean(part(hours)))
                    .map(|clear| 1.0 - clear)
            }),
            ..plain
        };
        // A campaign's own allowances describe its seeing, so cloud keeps the defaults.
        let interval = |part: Part| {
            part.hours.of(self.overall.mean)?;
            weighted.share(part, ClimateSettings::default())?.interval
        };
        LongTerm {
            overall: reweighted(self.overall, &Part::from),
            months: std::array::from_fn(|month| {
                reweighted(self.months[month], &|hours| {
                    hours.in_month(month as u32 + 1)
                })
            }),
            clear_interval: Hours::split(|hours| interval(hours.into())),
            month_clear_intervals: std::array::from_fn(|month| {
                Hours::split(|hours| {
                    interval(hours.in_month(month as u32 + 1)).filter(|_| !self.is_monthly)
                })
            }),
        }
    }
}

/// A monthly mean stands for every day of its month.
fn on_each_day((time_us, cover): (i64, f64)) -> impl Iterator<Item = (i64, f64)> {
    let time = utc(time_us);
    let first_us = time_us - i64::from(time.day0()) * DAY_US;
    (0..time.num_days_in_month()).map(move |day| (first_us + i64::from(day) * DAY_US, cover))
}
