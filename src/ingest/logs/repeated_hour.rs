//! Settles local times in the hour that comes twice when daylight saving ends.

use super::log::Log;
use super::record::Record;
use crate::numeric::time::MINUTE_US;

/// A row whose clock reading stands for two times.
pub(super) struct Repeated {
    pub(super) record: Record,
    pub(super) text: String,
    /// The earlier time and the later.
    pub(super) times_us: (i64, i64),
    /// How many rows of its batch, with certain times, come before it.
    pub(super) rows_before: usize,
}

/// Consecutive repeated rows, and the certain times on either side of them.
#[derive(Default)]
struct Run {
    rows: Vec<Repeated>,
    before_us: Option<i64>,
    after_us: Option<i64>,
}

/// The repeated rows of a file, which wait until their neighbours are known.
#[derive(Default)]
pub(super) struct RepeatedHours {
    runs: Vec<Run>,
    last_certain_us: Option<i64>,
}

impl RepeatedHours {
    /// Takes the next batch's certain times, and the repeated rows that lay among them.
    pub(super) fn extend(&mut self, certain_us: &[i64], repeated: Vec<Repeated>) {
        let mut seen = 0;
        for row in repeated {
            self.pass(&certain_us[seen..row.rows_before]);
            seen = row.rows_before;
            let is_same_night =
                |run: &Run| (run.rows[0].times_us.0 - row.times_us.0).abs() < 180 * MINUTE_US;
            match self
                .runs
                .last_mut()
                .filter(|run| run.after_us.is_none() && is_same_night(run))
            {
                Some(run) => run.rows.push(row),
                None => self.runs.push(Run {
                    rows: vec![row],
                    before_us: self.last_certain_us,
                    after_us: None,
                }),
            }
        }
        self.pass(&certain_us[seen..]);
    }

    fn pass(&mut self, certain_us: &[i64]) {
        if let Some(run) = self.runs.last_mut() {
            run.after_us = run.after_us.or(certain_us.first().copied());
        }
        self.last_certain_us = certain_us.last().copied().or(self.last_certain_us);
    }

    /// Gives each row its time, or rejects it.
    pub(super) fn settle(self, log: &mut Log) -> Vec<Record> {
        let mut records = Vec::new();
        for run in self.runs {
            let times_us: Vec<_> = run.rows.iter().map(|row| row.times_us).collect();
            let settled = settle(&times_us, run.before_us, run.after_us);
            for (index, mut row) in run.rows.into_iter().enumerate() {
                if let Some(settled) = &settled {
                    row.record.time_us = settled[index];
                    records.push(row.record);
                } else {
                    let reason = "this local time came twice as the clocks went back, and the order of the rows does not tell which is meant";
                    log.reject(row.record.line, &row.text, reason);
                }
            }
        }
        records
    }
}

fn settle(
    times_us: &[(i64, i64)],
    before_us: Option<i64>,
    after_us: Option<i64>,
) -> Option<Vec<i64>> {
    let (earlier_us, later_us) = *times_us.first()?;
    let backward_steps = times_us
        .windows(2)
        .filter(|pair| pair[1].0 < pair[0].0)
        .count();
    let is_newest_first = match (before_us, after_us) {
        (Some(before_us), _) => before_us > later_us,
        (None, Some(after_us)) => after_us < earlier_us,
        (None, None) => backward_steps * 2 > times_us.len(),
    };
    if !is_newest_first {
        return settle_forward(times_us, before_us, after_us);
    }
    let reversed: Vec<_> = times_us.iter().rev().copied().collect();
    Some(
        settle_forward(&reversed, after_us, before_us)?
            .into_iter()
            .rev()
            .collect(),
    )
}

fn settle_forward(
    times_us: &[(i64, i64)],
    before_us: Option<i64>,
    after_us: Option<i64>,
) -> Option<Vec<i64>> {
    let gap_before_us = before_us.map(|before_us| times_us[0].0 - before_us);
    let gap_after_us = after_us.map(|after_us| after_us - times_us[times_us.len() - 1].1);
    if gap_before_us
        .into_iter()
        .chain(gap_after_us)
        .any(|gap_us| gap_us < 0)
    {
        return None;
    }
    let steps_us: Vec<i64> = times_us
        .windows(2)
        .map(|pair| pair[1].0 - pair[0].0)
        .collect();
    // An hourly log shows the same reading twice instead of a step back.
    let mut steps_back = (1..)
        .zip(&steps_us)
        .filter(|(_, step_us)| **step_us < 0 || steps_us == [0]);
    let first_later = match (steps_back.next(), steps_back.next()) {
        (Some((index, _)), None) => index,
        (Some(_), Some(_)) => return None,
        (None, _) => {
            // The log starts or stops within the two hours, and is continuous on its other side.
            let usual_step_us = steps_us
                .iter()
                .copied()
                .max()
                .unwrap_or(0)
                .max(5 * MINUTE_US);
            let joins =
                |gap_us: Option<i64>| gap_us.is_some_and(|gap_us| gap_us <= 2 * usual_step_us);
            match (joins(gap_before_us), joins(gap_after_us)) {
                (true, false) => times_us.len(),
                (false, true) => 0,
                _ => return None,
            }
        }
    };
    Some(
        times_us
            .iter()
            .enumerate()
            .map(|(index, times)| {
                if index < first_later {
                    times.0
                } else {
                    times.1
                }
            })
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The clocks go back at minute 60, so minutes 0 to 59 and 60 to 119 read alike.
    fn both(minute: i64) -> (i64, i64) {
        (minute % 60 * MINUTE_US, (minute % 60 + 60) * MINUTE_US)
    }

    #[test]
    fn an_hour_that_is_logged_once_is_not_guessed() {
        let times_us: Vec<_> = (0..60).step_by(5).map(both).collect();
        assert_eq!(
            settle(&times_us, Some(-5 * MINUTE_US), Some(120 * MINUTE_US)),
            None
        );
        assert_eq!(settle(&times_us, None, None), None);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        // The reference is the true times from which the readings were made.
        #[test]
        fn a_steady_log_is_recovered(start in -30..110i64, length in 130..200i64, step in 1..10usize, stops_early: bool, newest_first: bool) {
            let minutes = if stops_early { start - length..start + 10 } else { start..start + length };
            let mut truth: Vec<i64> = minutes.step_by(step).collect();
            if newest_first {
                truth.reverse();
            }
            let is_repeated = |minute: &i64| (0..120).contains(minute);
            let Some(first) = truth.iter().position(is_repeated) else { return Ok(()) };
            let inside: Vec<i64> = truth.iter().copied().filter(is_repeated).collect();
            let neighbour = |index: Option<usize>| truth.get(index?).map(|minute| minute * MINUTE_US);
            let times_us: Vec<_> = inside.iter().copied().map(both).collect();
            let settled = settle(&times_us, neighbour(first.checked_sub(1)), neighbour(Some(first + inside.len())));
            prop_assert_eq!(settled, Some(inside.iter().map(|minute| minute * MINUTE_US).collect()));
        }
    }
}
