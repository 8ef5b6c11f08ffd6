//! One value of a table.

use std::borrow::Cow;

use super::number;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    /// Trimmed and without its enclosing quotes.
    Text(&'a str),
    /// From a file that stores numbers as such.
    Number(f64),
}

impl<'a> Cell<'a> {
    pub(crate) fn text(self) -> Cow<'a, str> {
        match self {
            Self::Text(text) if text.contains("\"\"") => text.replace("\"\"", "\"").into(),
            Self::Text(text) => text.into(),
            Self::Number(value) => value.to_string().into(),
        }
    }

    /// The number in the cell, or `None` for any spelling of a missing value.
    pub(crate) fn number(self) -> Result<Option<f64>> {
        self.scaled(0)
            .ok_or_else(|| Error::data(format!("{} is not a number", self.quoted())))
    }

    /// The number times 10^`power`, rounded once. The outer `None` means that it is no number.
    #[inline(always)]
    pub(crate) fn scaled(self, power: i32) -> Option<Option<f64>> {
        match self {
            Self::Text(text) => number::parse(text, power),
            Self::Number(value) => Some(value.is_finite().then(|| number::shift(value, power))),
        }
    }

    pub(crate) fn is_empty(self) -> bool {
        self == Self::Text("")
    }

    /// Whether it begins as a number or a numeric date does.
    pub(crate) fn starts_with_digit(self) -> bool {
        match self {
            Self::Text(text) => text
                .trim_start_matches(['-', '+', '.', '\u{2212}'])
                .starts_with(|letter: char| letter.is_ascii_digit()),
            Self::Number(_) => true,
        }
    }

    /// The cell as a message shows it.
    pub(crate) fn quoted(self) -> String {
        super::quoted(&self.text())
    }
}
