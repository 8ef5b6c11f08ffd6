//! Generates the example campaigns. All of their data are synthetic.

mod era5;
mod link;
mod wave;

use std::path::Path;

use crate::error::{Error, Result};

/// Writes a file of an example, making its folder.
fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder)
        .and_then(|()| std::fs::write(path, contents))
        .map_err(|e| Error::io(path, e))
}
