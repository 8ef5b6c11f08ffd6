//! Clear sky and usable turbulence together.
//!
//! A stellar monitor measures only through clear sky, so the share of its time that is usable
//! is already conditional on a clear sky, and multiplies the clear share without assuming that
//! cloud and turbulence are independent.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::usable::Usable;
use crate::analysis::era5::{Average, LongTerm, Split, daylight_by_month};
use crate::analysis::long_term::{Estimate, Hours};
use crate::sky::Location;

/// A month with fewer days of cloud data is not ranked.
const FEWEST_CLOUD_DAYS: usize = 14;
/// Months whose shares all lie this close have no worst one.
const LEAST_CONTRAST: f64 = 0.01;

type Estimates = Split<Option<Estimate>>;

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

/// Shares with the 95% intervals of their long-term values, which need five days of data.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub(crate) struct LongTermShares {
    #[serde(flatten)]
    pub values: Shares,
    pub clear_sky_interval: Split<Option<[f64; 2]>>,
    /// It allows for any outcome of the records that could not be judged.
    pub turbulence_interval: Split<Option<[f64; 2]>>,
    pub available_interval: Split<Option<[f64; 2]>>,
}

pub(super) fn estimates(
    values: Split<Option<f64>>,
    intervals: Split<Option<[f64; 2]>>,
) -> Estimates {
    Hours::split(|hours| {
        Some(Estimate {
            value: hours.of(values)?,
            interval: hours.of(intervals),
        })
    })
}

pub(super) fn values(estimates: Estimates) -> Split<Option<f64>> {
    estimates.map(|estimate| Some(estimate?.value))
}

pub(super) fn intervals(estimates: Estimates) -> Split<Option<[f64; 2]>> {
    estimates.map(|estimate| estimate?.interval)
}

impl LongTermShares {
    /// `usable` is `None` where there is no turbulence criterion.
    fn of(clear_sky: Estimates, usable: Option<Estimates>, day_share: f64) -> Self {
        let Some(mut turbulence) = usable else {
            return Self::new(clear_sky, Split::default(), clear_sky);
        };
        // Cloud that is not resolved by hour is taken to be the same by day and night.
        let is_resolved = clear_sky.day.or(clear_sky.night).is_some();
        let clear = |hours: Hours| {
            if is_resolved {
                hours.of(clear_sky)
            } else {
                clear_sky.all
            }
        };
        let both = |hours: Hours| Some(clear(hours)?.times(hours.of(turbulence)?));
        let available = Split {
            all: round_the_clock(both(Hours::Day), both(Hours::Night), day_share),
            day: both(Hours::Day),
            night: both(Hours::Night),
        };
        let day_share_of_clear_time = match clear(Hours::Day).zip(clear(Hours::Night)) {
            Some((day, night)) if day.value > 0.0 && night.value > 0.0 => {
                let by_day = day_share * day.value;
                by_day / (by_day + (1.0 - day_share) * night.value)
            }
            _ => day_share,
        };
        turbulence.all = round_the_clock(turbulence.day, turbulence.night, day_share_of_clear_time);
        Self::new(clear_sky, turbulence, available)
    }

    fn new(clear_sky: Estimates, turbulence: Estimates, available: Estimates) -> Self {
        Self {
            values: Shares {
                clear_sky: values(clear_sky),
                turbulence: values(turbulence),
                available: values(available),
            },
            clear_sky_interval: intervals(clear_sky),
            turbulence_interval: intervals(turbulence),
            available_interval: intervals(available),
        }
    }

    pub(crate) fn clear_sky(&self) -> Estimates {
        estimates(self.values.clear_sky, self.clear_sky_interval)
    }

    pub(crate) fn turbulence(&self) -> Estimates {
        estimates(self.values.turbulence, self.turbulence_interval)
    }

    pub(crate) fn available(&self) -> Estimates {
        estimates(self.values.available, self.available_interval)
    }

    pub(crate) fn has_cloud(&self) -> bool {
        self.values.clear_sky.all.is_some()
    }

    /// The availability or, without cloud data, the share of usable turbulence.
    pub(crate) fn headline(&self) -> Estimates {
        if self.has_cloud() {
            self.available()
        } else {
            self.turbulence()
        }
    }
}

/// Weighted by the length of day and night, not by how much of each the monitor sampled. The two
/// share their weather and their seasons, so their errors are taken to go together.
fn round_the_clock(
    day: Option<Estimate>,
    night: Option<Estimate>,
    day_share: f64,
) -> Option<Estimate> {
    if day_share <= 0.0 {
        return night;
    }
    if day_share >= 1.0 {
        return day;
    }
    let (day, night) = day.zip(night)?;
    let mix = |by_day: f64, by_night: f64| by_night + day_share * (by_day - by_night);
    let ends = |(day, night): ([f64; 2], [f64; 2])| [mix(day[0], night[0]), mix(day[1], night[1])];
    Some(Estimate {
        value: mix(day.value, night.value),
        interval: day.interval.zip(night.interval).map(ends),
    })
}

