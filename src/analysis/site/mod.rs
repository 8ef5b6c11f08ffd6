//! What a review of a site asks: its turbulence, its availability, and that of a network.

mod availability;
mod comparison;
mod network;
mod ranking;
mod turbulence;
mod usable;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::availability::{Availability, LongTermShares, Shares, WorstMonth};
pub(crate) use self::comparison::{Candidate, Comparison};
pub(crate) use self::network::{Choice, Network};
pub(crate) use self::ranking::{Merit, Ranking};
pub(crate) use self::turbulence::{Coverage, View};

use self::turbulence::Measurements;
use self::usable::Usable;
use super::era5::{Cloud, LINK_QUANTITIES};
use super::link::LinkRecords;
use super::long_term::{Hours, Sampling, ZenithLimit};
use super::records::Records;
use crate::campaign::site_report::SiteReport;
use crate::campaign::{Analysis, ClimateSettings};
use crate::error::Result;
use crate::physics::{Quantity, Sight};
use crate::sky::Location;

/// A profile that begins higher than this has no ground layer, as a MASS's has none.
const GROUND_LAYER_M: f64 = 250.0;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Characterisation {
    /// The link's wavelength.
    pub wavelength_nm: f64,
    /// The elevation of `availability`.
    pub elevation_deg: f64,
    pub point_ahead_arcsec: Vec<f64>,
    /// The thresholds that were applied, by their key in the campaign file.
    pub thresholds: BTreeMap<String, f64>,
    pub turbulence: Option<Turbulence>,
    /// The quantities that the monitor does not give.
    pub not_measured: Vec<String>,
    /// From cloud and the thresholds.
    pub availability: Availability,
    /// From cloud and each link that was run on every record.
    pub links: Vec<LinkAvailability>,
    /// What makes these figures too hopeful.
    pub cautions: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Turbulence {
    pub instrument: String,
    pub coverage: Coverage,
    /// The records whose τ0 comes from their profile and ERA5's winds.
    pub tau0_from_era5: usize,
    /// At zenith and the analysis wavelength.
    pub zenith: View,
    /// At the link's wavelength, from the highest elevation down.
    pub elevations: Vec<Slant>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Slant {
    #[serde(flatten)]
    pub view: View,
    #[serde(flatten)]
    pub shares: LongTermShares,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct LinkAvailability {
    pub link: String,
    pub correction: String,
    /// When the link counts as working.
    pub criterion: String,
    /// The largest Rytov variance, if it lies past the weak regime in which the link's model holds.
    pub doubtful_rytov_variance: Option<f64>,
    /// Those that were judged, the too strong ones included.
    pub records: usize,
    /// The records that are too strong for the models, and count as outages.
    pub too_strong: usize,
    /// The records that are left out for lying past the zenith limit.
    pub past_zenith_limit: usize,
    #[serde(flatten)]
    pub availability: Availability,
}

/// The monitor that the report describes.
pub(crate) struct Monitor<'a> {
    pub records: Records<'a>,
    /// For each record, or empty.
    pub era5_tau0_ms: Vec<f64>,
}

/// Everything that the characterisation draws on, apart from the monitor.
pub(crate) struct Evidence<'a> {
    pub settings: &'a SiteReport,
    pub analysis: Analysis,
    pub climate: ClimateSettings,
    pub location: Location,
    pub cloud: Option<&'a Cloud>,
    /// Each with the zenith limit of its monitor's records.
    pub links: &'a [(&'a LinkRecords, ZenithLimit)],
}

