//! Moves a finished run's files into place, in a way that the next command can complete.
//!
//! Nothing outside the private folder changes until every new file and the journal are written.
//! Then come only renames, which need no space and can be repeated.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::FORMAT_VERSION;
use super::manifest::stays_inside;
use super::task::create_parent;
use crate::error::{Error, Result};

/// The output folder, and rytov's private files in it.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub root: PathBuf,
    /// New files, until they are published.
    pub staging: PathBuf,
}

pub(super) const PRIVATE_FOLDER: &str = ".rytov";

impl Layout {
    pub(super) fn new(root: &Path) -> Self {
        Self {
            root: root.to_owned(),
            staging: root.join(PRIVATE_FOLDER).join("staging"),
        }
    }

    pub(super) fn private(&self, name: &str) -> PathBuf {
        self.root.join(PRIVATE_FOLDER).join(name)
    }

    /// Deletes the work files of a run that has ended, well or badly.
    pub(super) fn clear_work_files(&self) -> Result<()> {
        for folder in ["staging", "scratch", "previous"].map(|name| self.private(name)) {
            ignore_missing(fs::remove_dir_all(&folder))
                .map_err(|error| Error::io(&folder, error))?;
        }
        Ok(())
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Journal {
    format_version: u32,
    publish: Vec<String>,
    remove: Vec<String>,
}

impl Journal {
    /// `publish` names staged files, in the order in which they should appear.
    pub(super) fn new(publish: Vec<String>, remove: Vec<String>) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            publish,
            remove,
        }
    }

    /// Does all that needs space or time, and then commits to the change.
    pub(super) fn prepare(&self, layout: &Layout) -> Result<()> {
        let previous = layout.private("previous");
        for name in self.publish.iter().chain(&self.remove) {
            let (target, kept) = (layout.root.join(name), previous.join(name));
            if target.exists() {
                // A second link keeps the old file whole until the end, and spares its rename the
                // time of freeing it. Not every file system has links.
                create_parent(&kept)?;
                let _ = fs::hard_link(&target, &kept);
            }
        }
        for name in &self.publish {
            let (staged, target) = (layout.staging.join(name), layout.root.join(name));
            create_parent(&target)?;
            if target.exists() {
                // A power cut must not swap a good file for an empty one.
                sync(&staged)?;
            }
        }
        let (draft, path) = (
            layout.private("journal.draft"),
            layout.private("journal.json"),
        );
        let text = serde_json::to_vec(self).map_err(io::Error::other);
        text.and_then(|text| fs::write(&draft, text))
            .map_err(|error| Error::io(&draft, error))?;
        sync(&draft)?;
        fs::rename(&draft, &path).map_err(|error| Error::io(&path, error))
    }

    pub(super) fn is_pending(layout: &Layout) -> bool {
        layout.private("journal.json").exists()
    }

    /// Carries out the prepared journal, if there is one.
    pub(super) fn complete(layout: &Layout) -> Result<()> {
        let path = layout.private("journal.json");
        if !path.exists() {
            return Ok(());
        }
        let bytes = fs::read(&path).map_err(|error| Error::io(&path, error))?;
        let journal = serde_json::from_slice::<Self>(&bytes)
            .ok()
            .filter(|journal| {
                journal
                    .publish
                    .iter()
                    .chain(&journal.remove)
                    .all(|name| stays_inside(name))
            })
            .ok_or_else(|| {
                Error::data("the journal is damaged")
                    .in_file(&path)
                    .with_help("delete it and run again")
            })?;
        // Removals come first: where case is ignored, a new name may be the same file as an old one.
        if journal
            .publish
            .first()
            .is_none_or(|first| layout.staging.join(first).exists())
        {
            for name in &journal.remove {
                let target = layout.root.join(name);
                ignore_missing(fs::remove_file(&target))
                    .map_err(|error| Error::io(&target, error))?;
            }
        }
        for name in &journal.publish {
            let target = layout.root.join(name);
            move_file(&layout.staging.join(name), &target)
                .map_err(|error| Error::io(&target, error))?;
        }
        for name in &journal.remove {
            // Fails, rightly, on a folder that still holds anything.
            let folders = Path::new(name)
                .ancestors()
                .skip(1)
                .filter(|folder| *folder != Path::new(""));
            folders.for_each(|folder| drop(fs::remove_dir(layout.root.join(folder))));
        }
        fs::remove_file(&path).map_err(|error| Error::io(&path, error))
    }
}

/// A folder such as `store` may be a link to another disk, which no rename reaches.
fn move_file(staged: &Path, target: &Path) -> io::Result<()> {
    match fs::rename(staged, target) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices && staged.exists() => {
            // Readers of a dataset pass over hidden files.
            let copy = target.with_file_name(".rytov-copy");
            let mut file = File::create(&copy)?;
            io::copy(&mut File::open(staged)?, &mut file)?;
            file.set_modified(staged.metadata()?.modified()?)?;
            file.sync_data()?;
            fs::rename(copy, target)?;
            fs::remove_file(staged)
        }
        Err(_) if !staged.exists() => Ok(()),
        outcome => outcome,
    }
}

pub(super) fn sync(path: &Path) -> Result<()> {
    File::options()
        .write(true)
        .open(path)
        .and_then(|file| file.sync_data())
        .map_err(|error| Error::io(path, error))
}

fn ignore_missing(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| {
        if error.kind() == io::ErrorKind::NotFound {
            Ok(())
        } else {
            Err(error)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_publication_stopped_after_any_rename_is_completed() {
        let names = ["a.csv", "figures/b.svg", "manifest.json"].map(String::from);
        for renamed in 0..=names.len() {
            let folder = tempfile::tempdir().unwrap();
            let layout = Layout::new(folder.path());
            let write = |path: PathBuf, text| {
                create_parent(&path)
                    .map(|()| fs::write(path, text).unwrap())
                    .unwrap()
            };
            for name in &names {
                write(layout.root.join(name), "old");
                write(layout.staging.join(name), "new");
            }
            write(layout.root.join("stale/c.svg"), "old");
            Journal::new(names.to_vec(), vec!["stale/c.svg".into()])
                .prepare(&layout)
                .unwrap();
            for name in &names[..renamed] {
                let _ = fs::remove_file(layout.root.join("stale/c.svg"));
                fs::rename(layout.staging.join(name), layout.root.join(name)).unwrap();
                assert_eq!(
                    fs::read_to_string(layout.private("previous").join(name)).unwrap(),
                    "old"
                );
            }

            Journal::complete(&layout).unwrap();

            assert!(
                names
                    .iter()
                    .all(|name| fs::read_to_string(layout.root.join(name)).unwrap() == "new")
            );
            assert!(!layout.root.join("stale").exists() && !Journal::is_pending(&layout));
        }
    }
}
