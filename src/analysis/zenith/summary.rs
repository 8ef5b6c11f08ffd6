//! The numbers that answer a zenith study.

use std::collections::BTreeMap;
use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::bootstrap::{Bootstrap, interval};
use super::divergence::{Ratios, median_in};
use super::models::Model;
use super::points::Points;
use crate::analysis::pairing::pick;
use crate::analysis::regression::Moments;
use crate::campaign::{Instant, ZenithStudy};
use crate::numeric::quantile::quantiles;
use crate::numeric::statistics::Statistics;
use crate::physics::Quantity;

const FEWEST_POINTS: usize = 20;
/// Over less than this range of airmass, noise swamps the power law.
const NARROWEST_AIRMASS_RATIO: f64 = 1.2;
const FEWEST_FOR_BIN_INTERVAL: usize = 5;
/// Bins narrow towards the horizon, where the airmass changes fastest.
const BIN_EDGES_DEG: [f64; 16] = [
    0., 10., 20., 30., 40., 50., 60., 65., 70., 75., 80., 82., 84., 86., 88., 90.,
];

/// `zenith_studies/NAME` in the summary. Intervals are the central 95% of a block bootstrap.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct StudySummary {
    pub target: String,
    pub reference: Option<String>,
    /// The target's own wavelength, at which the study is made.
    pub wavelength_nm: f64,
    pub tolerance: f64,
    /// Models that were left out, and assumptions that were made.
    pub notes: Vec<String>,
    /// Each stretch on one star, studied on its own. Empty without a reference.
    pub runs: Vec<RunSummary>,
    #[serde(flatten)]
    pub quantities: BTreeMap<Quantity, QuantitySummary>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct RunSummary {
    pub start: Instant,
    pub end: Instant,
    #[serde(flatten)]
    pub quantities: BTreeMap<Quantity, QuantitySummary>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct QuantitySummary {
    /// The number of points.
    pub n: usize,
    /// The smallest and the largest zenith angle.
    pub zenith_range_deg: Option<[f64; 2]>,
    /// Why there is no exponent and there are no models.
    pub insufficient: Option<String>,
    /// The slope of ln(target, over the reference if there is one) on ln(airmass).
    pub exponent: Option<f64>,
    pub exponent_interval: Option<[f64; 2]>,
    /// The fitted power law's value at an airmass of 1.
    pub amplitude: Option<f64>,
    pub theoretical_exponent: f64,
    /// The number of consecutive points in each block of the exponent's bootstrap.
    pub block_length: Option<usize>,
    /// What the reference was multiplied by, to read as the target does.
    pub calibration_factor: Option<f64>,
    pub models: BTreeMap<Model, ModelSummary>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct ModelSummary {
    /// From this angle up, the running median of measured/predicted stays beyond the tolerance.
    /// Null if the model holds at the largest angle observed.
    pub divergence_deg: Option<f64>,
    /// A null end lies beyond the largest angle observed.
    pub divergence_interval_deg: [Option<f64>; 2],
    /// True if the model is off at every angle, as when the instruments need calibrating.
    pub never_holds: bool,
    /// The points below the divergence angle, or all if there is none.
    pub n_below: usize,
    /// The correlation of measured with predicted over those points.
    pub pearson_r: Option<f64>,
    pub pearson_r_interval: Option<[f64; 2]>,
    /// The mean of measured − predicted over those points.
    pub bias: Option<f64>,
    pub bias_interval: Option<[f64; 2]>,
    /// Measured/predicted in each bin of zenith angle that holds a point.
    pub bins: Vec<ZenithBin>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct ZenithBin {
    pub from_deg: f64,
    pub to_deg: f64,
    pub ratio: Statistics,
    /// Null for fewer than five points.
    pub median_interval: Option<[f64; 2]>,
}

impl QuantitySummary {
    pub(super) fn of(
        quantity: Quantity,
        points: &Points,
        ratios: &BTreeMap<Model, Ratios>,
        study: &ZenithStudy,
    ) -> Self {
        let mut summary = Self {
            n: points.time_us.len(),
            zenith_range_deg: quantiles(&mut points.zenith_deg.clone(), [0.0, 1.0]),
            insufficient: shortcoming(points),
            exponent: None,
            exponent_interval: None,
            amplitude: None,
            theoretical_exponent: quantity.airmass_exponent(),
            block_length: None,
            calibration_factor: points.calibration,
            models: BTreeMap::new(),
        };
        if summary.insufficient.is_none() {
            summary.fit_power_law(points, study.seed);
            let models = points.predicted.iter().filter_map(|(&model, predicted)| {
                Some((
                    model,
                    ModelSummary::of(points, predicted, &ratios[&model], study)?,
                ))
            });
            summary.models = models.collect();
        }
        summary
    }

    /// Resamples the residuals and not the points: a block of points from a setting star holds
    /// one narrow range of angles, and a resample must keep them all.
    fn fit_power_law(&mut self, points: &Points, seed: u64) {
        let x: Vec<f64> = points.airmass.iter().map(|airmass| airmass.ln()).collect();
        let y: Vec<f64> = points.relative().into_iter().map(f64::ln).collect();
        let Some(line) = Moments::of_columns(&x, &y).least_squares() else {
            return;
        };
        let residuals: Vec<f64> = x
            .iter()
            .zip(&y)
            .map(|(x, y)| y - line.slope * x - line.intercept)
            .collect();
        let bootstrap = Bootstrap::for_residuals(&residuals, seed);
        let slopes = bootstrap.resample(|rows| {
            let change = Moments::of(x.iter().zip(rows).map(|(&x, &row)| (x, residuals[row])))
                .least_squares();
            change.map_or(f64::NAN, |change| line.slope + change.slope)
        });
        self.exponent = Some(line.slope);
        self.exponent_interval = interval(slopes);
        self.amplitude = Some(line.intercept.exp());
        self.block_length = Some(bootstrap.block);
    }
}

fn shortcoming(points: &Points) -> Option<String> {
    let n = points.time_us.len();
    // Percentiles, so that one stray point does not pass for a range.
    match quantiles(&mut points.airmass.clone(), [0.02, 0.98]) {
        Some([low, high]) if n >= FEWEST_POINTS => (high < NARROWEST_AIRMASS_RATIO * low).then(|| {
            format!("too narrow a range of angles: the airmass runs from {low:.2} to {high:.2}, and must vary by a factor of {NARROWEST_AIRMASS_RATIO}")
        }),
        _ => Some(format!("too few pairs: {n}, where {FEWEST_POINTS} are needed")),
    }
}

impl ModelSummary {
    fn of(
        points: &Points,
        predicted: &[f64],
        ratios: &Ratios,
        study: &ZenithStudy,
    ) -> Option<Self> {
        if ratios.rows.len() < FEWEST_POINTS {
            return None;
        }
        let divergence_deg = ratios.divergence_deg(&ratios.values, study.tolerance);
        let bins = bins(ratios);

        // Each resample is the running median times the scatter about it, reshuffled in time.
        let smooth = ratios.smooth();
        let mut by_time: Vec<usize> = (0..ratios.rows.len()).collect();
        by_time.sort_by_key(|&place| ratios.rows[place]);
        let scatter: Vec<f64> = by_time
            .iter()
            .map(|&place| ratios.values[place] / smooth[place])
            .collect();
        let logarithms: Vec<f64> = scatter.iter().map(|factor| factor.ln()).collect();
        let mut values = smooth.clone();
        let resamples = Bootstrap::for_residuals(&logarithms, study.seed).resample(|rows| {
            by_time
                .iter()
                .zip(rows)
                .for_each(|(&place, &row)| values[place] = smooth[place] * scatter[row]);
            let medians: Vec<f64> = bins
                .iter()
                .map(|(_, places)| median_in(&values, places))
                .collect();
            (
                ratios
                    .divergence_deg(&values, study.tolerance)
                    .unwrap_or(f64::INFINITY),
                medians,
            )
        });
        let bin = |(index, ([from_deg, to_deg], places)): (usize, &([f64; 2], Range<usize>))| {
            let ratio = Statistics::of(ratios.values[places.clone()].iter().copied());
            // The resamples scatter about the smooth curve, so only their spread carries over.
            let shift = ratio.median.unwrap_or(f64::NAN) / median_in(&smooth, places);
            let medians = resamples.iter().map(|resample| resample.1[index] * shift);
            ZenithBin {
                from_deg: *from_deg,
                to_deg: *to_deg,
                ratio,
                median_interval: interval(medians).filter(|_| ratio.n >= FEWEST_FOR_BIN_INTERVAL),
            }
        };

        let never_holds = divergence_deg.is_some_and(|angle| !ratios.holds_below(angle));
        let is_below = |place: &usize| {
            !never_holds && divergence_deg.is_none_or(|angle| ratios.zenith_deg[*place] < angle)
        };
        let below: Vec<usize> = by_time
            .iter()
            .filter(|place| is_below(place))
            .map(|&place| ratios.rows[place])
            .collect();
        let mut summary = Self {
            divergence_deg,
            divergence_interval_deg: interval(resamples.iter().map(|resample| resample.0))?
                .map(|end| end.is_finite().then_some(end)),
            never_holds,
            n_below: below.len(),
            pearson_r: None,
            pearson_r_interval: None,
            bias: None,
            bias_interval: None,
            bins: bins.iter().enumerate().map(bin).collect(),
        };
        if below.len() >= FEWEST_POINTS {
            summary.measure_agreement(
                &pick(predicted, &below),
                &pick(&points.measured, &below),
                study.seed,
            );
        }
        Some(summary)
    }

    fn measure_agreement(&mut self, predicted: &[f64], measured: &[f64], seed: u64) {
        let bias = |moments: &Moments| moments.mean_y - moments.mean_x;
        let residuals: Vec<f64> = measured
            .iter()
            .zip(predicted)
            .map(|(measured, predicted)| measured - predicted)
            .collect();
        let resamples = Bootstrap::for_residuals(&residuals, seed)
            .resample(|rows| Moments::of(rows.iter().map(|&row| (predicted[row], measured[row]))));
        let moments = Moments::of_columns(predicted, measured);
        self.pearson_r = moments.pearson_r();
        self.pearson_r_interval = interval(resamples.iter().filter_map(Moments::pearson_r));
        self.bias = Some(bias(&moments));
        self.bias_interval = interval(resamples.iter().map(bias));
    }
}

/// The edges and the points of each bin that holds any.
fn bins(ratios: &Ratios) -> Vec<([f64; 2], Range<usize>)> {
    let place = |edge_deg: f64| {
        ratios
            .zenith_deg
            .partition_point(|&angle| angle < edge_deg || edge_deg == 90.0)
    };
    let all = BIN_EDGES_DEG
        .windows(2)
        .map(|edges| ([edges[0], edges[1]], place(edges[0])..place(edges[1])));
    all.filter(|(_, places)| !places.is_empty()).collect()
}
