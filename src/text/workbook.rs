//! Renders the sheets of an xlsx workbook as tab-separated text, one line for each row.

use std::fmt::Write;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx, XlsxError};

use super::blocks::{Block, Content};
use super::contain::damaged;
use super::limits::{self, MAX_COLUMNS, MAX_HELD_BYTES};
use crate::error::{Error, Result};

/// The number of rows in a sheet, by the file format.
const MAX_ROWS: u32 = 1 << 20;

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) block: Block,
}

pub(super) fn read(mut file: File) -> Result<Vec<Sheet>> {
    let packed_bytes = file.metadata().map_err(broken)?.len();
    let limit_bytes = limits::max_unpacked_bytes(packed_bytes).min(MAX_HELD_BYTES);
    check_archive(&mut file, limit_bytes)?;
    file.rewind().map_err(broken)?;
    let mut workbook: Xlsx<_> = Xlsx::new(BufReader::new(file)).map_err(broken::<XlsxError>)?;
    let worksheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let mut rendered_bytes = 0;
    let mut sheets = Vec::new();
    for name in names {
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(broken)?;
        let mut grid = Grid::default();
        while let Some(cell) = cells.next_cell().map_err(broken)? {
            grid.put(cell.get_position(), cell.get_value())?;
            if rendered_bytes + grid.padded_bytes() > limit_bytes {
                return Err(limits::unpacks_too_far(limit_bytes));
            }
        }
        rendered_bytes += grid.padded_bytes();
        sheets.push(Sheet {
            name,
            block: Block::new(Content::Text(grid.into_text()), 1),
        });
    }
    Ok(sheets)
}

fn broken<E: std::fmt::Display>(error: E) -> Error {
    damaged("xlsx", error)
}

/// Unpacks every member once, because the declared sizes may be false. This also tests checksums.
fn check_archive(file: &mut File, limit_bytes: u64) -> Result<()> {
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(broken)?;
    if archive.index_for_name("[Content_Types].xml").is_none() {
        return Err(
            Error::data("the file is a zip archive, but not an xlsx workbook")
                .with_help("unpack it first; save an ods spreadsheet as xlsx or CSV"),
        );
    }
    let mut unpacked_bytes = 0;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(broken)?;
        let mut allowed = member.take(limit_bytes - unpacked_bytes + 1);
        unpacked_bytes += io::copy(&mut allowed, &mut io::sink()).map_err(broken)?;
        if unpacked_bytes > limit_bytes {
            return Err(limits::unpacks_too_far(limit_bytes));
        }
    }
    Ok(())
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
            return Err(broken("a cell lies outside the sheet"));
        }
        if self.rows.len() <= row as usize {
            self.rows.resize_with(row as usize + 1, Default::default);
        }
        let (text, tabs) = &mut self.rows[row as usize];
        if !text.is_empty() && column <= *tabs {
            return Err(broken("cells are out of order"));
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
    fn into_text(self) -> String {
        let mut whole = String::with_capacity(self.padded_bytes() as usize);
        for (text, tabs) in self.rows {
            whole.push_str(&text);
            whole.extend((tabs..self.last_column).map(|_| '\t'));
            whole.push('\n');
        }
        whole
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
