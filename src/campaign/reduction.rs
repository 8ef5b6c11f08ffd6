//! The `[instrument.reduction]` section: how raw Shack-Hartmann data become measurements.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::instrument::Stamp;
use super::{Instrument, Reference, Site};
use crate::error::{Error, OutOfRange, Result};
use crate::optics::shack_hartmann::Monitor;
use crate::physics::relative_air_density;

/// Settings of the `shimm-centroids` and `shimm-frames` formats. Each wins over a FITS header.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReductionSection {
    /// The vertical heights of the fitted layers (default 0, 4000, 12000 and 20000).
    heights_m: Option<Vec<f64>>,
    /// The wind speed in each layer, from which τ0 follows.
    wind_speed_m_s: Option<Vec<f64>>,
    /// The angle on the sky of one pixel (header: PIXSCALE).
    pixel_scale_arcsec: Option<f64>,
    /// Frames a second (header: FPS).
    frame_rate_hz: Option<f64>,
    /// Electrons per count, or per unit of a table's flux, to take out photon noise (header: EGAIN).
    gain_e_per_adu: Option<f64>,
    /// The count at which a pixel is saturated (header: SATURATE; else the largest that the file can hold).
    saturation_adu: Option<f64>,
    /// A measurement whose fit_residual is larger is flagged as not Kolmogorov (default 3).
    max_fit_residual: Option<f64>,
    /// A measurement with a larger share of saturated or lost spots is flagged (default 0.05).
    max_bad_spots: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Reduction {
    pub heights_m: Option<Vec<f64>>,
    pub wind_speed_m_s: Option<Vec<f64>>,
    pub pixel_scale_arcsec: Option<f64>,
    pub frame_rate_hz: Option<f64>,
    pub gain_e_per_adu: Option<f64>,
    pub saturation_adu: Option<f64>,
    pub max_fit_residual: f64,
    pub max_bad_spots: f64,
}

impl Default for Reduction {
    fn default() -> Self {
        Self {
            heights_m: None,
            wind_speed_m_s: None,
            pixel_scale_arcsec: None,
            frame_rate_hz: None,
            gain_e_per_adu: None,
            saturation_adu: None,
            max_fit_residual: 3.0,
            max_bad_spots: 0.05,
        }
    }
}

impl ReductionSection {
    pub(crate) fn validate(self) -> Result<Reduction> {
        let positive = |key, value: Option<f64>| {
            value
                .map(|value| OutOfRange::positive(key, value))
                .transpose()
        };
        let default = Reduction::default();
        let bad_spots = self.max_bad_spots.unwrap_or(default.max_bad_spots);
        Ok(Reduction {
            heights_m: self.heights_m,
            wind_speed_m_s: self.wind_speed_m_s,
            pixel_scale_arcsec: positive("pixel_scale_arcsec", self.pixel_scale_arcsec)?,
            frame_rate_hz: positive("frame_rate_hz", self.frame_rate_hz)?,
            gain_e_per_adu: positive("gain_e_per_adu", self.gain_e_per_adu)?,
            saturation_adu: positive("saturation_adu", self.saturation_adu)?,
            max_fit_residual: positive("max_fit_residual", self.max_fit_residual)?
                .unwrap_or(default.max_fit_residual),
            max_bad_spots: OutOfRange::check(
                "max_bad_spots",
                bad_spots,
                (0.0..=1.0).contains(&bad_spots),
                "a share from 0 to 1",
            )?,
        })
    }
}

/// All that reducing an instrument's raw data takes.
pub(crate) struct RawSetup {
    pub monitor: Monitor,
    pub duration_us: i64,
    pub settings: Reduction,
}

impl RawSetup {
    /// Fails if a key that raw data need is missing, or one that cannot apply to them is set.
    /// Without a site, the dispersion is that of sea level.
    pub(crate) fn of(instrument: &Instrument, site: Option<&Site>) -> Result<Self> {
        let missing = |key: &str, example: &str| {
            Error::settings(format!("raw Shack-Hartmann data need {key}"))
                .with_help(format!("add it to the instrument, as in {key} = {example}"))
        };
        if instrument.reference == Some(Reference::Zenith) || instrument.stamp != Stamp::Middle {
            return Err(Error::settings(
                "raw data are along the line of sight, and each frame has its own time",
            )
            .with_help("remove reference and stamp from the instrument"));
        }
        let wavelength = instrument
            .wavelength
            .ok_or_else(|| missing("wavelength_nm", "695"))?;
        let subaperture_m = instrument
            .subaperture_m
            .ok_or_else(|| missing("subaperture_m", "0.047"))?;
        let air_density = relative_air_density(site.map_or(0.0, |site| site.location.altitude_m()));
        let mut monitor = Monitor::new(wavelength, subaperture_m)?.with_response(
            instrument.camera.response(subaperture_m, wavelength)?,
            air_density,
        )?;
        let duration_us = instrument
            .duration
            .ok_or_else(|| missing("duration", "\"30s\""))?
            .us();
        let settings = instrument.reduction.clone().unwrap_or_default();
        if let Some(heights_m) = &settings.heights_m {
            monitor = monitor.with_heights_m(heights_m)?;
        }
        if let Some(speeds_m_s) = &settings.wind_speed_m_s {
            monitor = monitor.with_wind_speeds_m_s(speeds_m_s)?;
        }
        Ok(Self {
            monitor,
            duration_us,
            settings,
        })
    }
}
