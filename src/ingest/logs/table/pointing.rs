//! Lends the table reader to a format that has columns of its own.

use super::plan::Plan;
use super::{PLAIN, plausible};
use crate::error::Result;
use crate::ingest::logs::stream::{Fault, RowReader};
use crate::ingest::logs::{ColumnUse, Log, Record, Source};
use crate::text::time::Local;
use crate::text::{Row, RowKind, Table};

/// Reads the time, the pointing and any other known column of a row.
pub(crate) struct Pointing<'a>(Plan<'a>);

impl<'a> Pointing<'a> {
    /// Opens the source's table. The caller reads the columns called `own_names`.
    pub(crate) fn open(
        source: &'a Source<'a>,
        own_names: &[&str],
        log: &mut Log,
    ) -> Result<(Table, Self)> {
        let instrument = source.instrument;
        let own = |header: &str| {
            own_names
                .iter()
                .find(|name| name.eq_ignore_ascii_case(header))
        };
        let score = |names: &[String]| {
            instrument.choices.score(names, &[])
                + names.iter().filter(|name| own(name).is_some()).count()
        };
        let open = || Table::open_sheets(source.path, &instrument.sheets, &score);
        let table = open()?;
        log.account.layout = table.describe();
        log.account.absent_headers = instrument.choices.headers().map(String::from).collect();
        let dialect = super::Dialect {
            needs_measurement: false,
            ..PLAIN
        };
        let pointing = Self(Plan::new(
            source,
            dialect,
            table.layout.clone(),
            &table.first,
            &open,
            log,
        )?);
        for ColumnUse {
            header,
            name,
            remark,
            ..
        } in &mut log.account.columns
        {
            if let Some(own) = own(header) {
                (*name, *remark) = (Some((*own).into()), String::new());
            }
        }
        if instrument.check_units {
            let read = |row: &Row| {
                let mut record = Record::default();
                pointing.read(row, &mut record).is_ok().then_some(record)
            };
            let sample: Vec<Record> = table.survey(read).into_iter().flatten().collect();
            plausible::check(&pointing.0.measured, &sample, source, log)?;
        }
        Ok((table, pointing))
    }

    /// Fills in `record` from a row that is not a comment. Such a row has a cell for every name.
    pub(crate) fn read(&self, row: &Row, record: &mut Record) -> Result<(), Fault> {
        if row.kind == RowKind::Cut {
            return Err(Fault::cut_short());
        }
        let Local::Once(time_us) = self.0.read(row, record)? else {
            return Err(Fault::Reject(
                "this local time is skipped or repeated by daylight saving".into(),
            ));
        };
        (record.time_us, record.line) = (time_us, row.line);
        Ok(())
    }
}
