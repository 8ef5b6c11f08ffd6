//! Figures of theory.
