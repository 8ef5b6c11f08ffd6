//! Blocks of rows from the files that store typed columns: Parquet, FITS and NetCDF.

use chrono::DateTime;

use super::Cell;

pub(super) const CELLS_IN_BLOCK: usize = 1 << 17;

/// What a file says of one column.
#[derive(PartialEq)]
pub(super) struct Heading {
    pub(super) name: String,
    /// Empty if it is not given.
    pub(super) unit: String,
    /// It may hold stamps with no zone, which the file's standard takes to be in UTC.
    pub(super) is_utc_by_default: bool,
}

impl Heading {
    pub(super) fn new(name: impl Into<String>, unit: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            is_utc_by_default: false,
        }
    }
}

pub(super) struct Columns {
    pub(super) values: Vec<Values>,
    pub(super) rows: usize,
}

impl Columns {
    pub(super) fn len(&self) -> usize {
        self.rows
    }

    pub(super) fn row<'a>(&'a self, index: usize, cells: &mut Vec<Cell<'a>>) {
        cells.extend(self.values.iter().map(|values| match values {
            Values::Numbers(numbers) if numbers[index].is_nan() => Cell::Text(""),
            Values::Numbers(numbers) => Cell::Number(numbers[index]),
            Values::Texts(texts) => Cell::Text(texts[index].trim()),
            Values::Constant(text) => Cell::Text(text),
        }));
    }
}

pub(super) enum Values {
    /// NaN where null.
    Numbers(Vec<f64>),
    Texts(Vec<String>),
    /// Stands for every value of a type that no log column has.
    Constant(&'static str),
}

impl Values {
    pub(super) const UNREADABLE: Self = Self::Constant("(neither a number, a time nor text)");
}

/// A time in ISO 8601, with `zone` after it.
pub(super) fn stamp(time_us: i64, zone: &str) -> String {
    match DateTime::from_timestamp_micros(time_us) {
        Some(time) => format!("{:?}{zone}", time.naive_utc()),
        None => "(a time out of range)".into(),
    }
}

/// A time of day, from microseconds after midnight.
pub(super) fn clock(time_us: i64) -> String {
    let time = DateTime::from_timestamp_micros(time_us).unwrap_or_default();
    time.time().to_string()
}
