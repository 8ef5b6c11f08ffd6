//! The shimm part of ingest.
