//! A table in any container, as a header and a stream of rows.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::blocks::{Block, Content, Position, TextBlocks};
use super::columnar::ParquetBlocks;
use super::container::{self, Container};
use super::layout::{Layout, Score, split_names};
use super::rows::{Row, RowKind};
use super::workbook::{self, Sheet};
use super::{contain, quoted, quoted_list};
use crate::error::{Error, Result};

pub(crate) struct Table {
    pub(crate) layout: Layout,
    /// Holds the header, and starts above it.
    pub(crate) first: Block,
    pub(crate) rest: Blocks,
}

/// The blocks after the first.
pub(crate) struct Blocks {
    path: PathBuf,
    source: Source,
}

enum Source {
    Text(TextBlocks),
    Sheets(VecDeque<Block>),
    Parquet(ParquetBlocks),
}

impl Blocks {
    pub(crate) fn next(&mut self) -> Result<Option<Block>> {
        match &mut self.source {
            Source::Text(blocks) => blocks.next(&self.path),
            Source::Sheets(sheets) => Ok(sheets.pop_front()),
            Source::Parquet(blocks) => contain(&self.path, "Parquet", || blocks.next()),
        }
    }
}

impl Table {
    /// Opens a table whose header is the first line in which `score` knows two names or more.
    pub(crate) fn open(path: &Path, score: Score) -> Result<Self> {
        Self::open_sheets(path, &[], score)
    }

    /// As [`Self::open`], but of a workbook only the `sheets` are read, if any are named.
    pub(crate) fn open_sheets(path: &Path, sheets: &[String], score: Score) -> Result<Self> {
        let holds_table = |block: &Block| matches!(Layout::find(block, block.start, score), Ok(Some(layout)) if layout.is_convincing());
        Self::open_with(path, sheets, &holds_table, |block| {
            Layout::find(block, block.start, score)?.ok_or_else(|| no_header(block))
        })
    }

    /// Opens a file of numbers that has no header.
    pub(crate) fn open_without_header(path: &Path) -> Result<Self> {
        let holds_table = |block: &Block| !block.text().is_empty();
        Self::open_with(path, &[], &holds_table, |block| {
            Ok(Layout::without_header(block))
        })
    }

    fn open_with(
        path: &Path,
        sheets: &[String],
        holds_table: &dyn Fn(&Block) -> bool,
        find_layout: impl FnOnce(&Block) -> Result<Layout>,
    ) -> Result<Self> {
        let open = || {
            let (source, names) = match container::open(path)? {
                Container::Text(bytes) => (Source::Text(TextBlocks::new(bytes)), None),
                Container::Workbook(file) => {
                    let all = contain(path, "xlsx", || workbook::read(file))?;
                    (
                        Source::Sheets(choose_sheets(all, sheets, holds_table)?),
                        None,
                    )
                }
                Container::Parquet(file) => {
                    let (blocks, names) = contain(path, "Parquet", || ParquetBlocks::open(file))?;
                    (Source::Parquet(blocks), Some(names))
                }
            };
            let mut rest = Blocks {
                path: path.into(),
                source,
            };
            let first = rest
                .next()?
                .unwrap_or_else(|| Block::new(Content::Text(String::new()), 1));
            let layout = match names {
                Some(names) => Layout::named(names, first.start),
                None => find_layout(&first)?,
            };
            Ok(Self {
                layout,
                first,
                rest,
            })
        };
        open().map_err(|error: Error| error.in_file(path))
    }

    pub(crate) fn names(&self) -> &[String] {
        &self.layout.names
    }

    /// The container and layout, in words.
    pub(crate) fn describe(&self) -> String {
        let Layout {
            separator, header, ..
        } = &self.layout;
        match self.rest.source {
            Source::Text(_) => format!(
                "text separated by {}, with its header on line {}",
                separator.name(),
                header.line
            ),
            Source::Sheets(_) => format!("a workbook, with its header in row {}", header.line),
            Source::Parquet(_) => "Parquet".into(),
        }
    }

