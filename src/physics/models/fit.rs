//! The Hufnagel-Valley model that matches a measured r0 and scintillation index.

use ndarray::{Array2, array, aview1};
use serde::{Deserialize, Serialize};

use super::hufnagel_valley::{height_nodes, terms};
use super::{ApertureAveraging, HufnagelValley};
use crate::error::OutOfRange;
use crate::physics::{Airmass, Layer, Regime, Wavelength, integrals};

/// Why no Hufnagel-Valley model stands for a measurement.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, thiserror::Error,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FitFailure {
    /// w² would be negative.
    #[error("too little scintillation for its r0")]
    TooLittleScintillation,
    /// A would be negative.
    #[error("too much scintillation for its r0")]
    TooMuchScintillation,
    /// The matching model has a Rytov variance above 1, where weak-fluctuation theory fails.
    #[error("too strong for weak-fluctuation theory")]
    TooStrong,
    /// r0 is not positive, or the index is negative, or either is not a number.
    #[error("not a possible measurement")]
    Impossible,
}

/// Solves for A and w (§5.3.1). Both measurements are linear in A and w², so there is no search.
///
/// ```
/// use rytov::physics::models::{Aperture, ApertureAveraging, HufnagelValleyFit};
/// use rytov::physics::{Airmass, Wavelength};
///
/// let shimm = ApertureAveraging::new(Aperture::Square { side_m: 0.046 })?;
/// let fit = HufnagelValleyFit::new(&shimm, Wavelength::from_nm(500.0)?, Airmass::ZENITH, 20_000.0)?;
/// assert!((fit.solve(0.045, 0.08)?.wind_m_s() - 19.0).abs() < 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HufnagelValleyFit {
    // Each holds the coefficients of A, of w², and of 1.
    inverse_r0_five_thirds: [f64; 3],
    scintillation_index: [f64; 3],
    rytov_variance: [f64; 3],
}

impl HufnagelValleyFit {
    /// For measurements made through an aperture at this wavelength and airmass, and a model that
    /// ends at `top_m`.
    pub fn new(
        averaging: &ApertureAveraging,
        wavelength: Wavelength,
        airmass: Airmass,
        top_m: f64,
    ) -> Result<Self, OutOfRange> {
        // Rows are the three measurements, and columns the three terms of the model.
        let mut sums = Array2::<f64>::zeros((3, 3));
        for (height_m, width_m) in height_nodes(top_m, 1)? {
            let Layer {
                height_m: distance_m,
                cn2dh: length_m,
                ..
            } = Layer::new(height_m, width_m).along(airmass);
            let weights = array![
                [integrals::inverse_r0_five_thirds(1.0, wavelength)],
                [averaging.weight(distance_m, wavelength)],
                [integrals::rytov_variance(
                    distance_m.powf(5.0 / 6.0),
                    wavelength
                )],
            ];
            sums.scaled_add(length_m, &(&weights * &aview1(&terms(height_m))));
        }
        let row = |row: usize| [0, 1, 2].map(|term| sums[[row, term]]);
        Ok(Self {
            inverse_r0_five_thirds: row(0),
            scintillation_index: row(1),
            rytov_variance: row(2),
        })
    }

    /// The model that gives this r0 and index along the line of sight. Nothing is clamped.
    pub fn solve(&self, r0_m: f64, scintillation_index: f64) -> Result<HufnagelValley, FitFailure> {
        if !(r0_m > 0.0 && scintillation_index >= 0.0) {
            return Err(FitFailure::Impossible);
        }
        // Averaging only lowers the index, so such a one needs a Rytov variance above 1.
        if scintillation_index > 1.0 {
            return Err(FitFailure::TooStrong);
        }
        let ([a, b, c], [d, e, f]) = (self.inverse_r0_five_thirds, self.scintillation_index);
        let (first, second) = (r0_m.powf(-5.0 / 3.0) - c, scintillation_index - f);
        let determinant = a * e - b * d;
        let ground_cn2 = (first * e - b * second) / determinant;
        let wind_squared = (a * second - first * d) / determinant;
        let model = HufnagelValley {
            ground_cn2,
            wind_m_s: wind_squared.sqrt(),
        };
        if wind_squared < 0.0 {
            Err(FitFailure::TooLittleScintillation)
        } else if Regime::of(evaluate(self.rytov_variance, model)) == Regime::Strong {
            Err(FitFailure::TooStrong)
        } else if ground_cn2 < 0.0 {
            Err(FitFailure::TooMuchScintillation)
        } else {
            Ok(model)
        }
    }

