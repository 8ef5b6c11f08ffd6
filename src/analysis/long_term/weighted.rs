//! One column of values with its time weights.
//!
//! Each clock hour with data counts once, shared among its rows. Then each calendar month counts by
//! its length, however often it was measured.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use super::coverage::{LEAST_COVERAGE, covered_share};
use super::sampling::{Sampling, Slot, Stratum};
use super::{Hours, Part, hour_weights};
use crate::numeric::grouped::{Mixture, Run, WeightedColumn};
use crate::numeric::quantile::quantiles;
use crate::numeric::statistics::sum;

/// A figure is `None` if it has no values, or if they do not [cover](Self::covers) its hours.
pub(crate) struct Weighted<'a> {
    pub(super) sampling: &'a Sampling,
    values: &'a [f64],
    filled: Vec<Filled<'a>>,
    /// For each stratum.
    totals: Vec<Total>,
    day_coverage: f64,
    night_coverage: f64,
    pub(super) needs_coverage: bool,
    /// Binned only once a quantile is asked for.
    column: OnceLock<WeightedColumn<'a>>,
}

/// A slot that has values.
pub(super) struct Filled<'a> {
    pub slot: &'a Slot,
    count: f64,
    /// Its share of the values of its clock hour.
    hours: f64,
}

#[derive(Clone, Copy, Default)]
struct Total {
    hours: f64,
    /// The sum of each value times its share of an hour.
    value_hours: f64,
    /// One bit for each day of the month that has a value.
    days: u32,
}

impl<'a> Weighted<'a> {
    pub(super) fn new(sampling: &'a Sampling, values: &'a [f64]) -> Self {
        let mut filled = Vec::with_capacity(sampling.slots.len());
        let mut totals = vec![Total::default(); sampling.strata.len()];
        for hour in sampling.slots.chunk_by(|a, b| a.clock_hour == b.clock_hour) {
            let first = filled.len();
            for slot in hour {
                let present = values[slot.rows.clone()].iter().filter(|x| !x.is_nan());
                let count = present.count() as f64;
                if count > 0.0 {
                    let hours = 0.0;
                    filled.push(Filled { slot, count, hours });
                }
            }
            let in_hour: f64 = filled[first..].iter().map(|part| part.count).sum();
            for part in &mut filled[first..] {
                part.hours = part.count / in_hour;
                let total = &mut totals[part.slot.stratum];
                total.hours += part.hours;
                total.value_hours += part.hours * part.mean(values, |x| x);
                total.days |= 1 << part.slot.day_of_month;
            }
        }
        let coverage = |is_day: bool| {
            let slots = filled.iter().map(|part| part.slot);
            let on_that_side = slots.filter(|slot| sampling.is_day(slot) == is_day);
            covered_share(on_that_side.map(|slot| slot.phase))
        };
        Self {
            sampling,
            values,
            day_coverage: coverage(true),
            night_coverage: coverage(false),
            filled,
            totals,
            needs_coverage: true,
            column: OnceLock::new(),
        }
    }

    /// For a series that stands for all hours however few it samples, such as a model's steps.
    pub(crate) fn without_coverage_rule(mut self) -> Self {
        self.needs_coverage = false;
        self
    }

    /// The share of the day's solar hours, or the night's, that have values; for all hours, the lesser.
    pub(crate) fn coverage(&self, hours: Hours) -> f64 {
        match hours {
            Hours::All => self.day_coverage.min(self.night_coverage),
            Hours::Day => self.day_coverage,
            Hours::Night => self.night_coverage,
        }
    }

    /// Whether the values cover at least half of these hours.
    pub(crate) fn covers(&self, hours: Hours) -> bool {
        match self.needs_coverage {
            true => self.coverage(hours) >= LEAST_COVERAGE,
            false => self.days(hours) > 0,
        }
    }

    /// All hours if both day and night are covered, and otherwise the one that is.
    pub(crate) fn hours(&self) -> Option<Hours> {
        Hours::EACH.into_iter().find(|&hours| self.covers(hours))
    }

    /// The UTC days that have a value.
    pub(crate) fn days(&self, part: impl Into<Part>) -> usize {
        self.days_by_month(part.into()).iter().sum()
    }

    /// The years that have a value, each with its months; 1 is January.
    pub(crate) fn calendar(&self, hours: Hours) -> BTreeMap<i32, BTreeSet<u32>> {
        let mut years: BTreeMap<i32, BTreeSet<u32>> = BTreeMap::new();
        for (_, stratum) in self.strata(hours.into()) {
            years.entry(stratum.year).or_default().insert(stratum.month);
        }
        years
    }

    pub(crate) fn mean(&self, part: impl Into<Part>) -> Option<f64> {
        let mixture = self.mixture(part.into());
        let total = |of: fn(&Total) -> f64| -> f64 {
            let terms = mixture
                .iter()
                .map(|&(at, weight)| weight * of(&self.totals[at]));
            terms.sum()
        };
        // The weights add up to 1 but for rounding, which must not take a share past it.
        (!mixture.is_empty()).then(|| total(|of| of.value_hours) / total(|of| of.hours))
    }

