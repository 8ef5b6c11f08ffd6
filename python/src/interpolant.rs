//! A smooth function of the zenith angle as polynomial pieces, which are quicker than its powers.

use std::array::from_fn;
use std::f64::consts::PI;

/// The secant's pole at 90° is the hardest case, and these hold its 11/6 power to 1e-13.
const END_DEG: usize = 88;
const PIECES_PER_DEG: usize = 16;
const NODES: usize = 8;

pub(crate) struct Interpolant {
    /// Chebyshev's, as fractions of a piece.
    nodes: [f64; NODES],
    /// Newton's divided differences, for each piece.
    pieces: Vec<[f64; NODES]>,
}

impl Interpolant {
    /// How many times `new` calls the function.
    pub(crate) const SAMPLES: usize = END_DEG * PIECES_PER_DEG * NODES;

    pub(crate) fn new<E>(function: impl Fn(f64) -> Result<f64, E>) -> Result<Self, E> {
        let nodes = from_fn(|k| 0.5 - 0.5 * (PI * (k as f64 + 0.5) / NODES as f64).cos());
        let piece = |index: usize| {
            let mut terms = [0.0; NODES];
            for (term, node) in terms.iter_mut().zip(nodes) {
                *term = function((index as f64 + node) / PIECES_PER_DEG as f64)?;
            }
            for order in 1..NODES {
                for k in (order..NODES).rev() {
                    terms[k] = (terms[k] - terms[k - 1]) / (nodes[k] - nodes[k - order]);
                }
            }
            Ok(terms)
        };
        let pieces = (0..END_DEG * PIECES_PER_DEG).map(piece);
        let pieces = pieces.collect::<Result<_, E>>()?;
        Ok(Self { nodes, pieces })
    }

    /// `None` outside the pieces.
    pub(crate) fn at(&self, zenith_deg: f64) -> Option<f64> {
        if !(0.0..END_DEG as f64).contains(&zenith_deg) {
            return None;
        }
        let position = zenith_deg * PIECES_PER_DEG as f64;
        let index = position as u32;
        let fraction = position - f64::from(index);
        let terms = self.pieces.get(index as usize)?.iter().zip(self.nodes);
        Some(terms.rfold(0.0, |sum, (term, node)| sum * (fraction - node) + term))
    }
}
