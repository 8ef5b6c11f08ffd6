//! A vertical turbulence profile, and the quantities that are integrals of it.

use serde::{Deserialize, Serialize};

use super::integrals::{self, coherence};
use super::{
    ARCSEC_PER_RAD, Airmass, FREE_ATMOSPHERE_BASE_M, Quantity, Wavelength, seeing_arcsec_from_r0,
};
use crate::error::OutOfRange;

/// One thin turbulent layer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layer {
    /// Height above the site, in metres.
    pub height_m: f64,
    /// ∫Cn² dh through the layer, vertically, in m^(1/3).
    pub cn2dh: f64,
    /// Wind speed in the layer, in metres per second, if it is known.
    pub wind_speed_m_s: Option<f64>,
    /// Wind direction in the layer, in degrees, if it is known.
    pub wind_direction_deg: Option<f64>,
}

impl Layer {
    /// A layer whose wind is not known.
    pub fn new(height_m: f64, cn2dh: f64) -> Self {
        Self {
            height_m,
            cn2dh,
            wind_speed_m_s: None,
            wind_direction_deg: None,
        }
    }

    /// The layer that alone, at zenith, would give the Fried parameter `r0_m`.
    pub fn from_r0(height_m: f64, r0_m: f64, wavelength: Wavelength) -> Self {
        Self::new(height_m, integrals::cn2dz_from_r0(r0_m, wavelength))
    }

    /// The same layer with a wind speed.
    #[must_use]
    pub fn with_wind_speed_m_s(self, speed_m_s: f64) -> Self {
        Self {
            wind_speed_m_s: Some(speed_m_s),
            ..self
        }
    }

    /// The same layer with a wind direction.
    #[must_use]
    pub fn with_wind_direction_deg(self, direction_deg: f64) -> Self {
        Self {
            wind_direction_deg: Some(direction_deg),
            ..self
        }
    }

    /// The layer as a line of sight meets it (eq. 3.19): its height becomes its distance, and its
    /// strength ∫Cn² dz along the path.
    pub(crate) fn along(self, airmass: Airmass) -> Self {
        Self {
            height_m: airmass.value() * self.height_m,
            cn2dh: airmass.value() * self.cn2dh,
            ..self
        }
    }
}

/// Turbulence against height. Every quantity of it is at zenith, for a plane wave from above.
///
/// A quantity to which no layer contributes, such as θ0 of a ground layer alone, is infinite.
///
/// ```
/// use rytov::physics::{Layer, Profile, Wavelength};
///
/// let green = Wavelength::from_nm(500.0)?;
/// let profile = Profile::new(vec![Layer::new(0.0, 4e-13), Layer::new(12_000.0, 1e-13)])?;
/// assert!((profile.r0_m(green) - 0.122).abs() < 1e-3);
/// assert_eq!(profile.tau0_ms(green), None); // no winds were given
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Layer>", into = "Vec<Layer>")]
pub struct Profile {
    layers: Vec<Layer>,
}

impl Profile {
    /// From layers in any order, with no negative height, strength or wind speed.
    pub fn new(layers: Vec<Layer>) -> Result<Self, OutOfRange> {
        for layer in &layers {
            OutOfRange::not_negative("height_m", layer.height_m)?;
            OutOfRange::not_negative("cn2dh", layer.cn2dh)?;
            OutOfRange::not_negative("wind_speed_m_s", layer.wind_speed_m_s.unwrap_or(0.0))?;
        }
        Ok(Self { layers })
    }

    /// The layers, in the order given.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// Every layer [along](Layer::along) a line of sight, so that its quantities are that path's.
    pub(crate) fn along(&self, airmass: Airmass) -> Self {
        let layers = self.layers.iter().map(|layer| layer.along(airmass));
        Self {
            layers: layers.collect(),
        }
    }

    /// ∫Cn² dh through all layers, in m^(1/3).
    pub fn total_cn2dh(&self) -> f64 {
        self.layers.iter().map(|layer| layer.cn2dh).sum()
    }

    /// The Fried parameter, (0.423 k² ΣJ)^(−3/5), with J = ∫Cn² dh of each layer.
    pub fn r0_m(&self, wavelength: Wavelength) -> f64 {
        integrals::r0_m(self.total_cn2dh(), wavelength)
    }