fn clear_sky(average: &Average, intervals: Split<Option<[f64; 2]>>) -> Estimates {
    estimates(average.mean.map(|cover| Some(1.0 - cover?)), intervals)
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Month {
    /// 1 is January.
    pub month: u32,
    #[serde(flatten)]
    pub shares: Shares,
    /// Whether the turbulence over `hours` is this month's own, and not the whole campaign's.
    pub measured: bool,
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

impl WorstMonth {
    /// None unless the months differ.
    fn among(shares: impl Iterator<Item = (u32, f64)>) -> Option<Self> {
        let shares: Vec<(u32, f64)> = shares.collect();
        let &(month, share) = shares.iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
        let has_contrast = shares
            .iter()
            .any(|&(_, other)| other - share >= LEAST_CONTRAST);
        has_contrast.then_some(Self {
            month,
            share,
            of_months: shares.len(),
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Availability {
    #[serde(flatten)]
    pub shares: LongTermShares,
    /// `turbulence` if every record that could not be judged was an outage, and if none was. Null
    /// if all were judged.
    pub turbulence_bounds: Split<Option<[f64; 2]>>,
    /// All hours if both day and night are covered, and otherwise the one that is.
    pub hours: Hours,
    /// The calendar months that have cloud data or, without any, enough measurements.
    pub months: Vec<Month>,
    /// Over `hours`, among the months that have their own turbulence; null unless two of them differ.
    pub worst_month: Option<WorstMonth>,
    /// By the clear share alone.
    pub cloudiest_month: Option<WorstMonth>,
    /// What undermines the share of usable turbulence, or why there is none.
    pub cautions: Vec<String>,
}

impl Availability {
    pub(super) fn of(
        cloud: Option<&LongTerm>,
        usable: Option<&Usable>,
        location: Location,
    ) -> Self {
        let daylight = daylight_by_month(location);
        let shares = LongTermShares::of(
            cloud.map_or_else(Split::default, |cloud| {
                clear_sky(&cloud.overall, cloud.clear_interval)
            }),
            usable.map(|usable| usable.share),
            cloud.map_or(daylight.iter().sum::<f64>() / 12.0, |cloud| {
                cloud.overall.day_share
            }),
        );
        let hours = Hours::EACH
            .into_iter()
            .find(|hours| hours.of(shares.headline()).is_some())
            .unwrap_or(Hours::All);

        let month = |index: usize| {
            let average = cloud.map(|cloud| &cloud.months[index]);
            let day_share = average.map_or(daylight[index], |average| average.day_share);
            let clear = average.map_or_else(Split::default, |average| {
                clear_sky(average, Split::default())
            });
            let own = usable.map_or_else(Split::default, |usable| {
                estimates(usable.months[index], Split::default())
            });
            let turbulence =
                usable.map(|usable| Hours::split(|hours| hours.of(own).or(hours.of(usable.share))));
            let measured = match hours {
                Hours::All => round_the_clock(own.day, own.night, day_share).is_some(),
                side => side.of(own).is_some(),
            };
            let has_data = average.map_or(measured, |average| average.days > 0);
            has_data.then(|| Month {
                month: index as u32 + 1,
                shares: LongTermShares::of(clear, turbulence, day_share).values,
                measured,
            })
        };
        let months: Vec<Month> = (0..12).filter_map(month).collect();
        let with_enough_cloud = months.iter().filter(|month| {
            cloud.is_none_or(|cloud| {
                cloud.months[month.month as usize - 1].days >= FEWEST_CLOUD_DAYS
            })
        });
        let ranked_share = |month: &Month| {
            let shares = if cloud.is_some() {
                month.shares.available
            } else {
                month.shares.turbulence
            };
            let has_basis = month.measured || usable.is_none();
            Some((month.month, hours.of(shares).filter(|_| has_basis)?))
        };
        let clear_share = |month: &Month| Some((month.month, month.shares.clear_sky.all?));
        Self {
            shares,
            turbulence_bounds: usable.map_or_else(Split::default, |usable| usable.bounds),
            hours,
            worst_month: WorstMonth::among(with_enough_cloud.clone().filter_map(ranked_share)),
            cloudiest_month: WorstMonth::among(with_enough_cloud.filter_map(clear_share)),
            months,
            cautions: usable.map_or_else(Vec::new, |usable| usable.cautions.clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn exact(all: f64, day: f64, night: f64) -> Estimates {
        let exact = |value| {
            Some(Estimate {
                value,
                interval: Some([value; 2]),
            })
        };
        Split { all, day, night }.map(exact)
    }

    /// By hand: 0.25 × 0.8 × 0.5 by day and 0.75 × 0.6 × 0.9 by night.
    #[test]
    fn day_and_night_count_by_their_length_and_not_by_their_records() {
        let shares = LongTermShares::of(exact(0.65, 0.8, 0.6), Some(exact(0.51, 0.5, 0.9)), 0.25);
        assert_close(shares.values.available.all.unwrap(), 0.1 + 0.405, 1e-12);
        assert_close(
            shares.available_interval.all.unwrap()[0],
            0.1 + 0.405,
            1e-12,
        );
        assert_close(shares.values.turbulence.all.unwrap(), 0.505 / 0.65, 1e-12);
    }
}
