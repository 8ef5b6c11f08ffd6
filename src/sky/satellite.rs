//! Satellite geometry.
