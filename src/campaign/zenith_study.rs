//! The `[[zenith_study]]` section: up to what angle the airmass laws hold.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::comparison::DEFAULT_WINDOW;
use super::{Context, Instant, Period, Span};
use crate::error::{Error, OutOfRange, Result};

/// Holds a monitor that follows a star down against one that stays near zenith.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ZenithStudySection {
    /// What the outputs call the study.
    pub name: String,
    /// The instrument whose zenith angle varies.
    target: String,
    /// The instrument near zenith. Without one, only the power law in airmass is fitted.
    reference: Option<String>,
    /// The windows over which both are averaged (default "1min" with a reference, else none).
    window: Option<Span>,
    /// How far measured/predicted may be from 1 for a model to hold (default 0.2).
    tolerance: Option<f64>,
    /// Study only from this moment, with its zone.
    from: Option<Instant>,
    /// Study only before this moment.
    to: Option<Instant>,
    /// A period on the same star, from which the reference is scaled to read as the target does.
    calibration: Option<Period>,
    /// A pause longer than this starts a new run (default "15min").
    run_gap: Option<Span>,
    /// The height over which the ground layer's Cn² falls by e (default 100). Its fitted extent is in proportion.
    ground_layer_depth_m: Option<f64>,
    /// Has no effect: the intervals take no random draws.
    #[serde(default)]
    seed: u64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ZenithStudy {
    pub name: String,
    pub target: String,
    pub reference: Option<String>,
    pub window: Option<Span>,
    pub tolerance: f64,
    pub period: Period,
    pub calibration: Option<Period>,
    pub run_gap: Span,
    pub ground_layer_depth_m: f64,
    pub seed: u64,
}

impl ZenithStudySection {
    pub(super) fn validate(self, context: &Context) -> Result<ZenithStudy> {
        for name in self.reference.iter().chain([&self.target]) {
            context.instrument(name)?;
        }
        if self.reference.as_ref() == Some(&self.target) {
            return Err(
                Error::settings("target and reference are the same instrument")
                    .with_help("leave out reference to fit the power law of one instrument"),
            );
        }
        if self.calibration.is_some() && self.reference.is_none() {
            return Err(
                Error::settings("calibration needs a reference").with_help("add reference = ...")
            );
        }
        let tolerance = self.tolerance.unwrap_or(0.2);
        let window = self
            .window
            .or(self.reference.as_ref().map(|_| DEFAULT_WINDOW));
        Ok(ZenithStudy {
            name: self.name,
            target: self.target,
            reference: self.reference,
            window: window.map(|window| window.positive("window")).transpose()?,
            tolerance: OutOfRange::check(
                "tolerance",
                tolerance,
                tolerance > 0.0 && tolerance < 1.0,
                "a fraction between 0 and 1",
            )?,
            period: Period {
                from: self.from,
                to: self.to,
            }
            .ordered()?,
            calibration: self.calibration.map(Period::ordered).transpose()?,
            run_gap: self
                .run_gap
                .unwrap_or(Span::from_seconds(900))
                .positive("run_gap")?,
            ground_layer_depth_m: OutOfRange::positive(
                "ground_layer_depth_m",
                self.ground_layer_depth_m.unwrap_or(100.0),
            )?,
            seed: self.seed,
        })
    }
}
