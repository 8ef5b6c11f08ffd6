//! Holds the time that is read against the columns that look like part of it and go unused.

use super::Clock;
use super::columns::{Day, DayCount, TimeColumns, TimeOfDay};
use super::find::Search;
use super::modifiers::ZoneColumn;
use super::shape::{Candidate, Shape};
use crate::campaign::columns::{TimePart, key};
use crate::error::{Error, Result};
use crate::ingest::logs::Log;
use crate::numeric::time::{DAY_US, HOUR_US, MINUTE_US};
use crate::text::time::{self, Local, Orders, Zone};
use crate::text::{Cell, quoted, quoted_list};

/// Two stamps of one measurement, such as a camera's and its computer's, differ by less.
const SLACK_US: i64 = 2 * MINUTE_US;
/// The start and the end of a measurement, or a whole hour and its minutes, differ by less.
const WIDE_SLACK_US: i64 = HOUR_US;
const WIDEST_ZONE_US: i64 = 15 * HOUR_US;

/// A sampled row with the time that is read from it.
struct Timed<'a> {
    cells: &'a [Cell<'a>],
    clock_us: i64,
    utc_us: i64,
}

pub(super) fn check(clock: &Clock, search: &Search, log: &mut Log) -> Result<()> {
    let timed = |cells| {
        let clock_us = clock.stamp(cells).ok()?.clock_us;
        let Ok(Local::Once(utc_us)) = clock.read(cells) else {
            return None;
        };
        Some(Timed {
            cells,
            clock_us,
            utc_us,
        })
    };
    let rows: Vec<Timed> = search
        .sample
        .iter()
        .map(Vec::as_slice)
        .filter(|cells| clock.fits(cells))
        .filter_map(timed)
        .collect();
    let used = clock.indices();
    let headers = |indices: &[usize]| {
        quoted_list(
            indices
                .iter()
                .map(|&index| search.layout.names[index].as_str()),
        )
    };
    if let Some(index) = finer_column(&clock.columns, &used, search, &rows) {
        let header = headers(&[index]);
        return Err(Error::data(format!(
            "rows have the same time in {}, and column {header} tells them apart",
            headers(&used)
        ))
        .with_help(format!(
            "name it in [instrument.columns] as time, hhmm, hhmmss, second_of_day, hour, minute or second, or in a list under time with time_format; \
             if it is no part of the time, set ignore_columns = [{header}] {}",
            clock.in_campaign
        )));
    }
    if let Some(index) = other_zone_column(clock, search, &rows) {
        let header = headers(&[index]);
        return Err(Error::data(format!("column {header} looks like the zone of each row, and differs from timezone"))
            .with_help(format!(
                "if it is, put utc_offset = {header} in [instrument.columns]; if not, set ignore_columns = [{header}] {}",
                clock.in_campaign
            )));
    }
    let is_too_coarse = |column: &Candidate| column.resolution_us() > MINUTE_US && column.repeats();
    if matches!(clock.columns, TimeColumns::Number(..))
        && search.columns_of(&clock.columns).any(is_too_coarse)
    {
        log.warn(format!(
            "the times in {} are rounded to over a minute, so that rows share them",
            headers(&used)
        ));
    }
    let is_chosen = search
        .columns_of(&clock.columns)
        .any(|column| column.is_chosen);
    for witness in witnesses(search) {
        let indices = witness.indices();
        if indices.iter().any(|index| used.contains(index))
            && !is_rounded_day(&clock.columns, &witness)
        {
            continue;
        }
        let Some(row) = disagreement(clock, &witness, search, &rows) else {
            continue;
        };
        let cause = format!(
            "the time is read from {} as {}, which disagrees with {} in {}",
            headers(&used),
            time::iso(row.utc_us),
            quoted(&witness.text(row.cells)),
            headers(&indices)
        );
        // A campaign that names the time has already said which to believe.
        if is_chosen && !is_rounded_day(&clock.columns, &witness) {
            log.warn(format!(
                "{cause}; list that in ignore_columns if it is wrong"
            ));
            continue;
        }
        return Err(Error::data(cause).with_help(format!(
            "check timezone, or name the right column in [instrument.columns], or list the wrong one in ignore_columns, {}",
            clock.in_campaign
        )));
    }
    Ok(())
}

/// A rounded count of days gives only the day, so its fraction is still a witness.
fn is_rounded_day(columns: &TimeColumns, witness: &TimeColumns) -> bool {
    matches!((columns, witness), (TimeColumns::Pieces(Day::Number { index, count: DayCount::Rounded, .. }, _), TimeColumns::Number(other, _)) if index == other)
}

