//! Holds the time that is read against the columns that look like part of it and go unused.

use super::Clock;
use super::columns::{TimeColumns, TimeOfDay};
use super::find::Search;
use super::modifiers::ZoneColumn;
use super::shape::{Candidate, Shape};
use super::witness::{self, Timed, Witness};
use crate::campaign::columns::{TimePart, key};
use crate::error::{Error, Result};
use crate::ingest::logs::Log;
use crate::numeric::time::{DAY_US, HOUR_US, MINUTE_US};
use crate::text::time::{Local, Zone};

/// Judges the first rows, and gives the columns that the later ones must agree with.
pub(super) fn check(clock: &Clock, search: &Search, log: &mut Log) -> Result<Vec<Witness>> {
    let timed = |cells| match clock.read(cells) {
        Ok(Local::Once(utc_us)) => Timed::new(clock, cells, utc_us),
        _ => None,
    };
    let rows: Vec<Timed> = search
        .sample
        .iter()
        .map(Vec::as_slice)
        .filter(|cells| clock.fits(cells))
        .filter_map(timed)
        .collect();
    let used = clock.indices();
    let headers = |indices: &[usize]| search.quoted_headers(indices);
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
    witness::examine(clock, search, &rows, log)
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
