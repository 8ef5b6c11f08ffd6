//! The models that predict a line-of-sight value from one at zenith.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::physics::models::{Aperture, ApertureAveraging};
use crate::physics::{
    Airmass, Layer, Profile, Quantity, Sight, Wavelength, averaged_scintillation_index,
};

/// How the reference is scaled to the target's angle.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Model {
    /// The power law in sec ζ.
    Secant,
    /// The power law in the Kasten-Young airmass.
    KastenYoung,
    /// Scintillation in proportion to airmass^(11/6).
    Weak,
    /// The weak prediction, taken as a Rytov variance through eq. 3.17.
    Strong,
    /// Each layer of the reference's profile as a spherical shell; through eq. 3.17 for scintillation.
    SphericalShells,
    /// Strong theory with averaging over the sub-aperture.
    ApertureAveraged,
    /// Through both instruments' responses, with exposure, band and dispersion, and into saturation.
    Instrument,
    /// Kasten-Young, with a ground layer that ends at a fitted distance.
    LimitedGroundLayer,
}

impl Model {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Secant => "secant",
            Self::KastenYoung => "kasten-young",
            Self::Weak => "weak",
            Self::Strong => "strong",
            Self::SphericalShells => "spherical-shells",
            Self::ApertureAveraged => "aperture-averaged",
            Self::Instrument => "instrument",
            Self::LimitedGroundLayer => "limited-ground-layer",
        }
    }
}

/// A square sub-aperture at its instrument's wavelength, looking through one layer.
pub(super) struct Subaperture {
    filter: ApertureAveraging,
    wavelength: Wavelength,
    layer: Profile,
    /// The weak averaging factor, by steps of 0.2% in airmass.
    known: BTreeMap<i64, f64>,
}

impl Subaperture {
    pub(super) fn new(side_m: f64, wavelength: Wavelength, layer_height_m: f64) -> Result<Self> {
        Ok(Self {
            filter: ApertureAveraging::new(Aperture::Square { side_m })?,
            wavelength,
            layer: Profile::new(vec![Layer::new(layer_height_m, 1e-13)])?,
            known: BTreeMap::new(),
        })
    }

    /// The index that this sub-aperture measures where the zenith Rytov variance is as given.
    pub(super) fn index(&mut self, rytov_variance: f64, at: Wavelength, airmass: Airmass) -> f64 {
        let along = |variance, from, airmass| {
            Quantity::RytovVariance.rescale(
                variance,
                Sight::zenith(from),
                Sight::slant(self.wavelength, airmass),
            )
        };
        let step = (airmass.value().ln() * 500.0).round();
        let averaging = *self.known.entry(step as i64).or_insert_with(|| {
            let airmass = Airmass::new((step / 500.0).exp()).unwrap_or(airmass);
            let point = along(
                self.layer.rytov_variance(self.wavelength),
                self.wavelength,
                airmass,
            );
            (self
                .filter
                .scintillation_index(&self.layer, self.wavelength, airmass)
                / point)
                .min(1.0)
        });
        averaged_scintillation_index(along(rytov_variance, at, airmass), averaging)
            .unwrap_or(f64::NAN)
    }

    /// The zenith Rytov variance at `at` that gives a zenith index scaled to `at` by weak theory.
    /// NaN if even a Rytov variance of 3, near saturation, gives less.
    pub(super) fn rytov_variance(&mut self, index: f64, at: Wavelength) -> f64 {
        let convert = |value, from, to| {
            Quantity::RytovVariance.rescale(value, Sight::zenith(from), Sight::zenith(to))
        };
        let own = self.wavelength;
        let measured = convert(index, at, own);
        let (mut low, mut high) = (0.0, 3.0);
        if self.index(high, own, Airmass::ZENITH) < measured {
            return f64::NAN;
        }
        for _ in 0..30 {
            let middle = f64::midpoint(low, high);
            if self.index(middle, own, Airmass::ZENITH) < measured {
                low = middle
            } else {
                high = middle
            }
        }
        convert(high, own, at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::strong_scintillation_index;
    use crate::testing::assert_close;

    fn red() -> Wavelength {
        Wavelength::from_nm(695.0).unwrap()
    }

    #[test]
    fn a_vanishing_subaperture_gives_strong_theory() {
        let mut point = Subaperture::new(1e-5, red(), 1e4).unwrap();
        let index = point.index(0.05, red(), Airmass::new(8.0).unwrap());
        assert_close(
            index,
            strong_scintillation_index(0.05 * 8f64.powf(11.0 / 6.0)),
            0.01,
        );
    }

    #[test]
    fn a_large_aperture_follows_the_cube_of_the_airmass() {
        // Young (1967): weak scintillation through a large aperture grows as sec³ζ.
        let mut large = Subaperture::new(2.0, red(), 1e4).unwrap();
        let mut index = |airmass| large.index(1e-4, red(), Airmass::new(airmass).unwrap());
        assert_close(index(2.0) / index(1.0), 8.0, 0.15);
    }

    #[test]
    fn the_rytov_variance_is_recovered_from_its_index() {
        let mut shimm = Subaperture::new(0.046, red(), 1e4).unwrap();
        let index = shimm.index(0.2, red(), Airmass::ZENITH);
        assert!(index < 0.15);
        assert_close(shimm.rytov_variance(index, red()), 0.2, 1e-6);
    }
}
