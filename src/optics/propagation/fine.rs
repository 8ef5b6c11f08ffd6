//! The small scales of a phase screen: the part that is drawn by Fourier transform, and so
//! repeats after one grid width.

use std::f64::consts::TAU;

use ndarray::Array2;
use rustfft::num_complex::Complex32;

use super::arrays::RowMajor;
use super::coarse::COARSE_CELLS;
use super::fft::{Fft2, cycles};
use super::kernels::{complex_normal, sinc, vectorised};
use super::path::Motion;
use super::{Grid, Path};
use crate::numeric::seed::Random;

/// The deviation of each Fourier coefficient for unit ∫Cn² dz, indexed `[kx, ky]` for kx ≥ 0.
#[derive(Clone, Debug)]
pub(super) struct FineSpectrum {
    grid: Grid,
    deviation: Array2<f32>,
}

/// The Fourier coefficients of one screen, indexed `[kx, ky]` for kx ≥ 0.
#[derive(Clone, Debug)]
pub(super) struct FineScreen(Array2<Complex32>);

impl FineSpectrum {
    pub fn new(path: &Path, grid: Grid) -> Self {
        let (side, step) = (grid.points(), TAU / grid.width_m());
        let at = |x: f64, y: f64| path.unit_spectrum((x * x + y * y) * step * step);
        // Point samples hold the power beyond the Nyquist frequency too. Without it the structure
        // function is a fifth too low at one pixel. Distant images hardly vary across the grid.
        let images =
            |reach: i32| (-reach..=reach).flat_map(move |m| (-reach..=reach).map(move |n| (m, n)));
        let image = |x: usize, y: usize, (m, n): (i32, i32)| {
            at(
                x as f64 + f64::from(m) * side as f64,
                y as f64 + f64::from(n) * side as f64,
            )
        };
        let distant: f64 = images(24)
            .filter(|(m, n)| m.abs().max(n.abs()) > 1)
            .map(|index| image(side / 4, side / 4, index))
            .sum();

        let mut deviation = Array2::zeros((side / 2, side));
        for x in COARSE_CELLS + 1..side / 2 {
            for y in 0..=x {
                let power = images(1).map(|index| image(x, y, index)).sum::<f64>() + distant;
                let value = ((power / 2.0).sqrt() * step) as f32;
                for (row, column) in [(x, y), (y, x)] {
                    deviation[[row, column]] = value;
                    deviation[[row, (side - column) % side]] = value;
                }
            }
        }
        Self { grid, deviation }
    }

    pub fn draw(&self, cn2dz: f64, random: &mut Random) -> FineScreen {
        let (side, scale) = (self.grid.points(), cn2dz.sqrt() as f32);
        let mut modes = self
            .deviation
            .map(|deviation| complex_normal(random) * (deviation * scale));
        for y in 1..side / 2 {
            modes[[0, side - y]] = modes[[0, y]].conj();
        }
        FineScreen(modes)
    }

    /// Puts one or two screens into the real and imaginary parts of `phases`, by one transform.
    pub fn render(
        &self,
        screens: &[(&FineScreen, Motion)],
        fft: &Fft2,
        phases: &mut Array2<Complex32>,
    ) {
        let side = self.grid.points();
        let movers: Vec<Mover> = screens
            .iter()
            .map(|(_, motion)| Mover::new(self.grid, *motion))
            .collect();
        let mut rows = [vec![Complex32::ZERO; side], vec![Complex32::ZERO; side]];
        vectorised(
            #[inline(always)]
            || {
                for x in 0..side / 2 {
                    for (((screen, _), mover), row) in screens.iter().zip(&movers).zip(&mut rows) {
                        row.copy_from_slice(screen.0.line(x));
                        mover.apply(x, row);
                    }
                    let [as_real, as_imaginary] = &rows;
                    for ((out, a), b) in
                        phases.line_mut(x).iter_mut().zip(as_real).zip(as_imaginary)
                    {
                        *out = Complex32::new(a.re - b.im, a.im + b.re);
                    }
                    if x > 0 {
                        // Both screens are real, so the other half plane holds their conjugates.
                        let mirror = phases.line_mut(side - x);
                        let conjugate =
                            |a: &Complex32, b: &Complex32| Complex32::new(a.re + b.im, b.re - a.im);
                        mirror[0] = conjugate(&as_real[0], &as_imaginary[0]);
                        for ((out, a), b) in mirror[1..]
                            .iter_mut()
                            .rev()
                            .zip(&as_real[1..])
                            .zip(&as_imaginary[1..])
                        {
                            *out = conjugate(a, b);
                        }
                    }
                }
            },
        );
        phases.row_mut(side / 2).fill(Complex32::ZERO);
        fft.inverse(phases);
    }
}

/// The factors by which a [`Motion`] multiplies the coefficients, one list for each axis.
struct Mover {
    ramps: Option<[Vec<Complex32>; 2]>,
    smears: Option<[Vec<f32>; 2]>,
}

impl Mover {
    fn new(grid: Grid, motion: Motion) -> Self {
        let side = grid.points();
        let angles = |length_m: f64| {
            (0..side).map(move |i| TAU * cycles(i, side) * length_m / grid.width_m())
        };
        let ramp = |shift_m| {
            angles(shift_m)
                .map(|angle| Complex32::cis(-(angle % TAU) as f32))
                .collect()
        };
        let smear = |smear_m| angles(smear_m).map(|angle| angle as f32 / 2.0).collect();
        Self {
            ramps: (motion.shift_m != [0.0; 2]).then(|| motion.shift_m.map(ramp)),
            smears: (motion.smear_m != [0.0; 2]).then(|| motion.smear_m.map(smear)),
        }
    }

    #[inline(always)]
    fn apply(&self, x: usize, row: &mut [Complex32]) {
        if let Some([along_x, along_y]) = &self.ramps {
            let factor = along_x[x];
            for (mode, ramp) in row.iter_mut().zip(along_y) {
                *mode *= factor * *ramp;
            }
        }
        if let Some([along_x, along_y]) = &self.smears {
            let offset = along_x[x];
            for (mode, angle) in row.iter_mut().zip(along_y) {
                *mode *= sinc(offset + angle);
            }
        }
    }
}
