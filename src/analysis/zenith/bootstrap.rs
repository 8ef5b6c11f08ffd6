//! A seeded block bootstrap, for samples whose neighbours in time are correlated.

use rand::RngExt;

use crate::numeric::quantile::quantiles;
use crate::numeric::seed;

/// Draws resamples of a series in blocks that wrap round its end.
pub(super) struct Bootstrap {
    n: usize,
    pub block: usize,
    seed: u64,
}

impl Bootstrap {
    /// Blocks span four times the residuals' autocorrelation time, and at least ∛n samples, but
    /// leave at least eight blocks.
    pub(super) fn for_residuals(residuals: &[f64], seed: u64) -> Self {
        let n = residuals.len();
        let mean = residuals.iter().sum::<f64>() / n as f64;
        let covariance = |lag: usize| {
            residuals
                .iter()
                .zip(&residuals[lag..])
                .map(|(a, b)| (a - mean) * (b - mean))
                .sum::<f64>()
        };
        let (variance, longest) = (covariance(0), (n / 8).max(1));
        let correlations = (1..longest.min(2000)).map(|lag| covariance(lag) / variance);
        let autocorrelation_time = 1.0 + 2.0 * correlations.take_while(|&r| r > 0.02).sum::<f64>();
        let block = (4.0 * autocorrelation_time).max((n as f64).cbrt()).round() as usize;
        Self {
            n,
            block: block.clamp(1, longest),
            seed,
        }
    }

    /// Calls `statistic` with the rows of each resample. Long series get fewer resamples.
    pub(super) fn resample<T>(&self, mut statistic: impl FnMut(&[usize]) -> T) -> Vec<T> {
        let mut random = seed::stream(self.seed);
        let mut rows = Vec::with_capacity(self.n + self.block);
        let resample = |_| {
            rows.clear();
            while rows.len() < self.n {
                let start = random.random_range(0..self.n as u64) as usize;
                rows.extend(
                    (start..start + self.block)
                        .map(|row| if row < self.n { row } else { row - self.n }),
                );
            }
            statistic(&rows[..self.n])
        };
        (0..(2_000_000 / self.n.max(1)).clamp(100, 500))
            .map(resample)
            .collect()
    }
}

/// The central 95% of the resampled values. They may include infinity.
pub(super) fn interval(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    quantiles(&mut values, [0.025, 0.975])
}

#[cfg(test)]
mod tests {
    use rand_distr::{Distribution, StandardNormal};

    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_interval_of_a_correlated_mean_has_the_theoretical_width() {
        // For AR(1) with unit kicks the mean's standard error is 1/((1 − φ)√n): three times what
        // independent samples of the same spread would give at φ = 0.8.
        let mut level = 0.0;
        let kicks = Distribution::<f64>::sample_iter(StandardNormal, seed::stream(4));
        let series: Vec<f64> = kicks
            .take(10_000)
            .map(|kick| {
                level = 0.8 * level + kick;
                level
            })
            .collect();
        let means = Bootstrap::for_residuals(&series, 0)
            .resample(|rows| rows.iter().map(|&row| series[row]).sum::<f64>() / 1e4);
        let [low, high] = interval(means).unwrap();
        assert_close(high - low, 2.0 * 1.96 / (0.2 * 100.0), 0.25);
    }
}
