//! Scintillation of a plane wave beyond weak fluctuations.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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
    let strength = rytov_variance.powf(6.0 / 5.0);
    let large_scale = 0.49 * rytov_variance / (1.0 + 1.11 * strength).powf(7.0 / 6.0);
    let small_scale = 0.51 * rytov_variance / (1.0 + 0.69 * strength).powf(5.0 / 6.0);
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
        fn strong_theory_never_much_exceeds_weak_theory(exponent in -6.0..6.0) {
            let rytov_variance = 10f64.powf(exponent);
            let index = strong_scintillation_index(rytov_variance);
            prop_assert!(index > 0.0 && index < 1.01 * rytov_variance && index < 1.2433);
        }
    }
}
