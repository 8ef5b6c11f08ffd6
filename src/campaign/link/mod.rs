//! The `[[link]]` and `[[profile_fit]]` sections.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct LinkSection {
    pub name: String,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Link {}

impl LinkSection {
    pub(crate) fn validate(self, _context: &super::Context) -> Result<Link> {
        Ok(Link {})
    }
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProfileFitSection {
    pub name: String,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct ProfileFit {}

impl ProfileFitSection {
    pub(crate) fn validate(self, _context: &super::Context) -> Result<ProfileFit> {
        Ok(ProfileFit {})
    }
}
