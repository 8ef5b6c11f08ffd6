//! The ways in which columns hold a row's time, and how each is read.

use std::borrow::Cow;

use super::parts::{after_midnight, packed_clock_us, time_of_day, whole};
use super::spelled;
use crate::numeric::time::{DAY_US, SECOND_US};
use crate::text::Cell;
use crate::text::time::{self, DateOrder, Pattern, Scale, Spelled, Stamp, StampFault};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TimeColumns {
    Stamp(usize),
    Number(usize, Scale),
    /// The campaign's list, whose cells make a stamp when they are joined with spaces.
    Joined(Vec<usize>),
    Pieces(Day, TimeOfDay),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Day {
    Spelled(usize),
    Number {
        index: usize,
        scale: Scale,
        count: DayCount,
    },
    /// The year, the month and the day.
    Parts([usize; 3]),
    OfYear {
        year: usize,
        day: usize,
    },
    /// The rows have none, and are read as on 1 January 1970.
    Absent,
}

/// What a count of days means beside a clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DayCount {
    /// The day on which the count falls.
    Calendar,
    /// A whole Julian date, which runs from one noon to the next.
    FromNoon,
    /// A rounded time, which the clock makes exact.
    Rounded,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TimeOfDay {
    Spelled(usize),
    Patterned(usize, Pattern),
    /// Digits without colons, of which a spreadsheet drops the leading zeros.
    Packed {
        index: usize,
        has_seconds: bool,
    },
    /// The hour, and perhaps the minute and the second.
    Parts(Vec<usize>),
    /// Seconds, or a fraction of a day, since midnight.
    Count {
        index: usize,
        unit_us: i64,
    },
    /// The day has a fraction, or stands for its midnight.
    InDay,
}

impl TimeColumns {
    pub(super) fn indices(&self) -> Vec<usize> {
        match self {
            Self::Stamp(index) | Self::Number(index, _) => vec![*index],
            Self::Joined(indices) => indices.clone(),
            Self::Pieces(day, clock) => [day.indices(), clock.indices()].concat(),
        }
    }

    pub(super) fn fits(&self, cells: &[Cell]) -> bool {
        self.indices().iter().all(|&index| index < cells.len())
    }

    /// The cells, joined with spaces.
    pub(super) fn text(&self, cells: &[Cell]) -> String {
        let texts: Vec<_> = self
            .indices()
            .iter()
            .map(|&index| cells[index].text())
            .collect();
        texts.join(" ")
    }

    /// The text in which the order of day and month may be in question.
    pub(super) fn spelled_date<'a>(&self, cells: &[Cell<'a>]) -> Option<Cow<'a, str>> {
        match self {
            Self::Stamp(index) | Self::Pieces(Day::Spelled(index), _) => {
                Some(cells.get(*index)?.text())
            }
            Self::Joined(_) => self.fits(cells).then(|| self.text(cells).into()),
            Self::Number(..) | Self::Pieces(..) => None,
        }
    }

    /// Reads a row that [`fits`](Self::fits).
    pub(super) fn stamp(
        &self,
        cells: &[Cell],
        pattern: Option<&Pattern>,
        order: Option<DateOrder>,
    ) -> Result<Stamp, StampFault> {
        let whole_stamp = |text: &str| match pattern {
            Some(pattern) => pattern.stamp(text),
            None => time::parse_stamp(text, order),
        };
        match self {
            Self::Stamp(index) => whole_stamp(&cells[*index].text()),
            Self::Number(index, scale) => scale.stamp(cells[*index]).ok_or(StampFault::Unreadable),
            // Without this a row that lacks its clock would be read as midnight.
            Self::Joined(indices) if indices.iter().any(|&index| cells[index].is_empty()) => {
                Err(StampFault::Unreadable)
            }
            Self::Joined(_) => whole_stamp(&self.text(cells)),
            Self::Pieces(day, clock) => {
                if let Some(stamp) = pattern.and_then(|pattern| pattern.exactly(&self.text(cells)))
                {
                    return Ok(stamp);
                }
                let start_us = day.start_us(cells, pattern, order)?;
                let since_midnight = clock.read(cells).ok_or(StampFault::Unreadable)?;
                // The midnight that puts the clock within the 24 hours from `earliest_us`.
                let midnight_from = |earliest_us: i64| {
                    (earliest_us - since_midnight.clock_us + DAY_US - 1).div_euclid(DAY_US) * DAY_US
                };
                let day_us = match day {
                    _ if *clock == TimeOfDay::InDay => start_us,
                    Day::Number {
                        count: DayCount::FromNoon,
                        ..
                    } => midnight_from(start_us),
                    Day::Number {
                        count: DayCount::Rounded,
                        ..
                    } => midnight_from(start_us - DAY_US / 2),
                    _ => start_us - start_us.rem_euclid(DAY_US),
                };
                Ok(Stamp {
                    clock_us: day_us + since_midnight.clock_us,
                    ..since_midnight
                })
            }
        }
    }
}

