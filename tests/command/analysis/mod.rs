//! Standardising, cuts, comparisons and zenith studies.

mod climate;
mod comparison;
mod duplicates;
mod quality;
mod response;
mod standardise;
mod zenith;
