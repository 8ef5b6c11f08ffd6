//! The pupil weight g: the fibre mode on the annulus, scaled to unit integral.

use std::f64::consts::{PI, TAU};

use super::Terminal;
use crate::numeric::quadrature;

/// A Gaussian on an annulus.
pub(super) struct PupilWeight {
    pub inner_m: f64,
    /// The rim, or where the Gaussian has fallen to 10⁻⁴ if that comes first.
    pub outer_m: f64,
    pub radius_m: f64,
    /// Radii, and the share of the weight in the ring at each.
    rings: Vec<(f64, f64)>,
    integral_m2: f64,
}

impl PupilWeight {
    pub fn new(terminal: &Terminal) -> Self {
        let (inner_m, radius_m) = (0.5 * terminal.obscuration_m, terminal.weight_radius_m());
        let outer_m = inner_m.hypot(3.0 * radius_m).min(0.5 * terminal.aperture_m);
        let mut rings = quadrature::panels(&quadrature::even_edges(inner_m, outer_m, 5), 7);
        for (r, share) in &mut rings {
            *share *= TAU * *r * (-(*r / radius_m).powi(2)).exp();
        }
        let integral_m2 = rings.iter().map(|(_, share)| share).sum();
        rings
            .iter_mut()
            .for_each(|(_, share)| *share /= integral_m2);
        Self {
            inner_m,
            outer_m,
            radius_m,
            rings,
            integral_m2,
        }
    }

    /// g at a radius, as if the annulus had no edges.
    pub fn at(&self, r_m: f64) -> f64 {
        (-(r_m / self.radius_m).powi(2)).exp() / self.integral_m2
    }

    /// ∬ g r² d²r.
    pub fn mean_square_radius_m2(&self) -> f64 {
        self.rings.iter().map(|(r, share)| share * r * r).sum()
    }

    /// 1 − |ĝ(κ)|²: the share of a Fourier component that is not piston under the weight.
    pub fn piston_free_share(&self, kappa: f64) -> f64 {
        if kappa * self.outer_m > 40.0 {
            // Only the two edges still diffract; this is the mean over their ripples.
            let edge = |r: f64| self.at(r).powi(2) * r;
            return 1.0 - 4.0 * PI * (edge(self.inner_m) + edge(self.outer_m)) / kappa.powi(3);
        }
        let lost: f64 = self
            .rings
            .iter()
            .map(|(r, share)| share * one_minus_j0(kappa * r))
            .sum();
        lost * (2.0 - lost)
    }
}

/// 1 − J₀(x), keeping its digits at small x.
pub(super) fn one_minus_j0(x: f64) -> f64 {
    let q = 0.25 * x * x;
    if x < 0.3 {
        q * (1.0 - q / 4.0 * (1.0 - q / 9.0 * (1.0 - q / 16.0)))
    } else {
        1.0 - libm::j0(x)
    }
}

/// 1 − F₃: the share of a Fourier component beyond piston, tip and tilt of a disc; u = κD/2.
pub(super) fn beyond_tilt(u: f64) -> f64 {
    if u < 0.05 {
        // Subtraction would lose every digit just where the spectrum is largest.
        return u.powi(4) / 192.0;
    }
    1.0 - (2.0 * libm::j1(u) / u).powi(2) - (4.0 * libm::jn(2, u) / u).powi(2)
}

/// F₄: the share in piston, tip, tilt and focus.
pub(super) fn up_to_focus(u: f64) -> f64 {
    1.0 - beyond_tilt(u) + 3.0 * (2.0 * libm::jn(3, u) / u).powi(2)
}

/// The slope of the least-squares plane over the annulus, for a Fourier component of unit slope.
pub(super) fn plane_response(kappa: f64, terminal: &Terminal) -> f64 {
    let disc = |diameter_m: f64| {
        let u = 0.5 * kappa * diameter_m;
        diameter_m.powi(4)
            * if u < 1e-4 {
                1.0
            } else {
                8.0 * libm::jn(2, u) / (u * u)
            }
    };
    (disc(terminal.aperture_m) - disc(terminal.obscuration_m))
        / (terminal.aperture_m.powi(4) - terminal.obscuration_m.powi(4))
}
