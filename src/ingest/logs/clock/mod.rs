//! Reads the time of a row, from whichever columns hold it.

mod columns;
mod order;
mod parts;

use self::columns::{TimeColumns, find};
pub(super) use self::parts::from_parts;
use self::parts::{after_midnight, time_of_day};
use super::stream::Fault;
use super::{Log, Source};
use crate::campaign::columns::Assignment;
use crate::error::{Error, Result};
use crate::text::time::{
    self, DateOrder, Local, Pattern, Spelled, Stamp, StampFault, TimeFormat, Zone,
};
use crate::text::{Block, Cell, Layout, RowKind, Table, quoted};

const ROWS_SAMPLED: usize = 16;

/// The first rows under a header, by which columns are judged.
pub(super) type Sample<'a> = [Vec<Cell<'a>>];

/// Opens the same table again, to look through all its dates.
pub(super) type Reopen<'a> = &'a dyn Fn() -> Result<Table>;

pub(super) fn sample<'a>(block: &'a Block, layout: &Layout) -> Vec<Vec<Cell<'a>>> {
    let mut rows = layout.rows(block, layout.body);
    let mut sample = Vec::new();
    while sample.len() < ROWS_SAMPLED
        && let Some(row) = rows.next()
    {
        if row.kind == RowKind::Cells && row.cells.iter().any(|cell| cell.starts_with_digit()) {
            sample.push(row.cells.to_vec());
        }
    }
    sample
}

pub(super) struct Clock {
    columns: TimeColumns,
    pattern: Option<Pattern>,
    order: Option<DateOrder>,
    zone: Option<Zone>,
    /// The first stamps give their offset, so one that does not is damaged.
    has_offsets: bool,
    in_campaign: String,
}

impl Clock {
    /// The clock of a table with a header, with the instrument's zone, format and chosen columns.
    pub(super) fn under_header(
        source: &Source,
        layout: &Layout,
        assignment: &Assignment,
        sample: &Sample,
        reopen: Reopen,
        log: &mut Log,
    ) -> Result<Self> {
        let format = time_format(source)?;
        let columns = find(
            layout,
            assignment,
            sample,
            format.as_ref(),
            &source.in_campaign(),
        )?;
        let headers = || {
            columns
                .indices()
                .into_iter()
                .map(|index| columns::full_header(layout, index))
        };
        columns::refuse_separate_meridiem(layout, sample)?;
        // "Date (UTC)" does not speak for a "Local time" beside it.
        let zones = headers().rev().map(|header| {
            (
                Zone::in_header(&header),
                header.to_lowercase().contains("local"),
            )
        });
        let header_zone = zones
            .take_while(|(zone, is_local)| zone.is_some() || !is_local)
            .find_map(|(zone, _)| zone);
        let header_order = headers().find_map(|header| order::in_header(&header));
        let mut clock = Self::new(source, columns, format, sample)?;
        if let (Some(stated), Some(chosen), Some(_)) =
            (header_zone, clock.zone, &source.instrument.timezone)
            && stated != chosen
        {
            log.warn(format!(
                "the header says that times are in {stated}, so timezone = \"{chosen}\" is not used"
            ));
        }
        clock.zone = header_zone.or(clock.zone);
        log.account.needs_zone |= header_zone.is_none() && !clock.has_offsets;
        clock.order = header_order;
        clock.settle_order(source, sample, reopen, log)?;
        Ok(clock)
    }

    /// The clock of a table without a header, whose stamps come first.
    pub(super) fn in_first_column(
        source: &Source,
        table: &Table,
        reopen: Reopen,
        log: &mut Log,
    ) -> Result<Self> {
        let (sample, format) = (sample(&table.first, &table.layout), time_format(source)?);
        let columns = match format {
            Some(TimeFormat::Numeric(scale)) => TimeColumns::Number(0, scale),
            _ => TimeColumns::Stamp(0),
        };
        let mut clock = Self::new(source, columns, format, &sample)?;
        clock.settle_order(source, &sample, reopen, log)?;
        Ok(clock)
    }

    pub(super) fn utc_in_first_column() -> Self {
        let (columns, zone) = (TimeColumns::Stamp(0), Some(Zone::UTC));
        Self {
            columns,
            pattern: None,
            order: None,
            zone,
            has_offsets: false,
            in_campaign: String::new(),
        }
    }

    fn new(
        source: &Source,
        columns: TimeColumns,
        format: Option<TimeFormat>,
        sample: &Sample,
    ) -> Result<Self> {
        let pattern = if let Some(TimeFormat::Pattern(pattern)) = format {
            Some(pattern)
        } else {
            None
        };
        let (zone, in_campaign) = (source.zone()?, source.in_campaign());
        let mut clock = Self {
            columns,
            pattern,
            order: None,
            zone,
            has_offsets: false,
            in_campaign,
        };
        clock.has_offsets =
            sample
                .iter()
                .filter(|cells| clock.fits(cells))
                .any(|cells| match clock.stamp(cells) {
                    Ok(stamp) => stamp.offset_s.is_some(),
                    Err(_) => time::parse(&clock.text(cells))
                        .is_some_and(|spelled| spelled.offset_s.is_some()),
                });
        Ok(clock)
    }

    fn fits(&self, cells: &[Cell]) -> bool {
        self.columns
            .indices()
            .iter()
            .all(|&index| index < cells.len())
    }

