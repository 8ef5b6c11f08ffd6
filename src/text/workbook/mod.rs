//! Renders the sheets of an xlsx, xls or ods workbook as tab-separated text, a line for each row.

mod ods_extent;

use std::fmt::Write;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use calamine::{
    Data, DataRef, ExcelDateTime, Ods, Reader, SheetType, Xls, XlsError, XlsOptions, Xlsx,
};

use super::archive::Zip;
use super::blocks::{Block, Content};
use super::columns::clock;
use super::contain::damaged;
use super::duration::duration_s;
use super::limits::{self, MAX_COLUMNS, MAX_HELD_BYTES};
use crate::error::{Error, Result};
use crate::numeric::time::DAY_S;

/// The number of rows in a sheet, by the file format.
const MAX_ROWS: u32 = 1 << 20;

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) block: Block,
}

/// How far a workbook may unpack.
pub(super) fn limit_bytes(file: &File) -> Result<u64> {
    let packed_bytes = file
        .metadata()
        .map_err(|error| damaged("workbook", error))?
        .len();
    Ok(limits::max_unpacked_bytes(packed_bytes).min(MAX_HELD_BYTES))
}

pub(super) fn read_xlsx(zip: Zip, limit_bytes: u64) -> Result<Vec<Sheet>> {
    let broken = |error| damaged("xlsx", error);
    let mut workbook = Xlsx::new(checked(zip, "xlsx")?).map_err(broken)?;
    let mut room_bytes = limit_bytes;
    let mut sheets = Vec::new();
    for name in worksheets(&workbook) {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(broken)?;
        let mut grid = Grid::default();
        while let Some(cell) = cells.next_cell().map_err(broken)? {
            grid.put(cell.get_position(), cell.get_value())?;
            if grid.padded_bytes() > room_bytes {
                return Err(limits::unpacks_too_far(limit_bytes));
            }
        }
        room_bytes -= grid.padded_bytes();
        sheets.push(grid.into_sheet(name));
    }
    Ok(sheets)
}

pub(super) fn read_ods(mut zip: Zip, limit_bytes: u64) -> Result<Vec<Sheet>> {
    let content = zip
        .by_name("content.xml")
        .map_err(|error| damaged("ods", error))?;
    if ods_extent::held_bytes(content.take(limit_bytes))? > limit_bytes {
        return Err(limits::unpacks_too_far(limit_bytes));
    }
    let workbook = Ods::new(checked(zip, "ods")?).map_err(|error| damaged("ods", error))?;
    read_loaded(workbook, "ods", limit_bytes)
}

pub(super) fn read_xls(file: File) -> Result<Vec<Sheet>> {
    let limit_bytes = limit_bytes(&file)?;
    if file
        .metadata()
        .is_ok_and(|file| file.len() > MAX_HELD_BYTES)
    {
        return Err(limits::unpacks_too_far(MAX_HELD_BYTES));
    }
    let mut options = XlsOptions::default();
    options.max_cells = limit_bytes as usize / size_of::<Data>();
    let workbook =
        Xls::new_with_options(BufReader::new(file), options).map_err(|error| match error {
            XlsError::Password => {
                Error::data("the workbook has a password").with_help("save it without one")
            }
            error => damaged("xls", error).with_help("copy or export it again, without a password"),
        })?;
    read_loaded(workbook, "xls", limit_bytes)
}

/// The sheets of a workbook that calamine holds whole.
fn read_loaded<W>(mut workbook: W, kind: &str, limit_bytes: u64) -> Result<Vec<Sheet>>
where
    W: Reader<BufReader<File>, Error: std::fmt::Display>,
{
    let mut room_bytes = limit_bytes;
    let mut sheets = Vec::new();
    for name in worksheets(&workbook) {
        let cells = workbook
            .worksheet_range(&name)
            .map_err(|error| damaged(kind, error))?;
        let (top, left) = cells.start().unwrap_or_default();
        let mut grid = Grid::default();
        for (row, column, value) in cells.used_cells() {
            grid.put((top + row as u32, left + column as u32), &borrowed(value))?;
            if grid.padded_bytes() > room_bytes {
                return Err(limits::unpacks_too_far(limit_bytes));
            }
        }
        room_bytes -= grid.padded_bytes();
        sheets.push(grid.into_sheet(name));
    }
    Ok(sheets)
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) => DataRef::SharedString(text),
        Data::DurationIso(text) => DataRef::DurationIso(text.clone()),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(moment) => DataRef::DateTime(*moment),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

