//! Settles whether the day or the month comes first, from evidence and never by guessing.

use super::{Clock, Reopen, Sample};
use crate::error::{Error, Result};
use crate::ingest::logs::{Log, Source};
use crate::text::time::{self, DateOrder, Orders, StampFault};
use crate::text::{RowKind, quoted};

/// What a file's dates show.
struct Evidence {
    /// `None` until a date is seen whose order is in question.
    orders: Option<Orders>,
    /// The first date that reads in two ways: its line and its text.
    doubtful: Option<(u64, String)>,
}

impl Evidence {
    fn proven(&self) -> Option<DateOrder> {
        self.orders?.only()
    }

    fn weigh(&mut self, date: Option<&str>, line: u64, text: impl Fn() -> String) {
        let Some(date) = date.and_then(time::parse) else {
            return;
        };
        let Some(allowed) = date.orders() else { return };
        // A date that no remaining order fits is reported when its row is read.
        let narrowed = self.orders.unwrap_or(Orders::ANY).and(allowed);
        if narrowed.iter().next().is_some() {
            self.orders = Some(narrowed);
        }
        if self.doubtful.is_none() && date.stamp(None) == Err(StampFault::Ambiguous) {
            self.doubtful = Some((line, text()));
        }
    }
}

impl Clock {
    pub(super) fn settle_order(
        &mut self,
        source: &Source,
        sample: &Sample,
        reopen: Reopen,
        log: &mut Log,
    ) -> Result<()> {
        if self.pattern.is_some() || self.order.is_some() {
            return Ok(());
        }
        let mut evidence = Evidence {
            orders: None,
            doubtful: None,
        };
        for cells in sample {
            evidence.weigh(self.columns.spelled_date(cells).as_deref(), 0, String::new);
        }
        if evidence.orders.is_some() && evidence.proven().is_none() {
            evidence.doubtful = None;
            reopen()?.visit_rows(|row| {
                if row.kind == RowKind::Cells && self.fits(row.cells) {
                    let date = self.columns.spelled_date(row.cells);
                    evidence.weigh(date.as_deref(), row.line, || self.columns.text(row.cells));
                }
                Ok(evidence.proven().is_none())
            })?;
        }
        log.account.proven_date_order = evidence.proven().or(log.account.proven_date_order);
        let is_allowed = |order: &DateOrder| {
            evidence
                .orders
                .is_some_and(|orders| orders.iter().any(|other| other == *order))
        };
        self.order = evidence.proven().or(log
            .account
            .proven_date_order
            .or(source.date_order)
            .filter(is_allowed));
        match evidence.doubtful.filter(|_| self.order.is_none()) {
            Some((line, text)) => {
                log.account.needs_date_order = !log.has_written();
                Err(unsettled(StampFault::Ambiguous, &text, &self.in_campaign).at_line(line))
            }
            None => Ok(()),
        }
    }
}

/// The order that a header such as "Date (dd/mm/yyyy)" gives.
pub(super) fn in_header(header: &str) -> Option<DateOrder> {
    let header = header.to_lowercase();
    DateOrder::of_pattern(header.find("dd")?, header.find("mm")?, header.find("yy")?)
}

/// The error for a date whose order only the user can give.
pub(super) fn unsettled(fault: StampFault, text: &str, in_campaign: &str) -> Error {
    let date = time::parse(text).unwrap_or_default();
    let day = |order| {
        let time = chrono::DateTime::from_timestamp_micros(date.stamp(Some(order)).ok()?.clock_us)?;
        Some(time.date_naive().format("%-d %B %Y").to_string())
    };
    let orders: Vec<DateOrder> = date.orders().unwrap_or(Orders::ANY).iter().collect();
    let cause = match fault {
        StampFault::Ambiguous => format!(
            "can be {}",
            orders
                .iter()
                .filter_map(|&order| day(order))
                .collect::<Vec<_>>()
                .join(" or ")
        ),
        other => other.to_string(),
    };
    let patterns: Vec<String> = orders
        .iter()
        .map(|&order| format!("\"{}\" ({})", pattern_like(text, order), order.name()))
        .collect();
    Error::data(format!("{} {cause}", quoted(text))).with_help(format!(
        "set time_format = {} {in_campaign}",
        patterns.join(" or ")
    ))
}

/// The strftime pattern of a stamp whose date is three numbers in the given order.
fn pattern_like(text: &str, order: DateOrder) -> String {
    let date = text
        .split([' ', 'T'])
        .find(|part| !part.contains(':'))
        .unwrap_or(text);
    let mark = date
        .chars()
        .find(|letter| "/.-".contains(*letter))
        .unwrap_or('/');
    let year = if date.split(mark).any(|part| part.len() == 4) {
        "%Y"
    } else {
        "%y"
    };
    let fields = match order {
        DateOrder::DayMonthYear => ["%d", "%m", year],
        DateOrder::MonthDayYear => ["%m", "%d", year],
        DateOrder::YearMonthDay => [year, "%m", "%d"],
    };
    let seconds = if text.matches(':').count() > 1 {
        ":%S"
    } else {
        ""
    };
    let clock = if text.ends_with(['M', 'm']) {
        format!("%I:%M{seconds} %p")
    } else {
        format!("%H:%M{seconds}")
    };
    format!("{} {clock}", fields.join(&mark.to_string()))
}
