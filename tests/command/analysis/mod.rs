//! Standardising, cuts, comparisons and zenith studies.

mod comparison;
mod quality;
mod standardise;
mod zenith;
