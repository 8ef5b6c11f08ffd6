//! The `[climate]` section: what enters a long-term figure, and what its interval allows for.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{OutOfRange, Result};

/// How the long-term figures of the instruments and of the site report are estimated.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ClimateSettings {
    /// Rows measured further from zenith are left out, since the scaling laws fail there.
    pub max_zenith_deg: f64,
    /// The standard deviation of ln(median seeing) between seasons, allowed for the part of the
    /// year that was not measured.
    pub seasonal_allowance: f64,
    /// The same between years. A record of three years or more gives its own.
    pub yearly_allowance: f64,
}

impl Default for ClimateSettings {
    fn default() -> Self {
        Self {
            max_zenith_deg: 70.0,
            seasonal_allowance: 0.1,
            yearly_allowance: 0.025,
        }
    }
}

impl ClimateSettings {
    pub(super) fn validate(self) -> Result<Self> {
        let is_an_angle = self.max_zenith_deg > 0.0 && self.max_zenith_deg <= 90.0;
        OutOfRange::check(
            "max_zenith_deg",
            self.max_zenith_deg,
            is_an_angle,
            "above 0 and at most 90",
        )?;
        for (name, allowance) in [
            ("seasonal_allowance", self.seasonal_allowance),
            ("yearly_allowance", self.yearly_allowance),
        ] {
            let is_a_share = (0.0..=1.0).contains(&allowance);
            OutOfRange::check(name, allowance, is_a_share, "from 0 to 1 (0.1 is 10%)")?;
        }
        Ok(self)
    }
}
