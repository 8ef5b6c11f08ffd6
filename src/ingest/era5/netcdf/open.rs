//! Opens a NetCDF file for reading in small pieces, and finds out whether it is all there.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use netcdf_reader::{
    BlockCacheStorage, FileStorage, NcFile, NcMetadataMode, NcOpenOptions, NcVariable,
    RangeRequestStorage, Storage,
};

use super::{DOWNLOAD_AGAIN, contents};
use crate::error::{Error, Result};
use crate::ingest::era5::variable::Variable;

/// An uncompressed variable is read a few bytes at a time; blocks save most of the system calls.
const BLOCK_BYTES: usize = 8 << 10;
const CACHED_BLOCKS: usize = 256;
const MAX_HEADER_BYTES: usize = 1 << 20;
const MAX_READ_BYTES: usize = 1 << 30;

pub(super) fn whole(path: &Path) -> Result<NcFile> {
    let mut start = Vec::new();
    let length = File::open(path)
        .and_then(|file| {
            (&file).take(64).read_to_end(&mut start)?;
            Ok(file.metadata()?.len())
        })
        .map_err(|e| Error::io(path, e))?;
    let declared = hdf5_length(&start);
    if let Some(needed) = declared.filter(|&needed| needed > length) {
        // Opened at its full length and leniently, to list what is left of it.
        let file = open(path, needed, NcMetadataMode::Lossy).ok();
        return Err(cut_short(path, file, length, needed));
    }
    // Strictly, since a variable that is skipped for its damage would silently go missing.
    let file = open(path, length, NcMetadataMode::Strict).or_else(|cause| {
        let longer = open(path, u64::MAX >> 8, NcMetadataMode::Strict).ok();
        longer
            .filter(|file| classic_length(file) > Some(length))
            .ok_or(cause)
    });
    let file = file.map_err(|cause| {
        Error::data(format!(
            "the NetCDF header is cut short or damaged ({cause}); the file has {length} bytes"
        ))
        .with_help(DOWNLOAD_AGAIN)
    })?;
    match classic_length(&file).filter(|&needed| needed > length) {
        Some(needed) => Err(cut_short(path, Some(file), length, needed)),
        None => Ok(file),
    }
}

fn cut_short(path: &Path, file: Option<NcFile>, length: u64, needed: u64) -> Error {
    let mut left = file.map(|file| contents(&file, path)).unwrap_or_default();
    if left.names.is_empty() {
        // NetCDF 4 may keep its list of variables at the end, and their descriptions at the start.
        let mut start = Vec::new();
        let read = |file: File| file.take(MAX_HEADER_BYTES as u64).read_to_end(&mut start);
        if File::open(path).and_then(read).is_ok() {
            left.names
                .extend(Variable::mentioned_in(&start).map(String::from));
        }
    }
    Error::data(format!(
        "the file is cut short, at {length} of {needed} bytes; what is left describes {left}"
    ))
    .with_help(DOWNLOAD_AGAIN)
}

/// Reads go through the file, not a memory map, whose pages would count against the process.
fn open(path: &Path, length: u64, metadata_mode: NcMetadataMode) -> netcdf_reader::Result<NcFile> {
    let direct = Arc::new(FileStorage::open(path)?);
    let blocks = BlockCacheStorage::new(direct.clone(), BLOCK_BYTES, CACHED_BLOCKS);
    let storage = RangeRequestStorage::new(length, move |offset, bytes| {
        // A header is fetched with room to spare, which a short file does not have.
        if offset == 0 && bytes <= MAX_HEADER_BYTES && bytes as u64 > direct.len() {
            let mut header = direct.read_range(0, direct.len() as usize)?.to_vec();
            header.resize(bytes, 0);
            return Ok(header);
        }
        let source: &dyn Storage = if bytes < BLOCK_BYTES {
            &blocks
        } else {
            &*direct
        };
        source.read_range(offset, bytes).map(|read| read.to_vec())
    });
    let mut options = NcOpenOptions {
        // Each chunk is needed once.
        chunk_cache_bytes: 0,
        metadata_mode,
        max_chunk_bytes: MAX_READ_BYTES,
        max_read_bytes: MAX_READ_BYTES,
        ..NcOpenOptions::default()
    };
    super::filters::replace(&mut options);
    NcFile::from_storage_with_options(Arc::new(storage), options)
}

/// The end-of-file address in an HDF5 superblock with 8-byte offsets.
fn hdf5_length(start: &[u8]) -> Option<u64> {
    let at = match (start.strip_prefix(b"\x89HDF\r\n\x1a\n")?, start.get(13)) {
        ([0, ..], Some(8)) => 40,
        ([1, ..], Some(8)) => 44,
        ([2 | 3, 8, ..], _) => 28,
        _ => return None,
    };
    Some(u64::from_le_bytes(*start.get(at..)?.first_chunk()?))
}

/// Where the last value of a NetCDF 3 file ends.
fn classic_length(file: &NcFile) -> Option<u64> {
    let records = file.as_classic()?.numrecs();
    let variables = file.variables().ok()?;
    let slab = |variable: &NcVariable| {
        let sizes = variable
            .dimensions
            .iter()
            .skip(usize::from(variable.is_record_var));
        let item = variable.dtype.size().unwrap_or(0) as u64;
        sizes.fold(item, |bytes, dimension| {
            bytes.saturating_mul(dimension.size)
        })
    };
    let slabs: Vec<u64> = variables
        .iter()
        .filter(|v| v.is_record_var)
        .map(slab)
        .collect();
    // Records are padded to four bytes, unless they hold a single variable.
    let record = match slabs[..] {
        [only] => only,
        _ => (slabs.iter()).fold(0, |sum: u64, b| {
            sum.saturating_add(b.saturating_add(3) & !3)
        }),
    };
    let end = |variable: &NcVariable| {
        let last = match (variable.is_record_var, records) {
            (true, 0) => return 0,
            (true, _) => record.saturating_mul(records - 1),
            (false, _) => 0,
        };
        (variable.data_offset.saturating_add(last)).saturating_add(slab(variable))
    };
    variables.iter().map(end).max()
}
