//! A quantity by the place of the Sun: by daylight, by local solar hour and by hours from sunset.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::distribution::ByDaylight;
use crate::analysis::long_term::runs_within_hours;
use crate::numeric::grouped::{self, Run};
use crate::numeric::statistics::Statistics;
use crate::sky::{Daylight, Location, SunTrack};

const HOURS: usize = 24;

/// Where the Sun stood for each record.
pub(super) struct Sunlit {
    runs: Vec<Run>,
    /// For each cell of the runs.
    places: Vec<SunPlace>,
}

#[derive(Clone, Copy, PartialEq)]
struct SunPlace {
    daylight: Daylight,
    solar_hour: usize,
    /// From 12 hours before sunset; `None` in polar day and night.
    sunset_hour: Option<usize>,
}

impl Sunlit {
    pub(super) fn of(time_us: &[i64], location: Location) -> Self {
        let mut sun = SunTrack::new(location);
        let place_at = |time_us: i64| {
            let sun = sun.at_us(time_us);
            let bin = |hour: f64| (hour as usize).min(HOURS - 1);
            SunPlace {
                daylight: Daylight::of(sun.elevation_deg),
                solar_hour: bin(sun.solar_hour),
                sunset_hour: sun.hours_from_sunset.map(|hours| bin(hours + 12.0)),
            }
        };
        let (mut runs, mut places, mut cells) = (Vec::new(), Vec::new(), BTreeMap::new());
        for (rows, place) in runs_within_hours(time_us, place_at) {
            let key = (place.daylight as u8, place.solar_hour, place.sunset_hour);
            let cell = *cells.entry(key).or_insert_with(|| {
                places.push(place);
                places.len() - 1
            });
            runs.push(Run { rows, cell });
        }
        Self { runs, places }
    }

    /// The values in runs, each with whether it is by day.
    pub(super) fn by_day<'a>(&self, values: &'a [f64]) -> impl Iterator<Item = (bool, &'a [f64])> {
        self.runs.iter().map(move |run| {
            let is_day = self.places[run.cell].daylight == Daylight::Day;
            (is_day, &values[run.rows.clone()])
        })
    }

    pub(super) fn statistics(&self, values: &[f64]) -> (ByDaylight, Diurnal) {
        let cells = |is_in: &dyn Fn(SunPlace) -> bool| -> Vec<usize> {
            let all = 0..self.places.len();
            all.filter(|&cell| is_in(self.places[cell])).collect()
        };
        let mut groups = vec![
            cells(&|_| true),
            cells(&|place| place.daylight == Daylight::Day),
            cells(&|place| place.daylight != Daylight::Day),
            cells(&|place| place.daylight == Daylight::Twilight),
            cells(&|place| place.daylight == Daylight::Dark),
        ];
        groups.extend((0..HOURS).map(|hour| cells(&|place| place.solar_hour == hour)));
        groups.extend((0..HOURS).map(|hour| cells(&|place| place.sunset_hour == Some(hour))));

        let found = grouped::statistics(values, &self.runs, self.places.len(), &groups);
        let mut in_order = found.into_iter();
        let mut next = || in_order.next().unwrap_or_default();
        let by_daylight = ByDaylight {
            all: next(),
            day: next(),
            night: next(),
            twilight: next(),
            dark: next(),
        };
        let mut bins_from = |first_hour: f64| {
            let bin = |bin: usize| HourBin {
                hour: first_hour + bin as f64,
                statistics: next(),
            };
            (0..HOURS).map(bin).collect()
        };
        let diurnal = Diurnal {
            by_solar_hour: bins_from(0.5),
            from_sunset: bins_from(-11.5),
        };
        (by_daylight, diurnal)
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
