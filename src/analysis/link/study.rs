//! A link as it stands, over every record, along a pass, or through a sweep.

use std::sync::atomic::{AtomicBool, Ordering};

use chrono::DateTime;
use rayon::prelude::*;

use super::cautions::cautions;
use super::predict::{Drawn, Predictor};
use super::results::{
    Case, Conditions, Levels, LinkResult, Outcome, Point, RecordCounts, Timestamp,
};
use super::skies::{Skies, Sky};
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
    skies: &Skies,
    step: &(dyn Fn() + Sync),
) -> Result<LinkResult> {
    let study = Study {
        link,
        predictors: Predictor::all(link, &link.terminal)?,
        undersampled: AtomicBool::new(false),
    };
    let sky = skies.sky(skies.choose(link.atmosphere.records)?)?;
    let scene = Scene::new(link, &sky, &link.terminal, &link.pointing)?;
    let mut extremes = Vec::new();
    let (main, points) = if link.on_every_record() {
        for (name, choice) in [("best", Records::Best), ("worst", Records::Worst)] {
            let sky = skies.sky(skies.choose(choice)?)?;
            extremes.push((
                name.to_owned(),
                study.case(&Scene::new(link, &sky, &link.terminal, &link.pointing)?)?,
            ));
        }
        study.every_record(skies, scene.conditions, step)?
    } else {
        (study.case(&scene)?, study.steps(&sky)?)
    };
    let steps = link.pass.iter().flat_map(|pass| &pass.steps);
    if let Some((_, lowest)) = steps.max_by(|a, b| a.1.zenith_deg.total_cmp(&b.1.zenith_deg)) {
        extremes.push(("highest".to_owned(), main.clone()));
        extremes.push((
            "lowest".to_owned(),
            study.case(&Scene::new(link, &sky, &link.terminal, lowest)?)?,
        ));
    }
    let past_weak = |conditions: &Conditions| usize::from(conditions.regime != Regime::Weak);
    let records = RecordCounts {
        usable: skies.len(),
        without_profile: skies.without_profile,
        without_winds: skies.without_winds,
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
        budget: scene.budget,
        extremes,
        points,
        records: (!matches!(link.atmosphere.source, Source::Layers(_))).then_some(records),
        warnings: Vec::new(),
    };
    result.warnings = cautions(link, &result, study.undersampled.into_inner());
    Ok(result)
}

struct Study<'a> {
    link: &'a Link,
    /// For the link's own terminal.
    predictors: Vec<Predictor>,
    undersampled: AtomicBool,
}

/// A terminal that looks along a line of sight through a sky.
struct Scene {
    path: SlantPath,
    budget: Option<LinkBudget>,
    conditions: Conditions,
    seed: u64,
}

/// What a record gives to the pooled results at one level of correction.
struct Share {
    power: Vec<f64>,
    error_budget: Option<ErrorBudget>,
}

