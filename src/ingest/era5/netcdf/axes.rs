//! Finds the coordinates of a NetCDF file, under any of the names that ERA5 has had.

use netcdf_reader::{NcDimension, NcFile, NcType, NcVariable};

use super::field::Packing;
use super::time::Clock;
use super::{damaged, text_attribute};
use crate::error::{Error, Result};
use crate::ingest::era5::extract::{MAX_STEPS, PRELIMINARY_EXPVER, too_many_values};

const LATITUDE: &[&str] = &["latitude", "lat"];
const LONGITUDE: &[&str] = &["longitude", "lon"];
/// `valid_time` comes first: beside it, `time` is when a forecast began.
const TIME: &[&str] = &["valid_time", "time", "date"];
const LEVEL: &[&str] = &[
    "pressure_level",
    "pressurelevel",
    "isobaricinhpa",
    "level",
    "plev",
    "lev",
    "pressure",
];
const MEMBER: &[&str] = &["number", "realization", "member"];

/// A coordinate's values in storage order. A scalar coordinate has no dimension.
pub(super) struct Axis<T> {
    pub dimensions: Vec<NcDimension>,
    pub values: Vec<T>,
}

impl<T> Axis<T> {
    pub fn runs_along(&self, dimension: &NcDimension) -> bool {
        self.dimensions.iter().any(|own| own.name == dimension.name)
    }

    fn map<U>(self, convert: impl FnMut(T) -> Option<U>) -> Option<Axis<U>> {
        let values = self
            .values
            .into_iter()
            .map(convert)
            .collect::<Option<_>>()?;
        Some(Axis {
            dimensions: self.dimensions,
            values,
        })
    }
}

pub(super) struct Axes {
    pub latitude: Axis<f64>,
    pub longitude: Axis<f64>,
    /// Unix seconds. It has two dimensions in a forecast saved by cfgrib.
    pub time: Axis<i64>,
    /// Only monthly means come with a `date` axis.
    pub time_is_date: bool,
    pub level_pa: Option<Axis<u32>>,
    pub member: Option<Axis<f64>>,
    /// `expver`: a dimension of its own in legacy files, a label for each step in current ones.
    pub preliminary: Option<Axis<bool>>,
}

impl Axes {
    pub fn of(file: &NcFile) -> Result<Self> {
        let variables = file.variables().map_err(damaged)?;
        let find = |names: &[&str]| {
            let named = |name| variables.iter().find(|v| v.name.eq_ignore_ascii_case(name));
            names.iter().copied().find_map(named)
        };
        let require =
            |names: &[&str], standard_name: &str| {
                let is_it = |v: &&NcVariable| {
                    text_attribute(v, "standard_name").is_some_and(|name| name == standard_name)
                };
                find(names)
                    .or_else(|| variables.iter().find(is_it))
                    .ok_or_else(|| {
                        let names: Vec<&str> = variables.iter().map(|v| v.name()).collect();
                        Error::data(format!(
                    "the file has no {standard_name} coordinate; it holds {}",
                    names.join(", ")
                ))
                .with_help("use the file as it was downloaded, or keep its coordinates when saving")
                    })
            };
        let latitude = numbers(file, require(LATITUDE, "latitude")?)?;
        let longitude = numbers(file, require(LONGITUDE, "longitude")?)?;
        let crossed = latitude
            .dimensions
            .iter()
            .any(|d| d.size > 1 && longitude.runs_along(d));
        if crossed || latitude.dimensions.len() > 1 || longitude.dimensions.len() > 1 {
            return Err(
                Error::data("the file is not on a regular latitude-longitude grid")
                    .with_help("add \"grid\": [0.25, 0.25] to the CDS request"),
            );
        }
        let (time, time_is_date) = times(file, require(TIME, "time")?)?;
        Ok(Self {
            latitude,
            longitude,
            time,
            time_is_date,
            level_pa: find(LEVEL)
                .map(|v| pressures(file, v))
                .transpose()?
                .flatten(),
            member: find(MEMBER).map(|v| numbers(file, v)).transpose()?,
            preliminary: find(&["expver"]).map(|v| releases(file, v)).transpose()?,
        })
    }
}

