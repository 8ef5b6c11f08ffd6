//! Tests that drive the built command, as a user would.

mod analysis;
mod commands;
mod era5;
mod faults;
mod library;
mod link;
mod nothing_lost;
mod promises;
mod reading;
mod report;
mod reruns;
mod support;
mod wave;
