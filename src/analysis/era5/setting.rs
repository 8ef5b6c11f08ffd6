//! Where the site stands in the model's world, and what that does to its figures.

use serde::Serialize;

use crate::ingest::era5::{FAR_KM, Holdings, SUMMIT_M};
use crate::sky::Location;

/// A site this high may be a summit, if the files do not tell.
const HIGH_SITE_M: f64 = 1000.0;
const ASK_FOR_LEVELS: &str = "`rytov era5 request --cloud-levels` fetches the cloud above it";

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Setting {
    pub location: Location,
    pub ground_height_m: Option<f64>,
    /// To the furthest grid point that gives cloud.
    cloud_distance_km: f64,
}

impl Setting {
    pub(crate) fn new(location: Location, holdings: &Holdings) -> Self {
        let with_cloud = holdings.files.iter().filter(|file| file.has_cloud());
        Self {
            location,
            ground_height_m: holdings.ground_height_m,
            cloud_distance_km: with_cloud
                .filter_map(|file| file.distance_km)
                .fold(0.0, f64::max),
        }
    }

    fn above_ground_m(self) -> Option<f64> {
        Some(self.location.altitude_m() - self.ground_height_m?)
    }

    /// False on a summit.
    pub(crate) fn is_on_model_ground(self) -> bool {
        self.above_ground_m()
            .is_none_or(|above_m| above_m <= SUMMIT_M)
    }

    /// The height from which the model has air over the site.
    pub(super) fn base_m(self) -> f64 {
        (self.location.altitude_m()).max(self.ground_height_m.unwrap_or(f64::MIN))
    }

    pub(super) fn cloud_cautions(self, uses_total: bool) -> Vec<String> {
        let height = match self.above_ground_m() {
            Some(above_m) if above_m > SUMMIT_M && uses_total => Some(format!(
                "the site is {above_m:.0} m above the model's ground, so total cloud cover includes cloud below \
                 it and the clear share may be far too low; {ASK_FOR_LEVELS}"
            )),
            Some(above_m) if above_m < -SUMMIT_M => Some(format!(
                "the site is {:.0} m below the model's ground, so fog and cloud in its valley are missed and \
                 the clear share may be too high",
                -above_m
            )),
            None if uses_total && self.location.altitude_m() >= HIGH_SITE_M => Some(format!(
                "the files do not give the height of the model's ground. If the site is a summit, total cloud \
                 cover includes cloud below it; {ASK_FOR_LEVELS}"
            )),
            _ => None,
        };
        let distance = (self.cloud_distance_km > FAR_KM).then(|| {
            format!(
                "the cloud is that of a grid point {:.0} km from the site, and may differ from the site's own",
                self.cloud_distance_km
            )
        });
        height.into_iter().chain(distance).collect()
    }

    /// Why the surface weather is not the site's.
    pub(crate) fn surface_caution(self) -> Option<String> {
        let above_m = self
            .above_ground_m()
            .filter(|above_m| above_m.abs() > SUMMIT_M)?;
        Some(format!(
            "the surface weather and any dew risk are those of the model's ground, {:.0} m {} the site",
            above_m.abs(),
            if above_m > 0.0 { "below" } else { "above" }
        ))
    }
}