    /// The r0 that a model gives along the line of sight (fig. 5.4).
    pub fn r0_m(&self, model: HufnagelValley) -> f64 {
        evaluate(self.inverse_r0_five_thirds, model).powf(-0.6)
    }

    /// The scintillation index that a model gives through the aperture (fig. 5.4, 5.6).
    pub fn scintillation_index(&self, model: HufnagelValley) -> f64 {
        evaluate(self.scintillation_index, model)
    }

    /// For an instrument that sees only these shares of the scintillation of the model's three terms.
    #[cfg(feature = "pipeline")]
    pub(crate) fn blurred(mut self, shares: [f64; 3]) -> Self {
        for (coefficient, share) in self.scintillation_index.iter_mut().zip(shares) {
            *coefficient *= share;
        }
        self
    }

    /// The fit a `share` of the way from this airmass to a near one, on a logarithmic scale.
    #[cfg(feature = "pipeline")]
    pub(crate) fn towards(&self, other: &Self, share: f64) -> Self {
        let blend = |from: [f64; 3], to: [f64; 3]| {
            [0, 1, 2].map(|i| from[i] * (to[i] / from[i]).powf(share))
        };
        Self {
            inverse_r0_five_thirds: blend(
                self.inverse_r0_five_thirds,
                other.inverse_r0_five_thirds,
            ),
            scintillation_index: blend(self.scintillation_index, other.scintillation_index),
            rytov_variance: blend(self.rytov_variance, other.rytov_variance),
        }
    }
}

fn evaluate([ground, wind, background]: [f64; 3], model: HufnagelValley) -> f64 {
    ground * model.ground_cn2 + wind * model.wind_m_s.powi(2) + background
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use proptest::prelude::*;

    use super::*;
    use crate::physics::models::Aperture;
    use crate::testing::{assert_close, seeded};

    static SHIMM: LazyLock<(ApertureAveraging, HufnagelValleyFit)> = LazyLock::new(|| {
        let averaging = ApertureAveraging::new(Aperture::Square { side_m: 0.046 }).unwrap();
        let fit =
            HufnagelValleyFit::new(&averaging, red(), Airmass::new(1.3).unwrap(), 2e4).unwrap();
        (averaging, fit)
    });

    fn red() -> Wavelength {
        Wavelength::from_nm(650.0).unwrap()
    }

    #[test]
    fn a_measurement_that_no_model_gives_is_refused_with_the_reason() {
        for (r0_m, index, failure) in [
            (0.045, 0.001, FitFailure::TooLittleScintillation),
            (0.30, 0.2, FitFailure::TooMuchScintillation),
            (0.02, 0.8, FitFailure::TooStrong),
            (0.0, 0.1, FitFailure::Impossible),
            (0.1, f64::NAN, FitFailure::Impossible),
        ] {
            assert_eq!(SHIMM.1.solve(r0_m, index), Err(failure));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 16, ..seeded() })]

        #[test]
        fn a_model_is_recovered_from_its_own_integrals(ground_cn2 in 1e-15..1e-13, wind_m_s in 3.0..35.0) {
            let profile = HufnagelValley::new(ground_cn2, wind_m_s).unwrap().profile(2e4).unwrap();
            let index = SHIMM.0.scintillation_index(&profile, red(), Airmass::new(1.3).unwrap());
            let found = SHIMM.1.solve(profile.r0_m(red()) * 1.3f64.powf(-0.6), index).unwrap();
            assert_close(found.ground_cn2(), ground_cn2, 1e-8);
            assert_close(found.wind_m_s(), wind_m_s, 1e-8);
        }
    }
}
