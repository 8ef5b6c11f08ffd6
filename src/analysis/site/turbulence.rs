//! A monitor's turbulence as a link would meet it: at its wavelength, and at several elevations.

use std::collections::{BTreeMap, BTreeSet};

use chrono::Datelike;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::availability::{Usable, measured};
use crate::analysis::era5::{LINK_QUANTITIES, Mean, Split, is_day, utc};
use crate::analysis::records::Records;
use crate::campaign::site_report::Threshold;
use crate::campaign::{Column, Instant};
use crate::error::Result;
use crate::numeric::quantile::quantiles;
use crate::numeric::time::{DAY_US, HOUR_US};
use crate::physics::{Quantity, Regime, Sight};

/// Exact and linearly interpolated.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Percentiles {
    pub n: usize,
    pub p5: f64,
    pub p10: f64,
    pub p25: f64,
    pub p50: f64,
    pub p75: f64,
    pub p90: f64,
    pub p95: f64,
}

impl Percentiles {
    fn of(mut values: Vec<f64>) -> Option<Self> {
        let found = quantiles(&mut values, [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])?;
        Some(Self::new(values.len(), found))
    }

    fn new(n: usize, [p5, p10, p25, p50, p75, p90, p95]: [f64; 7]) -> Self {
        Self {
            n,
            p5,
            p10,
            p25,
            p50,
            p75,
            p90,
            p95,
        }
    }

    pub(crate) fn values(self) -> [f64; 7] {
        [
            self.p5, self.p10, self.p25, self.p50, self.p75, self.p90, self.p95,
        ]
    }

    fn times(self, factor: f64) -> Self {
        Self::new(self.n, self.values().map(|value| value * factor))
    }
}

/// When the monitor measured.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Coverage {
    pub start: Instant,
    pub end: Instant,
    pub records: Split<usize>,
    /// The clock hours that hold a record.
    pub hours: Split<usize>,
    /// Those hours over all the hours from start to end.
    pub share_of_period: f64,
    /// The UTC days that hold a record.
    pub days: usize,
    /// The calendar months that hold a record; 1 is January.
    pub months: BTreeSet<u32>,
}

/// The turbulence along one line of sight.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct View {
    pub wavelength_nm: f64,
    pub elevation_deg: f64,
    /// By quantity.
    pub percentiles: BTreeMap<String, Split<Option<Percentiles>>>,
    /// The share of the records with a Rytov variance below 0.3.
    pub weak: Split<Option<f64>>,
    /// The share from 0.3 to 1.
    pub moderate: Split<Option<f64>>,
    /// The share above 1.
    pub strong: Split<Option<f64>>,
    /// For each point-ahead angle, the share of the records in which θ0 exceeds it.
    pub theta0_above_point_ahead: Vec<Split<Option<f64>>>,
}

/// A monitor's records at zenith and the analysis wavelength.
pub(super) struct Measurements {
    time_us: Vec<i64>,
    is_day: Vec<bool>,
    sight: Sight,
    quantities: Vec<Measured>,
    /// The records whose τ0 comes from their profile and ERA5's winds.
    pub tau0_from_era5: usize,
}

struct Measured {
    quantity: Quantity,
    values: Vec<f64>,
    percentiles: Split<Option<Percentiles>>,
}

impl Measurements {
    /// `era5_tau0_ms` has a value or NaN for each record, or is empty.
    pub(super) fn read(records: &Records, era5_tau0_ms: &[f64]) -> Result<Self> {
        let is_day: Vec<bool> = records
            .sun_elevation_deg()?
            .into_iter()
            .map(is_day)
            .collect();
        let (mut quantities, mut tau0_from_era5) = (Vec::new(), 0);
        for quantity in LINK_QUANTITIES {
            let mut values = records.values(Column::Value(quantity))?;
            if quantity == Quantity::Tau0 {
                for (own, &era5) in values
                    .iter_mut()
                    .zip(era5_tau0_ms)
                    .filter(|(own, era5)| own.is_nan() && !era5.is_nan())
                {
                    *own = era5;
                    tau0_from_era5 += 1;
                }
            }
            let percentiles = Split {
                all: None,
                day: Some(true),
                night: Some(false),
            }
            .map(|wanted| {
                let kept = values
                    .iter()
                    .zip(&is_day)
                    .filter(|(value, day)| !value.is_nan() && wanted.is_none_or(|w| w == **day));
                Percentiles::of(kept.map(|(value, _)| *value).collect())
            });
            if percentiles.all.is_some() {
                quantities.push(Measured {
                    quantity,
                    values,
                    percentiles,
                });
            }
        }
        let sight = Sight::zenith(records.about.wavelength);
        Ok(Self {
            time_us: records.time_us.clone(),
            is_day,
            sight,
            quantities,
            tau0_from_era5,
        })
    }

