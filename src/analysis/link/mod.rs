//! Profile fits, and links predicted through measured or given atmospheres.

mod cautions;
mod fit;
mod fit_curves;
mod predict;
mod results;
mod skies;
mod study;
mod tables;

pub(crate) use self::fit::{FitResult, FitSummary, fit_profiles};
pub(crate) use self::fit_curves::{Curves, FitCurves};
pub(crate) use self::results::{
    Case, Levels, LinkRecords, LinkResult, LinkSummary, Outcome, Point,
};
pub(crate) use self::skies::Skies;
pub(crate) use self::study::predict_link;
pub(crate) use self::tables::{table_schemas, write_tables};
