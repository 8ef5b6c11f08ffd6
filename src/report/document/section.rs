//! The parts of a report.

use serde::Serialize;

use super::{Cell, KeyResult, Table};
use crate::report::plot::{Figure, Text};

/// A whole report. It opens with its first section, ahead of the list of contents.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Document {
    pub title: String,
    /// One line under the title: the site and the period.
    pub subtitle: Text,
    /// Marks the page, each table and each figure as made from generated data.
    pub synthetic: bool,
    pub sections: Vec<Section>,
}

/// A heading and what stands under it. An empty section is left out of the report.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Section {
    pub heading: Text,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) enum Block {
    Paragraph(Text),
    Warning(Text),
    List(Vec<Text>),
    Table(Table),
    Figure(Figure),
    Subsection(Section),
    /// Folded on screen until its heading is clicked.
    Details(Section),
    /// Not shown where it stands, but gathered onto the first page.
    KeyResult(KeyResult),
    /// Those that were gathered.
    KeyResults(Vec<KeyResult>),
    /// A number for `tables/macros.tex`, not shown on the page.
    Headline {
        key: String,
        value: Cell,
    },
}

impl Document {
    pub fn new(title: impl Into<String>, synthetic: bool) -> Self {
        Self {
            title: title.into(),
            synthetic,
            ..Self::default()
        }
    }
}

impl Section {
    /// Its blocks and those of the sections inside it, in reading order.
    pub(super) fn all_blocks(&self) -> Vec<&Block> {
        let mut all = Vec::new();
        for block in &self.blocks {
            match block {
                Block::Subsection(inner) | Block::Details(inner) => all.extend(inner.all_blocks()),
                _ => all.push(block),
            }
        }
        all
    }

    pub fn new(heading: impl Into<Text>) -> Self {
        Self {
            heading: heading.into(),
            blocks: Vec::new(),
        }
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }

    pub fn paragraph(&mut self, text: impl Into<Text>) -> &mut Self {
        self.push(Block::Paragraph(text.into()))
    }

    pub fn warning(&mut self, text: impl Into<Text>) -> &mut Self {
        self.push(Block::Warning(text.into()))
    }

    pub fn list<T: Into<Text>>(&mut self, items: impl IntoIterator<Item = T>) -> &mut Self {
        self.push(Block::List(items.into_iter().map(Into::into).collect()))
    }

    /// A table without rows is left out.
    pub fn table(&mut self, table: Table) -> &mut Self {
        if table.is_empty() {
            self
        } else {
            self.push(Block::Table(table))
        }
    }

    /// A figure without panels is left out.
    pub fn figure(&mut self, figure: Figure) -> &mut Self {
        if figure.is_empty() {
            self
        } else {
            self.push(Block::Figure(figure))
        }
    }

    pub fn subsection(&mut self, section: Section) -> &mut Self {
        self.push(Block::Subsection(section))
    }

    pub fn details(&mut self, section: Section) -> &mut Self {
        self.push(Block::Details(section))
    }

    /// Offers a result for the first page and the terminal.
    pub fn key_result(&mut self, result: KeyResult) -> &mut Self {
        self.push(Block::KeyResult(result))
    }

    /// Names a number for LaTeX, where `\rytov{KEY}` prints it. Keys read like `dimm/r0_cm/median`.
    pub fn headline(&mut self, key: impl Into<String>, value: Cell) -> &mut Self {
        self.push(Block::Headline {
            key: key.into(),
            value,
        })
    }
}
