//! The link sections of the example campaigns.

use std::path::Path;

use crate::error::Result;

/// Appended to the London campaign file.
pub(super) const LONDON_SECTIONS: &str = "";
/// Appended to the Barcelona campaign file.
pub(super) const BARCELONA_SECTIONS: &str = "";

/// Writes the examples that have only links, each in its own folder under `root`.
pub(super) fn write(_root: &Path) -> Result<()> {
    Ok(())
}
