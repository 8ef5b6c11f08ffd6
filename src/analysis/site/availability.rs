//! Clear sky and usable turbulence together.
//!
//! A stellar monitor measures only through clear sky, so the share of its records that are usable
//! is already conditional on a clear sky, and multiplies the clear share without assuming that
//! cloud and turbulence are independent.

use chrono::Datelike;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis::era5::{Average, Climatology, Mean, Split, daylight_by_month, utc};
use crate::numeric::time::DAY_US;
use crate::sky::Location;

/// A month measured on fewer days takes the turbulence of the whole campaign.
pub(crate) const FEWEST_MEASURED_DAYS: usize = 5;
/// A month with fewer days of cloud data is not ranked.
const FEWEST_CLOUD_DAYS: usize = 14;
/// A night monitor's few records around sunrise do not stand for the day.
const SMALLEST_SHARE_OF_RECORDS: f64 = 0.02;

/// How often the turbulence allows a link, over some records.
#[derive(Clone, Debug, Default)]
pub(super) struct Usable {
    overall: Split<Mean>,
    months: [(Split<Mean>, usize); 12],
}

impl Usable {
    /// Each record, in time order, is its time, whether that is day, and its chance of a link.
    pub(super) fn of(records: impl Iterator<Item = (i64, bool, f64)>) -> Self {
        let (mut usable, mut today) = (Self::default(), (i64::MIN, 0));
        for (time_us, is_day, chance) in records.filter(|record| !record.2.is_nan()) {
            if today.0 != time_us.div_euclid(DAY_US) {
                today = (time_us.div_euclid(DAY_US), utc(time_us).month0() as usize);
                usable.months[today.1].1 += 1;
            }
            for means in [&mut usable.overall, &mut usable.months[today.1].0] {
                means.update(Some(is_day), |mean| mean.add(chance));
            }
        }
        usable
    }
}

/// The means of the parts of the day that were measured enough.
pub(super) fn measured(means: Split<Mean>) -> Split<Option<f64>> {
    let fewest = SMALLEST_SHARE_OF_RECORDS * means.all.count as f64;
    means.map(|mean| mean.value().filter(|_| mean.count as f64 >= fewest))
}

/// Shares from 0 to 1. What the data cannot give is null.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Shares {
    /// One less the mean cloud cover.
    pub clear_sky: Split<Option<f64>>,
    /// The share of the clear time in which the turbulence allows a link.
    pub turbulence: Split<Option<f64>>,
    /// Both together; the clear sky alone where there is no turbulence criterion.
    pub available: Split<Option<f64>>,
}

