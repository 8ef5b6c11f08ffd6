//! The era5 part of analysis.
