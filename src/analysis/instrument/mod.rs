//! Describes one instrument: its statistics, and the series behind its figures.

pub(crate) mod coverage;
pub(crate) mod distribution;
pub(crate) mod diurnal;
pub(crate) mod profile;

use std::collections::BTreeMap;

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::coverage::Coverage;
use self::distribution::{ByDaylight, Histogram, LogNormalFit, Regimes};
use self::diurnal::{Diurnal, Sunlit};
use self::profile::{LayerSummary, ProfileMap};
use super::records::Records;
use super::series::{Detail, Series};
use super::standardise::{CutCost, Outcome, Rows};
use crate::campaign::{Column, Instant, Weather};
use crate::error::Result;
use crate::numeric::statistics::Statistics;
use crate::physics::Quantity;
use crate::sky::Location;
use crate::store::{Outputs, TableSchema, Values, file_stem};

/// `instruments/NAME` in the summary. Everything is of standardised, used rows.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct InstrumentSummary {
    /// The first used measurement.
    pub start: Option<Instant>,
    /// The last used measurement.
    pub end: Option<Instant>,
    pub rows: Rows,
    /// What each reason for flagging cost.
    pub cuts: Vec<CutCost>,
    /// The median interval between measurements.
    pub cadence_s: Option<f64>,
    /// The length of the stretches without a long pause.
    pub observed_h: f64,
    pub statistics: BTreeMap<Quantity, ByDaylight>,
    /// The log-normal distribution fitted to all values of each quantity.
    pub lognormal: BTreeMap<Quantity, LogNormalFit>,
    /// The share of measurements in each fluctuation regime, at zenith.
    pub regimes: Option<Regimes>,
    /// The strength of each layer of the profile.
    pub layers: Vec<LayerSummary>,
    /// Weather that the instrument logs, apart from the wind's direction, by column name.
    pub weather: BTreeMap<String, Statistics>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Description {
    pub summary: InstrumentSummary,
    pub quantities: BTreeMap<Quantity, QuantityDescription>,
    /// The zenith angle and each weather column, against time.
    pub conditions: BTreeMap<Column, Series>,
    pub coverage: Coverage,
    pub profile: Option<ProfileMap>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct QuantityDescription {
    pub series: Series,
    pub histogram: Histogram,
    pub diurnal: Diurnal,
}

pub(crate) fn describe(
    records: &Records,
    standardised: &Outcome,
    location: Location,
    detail: Detail,
    out: &Outputs,
) -> Result<Description> {
    let coverage = Coverage::of(&records.time_us, location, detail)?;
    let mut summary = InstrumentSummary {
        start: records.time_us.first().copied().map(Instant),
        end: records.time_us.last().copied().map(Instant),
        rows: standardised.rows,
        cuts: standardised.cuts.clone(),
        cadence_s: coverage.cadence_s,
        observed_h: coverage.observed_h(),
        statistics: BTreeMap::new(),
        lognormal: BTreeMap::new(),
        regimes: None,
        layers: Vec::new(),
        weather: BTreeMap::new(),
    };
    let sunlit = Sunlit::of(records, location)?;
    let mut quantities = BTreeMap::new();
    // One quantity at a time bounds the memory; the threads share the work on each.
    for quantity in records.about.quantities() {
        let values = records.values(Column::Value(quantity))?;
        let ((statistics, histogram, lognormal), (diurnal, series)) = rayon::join(
            || distribution::describe(&values, &sunlit.daylight),
            || {
                (
                    Diurnal::of(&values, &sunlit),
                    Series::of(&records.time_us, &values, detail, || {
                        records.values(Column::Error(quantity))
                    }),
                )
            },
        );
        summary.statistics.insert(quantity, statistics);
        summary
            .lognormal
            .extend(lognormal.map(|fit| (quantity, fit)));
        if quantity == Quantity::RytovVariance {
            summary.regimes = Regimes::of(&values);
        }
        quantities.insert(
            quantity,
            QuantityDescription {
                series: series?,
                histogram,
                diurnal,
            },
        );
    }
    let conditions = conditions(records, detail, &mut summary)?;
    let profile = ProfileMap::of(records, detail)?;
    summary.layers = profile
        .as_ref()
        .map(|profile| profile.layers.clone())
        .unwrap_or_default();
    let description = Description {
        summary,
        quantities,
        conditions,
        coverage,
        profile,
    };
    write_tables(&description, &file_stem(&records.about.instrument), out)?;
    Ok(description)
}

fn conditions(
    records: &Records,
    detail: Detail,
    summary: &mut InstrumentSummary,
) -> Result<BTreeMap<Column, Series>> {
    let mut columns: Vec<Column> = [Column::Zenith]
        .into_iter()
        .chain(Weather::ALL.map(Column::Weather))
        .collect();
    columns.retain(|&column| records.about.has(column));
    let describe = |&column: &Column| {
        let values = records.values(column)?;
        if matches!(
            column,
            Column::Zenith | Column::Weather(Weather::WindDirection)
        ) {
            return Ok((Series::sampled(&records.time_us, &values, detail), None));
        }
        Ok((
            Series::of(&records.time_us, &values, detail, || Ok(Vec::new()))?,
            Some(Statistics::of(values)),
        ))
    };
    let described = columns
        .par_iter()
        .map(describe)
        .collect::<Result<Vec<_>>>()?;
    let mut conditions = BTreeMap::new();
    for (column, (series, statistics)) in columns.into_iter().zip(described) {
        summary
            .weather
            .extend(statistics.map(|statistics| (column.name().to_owned(), statistics)));
        conditions.insert(column, series);
    }
    Ok(conditions)
}

pub(crate) fn statistics_schema() -> TableSchema {
    let unit = "that of the quantity";
    TableSchema::new(
        "statistics",
        "tables/INSTRUMENT-statistics.parquet: standardised, used rows by daylight and by hour.",
    )
    .text("quantity", "The column name, which carries the unit")
    .text(
        "group",
        "all, day, night, twilight, dark, solar_hour or hours_from_sunset",
    )
    .number(
        "hour",
        "h",
        "The middle of the one-hour bin, in the last two groups",
    )
    .integer("n", "The number of values")
    .number("mean", unit, "Mean")
    .number("std", unit, "Sample standard deviation")
    .number("q1", unit, "Lower quartile")
    .number("median", unit, "Median")
    .number("q3", unit, "Upper quartile")
}

fn write_tables(description: &Description, stem: &str, out: &Outputs) -> Result<()> {
    let mut rows: Vec<(Quantity, &str, f64, Statistics)> = Vec::new();
    for (&quantity, described) in &description.quantities {
        rows.extend(
            description.summary.statistics[&quantity]
                .groups()
                .map(|(group, found)| (quantity, group, f64::NAN, found)),
        );
        let diurnal = &described.diurnal;
        for (group, bins) in [
            ("solar_hour", &diurnal.by_solar_hour),
            ("hours_from_sunset", &diurnal.from_sunset),
        ] {
            rows.extend(
                bins.iter()
                    .map(|bin| (quantity, group, bin.hour, bin.statistics)),
            );
        }
    }
    if rows.is_empty() {
        return Ok(());
    }
    let numbers = |of: fn(&Statistics) -> Option<f64>| {
        Values::Number(
            rows.iter()
                .map(|row| of(&row.3).unwrap_or(f64::NAN))
                .collect(),
        )
    };
    let columns = vec![
        Values::Text(rows.iter().map(|row| row.0.name().to_owned()).collect()),
        Values::Text(rows.iter().map(|row| row.1.to_owned()).collect()),
        Values::Number(rows.iter().map(|row| row.2).collect()),
        Values::Integer(rows.iter().map(|row| row.3.n as i64).collect()),
        numbers(|s| s.mean),
        numbers(|s| s.std),
        numbers(|s| s.q1),
        numbers(|s| s.median),
        numbers(|s| s.q3),
    ];
    statistics_schema()
        .write(out, &format!("{stem}-statistics"), columns)
        .map(drop)
}
