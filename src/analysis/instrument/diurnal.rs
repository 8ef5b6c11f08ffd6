//! The daily cycle of a quantity, by local solar hour and by hours from sunset.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::analysis::records::Records;
use crate::error::Result;
use crate::numeric::grouped;
use crate::numeric::statistics::Statistics;
use crate::sky::{Daylight, Location, SunTrack};

const HOURS: usize = 24;

/// Where the Sun stood for each record.
pub(super) struct Sunlit {
    pub daylight: Vec<Daylight>,
    /// The bins of the solar hour and of the hours from sunset; [`HOURS`] where there is no sunset.
    hour_bins: Vec<[u8; 2]>,
}

impl Sunlit {
    pub(super) fn of(records: &Records, location: Location) -> Result<Self> {
        let daylight = records
            .sun_elevation_deg()?
            .into_iter()
            .map(Daylight::of)
            .collect();
        let bins = |sun: &mut SunTrack, &time_us: &i64| {
            let (solar_hour, from_sunset) = sun.hours_at_us(time_us);
            let bin = |hour: f64| (hour as u8).min(HOURS as u8 - 1);
            [
                bin(solar_hour),
                from_sunset.map_or(HOURS as u8, |hours| bin(hours + 12.0)),
            ]
        };
        let hour_bins = records
            .time_us
            .par_iter()
            .map_init(|| SunTrack::new(location), bins)
            .collect();
        Ok(Self {
            daylight,
            hour_bins,
        })
    }
}

/// All 24 one-hour bins of each kind, including the empty ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Diurnal {
    /// From 0.5 to 23.5 h of local apparent solar time.
    pub by_solar_hour: Vec<HourBin>,
    /// From −11.5 to 11.5 h.
    pub from_sunset: Vec<HourBin>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct HourBin {
    /// The middle of the bin.
    pub hour: f64,
    pub statistics: Statistics,
}

impl Diurnal {
    pub(super) fn of(values: &[f64], sunlit: &Sunlit) -> Self {
        let hours: Vec<_> = (0..HOURS).map(|hour| hour..hour + 1).collect();
        let [by_solar_hour, from_sunset] = [(0, 0.5), (1, -11.5)].map(|(kind, first_hour)| {
            let found = grouped::statistics(
                values,
                HOURS + 1,
                |row| sunlit.hour_bins[row][kind].into(),
                &hours,
            );
            (0..)
                .zip(found)
                .map(|(bin, statistics)| HourBin {
                    hour: first_hour + f64::from(bin),
                    statistics,
                })
                .collect()
        });
        Self {
            by_solar_hour,
            from_sunset,
        }
    }
}
