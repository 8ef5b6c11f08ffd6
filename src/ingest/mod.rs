//! One reader for each format, streaming record batches into the store.

pub(crate) mod era5;
pub(crate) mod logs;
pub(crate) mod shimm;
pub(crate) mod stored_array;
