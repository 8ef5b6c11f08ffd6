//! Campaigns, logs and links. Settings arrive as TOML, and summaries leave as JSON.

use std::path::PathBuf;

use chrono::DateTime;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use rytov::{Campaign, RunOptions, Stage};

use crate::error::{Error, OrRaise};
use crate::table::Batches;
use crate::worker::run_beside;

#[pyclass(frozen)]
pub(crate) struct Outcome(rytov::Outcome);

#[pymethods]
impl Outcome {
    #[new]
    fn open(py: Python<'_>, folder: PathBuf) -> PyResult<Self> {
        py.detach(|| rytov::Outcome::open(folder))
            .map(Self)
            .or_raise()
    }

    fn folder(&self) -> PathBuf {
        self.0.folder().to_owned()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn summary(&self) -> PyResult<String> {
        Ok(self.0.summary().or_raise()?.to_string())
    }

    fn key_results(&self) -> Vec<String> {
        self.0.key_results().to_vec()
    }

    fn table_names(&self) -> Vec<&str> {
        self.0.table_names()
    }

    fn figure_names(&self) -> Vec<&str> {
        self.0.figure_names()
    }

    fn table(&self, py: Python<'_>, name: &str) -> PyResult<Batches> {
        py.detach(|| self.0.table(name)).map(Batches).or_raise()
    }
}

/// The start and the end, in microseconds from the Unix epoch.
type Period = (Option<i64>, Option<i64>);

fn within(mut options: RunOptions, (since_us, before_us): Period) -> RunOptions {
    if let Some(time) = since_us.and_then(DateTime::from_timestamp_micros) {
        options = options.since(time);
    }
    if let Some(time) = before_us.and_then(DateTime::from_timestamp_micros) {
        options = options.before(time);
    }
    options
}

/// `path` is the campaign's file, or the folder to which the paths in `text` are relative.
#[pyfunction]
pub(crate) fn run(
    py: Python<'_>,
    path: PathBuf,
    text: Option<String>,
    out: Option<PathBuf>,
    period: Period,
    stage: &str,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Outcome> {
    let stage = match stage {
        "ingest" => Stage::Ingest,
        "analyse" => Stage::Analyse,
        "report" => Stage::Report,
        _ => {
            let help = "the stages are \"ingest\", \"analyse\" and \"report\"";
            return Err(Error::new_err((format!("unknown stage {stage:?}"), help)));
        }
    };
    run_beside(py, progress.as_ref(), move |options| {
        let campaign = match text {
            Some(text) => Campaign::from_toml(&text, path)?,
            None => Campaign::load(path)?,
        };
        let out = out.unwrap_or_else(|| options.folder_for(campaign.name()));
        let options = within(options, period).out(out).last_stage(stage);
        campaign.run(&options).map(Outcome)
    })
}

#[pyfunction]
pub(crate) fn compare(
    py: Python<'_>,
    sites: Vec<PathBuf>,
    out: PathBuf,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Outcome> {
    run_beside(py, progress.as_ref(), move |options| {
        rytov::compare(&sites, &options.out(out)).map(Outcome)
    })
}

#[pyfunction]
pub(crate) fn campaign_name(py: Python<'_>, file: PathBuf) -> PyResult<String> {
    let campaign = py.detach(|| Campaign::load(file)).or_raise()?;
    Ok(campaign.name().to_owned())
}

#[pyfunction]
pub(crate) fn default_folder(name: &str) -> PathBuf {
    RunOptions::default().folder_for(name)
}

#[pyfunction]
pub(crate) fn read_log(
    py: Python<'_>,
    file: PathBuf,
    keys: String,
) -> PyResult<(Batches, Vec<String>)> {
    let log = run_beside(py, None, move |_| rytov::read_log(file, &keys))?;
    Ok((Batches(log.batches), log.warnings))
}

type Prediction<'py> = (String, Vec<Bound<'py, PyArray1<f64>>>, Vec<String>);

#[pyfunction]
pub(crate) fn link<'py>(
    py: Python<'py>,
    keys: String,
    progress: Option<Bound<'py, PyAny>>,
) -> PyResult<Prediction<'py>> {
    let predict = move |options| rytov::predict_link(&keys, &options);
    let link = run_beside(py, progress.as_ref(), predict)?;
    let power = link.relative_power.into_iter();
    let power = power.map(|draws| draws.into_pyarray(py)).collect();
    Ok((link.summary.to_string(), power, link.warnings))
}
