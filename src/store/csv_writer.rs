//! The one CSV writer: for copies of Parquet tables, the report's tables and the values of figures.

use std::fmt::{Display, Write};

/// How a file spells its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CsvStyle {
    /// A copy of a Parquet table. A whole number keeps its point, so that its column is read back
    /// as floating point.
    Typed,
    /// For spreadsheets. Words with a semicolon are quoted, since some locales split at one, and
    /// an infinity is left empty.
    Spreadsheet,
}

/// A CSV file in memory, written field by field.
pub(crate) struct CsvWriter {
    writer: csv::Writer<Vec<u8>>,
    style: CsvStyle,
    /// Whether rows end in a column that marks them as generated.
    synthetic: bool,
    field: String,
}

impl CsvWriter {
    /// Starts a file with its header.
    pub(crate) fn new(
        style: CsvStyle,
        headers: impl IntoIterator<Item: Display>,
        synthetic: bool,
    ) -> Self {
        let writer = csv::WriterBuilder::new()
            .flexible(true)
            // The crate quotes any field that holds the comment character.
            .comment((style == CsvStyle::Spreadsheet).then_some(b';'))
            .from_writer(Vec::new());
        let mut csv = Self {
            writer,
            style,
            synthetic,
            field: String::new(),
        };
        headers.into_iter().for_each(|header| csv.words(header));
        csv.end_line("synthetic");
        csv
    }

    /// Text, with a leading apostrophe where a spreadsheet would run it as a formula.
    pub(crate) fn words(&mut self, words: impl Display) {
        let mut words = words.to_string();
        if self.style == CsvStyle::Spreadsheet {
            words = words.replace('\u{a0}', " ");
        }
        let is_formula =
            words.starts_with(['\t', '\r']) || words.trim_start().starts_with(['=', '+', '-', '@']);
        self.plain(format_args!("{}{words}", if is_formula { "'" } else { "" }));
    }

    /// A number in the fewest digits that read back the same. NaN is an empty field.
    pub(crate) fn number(&mut self, value: f64) {
        match self.style {
            CsvStyle::Typed if !value.is_nan() => self.plain(format_args!("{value:?}")),
            _ if !value.is_finite() => self.plain(""),
            _ if value == 0.0 || (1e-4..1e15).contains(&value.abs()) => self.plain(value),
            _ => self.plain(format_args!("{value:e}")),
        }
    }

    /// A field that no user wrote, such as a time or a count.
    pub(crate) fn plain(&mut self, value: impl Display) {
        self.field.clear();
        // Writing to memory cannot fail.
        let _ = write!(self.field, "{value}");
        let _ = self.writer.write_field(&self.field);
    }

    pub(crate) fn end_row(&mut self) {
        self.end_line("true");
    }

    fn end_line(&mut self, synthetic_mark: &str) {
        let _ = self
            .writer
            .write_record(self.synthetic.then_some(synthetic_mark));
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        self.writer.into_inner().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(style: CsvStyle, synthetic: bool) -> String {
        let mut csv = CsvWriter::new(style, ["a;b", "say \"x\""], synthetic);
        for (words, number) in [("=1+1", 2.0), ("3\u{a0}m, up", 2e-14), ("", f64::NAN)] {
            csv.words(words);
            csv.number(number);
            csv.end_row();
        }
        String::from_utf8(csv.finish()).unwrap()
    }

    // Quoting follows RFC 4180, section 2.
    #[test]
    fn each_style_spells_its_fields() {
        assert_eq!(
            written(CsvStyle::Typed, false),
            "a;b,\"say \"\"x\"\"\"\n'=1+1,2.0\n\"3\u{a0}m, up\",2e-14\n,\n"
        );
        assert_eq!(
            written(CsvStyle::Spreadsheet, true),
            "\"a;b\",\"say \"\"x\"\"\",synthetic\n'=1+1,2,true\n\"3 m, up\",2e-14,true\n,,true\n"
        );
    }
}