fn refuse_oversized(variable: &NcVariable) -> Result<()> {
    match variable.num_elements() {
        Ok(count) if count <= MAX_STEPS as u64 => Ok(()),
        _ => Err(too_many_values()),
    }
}

fn numbers(file: &NcFile, variable: &NcVariable) -> Result<Axis<f64>> {
    refuse_oversized(variable)?;
    let stored = file.read_variable_as_f64(&variable.name).map_err(damaged)?;
    let packing = Packing::of(variable);
    Ok(Axis {
        dimensions: variable.dimensions.clone(),
        values: stored.iter().map(|&value| packing.unpack(value)).collect(),
    })
}

fn times(file: &NcFile, variable: &NcVariable) -> Result<(Axis<i64>, bool)> {
    let units = text_attribute(variable, "units").unwrap_or_default();
    let calendar = text_attribute(variable, "calendar").unwrap_or_default();
    let unreadable = |what: String| {
        Error::data(format!(
            "the time coordinate {:?} has {what}",
            variable.name
        ))
        .with_help("use the file as it was downloaded, or download it again")
    };
    let usual = ["", "standard", "gregorian", "proleptic_gregorian"];
    if !usual.contains(&&*calendar.to_lowercase()) {
        return Err(unreadable(format!(
            "the calendar {calendar:?}, which ERA5 does not use"
        )));
    }
    let clock = Clock::from_units(&units)
        .or((variable.name == "date").then_some(Clock::Digits))
        .ok_or_else(|| unreadable(format!("the units {units:?}, not \"hours since ...\"")))?;
    let axis = numbers(file, variable)?.map(|value| clock.unix_s(value));
    let axis = axis.ok_or_else(|| unreadable("a value that is no time".into()))?;
    Ok((axis, clock == Clock::Digits))
}

/// None if the levels are not pressures: model levels are numbered 1 to 137.
fn pressures(file: &NcFile, variable: &NcVariable) -> Result<Option<Axis<u32>>> {
    let axis = numbers(file, variable)?;
    let units = text_attribute(variable, "units").unwrap_or_default();
    let long_name = text_attribute(variable, "long_name").unwrap_or_default();
    let numbered = long_name.contains("model") || axis.values.iter().all(|&level| level <= 137.0);
    let unit_pa = match &*units.to_lowercase() {
        "hpa" | "mb" | "mbar" | "millibar" | "millibars" => 100.0,
        "pa" => 1.0,
        "" if !numbered => 100.0,
        _ => return Ok(None),
    };
    let possible = |pa: &f64| (1.0..=110_000.0).contains(pa);
    let axis = axis.map(|level| {
        Some(level * unit_pa)
            .filter(possible)
            .map(|pa| pa.round() as u32)
    });
    axis.map(Some).ok_or_else(|| {
        Error::data(format!(
            "{:?} has an impossible pressure level",
            variable.name
        ))
        .with_help("check its units attribute, or download the file again")
    })
}

fn releases(file: &NcFile, variable: &NcVariable) -> Result<Axis<bool>> {
    let mut dimensions = variable.dimensions.clone();
    let versions = if matches!(variable.dtype, NcType::String | NcType::Char) {
        refuse_oversized(variable)?;
        if variable.dtype == NcType::Char {
            dimensions.pop();
        }
        let labels = file
            .read_variable_as_strings(&variable.name)
            .map_err(damaged)?;
        labels
            .iter()
            .map(|label| label.trim().parse().unwrap_or(f64::NAN))
            .collect()
    } else {
        numbers(file, variable)?.values
    };
    let values = versions.iter().map(|&v| v == PRELIMINARY_EXPVER).collect();
    Ok(Axis { dimensions, values })
}
