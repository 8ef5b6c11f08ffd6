//! The Sun and the stars, at times in microseconds from the Unix epoch.

use chrono::DateTime;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use rytov::sky::{Location, Star, SunTrack};

use crate::elementwise::Output;
use crate::error::OrRaise;

/// The latitude and longitude in degrees, and the altitude in metres.
type Site = (f64, f64, f64);

fn at_each_time<'py>(
    time_us: &PyReadonlyArray1<'py, i64>,
    mut value: impl FnMut(DateTime<chrono::Utc>) -> f64 + Send,
) -> Output<'py> {
    let times_us = time_us.as_array();
    let values = time_us.py().detach(move || {
        times_us.map(|&time_us| {
            // NaT is the least integer, which is no date.
            DateTime::from_timestamp_micros(time_us).map_or(f64::NAN, &mut value)
        })
    });
    values.into_pyarray(time_us.py())
}

#[pyfunction]
pub(crate) fn sun_elevation_deg(
    time_us: PyReadonlyArray1<'_, i64>,
    site: Site,
) -> PyResult<Output<'_>> {
    let mut sun = SunTrack::new(Location::new(site.0, site.1, site.2).or_raise()?);
    Ok(at_each_time(&time_us, |time| sun.at(time).elevation_deg))
}

#[pyfunction]
pub(crate) fn star_zenith_deg<'py>(
    star: &str,
    time_us: PyReadonlyArray1<'py, i64>,
    site: Site,
) -> PyResult<Output<'py>> {
    let location = Location::new(site.0, site.1, site.2).or_raise()?;
    let star = Star::named(star).or_raise()?;
    Ok(at_each_time(&time_us, |time| {
        star.apparent_zenith_deg(location, time)
    }))
}
