//! Tells what a file is from its first bytes, whatever its name says, and unpacks gzip and bzip2.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;

use super::contain::damaged;
use super::{encoding, limits};
use crate::error::{Error, Result};

pub(super) type Bytes = Box<dyn Read + Send>;

const HEAD_BYTES: u64 = 512;

const FOREIGN: &[(&[u8], &str, &str)] = &[
    (
        b"\xD0\xCF\x11\xE0",
        "an old (.xls) or password-protected workbook",
        "save it as xlsx or CSV",
    ),
    (
        b"\xFD7zXZ",
        "compressed with xz",
        "unpack it, or compress it with gzip",
    ),
    (
        b"\x28\xB5\x2F\xFD",
        "compressed with zstd",
        "unpack it, or compress it with gzip",
    ),
    (
        b"SIMPLE  =",
        "a FITS file",
        "for raw frames set format = \"shimm-frames\"",
    ),
    (
        b"\x89HDF",
        "an HDF5 or NetCDF file",
        "list ERA5 files under [era5]",
    ),
    (b"CDF\x01", "a NetCDF file", "list ERA5 files under [era5]"),
    (b"CDF\x02", "a NetCDF file", "list ERA5 files under [era5]"),
    (b"GRIB", "a GRIB file", "list ERA5 files under [era5]"),
    (b"%PDF", "a PDF document", "export the table as CSV"),
    (
        b"version https://git-lfs",
        "a Git LFS pointer",
        "fetch the data with `git lfs pull`",
    ),
];

pub(super) enum Container {
    /// Text in UTF-8 or a code page, with no byte-order mark.
    Text(Bytes),
    Workbook(File),
    Parquet(File),
}

pub(super) fn open(path: &Path) -> Result<Container> {
    let failed = |error| read_error(path, error);
    let mut file = File::open(path).map_err(failed)?;
    let mut head = read_head(&mut file).map_err(failed)?;
    if head.starts_with(b"PK\x03\x04") {
        return Ok(Container::Workbook(file));
    }
    if head.starts_with(b"PAR1") && !head.get(4).is_some_and(u8::is_ascii_graphic) {
        return Ok(Container::Parquet(file));
    }
    let is_gzip = head.starts_with(b"\x1F\x8B");
    let rest: Bytes = if is_gzip || matches!(head[..], [b'B', b'Z', b'h', b'1'..=b'9', ..]) {
        let limit_bytes = limits::max_unpacked_bytes(file.metadata().map_err(failed)?.len());
        let packed = Cursor::new(head).chain(file);
        let (kind, decoder): (_, Bytes) = if is_gzip {
            ("gzip", Box::new(MultiGzDecoder::new(packed)))
        } else {
            ("bzip2", Box::new(MultiBzDecoder::new(packed)))
        };
        let mut unpacked = Unpacked {
            kind,
            decoder,
            unpacked_bytes: 0,
            limit_bytes,
        };
        head = read_head(&mut unpacked).map_err(failed)?;
        Box::new(unpacked)
    } else {
        Box::new(file)
    };
    if let Some((_, what, help)) = FOREIGN.iter().find(|(magic, ..)| head.starts_with(magic)) {
        return Err(Error::data(format!("the file is {what}, not a table")).with_help(*help));
    }
    if head.get(257..262) == Some(b"ustar") {
        return Err(Error::data("the file is a tar archive").with_help("unpack it first"));
    }
    encoding::without_utf16(head, rest).map(Container::Text)
}

/// Recovers the error that a reader of this module wrapped for [`Read`].
pub(super) fn read_error(path: &Path, error: io::Error) -> Error {
    error
        .downcast::<Error>()
        .unwrap_or_else(|error| Error::io(path, error))
        .in_file(path)
}

fn read_head(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_BYTES as usize);
    reader.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

struct Unpacked {
    kind: &'static str,
    decoder: Bytes,
    unpacked_bytes: u64,
    limit_bytes: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self
            .decoder
            .read(buffer)
            .map_err(|error| io::Error::other(damaged(self.kind, error)))?;
        self.unpacked_bytes += count as u64;
        if self.unpacked_bytes > self.limit_bytes {
            return Err(io::Error::other(limits::unpacks_too_far(self.limit_bytes)));
        }
        Ok(count)
    }
}
