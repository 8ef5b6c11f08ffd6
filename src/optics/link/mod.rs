//! Laser links.
