//! Three sites under one satellite, for `rytov compare`. The sites are made up, as are their data.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::Path;

use super::log::{NOTICE, clock, four_layers};
use super::random::{Drift, Noise};
use crate::error::Result;
use crate::physics::Wavelength;
use crate::sky::{Location, SunTrack};

const START: &str = "2023-01-01T00:00:00Z";
const YEAR_H: f64 = 365.0 * 24.0;

struct Site {
    name: &'static str,
    /// Latitude, longitude and altitude.
    place: [f64; 3],
    /// At night, at zenith and 500 nm.
    r0_m: f64,
    cover: f64,
    /// The share of the variance of its cloud that comes from the mainland's weather.
    mainland_share: f64,
}

/// The first two are near enough to share most passes and much weather.
const SITES: [Site; 3] = [
    Site {
        name: "coast",
        place: [41.5, 2.0, 100.0],
        r0_m: 0.07,
        cover: 0.42,
        mainland_share: 0.8,
    },
    Site {
        name: "plateau",
        place: [40.0, -1.0, 800.0],
        r0_m: 0.10,
        cover: 0.36,
        mainland_share: 0.8,
    },
    Site {
        name: "island",
        place: [35.25, 25.0, 900.0],
        r0_m: 0.12,
        cover: 0.3,
        mainland_share: 0.0,
    },
];

pub(super) fn write(folder: &Path, seed: u64) -> Result<()> {
    for site in &SITES {
        let name = site.name;
        super::write(&folder.join(format!("{name}.toml")), site.campaign())?;
        super::write(
            &folder.join(format!("{name}-profiles.csv")),
            site.profiles(seed)?,
        )?;
        super::write(&folder.join(format!("{name}-cloud.csv")), site.cloud(seed)?)?;
    }
    Ok(())
}

/// 1 in the middle of January, and −1 in July.
fn winter(hours: f64) -> f64 {
    (TAU * (hours / YEAR_H - 0.04)).cos()
}

impl Site {
    /// Every second hour of every fifth day of a year.
    fn profiles(&self, seed: u64) -> Result<String> {
        let [latitude_deg, longitude_deg, altitude_m] = self.place;
        let mut sun = SunTrack::new(Location::new(latitude_deg, longitude_deg, altitude_m)?);
        let mut noise = Noise::new(seed, &format!("network {} turbulence", self.name));
        let (mut ground, mut aloft) = (Drift::new(4.0), Drift::new(8.0));
        let mut text = format!("{NOTICE}time,cn2dh_0m,cn2dh_4000m,cn2dh_12000m,cn2dh_20000m\n");
        for (day, (midnight, hours)) in clock(START, YEAR_H, 5 * 86_400)?.enumerate() {
            for hour in (day as i64 % 2..24).step_by(2) {
                let time = midnight + chrono::TimeDelta::hours(hour);
                let sunshine = sun.at(time).elevation_deg.to_radians().sin().max(0.0);
                let r0_m = self.r0_m * (1.0 - 0.55 * sunshine) * ground.factor(0.25, &mut noise);
                let rytov_variance =
                    0.1 * (1.0 + 0.3 * winter(hours)) * aloft.factor(0.35, &mut noise);
                let profile = four_layers(
                    r0_m,
                    rytov_variance,
                    [1.0, 0.8, 0.2],
                    Wavelength::from_nm(500.0)?,
                )?;
                let cells: Vec<String> = profile
                    .layers()
                    .iter()
                    .map(|layer| format!("{:.1e}", layer.cn2dh))
                    .collect();
                let _ = writeln!(
                    text,
                    "{},{}",
                    time.format("%Y-%m-%dT%H:%MZ"),
                    cells.join(",")
                );
            }
        }
        Ok(text)
    }

    /// Every sixth hour of the same year, laid out as the Climate Data Store's time series.
    fn cloud(&self, seed: u64) -> Result<String> {
        let mut mainland_noise = Noise::new(seed, "network mainland weather");
        let mut own_noise = Noise::new(seed, &format!("network {} weather", self.name));
        let (mut mainland, mut own) = (Drift::new(6.0), Drift::new(6.0));
        let [latitude_deg, longitude_deg, _] = self.place;
        let mut text = format!("{NOTICE}valid_time,tcc,latitude,longitude\n");
        for (time, hours) in clock(START, YEAR_H, 6 * 3600)? {
            let weather = self.mainland_share.sqrt() * mainland.step(&mut mainland_noise)
                + (1.0 - self.mainland_share).sqrt() * own.step(&mut own_noise);
            let cover = (self.cover + 0.2 * winter(hours) + 0.55 * weather).clamp(0.0, 1.0);
            let _ = writeln!(
                text,
                "{},{cover:.2},{latitude_deg},{longitude_deg}",
                time.format("%Y-%m-%d %H:%M")
            );
        }
        Ok(text)
    }

    fn campaign(&self) -> String {
        let (name, [latitude_deg, longitude_deg, altitude_m]) = (self.name, self.place);
        format!(
            r#"# Synthetic: one of three made-up sites under one satellite. Compare them with
#   rytov compare data/network/*.toml
name = "{name}"
synthetic = true

[site]
latitude_deg = {latitude_deg}
longitude_deg = {longitude_deg}
altitude_m = {altitude_m}

[[instrument]]
name = "profiler"
files = ["{name}-profiles.csv"]
wavelength_nm = 500
reference = "zenith"

[era5]
files = ["{name}-cloud.csv"]

[[link]]
name = "downlink"
correction = ["full", "tip-tilt", "none"]
wavelength_nm = 1550
aperture_m = 0.4
satellite_altitude_km = 550
satellite_aperture_m = 0.02
zenith_transmission = 0.9
sensitivity_dbm = -26
data_rate_gbps = 10
draws = 100

[link.atmosphere]
instrument = "profiler"
# Fewer than the default, to keep the example quick.
representatives = 60
outer_scale_m = 25

[link.passes]
inclination_deg = 97.6
node_local_time_h = 10.5
max_zenith_deg = 70
"#
        )
    }
}
