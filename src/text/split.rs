//! Splits one row of text into cells.

use memchr::{memchr, memchr_iter};

use super::{Cell, number};

/// A quote that is not closed within this many lines is an ordinary character.
pub(super) const MAX_LINES_IN_CELL: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
}

impl Separator {
    /// In order of preference: a comma may also be a decimal mark, and a space part of a name.
    pub(super) const ALL: [Self; 5] = [
        Self::Byte(b'\t'),
        Self::Byte(b';'),
        Self::Byte(b','),
        Self::Byte(b'|'),
        Self::Spaces,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Byte(b'\t') => "tabs",
            Self::Byte(b';') => "semicolons",
            Self::Byte(b',') => "commas",
            Self::Byte(_) => "bars",
            Self::Spaces => "spaces",
        }
    }

    pub(super) fn matches(self, byte: u8) -> bool {
        match self {
            Self::Byte(separator) => byte == separator,
            Self::Spaces => byte == b' ' || byte == b'\t',
        }
    }
}

/// Without spaces, control characters and NUL padding at either end.
#[inline]
pub(super) fn trim(text: &str) -> &str {
    let is_plain = |byte: &u8| (b'!'..0x80).contains(byte);
    let bytes = text.as_bytes();
    if bytes.first().is_some_and(is_plain) && bytes.last().is_some_and(is_plain) {
        return text;
    }
    text.trim_matches(|letter: char| {
        letter <= ' ' || letter.is_whitespace() || letter == '\u{feff}'
    })
}

/// The fast path: splits the line at the start of `text`, eight bytes at a time, and gives its length.
///
/// It gives up at a quote or a NUL, and near the end of the text.
#[inline]
pub(super) fn split_plain<'a>(
    text: &'a str,
    separator: u8,
    cells: &mut Vec<Cell<'a>>,
) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    // The top bit of every byte below `limit`, and perhaps of a few after one; each is looked at.
    let below =
        |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7);
    let mut start = 0;
    for (index, bytes) in text.as_bytes().as_chunks::<8>().0.iter().enumerate() {
        let word = u64::from_le_bytes(*bytes);
        let mut marks = below(word, b'"' + 1) | below(word ^ (ONES * u64::from(separator)), 1);
        while marks != 0 {
            let place = marks.trailing_zeros() as usize / 8;
            marks &= marks - 1;
            let (byte, end) = (bytes[place], index * 8 + place);
            if byte == separator || byte == b'\n' {
                cells.push(Cell::Text(trim(&text[start..end])));
                start = end + 1;
            }
            match byte {
                b'\n' => return Some(end),
                b'"' | 0 => return None,
                _ => {}
            }
        }
    }
    None
}

/// Splits the row at the start of `text`, and gives its length without the line end.
pub(super) fn split_row<'a>(
    text: &'a str,
    separator: Separator,
    cells: &mut Vec<Cell<'a>>,
) -> usize {
    let bytes = text.as_bytes();
    let aligned = separator == Separator::Spaces;
    let skip = |from: usize, passes: &dyn Fn(u8) -> bool| {
        from + bytes[from..]
            .iter()
            .take_while(|&&byte| byte != b'\n' && passes(byte))
            .count()
    };
    let mut at = 0;
    loop {
        at = skip(at, &|byte| byte == b' ' || (aligned && byte == b'\t'));
        if aligned && (bytes.get(at).is_none_or(|&byte| byte == b'\n') || is_remark(&text[at..])) {
            return skip(at, &|_| true);
        }
        let closing = closing_quote(&bytes[at..], separator).map(|length| at + length);
        let end = skip(closing.unwrap_or(at), &|byte| !separator.matches(byte));
        cells.push(Cell::Text(trim(
            closing.map_or(&text[at..end], |close| &text[at + 1..close]),
        )));
        if bytes.get(end).is_none_or(|&byte| byte == b'\n') {
            return end;
        }
        at = end + 1;
    }
}

fn is_remark(rest: &str) -> bool {
    rest.starts_with('#') && !number::starts_with_spreadsheet_error(rest)
}

