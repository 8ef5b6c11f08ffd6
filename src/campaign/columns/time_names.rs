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
}

pub(super) fn time_part(header: &str) -> Option<TimePart> {
    let (stem, bracketed) = split_brackets(header);
    let stem = key(stem);
    let part = match stem.as_str() {
        "year" | "yyyy" | "yy" | "yr" => Some(TimePart::Year),
        "month" | "mon" | "mo" | "mm" => Some(TimePart::Month),
        "day" | "dd" | "dy" => Some(TimePart::Day),
        "hour" | "hh" | "hr" | "hourutc" => Some(TimePart::Hour),
        "minute" | "min" | "mi" | "mn" => Some(TimePart::Minute),
        "second" | "seconds" | "sec" | "ss" => Some(TimePart::Second),
        _ => None,
    };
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
