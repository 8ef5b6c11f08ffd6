//! Zip archives of logs. Members are unpacked one at a time into a temporary folder.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use bzip2::read::BzDecoder;
use tempfile::TempDir;
use zip::CompressionMethod;
use zip::result::ZipError;

use super::contain::damaged;
use super::container::{self, Unpacked, no_room, spool};
use super::limits::{self, MAX_MEMBERS};
use crate::error::{Error, Result};

pub(super) type Zip = zip::ZipArchive<BufReader<File>>;

/// What a zip file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Contents {
    Xlsx,
    Ods,
    Files,
}

pub(crate) struct Archive {
    zip: Zip,
    /// The name and index of each file, in order of name.
    members: Vec<(String, usize)>,
}

/// One file of an archive, on disk until this is dropped.
pub(crate) struct Member {
    /// Ends in the member's own name, which may hold its date.
    pub(crate) path: PathBuf,
    _folder: TempDir,
}

/// Opens a zip file whose members declare no more than `limit_bytes` in all.
pub(super) fn open_zip(file: File, limit_bytes: u64) -> Result<(Zip, Contents)> {
    let mut zip =
        Zip::new(BufReader::new(file)).map_err(|error| damaged("zip, xlsx or ods", error))?;
    if zip.len() > MAX_MEMBERS {
        return Err(limits::too_many_members(zip.len()));
    }
    let mut declared_bytes = 0_u64;
    for index in 0..zip.len() {
        let size = zip.by_index_raw(index).map_err(broken)?.size();
        declared_bytes = declared_bytes.saturating_add(size);
    }
    if declared_bytes > limit_bytes {
        return Err(limits::unpacks_too_far(limit_bytes));
    }
    let has = |name| zip.index_for_name(name).is_some();
    let contents = if has("[Content_Types].xml") {
        Contents::Xlsx
    } else if has("mimetype") && has("content.xml") {
        Contents::Ods
    } else {
        Contents::Files
    };
    Ok((zip, contents))
}

/// Whether a name is that of a file which an editor or a file manager leaves beside the user's.
pub(crate) fn is_side_file(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || ["Thumbs.db", "desktop.ini", "__MACOSX"].contains(&name)
}

impl Archive {
    /// `None` unless the file is a zip archive of other files.
    pub(crate) fn open(path: &Path) -> Result<Option<Self>> {
        let Some(file) = container::open_zip(path)? else {
            return Ok(None);
        };
        let packed_bytes = file.metadata().map_err(|e| Error::io(path, e))?.len();
        let (zip, Contents::Files) = open_zip(file, limits::max_unpacked_bytes(packed_bytes))?
        else {
            return Ok(None);
        };
        let mut members = Vec::new();
        for (index, name) in zip.file_names().enumerate() {
            let name = name.map_err(broken)?.replace('\\', "/");
            let mut parts = name.split('/').filter(|part| ![".", ".."].contains(part));
            if !name.ends_with('/') && !parts.any(is_side_file) {
                members.push((name, index));
            }
        }
        members.sort();
        Ok(Some(Self { zip, members }))
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.members.iter().map(|(name, _)| name.clone()).collect()
    }

    /// Unpacks the member at `place` among the [`Self::names`].
    pub(crate) fn unpack(&mut self, place: usize) -> Result<Member> {
        let (name, index) = &self.members[place];
        let folder = tempfile::tempdir().map_err(no_room)?;
        let path = folder.path().join(harmless(name));
        let mut copy = File::create_new(&path).map_err(no_room)?;
        let entry = self.zip.by_index_raw(*index).map_err(broken)?;
        let (method, is_encrypted, declared_bytes) =
            (entry.compression(), entry.encrypted(), entry.size());
        drop(entry);
        let decoder: Box<dyn Read> = match method {
            CompressionMethod::STORE | CompressionMethod::DEFLATE if !is_encrypted => {
                Box::new(self.zip.by_index(*index).map_err(broken)?)
            }
            CompressionMethod::BZIP2 if !is_encrypted => Box::new(BzDecoder::new(
                self.zip.by_index_raw(*index).map_err(broken)?,
            )),
            _ => {
                return Err(Error::data(
                    "it has a password, or is packed by a method that is not read",
                )
                .with_help("unpack the archive, or make it again with deflate and no password"));
            }
        };
        // The sizes were summed as declared, so none may be exceeded.
        spool(
            &mut Unpacked::new("zip", decoder, declared_bytes),
            &mut copy,
        )?;
        Ok(Member {
            path,
            _folder: folder,
        })
    }
}

/// The last part of a member's name, which can lead nowhere else and is no device on Windows.
fn harmless(name: &str) -> String {
    const MAX_CHARS: usize = 200;
    let own_name = name.rsplit('/').next().unwrap_or(name);
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || " .-+".contains(letter);
    let letters = own_name.chars().take(MAX_CHARS);
    let plain: String = letters
        .map(|letter| if is_plain(letter) { letter } else { '_' })
        .collect();
    format!("_{plain}")
}

fn broken(error: ZipError) -> Error {
    damaged("zip", error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_leave_the_folder() {
        assert_eq!(
            harmless("../../etc/dimm 2023-11-25.csv"),
            "_dimm 2023-11-25.csv"
        );
        assert_eq!(harmless("a/.."), "_..");
        assert_eq!(harmless("C:con"), "_C_con");
    }
}
