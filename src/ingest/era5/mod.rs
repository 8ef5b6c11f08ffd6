//! The era5 part of ingest.
