//! The turbulence along a line of sight.

use crate::error::{Error, Result};
use crate::physics::{AirmassModel, Layer, Profile, Wavelength, integrals};

/// One thin layer as the beam meets it. Across the beam, x is horizontal and y lies in the plane
/// of elevation.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SlantLayer {
    /// Distance from the ground terminal along the beam.
    pub distance_m: f64,
    /// ∫Cn² dz along the beam, in m^(1/3).
    pub cn2dz: f64,
    /// Velocity across the beam as (x, y), with the apparent wind of any slew included.
    pub velocity_m_s: [f64; 2],
}

impl SlantLayer {
    /// A layer already projected on to the line of sight.
    pub fn new(distance_m: f64, cn2dz: f64, velocity_m_s: [f64; 2]) -> Self {
        Self {
            distance_m,
            cn2dz,
            velocity_m_s,
        }
    }
}

/// The layers between a ground terminal and a satellite, which is a plane-wave source.
///
/// Everything here is along the line of sight, unlike a [`Profile`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SlantPath {
    /// The layers, in any order.
    pub layers: Vec<SlantLayer>,
    /// Outer scale L₀; `None` is infinite.
    pub outer_scale_m: Option<f64>,
    /// Inner scale l₀; zero is none.
    pub inner_scale_m: f64,
    /// Angle (x, y) from the direction in which the wavefront is sensed to that of the beam.
    pub point_ahead_rad: [f64; 2],
}

impl SlantPath {
    /// Kolmogorov turbulence in the given layers, with no point-ahead.
    pub fn new(layers: Vec<SlantLayer>) -> Self {
        Self {
            layers,
            outer_scale_m: None,
            inner_scale_m: 0.0,
            point_ahead_rad: [0.0; 2],
        }
    }

    /// A vertical profile as a beam meets it, at an apparent zenith angle and an azimuth east of
    /// north. The path serves a link and a [propagation](crate::optics::propagation) alike.
    ///
    /// Distances and strengths grow with the airmass (thesis eq. 3.19). A wind's direction is the
    /// bearing that it comes from, and its part in the plane of elevation is foreshortened. A layer
    /// with no speed is at rest, and one with no direction moves along x.
    ///
    /// ```
    /// use rytov::optics::link::{Model, Simulator, SlantPath, Terminal};
    /// use rytov::optics::propagation::{GridRequest, Light, Simulation};
    /// use rytov::physics::{AirmassModel, Layer, Profile, Wavelength};
    ///
    /// // A jet stream from the south, seen 60° from zenith towards the south.
    /// let jet = Layer::new(10e3, 1e-13).with_wind_speed_m_s(30.0).with_wind_direction_deg(180.0);
    /// let profile = Profile::new(vec![Layer::new(0.0, 4e-13), jet])?;
    /// let mut path = SlantPath::from_profile(&profile, AirmassModel::Secant, 60.0, 180.0)?;
    /// path.outer_scale_m = Some(25.0);
    /// assert!((path.layers[1].distance_m - 20e3).abs() < 1e-6);
    /// assert!((path.layers[1].velocity_m_s[1].abs() - 15.0).abs() < 1e-9);
    ///
    /// let infrared = Wavelength::from_nm(1550.0)?;
    /// let link = Simulator::new(Terminal::new(infrared, 0.2), Model::Geometric)?.channel(&path)?;
    /// let starlight = Simulation::new(&path, infrared, Light::PlaneWave, GridRequest::default())?;
    /// # Ok::<(), rytov::Error>(())
    /// ```
    pub fn from_profile(
        profile: &Profile,
        airmass_model: AirmassModel,
        zenith_deg: f64,
        azimuth_deg: f64,
    ) -> Result<Self> {
        let slant = profile.along(airmass_model.airmass(zenith_deg)?);
        let foreshortening = zenith_deg.to_radians().cos();
        let project = |layer: &Layer| {
            // From the bearing that the wind comes from, to the angle from x at which it blows.
            let angle_deg =
                (layer.wind_direction_deg).map_or(0.0, |from_deg| azimuth_deg - 90.0 - from_deg);
            let (sin, cos) = angle_deg.to_radians().sin_cos();
            let speed_m_s = layer.wind_speed_m_s.unwrap_or(0.0);
            let velocity_m_s = [speed_m_s * cos, speed_m_s * sin * foreshortening];
            SlantLayer::new(layer.height_m, layer.cn2dh, velocity_m_s)
        };
        let path = Self::new(slant.layers().iter().map(project).collect());
        path.check()?;
        Ok(path)
    }

    /// Adds the apparent wind of a telescope that turns at `rate_rad_s` (x, y).
    pub fn slew(&mut self, rate_rad_s: [f64; 2]) {
        for layer in &mut self.layers {
            layer.velocity_m_s[0] -= layer.distance_m * rate_rad_s[0];
            layer.velocity_m_s[1] -= layer.distance_m * rate_rad_s[1];
        }
    }

    /// Fried parameter along the path; infinite if there is no turbulence.
    pub fn r0_m(&self, wavelength: Wavelength) -> f64 {
        integrals::r0_m(self.moment(0.0), wavelength)
    }

    /// Plane-wave Rytov variance along the path (thesis eq. 3.15).
    pub fn rytov_variance(&self, wavelength: Wavelength) -> f64 {
        integrals::rytov_variance(self.moment(5.0 / 6.0), wavelength)
    }

    fn moment(&self, power: f64) -> f64 {
        let term = |layer: &SlantLayer| layer.cn2dz * layer.distance_m.powf(power);
        self.layers.iter().map(term).sum()
    }

    /// Refuses a path that no atmosphere has.
    pub fn check(&self) -> Result<()> {
        let refuse = |cause: String| Err(Error::settings(cause));
        for (index, layer) in self.layers.iter().enumerate() {
            let speed_m_s = layer.velocity_m_s[0].hypot(layer.velocity_m_s[1]);
            for (name, value, most) in [
                ("distance in metres", layer.distance_m, 1e7),
                ("Cn² dz", layer.cn2dz, 1e-6),
                ("speed in m/s", speed_m_s, 1e6),
            ] {
                if !(0.0..=most).contains(&value) {
                    return refuse(format!(
                        "the {name} of layer {} is {value:e}, outside 0 to {most:e}",
                        index + 1
                    ));
                }
            }
        }
        let outer_scale_m = self.outer_scale_m.unwrap_or(f64::INFINITY);
        if !(0.01..=f64::INFINITY).contains(&outer_scale_m) {
            return refuse(format!(
                "outer_scale_m is {outer_scale_m}, but must be at least 0.01"
            ));
        }
        if !(0.0..outer_scale_m.min(1.0)).contains(&self.inner_scale_m) {
            return refuse(format!(
                "inner_scale_m is {}, but must be at least 0, and below both 1 and the outer scale",
                self.inner_scale_m
            ));
        }
        if !self.point_ahead_rad.iter().all(|angle| angle.abs() <= 0.01) {
            return refuse("the point-ahead angle must be below 0.01 rad".into());
        }
        Ok(())
    }
}
