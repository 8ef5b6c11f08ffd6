//! The link part of report.
