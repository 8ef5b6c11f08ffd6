//! The moments of a year's passes, sorted into classes of like geometry.

use chrono::Datelike;

use crate::analysis::era5::{is_day, utc};
use crate::campaign::link::{Link, Passes, Pointing};
use crate::error::Result;
use crate::numeric::time::{DAY_US, MINUTE_S};
use crate::sky::SunTrack;
use crate::sky::orbit::{Sighting, YEAR_DAYS};

/// Classes hold equal time, so they are narrowest near the zenith limit, where fades change fastest.
const ZENITH_CLASSES: usize = 10;
/// At one zenith angle a satellite may be rising slowly or crossing quickly.
const SLEW_CLASSES: usize = 2;
/// A class shares its draws, but the fade threshold follows the range within it.
const RANGE_BANDS: usize = 8;

/// A moment in a pass.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub seen: Sighting,
    /// From 0.
    pub month: usize,
    pub is_day: bool,
    /// Its place in [`Track::bands`].
    pub band: usize,
}

/// The moments of one class that are at about the same range.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    pub class: usize,
    pub fade_threshold_db: f64,
}

pub(crate) struct Track {
    /// In the order of their steps.
    pub moments: Vec<Moment>,
    /// The time that each stands for in one year.
    pub minutes_each: f64,
    /// How many times the year is run through.
    pub trials: usize,
    /// The line of sight that stands for each class.
    pub classes: Vec<Pointing>,
    pub bands: Vec<Band>,
    /// The days of each calendar month in the year.
    pub month_days: [f64; 12],
}

impl Track {
    pub fn new(link: &Link, passes: &Passes) -> Result<Self> {
        let orbit = passes.orbit;
        let mut sun = SunTrack::new(passes.site);
        let moment = |seen: Sighting| Moment {
            seen,
            month: utc(seen.time_us).month0() as usize,
            is_day: is_day(sun.at_us(seen.time_us).elevation_deg),
            band: 0,
        };
        let mut track = Self {
            moments: orbit
                .sightings(passes.site, passes.max_zenith_deg)
                .into_iter()
                .map(moment)
                .collect(),
            minutes_each: orbit.step_s() / (MINUTE_S as f64 * orbit.trials() as f64),
            trials: orbit.trials(),
            classes: Vec::new(),
            bands: Vec::new(),
            month_days: [0.0; 12],
        };
        for day in 0..YEAR_DAYS as i64 {
            track.month_days[utc(orbit.start_us() + day * DAY_US).month0() as usize] += 1.0;
        }
        let mut order: Vec<usize> = (0..track.moments.len()).collect();
        for same_zenith in track.equal_parts(&mut order, ZENITH_CLASSES, zenith_deg) {
            for class in track.equal_parts(same_zenith, SLEW_CLASSES, slew_rad_s) {
                track.add_class(link, passes, class)?;
            }
        }
        Ok(track)
    }

    /// Sorts some moments by a key, and cuts them into at most `count` equal parts.
    fn equal_parts<'a>(
        &self,
        members: &'a mut [usize],
        count: usize,
        key: fn(&Moment) -> f64,
    ) -> std::slice::ChunksMut<'a, usize> {
        members.sort_by(|&a, &b| key(&self.moments[a]).total_cmp(&key(&self.moments[b])));
        let size = members.len().div_ceil(count).max(1);
        members.chunks_mut(size)
    }

    fn add_class(&mut self, link: &Link, passes: &Passes, members: &mut [usize]) -> Result<()> {
        let typical = self.most_typical(members);
        let class = self.classes.len();
        self.classes
            .push(passes.tracking.pointing(self.moments[typical].seen.look));
        for band in self.equal_parts(members, RANGE_BANDS, |moment| moment.seen.look.range_m) {
            let middle = passes
                .tracking
                .pointing(self.moments[band[band.len() / 2]].seen.look);
            let budget = link.budget(&link.terminal, &middle)?;
            for &member in band.iter() {
                self.moments[member].band = self.bands.len();
            }
            self.bands.push(Band {
                class,
                fade_threshold_db: link.power.threshold.relative_db(budget.as_ref()),
            });
        }
        Ok(())
    }

    /// The member nearest to the mean airmass and the mean slew.
    fn most_typical(&self, members: &[usize]) -> usize {
        let secant: fn(&Moment) -> f64 = |moment| 1.0 / zenith_deg(moment).to_radians().cos();
        let values = |key: fn(&Moment) -> f64| {
            members
                .iter()
                .map(move |&member| key(&self.moments[member]))
        };
        let [mean_secant, mean_slew] =
            [secant, slew_rad_s].map(|key| values(key).sum::<f64>() / members.len() as f64);
        // A link is about twice as sensitive to the airmass.
        let distance = |member: usize| {
            let moment = &self.moments[member];
            (2.0 * (secant(moment) / mean_secant - 1.0))
                .hypot(slew_rad_s(moment) / mean_slew.max(1e-9) - 1.0)
        };
        members
            .iter()
            .copied()
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(0)
    }

    /// The share of the time in each band, by day or by night.
    pub fn band_shares(&self, is_day: bool) -> Vec<f64> {
        let mut counts = vec![0.0; self.bands.len()];
        for moment in self.moments.iter().filter(|moment| moment.is_day == is_day) {
            counts[moment.band] += 1.0;
        }
        let total = counts.iter().sum::<f64>().max(1.0);
        counts.iter().map(|count| count / total).collect()
    }
}

fn zenith_deg(moment: &Moment) -> f64 {
    moment.seen.look.zenith_deg
}

fn slew_rad_s(moment: &Moment) -> f64 {
    let [x, y] = moment.seen.look.slew_rad_s;
    x.hypot(y)
}
