//! Column names and units.