impl Evidence<'_> {
    fn availability(&self, usable: Option<&Usable>, elevation_deg: f64) -> Availability {
        Availability::of(
            self.cloud.map(|cloud| cloud.seen_at(elevation_deg)),
            usable,
            self.location,
        )
    }

    fn sight(&self, elevation_deg: f64) -> Result<Sight> {
        let airmass = self.analysis.airmass_model.airmass(90.0 - elevation_deg)?;
        let wavelength = self.settings.wavelength;
        Ok(if elevation_deg == 90.0 {
            Sight::zenith(wavelength)
        } else {
            Sight::slant(wavelength, airmass)
        })
    }

    fn turbulence(
        &self,
        instrument: &str,
        measurements: &Measurements,
    ) -> Result<Option<Turbulence>> {
        let (settings, wavelength) = (self.settings, self.analysis.wavelength);
        let Some(coverage) = measurements.coverage() else {
            return Ok(None);
        };
        let slant = |&elevation_deg: &f64| {
            let sight = self.sight(elevation_deg)?;
            let view = measurements.view(
                sight,
                settings.wavelength.nm(),
                elevation_deg,
                &settings.point_ahead_arcsec,
            );
            Ok(Slant {
                view,
                shares: self
                    .availability(
                        measurements.usable(&settings.thresholds, sight).as_ref(),
                        elevation_deg,
                    )
                    .shares,
            })
        };
        Ok(Some(Turbulence {
            instrument: instrument.to_owned(),
            coverage,
            tau0_from_era5: measurements.tau0_from_era5,
            zenith: measurements.view(
                Sight::zenith(wavelength),
                wavelength.nm(),
                90.0,
                &settings.point_ahead_arcsec,
            ),
            elevations: settings
                .elevations_deg
                .iter()
                .map(slant)
                .collect::<Result<_>>()?,
        }))
    }

    fn link(&self, link: &LinkRecords, limit: &ZenithLimit) -> LinkAvailability {
        let time_us: Vec<i64> = link
            .time
            .iter()
            .map(|time| time.timestamp_micros())
            .collect();
        let chances = |if_missing: f64| {
            let known_or = |&chance: &f64| if chance.is_nan() { if_missing } else { chance };
            let mut chances: Vec<f64> = link.availability.iter().map(known_or).collect();
            limit.apply(&mut chances);
            chances
        };
        let usable = Usable::of(
            &Sampling::new(&time_us, self.location),
            self.climate,
            chances,
        );
        LinkAvailability {
            link: link.name.clone(),
            correction: link.correction.clone(),
            criterion: link.criterion.clone(),
            doubtful_rytov_variance: link.doubtful_rytov_variance,
            records: chances(f64::NAN)
                .iter()
                .filter(|chance| !chance.is_nan())
                .count(),
            too_strong: link.too_strong,
            past_zenith_limit: limit.count(),
            availability: self.availability(Some(&usable), self.settings.elevation_deg),
        }
    }

    pub(crate) fn characterise(&self, monitor: Option<&Monitor>) -> Result<Characterisation> {
        let settings = self.settings;
        let measurements = monitor
            .map(|m| Measurements::read(&m.records, &m.era5_tau0_ms, self.location, self.climate))
            .transpose()?;
        let has = |quantity: Quantity| measurements.as_ref().is_some_and(|m| m.has(quantity));
        let (applied, unmet): (Vec<_>, Vec<_>) = settings
            .thresholds
            .iter()
            .copied()
            .partition(|t| has(t.quantity));
        let mut cautions: Vec<String> = (unmet.iter())
            .map(|threshold| {
                let (key, name) = (threshold.key, threshold.quantity.name());
                format!("{key} is not applied, because {name} was not measured: the availability is an upper limit")
            })
            .collect();
        let (mut turbulence, mut usable) = (None, None);
        if let Some((monitor, measurements)) = monitor.zip(measurements.as_ref()) {
            turbulence = self.turbulence(&monitor.records.about.instrument, measurements)?;
            usable = measurements.usable(&applied, self.sight(settings.elevation_deg)?);
            cautions.extend(missed_ground_layer(&monitor.records)?);
        }
        Ok(Characterisation {
            wavelength_nm: settings.wavelength.nm(),
            elevation_deg: settings.elevation_deg,
            point_ahead_arcsec: settings.point_ahead_arcsec.clone(),
            thresholds: applied
                .iter()
                .map(|threshold| (threshold.key.to_owned(), threshold.limit))
                .collect(),
            turbulence,
            not_measured: LINK_QUANTITIES
                .into_iter()
                .filter(|&q| !has(q))
                .map(|q| q.name().to_owned())
                .collect(),
            availability: self.availability(usable.as_ref(), settings.elevation_deg),
            links: self
                .links
                .iter()
                .map(|(link, limit)| self.link(link, limit))
                .collect(),
            cautions,
        })
    }
}

impl Turbulence {
    /// Whether any quantity was measured over enough of these hours for a figure.
    pub(crate) fn covers(&self, hours: Hours) -> bool {
        (self.zenith.percentiles.values()).any(|&found| hours.of(found).is_some())
    }
}

impl Characterisation {
    /// For standard error: the cautions, and each figure that the records cannot give.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let of_thresholds = (!self.thresholds.is_empty())
            .then(|| ("the site report".to_owned(), &self.availability));
        let of_links = (self.links.chunk_by(|a, b| a.link == b.link)).map(|levels| {
            (
                format!("link {:?}", levels[0].link),
                &levels[0].availability,
            )
        });
        let missing = (of_thresholds.into_iter().chain(of_links))
            .filter(|(_, found)| found.hours.of(found.shares.turbulence()).is_none())
            .map(|(subject, found)| {
                let why = found.cautions.join(" ");
                format!(
                    "{subject} has no availability. {}",
                    why.trim_end_matches('.')
                )
            });
        self.cautions.iter().cloned().chain(missing).collect()
    }
}

fn missed_ground_layer(records: &Records) -> Result<Option<String>> {
    if records.about.is_free_atmosphere {
        return Ok(Some(format!(
            "the monitor {:?} measures only the free atmosphere, so its r0 and tau0 leave out the ground layer \
             and are too large",
            records.about.instrument
        )));
    }
    if !records.about.has_profile {
        return Ok(None);
    }
    let profiles = records.profiles()?;
    let heights_m = profiles
        .iter()
        .flatten()
        .flat_map(|profile| profile.layers())
        .map(|layer| layer.height_m);
    Ok(heights_m.reduce(f64::min).filter(|&lowest_m| lowest_m > GROUND_LAYER_M).map(|lowest_m| {
        format!(
            "the profile of {:?} begins {lowest_m} m above the site, so an r0 or tau0 that comes from it leaves out \
             the ground layer and is too large",
            records.about.instrument
        )
    }))
}
