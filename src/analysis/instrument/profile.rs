//! An instrument's turbulence profile against height and time.

use std::collections::BTreeSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::analysis::records::Records;
use crate::analysis::series::TimeBins;
use crate::analysis::statistics::{Statistics, mean};
use crate::error::Result;
use crate::physics::Profile;

const MOST_TIME_BINS: usize = 400;
/// Where the heights wander from record to record, layers are gathered onto a coarser grid.
const MOST_HEIGHTS: usize = 200;

/// One layer's ∫Cn² dh at zenith, in m^(1/3).
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct LayerSummary {
    /// Above the site.
    pub height_m: f64,
    pub cn2dh: Statistics,
    /// The layer's mean over the sum of all layers' means.
    pub share: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ProfileMap {
    /// From the lowest up.
    pub layers: Vec<LayerSummary>,
    pub bin_s: f64,
    /// The middle of each time bin that holds a profile, in seconds from the Unix epoch.
    pub time_s: Vec<f64>,
    /// For each time bin, each layer's mean ∫Cn² dh; NaN where it was not measured.
    pub cn2dh: Vec<Vec<f64>>,
}

impl ProfileMap {
    pub(super) fn of(records: &Records) -> Result<Option<Self>> {
        if !records.about.has_profile {
            return Ok(None);
        }
        let timed = records.time_us.iter().zip(records.profiles()?);
        let (time_us, profiles): (Vec<i64>, Vec<Profile>) = timed
            .filter_map(|(&us, profile)| Some((us, profile?)))
            .unzip();
        let (step_m, heights_m) = height_grid(&profiles);
        let mut strengths = vec![vec![f64::NAN; profiles.len()]; heights_m.len()];
        for (record, profile) in profiles.iter().enumerate() {
            for layer in profile.layers() {
                let height_m = on_grid(layer.height_m, step_m);
                let cell =
                    &mut strengths[heights_m.partition_point(|&grid_m| grid_m < height_m)][record];
                *cell = cell.max(0.0) + layer.cn2dh;
            }
        }
        let bins = TimeBins::over(&time_us, MOST_TIME_BINS);
        let mean_of = |values: &[f64]| {
            mean(
                &values
                    .iter()
                    .copied()
                    .filter(|x| !x.is_nan())
                    .collect::<Vec<_>>(),
            )
            .unwrap_or(f64::NAN)
        };
        let cn2dh = bins
            .bins
            .iter()
            .map(|(_, rows)| {
                strengths
                    .iter()
                    .map(|layer| mean_of(&layer[rows.clone()]))
                    .collect()
            })
            .collect();
        let statistics: Vec<Statistics> = strengths.into_iter().map(Statistics::of).collect();
        let total: f64 = statistics.iter().filter_map(|layer| layer.mean).sum();
        let summary = |(height_m, cn2dh): (i64, Statistics)| LayerSummary {
            height_m: height_m as f64,
            cn2dh,
            share: cn2dh.mean.filter(|_| total > 0.0).map(|mean| mean / total),
        };
        Ok((!profiles.is_empty()).then(|| Self {
            layers: heights_m.into_iter().zip(statistics).map(summary).collect(),
            bin_s: bins.width_s,
            time_s: bins.bins.iter().map(|(middle_s, _)| *middle_s).collect(),
            cn2dh,
        }))
    }
}

/// The finest rounding that leaves few enough distinct heights, and those heights.
fn height_grid(profiles: &[Profile]) -> (f64, Vec<i64>) {
    let mut heights_m = BTreeSet::new();
    heights_m.extend(
        profiles
            .iter()
            .flat_map(Profile::layers)
            .map(|layer| layer.height_m.to_bits()),
    );
    let mut step_m = 1.0;
    loop {
        let grid: BTreeSet<i64> = heights_m
            .iter()
            .map(|&bits| on_grid(f64::from_bits(bits), step_m))
            .collect();
        if grid.len() <= MOST_HEIGHTS {
            return (step_m, grid.into_iter().collect());
        }
        step_m = (2.0 * step_m).max(250.0);
    }
}

fn on_grid(height_m: f64, step_m: f64) -> i64 {
    ((height_m / step_m).round() * step_m) as i64
}
