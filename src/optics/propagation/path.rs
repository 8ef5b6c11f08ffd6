//! The turbulence along a line of sight, as thin screens.

use std::f64::consts::TAU;

use crate::error::Result;
use crate::optics::link::{SlantLayer, SlantPath};
use crate::physics::models::Spectrum;
use crate::physics::{Wavelength, integrals};

/// The slabs that hold any turbulence, nearest first, and the light that crosses them.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    wavelength: Wavelength,
    slant: SlantPath,
    spectrum: Spectrum,
}

impl Path {
    pub(super) fn new(slant: &SlantPath, wavelength: Wavelength) -> Result<Self> {
        slant.check()?;
        let mut slant = slant.clone();
        slant.layers.retain(|slab| slab.cn2dz > 0.0);
        slant
            .layers
            .sort_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
        let spectrum = Spectrum::von_karman(
            slant.outer_scale_m.unwrap_or(f64::INFINITY),
            slant.inner_scale_m,
        )?;
        Ok(Self {
            wavelength,
            slant,
            spectrum,
        })
    }

    /// The same slabs, in light of another colour.
    pub(super) fn in_colour(&self, wavelength: Wavelength) -> Self {
        Self {
            wavelength,
            ..self.clone()
        }
    }

    pub(super) fn wavelength(&self) -> Wavelength {
        self.wavelength
    }

    pub(super) fn slabs(&self) -> &[SlantLayer] {
        &self.slant.layers
    }

    /// The Fried parameter of a plane wave; infinite in a vacuum.
    pub(super) fn r0_m(&self) -> f64 {
        self.coherence(|_| 1.0).powf(-0.6)
    }

    /// The distance of the last slab.
    pub(super) fn length_m(&self) -> f64 {
        self.slabs().last().map_or(0.0, |slab| slab.distance_m)
    }

    fn moment(&self, power: f64) -> f64 {
        self.slabs()
            .iter()
            .map(|slab| slab.cn2dz * slab.distance_m.powf(power))
            .sum()
    }

    /// Σ (lever / r0)^(5/3) over the slabs, each with its own r0.
    pub(super) fn coherence(&self, lever: impl Fn(&SlantLayer) -> f64) -> f64 {
        let sum: f64 = self
            .slabs()
            .iter()
            .map(|slab| slab.cn2dz * lever(slab).powf(5.0 / 3.0))
            .sum();
        // The sum of no slabs is −0.
        integrals::inverse_r0_five_thirds(sum.abs(), self.wavelength)
    }

    /// √(λz) at the distance from which most scintillation comes, unless there is next to none.
    pub(super) fn fresnel_zone_m(&self) -> Option<f64> {
        let distance_m = (self.moment(5.0 / 3.0) / self.moment(5.0 / 6.0)).powf(1.2);
        (self.slant.rytov_variance(self.wavelength) > 1e-3)
            .then(|| (self.wavelength.m() * distance_m).sqrt())
    }

    /// The phase spectrum of unit ∫Cn² dz, in rad² per (rad/m)², at a squared angular frequency.
    pub(super) fn unit_spectrum(&self, kappa_squared: f64) -> f64 {
        TAU * self.wavelength.wavenumber_rad_m().powi(2)
            * self.spectrum.density(kappa_squared.sqrt())
    }
}

/// How a slab is displaced, and how far it moves during an exposure that averages it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Motion {
    pub shift_m: [f64; 2],
    pub smear_m: [f64; 2],
}

impl Motion {
    pub(super) fn shifted(self, by_m: [f64; 2]) -> Self {
        Self {
            shift_m: [0, 1].map(|axis| self.shift_m[axis] + by_m[axis]),
            ..self
        }
    }
}

/// When, and in which direction, the turbulence is looked through.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct View {
    pub time_s: f64,
    /// The angle from this direction to the axis.
    pub offset_rad: [f64; 2],
    pub exposure_s: f64,
}

impl View {
    pub(crate) fn at(time_s: f64) -> Self {
        Self {
            time_s,
            ..Self::default()
        }
    }

    pub(super) fn motion(self, slab: &SlantLayer) -> Motion {
        Motion {
            shift_m: [0, 1].map(|axis| {
                slab.velocity_m_s[axis] * self.time_s + slab.distance_m * self.offset_rad[axis]
            }),
            smear_m: slab.velocity_m_s.map(|speed| speed * self.exposure_s),
        }
    }
}
