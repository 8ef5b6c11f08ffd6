//! Measures an ods spreadsheet before it is loaded, since one element may stand for a million rows.

use std::io::{BufReader, Read};

use quick_xml::events::{BytesStart, Event};

use crate::error::Result;
use crate::text::contain::damaged;

/// What calamine holds for each cell up to the last row and column that have a value.
const CELL_BYTES: u64 = 56;

/// About how much memory the sheets in `content.xml` take.
pub(super) fn held_bytes(content: impl Read) -> Result<u64> {
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = Vec::new();
    let (mut rows, mut columns, mut row_repeats, mut cell_repeats) = (0_u64, 0_u64, 1_u64, 1_u64);
    let (mut filled_rows, mut filled_columns, mut total) = (0_u64, 0_u64, 0_u64);
    loop {
        buffer.clear();
        let event = xml
            .read_event_into(&mut buffer)
            .map_err(|error| damaged("ods", error))?;
        let text_bytes = match &event {
            Event::Eof => return Ok(total),
            Event::Start(tag) | Event::Empty(tag) => match tag.name().0 {
                "table:table" => {
                    (rows, filled_rows, filled_columns) = (0, 0, 0);
                    0
                }
                "table:table-row" => {
                    row_repeats = count(tag, "table:number-rows-repeated");
                    (rows, columns) = (rows.saturating_add(row_repeats), 0);
                    0
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    cell_repeats = count(tag, "table:number-columns-repeated");
                    columns = columns.saturating_add(cell_repeats);
                    let has_value = tag.contains("value") || tag.contains("formula");
                    if has_value {
                        let before = filled_rows.saturating_mul(filled_columns);
                        (filled_rows, filled_columns) = (rows, filled_columns.max(columns));
                        let added = filled_rows.saturating_mul(filled_columns) - before;
                        total = total.saturating_add(added.saturating_mul(CELL_BYTES));
                    }
                    // Its attributes may hold a text or a formula; a short one costs no more than a cell.
                    if has_value {
                        (tag.len() as u64).saturating_sub(200)
                    } else {
                        0
                    }
                }
                "text:s" => count(tag, "text:c"),
                _ => 0,
            },
            Event::Text(text) => text.trim().len() as u64,
            _ => 0,
        };
        let copies = row_repeats.saturating_mul(cell_repeats);
        total = total.saturating_add(text_bytes.saturating_mul(copies));
        if let Event::End(tag) = &event
            && tag.name().0 == "table:table-row"
        {
            (row_repeats, cell_repeats) = (1, 1);
        }
    }
}

fn count(tag: &BytesStart, attribute: &str) -> u64 {
    let attribute = tag.try_get_attribute(attribute).ok().flatten();
    attribute
        .and_then(|attribute| attribute.value.parse().ok())
        .unwrap_or(1)
}
