//! The analysis of the instruments' own data: standardising, statistics, comparisons and studies.

use std::collections::BTreeMap;

use super::Run;
use crate::analysis::records::Standardised;
use crate::error::Result;
use crate::store::{Done, StoredLog};

pub(crate) struct Findings {
    /// By instrument name. `Records::open` reads one.
    pub standardised: BTreeMap<String, Done<Standardised>>,
}

pub(super) fn analyse(_run: &Run, _logs: &[StoredLog]) -> Result<Findings> {
    Ok(Findings {
        standardised: BTreeMap::new(),
    })
}
