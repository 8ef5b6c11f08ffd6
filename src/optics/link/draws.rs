//! The Monte Carlo: correlated screens and their coupling integrals, one draw in each vector lane.
//!
//! Each draw has a random stream of its own, found from the seed and its index, so results do not
//! depend on how the draws are shared between threads or lanes.

use std::f32::consts::TAU;

use pulp::{Simd, WithSimd};
use rand::Rng;
use rayon::prelude::*;

use crate::numeric::lanes::{Lanes, WIDEST};
use crate::numeric::seed::random_stream;
use crate::numeric::sine::{Single, haversine, sin_cos};

/// Six rows times two vectors of sums, with their operands, just fill AVX2's sixteen registers.
const ROWS: usize = 6;

/// A lower-triangular matrix, packed as panels of `ROWS` rows in the order that they are read.
pub(super) struct Factor(Vec<[f32; ROWS]>);

impl Factor {
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut packed = Vec::with_capacity((size + ROWS).pow(2) / (2 * ROWS) + size);
        for top in (0..size).step_by(ROWS) {
            packed.extend((0..top + ROWS).map(|column| {
                std::array::from_fn(|offset| match top + offset {
                    row if (column..size).contains(&row) => entry(row, column) as f32,
                    _ => 0.0,
                })
            }));
        }
        Self(packed)
    }
}

/// All that a draw depends on.
pub(super) struct Screens {
    pub even: Factor,
    pub odd: Factor,
    pub weights: Vec<f32>,
    pub log_amplitude_mean: f64,
    pub log_amplitude_deviation: f64,
}

impl Screens {
    /// Relative power in each of `count` independent draws.
    pub fn draw(&self, count: usize, seed: u64) -> Vec<f64> {
        const BATCH: usize = 256;
        let arch = pulp::Arch::new();
        let mut power = vec![0.0; count];
        power
            .par_chunks_mut(BATCH)
            .enumerate()
            .for_each(|(batch, power)| {
                arch.dispatch(Batch {
                    screens: self,
                    seed,
                    first_draw: batch * BATCH,
                    power,
                });
            });
        power
    }
}

struct Batch<'a> {
    screens: &'a Screens,
    seed: u64,
    first_draw: usize,
    power: &'a mut [f64],
}

impl WithSimd for Batch<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (screens, lanes, zero) = (self.screens, S::F32_LANES, Lanes::splat(simd, 0.0));
        let mut normals = vec![[zero; 2]; 2 * screens.weights.len().next_multiple_of(ROWS)];
        let rows = normals.len() / 2;
        for (group, power) in self.power.chunks_mut(2 * lanes).enumerate() {
            let mut chi = [zero; 2];
            for (half, chi) in chi.iter_mut().enumerate() {
                let first_draw = self.first_draw + (2 * group + half) * lanes;
                let mut random = Normals::new(simd, self.seed, first_draw);
                *chi = random.pair().0;
                for row in 0..rows {
                    (normals[row][half], normals[rows + row][half]) = random.pair();
                }
            }
            let coupling = couple(screens, &normals[..rows], &normals[rows..]);
            for (half, power) in power.chunks_mut(lanes).enumerate() {
                let mut values = [[0.0; WIDEST]; 2];
                simd.partial_store_f32s(&mut values[0][..lanes], coupling[half].1);
                simd.partial_store_f32s(&mut values[1][..lanes], chi[half].1);
                for (lane, power) in power.iter_mut().enumerate() {
                    let chi = screens.log_amplitude_mean
                        + screens.log_amplitude_deviation * f64::from(values[1][lane]);
                    *power = (2.0 * chi).exp() * f64::from(values[0][lane]);
                }
            }
        }
    }
}

/// |∬ g exp(iφ)|². A point and its opposite together give 2 exp(i even) cos(odd).
#[inline(always)]
fn couple<S: Simd>(
    screens: &Screens,
    for_even: &[[Lanes<S>; 2]],
    for_odd: &[[Lanes<S>; 2]],
) -> [Lanes<S>; 2] {
    let zero = for_even[0][0].all(0.0);
    let (mut real, mut imaginary) = ([zero; 2], [zero; 2]);
    let mut start = 0;
    for (panel, weights) in screens.weights.chunks(ROWS).enumerate() {
        let columns = start..start + (panel + 1) * ROWS;
        start = columns.end;
        let even = multiply(&screens.even.0[columns.clone()], for_even);
        let odd = multiply(&screens.odd.0[columns], for_odd);
        for (row, &weight) in weights.iter().enumerate() {
            for half in 0..2 {
                let (sin, cos) = sin_cos(even[row][half]);
                let cos_odd = haversine(odd[row][half]).multiply_add(zero.all(-2.0), zero.all(1.0));
                let amplitude = cos_odd * weight;
                real[half] = amplitude.multiply_add(cos, real[half]);
                imaginary[half] = amplitude.multiply_add(sin, imaginary[half]);
            }
        }
    }
    [
        real[0].squared() + imaginary[0].squared(),
        real[1].squared() + imaginary[1].squared(),
    ]
}

