//! Several sites side by side.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::network::Network;
use super::{Characterisation, Coverage};
use crate::analysis::era5::{Cloud, LINK_QUANTITIES, Split, Trace};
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
}

impl Compared {
    fn new(site: Candidate, wavelength: Wavelength) -> Self {
        let median = |quantity: Quantity| {
            let view = &site.site_report.turbulence.as_ref()?.zenith;
            let own = Sight::zenith(Wavelength::from_nm(view.wavelength_nm).ok()?);
            let scaled = |p50| quantity.rescale(p50, own, Sight::zenith(wavelength));
            let percentiles = view.percentiles.get(quantity.name())?;
            Some((
                quantity.name(),
                percentiles.map(|found| found.map(|found| scaled(found.p50))),
            ))
        };
        Self {
            medians: LINK_QUANTITIES.into_iter().filter_map(median).collect(),
            site,
        }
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
        let network = Network::of(&covers)?;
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
                .filter(|b| distance_km(a.location, b.location) < SAME_CLOUD_KM)
            {
                warnings.push(format!(
                    "{} and {} are only {:.0} km apart, so the same clouds may block both: trust the lower limit",
                    a.name,
                    b.name,
                    distance_km(a.location, b.location)
                ));
            }
        }
        let sites = sites
            .into_iter()
            .map(|site| Compared::new(site, wavelength))
            .collect();
        Ok(Self {
            wavelength_nm: wavelength,
            sites,
            network,
            warnings,
        })
    }
}

/// By the haversine formula, on a sphere of the Earth's mean radius.
fn distance_km(a: Location, b: Location) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let cosines = a.latitude_deg().to_radians().cos() * b.latitude_deg().to_radians().cos();
    let sum = haversine(a.latitude_deg() - b.latitude_deg())
        + cosines * haversine(a.longitude_deg() - b.longitude_deg());
    2.0 * 6371.0 * sum.sqrt().min(1.0).asin()
}
