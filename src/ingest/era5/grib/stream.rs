//! Cuts a stream into GRIB messages, holding no more than one in memory.

use std::io::{self, Read};

use grib_reader::indicator::Indicator;

const READ_BYTES: usize = 1 << 20;
/// A global ERA5 field takes 2 MB.
const MAX_MESSAGE_BYTES: u64 = 256 << 20;
/// Enough for the sections that give the length of an oversized edition 1 message.
const HEADER_BYTES: usize = 4096;

pub(super) enum Next<'a> {
    Message(&'a [u8]),
    End,
    CutShort,
    Damaged,
}

pub(super) struct Messages<R> {
    source: R,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<R: Read> Messages<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            buffer: vec![0; READ_BYTES],
            start: 0,
            end: 0,
        }
    }

    pub fn next(&mut self) -> io::Result<Next<'_>> {
        // Padding and short transmission headers lie between messages. Anything longer, or an end
        // marker, is a message that has lost its start, and skipping it would silently lose a step.
        loop {
            let ahead = self.peek(HEADER_BYTES)?;
            if ahead.starts_with(b"GRIB") {
                break;
            }
            let gap = memchr::memmem::find(ahead, b"GRIB").unwrap_or(ahead.len());
            let zeros = ahead.iter().take_while(|&&byte| byte == 0).count();
            match &ahead[..gap] {
                [] => return Ok(Next::End),
                [0, ..] => self.start += zeros,
                b"G" | b"GR" | b"GRI" => return Ok(Next::CutShort),
                text if gap > 256 || text.windows(4).any(|w| w == b"7777") => {
                    return Ok(Next::Damaged);
                }
                _ => self.start += gap,
            }
        }
        let ahead = self.peek(HEADER_BYTES)?;
        let length = match Indicator::parse(ahead) {
            Some(found) if (16..=MAX_MESSAGE_BYTES).contains(&found.total_length) => {
                found.total_length as usize
            }
            None if ahead.len() < 16 => return Ok(Next::CutShort),
            _ => return Ok(Next::Damaged),
        };
        if self.peek(length)?.len() < length {
            return Ok(Next::CutShort);
        }
        let message = &self.buffer[self.start..self.start + length];
        self.start += length;
        Ok(if message.ends_with(b"7777") {
            Next::Message(message)
        } else {
            Next::Damaged
        })
    }

    /// The next `length` bytes, or fewer at the end of the stream.
    fn peek(&mut self, length: usize) -> io::Result<&[u8]> {
        if self.end - self.start < length {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            self.buffer.resize(self.buffer.len().max(length), 0);
            while self.end < length {
                match self.source.read(&mut self.buffer[self.end..]) {
                    Ok(0) => break,
                    Ok(count) => self.end += count,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(&self.buffer[self.start..self.end.min(self.start + length)])
    }
}
