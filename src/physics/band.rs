//! The range of colours that an instrument takes in.

use serde::{Deserialize, Serialize};

use super::Wavelength;
use crate::error::OutOfRange;

/// A band with as many photons in each nanometre, or a single colour. It is serialised as its
/// ends in nanometres.
///
/// ```
/// use rytov::physics::Band;
///
/// let silicon = Band::from_nm(400.0, 1000.0)?;
/// assert_eq!(silicon.centre().nm(), 700.0);
/// assert_eq!(silicon.colours(3)[0].nm(), 500.0);
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "[f64; 2]", into = "[f64; 2]")]
pub struct Band {
    low: Wavelength,
    high: Wavelength,
}

impl Band {
    /// From its ends, between 200 nm, below which air is opaque, and 30 µm.
    pub fn from_nm(low_nm: f64, high_nm: f64) -> Result<Self, OutOfRange> {
        for end_nm in [low_nm, high_nm] {
            let valid = (200.0..=30_000.0).contains(&end_nm);
            OutOfRange::check("band_nm", end_nm, valid, "from 200 to 30000 nanometres")?;
        }
        let ascends = low_nm < high_nm;
        OutOfRange::check(
            "the upper end of band_nm",
            high_nm,
            ascends,
            "above the lower end",
        )?;
        Ok(Self {
            low: Wavelength::from_nm(low_nm)?,
            high: Wavelength::from_nm(high_nm)?,
        })
    }

    /// The shortest and the longest wavelength.
    pub fn ends(self) -> [Wavelength; 2] {
        [self.low, self.high]
    }

    /// The mean wavelength of the photons.
    pub fn centre(self) -> Wavelength {
        self.at(0.5)
    }

    /// Whether it has no width.
    pub fn is_one_colour(self) -> bool {
        self.low == self.high
    }

    /// The middles of `count` equal slices, which have equal weights. One colour gives itself once.
    pub fn colours(self, count: usize) -> Vec<Wavelength> {
        let count = if self.is_one_colour() { 1 } else { count };
        (0..count)
            .map(|slice| self.at((slice as f64 + 0.5) / count as f64))
            .collect()
    }

    /// The wavelength a `share` of the way from the lower end to the upper.
    pub(super) fn at(self, share: f64) -> Wavelength {
        let nm = self.low.nm() + share * (self.high.nm() - self.low.nm());
        Wavelength::from_nm(nm).unwrap_or(self.high)
    }
}

impl From<Wavelength> for Band {
    fn from(colour: Wavelength) -> Self {
        Self {
            low: colour,
            high: colour,
        }
    }
}

impl TryFrom<[f64; 2]> for Band {
    type Error = OutOfRange;

    fn try_from([low_nm, high_nm]: [f64; 2]) -> Result<Self, OutOfRange> {
        if low_nm == high_nm {
            return Wavelength::from_nm(low_nm).map(Self::from);
        }
        Self::from_nm(low_nm, high_nm)
    }
}

impl From<Band> for [f64; 2] {
    fn from(band: Band) -> Self {
        band.ends().map(Wavelength::nm)
    }
}
