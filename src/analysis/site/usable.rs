//! The share of the clear time in which the turbulence allows a link.

use crate::analysis::era5::Split;
use crate::analysis::long_term::{Estimate, FEWEST_DAYS, Hours, Sampling, Weighted};
use crate::campaign::ClimateSettings;

/// Less than this share of the time left out is not remarked on, though it still widens the interval.
const NOTABLE_LEFT_OUT: f64 = 0.01;

/// How often the turbulence allows a link. A part of the day that is not covered has no figure.
#[derive(Clone, Debug, Default)]
pub(super) struct Usable {
    /// The interval allows for any outcome of the records that could not be judged.
    pub share: Split<Option<Estimate>>,
    /// The share if all of those records were outages, and if none was. None if there are none.
    pub bounds: Split<Option<[f64; 2]>>,
    /// From January, where the month itself was measured on enough days.
    pub months: [Split<Option<f64>>; 12],
    pub cautions: Vec<String>,
}

impl Usable {
    /// `chances` gives each record's chance of a link, with its argument in place of whatever could
    /// not be judged. It gives NaN for a record that is to be ignored.
    pub(super) fn of(
        sampling: &Sampling,
        settings: ClimateSettings,
        chances: impl Fn(f64) -> Vec<f64>,
    ) -> Self {
        let count = |values: &[f64]| values.iter().filter(|value| !value.is_nan()).count();
        let shares = |weighted: &Weighted| Hours::split(|hours| weighted.share(hours, settings));
        let (mut usable, judged) = {
            let values = chances(f64::NAN);
            let weighted = sampling.weigh(&values);
            let usable = Self {
                share: shares(&weighted),
                bounds: Split::default(),
                months: months(&weighted),
                cautions: cautions(&weighted),
            };
            (usable, count(&values))
        };
        let values = chances(0.0);
        let left_out = count(&values) - judged;
        if left_out > 0 {
            let at_worst = shares(&sampling.weigh(&values));
            drop(values);
            usable.widen(at_worst, shares(&sampling.weigh(&chances(1.0))));
            usable.caution_on_bounds(left_out, judged + left_out);
        }
        usable
    }

    fn widen(&mut self, at_worst: Split<Option<Estimate>>, at_best: Split<Option<Estimate>>) {
        let extremes = |hours: Hours| hours.of(at_worst).zip(hours.of(at_best));
        self.bounds = Hours::split(|hours| {
            let (worst, best) = extremes(hours)?;
            Some([worst.value, best.value])
        });
        self.share = Hours::split(|hours| {
            let share = hours.of(self.share)?;
            let widened = |[low, high]: [f64; 2]| {
                let (worst, best) = extremes(hours)?;
                Some([low.min(worst.interval?[0]), high.max(best.interval?[1])])
            };
            Some(Estimate {
                value: share.value,
                interval: share.interval.map(|ends| widened(ends).unwrap_or(ends)),
            })
        });
    }

    fn caution_on_bounds(&mut self, left_out: usize, records: usize) {
        let bounds = Hours::EACH
            .into_iter()
            .find_map(|hours| hours.of(self.bounds));
        let counts = format!("{left_out} of {records} records could not be judged");
        match bounds {
            Some([low, high]) if high - low < NOTABLE_LEFT_OUT => {}
            Some([low, high]) => self.cautions.push(format!(
                "{counts}. Depending on them, the turbulence allowed a link for {:.0}% to {:.0}% of the measured time.",
                (100.0 * low).floor(),
                (100.0 * high).ceil()
            )),
            None => self.cautions.push(format!("{counts}.")),
        }
    }
}

fn months(weighted: &Weighted) -> [Split<Option<f64>>; 12] {
    std::array::from_fn(|index| {
        Hours::split(|hours| {
            let part = hours.in_month(index as u32 + 1);
            weighted
                .mean(part)
                .filter(|_| weighted.days(part) >= FEWEST_DAYS)
        })
    })
}

/// Those of the day and of the night, from which the figure for all hours is put together.
pub(super) fn cautions(weighted: &Weighted) -> Vec<String> {
    let mut cautions = weighted.cautions(Hours::Night);
    for caution in weighted.cautions(Hours::Day) {
        // A remark on the days measured differs between the two only in its count.
        let repeats = |other: &String| {
            let words = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
            words(other) == words(&caution)
        };
        if !cautions.iter().any(repeats) {
            cautions.push(caution);
        }
    }
    cautions
}
