//! The `[theme]` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ThemeSection {}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Theme {}

impl ThemeSection {
    pub(crate) fn validate(self) -> Result<Theme> {
        Ok(Theme {})
    }
}
