//! Weak-fluctuation scintillation through an aperture of finite size.

use std::f64::consts::{FRAC_PI_4, PI};

use super::Spectrum;
use crate::error::OutOfRange;
use crate::physics::{Airmass, Profile, Wavelength};

/// The shape over which intensity is averaged, and so the formula for it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Aperture {
    /// A circle, by its exact filter (2J₁(u)/u)².
    Circle {
        /// Its diameter.
        diameter_m: f64,
    },
    /// A square, by its exact filter sinc²(κₓa/2) sinc²(κᵧa/2).
    Square {
        /// The length of its side.
        side_m: f64,
    },
    /// A circle, by the Gaussian approximation of eq. 3.27, a few per cent above the exact filter.
    /// The printed kD²/16h is taken as kD²/16L, with L = H sec ζ.
    ApproximateCircle {
        /// Its diameter.
        diameter_m: f64,
    },
}

/// The scintillation index of a plane wave through an aperture, in Kolmogorov turbulence.
///
/// It is first-order theory, so it holds for a Rytov variance well below 1.
///
/// ```
/// use rytov::physics::models::{Aperture, ApertureAveraging, HufnagelValley};
/// use rytov::physics::{Airmass, Wavelength};
///
/// let averaging = ApertureAveraging::new(Aperture::Circle { diameter_m: 0.0519 })?;
/// let profile = HufnagelValley::FIVE_SEVEN.profile(20_000.0)?;
/// let index = averaging.scintillation_index(&profile, Wavelength::from_nm(500.0)?, Airmass::ZENITH);
/// assert!((index - 0.0955).abs() < 5e-4);
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
#[derive(Clone, Debug)]
pub struct ApertureAveraging {
    aperture: Aperture,
    /// κ² and the weight of 1 − cos(zκ²/k), at even steps of ln κ.
    nodes: Vec<(f64, f64)>,
}

/// The share of a Fourier component that survives averaging, against κ times half the size.
type Filter = fn(f64) -> f64;

const LOG_STEP: f64 = 0.01;
/// Beyond this argument a filter's ripples are finer than the steps, so their mean is used.
const SMOOTH_FROM: f64 = 80.0;

impl ApertureAveraging {
    /// Tabulates the filter of an aperture from 0 (a point) to 100 m across.
    pub fn new(aperture: Aperture) -> Result<Self, OutOfRange> {
        let (size_m, filter): (f64, Option<Filter>) = match aperture {
            Aperture::Circle { diameter_m } => (diameter_m, Some(circle_filter)),
            Aperture::Square { side_m } => (side_m, Some(square_filter)),
            Aperture::ApproximateCircle { diameter_m } => (diameter_m, None),
        };
        OutOfRange::check(
            "aperture size",
            size_m,
            (0.0..=100.0).contains(&size_m),
            "from 0 to 100 metres",
        )?;
        let tabulate = |filter: Filter| {
            let node = |index: i32| {
                let kappa = (f64::from(index) * LOG_STEP).exp();
                let ring = 8.0 * PI * PI * kappa * kappa * LOG_STEP;
                (
                    kappa * kappa,
                    ring * Spectrum::KOLMOGOROV.density(kappa) * filter(0.5 * kappa * size_m),
                )
            };
            (-600..1400).map(node).collect()
        };
        Ok(Self {
            aperture,
            nodes: filter.map(tabulate).unwrap_or_default(),
        })
    }

    /// The variance of the collected power over its squared mean, at an airmass.
    pub fn scintillation_index(
        &self,
        profile: &Profile,
        wavelength: Wavelength,
        airmass: Airmass,
    ) -> f64 {
        (profile.along(airmass).layers().iter())
            .map(|layer| layer.cn2dh * self.weight(layer.height_m, wavelength))
            .sum()
    }

