//! A link as it stands, over every record, along a pass, or through a sweep.

use std::sync::atomic::{AtomicBool, Ordering};

use chrono::DateTime;
use rayon::prelude::*;

use super::atmospheres::{Atmospheres, VerticalAtmosphere};
use super::predict::{PowerDraws, Predictor};
use super::results::{
    Case, Conditions, LinkResult, Outcome, Point, PowerStatistics, RecordCounts, Timestamp,
};
use super::warnings::warnings;
use crate::campaign::Instant;
use crate::campaign::link::{Link, Pointing, Records, Source};
use crate::error::{Error, Result};
use crate::optics::link::{ErrorBudget, LinkBudget, Sample, SlantPath, Terminal};
use crate::physics::{ARCSEC_PER_RAD, Regime};

/// About this many draws, taken evenly from the records, give a campaign's distribution.
const POOLED_DRAWS: usize = 400_000;
/// More aliased power than this share, 0.1 dB, earns a warning.
const MOST_ALIASED: f64 = 0.023;

/// Runs a link. `step` is called as each record of a time series is finished.
pub(crate) fn predict_link(
    link: &Link,
    atmospheres: &Atmospheres,
    step: &(dyn Fn() -> Result<()> + Sync),
) -> Result<LinkResult> {
    let study = Study {
        link,
        predictors: Predictor::all(link, &link.terminal)?,
        undersampled: AtomicBool::new(false),
    };
    let atmosphere = atmospheres.vertical(atmospheres.choose(link.atmosphere.records)?)?;
    let sightline = Sightline::new(link, &atmosphere, &link.terminal, &link.pointing)?;
    let mut extremes = Vec::new();
    let (main, points) = if link.on_every_record() {
        for (name, choice) in [("best", Records::Best), ("worst", Records::Worst)] {
            let atmosphere = atmospheres.vertical(atmospheres.choose(choice)?)?;
            extremes.push((
                name.to_owned(),
                study.case(&Sightline::new(
                    link,
                    &atmosphere,
                    &link.terminal,
                    &link.pointing,
                )?)?,
            ));
        }
        study.every_record(atmospheres, sightline.conditions, step)?
    } else {
        (study.case(&sightline)?, study.steps(&atmosphere)?)
    };
    let steps = link.pass.iter().flat_map(|pass| &pass.steps);
    if let Some((_, lowest)) = steps.max_by(|a, b| a.1.zenith_deg.total_cmp(&b.1.zenith_deg)) {
        extremes.push(("highest".to_owned(), main.clone()));
        extremes.push((
            "lowest".to_owned(),
            study.case(&Sightline::new(link, &atmosphere, &link.terminal, lowest)?)?,
        ));
    }
    let past_weak = |conditions: &Conditions| usize::from(conditions.regime != Regime::Weak);
    let records = RecordCounts {
        usable: atmospheres.len(),
        without_profile: atmospheres.without_profile,
        without_winds: atmospheres.without_winds,
        past_weak_regime: match link.atmosphere.records {
            Records::Every => points
                .iter()
                .map(|point| past_weak(&point.conditions))
                .sum(),
            _ => past_weak(&main.conditions),
        },
    };
    let mut result = LinkResult {
        main,
        budget: sightline.budget,
        extremes,
        points,
        records: (!matches!(link.atmosphere.source, Source::Layers(_))).then_some(records),
        warnings: Vec::new(),
    };
    result.warnings = warnings(link, &result, study.undersampled.into_inner());
    Ok(result)
}

struct Study<'a> {
    link: &'a Link,
    /// For the link's own terminal.
    predictors: Vec<Predictor>,
    undersampled: AtomicBool,
}

/// A terminal that looks along a line of sight through an atmosphere.
struct Sightline {
    path: SlantPath,
    budget: Option<LinkBudget>,
    conditions: Conditions,
    seed: u64,
}

/// What a record gives to the pooled results at one level of correction.
struct PooledDraws {
    power: Vec<f64>,
    error_budget: Option<ErrorBudget>,
}

