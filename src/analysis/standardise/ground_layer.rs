//! Keeps the free atmosphere apart from the whole, and finds the ground layer's share.

use super::batch::Batch;
use crate::campaign::Column;
use crate::physics::{Quantity, ground_layer_fraction};
use crate::store::{Part, StoredLog};

/// Whether the instrument is blind to the ground layer, as a MASS is. Its r0 and seeing are then
/// those of the free atmosphere, and are labelled so.
pub(super) fn is_free_atmosphere(log: &StoredLog) -> bool {
    let sees_ground = |part: &Part| {
        (logs_seeing(part) && !part.is_seeing_free)
            || (part.has_profile && !part.misses_ground_layer())
    };
    !log.parts.iter().any(sees_ground)
        && log
            .parts
            .iter()
            .any(|part| part.has_profile || logs_seeing(part))
}

fn logs_seeing(part: &Part) -> bool {
    [Quantity::Seeing, Quantity::R0]
        .iter()
        .any(|&quantity| part.columns.contains(&Column::Value(quantity)))
}

/// Files a seeing that is the free atmosphere's under that name. Among files that see the whole
/// atmosphere, it is no longer a seeing.
pub(super) fn separate_free_seeing(is_free_atmosphere: bool, batch: &mut Batch) {
    if !batch.part.is_seeing_free {
        return;
    }
    for kind in [Column::Value, Column::Error] {
        let Some(seeing) = batch.numbers.get(&kind(Quantity::Seeing)).cloned() else {
            continue;
        };
        fill_gaps(batch, kind(Quantity::FreeSeeing), seeing);
        if !is_free_atmosphere {
            batch.numbers.remove(&kind(Quantity::Seeing));
            batch.numbers.remove(&kind(Quantity::R0));
        }
    }
}

/// It has no derived error, since the two seeings often share their layers.
pub(super) fn derive_fraction(batch: &mut Batch) {
    let [total, free] = [Quantity::Seeing, Quantity::FreeSeeing]
        .map(|quantity| batch.numbers.get(&Column::Value(quantity)));
    let (Some(total), Some(free)) = (total, free) else {
        return;
    };
    let fractions = free
        .iter()
        .zip(total)
        .map(|(&free, &total)| ground_layer_fraction(free, total));
    let fractions = fractions.map(|fraction| {
        if fraction.is_finite() {
            fraction
        } else {
            f64::NAN
        }
    });
    fill_gaps(
        batch,
        Column::Value(Quantity::GroundLayerFraction),
        fractions.collect(),
    );
}

fn fill_gaps(batch: &mut Batch, column: Column, derived: Vec<f64>) {
    let mut values = batch.take(column);
    let gaps = values
        .iter_mut()
        .zip(derived)
        .filter(|(value, _)| value.is_nan());
    gaps.for_each(|(value, derived)| *value = derived);
    batch.numbers.insert(column, values);
}