/// A column of unknown name that keeps to one zone, other than that in which the clock is read.
fn other_zone_column(clock: &Clock, search: &Search, rows: &[Timed]) -> Option<usize> {
    let has_own_zone = clock.has_offsets
        || clock.zone_column.is_some()
        || search
            .columns_of(&clock.columns)
            .any(|column| column.zone.is_some());
    let row = rows.first().filter(|_| !has_own_zone)?;
    let holds_other_zone = |column: &&Candidate| {
        let Some(&first) = column.cells.first() else {
            return false;
        };
        let text = first.text();
        let is_beside_time = clock
            .indices()
            .iter()
            .any(|index| index.abs_diff(column.index) == 1);
        // "WEST" may be a wind, "-03:00" a declination and "-3" anything.
        let is_suggestive = text.contains('/')
            || text.starts_with("UT")
            || text.starts_with("GMT")
            || (is_beside_time
                && (text.contains(':')
                    || key(&search.layout.names[column.index]).contains("offset")));
        let differs = |zone: Zone| zone.to_utc(row.clock_us) != Local::Once(row.utc_us);
        is_suggestive
            && column.cells.iter().all(|cell| *cell == first)
            && first.scaled(0) != Some(Some(0.0))
            && ZoneColumn::in_hours(column.index)
                .read(first)
                .is_some_and(differs)
    };
    search
        .unnamed
        .iter()
        .find(holds_other_zone)
        .map(|column| column.index)
}

/// A column that advances while the time stands still, and so holds what the time lacks.
fn finer_column(
    columns: &TimeColumns,
    used: &[usize],
    search: &Search,
    rows: &[Timed],
) -> Option<usize> {
    let is_multiple = |unit_us: i64| rows.iter().all(|row| row.clock_us % unit_us == 0);
    let ties: Vec<&[Timed]> = rows
        .windows(2)
        .filter(|pair| pair[0].utc_us == pair[1].utc_us)
        .collect();
    let advances = |column: &Candidate, fewest_ties: usize| {
        let value = |row: &Timed| {
            let cell = *row.cells.get(column.index)?;
            cell.scaled(0)
                .flatten()
                .or_else(|| Some(super::spelled(cell)?.time_of_day_us? as f64))
        };
        let advancing = ties
            .iter()
            .filter(|pair| value(&pair[0]).is_some() && value(&pair[1]) > value(&pair[0]));
        !used.contains(&column.index)
            && ties.len() >= fewest_ties
            && 4 * advancing.count() >= 3 * ties.len()
    };
    let is_sixtieths = |column: &Candidate| column.has_only(|value| (0.0..60.0).contains(&value));
    let named = search.named.iter().filter(|column| match column.part {
        TimePart::Minute => is_multiple(HOUR_US) && is_sixtieths(column),
        TimePart::Second if is_sixtieths(column) => is_multiple(MINUTE_US),
        _ => is_multiple(DAY_US),
    });
    let ends_in_hour =
        matches!(columns, TimeColumns::Pieces(_, TimeOfDay::Parts(parts)) if parts.len() == 1);
    let unnamed = search.unnamed.iter().filter(|column| {
        let is_next = used.iter().any(|index| index + 1 == column.index);
        (is_multiple(DAY_US) && (is_next || column.shape == Shape::TimeOfDay))
            || (ends_in_hour && is_next && is_multiple(HOUR_US) && is_sixtieths(column))
    });
    let mut finer = named
        .filter(|column| advances(column, 1))
        .chain(unnamed.filter(|column| advances(column, 3)));
    finer.next().map(|column| column.index)
}

/// Every stamp, date and clock that the named columns hold.
fn witnesses(search: &Search) -> Vec<TimeColumns> {
    let whole = search.whole().filter_map(|column| match column.shape {
        Shape::Stamp { .. } => Some(TimeColumns::Stamp(column.index)),
        Shape::Number(scale) => Some(TimeColumns::Number(column.index, scale)),
        Shape::Date => Some(TimeColumns::Pieces(
            Day::Spelled(column.index),
            TimeOfDay::InDay,
        )),
        Shape::TimeOfDay | Shape::Other => None,
    });
    // Alone, "HR" may be a star's number.
    let in_parts = search
        .clock_in_parts()
        .filter(|clock| clock.indices().len() > 1);
    let clocks = search
        .named
        .iter()
        .filter_map(|column| search.clock_in(column))
        .chain(in_parts);
    whole
        .chain(
            search
                .day_in_parts()
                .map(|day| TimeColumns::Pieces(day, TimeOfDay::InDay)),
        )
        .chain(clocks.map(|clock| TimeColumns::Pieces(Day::Absent, clock)))
        .collect()
}

