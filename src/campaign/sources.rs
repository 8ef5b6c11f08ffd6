//! Finds the input files that a section's `files` patterns name.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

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
                let name = path.strip_prefix(folder).unwrap_or(&path).to_string_lossy();
                let name = name.replace(std::path::MAIN_SEPARATOR, "/");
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
    let escaped = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    // Hidden files are editors' and file managers' side files, never logs.
    let options = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let entries = glob::glob_with(&escaped.to_string_lossy(), options).map_err(|error| {
        Error::settings(format!("{pattern:?} is not a valid pattern: {}", error.msg))
    })?;
    let mut found = Vec::new();
    for entry in entries {
        let path = entry.map_err(|error| Error::io(PathBuf::from(error.path()), error.into()))?;
        if !path.is_dir() {
            found.push(path);
        }
    }
    if found.is_empty() {
        return Err(
            Error::settings(format!("no file matches {pattern:?}")).with_help(format!(
                "paths are relative to the campaign file, so this one means {}",
                literal.display()
            )),
        );
    }
    Ok(found)
}
