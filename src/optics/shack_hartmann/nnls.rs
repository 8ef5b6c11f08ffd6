//! Non-negative least squares (Lawson and Hanson 1974, chapter 23).

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;

/// The x ≥ 0 that minimises |Σ x_j `columns[j]` − `target`|.
pub(super) fn non_negative_least_squares(columns: &[Vec<f64>], target: &[f64]) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let norms: Vec<f64> = columns
        .iter()
        .map(|column| dot(column, column).sqrt().max(f64::MIN_POSITIVE))
        .collect();
    let tolerance = 1e-10 * dot(target, target).sqrt();
    let (mut x, mut free) = (vec![0.0; columns.len()], Vec::new());
    // The method ends by itself in exact arithmetic; the limit guards against rounding.
    for _ in 0..4 * columns.len() {
        let left: Vec<f64> = (0..target.len())
            .map(|i| {
                target[i]
                    - free
                        .iter()
                        .map(|&j: &usize| x[j] * columns[j][i])
                        .sum::<f64>()
            })
            .collect();
        let gains = (0..columns.len())
            .filter(|j| !free.contains(j))
            .map(|j| (j, dot(&columns[j], &left) / norms[j]));
        match gains.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((best, gain)) if gain > tolerance && free.len() < target.len() => free.push(best),
            _ => break,
        }
        while !free.is_empty() {
            let matrix = Mat::from_fn(target.len(), free.len(), |i, j| {
                columns[free[j]][i] / norms[free[j]]
            });
            let solution = matrix
                .qr()
                .solve_lstsq(Mat::from_fn(target.len(), 1, |i, _| target[i]));
            let wanted: Vec<f64> = free
                .iter()
                .enumerate()
                .map(|(place, &j)| solution[(place, 0)] / norms[j])
                .collect();
            let limits = free
                .iter()
                .zip(&wanted)
                .filter(|(_, wanted)| **wanted < 0.0)
                .map(|(&j, wanted)| (j, x[j] / (x[j] - wanted)));
            let blocked = limits.min_by(|a, b| a.1.total_cmp(&b.1));
            let step = blocked.map_or(1.0, |(_, step)| step);
            free.iter()
                .zip(&wanted)
                .for_each(|(&j, wanted)| x[j] = (x[j] + step * (wanted - x[j])).max(0.0));
            let Some((blocked, _)) = blocked else { break };
            x[blocked] = 0.0;
            free.retain(|&j| j != blocked);
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        // The Karush-Kuhn-Tucker conditions, which only the optimum meets.
        #[test]
        fn no_allowed_step_improves_the_solution(
            columns in prop::collection::vec(prop::collection::vec(-1.0..1.0, 8), 1..6),
            target in prop::collection::vec(-1.0..1.0, 8),
        ) {
            let x = non_negative_least_squares(&columns, &target);
            let left = |i: usize| target[i] - x.iter().zip(&columns).map(|(x, column)| x * column[i]).sum::<f64>();
            for (&x, column) in x.iter().zip(&columns) {
                let gain: f64 = (0..8).map(|i| column[i] * left(i)).sum();
                prop_assert!(x >= 0.0 && gain < 1e-8 && (x == 0.0 || gain > -1e-8));
            }
        }
    }
}
