//! Tests of the era5 part of the command.
