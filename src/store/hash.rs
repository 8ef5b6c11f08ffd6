//! Content hashes of files and settings, by which a rerun knows what has changed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

const READ_BYTES: u64 = 4 << 20;

/// A BLAKE3 hash in hexadecimal, as `b3sum` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Hash(String);

impl Hash {
    pub(crate) fn of_bytes(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes).to_string())
    }

    pub(crate) fn of_value(value: &impl Serialize) -> Self {
        // CBOR takes NaN and any map key, and writing to memory cannot fail.
        let mut bytes = Vec::new();
        ciborium::into_writer(value, &mut bytes).expect("plain data can be serialised");
        Self::of_bytes(&bytes)
    }

    pub(crate) fn of_file(path: &Path) -> Result<Self> {
        let hash = || {
            let file = File::open(path)?;
            let mut block = Vec::with_capacity(file.metadata()?.len().min(READ_BYTES) as usize);
            let mut hasher = blake3::Hasher::new();
            while (&file).take(READ_BYTES).read_to_end(&mut block)? > 0 {
                hasher.update(&block);
                block.clear();
            }
            Ok(Self(hasher.finalize().to_string()))
        };
        hash().map_err(|error| Error::io(path, error))
    }

    /// The first eight digits, for a file name.
    pub(crate) fn short(&self) -> &str {
        self.0.get(..8).unwrap_or(&self.0)
    }
}

/// Everything that a task's result depends on, each under a label for the user.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Inputs(BTreeMap<String, Hash>);

impl Inputs {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// Adds a setting, a file's hash or an earlier task's fingerprint. A rerun says
    /// "`label` changed".
    #[must_use]
    pub(crate) fn with(mut self, label: impl Into<String>, value: &impl Serialize) -> Self {
        let mut hash = Hash::of_value(value);
        let label = label.into();
        if let Some(earlier) = self.0.get(&label) {
            hash = Hash::of_value(&(earlier, hash));
        }
        self.0.insert(label, hash);
        self
    }

    /// The labels under which the two differ.
    pub(super) fn differences<'a>(&'a self, earlier: &'a Self) -> Vec<&'a str> {
        let changed = self
            .0
            .iter()
            .filter(|(label, hash)| earlier.0.get(*label) != Some(hash));
        let dropped = earlier
            .0
            .iter()
            .filter(|(label, _)| !self.0.contains_key(*label));
        changed
            .chain(dropped)
            .map(|(label, _)| label.as_str())
            .collect()
    }
}
