//! Passes and minutes a day, over the year and by month.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::SiteClimate;
use super::cloud::cautions as cloud_cautions;
use super::fades::{FadeFree, NIGHT_AND_DAY};
use super::track::Track;
use crate::analysis::long_term::{Estimate, Hours};
use crate::campaign::link::{Link, LinkModel, Passes};
use crate::numeric::time::MINUTE_S;
use crate::optics::link::Correction;

/// Less of the time than this past the weak regime cannot move the result by more.
const NEGLIGIBLE_SHARE: f64 = 0.01;

/// A year of passes. Its own usable minutes are those of the link's first correction.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct PassesSummary {
    pub max_zenith_deg: f64,
    #[serde(flatten)]
    pub in_view: InView,
    /// The part of `minutes_per_day` with the Sun up.
    pub daytime_minutes_per_day: f64,
    #[serde(flatten)]
    pub first: UsableMinutes,
    pub corrections: BTreeMap<String, UsableByHours>,
    /// By `MM`.
    pub months: BTreeMap<String, Month>,
    /// The share of the time in view at which the Rytov variance is 0.3 or more.
    pub past_weak_regime_share: f64,
    /// Whether that is enough to cast doubt on the link's model.
    pub is_past_weak_regime: bool,
    /// What undermines the cloud that these figures rest on.
    pub cloud_cautions: Vec<String>,
    /// What else undermines them.
    pub cautions: Vec<String>,
}

/// The time within the zenith limit.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct InView {
    /// Passes a day.
    pub per_day: f64,
    pub minutes_per_day: f64,
    /// Null without ERA5, and then cloud is left out of the usable minutes.
    pub clear_minutes_per_day: Option<f64>,
}

