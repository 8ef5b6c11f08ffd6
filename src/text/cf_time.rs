//! NetCDF time coordinates: "hours since 1900-01-01", or dates written as 19840101.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveTime};

use crate::numeric::time::{DAY_S, HOUR_S, SECOND_US};

/// The CF calendars whose dates are real ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Calendar {
    /// Julian before 15 October 1582, and Gregorian from then on.
    Standard,
    Proleptic,
    /// Every year is as long as this one, as in files made to drive a model.
    EveryYearLike(i32),
}

impl Calendar {
    pub fn named(name: &str) -> Option<Self> {
        Some(match &*name.trim().to_lowercase() {
            "" | "standard" | "gregorian" => Self::Standard,
            "proleptic_gregorian" => Self::Proleptic,
            "noleap" | "365_day" => Self::EveryYearLike(2001),
            "all_leap" | "366_day" => Self::EveryYearLike(2000),
            _ => return None,
        })
    }

    /// The Gregorian date that is `days` after the calendar's own date.
    fn date(self, (year, month, day): (i32, u32, u32), days: i64) -> Option<NaiveDate> {
        let julian_lag = match self {
            Self::EveryYearLike(model) => {
                let new_year = NaiveDate::from_yo_opt(model, 1)?;
                let length = 365 + i64::from(new_year.leap_year());
                let days = days + i64::from(NaiveDate::from_ymd_opt(model, month, day)?.ordinal0());
                let date = new_year + Days::new(days.rem_euclid(length) as u64);
                return date.with_year(year.checked_add(days.div_euclid(length).try_into().ok()?)?);
            }
            Self::Standard if (year, month, day) < (1582, 10, 15) => {
                let from_march = year - i32::from(month < 3);
                from_march.div_euclid(100) - from_march.div_euclid(400) - 2
            }
            _ => 0,
        };
        let later = chrono::TimeDelta::try_days(days + i64::from(julian_lag))?;
        NaiveDate::from_ymd_opt(year, month, day)?.checked_add_signed(later)
    }
}

/// How the numbers of a time coordinate become Unix seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    Since {
        unit_s: f64,
        calendar: Calendar,
        date: (i32, u32, u32),
        /// From that date's midnight in UTC.
        offset_s: i64,
        /// Whether the epoch gives its zone. If not, it is taken as it reads.
        is_zoned: bool,
    },
    /// Calendar months, as CDO counts them.
    MonthsSince(NaiveDate),
    /// 19840101, the `date` of the Climate Data Store's monthly means.
    MonthDigits,
    /// 19840101.25, CDO's absolute time.
    DayDigits,
}

/// The length of a unit of time, in any of UDUNITS' usual spellings.
pub(crate) fn unit_s(unit: &str) -> Option<f64> {
    let unit = unit.trim().to_lowercase();
    let singular = unit.strip_suffix('s').filter(|rest| rest.len() > 1);
    Some(match singular.unwrap_or(&unit) {
        "day" | "d" => DAY_S as f64,
        "hour" | "hr" | "h" => HOUR_S as f64,
        "minute" | "min" => 60.0,
        "second" | "sec" | "s" => 1.0,
        "millisecond" | "msec" | "ms" => 1e-3,
        "microsecond" | "us" => 1e-6,
        "nanosecond" | "ns" => 1e-9,
        _ => return None,
    })
}

impl Clock {
    /// Parses CF units such as `hours since 1900-01-01 00:00:00.0`.
    pub fn from_units(units: &str, calendar: Calendar) -> Option<Self> {
        let units = units.to_lowercase();
        if units.starts_with("day as %y%m%d") {
            return Some(Self::DayDigits);
        }
        let joints = [" since ", " after ", " from ", " ref "];
        let (unit, epoch) = joints
            .into_iter()
            .find_map(|joint| units.split_once(joint))?;
        let whole_epoch = epoch.trim();
        let epoch = whole_epoch
            .trim_end_matches("utc")
            .trim_end_matches("gmt")
            .trim_end_matches('z');
        let (date, rest) = epoch.split_once([' ', 't']).unwrap_or((epoch, ""));
        let rest = rest.trim();
        let (clock, zone) = rest.split_at(rest.find(['+', '-', ' ']).unwrap_or(rest.len()));
        let date = date_of(date)?;
        let first_day = calendar.date(date, 0)?;
        if unit.trim().trim_end_matches('s') == "month" {
            return Some(Self::MonthsSince(first_day.with_day(1)?));
        }
        Some(Self::Since {
            unit_s: unit_s(unit)?,
            calendar,
            date,
            offset_s: seconds_of(clock)? - east_s(zone.trim())?,
            is_zoned: epoch != whole_epoch || !zone.is_empty(),
        })
    }

    pub fn counts_months(self) -> bool {
        matches!(self, Self::MonthsSince(_) | Self::MonthDigits)
    }

    pub fn is_zoned(self) -> bool {
        matches!(self, Self::Since { is_zoned: true, .. })
    }

    /// As [`Self::unix_s`], to the millisecond, since a log may have several rows a second.
    pub fn unix_us(self, value: f64) -> Option<i64> {
        let fraction_s = match self {
            Self::Since { unit_s, .. } => value * unit_s - (value * unit_s).round(),
            _ => 0.0,
        };
        Some(self.unix_s(value)? * SECOND_US + (fraction_s * 1e3).round() as i64 * 1000)
    }

