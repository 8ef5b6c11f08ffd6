//! Time zones, and what a local clock reading is in UTC.

use std::fmt;

use chrono::{DateTime, MappedLocalTime, Offset, TimeZone};
use chrono_tz::{TZ_VARIANTS, Tz};

use super::spelled::Cursor;
use crate::error::{Error, Result, nearest};
use crate::numeric::time::SECOND_US;
use crate::text::quoted;

/// Abbreviations with one meaning, and their hours ahead of UTC. IST, CST, BST and AST have several.
const ABBREVIATIONS: &[(&str, i32)] = &[
    ("Z", 0),
    ("UT", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("SAST", 2),
    ("JST", 9),
    ("AEST", 10),
    ("AEDT", 11),
    ("NZST", 12),
    ("NZDT", 13),
    ("HST", -10),
    ("PDT", -7),
    ("MST", -7),
    ("MDT", -6),
    ("EST", -5),
    ("EDT", -4),
    ("CLT", -4),
    ("CLST", -3),
];

pub(super) fn abbreviation_offset_s(word: &str) -> Option<i32> {
    ABBREVIATIONS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word))
        .map(|(_, hours)| hours * 3600)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Zone {
    /// Seconds ahead of UTC, all year.
    Fixed(i32),
    Named(Tz),
}

/// The UTC times, in microseconds since 1970, at which a local clock shows one reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Local {
    Once(i64),
    /// In the hour that is repeated when daylight saving ends: the earlier time, then the later.
    Twice(i64, i64),
    /// In the hour that is skipped when it begins.
    Never,
}

impl Zone {
    pub(crate) const UTC: Self = Self::Fixed(0);

