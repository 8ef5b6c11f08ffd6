//! Unused columns that hold a time of their own, against which the time that is read is checked.

use super::Clock;
use super::columns::{Day, DayCount, TimeColumns, TimeOfDay};
use super::find::Search;
use super::shape::{Candidate, Shape};
use crate::campaign::columns::key;
use crate::error::{Error, Result};
use crate::ingest::logs::Log;
use crate::ingest::logs::stream::Doubt;
use crate::numeric::quantile::lower_median;
use crate::numeric::time::{DAY_US, HOUR_US, MINUTE_US};
use crate::text::time::{self, Local, Orders, Zone};
use crate::text::{Cell, quoted};

/// Two stamps of one measurement, such as a camera's and its computer's, differ by less.
const SLACK_US: i64 = 2 * MINUTE_US;
/// The start and the end of a measurement, or a whole hour and its minutes, differ by less.
const WIDE_SLACK_US: i64 = HOUR_US;
const WIDEST_ZONE_US: i64 = 15 * HOUR_US;

/// A row with the time that is read from it.
pub(super) struct Timed<'a> {
    pub cells: &'a [Cell<'a>],
    pub clock_us: i64,
    pub utc_us: i64,
}

impl<'a> Timed<'a> {
    pub(super) fn new(clock: &Clock, cells: &'a [Cell<'a>], utc_us: i64) -> Option<Self> {
        Some(Self {
            cells,
            clock_us: clock.stamp(cells).ok()?.clock_us,
            utc_us,
        })
    }
}

pub(super) struct Witness {
    columns: TimeColumns,
    /// Its own headers, and those of the time that is read, as a message shows them.
    headers: String,
    read_headers: String,
    header_zone: Option<Zone>,
    /// Under the same header as the time that is read, nothing says that it is in another zone.
    is_namesake: bool,
    /// A date may name the night, and be in another zone.
    is_date: bool,
    slack_us: i64,
    /// Its median lead in the first rows.
    usual_lead_us: i64,
    /// A campaign that names the time has already said which to believe.
    is_overruled: bool,
}

/// Stops or warns if a witness disagrees on a third of the first rows, and gives those that agree.
pub(super) fn examine(
    clock: &Clock,
    search: &Search,
    rows: &[Timed],
    log: &mut Log,
) -> Result<Vec<Witness>> {
    let used = clock.indices();
    let is_unused = |columns: &TimeColumns| {
        !columns.indices().iter().any(|index| used.contains(index))
            || is_rounded_day(&clock.columns, columns)
    };
    let mut agreeing = Vec::new();
    for columns in candidates(search).into_iter().filter(is_unused) {
        let Some(witness) = Witness::new(columns, clock, search, rows) else {
            continue;
        };
        let judged = rows.iter().filter(|row| witness.lead(row).is_some());
        let wrong: Vec<&Timed> = rows.iter().filter(|row| witness.disagrees(row)).collect();
        match wrong.first().filter(|_| 3 * wrong.len() >= judged.count()) {
            None => agreeing.push(witness),
            Some(row) if witness.is_overruled => log.warn(format!(
                "{}; list that in ignore_columns if it is wrong",
                witness.cause(row)
            )),
            Some(row) => return Err(witness.error(row, &clock.in_campaign)),
        }
    }
    Ok(agreeing)
}

impl Clock {
    /// What an unused column has against the time of a later row.
    #[inline]
    pub(in crate::ingest::logs) fn doubt(&self, cells: &[Cell], utc_us: i64) -> Option<Doubt> {
        self.witnesses.first()?;
        let row = Timed::new(self, cells, utc_us)?;
        let mut against = self.witnesses.iter().filter(|one| one.disagrees(&row));
        let first = against.clone().next()?;
        // A clock of no known zone may keep sidereal or solar time, which drifts.
        let is_certain = |one: &&Witness| {
            let has_zone = one.lead(&row).is_some_and(|(_, has_zone)| has_zone);
            !one.is_overruled && (has_zone || !one.is_clock())
        };
        Some(match against.find(is_certain) {
            Some(witness) => Doubt::Stop(witness.error(&row, &self.in_campaign)),
            None => Doubt::Warn(format!(
                "the time is read from {}, and after the first rows {} no longer keeps step with it; \
                 list that in ignore_columns if it is wrong",
                first.read_headers, first.headers
            )),
        })
    }
}

