//! The link part of analysis.
