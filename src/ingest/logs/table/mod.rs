//! Any table with a header.

mod derived;
mod measured;
mod plan;
mod plausible;
mod pointing;
mod suggest;

pub(super) use self::measured::is_sentinel;
use self::plan::Plan;
pub(crate) use self::pointing::Pointing;
use super::record::Record;
use super::stream::{RowReader, Stream};
use super::{Log, Reader, Source};
use crate::campaign::columns::Preferred;
use crate::error::{Error, Result, nearest};
use crate::text::{Block, Layout, RowKind, Table, quoted, quoted_list};

pub(super) const FORMAT: Reader = Reader {
    read: |source, log| read_dialect(source, PLAIN, log),
    recognises: |_| true,
    wavelength_nm: None,
    reference: None,
    zone: None,
    is_raw: false,
};

/// What a format adds to the plain table.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub(super) preferred: Preferred,
    pub(super) warning_in: fn(comment: &str) -> Option<String>,
    /// A table must have a column of turbulence or weather, unless its reader has columns of its own.
    pub(super) needs_measurement: bool,
}

pub(super) const PLAIN: Dialect = Dialect {
    preferred: &[],
    warning_in: |_| None,
    needs_measurement: true,
};

pub(super) fn read_dialect(source: &Source, dialect: Dialect, log: &mut Log) -> Result<()> {
    let instrument = source.instrument;
    let score = |names: &[String]| instrument.choices.score(names, dialect.preferred);
    let open = || Table::open_sheets(source.path, &instrument.sheets, &score);
    let table = open()?;
    log.account.layout = table.describe();
    log.account.absent_headers = instrument.choices.headers().map(String::from).collect();
    let mut next_layout = Some(table.layout.clone());
    let mut stream = Stream::new(table);
    let mut is_first = true;
    while let Some(layout) = next_layout {
        let at_header = |error: Error| error.at_line(layout.header.line);
        let plan = Plan::new(source, dialect, layout.clone(), stream.block(), &open, log)
            .map_err(at_header)?;
        if std::mem::take(&mut is_first) {
            reject_rows_above(&layout, stream.block(), &plan, log);
        }
        next_layout = stream.read(&layout, &plan, log)?;
        let sample = stream.take_sample();
        if instrument.check_units {
            plausible::check(&plan.measured, &sample, source, log)?;
        }
    }
    stream.finish(log)
}

/// Rows above the first header may have had other columns, so they are neither used nor lost.
fn reject_rows_above(layout: &Layout, block: &Block, plan: &Plan, log: &mut Log) {
    let mut rows = layout.rows(block, block.start);
    while let Some(row) = rows.next().filter(|row| row.line < layout.header.line) {
        if row.kind == RowKind::Cells && plan.read(&row, &mut Record::default()).is_ok() {
            log.reject(row.line, &row.text(), "the row lies above the header");
        }
    }
}

/// The error for a header in `[instrument.columns]` that is not among those `found`.
pub(super) fn absent_header<'a>(
    header: &str,
    found: impl Iterator<Item = &'a str> + Clone,
) -> Error {
    let guess = nearest(header, found.clone())
        .map(quoted)
        .unwrap_or_default();
    Error::settings(format!(
        "[instrument.columns] names the column {}, which is not there",
        quoted(header)
    ))
    .with_help(format!(
        "did you mean {guess}? The columns are {}",
        quoted_list(found)
    ))
}