impl Scene {
    fn new(link: &Link, sky: &Sky, terminal: &Terminal, pointing: &Pointing) -> Result<Self> {
        let (path, budget) = (sky.path(link, pointing)?, link.budget(terminal, pointing)?);
        let size = |[x, y]: [f64; 2]| x.hypot(y);
        let rytov_variance = path.rytov_variance(terminal.wavelength).abs();
        let conditions = Conditions {
            time: sky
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
            bufton_wind_share: sky.bufton_share,
            fade_threshold_db: link.power.threshold.relative_db(budget.as_ref()),
            turbulence_free_dbm: budget.as_ref().map(LinkBudget::received_dbm),
        };
        Ok(Self {
            path,
            budget,
            conditions,
            seed: sky.seed(link),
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
    fn draw(&self, predictor: &Predictor, scene: &Scene) -> Result<(Drawn, Sample, Levels)> {
        let drawn = predictor.draw(&scene.path, self.link.draws, scene.seed)?;
        self.undersampled
            .fetch_or(drawn.aliased_share() > MOST_ALIASED, Ordering::Relaxed);
        let sample = drawn.sample()?;
        let levels = Levels::of(&sample, scene.conditions.fade_threshold_db);
        Ok((drawn, sample, levels))
    }

    fn case(&self, scene: &Scene) -> Result<Case> {
        let conditions = scene.conditions;
        let outcomes = in_parallel(self.predictors.len(), |level| {
            let (predictor, correction) = (&self.predictors[level], self.link.corrections[level]);
            let (drawn, sample, mut levels) = self.draw(predictor, scene)?;
            if let Some(channel) = &drawn.channel {
                (levels.mean_power_db, levels.mean_power_error_db) =
                    (10.0 * channel.mean_power().log10(), 0.0);
            }
            let mut outcome = Outcome::of(
                self.link,
                correction,
                &sample,
                levels,
                conditions.turbulence_free_dbm,
            );
            outcome.summary.error_budget = drawn.error_budget();
            predictor.add_fades(
                &mut outcome,
                &scene.path,
                conditions.fade_threshold_db,
                scene.seed,
            )?;
            Ok(outcome)
        })?;
        Ok(Case {
            conditions,
            outcomes,
        })
    }

    /// The points of a pass or a sweep; none for a link that is neither.
    fn steps(&self, sky: &Sky) -> Result<Vec<Point>> {
        let link = self.link;
        let point = |at: f64, predictors: &[Predictor], scene: Scene| {
            let levels = predictors
                .iter()
                .map(|predictor| Ok(self.draw(predictor, &scene)?.2));
            Ok(Point {
                at,
                conditions: scene.conditions,
                levels: levels.collect::<Result<_>>()?,
            })
        };
        match (&link.pass, &link.sweep) {
            (Some(pass), _) => in_parallel(pass.steps.len(), |step| {
                let (time_s, pointing) = &pass.steps[step];
                point(
                    *time_s,
                    &self.predictors,
                    Scene::new(link, sky, &link.terminal, pointing)?,
                )
            }),
            (_, Some(sweep)) => in_parallel(sweep.steps.len(), |step| {
                let (size_m, terminal) = &sweep.steps[step];
                point(
                    *size_m,
                    &Predictor::all(link, terminal)?,
                    Scene::new(link, sky, terminal, &link.pointing)?,
                )
            }),
            (None, None) => Ok(Vec::new()),
        }
    }

    /// The time series, and the distribution over all of it (table 5.3).
    fn every_record(
        &self,
        skies: &Skies,
        conditions: Conditions,
        step: &(dyn Fn() + Sync),
    ) -> Result<(Case, Vec<Point>)> {
        let link = self.link;
        let kept = (POOLED_DRAWS / skies.len()).clamp(1, link.draws);
        let records = in_parallel(skies.len(), |record| {
            let sky = skies.sky(record)?;
            let at_time = |error: Error| {
                error.about(format_args!("at {}", Instant(sky.time_us.unwrap_or(0))))
            };
            let scene = Scene::new(link, &sky, &link.terminal, &link.pointing).map_err(at_time)?;
            let (mut levels, mut shares) = (Vec::new(), Vec::new());
            for predictor in &self.predictors {
                let (drawn, _, found) = self.draw(predictor, &scene).map_err(at_time)?;
                levels.push(found);
                shares.push(Share {
                    power: drawn.power[..kept].to_vec(),
                    error_budget: drawn.error_budget(),
                });
            }
            step();
            let at = sky.time_us.unwrap_or(0) as f64 / 1e6;
            Ok((
                Point {
                    at,
                    conditions: scene.conditions,
                    levels,
                },
                shares,
            ))
        })?;
        let (points, shares): (Vec<Point>, Vec<Vec<Share>>) = records.into_iter().unzip();
        let outcomes = in_parallel(link.corrections.len(), |level| {
            let power: Vec<f64> = shares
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
            let levels =
                Levels::of(&sample, conditions.fade_threshold_db).with_means_of(&points, level);
            let mut outcome = Outcome::of(
                link,
                link.corrections[level],
                &sample,
                levels,
                conditions.turbulence_free_dbm,
            );
            outcome.summary.error_budget =
                mean_budget(shares.iter().map(|record| record[level].error_budget));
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

impl Levels {
    /// Takes the statistics that are plain means from all the records' draws, not only the pooled ones.
    fn with_means_of(mut self, points: &[Point], level: usize) -> Self {
        let mean = |read: fn(&Self) -> (f64, f64)| {
            let values = points.iter().map(|point| read(&point.levels[level]));
            let (sum, variance) = values.fold((0.0, 0.0), |sums, (value, error)| {
                (sums.0 + value, sums.1 + error * error)
            });
            (
                sum / points.len() as f64,
                variance.sqrt() / points.len() as f64,
            )
        };
        (self.mean_db, self.mean_error_db) = mean(|levels| (levels.mean_db, levels.mean_error_db));
        (self.fade_probability, self.fade_probability_error) =
            mean(|levels| (levels.fade_probability, levels.fade_probability_error));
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
