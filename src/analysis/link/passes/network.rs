//! The usable minutes of several sites under one satellite.
//!
//! The satellite works with one site at a time: of those that are in view and clear, the one with
//! the fewest fades. Fades last milliseconds, which is too short to hand over in.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::Serialize;

use super::cloud::years;
use super::track::{Moment, Track};
use super::{PassesSummary, UsableMinutes, YearOfPasses};
use crate::analysis::era5::ClearSight;
use crate::analysis::long_term::Estimate;
use crate::campaign::link::Link;
use crate::error::Result;
use crate::numeric::time::MINUTE_S;
use crate::optics::link::Correction;
use crate::sky::orbit::YEAR_DAYS;

/// Beyond this many products, a few seconds' work, not every subset of sites is tried.
const MOST_PRODUCTS: f64 = 2e9;

/// One site's year of passes.
pub(crate) struct SitePasses {
    pub site: String,
    pub link: Link,
    pub year: YearOfPasses,
    pub sight: Option<ClearSight>,
}

/// The sites that have one link.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PassesComparison {
    pub link: String,
    pub sites: Vec<ComparedPasses>,
    /// The levels at which the best site and the next cannot be told apart, with their names.
    pub not_told_apart: BTreeMap<Correction, [String; 2]>,
    /// For each level of correction that all have: the best choice of one site, two, and so on.
    pub networks: BTreeMap<Correction, Vec<Choice>>,
    /// Whether every subset was tried. If not, each choice adds one site to the one before.
    pub exhaustive: bool,
    pub cautions: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ComparedPasses {
    pub name: String,
    #[serde(skip)]
    pub levels: Vec<Correction>,
    #[serde(flatten)]
    pub passes: PassesSummary,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Choice {
    pub sites: Vec<String>,
    /// The time in which at least one of them is in view.
    pub minutes_per_day: f64,
    #[serde(flatten)]
    pub usable: UsableMinutes,
    /// The usable minutes if partial cloud always blocked the sites together.
    pub lower_limit: f64,
    /// The sum of the sites' own usable minutes, which counts shared moments more than once.
    pub sum_of_sites: f64,
}

impl PassesComparison {
    /// One for each name of a link.
    pub(crate) fn all(sites: &[SitePasses]) -> Result<Vec<Self>> {
        let mut by_link: BTreeMap<&str, Vec<&SitePasses>> = BTreeMap::new();
        for site in sites {
            by_link.entry(&site.link.name).or_default().push(site);
        }
        by_link
            .into_iter()
            .map(|(link, sites)| Self::new(link, sites))
            .collect()
    }

    fn new(link: &str, mut sites: Vec<&SitePasses>) -> Result<Self> {
        let compared = |site: &&SitePasses| ComparedPasses {
            name: site.site.clone(),
            levels: site.link.corrections.clone(),
            passes: site.year.summary.clone(),
        };
        let mut comparison = Self {
            link: link.to_owned(),
            sites: sites.iter().map(compared).collect(),
            not_told_apart: not_told_apart(&sites),
            networks: BTreeMap::new(),
            exhaustive: true,
            cautions: Vec::new(),
        };
        let cautions = &mut comparison.cautions;
        if sites.len() == 1 {
            cautions.push(format!(
                "only {} has a link of this name with [link.passes], so it has no network",
                sites[0].site
            ));
        }
        // A site without cloud would win every choice.
        if sites.iter().any(|site| site.sight.is_some()) {
            for site in sites.extract_if(.., |site| site.sight.is_none()) {
                cautions.push(format!(
                    "{} has no cloud data, and is left out of the networks",
                    site.site
                ));
            }
        } else {
            cautions.push("no site has cloud data, so cloud is left out".to_owned());
        }
        let orbit = |site: &SitePasses| site.link.passes.as_ref().map(|passes| passes.orbit);
        if sites.iter().any(|site| orbit(site) != orbit(sites[0])) {
            cautions.push(
                "the sites' [link.passes] have different orbits, so they form no network"
                    .to_owned(),
            );
        } else if sites.len() > 1 {
            comparison.add_networks(&sites)?;
        }
        Ok(comparison)
    }

    fn add_networks(&mut self, sites: &[&SitePasses]) -> Result<()> {
        let views = Views::new(sites)?;
        if views.unshared_share > 0.01 {
            self.cautions.push(format!(
                "in {:.0}% of the time in view the sites' cloud records share no year, so their cloud is taken to be independent there, which flatters sites that are close",
                100.0 * views.unshared_share
            ));
        }
        for site in sites
            .iter()
            .filter(|site| site.year.summary.first.minutes().is_none())
        {
            self.cautions.push(format!(
                "{} counts as unusable in the part of the day whose turbulence it did not measure, so networks with it are understated",
                site.site
            ));
        }
        let products: usize = views.all.iter().map(|view| view.clear.len()).sum();
        self.exhaustive = 2_f64.powi(sites.len() as i32) * products as f64 <= MOST_PRODUCTS;
        for &correction in &sites[0].link.corrections {
            let level = |site: &&SitePasses| {
                site.link
                    .corrections
                    .iter()
                    .position(|&own| own == correction)
            };
            if let Some(levels) = sites.iter().map(level).collect::<Option<Vec<_>>>() {
                let network = Network::new(sites, &views, &levels);
                let best = network.best_subsets(self.exhaustive);
                let choices = best
                    .iter()
                    .map(|members| network.choice(members, correction));
                self.networks.insert(correction, choices.collect());
            }
        }
        if self.networks.is_empty() {
            self.cautions
                .push("the sites share no level of correction, so they form no network".to_owned());
        }
        Ok(())
    }
}

fn not_told_apart(sites: &[&SitePasses]) -> BTreeMap<Correction, [String; 2]> {
    let leaders = |&correction: &Correction| {
        let minutes = |site: &SitePasses| {
            site.year
                .summary
                .corrections
                .get(correction.key())?
                .all
                .minutes()
        };
        let mut ranked: Vec<_> = sites
            .iter()
            .filter_map(|site| Some((minutes(site)?, &site.site)))
            .collect();
        ranked.sort_by(|a, b| b.0.value.total_cmp(&a.0.value));
        let [(best, first), (next, second)] = *ranked.first_chunk()?;
        (!best.differs_from(next)?).then(|| (correction, [first.clone(), second.clone()]))
    };
    sites
        .iter()
        .flat_map(|site| &site.link.corrections)
        .filter_map(leaders)
        .collect()
}

/// One site's view of the satellite at one step.
struct View {
    site: usize,
    moment: Moment,
    /// The chance of a clear line of sight, in each year that every site has at this step.
    clear: Vec<f64>,
}

struct Views {
    /// In the order of their steps.
    all: Vec<View>,
    /// The minutes a day for which one step stands.
    minutes_each: f64,
    /// The share of the steps at which the sites have no year of cloud in common.
    unshared_share: f64,
}

fn is_same_step(a: &View, b: &View) -> bool {
    a.moment.seen.step == b.moment.seen.step
}

impl Views {
    fn new(sites: &[&SitePasses]) -> Result<Self> {
        let (mut all, mut minutes_each) = (Vec::new(), 0.0);
        for (site, SitePasses { link, .. }) in sites.iter().enumerate() {
            let Some(passes) = &link.passes else { continue };
            let track = Track::new(link, passes)?;
            minutes_each = track.minutes_each / YEAR_DAYS as f64;
            all.extend(track.moments.into_iter().map(|moment| View {
                site,
                moment,
                clear: vec![1.0],
            }));
        }
        all.sort_by_key(|view| view.moment.seen.step);
        let (mut steps, mut unshared) = (0.0, 0.0);
        if let Some(sights) = sites
            .iter()
            .map(|site| site.sight.as_ref())
            .collect::<Option<Vec<_>>>()
        {
            for views in all.chunk_by_mut(is_same_step) {
                let moment = views[0].moment;
                let is_shared = |&year: &i32| {
                    sights
                        .iter()
                        .all(|sight| moment.clear_in(year, sight).is_some())
                };
                let shared: Vec<i32> = years(sights[0])
                    .into_iter()
                    .flatten()
                    .filter(is_shared)
                    .collect();
                for View {
                    site,
                    moment,
                    clear,
                } in views
                {
                    *clear = shared
                        .iter()
                        .filter_map(|&year| moment.clear_in(year, sights[*site]))
                        .collect();
                    if shared.is_empty() {
                        clear.push(moment.clear(sights[*site]));
                    }
                }
                steps += 1.0;
                unshared += f64::from(u8::from(shared.is_empty()));
            }
        }
        Ok(Self {
            all,
            minutes_each,
            unshared_share: unshared / f64::max(steps, 1.0),
        })
    }
}

/// A site that could carry the link at one step.
struct Candidate<'a> {
    site: usize,
    fade_free: f64,
    clear: &'a [f64],
}

