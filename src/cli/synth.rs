//! `rytov synth`.

use std::path::{Path, PathBuf};

use super::say;
use crate::error::{Error, Result};
use crate::synth;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The folder to write into; each example gets a folder of its own there
    #[arg(value_name = "DIR", default_value = "data")]
    folder: PathBuf,
    /// The same seed gives the same files
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Replace files of the same names that differ
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    wave: synth::wave::Options,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let folder = &args.folder;
    // Made aside first, so that a campaign that the user has edited is not lost half-way.
    std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, error))?;
    let draft = tempfile::Builder::new()
        .prefix(".rytov-")
        .tempdir_in(folder)
        .map_err(|error| Error::io(folder, error))?;
    synth::write_examples(draft.path(), args.seed, &args.wave)?;
    let names = files_under(draft.path()).map_err(|error| Error::io(draft.path(), error))?;
    let moves: Vec<(PathBuf, PathBuf)> = names
        .iter()
        .map(|name| (folder.join(name), draft.path().join(name)))
        .collect();
    let differs = |(target, source): &&(PathBuf, PathBuf)| {
        target.exists() && std::fs::read(target).ok() != std::fs::read(source).ok()
    };
    if let Some((target, _)) = moves.iter().find(differs).filter(|_| !args.force) {
        return Err(Error::data("this file exists and differs from the example")
            .in_file(target)
            .with_help("choose another folder, or add --force to replace it"));
    }
    for (target, source) in &moves {
        let parent = target.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent)
            .and_then(|()| std::fs::rename(source, target))
            .map_err(|error| Error::io(target, error))?;
        if target
            .extension()
            .is_some_and(|extension| extension == "toml")
        {
            say(format_args!("synthetic example: {}", target.display()));
        }
    }
    Ok(())
}

/// Every file below a folder, relative to it and in order.
fn files_under(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut names = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let name = PathBuf::from(entry?.file_name());
        if folder.join(&name).is_dir() {
            names.extend(
                files_under(&folder.join(&name))?
                    .iter()
                    .map(|inner| name.join(inner)),
            );
        } else {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}
