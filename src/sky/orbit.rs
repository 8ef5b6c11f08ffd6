//! An orbit that is kept up for a year, and every moment at which a site sees it.
//!
//! SGP4 lets a satellite decay, and holds for days. For statistics the mean elements are instead
//! carried on by the secular effects of the Earth's flattening alone.

use std::f64::consts::TAU;

use chrono::{DateTime, Utc};
use serde::Serialize;

use super::Location;
use super::satellite::{
    EARTH_GM_M3_S2, EARTH_SPIN_RAD_S, Look, MeanElements, Observer, Vector, WGS84_RADIUS_M,
    central_angle_rad, dot, plus_spin,
};
use crate::numeric::time::{DAY_S, DAY_US, SECOND_US};
use crate::physics::EARTH_RADIUS_M;

/// The length of the year that is followed.
pub(crate) const YEAR_DAYS: usize = 365;

const EARTH_J2: f64 = 1.082_63e-3;
/// The mean Sun's motion along the equator.
const SUN_RAD_S: f64 = TAU / (365.2422 * DAY_S as f64);
/// About 6 s in a low orbit, in which a pass within 10° of the zenith lasts some 20 s.
const STEPS_PER_REVOLUTION: f64 = 1000.0;
/// How often each day is repeated for an orbit whose phase is not known.
const TRIALS: usize = 4;
/// 1 January 2025, in days from the Unix epoch: any common year would serve.
const COMMON_YEAR_START_DAY: i64 = 20_089;

/// A satellite's orbit over a year.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Orbit {
    /// The year from the elements' epoch.
    Elements(MeanElements),
    /// A circle over a spherical Earth, averaged over the satellite's place on it, and over its
    /// node unless that is held at a local mean solar time.
    Circular {
        altitude_m: f64,
        inclination_deg: f64,
        node_local_time_h: Option<f64>,
    },
}

/// A moment at which the satellite is within the zenith limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    /// Ascending, and the same at every site that sees this orbit at this moment.
    pub step: u64,
    pub time_us: i64,
    pub look: Look,
    /// Whether a pass begins here.
    pub rises: bool,
}

/// An angle that grows evenly.
#[derive(Clone, Copy)]
struct Angle {
    start_rad: f64,
    rate_rad_s: f64,
}

impl Angle {
    fn at(self, time_s: f64) -> f64 {
        self.start_rad + self.rate_rad_s * time_s
    }
}

/// A precessing ellipse, in the frame that turns with the Earth.
#[derive(Clone, Copy)]
struct Ellipse {
    epoch_us: i64,
    semi_major_m: f64,
    eccentricity: f64,
    inclination_rad: f64,
    /// The longitude of the ascending node.
    node: Angle,
    perigee: Angle,
    mean_anomaly: Angle,
}

impl Orbit {
    /// The semi-major axis, less the Earth's mean radius.
    pub(crate) fn mean_altitude_m(self) -> f64 {
        self.ellipse(0, 0).semi_major_m - EARTH_RADIUS_M
    }

    /// Whether the node keeps pace with the Sun, to within about two hours a year.
    pub(crate) fn is_sun_synchronous(self) -> bool {
        let Ellipse {
            semi_major_m,
            eccentricity,
            inclination_rad,
            ..
        } = self.ellipse(0, 0);
        let rate_rad_s =
            -2.0 * precession_rad_s(semi_major_m, eccentricity) * inclination_rad.cos();
        (rate_rad_s / SUN_RAD_S - 1.0).abs() < 0.1
    }

    /// Whether every day of the year has, on average, the same passes.
    pub(crate) fn is_averaged(self) -> bool {
        matches!(self, Self::Circular { .. })
    }

    /// The midnight at which the year begins.
    pub(crate) fn start_us(self) -> i64 {
        DAY_US
            * match self {
                Self::Elements(elements) => elements.epoch.timestamp().div_euclid(DAY_S),
                Self::Circular { .. } => COMMON_YEAR_START_DAY,
            }
    }

    /// How many times the year is run through.
    pub(crate) fn trials(self) -> usize {
        if self.is_averaged() { TRIALS } else { 1 }
    }

    /// The time between sightings.
    pub(crate) fn step_s(self) -> f64 {
        DAY_S as f64 / self.steps_per_day() as f64
    }

