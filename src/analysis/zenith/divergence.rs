//! The running median of measured/predicted against zenith angle, and where it leaves 1.

use std::cell::OnceCell;
use std::ops::Range;

use crate::analysis::pairing::pick;
use crate::numeric::quantile::median;

/// The median takes the points within this many degrees to either side.
const HALF_WIDTH_DEG: f64 = 1.0;
/// Where those are few, it widens to this many, but to no more than [`WIDEST_HALF_DEG`]: on sparse
/// angles a wider median would hide a departure near the horizon.
const WANTED_IN_MEDIAN: usize = 9;
const WIDEST_HALF_DEG: f64 = 3.0;
/// However sparse the angles, one stray point is never the median.
const FEWEST_IN_MEDIAN: usize = 3;
/// A window of more points than this is sampled evenly.
const MOST_IN_MEDIAN: usize = 2000;
const STEP_DEG: f64 = 0.1;
const NARROWEST_EXCURSION_DEG: f64 = 5.0;

/// Ratios in the order of their zenith angles.
pub(super) struct Ratios {
    pub zenith_deg: Vec<f64>,
    pub values: Vec<f64>,
    /// The ratio at every point, those left out included.
    pub in_time_order: Vec<f64>,
    /// Each one's place among the points in time order.
    pub rows: Vec<usize>,
    /// The angles at which the median is taken, ascending to the largest, each with its points.
    windows: Vec<(f64, Range<usize>)>,
    /// The angle and the median of each window.
    pub running_median: Vec<(f64, f64)>,
}

impl Ratios {
    /// Leaves out the points that have no positive ratio.
    pub(super) fn new(zenith_deg: &[f64], ratio: Vec<f64>) -> Self {
        let mut rows: Vec<usize> = (0..ratio.len())
            .filter(|&row| ratio[row] > 0.0 && ratio[row].is_finite())
            .collect();
        rows.sort_by(|&a, &b| zenith_deg[a].total_cmp(&zenith_deg[b]));
        let angles = pick(zenith_deg, &rows);
        let mut windows: Vec<(f64, Range<usize>)> = Vec::new();
        for &angle in angles.iter().rev() {
            if windows.last().is_none_or(|last| last.0 - angle >= STEP_DEG) {
                windows.push((angle, window(&angles, angle)));
            }
        }
        windows.reverse();
        let values = pick(&ratio, &rows);
        let running_median = windows
            .iter()
            .map(|(angle, window)| (*angle, median(sampled(window).map(|place| values[place]))))
            .collect();
        Self {
            zenith_deg: angles,
            values,
            in_time_order: ratio,
            running_median,
            rows,
            windows,
        }
    }

    /// The angle from which the running median stays more than `tolerance` from 1, up to the
    /// largest angle.
    pub(super) fn divergence_deg(&self, tolerance: f64) -> Option<f64> {
        self.passes_from_deg(|_, median| (median - 1.0).abs() > tolerance)
    }

    /// From the angle where the running median's confidence band last reaches into a side beyond
    /// the tolerance, to that where it lies wholly beyond. `None` is past the largest angle.
    /// `margin` gives half the band's width in ln(ratio), for the points of one median.
    pub(super) fn divergence_interval_deg(
        &self,
        tolerance: f64,
        margin: impl Fn(&Range<usize>) -> f64,
    ) -> [Option<f64>; 2] {
        let (floor, ceiling) = (1.0 - tolerance, 1.0 + tolerance);
        let factors = vec![OnceCell::new(); self.windows.len()];
        let factor =
            |window: usize| *factors[window].get_or_init(|| margin(&self.windows[window].1).exp());
        // The true curve is continuous, so it cannot stay beyond the tolerance and change sides.
        let may_be_above = self.passes_from_deg(|window, median| {
            median > ceiling || median * factor(window) > ceiling
        });
        let may_be_below = self
            .passes_from_deg(|window, median| median < floor || median / factor(window) < floor);
        let earliest = [may_be_above, may_be_below, self.divergence_deg(tolerance)];
        let surely = self.passes_from_deg(|window, median| {
            median / factor(window) > ceiling || median * factor(window) < floor
        });
        [earliest.into_iter().flatten().reduce(f64::min), surely]
    }