    /// The seeing, 0.98 λ/r0.
    pub fn seeing_arcsec(&self, wavelength: Wavelength) -> f64 {
        seeing_arcsec_from_r0(self.r0_m(wavelength), wavelength)
    }

    /// The isoplanatic angle, (2.914 k² ΣJ h^(5/3))^(−3/5). Eq. 3.12 omits the factor 0.314 that
    /// this implies.
    pub fn theta0_arcsec(&self, wavelength: Wavelength) -> f64 {
        coherence(self.moment(Quantity::Theta0), wavelength) * ARCSEC_PER_RAD
    }

    /// The coherence time, (2.914 k² ΣJ v^(5/3))^(−3/5), or `None` if a turbulent layer has no
    /// wind speed. Eq. 3.13 omits the factor 0.314 that this implies.
    pub fn tau0_ms(&self, wavelength: Wavelength) -> Option<f64> {
        let moment = self.moment(Quantity::Tau0);
        (!moment.is_nan()).then(|| coherence(moment, wavelength) * 1e3)
    }

    /// The Rytov variance, 2.25 k^(7/6) ΣJ h^(5/6) (eq. 3.15).
    pub fn rytov_variance(&self, wavelength: Wavelength) -> f64 {
        integrals::rytov_variance(self.moment(Quantity::RytovVariance), wavelength)
    }

    /// The layers from 500 m up, if there are any.
    pub(crate) fn free_atmosphere(&self) -> Option<Self> {
        let aloft = self
            .layers
            .iter()
            .filter(|layer| layer.height_m >= FREE_ATMOSPHERE_BASE_M);
        Some(Self {
            layers: aloft.copied().collect(),
        })
        .filter(|free| !free.layers.is_empty())
    }

    /// Whether every layer is in the free atmosphere, as those of a MASS are.
    pub(crate) fn misses_ground_layer(&self) -> bool {
        self.layers
            .iter()
            .all(|layer| layer.height_m >= FREE_ATMOSPHERE_BASE_M)
    }

    /// Any quantity that the profile gives. The scintillation index depends on the aperture, and so
    /// is `None`; the free seeing needs a layer from 500 m up, and the ground layer's fraction one below too.
    pub fn quantity(&self, quantity: Quantity, wavelength: Wavelength) -> Option<f64> {
        match quantity {
            Quantity::R0 => Some(self.r0_m(wavelength)),
            Quantity::Seeing => Some(self.seeing_arcsec(wavelength)),
            Quantity::ScintillationIndex => None,
            Quantity::RytovVariance => Some(self.rytov_variance(wavelength)),
            Quantity::Theta0 => Some(self.theta0_arcsec(wavelength)),
            Quantity::Tau0 => self.tau0_ms(wavelength),
            Quantity::FreeSeeing => Some(self.free_atmosphere()?.seeing_arcsec(wavelength)),
            Quantity::GroundLayerFraction => {
                let free = self
                    .free_atmosphere()
                    .filter(|_| !self.misses_ground_layer())?;
                Some(1.0 - free.total_cn2dh() / self.total_cn2dh())
            }
            Quantity::SurfaceCn2 => None,
        }
    }

    /// The standard error of a quantity over its value, to first order, from independent errors
    /// of the layers' strengths. `None` unless there is one error for each layer.
    pub fn relative_error(&self, quantity: Quantity, cn2dh_errors: &[f64]) -> Option<f64> {
        let power = match quantity {
            Quantity::ScintillationIndex | Quantity::RytovVariance => 1.0,
            Quantity::R0
            | Quantity::Seeing
            | Quantity::FreeSeeing
            | Quantity::Theta0
            | Quantity::Tau0 => 0.6,
            Quantity::GroundLayerFraction | Quantity::SurfaceCn2 => return None,
        };
        let variance: f64 = (self.layers.iter().zip(cn2dh_errors))
            .map(|(layer, error)| (weight(layer, quantity) * error).powi(2))
            .sum();
        let relative = power * variance.sqrt() / self.moment(quantity);
        (cn2dh_errors.len() == self.layers.len() && relative.is_finite()).then_some(relative)
    }

    fn moment(&self, quantity: Quantity) -> f64 {
        let turbulent = self.layers.iter().filter(|layer| layer.cn2dh > 0.0);
        turbulent.fold(0.0, |sum, layer| {
            sum + layer.cn2dh * weight(layer, quantity)
        })
    }
}

