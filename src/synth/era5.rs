//! A synthetic ERA5 extract for the Barcelona example.

use std::path::Path;

use crate::error::Result;

/// Appended to the Barcelona campaign file.
pub(super) const BARCELONA_SECTIONS: &str = "";

/// Writes the extract into the Barcelona example's folder.
pub(super) fn write(_folder: &Path, _seed: u64) -> Result<()> {
    Ok(())
}
