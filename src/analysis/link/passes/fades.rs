//! The share of the time that is free of fades, for each geometry, month and part of the day.

use ndarray::{Array1, Array2, Array3, Axis, s};
use serde::{Deserialize, Serialize};

use super::SiteClimate;
use super::track::{Moment, Track};
use crate::analysis::link::atmospheres::{Atmospheres, Fate, VerticalAtmosphere};
use crate::analysis::link::representative::Selection;
use crate::analysis::link::study::{Sightline, Study, in_parallel};
use crate::analysis::long_term::{Estimate, FEWEST_DAYS, Hours, Part, Sampling, Weighted};
use crate::campaign::ClimateSettings;
use crate::campaign::link::{Link, Passes, Records};
use crate::error::Result;
use crate::numeric::seed;
use crate::optics::link::LARGEST_RYTOV_VARIANCE;
use crate::physics::Regime;

/// The default size of the representative set, each of which is run in every class of geometry.
const REPRESENTATIVES: usize = 256;
/// The fewest draws for one profile in one class. Every figure is a mean over hundreds of these.
const FEWEST_DRAWS: usize = 96;
/// Indexed by `is_day`.
pub(super) const NIGHT_AND_DAY: [Hours; 2] = [Hours::Night, Hours::Day];

/// By night and by day, a value for each of a track's bands. `None` where nothing was measured.
type ByBand = [Option<Vec<f64>>; 2];

/// By night and by day, how far the 95% interval reaches below and above the mean.
type Margins = [Option<[f64; 2]>; 2];

/// The chance that a clear moment is free of fades.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FadeFree {
    /// By level of correction, and then by month.
    chances: Vec<[ByBand; 12]>,
    /// By level: the year's, and each month's.
    margins: Vec<(Margins, [Margins; 12])>,
    /// Whether each month has measurements of its own.
    pub(super) measured: [bool; 12],
    /// The share of the time in passes at which the Rytov variance is 0.3 or more.
    pub(super) past_weak_share: f64,
    pub(super) cautions: Vec<String>,
}

/// What each selected profile gives. The last row stands for the records that are too strong.
struct Simulated {
    /// By profile, level and band.
    fade_free: Array3<f64>,
    /// By profile: the share of the time in passes that is past the weak regime.
    past_weak: Array1<f64>,
}

/// The profiles that stand for the year.
fn select(link: &Link, passes: &Passes, atmospheres: &Atmospheres) -> Result<Selection> {
    Ok(match passes.records {
        Records::Every => Selection::every(atmospheres.len()),
        Records::Representative => Selection::representative(
            atmospheres,
            Some(passes.site),
            link.atmosphere.representatives.unwrap_or(REPRESENTATIVES),
        ),
        one => Selection {
            chosen: vec![atmospheres.choose(one)?],
            sizes: vec![1],
            of_record: Vec::new(),
        },
    })
}