    /// Reads the `timezone` setting.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        Self::offset(text)
            .or_else(|| Self::named(text))
            .ok_or_else(|| {
                let names = || TZ_VARIANTS.iter().map(|zone| zone.name());
                let is_city = |name: &&str| {
                    name.rsplit('/')
                        .next()
                        .is_some_and(|city| city.eq_ignore_ascii_case(text))
                };
                let example = names()
                    .find(is_city)
                    .or_else(|| nearest(text, names()).filter(|_| text.contains('/')));
                Error::settings(format!("timezone {} is not known", quoted(text))).with_help(
                    format!(
                        "give \"UTC\", an offset such as \"+01:00\", or a name such as \"{}\"",
                        example.unwrap_or("Europe/Madrid")
                    ),
                )
            })
    }

    /// The zone that a header such as "Time (UTC)", "time_utc" or "Time [UTC+2]" names.
    pub(crate) fn in_header(header: &str) -> Option<Self> {
        let header: String = header.chars().map(crate::text::half_width).collect();
        let header = header
            .replace('\u{2212}', "-")
            .replace(" +", "+")
            .replace("+ ", "+")
            .replace(" -", "-")
            .replace("- ", "-");
        let mut phrases = header.split([' ', '(', ')', '[', ']', ',']);
        phrases.find_map(|phrase| {
            let named = || phrase.contains('/').then(|| Self::named(phrase))?;
            // "CET" heads columns of summer time too, so only abbreviations without a summer count.
            let hawaii = || {
                phrase
                    .eq_ignore_ascii_case("HST")
                    .then_some(Self::Fixed(-10 * 3600))
            };
            let suffix = || {
                let lower = phrase.to_lowercase();
                let bare = ["timestamp", "datetime", "date", "time"]
                    .iter()
                    .fold(lower, |rest, word| rest.replace(word, "_"));
                bare.split(['_', '/', '.']).find_map(|part| {
                    Self::offset(part.trim_matches('-'))
                        .filter(|_| part.len() > 1 && part.contains(char::is_alphabetic))
                })
            };
            named().or_else(hawaii).or_else(suffix)
        })
    }

    /// The zone in a cell: `+01:00`, `UTC-3`, `CEST` or `Europe/Madrid`.
    pub(crate) fn in_cell(text: &str) -> Option<Self> {
        let signed = text
            .starts_with(['+', '-'])
            .then_some(Cursor(text.as_bytes()));
        let offset_s =
            signed.and_then(|mut cursor| cursor.offset_s().filter(|_| cursor.0.is_empty()));
        let fixed = offset_s
            .or_else(|| abbreviation_offset_s(text))
            .map(Self::Fixed);
        fixed
            .or_else(|| text.parse().ok().map(Self::Named))
            .or_else(|| Self::offset(text))
    }

    /// `UTC`, `+01:00` or `UTC-10`.
    fn offset(text: &str) -> Option<Self> {
        let upper = text
            .to_uppercase()
            .replace(' ', "")
            .replace('\u{2212}', "-");
        let rest = ["UTC", "UT", "GMT", "Z"]
            .iter()
            .find_map(|name| upper.strip_prefix(name));
        if rest == Some("") {
            return Some(Self::UTC);
        }
        let mut cursor = Cursor(rest.unwrap_or(&upper).as_bytes());
        cursor
            .offset_s()
            .filter(|_| cursor.0.is_empty())
            .map(Self::Fixed)
    }

    fn named(text: &str) -> Option<Self> {
        TZ_VARIANTS
            .iter()
            .find(|zone| zone.name().eq_ignore_ascii_case(text))
            .map(|&zone| Self::Named(zone))
    }

    #[inline]
    pub(crate) fn to_utc(self, clock_us: i64) -> Local {
        let shifted = |offset_s: i32| clock_us - i64::from(offset_s) * SECOND_US;
        let zone = match self {
            Self::Fixed(offset_s) => return Local::Once(shifted(offset_s)),
            Self::Named(zone) => zone,
        };
        let Some(reading) = DateTime::from_timestamp_micros(clock_us) else {
            return Local::Never;
        };
        let offsets = zone.offset_from_local_datetime(&reading.naive_utc());
        match offsets.map(|offset| shifted(offset.fix().local_minus_utc())) {
            MappedLocalTime::Single(time_us) => Local::Once(time_us),
            MappedLocalTime::Ambiguous(one, other) => Local::Twice(one.min(other), one.max(other)),
            MappedLocalTime::None => Local::Never,
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Fixed(0) => f.write_str("UTC"),
            Self::Fixed(offset_s) => {
                let (sign, minutes) = (if offset_s < 0 { '-' } else { '+' }, offset_s.abs() / 60);
                write!(f, "UTC{sign}{:02}:{:02}", minutes / 60, minutes % 60)
            }
            Self::Named(zone) => f.write_str(zone.name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_name_a_zone_only_when_it_is_certain() {
        for header in [
            "Time (UTC)",
            "UT",
            "time_utc",
            "UTCTime",
            "Date/Time [GMT]",
            "utc-time",
            "DATE-UT",
        ] {
            assert_eq!(Zone::in_header(header), Some(Zone::UTC), "{header}");
        }
        assert_eq!(Zone::in_header("Time (UTC + 2)"), Some(Zone::Fixed(7200)));
        assert_eq!(
            Zone::in_header("time_utc-03:30"),
            Some(Zone::Fixed(-12_600))
        );
        assert_eq!(
            Zone::in_header("Time (Europe/Madrid)"),
            Some(Zone::Named(Tz::Europe__Madrid))
        );
        for header in [
            "time",
            "Local time",
            "Time (CET)",
            "minute",
            "output time",
            "time-1",
            "time_z",
        ] {
            assert_eq!(Zone::in_header(header), None, "{header}");
        }
    }

    #[test]
    fn an_unknown_zone_suggests_one() {
        assert!(
            Zone::parse("Santiago")
                .unwrap_err()
                .to_string()
                .contains("America/Santiago")
        );
        assert!(
            Zone::parse("Europe/Lundon")
                .unwrap_err()
                .to_string()
                .contains("Europe/London")
        );
    }
}
