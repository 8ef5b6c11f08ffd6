//! The `rytov` command.

fn main() {}
