//! How long fades last, from time series of power.

use serde::{Deserialize, Serialize};

/// The spells that some time series spend below a threshold.
///
/// ```
/// use rytov::optics::link::Fades;
///
/// let fades = Fades::find(&[vec![1.0, 0.1, 0.1, 1.0, 0.1, 1.0, 0.1]], 0.001, -3.0);
/// assert_eq!((fades.durations_s.len(), fades.cut_short), (2, 1));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fades {
    /// The length of each fade that both began and ended within a run, shortest first.
    pub durations_s: Vec<f64>,
    /// Fades that touched an end of their run, so that their length is unknown.
    pub cut_short: usize,
    /// Downward crossings of the threshold.
    pub onsets: usize,
    /// Time between the samples of all runs.
    pub observed_s: f64,
    /// The part of that time spent below the threshold.
    pub faded_s: f64,
}

impl Fades {
    /// From independent runs of relative power, sampled every `step_s`.
    pub fn find(runs: &[Vec<f64>], step_s: f64, threshold_db: f64) -> Self {
        let threshold = 10f64.powf(0.1 * threshold_db);
        let mut fades = Self::default();
        for run in runs {
            let mut start = 0;
            for spell in run.chunk_by(|a, b| (*a < threshold) == (*b < threshold)) {
                let ends = usize::from(start == 0) + usize::from(start + spell.len() == run.len());
                // The first and last samples of a run each stand for half a step.
                let length_s = (spell.len() as f64 - 0.5 * ends as f64) * step_s;
                fades.observed_s += length_s;
                if spell[0] < threshold {
                    fades.faded_s += length_s;
                    fades.onsets += usize::from(start > 0);
                    if ends == 0 {
                        fades.durations_s.push(length_s)
                    } else {
                        fades.cut_short += 1
                    }
                }
                start += spell.len();
            }
        }
        fades.durations_s.sort_by(f64::total_cmp);
        fades
    }

    /// Fades each second.
    pub fn rate_hz(&self) -> Option<f64> {
        (self.observed_s > 0.0).then(|| self.onsets as f64 / self.observed_s)
    }

    /// Time in fades over their number. Unlike the mean of `durations_s`, this is not biased
    /// against fades too long to fit in a run.
    pub fn mean_duration_s(&self) -> Option<f64> {
        (self.onsets > 0).then(|| self.faded_s / self.onsets as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_square_wave_has_its_own_period_however_it_is_cut() {
        // 7 ms of fade in every 20 ms, cut into runs of 33 ms.
        let wave: Vec<f64> = (0..6600)
            .map(|ms| if ms % 20 < 7 { 0.01 } else { 1.0 })
            .collect();
        let runs: Vec<_> = wave.chunks(33).map(<[f64]>::to_vec).collect();
        let fades = Fades::find(&runs, 1e-3, -10.0);
        assert!(
            fades.cut_short > 0
                && fades
                    .durations_s
                    .iter()
                    .all(|&length| (length - 7e-3).abs() < 1e-12)
        );
        assert_close(fades.rate_hz().unwrap(), 50.0, 1e-9);
        assert_close(fades.mean_duration_s().unwrap(), 7e-3, 1e-9);
        assert_eq!(Fades::find(&runs, 1e-3, -30.0).mean_duration_s(), None);
    }
}
