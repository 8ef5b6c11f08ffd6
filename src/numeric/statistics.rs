//! Summary statistics of one set of values. NaN is a missing value throughout.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quantile::{QUARTILES, quantiles};

/// The statistics that `summary.json` gives of any series. What too few values cannot give is null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Statistics {
    /// The number of values.
    pub n: usize,
    pub mean: Option<f64>,
    /// The sample standard deviation.
    pub std: Option<f64>,
    /// The lower quartile. Quantiles are exact and linearly interpolated.
    pub q1: Option<f64>,
    pub median: Option<f64>,
    /// The upper quartile.
    pub q3: Option<f64>,
}

impl Statistics {
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        Self::of_present(
            &mut values
                .into_iter()
                .filter(|x| !x.is_nan())
                .collect::<Vec<_>>(),
        )
    }

    /// Of values with no NaN among them, which it reorders.
    pub(crate) fn of_present(values: &mut [f64]) -> Self {
        let n = values.len();
        let mean = mean(values);
        let squares = |mean: f64| sum(values, |x| (x - mean).powi(2));
        let std = mean
            .filter(|_| n > 1)
            .map(|mean| (squares(mean) / (n - 1) as f64).sqrt());
        let [q1, median, q3] =
            quantiles(values, QUARTILES).map_or([None; 3], |found| found.map(Some));
        Self {
            n,
            mean,
            std,
            q1,
            median,
            q3,
        }
    }
}

pub(crate) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| sum(values, |x| x) / values.len() as f64)
}

/// Sums in eight lanes, which vectorises and loses fewer digits than one running total.
#[inline]
pub(crate) fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (blocks, rest) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for block in blocks {
        lanes
            .iter_mut()
            .zip(block)
            .for_each(|(lane, &x)| *lane += term(x));
    }
    lanes.iter().sum::<f64>() + rest.iter().map(|&x| term(x)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_definitions_are_those_of_pandas() {
        // pandas.Series([4, 1, nan, 2, 10]).describe()
        let found = Statistics::of([4.0, 1.0, f64::NAN, 2.0, 10.0]);
        assert_eq!((found.n, found.mean), (4, Some(4.25)));
        assert_eq!(
            [found.q1, found.median, found.q3],
            [1.75, 3.0, 5.5].map(Some)
        );
        assert_close(found.std.unwrap(), 4.031129, 1e-6);
        assert_eq!(Statistics::of([3.0]).std, None);
        assert_eq!(Statistics::of([]), Statistics::default());
    }
}
