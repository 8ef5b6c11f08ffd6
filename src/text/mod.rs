//! The one path by which text and tables are read: containers, encodings, layout, numbers and times.

mod blocks;
mod cell;
mod columnar;
mod contain;
mod container;
mod encoding;
mod layout;
pub(crate) mod limits;
mod number;
mod rows;
mod split;
mod table;
pub(crate) mod time;
mod workbook;

use std::io::Read;
use std::path::Path;

pub(crate) use blocks::Block;
pub(crate) use cell::Cell;
pub(crate) use contain::{contain, silence_contained_panics};
pub(crate) use layout::Layout;
pub(crate) use number::is_missing;
pub(crate) use rows::{Row, RowKind};
pub(crate) use table::{Blocks, Table, wrong_width};

use crate::error::{Error, Result};

/// Reads a small text file in any common encoding, with `\n` for every kind of line end.
pub(crate) fn read_to_string(path: &Path) -> Result<String> {
    let opened = container::open(path).map_err(|error| error.in_file(path))?;
    let container::Container::Text(source) = opened else {
        return Err(Error::data("the file is not text").in_file(path));
    };
    let mut bytes = Vec::new();
    source
        .take(limits::MAX_DOCUMENT_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| container::read_error(path, error))?;
    if bytes.len() as u64 > limits::MAX_DOCUMENT_BYTES {
        let limit_mib = limits::MAX_DOCUMENT_BYTES >> 20;
        return Err(Error::data(format!(
            "the file is larger than the limit of {limit_mib} MiB"
        ))
        .in_file(path));
    }
    blocks::unify_line_ends(&mut bytes);
    Ok(encoding::decode(bytes)
        .split_inclusive('\n')
        .map(unpasted)
        .collect())
}

/// Undoes what copying from a web page adds: code fences, and no-break spaces outside quotes.
fn unpasted(line: &str) -> String {
    if line.starts_with("```") {
        return "\n".into();
    }
    let (bare, rest) = line.split_at(line.find(['"', '\'']).unwrap_or(line.len()));
    bare.replace('\u{a0}', " ") + rest
}

/// A user's text for a message: in quotes, shortened, and unable to drive a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const MAX_CHARS: usize = 60;
    let shown: String = printable(text).chars().take(MAX_CHARS).collect();
    format!(
        "\"{shown}{}\"",
        if text.chars().count() > MAX_CHARS {
            "…"
        } else {
            ""
        }
    )
}

/// The first few of `texts`, each [`quoted`].
pub(crate) fn quoted_list<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    const MAX_SHOWN: usize = 24;
    let mut texts = texts.into_iter();
    let shown: Vec<String> = texts.by_ref().take(MAX_SHOWN).map(quoted).collect();
    match texts.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A number for a message, to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The text with a space for each control character.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The ASCII character for which East Asian keyboards type a full-width form.
pub(crate) fn half_width(letter: char) -> char {
    match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(letter as u32 - 0xFEE0).unwrap_or(letter),
        other => other,
    }
}
