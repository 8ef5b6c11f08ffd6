//! The power that a link sends, and how much of it the receiver needs.

use serde::Serialize;

use super::{Direction, Link, LinkSection, Pointing, refuse_given, within};
use crate::error::{Error, OutOfRange, Result};
use crate::optics::link::{LinkBudget, Terminal, Weather};
use crate::physics::Wavelength;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Power {
    pub transmit_power_w: f64,
    pub satellite: Terminal,
    pub transmission: f64,
    pub weather: Weather,
    pub weather_depth_km: f64,
    pub threshold: Threshold,
    pub availability: f64,
    pub snr_db: f64,
}

/// The power below which the link is in a fade.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Threshold {
    /// Relative to no turbulence.
    RelativeDb(f64),
    /// In the receiver's fibre.
    SensitivityDbm(f64),
}

impl Threshold {
    /// Relative to no turbulence. Validation has made sure that a sensitivity has a budget.
    pub(crate) fn relative_db(self, budget: Option<&LinkBudget>) -> f64 {
        match self {
            Self::RelativeDb(db) => db,
            Self::SensitivityDbm(dbm) => dbm - budget.map_or(f64::NAN, LinkBudget::received_dbm),
        }
    }
}

impl LinkSection {
    pub(super) fn power(&self, wavelength: Wavelength, has_range: bool) -> Result<Power> {
        let budget_keys = [
            ("transmit_power_w", self.transmit_power_w.is_some()),
            ("satellite_aperture_m", self.satellite_aperture_m.is_some()),
            (
                "satellite_obscuration_m",
                self.satellite_obscuration_m.is_some(),
            ),
            ("transmission", self.transmission.is_some()),
            ("weather", self.weather.is_some()),
            ("sensitivity_dbm", self.sensitivity_dbm.is_some()),
        ];
        if !has_range {
            refuse_given(&budget_keys, "needs the satellite's range").map_err(|error| {
                error.with_help("give satellite_altitude_km or satellite_longitude_deg")
            })?;
        }
        if self.weather.is_none() {
            refuse_given(
                &[("weather_depth_km", self.weather_depth_km.is_some())],
                "needs weather",
            )?;
        }
        let mut satellite = Terminal::new(wavelength, self.satellite_aperture_m.unwrap_or(0.1));
        satellite.obscuration_m = self.satellite_obscuration_m.unwrap_or(0.0);
        satellite
            .check()
            .map_err(|error| error.about("on the satellite"))?;
        let threshold = match (self.sensitivity_dbm, self.fade_threshold_db) {
            (Some(_), Some(_)) => {
                return Err(Error::settings(
                    "give sensitivity_dbm or fade_threshold_db, not both",
                ));
            }
            (Some(dbm), None) => {
                Threshold::SensitivityDbm(within("sensitivity_dbm", dbm, -200.0, 60.0)?)
            }
            (None, db) => Threshold::RelativeDb(within(
                "fade_threshold_db",
                db.unwrap_or(-10.0),
                -100.0,
                0.0,
            )?),
        };
        let (availability, transmission) = (
            self.availability.unwrap_or(0.99),
            self.transmission.unwrap_or(1.0),
        );
        let is_share = availability > 0.0 && availability < 1.0;
        Ok(Power {
            transmit_power_w: OutOfRange::positive(
                "transmit_power_w",
                self.transmit_power_w.unwrap_or(1.0),
            )?,
            satellite,
            transmission: within(
                "transmission",
                OutOfRange::positive("transmission", transmission)?,
                0.0,
                1.0,
            )?,
            weather: self.weather.unwrap_or(Weather::Clear),
            weather_depth_km: within(
                "weather_depth_km",
                self.weather_depth_km.unwrap_or(1.0),
                0.0,
                20.0,
            )?,
            threshold,
            availability: OutOfRange::check(
                "availability",
                availability,
                is_share,
                "a share between 0 and 1, such as 0.99",
            )?,
            snr_db: within("snr_db", self.snr_db.unwrap_or(20.0), -30.0, 100.0)?,
        })
    }
}

impl Link {
    /// The budget without turbulence for a ground terminal, if the range is known.
    pub(crate) fn budget(
        &self,
        ground: &Terminal,
        pointing: &Pointing,
    ) -> Result<Option<LinkBudget>> {
        let (power, Some(range_m)) = (&self.power, pointing.range_m) else {
            return Ok(None);
        };
        let (transmitter, receiver) = match self.direction {
            Direction::Down => (&power.satellite, ground),
            Direction::Up => (ground, &power.satellite),
        };
        let mut budget = LinkBudget::new(power.transmit_power_w, transmitter, receiver, range_m)?;
        let weather_km =
            power.weather_depth_km * self.airmass_model.airmass(pointing.zenith_deg)?.value();
        budget.atmosphere_db = 10.0 * power.transmission.log10();
        budget.weather_db -= power.weather.loss_db_km() * weather_km;
        Ok(Some(budget))
    }
}
