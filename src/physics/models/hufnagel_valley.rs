//! The Hufnagel-Valley model of Cn² against height.

use super::equivalent::check_count;
use super::{HeightRule, equivalent_layers};
use crate::error::OutOfRange;
use crate::numeric::quadrature;
use crate::physics::{Layer, Profile};

/// The Hufnagel-Valley model (eq. 3.4), with heights measured from the site.
///
/// ```
/// use rytov::physics::Wavelength;
/// use rytov::physics::models::HufnagelValley;
///
/// let profile = HufnagelValley::new(1.7e-14, 21.0)?.profile(20_000.0)?;
/// assert!((profile.r0_m(Wavelength::from_nm(500.0)?) - 0.0496).abs() < 1e-4);
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HufnagelValley {
    pub(super) ground_cn2: f64,
    pub(super) wind_m_s: f64,
}

impl HufnagelValley {
    /// The "5/7" model: r0 is 5 cm and θ0 is 7 µrad at 500 nm.
    pub const FIVE_SEVEN: Self = Self {
        ground_cn2: 1.7e-14,
        wind_m_s: 21.0,
    };

    /// From A, the surface layer's Cn² in m^(−2/3), and w, the high-altitude wind parameter.
    pub fn new(ground_cn2: f64, wind_m_s: f64) -> Result<Self, OutOfRange> {
        Ok(Self {
            ground_cn2: OutOfRange::not_negative("ground_cn2", ground_cn2)?,
            wind_m_s: OutOfRange::not_negative("wind_m_s", wind_m_s)?,
        })
    }

    /// A, in m^(−2/3).
    pub fn ground_cn2(self) -> f64 {
        self.ground_cn2
    }

    /// w.
    pub fn wind_m_s(self) -> f64 {
        self.wind_m_s
    }

    /// Cn² at a height, in m^(−2/3).
    pub fn cn2(self, height_m: f64) -> f64 {
        let [ground, wind, background] = terms(height_m);
        self.ground_cn2 * ground + self.wind_m_s.powi(2) * wind + background
    }

    /// The model up to `top_m` (1 to 100 km; the thesis takes 20), as about a hundred thin layers
    /// placed so that integrals over them are accurate to 10⁻⁴.
    pub fn profile(self, top_m: f64) -> Result<Profile, OutOfRange> {
        self.sliced(top_m, 1)
    }

    /// The model up to `top_m` as `count` layers, one for each equal slab (§5.3.1).
    pub fn equivalent_layers(
        self,
        count: usize,
        top_m: f64,
        rule: HeightRule,
    ) -> Result<Profile, OutOfRange> {
        check_count(count)?;
        equivalent_layers(&self.sliced(top_m, count)?, count, top_m, rule)
    }

    /// The [terms] of the model up to `top_m`, each as a profile of its own shape.
    #[cfg(feature = "pipeline")]
    pub(crate) fn term_profiles(top_m: f64) -> Result<[Profile; 3], OutOfRange> {
        let nodes = height_nodes(top_m, 1)?;
        let profile = |term: usize| {
            let layer =
                |&(height_m, width_m)| Layer::new(height_m, terms(height_m)[term] * width_m);
            Profile::new(nodes.iter().map(layer).collect())
        };
        Ok([profile(0)?, profile(1)?, profile(2)?])
    }

    fn sliced(self, top_m: f64, slabs: usize) -> Result<Profile, OutOfRange> {
        let layer = |(height_m, width_m)| Layer::new(height_m, self.cn2(height_m) * width_m);
        Profile::new(height_nodes(top_m, slabs)?.into_iter().map(layer).collect())
    }
}

/// The parts of Cn² that go with A, with w², and with neither.
pub(super) fn terms(height_m: f64) -> [f64; 3] {
    [
        (-height_m / 100.0).exp(),
        0.00594 / (27.0 * 27.0) * (1e-5 * height_m).powi(10) * (-height_m / 1000.0).exp(),
        2.7e-16 * (-height_m / 1500.0).exp(),
    ]
}

/// Quadrature nodes that crowd towards the ground and never straddle the edge of a slab.
pub(super) fn height_nodes(top_m: f64, slabs: usize) -> Result<Vec<(f64, f64)>, OutOfRange> {
    OutOfRange::check(
        "top_m",
        top_m,
        (1e3..=1e5).contains(&top_m),
        "from 1000 to 100000",
    )?;
    let panels_in_slab = (top_m / slabs as f64 / 2500.0).ceil() as usize;
    let mut edges = quadrature::even_edges(0.0, top_m, slabs * panels_in_slab);
    edges.extend([10.0, 60.0, 200.0, 500.0, 999.0]);
    edges.sort_by(f64::total_cmp);
    Ok(quadrature::panels(&edges, 6))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::Wavelength;
    use crate::testing::assert_close;

    #[test]
    fn the_five_seven_model_has_its_integrals() {
        // Eq. 3.4 integrated adaptively to 20 km: 4.962 cm, 7.01 µrad, 0.2326.
        let green = Wavelength::from_nm(500.0).unwrap();
        let model = HufnagelValley::FIVE_SEVEN;
        let profile = model.profile(2e4).unwrap();
        assert_close(profile.r0_m(green), 0.04962, 2e-4);
        assert_close(profile.theta0_arcsec(green), 7.01 * 0.206265, 1e-3);
        assert_close(profile.rytov_variance(green), 0.2326, 5e-4);

        let ten = model
            .equivalent_layers(10, 2e4, HeightRule::Isoplanatic)
            .unwrap();
        assert_eq!(ten.layers().len(), 10);
        assert_close(ten.theta0_arcsec(green), profile.theta0_arcsec(green), 1e-5);
    }
}
