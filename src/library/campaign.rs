//! A campaign, as another program holds it.

use std::path::Path;

use crate::error::Result;
use crate::pipeline::{Outcome, RunOptions, run_campaign};

/// A validated campaign, whose patterns have been matched to files.
///
/// ```
/// use rytov::{Campaign, RunOptions, Stage};
///
/// let text = r#"
///     synthetic = true
///     site = { latitude_deg = 51.5, longitude_deg = -0.1, altitude_m = 30 }
///
///     [[instrument]]
///     name = "shimm"
///     files = ["shimm_*.csv"]
///     wavelength_nm = 650
///     reference = "line-of-sight"
/// "#;
/// let campaign = Campaign::from_toml(text, "data/london")?;
///
/// # let folder = tempfile::tempdir()?;
/// let outcome = campaign.run(&RunOptions::default().out(folder.path()).last_stage(Stage::Analyse))?;
/// let r0_m = &outcome.summary()?["instruments"]["shimm"]["statistics"]["r0_m"]["all"];
/// assert!(r0_m["median"].as_f64() > r0_m["q1"].as_f64());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Campaign(crate::campaign::Campaign);

impl Campaign {
    /// Reads a campaign file.
    pub fn load(file: impl AsRef<Path>) -> Result<Self> {
        crate::campaign::Campaign::load(file.as_ref()).map(Self)
    }

    /// Parses the text of a campaign file, whose paths are relative to `folder`.
    ///
    /// The manifest keeps the text. Without a `name` in it, the name is `campaign`.
    pub fn from_toml(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        crate::campaign::Campaign::given(text, folder.as_ref()).map(Self)
    }

    /// The title of the report.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Runs it, as [`run`](crate::run) does a file.
    pub fn run(&self, options: &RunOptions) -> Result<Outcome> {
        run_campaign(&self.0, options, |_, _| Ok(())).map(|(outcome, _)| outcome)
    }
}
