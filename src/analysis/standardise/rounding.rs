//! Tells whether one row is another written with fewer digits.
//!
//! The store holds numbers and not their text, so 0.80 cannot be told from 0.8. A value's digits
//! are therefore judged with its neighbours in the file: in a log of two decimals, 0.80 is not 0.83.

use std::cmp::Ordering;

use super::batch::Batch;
use crate::analysis::frame::Lists;

/// So many values in a row end in a zero by chance once in 10⁸.
const RUN: usize = 8;
/// A value with this many digits, and two fewer than its match, needs no neighbours to vouch for it.
const CONVINCING_DIGITS: i32 = 3;
/// Allows for the last bits, which a change of unit disturbs.
const RELATIVE_TOLERANCE: f64 = 1e-12;

/// One row of a batch.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub batch: &'a Batch<'a>,
    pub row: usize,
}

/// One cell, with the column that it stands in.
struct Cell<F> {
    column: F,
    row: usize,
    rows: usize,
}

/// `Less` if `a` has fewer digits than `b`. `None` unless they have values in the same cells, and
/// each pair agrees to the coarser one's digits.
pub(super) fn compare_digits(a: Row, b: Row) -> Option<Ordering> {
    let mut finer_cells = 0;
    let only_in_b = (b.batch.numbers.keys()).filter(|column| !a.batch.numbers.contains_key(column));
    for &column in a.batch.numbers.keys().chain(only_in_b) {
        let [a, b] = [a, b].map(|side| side.cell(side.batch.reader(column)));
        finer_cells += a.compare_digits(&b)? as i32;
    }
    match (&a.batch.layers, &b.batch.layers) {
        (Some(a_layers), Some(b_layers)) => {
            for (a_lists, b_lists) in a_layers.all().into_iter().zip(b_layers.all()) {
                for layer in 0..a_lists.get(a.row).len().max(b_lists.get(b.row).len()) {
                    let a = a.cell(layer_reader(a_lists, layer));
                    let b = b.cell(layer_reader(b_lists, layer));
                    finer_cells += a.compare_digits(&b)? as i32;
                }
            }
        }
        (None, None) => {}
        _ => return None,
    }
    (a.target() == b.target()).then(|| finer_cells.cmp(&0))
}

fn layer_reader(lists: &Lists, layer: usize) -> impl Fn(usize) -> f64 + '_ {
    move |row| lists.get(row).get(layer).copied().unwrap_or(f64::NAN)
}

impl Row<'_> {
    fn cell<F>(self, column: F) -> Cell<F> {
        Cell {
            column,
            row: self.row,
            rows: self.batch.len(),
        }
    }

    fn target(&self) -> &str {
        self.batch.target.get(self.row).map_or("", String::as_str)
    }
}

impl<F: Fn(usize) -> f64> Cell<F> {
    fn value(&self) -> f64 {
        (self.column)(self.row)
    }

    fn compare_digits(&self, other: &Self) -> Option<Ordering> {
        let difference = (self.value() - other.value()).abs();
        if !difference.is_finite() {
            return (self.value().is_nan() && other.value().is_nan()).then_some(Ordering::Equal);
        }
        if difference <= RELATIVE_TOLERANCE * self.value().abs() {
            return Some(Ordering::Equal);
        }
        // The finest decimal place at which rounding could make this difference.
        let step = 10_f64.powi((2.0 * difference * (1.0 - 1e-6)).log10().ceil() as i32);
        if self.is_rounded_to(step, other) {
            Some(Ordering::Less)
        } else {
            (other.is_rounded_to(step, self)).then_some(Ordering::Greater)
        }
    }

    fn is_rounded_to(&self, step: f64, finer: &Self) -> bool {
        let value = self.value();
        if !is_multiple(value, step) {
            return false;
        }
        let has_convincing_digits =
            !is_multiple(value, decade(value) * 10_f64.powi(2 - CONVINCING_DIGITS));
        if has_convincing_digits && !is_multiple(finer.value(), step / 10.0) {
            return true;
        }
        // A log has a fixed number of decimals, or of significant digits.
        if self.lies_in_run(0.0, |other| is_multiple(other, step)) {
            return true;
        }
        let has_as_few_digits =
            |other: f64| is_multiple(other, step * decade(other) / decade(value));
        // With fixed decimals, 0.097 has as few digits as 0.10, so smaller values alone prove nothing.
        value != 0.0
            && self.lies_in_run(0.0, has_as_few_digits)
            && self.lies_in_run(decade(value), has_as_few_digits)
            && !finer.lies_in_run(0.0, has_as_few_digits)
    }

    /// Whether it is one of [`RUN`] values in a row that pass, or all of a shorter log's do. Values
    /// smaller in size than `least` are skipped.
    fn lies_in_run(&self, least: f64, passes: impl Fn(f64) -> bool) -> bool {
        let count = |rows: &mut dyn Iterator<Item = usize>| {
            let near = rows.take(16 * RUN).map(&self.column);
            let counted = near.filter(|value| value.abs() >= least).take(RUN - 1);
            counted.fold((0, 0), |(passed, seen), value| {
                (
                    passed + usize::from(passed == seen && passes(value)),
                    seen + 1,
                )
            })
        };
        let (passed_before, before) = count(&mut (0..self.row).rev());
        let (passed_after, after) = count(&mut (self.row + 1..self.rows));
        passed_before + passed_after >= (RUN - 1).min(before + after)
    }
}

fn is_multiple(value: f64, step: f64) -> bool {
    value == 0.0
        || (value - (value / step).round() * step).abs() <= RELATIVE_TOLERANCE * value.abs()
}

/// The power of ten of the first digit.
fn decade(value: f64) -> f64 {
    10_f64.powf((value.abs().log10() + 1e-12).floor())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn cell(values: &[f64], row: usize) -> Cell<impl Fn(usize) -> f64> {
        Cell {
            column: |row: usize| values[row],
            row,
            rows: values.len(),
        }
    }

    #[test]
    fn a_trailing_zero_is_not_a_missing_digit() {
        let log = [0.71, 0.80, 0.83, 0.9, 1.0, 1.04];
        assert_eq!(cell(&log, 1).compare_digits(&cell(&log, 2)), None);
        assert_eq!(cell(&log, 4).compare_digits(&cell(&log, 5)), None);
        let across_a_decade = [0.097, 0.100, 0.094];
        let other = [0.091, 0.103, 0.096];
        assert_eq!(
            cell(&across_a_decade, 1).compare_digits(&cell(&other, 1)),
            None
        );
        let coarse = [0.7, 0.8, 0.8, 0.9];
        assert_eq!(
            cell(&coarse, 2).compare_digits(&cell(&log, 2)),
            Some(Ordering::Less)
        );
        assert_eq!(cell(&coarse, 0).compare_digits(&cell(&log, 2)), None);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_log_that_is_printed_again_matches_row_by_row(
            fine in prop::collection::vec(0.5..30.0f64, 1..30), digits in 1usize..6, is_fixed in any::<bool>(),
        ) {
            let printed = |value: &f64| if is_fixed { format!("{value:.digits$}") } else { format!("{value:.digits$e}") };
            // As if logged in centimetres, and stored in metres.
            let coarse: Vec<f64> = fine.iter().map(|value| printed(value).parse::<f64>().unwrap() * 0.01).collect();
            let fine: Vec<f64> = fine.iter().map(|value| value * 0.01).collect();
            for row in 0..fine.len() {
                prop_assert_eq!(cell(&fine, row).compare_digits(&cell(&coarse, row)), Some(Ordering::Greater));
            }
        }
    }
}
