//! `rytov._engine`: the library's functions in Python's types. The package beside it gives them
//! their defaults, broadcasting and documentation.

mod campaign;
mod elementwise;
mod error;
mod formulae;
mod interpolant;
mod propagation;
mod scale;
mod sky;
mod table;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _engine {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::campaign::{Outcome, campaign_name, compare, default_folder, link, read_log, run};
    #[pymodule_export]
    use super::formulae::{
        airmass, hufnagel_valley, instrument_index, profile_parameters, r0_m_from_seeing,
        seeing_arcsec_from_r0, strong_scintillation_index,
    };
    #[pymodule_export]
    use super::propagation::propagate;
    #[pymodule_export]
    use super::scale::{airmass_factor, product, wavelength_factor};
    #[pymodule_export]
    use super::sky::{star_zenith_deg, sun_elevation_deg};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `rytov` command, and gives its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| rytov::cli::execute(arguments))
    }
}
