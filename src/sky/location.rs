//! A place on the Earth.

use serde::Serialize;

use crate::error::OutOfRange;

/// Where an observer stands.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Location {
    latitude_deg: f64,
    longitude_deg: f64,
    altitude_m: f64,
}

impl Location {
    /// From geodetic latitude, longitude (east positive, −180° to 360°) and height above sea level.
    pub fn new(latitude_deg: f64, longitude_deg: f64, altitude_m: f64) -> Result<Self, OutOfRange> {
        let within = |name, value, low, high, expected| {
            OutOfRange::check(name, value, (low..=high).contains(&value), expected)
        };
        within("latitude_deg", latitude_deg, -90.0, 90.0, "from -90 to 90")?;
        within(
            "longitude_deg",
            longitude_deg,
            -180.0,
            360.0,
            "from -180 to 360, east positive",
        )?;
        within(
            "altitude_m",
            altitude_m,
            -500.0,
            9000.0,
            "from -500 to 9000 metres",
        )?;
        let longitude_deg = if longitude_deg > 180.0 {
            longitude_deg - 360.0
        } else {
            longitude_deg
        };
        Ok(Self {
            latitude_deg,
            longitude_deg,
            altitude_m,
        })
    }

    /// Degrees north.
    pub fn latitude_deg(self) -> f64 {
        self.latitude_deg
    }

    /// Degrees east, from −180 to 180.
    pub fn longitude_deg(self) -> f64 {
        self.longitude_deg
    }

    /// Metres above sea level.
    pub fn altitude_m(self) -> f64 {
        self.altitude_m
    }

    /// By the haversine formula, on a sphere of the Earth's mean radius.
    #[cfg(feature = "pipeline")]
    pub(crate) fn distance_km(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let cosines = self.latitude_deg.to_radians().cos() * other.latitude_deg.to_radians().cos();
        let sum = haversine(self.latitude_deg - other.latitude_deg)
            + cosines * haversine(self.longitude_deg - other.longitude_deg);
        2.0 * 6371.0 * sum.sqrt().min(1.0).asin()
    }
}
