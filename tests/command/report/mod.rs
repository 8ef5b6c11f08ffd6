//! Tests of the report part of the command.
