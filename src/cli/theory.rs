//! `rytov theory`.

use std::path::PathBuf;

use rayon::prelude::*;

use super::say;
use crate::analysis::theory::Theory;
use crate::campaign::Campaign;
use crate::campaign::theme::Theme;
use crate::error::{Error, Result};
use crate::physics::Wavelength;
use crate::report::{plot, theory};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The folder to draw into
    #[arg(long, value_name = "DIR", default_value = "reports/theory")]
    out: PathBuf,
    /// The wavelength of the scintillation figure
    #[arg(long, value_name = "NM", default_value_t = 500.0)]
    wavelength_nm: f64,
    /// The satellite's rate across the sky; the default is a 500 km orbit overhead
    #[arg(long, value_name = "RATE", default_value_t = 0.87)]
    slew_deg_s: f64,
    /// Take the size and formats of the figures from this campaign file
    #[arg(long, value_name = "CAMPAIGN")]
    theme: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let misuse = |error: Error| Error::usage(error.cause());
    let wavelength =
        Wavelength::from_nm(args.wavelength_nm).map_err(|error| misuse(error.into()))?;
    let figures = theory::figures(&Theory::new(wavelength, args.slew_deg_s).map_err(misuse)?);
    let theme = match &args.theme {
        Some(file) => Campaign::load(file)?.theme,
        None => Theme::default(),
    };
    let folder = args.out.join("figures");
    figures
        .par_iter()
        .try_for_each(|figure| plot::save(figure, &theme, false, &folder).map(drop))?;
    for figure in &figures {
        say(format_args!(
            "{}.*  {}",
            folder.join(&figure.name).display(),
            figure.caption
        ));
    }
    Ok(())
}
