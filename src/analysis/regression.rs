//! Correlation and straight-line fits of paired values.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::numeric::quantile::ranks;

/// y = slope · x + intercept.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Line {
    pub slope: f64,
    pub intercept: f64,
}

/// The means of paired values, and their sums of squares and products about the means.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    pub n: usize,
    pub mean_x: f64,
    pub mean_y: f64,
    xx: f64,
    yy: f64,
    xy: f64,
}

impl Moments {
    /// Sums about the first pair, so that constant values give exactly no spread.
    pub(crate) fn of(pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut pairs = pairs.into_iter();
        let Some((x0, y0)) = pairs.next() else {
            return Self::default();
        };
        let (n, [x, y, xx, yy, xy]) =
            pairs.fold((1, [0.0; 5]), |(n, [sx, sy, xx, yy, xy]), (x, y)| {
                let (x, y) = (x - x0, y - y0);
                (n + 1, [sx + x, sy + y, xx + x * x, yy + y * y, xy + x * y])
            });
        let (shift_x, shift_y) = (x / n as f64, y / n as f64);
        Self {
            n,
            mean_x: x0 + shift_x,
            mean_y: y0 + shift_y,
            xx: xx - x * shift_x,
            yy: yy - y * shift_y,
            xy: xy - x * shift_y,
        }
    }

    pub(crate) fn of_columns(x: &[f64], y: &[f64]) -> Self {
        Self::of(x.iter().copied().zip(y.iter().copied()))
    }

    /// The standard deviation of x, dividing by n.
    pub(crate) fn population_std_x(&self) -> f64 {
        (self.xx / self.n as f64).sqrt()
    }

    /// The variance of x, that of y, and their covariance, dividing by n.
    pub(crate) fn population_covariances(&self) -> [f64; 3] {
        [self.xx, self.yy, self.xy].map(|sum| sum / self.n as f64)
    }

    /// `None` for fewer than three pairs, which always lie on a line, or a constant side.
    pub(crate) fn pearson_r(&self) -> Option<f64> {
        (self.n > 2 && self.xx > 0.0 && self.yy > 0.0)
            .then(|| (self.xy / (self.xx * self.yy).sqrt()).clamp(-1.0, 1.0))
    }

    /// Least squares of y on x.
    pub(crate) fn least_squares(&self) -> Option<Line> {
        self.through_the_means(self.xy / self.xx)
    }

    /// The Deming fit, for errors in both variables whose variances, y over x, have this ratio.
    pub(crate) fn deming(&self, variance_ratio: f64) -> Option<Line> {
        let excess = self.yy - variance_ratio * self.xx;
        self.through_the_means(
            (excess + excess.hypot(2.0 * variance_ratio.sqrt() * self.xy)) / (2.0 * self.xy),
        )
    }

    fn through_the_means(&self, slope: f64) -> Option<Line> {
        (self.n > 2 && slope.is_finite()).then_some(Line {
            slope,
            intercept: self.mean_y - slope * self.mean_x,
        })
    }
}

/// Spearman's rank correlation; equal values share the mean of their ranks.
pub(crate) fn spearman_r(x: &[f64], y: &[f64]) -> Option<f64> {
    Moments::of_columns(&ranks(x), &ranks(y)).pearson_r()
}

/// The multiple correlation of values with the sine and cosine of an angle, from 0 to 1.
pub(crate) fn circular_r(angle_deg: &[f64], values: &[f64]) -> Option<f64> {
    let (sines, cosines): (Vec<f64>, Vec<f64>) = angle_deg
        .iter()
        .map(|angle| angle.to_radians().sin_cos())
        .unzip();
    let r = |x: &[f64], y: &[f64]| Moments::of_columns(x, y).pearson_r();
    let (with_sine, with_cosine, between) = (
        r(&sines, values)?,
        r(&cosines, values)?,
        r(&sines, &cosines)?,
    );
    let explained =
        with_sine.powi(2) + with_cosine.powi(2) - 2.0 * with_sine * with_cosine * between;
    let independent = 1.0 - between.powi(2);
    (independent > 1e-9).then(|| (explained / independent).clamp(0.0, 1.0).sqrt())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    #[test]
    fn anscombes_first_set_gives_its_published_fit() {
        // Anscombe (1973): y = 3.00 + 0.500 x, r = 0.816. Spearman's 0.818 is from scipy.
        let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
        let y = [
            8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68,
        ];
        let moments = Moments::of_columns(&x, &y);
        assert_close(moments.least_squares().unwrap().slope, 0.5, 1e-3);
        assert_close(moments.least_squares().unwrap().intercept, 3.0, 1e-3);
        assert_close(moments.pearson_r().unwrap(), 0.816, 1e-3);
        assert_close(spearman_r(&x, &y).unwrap(), 0.818, 1e-3);
    }

    #[test]
    fn a_sinusoid_of_direction_is_fully_correlated_and_a_constant_not_at_all() {
        let angle_deg = [10.0, 80.0, 170.0, 200.0, 350.0];
        let values = angle_deg.map(|angle: f64| (angle - 40.0).to_radians().cos());
        assert_close(circular_r(&angle_deg, &values).unwrap(), 1.0, 1e-9);
        assert_eq!(Moments::of_columns(&angle_deg, &[0.1; 5]).pearson_r(), None);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_deming_fit_is_symmetric_and_tends_to_least_squares(
            points in prop::collection::vec((0.0..10.0, -1.0..1.0), 10..40), ratio in 0.1..10.0,
        ) {
            let forward = Moments::of(points.iter().map(|&(x, noise)| (x, 2.0 * x + noise)));
            let backward = Moments::of(points.iter().map(|&(x, noise)| (2.0 * x + noise, x)));
            assert_close(forward.deming(ratio).unwrap().slope, 1.0 / backward.deming(1.0 / ratio).unwrap().slope, 1e-9);
            assert_close(forward.deming(1e7).unwrap().slope, forward.least_squares().unwrap().slope, 1e-4);
        }
    }
}
