//! Joins the extracts of many files into one series.

use std::collections::BTreeSet;

use chrono::{DateTime, Datelike, NaiveTime, Utc};

use super::extract::{Averaging, Column, Extract, Origin, Series, stamp};

/// Everything that the files hold at the site. Means never mix with hourly values.
#[derive(Debug, Default)]
pub(crate) struct Merged {
    pub instants: Series,
    pub daily_means: Series,
    pub monthly_means: Series,
    pub ground_height_m: Option<f64>,
    /// Steps at which a value comes from the preliminary release, ERA5T.
    pub preliminary_steps: usize,
    pub warnings: Vec<String>,
}

impl Merged {
    pub(super) fn series(&self) -> [&Series; 3] {
        [&self.instants, &self.daily_means, &self.monthly_means]
    }
}

struct Source<'a> {
    file: &'a str,
    origin: Origin,
    series: &'a Series,
}

/// Where files overlap, final data wins over preliminary, and then the file listed first.
pub(crate) fn merge(files: &[(&str, &Extract)], keep_time_s: impl Fn(i64) -> bool) -> Merged {
    let mut sources: Vec<Source> = (files.iter())
        .flat_map(|&(file, extract)| {
            let parts = extract.parts.iter();
            parts.map(move |(origin, series)| Source {
                file,
                origin: *origin,
                series,
            })
        })
        .collect();
    sources.sort_by_key(|source| (source.origin.member, source.origin.preliminary));

    let unstated = (sources.iter()).filter(|s| s.origin.averaging == Averaging::Unstated);
    let all_look_monthly = look_monthly(unstated.flat_map(|source| &source.series.time_s));
    let (monthly, instants): (Vec<_>, Vec<_>) =
        (sources.into_iter()).partition(|source| match source.origin.averaging {
            Averaging::Instants | Averaging::DailyMeans => false,
            Averaging::MonthlyMeans => true,
            Averaging::Unstated => all_look_monthly || look_monthly(&source.series.time_s),
        });
    let (daily, instants): (Vec<_>, Vec<_>) =
        (instants.into_iter()).partition(|source| source.origin.averaging == Averaging::DailyMeans);

    let mut merged = Merged {
        ground_height_m: files.iter().find_map(|(_, file)| file.ground_height_m),
        ..Merged::default()
    };
    merged.instants = overlay(&instants, &keep_time_s, &mut merged);
    merged.daily_means = overlay(&daily, &keep_time_s, &mut merged);
    merged.monthly_means = overlay(&monthly, &keep_time_s, &mut merged);
    merged
}

/// Monthly means are stamped on the first of the month, at one hour or at each; pandas and xarray
/// stamp them at the midnight that begins its last day.
fn look_monthly<'a>(time_s: impl IntoIterator<Item = &'a i64>) -> bool {
    let begins_last_day = |time: DateTime<Utc>| {
        time.day() == u32::from(time.num_days_in_month()) && time.time() == NaiveTime::MIN
    };
    let mut months = BTreeSet::new();
    let mut kinds = BTreeSet::new();
    for time in time_s {
        match DateTime::from_timestamp(*time, 0) {
            Some(time) if time.day() == 1 || begins_last_day(time) => {
                kinds.insert(time.day() == 1);
                months.insert((time.year(), time.month()))
            }
            _ => return false,
        };
    }
    months.len() > 1 && kinds.len() == 1
}

fn overlay(sources: &[Source], keep_time_s: &impl Fn(i64) -> bool, merged: &mut Merged) -> Series {
    let mut time_s = Vec::new();
    for Source { series, .. } in sources {
        let has_value = |row: usize| series.columns.values().any(|c| !c.0[row].is_nan());
        let times = series.time_s.iter().enumerate();
        time_s.extend(
            times
                .filter(|&(row, &t)| keep_time_s(t) && has_value(row))
                .map(|(_, t)| t),
        );
    }
    time_s.sort_unstable();
    time_s.dedup();

    let mut series = Series {
        time_s,
        ..Series::default()
    };
    let mut preliminary = vec![false; series.time_s.len()];
    for source in sources {
        let rows: Vec<Option<usize>> = (source.series.time_s.iter())
            .map(|time| series.time_s.binary_search(time).ok())
            .collect();
        // Preliminary data and other members are expected to differ.
        let mut watch = !source.origin.preliminary && source.origin.member == 0;
        for (key, Column(values)) in &source.series.columns {
            let empty = || Column(vec![f32::NAN; series.time_s.len()]);
            let column = &mut series.columns.entry(*key).or_insert_with(empty).0;
            let tolerance = key.variable.packing_tolerance();
            for (row, &value) in rows.iter().zip(values) {
                let Some(row) = row.filter(|_| !value.is_nan()) else {
                    continue;
                };
                if column[row].is_nan() {
                    column[row] = value;
                    preliminary[row] |= source.origin.preliminary;
                } else if watch && (column[row] - value).abs() > tolerance {
                    watch = false;
                    merged.warnings.push(format!(
                        "{} overlaps an earlier ERA5 file and disagrees with it ({key} at {} is \
                         {value}, against {}); the earlier file is used",
                        source.file,
                        stamp(series.time_s[row]),
                        column[row]
                    ));
                }
            }
        }
    }
    series
        .columns
        .retain(|_, column| column.0.iter().any(|value| !value.is_nan()));
    merged.preliminary_steps += preliminary.iter().filter(|&&flag| flag).count();
    series
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ingest::era5::extract::Key;
    use crate::ingest::era5::variable::Variable;
    use crate::numeric::time::DAY_S;

    const KEY: Key = Key {
        level_pa: None,
        variable: Variable::TotalCloud,
    };

    fn extract(preliminary: bool, values: &[(i64, f32)]) -> Extract {
        let origin = Origin {
            member: 0,
            preliminary,
            averaging: Averaging::Unstated,
        };
        let (time_s, values) = values.iter().copied().unzip();
        let series = Series {
            time_s,
            columns: [(KEY, Column(values))].into(),
        };
        Extract {
            parts: vec![(origin, series)],
            ..Extract::default()
        }
    }

    #[test]
    fn final_data_wins_wherever_it_is_listed() {
        let early = extract(true, &[(0, 0.9), (3600, 0.8), (7200, 0.7)]);
        let settled = extract(false, &[(3600, f32::NAN), (0, 0.1)]);
        let merged = merge(&[("a", &early), ("b", &settled)], |_| true);
        assert_eq!(merged.instants.column(KEY).unwrap(), [0.1, 0.8, 0.7]);
        assert_eq!(merged.preliminary_steps, 2);
        assert!(merged.warnings.is_empty());
    }

    #[test]
    fn files_that_disagree_are_reported() {
        let (a, b) = (extract(false, &[(0, 0.1)]), extract(false, &[(0, 0.6)]));
        let merged = merge(&[("a", &a), ("b", &b)], |_| true);
        assert_eq!(merged.instants.column(KEY).unwrap(), [0.1]);
        assert!(merged.warnings[0].starts_with("b overlaps"));
    }

    #[test]
    fn one_file_a_month_is_monthly_and_one_file_a_day_is_not() {
        let [january, second, february] = [0, 1, 31].map(|d| extract(false, &[(d * DAY_S, 0.5)]));
        let months = merge(&[("a", &january), ("b", &february)], |_| true);
        assert_eq!(months.monthly_means.time_s, [0, 31 * DAY_S]);
        let days = merge(&[("a", &january), ("b", &second), ("c", &february)], |_| {
            true
        });
        assert_eq!(days.instants.time_s.len(), 3);
    }
}