impl Sightline {
    fn new(
        link: &Link,
        atmosphere: &VerticalAtmosphere,
        terminal: &Terminal,
        pointing: &Pointing,
    ) -> Result<Self> {
        let (path, budget) = (
            atmosphere.path(link, pointing)?,
            link.budget(terminal, pointing)?,
        );
        let size = |[x, y]: [f64; 2]| x.hypot(y);
        let rytov_variance = path.rytov_variance(terminal.wavelength).abs();
        let conditions = Conditions {
            time: atmosphere
                .time_us
                .and_then(DateTime::from_timestamp_micros)
                .map(Timestamp),
            zenith_deg: pointing.zenith_deg,
            azimuth_deg: pointing.azimuth_deg,
            range_km: pointing.range_m.map(|range_m| range_m / 1e3),
            point_ahead_arcsec: size(pointing.point_ahead_rad) * ARCSEC_PER_RAD,
            slew_deg_s: size(pointing.slew_rad_s).to_degrees(),
            r0_m: Some(path.r0_m(terminal.wavelength)).filter(|r0_m| r0_m.is_finite()),
            rytov_variance,
            regime: Regime::of(rytov_variance),
            bufton_wind_share: atmosphere.bufton_share,
            fade_threshold_db: link.power.threshold.relative_db(budget.as_ref()),
            turbulence_free_dbm: budget.as_ref().map(LinkBudget::received_dbm),
        };
        Ok(Self {
            path,
            budget,
            conditions,
            seed: atmosphere.seed(link),
        })
    }
}

/// Maps in parallel, and fails with the first error in order, whichever thread met one first.
fn in_parallel<T: Send>(
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync + Send,
) -> Result<Vec<T>> {
    (0..count)
        .into_par_iter()
        .map(work)
        .collect::<Vec<_>>()
        .into_iter()
        .collect()
}

impl Study<'_> {
    fn draw(
        &self,
        predictor: &Predictor,
        sightline: &Sightline,
    ) -> Result<(PowerDraws, Sample, PowerStatistics)> {
        let drawn = predictor.draw(&sightline.path, self.link.draws, sightline.seed)?;
        self.undersampled
            .fetch_or(drawn.aliased_share() > MOST_ALIASED, Ordering::Relaxed);
        let sample = drawn.sample()?;
        let statistics = PowerStatistics::of(&sample, sightline.conditions.fade_threshold_db);
        Ok((drawn, sample, statistics))
    }

    fn case(&self, sightline: &Sightline) -> Result<Case> {
        let conditions = sightline.conditions;
        let outcomes = in_parallel(self.predictors.len(), |level| {
            let (predictor, correction) = (&self.predictors[level], self.link.corrections[level]);
            let (drawn, sample, mut statistics) = self.draw(predictor, sightline)?;
            if let Some(channel) = &drawn.channel {
                (statistics.mean_power_db, statistics.mean_power_error_db) =
                    (10.0 * channel.mean_power().log10(), 0.0);
            }
            let mut outcome = Outcome::of(
                self.link,
                correction,
                &sample,
                statistics,
                conditions.turbulence_free_dbm,
            );
            outcome.summary.error_budget = drawn.error_budget();
            predictor.add_fades(
                &mut outcome,
                &sightline.path,
                conditions.fade_threshold_db,
                sightline.seed,
            )?;
            Ok(outcome)
        })?;
        Ok(Case {
            conditions,
            outcomes,
        })
    }

    /// The points of a pass or a sweep; none for a link that is neither.
    fn steps(&self, atmosphere: &VerticalAtmosphere) -> Result<Vec<Point>> {
        let link = self.link;
        let point = |at: f64, predictors: &[Predictor], sightline: Sightline| {
            let statistics = predictors
                .iter()
                .map(|predictor| Ok(self.draw(predictor, &sightline)?.2));
            Ok(Point {
                at,
                conditions: sightline.conditions,
                statistics: statistics.collect::<Result<_>>()?,
            })
        };
        match (&link.pass, &link.sweep) {
            (Some(pass), _) => in_parallel(pass.steps.len(), |step| {
                let (time_s, pointing) = &pass.steps[step];
                point(
                    *time_s,
                    &self.predictors,
                    Sightline::new(link, atmosphere, &link.terminal, pointing)?,
                )
            }),
            (_, Some(sweep)) => in_parallel(sweep.steps.len(), |step| {
                let (size_m, terminal) = &sweep.steps[step];
                point(
                    *size_m,
                    &Predictor::all(link, terminal)?,
                    Sightline::new(link, atmosphere, terminal, &link.pointing)?,
                )
            }),
            (None, None) => Ok(Vec::new()),
        }
    }

    /// The time series, and the distribution over all of it (table 5.3).
    fn every_record(
        &self,
        atmospheres: &Atmospheres,
        conditions: Conditions,
        step: &(dyn Fn() -> Result<()> + Sync),
    ) -> Result<(Case, Vec<Point>)> {
        let link = self.link;
        let kept = (POOLED_DRAWS / atmospheres.len()).clamp(1, link.draws);
        let records = in_parallel(atmospheres.len(), |record| {
            let atmosphere = atmospheres.vertical(record)?;
            let at_time = |error: Error| {
                error.about(format_args!(
                    "at {}",
                    Instant(atmosphere.time_us.unwrap_or(0))
                ))
            };
            let sightline = Sightline::new(link, &atmosphere, &link.terminal, &link.pointing)
                .map_err(at_time)?;
            let (mut statistics, mut pooled) = (Vec::new(), Vec::new());
            for predictor in &self.predictors {
                let (drawn, _, found) = self.draw(predictor, &sightline).map_err(at_time)?;
                statistics.push(found);
                pooled.push(PooledDraws {
                    power: drawn.power[..kept].to_vec(),
                    error_budget: drawn.error_budget(),
                });
            }
            step()?;
            let at = atmosphere.time_us.unwrap_or(0) as f64 / 1e6;
            Ok((
                Point {
                    at,
                    conditions: sightline.conditions,
                    statistics,
                },
                pooled,
            ))
        })?;
        let (points, pooled): (Vec<Point>, Vec<Vec<PooledDraws>>) = records.into_iter().unzip();
        let outcomes = in_parallel(link.corrections.len(), |level| {
            let power: Vec<f64> = pooled
                .iter()
                .flat_map(|record| &record[level].power)
                .copied()
                .collect();
            // The draws of wave optics share fields, so there the records are the independent groups.
            let group = if link.wave_optics.is_some() {
                kept.min(power.len() / 2)
            } else {
                1
            };
            let sample = Sample::grouped(&power, group)?;
            let statistics = PowerStatistics::of(&sample, conditions.fade_threshold_db)
                .with_means_of(&points, level);
            let mut outcome = Outcome::of(
                link,
                link.corrections[level],
                &sample,
                statistics,
                conditions.turbulence_free_dbm,
            );
            outcome.summary.error_budget =
                mean_budget(pooled.iter().map(|record| record[level].error_budget));
            Ok(outcome)
        })?;
        let bufton_wind_share = points
            .iter()
            .map(|point| point.conditions.bufton_wind_share)
            .sum::<f64>()
            / points.len() as f64;
        Ok((
            Case {
                conditions: Conditions {
                    bufton_wind_share,
                    ..conditions
                },
                outcomes,
            },
            points,
        ))
    }
}