fn worksheets(workbook: &impl Reader<BufReader<File>>) -> Vec<String> {
    let sheets = workbook.sheets_metadata().iter();
    let worksheets = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet);
    worksheets.map(|sheet| sheet.name.clone()).collect()
}

/// Unpacks every member once, because the declared sizes may be false. This also tests checksums.
fn checked(mut zip: Zip, kind: &str) -> Result<BufReader<File>> {
    for index in 0..zip.len() {
        let member = zip.by_index(index).map_err(|error| damaged(kind, error))?;
        let declared_bytes = member.size();
        let copied = io::copy(&mut member.take(declared_bytes + 1), &mut io::sink());
        if copied.map_err(|error| damaged(kind, error))? > declared_bytes {
            return Err(damaged(kind, "a part is longer than it declares"));
        }
    }
    let mut file = zip.into_inner();
    file.rewind().map_err(|error| damaged(kind, error))?;
    Ok(file)
}

#[derive(Default)]
struct Grid {
    /// The text of each row, and the number of tabs in it.
    rows: Vec<(String, u32)>,
    last_column: u32,
    text_bytes: usize,
}

impl Grid {
    fn put(&mut self, (row, column): (u32, u32), value: &DataRef) -> Result<()> {
        if matches!(value, DataRef::Empty) {
            return Ok(());
        }
        if column as usize >= MAX_COLUMNS {
            return Err(limits::too_many_columns(column as usize + 1));
        }
        if row >= MAX_ROWS {
            return Err(damaged("workbook", "a cell lies outside the sheet"));
        }
        if self.rows.len() <= row as usize {
            self.rows.resize_with(row as usize + 1, Default::default);
        }
        let (text, tabs) = &mut self.rows[row as usize];
        if !text.is_empty() && column <= *tabs {
            return Err(damaged("workbook", "cells are out of order"));
        }
        let before = text.len();
        text.extend((*tabs..column).map(|_| '\t'));
        *tabs = column;
        render(value, text);
        self.text_bytes += text.len() - before;
        self.last_column = self.last_column.max(column);
        Ok(())
    }

    fn padded_bytes(&self) -> u64 {
        self.text_bytes as u64 + self.rows.len() as u64 * u64::from(self.last_column + 1)
    }

    /// A sheet does not store the empty cells that end a row, so they are put back.
    fn into_sheet(self, name: String) -> Sheet {
        let mut whole = String::with_capacity(self.padded_bytes() as usize);
        for (text, tabs) in self.rows {
            whole.push_str(&text);
            whole.extend((tabs..self.last_column).map(|_| '\t'));
            whole.push('\n');
        }
        Sheet {
            name,
            block: Block::new(Content::Text(whole), 1),
        }
    }
}

fn render(value: &DataRef, out: &mut String) {
    let quoted = |text: &str| {
        text.replace(['\n', '\r', '\t', '\0'], " ")
            .replace('"', "\"\"")
    };
    // Writing to a string cannot fail.
    let _ = match value {
        DataRef::Int(number) => write!(out, "{number}"),
        DataRef::Float(number) if number.fract() == 0.0 && number.abs() < 1e19 => {
            write!(out, "{number}")
        }
        DataRef::Float(number) => write!(out, "{number:?}"),
        // An ods file stores a time of day as a duration.
        DataRef::DurationIso(text)
            if let Some(seconds) = duration_s(text).filter(|s| *s < DAY_S as f64) =>
        {
            write!(out, "{}", clock((seconds * 1e3).round() as i64 * 1000))
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            write!(out, "\"{}\"", quoted(text))
        }
        DataRef::SharedString(text) => write!(out, "\"{}\"", quoted(text)),
        DataRef::Bool(truth) => write!(out, "{truth}"),
        DataRef::DateTime(moment) => write!(out, "{}", stamp(moment)),
        DataRef::Error(_) => write!(out, "#N/A"),
        DataRef::Empty => Ok(()),
    };
}

fn stamp(moment: &ExcelDateTime) -> String {
    const LAST_SERIAL_DAY: f64 = 2_958_465.0;
    if !(0.0..=LAST_SERIAL_DAY).contains(&moment.as_f64()) {
        return moment.as_f64().to_string();
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
    if moment.as_f64() < 1.0 {
        clock
    } else {
        format!("{year:04}-{month:02}-{day:02}T{clock}")
    }
}
