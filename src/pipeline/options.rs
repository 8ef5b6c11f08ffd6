//! What a caller asks of a run, and what it gets back.

use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};

use crate::campaign::{Instant, Period};
use crate::store::{Published, file_stem};

/// A stage of a run. Each builds on those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Read the input files into Parquet.
    Ingest,
    /// Standardise, join and study; writes `tables/` and `summary.json`.
    Analyse,
    /// Draw `figures/` and `index.html`.
    #[default]
    Report,
}

/// The choices that are not part of a campaign file. The default runs every stage, silently.
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    out: Option<PathBuf>,
    pub(crate) period: Period,
    pub(super) last_stage: Stage,
    pub(super) interactive: bool,
}

impl RunOptions {
    /// Writes to this folder instead of `reports/<name>`.
    #[must_use]
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self {
            out: Some(folder.into()),
            ..self
        }
    }

    /// Analyses only from this moment on.
    #[must_use]
    pub fn since(mut self, time: DateTime<Utc>) -> Self {
        self.period.from = Some(Instant(time.timestamp_micros()));
        self
    }

    /// Analyses only what lies before this moment.
    #[must_use]
    pub fn before(mut self, time: DateTime<Utc>) -> Self {
        self.period.to = Some(Instant(time.timestamp_micros()));
        self
    }

    /// Stops after this stage.
    #[must_use]
    pub fn last_stage(self, last_stage: Stage) -> Self {
        Self { last_stage, ..self }
    }

    /// Draws progress bars on standard error, if that is a terminal.
    #[must_use]
    pub fn show_progress(self) -> Self {
        Self {
            interactive: true,
            ..self
        }
    }

    pub(super) fn folder_for(&self, campaign_name: &str) -> PathBuf {
        self.out
            .clone()
            .unwrap_or_else(|| Path::new("reports").join(file_stem(campaign_name)))
    }
}

/// A run that succeeded. Its numbers are in `summary.json` in the output folder.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) folder: PathBuf,
    pub(crate) published: Published,
}

impl Outcome {
    /// The output folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// What the user should know before trusting the results.
    pub fn warnings(&self) -> &[String] {
        &self.published.warnings
    }
}
