//! The ERA5 tables, read back for the analysis.

use std::collections::BTreeMap;
use std::ops::Range;

use super::steps::Trace;
use crate::analysis::frame::Frame;
use crate::error::Result;
use crate::ingest::era5::{SURFACE_COLUMNS, Tables};
use crate::store::Workspace;

/// The series at the site. A table that the files did not fill is empty.
#[derive(Default)]
pub(crate) struct Series {
    pub monthly_means: bool,
    pub surface: Surface,
    pub levels: Levels,
}

#[derive(Default)]
pub(crate) struct Surface {
    pub time_us: Vec<i64>,
    pub columns: BTreeMap<&'static str, Vec<f64>>,
}

/// A row for each step and level, from the ground up within a step.
#[derive(Default)]
pub(crate) struct Levels {
    pub time_us: Vec<i64>,
    pub pressure_hpa: Vec<f64>,
    pub height_m: Vec<f64>,
    pub height_above_site_m: Vec<f64>,
    pub temperature_k: Vec<f64>,
    pub wind_speed_m_s: Vec<f64>,
    pub wind_direction_deg: Vec<f64>,
    pub cloud_fraction: Vec<f64>,
}

impl Series {
    pub(crate) fn read(workspace: &Workspace, tables: &Tables) -> Result<Self> {
        let mut series = Self {
            monthly_means: tables.monthly_means,
            ..Self::default()
        };
        if let Some(table) = &tables.surface {
            let names = SURFACE_COLUMNS.map(|(name, ..)| name);
            let frame = Frame::read(
                &workspace.locate(table),
                &[&["time"], &names[..]].concat(),
                None,
            )?;
            series.surface.time_us = frame.integers("time")?;
            for name in names {
                series.surface.columns.insert(name, frame.numbers(name)?);
            }
        }
        if let Some(table) = &tables.levels {
            // A column at a time, so that a decade is not in memory twice.
            let frame = |name| Frame::read(&workspace.locate(table), &[name], None);
            let numbers = |name| frame(name)?.numbers(name);
            series.levels = Levels {
                time_us: frame("time")?.integers("time")?,
                pressure_hpa: numbers("pressure_hpa")?,
                height_m: numbers("height_m")?,
                height_above_site_m: numbers("height_above_site_m")?,
                temperature_k: numbers("temperature_k")?,
                wind_speed_m_s: numbers("wind_speed_m_s")?,
                wind_direction_deg: numbers("wind_direction_deg")?,
                cloud_fraction: numbers("cloud_fraction")?,
            };
        }
        Ok(series)
    }
}

impl Surface {
    pub(crate) fn column(&self, name: &str) -> &[f64] {
        self.columns.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn trace(&self, name: &str) -> Option<Trace> {
        Trace::new(
            self.time_us
                .iter()
                .copied()
                .zip(self.column(name).iter().copied()),
        )
    }
}

impl Levels {
    /// Each step's time and rows.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (i64, Range<usize>)> + '_ {
        self.time_us.chunk_by(PartialEq::eq).scan(0, |end, step| {
            *end += step.len();
            Some((step[0], *end - step.len()..*end))
        })
    }

    /// Each level's pressure and rows, from the ground up.
    pub(crate) fn by_level(&self) -> Vec<(f64, Vec<usize>)> {
        let mut rows: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        // Positive floats sort as their bits do.
        for (row, hpa) in self.pressure_hpa.iter().enumerate() {
            rows.entry(hpa.to_bits()).or_default().push(row);
        }
        rows.into_iter()
            .rev()
            .map(|(bits, rows)| (f64::from_bits(bits), rows))
            .collect()
    }
}
