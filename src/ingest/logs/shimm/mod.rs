//! The formats of raw Shack-Hartmann data, which are reduced to measurements as they are read.

mod centroids;
mod frames;
mod measurement;

use super::Reader;
use crate::campaign::Reference;
use crate::ingest::shimm::is_fits;
use crate::text::time::Zone;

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
    recognises: is_fits,
    zone: Some(Zone::UTC),
    ..CENTROIDS
};
