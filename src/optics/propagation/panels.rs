//! A composite quadrature rule.

/// The nodes and weights of the four-point Gauss-Legendre rule on each panel between `edges`.
pub(crate) fn gauss_panels(edges: &[f64]) -> Vec<(f64, f64)> {
    const OUTER: (f64, f64) = (0.861_136_311_594_052_6, 0.347_854_845_137_453_9);
    const INNER: (f64, f64) = (0.339_981_043_584_856_3, 0.652_145_154_862_546_1);
    let panel = |pair: &[f64]| {
        let (middle, half) = ((pair[0] + pair[1]) / 2.0, (pair[1] - pair[0]) / 2.0);
        [(-OUTER.0, OUTER.1), (-INNER.0, INNER.1), INNER, OUTER]
            .map(|(node, weight)| (middle + half * node, half * weight))
    };
    edges.windows(2).flat_map(panel).collect()
}