    /// The index that a layer of unit ∫Cn² dz causes from a distance.
    pub(super) fn weight(&self, distance_m: f64, wavelength: Wavelength) -> f64 {
        let k = wavelength.wavenumber_rad_m();
        if let Aperture::ApproximateCircle { diameter_m } = self.aperture {
            let size_m = k * diameter_m * diameter_m / 16.0;
            let real_part = size_m.hypot(distance_m).powf(5.0 / 6.0)
                * (5.0 / 6.0 * distance_m.atan2(size_m)).cos();
            return 8.7 * k.powf(7.0 / 6.0) * (real_part - size_m.powf(5.0 / 6.0));
        }
        let term = |&(kappa_squared, weight): &(f64, f64)| {
            let phase = distance_m * kappa_squared / k;
            if phase > 120.0 {
                return weight;
            }
            // The cosine is faded out before it outruns the steps; by then it averages to nothing.
            let faded = -(-(phase / 50.0).powi(4)).exp_m1();
            weight * (faded + (1.0 - faded) * 2.0 * (0.5 * phase).sin().powi(2))
        };
        k * k * self.nodes.iter().map(term).sum::<f64>()
    }
}

fn circle_filter(u: f64) -> f64 {
    match u {
        ..1e-6 => 1.0,
        SMOOTH_FROM.. => 4.0 / (PI * u.powi(3)),
        _ => (2.0 * libm::j1(u) / u).powi(2),
    }
}

/// The square's filter averaged over direction.
fn square_filter(u: f64) -> f64 {
    if u < 1e-6 {
        return 1.0;
    }
    if u >= SMOOTH_FROM {
        return u.powi(-3);
    }
    let directions = 4 + u as usize;
    let along = |index: usize| {
        let (sin, cos) = (FRAC_PI_4 * (index as f64 + 0.5) / directions as f64).sin_cos();
        ((u * sin).sin() * (u * cos).sin() / (u * u * sin * cos)).powi(2)
    };
    (0..directions).map(along).sum::<f64>() / directions as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::Layer;
    use crate::physics::models::HufnagelValley;
    use crate::testing::assert_close;

    fn index(aperture: Aperture, profile: &Profile, airmass: f64) -> f64 {
        let (green, airmass) = (
            Wavelength::from_nm(500.0).unwrap(),
            Airmass::new(airmass).unwrap(),
        );
        ApertureAveraging::new(aperture)
            .unwrap()
            .scintillation_index(profile, green, airmass)
    }

    #[test]
    fn a_shimm_subaperture_matches_independent_integration() {
        // Eq. 3.4 to 20 km through a circle of the area of a 4.6 cm square, integrated adaptively.
        let profile = HufnagelValley::FIVE_SEVEN.profile(2e4).unwrap();
        let diameter_m = 0.046 * 2.0 / PI.sqrt();
        let circle = index(Aperture::Circle { diameter_m }, &profile, 1.0);
        assert_close(circle, 0.0955, 2e-3);
        assert_close(
            index(Aperture::ApproximateCircle { diameter_m }, &profile, 1.0),
            0.0987,
            2e-3,
        );
        assert_close(
            index(Aperture::Square { side_m: 0.046 }, &profile, 1.0),
            circle,
            0.03,
        );
    }

    #[test]
    fn the_limits_are_the_rytov_variance_and_the_large_aperture_law() {
        let profile = Profile::new(vec![Layer::new(5e3, 1e-13)]).unwrap();
        let rytov =
            profile.rytov_variance(Wavelength::from_nm(500.0).unwrap()) * 2f64.powf(11.0 / 6.0);
        for point in [
            Aperture::Circle { diameter_m: 0.0 },
            Aperture::Square { side_m: 0.0 },
            Aperture::ApproximateCircle { diameter_m: 0.0 },
        ] {
            assert_close(index(point, &profile, 2.0), rytov, 2e-3);
        }
        // Roddier (1981): 17.3 D^(−7/3) h² ∫Cn² dh.
        let expected = 17.3 * 4f64.powf(-7.0 / 3.0) * 25e6 * 1e-13;
        assert_close(
            index(Aperture::Circle { diameter_m: 4.0 }, &profile, 1.0),
            expected,
            0.03,
        );
    }
}