/// The first row on which the witness disagrees, if a third or more do.
fn disagreement<'a, 'b>(
    clock: &Clock,
    witness: &TimeColumns,
    search: &Search,
    rows: &'a [Timed<'b>],
) -> Option<&'a Timed<'b>> {
    let is_clock = matches!(witness, TimeColumns::Pieces(Day::Absent, _));
    let is_day = matches!(witness, TimeColumns::Pieces(_, TimeOfDay::InDay));
    let header_zone = search.columns_of(witness).find_map(|column| column.zone);
    // Under the same header, nothing says that it is in another zone.
    let header = |columns: &TimeColumns| {
        columns
            .indices()
            .iter()
            .map(|&index| key(&search.layout.names[index]))
            .collect::<Vec<_>>()
    };
    let is_namesake = header(witness) == header(&clock.columns);
    // The lead of the witness on each row, and whether its zone is known.
    let lead = |row: &'a Timed<'b>| {
        let readings = Orders::ANY
            .iter()
            .filter_map(|order| witness.stamp(row.cells, None, Some(order)).ok());
        let leads = readings.map(|stamp| {
            let day_us = if is_clock {
                row.utc_us - row.utc_us.rem_euclid(DAY_US)
            } else {
                0
            };
            let zone = stamp.offset_s.map(Zone::Fixed).or(header_zone);
            let (time_us, has_zone) = match zone.map(|zone| zone.to_utc(stamp.clock_us + day_us)) {
                Some(Local::Once(utc_us)) => (utc_us, true),
                _ if is_namesake => return (stamp.clock_us - row.clock_us, true),
                _ => (stamp.clock_us + day_us, false),
            };
            (time_us - row.utc_us, has_zone)
        });
        leads
            .min_by_key(|(lead_us, _)| lead_us.abs())
            .map(|(lead_us, has_zone)| (row, lead_us, has_zone))
    };
    let leads: Vec<(&Timed, i64, bool)> = rows
        .iter()
        .filter(|row| witness.fits(row.cells))
        .filter_map(lead)
        .collect();
    let &(first, _, _) = leads.first()?;
    // A clock that never moves is a duration, such as an exposure.
    if is_clock
        && leads
            .iter()
            .all(|(row, ..)| witness.text(row.cells) == witness.text(first.cells))
    {
        return None;
    }
    let columns = || {
        search
            .columns_of(witness)
            .chain(search.columns_of(&clock.columns))
    };
    let marks_an_end = columns().any(|column| {
        let header = key(&search.layout.names[column.index]);
        ["start", "end", "mid"]
            .iter()
            .any(|word| header.contains(word))
    });
    let read_resolution_us = match clock.columns {
        TimeColumns::Number(..) => search
            .columns_of(&clock.columns)
            .map(Candidate::resolution_us)
            .sum(),
        _ => 0,
    };
    let resolution_us: i64 = search
        .columns_of(witness)
        .map(Candidate::resolution_us)
        .sum();
    let slack_us = resolution_us
        + read_resolution_us
        + if marks_an_end {
            WIDE_SLACK_US
        } else {
            SLACK_US
        };
    let size = |difference_us: i64| match is_clock {
        true => ((difference_us + DAY_US / 2).rem_euclid(DAY_US) - DAY_US / 2).abs(),
        false => difference_us.abs(),
    };
    let mut sorted_us: Vec<i64> = leads.iter().map(|&(_, lead_us, _)| lead_us).collect();
    sorted_us.sort_unstable();
    let usual_us = sorted_us[sorted_us.len() / 2];
    let disagrees = |&&(_, lead_us, has_zone): &&(&Timed, i64, bool)| {
        // A date may name the night, and be in another zone.
        if is_day || resolution_us >= DAY_US {
            return size(lead_us) > 2 * DAY_US;
        }
        if has_zone {
            return size(lead_us) > slack_us;
        }
        // In an unknown zone it must keep step, but for daylight saving.
        let drift_us = size(lead_us - usual_us);
        drift_us.min((drift_us - HOUR_US).abs()) > slack_us || size(lead_us) > WIDEST_ZONE_US
    };
    let wrong: Vec<&Timed> = leads
        .iter()
        .filter(disagrees)
        .map(|&(row, ..)| row)
        .collect();
    wrong
        .first()
        .copied()
        .filter(|_| 3 * wrong.len() >= leads.len())
}
