//! Zip and gzip downloads. Members are unpacked one at a time into the run's scratch folder,
//! under a name of our own, so a member's name never becomes a path.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::extract::Extract;
use super::{DOWNLOAD_AGAIN, Format, Reading};
use crate::error::{Error, Result};
use crate::text::limits::max_unpacked_bytes;

/// The most that any archive may unpack to, however large it is itself.
const MAX_UNPACKED_BYTES: u64 = 64 << 30;
const MAX_MEMBERS: usize = 10_000;

pub(super) fn read_zip(path: &Path, reading: Reading) -> Result<Extract> {
    let file = File::open(path).map_err(|e| Error::io(path, e))?;
    let limit = unpacked_limit(path)?;
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(|cause| {
        let begins = first_member(path).map(|name| format!("; it begins with {name}"));
        damaged(format_args!("{cause}{}", begins.unwrap_or_default()))
    })?;
    let declared = archive.decompressed_size().unwrap_or(0);
    if archive.len() > MAX_MEMBERS || declared > u128::from(limit) {
        return Err(too_large(limit));
    }
    let mut whole = Extract::default();
    let mut allowance = limit;
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).map_err(damaged)?;
        let name = member.name().map_err(damaged)?.into_owned();
        if member.is_dir() || name.starts_with("__MACOSX/") {
            continue;
        }
        let size = member.size();
        allowance = allowance
            .checked_sub(size)
            .ok_or_else(|| too_large(limit))?;
        let unpacked = unpack(&mut member, size, reading.scratch)?
            .ok_or_else(|| damaged("a member is longer than its entry says"))?;
        let format = Format::of(unpacked.path())?;
        let is_data = match format {
            Format::NetCdf | Format::Grib => true,
            Format::Text => super::csv::looks_like_one(unpacked.path()),
            Format::Zip | Format::Gzip | Format::Empty => false,
        };
        if is_data {
            let shown = format!("{}, member {name}", reading.shown.display());
            let reading = Reading {
                shown: Path::new(&shown),
                ..reading
            };
            whole.absorb(format.read(unpacked.path(), reading)?);
        } else {
            whole.contents.names.insert(name.clone());
            match format {
                Format::Zip | Format::Gzip => {
                    (whole.left.unusable).insert(format!("{name} (an archive within an archive)"))
                }
                _ => whole.left.unused.insert(name),
            };
        }
    }
    whole.format = format!("zip of {}", whole.format);
    Ok(whole)
}

pub(super) fn read_gzip(path: &Path, reading: Reading) -> Result<Extract> {
    let file = File::open(path).map_err(|e| Error::io(path, e))?;
    let mut stream = flate2::read::MultiGzDecoder::new(file);
    let limit = unpacked_limit(path)?;
    let unpacked = unpack(&mut stream, limit, reading.scratch)?.ok_or_else(|| too_large(limit))?;
    match Format::of(unpacked.path())? {
        Format::Gzip | Format::Zip => {
            Err(Error::data("the file is an archive within an archive").with_help("unpack it once"))
        }
        format => format.read(unpacked.path(), reading),
    }
}

fn unpacked_limit(path: &Path) -> Result<u64> {
    let packed_bytes = path.metadata().map_err(|e| Error::io(path, e))?.len();
    Ok(max_unpacked_bytes(packed_bytes).min(MAX_UNPACKED_BYTES))
}

/// None if there are more than `limit` bytes.
fn unpack(source: &mut impl Read, limit: u64, scratch: &Path) -> Result<Option<NamedTempFile>> {
    let mut file = NamedTempFile::new_in(scratch).map_err(|e| Error::io(scratch, e))?;
    let mut buffer = vec![0; 1 << 18];
    let mut total = 0;
    // Not `io::copy`: a full disk and a damaged archive need different messages.
    loop {
        let length = source.read(&mut buffer).map_err(damaged)?;
        total += length as u64;
        if length == 0 || total > limit {
            return Ok((total <= limit).then_some(file));
        }
        file.write_all(&buffer[..length])
            .map_err(|e| Error::io(scratch, e))?;
    }
}

/// A zip that is cut short has lost its index, but its first header still names a member.
fn first_member(path: &Path) -> Option<String> {
    let mut start = Vec::new();
    File::open(path)
        .ok()?
        .take(512)
        .read_to_end(&mut start)
        .ok()?;
    let length = u16::from_le_bytes([*start.get(26)?, *start.get(27)?]);
    let name = start.get(30..30 + usize::from(length))?;
    Some(format!("{:?}", String::from_utf8_lossy(name)))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::data(format!("the archive is cut short or damaged ({cause})")).with_help(DOWNLOAD_AGAIN)
}

fn too_large(limit_bytes: u64) -> Error {
    Error::data(format!(
        "the archive unpacks to more than its limit of {} MiB or {MAX_MEMBERS} members",
        limit_bytes >> 20
    ))
    .with_help("if it is sound, unpack it yourself and list the files in [era5]")
}
