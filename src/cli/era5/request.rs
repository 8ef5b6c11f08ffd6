//! Requests for the Climate Data Store, a month at a time.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate};
use serde::Serialize;
use serde_json::{Value, json};

use crate::sky::Location;

const GRID_DEG: f64 = 0.25;
/// The 29 levels up to about 20 km, as in the thesis.
const LEVELS_HPA: [u32; 29] = [
    1000, 975, 950, 925, 900, 875, 850, 825, 800, 775, 750, 700, 650, 600, 550, 500, 450, 400, 350,
    300, 250, 225, 200, 175, 150, 125, 100, 70, 50,
];
const SURFACE: &[&str] = &[
    "total_cloud_cover",
    "2m_temperature",
    "2m_dewpoint_temperature",
    "10m_u_component_of_wind",
    "10m_v_component_of_wind",
    "100m_u_component_of_wind",
    "100m_v_component_of_wind",
    "surface_pressure",
    "geopotential",
];
/// The store refuses a request with too many fields, so the levels go two variables at a time.
const PARTS: [(&str, &[&str]); 3] = [
    ("surface", SURFACE),
    ("cloud", &["fraction_of_cloud_cover", "geopotential"]),
    ("wind", &["u_component_of_wind", "v_component_of_wind"]),
];

#[derive(Serialize)]
pub(super) struct Request {
    dataset: &'static str,
    request: Value,
    /// The file to save it as.
    target: String,
}

impl Request {
    pub(super) fn all(location: Location, days: &BTreeSet<NaiveDate>) -> Vec<Self> {
        let days: Vec<NaiveDate> = days.iter().copied().collect();
        let months = days.chunk_by(|a, b| (a.year(), a.month()) == (b.year(), b.month()));
        months
            .flat_map(|days| {
                PARTS.map(|(part, variables)| Self::new(location, days, part, variables))
            })
            .collect()
    }

    fn new(location: Location, days: &[NaiveDate], part: &str, variables: &[&str]) -> Self {
        let (year, month) = (
            days[0].year().to_string(),
            format!("{:02}", days[0].month()),
        );
        let mut request = json!({
            "product_type": ["reanalysis"],
            "variable": variables,
            "year": [year],
            "month": [month],
            "day": days.iter().map(|day| format!("{:02}", day.day())).collect::<Vec<_>>(),
            "time": (0..24).map(|hour| format!("{hour:02}:00")).collect::<Vec<_>>(),
            "area": area(location),
            "data_format": "grib",
            "download_format": "unarchived",
        });
        let mut dataset = "reanalysis-era5-single-levels";
        if variables != SURFACE {
            dataset = "reanalysis-era5-pressure-levels";
            request["pressure_level"] = json!(LEVELS_HPA.map(|hpa| hpa.to_string()));
        }
        Self {
            dataset,
            request,
            target: format!("era5/{year}-{month}-{part}.grib"),
        }
    }
}

/// North, west, south and east of the grid cell that holds the site.
fn area(location: Location) -> [f64; 4] {
    let corner =
        |degrees: f64, limit: f64| ((degrees / GRID_DEG).floor() * GRID_DEG).min(limit - GRID_DEG);
    let longitude_deg = (location.longitude_deg() + 180.0).rem_euclid(360.0) - 180.0;
    let (south, west) = (
        corner(location.latitude_deg(), 90.0),
        corner(longitude_deg, 180.0),
    );
    [south + GRID_DEG, west, south, west + GRID_DEG]
}

pub(super) fn json(requests: &[Request]) -> String {
    format!("{:#}", json!(requests))
}

/// Strings, numbers and lists of them are the same in JSON and in Python.
pub(super) fn python(requests: &[Request]) -> String {
    let entry = |Request {
                     dataset,
                     request,
                     target,
                 }: &Request| {
        let keys = request.as_object().into_iter().flatten();
        let lines: String = keys
            .map(|(key, value)| format!("        {key:?}: {value},\n"))
            .collect();
        format!(
            "    ({target:?}, {dataset:?}, {{\n{}    }}),\n",
            lines.replace("\",\"", "\", \"")
        )
    };
    let entries: String = requests.iter().map(entry).collect();
    format!(
        r#"# Run this beside the campaign file, with the cdsapi package and a Climate Data Store key
# (https://cds.climate.copernicus.eu/how-to-api). Then add to the campaign:
#
#   [era5]
#   files = ["era5/*.grib"]
#
# Cloud statistics need whole years: ask for those with --from and --to.
from pathlib import Path

import cdsapi

REQUESTS = [
{entries}]

Path("era5").mkdir(exist_ok=True)
client = cdsapi.Client()
for target, dataset, request in REQUESTS:
    client.retrieve(dataset, request, target)"#
    )
}
