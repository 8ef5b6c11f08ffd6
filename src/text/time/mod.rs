//! Time stamps, numeric times and time zones.

mod date;
mod in_name;
mod numeric;
mod pattern;
mod spelled;
mod zone;

pub(crate) use date::{DateOrder, Orders, days};
pub(crate) use in_name::DateInName;
pub(crate) use numeric::Scale;
pub(crate) use pattern::{Pattern, TimeFormat};
pub(crate) use spelled::{Spelled, parse, parse_iso};
pub(crate) use zone::{Local, Zone};

/// The reading of a calendar and a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// Microseconds since 1970 on that clock.
    pub(crate) clock_us: i64,
    /// How far the clock is ahead of UTC, if the stamp says so.
    pub(crate) offset_s: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum StampFault {
    #[error("is not a date and time")]
    Unreadable,
    #[error("can be read with the day or the month first")]
    Ambiguous,
    /// It is a date, but not in the order that was asked for.
    #[error("has its day and month in another order than the dates before it")]
    OtherOrder,
}

/// Reads a date with or without a time. `order` decides dates such as 05/11/2023.
pub(crate) fn parse_stamp(text: &str, order: Option<DateOrder>) -> Result<Stamp, StampFault> {
    match parse_iso(text.as_bytes()) {
        Some(stamp) => Ok(stamp),
        None => parse(text).ok_or(StampFault::Unreadable)?.stamp(order),
    }
}

/// A UTC time as ISO 8601.
pub(crate) fn iso(time_us: i64) -> String {
    let time = chrono::DateTime::from_timestamp_micros(time_us).unwrap_or_default();
    format!("{:?}Z", time.naive_utc())
}
