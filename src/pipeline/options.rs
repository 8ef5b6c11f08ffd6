//! What a caller asks of a run.

use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};

use crate::campaign::{Instant, Period};
use crate::store::{Cancel, Listener, Observer, Progress, file_stem};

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
    pub(crate) observer: Observer,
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
    pub fn show_progress(mut self) -> Self {
        self.observer.interactive = true;
        self
    }

    /// Calls `listener` at the start and after each step of the longer pieces of work, from any
    /// thread. [`Cancel`] has an example.
    #[must_use]
    pub fn on_progress(mut self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.observer.listener = Some(Listener::new(listener));
        self
    }

    /// Lets `cancel` stop the run.
    #[must_use]
    pub fn cancelled_by(mut self, cancel: Cancel) -> Self {
        self.observer.cancel = cancel;
        self
    }

    /// The folder to which a campaign of this name is written.
    pub fn folder_for(&self, campaign_name: &str) -> PathBuf {
        self.out
            .clone()
            .unwrap_or_else(|| Path::new("reports").join(file_stem(campaign_name)))
    }
}
