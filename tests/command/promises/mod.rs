//! What was written against a release keeps working, and what it stored still opens.

mod interface;
mod stored;
