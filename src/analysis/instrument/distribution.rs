//! How a quantity's values are distributed: by day and night, in a histogram, and as a log-normal.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use statrs::distribution::{Continuous, ContinuousCDF, LogNormal};

use crate::analysis::regression::Moments;
use crate::numeric::quantile::{quantiles, sample_stride};
use crate::numeric::statistics::Statistics;
use crate::physics::{Quantity, Regime};

/// The cumulative distributions are drawn from this many steps in each bin of the histogram.
const STEPS_PER_BIN: usize = 8;

/// Statistics by the Sun's geometric elevation.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct ByDaylight {
    pub all: Statistics,
    /// Above −0.833°.
    pub day: Statistics,
    /// All that is not day: twilight and dark together.
    pub night: Statistics,
    /// From −18° to −0.833°.
    pub twilight: Statistics,
    /// Below −18°.
    pub dark: Statistics,
}

impl ByDaylight {
    pub(crate) fn groups(&self) -> [(&'static str, Statistics); 5] {
        [
            ("all", self.all),
            ("day", self.day),
            ("night", self.night),
            ("twilight", self.twilight),
            ("dark", self.dark),
        ]
    }
}

/// A maximum-likelihood log-normal fit to the positive values.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct LogNormalFit {
    pub n: usize,
    /// The mean of the natural logarithm.
    pub mu: f64,
    /// Its standard deviation.
    pub sigma: f64,
    /// exp(mu), in the quantity's unit.
    pub median: f64,
    /// The largest difference between the fitted and the observed cumulative distributions, over
    /// the steps of the histogram. Samples are correlated, so no p-value follows from it.
    pub cdf_distance: f64,
}

/// The share of measurements in each fluctuation regime.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Regimes {
    pub weak: f64,
    pub moderate: f64,
    pub strong: f64,
}

impl Regimes {
    pub(super) fn of(rytov_variance: &[f64]) -> Option<Self> {
        let mut counts = [0usize; 3];
        rytov_variance
            .iter()
            .filter(|x| !x.is_nan())
            .for_each(|&x| counts[Regime::of(x) as usize] += 1);
        let total: usize = counts.iter().sum();
        let [weak, moderate, strong] = counts.map(|count| count as f64 / total as f64);
        (total > 0).then_some(Self {
            weak,
            moderate,
            strong,
        })
    }
}

/// Day and night on common, round bin edges that leave out at most the far tails.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Histogram {
    pub edges: Vec<f64>,
    pub day: Binned,
    pub night: Binned,
    pub all: Binned,
    /// Finer steps from the first edge to the last, for the curves.
    pub curve_x: Vec<f64>,
    /// The fitted log-normal's probability density at `curve_x`; empty without a fit.
    pub fitted_density: Vec<f64>,
    /// The values that lie outside the edges.
    pub outside: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Binned {
    pub n: usize,
    pub counts: Vec<f64>,
    /// Counts over n and the bin width: comparable with `fitted_density`.
    pub density: Vec<f64>,
    /// The share of values below each `curve_x`.
    pub cumulative: Vec<f64>,
}

/// `by_day` gives the same values in runs, each with whether it is by day.
pub(super) fn describe<'a>(
    values: &[f64],
    by_day: impl Iterator<Item = (bool, &'a [f64])>,
    quantity: Quantity,
) -> (Histogram, Option<LogNormalFit>) {
    let mut histogram = match quantity.spans_decades() {
        true => Histogram::in_decades(values, by_day),
        false => Histogram::of(values, by_day, |x| x),
    };
    let can_be_negative = quantity.definition().possible.0 < 0.0;
    let lognormal = if can_be_negative {
        None
    } else {
        fit(values, &mut histogram)
    };
    if quantity.spans_decades() {
        let curve = histogram.fitted_density.iter_mut().zip(&histogram.curve_x);
        curve.for_each(|(density, x)| *density *= x * std::f64::consts::LN_10);
    }
    (histogram, lognormal)
}

impl Histogram {
    /// With bins of equal ratio, and densities for each decade.
    fn in_decades<'a>(values: &[f64], by_day: impl Iterator<Item = (bool, &'a [f64])>) -> Self {
        let mut histogram = Self::of(values, by_day, f64::log10);
        for x in histogram.edges.iter_mut().chain(&mut histogram.curve_x) {
            *x = 10f64.powf(*x);
        }
        histogram
    }

    /// The histogram of `transform` of each value.
    fn of<'a>(
        values: &[f64],
        by_day: impl Iterator<Item = (bool, &'a [f64])>,
        transform: impl Fn(f64) -> f64,
    ) -> Self {
        let present = || values.iter().copied().filter(|x| !x.is_nan());
        let n = present().count();
        let stride = sample_stride(n);
        // Without gaps the sample can be taken without reading every value.
        let sample = match n == values.len() {
            true => values
                .iter()
                .step_by(stride)
                .map(|&x| transform(x))
                .collect(),
            false => present().step_by(stride).map(&transform).collect(),
        };
        let Some((start, width, bins)) = round_bins(sample, n) else {
            return Self::default();
        };
        let steps = bins * STEPS_PER_BIN;
        let per_step = STEPS_PER_BIN as f64 / width;
        // Slot 0 is below the first edge, and the last slot is beyond the last edge. The nudge puts
        // a value logged exactly on an edge in the bin above, however it was rounded.
        let mut slots = [vec![0usize; steps + 2], vec![0usize; steps + 2]];
        for (is_day, run) in by_day {
            let slots = &mut slots[usize::from(!is_day)];
            for x in run.iter().filter(|x| !x.is_nan()) {
                let slot = ((transform(*x) - start) * per_step + 1.0 + 1e-9) as u32 as usize;
                slots[slot.min(steps + 1)] += 1;
            }
        }
        let [day, night] = slots;
        let all: Vec<usize> = day
            .iter()
            .zip(&night)
            .map(|(day, night)| day + night)
            .collect();
        Self {
            edges: (0..=bins).map(|edge| start + edge as f64 * width).collect(),
            curve_x: (0..=steps)
                .map(|step| start + step as f64 / per_step)
                .collect(),
            fitted_density: Vec::new(),
            outside: all[0] + all[steps + 1],
            day: Binned::of(&day, width),
            night: Binned::of(&night, width),
            all: Binned::of(&all, width),
        }
    }
}

