//! Notices, from the cross-correlation, when two instruments' clocks seem to disagree.

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::analysis::pairing::Timed;
use crate::analysis::records::Records;
use crate::analysis::regression::Moments;
use crate::analysis::series::cadence_s;
use crate::campaign::{Column, Period, Span};
use crate::error::Result;
use crate::numeric::quantile::ranks;
use crate::numeric::time::SECOND_US;
use crate::physics::Quantity;

/// A time zone with the wrong sign can put a clock this far out.
const LONGEST_LAG_S: i64 = 24 * 3600;
/// The search looks at no more steps of x than this.
const MOST_STEPS: usize = 5000;
const FEWEST_PAIRS: usize = 30;
const MOST_BARTLETT_LAGS: i64 = 200;
/// The running mean over ± this long is the trend, which any two instruments share at many lags.
const TREND_S: i64 = 1200;
const FEWEST_TREND_STEPS: i64 = 4;
/// The share of the step before that is taken from each. More would leave mostly the instruments' own noise.
const PREWHITENING: f64 = 0.2;
/// The chance that one search of unrelated series finds a match at any of its lags.
const FALSE_ALARM_RATE: f64 = 0.002;
/// A shift must raise the correlation by this much.
const LEAST_GAIN: f64 = 0.15;

/// A shift in time at which y matches x clearly better than it does as logged.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct ClockOffset {
    /// Add this to y's `clock_offset` to remove the shift.
    pub correction_s: i64,
    /// The rank correlation at that shift.
    pub shifted_r: f64,
    /// The correlation with no shift, if the two overlap at all.
    pub unshifted_r: Option<f64>,
}

impl ClockOffset {
    pub(crate) fn advice(&self, x: &str, y: &str) -> String {
        let unshifted = self
            .unshifted_r
            .map_or("too little overlap".to_owned(), |r| format!("{r:.2}"));
        format!(
            "the clock of {y:?} seems to be {} {} that of {x:?} (correlation {:.2} when shifted, against {unshifted}). \
             Check each instrument's timezone; for a wrong clock, add an offset such as clock_offset = \"{}\" to {y:?}",
            Span::from_seconds(self.correction_s.abs()),
            if self.correction_s < 0 {
                "ahead of"
            } else {
                "behind"
            },
            self.shifted_r,
            Span::from_seconds(self.correction_s),
        )
    }
}

/// Looks at the first of the shared quantities.
pub(crate) fn check(
    x: &Records,
    y: &Records,
    shared: &[Quantity],
    period: Period,
) -> Result<Option<ClockOffset>> {
    let Some(&quantity) = shared.first() else {
        return Ok(None);
    };
    let logarithms = |records: &Records, period: Period| -> Result<Timed<1>> {
        let values: Vec<f64> = records
            .values(Column::Value(quantity))?
            .into_iter()
            .map(f64::ln)
            .collect();
        Ok(Timed::present(&records.time_us, [&values], |row| {
            values[row].is_finite() && period.contains(records.time_us[row])
        }))
    };
    find(logarithms(x, period)?, logarithms(y, Period::default())?)
}

fn find(x: Timed<1>, y: Timed<1>) -> Result<Option<ClockOffset>> {
    let cadence_s = [&x, &y]
        .iter()
        .filter_map(|side| cadence_s(&side.time_us))
        .fold(0.0, f64::max);
    // Each divides an hour, so that a time zone's error is a whole number of steps.
    let step_s = [60, 120, 180, 300, 600, 900, 1800]
        .into_iter()
        .find(|&step| step as f64 >= 0.99 * cadence_s)
        .unwrap_or(3600);
    let stepped = |side: Timed<1>| -> Result<Steps> {
        let Timed {
            time_us,
            columns: [values],
            ..
        } = side.window_means(Span::from_seconds(step_s))?;
        Ok(time_us
            .into_iter()
            .map(|us| us.div_euclid(step_s * SECOND_US))
            .zip(values)
            .collect())
    };
    let (mut x, y) = (stepped(x)?, stepped(y)?);
    let reach = LONGEST_LAG_S / step_s;
    x.retain(|&(step, _)| !within(&y, step, reach).is_empty());
    x.truncate(MOST_STEPS);
    let y = &y[..y.partition_point(|other| x.last().is_some_and(|last| other.0 <= last.0 + reach))];
    let (x, y) = (normal_scores(&x), normal_scores(y));
    let trend = (TREND_S / step_s).max(FEWEST_TREND_STEPS);
    let quick = |steps: &Steps| prewhitened(&detrended(steps, trend));
    // Quick fluctuations give the surest evidence. Slow ones count only when they match closely.
    let found =
        best_lag(&quick(&x), &quick(&y), reach, 0.25).or_else(|| best_lag(&x, &y, reach, 0.85));
    Ok(found.map(|(lag, shifted_r, unshifted_r)| ClockOffset {
        correction_s: -lag * step_s,
        shifted_r,
        unshifted_r,
    }))
}

/// Values at ascending whole steps of time.
type Steps = Vec<(i64, f64)>;

fn within(steps: &[(i64, f64)], centre: i64, reach: i64) -> &[(i64, f64)] {
    &steps[steps.partition_point(|other| other.0 < centre - reach)
        ..steps.partition_point(|other| other.0 <= centre + reach)]
}

/// Each value replaced by the normal quantile of its rank, so that two outliers cannot make a match.
fn normal_scores(steps: &[(i64, f64)]) -> Steps {
    let values: Vec<f64> = steps.iter().map(|&(_, value)| value).collect();
    let score = |rank: f64| Normal::standard().inverse_cdf((rank - 0.5) / steps.len() as f64);
    (steps.iter().zip(ranks(&values)))
        .map(|(&(step, _), rank)| (step, score(rank)))
        .collect()
}

