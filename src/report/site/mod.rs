//! The site part of report.
