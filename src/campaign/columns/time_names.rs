//! The headers that name a time, or a part of one.

use super::spelling::{key, split_brackets};

/// Any run of these names a time, if it holds one of the first `TIME_CORE` words.
const TIME_WORDS: [&str; 42] = [
    "time",
    "date",
    "stamp",
    "utc",
    "ut",
    "gmt",
    "isot",
    "epoch",
    "unix",
    "posix",
    "mjd",
    "jd",
    "julian",
    "hst",
    "modified",
    "local",
    "iso",
    "8601",
    "observation",
    "obs",
    "measurement",
    "start",
    "end",
    "middle",
    "mid",
    "valid",
    "and",
    "of",
    "day",
    "lt",
    "cest",
    "cet",
    "bst",
    "seconds",
    "sec",
    "millis",
    "ms",
    "us",
    "ns",
    "s",
    "hours",
    "h",
];
const TIME_CORE: usize = 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TimePart {
    /// A whole stamp, or a time of day: its values tell which.
    Time,
    Date,
    JulianDate,
    ModifiedJulianDate,
    Unix,
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    DayOfYear,
    /// A clock without colons: 130 is 01:30.
    HourMinute,
    /// Likewise: 130 is 00:01:30.
    HourMinuteSecond,
    SecondOfDay,
    /// AM or PM.
    Meridiem,
    /// The offset from UTC, or the zone's name.
    Offset,
}

impl TimePart {
    pub(super) const ALL: [Self; 17] = [
        Self::Time,
        Self::Date,
        Self::JulianDate,
        Self::ModifiedJulianDate,
        Self::Unix,
        Self::Year,
        Self::Month,
        Self::Day,
        Self::Hour,
        Self::Minute,
        Self::Second,
        Self::DayOfYear,
        Self::HourMinute,
        Self::HourMinuteSecond,
        Self::SecondOfDay,
        Self::Meridiem,
        Self::Offset,
    ];

    /// As `[instrument.columns]` spells it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Date => "date",
            Self::JulianDate => "jd",
            Self::ModifiedJulianDate => "mjd",
            Self::Unix => "unix",
            Self::Year => "year",
            Self::Month => "month",
            Self::Day => "day",
            Self::Hour => "hour",
            Self::Minute => "minute",
            Self::Second => "second",
            Self::DayOfYear => "day_of_year",
            Self::HourMinute => "hhmm",
            Self::HourMinuteSecond => "hhmmss",
            Self::SecondOfDay => "second_of_day",
            Self::Meridiem => "am_pm",
            Self::Offset => "utc_offset",
        }
    }
}

/// A part that is less than a whole date or time.
fn piece(key: &str) -> Option<TimePart> {
    Some(match key {
        "year" | "years" | "yyyy" | "yy" | "yr" => TimePart::Year,
        "month" | "months" | "mon" | "mo" | "mm" => TimePart::Month,
        "day" | "days" | "dd" | "dy" | "dayofmonth" => TimePart::Day,
        "hour" | "hours" | "hh" | "hr" | "hrs" | "decimalhour" | "decimalhours" => TimePart::Hour,
        "minute" | "minutes" | "min" | "mins" | "mi" | "mn" => TimePart::Minute,
        "second" | "seconds" | "sec" | "secs" | "ss" => TimePart::Second,
        "dayofyear" | "dayoftheyear" | "doy" | "yearday" | "yday" | "jday" | "ddd" => {
            TimePart::DayOfYear
        }
        "hhmm" | "hourminute" | "hrmin" | "timehhmm" => TimePart::HourMinute,
        "hhmmss" | "timehhmmss" => TimePart::HourMinuteSecond,
        "secondofday" | "secondsofday" | "secofday" | "sod" | "secondssincemidnight" => {
            TimePart::SecondOfDay
        }
        "ampm" | "meridiem" => TimePart::Meridiem,
        "tz" | "timezone" => TimePart::Offset,
        _ => {
            let offsets = [
                "utcoffset",
                "utoffset",
                "gmtoffset",
                "tzoffset",
                "timezoneoffset",
                "offsetutc",
                "offsetfromutc",
            ];
            let unit = offsets.iter().find_map(|name| key.strip_prefix(name))?;
            let units = [
                "", "h", "hr", "hrs", "hours", "min", "minutes", "s", "sec", "seconds",
            ];
            units.contains(&unit).then_some(TimePart::Offset)?
        }
    })
}

pub(super) fn time_part(header: &str) -> Option<TimePart> {
    let (stem, bracketed) = split_brackets(header);
    let stem = key(stem);
    // A piece may say its zone: hour_utc.
    let without_zone = ["utc", "ut", "local"]
        .iter()
        .filter_map(|zone| stem.strip_suffix(zone).or(stem.strip_prefix(zone)));
    let part = piece(&stem).or_else(|| without_zone.filter_map(piece).next());
    if part == Some(TimePart::Hour) {
        return part;
    }
    // An offset may follow the zone: time_utc+2.
    let without_offset = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    let words = time_words(&stem)
        .or_else(|| time_words(without_offset).filter(|_| without_offset.ends_with("utc")));
    let Some(mut words) = words.filter(|words| {
        words
            .iter()
            .any(|word| TIME_WORDS[..TIME_CORE].contains(word))
    }) else {
        return part;
    };
    words.extend(
        bracketed
            .and_then(|text| time_words(&key(text)))
            .unwrap_or_default(),
    );
    let packed = bracketed.and_then(|text| piece(&key(text)).filter(|_| !text.contains(':')));
    if let Some(TimePart::HourMinute | TimePart::HourMinuteSecond) = packed {
        return packed;
    }
    let has = |word| words.contains(&word);
    Some(match () {
        () if has("mjd") || (has("julian") && has("modified")) => TimePart::ModifiedJulianDate,
        () if has("jd") || has("julian") => TimePart::JulianDate,
        () if has("unix") || has("posix") || has("epoch") => TimePart::Unix,
        () if has("date") && !has("time") => TimePart::Date,
        () => TimePart::Time,
    })
}

fn time_words(mut key: &str) -> Option<Vec<&'static str>> {
    let mut words = Vec::new();
    while !key.is_empty() {
        // The longest word, except that "isotime" is not "isot" and "ime".
        let word = TIME_WORDS
            .iter()
            .filter(|word| key.starts_with(**word))
            .max_by_key(|word| (**word != "isot" || !key.starts_with("isotime"), word.len()))?;
        key = &key[word.len()..];
        words.push(*word);
    }
    Some(words)
}