    pub(super) fn indices(&self) -> Vec<usize> {
        self.columns.indices()
    }

    pub(super) fn has_separate_date(&self) -> bool {
        matches!(
            self.columns,
            TimeColumns::DateAndTime(..) | TimeColumns::DateAndParts(..)
        )
    }

    /// How times are understood, in words.
    pub(super) fn describe(&self) -> String {
        let zone = match self.zone.filter(|_| !self.has_offsets) {
            Some(zone) => format!("in {zone}"),
            None => "with the zone in each stamp".into(),
        };
        match (&self.columns, self.order) {
            (TimeColumns::Number(_, scale), _) if self.has_offsets => scale.name().into(),
            (TimeColumns::Number(_, scale), _) => format!("{}, {zone}", scale.name()),
            _ if self.pattern.is_some() => format!("by time_format, {zone}"),
            (_, Some(order)) => format!("{}, {zone}", order.name()),
            (_, None) => zone,
        }
    }

    /// The UTC time of a row that has a cell for every column.
    #[inline]
    pub(super) fn read(&self, cells: &[Cell]) -> Result<Local, Fault> {
        match (self.stamp(cells), self.zone) {
            (
                Ok(Stamp {
                    clock_us,
                    offset_s: Some(offset_s),
                }),
                _,
            ) => Ok(Zone::Fixed(offset_s).to_utc(clock_us)),
            (Ok(stamp), Some(zone)) => Ok(zone.to_utc(stamp.clock_us)),
            (outcome, _) => Err(self.fault(outcome.err(), &self.text(cells))),
        }
    }

    #[inline]
    fn stamp(&self, cells: &[Cell]) -> Result<Stamp, StampFault> {
        match (&self.columns, &self.pattern) {
            (&TimeColumns::Stamp(index), None) => match cells[index] {
                Cell::Text(text) if let Some(stamp) = time::parse_iso(text.as_bytes()) => Ok(stamp),
                // Spreadsheets write midnight as the date alone, but never among stamps with a zone.
                cell => spelled(cell)
                    .filter(|spelled| spelled.time_of_day_us.is_some() || !self.has_offsets)
                    .ok_or(StampFault::Unreadable)?
                    .stamp(self.order),
            },
            (&TimeColumns::Stamp(index), Some(pattern)) => pattern.stamp(&cells[index].text()),
            (&TimeColumns::Number(index, scale), _) => {
                scale.stamp(cells[index]).ok_or(StampFault::Unreadable)
            }
            (
                &(TimeColumns::DateAndTime(date, _) | TimeColumns::DateAndParts(date, _)),
                pattern,
            ) => {
                if let Some(stamp) = pattern
                    .as_ref()
                    .and_then(|pattern| pattern.exactly(&self.text(cells)))
                {
                    return Ok(stamp);
                }
                let midnight = match pattern
                    .as_ref()
                    .and_then(|pattern| pattern.exactly(&cells[date].text()))
                {
                    Some(midnight) => midnight,
                    None => {
                        let order = pattern.as_ref().map_or(self.order, Pattern::order);
                        spelled(cells[date])
                            .filter(Spelled::is_date_alone)
                            .ok_or(StampFault::Unreadable)?
                            .stamp(order)?
                    }
                };
                let stamp = match &self.columns {
                    TimeColumns::DateAndTime(_, time) => time_of_day(cells[*time])
                        .and_then(|_| after_midnight(midnight, &[cells[*time]])),
                    columns => after_midnight(midnight, &pick(cells, &columns.indices()[1..])),
                };
                stamp.ok_or(StampFault::Unreadable)
            }
            (TimeColumns::Parts(indices), _) => {
                from_parts(&pick(cells, indices)).map_err(|_| StampFault::Unreadable)
            }
        }
    }

    /// The cells of the time, as a message shows them.
    fn text(&self, cells: &[Cell]) -> String {
        self.columns
            .indices()
            .iter()
            .map(|&index| cells[index].text())
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[cold]
    fn fault(&self, fault: Option<StampFault>, text: &str) -> Fault {
        let shown = quoted(text);
        match fault {
            None if self.has_offsets => Fault::Reject(format!(
                "the time {shown} lacks the zone that the others have"
            )),
            None => Fault::Stop(
                Error::data(format!("the time {shown} does not say which zone it is in"))
                    .with_help(format!(
                        "set timezone = \"UTC\", or the local zone such as \"Europe/Madrid\", {}",
                        self.in_campaign
                    )),
            ),
            Some(_) if text.trim().is_empty() => Fault::Reject("the time is missing".into()),
            Some(_) if self.pattern.is_some() => {
                Fault::Reject(format!("the time {shown} does not match time_format"))
            }
            Some(fault @ StampFault::Unreadable) => Fault::Reject(format!("{shown} {fault}")),
            Some(fault) => Fault::Stop(order::unsettled(fault, text, &self.in_campaign)),
        }
    }
}

fn time_format(source: &Source) -> Result<Option<TimeFormat>> {
    source
        .instrument
        .time_format
        .as_deref()
        .map(TimeFormat::parse)
        .transpose()
}

fn spelled(cell: Cell) -> Option<Spelled> {
    time::parse(&cell.text())
}

fn pick<'a>(cells: &[Cell<'a>], indices: &[usize]) -> Vec<Cell<'a>> {
    indices.iter().map(|&index| cells[index]).collect()
}
