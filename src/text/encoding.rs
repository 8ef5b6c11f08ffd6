//! Turns UTF-16 and legacy code pages into UTF-8.

use std::io::{self, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::container::Bytes;
use crate::error::{Error, Result};

const UTF16_CHUNK_BYTES: u64 = 1 << 16;
const DETECTOR_SAMPLE_BYTES: usize = 1 << 14;

/// The whole file without its byte-order mark, in an encoding that agrees with ASCII.
pub(super) fn without_utf16(mut head: Vec<u8>, rest: Bytes) -> Result<Bytes> {
    if head.starts_with(b"\xFF\xFE\0\0") || head.starts_with(b"\0\0\xFE\xFF") {
        return Err(Error::data("the text is encoded as UTF-32").with_help("save it as UTF-8"));
    }
    let (encoding, mark_bytes) = Encoding::for_bom(&head).unwrap_or_else(|| (unmarked(&head), 0));
    head.drain(..mark_bytes);
    if encoding == UTF_8 && is_binary(&head) {
        return Err(
            Error::data("the file holds binary data, not text").with_help(
                "tables are read from text, JSON Lines, workbooks, Parquet, FITS and NetCDF",
            ),
        );
    }
    let bytes: Bytes = Box::new(Cursor::new(head).chain(rest));
    if encoding == UTF_8 {
        return Ok(bytes);
    }
    let decoder = Some(encoding.new_decoder_without_bom_handling());
    Ok(Box::new(Utf16 {
        bytes,
        decoder,
        decoded: Cursor::default(),
    }))
}

/// UTF-16 without a mark shows itself by a zero in every other byte.
fn unmarked(head: &[u8]) -> &'static Encoding {
    let mostly = |wanted: fn(&[u8]) -> bool| {
        head.chunks_exact(2).filter(|pair| wanted(pair)).count() * 4 > head.len()
    };
    if mostly(|pair| pair[0] != 0 && pair[1] == 0) {
        UTF_16LE
    } else if mostly(|pair| pair[0] == 0 && pair[1] != 0) {
        UTF_16BE
    } else {
        UTF_8
    }
}

fn is_binary(head: &[u8]) -> bool {
    let controls = head
        .iter()
        .filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31))
        .count();
    controls * 25 > head.len()
}

/// Decodes whole lines. Those that are not UTF-8 are taken to be in one legacy code page.
///
/// Numbers, dates and separators are ASCII in every such code page, so the choice can change only
/// the spelling of names.
pub(super) fn decode(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let lines = || error.as_bytes().split_inclusive(|&byte| byte == b'\n');
        let code_page = code_page(lines().filter(|line| str::from_utf8(line).is_err()));
        let mut text = String::with_capacity(error.as_bytes().len());
        for line in lines() {
            if code_page == WINDOWS_1252 || str::from_utf8(line).is_ok() {
                // This also mends a stray byte in a line that is otherwise UTF-8.
                for chunk in line.utf8_chunks() {
                    text.push_str(chunk.valid());
                    text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                }
            } else {
                text.push_str(&code_page.decode_without_bom_handling(line).0);
            }
        }
        text
    })
}

fn code_page<'a>(lines: impl Iterator<Item = &'a [u8]>) -> &'static Encoding {
    let sample: Vec<u8> = lines
        .flatten()
        .copied()
        .take(DETECTOR_SAMPLE_BYTES)
        .collect();
    // Lone high bytes are accents, ° and µ: too little for the detector, and nearly always western.
    if !sample
        .utf8_chunks()
        .skip(1)
        .any(|chunk| chunk.valid().is_empty())
    {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

struct Utf16 {
    bytes: Bytes,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<String>,
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.decoded.read(buffer)?;
            let Some(decoder) = self
                .decoder
                .as_mut()
                .filter(|_| count == 0 && !buffer.is_empty())
            else {
                return Ok(count);
            };
            let mut chunk = Vec::new();
            let last = self
                .bytes
                .by_ref()
                .take(UTF16_CHUNK_BYTES)
                .read_to_end(&mut chunk)?
                == 0;
            // Two bytes of UTF-16 give at most three of UTF-8, so the whole chunk is taken.
            let mut text = String::with_capacity(chunk.len() * 2 + 16);
            let _ = decoder.decode_to_string(&chunk, &mut text, last);
            self.decoded = Cursor::new(text);
            if last {
                self.decoder = None;
            }
        }
    }
}
