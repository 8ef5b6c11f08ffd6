//! Wind against height.

use crate::error::OutOfRange;

/// The Bufton wind model: a steady wind, plus a 30 m/s jet stream at 9.4 km.
///
/// ```
/// use rytov::physics::models::Bufton;
///
/// assert_eq!(Bufton::new(5.0)?.speed_m_s(9400.0), 35.0);
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bufton {
    ground_m_s: f64,
}

impl Bufton {
    /// The usual 5 m/s at the ground.
    pub const STANDARD: Self = Self { ground_m_s: 5.0 };

    /// With another speed at the ground, up to 100 m/s.
    pub fn new(ground_m_s: f64) -> Result<Self, OutOfRange> {
        let valid = (0.0..=100.0).contains(&ground_m_s);
        OutOfRange::check("ground_wind_m_s", ground_m_s, valid, "from 0 to 100")?;
        Ok(Self { ground_m_s })
    }

    /// V(h) = V_ground + 30 exp(−((h − 9400)/4800)²), without the apparent wind of a slew.
    pub fn speed_m_s(self, height_m: f64) -> f64 {
        self.ground_m_s + 30.0 * (-((height_m - 9400.0) / 4800.0).powi(2)).exp()
    }
}
