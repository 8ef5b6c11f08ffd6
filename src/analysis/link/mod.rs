//! Profile fits, and links predicted through measured or given atmospheres.

mod atmospheres;
mod fit;
mod fit_curves;
mod predict;
mod results;
mod study;
mod tables;
mod warnings;

pub(crate) use self::atmospheres::Atmospheres;
pub(crate) use self::fit::{FitResult, FitSummary, fit_profiles};
pub(crate) use self::fit_curves::{Curves, FitCurves};
pub(crate) use self::results::{
    Case, LinkRecords, LinkResult, LinkSummary, Outcome, Point, PowerStatistics,
};
pub(crate) use self::study::predict_link;
pub(crate) use self::tables::{table_schemas, write_tables};
