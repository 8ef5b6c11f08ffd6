//! Raw Shack-Hartmann data, reduced to measurements as they are read.

mod centroids;
mod cube;
mod frames;
mod glimpse;
mod measurement;

pub(crate) use self::glimpse::{Glimpse, glimpses};
use super::logs::Reader;
use crate::campaign::Reference;

pub(super) const CENTROIDS: Reader = Reader {
    read: centroids::read,
    recognises: centroids::recognises,
    wavelength_nm: None,
    reference: Some(Reference::LineOfSight),
    zone: None,
    is_raw: true,
};

pub(super) const FRAMES: Reader = Reader {
    read: frames::read,
    recognises: cube::is_fits,
    zone: Some(crate::text::time::Zone::UTC),
    ..CENTROIDS
};
