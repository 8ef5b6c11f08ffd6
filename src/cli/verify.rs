//! `rytov verify`.

use std::path::PathBuf;

use super::say;
use crate::error::{Error, Result};
use crate::pipeline::RunOptions;
use crate::pipeline::verify::verify;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The output folder of a run
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The campaign file, if it has moved away from the folder since the run
    #[arg(long, value_name = "CAMPAIGN.toml")]
    campaign: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let observer = RunOptions::default().show_progress().observer;
    let verdict = verify(&args.folder, args.campaign.as_deref(), &observer)?;
    if verdict.faults.is_empty() {
        say(format_args!(
            "{} inputs and {} outputs match the manifest",
            verdict.inputs, verdict.outputs
        ));
        return Ok(());
    }
    Err(Error::data(format!(
        "the folder does not match its manifest:\n  {}",
        verdict.faults.join("\n  ")
    ))
    .in_file(&args.folder)
    .with_help("run the campaign again; if the campaign file has moved, name it with --campaign"))
}
