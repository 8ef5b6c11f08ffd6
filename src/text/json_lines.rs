//! Renders JSON Lines as tab-separated text, line for line, with a column for each key.

use std::collections::HashMap;
use std::fmt::{self, Write};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::blocks::{Block, Content};
use super::limits::{self, MAX_COLUMNS};
use super::rows::comment;
use super::split::push_quoted;
use crate::error::Result;

/// NULs mark a row as cut short.
const CUT_MARK: &str = "\0\0";
/// Rows that share few keys become mostly tabs.
const MAX_RENDERED_BYTES: usize = 64 << 20;

#[derive(Default)]
pub(super) struct JsonLines {
    /// In the order in which they first appear. Nested keys are joined with points.
    names: Vec<String>,
    places: HashMap<String, usize>,
    /// The row that is being read.
    cells: Vec<String>,
    key: String,
}

/// Whether the text begins, after any comments, with a JSON object, perhaps inside a list.
pub(super) fn is_json(text: &str) -> bool {
    let comments = text
        .split_inclusive('\n')
        .take_while(|line| line.trim().is_empty() || comment(line).is_some());
    let rest = &text[comments.map(str::len).sum::<usize>()..];
    let start = rest.trim_start().trim_start_matches('[').trim_start();
    start
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
}

impl JsonLines {
    pub(super) fn names(&self) -> &[String] {
        &self.names
    }

    /// A later block that brings new keys begins with a header, as after a logger's restart.
    pub(super) fn render(&mut self, block: &Block) -> Result<Block> {
        let known = self.names.len();
        let mut text = self.rows(block)?;
        let mut line = block.start.line;
        if self.names.len() > known {
            // The rows above the last new key were too short.
            text = self.rows(block)?;
            if line > 1 {
                let mut header = String::new();
                for name in &self.names {
                    push_quoted(name, &mut header);
                    header.push('\t');
                }
                header.pop();
                text = format!("{header}\n{text}");
                line -= 1;
            }
        }
        Ok(Block::new(Content::Text(text), line))
    }

    fn rows(&mut self, block: &Block) -> Result<String> {
        let mut text = String::with_capacity(block.text().len());
        for (number, line) in (block.start.line..).zip(block.text().lines()) {
            // What follows the NULs of a power failure was written after the restart.
            for (part, object) in line.split('\0').filter(|part| !part.is_empty()).enumerate() {
                if part > 0 && !text.ends_with(CUT_MARK) {
                    text += CUT_MARK;
                }
                self.row(object, &mut text);
            }
            text.push('\n');
            if self.names.len() > MAX_COLUMNS {
                return Err(limits::too_many_columns(self.names.len()).at_line(number));
            }
            if text.len() > MAX_RENDERED_BYTES {
                return Err(limits::unpacks_too_far(MAX_RENDERED_BYTES as u64).at_line(number));
            }
        }
        Ok(text)
    }

    fn row(&mut self, line: &str, text: &mut String) {
        // A list with an object on each line is read too.
        let object = line.trim().trim_start_matches(['[', ',', '\u{feff}']);
        let object = object.trim_end_matches([']', ',']).trim();
        if object.is_empty() || comment(object).is_some() {
            return *text += object;
        }
        if object.starts_with('{') && (self.parse(object) || self.parse(&without_nan(object))) {
            for (place, cell) in self.cells.iter().enumerate() {
                text.extend((place > 0).then_some('\t'));
                *text += cell;
            }
        } else {
            *text += &object.replace('\t', " ");
            *text += CUT_MARK;
        }
    }

    /// Fills the cells, if the text is whole.
    fn parse(&mut self, object: &str) -> bool {
        self.cells.iter_mut().for_each(String::clear);
        self.key.clear();
        let known = self.names.len();
        let mut json = serde_json::Deserializer::from_str(object);
        let is_whole = Value(self)
            .deserialize(&mut json)
            .and_then(|()| json.end())
            .is_ok();
        if !is_whole && self.names.len() <= MAX_COLUMNS {
            for name in self.names.drain(known..) {
                self.places.remove(&name);
            }
            self.cells.truncate(known);
        }
        is_whole
    }

