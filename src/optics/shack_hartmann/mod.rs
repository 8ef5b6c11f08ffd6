//! Shack-Hartmann reduction.
