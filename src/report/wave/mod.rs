//! The wave part of report.
