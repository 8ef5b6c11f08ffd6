//! The `date_from_name` setting: a date somewhere in a file's name.

use std::fmt::Write;

use chrono::format::{Item, Parsed, StrftimeItems};
use chrono::{Datelike, NaiveDate};

use super::days;
use crate::error::{Error, Result};
use crate::numeric::time::DAY_US;
use crate::text::quoted;

/// Spellings that put the year first, and so read only one way.
const USUAL_PATTERNS: [&str; 4] = ["%Y-%m-%d", "%Y_%m_%d", "%Y.%m.%d", "%Y%m%d"];

pub(crate) struct DateInName(Vec<Item<'static>>);

impl DateInName {
    pub(crate) fn new(pattern: &str) -> Result<Self> {
        let items = StrftimeItems::new(pattern).parse_to_owned().ok().map(Self);
        // A pattern gives a whole date if it reads back one that it wrote.
        let trial = NaiveDate::from_ymd_opt(2023, 11, 25).unwrap_or_default();
        let reads_back = |found: &Self| {
            let written = found.written(trial);
            written.is_some_and(|name| found.midnight_us(&name).is_some())
        };
        items.filter(reads_back).ok_or_else(|| {
            Error::settings(format!(
                "date_from_name {} does not describe a date",
                quoted(pattern)
            ))
            .with_help("give a strftime pattern with the year, month and day, such as \"%Y%m%d\"")
        })
    }

    /// A pattern that finds a date in `name`.
    pub(crate) fn guess(name: &str) -> Option<&'static str> {
        USUAL_PATTERNS
            .into_iter()
            .find(|pattern| Self::new(pattern).is_ok_and(|found| found.midnight_us(name).is_some()))
    }

    /// The start of the first date in `name`, in microseconds from 1970.
    pub(crate) fn midnight_us(&self, name: &str) -> Option<i64> {
        let is_digit = |letter: char| letter.is_ascii_digit();
        let starts = name.char_indices().map(|(start, _)| start);
        let mut starts = starts.filter(|&start| {
            !(name[..start].ends_with(is_digit) && name[start..].starts_with(is_digit))
        });
        starts.find_map(|start| {
            let mut parsed = Parsed::new();
            let rest =
                chrono::format::parse_and_remainder(&mut parsed, &name[start..], self.0.iter())
                    .ok()?;
            let date = parsed.to_naive_date().ok()?;
            // Without separators a short run, such as a serial number, could be split in many ways.
            let found = &name[start..name.len() - rest.len()];
            if found.chars().all(is_digit) && found.len() != self.written(date)?.len() {
                return None;
            }
            Some(days(u32::try_from(date.year()).ok()?, date.month(), date.day())? * DAY_US)
        })
    }

    fn written(&self, date: NaiveDate) -> Option<String> {
        let mut text = String::new();
        let midnight = date.and_time(chrono::NaiveTime::MIN);
        write!(text, "{}", midnight.format_with_items(self.0.iter())).ok()?;
        Some(text)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_serial_number_is_no_date() {
        assert_eq!(DateInName::guess("dimm_202311.csv"), None);
        assert_eq!(DateInName::guess("dimm2_20231125T2210.csv"), Some("%Y%m%d"));
        assert!(DateInName::new("%Y-%m").is_err());
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        // The reference is the day from which chrono wrote the name.
        #[test]
        fn a_written_date_is_found(
            day in 0..30_000i32,
            prefix in "[a-zé]{0,4}[0-9]?[_-]",
            pattern in prop::sample::select(vec!["%Y%m%d", "%Y-%m-%d", "%d.%m.%Y", "%y%m%d", "%Y%j", "%d%b%Y"]),
        ) {
            let date = NaiveDate::from_epoch_days(day).unwrap();
            let name = format!("{prefix}{}.csv", date.format(pattern));
            prop_assert_eq!(DateInName::new(pattern).unwrap().midnight_us(&name), Some(i64::from(day) * DAY_US));
        }
    }
}