/// The sites at one level of correction.
struct Network<'a> {
    sites: &'a [&'a SitePasses],
    /// At each step, the sites in view, from the one with the fewest fades.
    steps: Vec<Vec<Candidate<'a>>>,
    minutes_each: f64,
}

/// How the sites' partial cloud lines up.
#[derive(Clone, Copy)]
enum Overlap {
    /// Independently, given each site's cover at that moment.
    Random,
    Together,
}

/// The usable steps that each site carries, when only `members` are built.
fn carried(steps: &[Vec<Candidate>], members: &[bool], overlap: Overlap) -> Vec<f64> {
    let mut carried = vec![0.0; members.len()];
    for candidates in steps {
        let years = candidates[0].clear.len();
        for year in 0..years {
            let mut all_blocked = 1.0;
            for candidate in candidates
                .iter()
                .filter(|candidate| members[candidate.site])
            {
                let cover = 1.0 - candidate.clear[year];
                let still_blocked = match overlap {
                    Overlap::Random => all_blocked * cover,
                    Overlap::Together => f64::min(all_blocked, cover),
                };
                carried[candidate.site] +=
                    (all_blocked - still_blocked) * candidate.fade_free / years as f64;
                all_blocked = still_blocked;
            }
        }
    }
    carried
}

impl<'a> Network<'a> {
    /// `levels` gives the place of the correction in each site's link.
    fn new(sites: &'a [&'a SitePasses], views: &'a Views, levels: &[usize]) -> Self {
        let candidate = |view: &'a View| Candidate {
            site: view.site,
            fade_free: sites[view.site]
                .year
                .fade_free
                .at(levels[view.site], &view.moment)
                .unwrap_or(0.0),
            clear: &view.clear,
        };
        let step = |views: &'a [View]| {
            let mut candidates: Vec<Candidate> = views.iter().map(candidate).collect();
            candidates.sort_by(|a, b| b.fade_free.total_cmp(&a.fade_free));
            candidates
        };
        Self {
            sites,
            steps: views.all.chunk_by(is_same_step).map(step).collect(),
            minutes_each: views.minutes_each,
        }
    }

    fn usable_minutes(&self, members: &[bool], overlap: Overlap) -> f64 {
        self.minutes_each * carried(&self.steps, members, overlap).iter().sum::<f64>()
    }

    /// For each size, the sites with the most usable minutes.
    fn best_subsets(&self, exhaustive: bool) -> Vec<Vec<bool>> {
        let count = self.sites.len();
        let (mut best, mut smaller) = (Vec::new(), vec![vec![false; count]]);
        for _ in 0..count {
            let with = |members: &Vec<bool>, site: usize| {
                (0..count)
                    .map(|other| members[other] || other == site)
                    .collect()
            };
            let mut subsets: Vec<Vec<bool>> = smaller
                .iter()
                .flat_map(|members| {
                    (0..count)
                        .filter(|&site| !members[site])
                        .map(move |site| with(members, site))
                })
                .collect();
            subsets.sort_unstable();
            subsets.dedup();
            let minutes: Vec<f64> = subsets
                .par_iter()
                .map(|members| self.usable_minutes(members, Overlap::Random))
                .collect();
            let most = (0..subsets.len())
                .max_by(|&a, &b| minutes[a].total_cmp(&minutes[b]))
                .unwrap_or(0);
            best.push(subsets[most].clone());
            smaller = if exhaustive {
                subsets
            } else {
                vec![subsets.swap_remove(most)]
            };
        }
        best
    }

    fn choice(&self, members: &[bool], correction: Correction) -> Choice {
        let chosen = || (0..members.len()).filter(|&site| members[site]);
        let carried = carried(&self.steps, members, Overlap::Random);
        let carrying =
            || chosen().map(|site| (self.sites[site], self.minutes_each * carried[site]));
        let value: f64 = carrying().map(|(_, minutes)| minutes).sum();
        let in_view = self
            .steps
            .iter()
            .filter(|step| step.iter().any(|candidate| members[candidate.site]));
        let minutes_per_day = self.minutes_each * in_view.count() as f64;
        // Each site's part is as uncertain as its own total, and all are taken to err together.
        let end = |end: usize| {
            let part = |(site, minutes): (&SitePasses, f64)| {
                let own = site
                    .year
                    .summary
                    .corrections
                    .get(correction.key())?
                    .all
                    .minutes()?;
                Some(minutes * own.interval?[end] / own.value)
            };
            let sum: Option<f64> = carrying()
                .filter(|(_, minutes)| *minutes > 0.0)
                .map(part)
                .sum();
            sum.filter(|_| value > 0.0)
                .map(|sum| sum.min(minutes_per_day))
        };
        let gigabytes: Option<f64> = carrying()
            .map(|(site, minutes)| site.link.power.gigabytes_in(minutes * MINUTE_S as f64))
            .sum();
        let alone = |site: usize| {
            (0..members.len())
                .map(|other| other == site)
                .collect::<Vec<_>>()
        };
        Choice {
            sites: chosen().map(|site| self.sites[site].site.clone()).collect(),
            minutes_per_day,
            usable: UsableMinutes::new(
                Some(Estimate {
                    value,
                    interval: end(0).zip(end(1)).map(Into::into),
                }),
                gigabytes.map(|gigabytes| gigabytes / value.max(f64::MIN_POSITIVE)),
            ),
            lower_limit: self.usable_minutes(members, Overlap::Together),
            sum_of_sites: chosen()
                .map(|site| self.usable_minutes(&alone(site), Overlap::Random))
                .sum(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// By hand: the better site is clear half of the time, and the other takes half of the rest.
    #[test]
    fn a_second_site_carries_only_what_the_first_cannot() {
        let candidate = |site, fade_free| Candidate {
            site,
            fade_free,
            clear: &[0.5],
        };
        let steps = [vec![candidate(1, 1.0), candidate(0, 0.5)]];
        assert_eq!(
            carried(&steps, &[true, true], Overlap::Random),
            [0.125, 0.5]
        );
        assert_eq!(
            carried(&steps, &[true, true], Overlap::Together),
            [0.0, 0.5]
        );
        assert_eq!(
            carried(&steps, &[true, false], Overlap::Random),
            [0.25, 0.0]
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn no_moment_counts_twice_and_no_site_harms_a_network(
            mut sites in prop::collection::vec((0.0..1.0_f64, prop::array::uniform3(0.0..1.0_f64)), 2..6),
        ) {
            sites.sort_by(|a, b| b.0.total_cmp(&a.0));
            let candidates = sites.iter().enumerate().map(|(site, (fade_free, clear))| Candidate { site, fade_free: *fade_free, clear });
            let steps = [candidates.collect()];
            let total = |without: usize, overlap| {
                let members: Vec<bool> = (0..sites.len()).map(|site| site != without).collect();
                carried(&steps, &members, overlap).iter().sum::<f64>()
            };
            let all = total(usize::MAX, Overlap::Random);
            prop_assert!(all <= sites[0].0 + 1e-12 && total(usize::MAX, Overlap::Together) <= all + 1e-12);
            prop_assert!((0..sites.len()).all(|without| total(without, Overlap::Random) <= all + 1e-12));
        }
    }
}
