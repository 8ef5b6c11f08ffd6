//! NetCDF time coordinates: "hours since 1900-01-01", or dates written as 19840101.

use chrono::{NaiveDate, NaiveTime};

use crate::numeric::time::{DAY_S, HOUR_S};

/// How the numbers of a time coordinate become Unix seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Clock {
    Since { unit_s: f64, epoch_s: i64 },
    Digits,
}

impl Clock {
    /// Parses CF units such as `hours since 1900-01-01 00:00:00.0`.
    pub fn from_units(units: &str) -> Option<Self> {
        let units = units.to_lowercase();
        let (unit, epoch) = units.split_once(" since ")?;
        let unit_s = match unit.trim().trim_end_matches('s') {
            "day" => DAY_S as f64,
            "hour" => HOUR_S as f64,
            "minute" => 60.0,
            "second" => 1.0,
            "millisecond" => 1e-3,
            "microsecond" => 1e-6,
            "nanosecond" => 1e-9,
            _ => return None,
        };
        let epoch = epoch.trim().trim_end_matches("utc").trim_end_matches('z');
        let (date, rest) = epoch.split_once([' ', 't']).unwrap_or((epoch, ""));
        let (clock, zone) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
        let east_s = match zone.split_at_checked(1) {
            Some(("-", zone)) => -seconds_of(zone)?,
            Some((_, zone)) => seconds_of(zone)?,
            None => 0,
        };
        let date = NaiveDate::parse_from_str(date, "%Y-%m-%d").ok()?;
        let epoch_s = midnight_s(date) + seconds_of(clock)? - east_s;
        Some(Self::Since { unit_s, epoch_s })
    }

    pub fn unix_s(self, value: f64) -> Option<i64> {
        match self {
            Self::Since { unit_s, epoch_s } => {
                let elapsed_s = (value * unit_s).round();
                (elapsed_s.abs() < 1e12).then(|| epoch_s + elapsed_s as i64)
            }
            Self::Digits => {
                let digits = value as u32;
                NaiveDate::from_ymd_opt((digits / 10_000) as i32, digits / 100 % 100, digits % 100)
                    .map(midnight_s)
            }
        }
    }
}

fn midnight_s(date: NaiveDate) -> i64 {
    date.and_time(NaiveTime::MIN).and_utc().timestamp()
}

/// `6`, `06:30` or `06:30:00.0` in seconds; nothing at all is midnight.
fn seconds_of(clock: &str) -> Option<i64> {
    let parts = clock.trim().split_terminator(':').zip([3600.0, 60.0, 1.0]);
    parts
        .map(|(part, unit_s)| {
            let count = part
                .parse()
                .ok()
                .filter(|n: &f64| (0.0..=60.0).contains(n))?;
            Some((count * unit_s) as i64)
        })
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// 2020-01-01T00:00Z is Unix time 1577836800 (`date -ud 2020-01-01 +%s`).
    #[test]
    fn every_spelling_reaches_the_same_instant() {
        for (units, value) in [
            ("hours since 1900-01-01 00:00:00.0", 1_051_896.0),
            ("seconds since 1970-01-01", 1_577_836_800.0),
            ("days since 2019-12-31T12:00:00Z", 0.5),
            ("Hours since 2020-1-1 00:00:00 UTC", 0.0),
            ("minutes since 2020-01-01 01:00:00+01:00", 0.0),
            ("hours since 2019-12-31 18:00 -6:00", 0.0),
        ] {
            let clock = Clock::from_units(units).expect(units);
            assert_eq!(clock.unix_s(value), Some(1_577_836_800), "{units}");
        }
        assert_eq!(Clock::Digits.unix_s(20_200_101.0), Some(1_577_836_800));
        assert_eq!(Clock::from_units("months since 2020-01-01"), None);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn an_epoch_is_read_back(epoch_s in -3_000_000_000_i64..4_000_000_000, hours in 0..999_999_u32) {
            let epoch = chrono::DateTime::from_timestamp(epoch_s, 0).unwrap();
            let clock = Clock::from_units(&format!("hours since {}", epoch.format("%F %T")));
            let expected = epoch_s + 3600 * i64::from(hours);
            prop_assert_eq!(clock.unwrap().unix_s(hours.into()), Some(expected));
        }
    }
}
