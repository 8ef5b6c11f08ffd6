//! The cloud, wind and weather of a site, from its ERA5 tables.

mod calendar;
mod cloud;
mod join;
mod series;
mod spells;
mod steps;
mod wind;
mod winds;

use std::collections::BTreeMap;

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::calendar::{
    Average, Climatology, Mean, Split, daylight_by_month, is_day, utc,
};
pub(crate) use self::cloud::Cloud;
pub(crate) use self::join::{Join, JoinSummary, LINK_QUANTITIES, Weather, joined_schema};
pub(crate) use self::series::Series;
pub(crate) use self::spells::Spells;
pub(crate) use self::steps::Trace;
pub(crate) use self::wind::{MapGrid, Rose, WindMap};
pub(crate) use self::winds::Winds;

use self::wind::WindAt;
use super::frame::Frame;
use crate::campaign::era5::Era5;
use crate::error::Result;
use crate::numeric::statistics::Statistics;
use crate::sky::Location;
use crate::store::{Outputs, TableSchema, Values, Workspace};

/// A site more than this above the model's ground is in the free air of the levels around it.
const SUMMIT_M: f64 = 300.0;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Climate {
    /// By column of `tables/era5-surface.parquet`. Directions are left out.
    pub surface: BTreeMap<String, Statistics>,
    /// By pressure in hPa, and then by column of `tables/era5-levels.parquet`.
    pub levels: BTreeMap<String, BTreeMap<String, Statistics>>,
    pub cloud: Option<Cloud>,
    pub wind_rose: Option<Rose>,
    pub dew: Option<Dew>,
}

/// How often the air at 2 m is close to its dew point.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Dew {
    pub margin_k: f64,
    /// The share of the steps within the margin.
    pub risk: Climatology,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Study {
    pub climate: Climate,
    pub wind_map: Option<WindMap>,
    /// Written unless the cloud comes from monthly means.
    cloud_table: Option<String>,
}

/// Where the site stands, on the Earth and against the model's smoothed ground.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Setting {
    pub location: Location,
    pub ground_height_m: Option<f64>,
}

impl Setting {
    pub(crate) fn is_on_model_ground(self) -> bool {
        self.ground_height_m
            .is_none_or(|ground_m| self.location.altitude_m() - ground_m <= SUMMIT_M)
    }
}

pub(crate) fn cloud_schema() -> TableSchema {
    TableSchema::new(
        "era5-cloud",
        "The cloud cover above the site that the report uses, a row a step.",
    )
    .time("time", "The step, in UTC")
    .number("cloud", "1", "Cloud cover, from 0 to 1")
}

impl Study {
    /// `monthly` holds any monthly means beside the main series; they serve if it has no cloud.
    pub(crate) fn of(
        series: &Series,
        monthly: Option<&Series>,
        era5: &Era5,
        setting: Setting,
        grid: MapGrid,
        out: &Outputs,
    ) -> Result<Self> {
        let location = setting.location;
        let cloud = || match (Cloud::of(series, era5, location)?, monthly) {
            (None, Some(monthly)) => Cloud::of(monthly, era5, location),
            (cloud, _) => Ok(cloud),
        };
        let ((cloud, levels), (wind_map, wind_rose)) = rayon::join(
            || (cloud(), level_statistics(series)),
            || {
                let on_ground = setting.is_on_model_ground();
                let map = Winds::of(series, on_ground)
                    .and_then(|winds| WindMap::of(&winds, i64::MIN..i64::MAX, grid));
                let ground = WindAt::ground_and_aloft(series, on_ground)
                    .0
                    .filter(|_| !series.monthly_means);
                (map, ground.as_ref().and_then(Rose::of))
            },
        );
        let (cloud, cover) = cloud?.unzip();
        let cover = cover.filter(|_| {
            cloud
                .as_ref()
                .is_some_and(|cloud| cloud.cadence_h.is_some())
        });
        let write = |Trace { steps, values }| {
            cloud_schema().write(
                out,
                "era5-cloud",
                vec![Values::Time(steps.time_us), Values::Number(values)],
            )
        };
        let scalars = series
            .surface
            .columns
            .iter()
            .filter(|(name, _)| !name.contains("direction"));
        let climate = Climate {
            surface: statistics(scalars.map(|(name, values)| (*name, values.iter().copied()))),
            levels,
            cloud,
            wind_rose,
            dew: dew(series, era5.dew_margin_k, location)?,
        };
        Ok(Self {
            climate,
            wind_map,
            cloud_table: cover.map(write).transpose()?,
        })
    }

    /// The cloud cover step by step; None without any, or with only monthly means.
    pub(crate) fn cover(&self, workspace: &Workspace) -> Result<Option<Trace>> {
        let Some(table) = &self.cloud_table else {
            return Ok(None);
        };
        let frame = Frame::read(&workspace.locate(table), &["time", "cloud"], None)?;
        Ok(Trace::new(
            frame
                .integers("time")?
                .into_iter()
                .zip(frame.numbers("cloud")?),
        ))
    }
}

impl Weather {
    pub(crate) fn of(series: &Series, cloud: Option<Trace>, setting: Setting) -> Self {
        let (ground, aloft) = WindAt::ground_and_aloft(series, setting.is_on_model_ground());
        Self {
            ground,
            aloft,
            winds: Winds::of(series, setting.is_on_model_ground()),
            cloud,
        }
    }
}

/// Of the columns that have any value.
fn statistics<'a>(
    columns: impl Iterator<Item = (&'a str, impl Iterator<Item = f64>)>,
) -> BTreeMap<String, Statistics> {
    let all = columns.map(|(name, values)| (name.to_owned(), Statistics::of(values)));
    all.filter(|(_, found)| found.n > 0).collect()
}

fn level_statistics(series: &Series) -> BTreeMap<String, BTreeMap<String, Statistics>> {
    let levels = &series.levels;
    let columns = [
        ("height_m", &levels.height_m),
        ("height_above_site_m", &levels.height_above_site_m),
        ("temperature_k", &levels.temperature_k),
        ("wind_speed_m_s", &levels.wind_speed_m_s),
        ("cloud_fraction", &levels.cloud_fraction),
    ];
    let of_level = |(hpa, rows): &(f64, Vec<usize>)| {
        let columns = columns
            .iter()
            .map(|&(name, values)| (name, rows.iter().map(move |&row| values[row])));
        (hpa.to_string(), statistics(columns))
    };
    levels.by_level.par_iter().map(of_level).collect()
}

/// Monthly means hide the nights on which dew forms, so they give none.
fn dew(series: &Series, margin_k: f64, location: Location) -> Result<Option<Dew>> {
    let surface = &series.surface;
    let spreads_k = surface
        .column("temperature_k")
        .iter()
        .zip(surface.column("dew_point_k"))
        .map(|(air, dew)| air - dew);
    let steps = surface
        .time_us
        .iter()
        .copied()
        .zip(spreads_k)
        .filter(|(_, spread_k)| !spread_k.is_nan());
    let at_risk = steps.map(|(time, spread_k)| (time, f64::from(spread_k <= margin_k)));
    let Some(at_risk) = Trace::new(at_risk).filter(|_| !series.monthly_means) else {
        return Ok(None);
    };
    Ok(Some(Dew {
        margin_k,
        risk: Climatology::of(&at_risk, false, location)?,
    }))
}
