//! Seeded noise for the examples.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::numeric::seed::{Random, named_stream};

pub(super) struct Noise(Random);

impl Noise {
    /// Each `stream` of one seed is independent of the others.
    pub(super) fn new(seed: u64, stream: &str) -> Self {
        Self(named_stream(seed, stream))
    }

    pub(super) fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// A log-normal factor with a median of 1.
    pub(super) fn factor(&mut self, scatter: f64) -> f64 {
        (scatter * self.normal()).exp()
    }
}

/// A normal variable of unit variance that wanders, forgetting its past in `memory_steps`.
pub(super) struct Drift {
    level: f64,
    retained: f64,
}

impl Drift {
    pub(super) fn new(memory_steps: f64) -> Self {
        Self {
            level: 0.0,
            retained: (-1.0 / memory_steps).exp(),
        }
    }

    pub(super) fn step(&mut self, noise: &mut Noise) -> f64 {
        self.level =
            self.retained * self.level + (1.0 - self.retained.powi(2)).sqrt() * noise.normal();
        self.level
    }

    /// Steps, and gives a log-normal factor with a median of 1.
    pub(super) fn factor(&mut self, scatter: f64, noise: &mut Noise) -> f64 {
        (scatter * self.step(noise)).exp()
    }
}
