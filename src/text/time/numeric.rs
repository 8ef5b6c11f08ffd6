//! Times that are one number: Julian dates, Unix time and spreadsheet serials.

use super::Stamp;
use crate::numeric::time::{DAY_US, SECOND_US};
use crate::text::Cell;

/// 1901 to 2199, as for dates that are spelled out.
const VALID_US: std::ops::Range<f64> = -2.177e15..7.258e15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    JulianDate,
    ModifiedJulianDate,
    /// Seconds, or milli-, micro- or nanoseconds: for dates after 1980 the size tells which.
    Unix,
    /// Days since 30 December 1899, on the local clock.
    Spreadsheet,
}

impl Scale {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::JulianDate => "Julian date",
            Self::ModifiedJulianDate => "modified Julian date",
            Self::Unix => "Unix time",
            Self::Spreadsheet => "spreadsheet serial date",
        }
    }

    /// The scale of a number that only one scale puts near the present.
    pub(crate) fn by_size(value: f64) -> Option<Self> {
        if (2_430_000.0..2_490_000.0).contains(&value) {
            Some(Self::JulianDate)
        } else {
            unix_tick_us(value).map(|_| Self::Unix)
        }
    }

    pub(crate) fn stamp(self, cell: Cell) -> Option<Stamp> {
        let value = cell.scaled(0).flatten().filter(|&value| value > 0.0)?;
        let days = match self {
            Self::JulianDate => value - 2_440_587.5,
            Self::ModifiedJulianDate => value - 40_587.0,
            Self::Spreadsheet => value - 25_569.0,
            Self::Unix => {
                let clock_us = (value * unix_tick_us(value)?).round() as i64;
                return Some(Stamp {
                    clock_us,
                    offset_s: Some(0),
                });
            }
        };
        let exact_us = Some(days * DAY_US as f64).filter(|us| VALID_US.contains(us))?;
        // A fraction of a day is rounded, so a time within its last digit of a whole second is that second.
        let decimals = match cell {
            Cell::Text(text) => text
                .rsplit_once(['.', ','])
                .map_or(0, |(_, tail)| tail.len().min(15)),
            Cell::Number(_) => 15,
        };
        let slack_us = 0.51 * DAY_US as f64 / 10f64.powi(decimals as i32);
        let nearest = |tick_us: i64| (exact_us / tick_us as f64).round() as i64 * tick_us;
        let is_whole = (nearest(SECOND_US) as f64 - exact_us).abs() <= slack_us;
        let clock_us = nearest(if is_whole { SECOND_US } else { 1000 });
        Some(Stamp {
            clock_us,
            offset_s: (self != Self::Spreadsheet).then_some(0),
        })
    }
}

/// The unit that puts a Unix time between 1980 and 2061, which leaves out LabVIEW's epoch of 1904.
fn unix_tick_us(value: f64) -> Option<f64> {
    [1e6, 1e3, 1.0, 1e-3]
        .into_iter()
        .find(|tick_us| (3.155e14..2.9e15).contains(&(value * tick_us)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_scale_gives_the_j2000_epoch() {
        // By definition JD 2451545.0 is noon on 1 January 2000.
        for (scale, text) in [
            (Scale::JulianDate, "2451545.0"),
            (Scale::ModifiedJulianDate, "51544,5"),
            (Scale::Spreadsheet, "36526.5"),
            (Scale::Unix, "946728000"),
            (Scale::Unix, "946728000000"),
            (Scale::Unix, "946728000000000000"),
        ] {
            assert_eq!(
                scale.stamp(Cell::Text(text)).unwrap().clock_us,
                946_728_000 * SECOND_US,
                "{text}"
            );
        }
    }

    #[test]
    fn a_rounded_fraction_keeps_its_whole_second() {
        let stamp = Scale::ModifiedJulianDate
            .stamp(Cell::Text("60245.958333"))
            .unwrap();
        assert_eq!(super::super::iso(stamp.clock_us), "2023-10-28T23:00:00Z");
    }
}
