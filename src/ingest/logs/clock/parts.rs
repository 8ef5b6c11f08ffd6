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
        let whole = |cell: &Cell| {
            cell.scaled(0)?
                .filter(|value| value.fract() == 0.0)
                .map(|value| value as u32)
        };
        let days = time::days(whole(year)?, whole(month)?, whole(day)?)?;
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
