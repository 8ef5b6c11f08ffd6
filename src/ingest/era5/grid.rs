//! Which points of a latitude-longitude grid stand for the site, and with what weights.

use serde::{Deserialize, Serialize};

use crate::campaign::era5::Interpolation;
use crate::error::{Error, Result};
use crate::numeric::quantile::lower_median;
use crate::sky::Location;

/// ERA5's own spacing, taken as the step of an axis with a single value.
pub(super) const ERA5_STEP_DEG: f64 = 0.25;
/// Coordinates stored in 32 bits are rounded by about this much.
const ROUNDING_DEG: f64 = 1e-4;

/// Where the files are read.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Target {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    pub interpolation: Interpolation,
}

impl Target {
    pub(crate) fn new(site: Location, interpolation: Interpolation) -> Self {
        Self {
            latitude_deg: site.latitude_deg(),
            longitude_deg: site.longitude_deg(),
            interpolation,
        }
    }

    pub(super) fn distance_km(self, latitude_deg: f64, longitude_deg: f64) -> f64 {
        let at = |latitude_deg: f64, longitude_deg| {
            Location::new(
                latitude_deg.clamp(-90.0, 90.0),
                wrapped_deg(longitude_deg),
                0.0,
            )
            .ok()
        };
        (at(self.latitude_deg, self.longitude_deg).zip(at(latitude_deg, longitude_deg)))
            .map_or(f64::INFINITY, |(site, point)| site.distance_km(point))
    }
}

/// The place that the values read from a file belong to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Place {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    /// From the site to the nearest grid point that was read.
    pub distance_km: f64,
}

/// One or two indices along an axis, ascending, each with its weight.
pub(super) type Weights = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub(super) struct Stencil {
    pub rows: Weights,
    pub columns: Weights,
    pub place: Place,
}

/// An angle brought into [-180, 180).
pub(crate) fn wrapped_deg(angle_deg: f64) -> f64 {
    (angle_deg + 180.0).rem_euclid(360.0) - 180.0
}

impl Stencil {
    pub fn new(latitudes: &[f64], longitudes: &[f64], target: Target) -> Result<Self> {
        Self::within(ERA5_STEP_DEG, latitudes, longitudes, target)
    }

    /// `reach_deg` is how far the site may lie from an axis that has a single value.
    pub fn within(
        reach_deg: f64,
        latitudes: &[f64],
        longitudes: &[f64],
        target: Target,
    ) -> Result<Self> {
        let sound = |axis: &[f64], limit: f64| {
            !axis.is_empty() && axis.iter().all(|value| value.abs() <= limit)
        };
        if !sound(latitudes, 90.0 + ROUNDING_DEG) || !sound(longitudes, 720.0) {
            return Err(
                Error::data("the file's latitudes or longitudes are impossible")
                    .with_help("the file is damaged: download it again"),
            );
        }
        let north: Vec<f64> = latitudes.iter().map(|l| l - target.latitude_deg).collect();
        let east: Vec<f64> = (longitudes.iter())
            .map(|l| wrapped_deg(l - target.longitude_deg))
            .collect();
        let rows = weights(&north, reach_deg, target.interpolation);
        let columns = weights(&east, reach_deg, target.interpolation);
        let (Some(rows), Some(columns)) = (rows, columns) else {
            return Err(misses_site(latitudes, longitudes, target));
        };
        let centre = |weights: &Weights, offsets: &[f64]| -> f64 {
            weights.iter().map(|&(i, w)| w * offsets[i]).sum()
        };
        let rounded = |degrees: f64| (degrees * 1e4).round() / 1e4;
        let nearest = |weights: &Weights| {
            weights
                .iter()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(0, |point| point.0)
        };
        let place = Place {
            distance_km: rounded(
                target.distance_km(latitudes[nearest(&rows)], longitudes[nearest(&columns)]),
            ),
            latitude_deg: rounded(target.latitude_deg + centre(&rows, &north)),
            longitude_deg: rounded(wrapped_deg(target.longitude_deg + centre(&columns, &east))),
        };
        Ok(Self {
            rows,
            columns,
            place,
        })
    }
}

/// The weighted mean of the values that are present, or NaN: a coast leaves holes in ERA5-Land.
pub(super) fn blend(points: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (value, weight) in points.filter(|(value, _)| !value.is_nan()) {
        sum += value * weight;
        total += weight;
    }
    sum / total
}