/// One panel of a factor times the normals. Nearly all of a link's time is spent here.
#[inline(always)]
fn multiply<S: Simd>(panel: &[[f32; ROWS]], normals: &[[Lanes<S>; 2]]) -> [[Lanes<S>; 2]; ROWS] {
    let zero = normals[0][0].all(0.0);
    let [mut a, mut b, mut c, mut d, mut e, mut f] = [[zero; 2]; ROWS];
    for (column, &[left, right]) in panel.iter().zip(normals) {
        macro_rules! accumulate {
            ($($sums:ident $row:literal),+) => {$(
                let entry = zero.all(column[$row]);
                $sums = [entry.multiply_add(left, $sums[0]), entry.multiply_add(right, $sums[1])];
            )+};
        }
        accumulate!(a 0, b 1, c 2, d 3, e 4, f 5);
    }
    [a, b, c, d, e, f]
}

/// Unit normal numbers, by the Box-Muller transform of one xoshiro128+ generator in each lane.
struct Normals<S: Simd> {
    simd: S,
    state: [S::u32s; 4],
}

impl<S: Simd> Normals<S> {
    #[inline(always)]
    fn new(simd: S, seed: u64, first_draw: usize) -> Self {
        let mut words = [[0; WIDEST]; 4];
        for lane in 0..S::F32_LANES {
            let mut seeder = random_stream(seed, (first_draw + lane) as u64);
            words
                .iter_mut()
                .for_each(|word| word[lane] = seeder.next_u32());
        }
        Self {
            simd,
            state: words.map(|word| S::as_simd_u32s(&word).0[0]),
        }
    }

    /// Uniform from 1 to just under 2.
    #[inline(always)]
    fn uniform(&mut self) -> Lanes<S> {
        let (simd, [a, b, c, d]) = (self.simd, self.state);
        let mantissa = simd.wrapping_dyn_shr_u32s(simd.add_u32s(a, d), simd.splat_u32s(9));
        let (c, d) = (simd.xor_u32s(c, a), simd.xor_u32s(d, b));
        let rotated = simd.or_u32s(
            simd.wrapping_dyn_shl_u32s(d, simd.splat_u32s(11)),
            simd.wrapping_dyn_shr_u32s(d, simd.splat_u32s(21)),
        );
        let carried = simd.wrapping_dyn_shl_u32s(b, simd.splat_u32s(9));
        self.state = [
            simd.xor_u32s(a, d),
            simd.xor_u32s(b, c),
            simd.xor_u32s(c, carried),
            rotated,
        ];
        Lanes::from_bits(simd, simd.or_u32s(mantissa, simd.splat_u32s(0x3f80_0000)))
    }

    #[inline(always)]
    fn pair(&mut self) -> (Lanes<S>, Lanes<S>) {
        let uniform = self.uniform();
        let radius = ((uniform.all(2.0) - uniform).ln() * -2.0).sqrt();
        let (sin, cos) = sin_cos(self.uniform() * TAU);
        (radius * cos, radius * sin)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro128Plus;

    use super::*;

    #[test]
    fn the_generator_is_xoshiro128_plus() {
        // The rand_xoshiro crate's implementation, from the same state.
        let mut ours = Normals::new(pulp::Scalar::new(), 7, 0);
        let bytes: Vec<u8> = ours
            .state
            .iter()
            .flat_map(|word| word.to_le_bytes())
            .collect();
        let mut theirs = Xoshiro128Plus::from_seed(bytes.try_into().unwrap());
        for _ in 0..100 {
            assert_eq!(
                ours.uniform().1,
                f32::from_bits(0x3f80_0000 | theirs.next_u32() >> 9)
            );
        }
    }

    #[test]
    fn processors_without_vectors_give_the_same_draws() {
        let factor = || Factor::new(13, |row, column| 0.3 / (1 + row - column) as f64);
        let screens = Screens {
            even: factor(),
            odd: factor(),
            weights: vec![1.0 / 13.0; 13],
            log_amplitude_mean: -0.01,
            log_amplitude_deviation: 0.1,
        };
        let (mut scalar, mut vector) = ([0.0; 37], [0.0; 37]);
        Batch {
            screens: &screens,
            seed: 5,
            first_draw: 0,
            power: &mut scalar,
        }
        .with_simd(pulp::Scalar::new());
        pulp::Arch::new().dispatch(Batch {
            screens: &screens,
            seed: 5,
            first_draw: 0,
            power: &mut vector,
        });
        for (scalar, vector) in scalar.into_iter().zip(vector) {
            crate::testing::assert_close(scalar, vector, 1e-4);
        }
    }
}
