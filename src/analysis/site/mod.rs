//! The site part of analysis.
