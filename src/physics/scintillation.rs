//! Scintillation of a plane wave beyond weak fluctuations.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::OutOfRange;

/// The scintillation index of a plane wave at a point, at any Rytov variance of 0 or more.
///
/// This is eq. 3.17 (Andrews et al. 1999), for no inner or outer scale. Its σ_R^(12/5) is the
/// Rytov *variance* to the power 6/5.
///
/// ```
/// use rytov::physics::strong_scintillation_index;
///
/// assert!((strong_scintillation_index(0.01) - 0.01).abs() < 1e-4); // weak theory
/// assert!(strong_scintillation_index(1e6) < 1.01); // saturation
/// ```
pub fn strong_scintillation_index(rytov_variance: f64) -> f64 {
    scintillation_index(rytov_variance, 0.0)
}

/// The scintillation index of a plane wave through an aperture, at any Rytov variance.
///
/// This is the aperture-averaged form of [`strong_scintillation_index`] (Andrews and Phillips 2005,
/// chapter 10). That form takes d² = kD²/4L of a uniform path, and in weak fluctuations runs above
/// the exact aperture filter. Here d² is instead chosen so that the weak limit is exact:
/// `weak_averaging`, from above 0 to 1, is the index that weak theory gives through the aperture
/// (see [`ApertureAveraging`](super::models::ApertureAveraging)) over the Rytov variance.
///
/// ```
/// use rytov::physics::averaged_scintillation_index;
///
/// assert!((averaged_scintillation_index(0.01, 0.5)? - 0.005).abs() < 1e-4);
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
pub fn averaged_scintillation_index(
    rytov_variance: f64,
    weak_averaging: f64,
) -> Result<f64, OutOfRange> {
    OutOfRange::not_negative("rytov_variance", rytov_variance)?;
    let valid = weak_averaging > 0.0 && weak_averaging <= 1.0;
    OutOfRange::check(
        "weak_averaging",
        weak_averaging,
        valid,
        "above 0 and at most 1",
    )?;
    // The weak limit is convex and falls with d², so Newton's steps rise steadily to the root.
    let mut aperture: f64 = 0.0;
    for _ in 0..100 {
        let (large, small) = (1.0 + 0.65 * aperture, 1.0 + 0.90 * aperture);
        let (large_scale, small_scale) = (0.49 * large.powf(-7.0 / 6.0), 0.51 / small);
        let excess = large_scale + small_scale - weak_averaging;
        if excess <= 1e-12 * weak_averaging {
            break;
        }
        aperture += excess / (7.0 / 6.0 * 0.65 * large_scale / large + 0.90 * small_scale / small);
    }
    Ok(scintillation_index(rytov_variance, aperture))
}

/// `aperture` is d² = kD²/4L: the aperture's radius over the Fresnel scale, squared.
fn scintillation_index(rytov_variance: f64, aperture: f64) -> f64 {
    let strength = rytov_variance.powf(6.0 / 5.0);
    let large_scale =
        0.49 * rytov_variance / (1.0 + 0.65 * aperture + 1.11 * strength).powf(7.0 / 6.0);
    let small_scale = 0.51 * rytov_variance
        / (1.0 + 0.69 * strength).powf(5.0 / 6.0)
        / (1.0 + aperture * (0.90 + 0.62 * strength));
    (large_scale + small_scale).exp_m1()
}

/// How strong the intensity fluctuations are, and so which theory holds.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Regime {
    /// A Rytov variance below 0.3.
    Weak,
    /// A Rytov variance from 0.3 to 1.
    Moderate,
    /// A Rytov variance above 1.
    Strong,
}

impl Regime {
    /// The regime of a path with this Rytov variance.
    pub fn of(rytov_variance: f64) -> Self {
        if rytov_variance < 0.3 {
            Self::Weak
        } else if rytov_variance <= 1.0 {
            Self::Moderate
        } else {
            Self::Strong
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    #[test]
    fn the_focusing_peak_is_where_the_equation_puts_it() {
        // The maximum of eq. 3.17, found numerically: 1.2432 at 10.31.
        let peak = strong_scintillation_index(10.31);
        assert_close(peak, 1.2432, 1e-4);
        assert!(strong_scintillation_index(10.0) < peak && strong_scintillation_index(10.6) < peak);
    }

    #[test]
    fn the_regimes_meet_at_the_thesis_limits() {
        // Thesis §3.2.1: weak below 0.3, strong above 1.
        let regimes = [0.29, 0.3, 1.0, 1.01].map(Regime::of);
        assert_eq!(
            regimes,
            [
                Regime::Weak,
                Regime::Moderate,
                Regime::Moderate,
                Regime::Strong
            ]
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn averaging_has_the_weak_and_the_point_limits(rytov_variance in 0.01..100.0, averaging in 0.001..0.99) {
            let index = |rytov_variance, averaging| averaged_scintillation_index(rytov_variance, averaging).unwrap();
            assert_close(index(1e-7, averaging), 1e-7 * averaging, 1e-6);
            assert_close(index(rytov_variance, 1.0), strong_scintillation_index(rytov_variance), 1e-12);
            prop_assert!(index(rytov_variance, averaging) < index(rytov_variance, averaging + 0.01));
        }

        #[test]
        fn strong_theory_never_much_exceeds_weak_theory(exponent in -6.0..6.0) {
            let rytov_variance = 10f64.powf(exponent);
            let index = strong_scintillation_index(rytov_variance);
            prop_assert!(index > 0.0 && index < 1.01 * rytov_variance && index < 1.2433);
        }
    }
}
