//! Gauss-Legendre quadrature on panels.

use std::f64::consts::PI;

/// The nodes and weights of an `order`-point rule on each panel between ascending `edges`.
pub(crate) fn panels(edges: &[f64], order: usize) -> Vec<(f64, f64)> {
    let rule: Vec<_> = (0..order).map(|index| node(index, order)).collect();
    let on_panel = |pair: &[f64]| {
        let (middle, half) = (0.5 * (pair[0] + pair[1]), 0.5 * (pair[1] - pair[0]));
        rule.iter()
            .map(move |(x, weight)| (middle + half * x, half * weight))
    };
    edges.windows(2).flat_map(on_panel).collect()
}

/// The edges of `count` equal panels.
pub(crate) fn even_edges(from: f64, to: f64, count: usize) -> Vec<f64> {
    (0..=count)
        .map(|index| from + (to - from) * index as f64 / count as f64)
        .collect()
}

/// A root of the Legendre polynomial and its weight, by Newton's method.
fn node(index: usize, order: usize) -> (f64, f64) {
    let n = order as f64;
    let mut x = -(PI * (index as f64 + 0.75) / (n + 0.5)).cos();
    let mut slope = 1.0;
    for _ in 0..6 {
        let (mut below, mut value) = (1.0, x);
        for degree in (2..=order).map(|degree| degree as f64) {
            (below, value) = (
                value,
                ((2.0 * degree - 1.0) * x * value - (degree - 1.0) * below) / degree,
            );
        }
        slope = n * (x * value - below) / (x * x - 1.0);
        x -= value / slope;
    }
    (x, 2.0 / ((1.0 - x * x) * slope * slope))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_rule_is_exact_up_to_twice_its_order() {
        for order in 1..=8 {
            let power = 2 * order as i32 - 1;
            let nodes = panels(&[0.0, 0.3, 2.0], order);
            let sum: f64 = nodes.iter().map(|(x, weight)| weight * x.powi(power)).sum();
            // ∫₀² xᵖ dx = 2^(p+1)/(p+1).
            assert_close(sum, 2f64.powi(power + 1) / f64::from(power + 1), 1e-12);
        }
    }
}
