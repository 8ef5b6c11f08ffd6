//! `rytov completions`, `man` and `schemas`: reference material, generated from the code.

use std::path::PathBuf;

use clap::CommandFactory;

use super::{Arguments, say};
use crate::error::{Error, Result};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  rytov completions bash > ~/.local/share/bash-completion/completions/rytov"
)]
pub(super) struct CompletionsArgs {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  rytov man | man -l -\n  rytov man --out ~/.local/share/man/man1"
)]
pub(super) struct ManArgs {
    /// Write a page for each subcommand too, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub(super) struct SchemasArgs {
    /// The folder to write into
    #[arg(value_name = "DIR", default_value = "schemas")]
    folder: PathBuf,
}

pub(super) fn schemas(args: &SchemasArgs) -> Result<()> {
    std::fs::create_dir_all(&args.folder).map_err(|error| Error::io(&args.folder, error))?;
    for (name, text) in crate::pipeline::schemas::generate() {
        let path = args.folder.join(name);
        std::fs::write(&path, text).map_err(|error| Error::io(&path, error))?;
    }
    say(format_args!("schemas: {}", args.folder.display()));
    Ok(())
}

pub(super) fn completions(args: &CompletionsArgs) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Arguments::command(), "rytov", &mut script);
    say(String::from_utf8_lossy(&script).trim_end());
    Ok(())
}

pub(super) fn man(args: &ManArgs) -> Result<()> {
    let Some(folder) = &args.out else {
        let mut page = Vec::new();
        clap_mangen::Man::new(Arguments::command())
            .render(&mut page)
            .map_err(|error| Error::io("rytov.1", error))?;
        say(String::from_utf8_lossy(&page).trim_end());
        return Ok(());
    };
    let write = || {
        std::fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(Arguments::command(), folder))
    };
    write().map_err(|error| Error::io(folder, error))?;
    say(format_args!("man pages: {}", folder.display()));
    Ok(())
}
