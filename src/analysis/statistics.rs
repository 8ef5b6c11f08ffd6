//! Summary statistics, from `numeric`.

#![allow(unused_imports)]

pub(crate) use crate::numeric::quantile::{median, quantiles};
pub(crate) use crate::numeric::statistics::{Statistics, mean};
