//! A ground layer of limited horizontal extent, which a low line of sight leaves early.
//!
//! The layer's Cn² falls off as exp(−h/H), and it ends at the horizontal distance L, where the line
//! of sight is L cot ζ high. Only L/H can be measured, and is called the reach here.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::models::Model;
use super::points::Points;
use crate::numeric::minimum::Curve;
use crate::numeric::noise::Noise;
use crate::physics::Quantity;

const FEWEST_POINTS: usize = 20;
/// A study that stays above this angle cannot see the edge of any plausible layer.
const LOWEST_USEFUL_DEG: f64 = 60.0;
/// ln(reach) is sought from a tenth of the depth to 300 depths.
const LN_REACHES: [f64; 2] = [-2.3, 5.7];
const SHARES: [f64; 2] = [0.0, 1.0];
/// Points are averaged in bins this narrow, so that the search does not grow with their number.
const BINS_PER_DEG: f64 = 4.0;

/// The ground layer that best explains how the target's r0 departs from Kasten-Young's law.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct GroundLayerFit {
    /// Whether a share of 0 lies outside the interval. If not, the extent means nothing.
    pub is_detected: bool,
    /// Its share of ∫Cn² dh at zenith.
    pub share: f64,
    pub share_interval: [f64; 2],
    /// The depth that was assumed. The extent is in proportion to it.
    pub depth_m: f64,
    /// The horizontal distance at which it ends.
    pub extent_m: f64,
    /// A null end is one that the data do not bound.
    pub extent_interval_m: [Option<f64>; 2],
}

/// The turbulence along a line of sight, over what an endless ground layer would give.
fn remaining(share: f64, reach: f64, cotangent: f64) -> f64 {
    (1.0 - share * (-reach * cotangent).exp()).max(f64::MIN_POSITIVE)
}

fn cotangent(zenith_deg: f64) -> f64 {
    (90.0 - zenith_deg).to_radians().tan()
}

/// The mean point of a bin of angle.
#[derive(Clone, Copy, Default)]
struct Bin {
    count: f64,
    cotangent: f64,
    ln_remaining: f64,
}

impl GroundLayerFit {
    /// Fits the layer to r0. If one is detected, it becomes a model of r0 and of the seeing.
    pub(super) fn add_to(all: &mut BTreeMap<Quantity, Points>, depth_m: f64) -> Option<Self> {
        let r0 = all.get(&Quantity::R0)?;
        let endless = r0.predicted.get(&Model::KastenYoung)?;
        let ln_remaining: Vec<f64> = (r0.measured.iter().zip(endless))
            .map(|(measured, endless)| (measured / endless).ln() / Quantity::R0.airmass_exponent())
            .collect();
        let layer = Self::fit(
            &r0.time_us,
            &r0.zenith_deg,
            &r0.airmass,
            &ln_remaining,
            depth_m,
        )?;
        for quantity in [Quantity::R0, Quantity::Seeing] {
            if layer.is_detected
                && let Some(points) = all.get_mut(&quantity)
                && let Some(endless) = points.predicted.get(&Model::KastenYoung)
            {
                let predict = |(endless, &zenith_deg): (&f64, &f64)| {
                    let left =
                        remaining(layer.share, layer.extent_m / depth_m, cotangent(zenith_deg));
                    endless * left.powf(quantity.airmass_exponent())
                };
                let predicted = endless
                    .iter()
                    .zip(&points.zenith_deg)
                    .map(predict)
                    .collect();
                points
                    .predicted
                    .insert(Model::LimitedGroundLayer, predicted);
            }
        }
        Some(layer)
    }

    /// Least squares on `ln_remaining`, the logarithm of the measured turbulence over the predicted.
    ///
    /// An interval holds the values that fit almost as well, whatever the other parameter. It is
    /// found so, and not from the slopes at the best fit, since share and extent trade off along a curve.
    fn fit(
        time_us: &[i64],
        zenith_deg: &[f64],
        airmass: &[f64],
        ln_remaining: &[f64],
        depth_m: f64,
    ) -> Option<Self> {
        if time_us.len() < FEWEST_POINTS
            || zenith_deg.iter().all(|&angle| angle < LOWEST_USEFUL_DEG)
        {
            return None;
        }
        let bins = binned(zenith_deg, ln_remaining);
        let misfit = |share: f64, ln_reach: f64| -> f64 {
            let reach = ln_reach.exp();
            let residual =
                |bin: &Bin| bin.ln_remaining - remaining(share, reach, bin.cotangent).ln();
            bins.iter()
                .map(|bin| bin.count * residual(bin).powi(2))
                .sum()
        };
        let best_share =
            |ln_reach| Curve::new(move |share| misfit(share, ln_reach), SHARES, 2).lowest();
        let best_reach =
            |share| Curve::new(move |ln_reach| misfit(share, ln_reach), LN_REACHES, 12).lowest();
        let by_reach = Curve::new(|ln_reach| best_share(ln_reach).value, LN_REACHES, 24);
        let by_share = Curve::new(|share| best_reach(share).value, SHARES, 10);
        let best = by_reach.lowest();
        let (share, reach) = (best_share(best.at).at, best.at.exp());

        let cotangents: Vec<f64> = zenith_deg.iter().map(|&angle| cotangent(angle)).collect();
        let residuals: Vec<f64> = (cotangents.iter().zip(ln_remaining))
            .map(|(&cotangent, measured)| measured - remaining(share, reach, cotangent).ln())
            .collect();
        let ln_airmass: Vec<f64> = airmass.iter().map(|airmass| airmass.ln()).collect();
        let noise = Noise::about_trend(time_us, &ln_airmass, &residuals)?;
        // For a linear model this rise in the misfit ends the interval exactly. The larger of the
        // two parameters' serves both, since neighbouring points are correlated.
        let rise = [0, 1].map(|parameter| {
            let slope = |&cotangent: &f64| {
                let lost = (-reach * cotangent).exp() / remaining(share, reach, cotangent);
                [lost, lost * cotangent][parameter]
            };
            let slopes: Vec<f64> = cotangents.iter().map(slope).collect();
            let norm: f64 = slopes.iter().map(|slope| slope * slope).sum();
            noise.margin_of_sum(time_us, &slopes).powi(2) / norm
        });
        let ceiling = best.value + rise[0].max(rise[1]);
        let [least_share, most_share] = by_share.span_below(ceiling, share);
        Some(Self {
            is_detected: least_share.is_some(),
            share,
            share_interval: [least_share.unwrap_or(0.0), most_share.unwrap_or(1.0)],
            depth_m,
            extent_m: depth_m * reach,
            extent_interval_m: (by_reach.span_below(ceiling, best.at))
                .map(|end| end.map(|ln_reach| depth_m * ln_reach.exp())),
        })
    }
}

