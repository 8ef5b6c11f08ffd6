//! The zenith angle of a star, with precession and refraction.

use chrono::{DateTime, Utc};

use super::Location;
use crate::error::OutOfRange;
use crate::numeric::time::DAY_US;

/// 2000-01-01T12:00Z.
const J2000_US: i64 = 946_728_000_000_000;
const MAS_PER_DEG: f64 = 3.6e6;

/// A fixed point on the sky.
///
/// Nutation and aberration are left out, so angles are good to 0.01°.
///
/// ```
/// use rytov::sky::{Location, Star};
///
/// let la_palma = Location::new(28.7621, -17.8776, 2336.0)?;
/// let zenith_deg = Star::named("Vega")?.apparent_zenith_deg(la_palma, "2022-09-21T01:50:00Z".parse()?);
/// assert!((zenith_deg - 72.50).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Star {
    ra_deg: f64,
    dec_deg: f64,
    ra_deg_per_year: f64,
    dec_deg_per_year: f64,
}

impl Star {
    /// From J2000 right ascension and declination, both in degrees.
    pub fn new(ra_deg: f64, dec_deg: f64) -> Result<Self, OutOfRange> {
        Ok(Self {
            ra_deg: OutOfRange::check(
                "ra_deg",
                ra_deg,
                (0.0..=360.0).contains(&ra_deg),
                "from 0 to 360",
            )?,
            dec_deg: OutOfRange::check(
                "dec_deg",
                dec_deg,
                dec_deg.abs() <= 90.0,
                "from -90 to 90",
            )?,
            ra_deg_per_year: 0.0,
            dec_deg_per_year: 0.0,
        })
    }

    pub(super) fn with_proper_motion(self, ra_cos_dec_mas_yr: f64, dec_mas_yr: f64) -> Self {
        Self {
            ra_deg_per_year: ra_cos_dec_mas_yr / MAS_PER_DEG / self.dec_deg.to_radians().cos(),
            dec_deg_per_year: dec_mas_yr / MAS_PER_DEG,
            ..self
        }
    }

    /// The zenith angle without refraction; above 90° when the star has set.
    pub fn geometric_zenith_deg(self, location: Location, time: DateTime<Utc>) -> f64 {
        let days = (time.timestamp_micros() - J2000_US) as f64 / DAY_US as f64;
        let (ra_rad, dec_rad) = self.place_of_date(days / 36_525.0);
        // Greenwich mean sidereal time: Meeus, Astronomical Algorithms, eq. 12.4.
        let sidereal_deg = 280.460_618_37 + 360.985_647_366_29 * days;
        let hour_angle_rad = (sidereal_deg + location.longitude_deg()).to_radians() - ra_rad;
        let latitude_rad = location.latitude_deg().to_radians();
        let cosine = latitude_rad.sin() * dec_rad.sin()
            + latitude_rad.cos() * dec_rad.cos() * hour_angle_rad.cos();
        cosine.clamp(-1.0, 1.0).acos().to_degrees()
    }

    /// The zenith angle at which the star is seen through a standard atmosphere, which is the
    /// angle that the airmass laws take.
    pub fn apparent_zenith_deg(self, location: Location, time: DateTime<Utc>) -> f64 {
        let zenith_deg = self.geometric_zenith_deg(location, time);
        zenith_deg - refraction_deg(90.0 - zenith_deg, location.altitude_m())
    }

    /// Right ascension and declination for the equinox of date: the IAU 1976 precession.
    fn place_of_date(self, centuries: f64) -> (f64, f64) {
        let angle_rad = |linear: f64, square: f64| {
            ((linear + square * centuries) * centuries / 3600.0).to_radians()
        };
        let (zeta, z, theta) = (
            angle_rad(2306.2181, 0.30188),
            angle_rad(2306.2181, 1.09468),
            angle_rad(2004.3109, -0.42665),
        );
        let ra = (self.ra_deg + self.ra_deg_per_year * 100.0 * centuries).to_radians() + zeta;
        let dec = (self.dec_deg + self.dec_deg_per_year * 100.0 * centuries).to_radians();
        let east = dec.cos() * ra.sin();
        let equinox = theta.cos() * dec.cos() * ra.cos() - theta.sin() * dec.sin();
        let pole = theta.sin() * dec.cos() * ra.cos() + theta.cos() * dec.sin();
        (east.atan2(equinox) + z, pole.atan2(east.hypot(equinox)))
    }
}

/// Sæmundsson's formula, scaled by the standard atmosphere's density at the site.
fn refraction_deg(true_elevation_deg: f64, altitude_m: f64) -> f64 {
    // The fit turns over below the horizon, where no measurement can be anyway.
    let elevation_deg = true_elevation_deg.max(-1.0);
    let at_sea_level_deg = 1.02
        / 60.0
        / (elevation_deg + 10.3 / (elevation_deg + 5.11))
            .to_radians()
            .tan();
    let temperature_k = 288.15 - 0.0065 * altitude_m;
    let pressure_hpa = 1013.25 * (temperature_k / 288.15).powf(5.2559);
    at_sea_level_deg.max(0.0) * (pressure_hpa / 1010.0) * (283.0 / temperature_k)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn vega_sets_over_la_palma_as_astropy_says() {
        // astropy's AltAz frame, with no air and then with 763 hPa at 0 °C.
        let site = Location::new(28.7621, -17.8776, 2336.0).unwrap();
        let vega = Star::named("Vega").unwrap();
        for (clock, geometric_deg, apparent_deg) in [
            ("01:50", 72.539, 72.499),
            ("02:50", 82.944, 82.851),
            ("03:09", 86.061, 85.922),
        ] {
            let time = format!("2022-09-21T{clock}:00Z").parse().unwrap();
            assert!(
                (vega.geometric_zenith_deg(site, time) - geometric_deg).abs() < 0.01,
                "{clock}"
            );
            assert!(
                (vega.apparent_zenith_deg(site, time) - apparent_deg).abs() < 0.02,
                "{clock}"
            );
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn refraction_lifts_a_star_by_less_than_a_degree(elevation_deg in -90.0..=90.0, altitude_m in 0.0..5000.0) {
            prop_assert!((0.0..0.7).contains(&refraction_deg(elevation_deg, altitude_m)));
        }
    }
}
