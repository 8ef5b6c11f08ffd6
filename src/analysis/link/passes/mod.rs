//! A year of passes: the orbit's geometry, the link's fades, and the cloud at the passes' times.
//!
//! A stellar monitor measures only through clear sky, so its share of fades is already that of the
//! clear time, and multiplies the chance of a clear line of sight.

mod cloud;
mod fades;
mod network;
mod totals;
mod track;

use serde::{Deserialize, Serialize};

use self::fades::FadeFree;
pub(crate) use self::network::{Choice, PassesComparison, SitePasses};
pub(crate) use self::totals::{Month as PassesMonth, PassesSummary, UsableMinutes};
pub(super) use self::track::Track;
use super::atmospheres::Atmospheres;
use super::study::Study;
use crate::analysis::era5::{ClearSight, Cloud};
use crate::campaign::ClimateSettings;
use crate::campaign::link::{Link, Passes, Source};
use crate::error::Result;
use crate::sky::orbit::Orbit;

/// What a year of passes needs beyond the link and its atmospheres.
#[derive(Clone, Copy)]
pub(crate) struct SiteClimate<'a> {
    pub settings: ClimateSettings,
    /// The times, ascending, of the instrument's records that are past the zenith limit.
    pub past_zenith_limit_us: &'a [i64],
    pub cloud: Option<(&'a Cloud, &'a ClearSight)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct YearOfPasses {
    pub summary: PassesSummary,
    fade_free: FadeFree,
}

impl YearOfPasses {
    pub(super) fn new(
        study: &Study,
        passes: &Passes,
        atmospheres: &Atmospheres,
        climate: SiteClimate,
    ) -> Result<Self> {
        let link = study.link;
        let track = Track::new(link, passes)?;
        let fade_free = FadeFree::new(study, passes, &track, atmospheres, climate)?;
        let mut summary = PassesSummary::new(link, passes, &track, &fade_free, climate);
        summary.cautions = if track.moments.is_empty() {
            vec![format!(
                "the satellite never comes within {}° of the site's zenith",
                passes.max_zenith_deg
            )]
        } else {
            cautions(link, passes, &fade_free, &summary, climate)
        };
        Ok(Self { summary, fade_free })
    }
}

/// What undermines the usable minutes.
fn cautions(
    link: &Link,
    passes: &Passes,
    fade_free: &FadeFree,
    summary: &PassesSummary,
    climate: SiteClimate,
) -> Vec<String> {
    let mut cautions = fade_free.cautions.clone();
    if climate.cloud.is_none() {
        cautions.push(
            "cloud is left out of the usable minutes, since the campaign has none from [era5]"
                .to_owned(),
        );
    }
    if !matches!(link.atmosphere.source, Source::Layers(_)) && !passes.records.is_whole_campaign() {
        cautions.push("one record's turbulence stands for the whole year; records = \"representative\" uses them all".to_owned());
    }
    if summary.is_past_weak_regime {
        cautions.push(format!(
            "in {:.0}% of the time in passes the Rytov variance is past the weak regime (0.3), where the {} model's fades lose accuracy",
            100.0 * fade_free.past_weak_share,
            link.model.key()
        ));
    }
    let is_spread = matches!(
        passes.orbit,
        Orbit::Circular {
            node_local_time_h: None,
            ..
        }
    );
    if is_spread && passes.orbit.is_sun_synchronous() {
        cautions.push("this orbit is sun-synchronous, but its passes are spread over all hours; node_local_time_h keeps them at their own".to_owned());
    }
    cautions
}
