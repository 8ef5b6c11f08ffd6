//! Tests that drive the built command.
