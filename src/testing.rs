//! Helpers shared by the unit tests.

use proptest::test_runner::{Config, RngSeed};

/// A quick property-test configuration that draws the same cases on every run.
pub(crate) fn seeded() -> Config {
    Config {
        cases: 128,
        rng_seed: RngSeed::Fixed(1961),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Asserts that `found` is within the fraction `tolerance` of `expected`.
#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not within a fraction {tolerance} of {expected}"
    );
}
