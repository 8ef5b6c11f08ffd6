//! The few numbers with which the report, and the terminal, lead.

use std::fmt;

use serde::Serialize;

use super::{Block, Document, Section};
use crate::report::plot::Text;

/// Further results of one topic are left to their own sections.
const MOST_PER_TOPIC: usize = 6;

/// What a key result is about, in the order of the first page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) enum Topic {
    Availability,
    Link,
    Cloud,
    Turbulence,
}

/// A headline number, with whatever undermines it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct KeyResult {
    topic: Topic,
    pub(super) label: Text,
    pub(super) value: Text,
    pub(super) cautions: Vec<Text>,
}

impl KeyResult {
    /// The value carries its unit and its interval; see [`stated`](crate::report::estimate::stated).
    pub fn new(topic: Topic, label: impl Into<Text>, value: impl Into<Text>) -> Self {
        Self {
            topic,
            label: label.into(),
            value: value.into(),
            cautions: Vec::new(),
        }
    }

    /// Adds whole sentences.
    pub fn cautions<T: Into<Text>>(mut self, cautions: impl IntoIterator<Item = T>) -> Self {
        for caution in cautions.into_iter().map(Into::into) {
            if !self.cautions.contains(&caution) {
                self.cautions.push(caution);
            }
        }
        self
    }
}

/// One line, and an indented one for each caution.
impl fmt::Display for KeyResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = |text: &Text| text.to_string().replace('\u{a0}', " ");
        write!(formatter, "{}: {}", plain(&self.label), plain(&self.value))?;
        (self.cautions.iter()).try_for_each(|caution| write!(formatter, "\n    {}", plain(caution)))
    }
}

impl Document {
    /// Puts the key results of all sections into a first one, and gives its text for a terminal.
    pub fn lead_with_key_results(&mut self) -> Vec<String> {
        let blocks = self.sections.iter().flat_map(Section::all_blocks);
        let mut all: Vec<&KeyResult> = blocks
            .filter_map(|block| match block {
                Block::KeyResult(result) => Some(result),
                _ => None,
            })
            .collect();
        all.sort_by_key(|result| result.topic);
        let leading: Vec<KeyResult> = (all.chunk_by(|a, b| a.topic == b.topic))
            .flat_map(|topic| topic.iter().take(MOST_PER_TOPIC).copied().cloned())
            .collect();
        let has_interval = |result: &KeyResult| result.value.to_string().contains(" to ");
        let mut notes = Vec::new();
        if leading.iter().any(has_interval) {
            notes.push("A range in brackets is a 95% confidence interval.");
        }
        if all.len() > leading.len() {
            notes.push("The report's sections give the results that do not fit here.");
        }
        let mut lines: Vec<String> = leading.iter().map(ToString::to_string).collect();
        if !leading.is_empty() {
            let mut section = Section::new("Key results");
            section.blocks.push(Block::KeyResults(leading));
            for note in notes {
                section.paragraph(note);
                lines.push(note.to_owned());
            }
            self.sections.insert(0, section);
        }
        self.marked(lines)
    }

    /// Results for a terminal, with the mark that the page bears if they are synthetic.
    pub fn marked(&self, mut lines: Vec<String>) -> Vec<String> {
        if self.synthetic && !lines.is_empty() {
            lines.push("These results are of synthetic data.".into());
        }
        lines
    }
}
