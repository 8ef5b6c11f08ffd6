//! The lowest point of a smooth function of one bounded variable, and the span below a level.

const REFINEMENTS: usize = 24;

/// A function, and its values at even steps, which must be fine enough to part its minima.
pub(crate) struct Curve<F> {
    function: F,
    samples: Vec<Point>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub at: f64,
    pub value: f64,
}

impl<F: Fn(f64) -> f64> Curve<F> {
    pub(crate) fn new(function: F, [from, to]: [f64; 2], steps: usize) -> Self {
        let sample = |at| Point {
            at,
            value: function(at),
        };
        let samples = super::quadrature::even_edges(from, to, steps)
            .into_iter()
            .map(sample)
            .collect();
        Self { function, samples }
    }

    fn point(&self, at: f64) -> Point {
        Point {
            at,
            value: (self.function)(at),
        }
    }

    /// By golden sections, between the neighbours of the lowest sample.
    pub(crate) fn lowest(&self) -> Point {
        const GOLDEN: f64 = 0.381_966;
        let last = self.samples.len() - 1;
        let by_value =
            |a: &usize, b: &usize| self.samples[*a].value.total_cmp(&self.samples[*b].value);
        let index = (0..=last).min_by(by_value).unwrap_or(0);
        let mut best = self.samples[index];
        let mut ends =
            [index.saturating_sub(1), last.min(index + 1)].map(|end| self.samples[end].at);
        for _ in 0..REFINEMENTS {
            let wider = usize::from(ends[1] - best.at > best.at - ends[0]);
            let trial = self.point(best.at + GOLDEN * (ends[wider] - best.at));
            if trial.value < best.value {
                ends[1 - wider] = best.at;
                best = trial;
            } else {
                ends[wider] = trial.at;
            }
        }
        best
    }

    /// The outermost places at which it crosses `ceiling`, given one place where it is below.
    /// An end is `None` if the function is still below at that bound.
    pub(crate) fn span_below(&self, ceiling: f64, inside: f64) -> [Option<f64>; 2] {
        [-1.0, 1.0].map(|side: f64| {
            let below = self.samples.iter().filter(|sample| sample.value <= ceiling);
            let further = |a: f64, b: f64| if side * b > side * a { b } else { a };
            let mut inner = below.map(|sample| sample.at).fold(inside, further);
            let beyond = self
                .samples
                .iter()
                .map(|sample| sample.at)
                .filter(|at| side * (at - inner) > 0.0);
            let mut outer = beyond.min_by(|a, b| (side * a).total_cmp(&(side * b)))?;
            for _ in 0..REFINEMENTS / 2 {
                let middle = inner.midpoint(outer);
                if (self.function)(middle) <= ceiling {
                    inner = middle;
                } else {
                    outer = middle;
                }
            }
            Some(outer)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_parabola_has_its_vertex_and_its_roots() {
        // (x − 1.3)² is below 1 from 0.3 to 2.3, which is beyond the upper bound.
        let parabola = Curve::new(|x: f64| (x - 1.3).powi(2), [-2.0, 2.0], 4);
        assert_close(parabola.lowest().at, 1.3, 1e-4);
        let [low, high] = parabola.span_below(1.0, 1.3);
        assert_close(low.unwrap(), 0.3, 1e-3);
        assert_eq!(high, None);
    }
}
