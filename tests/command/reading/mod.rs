//! Tests of the reading part of the command.
