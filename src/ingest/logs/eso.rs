//! Exports of the ESO ambient conditions database: DIMM, MASS and meteorology.

use std::path::Path;

use super::table::{self, Dialect};
use super::{Log, Reader, Source};
use crate::campaign::Reference;
use crate::campaign::columns::{Choices, Preferred};
use crate::error::Result;
use crate::text::Table;
use crate::text::time::Zone;

const FREE_ATMOSPHERE: &str = "Free Atmosphere Seeing";

/// Whole-atmosphere values come before those of the MASS alone, which misses the ground layer.
const HEADERS: Preferred = &[
    ("free_seeing", &[FREE_ATMOSPHERE]),
    (
        "seeing",
        &["DIMM Seeing", "MASS-DIMM Seeing", FREE_ATMOSPHERE],
    ),
    ("tau0", &["MASS-DIMM Tau0", "MASS Tau0"]),
    ("theta0", &["MASS-DIMM Theta0", "MASS Theta0"]),
    ("airmass", &["DIMM Airmass", "MASS Airmass"]),
    ("cn2dh_0m", &["Layer 0 Cn2"]),
    ("cn2dh_500m", &["Layer 1 Cn2"]),
    ("cn2dh_1000m", &["Layer 2 Cn2"]),
    ("cn2dh_2000m", &["Layer 3 Cn2"]),
    ("cn2dh_4000m", &["Layer 4 Cn2"]),
    ("cn2dh_8000m", &["Layer 5 Cn2"]),
    ("cn2dh_16000m", &["Layer 6 Cn2"]),
    ("wind_speed", &["Wind Speed at 30m", "Wind Speed at 10m"]),
    (
        "wind_direction",
        &["Wind Direction at 30m", "Wind Direction at 10m"],
    ),
    (
        "humidity",
        &["Relative Humidity at 2m", "Relative Humidity at 30m"],
    ),
    (
        "temperature",
        &[
            "Air Temperature at 2m",
            "Ambient Temperature at 2m",
            "Air Temperature at 30m",
            "Ambient Temperature at 30m",
        ],
    ),
    (
        "dew_point",
        &["Dew Temperature at 2m", "Dew Temperature at 30m"],
    ),
    (
        "pressure",
        &["Air Pressure at ground", "Air Pressure at 2m"],
    ),
];

/// An export may give the height of each layer, in place of the usual one.
const LAYER_HEIGHTS: &[(&str, f64)] = &[
    ("Layer 0 height", 0.0),
    ("Layer 1 height", 500.0),
    ("Layer 2 height", 1000.0),
    ("Layer 3 height", 2000.0),
    ("Layer 4 height", 4000.0),
    ("Layer 5 height", 8000.0),
    ("Layer 6 height", 16_000.0),
];

pub(super) const FORMAT: Reader = Reader {
    read,
    recognises,
    wavelength_nm: Some(500.0),
    reference: Some(Reference::Zenith),
    zone: Some(Zone::UTC),
    is_raw: false,
};

fn read(source: &Source, log: &mut Log) -> Result<()> {
    table::read_dialect(
        source,
        Dialect {
            preferred: HEADERS,
            warning_in,
            layer_heights: LAYER_HEIGHTS,
            ..table::PLAIN
        },
        log,
    )?;
    let is_seeing_free = log.account.columns.iter().any(|column| {
        column.header.starts_with(FREE_ATMOSPHERE)
            && column
                .name
                .as_ref()
                .is_some_and(|name| name.starts_with("seeing"))
    });
    log.account.part.is_seeing_free |= is_seeing_free;
    let is_chosen = source
        .instrument
        .choices
        .headers()
        .any(|header| header.starts_with(FREE_ATMOSPHERE));
    if is_seeing_free && !is_chosen {
        log.warn("the only seeing in the export is that of the free atmosphere, without the ground layer");
    }
    Ok(())
}

fn warning_in(comment: &str) -> Option<String> {
    let count = comment
        .split_once("A maximum of ")?
        .1
        .split(' ')
        .next()?
        .parse::<u64>()
        .ok()?;
    Some(format!(
        "the archive cut this export at its maximum of {count} records; raise the limit in the query form and export it again"
    ))
}

fn recognises(path: &Path) -> bool {
    Table::open(path, &|names| Choices::default().score(names, HEADERS)).is_ok_and(|table| {
        let is_known = |name: &String| {
            HEADERS
                .iter()
                .flat_map(|(_, stems)| *stems)
                .any(|stem| name.starts_with(stem))
        };
        table
            .names()
            .first()
            .is_some_and(|name| name == "Date time")
            && table.names().iter().any(is_known)
    })
}
