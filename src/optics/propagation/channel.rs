//! One colour's way through screens that all colours share.

use super::coarse::CoarseSpectrum;
use super::path::{Motion, View};
use super::{Grid, Path};
use crate::physics::Wavelength;

/// A screen is a path length, so each colour takes a phase from it in proportion to its wavenumber.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub(super) path: Path,
    /// This colour's phase over that of the colour for which the screens were drawn.
    pub(super) phase_scale: f32,
    pub(super) coarse: CoarseSpectrum,
    shifts_m: Vec<[f64; 2]>,
}

impl Channel {
    /// `shifts_m` displaces each slab of `drawn`, nearest first, as this colour meets it.
    pub(super) fn new(
        drawn: &Path,
        grid: Grid,
        wavelength: Wavelength,
        shifts_m: Vec<[f64; 2]>,
    ) -> Self {
        assert_eq!(shifts_m.len(), drawn.slabs().len());
        let path = drawn.in_colour(wavelength);
        Self {
            phase_scale: (drawn.wavelength().m() / wavelength.m()) as f32,
            coarse: CoarseSpectrum::new(&path, grid),
            path,
            shifts_m,
        }
    }

    /// The motion of each slab, nearest first.
    pub(super) fn motions(&self, view: View) -> Vec<Motion> {
        let slabs = self.path.slabs().iter().zip(&self.shifts_m);
        slabs
            .map(|(slab, &shift_m)| view.motion(slab).shifted(shift_m))
            .collect()
    }
}
