//! The Parquet table of a zenith study's points.

use std::collections::BTreeMap;
use std::ops::Range;

use super::models::Model;
use super::points::Points;
use super::run_of;
use crate::error::Result;
use crate::physics::Quantity;
use crate::store::{Outputs, TableSchema, Values, file_stem};

const MODELS: [Model; 8] = [
    Model::Secant,
    Model::KastenYoung,
    Model::Weak,
    Model::Strong,
    Model::SphericalShells,
    Model::ApertureAveraged,
    Model::Instrument,
    Model::LimitedGroundLayer,
];

pub(crate) fn schema() -> TableSchema {
    let unit = "that of the quantity";
    let schema = TableSchema::new(
        "zenith-study",
        "tables/STUDY-points.parquet: a zenith study's points, at the target's wavelength.",
    )
    .text("quantity", "The column name, which carries the unit")
    .time("time", "The middle of the window or of the measurement")
    .integer("run", "The stretch on one star, from 1")
    .number("zenith_deg", "deg", "The target's zenith angle")
    .number("airmass", "1", "The target's airmass")
    .number(
        "measured",
        unit,
        "The target's value along its line of sight",
    )
    .number(
        "reference",
        unit,
        "The reference's value at zenith, calibrated if the study says so",
    );
    MODELS.iter().fold(schema, |schema, model| {
        schema.number(
            &format!("predicted_{}", model.name().replace('-', "_")),
            unit,
            "The reference, scaled by this model",
        )
    })
}

pub(super) fn write(
    name: &str,
    all: &BTreeMap<Quantity, Points>,
    runs: &[Range<i64>],
    out: &Outputs,
) -> Result<()> {
    let numbers = |of: &dyn Fn(&Points) -> Option<&Vec<f64>>| {
        let padded = |points| {
            let mut values = of(points).cloned().unwrap_or_default();
            values.resize(points.time_us.len(), f64::NAN);
            values
        };
        Values::Number(all.values().flat_map(padded).collect())
    };
    let time_us: Vec<i64> = all
        .values()
        .flat_map(|points| points.time_us.iter().copied())
        .collect();
    let run = time_us
        .iter()
        .map(|&time_us| run_of(runs, time_us) as i64 + 1)
        .collect();
    let names = all.iter().flat_map(|(quantity, points)| {
        std::iter::repeat_n(quantity.name().to_owned(), points.time_us.len())
    });
    let mut columns = vec![
        Values::Text(names.collect()),
        Values::Time(time_us),
        Values::Integer(run),
        numbers(&|points| Some(&points.zenith_deg)),
        numbers(&|points| Some(&points.airmass)),
        numbers(&|points| Some(&points.measured)),
        numbers(&|points| Some(&points.reference)),
    ];
    columns.extend(MODELS.map(|model| numbers(&|points| points.predicted.get(&model))));
    schema()
        .write(out, &format!("{}-points", file_stem(name)), columns)
        .map(drop)
}