impl Study<'_> {
    fn simulate(
        &self,
        track: &Track,
        atmospheres: &Atmospheres,
        selection: &Selection,
    ) -> Result<Simulated> {
        let (link, profiles) = (self.link, selection.chosen.len());
        let draws = (link.draws / profiles).max(link.draws.min(FEWEST_DRAWS));
        let steps = self.steps("passes", profiles * track.classes.len());
        let mut simulated = Simulated {
            fade_free: Array3::zeros((profiles + 1, self.predictors.len(), track.bands.len())),
            past_weak: Array1::ones(profiles + 1),
        };
        let found = in_parallel(profiles, |place| {
            let atmosphere = atmospheres.vertical(selection.chosen[place])?;
            in_parallel(track.classes.len(), |class| {
                let found = self.fade_free(track, &atmosphere, class, draws);
                steps.advance()?;
                found.map_err(|error| atmosphere.about_its_time(error))
            })
        })?;
        for (place, classes) in found.iter().enumerate() {
            let by_band: Vec<_> = classes.iter().map(|(by_band, _)| by_band.view()).collect();
            if let Ok(joined) = ndarray::concatenate(Axis(1), &by_band) {
                simulated
                    .fade_free
                    .index_axis_mut(Axis(0), place)
                    .assign(&joined);
            }
            // Classes hold equal time.
            let past_weak = classes
                .iter()
                .filter(|(_, regime)| *regime != Regime::Weak)
                .count();
            simulated.past_weak[place] = past_weak as f64 / classes.len().max(1) as f64;
        }
        Ok(simulated)
    }

    /// By level and by the bands of one class. A path that is too strong for the model is an outage.
    fn fade_free(
        &self,
        track: &Track,
        atmosphere: &VerticalAtmosphere,
        class: usize,
        draws: usize,
    ) -> Result<(Array2<f64>, Regime)> {
        let link = self.link;
        let mut sightline =
            Sightline::new(link, atmosphere, &link.terminal, &track.classes[class])?;
        sightline.seed = seed::derive(sightline.seed, class as u64);
        let bands: Vec<_> = track
            .bands
            .iter()
            .filter(|band| band.class == class)
            .collect();
        let mut chances = Array2::zeros((self.predictors.len(), bands.len()));
        if sightline.conditions.rytov_variance <= LARGEST_RYTOV_VARIANCE {
            for (predictor, mut chances) in self.predictors.iter().zip(chances.rows_mut()) {
                let power = self.draw_power(predictor, &sightline, draws)?.power;
                for (band, chance) in bands.iter().zip(&mut chances) {
                    let threshold = 10f64.powf(0.1 * band.fade_threshold_db);
                    *chance = power.iter().filter(|&&power| power >= threshold).count() as f64
                        / power.len() as f64;
                }
            }
        }
        Ok((chances, sightline.conditions.regime))
    }
}

impl FadeFree {
    pub(super) fn new(
        study: &Study,
        passes: &Passes,
        track: &Track,
        atmospheres: &Atmospheres,
        climate: SiteClimate,
    ) -> Result<Self> {
        let selection = select(study.link, passes, atmospheres)?;
        let simulated = study.simulate(track, atmospheres, &selection)?;
        if !passes.records.is_whole_campaign() {
            return Ok(Self::of_one_atmosphere(&simulated));
        }
        let outage = selection.chosen.len();
        let (time_us, rows): (Vec<i64>, Vec<Option<usize>>) = atmospheres
            .fates()
            .into_iter()
            .filter(|(time_us, _)| climate.past_zenith_limit_us.binary_search(time_us).is_err())
            .map(|(time_us, fate)| match fate {
                Fate::Usable(record) => (time_us, Some(selection.of_record[record])),
                Fate::TooStrong => (time_us, Some(outage)),
                Fate::LeftOut => (time_us, None),
            })
            .unzip();
        let campaign = SimulatedRecords {
            sampling: Sampling::new(&time_us, passes.site),
            rows,
            simulated,
        };
        Ok(campaign.fade_free(study.link, track, climate.settings))
    }

    fn of_one_atmosphere(simulated: &Simulated) -> Self {
        let by_level = simulated.fade_free.index_axis(Axis(0), 0);
        let always =
            |bands: Vec<f64>| std::array::from_fn(|_| [Some(bands.clone()), Some(bands.clone())]);
        let exact = [Some([0.0; 2]); 2];
        Self {
            chances: by_level
                .rows()
                .into_iter()
                .map(|bands| always(bands.to_vec()))
                .collect(),
            margins: vec![(exact, [exact; 12]); by_level.nrows()],
            measured: [false; 12],
            past_weak_share: simulated.past_weak[0],
            cautions: Vec::new(),
        }
    }

    /// Of the year, or of one month from 0. A month that borrows its turbulence has none.
    pub(super) fn margins(&self, level: usize, month: Option<usize>) -> Margins {
        let (year, months) = &self.margins[level];
        month.map_or(*year, |month| months[month])
    }

    /// `None` in a part of the day that was not measured.
    pub(super) fn at(&self, level: usize, moment: &Moment) -> Option<f64> {
        let bands = self.chances[level][moment.month][usize::from(moment.is_day)].as_ref()?;
        bands.get(moment.band).copied()
    }
}

/// A campaign's records, each with its row of the simulation.
struct SimulatedRecords {
    sampling: Sampling,
    /// `None` for a record that was left out.
    rows: Vec<Option<usize>>,
    simulated: Simulated,
}

impl SimulatedRecords {
    /// For each record, the value of its row.
    fn by_record(&self, by_row: &Array1<f64>) -> Vec<f64> {
        self.rows
            .iter()
            .map(|row| row.map_or(f64::NAN, |row| by_row[row]))
            .collect()
    }

