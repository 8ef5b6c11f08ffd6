//! Tests that drive the built command, as a user would.

mod era5;
mod link;
mod reading;
mod report;
mod support;
mod wave;
