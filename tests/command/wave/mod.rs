//! Tests of the wave part of the command.
