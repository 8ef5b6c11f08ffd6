//! Steps through a vacuum (eq. 3.22).

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex32;

use super::arrays::RowMajor;
use super::fft::{Fft2, cycles, transpose};
use super::{Grid, WaveField};
use crate::error::{Error, OutOfRange, Result};

impl WaveField {
    /// N Δx²/λ: angular-spectrum steps are well sampled up to this distance, and Fresnel steps
    /// from it on (Schmidt 2010, chapter 7).
    pub fn critical_distance_m(&self) -> f64 {
        self.grid.width_m() * self.grid.pixel_m() / self.wavelength.m()
    }

    /// A short step, on the same grid. Fails beyond [`WaveField::critical_distance_m`].
    pub fn angular_spectrum_step(mut self, distance_m: f64) -> Result<Self> {
        if OutOfRange::not_negative("distance_m", distance_m)? > self.critical_distance_m() {
            return Err(self.undersampled(
                "transfer function",
                distance_m,
                "at most",
                "a Fresnel step",
            ));
        }
        self.advance(&Fft2::new(self.grid.points()), distance_m);
        Ok(self)
    }

    /// A long step, to a grid whose pixel is λz over the present width. Fails short of
    /// [`WaveField::critical_distance_m`].
    pub fn fresnel_step(mut self, distance_m: f64) -> Result<Self> {
        if OutOfRange::positive("distance_m", distance_m)? < self.critical_distance_m() {
            return Err(self.undersampled(
                "chirp",
                distance_m,
                "at least",
                "an angular-spectrum step",
            ));
        }
        self.curve(distance_m);
        let mut far = self.focus(distance_m)?;
        far.curve(distance_m);
        Ok(far)
    }

    /// The field in the back focal plane of a lens whose front focal plane holds this one. Its
    /// intensity is the point spread function; for a focal length of 1 m, metres read as radians.
    pub fn focus(mut self, focal_length_m: f64) -> Result<Self> {
        let side = self.grid.points();
        let scale_m2 =
            self.wavelength.m() * OutOfRange::positive("focal_length_m", focal_length_m)?;
        // Alternating signs move the origin to the middle of the grid, in both planes.
        let alternating = |size: f64| -> Vec<Complex32> {
            (0..side)
                .map(|i| Complex32::from(if i % 2 == 0 { size } else { -size } as f32))
                .collect()
        };
        self.multiply(&alternating(1.0), Complex32::ONE);
        Fft2::new(side).forward(&mut self.values);
        transpose(&mut self.values);
        self.multiply(
            &alternating(self.grid.pixel_m() / scale_m2.sqrt()),
            -Complex32::I,
        );
        Ok(Self {
            grid: Grid::new(side, scale_m2 / self.grid.width_m())?,
            ..self
        })
    }

    /// An angular-spectrum step of any length, which is exact for a periodic field.
    pub(super) fn advance(&mut self, fft: &Fft2, distance_m: f64) {
        if distance_m == 0.0 {
            return;
        }
        let side = self.grid.points();
        let rate = -PI * self.wavelength.m() * distance_m / self.grid.width_m().powi(2);
        let gain = |i| {
            Complex32::from_polar(
                1.0 / side as f32,
                (rate * cycles(i, side).powi(2) % TAU) as f32,
            )
        };
        fft.filter(&mut self.values, &(0..side).map(gain).collect::<Vec<_>>());
    }

    /// Multiplies by the phase of a sphere of radius `radius_m`.
    fn curve(&mut self, radius_m: f64) {
        let rate = PI / (self.wavelength.m() * radius_m);
        let chirp = |i| Complex32::cis((rate * self.grid.position_m(i).powi(2) % TAU) as f32);
        self.multiply(
            &(0..self.grid.points()).map(chirp).collect::<Vec<_>>(),
            Complex32::ONE,
        );
    }

    /// Multiplies by `common × factors[x] × factors[y]`.
    fn multiply(&mut self, factors: &[Complex32], common: Complex32) {
        for (y, along_y) in factors.iter().enumerate() {
            let along_y = along_y * common;
            for (value, along_x) in self.values.line_mut(y).iter_mut().zip(factors) {
                *value *= along_x * along_y;
            }
        }
    }

    fn undersampled(&self, what: &str, distance_m: f64, bound: &str, other: &str) -> Error {
        Error::settings(format!(
            "a step of {distance_m} m breaks the {what} sampling condition: it must be {bound} N Δx²/λ = {:.1} m",
            self.critical_distance_m()
        ))
        .with_help(format!("take {other}, or change the grid"))
    }
}
