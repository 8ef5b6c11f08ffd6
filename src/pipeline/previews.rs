//! Measures the first seconds of an instrument's raw frames, for the report to draw.

use std::collections::BTreeSet;

use super::Run;
use crate::campaign::Instrument;
use crate::campaign::instrument::Format;
use crate::error::Result;
use crate::ingest::shimm::{self, CubePreview};
use crate::store::{Inputs, StoredLog};

/// Empty unless the instrument's files are cubes of frames.
pub(super) fn measure(
    run: &Run,
    instrument: &Instrument,
    log: &StoredLog,
) -> Result<Vec<CubePreview>> {
    if instrument.format != Format::ShimmFrames {
        return Ok(Vec::new());
    }
    // Ingest has already named the files that it left out.
    let stored: BTreeSet<&String> = log.parts.iter().map(|part| &part.source_file).collect();
    let files = instrument
        .files
        .iter()
        .filter(|file| stored.contains(&file.name));
    let task = format!("measure the first frames of {}", instrument.name);
    let inputs = Inputs::new().with("the ingested files", &log.fingerprint);
    let done = run.workspace.task(&task, inputs, |out| {
        Ok(shimm::previews(instrument, files, |file, error| {
            out.warn(format!(
                "{}: its first frames cannot be shown: {}",
                file.name,
                error.cause()
            ));
        }))
    })?;
    Ok(done.value)
}
