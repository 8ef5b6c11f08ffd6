//! The `[instrument.reduction]` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReductionSection {}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Reduction {}

impl ReductionSection {
    pub(crate) fn validate(self) -> Result<Reduction> {
        Ok(Reduction {})
    }
}
