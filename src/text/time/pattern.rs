//! The `time_format` setting.

use chrono::Datelike;
use chrono::format::{Item, Parsed, StrftimeItems};

use super::date::YEARS;
use super::{DateOrder, Scale, Stamp, StampFault, parse_stamp};
use crate::error::{Error, Result};
use crate::text::quoted;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TimeFormat {
    Numeric(Scale),
    Pattern(Pattern),
}

impl TimeFormat {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        Ok(match text.trim().to_lowercase().as_str() {
            "jd" => Self::Numeric(Scale::JulianDate),
            "mjd" => Self::Numeric(Scale::ModifiedJulianDate),
            "unix" | "%s" => Self::Numeric(Scale::Unix),
            "spreadsheet" | "excel" => Self::Numeric(Scale::Spreadsheet),
            _ => Self::Pattern(Pattern::new(text).ok_or_else(|| {
                Error::settings(format!("time_format {} does not describe a date", quoted(text))).with_help(
                    "give a strftime pattern such as \"%d/%m/%Y %H:%M:%S\", or \"jd\", \"mjd\", \"unix\" or \"spreadsheet\"",
                )
            })?),
        })
    }
}

/// A strftime pattern.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    items: Vec<Item<'static>>,
    order: Option<DateOrder>,
    /// The pattern puts the day between the year and the month, which looks like ISO 8601.
    mimics_iso: bool,
}

impl Pattern {
    fn new(text: &str) -> Option<Self> {
        // In Python %f is a decimal fraction; in chrono it counts nanoseconds.
        let text = text
            .replace(".%f", "%.f")
            .replace("%-", "%")
            .replace("%F", "%Y-%m-%d")
            .replace("%D", "%m/%d/%y");
        let items = StrftimeItems::new(&text).parse_to_owned().ok()?;
        let find = |codes: [&str; 2]| codes.iter().find_map(|code| text.find(code));
        let year = find(["%Y", "%y"])?;
        let (order, mimics_iso) = match (find(["%d", "%e"]), text.find("%m")) {
            (Some(day), Some(month)) => (
                DateOrder::of_pattern(day, month, year),
                year < day && day < month,
            ),
            _ => (None, false),
        };
        Some(Self {
            items,
            order,
            mimics_iso,
        })
    }

    /// A stamp that departs from the pattern, by its seconds say, is still read in its order.
    pub(crate) fn stamp(&self, text: &str) -> Result<Stamp, StampFault> {
        match self.exactly(text) {
            Some(stamp) => Ok(stamp),
            None if self.mimics_iso => Err(StampFault::Unreadable),
            None => parse_stamp(text, self.order).or(Err(StampFault::Unreadable)),
        }
    }

    pub(crate) fn order(&self) -> Option<DateOrder> {
        self.order
    }

    pub(crate) fn exactly(&self, text: &str) -> Option<Stamp> {
        let mut parsed = Parsed::new();
        chrono::format::parse(&mut parsed, text, self.items.iter()).ok()?;
        let date = parsed
            .to_naive_date()
            .ok()
            .filter(|date| YEARS.contains(&(date.year() as u32)))?;
        if parsed.hour_mod_12().is_none() {
            parsed.set_hour(0).ok()?;
        }
        if parsed.minute().is_none() {
            parsed.set_minute(0).ok()?;
        }
        let clock_us = date
            .and_time(parsed.to_naive_time().ok()?)
            .and_utc()
            .timestamp_micros();
        // chrono skips the name that %Z stands for, so the general reader supplies its offset.
        let named_offset_s = || {
            text.ends_with(|letter: char| letter.is_ascii_alphabetic())
                .then(|| super::parse(text)?.offset_s)?
        };
        Some(Stamp {
            clock_us,
            offset_s: parsed.offset().or_else(named_offset_s),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(format: &str, text: &str) -> Option<String> {
        let TimeFormat::Pattern(pattern) = TimeFormat::parse(format).unwrap() else {
            return None;
        };
        pattern
            .stamp(text)
            .ok()
            .map(|stamp| super::super::iso(stamp.clock_us))
    }

    #[test]
    fn a_pattern_settles_the_order() {
        assert_eq!(
            read("%d/%m/%Y %H:%M", "05/11/2023 01:00:30").unwrap(),
            "2023-11-05T01:00:30Z"
        );
        assert_eq!(
            read("%m/%d/%Y %H:%M:%S.%f", "05/11/2023 01:00:30.5").unwrap(),
            "2023-05-11T01:00:30.500Z"
        );
        assert_eq!(
            read("%Y %j %H%M", "2023 032 0100").unwrap(),
            "2023-02-01T01:00:00Z"
        );
        assert_eq!(read("%d/%m/%Y %H:%M", "10/28/2023 01:00"), None);
        assert!(TimeFormat::parse("dd/mm/yyyy").is_err());
    }
}
