//! The cloud of a network of sites, from the steps that all of them share.
//!
//! At each step a site is blocked with the probability of its cloud cover, so the network is
//! blocked with their product. Weather that the sites share shows in covers that rise together.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use serde::Serialize;

use crate::analysis::era5::Trace;
use crate::analysis::long_term::{Hours, Sampling};
use crate::analysis::pairing::pick;
use crate::analysis::regression::Moments;
use crate::analysis::relation::join;
use crate::campaign::Instant;
use crate::error::Result;
use crate::sky::Location;

/// Beyond this many products, a few seconds' work, not every subset of sites is tried.
const MOST_PRODUCTS: f64 = 4e9;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Network {
    pub sites: Vec<String>,
    pub start: Instant,
    pub end: Instant,
    pub steps: usize,
    /// Each site's clear share over the shared steps.
    pub clear_sky: Vec<f64>,
    /// Pearson's r of the cloud cover; null where a cover never changes.
    pub correlation: Vec<Vec<Option<f64>>>,
    /// The best choice of one site, two sites, and so on up to all.
    pub best: Vec<Choice>,
    /// Whether every subset was tried. If not, each choice adds one site to the one before.
    pub exhaustive: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Choice {
    pub sites: Vec<String>,
    /// The share of the time in which at least one of them is clear.
    pub availability: f64,
    /// What it would be if their weather were independent.
    pub if_independent: f64,
    /// What it would be if partial cloud always blocked them together.
    pub lower_limit: f64,
}

/// Some of the sites, and the share of the time in which all of them are blocked.
#[derive(Clone, Debug, PartialEq)]
struct Subset {
    members: Vec<usize>,
    blocked_share: f64,
}

impl Network {
    /// None with fewer than two sites, or no shared step.
    pub(crate) fn of(sites: &[(&str, &Trace)], location: Location) -> Result<Option<Self>> {
        if sites.len() < 2 {
            return Ok(None);
        }
        let (time_us, covers) = shared_covers(sites)?;
        if time_us.is_empty() {
            return Ok(None);
        }
        let weights = step_weights(&time_us, location);
        let mean_covers = covers.dot(&weights);
        let exhaustive = 2_f64.powi(sites.len() as i32) * time_us.len() as f64 <= MOST_PRODUCTS;
        let best = if exhaustive {
            best_subsets(&covers, &weights)
        } else {
            greedy_subsets(&covers, &weights)
        };
        let names: Vec<&str> = sites.iter().map(|&(name, _)| name).collect();
        let choice = |Subset {
                          members,
                          blocked_share,
                      }| {
            let clearest =
                covers
                    .select(Axis(0), &members)
                    .fold_axis(Axis(0), 1.0, |least, cover| cover.min(*least));
            Choice {
                sites: members.iter().map(|&site| names[site].to_owned()).collect(),
                availability: 1.0 - blocked_share,
                if_independent: 1.0 - mean_covers.select(Axis(0), &members).product(),
                lower_limit: 1.0 - clearest.dot(&weights),
            }
        };
        let correlations_with = |one: ArrayView1<f64>| {
            let pearson_r = |other: ArrayView1<f64>| {
                Moments::of(one.iter().copied().zip(other.iter().copied())).pearson_r()
            };
            covers.outer_iter().map(pearson_r).collect()
        };
        Ok(Some(Self {
            sites: names.iter().map(|&name| name.to_owned()).collect(),
            start: Instant(time_us[0]),
            end: Instant(time_us[time_us.len() - 1]),
            steps: time_us.len(),
            clear_sky: mean_covers.iter().map(|cover| 1.0 - cover).collect(),
            correlation: covers.outer_iter().map(correlations_with).collect(),
            best: best.into_iter().map(choice).collect(),
            exhaustive,
        }))
    }
}

/// The steps that every site has, and the cover at them, with a row for each site.
fn shared_covers(sites: &[(&str, &Trace)]) -> Result<(Vec<i64>, Array2<f64>)> {
    let mut time_us = sites[0].1.steps.time_us.clone();
    for (_, trace) in &sites[1..] {
        let (kept, _) = join(&time_us, &trace.steps.time_us)?;
        time_us = pick(&time_us, &kept);
    }
    let mut covers = Array2::zeros((sites.len(), time_us.len()));
    for ((_, trace), mut cover) in sites.iter().zip(covers.outer_iter_mut()) {
        let (_, steps) = join(&time_us, &trace.steps.time_us)?;
        cover.assign(&Array1::from(pick(&trace.values, &steps)));
    }
    Ok((time_us, covers))
}

/// Each calendar month counts by its length, as in each site's own clear share. They add up to 1.
fn step_weights(time_us: &[i64], location: Location) -> Array1<f64> {
    let sampling = Sampling::new(time_us, location);
    let present = vec![1.0; time_us.len()];
    let mut weights = Array1::zeros(time_us.len());
    for (step, weight) in sampling
        .weigh(&present)
        .without_coverage_rule()
        .weights(Hours::All)
    {
        weights[step] = weight;
    }
    weights
}

/// For each size, the subset that is least often blocked.
fn best_subsets(covers: &Array2<f64>, weights: &Array1<f64>) -> Vec<Subset> {
    /// `blocked` is each step's weight times the chance that all of `members` are blocked.
    fn extend(
        covers: &Array2<f64>,
        members: &mut Vec<usize>,
        blocked: &Array1<f64>,
        best: &mut [Subset],
    ) {
        for site in members.last().map_or(0, |last| last + 1)..covers.nrows() {
            let blocked = blocked * &covers.row(site);
            let blocked_share = blocked.sum();
            members.push(site);
            let of_this_size = &mut best[members.len() - 1];
            if blocked_share < of_this_size.blocked_share {
                *of_this_size = Subset {
                    members: members.clone(),
                    blocked_share,
                };
            }
            extend(covers, members, &blocked, best);
            members.pop();
        }
    }
    let none_yet = Subset {
        members: Vec::new(),
        blocked_share: f64::INFINITY,
    };
    let mut best = vec![none_yet; covers.nrows()];
    extend(covers, &mut Vec::new(), weights, &mut best);
    best
}

/// Each subset adds the best site to the one before.
fn greedy_subsets(covers: &Array2<f64>, weights: &Array1<f64>) -> Vec<Subset> {
    let mut members = Vec::new();
    let mut blocked = weights.clone();
    let add_best = || {
        let (blocked_share, site) = (0..covers.nrows())
            .filter(|site| !members.contains(site))
            .map(|site| (blocked.dot(&covers.row(site)), site))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        blocked *= &covers.row(site);
        members.push(site);
        members.sort_unstable();
        Some(Subset {
            members: members.clone(),
            blocked_share,
        })
    };
    std::iter::from_fn(add_best).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    /// By hand: the best single site is in neither of the best pair, whose clouds alternate.
    #[test]
    fn the_best_pair_need_not_hold_the_best_site() {
        let trace = |covers: &[f64]| Trace::new((0..).zip(covers.iter().copied())).unwrap();
        let (a, b, c) = (
            trace(&[0.4; 4]),
            trace(&[1.0, 0.0, 1.0, 0.0]),
            trace(&[0.0, 1.0, 0.0, 1.0, 0.0]),
        );
        let network = Network::of(
            &[("a", &a), ("b", &b), ("c", &c)],
            Location::new(0.0, 0.0, 0.0).unwrap(),
        )
        .unwrap()
        .unwrap();
        assert_eq!(
            (network.steps, &network.best[0].sites),
            (4, &vec!["a".to_owned()])
        );
        let pair = &network.best[1];
        assert_eq!(pair.sites, ["b", "c"]);
        assert_eq!((pair.availability, pair.if_independent), (1.0, 0.75));
        assert_close(network.correlation[1][2].unwrap(), -1.0, 1e-12);
        assert_eq!(network.correlation[0][1], None);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn no_greedy_choice_beats_the_search(
            covers in prop::collection::vec(prop::collection::vec(0.0..1.0, 6), 2..6),
        ) {
            let covers = Array2::from_shape_vec((covers.len(), 6), covers.concat()).unwrap();
            let weights = Array1::from_elem(6, 1.0 / 6.0);
            let (best, greedy) = (best_subsets(&covers, &weights), greedy_subsets(&covers, &weights));
            prop_assert_eq!(&best[0].members, &greedy[0].members);
            for (size, (best, greedy)) in (1..).zip(best.iter().zip(&greedy)) {
                prop_assert!(best.blocked_share <= greedy.blocked_share + 1e-12);
                prop_assert_eq!([best.members.len(), greedy.members.len()], [size; 2]);
            }
        }
    }
}
