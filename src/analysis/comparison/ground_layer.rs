//! The ground layer's share of the turbulence, from a DIMM beside a MASS.

use serde::{Deserialize, Serialize};

use super::pair;
use crate::analysis::records::Records;
use crate::analysis::series::{Detail, Series};
use crate::campaign::{Column, Comparison};
use crate::error::Result;
use crate::numeric::statistics::Statistics;
use crate::physics::{Quantity, ground_layer_fraction};

/// 1 − (free / whole seeing)^(5/3) of each pair.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GroundLayer {
    /// The instrument that sees the whole atmosphere.
    pub whole: String,
    /// The one that sees only what is aloft.
    pub free: String,
    pub statistics: Statistics,
    /// The pairs in which the free atmosphere alone seems worse than the whole.
    pub negative: usize,
    pub series: Series,
}

impl GroundLayer {
    /// `None` unless just one of the two sees the ground layer, and the other gives the free seeing.
    pub(super) fn of(
        comparison: &Comparison,
        x: &Records,
        y: &Records,
        detail: Detail,
    ) -> Result<Option<Self>> {
        let sees_all = |side: &Records| {
            side.about.has(Column::Value(Quantity::Seeing)) && !side.about.is_free_atmosphere
        };
        let (whole, free) = if sees_all(x) { (x, y) } else { (y, x) };
        if !sees_all(whole)
            || sees_all(free)
            || !free.about.has(Column::Value(Quantity::FreeSeeing))
        {
            return Ok(None);
        }
        let (whole_side, free_side) = pair(
            comparison,
            [Quantity::Seeing, Quantity::FreeSeeing],
            whole,
            free,
        )?;
        let seeings = free_side.columns[0].iter().zip(&whole_side.columns[0]);
        let fractions: Vec<f64> = seeings
            .map(|(&free, &whole)| ground_layer_fraction(free, whole))
            .collect();
        Ok(Some(Self {
            whole: whole.about.instrument.clone(),
            free: free.about.instrument.clone(),
            negative: fractions.iter().filter(|fraction| **fraction < 0.0).count(),
            series: Series::of(&whole_side.time_us, &fractions, detail, || Ok(Vec::new()))?,
            statistics: Statistics::of(fractions),
        }))
    }
}
