//! Finds the input files that a section's `files` patterns name.

mod walk;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

use self::walk::matching_files;
use crate::error::{Error, Result};

/// One input file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct SourceFile {
    /// As the campaign file would write it. Outputs use this, so that they do not depend on
    /// where the campaign lies.
    pub name: String,
    /// Where to open it, and what a message calls it.
    #[serde(skip)]
    pub path: PathBuf,
}

/// Expands paths and globs that are relative to `folder`, in order, naming each file once.
pub(crate) fn find_files(folder: &Path, patterns: &[String]) -> Result<Vec<SourceFile>> {
    if patterns.is_empty() {
        return Err(Error::settings("files is empty")
            .with_help("name a file or a pattern such as \"logs/*.csv\""));
    }
    let mut seen = BTreeSet::new();
    let mut files = Vec::new();
    for pattern in patterns {
        for path in matches(folder, pattern)? {
            if seen.insert(path.canonicalize().map_err(|e| Error::io(&path, e))?) {
                let name = spelled(path.strip_prefix(folder).unwrap_or(&path));
                files.push(SourceFile { name, path });
            }
        }
    }
    Ok(files)
}

fn matches(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    // A file's own name may hold brackets, so the literal reading comes first.
    let literal = folder.join(pattern);
    if literal.is_file() {
        return Ok(vec![literal]);
    }
    if literal.is_dir() {
        let inside = format!("{}/*.csv", pattern.trim_end_matches('/'));
        return Err(Error::settings(format!("{pattern:?} is a folder"))
            .with_help(format!("name the files in it, as in files = [{inside:?}]")));
    }
    let found = matching_files(folder, pattern)?;
    if found.is_empty() {
        return Err(Error::settings(format!("no file matches {pattern:?}"))
            .with_help(why_no_match(folder, pattern)));
    }
    Ok(found)
}

fn why_no_match(folder: &Path, pattern: &str) -> String {
    if pattern.contains('\\') && !cfg!(windows) {
        let mended = pattern.replace('\\', "/");
        return format!("a back-slash separates folders only on Windows: write {mended:?}");
    }
    let meant = format!(
        "paths are relative to the campaign file, so this one means {}",
        folder.join(pattern).display()
    );
    if pattern.contains('[') {
        let mended = pattern.replace('[', "[[]");
        return format!(
            "brackets match any one of the letters in them; for a bracket in a name, write {mended:?}. Also, {meant}"
        );
    }
    meant
}

/// With forward slashes. A byte that is not UTF-8 becomes `%E9`, which keeps such names apart.
fn spelled(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += chunk.valid();
        name.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    name.replace(std::path::MAIN_SEPARATOR, "/")
}
