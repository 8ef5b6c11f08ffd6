//! Cloud cover above the site, and its statistics.

use std::collections::BTreeMap;

use chrono::Datelike;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::calendar::{Climatology, new_days, utc};
use super::clear_share::{LongTerm, Record};
use super::cover::Cover;
use super::series::Series;
use super::setting::Setting;
use super::slant::Slant;
use super::spells::Spells;
use super::steps::Trace;
use crate::analysis::long_term::FEWEST_DAYS;
use crate::analysis::relation::{Every, Groups};
use crate::campaign::Instant;
use crate::campaign::era5::{CloudSource, Era5};
use crate::error::Result;
use crate::ingest::era5::Means;
use crate::numeric::statistics::{Statistics, mean};
use crate::numeric::time::HOUR_US;

/// A year with fewer days than this is not compared with the others.
pub(super) const WHOLE_YEAR_DAYS: usize = 350;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Cloud {
    /// The source of most steps.
    pub source: CloudSource,
    pub steps_by_source: BTreeMap<CloudSource, usize>,
    /// The plain mean of the steps' cover, from 0 to 1.
    pub mean: f64,
    /// The mean of the twelve calendar months' means; null unless all have data.
    pub mean_of_calendar_months: Option<f64>,
    pub start: Instant,
    pub end: Instant,
    pub steps: usize,
    /// The usual time between steps; null for monthly means.
    pub cadence_h: Option<f64>,
    /// The mean by each source that the files allow, over that source's own steps.
    pub mean_by_source: BTreeMap<CloudSource, f64>,
    /// By `YYYY-MM`.
    pub monthly: BTreeMap<String, f64>,
    /// By `YYYY`.
    pub yearly: BTreeMap<String, Year>,
    /// Of the means of the whole years.
    pub year_to_year: Statistics,
    pub climatology: Climatology,
    /// The cover overhead, from which the clear share comes.
    pub long_term: LongTerm,
    pub slant: Slant,
    /// Null for means, and for steps more than six hours apart.
    pub spells: Option<Spells>,
    /// What undermines the clear share.
    pub cautions: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Year {
    pub mean: f64,
    pub days: usize,
    /// Whether it has 350 days or more.
    pub whole: bool,
}

impl Cloud {
    /// None if the series has no cloud. `elevations_deg` are those at which a link is judged.
    pub(crate) fn of(
        series: &Series,
        settings: &Era5,
        setting: Setting,
        elevations_deg: &[f64],
    ) -> Result<Option<(Self, Trace)>> {
        let Some(cover) = Cover::of(series, settings.cloud, setting) else {
            return Ok(None);
        };
        let trace = cover.trace;
        let climatology = Climatology::of(&trace, series.is_monthly(), setting.location)?;
        let record = Record::new(&trace, series.is_monthly(), &climatology, setting.location);
        let uses_total = cover.steps_by_source.contains_key(&CloudSource::Total);
        let cautions = [
            cover.cautions,
            setting.cloud_cautions(uses_total),
            Vec::from_iter(missing_hours(&climatology, series.means)),
            Vec::from_iter(missing_seasons(&climatology)),
        ];
        let yearly = by_year(&trace, series.is_monthly())?;
        let whole_years = yearly.values().filter(|year| year.whole);
        let time_us = &trace.steps.time_us;
        let cloud = Self {
            source: cover.source,
            steps_by_source: cover.steps_by_source,
            mean: mean(&trace.values).unwrap_or(f64::NAN),
            mean_of_calendar_months: (climatology.months.iter())
                .map(|month| Some(month.mean.all? / 12.0))
                .sum(),
            start: Instant(time_us[0]),
            end: Instant(time_us[time_us.len() - 1]),
            steps: time_us.len(),
            cadence_h: (!series.is_monthly())
                .then(|| trace.steps.cadence_us as f64 / HOUR_US as f64),
            mean_by_source: cover.mean_by_source,
            monthly: by_month(&trace)?,
            year_to_year: Statistics::of(whole_years.map(|year| year.mean)),
            yearly,
            long_term: record.long_term(|clear| clear),
            slant: Slant::of(&record, settings.cloud_aspect_ratio, elevations_deg),
            climatology,
            spells: Spells::of(&trace, settings.blocked_above).filter(|_| series.means.is_none()),
            cautions: cautions.concat(),
        };
        Ok(Some((cloud, trace)))
    }

    /// The cloud that availabilities use: that overhead, unless the campaign gives an aspect ratio.
    pub(crate) fn seen_at(&self, elevation_deg: f64) -> &LongTerm {
        (self
            .slant
            .at(elevation_deg)
            .and_then(|path| path.long_term.as_ref()))
        .unwrap_or(&self.long_term)
    }
}

fn missing_hours(climatology: &Climatology, means: Option<Means>) -> Option<String> {
    let hours: Vec<String> = climatology.hours.iter().map(u32::to_string).collect();
    let is_whole_days = means.is_some() && hours.len() == 1;
    if climatology.is_round_the_clock() || is_whole_days || climatology.overall.days < 2 {
        return None;
    }
    Some(match &hours[..] {
        [hour] => format!(
            "the cloud has at most one value a day, at hour {hour} UTC, and the files do not say whether it is \
             that hour's, the day's mean or its maximum"
        ),
        _ => format!(
            "the cloud figures are only of the hours {} UTC",
            hours.join(", ")
        ),
    })
}

fn missing_seasons(climatology: &Climatology) -> Option<String> {
    let months = climatology
        .months
        .iter()
        .filter(|month| month.days >= FEWEST_DAYS)
        .count();
    match climatology.overall.days {
        days @ ..FEWEST_DAYS => Some(format!(
            "the cloud data cover {days} of the {FEWEST_DAYS} days that an interval needs, so the clear share \
             says little about the site"
        )),
        _ => (months < 12).then(|| {
            format!(
                "the cloud data cover {months} of the 12 calendar months, so the clear share misses some \
                 seasons; `rytov era5 request` fetches ten years"
            )
        }),
    }
}

fn by_month(trace: &Trace) -> Result<BTreeMap<String, f64>> {
    let months = Groups::in_time(&trace.steps.time_us, Every::Month)?;
    let names = (months.keys.iter()).map(|&start_us| utc(start_us).format("%Y-%m").to_string());
    Ok(names.zip(months.means(&trace.values)).collect())
}

fn by_year(trace: &Trace, monthly_means: bool) -> Result<BTreeMap<String, Year>> {
    let years = Groups::in_time(&trace.steps.time_us, Every::Year)?;
    let new_days: Vec<usize> = new_days(trace, monthly_means).collect();
    let year = |(steps, mean): (Vec<usize>, f64)| {
        let days = steps.iter().map(|&step| new_days[step]).sum();
        Year {
            mean,
            days,
            whole: days >= WHOLE_YEAR_DAYS,
        }
    };
    let names = (years.keys.iter()).map(|&start_us| utc(start_us).year().to_string());
    Ok(names
        .zip(years.rows().zip(years.means(&trace.values)).map(year))
        .collect())
}
