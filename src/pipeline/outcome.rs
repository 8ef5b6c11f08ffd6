//! What a caller gets back from a run.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use crate::error::{Error, Result, nearest};
use crate::store::manifest::Manifest;
use crate::store::{Observer, Published, settle};

const SUMMARY: &str = "summary.json";
const ROWS_IN_BATCH: usize = 1 << 17;

/// A run that succeeded. Its methods read the output folder as it then is.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let options = rytov::RunOptions::default().out(folder.path()).last_stage(rytov::Stage::Analyse);
/// let outcome = rytov::run("data/london/campaign.toml", &options)?;
///
/// assert!(outcome.table_names().contains(&"shimm-standardised"));
/// let batches = outcome.table("shimm-standardised")?;
/// let rows: usize = batches.iter().map(|batch| batch.num_rows()).sum();
/// assert_eq!(outcome.summary()?["instruments"]["shimm"]["rows"]["read"], rows);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(super) folder: PathBuf,
    pub(crate) published: Published,
    /// Those of the report's first page, as plain text.
    pub(crate) key_results: Vec<String>,
}

impl Outcome {
    /// A run that is already on disk. It has no [`key_results`](Self::key_results).
    pub fn open(folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        let _held = settle(&folder, &Observer::default())?;
        let mut outcome = Self {
            published: Published {
                outputs: Manifest::of_run(&folder)?.outputs.into_keys().collect(),
                ..Published::default()
            },
            folder,
            key_results: Vec::new(),
        };
        if outcome.published.outputs.iter().any(|name| name == SUMMARY) {
            let warnings = outcome.summary()?["warnings"].take();
            outcome.published.warnings = serde_json::from_value(warnings).unwrap_or_default();
        }
        Ok(outcome)
    }

    /// The headline results of the report's first page, if the run drew one. Each is a line, and
    /// an indented line for whatever undermines it. The wording may change between releases.
    pub fn key_results(&self) -> &[String] {
        &self.key_results
    }

    /// The output folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// What the user should know before trusting the results.
    pub fn warnings(&self) -> &[String] {
        &self.published.warnings
    }

    /// `summary.json`: every number that the report states.
    pub fn summary(&self) -> Result<serde_json::Value> {
        let path = self.folder.join(SUMMARY);
        let bytes = fs::read(&path).map_err(|error| {
            Error::io(&path, error).with_help("run the campaign at least to the analysis stage")
        })?;
        serde_json::from_slice(&bytes).map_err(|error| damaged(&path, error))
    }

    /// The names of the Parquet files in `tables/`, without their extension.
    pub fn table_names(&self) -> Vec<&str> {
        self.output_names("tables/", ".parquet")
    }

    /// The names of the figures, each of which is in `figures/` as SVG, PDF and PNG.
    pub fn figure_names(&self) -> Vec<&str> {
        self.output_names("figures/", ".svg")
    }

    /// One of the [`table_names`](Self::table_names), in at least one batch.
    pub fn table(&self, name: &str) -> Result<Vec<RecordBatch>> {
        let names = self.table_names();
        if !names.contains(&name) {
            let help = match nearest(name, names) {
                Some(guess) => format!("did you mean {guess:?}?"),
                None => "run the campaign at least to the analysis stage".into(),
            };
            return Err(Error::settings(format!("there is no table {name:?}")).with_help(help));
        }
        let path = self.folder.join(format!("tables/{name}.parquet"));
        let file = File::open(&path).map_err(|error| Error::io(&path, error))?;
        let builder =
            ParquetRecordBatchReaderBuilder::try_new(file).map_err(|e| damaged(&path, e))?;
        // The reader's own batches lack the table's metadata, such as its wavelength.
        let schema = builder.schema().clone();
        let reader = builder.with_batch_size(ROWS_IN_BATCH).build();
        let mut batches = reader
            .map_err(|error| damaged(&path, error))?
            .map(|batch| batch?.with_schema(schema.clone()))
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| damaged(&path, error))?;
        if batches.is_empty() {
            batches.push(RecordBatch::new_empty(schema));
        }
        Ok(batches)
    }

    fn output_names(&self, folder: &str, extension: &str) -> Vec<&str> {
        let outputs = self.published.outputs.iter();
        outputs
            .filter_map(|name| name.strip_prefix(folder)?.strip_suffix(extension))
            .collect()
    }
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::data(format!("this output is damaged ({cause})"))
        .in_file(path)
        .with_help("run the campaign again")
}
