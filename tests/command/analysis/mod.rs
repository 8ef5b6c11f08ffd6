//! Standardising, cuts, comparisons and zenith studies.

mod climate;
mod comparison;
mod duplicates;
mod quality;
mod standardise;
mod zenith;
