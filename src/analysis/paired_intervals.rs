//! 95% confidence intervals for statistics of pairs, whose neighbours in time are correlated.
//!
//! To first order each statistic's error is the mean of one term for each pair, its influence. So
//! its interval is that of a correlated mean, and holds even if the scatter grows with the values.

use super::regression::Moments;
use crate::numeric::noise::margin_of_mean;

/// Paired values in time order. An interval is `None` for under ten pairs.
pub(crate) struct PairedSeries<'a> {
    x: &'a [f64],
    y: &'a [f64],
    pub moments: Moments,
    variance_x: f64,
    variance_y: f64,
    covariance: f64,
}

impl<'a> PairedSeries<'a> {
    pub(crate) fn new(x: &'a [f64], y: &'a [f64]) -> Self {
        let moments = Moments::of_columns(x, y);
        let [variance_x, variance_y, covariance] = moments.population_covariances();
        Self {
            x,
            y,
            moments,
            variance_x,
            variance_y,
            covariance,
        }
    }

    /// The mean of y − x.
    pub(crate) fn bias(&self) -> f64 {
        self.moments.mean_y - self.moments.mean_x
    }

    pub(crate) fn bias_interval(&self) -> Option<[f64; 2]> {
        let margin = self.margin(|x, y| y - x)?;
        Some([self.bias() - margin, self.bias() + margin])
    }

    /// Of the least-squares slope of y on x.
    pub(crate) fn slope_interval(&self) -> Option<[f64; 2]> {
        let slope = self.moments.least_squares()?.slope;
        self.ratio_interval(slope, |x, y| x * (y - slope * x) / self.variance_x)
    }

    /// The Deming slope b makes the mean of (y − b x)(λ x + b y) vanish, with λ the variance ratio.
    pub(crate) fn deming_slope_interval(&self, variance_ratio: f64) -> Option<[f64; 2]> {
        let slope = self.moments.deming(variance_ratio)?.slope;
        let sensitivity =
            variance_ratio * self.variance_x - self.variance_y + 2.0 * slope * self.covariance;
        self.ratio_interval(slope, |x, y| {
            (y - slope * x) * (variance_ratio * x + slope * y) / sensitivity
        })
    }

    /// Found for Fisher's z, so that it stays between −1 and 1.
    pub(crate) fn pearson_r_interval(&self) -> Option<[f64; 2]> {
        let r = self.moments.pearson_r()?;
        if 1.0 - r.abs() < 1e-12 {
            return Some([r; 2]);
        }
        let ends = self.ratio_interval(r.atanh(), |x, y| {
            let x = x / self.variance_x.sqrt();
            let y = y / self.variance_y.sqrt();
            (x * y - r * (x * x + y * y) / 2.0) / (1.0 - r * r)
        });
        ends.map(|ends| ends.map(f64::tanh))
    }

    /// Of a statistic that is divided by the spread of the values. A night shows that spread only
    /// roughly, which widens the interval: Fieller's factor, to first order so that it stays finite.
    fn ratio_interval(
        &self,
        estimate: f64,
        influence: impl Fn(f64, f64) -> f64,
    ) -> Option<[f64; 2]> {
        let spread_margin = self.margin(|x, _| x * x / self.variance_x);
        let margin = self.margin(influence)? * spread_margin.unwrap_or(0.0).hypot(1.0);
        Some([estimate - margin, estimate + margin])
    }

    /// Of the mean of `term`, which takes a pair less the means.
    fn margin(&self, term: impl Fn(f64, f64) -> f64) -> Option<f64> {
        let Moments { mean_x, mean_y, .. } = self.moments;
        let pairs = self.x.iter().zip(self.y);
        margin_of_mean(pairs.map(|(x, y)| term(x - mean_x, y - mean_y)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::noise::drifting;
    use crate::numeric::seed::stream;

    /// How many of `trials` nights hold each truth: x and y are one sky of variance 0.04, each with
    /// its own noise of variance 0.01, so the bias is 0, the slope and r are 0.8, and Deming's is 1.
    fn held(trials: u64, memory: f64) -> [usize; 4] {
        let mut held = [0; 4];
        for seed in 0..trials {
            let mut random = stream(seed);
            let sky = drifting(&mut random, 420, 20.0, 0.2);
            let mut observe = || -> Vec<f64> {
                let own = drifting(&mut random, 420, memory, 0.08);
                let white = drifting(&mut random, 420, 1e-3, 0.06);
                (0..420).map(|i| sky[i] + own[i] + white[i]).collect()
            };
            let x = observe();
            let y = observe();
            let pairs = PairedSeries::new(&x, &y);
            let found = [
                (pairs.bias_interval(), 0.0),
                (pairs.slope_interval(), 0.8),
                (pairs.deming_slope_interval(1.0), 1.0),
                (pairs.pearson_r_interval(), 0.8),
            ];
            for (count, (interval, truth)) in held.iter_mut().zip(found) {
                let [low, high] = interval.unwrap();
                *count += usize::from((low..=high).contains(&truth));
            }
        }
        held
    }

    #[test]
    fn the_intervals_hold_the_truth_under_correlated_noise() {
        let held = held(40, 15.0);
        assert!(held.iter().all(|&count| count >= 33), "{held:?}");
    }
}