    fn steps_per_day(self) -> i64 {
        let revolutions = self.ellipse(0, 0).mean_anomaly.rate_rad_s * DAY_S as f64 / TAU;
        (STEPS_PER_REVOLUTION * revolutions.max(1.0)).ceil() as i64
    }

    /// Every step of the year at which the satellite is within `max_zenith_deg`.
    pub(crate) fn sightings(self, site: Location, max_zenith_deg: f64) -> Vec<Sighting> {
        let observer = if self.is_averaged() {
            Observer::at_radius(site, EARTH_RADIUS_M)
        } else {
            Observer::on_ellipsoid(site)
        };
        let (steps, step_s) = (self.steps_per_day(), self.step_s());
        let mut sightings = Vec::new();
        for run in 0..YEAR_DAYS * self.trials() {
            let midnight_us = self.start_us() + (run / self.trials()) as i64 * DAY_US;
            let ellipse = self.ellipse(midnight_us, run);
            let apogee_m = ellipse.semi_major_m * (1.0 + ellipse.eccentricity);
            // The margin covers the Earth's flattening.
            let reach_rad = central_angle_rad(apogee_m, max_zenith_deg) + 0.03;
            let most_per_step_rad = ellipse.fastest_rad_s() * step_s;
            // The step before midnight shows whether a pass is already under way.
            let (mut step, mut last_seen) = (-1, i64::MIN);
            while step < steps {
                let time_us = midnight_us + step * DAY_US / steps;
                let (position_m, velocity_m_s) = ellipse.state(time_us);
                let beyond_rad = angle_between_rad(observer.position_m, position_m) - reach_rad;
                let look = (beyond_rad < 0.0).then(|| observer.look(position_m, velocity_m_s));
                if let Some(look) = look.filter(|look| look.zenith_deg <= max_zenith_deg) {
                    if step >= 0 {
                        sightings.push(Sighting {
                            step: run as u64 * steps as u64 + step as u64,
                            time_us,
                            look,
                            rises: last_seen != step - 1,
                        });
                    }
                    last_seen = step;
                }
                step += 1.max((beyond_rad / most_per_step_rad) as i64);
            }
        }
        sightings
    }

    /// The ellipse for run number `run`, which begins at `midnight_us`.
    fn ellipse(self, midnight_us: i64, run: usize) -> Ellipse {
        match self {
            Self::Elements(elements) => Ellipse::from_elements(elements),
            Self::Circular {
                altitude_m,
                inclination_deg,
                node_local_time_h,
            } => {
                // Powers of the plastic number, whose multiples fill a square more evenly than chance.
                let [node_turns, phase_turns] =
                    [0.754_877_666_246_693, 0.569_840_290_998_053].map(|step| step * run as f64);
                let radius_m = EARTH_RADIUS_M + altitude_m;
                let mut ellipse = Ellipse::new(radius_m, 0.0, inclination_deg.to_radians());
                ellipse.epoch_us = midnight_us;
                ellipse.mean_anomaly.start_rad = TAU * phase_turns;
                ellipse.node.start_rad =
                    TAU * node_local_time_h.map_or(node_turns, |hour| hour / 24.0);
                ellipse
            }
        }
    }
}

/// ¾ n J₂ (R/p)², in which each secular rate is measured.
fn precession_rad_s(semi_major_m: f64, eccentricity: f64) -> f64 {
    let semi_latus_m = semi_major_m * (1.0 - eccentricity * eccentricity);
    let motion_rad_s = (EARTH_GM_M3_S2 / semi_major_m.powi(3)).sqrt();
    0.75 * motion_rad_s * EARTH_J2 * (WGS84_RADIUS_M / semi_latus_m).powi(2)
}

fn angle_between_rad(a: Vector, b: Vector) -> f64 {
    (dot(a, b) / (dot(a, a) * dot(b, b)).sqrt())
        .clamp(-1.0, 1.0)
        .acos()
}

fn sidereal_angle_rad(time: DateTime<Utc>) -> f64 {
    sgp4::iau_epoch_to_sidereal_time(sgp4::julian_years_since_j2000(&time.naive_utc()))
}

