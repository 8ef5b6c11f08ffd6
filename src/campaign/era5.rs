//! The `[era5]` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Era5Section {}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Era5 {}

impl Era5Section {
    pub(crate) fn validate(self, _context: &super::Context) -> Result<Era5> {
        Ok(Era5 {})
    }
}
