//! Groups and joins rows by a key or by time, with polars.

use chrono::{DateTime, Datelike, NaiveDate, NaiveTime};
use polars::prelude::*;
use polars::series::IsSorted;

use super::frame::integers;
use crate::error::Result;
use crate::numeric::time::{DAY_US, HOUR_US};

const KEY: &str = "key";

/// A division of time, in UTC.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Every {
    /// Windows of this many microseconds, aligned to the Unix epoch.
    Window(i64),
    Hour,
    Day,
    Month,
    Year,
}

impl Every {
    /// The start of the window, hour, day, month or year that holds a time.
    pub(crate) fn start_us(self, time_us: i64) -> i64 {
        let floor = |width_us: i64| time_us.div_euclid(width_us) * width_us;
        let date = || {
            DateTime::from_timestamp_micros(time_us)
                .unwrap_or_default()
                .date_naive()
        };
        let midnight_us = |date: Option<NaiveDate>| {
            let midnight = date.unwrap_or_default().and_time(NaiveTime::MIN);
            midnight.and_utc().timestamp_micros()
        };
        match self {
            Self::Window(width_us) => floor(width_us),
            Self::Hour => floor(HOUR_US),
            Self::Day => floor(DAY_US),
            Self::Month => midnight_us(date().with_day(1)),
            Self::Year => midnight_us(date().with_ordinal(1)),
        }
    }
}

/// The rows that share each key.
pub(crate) struct Groups {
    /// Ascending. Of groups in time, the start of each in microseconds from the Unix epoch.
    pub keys: Vec<i64>,
    positions: GroupPositions,
    /// The place among `positions` of each key's group.
    order: Vec<usize>,
}

impl Groups {
    pub(crate) fn by_key(keys: Vec<i64>) -> Result<Self> {
        let frame = DataFrame::new_infer_height(vec![key_column(keys)])?;
        let grouped = frame.group_by_stable([KEY])?;
        let found = integers(grouped.keys()[0].i64()?);
        let mut order: Vec<usize> = (0..found.len()).collect();
        order.sort_unstable_by_key(|&group| found[group]);
        Ok(Self {
            keys: order.iter().map(|&group| found[group]).collect(),
            positions: grouped.into_groups(),
            order,
        })
    }

    pub(crate) fn in_time(time_us: &[i64], every: Every) -> Result<Self> {
        Self::by_key(time_us.iter().map(|&us| every.start_us(us)).collect())
    }

    /// The rows of each group, ascending.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Vec<usize>> {
        self.each().map(Iterator::collect)
    }

    pub(crate) fn sizes(&self) -> impl Iterator<Item = usize> {
        self.each().map(Iterator::count)
    }

    /// The mean of each group's values that are present; NaN if none is.
    pub(crate) fn means(&self, values: &[f64]) -> Vec<f64> {
        self.each()
            .map(|rows| {
                let present = rows.map(|row| values[row]).filter(|x| !x.is_nan());
                let (sum, count) = present.fold((0.0, 0.0), |(sum, n), x| (sum + x, n + 1.0));
                sum / count
            })
            .collect()
    }

    fn each(&self) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        self.order.iter().map(|&group| {
            // polars lists a group's rows, or gives their range if the keys were in order.
            let (listed, range) = match &*self.positions {
                GroupsType::Idx(groups) => (&groups.all()[group][..], 0..0),
                GroupsType::Slice { groups, .. } => {
                    let [first, count] = groups[group];
                    (&[][..], first..first + count)
                }
            };
            listed.iter().copied().chain(range).map(|row| row as usize)
        })
    }
}

/// The rows of the left and of the right that have equal keys, in the order of the left.
pub(crate) fn join(left: &[i64], right: &[i64]) -> Result<(Vec<usize>, Vec<usize>)> {
    let numbered = |keys: &[i64], name: &str| {
        DataFrame::new_infer_height(vec![key_column(keys.to_vec())])?
            .with_row_index(name.into(), None)
    };
    let both = numbered(left, "left")?
        .inner_join(&numbered(right, "right")?, [KEY], [KEY])?
        .sort(["left", "right"], SortMultipleOptions::default())?;
    let rows = |name: &str| -> Result<Vec<usize>> {
        let rows = both.column(name)?.idx()?.into_no_null_iter();
        Ok(rows.map(|row| row as usize).collect())
    };
    Ok((rows("left")?, rows("right")?))
}

fn key_column(keys: Vec<i64>) -> Column {
    let is_ascending = keys.is_sorted();
    let mut keys = Int64Chunked::from_vec(KEY.into(), keys);
    // Keys that are known to be in order need no hash table.
    if is_ascending {
        keys.set_sorted_flag(IsSorted::Ascending);
    }
    keys.into_column()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_come_in_the_order_of_their_keys() {
        let groups = Groups::by_key(vec![7, -1, 7, 3]).unwrap();
        assert_eq!(groups.keys, [-1, 3, 7]);
        assert!(groups.rows().eq([vec![1], vec![3], vec![0, 2]]));
        assert_eq!(groups.means(&[1.0, 2.0, f64::NAN, 4.0]), [2.0, 4.0, 1.0]);
        assert!(Groups::by_key(Vec::new()).unwrap().keys.is_empty());
    }

    #[test]
    fn months_and_years_follow_the_calendar() {
        // By hand: day -1 is 31 December 1969, and day 31 is 1 February 1970.
        let time_us = [-1, 0, 30, 31].map(|day| day * DAY_US + HOUR_US);
        let starts = |every| Groups::in_time(&time_us, every).unwrap().keys;
        assert_eq!(starts(Every::Month), [-31 * DAY_US, 0, 31 * DAY_US]);
        assert_eq!(starts(Every::Year), [-365 * DAY_US, 0]);
    }

    #[test]
    fn a_join_keeps_the_order_of_the_left() {
        let found = join(&[5, 2, 9, 2], &[2, 4, 5]).unwrap();
        assert_eq!(found, (vec![0, 1, 3], vec![2, 0, 0]));
        assert_eq!(join(&[], &[1]).unwrap(), (vec![], vec![]));
    }
}
