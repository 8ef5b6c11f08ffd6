//! All that a campaign's ERA5 files hold at the site: what the ingest stage hands to the analysis.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::air::{geometric_height_m, standard_geopotential_m2_s2};
use super::extract::{Extract, Key, Series};
use super::merge::merge;
use super::tables::{Tables, write_tables};
use super::variable::Variable;
use crate::campaign::Instant;
use crate::error::Result;
use crate::numeric::time::SECOND_US;
use crate::store::Outputs;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Holdings {
    pub files: Vec<FileSummary>,
    /// The hourly values, or the monthly means if there is nothing else.
    pub tables: Tables,
    /// Monthly means that came beside hourly values.
    pub monthly_beside: Option<Tables>,
    /// The height of the model's smoothed ground.
    pub ground_height_m: Option<f64>,
    pub preliminary_steps: usize,
}

/// What was read from one file, whatever the period.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct FileSummary {
    pub file: String,
    pub format: String,
    /// Short names, such as `tcc`.
    pub variables: Vec<String>,
    pub start: Option<Instant>,
    pub end: Option<Instant>,
    /// Where the values belong: the nearest grid point, or the site itself if interpolated.
    pub latitude_deg: Option<f64>,
    pub longitude_deg: Option<f64>,
}

impl Holdings {
    /// Merges the files and writes their tables. None if no step is kept.
    pub(crate) fn write(
        files: &[(&str, &Extract)],
        keep_time_s: impl Fn(i64) -> bool,
        altitude_m: f64,
        out: &Outputs,
    ) -> Result<Option<Self>> {
        let merged = merge(files, keep_time_s);
        merged.warnings.iter().for_each(|warning| out.warn(warning));
        let instants = write_tables(out, &merged.instants, false, altitude_m)?;
        let monthly = write_tables(out, &merged.monthly_means, true, altitude_m)?;
        let mut all = instants.into_iter().chain(monthly);
        let Some(tables) = all.next() else {
            return Ok(None);
        };
        if tables.levels.is_none() && !tables.buried_levels_hpa.is_empty() {
            out.warn(format!(
                "every pressure level of the ERA5 files lies below the site's {altitude_m} m"
            ));
        }
        let by_pressure = || {
            [&merged.instants, &merged.monthly_means]
                .into_iter()
                .find_map(pressure_height_m)
        };
        Ok(Some(Self {
            files: files
                .iter()
                .map(|&(name, extract)| FileSummary::of(name, extract))
                .collect(),
            tables,
            monthly_beside: all.next(),
            ground_height_m: merged.ground_height_m.or_else(by_pressure),
            preliminary_steps: merged.preliminary_steps,
        }))
    }
}

/// The height at which the standard atmosphere has the mean surface pressure: good to about 100 m.
fn pressure_height_m(series: &Series) -> Option<f64> {
    let pressures_pa = series.column(Key::surface(Variable::SurfacePressure))?;
    let known = || {
        pressures_pa
            .iter()
            .filter(|pa| !pa.is_nan())
            .map(|&pa| f64::from(pa))
    };
    Some(geometric_height_m(standard_geopotential_m2_s2(
        known().sum::<f64>() / known().count() as f64,
    )))
}

impl FileSummary {
    fn of(name: &str, extract: &Extract) -> Self {
        let (start_s, end_s) = extract.span_s().unzip();
        let instant = |time_s: i64| Instant(time_s * SECOND_US);
        Self {
            file: name.to_owned(),
            format: extract.format.clone(),
            variables: extract.variables().into_iter().map(String::from).collect(),
            start: start_s.map(instant),
            end: end_s.map(instant),
            latitude_deg: extract.place.map(|place| place.latitude_deg),
            longitude_deg: extract.place.map(|place| place.longitude_deg),
        }
    }
}