/// What a layer's strength is multiplied by in the integral that gives `quantity`.
fn weight(layer: &Layer, quantity: Quantity) -> f64 {
    match quantity {
        Quantity::R0 | Quantity::Seeing => 1.0,
        Quantity::FreeSeeing => f64::from(layer.height_m >= FREE_ATMOSPHERE_BASE_M),
        Quantity::GroundLayerFraction | Quantity::SurfaceCn2 => f64::NAN,
        Quantity::ScintillationIndex | Quantity::RytovVariance => layer.height_m.powf(5.0 / 6.0),
        Quantity::Theta0 => layer.height_m.powf(5.0 / 3.0),
        Quantity::Tau0 => layer
            .wind_speed_m_s
            .map_or(f64::NAN, |speed| speed.powf(5.0 / 3.0)),
    }
}

impl TryFrom<Vec<Layer>> for Profile {
    type Error = OutOfRange;

    fn try_from(layers: Vec<Layer>) -> Result<Self, OutOfRange> {
        Self::new(layers)
    }
}

impl From<Profile> for Vec<Layer> {
    fn from(profile: Profile) -> Self {
        profile.layers
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::physics::Sight;
    use crate::testing::{assert_close, seeded};

    fn green() -> Wavelength {
        Wavelength::from_nm(500.0).unwrap()
    }

    #[test]
    fn the_barcelona_profiles_give_their_integrals() {
        // Thesis tables 6.2 and 6.3, with the integrals recomputed from the layers' r0.
        let cases: [(&[f64], [f64; 3]); 2] = [
            (&[0.04, 0.08, 0.20, 0.29], [0.03241, 0.559, 0.868]),
            (&[0.17, 0.30, 0.38], [0.1259, 1.805, 0.129]),
        ];
        for (layer_r0_m, [r0_m, theta0_arcsec, rytov_variance]) in cases {
            let layers = [0.0, 4e3, 12e3, 20e3].into_iter().zip(layer_r0_m);
            let layers = layers.map(|(height_m, &r0_m)| Layer::from_r0(height_m, r0_m, green()));
            let profile = Profile::new(layers.collect()).unwrap();
            assert_close(profile.r0_m(green()), r0_m, 1e-3);
            assert_close(profile.theta0_arcsec(green()), theta0_arcsec, 2e-3);
            assert_close(profile.rytov_variance(green()), rytov_variance, 4e-3);
        }
    }

    #[test]
    fn one_layer_has_the_textbook_coherence_time_and_error() {
        // Roddier (1981): τ0 = 0.314 r0/v. And r0 ∝ J^(−3/5), so 10% of J is 6% of r0.
        let layer = Layer::from_r0(5e3, 0.1, green()).with_wind_speed_m_s(10.0);
        let profile = Profile::new(vec![layer]).unwrap();
        assert_close(
            profile.tau0_ms(green()).unwrap(),
            1e3 * 0.314 * 0.1 / 10.0,
            1e-3,
        );
        assert_close(
            profile
                .relative_error(Quantity::R0, &[0.1 * layer.cn2dh])
                .unwrap(),
            0.06,
            1e-12,
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_scaling_laws_follow_from_stretching_the_profile(
            layers in prop::collection::vec((1.0..2e4, 1e-15..1e-12, 1.0..50.0), 1..6),
            airmass in 1.0..10.0,
            nm in 400.0..1600.0,
        ) {
            let stretched = |by: f64| {
                let layer = |&(h, j, v): &(f64, f64, f64)| Layer::new(h * by, j * by).with_wind_speed_m_s(v);
                Profile::new(layers.iter().map(layer).collect()).unwrap()
            };
            let wavelength = Wavelength::from_nm(nm).unwrap();
            let slant = Sight::slant(wavelength, Airmass::new(airmass).unwrap());
            for &quantity in Quantity::ALL {
                if let Some(vertical) = stretched(1.0).quantity(quantity, green()) {
                    let expected = stretched(airmass).quantity(quantity, wavelength).unwrap();
                    assert_close(quantity.rescale(vertical, Sight::zenith(green()), slant), expected, 1e-10);
                }
            }
        }
    }
}
