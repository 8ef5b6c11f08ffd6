//! An instrument's ingested files: what the ingest stage hands to the analysis.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::Hash;
use crate::campaign::{Column, Reference};
use crate::physics::Wavelength;

/// One Parquet file of the store, holding the rows of one source file in their logged order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Part {
    /// Relative to the output folder.
    pub path: String,
    /// The source file, as the campaign names it.
    pub source_file: String,
    pub rows: usize,
    /// Rows of the source that could not be parsed, and are not in the part.
    pub rejected: usize,
    /// The columns that hold a value in at least one row.
    pub columns: BTreeSet<Column>,
    pub has_target: bool,
    pub has_profile: bool,
    pub has_instrument_flag: bool,
}

/// All that the store holds of one instrument.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StoredLog {
    pub instrument: String,
    /// In the order of the instrument's files.
    pub parts: Vec<Part>,
    /// From the campaign or the format. `None` only if no part holds turbulence.
    pub wavelength: Option<Wavelength>,
    /// From the campaign or the format. `None` only if no part holds turbulence.
    pub reference: Option<Reference>,
    /// Changes whenever any part does.
    pub fingerprint: Hash,
}
