//! Cuts a stream of text into blocks of whole lines, which can be parsed side by side.

use std::io::Read;
use std::path::Path;

use memchr::{memchr, memchr_iter, memrchr, memrchr_iter};

use super::columns::Columns;
use super::container::{Bytes, read_error};
use super::split::MAX_LINES_IN_CELL;
use super::{encoding, limits};
use crate::error::Result;

/// Equal to the line limit, so that only the first line of a block can exceed it.
const BLOCK_BYTES: usize = limits::MAX_LINE_BYTES;

/// A run of whole rows.
pub(crate) struct Block {
    pub(super) content: Content,
    /// Where the rows that are still to be read begin.
    pub(crate) start: Position,
}

pub(super) enum Content {
    /// UTF-8 with `\n` line ends.
    Text(String),
    Columns(Columns),
}

/// A place in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    /// Bytes into text, or rows into columns.
    pub(super) offset: usize,
    /// Counted from 1 in the file.
    pub(crate) line: u64,
}

impl Block {
    pub(super) fn new(content: Content, line: u64) -> Self {
        Self {
            content,
            start: Position { offset: 0, line },
        }
    }

    pub(super) fn text(&self) -> &str {
        match &self.content {
            Content::Text(text) => text,
            Content::Columns(_) => "",
        }
    }
}

pub(super) struct TextBlocks {
    /// `None` once the input has ended.
    bytes: Option<Bytes>,
    unfinished: Vec<u8>,
    next_line: u64,
}

impl TextBlocks {
    pub(super) fn new(bytes: Bytes) -> Self {
        Self {
            bytes: Some(bytes),
            unfinished: Vec::new(),
            next_line: 1,
        }
    }

    pub(super) fn next(&mut self, path: &Path) -> Result<Option<Block>> {
        while let Some(source) = &mut self.bytes {
            let mut bytes = Vec::with_capacity(self.unfinished.len() + BLOCK_BYTES);
            bytes.append(&mut self.unfinished);
            let count = source
                .take(BLOCK_BYTES as u64)
                .read_to_end(&mut bytes)
                .map_err(|error| read_error(path, error))?;
            let ended = count < BLOCK_BYTES;
            // A final CR may be the first half of CR LF.
            let held = bytes.pop_if(|last| *last == b'\r' && !ended);
            unify_line_ends(&mut bytes);
            shorten_nul_runs(&mut bytes);
            if memchr(b'\n', &bytes).unwrap_or(bytes.len()) > limits::MAX_LINE_BYTES {
                return Err(limits::line_too_long(self.next_line).in_file(path));
            }
            if ended {
                self.bytes = None;
            } else {
                self.unfinished = bytes.split_off(end_of_last_row(&bytes));
                self.unfinished.extend(held);
            }
            if !bytes.is_empty() {
                let line = self.next_line;
                self.next_line += memchr_iter(b'\n', &bytes).count() as u64;
                return Ok(Some(Block::new(
                    Content::Text(encoding::decode(bytes)),
                    line,
                )));
            }
        }
        Ok(None)
    }
}

pub(super) fn unify_line_ends(bytes: &mut Vec<u8>) {
    let (mut read, mut written) = (0, 0);
    while let Some(length) = memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + length, written);
        read += length + 1;
        written += length;
        // Windows doubles the CR of a program that writes its own.
        if !bytes[read..].starts_with(b"\n") && !bytes[read..].starts_with(b"\r\n") {
            bytes[written] = b'\n';
            written += 1;
        }
    }
    bytes.drain(written..read);
}

/// A power failure leaves any number of NULs. Two are enough to mark the place.
fn shorten_nul_runs(bytes: &mut Vec<u8>) {
    if memchr(0, bytes).is_some() {
        let mut run = 0usize;
        bytes.retain(|&byte| {
            run = if byte == 0 { run + 1 } else { 0 };
            run <= 2
        });
    }
}

/// The last line end that is not inside a quoted cell, or 0 if there is none.
fn end_of_last_row(bytes: &[u8]) -> usize {
    let Some(last) = memrchr(b'\n', bytes) else {
        return 0;
    };
    let opens_a_cell = |line: &[u8]| memchr_iter(b'"', line).count() % 2 == 1;
    // No cell spans more lines than are looked at, so the earliest odd quote bounds any open cell.
    let (mut end, mut cut) = (last, last);
    for start in memrchr_iter(b'\n', &bytes[..last]).take(MAX_LINES_IN_CELL) {
        if opens_a_cell(&bytes[start..end]) {
            cut = start;
        }
        end = start;
    }
    let balanced = |at: usize| !opens_a_cell(&bytes[..at]);
    if cut == last || balanced(last) {
        return last + 1;
    }
    let earlier = memrchr_iter(b'\n', &bytes[..last]).take_while(|&at| at >= cut);
    earlier.into_iter().find(|&at| balanced(at)).unwrap_or(last) + 1
}
