//! A branch-free sine and cosine, for explicit vectors and for loops that the compiler vectorises.

use std::f32::consts::{PI, TAU};
use std::ops::{Add, Mul, Sub};

/// One `f32`, or one in each lane of a vector.
pub(crate) trait Single:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// `value` in every lane.
    fn all(self, value: f32) -> Self;

    /// `self` × `times` + `plus`.
    fn multiply_add(self, times: Self, plus: Self) -> Self;
}

impl Single for f32 {
    #[inline(always)]
    fn all(self, value: f32) -> Self {
        value
    }

    /// Not fused, so that every instruction set gives the same bits.
    #[inline(always)]
    fn multiply_add(self, times: Self, plus: Self) -> Self {
        self * times + plus
    }
}

/// Horner's rule, written out so that it is straight-line code at every optimisation level.
macro_rules! polynomial {
    ($x:expr; $last:expr) => { $x.all($last) };
    ($x:expr; $first:expr, $($rest:expr),+) => {
        polynomial!($x; $($rest),+).multiply_add($x, $x.all($first))
    };
}
pub(super) use polynomial;

/// The sine and cosine, good to about 2e-7 × (1 + |angle|).
#[inline(always)]
pub(crate) fn sin_cos<T: Single>(angle: T) -> (T, T) {
    let (sin, cos) = of_half_angle(angle);
    (angle.all(2.0) * sin * cos, cos * cos - sin * sin)
}

/// sin²(`angle`/2), which costs half as much.
#[inline(always)]
pub(crate) fn haversine<T: Single>(angle: T) -> T {
    let sin = of_half_angle(angle).0;
    sin * sin
}

/// The sine and cosine of half the angle, once whole turns are taken out.
#[inline(always)]
fn of_half_angle<T: Single>(angle: T) -> (T, T) {
    // Adding 1.5 × 2²³ rounds to a whole number.
    let rounder = angle.all(12_582_912.0);
    let turns_per_rad = angle.all(1.0 / TAU);
    let minus_whole_turns = rounder - angle.multiply_add(turns_per_rad, rounder);
    let half = angle.all(PI) * angle.multiply_add(turns_per_rad, minus_whole_turns);
    let square = half * half;
    let sin_tail = polynomial!(square; -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0, -1.0 / 39_916_800.0);
    let cos = polynomial!(square; 1.0, -0.5, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40_320.0, -1.0 / 3_628_800.0, 1.0 / 479_001_600.0);
    ((half * square).multiply_add(sin_tail, half), cos)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::lanes::Lanes;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn numbers_and_vectors_match_the_standard_library(angle in -300.0f32..300.0) {
            let (sin, cos) = sin_cos(Lanes::splat(pulp::Scalar::new(), angle));
            let close = |found: f32, exact: f32| (found - exact).abs() < 5e-7 * (1.0 + angle.abs());
            for (sin, cos) in [sin_cos(angle), (sin.1, cos.1)] {
                prop_assert!(close(sin, angle.sin()) && close(cos, angle.cos()));
            }
            prop_assert!(close(haversine(angle), (0.5 * angle).sin().powi(2)));
        }
    }
}