    pub(super) fn has(&self, quantity: Quantity) -> bool {
        self.quantities
            .iter()
            .any(|measured| measured.quantity == quantity)
    }

    /// A quantity's values and the factor that takes them to `sight`.
    fn along(&self, quantity: Quantity, sight: Sight) -> Option<(&[f64], f64)> {
        let measured = self
            .quantities
            .iter()
            .find(|measured| measured.quantity == quantity)?;
        Some((&measured.values, quantity.rescale(1.0, self.sight, sight)))
    }

    /// None without records.
    pub(super) fn coverage(&self) -> Option<Coverage> {
        let (&start_us, &end_us) = (self.time_us.first()?, self.time_us.last()?);
        let (mut records, mut hours) = (Split::default(), Split::default());
        let (mut days, mut months, mut last_us) = (0, BTreeSet::new(), start_us - 2 * DAY_US);
        for (&time_us, &is_day) in self.time_us.iter().zip(&self.is_day) {
            let begins = |unit_us: i64| time_us.div_euclid(unit_us) != last_us.div_euclid(unit_us);
            records.update(Some(is_day), |count| *count += 1);
            hours.update(Some(is_day), |count| *count += usize::from(begins(HOUR_US)));
            if begins(DAY_US) {
                days += 1;
                months.insert(utc(time_us).month());
            }
            last_us = time_us;
        }
        let share_of_period = hours.all as f64
            / (end_us.div_euclid(HOUR_US) - start_us.div_euclid(HOUR_US) + 1) as f64;
        Some(Coverage {
            start: Instant(start_us),
            end: Instant(end_us),
            records,
            hours,
            share_of_period,
            days,
            months,
        })
    }

    pub(super) fn view(
        &self,
        sight: Sight,
        wavelength_nm: f64,
        elevation_deg: f64,
        point_ahead_arcsec: &[f64],
    ) -> View {
        let share = |quantity, holds: &dyn Fn(f64) -> bool| {
            let mut means = Split::<Mean>::default();
            let (values, factor) = self.along(quantity, sight).unwrap_or_default();
            for (value, &is_day) in values
                .iter()
                .zip(&self.is_day)
                .filter(|(value, _)| !value.is_nan())
            {
                means.update(Some(is_day), |mean| mean.add(holds(value * factor).into()));
            }
            measured(means)
        };
        let [weak, moderate, strong] =
            [Regime::Weak, Regime::Moderate, Regime::Strong].map(|regime| {
                share(Quantity::RytovVariance, &|variance| {
                    Regime::of(variance) == regime
                })
            });
        let scaled = |Measured {
                          quantity,
                          percentiles,
                          ..
                      }: &Measured| {
            let factor = quantity.rescale(1.0, self.sight, sight);
            (
                quantity.name().to_owned(),
                percentiles.map(|found| found.map(|found| found.times(factor))),
            )
        };
        let exceeds = |&angle: &f64| share(Quantity::Theta0, &|theta0| theta0 > angle);
        View {
            wavelength_nm,
            elevation_deg,
            percentiles: self.quantities.iter().map(scaled).collect(),
            weak,
            moderate,
            strong,
            theta0_above_point_ahead: point_ahead_arcsec.iter().map(exceeds).collect(),
        }
    }

    /// Over the records that have every bounded quantity. None if no threshold can be applied.
    pub(super) fn usable(&self, thresholds: &[Threshold], sight: Sight) -> Option<Usable> {
        let tests: Vec<_> = thresholds
            .iter()
            .filter_map(|&t| Some((t, self.along(t.quantity, sight)?)))
            .collect();
        tests.first()?;
        let chance = |record: usize| {
            let each =
                tests.iter().map(
                    |(threshold, (values, factor))| match values[record] * factor {
                        value if value.is_nan() => f64::NAN,
                        value => threshold.is_met_by(value).into(),
                    },
                );
            each.product()
        };
        Some(Usable::of((0..self.time_us.len()).map(|record| {
            (self.time_us[record], self.is_day[record], chance(record))
        })))
    }
}
