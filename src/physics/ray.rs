//! A ray of starlight through the air: where it meets a layer, and how far its colours have parted.

use super::{EARTH_RADIUS_M, Wavelength};
use crate::error::OutOfRange;
use crate::numeric::quadrature;

/// The air's density falls by e over this height.
const SCALE_HEIGHT_M: f64 = 8000.0;
/// Above this the air bends no light.
const TOP_M: f64 = 120_000.0;
/// n − 1 of standard air at 700 nm. Other colours bend within a few per cent of this one.
const REFRACTIVITY: f64 = 2.758e-4;

/// The density of the International Standard Atmosphere at an altitude, over that at sea level.
pub fn relative_air_density(altitude_m: f64) -> f64 {
    (1.0 - 2.25577e-5 * altitude_m).powf(4.25588)
}

/// A line of sight from the ground, through air whose density falls off over 8 km.
///
/// ```
/// use rytov::physics::{Ray, Wavelength, relative_air_density};
///
/// // 80° from zenith, blue and red light cross a layer at 10 km over a metre apart.
/// let crossing = Ray::curved(80.0, relative_air_density(2336.0))?.crossing(10_000.0);
/// let apart_m = crossing.offset_m(Wavelength::from_nm(400.0)?, Wavelength::from_nm(1000.0)?);
/// assert!((1.1..1.3).contains(&apart_m));
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    zenith_rad: f64,
    air_density: f64,
    is_curved: bool,
}

/// How a ray meets a thin layer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Crossing {
    /// From the ground, along the ray.
    pub distance_m: f64,
    /// ∫Cn² dz along the ray over the layer's vertical ∫Cn² dh.
    pub secant: f64,
    /// How far apart two colours of one star pass, in the plane of elevation, for each unit by
    /// which their refractivities in standard air differ.
    pub dispersion_m: f64,
}

impl Crossing {
    /// How far above the light of `centre` that of `colour` passes.
    pub fn offset_m(self, colour: Wavelength, centre: Wavelength) -> f64 {
        self.dispersion_m * (colour.refractivity() - centre.refractivity())
    }
}

impl Ray {
    /// Refracted through spherical shells of air, from an apparent zenith angle of 0° to 90°.
    /// `air_density` is the site's over standard air's; see [`relative_air_density`].
    pub fn curved(zenith_deg: f64, air_density: f64) -> Result<Self, OutOfRange> {
        let valid = (0.0..=90.0).contains(&zenith_deg);
        OutOfRange::check("zenith_deg", zenith_deg, valid, "from 0 to 90")?;
        let valid = (0.0..=1.5).contains(&air_density);
        OutOfRange::check("air_density", air_density, valid, "from 0 to 1.5")?;
        Ok(Self {
            zenith_rad: zenith_deg.to_radians(),
            air_density,
            is_curved: true,
        })
    }

    /// Straight, over a flat Earth. At 80° it crosses a layer at 10 km 4% too obliquely.
    pub fn flat(zenith_deg: f64, air_density: f64) -> Result<Self, OutOfRange> {
        let valid = (0.0..90.0).contains(&zenith_deg);
        OutOfRange::check("zenith_deg", zenith_deg, valid, "from 0 to just under 90")?;
        Ok(Self {
            is_curved: false,
            ..Self::curved(zenith_deg, air_density)?
        })
    }

    /// Where it meets a layer at a height of 0 or more above the site.
    pub fn crossing(&self, height_m: f64) -> Crossing {
        if self.is_curved && self.zenith_rad > 1e-3 {
            return self.traced_crossing(height_m);
        }
        let secant = 1.0 / self.zenith_rad.cos();
        let air_below_m = -SCALE_HEIGHT_M * (-height_m / SCALE_HEIGHT_M).exp_m1();
        Crossing {
            distance_m: secant * height_m,
            secant,
            dispersion_m: self.air_density * self.zenith_rad.tan() * secant * air_below_m,
        }
    }

    /// Follows a second, slightly bluer ray from the same star to the same telescope.
    fn traced_crossing(&self, height_m: f64) -> Crossing {
        const BLUER_BY: f64 = 1e-7;
        const TILT_RAD: f64 = 1e-6;
        let ray = Trace {
            zenith_rad: self.zenith_rad,
            refractivity: self.air_density * REFRACTIVITY,
        };
        let mut bluer = ray;
        bluer.refractivity += self.air_density * BLUER_BY;
        let mut tilted = ray;
        tilted.zenith_rad -= TILT_RAD;
        let star_rad = ray.true_zenith_rad();
        let tilts = (bluer.true_zenith_rad() - star_rad) / (star_rad - tilted.true_zenith_rad());
        bluer.zenith_rad -= tilts * TILT_RAD;

        let (distance_m, arc_rad) = ray.up_to(height_m);
        let (_, bluer_arc_rad) = bluer.up_to(height_m);
        let (_, cosine) = ray.sin_cos_at(height_m);
        let apart_m = (EARTH_RADIUS_M + height_m) * (arc_rad - bluer_arc_rad) * cosine;
        Crossing {
            distance_m,
            secant: 1.0 / cosine,
            dispersion_m: apart_m / BLUER_BY,
        }
    }
}

