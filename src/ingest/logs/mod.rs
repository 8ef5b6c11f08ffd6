//! The logs part of ingest.
