//! An instrument's scintillation index beyond weak fluctuations, as a fit to wave optics.

use crate::error::OutOfRange;

/// The Rytov variance at which a point's index has fallen to about half of weak theory's.
const ONSET: f64 = 6.19;
const STEEPNESS: f64 = 2.83;
/// Averaging leaves the larger scales, which saturate later: the onset goes as this power of it.
const ONSET_POWER: f64 = -0.08;
/// Speckles sharpen as the light focuses, so partial averaging removes more than weak theory says.
const SHARPENING: f64 = 0.66;
/// How soon averaging removes the fine speckle of saturation, whose index at a point is 1.
const SPECKLE_AVERAGING: f64 = 20.0;

/// The index that an instrument measures, from its [weak index](super::Response) and the path's
/// Rytov variance at the centre of its band.
///
/// This is a fit to rytov's own [wave optics](crate::optics::propagation), for Rytov variances up
/// to 20 and turbulence spread over several kilometres. There it is good to about 25%. One thin
/// layer focuses less: the fit is 20% too high at a Rytov variance of 1, and 2.4 times too high at 5.
///
/// ```
/// use rytov::physics::saturated_scintillation_index;
///
/// assert!((saturated_scintillation_index(0.005, 0.01)? - 0.005).abs() < 2e-5);
/// assert!(saturated_scintillation_index(7.0, 9.0)? < 2.0);
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
pub fn saturated_scintillation_index(
    weak_index: f64,
    rytov_variance: f64,
) -> Result<f64, OutOfRange> {
    OutOfRange::not_negative("weak_index", weak_index)?;
    OutOfRange::not_negative("rytov_variance", rytov_variance)?;
    if weak_index == 0.0 || rytov_variance == 0.0 {
        return Ok(weak_index);
    }
    let averaging = (weak_index / rytov_variance).min(1.0);
    let saturation = (rytov_variance / (ONSET * averaging.powf(ONSET_POWER))).powf(STEEPNESS);
    let speckles = 1.0 + SPECKLE_AVERAGING * (1.0 / averaging - 1.0) * rytov_variance.powf(1.2);
    let sharpening = SHARPENING * averaging * (1.0 - averaging) * rytov_variance;
    Ok((weak_index + saturation / speckles) / (1.0 + saturation + sharpening))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    #[test]
    fn the_fit_follows_the_wave_optics() {
        // Some of the fitted runs (docs/instrument.md): sub-apertures of 3.7 and 15 cm at
        // one colour, and of 3.7 cm from 400 to 1000 nm.
        for (rytov_variance, weak_index, simulated) in [
            (0.784, 0.594, 0.586),
            (3.92, 2.97, 1.69),
            (18.3, 13.9, 0.501),
            (1.83, 0.462, 0.307),
            (18.3, 4.62, 0.246),
            (4.38, 0.335, 0.205),
            (5.33, 0.36, 0.21),
        ] {
            let index = saturated_scintillation_index(weak_index, rytov_variance);
            assert_close(index.unwrap(), simulated, 0.25);
        }
    }

    #[test]
    fn a_point_saturates_at_one() {
        // Fully developed speckle has exponentially distributed intensity.
        assert_close(saturated_scintillation_index(1e4, 1e4).unwrap(), 1.0, 1e-3);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn it_starts_as_weak_theory_and_rises_until_it_focuses(averaging in 1e-4..1.0, rytov_variance in 0.01..2.9) {
            let index = |variance: f64| saturated_scintillation_index(averaging * variance, variance).unwrap();
            assert_close(index(1e-5), 1e-5 * averaging, 1e-4);
            prop_assert!(index(rytov_variance) < index(rytov_variance + 0.1));
        }
    }
}
