//! Puts the report's sections in order, and has them drawn.

use super::{Findings, Run};
use crate::error::Result;
use crate::report::document::{Document, publish as publish_document};
use crate::store::StoredLog;

pub(super) fn publish(run: &Run, _logs: &[StoredLog], findings: &Findings) -> Result<()> {
    let mut document = Document::new(&run.campaign.name, run.campaign.synthetic);
    document.sections.extend(findings.site.sections(run));
    document.sections.extend(findings.era5.sections(run));
    document.sections.extend(findings.links.sections(run));
    publish_document(run.workspace, &document, &run.campaign.theme)
}