/// One colour's ray, along which n r sin θ is constant (Bouguer's law).
#[derive(Clone, Copy)]
struct Trace {
    zenith_rad: f64,
    /// n − 1 at the site.
    refractivity: f64,
}

impl Trace {
    /// Of the angle θ from the local vertical.
    fn sin_cos_at(self, height_m: f64) -> (f64, f64) {
        let (sin, cos) = self.zenith_rad.sin_cos();
        let at_ground_m = (1.0 + self.refractivity) * EARTH_RADIUS_M;
        // The growth of n r is kept apart, since near the horizon cos θ rests on it alone.
        let thinning = self.refractivity * (-height_m / SCALE_HEIGHT_M).exp_m1();
        let growth_m =
            (1.0 + self.refractivity) * height_m + thinning * (EARTH_RADIUS_M + height_m);
        let across_m2 = (at_ground_m * cos).powi(2) + growth_m * (2.0 * at_ground_m + growth_m);
        let aloft_m = at_ground_m + growth_m;
        (at_ground_m * sin / aloft_m, across_m2.sqrt() / aloft_m)
    }

    /// The length of the ray up to a height, and the angle that it spans at the Earth's centre.
    fn up_to(self, height_m: f64) -> (f64, f64) {
        // In √h, on panels that shrink towards the ground, where a level ray's sec θ is infinite.
        let edges = [0.0, 0.001, 0.004, 0.015, 0.06, 0.2, 0.5, 1.0];
        let (mut length_m, mut arc_rad) = (0.0, 0.0);
        for (root, weight) in quadrature::panels(&edges, 6) {
            let node_m = height_m * root * root;
            let (sin, cos) = self.sin_cos_at(node_m);
            let step_m = 2.0 * height_m * root * weight / cos;
            length_m += step_m;
            arc_rad += step_m * sin / (EARTH_RADIUS_M + node_m);
        }
        (length_m, arc_rad)
    }

    /// The zenith angle that the star would have without the air.
    fn true_zenith_rad(self) -> f64 {
        let (sin, cos) = self.sin_cos_at(TOP_M);
        self.up_to(TOP_M).1 + sin.atan2(cos)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    #[test]
    fn the_refraction_is_that_of_the_almanacs() {
        // Bennett (1982), for 10 °C and 1010 hPa: 0.995′ at 45°, 5.39′ at 80° and 34.5′ at 90°.
        // Real air is not isothermal, which tells at the horizon.
        for (zenith_deg, arcmin, tolerance) in
            [(45.0, 0.995, 0.04), (80.0, 5.39, 0.03), (90.0, 34.5, 0.1)]
        {
            let ray = Trace {
                zenith_rad: f64::to_radians(zenith_deg),
                refractivity: 1.014 * REFRACTIVITY,
            };
            let refraction_deg = ray.true_zenith_rad().to_degrees() - zenith_deg;
            assert_close(60.0 * refraction_deg, arcmin, tolerance);
        }
    }

    #[test]
    fn without_air_a_level_ray_is_a_tangent() {
        // Pythagoras: it meets a 10 km shell after √(2Rh + h²) = 357.1 km.
        let crossing = Ray::curved(90.0, 0.0).unwrap().crossing(10e3);
        assert_close(crossing.distance_m, 357.1e3, 1e-4);
        assert_close(crossing.secant, 6381.009 / 357.1, 1e-4);
        assert_eq!(crossing.dispersion_m, 0.0);
    }

    #[test]
    fn near_the_horizon_the_colours_part_as_the_ray_equation_says() {
        // d(n t)/ds = ∇n in the plane, integrated with SciPy for two colours shot at one star.
        let crossing = Ray::curved(88.0, 0.77).unwrap().crossing(10e3);
        assert_close(crossing.distance_m, 204_360.0, 1e-4);
        assert_close(crossing.dispersion_m, 1.4876e6, 2e-3);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn high_in_the_sky_the_earth_is_flat(zenith_deg in 0.1..45.0, height_m in 10.0..2e4) {
            let [curved, flat] = [Ray::curved, Ray::flat].map(|ray| ray(zenith_deg, 0.8).unwrap().crossing(height_m));
            assert_close(curved.distance_m, flat.distance_m, 2e-3);
            assert_close(curved.secant, flat.secant, 4e-3);
            assert_close(curved.dispersion_m, flat.dispersion_m, 1e-2);
        }
    }
}