/// `offsets` are the axis's distances from the site. None if the site is over a step outside.
fn weights(offsets: &[f64], reach_deg: f64, interpolation: Interpolation) -> Option<Weights> {
    let closest = |keep: fn(f64) -> bool| {
        let kept = (0..offsets.len()).filter(|&i| keep(offsets[i]));
        // A tie goes to the north or east, so that the order of the axis does not matter.
        kept.min_by(|&a, &b| {
            let (a, b) = (offsets[a], offsets[b]);
            a.abs().total_cmp(&b.abs()).then(b.total_cmp(&a))
        })
    };
    let nearest = closest(|_| true)?;
    let step = step_deg(offsets).unwrap_or(reach_deg);
    if offsets[nearest].abs() > step + ROUNDING_DEG {
        return None;
    }
    if interpolation == Interpolation::Bilinear
        && let (Some(low), Some(high)) = (closest(|d| d <= 0.0), closest(|d| d > 0.0))
        && offsets[high] - offsets[low] < 1.5 * step
    {
        let share = -offsets[low] / (offsets[high] - offsets[low]);
        let mut pair = vec![(low, 1.0 - share), (high, share)];
        pair.sort_by_key(|&(index, _)| index);
        return Some(pair);
    }
    Some(vec![(nearest, 1.0)])
}

/// The median spacing, which a jump at the date line does not disturb.
fn step_deg(axis: &[f64]) -> Option<f64> {
    let steps = axis
        .windows(2)
        .map(|pair| wrapped_deg(pair[1] - pair[0]).abs());
    lower_median(steps)
}

/// The area of a grid, in words.
pub(super) fn area(latitudes: &[f64], longitudes: &[f64]) -> String {
    let span = |axis: &[f64]| {
        let rounded = |value: Option<&f64>| value.map_or(f64::NAN, |v| (v * 1e3).round() / 1e3);
        let (first, last) = (rounded(axis.first()), rounded(axis.last()));
        let descends = axis.len() > 1 && wrapped_deg(axis[1] - axis[0]) < 0.0;
        match (axis.len(), descends) {
            (1, _) => format!("{first}"),
            (_, true) => format!("{last} to {first}"),
            (_, false) => format!("{first} to {last}"),
        }
    };
    format!(
        "latitude {}, longitude {}",
        span(latitudes),
        span(longitudes)
    )
}

fn misses_site(latitudes: &[f64], longitudes: &[f64], target: Target) -> Error {
    Error::data(format!(
        "the file covers {}, which misses the site at latitude {}, longitude {}",
        area(latitudes, longitudes),
        target.latitude_deg,
        target.longitude_deg
    ))
    .with_help(
        "check [site] (longitude is east positive), or download the area that \
         `rytov era5 request` prints",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn target(latitude_deg: f64, longitude_deg: f64, interpolation: Interpolation) -> Target {
        Target {
            latitude_deg,
            longitude_deg,
            interpolation,
        }
    }

    #[test]
    fn a_file_covers_one_step_beyond_its_edge() {
        let read = |latitudes: &[f64], latitude| {
            Stencil::new(
                latitudes,
                &[2.0],
                target(latitude, 2.0, Interpolation::Nearest),
            )
        };
        assert!(read(&[42.0, 41.0], 42.99).is_ok());
        assert!(read(&[42.0], 42.25).is_ok());
        assert!(read(&[42.0], 42.26).is_err());
        let message = read(&[42.0, 41.0], 43.01).unwrap_err().to_string();
        assert!(
            message.contains("latitude 41 to 42, longitude 2"),
            "{message}"
        );
    }

    /// 10° W lies halfway between the last and first columns of a global 20° grid.
    #[test]
    fn bilinear_closes_the_seam_of_a_global_grid() {
        let longitudes: Vec<f64> = (0..18).map(|i| f64::from(i) * 20.0).collect();
        let site = target(0.0, -10.0, Interpolation::Bilinear);
        let stencil = Stencil::new(&[0.0], &longitudes, site).unwrap();
        assert_eq!(stencil.columns, [(0, 0.5), (17, 0.5)]);
    }

    #[test]
    fn missing_corners_are_left_out_of_a_blend() {
        assert_eq!(blend([(f64::NAN, 0.75), (3.0, 0.25)].into_iter()), 3.0);
        assert!(blend([(f64::NAN, 1.0)].into_iter()).is_nan());
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        /// Bilinear interpolation is exact for a plane, whatever the order or origin of the axes.
        #[test]
        fn bilinear_recovers_a_plane(
            latitude in 40.0..42.0, longitude in -1.0..1.0, flipped: bool, from_zero: bool,
        ) {
            let mut latitudes: Vec<f64> = (0..9).map(|i| 40.0 + 0.25 * f64::from(i)).collect();
            if flipped {
                latitudes.reverse();
            }
            let east: Vec<f64> = (0..9).map(|i| -1.0 + 0.25 * f64::from(i)).collect();
            let written: Vec<f64> =
                east.iter().map(|l| if from_zero { l.rem_euclid(360.0) } else { *l }).collect();
            let site = target(latitude, longitude, Interpolation::Bilinear);
            let stencil = Stencil::new(&latitudes, &written, site).unwrap();
            let mut value = 0.0;
            for &(row, row_weight) in &stencil.rows {
                for &(column, column_weight) in &stencil.columns {
                    value += row_weight * column_weight * (3.0 * latitudes[row] - 7.0 * east[column]);
                }
            }
            prop_assert!((value - (3.0 * latitude - 7.0 * longitude)).abs() < 1e-9);
        }
    }
}
