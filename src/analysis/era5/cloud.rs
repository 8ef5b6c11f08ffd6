//! Cloud cover above the site, and its statistics.

use std::collections::BTreeMap;

use chrono::Datelike;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::calendar::{Climatology, new_days, utc};
use super::series::{Levels, Series};
use super::spells::Spells;
use super::steps::Trace;
use crate::analysis::relation::{Every, Groups};
use crate::campaign::Instant;
use crate::campaign::era5::{CloudSource, Era5};
use crate::error::Result;
use crate::numeric::statistics::{Statistics, mean};
use crate::numeric::time::HOUR_US;
use crate::sky::Location;

/// A year with fewer days than this is not compared with the others.
const WHOLE_YEAR_DAYS: usize = 350;
/// Low cloud lies within about this height of the ground, and cirrus above the second.
const CLOUD_HEIGHTS_M: (f64, f64) = (1500.0, 7000.0);

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Cloud {
    pub source: CloudSource,
    /// The mean cover, from 0 to 1, which is taken as the downtime.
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
    /// Null for monthly means, and for steps more than six hours apart.
    pub spells: Option<Spells>,
    /// What limits these figures.
    pub cautions: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Year {
    pub mean: f64,
    pub days: usize,
    /// Whether it has 350 days or more.
    pub whole: bool,
}

/// The cover of a column of levels, listed from the ground up.
fn overlap(source: CloudSource, fractions: impl Iterator<Item = f64>) -> f64 {
    // The clear share of the levels so far, and the fraction of the last of them.
    let (mut clear, mut below, mut largest) = (1.0, 0.0_f64, f64::NAN);
    for fraction in fractions.filter(|fraction| !fraction.is_nan()) {
        largest = largest.max(fraction);
        clear *= match source {
            // Geleyn and Hollingsworth (1979).
            CloudSource::MaximumRandom if below < 1.0 => {
                (1.0 - fraction.max(below)) / (1.0 - below)
            }
            _ => 1.0 - fraction,
        };
        below = fraction;
    }
    if source == CloudSource::LayerMaximum || largest.is_nan() {
        largest
    } else {
        1.0 - clear
    }
}

/// The cover at each step by one source, if the files have what it needs.
fn cover(series: &Series, source: CloudSource) -> Option<Trace> {
    if source == CloudSource::Total {
        return series.surface.trace("total_cloud");
    }
    let fractions = &series.levels.cloud_fraction;
    Trace::new(
        series
            .levels
            .steps()
            .map(|(time, rows)| (time, overlap(source, fractions[rows].iter().copied()))),
    )
}

impl Cloud {
    /// None if the series has no cloud.
    pub(crate) fn of(
        series: &Series,
        settings: &Era5,
        location: Location,
    ) -> Result<Option<(Self, Trace)>> {
        use CloudSource::*;
        let mut covers: BTreeMap<CloudSource, Trace> = [LayerMaximum, MaximumRandom, Random, Total]
            .into_iter()
            .filter_map(|source| Some((source, cover(series, source)?)))
            .collect();
        let mean_by_source: BTreeMap<_, _> = covers
            .iter()
            .filter_map(|(&source, trace)| Some((source, mean(&trace.values)?)))
            .collect();
        let choices = settings.cloud.into_iter().chain([LayerMaximum, Total]);
        let Some((source, trace)) = choices
            .into_iter()
            .find_map(|source| covers.remove_entry(&source))
        else {
            return Ok(None);
        };

        let climatology = Climatology::of(&trace, series.monthly_means, location)?;
        let mut cautions = Vec::new();
        if settings.cloud.is_some_and(|wanted| wanted != source) {
            cautions.push(match source {
                Total => "the files have no cloud fraction above the site, so total cloud cover is used",
                _ => "the files have no total cloud cover, so the maximum over the levels is used",
            }.to_owned());
        }
        if source != Total {
            cautions.extend(missed_heights(&series.levels));
            let days = |trace: &Trace| new_days(trace, series.monthly_means).sum::<usize>();
            if let Some(total) = covers
                .get(&Total)
                .filter(|total| days(total) > 2 * days(&trace))
            {
                cautions.push(format!(
                    "cloud fraction on levels covers {} days and total cloud cover {}; set cloud = \"total\" in \
                     [era5] to use the longer series",
                    days(&trace),
                    days(total)
                ));
            }
        }
        let is_plain_monthly = series.monthly_means && climatology.hours.len() == 1;
        if !climatology.is_round_the_clock() && !is_plain_monthly && climatology.overall.days > 1 {
            let hours: Vec<String> = climatology.hours.iter().map(u32::to_string).collect();
            cautions.push(format!(
                "the cloud figures are only of the hours {} UTC",
                hours.join(", ")
            ));
        }

        let yearly = by_year(&trace, series.monthly_means)?;
        let time_us = &trace.steps.time_us;
        let cloud = Self {
            source,
            mean: mean_by_source[&source],
            mean_of_calendar_months: (climatology.months.iter())
                .map(|month| Some(month.mean.all? / 12.0))
                .sum(),
            start: Instant(time_us[0]),
            end: Instant(time_us[time_us.len() - 1]),
            steps: time_us.len(),
            cadence_h: (!series.monthly_means)
                .then(|| trace.steps.cadence_us as f64 / HOUR_US as f64),
            mean_by_source,
            monthly: by_month(&trace)?,
            year_to_year: Statistics::of(
                yearly
                    .values()
                    .filter(|year| year.whole)
                    .map(|year| year.mean),
            ),
            yearly,
            climatology,
            spells: Spells::of(&trace, settings.blocked_above).filter(|_| !series.monthly_means),
            cautions,
        };
        Ok(Some((cloud, trace)))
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

fn missed_heights(levels: &Levels) -> Option<String> {
    let with_cloud = levels
        .height_above_site_m
        .iter()
        .zip(&levels.cloud_fraction)
        .filter(|(_, c)| !c.is_nan());
    let (lowest_m, highest_m) = with_cloud.fold((f64::MAX, 0.0_f64), |(low, high), (&h, _)| {
        (low.min(h), high.max(h))
    });
    (lowest_m > CLOUD_HEIGHTS_M.0 || highest_m < CLOUD_HEIGHTS_M.1).then(|| {
        format!(
            "the files have cloud fraction only from {:.1} to {:.1} km above the site, so the cover is too low by \
             whatever lies at other heights",
            lowest_m / 1e3,
            highest_m / 1e3
        )
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::CloudSource::*;
    use super::*;
    use crate::testing::{assert_close, seeded};

    /// By hand: two blocks of cloud, of 0.5 and 0.4, with a clear level between them.
    #[test]
    fn each_overlap_of_two_blocks_of_cloud() {
        let cover = |source| overlap(source, [0.2, 0.5, 0.0, f64::NAN, 0.4].into_iter());
        assert_close(cover(LayerMaximum), 0.5, 1e-12);
        assert_close(cover(MaximumRandom), 1.0 - 0.5 * 0.6, 1e-12);
        assert_close(cover(Random), 1.0 - 0.8 * 0.5 * 0.6, 1e-12);
        assert!(overlap(Random, [f64::NAN].into_iter()).is_nan());
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn maximum_random_lies_between_the_other_two(tenths in prop::collection::vec(0..=10_u8, 1..12)) {
            let cover = |source| overlap(source, tenths.iter().map(|&tenths| f64::from(tenths) / 10.0));
            prop_assert!(cover(LayerMaximum) <= cover(MaximumRandom) + 1e-12);
            prop_assert!(cover(MaximumRandom) <= cover(Random) + 1e-12);
            prop_assert!(cover(Random) <= 1.0);
        }
    }
}
