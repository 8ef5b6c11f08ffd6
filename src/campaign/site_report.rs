//! The `[site_report]` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SiteReportSection {}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct SiteReport {}

impl SiteReportSection {
    pub(crate) fn validate(
        self,
        _context: &super::Context,
        _links: &[super::link::Link],
    ) -> Result<SiteReport> {
        Ok(SiteReport {})
    }
}