/// Where a quoted cell ends. Any other quote is text, such as the sign for arcseconds.
fn closing_quote(cell: &[u8], separator: Separator) -> Option<usize> {
    let ends_cell = |rest: &[u8]| {
        let next = rest
            .iter()
            .find(|&&byte| separator.matches(byte) || byte != b' ');
        next.is_none_or(|&byte| byte == b'\n' || separator.matches(byte))
    };
    let inside = cell.strip_prefix(b"\"")?;
    // A lone quote, which may be a ditto mark, must not swallow the next line.
    let max_lines = if ends_cell(inside) {
        1
    } else {
        MAX_LINES_IN_CELL
    };
    let mut at = 0;
    loop {
        at += memchr(b'"', &inside[at..])? + 1;
        if inside.get(at) != Some(&b'"') {
            let lines = 1 + memchr_iter(b'\n', &inside[..at]).count();
            return (lines <= max_lines && ends_cell(&inside[at..])).then_some(at);
        }
        at += 1;
    }
}

/// Rejoins the cells of a space-separated `line` that were split inside a time stamp or a name.
pub(super) fn fit_aligned<'a>(line: &'a str, width: usize, cells: &mut Vec<Cell<'a>>) {
    let text = |cell: Cell<'a>| {
        if let Cell::Text(text) = cell {
            text
        } else {
            ""
        }
    };
    let offset = |part: &str| part.as_ptr() as usize - line.as_ptr() as usize;
    let mut index = 1;
    while cells.len() > width && index < cells.len() {
        let (left, right) = (text(cells[index - 1]), text(cells[index]));
        let clock_follows = left.matches(['-', '/', '.']).count() == 2 && right.contains(':');
        let suffix_follows = left.contains(':')
            && ["am", "pm", "utc", "ut", "gmt", "z"]
                .iter()
                .any(|s| s.eq_ignore_ascii_case(right));
        if clock_follows || suffix_follows {
            cells[index - 1] = Cell::Text(&line[offset(left)..offset(right) + right.len()]);
            cells.remove(index);
        } else {
            index += 1;
        }
    }
    if cells.len() > width && split_wide(line).count() == width {
        cells.clear();
        cells.extend(split_wide(line).map(Cell::Text));
    }
}

/// Appends text as one quoted cell on one line.
pub(super) fn push_quoted(text: &str, row: &mut String) {
    row.push('"');
    // A space, which is trimmed again, keeps a first cell from being taken for a comment.
    row.extend(text.starts_with('#').then_some(' '));
    for letter in text.chars() {
        match letter {
            '\n' | '\r' | '\t' | '\0' => row.push(' '),
            '"' => row.push_str("\"\""),
            letter => row.push(letter),
        }
    }
    row.push('"');
}

/// Splits at tabs and at two or more spaces.
pub(super) fn split_wide(line: &str) -> impl Iterator<Item = &str> {
    line.split('\t')
        .flat_map(|part| part.split("  "))
        .map(trim)
        .filter(|cell| !cell.is_empty())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn cells(text: &str, separator: Separator) -> Vec<String> {
        let mut cells = Vec::new();
        split_row(text, separator, &mut cells);
        cells.iter().map(|cell| cell.text().into_owned()).collect()
    }

    #[test]
    fn a_quote_that_encloses_nothing_is_text() {
        let comma = Separator::Byte(b',');
        assert_eq!(
            cells("Seeing [\"],Theta0 [\"]", comma),
            ["Seeing [\"]", "Theta0 [\"]"]
        );
        assert_eq!(cells("1,\",2\n3,\",4", comma), ["1", "\"", "2"]);
        assert_eq!(cells("\"2023-10\n\"2023-11\",\"1\"", comma), ["\"2023-10"]);
    }

    #[test]
    fn aligned_rows_keep_a_stamp_whole_and_drop_a_remark() {
        let line = " 2023-10-28 11:00:00 PM\t0.06 # cloud";
        let mut cells = Vec::new();
        assert_eq!(split_row(line, Separator::Spaces, &mut cells), line.len());
        fit_aligned(line, 2, &mut cells);
        assert_eq!(
            cells,
            [Cell::Text("2023-10-28 11:00:00 PM"), Cell::Text("0.06")]
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn the_fast_path_agrees_with_the_general_one(line in "[0-9é#!, \t-]{0,40}") {
            let (text, mut fast, mut general) = (line + "\n12345678", Vec::new(), Vec::new());
            let length = split_row(&text, Separator::Byte(b','), &mut general);
            prop_assert_eq!(split_plain(&text, b',', &mut fast), Some(length));
            prop_assert_eq!(fast, general);
        }

        // The reference is the csv crate's writer.
        #[test]
        fn reads_what_a_csv_writer_wrote(row in prop::collection::vec("[aé][a,;\"\n ]{0,6}a", 2..6)) {
            let mut writer = csv::Writer::from_writer(Vec::new());
            writer.write_record(&row).unwrap();
            let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
            prop_assert_eq!(cells(&text, Separator::Byte(b',')), row);
        }
    }
}