    /// The empty cell of the current key.
    fn cell<E: de::Error>(&mut self) -> Result<&mut String, E> {
        const MAX_KEY_BYTES: usize = 1000;
        let place = match self.places.get(&self.key) {
            Some(&place) => place,
            None if self.names.len() > MAX_COLUMNS || self.key.len() > MAX_KEY_BYTES => {
                return Err(E::custom("too many keys"));
            }
            None => {
                self.places.insert(self.key.clone(), self.names.len());
                self.names.push(self.key.clone());
                self.cells.push(String::new());
                self.names.len() - 1
            }
        };
        self.cells[place].clear();
        Ok(&mut self.cells[place])
    }

    fn put<E: de::Error>(&mut self, value: fmt::Arguments) -> Result<(), E> {
        self.cell()?.write_fmt(value).map_err(E::custom)
    }

    fn extend_key(&mut self, part: impl fmt::Display) {
        let point = if self.key.is_empty() { "" } else { "." };
        // Writing to a String cannot fail.
        let _ = write!(self.key, "{point}{part}");
    }
}

/// Python writes `NaN` and `Infinity`, which JSON lacks.
fn without_nan(object: &str) -> String {
    let (mut mended, mut rest, mut in_string) = (String::new(), object, false);
    while let Some(letter) = rest.chars().next() {
        let mut words = ["NaN", "-Infinity", "Infinity", "nan"].into_iter();
        let word = words.find(|word| !in_string && rest.starts_with(word));
        let is_escape = rest.starts_with("\\\"") || rest.starts_with("\\\\");
        let length = word.map_or(if is_escape { 2 } else { letter.len_utf8() }, str::len);
        mended += word.map_or(&rest[..length], |_| "null");
        in_string ^= letter == '"';
        rest = &rest[length..];
    }
    mended
}

/// Reads the value of the current key into its cell, or cells.
struct Value<'a>(&'a mut JsonLines);

impl<'de> DeserializeSeed<'de> for Value<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Value<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.0.cell().map(|_| ())
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> Result<(), E> {
        self.0.put(format_args!("{truth}"))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        self.0.put(format_args!("{number}"))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        self.0.put(format_args!("{number}"))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        self.0.put(format_args!("{number:?}"))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.0.cell().map(|cell| push_quoted(text, cell))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let outer = self.0.key.len();
        for number in 1_usize.. {
            self.0.extend_key(number);
            let element = list.next_element_seed(Value(self.0))?;
            self.0.key.truncate(outer);
            if element.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        let outer = self.0.key.len();
        while object.next_key_seed(Key(self.0))?.is_some() {
            object.next_value_seed(Value(self.0))?;
            self.0.key.truncate(outer);
        }
        Ok(())
    }
}

/// Adds a key to the current one, without allocating.
struct Key<'a>(&'a mut JsonLines);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<(), E> {
        self.0.extend_key(key);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::Layout;

    #[test]
    fn only_a_bare_nan_becomes_null() {
        assert_eq!(
            without_nan(r#"{"a\"NaN":NaN,"b\\":-Infinity}"#),
            r#"{"a\"NaN":null,"b\\":null}"#
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        // The reference is serde_json's writer.
        #[test]
        fn a_row_comes_back(name in "[#%a-z\"\\\\,é][a-z\",é]{0,6}", number in -1e30..1e30) {
            let line = serde_json::json!({"a": name, "b": {"c": [number]}}).to_string();
            let mut json = JsonLines::default();
            let block = json.render(&Block::new(Content::Text(line), 1)).unwrap();
            prop_assert_eq!(json.names(), ["a", "b.c.1"]);
            let mut rows = Layout::named(json.names().into(), block.start).rows(&block, block.start);
            let row = rows.next().unwrap();
            prop_assert_eq!(row.cells[0].text(), name);
            prop_assert_eq!(row.cells[1].scaled(0), Some(Some(number)));
        }
    }
}
