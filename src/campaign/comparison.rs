//! The `[[comparison]]` section: two instruments against each other.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Context, Instant, Period, Span};
use crate::error::{Error, OutOfRange, Result};

/// Joins two concurrent instruments and compares their standardised values.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ComparisonSection {
    /// What the outputs call the comparison.
    pub name: String,
    /// The instrument on the horizontal axis.
    x: String,
    /// The instrument on the vertical axis.
    y: String,
    /// How measurements are paired.
    #[serde(default)]
    pairing: Pairing,
    /// The length of the windows, or the furthest apart that a nearest pair may be (default "1min").
    window: Option<Span>,
    /// Compare only from this moment, with its zone.
    from: Option<Instant>,
    /// Compare only before this moment.
    to: Option<Instant>,
    /// The variance of y's errors over that of x's, for the errors-in-both-variables fit.
    /// If absent it comes from the logged errors, or is 1.
    error_variance_ratio: Option<f64>,
}

/// How the measurements of two instruments are paired.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Pairing {
    /// Each is averaged over windows aligned to the Unix epoch.
    #[default]
    Window,
    /// One to one, closest in time first.
    Nearest,
}

pub(super) const DEFAULT_WINDOW: Span = Span::from_seconds(60);

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Comparison {
    pub name: String,
    pub x: String,
    pub y: String,
    pub pairing: Pairing,
    pub window: Span,
    pub period: Period,
    pub error_variance_ratio: Option<f64>,
}

impl ComparisonSection {
    pub(super) fn validate(self, context: &Context) -> Result<Comparison> {
        if context.instrument(&self.x)?.name == context.instrument(&self.y)?.name {
            return Err(Error::settings("x and y are the same instrument")
                .with_help("name two instruments"));
        }
        let ratio = self
            .error_variance_ratio
            .map(|ratio| OutOfRange::positive("error_variance_ratio", ratio));
        Ok(Comparison {
            name: self.name,
            x: self.x,
            y: self.y,
            pairing: self.pairing,
            window: self.window.unwrap_or(DEFAULT_WINDOW).positive("window")?,
            period: Period {
                from: self.from,
                to: self.to,
            }
            .ordered()?,
            error_variance_ratio: ratio.transpose()?,
        })
    }
}