fn prewhitened(steps: &[(i64, f64)]) -> Steps {
    let mut before = (i64::MIN, 0.0);
    let whiten = |&(step, value): &(i64, f64)| {
        let carried = if before.0 == step - 1 { before.1 } else { 0.0 };
        before = (step, value);
        (step, value - PREWHITENING * carried)
    };
    steps.iter().map(whiten).collect()
}

fn detrended(steps: &[(i64, f64)], reach: i64) -> Steps {
    let residual = |&(step, value): &(i64, f64)| {
        let near = within(steps, step, reach);
        (
            step,
            value - near.iter().map(|other| other.1).sum::<f64>() / near.len() as f64,
        )
    };
    steps.iter().map(residual).collect()
}

/// The moments of x against y `lag` steps later.
fn lagged(x: &[(i64, f64)], y: &[(i64, f64)], lag: i64) -> Moments {
    let mut rest = y;
    Moments::of(x.iter().filter_map(|&(step, value)| {
        if rest.first()?.0 < step + lag {
            let skip = if rest.get(1).is_some_and(|next| next.0 >= step + lag) {
                1
            } else {
                rest.partition_point(|other| other.0 < step + lag)
            };
            rest = &rest[skip..];
        }
        rest.first()
            .filter(|other| other.0 == step + lag)
            .map(|other| (value, other.1))
    }))
}

/// Bartlett's formula: how many neighbouring pairs count as one independent sample of a correlation.
fn pairs_per_sample(x: &[(i64, f64)], y: &[(i64, f64)]) -> f64 {
    let autocorrelation = |steps: &[(i64, f64)], lag: i64| {
        let moments = lagged(steps, steps, lag);
        // A lag with few pairs is poorly known, and counts for less.
        moments.pearson_r().unwrap_or(0.0) * moments.n as f64 / steps.len() as f64
    };
    let longest = (x.len().min(y.len()) as i64 / 6).min(MOST_BARTLETT_LAGS);
    let products = (1..=longest).map(|lag| autocorrelation(x, lag) * autocorrelation(y, lag));
    (1.0 + 2.0 * products.sum::<f64>()).max(1.0)
}

/// The lag with the most significant correlation, that correlation, and the one at no lag.
fn best_lag(
    x: &[(i64, f64)],
    y: &[(i64, f64)],
    reach: i64,
    least_r: f64,
) -> Option<(i64, f64, Option<f64>)> {
    let pairs_per_sample = pairs_per_sample(x, y);
    let standard_errors = |r: f64, pairs: usize| {
        let samples = pairs as f64 / pairs_per_sample;
        r.min(0.9999).atanh() * (samples - 3.0).max(0.0).sqrt()
    };
    let score = |lag: i64| {
        let moments = lagged(x, y, lag);
        let r = moments.pearson_r().filter(|_| moments.n >= FEWEST_PAIRS)?;
        Some((standard_errors(r, moments.n), r, lag))
    };
    let scores: Vec<_> = (-reach..=reach).into_par_iter().filter_map(score).collect();
    let &(significance, r, lag) = scores.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let unshifted_r = score(0).map(|(_, r, _)| r);
    let threshold = -Normal::standard().inverse_cdf(FALSE_ALARM_RATE / scores.len() as f64);
    let is_clear = significance >= threshold
        && r >= least_r
        && unshifted_r.is_none_or(|unshifted| r - unshifted >= LEAST_GAIN);
    (is_clear && lag.abs() > 1).then_some((lag, r, unshifted_r))
}

#[cfg(test)]
mod tests {
    use rand_distr::{Distribution, StandardNormal};

    use super::*;
    use crate::numeric::seed::stream;

    /// Six hours of a sky with a ten-minute memory, seen through an instrument's own noise.
    fn observed(sky_seed: u64, noise_seed: u64, clock_error_s: i64) -> Timed<1> {
        let normal = |seed| Distribution::<f64>::sample_iter(StandardNormal, stream(seed));
        let mut sky = 0.0;
        let values = normal(sky_seed)
            .zip(normal(noise_seed))
            .take(360)
            .map(|(kick, noise)| {
                sky = 0.9 * sky + kick;
                sky + 0.7 * noise
            });
        let time_us: Vec<i64> = (0..360)
            .map(|minute| (60 * minute + clock_error_s) * SECOND_US)
            .collect();
        Timed::present(&time_us, [&values.collect::<Vec<_>>()], |_| true)
    }

    #[test]
    fn the_offset_that_was_put_in_is_found() {
        for clock_error_s in [3600, -600, 10 * 3600] {
            let found = find(observed(1, 2, 0), observed(1, 3, clock_error_s)).unwrap();
            assert_eq!(
                found.map(|offset| offset.correction_s),
                Some(-clock_error_s)
            );
        }
    }

    #[test]
    fn true_clocks_and_unrelated_skies_raise_no_alarm() {
        for seed in 0..20 {
            for other_sky in [seed, seed + 100] {
                let found = find(
                    observed(seed, seed + 200, 0),
                    observed(other_sky, seed + 300, 0),
                )
                .unwrap();
                assert!(found.is_none(), "{seed} {other_sky} {found:?}");
            }
        }
    }

    #[test]
    fn a_few_outliers_raise_no_alarm() {
        for seed in 0..20 {
            let mut sides = [200, 300].map(|noise| observed(seed, seed + noise, 0));
            for (side, rows) in sides.iter_mut().zip([[30, 95, 170], [130, 222, 340]]) {
                rows.iter().for_each(|&row| side.columns[0][row] -= 40.0);
            }
            let [x, y] = sides;
            let found = find(x, y).unwrap();
            assert!(found.is_none(), "{seed} {found:?}");
        }
    }
}
