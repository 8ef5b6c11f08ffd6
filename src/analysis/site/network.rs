//! The cloud of a network of sites, from the steps that all of them share.
//!
//! At each step a site is blocked with the probability of its cloud cover, so the network is
//! blocked with their product. Weather that the sites share shows in covers that rise together.

use serde::Serialize;

use crate::analysis::era5::Trace;
use crate::analysis::regression::Moments;
use crate::analysis::statistics::mean;
use crate::campaign::Instant;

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

impl Network {
    /// None with fewer than two sites, or no shared step.
    pub(crate) fn of(sites: &[(&str, &Trace)]) -> Option<Self> {
        sites.get(1)?;
        let step = |trace: &Trace, time_us: &i64| trace.steps.time_us.binary_search(time_us).ok();
        let mut time_us = sites[0].1.steps.time_us.clone();
        time_us.retain(|time| sites.iter().all(|(_, trace)| step(trace, time).is_some()));
        let (&start_us, &end_us) = (time_us.first()?, time_us.last()?);
        let shared = |trace: &Trace| {
            time_us
                .iter()
                .filter_map(|time| Some(trace.values[step(trace, time)?]))
                .collect()
        };
        let covers: Vec<Vec<f64>> = sites.iter().map(|(_, trace)| shared(trace)).collect();
        let means: Vec<f64> = covers.iter().filter_map(|cover| mean(cover)).collect();

        let exhaustive = 2_f64.powi(sites.len() as i32) * time_us.len() as f64 <= MOST_PRODUCTS;
        let choice = |(blocked, members): (f64, Vec<usize>)| {
            let least = |step: usize| {
                members
                    .iter()
                    .map(|&site| covers[site][step])
                    .fold(1.0, f64::min)
            };
            Choice {
                sites: members
                    .iter()
                    .map(|&site| sites[site].0.to_owned())
                    .collect(),
                availability: 1.0 - blocked,
                if_independent: 1.0 - members.iter().map(|&site| means[site]).product::<f64>(),
                lower_limit: 1.0
                    - (0..time_us.len()).map(least).sum::<f64>() / time_us.len() as f64,
            }
        };
        let best = if exhaustive {
            best_subsets(&covers)
        } else {
            greedy_subsets(&covers)
        };
        Some(Self {
            sites: sites.iter().map(|(name, _)| (*name).to_owned()).collect(),
            start: Instant(start_us),
            end: Instant(end_us),
            steps: time_us.len(),
            clear_sky: means.iter().map(|cover| 1.0 - cover).collect(),
            correlation: covers
                .iter()
                .map(|a| {
                    covers
                        .iter()
                        .map(|b| Moments::of_columns(a, b).pearson_r())
                        .collect()
                })
                .collect(),
            best: best.into_iter().map(choice).collect(),
            exhaustive,
        })
    }
}

/// The chance that all are blocked at each step with one more site, and its mean.
fn with_site(blocked: &[f64], cover: &[f64]) -> (f64, Vec<f64>) {
    let product: Vec<f64> = blocked
        .iter()
        .zip(cover)
        .map(|(blocked, cover)| blocked * cover)
        .collect();
    (mean(&product).unwrap_or(1.0), product)
}

/// For each size, the least blocked share and the sites that have it.
fn best_subsets(covers: &[Vec<f64>]) -> Vec<(f64, Vec<usize>)> {
    fn extend(
        covers: &[Vec<f64>],
        members: &mut Vec<usize>,
        blocked: &[f64],
        best: &mut [(f64, Vec<usize>)],
    ) {
        for site in members.last().map_or(0, |last| last + 1)..covers.len() {
            let (share, product) = with_site(blocked, &covers[site]);
            members.push(site);
            if share < best[members.len() - 1].0 {
                best[members.len() - 1] = (share, members.clone());
            }
            extend(covers, members, &product, best);
            members.pop();
        }
    }
    let mut best = vec![(f64::INFINITY, Vec::new()); covers.len()];
    extend(
        covers,
        &mut Vec::new(),
        &vec![1.0; covers[0].len()],
        &mut best,
    );
    best
}

fn greedy_subsets(covers: &[Vec<f64>]) -> Vec<(f64, Vec<usize>)> {
    let (mut members, mut blocked) = (Vec::new(), vec![1.0; covers[0].len()]);
    let add_best = || {
        let unused = (0..covers.len()).filter(|site| !members.contains(site));
        let trials = unused.map(|site| (with_site(&blocked, &covers[site]), site));
        let ((share, product), site) = trials.min_by(|a, b| a.0.0.total_cmp(&b.0.0))?;
        blocked = product;
        members.push(site);
        members.sort_unstable();
        Some((share, members.clone()))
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
        let network = Network::of(&[("a", &a), ("b", &b), ("c", &c)]).unwrap();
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
            let (best, greedy) = (best_subsets(&covers), greedy_subsets(&covers));
            prop_assert_eq!(&best[0], &greedy[0]);
            for (size, (best, greedy)) in (1..).zip(best.iter().zip(&greedy)) {
                prop_assert!(best.0 <= greedy.0 + 1e-12 && best.1.len() == size && greedy.1.len() == size);
            }
        }
    }
}
