//! Tests of the link part of the command.
