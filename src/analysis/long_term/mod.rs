//! Long-term figures from unevenly sampled records: time weights, coverage and intervals.
//!
//! [`Sampling`] describes when a series was measured. [`Sampling::weigh`] joins it to one column of
//! values, and the result gives that column's means, quantiles and shares.

mod cautions;
mod coverage;
mod estimate;
mod interval;
mod outlook;
mod sampling;
mod scatter;
#[cfg(test)]
mod tests;
mod weighted;
mod zenith_limit;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::estimate::Estimate;
pub(crate) use self::interval::Scale;
pub(crate) use self::outlook::Outlook;
use self::sampling::Stratum;
pub(crate) use self::sampling::{Sampling, runs_within_hours};
pub(crate) use self::weighted::Weighted;
pub(crate) use self::zenith_limit::ZenithLimit;
use super::era5::Split;

/// Fewer days give no interval, and a calendar month measured on fewer counts in proportion.
pub(crate) const FEWEST_DAYS: usize = 5;

/// The hours that a figure is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
pub(crate) enum Hours {
    All,
    Day,
    Night,
}

impl Hours {
    pub(crate) const EACH: [Self; 3] = [Self::All, Self::Day, Self::Night];

    pub(crate) fn of<T>(self, split: Split<T>) -> T {
        match self {
            Self::All => split.all,
            Self::Day => split.day,
            Self::Night => split.night,
        }
    }

    pub(crate) fn split<T>(value: impl FnMut(Self) -> T) -> Split<T> {
        let [all, day, night] = Self::EACH.map(value);
        Split { all, day, night }
    }

    /// As in `summary.json`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Day => "day",
            Self::Night => "night",
        }
    }

    /// These hours of one calendar month, over all years. 1 is January.
    pub(crate) fn in_month(self, month: u32) -> Part {
        Part {
            month: Some(month),
            ..self.into()
        }
    }

    pub(crate) fn in_year(self, year: i32) -> Part {
        Part {
            year: Some(year),
            ..self.into()
        }
    }
}

/// Some of the records: by the Sun, and by the calendar in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub hours: Hours,
    /// 1 is January.
    pub month: Option<u32>,
    pub year: Option<i32>,
}

impl Part {
    fn includes(self, stratum: Stratum) -> bool {
        (self.hours == Hours::All || stratum.is_day == (self.hours == Hours::Day))
            && self.month.is_none_or(|month| month == stratum.month)
            && self.year.is_none_or(|year| year == stratum.year)
    }
}

impl From<Hours> for Part {
    fn from(hours: Hours) -> Self {
        Self {
            hours,
            month: None,
            year: None,
        }
    }
}

/// What one measured hour counts for in each calendar month, given the hours and the days measured
/// in each. The hours of all months then add up to 1.
fn hour_weights(hours: [f64; 12], days: [usize; 12]) -> [f64; 12] {
    const LENGTH_DAYS: [f64; 12] = [
        31.0, 28.25, 31.0, 30.0, 31.0, 30.0, 31.0, 31.0, 30.0, 31.0, 30.0, 31.0,
    ];
    let counts_for = |month: usize| LENGTH_DAYS[month] * days[month].min(FEWEST_DAYS) as f64;
    let total: f64 = (0..12).map(counts_for).sum();
    std::array::from_fn(|month| match days[month] {
        0 => 0.0,
        _ => counts_for(month) / total / hours[month],
    })
}
