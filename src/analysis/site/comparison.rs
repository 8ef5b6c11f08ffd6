//! Several sites side by side.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::network::Network;
use super::ranking::{Merit, Ranking};
use super::{Characterisation, Coverage, availability};
use crate::analysis::era5::{Cloud, LINK_QUANTITIES, Split, Trace};
use crate::analysis::long_term::Estimate;
use crate::error::Result;
use crate::physics::{Quantity, Sight, Wavelength};
use crate::sky::Location;

/// Sites closer than this may share ERA5's grid boxes, and so its clouds.
const SAME_CLOUD_KM: f64 = 60.0;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Candidate {
    pub name: String,
    #[serde(flatten)]
    pub location: Location,
    pub cloud: Option<Cloud>,
    #[serde(skip)]
    pub cover: Option<Trace>,
    pub site_report: Characterisation,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Comparison {
    /// The wavelength of `medians`: the first campaign's.
    pub wavelength_nm: Wavelength,
    pub sites: Vec<Compared>,
    /// By each figure that two sites have.
    pub rankings: Vec<Ranking>,
    /// Null unless two sites have cloud at the same steps.
    pub network: Option<Network>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Compared {
    #[serde(flatten)]
    pub site: Candidate,
    /// At zenith, by quantity.
    pub medians: BTreeMap<&'static str, Split<Option<f64>>>,
    /// The 95% intervals of their long-term values.
    pub median_intervals: BTreeMap<&'static str, Split<Option<[f64; 2]>>>,
}

impl Compared {
    fn new(site: Candidate, wavelength: Wavelength) -> Self {
        let median = |quantity: Quantity| {
            let view = &site.site_report.turbulence.as_ref()?.zenith;
            let own = Sight::zenith(Wavelength::from_nm(view.wavelength_nm).ok()?);
            let factor = quantity.rescale(1.0, own, Sight::zenith(wavelength));
            let percentiles = view.percentiles.get(quantity.name())?;
            let medians = percentiles.map(|found| Some(found?.median().scaled(factor)));
            Some((
                (quantity.name(), availability::values(medians)),
                (quantity.name(), availability::intervals(medians)),
            ))
        };
        let (medians, median_intervals) = LINK_QUANTITIES.into_iter().filter_map(median).unzip();
        Self {
            site,
            medians,
            median_intervals,
        }
    }

    pub(crate) fn median(&self, quantity: Quantity) -> Split<Option<Estimate>> {
        let name = quantity.name();
        self.medians
            .get(name)
            .map_or_else(Split::default, |&medians| {
                availability::estimates(medians, self.median_intervals[name])
            })
    }

    pub(crate) fn coverage(&self) -> Option<&Coverage> {
        self.site
            .site_report
            .turbulence
            .as_ref()
            .map(|turbulence| &turbulence.coverage)
    }
}

impl Comparison {
    pub(crate) fn of(sites: Vec<Candidate>, wavelength: Wavelength) -> Result<Self> {
        let covers: Vec<(&str, &Trace)> = sites
            .iter()
            .filter_map(|site| Some((&*site.name, site.cover.as_ref()?)))
            .collect();
        let network = Network::of(&covers, sites[0].location)?;
        let mut warnings = Vec::new();
        for site in sites.iter().filter(|site| site.cover.is_none()) {
            let has = if site.cloud.is_some() {
                "only monthly means of cloud"
            } else {
                "no cloud data"
            };
            warnings.push(format!(
                "{} has {has}, and is left out of the network",
                site.name
            ));
        }
        if network.is_none() && covers.len() > 1 {
            warnings.push(
                "the sites' cloud series share no time, so there is no network availability"
                    .to_owned(),
            );
        }
        let sources: BTreeSet<_> = sites
            .iter()
            .filter_map(|site| Some(site.cloud.as_ref()?.source))
            .collect();
        if sources.len() > 1 {
            warnings.push(
                "the sites' cloud covers come from different sources, which can differ by more than the sites do; \
                 set the same `cloud` in each [era5]"
                    .to_owned(),
            );
        }
        let networked: Vec<&Candidate> = sites.iter().filter(|site| site.cover.is_some()).collect();
        for (index, a) in networked.iter().enumerate() {
            for b in networked[index + 1..]
                .iter()
                .filter(|b| a.location.distance_km(b.location) < SAME_CLOUD_KM)
            {
                warnings.push(format!(
                    "{} and {} are only {:.0} km apart, so the same clouds may block both: trust the lower limit",
                    a.name,
                    b.name,
                    a.location.distance_km(b.location)
                ));
            }
        }
        let sites: Vec<Compared> = sites
            .into_iter()
            .map(|site| Compared::new(site, wavelength))
            .collect();
        Ok(Self {
            wavelength_nm: wavelength,
            rankings: rankings(&sites),
            sites,
            network,
            warnings,
        })
    }
}

fn rankings(sites: &[Compared]) -> Vec<Ranking> {
    let rank = |by: Merit, figure: fn(&Compared) -> Split<Option<Estimate>>| {
        let figures: Vec<_> = sites
            .iter()
            .map(|compared| (&*compared.site.name, figure(compared)))
            .collect();
        Ranking::of(by, &figures)
    };
    let share_a_criterion = sites.windows(2).all(|pair| {
        let [a, b] = [&pair[0].site.site_report, &pair[1].site.site_report];
        !a.thresholds.is_empty()
            && a.thresholds == b.thresholds
            && a.wavelength_nm == b.wavelength_nm
            && a.elevation_deg == b.elevation_deg
    });
    let rankings = [
        rank(Merit::Available, |compared| {
            compared.site.site_report.availability.shares.available()
        })
        .filter(|_| share_a_criterion),
        rank(Merit::ClearSky, |compared| {
            compared.site.site_report.availability.shares.clear_sky()
        }),
        rank(Merit::MedianR0, |compared| compared.median(Quantity::R0)),
    ];
    rankings.into_iter().flatten().collect()
}