impl Ellipse {
    /// With every angle zero at the Unix epoch.
    fn new(semi_major_m: f64, eccentricity: f64, inclination_rad: f64) -> Self {
        let (unit_rad_s, cos) = (
            precession_rad_s(semi_major_m, eccentricity),
            inclination_rad.cos(),
        );
        let from_zero = |rate_rad_s| Angle {
            start_rad: 0.0,
            rate_rad_s,
        };
        let flattening_rad_s =
            unit_rad_s * (1.0 - eccentricity * eccentricity).sqrt() * (3.0 * cos * cos - 1.0);
        Self {
            epoch_us: 0,
            semi_major_m,
            eccentricity,
            inclination_rad,
            node: from_zero(-2.0 * unit_rad_s * cos - EARTH_SPIN_RAD_S),
            perigee: from_zero(unit_rad_s * (5.0 * cos * cos - 1.0)),
            mean_anomaly: from_zero(
                (EARTH_GM_M3_S2 / semi_major_m.powi(3)).sqrt() + flattening_rad_s,
            ),
        }
    }

    fn from_elements(elements: MeanElements) -> Self {
        let rate_rad_s = TAU * elements.revolutions_per_day / DAY_S as f64;
        let of_size = |semi_major_m| {
            Self::new(
                semi_major_m,
                elements.eccentricity,
                elements.inclination_deg.to_radians(),
            )
        };
        // The elements' mean motion includes the flattening's part, so the size is found by iteration.
        let mut ellipse = of_size((EARTH_GM_M3_S2 / (rate_rad_s * rate_rad_s)).cbrt());
        for _ in 0..4 {
            let excess = ellipse.mean_anomaly.rate_rad_s / rate_rad_s;
            ellipse = of_size(ellipse.semi_major_m * excess.powf(2.0 / 3.0));
        }
        ellipse.epoch_us = elements.epoch.timestamp_micros();
        ellipse.node.start_rad =
            elements.node_deg.to_radians() - sidereal_angle_rad(elements.epoch);
        ellipse.perigee.start_rad = elements.perigee_deg.to_radians();
        ellipse.mean_anomaly.start_rad = elements.mean_anomaly_deg.to_radians();
        ellipse
    }

    /// A bound on the satellite's angular speed about the Earth's centre.
    fn fastest_rad_s(&self) -> f64 {
        let e = self.eccentricity;
        let at_perigee = (1.0 + e).sqrt() / (1.0 - e).powf(1.5);
        self.mean_anomaly.rate_rad_s * at_perigee
            + self.perigee.rate_rad_s.abs()
            + self.node.rate_rad_s.abs()
    }

    /// Position and velocity.
    fn state(&self, time_us: i64) -> (Vector, Vector) {
        let time_s = (time_us - self.epoch_us) as f64 / SECOND_US as f64;
        let (size_m, e) = (self.semi_major_m, self.eccentricity);
        let (sin, cos) = eccentric_anomaly_rad(self.mean_anomaly.at(time_s), e).sin_cos();
        let minor_m = size_m * (1.0 - e * e).sqrt();
        let rate_rad_s = self.mean_anomaly.rate_rad_s / (1.0 - e * cos);
        let perigee = self.perigee.at(time_s).sin_cos();
        let node = self.node.at(time_s).sin_cos();
        let (sin_tilt, cos_tilt) = self.inclination_rad.sin_cos();
        let turned =
            |x: f64, y: f64, (sin, cos): (f64, f64)| (x * cos - y * sin, x * sin + y * cos);
        let earth_fixed = |along: f64, across: f64| {
            let (along, across) = turned(along, across, perigee);
            let (x, y) = turned(along, across * cos_tilt, node);
            [x, y, across * sin_tilt]
        };
        let position_m = earth_fixed(size_m * (cos - e), minor_m * sin);
        let in_plane_m_s = earth_fixed(-size_m * sin * rate_rad_s, minor_m * cos * rate_rad_s);
        (
            position_m,
            plus_spin(in_plane_m_s, position_m, self.node.rate_rad_s),
        )
    }
}