impl PowerStatistics {
    /// Takes the statistics that are plain means from all the records' draws, not only the pooled ones.
    fn with_means_of(mut self, points: &[Point], level: usize) -> Self {
        let mean = |read: fn(&Self) -> (f64, f64)| {
            let values = points.iter().map(|point| read(&point.statistics[level]));
            let (sum, variance) = values.fold((0.0, 0.0), |sums, (value, error)| {
                (sums.0 + value, sums.1 + error * error)
            });
            (
                sum / points.len() as f64,
                variance.sqrt() / points.len() as f64,
            )
        };
        (self.mean_db, self.mean_error_db) =
            mean(|statistics| (statistics.mean_db, statistics.mean_error_db));
        (self.fade_probability, self.fade_probability_error) = mean(|statistics| {
            (
                statistics.fade_probability,
                statistics.fade_probability_error,
            )
        });
        self
    }
}

fn mean_budget(budgets: impl ExactSizeIterator<Item = Option<ErrorBudget>>) -> Option<ErrorBudget> {
    let (count, mut mean) = (budgets.len() as f64, ErrorBudget::default());
    for budget in budgets {
        let budget = budget?;
        mean.fitting_rad2 += budget.fitting_rad2 / count;
        mean.anisoplanatism_and_lag_rad2 += budget.anisoplanatism_and_lag_rad2 / count;
        mean.aliasing_rad2 += budget.aliasing_rad2 / count;
        mean.noise_rad2 += budget.noise_rad2 / count;
        mean.log_amplitude_variance += budget.log_amplitude_variance / count;
    }
    Some(mean)
}
