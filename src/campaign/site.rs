//! The `[site]` and `[analysis]` sections.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::physics::{AirmassModel, Wavelength};
use crate::sky::Location;

/// Where the instruments stand.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SiteSection {
    /// What the report calls the site; the campaign's name if absent.
    name: Option<String>,
    /// Degrees north.
    latitude_deg: f64,
    /// Degrees east.
    longitude_deg: f64,
    /// Metres above sea level.
    altitude_m: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Site {
    pub name: String,
    #[serde(flatten)]
    pub location: Location,
}

impl SiteSection {
    pub(super) fn validate(self, campaign_name: &str) -> Result<Site> {
        Ok(Site {
            name: self.name.unwrap_or_else(|| campaign_name.to_owned()),
            location: Location::new(self.latitude_deg, self.longitude_deg, self.altitude_m)?,
        })
    }
}

/// How a scintillation index is brought to zenith and the analysis wavelength.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ScintillationScaling {
    /// Through the instrument's response, to what its sub-aperture would see in an instant.
    #[default]
    Aperture,
    /// By the law for a point at one colour, as in the thesis.
    Point,
}

/// How values are standardised.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct AnalysisSection {
    /// The law that gives the airmass from a zenith angle.
    airmass_model: AirmassModel,
    /// The wavelength to which every instrument is scaled.
    wavelength_nm: f64,
    /// If absent, "aperture" for an instrument with `subaperture_m`, and "point" for any other.
    scintillation_scaling: Option<ScintillationScaling>,
    /// Joins every monitor to the weather of every instrument, however many there are.
    join_all_weather: bool,
}

impl Default for AnalysisSection {
    fn default() -> Self {
        Self {
            airmass_model: AirmassModel::KastenYoung,
            wavelength_nm: 500.0,
            scintillation_scaling: None,
            join_all_weather: false,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Analysis {
    pub airmass_model: AirmassModel,
    #[serde(rename = "wavelength_nm")]
    pub wavelength: Wavelength,
    pub scintillation_scaling: Option<ScintillationScaling>,
    pub join_all_weather: bool,
}

impl AnalysisSection {
    pub(super) fn validate(self) -> Result<Analysis> {
        Ok(Analysis {
            airmass_model: self.airmass_model,
            wavelength: Wavelength::from_nm(self.wavelength_nm)?,
            scintillation_scaling: self.scintillation_scaling,
            join_all_weather: self.join_all_weather,
        })
    }
}
