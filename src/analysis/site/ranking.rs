//! Sites in the order of one figure, and which of them the data can tell apart.

use serde::Serialize;

use crate::analysis::era5::Split;
use crate::analysis::long_term::{Estimate, Hours};

/// What the sites are ranked by. More is better in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Merit {
    /// Only if all sites have the same thresholds, wavelength and elevation.
    Available,
    ClearSky,
    /// The median r0 at zenith, in metres.
    #[serde(rename = "r0_m")]
    MedianR0,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ranking {
    pub by: Merit,
    /// Those for which the most sites have the figure.
    pub hours: Hours,
    /// The best first.
    pub sites: Vec<Ranked>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Ranked {
    pub site: String,
    #[serde(flatten)]
    pub estimate: Estimate,
    /// The sites further down from which it does not differ with 95% confidence. That includes all
    /// for which it, or they, have no interval.
    pub cannot_be_told_from: Vec<String>,
}

impl Ranking {
    /// None unless two sites have the figure for the same hours.
    pub(super) fn of(by: Merit, sites: &[(&str, Split<Option<Estimate>>)]) -> Option<Self> {
        let with_figure = |hours: Hours| -> Vec<(&str, Estimate)> {
            let known = sites
                .iter()
                .filter_map(|&(site, found)| Some((site, hours.of(found)?)));
            known.collect()
        };
        // The last of equals wins.
        let hours = [Hours::Day, Hours::Night, Hours::All]
            .into_iter()
            .max_by_key(|&hours| with_figure(hours).len())?;
        let mut order = with_figure(hours);
        order.sort_by(|a, b| b.1.value.total_cmp(&a.1.value));
        let ranked = |(place, &(site, estimate)): (usize, &(&str, Estimate))| Ranked {
            site: site.to_owned(),
            estimate,
            cannot_be_told_from: (order[place + 1..].iter())
                .filter(|(_, other)| estimate.differs_from(*other) != Some(true))
                .map(|&(other, _)| other.to_owned())
                .collect(),
        };
        (order.len() > 1).then(|| Self {
            by,
            hours,
            sites: order.iter().enumerate().map(ranked).collect(),
        })
    }
}
