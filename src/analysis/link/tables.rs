//! The Parquet tables of links.

use super::results::{Conditions, LinkResult, Point, PowerStatistics};
use crate::campaign::link::{Link, Records};
use crate::error::Result;
use crate::store::{Outputs, TableSchema, Values, file_stem};

/// A column's name, unit and meaning, and how it is read.
type Column<T> = (&'static str, &'static str, &'static str, fn(&T) -> f64);

const CONDITIONS: [Column<Conditions>; 9] = [
    (
        "zenith_deg",
        "deg",
        "Zenith angle of the satellite.",
        |conditions| conditions.zenith_deg,
    ),
    ("azimuth_deg", "deg", "Its bearing.", |conditions| {
        conditions.azimuth_deg
    }),
    ("range_km", "km", "Its distance.", |conditions| {
        conditions.range_km.unwrap_or(f64::NAN)
    }),
    (
        "point_ahead_arcsec",
        "arcsec",
        "The point-ahead angle.",
        |conditions| conditions.point_ahead_arcsec,
    ),
    (
        "slew_deg_s",
        "deg/s",
        "The rate of slew that was modelled.",
        |conditions| conditions.slew_deg_s,
    ),
    (
        "r0_m",
        "m",
        "r0 along the path, at the link's wavelength.",
        |conditions| conditions.r0_m.unwrap_or(f64::NAN),
    ),
    (
        "rytov_variance",
        "1",
        "Rytov variance of the path; weak below 0.3.",
        |conditions| conditions.rytov_variance,
    ),
    (
        "turbulence_free_dbm",
        "dBm",
        "Received power without turbulence.",
        |conditions| conditions.turbulence_free_dbm.unwrap_or(f64::NAN),
    ),
    (
        "fade_threshold_db",
        "dB",
        "The relative power below which is a fade.",
        |conditions| conditions.fade_threshold_db,
    ),
];

const ERROR: &str = "Its Monte Carlo standard error.";
const STATISTICS: [Column<PowerStatistics>; 12] = [
    (
        "mean_db",
        "dB",
        "Mean of the decibels of power relative to no turbulence.",
        |found| found.mean_db,
    ),
    ("mean_error_db", "dB", ERROR, |found| found.mean_error_db),
    ("median_db", "dB", "Their median.", |found| found.median_db),
    ("median_error_db", "dB", ERROR, |found| {
        found.median_error_db
    }),
    ("std_db", "dB", "Their standard deviation.", |found| {
        found.std_db
    }),
    ("std_error_db", "dB", ERROR, |found| found.std_error_db),
    ("p1_db", "dB", "Their first percentile.", |found| {
        found.p1_db
    }),
    ("p1_error_db", "dB", ERROR, |found| found.p1_error_db),
    (
        "mean_power_db",
        "dB",
        "Decibels of the mean relative power.",
        |found| found.mean_power_db,
    ),
    ("mean_power_error_db", "dB", ERROR, |found| {
        found.mean_power_error_db
    }),
    (
        "fade_probability",
        "1",
        "Share of the draws below the fade threshold.",
        |found| found.fade_probability,
    ),
    ("fade_probability_error", "1", ERROR, |found| {
        found.fade_probability_error
    }),
];

pub(crate) fn table_schemas() -> Vec<TableSchema> {
    vec![
        super::fit::schema(),
        histogram(),
        records(),
        representatives(),
        pass(),
        sweep(),
        fades(),
    ]
}

fn with_correction(schema: TableSchema) -> TableSchema {
    schema.text("correction", "The level of correction.")
}

fn with_results(schema: TableSchema) -> TableSchema {
    let conditions = CONDITIONS
        .iter()
        .map(|&(name, unit, about, _)| (name, unit, about));
    let fields = conditions.chain(
        STATISTICS
            .iter()
            .map(|&(name, unit, about, _)| (name, unit, about)),
    );
    fields.fold(with_correction(schema), |schema, (name, unit, about)| {
        schema.number(name, unit, about)
    })
}

fn records() -> TableSchema {
    with_results(
        TableSchema::new("link-records", "A link at each record.")
            .time("time", "The middle of the measurement."),
    )
}

fn representatives() -> TableSchema {
    let schema = TableSchema::new(
        "link-representatives",
        "A link at each record of a representative set.",
    );
    with_results(schema.time("time", "The middle of the measurement."))
        .integer("records", "How many records it stands for.")
}

fn pass() -> TableSchema {
    with_results(
        TableSchema::new("link-pass", "A link along a pass.").number(
            "time_s",
            "s",
            "Time from culmination.",
        ),
    )
}

fn sweep() -> TableSchema {
    let schema = TableSchema::new("link-sweep", "A link at each size of a sweep.");
    with_results(schema.number("size_m", "m", "The aperture or beam waist that was swept."))
}

fn histogram() -> TableSchema {
    with_correction(TableSchema::new(
        "link-histogram",
        "The distribution of power relative to no turbulence.",
    ))
    .number("from_db", "dB", "Lower edge of the bin.")
    .number("to_db", "dB", "Upper edge of the bin.")
    .number("share", "1", "Share of the draws in the bin.")
    .number("share_error", "1", ERROR)
}

fn fades() -> TableSchema {
    with_correction(TableSchema::new(
        "link-fades",
        "The complete fades of a frozen-flow time series.",
    ))
    .number("duration_ms", "ms", "Time below the fade threshold.")
}

pub(crate) fn write_tables(link: &Link, result: &LinkResult, out: &Outputs) -> Result<()> {
    let write = |schema: TableSchema, columns| {
        let stem = format!("{}-{}", schema.name, file_stem(&link.name));
        schema
            .with_metadata("wavelength_nm", link.wavelength().nm())
            .write(out, &stem, columns)
            .map(drop)
    };
    let (mut bins, mut durations) = (Vec::new(), Vec::new());
    for outcome in &result.main.outcomes {
        let (key, edges) = (
            outcome.summary.correction.key(),
            outcome.histogram.edges_db.windows(2),
        );
        bins.extend(
            edges
                .zip(&outcome.histogram.shares)
                .map(|(edges, share)| (key, [edges[0], edges[1], share.value, share.error])),
        );
        durations.extend(
            outcome
                .fade_durations_ms
                .iter()
                .map(|&duration_ms| (key, [duration_ms])),
        );
    }
    write(histogram(), labelled_columns(&bins))?;
    if result
        .main
        .outcomes
        .iter()
        .any(|outcome| outcome.summary.fades.is_some())
    {
        write(fades(), labelled_columns(&durations))?;
    }

    let levels = 0..link.corrections.len();
    let rows: Vec<(&Point, usize)> = result
        .points
        .iter()
        .flat_map(|point| levels.clone().map(move |level| (point, level)))
        .collect();
    let positions = || Values::Number(rows.iter().map(|(point, _)| point.at).collect());
    let is_reduced = link.atmosphere.records == Records::Representative;
    let (schema, first) = if link.is_over_whole_campaign() {
        let time_us = |(point, _): &(&Point, usize)| {
            point
                .conditions
                .time
                .map_or(0, |time| time.0.timestamp_micros())
        };
        let schema = if is_reduced {
            representatives()
        } else {
            records()
        };
        (schema, Values::Time(rows.iter().map(time_us).collect()))
    } else if link.pass.is_some() {
        (pass(), positions())
    } else if link.sweep.is_some() {
        (sweep(), positions())
    } else {
        return Ok(());
    };
    let mut columns = vec![
        first,
        Values::Text(
            rows.iter()
                .map(|&(_, level)| link.corrections[level].key().into())
                .collect(),
        ),
    ];
    columns.extend(CONDITIONS.map(|(.., read)| {
        Values::Number(
            rows.iter()
                .map(|(point, _)| read(&point.conditions))
                .collect(),
        )
    }));
    columns.extend(STATISTICS.map(|(.., read)| {
        Values::Number(
            rows.iter()
                .map(|&(point, level)| read(&point.statistics[level]))
                .collect(),
        )
    }));
    if is_reduced {
        columns.push(Values::Integer(
            rows.iter().map(|(point, _)| point.records as i64).collect(),
        ));
    }
    write(schema, columns)
}

fn labelled_columns<const N: usize>(rows: &[(&str, [f64; N])]) -> Vec<Values> {
    let labels = Values::Text(rows.iter().map(|(label, _)| (*label).to_owned()).collect());
    let numbers =
        (0..N).map(|column| Values::Number(rows.iter().map(|(_, row)| row[column]).collect()));
    std::iter::once(labels).chain(numbers).collect()
}
