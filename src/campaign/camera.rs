//! The keys of an `[[instrument]]` that say how it saw its scintillation index.

use serde::Serialize;

use super::Span;
use crate::error::{Error, Result};
use crate::physics::{Band, Response, Wavelength};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Camera {
    pub exposure_ms: Option<f64>,
    #[serde(rename = "band_nm")]
    pub band: Option<Band>,
    /// The wavelength from which the log was already scaled by the point law.
    #[serde(rename = "measured_at_nm")]
    pub measured_at: Option<Wavelength>,
}

impl Camera {
    pub(super) fn new(
        exposure_ms: Option<f64>,
        band_nm: Option<&[f64]>,
        measured_at_nm: Option<f64>,
    ) -> Result<Self> {
        let band = |ends_nm: &[f64]| match *ends_nm {
            [low_nm, high_nm] => Band::from_nm(low_nm, high_nm).map_err(Error::from),
            _ => Err(Error::settings("band_nm must have two ends")),
        };
        let band_help = "write it as band_nm = [400, 1000], or leave it out for one colour";
        let measured_at = |nm| {
            Wavelength::from_nm(nm).map_err(|mut error| {
                error.name = "measured_at_nm";
                error
            })
        };
        let exposure_help = "give the length of one frame, or leave it out for an instant";
        Ok(Self {
            exposure_ms: (exposure_ms.map(Response::check_exposure_ms).transpose())
                .map_err(|error| Error::from(error).with_help(exposure_help))?,
            band: (band_nm.map(band).transpose()).map_err(|error| error.with_help(band_help))?,
            measured_at: measured_at_nm.map(measured_at).transpose()?,
        })
    }

    /// Refuses keys that contradict the rest of the section.
    pub(super) fn check(
        self,
        logged: Option<Wavelength>,
        duration: Option<Span>,
        is_raw: bool,
    ) -> Result<Self> {
        if is_raw && self.measured_at.is_some() {
            return Err(
                Error::settings("measured_at_nm is for a log that was already scaled")
                    .with_help("raw data were not: give their wavelength as wavelength_nm"),
            );
        }
        if let Some((exposure_ms, duration)) = self.exposure_ms.zip(duration)
            && 1e3 * exposure_ms > duration.us() as f64
        {
            return Err(Error::settings("exposure_ms is longer than duration")
                .with_help("exposure_ms is one frame, and duration a whole measurement"));
        }
        let (key, wavelength) = match self.measured_at {
            Some(wavelength) => ("measured_at_nm", Some(wavelength)),
            None => ("wavelength_nm", logged),
        };
        if let Some(([low, high], wavelength)) = self.band.map(Band::ends).zip(wavelength)
            && !(low..=high).contains(&wavelength)
        {
            let cause = format!(
                "band_nm runs from {} to {}, and does not hold {key} = {}",
                low.nm(),
                high.nm(),
                wavelength.nm()
            );
            return Err(Error::settings(cause).with_help(
                "if the log was scaled to wavelength_nm, measured_at_nm is the wavelength that it was scaled from",
            ));
        }
        Ok(self)
    }

    /// Behind a sub-aperture, for a log whose values hold at `logged`.
    pub(crate) fn response(self, subaperture_m: f64, logged: Wavelength) -> Result<Response> {
        let one_colour = Band::from(self.measured_at.unwrap_or(logged));
        let instant = Response::new(subaperture_m, self.band.unwrap_or(one_colour))?;
        Ok(match self.exposure_ms {
            Some(exposure_ms) => instant.with_exposure_ms(exposure_ms)?,
            None => instant,
        })
    }
}