    /// The angle from which every window, given by its place and its median, passes a test.
    fn passes_from_deg(&self, passes: impl Fn(usize, f64) -> bool) -> Option<f64> {
        let downwards = self.running_median.iter().enumerate().rev();
        let passing = downwards.take_while(|&(window, &(_, median))| passes(window, median));
        passing.last().map(|(_, &(angle, _))| angle)
    }

    /// Whether a model that diverges at this angle holds anywhere.
    pub(super) fn holds_below(&self, divergence_deg: f64) -> bool {
        self.windows
            .first()
            .is_some_and(|first| first.0 < divergence_deg)
    }
}

/// The ends of the widest stretch over which a running median is beyond the tolerance, if that is
/// too wide to be scatter.
pub(super) fn widest_excursion_deg(curve: &[(f64, f64)], tolerance: f64) -> Option<[f64; 2]> {
    let stretches = curve.split(|(_, median)| (median - 1.0).abs() <= tolerance);
    let ends = stretches.filter_map(|stretch| Some([stretch.first()?.0, stretch.last()?.0]));
    let width_deg = |ends: &[f64; 2]| ends[1] - ends[0];
    ends.max_by(|a, b| width_deg(a).total_cmp(&width_deg(b)))
        .filter(|ends| width_deg(ends) >= NARROWEST_EXCURSION_DEG)
}

fn window(angles: &[f64], centre: f64) -> Range<usize> {
    let mut start = angles.partition_point(|&angle| angle < centre - HALF_WIDTH_DEG);
    let mut end = angles.partition_point(|&angle| angle <= centre + HALF_WIDTH_DEG);
    while end - start < WANTED_IN_MEDIAN.min(angles.len()) {
        let below_deg = start
            .checked_sub(1)
            .map_or(f64::INFINITY, |below| centre - angles[below]);
        let above_deg = angles
            .get(end)
            .map_or(f64::INFINITY, |above| above - centre);
        if end - start >= FEWEST_IN_MEDIAN && below_deg.min(above_deg) > WIDEST_HALF_DEG {
            break;
        }
        if below_deg <= above_deg {
            start -= 1
        } else {
            end += 1
        }
    }
    start..end
}

/// The places in a window from which its median is taken.
pub(super) fn sampled(window: &Range<usize>) -> impl Iterator<Item = usize> {
    let stride = window.len().div_ceil(MOST_IN_MEDIAN).max(1);
    window.clone().step_by(stride)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn divergence(ratio_at: impl Fn(f64) -> f64) -> Option<f64> {
        let zenith_deg: Vec<f64> = (0..350).map(|step| 88.0 - f64::from(step) / 4.0).collect();
        let ratios = Ratios::new(
            &zenith_deg,
            zenith_deg
                .iter()
                .map(|&angle| ratio_at(angle))
                .collect::<Vec<_>>(),
        );
        ratios.divergence_deg(0.2)
    }

    #[test]
    fn an_excursion_that_returns_and_a_last_outlier_are_no_divergence() {
        assert_eq!(
            divergence(|angle| if (50.0..60.0).contains(&angle) || angle == 88.0 {
                2.0
            } else {
                1.0
            }),
            None
        );
    }

    #[test]
    fn a_departure_in_the_last_few_of_sparse_angles_is_found() {
        let zenith_deg: Vec<f64> = (0..45).map(|step| 2.0 * f64::from(step)).collect();
        let ratio: Vec<f64> = zenith_deg
            .iter()
            .map(|&angle| if angle < 84.0 { 1.0 } else { 1.6 })
            .collect();
        assert_eq!(
            Ratios::new(&zenith_deg, ratio).divergence_deg(0.2),
            Some(84.0)
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_ramp_diverges_where_it_crosses_the_tolerance(crossing_deg in 30.0..85.0f64, upwards in any::<bool>()) {
            let edge: f64 = if upwards { 1.2 } else { 0.8 };
            let found = divergence(|angle: f64| edge.powf(((angle - crossing_deg) / 10.0 + 1.0).max(0.0))).unwrap();
            prop_assert!((found - crossing_deg).abs() <= 0.25);
        }
    }
}
