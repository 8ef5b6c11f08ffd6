//! Times that are spread over several cells.

use crate::ingest::logs::Fault;
use crate::numeric::time::{DAY_US, SECOND_US};
use crate::text::time::{self, Spelled, Stamp, StampFault};
use crate::text::{Cell, quoted};

/// A time of day alone: `23:00:00`, `11:00 PM` or `230000`.
pub(super) fn time_of_day(cell: Cell) -> Option<Spelled> {
    let text = cell.text();
    let spelled = if text.len() == 6 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        time::parse(&format!("{}:{}:{}", &text[..2], &text[2..4], &text[4..]))
    } else {
        time::parse(&text)
    };
    spelled.filter(|spelled| !spelled.has_date())
}

/// The time since midnight of `hhmm` or `hhmmss`, with or without its leading zeros.
pub(super) fn packed_clock_us(number: f64, has_seconds: bool) -> Option<i64> {
    let hhmmss = if has_seconds { number } else { number * 100.0 };
    let (hour, minute, second) = (
        (hhmmss / 1e4).floor(),
        (hhmmss / 100.0).floor() % 100.0,
        hhmmss % 100.0,
    );
    let time_us = (((hour * 60.0 + minute) * 60.0 + second) * SECOND_US as f64).round() as i64;
    let is_valid = minute < 60.0 && second < 61.0 && (has_seconds || number.fract() == 0.0);
    (is_valid && number >= 0.0 && time_us <= DAY_US).then_some(time_us)
}

pub(super) fn whole(cell: Cell) -> Option<u32> {
    let number = cell.scaled(0)?.filter(|number| number.fract() == 0.0)?;
    Some(number as u32)
}

/// Adds a time of day, or an hour, minute and second of which the last may have a fraction.
pub(super) fn after_midnight(midnight: Stamp, clock: &[Cell]) -> Option<Stamp> {
    let spelled = if let [only] = clock {
        time_of_day(*only)
    } else {
        None
    };
    let time_us = match spelled {
        Some(spelled) => spelled.time_of_day_us?,
        None => {
            let mut time_s = 0.0;
            for (index, (cell, (unit_s, end))) in clock
                .iter()
                .zip([(3600.0, 25.0), (60.0, 60.0), (1.0, 61.0)])
                .enumerate()
            {
                let is_valid = |value: &f64| {
                    (0.0..end).contains(value) && (value.fract() == 0.0 || index + 1 == clock.len())
                };
                time_s += unit_s * cell.scaled(0)?.filter(is_valid)?;
            }
            Some((time_s * SECOND_US as f64).round() as i64).filter(|&time_us| time_us <= DAY_US)?
        }
    };
    Some(Stamp {
        clock_us: midnight.clock_us + time_us,
        offset_s: spelled.and_then(|spelled| spelled.offset_s),
    })
}

/// A stamp from a year, a month and a day, followed by the cells of a clock.
pub(crate) fn from_parts(cells: &[Cell]) -> Result<Stamp, Fault> {
    let stamp = || {
        let ([year, month, day], clock) = cells.split_first_chunk()?;
        let days = time::days(whole(*year)?, whole(*month)?, whole(*day)?)?;
        after_midnight(
            Stamp {
                clock_us: days * DAY_US,
                offset_s: None,
            },
            clock,
        )
    };
    stamp().ok_or_else(|| {
        let text = cells
            .iter()
            .map(|cell| cell.text())
            .collect::<Vec<_>>()
            .join(" ");
        Fault::Reject(format!("{} {}", quoted(&text), StampFault::Unreadable))
    })
}