    /// What `describe` makes of each of the first rows.
    pub(crate) fn survey<T>(&self, describe: impl Fn(&Row) -> T) -> Vec<T> {
        const ROWS_SURVEYED: usize = 50;
        let mut rows = self.layout.rows(&self.first, self.layout.body);
        let mut found = Vec::new();
        while found.len() < ROWS_SURVEYED
            && let Some(row) = rows.next()
        {
            if row.kind == RowKind::Cells {
                found.push(describe(&row));
            }
        }
        found
    }

    /// A comment at the top may be a header, which the formats without one never have.
    pub(crate) fn starts_with_comment(&self) -> bool {
        self.layout
            .rows(&self.first, self.first.start)
            .next()
            .is_some_and(|row| row.kind == RowKind::Comment)
    }

    /// The cells of each line above the header.
    pub(crate) fn preamble(&self) -> Vec<Vec<String>> {
        let lines = self.first.text()[..self.layout.header.offset].lines();
        let filled = lines.filter(|line| !line.trim().is_empty());
        filled
            .map(|line| split_names(line, self.layout.separator))
            .collect()
    }

    /// Visits every row under the header, whatever its kind, until `visit` returns false.
    pub(crate) fn visit_rows(&mut self, mut visit: impl FnMut(&Row) -> Result<bool>) -> Result<()> {
        let path = self.rest.path.clone();
        let mut walk = |block: &Block, from: Position| {
            let mut rows = self.layout.rows(block, from);
            while let Some(row) = rows.next() {
                if !visit(&row).map_err(|error| error.in_file(&path).at_line(row.line))? {
                    return Ok(false);
                }
            }
            Ok::<bool, Error>(true)
        };
        let mut wanted = walk(&self.first, self.layout.body)?;
        while wanted && let Some(block) = self.rest.next()? {
            wanted = walk(&block, block.start)?;
        }
        Ok(())
    }
}

/// Why a row with too few or too many cells cannot be read.
pub(crate) fn wrong_width(row: &Row, width: usize) -> String {
    let found = if row.cells.len() < width {
        row.cells.len()
    } else {
        row.filled()
    };
    format!(
        "the row has {found} {} where {width} are expected",
        if found == 1 { "cell" } else { "cells" }
    )
}

fn no_header(block: &Block) -> Error {
    let mut lines = block
        .text()
        .lines()
        .map(super::split::trim)
        .filter(|line| !line.is_empty());
    match lines.next() {
        None => Error::data("the file is empty").with_help("remove it, or leave it out of `files`"),
        Some(first) if lines.chain([first]).all(|line| line.starts_with('#')) => {
            Error::data(format!("the file holds no rows, only comments such as {}", quoted(first)))
                .with_help("remove it, or leave it out of `files`")
        }
        Some(first) => Error::data(format!("no header names the columns; the file begins {}", quoted(first)))
            .with_help("add a line of column names above the rows, or set the `format` that describes the file"),
    }
}

fn choose_sheets(
    mut all: Vec<Sheet>,
    wanted: &[String],
    holds_table: &dyn Fn(&Block) -> bool,
) -> Result<VecDeque<Block>> {
    let names = |sheets: &[Sheet]| quoted_list(sheets.iter().map(|sheet| sheet.name.as_str()));
    let is_every = wanted == ["*"];
    if !wanted.is_empty() && !is_every {
        if let Some(absent) = wanted
            .iter()
            .find(|name| all.iter().all(|sheet| sheet.name != **name))
        {
            return Err(
                Error::data(format!("the workbook has no sheet {}", quoted(absent)))
                    .with_help(format!("its sheets are {}", names(&all))),
            );
        }
        all.retain(|sheet| wanted.contains(&sheet.name));
    } else if all.iter().any(|sheet| holds_table(&sheet.block)) {
        all.retain(|sheet| holds_table(&sheet.block));
        if all.len() > 1 && !is_every {
            return Err(Error::data(format!("several sheets hold a log: {}", names(&all))).with_help(format!(
                "set sheets = [{}] to read one, or sheets = [\"*\"] if all are from this instrument",
                quoted(&all[0].name)
            )));
        }
    } else {
        // The largest sheet gives the most useful message about what is missing.
        all = all
            .into_iter()
            .max_by_key(|sheet| sheet.block.text().len())
            .into_iter()
            .collect();
    }
    Ok(all.into_iter().map(|sheet| sheet.block).collect())
}
