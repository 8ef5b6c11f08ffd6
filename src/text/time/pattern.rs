//! The `time_format` setting.

use std::borrow::Cow;

use chrono::format::{Item, Numeric, Parsed, StrftimeItems};
use chrono::{Datelike, NaiveDate};

use super::date::YEARS;
use super::{DateOrder, Scale, Stamp, StampFault, parse_stamp};
use crate::error::{Error, Result};
use crate::text::quoted;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TimeFormat {
    Numeric(Scale),
    Pattern(Pattern),
    /// A clock alone, which reads as on 1 January 1970.
    TimeOfDay(Pattern),
}

impl TimeFormat {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        Ok(match text.trim().to_lowercase().as_str() {
            "jd" => Self::Numeric(Scale::JulianDate),
            "mjd" => Self::Numeric(Scale::ModifiedJulianDate),
            "unix" | "%s" => Self::Numeric(Scale::Unix),
            "spreadsheet" | "excel" => Self::Numeric(Scale::Spreadsheet),
            _ => match Pattern::new(text) {
                Some(pattern) if pattern.has_date => Self::Pattern(pattern),
                Some(pattern) => Self::TimeOfDay(pattern),
                None => {
                    return Err(Error::settings(format!("time_format {} describes neither a whole date nor a clock alone", quoted(text))).with_help(
                        "give a strftime pattern such as \"%d/%m/%Y %H:%M:%S\", or \"jd\", \"mjd\", \"unix\" or \"spreadsheet\"",
                    ));
                }
            },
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
    has_date: bool,
    runs: Vec<DigitRun>,
}

/// Numbers that follow each other with nothing between them, as in `%H%M`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct DigitRun {
    width: usize,
    /// How many leading zeros a spreadsheet can have dropped. `None` for a number that stands alone.
    most_dropped: Option<usize>,
}

fn digit_runs(items: &[Item]) -> Vec<DigitRun> {
    let width = |item: &Item| match item {
        Item::Numeric(Numeric::Year, _) => 4,
        Item::Numeric(Numeric::Ordinal, _) => 3,
        _ => 2,
    };
    let runs = items.split(|item| !matches!(item, Item::Numeric(..)));
    let describe = |run: &[Item]| {
        let all = run.iter().map(width).sum();
        let most_dropped = match run {
            [_] => None,
            [Item::Numeric(Numeric::Hour, _), ..] => Some(all - 1),
            [Item::Numeric(Numeric::Year, _), ..] => Some(0),
            _ => Some(width(&run[0]) - 1),
        };
        DigitRun {
            width: all,
            most_dropped,
        }
    };
    runs.filter(|run| !run.is_empty()).map(describe).collect()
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
        let year = find(["%Y", "%y"]);
        let has_day = find(["%d", "%e"]).or(find(["%j", "%m"])).is_some();
        if year.is_none() && (has_day || find(["%H", "%I"]).or(find(["%T", "%R"])).is_none()) {
            return None;
        }
        let (order, mimics_iso) = match (find(["%d", "%e"]), text.find("%m"), year) {
            (Some(day), Some(month), Some(year)) => (
                DateOrder::of_pattern(day, month, year),
                year < day && day < month,
            ),
            _ => (None, false),
        };
        Some(Self {
            runs: digit_runs(&items),
            has_date: year.is_some(),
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

    /// Puts back the zeros of a short run, which chrono would split from the left: 130 as 13:00.
    fn padded<'a>(&self, text: &'a str) -> Option<Cow<'a, str>> {
        let mut padded = Cow::Borrowed(text);
        let mut end = 0;
        let is_digit = |letter: char| letter.is_ascii_digit();
        for run in &self.runs {
            let start = end + padded[end..].find(is_digit)?;
            let length = padded[start..]
                .bytes()
                .take_while(u8::is_ascii_digit)
                .count();
            end = start + length;
            if let Some(most_dropped) = run.most_dropped.filter(|_| length < run.width) {
                let dropped =
                    Some(run.width - length).filter(|&dropped| dropped <= most_dropped)?;
                padded.to_mut().insert_str(start, &"0".repeat(dropped));
                end += dropped;
            }
        }
        Some(padded)
    }

    pub(crate) fn exactly(&self, text: &str) -> Option<Stamp> {
        let padded = self.padded(text)?;
        let mut parsed = Parsed::new();
        let mut ends_day = false;
        if chrono::format::parse(&mut parsed, &padded, self.items.iter()).is_err() {
            // Data loggers end a day at 2400, which chrono does not take.
            let (before, zeros) = padded.rsplit_once("24")?;
            if zeros.is_empty() || !zeros.bytes().all(|byte| b"0:".contains(&byte)) {
                return None;
            }
            parsed = Parsed::new();
            chrono::format::parse(
                &mut parsed,
                &format!("{before}00{zeros}"),
                self.items.iter(),
            )
            .ok()?;
            ends_day = Some(true)
                .filter(|_| parsed.hour_div_12() == Some(0) && parsed.hour_mod_12() == Some(0))?;
        }
        let date = match self.has_date {
            true => parsed
                .to_naive_date()
                .ok()
                .filter(|date| YEARS.contains(&(date.year() as u32)))?,
            false => NaiveDate::default(),
        };
        let date = if ends_day { date.succ_opt()? } else { date };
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

    #[test]
    fn a_day_ends_at_2400() {
        assert_eq!(
            read("%Y %j %H%M", "2024 366 2400").unwrap(),
            "2025-01-01T00:00:00Z"
        );
    }

    proptest::proptest! {
        #![proptest_config(crate::testing::seeded())]

        // The reference is the time from which the digits were made.
        #[test]
        fn dropped_zeros_change_nothing(day in 1..29u32, hour in 0..24u32, minute in 0..60u32) {
            let text = format!("{} {}", day * 10_000 + 1123, hour * 100 + minute);
            let expected = format!("2023-11-{day:02}T{hour:02}:{minute:02}:00Z");
            proptest::prop_assert_eq!(read("%d%m%y %H%M", &text), Some(expected));
        }
    }
}
