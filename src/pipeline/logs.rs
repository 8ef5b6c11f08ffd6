//! Ingests each instrument's files into the store.

use super::Run;
use crate::error::Result;
use crate::store::{StoredLog, TableSchema};

/// One log for each instrument, in the campaign's order.
pub(super) fn ingest(_run: &Run) -> Result<Vec<StoredLog>> {
    Ok(Vec::new())
}

/// The Parquet tables that this stage writes beside the store.
pub(super) fn table_schemas() -> Vec<TableSchema> {
    Vec::new()
}
