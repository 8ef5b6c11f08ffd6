//! Calendar dates, and the order in which their three numbers are written.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::StampFault;

/// A year outside these is a damaged stamp or a clock that was never set.
pub(super) const YEARS: RangeInclusive<u32> = 1901..=2199;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum DateOrder {
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,
}

impl DateOrder {
    const ALL: [Self; 3] = [Self::DayMonthYear, Self::MonthDayYear, Self::YearMonthDay];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::DayMonthYear => "day first",
            Self::MonthDayYear => "month first",
            Self::YearMonthDay => "year first",
        }
    }

    /// The order in a pattern such as `dd/mm/yyyy` or `%m/%d/%Y`.
    pub(crate) fn of_pattern(day: usize, month: usize, year: usize) -> Option<Self> {
        match (day < month, month < year, day < year) {
            (true, true, _) => Some(Self::DayMonthYear),
            (false, _, true) => Some(Self::MonthDayYear),
            (false, false, false) => Some(Self::YearMonthDay),
            _ => None,
        }
    }
}

/// The orders that the dates seen so far allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Orders([bool; 3]);

impl Orders {
    pub(crate) const ANY: Self = Self([true; 3]);

    /// The orders that both allow.
    pub(crate) fn and(self, other: Self) -> Self {
        Self([0, 1, 2].map(|index| self.0[index] && other.0[index]))
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = DateOrder> {
        DateOrder::ALL
            .into_iter()
            .filter(move |order| self.0[*order as usize])
    }

    pub(crate) fn only(self) -> Option<DateOrder> {
        self.iter().next().filter(|_| self.iter().count() == 1)
    }
}

/// A number as it was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct WrittenNumber {
    pub(super) value: u32,
    pub(super) digits: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Date {
    /// Days since 1970.
    Certain(i64),
    /// Three numbers of which the first is not a year in full.
    Unordered([WrittenNumber; 3]),
}

impl Date {
    pub(super) fn new(fields: &[WrittenNumber], named_month: Option<u32>) -> Option<Self> {
        let certain = |year: WrittenNumber, month, day: WrittenNumber| {
            days(full_year(year)?, month, day.value).map(Self::Certain)
        };
        match (fields, named_month) {
            (&[year, day], Some(month)) if year.digits == 4 => certain(year, month, day),
            (&[day, year], Some(month)) => certain(year, month, day),
            (&[year, month, day], None) if year.digits == 4 => certain(year, month.value, day),
            (&[first, second, third], None) => Some(Self::Unordered([first, second, third])),
            _ => None,
        }
    }

    pub(super) fn in_order(self, order: DateOrder) -> Option<i64> {
        let [year, month, day] = match (self, order) {
            (Self::Certain(days), _) => return Some(days),
            (Self::Unordered([day, month, year]), DateOrder::DayMonthYear)
            | (Self::Unordered([month, day, year]), DateOrder::MonthDayYear)
            | (Self::Unordered([year, month, day]), DateOrder::YearMonthDay) => [year, month, day],
        };
        days(full_year(year)?, month.value, day.value)
    }

    pub(super) fn orders(self) -> Orders {
        Orders(DateOrder::ALL.map(|order| self.in_order(order).is_some()))
    }

    /// Days since 1970. Without an `order`, every valid reading must give the same day.
    pub(super) fn resolve(self, order: Option<DateOrder>) -> Result<i64, StampFault> {
        if let Some(days) = order.and_then(|order| self.in_order(order)) {
            return Ok(days);
        }
        let mut readings = DateOrder::ALL
            .into_iter()
            .filter_map(|order| self.in_order(order));
        match readings.next() {
            None => Err(StampFault::Unreadable),
            Some(_) if order.is_some() => Err(StampFault::OtherOrder),
            Some(first) if readings.all(|days| days == first) => Ok(first),
            Some(_) => Err(StampFault::Ambiguous),
        }
    }
}

/// Two digits stand for 1969 to 2068, as in POSIX.
fn full_year(year: WrittenNumber) -> Option<u32> {
    match year.digits {
        4 => Some(year.value),
        2 => Some(year.value + if year.value < 69 { 2000 } else { 1900 }),
        _ => None,
    }
}

/// Days since 1970.
#[inline]
pub(crate) fn days(year: u32, month: u32, day: u32) -> Option<i64> {
    let date = NaiveDate::from_ymd_opt(YEARS.contains(&year).then_some(year)? as i32, month, day)?;
    Some(date.to_epoch_days().into())
}
