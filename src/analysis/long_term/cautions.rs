//! What undermines a long-term figure, in sentences to put beside it.

use super::{FEWEST_DAYS, Hours, Weighted};

/// Below this share of its hours, a figure for the day or the night is remarked on.
const AMPLE_COVERAGE: f64 = 0.75;
/// The day's share of the weight may differ from its share of the time by this much.
const LARGEST_IMBALANCE: f64 = 0.1;
/// More missing months than this are counted instead of named.
const MOST_MONTHS_NAMED: usize = 4;

impl Weighted<'_> {
    /// Of the figure for these hours; or, if there is none, why.
    pub(crate) fn cautions(&self, hours: Hours) -> Vec<String> {
        let mut cautions = self.gaps_in_coverage(hours);
        if self.covers(hours) {
            cautions.extend(
                self.too_few_days(hours)
                    .or_else(|| self.missing_months(hours)),
            );
            cautions.extend(self.imbalance().filter(|_| hours == Hours::All));
        }
        cautions
    }

    fn gaps_in_coverage(&self, hours: Hours) -> Vec<String> {
        let sides = [Hours::Day, Hours::Night].into_iter();
        let asked = sides.filter(|&side| hours == side || hours == Hours::All);
        let caution = |side: Hours| {
            let percent = 100.0 * self.coverage(side);
            let name = side.name();
            if self.days(side) == 0 {
                self.needs_coverage
                    .then(|| format!("Nothing was measured by {name}."))
            } else if !self.covers(side) {
                Some(format!(
                    "The records cover {percent:.0}% of the {name}'s hours, and a figure needs half."
                ))
            } else {
                (self.needs_coverage && self.coverage(side) < AMPLE_COVERAGE)
                    .then(|| format!("The records cover only {percent:.0}% of the {name}'s hours."))
            }
        };
        asked.filter_map(caution).collect()
    }

    fn too_few_days(&self, hours: Hours) -> Option<String> {
        let days = self.days(hours);
        let unit = if days == 1 { "day" } else { "days" };
        (days < FEWEST_DAYS).then(|| {
            format!(
                "Measured on only {days} {unit} (UTC), and an interval needs {FEWEST_DAYS}: \
                 this may be far from the long-term value."
            )
        })
    }

    fn missing_months(&self, hours: Hours) -> Option<String> {
        let months = (1..).zip(self.days_by_month(hours.into()));
        let missing: Vec<&str> = months
            .filter(|&(_, days)| days < FEWEST_DAYS)
            .filter_map(|(month, _): (u8, _)| Some(chrono::Month::try_from(month).ok()?.name()))
            .collect();
        let (last, others) = missing.split_last()?;
        let which = match others.len() {
            0 => format!("{last} has"),
            1..MOST_MONTHS_NAMED => format!("{} and {last} have", others.join(", ")),
            _ => format!("{} of the 12 calendar months have", missing.len()),
        };
        Some(format!(
            "{which} under {FEWEST_DAYS} days of data, so the interval assumes how much the seasons differ."
        ))
    }

    fn imbalance(&self) -> Option<String> {
        let (mut of_weight, mut of_time) = (0.0, 0.0);
        for (part, weight) in self.slot_weights(Hours::All.into()) {
            let length = part.slot.phase.length_h / 24.0;
            if self.sampling.is_day(part.slot) {
                of_weight += weight;
                of_time += weight * length;
            } else {
                of_time += weight * (1.0 - length);
            }
        }
        (self.needs_coverage && (of_weight - of_time).abs() > LARGEST_IMBALANCE).then(|| {
            format!(
                "Daytime is {:.0}% of the measured hours but {:.0}% of the time: \
                 prefer the separate figures for day and night.",
                100.0 * of_weight,
                100.0 * of_time
            )
        })
    }
}