    pub fn unix_s(self, value: f64) -> Option<i64> {
        match self {
            Self::Since {
                unit_s,
                calendar,
                date,
                offset_s,
                ..
            } => {
                let elapsed_s =
                    Some((value * unit_s).round()).filter(|s| s.abs() < 1e12)? as i64 + offset_s;
                let date = calendar.date(date, elapsed_s.div_euclid(DAY_S))?;
                Some(midnight_s(date) + elapsed_s.rem_euclid(DAY_S))
            }
            Self::MonthsSince(first) => {
                let months = Months::new(Some(value).filter(|n| (0.0..1e6).contains(n))? as u32);
                first.checked_add_months(months).map(midnight_s)
            }
            Self::MonthDigits | Self::DayDigits => {
                let digits = value as u32;
                let date = NaiveDate::from_ymd_opt(
                    (digits / 10_000) as i32,
                    digits / 100 % 100,
                    digits % 100,
                )?;
                Some(midnight_s(date) + (value.fract() * DAY_S as f64).round() as i64)
            }
        }
    }
}

fn midnight_s(date: NaiveDate) -> i64 {
    date.and_time(NaiveTime::MIN).and_utc().timestamp()
}

/// `1900-1-1`, `1900-01` or `19000101`.
fn date_of(text: &str) -> Option<(i32, u32, u32)> {
    let parts: Vec<u32> = text
        .split('-')
        .map(|part| part.parse().ok())
        .collect::<Option<_>>()?;
    let (year, month, day) = match parts[..] {
        [digits] if text.len() == 8 => (digits / 10_000, digits / 100 % 100, digits % 100),
        [year] => (year, 1, 1),
        [year, month] => (year, month, 1),
        [year, month, day] => (year, month, day),
        _ => return None,
    };
    Some((year.try_into().ok()?, month, day))
}

/// `-6`, `+05:30`, `+0530` or `0:00` in seconds east of Greenwich.
fn east_s(zone: &str) -> Option<i64> {
    let digits = zone.trim_start_matches(['+', '-']);
    let seconds = match digits.parse::<i64>() {
        Ok(packed) if (3..=4).contains(&digits.len()) => packed / 100 * HOUR_S + packed % 100 * 60,
        _ => seconds_of(digits)?,
    };
    Some(if zone.starts_with('-') {
        -seconds
    } else {
        seconds
    })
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
            ("hrs since 2020-01-01 05:30:00 +0530", 0.0),
            ("s since 1970-01-01 00:00:00 0:00", 1_577_836_800.0),
            ("d after 20191231", 1.0),
            ("months since 2019-11-15", 2.0),
            ("day as %Y%m%d.%f", 20_200_101.0),
            // Julian day numbers: 1721424 for 1 January of the Julian year 1, and 2458850.
            ("days since 1-1-1 00:00:0.0", 737_426.0),
        ] {
            let clock = Clock::from_units(units, Calendar::Standard).expect(units);
            assert_eq!(clock.unix_s(value), Some(1_577_836_800), "{units}");
        }
        assert_eq!(Clock::MonthDigits.unix_s(20_200_101.0), Some(1_577_836_800));
        assert_eq!(
            Clock::from_units("years since 2020-01-01", Calendar::Standard),
            None
        );
    }

    /// Python's `date(2020, 1, 1).toordinal()` is 737425; the others are 20 years of 365 or 366 days.
    #[test]
    fn each_calendar_counts_its_own_days() {
        for (name, units, days) in [
            ("proleptic_gregorian", "days since 0001-01-01", 737_424.0),
            ("noleap", "days since 2000-01-01", 7300.0),
            ("366_day", "days since 2000-01-01", 7320.0),
        ] {
            let clock = Clock::from_units(units, Calendar::named(name).unwrap()).unwrap();
            assert_eq!(clock.unix_s(days), Some(1_577_836_800), "{name}");
        }
        assert_eq!(Calendar::named("360_day"), None);
    }

    #[test]
    fn a_log_keeps_its_milliseconds_and_knows_whether_it_has_a_zone() {
        let clock = |units| Clock::from_units(units, Calendar::Standard).unwrap();
        let local = clock("ms since 1970-01-01 00:00:01");
        assert_eq!(
            (local.unix_us(750.0), local.is_zoned()),
            (Some(1_750_000), false)
        );
        assert!(
            clock("s since 1970-01-01 00:00 0:00").is_zoned()
                && clock("d since 1970-01-01T00:00Z").is_zoned()
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn an_epoch_is_read_back(epoch_s in -3_000_000_000_i64..4_000_000_000, hours in 0..999_999_u32) {
            let epoch = chrono::DateTime::from_timestamp(epoch_s, 0).unwrap();
            let clock = Clock::from_units(&format!("hours since {}", epoch.format("%F %T")), Calendar::Standard);
            let expected = epoch_s + 3600 * i64::from(hours);
            prop_assert_eq!(clock.unwrap().unix_s(hours.into()), Some(expected));
        }
    }
}