impl Day {
    pub(super) fn indices(&self) -> Vec<usize> {
        match *self {
            Self::Spelled(index) | Self::Number { index, .. } => vec![index],
            Self::Parts(indices) => indices.into(),
            Self::OfYear { year, day } => vec![year, day],
            Self::Absent => Vec::new(),
        }
    }

    /// Its midnight, plus the fraction of a day that a number may have.
    fn start_us(
        &self,
        cells: &[Cell],
        pattern: Option<&Pattern>,
        order: Option<DateOrder>,
    ) -> Result<i64, StampFault> {
        let start_us = match *self {
            Self::Spelled(index) => {
                let midnight =
                    match pattern.and_then(|pattern| pattern.exactly(&cells[index].text())) {
                        Some(midnight) => midnight,
                        None => spelled(cells[index])
                            .filter(Spelled::is_date_alone)
                            .ok_or(StampFault::Unreadable)?
                            .stamp(pattern.map_or(order, Pattern::order))?,
                    };
                Some(midnight.clock_us)
            }
            Self::Number { index, scale, .. } => {
                scale.stamp(cells[index]).map(|stamp| stamp.clock_us)
            }
            Self::Parts(indices) => match indices.map(|index| whole(cells[index])) {
                [Some(year), Some(month), Some(day)] => {
                    time::days(in_full(year), month, day).map(|days| days * DAY_US)
                }
                _ => None,
            },
            Self::OfYear { year, day } => day_of_year_us(cells[year], cells[day]),
            Self::Absent => Some(0),
        };
        start_us.ok_or(StampFault::Unreadable)
    }
}

/// Two digits stand for 1969 to 2068, as in POSIX.
fn in_full(year: u32) -> u32 {
    match year {
        ..69 => year + 2000,
        69..100 => year + 1900,
        _ => year,
    }
}

/// Day 1.0 is the start of 1 January. A fraction is rounded to the second.
fn day_of_year_us(year: Cell, day: Cell) -> Option<i64> {
    let year = in_full(whole(year)?);
    let (first, last) = (time::days(year, 1, 1)?, time::days(year, 12, 31)?);
    let elapsed_days = day.scaled(0)?? - 1.0;
    let elapsed_s = (elapsed_days * (DAY_US / SECOND_US) as f64).round() as i64;
    (0.0..(last - first + 1) as f64)
        .contains(&elapsed_days)
        .then(|| first * DAY_US + elapsed_s * SECOND_US)
}

impl TimeOfDay {
    pub(super) fn indices(&self) -> Vec<usize> {
        match self {
            Self::Spelled(index)
            | Self::Patterned(index, _)
            | Self::Packed { index, .. }
            | Self::Count { index, .. } => vec![*index],
            Self::Parts(indices) => indices.clone(),
            Self::InDay => Vec::new(),
        }
    }

    /// The time since midnight.
    fn read(&self, cells: &[Cell]) -> Option<Stamp> {
        let plain = |clock_us| Stamp {
            clock_us,
            offset_s: None,
        };
        let with_colons = |index: usize| {
            let spelled = time_of_day(cells[index])?;
            Some(Stamp {
                clock_us: spelled.time_of_day_us?,
                offset_s: spelled.offset_s,
            })
        };
        match self {
            Self::Spelled(index) => with_colons(*index),
            Self::Patterned(index, pattern) => pattern.exactly(&cells[*index].text()),
            Self::Packed { index, has_seconds } => match cells[*index].scaled(0) {
                Some(number) => packed_clock_us(number?, *has_seconds).map(plain),
                None => with_colons(*index),
            },
            Self::Parts(indices) => {
                let mut parts = [Cell::Text(""); 3];
                parts
                    .iter_mut()
                    .zip(indices)
                    .for_each(|(part, &index)| *part = cells[index]);
                after_midnight(plain(0), &parts[..indices.len().min(3)])
            }
            Self::Count { index, unit_us } => {
                // A fraction of a day is seldom written to better than a second.
                let tick_us = if *unit_us == DAY_US { SECOND_US } else { 1 };
                let ticks = (cells[*index].scaled(0)?? * (unit_us / tick_us) as f64).round();
                (0.0..=(DAY_US / tick_us) as f64)
                    .contains(&ticks)
                    .then(|| plain(ticks as i64 * tick_us))
            }
            Self::InDay => Some(plain(0)),
        }
    }
}
