//! The turbulence part of report.
