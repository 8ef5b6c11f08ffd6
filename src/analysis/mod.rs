//! Standardising, joins, statistics and studies: tables in, tables and results out.

pub(crate) mod era5;
pub(crate) mod frame;
pub(crate) mod link;
pub(crate) mod records;
pub(crate) mod site;
pub(crate) mod statistics;