    /// The share of the time for which each row stands.
    fn row_shares(&self, weights: impl Iterator<Item = (usize, f64)>) -> Array1<f64> {
        let mut shares = Array1::zeros(self.simulated.past_weak.len());
        for (row, weight) in
            weights.filter_map(|(record, weight)| Some((self.rows[record]?, weight)))
        {
            shares[row] += weight;
        }
        let total: f64 = shares.sum();
        shares / total
    }

    fn fade_free(&self, link: &Link, track: &Track, climate: ClimateSettings) -> FadeFree {
        let past_weak = self.by_record(&self.simulated.past_weak);
        let weighted = self.sampling.weigh(&past_weak);
        let is_own = |month: u32, hours: Hours| {
            let part = hours.in_month(month);
            weighted.days(part) >= FEWEST_DAYS && weighted.mean(part).is_some()
        };
        // A month that was hardly measured takes the turbulence of the whole campaign.
        let shares: [[Option<Array1<f64>>; 2]; 12] = std::array::from_fn(|index| {
            let month = index as u32 + 1;
            NIGHT_AND_DAY.map(|hours| match is_own(month, hours) {
                _ if !weighted.covers(hours) => None,
                true => Some(self.row_shares(weighted.weights(hours.in_month(month)))),
                false => Some(self.row_shares(weighted.weights(hours))),
            })
        });
        let levels = 0..link.corrections.len();
        let chances = |level: usize| {
            let by_row = self.simulated.fade_free.slice(s![.., level, ..]);
            let mixed = |shares: &Option<Array1<f64>>| Some(shares.as_ref()?.dot(&by_row).to_vec());
            shares.each_ref().map(|month| month.each_ref().map(mixed))
        };
        let left_out: Vec<f64> = self
            .rows
            .iter()
            .map(|row| f64::from(u8::from(row.is_none())))
            .collect();
        let left_out = self.sampling.weigh(&left_out);
        let margins = |level: usize| {
            let by_band = self.simulated.fade_free.slice(s![.., level, ..]);
            let by_record = [false, true].map(|is_day| {
                self.by_record(&by_band.dot(&Array1::from(track.band_shares(is_day))))
            });
            let fade_free = by_record
                .each_ref()
                .map(|values| self.sampling.weigh(values));
            let of_month = |month: Option<u32>| -> Margins {
                std::array::from_fn(|side| {
                    let part = Part {
                        month,
                        ..NIGHT_AND_DAY[side].into()
                    };
                    let Estimate { value, interval } = fade_free[side].share(part, climate)?;
                    // The records that were left out may all have been outages, or none.
                    let (unknown, [low, high]) = (left_out.mean(part).unwrap_or(0.0), interval?);
                    Some([
                        value - low * (1.0 - unknown),
                        high * (1.0 - unknown) + unknown - value,
                    ])
                })
            };
            let months = std::array::from_fn(|index| of_month(Some(index as u32 + 1)));
            (of_month(None), months)
        };
        let hours = weighted.hours();
        FadeFree {
            chances: levels.clone().map(chances).collect(),
            margins: levels.map(margins).collect(),
            measured: std::array::from_fn(|index| {
                NIGHT_AND_DAY
                    .iter()
                    .any(|&hours| is_own(index as u32 + 1, hours))
            }),
            past_weak_share: hours.and_then(|hours| weighted.mean(hours)).unwrap_or(0.0),
            cautions: cautions(&weighted),
        }
    }
}

fn cautions(weighted: &Weighted) -> Vec<String> {
    let unmeasured = |part: &str| {
        format!(
            "the turbulence was measured in too little of the {part}, so the usable minutes of passes by {part}, and of the whole day, are not known"
        )
    };
    let mut cautions = match weighted.hours() {
        Some(Hours::All) => Vec::new(),
        Some(Hours::Day) => vec![unmeasured("night")],
        Some(Hours::Night) => vec![unmeasured("day")],
        None => vec!["the turbulence was measured in too little of the day and of the night to give usable minutes; records = \"median\" takes one profile for the whole year".to_owned()],
    };
    cautions.extend(
        weighted
            .hours()
            .into_iter()
            .flat_map(|hours| weighted.cautions(hours)),
    );
    cautions
}