impl Shares {
    fn of(cloud: Option<&Average>, turbulence: Option<Split<Option<f64>>>, daylight: f64) -> Self {
        let (cover, day_share) =
            cloud.map_or((Split::default(), daylight), |c| (c.mean, c.day_share));
        let clear_sky = cover.map(|cover| cover.map(|cover| 1.0 - cover));
        let Some(mut turbulence) = turbulence else {
            return Self {
                clear_sky,
                turbulence: Split::default(),
                available: clear_sky,
            };
        };
        // Cloud that is not resolved by hour is taken to be the same by day and night.
        let is_resolved = clear_sky.day.or(clear_sky.night).is_some();
        let both = |clear: Option<f64>, usable: Option<f64>| {
            Some(if is_resolved { clear } else { clear_sky.all }? * usable?)
        };
        // Weighted by the length of day and night, not by how much of each the monitor sampled.
        let round_the_clock = |day: Option<f64>, night: Option<f64>| {
            let part = |value: Option<f64>, weight: f64| {
                if weight > 0.0 {
                    Some(weight * value?)
                } else {
                    Some(0.0)
                }
            };
            Some(part(day, day_share)? + part(night, 1.0 - day_share)?)
        };
        let (day, night) = (
            both(clear_sky.day, turbulence.day),
            both(clear_sky.night, turbulence.night),
        );
        let available = Split {
            all: round_the_clock(day, night),
            day,
            night,
        };
        turbulence.all = match available.all.zip(clear_sky.all) {
            Some((available, clear)) if clear > 0.0 => Some(available / clear),
            _ => round_the_clock(turbulence.day, turbulence.night),
        };
        Self {
            clear_sky,
            turbulence,
            available,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Month {
    /// 1 is January.
    pub month: u32,
    #[serde(flatten)]
    pub shares: Shares,
    /// Whether the turbulence is this month's own, and not the whole campaign's.
    pub measured: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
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
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct WorstMonth {
    /// 1 is January.
    pub month: u32,
    /// The month's availability or, without cloud data, its share of usable turbulence.
    pub share: f64,
    /// The months that were ranked.
    pub of_months: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Availability {
    #[serde(flatten)]
    pub shares: Shares,
    /// All hours if both day and night were measured, and otherwise the one that was.
    pub hours: Hours,
    /// The calendar months that have cloud data or, without any, enough measurements.
    pub months: Vec<Month>,
    /// Over `hours`; null with fewer than two months to rank.
    pub worst_month: Option<WorstMonth>,
}

impl Availability {
    pub(super) fn of(
        cloud: Option<&Climatology>,
        usable: Option<&Usable>,
        location: Location,
    ) -> Self {
        let daylight = daylight_by_month(location);
        let campaign = usable.map(|usable| measured(usable.overall));
        let shares = Shares::of(
            cloud.map(|cloud| &cloud.overall),
            campaign,
            daylight.iter().sum::<f64>() / 12.0,
        );
        let ranked_by = |shares: Shares| {
            if cloud.is_some() {
                shares.available
            } else {
                shares.turbulence
            }
        };
        let hours = Hours::EACH
            .into_iter()
            .find(|hours| hours.of(ranked_by(shares)).is_some())
            .unwrap_or(Hours::All);

        let month = |index: usize| {
            let own = usable
                .map(|usable| usable.months[index])
                .filter(|(_, days)| *days >= FEWEST_MEASURED_DAYS);
            let own = own.map(|(means, _)| measured(means));
            let turbulence = campaign.map(|campaign| {
                let own = own.unwrap_or_default();
                Split {
                    all: None,
                    day: own.day.or(campaign.day),
                    night: own.night.or(campaign.night),
                }
            });
            let average = cloud.map(|cloud| &cloud.months[index]);
            let shares = Shares::of(average, turbulence, daylight[index]);
            let has_data = average.map_or(own.is_some(), |average| average.days > 0);
            has_data.then_some(Month {
                month: index as u32 + 1,
                shares,
                measured: own.is_some(),
            })
        };
        let months: Vec<Month> = (0..12).filter_map(month).collect();
        let ranked: Vec<(u32, f64)> = (months.iter())
            .filter(|month| {
                cloud.is_none_or(|cloud| {
                    cloud.months[month.month as usize - 1].days >= FEWEST_CLOUD_DAYS
                })
            })
            .filter_map(|month| Some((month.month, hours.of(ranked_by(month.shares))?)))
            .collect();
        let worst = ranked
            .iter()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|_| ranked.len() > 1);
        let worst_month = worst.map(|&(month, share)| WorstMonth {
            month,
            share,
            of_months: ranked.len(),
        });
        Self {
            shares,
            hours,
            months,
            worst_month,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    const CLOUD: Average = Average {
        mean: Split {
            all: Some(0.35),
            day: Some(0.2),
            night: Some(0.4),
        },
        day_share: 0.25,
        days: 30,
    };

    /// By hand: 0.25 × 0.8 × 0.5 by day and 0.75 × 0.6 × 0.9 by night.
    #[test]
    fn day_and_night_count_by_their_length_and_not_by_their_records() {
        let turbulence = Split {
            all: Some(0.51),
            day: Some(0.5),
            night: Some(0.9),
        };
        let shares = Shares::of(Some(&CLOUD), Some(turbulence), 0.5);
        assert_close(shares.available.all.unwrap(), 0.1 + 0.405, 1e-12);
        assert_close(shares.turbulence.all.unwrap(), 0.505 / 0.65, 1e-12);
    }

    #[test]
    fn a_night_monitor_says_nothing_of_the_day() {
        let records = (0..1000).map(|record| (record, record < 5, 1.0));
        let shares = Shares::of(
            Some(&CLOUD),
            Some(measured(Usable::of(records).overall)),
            0.5,
        );
        assert_eq!(
            shares.available,
            Split {
                all: None,
                day: None,
                night: Some(0.6)
            }
        );
    }
}
