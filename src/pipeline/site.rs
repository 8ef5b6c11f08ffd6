//! The site-characterisation page, with which the report opens.

use schemars::JsonSchema;
use serde::Serialize;

use super::Run;
use crate::error::Result;
use crate::report::document::Section;
use crate::store::TableSchema;

pub(crate) struct Findings {}

/// Keys at the top level of `summary.json`.
#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub(super) struct Summary {}

pub(super) fn analyse(
    _run: &Run,
    _turbulence: &super::turbulence::Findings,
    _era5: &super::era5::Findings,
    _links: &super::link::Findings,
) -> Result<Findings> {
    Ok(Findings {})
}

impl Findings {
    pub(super) fn summary(&self) -> Summary {
        Summary {}
    }

    pub(super) fn sections(&self, _run: &Run) -> Vec<Section> {
        Vec::new()
    }
}

/// The Parquet tables that this stage writes.
pub(super) fn table_schemas() -> Vec<TableSchema> {
    Vec::new()
}
