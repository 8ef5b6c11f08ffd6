//! Zernike polynomials (fig. 3.15).

use statrs::function::factorial;

use crate::error::{OutOfRange, Result};

/// A Zernike mode in the order of Noll (1976), with unit mean square over the unit disc.
///
/// ```
/// use rytov::optics::propagation::Zernike;
///
/// let focus = Zernike::noll(4)?;
/// assert_eq!((focus.radial_order(), focus.azimuthal_order()), (2, 0));
/// assert!((focus.at(1.0, 0.0) - 3f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), rytov::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Zernike {
    radial: i32,
    azimuthal: i32,
}

impl Zernike {
    /// Mode `index`, from 1 to 496: piston, tilt along x, tilt along y, focus, and so on.
    pub fn noll(index: u32) -> Result<Self> {
        // Beyond radial order 30 the polynomial's terms cancel too closely for f64.
        OutOfRange::check(
            "the Noll index",
            f64::from(index),
            (1..=496).contains(&index),
            "from 1 to 496",
        )?;
        let index = index as i32;
        let radial = ((8 * index - 7).isqrt() - 1) / 2;
        let place = index - radial * (radial + 1) / 2;
        let size = if radial % 2 == 0 {
            place / 2 * 2
        } else {
            (place - 1) / 2 * 2 + 1
        };
        Ok(Self {
            radial,
            azimuthal: if index % 2 == 0 { size } else { -size },
        })
    }

    /// The degree n of the polynomial.
    pub fn radial_order(self) -> i32 {
        self.radial
    }

    /// The order m: positive for a cosine, negative for a sine.
    pub fn azimuthal_order(self) -> i32 {
        self.azimuthal
    }

    /// The value at (x, y), in units of the pupil's radius.
    pub fn at(self, x: f64, y: f64) -> f64 {
        let (n, m) = (self.radial, self.azimuthal.abs());
        let factorial = |of: i32| factorial::factorial(of as u64);
        let term = |s: i32| {
            let size = factorial(n - s)
                / (factorial(s) * factorial((n + m) / 2 - s) * factorial((n - m) / 2 - s));
            (-1.0f64).powi(s) * size * x.hypot(y).powi(n - 2 * s)
        };
        let (sin, cos) = (f64::from(m) * y.atan2(x)).sin_cos();
        let around = match self.azimuthal.signum() {
            0 => 1.0,
            1 => 2f64.sqrt() * cos,
            _ => 2f64.sqrt() * sin,
        };
        f64::from(n + 1).sqrt() * around * (0..=(n - m) / 2).map(term).sum::<f64>()
    }
}
