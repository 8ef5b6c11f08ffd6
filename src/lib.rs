//! Atmospheric optical turbulence, from archived measurements to results.
//!
//! [`physics`], [`sky`] and [`optics`] are formulae and models, and build without the default
//! `pipeline` feature. That feature adds what reaches the data:
//!
//! | to | use |
//! |---|---|
//! | take a campaign file to tables, figures and a report, as the command does | `run` |
//! | build a campaign from TOML text | `Campaign` |
//! | get a run's summary and tables | `Outcome` |
//! | read one log to Arrow batches | `read_log` |
//! | predict one link, with its draws | `predict_link` |
//! | set sites side by side | `compare` |
//! | follow a run, and stop it | `RunOptions::on_progress`, `Cancel` |
//!
//! Equation, figure and table numbers are those of L. F. Beesley (2024), *Characterisation of the
//! Turbulent Atmosphere for Free-Space Optical Communications*, PhD thesis, Durham University.
//!
//! ```
//! use rytov::physics::{AirmassModel, Quantity, Sight, Wavelength};
//!
//! // An r0 of 10 cm at zenith and 500 nm, as a 1550 nm link sees it 60° from zenith.
//! let measured = Sight::zenith(Wavelength::from_nm(500.0)?);
//! let link = Sight::slant(Wavelength::from_nm(1550.0)?, AirmassModel::Secant.airmass(60.0)?);
//! let r0_m = Quantity::R0.rescale(0.10, measured, link);
//! assert!((r0_m - 0.2565).abs() < 1e-4);
//! # Ok::<(), rytov::OutOfRange>(())
//! ```

// Data flows one way: a module imports only from the groups above its own.
mod error;
mod numeric;

pub mod physics;
pub mod sky;

pub mod optics;

#[cfg(feature = "pipeline")]
mod text;

#[cfg(feature = "pipeline")]
mod campaign;

#[cfg(feature = "pipeline")]
mod store;

#[cfg(feature = "pipeline")]
mod ingest;

#[cfg(feature = "pipeline")]
mod analysis;

#[cfg(feature = "pipeline")]
mod report;

#[cfg(feature = "pipeline")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "pipeline")]
mod library;
#[cfg(feature = "pipeline")]
mod pipeline;
#[cfg(feature = "pipeline")]
mod synth;

#[cfg(test)]
mod testing;

pub use error::{Error, ErrorKind, OutOfRange, Result};
/// The version of ndarray whose arrays [`optics`] takes and gives.
pub use ndarray;
#[cfg(feature = "pipeline")]
pub use {
    arrow_array::RecordBatch,
    library::{Campaign, LinkPrediction, Log, predict_link, read_log},
    pipeline::{Outcome, RunOptions, Stage, compare, run},
    store::{Cancel, Progress},
};
