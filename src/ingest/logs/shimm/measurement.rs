//! Gathers the frames of one `duration`, and turns them into a row of the store.

use chrono::DateTime;

use crate::campaign::Column;
use crate::campaign::reduction::RawSetup;
use crate::error::{Error, Result};
use crate::ingest::logs::{LayerRecord, Log, Record, Source};
use crate::optics::shack_hartmann::{Covariances, Reduction, Spot, SpotState};
use crate::physics::{Airmass, Quantity};
use crate::sky::Star;
use crate::text::time::iso;

/// A larger change of zenith angle within one measurement means another star.
const MAX_TRACKING_DEG: f64 = 2.0;
/// From this fitted Rytov variance on, the profile is biased by more than about a fifth.
const STRONG_RYTOV_VARIANCE: f64 = 1.0;

pub(super) struct Measurement {
    /// The time and pointing of the first frame.
    first: Record,
    last_us: i64,
    /// The sum and count of the logged zenith angles, and of the logged airmasses.
    pointing: [(Column, f64, f64); 2],
    pub covariances: Covariances,
}

impl Measurement {
    pub fn starting_at(first: &Record) -> Self {
        let pointing = [Column::Zenith, Column::Airmass].map(|column| (column, 0.0, 0.0));
        Self {
            first: first.clone(),
            last_us: first.time_us,
            pointing,
            covariances: Covariances::default(),
        }
    }

    /// Whether a frame with this time and pointing belongs to it.
    pub fn takes(&self, frame: &Record, setup: &RawSetup) -> bool {
        let zenith_deg = self
            .first
            .get(Column::Zenith)
            .zip(frame.get(Column::Zenith));
        (self.first.time_us..self.first.time_us.saturating_add(setup.duration_us))
            .contains(&frame.time_us)
            && frame.target == self.first.target
            && zenith_deg.is_none_or(|(first, now)| (now - first).abs() <= MAX_TRACKING_DEG)
    }

    pub fn add(&mut self, frame: &Record, spots: &[Spot]) -> Result<()> {
        self.covariances.add(spots)?;
        self.last_us = self.last_us.max(frame.time_us);
        for (column, sum, count) in &mut self.pointing {
            if let Some(value) = frame.get(*column) {
                (*sum, *count) = (*sum + value, *count + 1.0);
            }
        }
        Ok(())
    }

    /// Logs the result, or why there is none.
    pub fn finish(&self, source: &Source, setup: &RawSetup, log: &mut Log) -> Result<()> {
        let mut record = self.first.clone();
        record.time_us = self.first.time_us.midpoint(self.last_us);
        self.pointing
            .iter()
            .for_each(|&(column, sum, count)| record.set(column, sum / count));
        match airmass(&record, source)
            .and_then(|airmass| setup.monitor.reduce(&self.covariances, airmass))
        {
            Ok(reduction) => {
                fill(&mut record, &reduction, setup);
                self.judge(&mut record, &reduction, setup, log);
                log.push(&record)
            }
            Err(error) => {
                self.reject(&error, log);
                Ok(())
            }
        }
    }

    pub fn reject(&self, error: &Error, log: &mut Log) {
        let reason = error.help().map_or(error.cause().to_owned(), |help| {
            format!("{} ({help})", error.cause())
        });
        log.reject(
            self.first.line,
            &format!("the frames from {}", iso(self.first.time_us)),
            reason,
        );
    }

    fn judge(&self, record: &mut Record, reduction: &Reduction, setup: &RawSetup, log: &mut Log) {
        let [saturated, lost] =
            [SpotState::Saturated, SpotState::Lost].map(|state| self.covariances.share(state));
        if saturated + lost > setup.settings.max_bad_spots {
            let fault = if saturated > lost {
                "saturated"
            } else {
                "lost"
            };
            record.flag = format!("{fault} spots (over max_bad_spots)");
        } else if reduction.fit_residual > setup.settings.max_fit_residual {
            record.flag = "poor fit to weak Kolmogorov turbulence (over max_fit_residual)".into();
        } else if reduction
            .get(Quantity::RytovVariance)
            .is_some_and(|estimate| estimate.value > STRONG_RYTOV_VARIANCE)
        {
            log.warn("the scintillation is too strong for the reduction's theory: the Rytov variance comes out too low, and r0 and θ0 too high");
        }
    }
}

/// The fit needs each layer's distance, and so the airmass before the analysis has worked it out.
fn airmass(record: &Record, source: &Source) -> Result<Airmass> {
    let model = source.campaign.analysis.airmass_model;
    if let Some(zenith_deg) = record.get(Column::Zenith) {
        return Ok(model.airmass(zenith_deg)?);
    }
    if let Some(airmass) = record.get(Column::Airmass) {
        return Ok(Airmass::new(airmass)?);
    }
    let unknown = || {
        Error::data("there is no zenith angle, airmass or target")
            .with_help("the layers' distances need one of them")
    };
    let star = match record
        .get(Column::RightAscension)
        .zip(record.get(Column::Declination))
    {
        Some((ra_deg, dec_deg)) => Star::new(ra_deg, dec_deg)?,
        None if record.target.is_empty() => return Err(unknown()),
        None => Star::named(&record.target)?,
    };
    let (site, time) = source
        .campaign
        .site
        .as_ref()
        .zip(DateTime::from_timestamp_micros(record.time_us))
        .ok_or_else(unknown)?;
    Ok(model.airmass(star.apparent_zenith_deg(site.location, time))?)
}

fn fill(record: &mut Record, reduction: &Reduction, setup: &RawSetup) {
    for &quantity in Quantity::ALL {
        let estimate = reduction.get(quantity);
        record.set(
            Column::Value(quantity),
            estimate.map_or(f64::NAN, |estimate| estimate.value),
        );
        record.set(
            Column::Error(quantity),
            estimate.map_or(f64::NAN, |estimate| estimate.error),
        );
    }
    record.set(Column::FitResidual, reduction.fit_residual);
    let layers = setup
        .monitor
        .layers()
        .iter()
        .zip(&reduction.cn2dz)
        .map(|(layer, strength)| LayerRecord {
            cn2dh_error: strength.error,
            wind_speed_m_s: layer.wind_speed_m_s.unwrap_or(f64::NAN),
            ..LayerRecord::new(layer.height_m, strength.value)
        });
    record.layers = layers.collect();
}
