//! Examples made by wave optics.

use std::path::Path;

use crate::error::Result;

/// Flags of `rytov synth`.
#[derive(Debug, Default, clap::Args)]
#[group(id = "wave")]
pub(crate) struct Options {}

/// Writes the examples, each in its own folder under `root`.
pub(super) fn write(_root: &Path, _seed: u64, _options: &Options) -> Result<()> {
    Ok(())
}
