//! What an axis shows.

use serde::Serialize;

use super::Text;

/// One axis of a panel. Its range follows the data unless it is given.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Axis {
    pub(super) label: Text,
    pub(super) kind: AxisKind,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    pub(super) ticks: Option<Vec<(f64, Text)>>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) enum AxisKind {
    Linear,
    Log,
    Time,
    Categories(Vec<Text>),
}

impl Axis {
    fn new(label: impl Into<Text>, kind: AxisKind) -> Self {
        Self {
            label: label.into(),
            kind,
            min: None,
            max: None,
            ticks: None,
        }
    }

    /// The label names the unit: `"*r*_{0} (cm)"`.
    pub fn linear(label: impl Into<Text>) -> Self {
        Self::new(label, AxisKind::Linear)
    }

    /// Values that are not positive are left out.
    pub fn log(label: impl Into<Text>) -> Self {
        Self::new(label, AxisKind::Log)
    }

    /// Horizontal only; values are Unix seconds. It labels itself, and is broken at long gaps.
    pub fn time() -> Self {
        Self::new("", AxisKind::Time)
    }

    /// Category `i` lies at the value `i`.
    pub fn categories<T: Into<Text>>(
        label: impl Into<Text>,
        names: impl IntoIterator<Item = T>,
    ) -> Self {
        Self::new(
            label,
            AxisKind::Categories(names.into_iter().map(Into::into).collect()),
        )
    }

    /// Whatever lies outside is clipped.
    pub fn range(self, min: f64, max: f64) -> Self {
        self.min(min).max(max)
    }

    pub fn min(mut self, min: f64) -> Self {
        self.min = Some(min);
        self
    }

    pub fn max(mut self, max: f64) -> Self {
        self.max = Some(max);
        self
    }

    /// Replaces the round ticks, as for hours of the day or points of the compass.
    pub fn ticks<T: Into<Text>>(mut self, ticks: impl IntoIterator<Item = (f64, T)>) -> Self {
        self.ticks = Some(
            ticks
                .into_iter()
                .map(|(at, label)| (at, label.into()))
                .collect(),
        );
        self
    }
}