/// The time that is clear and free of fades. Intervals are at 95%, for the long-term mean.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct UsableMinutes {
    /// Null if some passes fall in a part of the day whose turbulence was not measured.
    pub usable_minutes_per_day: Option<f64>,
    pub usable_minutes_per_day_interval: Option<[f64; 2]>,
    /// Null without `data_rate_gbps`.
    pub gigabytes_per_day: Option<f64>,
    pub gigabytes_per_day_interval: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct UsableByHours {
    #[serde(flatten)]
    pub all: UsableMinutes,
    /// The part of it with the Sun up, and the rest.
    pub day: UsableMinutes,
    pub night: UsableMinutes,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Month {
    #[serde(flatten)]
    pub in_view: InView,
    /// Whether the turbulence is this month's own, and not the whole campaign's.
    pub measured: bool,
    /// A month that borrows its turbulence has no intervals.
    pub corrections: BTreeMap<String, UsableByHours>,
}

impl UsableMinutes {
    pub(super) fn new(minutes: Option<Estimate>, gigabytes_per_minute: Option<f64>) -> Self {
        let data = minutes
            .zip(gigabytes_per_minute)
            .map(|(minutes, rate)| minutes.scaled(rate));
        Self {
            usable_minutes_per_day: minutes.map(|minutes| minutes.value),
            usable_minutes_per_day_interval: minutes.and_then(|minutes| minutes.interval),
            gigabytes_per_day: data.map(|data| data.value),
            gigabytes_per_day_interval: data.and_then(|data| data.interval),
        }
    }

    pub(crate) fn minutes(self) -> Option<Estimate> {
        Some(Estimate {
            value: self.usable_minutes_per_day?,
            interval: self.usable_minutes_per_day_interval,
        })
    }

    pub(crate) fn gigabytes(self) -> Option<Estimate> {
        Some(Estimate {
            value: self.gigabytes_per_day?,
            interval: self.gigabytes_per_day_interval,
        })
    }
}

impl UsableByHours {
    fn new(link: &Link, mut minutes: impl FnMut(Hours) -> Option<Estimate>) -> Self {
        let mut of =
            |hours| UsableMinutes::new(minutes(hours), link.power.gigabytes_in(MINUTE_S as f64));
        Self {
            all: of(Hours::All),
            day: of(Hours::Day),
            night: of(Hours::Night),
        }
    }

    pub(crate) fn of(&self, hours: Hours) -> UsableMinutes {
        match hours {
            Hours::All => self.all,
            Hours::Day => self.day,
            Hours::Night => self.night,
        }
    }
}

impl PassesSummary {
    /// All hours if the usable minutes of all are known, and otherwise the part whose are.
    pub(crate) fn known_hours(&self) -> Hours {
        let is_known = |&hours: &Hours| {
            let minutes = self
                .corrections
                .values()
                .next()
                .and_then(|usable| usable.of(hours).minutes());
            let is_all_there_is = hours == Hours::Day && self.daytime_minutes_per_day == 0.0;
            minutes.is_some() && !is_all_there_is
        };
        Hours::EACH.into_iter().find(is_known).unwrap_or(Hours::All)
    }
}

/// Totals over one month's days or nights.
#[derive(Clone, Default)]
struct Sums {
    passes: f64,
    minutes: f64,
    clear_minutes: f64,
    /// By level; NaN if the turbulence is not known.
    usable_minutes: Vec<f64>,
}

/// By month, and by night and day.
struct Calendar {
    sums: [[Sums; 2]; 12],
    month_days: [f64; 12],
}

impl Calendar {
    fn new(link: &Link, track: &Track, fade_free: &FadeFree, climate: SiteClimate) -> Self {
        let empty = Sums {
            usable_minutes: vec![0.0; link.corrections.len()],
            ..Sums::default()
        };
        let mut sums: [[Sums; 2]; 12] = std::array::from_fn(|_| [empty.clone(), empty.clone()]);
        for moment in &track.moments {
            let sums = &mut sums[moment.month][usize::from(moment.is_day)];
            let clear_minutes =
                track.minutes_each * climate.cloud.map_or(1.0, |(_, sight)| moment.clear(sight));
            sums.passes += f64::from(u8::from(moment.seen.rises)) / track.trials as f64;
            sums.minutes += track.minutes_each;
            sums.clear_minutes += clear_minutes;
            for (level, usable) in sums.usable_minutes.iter_mut().enumerate() {
                *usable += clear_minutes * fade_free.at(level, moment).unwrap_or(f64::NAN);
            }
        }
        Self {
            sums,
            month_days: track.month_days,
        }
    }

    /// The mean a day over one month, or over the year.
    fn per_day(&self, month: Option<usize>, hours: Hours, read: impl Fn(&Sums) -> f64) -> f64 {
        let months = month.map_or(0..12, |month| month..month + 1);
        let parts = self.sums[months.clone()]
            .iter()
            .flat_map(|month| month.iter().zip(NIGHT_AND_DAY));
        let wanted = parts.filter(|(_, part)| hours == Hours::All || hours == *part);
        wanted.map(|(sums, _)| read(sums)).sum::<f64>()
            / self.month_days[months].iter().sum::<f64>()
    }

    fn in_view(&self, month: Option<usize>, has_cloud: bool) -> InView {
        InView {
            per_day: self.per_day(month, Hours::All, |sums| sums.passes),
            minutes_per_day: self.per_day(month, Hours::All, |sums| sums.minutes),
            clear_minutes_per_day: has_cloud
                .then(|| self.per_day(month, Hours::All, |sums| sums.clear_minutes)),
        }
    }

    fn usable(&self, month: Option<usize>, hours: Hours, level: usize) -> Option<f64> {
        Some(self.per_day(month, hours, |sums| sums.usable_minutes[level]))
            .filter(|minutes| !minutes.is_nan())
    }

    /// Gives every month the year's time in view, for an orbit whose months differ only by sampling.
    fn even_out(&mut self) {
        let year = self.in_view(None, false);
        for month in 0..12 {
            let own = self.in_view(Some(month), false);
            let ratio = |year: f64, own: f64| if own > 0.0 { year / own } else { 1.0 };
            let longer = ratio(year.minutes_per_day, own.minutes_per_day);
            for sums in &mut self.sums[month] {
                sums.passes *= ratio(year.per_day, own.per_day);
                let times = [&mut sums.minutes, &mut sums.clear_minutes]
                    .into_iter()
                    .chain(&mut sums.usable_minutes);
                times.for_each(|minutes| *minutes *= longer);
            }
        }
    }

    /// The usable minutes, with the uncertainty of the turbulence and of the cloud.
    fn estimate(
        &self,
        month: Option<usize>,
        hours: Hours,
        level: usize,
        fade_free: &FadeFree,
        climate: SiteClimate,
    ) -> Option<Estimate> {
        let value = self.usable(month, hours, level)?;
        let clear_minutes = |hours| self.per_day(month, hours, |sums| sums.clear_minutes);
        if clear_minutes(hours) == 0.0 {
            return Some(Estimate {
                value,
                interval: None,
            });
        }
        // Day and night share their seasons and years, so their margins add.
        let mut interval = Some([value; 2]);
        for (part, margins) in NIGHT_AND_DAY
            .into_iter()
            .zip(fade_free.margins(level, month))
        {
            let minutes = clear_minutes(part);
            if minutes > 0.0 && (hours == Hours::All || hours == part) {
                let widened = |([low, high], [below, above]): ([f64; 2], [f64; 2])| {
                    [low - minutes * below, high + minutes * above]
                };
                interval = interval.zip(margins).map(widened);
            }
        }
        let mut estimate = Estimate { value, interval };
        if let Some((cloud, _)) = climate.cloud {
            let relative = |hours: Hours| {
                let clear = cloud.long_term.clear(month, hours)?;
                clear
                    .scaled(1.0 / clear.value)
                    .interval
                    .filter(|_| clear.value > 0.0)
            };
            estimate = estimate.times(Estimate {
                value: 1.0,
                interval: relative(hours).or(relative(Hours::All)),
            });
        }
        let most = self.per_day(month, hours, |sums| sums.minutes);
        let interval = estimate
            .interval
            .map(|ends| ends.map(|end| end.clamp(0.0, most)));
        // One given atmosphere under no cloud has nothing to be uncertain about but itself.
        Some(Estimate {
            value,
            interval: interval.filter(|[low, high]| low < high),
        })
    }
}

impl PassesSummary {
    pub(super) fn new(
        link: &Link,
        passes: &Passes,
        track: &Track,
        fade_free: &FadeFree,
        climate: SiteClimate,
    ) -> Self {
        let mut calendar = Calendar::new(link, track, fade_free, climate);
        if passes.orbit.is_averaged() {
            calendar.even_out();
        }
        let has_cloud = climate.cloud.is_some();
        let by_correction = |month: Option<usize>| -> BTreeMap<String, UsableByHours> {
            let usable = |(level, correction): (usize, &Correction)| {
                let minutes = |hours| calendar.estimate(month, hours, level, fade_free, climate);
                (
                    correction.key().to_owned(),
                    UsableByHours::new(link, minutes),
                )
            };
            link.corrections.iter().enumerate().map(usable).collect()
        };
        let month = |index: usize| {
            let month = Month {
                in_view: calendar.in_view(Some(index), has_cloud),
                measured: fade_free.measured[index],
                corrections: by_correction(Some(index)),
            };
            (format!("{:02}", index + 1), month)
        };
        let corrections = by_correction(None);
        Self {
            max_zenith_deg: passes.max_zenith_deg,
            in_view: calendar.in_view(None, has_cloud),
            daytime_minutes_per_day: calendar.per_day(None, Hours::Day, |sums| sums.minutes),
            first: corrections[link.corrections[0].key()].all,
            corrections,
            months: (0..12).map(month).collect(),
            past_weak_regime_share: fade_free.past_weak_share,
            is_past_weak_regime: link.model != LinkModel::WaveOptics
                && fade_free.past_weak_share > NEGLIGIBLE_SHARE,
            cloud_cautions: climate
                .cloud
                .map(|(cloud, _)| cloud_cautions(cloud, track))
                .unwrap_or_default(),
            cautions: Vec::new(),
        }
    }
}