fn binned(zenith_deg: &[f64], ln_remaining: &[f64]) -> Vec<Bin> {
    let mut bins = vec![Bin::default(); (90.0 * BINS_PER_DEG) as usize + 1];
    for (&angle, value) in zenith_deg.iter().zip(ln_remaining) {
        let bin = &mut bins[(angle.min(90.0) * BINS_PER_DEG) as usize];
        bin.count += 1.0;
        bin.cotangent += (cotangent(angle) - bin.cotangent) / bin.count;
        bin.ln_remaining += (value - bin.ln_remaining) / bin.count;
    }
    bins.retain(|bin| bin.count > 0.0);
    bins
}

#[cfg(test)]
mod tests {
    use rand_distr::{Distribution, StandardNormal};

    use super::*;
    use crate::numeric::seed;
    use crate::numeric::time::MINUTE_US;
    use crate::physics::AirmassModel;
    use crate::testing::assert_close;

    fn airmass(zenith_deg: f64) -> f64 {
        AirmassModel::KastenYoung
            .airmass(zenith_deg)
            .unwrap()
            .value()
    }

    /// A star that sets from 40° to 88°, with 15% of scatter that lasts a few points.
    fn fitted(share: f64, reach: f64, seed: u64) -> GroundLayerFit {
        let zenith_deg: Vec<f64> = (0..=96).map(|step| 40.0 + 0.5 * f64::from(step)).collect();
        let time_us: Vec<i64> = (0..=96).map(|step| 2 * step * MINUTE_US).collect();
        let mut random = seed::stream(seed);
        let mut scatter = 0.0;
        let measure = |&angle: &f64| {
            let kick: f64 = StandardNormal.sample(&mut random);
            scatter = 0.5 * scatter + 0.13 * kick;
            remaining(share, reach, cotangent(angle)).ln() + scatter
        };
        let measured: Vec<f64> = zenith_deg.iter().map(measure).collect();
        let airmasses: Vec<f64> = zenith_deg.iter().copied().map(airmass).collect();
        GroundLayerFit::fit(&time_us, &zenith_deg, &airmasses, &measured, 100.0).unwrap()
    }

    #[test]
    fn one_layer_gives_both_of_the_thesis_values() {
        // Thesis chapter 7: from 5 cm at zenith, 2.5 cm where theory gives 0.9 cm, and a departure
        // near 70°. The share and the reach were solved for with SciPy.
        let r0_gain = |zenith_deg| remaining(0.95, 3.55, cotangent(zenith_deg)).powf(-0.6);
        let theory_cm = 5.0 * airmass(87.586).powf(-0.6);
        assert_close(theory_cm, 0.9, 1e-3);
        assert_close(theory_cm * r0_gain(87.586), 2.5, 1e-3);
        assert_close(r0_gain(70.0), 1.2, 2e-3);
    }

    #[test]
    fn the_intervals_hold_a_known_layer() {
        let mut held = 0;
        let mut narrow = 0;
        for layer in (0..40).map(|seed| fitted(0.8, 4.0, seed)) {
            let low_m = layer.extent_interval_m[0].unwrap_or(0.0);
            let high_m = layer.extent_interval_m[1].unwrap_or(f64::INFINITY);
            let [least, most] = layer.share_interval;
            held += usize::from((low_m..high_m).contains(&400.0));
            held += usize::from((least..most).contains(&0.8));
            narrow += usize::from(layer.is_detected && high_m < 4.0 * low_m);
        }
        // The noise is judged from each night alone, so a few intervals are wide.
        assert!(narrow >= 30, "{narrow} of 40");
        // 95% of 80 is 76, with a binomial standard deviation of 2 to 3.
        assert!(held >= 71, "{held} of 80");
    }

    #[test]
    fn an_endless_layer_is_seldom_given_an_edge() {
        let alarms = (0..40)
            .filter(|&seed| fitted(0.0, 4.0, seed).is_detected)
            .count();
        assert!(alarms <= 4, "{alarms} of 40");
    }
}
