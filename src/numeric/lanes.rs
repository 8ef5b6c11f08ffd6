//! Arithmetic on vectors of `f32`, for whichever instruction set the processor has.
//!
//! Every operation works lane by lane, so no result depends on the width of the vectors.

use std::f32::consts::LN_2;
use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

use super::sine::{Single, haversine, polynomial, sin_cos};

/// Beyond this a sine has no digits left, and any ripple has long since averaged away.
const LARGEST_ANGLE: f32 = 1e6;

/// One `f32` in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd>(pub S, pub S::f32s);

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }

        impl<S: Simd> $name<f32> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(self.all(other))
            }
        }
    };
}
operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);

impl<S: Simd> Single for Lanes<S> {
    #[inline(always)]
    fn all(self, value: f32) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    fn multiply_add(self, times: Self, plus: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f32s(self.1, times.1, plus.1))
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(simd, simd.splat_f32s(value))
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f32s(self.1))
    }

    /// sin x / x.
    #[inline(always)]
    pub fn sinc(self) -> Self {
        let x = self.size_up_to(LARGEST_ANGLE) + 1e-12;
        sin_cos(x).0 / x
    }

    #[inline(always)]
    fn size_up_to(self, most: f32) -> Self {
        Self(
            self.0,
            self.0.min_f32s(self.0.abs_f32s(self.1), self.all(most).1),
        )
    }

    /// The natural logarithm of a positive, normal number.
    #[inline(always)]
    pub fn ln(self) -> Self {
        // Offsetting by the bits of √½ puts the mantissa between √½ and √2.
        const ROOT_HALF: u32 = 0x3f35_04f3;
        let simd = self.0;
        let offset = simd.add_u32s(self.bits(), simd.splat_u32s(0x3f80_0000 - ROOT_HALF));
        let biased = simd.wrapping_dyn_shr_u32s(offset, simd.splat_u32s(23));
        let exponent =
            Self::from_bits(simd, simd.or_u32s(biased, simd.splat_u32s(0x4b00_0000))) - 8_388_735.0;
        let fraction = simd.and_u32s(offset, simd.splat_u32s(0x007f_ffff));
        let mantissa = Self::from_bits(simd, simd.add_u32s(fraction, simd.splat_u32s(ROOT_HALF)));
        let s = (mantissa - 1.0) / (mantissa + 1.0);
        let s2 = s * s;
        exponent.multiply_add(
            self.all(LN_2),
            s * polynomial!(s2; 2.0, 2.0 / 3.0, 0.4, 2.0 / 7.0),
        )
    }

    /// sin²(`self`/2), faded to its mean of ½ as `coarseness`² passes 1.
    ///
    /// An oscillation too fast for the quadrature nodes contributes nothing to the true integral,
    /// but would alias into the sum.
    #[inline(always)]
    pub fn faded_haversine(self, coarseness_squared: Self) -> Self {
        let fade = (coarseness_squared + 1e-6)
            .size_up_to(1e4)
            .squared()
            .squared();
        fade.multiply_add(self.all(0.5), haversine(self.size_up_to(LARGEST_ANGLE))) / (fade + 1.0)
    }

    #[inline(always)]
    fn bits(self) -> S::u32s {
        self.0.transmute_u32s_f32s(self.1)
    }

    #[inline(always)]
    pub fn from_bits(simd: S, bits: S::u32s) -> Self {
        Self(simd, simd.transmute_f32s_u32s(bits))
    }
}

/// A whole number of vectors of any width.
pub(crate) const WIDEST: usize = 16;

/// The values as `f32`, padded with zeros to a whole number of vectors.
pub(crate) fn padded(values: impl Iterator<Item = f64>) -> Vec<f32> {
    let mut values: Vec<f32> = values.map(|value| value as f32).collect();
    values.resize(values.len().next_multiple_of(WIDEST), 0.0);
    values
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_logarithm_matches_the_standard_library(log in -16.0..0.0f32) {
            prop_assert!((Lanes::splat(pulp::Scalar::new(), log.exp()).ln().1 - log).abs() < 3e-6);
        }
    }
}