/// Solves Kepler's equation by Newton's method, which from π converges for every ellipse.
fn eccentric_anomaly_rad(mean_anomaly_rad: f64, eccentricity: f64) -> f64 {
    let mean = mean_anomaly_rad.rem_euclid(TAU);
    let mut anomaly = if eccentricity < 0.5 { mean } else { 0.5 * TAU };
    for _ in 0..30 {
        let (sin, cos) = anomaly.sin_cos();
        let change = (anomaly - eccentricity * sin - mean) / (1.0 - eccentricity * cos);
        anomaly -= change;
        if change.abs() < 1e-9 {
            break;
        }
    }
    anomaly
}

#[cfg(test)]
mod tests {
    use chrono::Timelike;
    use proptest::prelude::*;

    use super::*;
    use crate::sky::satellite::Tle;
    use crate::testing::{assert_close, seeded};

    fn elements(revolutions_per_day: f64, eccentricity: f64, inclination_deg: f64) -> MeanElements {
        MeanElements {
            epoch: "2026-03-01T07:00:00Z".parse().unwrap(),
            revolutions_per_day,
            eccentricity,
            inclination_deg,
            node_deg: 40.0,
            perigee_deg: 270.0,
            mean_anomaly_deg: 10.0,
            drag_term: 0.0,
        }
    }

    fn circular(inclination_deg: f64, node_local_time_h: Option<f64>) -> Orbit {
        Orbit::Circular {
            altitude_m: 500e3,
            inclination_deg,
            node_local_time_h,
        }
    }

    #[test]
    fn for_some_days_a_low_and_an_eccentric_orbit_are_where_sgp4_puts_them() {
        let site = Location::new(51.5, -0.1, 30.0).unwrap();
        for elements in [elements(15.1, 0.001, 53.0), elements(2.006, 0.72, 63.4)] {
            let (orbit, tle) = (
                Orbit::Elements(elements),
                Tle::from_elements(elements).unwrap(),
            );
            let sightings = orbit.sightings(site, 70.0);
            let early = sightings
                .iter()
                .take_while(|seen| seen.time_us < orbit.start_us() + 3 * DAY_US);
            assert!(early.clone().count() > 100);
            for seen in early {
                let time = DateTime::from_timestamp_micros(seen.time_us).unwrap();
                let exact = tle.look(site, time).unwrap();
                assert!(
                    (seen.look.zenith_deg - exact.zenith_deg).abs() < 2.0,
                    "{seen:?} {exact:?}"
                );
                assert_close(seen.look.range_m, exact.range_m, 0.03);
                let size = |[x, y]: [f64; 2]| x.hypot(y);
                assert_close(
                    size(seen.look.point_ahead_rad),
                    size(exact.point_ahead_rad),
                    0.03,
                );
            }
        }
    }

    #[test]
    fn a_pole_sees_a_polar_orbit_on_every_revolution() {
        // By geometry: each revolution spends twice the central angle of 60° (6.582°) in view.
        let orbit = circular(90.0, None);
        let sightings = orbit.sightings(Location::new(90.0, 0.0, 0.0).unwrap(), 60.0);
        let days = (YEAR_DAYS * orbit.trials()) as f64;
        let share = sightings.len() as f64 * orbit.step_s() / (days * DAY_S as f64);
        assert_close(share, 6.582 / 180.0, 5e-3);
        // Kepler's period at 6871 km is 5668 s.
        let passes = sightings.iter().filter(|seen| seen.rises).count() as f64;
        assert_close(passes / days, 86_400.0 / 5668.0, 5e-3);
    }

    #[test]
    fn a_sun_synchronous_orbit_crosses_the_equator_at_its_local_time() {
        let orbit = circular(97.4, Some(10.5));
        assert!(orbit.is_sun_synchronous() && !circular(53.0, None).is_sun_synchronous());
        let sightings = orbit.sightings(Location::new(0.0, 90.0, 0.0).unwrap(), 45.0);
        assert!(!sightings.is_empty());
        for seen in sightings {
            // 10:30 and 22:30 at 90° east are 04:30 and 16:30 UTC.
            let hour = DateTime::from_timestamp_micros(seen.time_us)
                .unwrap()
                .hour();
            assert_eq!(hour % 12, 4);
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_anomaly_solves_keplers_equation(mean in 0.0..TAU, eccentricity in 0.0..0.99) {
            let anomaly = eccentric_anomaly_rad(mean, eccentricity);
            prop_assert!((anomaly - eccentricity * anomaly.sin() - mean).abs() < 1e-9);
        }
    }
}