    /// Each record of a part that has a value, with its weight. The weights add up to 1.
    pub(crate) fn weights(&self, part: impl Into<Part>) -> impl Iterator<Item = (usize, f64)> {
        let slots = self.slot_weights(part.into());
        slots.flat_map(|(filled, weight)| {
            let rows = filled.slot.rows.clone();
            let present = rows.filter(|&row| !self.values[row].is_nan());
            present.map(move |row| (row, weight / filled.count))
        })
    }

    pub(super) fn slot_weights(&self, part: Part) -> impl Iterator<Item = (&Filled<'a>, f64)> {
        let mut per_hour = vec![0.0; self.totals.len()];
        for (stratum, weight) in self.mixture(part) {
            per_hour[stratum] = weight;
        }
        let weighed = self.filled.iter();
        weighed
            .map(move |filled| (filled, filled.hours * per_hour[filled.slot.stratum]))
            .filter(|&(_, weight)| weight > 0.0)
    }

    pub(crate) fn quantiles<const N: usize>(
        &self,
        part: impl Into<Part>,
        fractions: [f64; N],
    ) -> Option<[f64; N]> {
        self.quantiles_of_each(&[part.into()], fractions)[0]
    }

    /// The quantiles of many parts, in one pass over the values.
    pub(crate) fn quantiles_of_each<const N: usize>(
        &self,
        parts: &[Part],
        fractions: [f64; N],
    ) -> Vec<Option<[f64; N]>> {
        let run = |part: &Filled| {
            let run = Run {
                rows: part.slot.rows.clone(),
                cell: part.slot.stratum,
            };
            (run, part.hours / part.count)
        };
        let column = self.column.get_or_init(|| {
            let runs = self.filled.iter().map(run).collect();
            WeightedColumn::new(self.values, runs, self.totals.len())
        });
        let mixtures: Vec<Mixture> = parts.iter().map(|&part| self.mixture(part)).collect();
        column.quantiles(&mixtures, fractions)
    }

    /// For each local day or night: its date in days from the Unix epoch, its number of values, and
    /// their plain median.
    pub(crate) fn daily_medians(&self, hours: Hours) -> Vec<(i64, usize, f64)> {
        let mut present = Vec::new();
        let median = |(day, parts): (i64, Vec<&Filled>)| {
            present.clear();
            for part in parts {
                present.extend_from_slice(&self.values[part.slot.rows.clone()]);
            }
            present.retain(|x| !x.is_nan());
            let [median] = quantiles(&mut present, [0.5])?;
            Some((day, present.len(), median))
        };
        let days = self.by_local_day(hours.into()).into_iter();
        days.filter_map(median).collect()
    }

    /// For each local day or night: its date, its hours of data, and the mean of `term` over them.
    pub(super) fn daily_means(
        &self,
        part: Part,
        term: impl Fn(f64) -> f64,
    ) -> Vec<(i64, f64, f64)> {
        let mean = |(day, parts): (i64, Vec<&Filled>)| {
            let hours: f64 = parts.iter().map(|part| part.hours).sum();
            let terms = parts
                .iter()
                .map(|part| part.hours * part.mean(self.values, &term));
            (day, hours, terms.sum::<f64>() / hours)
        };
        self.by_local_day(part).into_iter().map(mean).collect()
    }

    fn by_local_day(&self, wanted: Part) -> Vec<(i64, Vec<&Filled<'a>>)> {
        let mut days: Vec<(i64, Vec<&Filled>)> = Vec::new();
        for part in &self.filled {
            if wanted.includes(self.sampling.strata[part.slot.stratum]) {
                let day = self.sampling.local_day(part.slot, wanted.hours);
                match days.last_mut() {
                    Some((last, parts)) if *last == day => parts.push(part),
                    _ => days.push((day, vec![part])),
                }
            }
        }
        days
    }

    /// The strata of a part that have values, with their places.
    fn strata(&self, part: Part) -> impl Iterator<Item = (usize, Stratum)> {
        let numbered = self.sampling.strata.iter().copied().enumerate();
        numbered
            .filter(move |&(place, stratum)| self.totals[place].days != 0 && part.includes(stratum))
    }

    pub(super) fn days_by_month(&self, part: Part) -> [usize; 12] {
        let mut measured: BTreeMap<(u32, i32), u32> = BTreeMap::new();
        for (place, stratum) in self.strata(part) {
            *measured.entry((stratum.month, stratum.year)).or_default() |= self.totals[place].days;
        }
        let mut days = [0; 12];
        for ((month, _), bits) in measured {
            days[month as usize - 1] += bits.count_ones() as usize;
        }
        days
    }

    /// The strata of a part, each with the weight of one of its hours. Empty if it is not covered.
    fn mixture(&self, part: Part) -> Mixture {
        if !self.covers(part.hours) {
            return Mixture::new();
        }
        let mut hours = [0.0; 12];
        for (place, stratum) in self.strata(part) {
            hours[stratum.month as usize - 1] += self.totals[place].hours;
        }
        let weights = hour_weights(hours, self.days_by_month(part));
        self.strata(part)
            .map(|(place, stratum)| (place, weights[stratum.month as usize - 1]))
            .collect()
    }
}

impl Filled<'_> {
    fn mean(&self, values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
        let if_present = |x: f64| if x.is_nan() { 0.0 } else { term(x) };
        sum(&values[self.slot.rows.clone()], if_present) / self.count
    }
}
