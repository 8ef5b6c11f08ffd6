//! A small table of results.

use serde::Serialize;

use crate::report::plot::{self, Text};
use crate::store::{CsvStyle, CsvWriter};

/// A table for the report, also written as `tables/NAME.csv` and `tables/NAME.tex`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Table {
    pub(super) name: String,
    pub(super) caption: Text,
    pub(super) headers: Vec<Text>,
    pub(super) rows: Vec<Vec<Cell>>,
}

/// One value: rounded where people read it, and whole in the CSV file.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Cell {
    pub(super) shown: Text,
    /// `None` for words; NaN for a number that is missing.
    pub(super) value: Option<f64>,
}

/// A row of cells from anything that converts: `row!["Night", name.clone(), Cell::count(n)]`.
macro_rules! row {
    ($($cell:expr),* $(,)?) => {
        vec![$($crate::report::document::Cell::from($cell)),*]
    };
}
pub(crate) use row;

impl Table {
    /// Headers name their units: `"Median *r*_{0} (cm)"`.
    pub fn new<T: Into<Text>>(
        name: impl Into<String>,
        caption: impl Into<Text>,
        headers: impl IntoIterator<Item = T>,
    ) -> Self {
        Self {
            name: name.into(),
            caption: caption.into(),
            headers: headers.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row. Words that repeat the row above in the leading columns are shown only once.
    pub fn push(&mut self, mut cells: Vec<Cell>) {
        cells.resize(self.headers.len(), Cell::default());
        self.rows.push(cells);
    }

    pub fn rows(mut self, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        rows.into_iter().for_each(|cells| self.push(cells));
        self
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(super) fn numeric_columns(&self) -> Vec<bool> {
        let numeric = |column: usize| self.rows.iter().any(|cells| cells[column].value.is_some());
        (0..self.headers.len()).map(numeric).collect()
    }

    /// The rows as people read them. Leading words that repeat the row above are `None`.
    pub(super) fn shown_rows(&self) -> Vec<Vec<Option<&Text>>> {
        let mut above: &[Cell] = &[];
        let mut rows = Vec::new();
        for cells in &self.rows {
            let repeats = |(cell, above): &(&Cell, &Cell)| cell.value.is_none() && cell == above;
            let repeated = cells.iter().zip(above).take_while(repeats).count();
            rows.push(
                cells
                    .iter()
                    .enumerate()
                    .map(|(column, cell)| (column >= repeated).then_some(&cell.shown))
                    .collect(),
            );
            above = &cells[..cells.len().saturating_sub(1)];
        }
        rows
    }

    pub(super) fn csv(&self, synthetic: bool) -> Vec<u8> {
        let mut csv = CsvWriter::new(CsvStyle::Spreadsheet, &self.headers, synthetic);
        for cells in &self.rows {
            for cell in cells {
                match cell.value {
                    Some(value) => csv.number(value),
                    None => csv.words(&cell.shown),
                }
            }
            csv.end_row();
        }
        csv.finish()
    }
}

impl Cell {
    fn number(value: impl Into<Option<f64>>, show: impl Fn(f64) -> Text) -> Self {
        let value = value.into().unwrap_or(f64::NAN);
        Self {
            shown: show(value),
            value: Some(value),
        }
    }

    /// A number to `digits` significant digits. `None` and NaN show as a dash.
    pub fn significant(value: impl Into<Option<f64>>, digits: usize) -> Self {
        Self::number(value, |value| plot::significant(value, digits))
    }

    /// A number with `decimals` digits after the point. `None` and NaN show as a dash.
    pub fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        Self::number(value, |value| plot::fixed(value, decimals))
    }

    /// A share between 0 and 1, for a column whose header says "(%)".
    pub fn percent(share: impl Into<Option<f64>>) -> Self {
        Self::fixed(share.into().map(|share| 100.0 * share), 1)
    }

    pub fn into_text(self) -> Text {
        self.shown
    }

    pub fn count(count: impl TryInto<u64>) -> Self {
        let count = count.try_into().unwrap_or(0);
        Self::number(count as f64, |_| plot::count(count))
    }
}

impl<T: Into<Text>> From<T> for Cell {
    fn from(words: T) -> Self {
        Self {
            shown: words.into(),
            value: None,
        }
    }
}