impl Binned {
    fn of(slots: &[usize], width: f64) -> Self {
        let n: usize = slots.iter().sum();
        let share = |count: f64| if n == 0 { f64::NAN } else { count / n as f64 };
        let inside = &slots[1..slots.len() - 1];
        let counts: Vec<f64> = inside
            .chunks(STEPS_PER_BIN)
            .map(|steps| steps.iter().sum::<usize>() as f64)
            .collect();
        let running = slots[..slots.len() - 1].iter().scan(0, |below, count| {
            *below += count;
            Some(share(*below as f64))
        });
        Self {
            n,
            density: counts.iter().map(|&count| share(count) / width).collect(),
            counts,
            cumulative: running.collect(),
        }
    }
}

/// The first edge, the width and the number of bins: the Freedman-Diaconis rule, rounded.
fn round_bins(mut sample: Vec<f64>, n: usize) -> Option<(f64, f64, usize)> {
    let [least, low, q1, q3, high, most] =
        quantiles(&mut sample, [0.0, 0.002, 0.25, 0.75, 0.995, 1.0])?;
    let reach = 4.0 * (q3 - q1);
    let (low, high) = (
        low.min(least.max(q1 - reach)),
        high.max(most.min(q3 + reach)),
    );
    let span = if high - low > 1e-9 * high.abs() {
        high - low
    } else {
        high.abs().max(0.01)
    };
    let wanted = (2.0 * (q3 - q1) / (n as f64).cbrt()).clamp(span / 50.0, span / 8.0);
    let decade = 10f64.powf(wanted.log10().floor());
    let width = [1.0, 2.0, 5.0, 10.0]
        .map(|step| step * decade)
        .into_iter()
        .find(|&width| width >= 0.7 * wanted)?;
    let first = (low / width + 1e-9).floor();
    width.is_finite().then(|| {
        (
            first * width,
            width,
            ((high / width + 1e-9).floor() - first) as usize + 1,
        )
    })
}

fn fit(values: &[f64], histogram: &mut Histogram) -> Option<LogNormalFit> {
    let logarithms = Moments::of(values.iter().filter(|&&x| x > 0.0).map(|x| (x.ln(), 0.0)));
    let (n, mu, sigma) = (
        logarithms.n,
        logarithms.mean_x,
        logarithms.population_std_x(),
    );
    let fitted = LogNormal::new(mu, sigma).ok().filter(|_| n >= 10)?;
    histogram.fitted_density = histogram.curve_x.iter().map(|&x| fitted.pdf(x)).collect();
    let observed = histogram.curve_x.iter().zip(&histogram.all.cumulative);
    let cdf_distance = observed
        .map(|(&x, share)| (fitted.cdf(x) - share).abs())
        .fold(0.0, f64::max);
    Some(LogNormalFit {
        n,
        mu,
        sigma,
        median: mu.exp(),
        cdf_distance,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    #[test]
    fn a_log_normal_sample_gives_back_its_parameters() {
        // The sample is the distribution's own quantiles.
        let truth = LogNormal::new(-2.5, 0.4).unwrap();
        let values: Vec<f64> = (0..2000)
            .map(|rank| truth.inverse_cdf((f64::from(rank) + 0.5) / 2000.0))
            .collect();
        let fit = describe(&values, [(false, &values[..])].into_iter(), Quantity::R0)
            .1
            .unwrap();
        assert_close(fit.mu, -2.5, 1e-3);
        assert_close(fit.sigma, 0.4, 2e-3);
        assert!(fit.cdf_distance < 0.002);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_value_is_counted_once(rows in prop::collection::vec((0..40, 0usize..3), 1..200), scale in -15..5) {
            let values: Vec<f64> = rows.iter().map(|row| f64::from(row.0).powi(3) * 10f64.powi(scale)).collect();
            let by_day = rows.iter().zip(values.chunks(1)).map(|(row, run)| (row.1 == 0, run));
            let (histogram, _) = describe(&values, by_day, Quantity::R0);
            prop_assert_eq!(histogram.day.n, rows.iter().filter(|row| row.1 == 0).count());
            prop_assert_eq!(histogram.all.counts.iter().sum::<f64>() as usize + histogram.outside, values.len());
            prop_assert!(histogram.outside <= 2 + values.len() / 100 && histogram.edges.len() < 80);
        }
    }
}
