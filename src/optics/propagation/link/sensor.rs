//! The wavefront sensor and its reconstructor.
//!
//! It reads the local slopes of the propagated field and fits a smooth phase to them by least
//! squares. So, like a real one, it cannot see branch points.

use std::f64::consts::{PI, TAU};

use ndarray::Array2;
use rustfft::num_complex::Complex32;

use crate::numeric::seed::Random;
use crate::optics::link::Terminal;
use crate::optics::propagation::arrays::RowMajor;
use crate::optics::propagation::fft::{Fft2, cycles};
use crate::optics::propagation::kernels::{argument, complex_normal, vectorised};
use crate::optics::propagation::{Grid, WaveField};

pub(super) struct Sensor {
    /// Each takes one cell of the spectrum of the slopes' divergence to one of the phase's.
    terms: Vec<Term>,
    /// The deviation of the noise in each cell that the mirror controls.
    noise: Vec<(Cell, f32)>,
}

/// The kx and ky of one cell of a spectrum. Small numbers keep the many terms in the cache.
type Cell = [u16; 2];

struct Term {
    from: Cell,
    to: Cell,
    gain: f32,
}

impl Sensor {
    pub fn new(terminal: &Terminal, grid: Grid) -> Self {
        let side = grid.points();
        let actuators = grid.width_m() / terminal.pitch_m;
        let cell = |x: f64, y: f64| [x, y].map(|cycles| cycles.rem_euclid(side as f64) as u16);
        let laplacian = |x: f64, y: f64| {
            2.0 * ((TAU * x / side as f64).cos() + (TAU * y / side as f64).cos() - 2.0)
        };
        let sinc = |x: f64| {
            if x == 0.0 {
                1.0
            } else {
                (PI * x / actuators).sin() / (PI * x / actuators)
            }
        };
        let share = |x: f64| (actuators / 2.0 + 0.5 - x.abs()).clamp(0.0, 1.0);
        // The frequencies that sub-apertures cannot tell from x, with the ratio of x to each.
        let images = |x: f64| -> Vec<(f64, f64)> {
            let reach = if terminal.aliasing {
                (side as f64 / actuators) as i32
            } else {
                0
            };
            let image = |m: i32| x + f64::from(m) * actuators.round();
            let on_grid =
                |&m: &i32| image(m).abs() < (side / 2) as f64 && (m == 0 || image(m) != 0.0);
            (-reach..=reach)
                .filter(on_grid)
                .map(|m| (image(m), if m == 0 { 1.0 } else { x / image(m) }))
                .collect()
        };
        let controlled: Vec<_> = (0..side)
            .map(|i| cycles(i, side))
            .filter(|&x| share(x) > 0.0)
            .map(|x| (x, images(x)))
            .collect();

        let mut sensor = Self {
            terms: Vec::new(),
            noise: Vec::new(),
        };
        for (x, images_x) in &controlled {
            for (y, images_y) in controlled.iter().filter(|(y, _)| (*x, *y) != (0.0, 0.0)) {
                let (to, squared, share) = (cell(*x, *y), x * x + y * y, share(*x) * share(*y));
                for (&(from_x, ratio_x), &(from_y, ratio_y)) in images_x
                    .iter()
                    .flat_map(|a| images_y.iter().map(move |b| (a, b)))
                {
                    // A cell on the edge of the band keeps the power of the part that lies outside.
                    let gain = if (from_x, from_y) == (*x, *y) {
                        1.0 - (1.0 - share).sqrt()
                    } else {
                        share.sqrt() * (x * x * ratio_y + y * y * ratio_x) / squared
                    };
                    let gain = (gain / (laplacian(from_x, from_y) * grid.len() as f64)) as f32;
                    sensor.terms.push(Term {
                        from: cell(from_x, from_y),
                        to,
                        gain,
                    });
                }
                if terminal.noise_rad2 > 0.0 {
                    let deviation = (share * terminal.noise_rad2 / squared).sqrt()
                        / (TAU * sinc(*x) * sinc(*y));
                    sensor.noise.push((to, deviation as f32));
                }
            }
        }
        sensor
    }

    /// The phase that the mirror takes off, across the whole of a periodic field.
    pub fn read(&self, field: &WaveField, fft: &Fft2, random: &mut Random) -> Array2<f32> {
        let mut divergence = slope_divergence(field);
        fft.forward(&mut divergence);
        let mut phase = Array2::<Complex32>::zeros(divergence.dim());
        let at = |[kx, ky]: Cell| (usize::from(kx), usize::from(ky));
        for term in &self.terms {
            phase[at(term.to)] += divergence[at(term.from)] * term.gain;
        }
        for &(cell, deviation) in &self.noise {
            phase[at(cell)] += complex_normal(random) * deviation;
        }
        fft.inverse(&mut phase);
        phase.map(|value| value.re)
    }
}

/// The sum of the wrapped phase steps from each point to its four neighbours.
fn slope_divergence(field: &WaveField) -> Array2<Complex32> {
    let side = field.grid().points();
    let row = |y: usize| field.values.line(y % side);
    let steps = |from: &[Complex32], to: &[Complex32], steps: &mut [f32]| {
        vectorised(
            #[inline(always)]
            || {
                for ((step, from), to) in steps.iter_mut().zip(from).zip(to) {
                    *step = argument(to * from.conj());
                }
            },
        );
    };
    let (mut along, mut below, mut above) = (vec![0.0; side + 1], vec![0.0; side], vec![0.0; side]);
    steps(row(side - 1), row(0), &mut below);
    let mut divergence = Array2::zeros((side, side));
    for y in 0..side {
        steps(row(y), &row(y)[1..], &mut along[1..]);
        along[0] = argument(row(y)[0] * row(y)[side - 1].conj());
        along[side] = along[0];
        steps(row(y), row(y + 1), &mut above);
        let sides = along.iter().zip(&along[1..]).zip(below.iter().zip(&above));
        for (sum, ((left, right), (below, above))) in divergence.line_mut(y).iter_mut().zip(sides) {
            *sum = Complex32::from(right - left + above - below);
        }
        std::mem::swap(&mut below, &mut above);
    }
    divergence
}