impl Witness {
    /// `None` if the first rows show no time in these columns.
    fn new(columns: TimeColumns, clock: &Clock, search: &Search, rows: &[Timed]) -> Option<Self> {
        let keys = |columns: &TimeColumns| -> Vec<String> {
            let indices = columns.indices().into_iter();
            indices
                .map(|index| key(&search.layout.names[index]))
                .collect()
        };
        let (own_keys, read_keys) = (keys(&columns), keys(&clock.columns));
        let marks_an_end = (own_keys.iter().chain(&read_keys)).any(|header| {
            ["start", "end", "mid"]
                .iter()
                .any(|word| header.contains(word))
        });
        let resolution_us = |columns: &TimeColumns| -> i64 {
            search
                .columns_of(columns)
                .map(Candidate::resolution_us)
                .sum()
        };
        let read_resolution_us = match clock.columns {
            TimeColumns::Number(..) => resolution_us(&clock.columns),
            _ => 0,
        };
        let is_chosen = (search.columns_of(&clock.columns)).any(|column| column.is_chosen);
        let header_zone = search.columns_of(&columns).find_map(|column| column.zone);
        let mut witness = Self {
            headers: search.quoted_headers(&columns.indices()),
            read_headers: search.quoted_headers(&clock.indices()),
            header_zone,
            is_namesake: own_keys == read_keys,
            is_date: matches!(columns, TimeColumns::Pieces(_, TimeOfDay::InDay))
                || resolution_us(&columns) >= DAY_US,
            slack_us: resolution_us(&columns)
                + read_resolution_us
                + if marks_an_end {
                    WIDE_SLACK_US
                } else {
                    SLACK_US
                },
            usual_lead_us: 0,
            is_overruled: is_chosen && !is_rounded_day(&clock.columns, &columns),
            columns,
        };
        let judged = |row: &Timed| Some((witness.lead(row)?.0, witness.columns.text(row.cells)));
        let (leads_us, texts): (Vec<i64>, Vec<String>) = rows.iter().filter_map(judged).unzip();
        // A clock that never moves is a duration, such as an exposure.
        if witness.is_clock() && texts.iter().all(|text| *text == texts[0]) {
            return None;
        }
        witness.usual_lead_us = lower_median(leads_us.iter().map(|&us| us as f64))? as i64;
        Some(witness)
    }

    fn is_clock(&self) -> bool {
        matches!(self.columns, TimeColumns::Pieces(Day::Absent, _))
    }

    /// How far it is ahead of the time that is read, and whether its zone is known.
    fn lead(&self, row: &Timed) -> Option<(i64, bool)> {
        if !self.columns.fits(row.cells) {
            return None;
        }
        let day_us = match self.is_clock() {
            true => row.utc_us - row.utc_us.rem_euclid(DAY_US),
            false => 0,
        };
        let readings = (Orders::ANY.iter())
            .filter_map(|order| self.columns.stamp(row.cells, None, Some(order)).ok());
        let leads = readings.map(|stamp| {
            let zone = stamp.offset_s.map(Zone::Fixed).or(self.header_zone);
            match zone.map(|zone| zone.to_utc(stamp.clock_us + day_us)) {
                Some(Local::Once(utc_us)) => (utc_us - row.utc_us, true),
                _ if self.is_namesake => (stamp.clock_us - row.clock_us, true),
                _ => (stamp.clock_us + day_us - row.utc_us, false),
            }
        });
        leads.min_by_key(|(lead_us, _)| lead_us.abs())
    }

    fn disagrees(&self, row: &Timed) -> bool {
        let Some((lead_us, has_zone)) = self.lead(row) else {
            return false;
        };
        let size = |difference_us: i64| match self.is_clock() {
            true => ((difference_us + DAY_US / 2).rem_euclid(DAY_US) - DAY_US / 2).abs(),
            false => difference_us.abs(),
        };
        if self.is_date {
            return size(lead_us) > 2 * DAY_US;
        }
        if has_zone {
            return size(lead_us) > self.slack_us;
        }
        // In an unknown zone it must keep step, but for daylight saving.
        let drift_us = size(lead_us - self.usual_lead_us);
        drift_us.min((drift_us - HOUR_US).abs()) > self.slack_us || size(lead_us) > WIDEST_ZONE_US
    }

    fn cause(&self, row: &Timed) -> String {
        format!(
            "the time is read from {} as {}, which disagrees with {} in {}",
            self.read_headers,
            time::iso(row.utc_us),
            quoted(&self.columns.text(row.cells)),
            self.headers
        )
    }

    fn error(&self, row: &Timed, in_campaign: &str) -> Error {
        Error::data(self.cause(row)).with_help(format!(
            "check timezone, or name the right column in [instrument.columns], or list the wrong one in ignore_columns, {in_campaign}"
        ))
    }
}

/// A rounded count of days gives only the day, so its fraction is still a witness.
fn is_rounded_day(columns: &TimeColumns, witness: &TimeColumns) -> bool {
    matches!((columns, witness), (TimeColumns::Pieces(Day::Number { index, count: DayCount::Rounded, .. }, _), TimeColumns::Number(other, _)) if index == other)
}

/// Every stamp, date and clock that the named columns hold.
fn candidates(search: &Search) -> Vec<TimeColumns> {
    let whole = search.whole().filter_map(|column| match column.shape {
        Shape::Stamp { .. } => Some(TimeColumns::Stamp(column.index)),
        Shape::Number(scale) => Some(TimeColumns::Number(column.index, scale)),
        Shape::Date => Some(TimeColumns::Pieces(
            Day::Spelled(column.index),
            TimeOfDay::InDay,
        )),
        Shape::TimeOfDay | Shape::Other => None,
    });
    // Alone, "HR" may be a star's number.
    let in_parts = search
        .clock_in_parts()
        .filter(|clock| clock.indices().len() > 1);
    let clocks = search
        .named
        .iter()
        .filter_map(|column| search.clock_in(column))
        .chain(in_parts);
    whole
        .chain(
            search
                .day_in_parts()
                .map(|day| TimeColumns::Pieces(day, TimeOfDay::InDay)),
        )
        .chain(clocks.map(|clock| TimeColumns::Pieces(Day::Absent, clock)))
        .collect()
}
