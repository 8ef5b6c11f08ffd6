//! Reads each file of a zip archive as if it had been listed by itself.

use super::{Log, Source, all_errors, table};
use crate::error::{Error, ErrorKind, Result};
use crate::text::time::DateOrder;
use crate::text::{Archive, quoted, quoted_list};

struct Members<'a> {
    source: Source<'a>,
    archive: Archive,
    names: Vec<String>,
    /// The order of day and month that each member proves, if any.
    date_orders: Vec<DateOrder>,
    /// The members that are no logs, and why not.
    strangers: Vec<(usize, Error)>,
    empty: Vec<usize>,
}

pub(super) fn read(source: &Source, archive: Archive, log: &mut Log) -> Result<()> {
    let mut members = Members {
        source: *source,
        names: archive.names(),
        archive,
        date_orders: Vec::new(),
        strangers: Vec::new(),
        empty: Vec::new(),
    };
    log.account.absent_headers = source
        .instrument
        .choices
        .headers()
        .map(String::from)
        .collect();
    let (mut errors, mut unread) = (Vec::new(), Vec::new());
    for place in 0..members.names.len() {
        let rows = log.rows();
        match members.read(place, log) {
            Ok(()) => {}
            Err(_) if log.rows() == rows => unread.push(place),
            Err(error) => errors.push(error),
        }
    }
    // A member whose dates read both ways may be settled by those after it.
    let orders = &members.date_orders;
    let agreed = orders
        .first()
        .copied()
        .filter(|first| orders.iter().all(|order| order == first));
    members.source.date_order = agreed.or(source.date_order);
    log.account.needs_date_order = false;
    errors.extend(
        unread
            .into_iter()
            .filter_map(|place| members.read(place, log).err()),
    );
    log.account.proven_date_order = agreed;
    if let Some(error) = all_errors(errors) {
        return Err(error);
    }
    members.report(log)
}

impl Members<'_> {
    fn read(&mut self, place: usize, log: &mut Log) -> Result<()> {
        let name = &self.names[place];
        let in_member = |error: Error| in_member(&error, name).in_file(self.source.path);
        let member = self.archive.unpack(place).map_err(in_member)?;
        let source = Source {
            path: &member.path,
            ..self.source
        };
        let (rows, rejected) = (log.rows(), log.account.rejected.len());
        // Only a member that has rows describes the archive, unless none has.
        if rows == 0 {
            log.account.columns.clear();
            log.account.warnings.clear();
        }
        let absent_before = log.account.absent_headers.clone();
        let (columns, warnings) = (log.account.columns.len(), log.account.warnings.len());
        let layout = log.account.layout.clone();
        log.account.proven_date_order = None;
        let outcome = log.under_member(name, |log| {
            source.read_file(log, true)?;
            match log.rows() == rows && log.account.rejected.len() > rejected + 1 {
                true => Err(Log::no_usable_row(log.account.rejected.get(rejected))),
                false => Ok(()),
            }
        });
        self.date_orders.extend(log.account.proven_date_order);
        let account = &mut log.account;
        for row in &mut account.rejected[rejected..] {
            row.reason = format!("in {}, {}", quoted(name), row.reason);
        }
        account
            .absent_headers
            .retain(|header| absent_before.contains(header));
        if log.rows() > rows {
            return outcome.map_err(in_member);
        }
        log.account.absent_headers = absent_before;
        if rows > 0 {
            log.account.columns.truncate(columns);
            log.account.warnings.truncate(warnings);
            log.account.layout = layout;
        }
        let Err(error) = outcome else {
            self.empty.push(place);
            return Ok(());
        };
        log.account.rejected.truncate(rejected);
        if log.account.needs_date_order || error.kind() == ErrorKind::Io || table::is_log(&source) {
            return Err(in_member(error));
        }
        self.strangers.push((place, in_member(error)));
        Ok(())
    }

    /// Says what was left out. If nothing was read, the first reason is the error.
    fn report(mut self, log: &mut Log) -> Result<()> {
        if log.rows() == 0 && !self.strangers.is_empty() {
            return Err(self.strangers.remove(0).1);
        }
        let count = self.names.len();
        log.account.layout = format!(
            "a zip archive of {count} files; the last is {}",
            log.account.layout
        );
        for (_, error) in &self.strangers {
            log.warn(format!(
                "a file in the archive is left out: {}",
                error.cause()
            ));
        }
        if !self.empty.is_empty() {
            let names = quoted_list(self.empty.iter().map(|&place| self.names[place].as_str()));
            log.warn(format!("these files in the archive hold no rows: {names}"));
        }
        Ok(())
    }
}

/// The error with the member's name in place of its temporary file's.
fn in_member(error: &Error, name: &str) -> Error {
    let line = error
        .line()
        .map_or(String::new(), |line| format!(", line {line}"));
    let cause = format!("{}{line}: {}", quoted(name), error.cause());
    let renamed = match error.kind() {
        ErrorKind::Io => return error.clone(),
        ErrorKind::Settings => Error::settings(cause),
        _ => Error::data(cause),
    };
    match error.help() {
        Some(help) => renamed.with_help(help),
        None => renamed,
    }
}
