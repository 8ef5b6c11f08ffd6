//! A figure with its confidence interval.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An estimate, and the range that holds the true value with 95% confidence.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub(crate) struct Estimate {
    pub value: f64,
    /// Low and high; null if the data cannot give one.
    pub interval: Option<[f64; 2]>,
}

impl Estimate {
    /// In another unit. The factor is positive.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            value: factor * self.value,
            interval: self.interval.map(|ends| ends.map(|end| factor * end)),
        }
    }

    /// The product of two estimates that are not negative, and whose errors are independent.
    pub(crate) fn times(self, other: Self) -> Self {
        let value = self.value * other.value;
        let ends = |(ours, theirs): ([f64; 2], [f64; 2])| {
            let reach = |end: usize| {
                (ours[end] * other.value - value).hypot(theirs[end] * self.value - value)
            };
            let [lowest, highest] = [0, 1].map(|end| ours[end] * theirs[end]);
            [
                (value - reach(0)).max(lowest),
                (value + reach(1)).min(highest),
            ]
        };
        Self {
            value,
            interval: self.interval.zip(other.interval).map(ends),
        }
    }

    /// Whether two independent estimates differ, with 95% confidence. `None` without both intervals.
    pub(crate) fn differs_from(self, other: Self) -> Option<bool> {
        if self.value > other.value {
            return other.differs_from(self);
        }
        let ([_, our_high], [their_low, _]) = (self.interval?, other.interval?);
        Some(other.value - self.value > (our_high - self.value).hypot(other.value - their_low))
    }
}
