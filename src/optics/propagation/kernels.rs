//! Branch-free elementary functions that the compiler can turn into vector instructions.
//!
//! They use no fused multiply-add, so every instruction set gives the same bits.

use std::f32::consts::{FRAC_PI_2, PI};

use ndarray::Array2;
use rand::RngExt;
use rand_distr::StandardNormal;
use rustfft::num_complex::Complex32;

use super::arrays::RowMajor;
use crate::numeric::seed::Random;
use crate::numeric::sine::sin_cos;

/// Runs `work`, an `#[inline(always)]` closure, with the widest vectors that this processor has.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// exp(i `angle`), good to about 2e-7 × (1 + |angle|).
#[inline(always)]
pub(crate) fn phasor(angle: f32) -> Complex32 {
    let (sin, cos) = sin_cos(angle);
    Complex32::new(cos, sin)
}

/// sin x / x.
#[inline(always)]
pub(super) fn sinc(x: f32) -> f32 {
    if x.abs() < 1e-4 {
        1.0
    } else {
        phasor(x).im / x
    }
}

/// The phase of `value`, good to 2e-5 rad (Abramowitz and Stegun 4.4.47).
#[inline(always)]
pub(super) fn argument(value: Complex32) -> f32 {
    let (x, y) = (value.re.abs(), value.im.abs());
    let steep = y > x;
    let ratio = if steep {
        x / y
    } else {
        y / (x + f32::MIN_POSITIVE)
    };
    let square = ratio * ratio;
    let tail = 0.180_141 + square * (-0.085_133 + square * 0.020_835_1);
    let angle = ratio * (0.999_866 + square * (-0.330_299_5 + square * tail));
    let angle = if steep { FRAC_PI_2 - angle } else { angle };
    let angle = if value.re < 0.0 { PI - angle } else { angle };
    angle.copysign(value.im)
}

/// Multiplies each value by exp(i φ), where `phase` reads φ from the matching entry of `screen`.
pub(super) fn add_phase<T: Copy>(
    values: &mut Array2<Complex32>,
    screen: &Array2<T>,
    phase: impl Fn(T) -> f32,
) {
    let (values, screen) = (values.flat_mut(), screen.flat());
    vectorised(
        #[inline(always)]
        || {
            for (value, &entry) in values.iter_mut().zip(screen) {
                *value *= phasor(phase(entry));
            }
        },
    );
}

/// A complex number whose two parts are independent unit normals.
#[inline(always)]
pub(crate) fn complex_normal(random: &mut Random) -> Complex32 {
    Complex32::new(random.sample(StandardNormal), random.sample(StandardNormal))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        // Expected values: the standard library.
        #[test]
        fn phasor_and_argument_match_the_standard_library(angle in -300.0f32..300.0) {
            let exact = Complex32::cis(angle);
            prop_assert!((phasor(angle) - exact).norm() < 5e-7 * (1.0 + angle.abs()));
            prop_assert!((argument(exact * 3.0) - exact.arg()).abs() < 2e-5);
        }
    }
}
