//! The chance of a clear line of sight away from zenith, where it can meet the sides of clouds.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::clear_share::{LongTerm, Record};

/// Shown when the campaign gives none: between a sheet, near 0, and a heaped cumulus, near 1.
const ILLUSTRATIVE_ASPECT_RATIO: f64 = 0.5;
const ELEVATIONS_DEG: [f64; 9] = [90.0, 75.0, 60.0, 45.0, 37.5, 30.0, 25.0, 20.0, 10.0];

/// The power of the overhead clear share that gives the one at a zenith angle.
///
/// Clouds are spheroids, `aspect_ratio` times as tall as wide, scattered at random (Kauth and
/// Penquite 1967). A line is clear if no shadow cast along it covers its foot, which has the
/// chance exp(−density × shadow area), and this is the shadow's area over that at zenith.
pub(super) fn shadow_ratio(zenith_deg: f64, aspect_ratio: f64) -> f64 {
    (aspect_ratio * zenith_deg.to_radians().tan()).hypot(1.0)
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Slant {
    /// A cloud's height over its width.
    pub aspect_ratio: f64,
    /// Whether the campaign gave it, so that the availabilities use it.
    pub applied: bool,
    /// From the highest down.
    pub elevations: Vec<SlantPath>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub(crate) struct SlantPath {
    pub elevation_deg: f64,
    /// The long-term chance of a clear line of sight.
    pub clear_sky: f64,
    /// The same with half the aspect ratio.
    pub clear_sky_if_flatter: f64,
    /// The same with twice the aspect ratio.
    pub clear_sky_if_taller: f64,
    /// The cover along this path; absent unless the aspect ratio is applied.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub long_term: Option<LongTerm>,
}

impl Slant {
    pub(super) fn of(record: &Record, given_ratio: Option<f64>, wanted_deg: &[f64]) -> Self {
        let aspect_ratio = given_ratio.unwrap_or(ILLUSTRATIVE_ASPECT_RATIO);
        let mut elevations_deg = [&ELEVATIONS_DEG[..], wanted_deg].concat();
        elevations_deg.sort_by(|a, b| b.total_cmp(a));
        elevations_deg.dedup();
        let path = |elevation_deg: f64| {
            let through = |aspect_ratio: f64| {
                let power = shadow_ratio(90.0 - elevation_deg, aspect_ratio);
                move |clear: f64| clear.powf(power)
            };
            SlantPath {
                elevation_deg,
                clear_sky: record.mean(through(aspect_ratio)),
                clear_sky_if_flatter: record.mean(through(aspect_ratio / 2.0)),
                clear_sky_if_taller: record.mean(through(aspect_ratio * 2.0)),
                long_term: given_ratio.map(|ratio| record.long_term(through(ratio))),
            }
        };
        Self {
            aspect_ratio,
            applied: given_ratio.is_some(),
            elevations: elevations_deg.into_iter().map(path).collect(),
        }
    }

    /// The path at this elevation, or else the next lower one, or else the lowest.
    pub(crate) fn at(&self, elevation_deg: f64) -> Option<&SlantPath> {
        let mut paths = self.elevations.iter();
        (paths.find(|path| path.elevation_deg <= elevation_deg)).or(self.elevations.last())
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::numeric::seed::stream;

    const SIDE: f64 = 60.0;
    const RAYS: usize = 4000;

    /// The share of rays from the ground that miss a periodic field of spheroids of many sizes and
    /// heights. It traces them, and knows nothing of the formula.
    fn traced_clear_share(clouds: usize, aspect_ratio: f64, zenith_deg: f64) -> f64 {
        let mut random = stream(1967);
        let field: Vec<[f64; 4]> = (0..clouds)
            .map(|_| {
                [0.0..SIDE, 0.0..SIDE, 2.0..5.0, 0.2..1.0].map(|range| random.random_range(range))
            })
            .collect();
        let (sine, cosine) = zenith_deg.to_radians().sin_cos();
        let wrapped = |offset: f64| (offset + SIDE / 2.0).rem_euclid(SIDE) - SIDE / 2.0;
        let mut is_clear = || {
            let [foot_x, foot_y] = [(); 2].map(|()| random.random_range(0.0..SIDE));
            field.iter().all(|&[x, y, z, radius]| {
                // Stretching the heights makes the cloud a sphere, which the ray must pass outside.
                let centre = [wrapped(x - foot_x), wrapped(y - foot_y), z / aspect_ratio];
                let ray = [sine, 0.0, cosine / aspect_ratio];
                let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
                dot(centre, centre) - dot(centre, ray).powi(2) / dot(ray, ray) > radius * radius
            })
        };
        (0..RAYS).filter(|_| is_clear()).count() as f64 / RAYS as f64
    }

    /// The rays leave an error of about 0.008, and the one field about as much again.
    #[test]
    fn the_law_agrees_with_rays_through_a_field_of_clouds() {
        for (clouds, aspect_ratio) in [(700, 0.5), (700, 1.5), (2000, 1.0)] {
            let overhead = traced_clear_share(clouds, aspect_ratio, 0.0);
            for zenith_deg in [45.0, 70.0] {
                let traced = traced_clear_share(clouds, aspect_ratio, zenith_deg);
                let modelled = overhead.powf(shadow_ratio(zenith_deg, aspect_ratio));
                assert!(
                    (traced - modelled).abs() < 0.03,
                    "{clouds}, {aspect_ratio}, {zenith_deg}°: {traced}, {modelled}"
                );
                assert!(zenith_deg < 70.0 || traced < overhead - 0.1);
            }
        }
    }
}
