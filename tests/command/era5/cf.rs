//! The CF conventions: what the attributes of a converted file say of its values and times.

use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

use super::{analyse, project};
use crate::support::assert_near;

/// A name, the dimensions, the values and the attributes. The first to use a dimension sizes it.
type Variable<'a> = (
    &'a str,
    &'a [&'a str],
    &'a [f64],
    Vec<(&'a str, NcAttrValue)>,
);

fn words(name: &'static str, text: &str) -> (&'static str, NcAttrValue) {
    (name, NcAttrValue::Chars(text.into()))
}

/// A file of one grid point, whose coordinates are known only by their units. `packed` is stored as bytes.
fn file(variables: &[Variable]) -> Vec<u8> {
    let place: [Variable; 2] = [
        ("y", &["y"], &[41.5], vec![words("units", "degrees_north")]),
        ("x", &["x"], &[2.0], vec![words("units", "degrees_east")]),
    ];
    let mut file = NcFileBuilder::new();
    let mut known = std::collections::BTreeMap::new();
    for (name, along, values, attributes) in place.iter().chain(variables) {
        let mut left = values.len();
        let mut dimensions = Vec::new();
        for &dimension in *along {
            let (id, size) = *(known.entry(dimension))
                .or_insert_with(|| (file.add_dimension(dimension, left as u64).unwrap(), left));
            left /= size;
            dimensions.push(id);
        }
        let variable = if *name == "packed" {
            let variable = file.add_variable::<i8>(*name, &dimensions).unwrap();
            let bytes: Vec<i8> = values.iter().map(|&value| value as u8 as i8).collect();
            file.write_variable(variable, &bytes).unwrap();
            variable
        } else {
            let variable = file.add_variable::<f64>(*name, &dimensions).unwrap();
            file.write_variable(variable, values).unwrap();
            variable
        };
        for (key, value) in attributes {
            file.add_variable_attribute(variable, *key, value.clone())
                .unwrap();
        }
    }
    file.to_vec(NcWriteOptions::offset64()).unwrap().1
}

fn days(values: &[f64]) -> Variable<'_> {
    (
        "time",
        &["time"],
        values,
        vec![words("units", "days since 2023-01-01")],
    )
}

fn with_method<'a>(name: &'a str, values: &'a [f64], method: &str) -> Variable<'a> {
    (name, &["time"], values, vec![words("cell_methods", method)])
}

/// By hand: 200 and 100 of 250 are valid, 251 is out of range, and 255 is the fill value.
#[test]
fn unsigned_bytes_are_masked_and_then_scaled() {
    let attributes = vec![
        words("standard_name", "cloud_area_fraction"),
        words("_Unsigned", "true"),
        ("scale_factor", NcAttrValue::Doubles(vec![0.004])),
        ("valid_range", NcAttrValue::Bytes(vec![0, -6])),
        ("missing_value", NcAttrValue::Bytes(vec![-2, -1])),
    ];
    let packed = (
        "packed",
        &["time"][..],
        &[200.0, 100.0, 251.0, 255.0][..],
        attributes,
    );
    let project = project(
        &[("a.nc", file(&[days(&[0.0, 0.25, 0.5, 0.75]), packed]))],
        "",
    );
    project
        .stage("analyse")
        .succeeded()
        .said(&["outside its valid range"]);
    assert_near(&project.summary(), "era5/cloud/mean", 0.6, 1e-6);
}

#[test]
fn a_forecast_holds_at_its_time_plus_its_step() {
    let step = (
        "step",
        &["step"][..],
        &[1.0, 2.0, 3.0][..],
        vec![words("units", "hours")],
    );
    let cover = (
        "tcc",
        &["step", "time"][..],
        &[0.0, 1.0, 0.0, 1.0, 0.0, 1.0][..],
        Vec::new(),
    );
    let summary = analyse(file(&[days(&[0.25, 31.75]), step, cover]), "");
    assert_eq!(summary["era5"]["start"], "2023-01-01T07:00:00Z");
    assert_eq!(summary["era5"]["end"], "2023-02-01T21:00:00Z");
    assert_near(&summary, "era5/cloud/monthly/2023-02", 1.0, 0.0);
}

#[test]
fn a_monthly_mean_belongs_to_the_month_of_its_bounds() {
    let mut time = days(&[31.0, 59.0]);
    time.3.push(words("bounds", "edges"));
    let edges = (
        "edges",
        &["time", "ends"][..],
        &[0.0, 31.0, 31.0, 59.0][..],
        Vec::new(),
    );
    let summary = analyse(
        file(&[time, edges, with_method("tcc", &[0.25, 0.75], "time: mean")]),
        "",
    );
    assert_eq!(summary["era5"]["monthly_means"], true);
    assert_near(&summary, "era5/cloud/monthly/2023-01", 0.25, 0.0);
    assert_near(&summary, "era5/cloud/monthly/2023-02", 0.75, 0.0);
}

#[test]
fn daily_means_give_no_dew_risk_and_daily_maxima_no_cover() {
    let daily = |mean: &str, maximum: &str| {
        file(&[
            days(&[0.5, 1.5, 2.5]),
            with_method("t2m", &[280.0; 3], mean),
            with_method("d2m", &[279.0; 3], mean),
            with_method("tcc", &[1.0; 3], maximum),
        ])
    };
    let stated = project(&[("a.nc", daily("time: mean", "time: maximum"))], "");
    stated
        .stage("analyse")
        .succeeded()
        .said(&["tcc (an extreme", "no dew risk"]);
    let era5 = &stated.summary()["era5"];
    assert!(era5["daily_means"] == true && era5["dew"].is_null() && era5["cloud"].is_null());

    let unstated = project(&[("a.nc", daily("", ""))], "");
    unstated
        .stage("analyse")
        .succeeded()
        .said(&["one value a day", "no dew risk"]);
    project(&[("tcc_0_daily-max.nc", daily("", ""))], "")
        .stage("ingest")
        .refused(&["tcc (an extreme"]);
}
