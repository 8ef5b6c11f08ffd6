//! How the rows under one header are read.

use super::measured::MeasuredColumn;
use super::{Dialect, absent_header};
use crate::campaign::Column;
use crate::campaign::columns::{Assignment, LayerPart, Meaning, Role, Variable, key};
use crate::error::{Error, Result};
use crate::ingest::logs::clock::{self, Clock, Reopen, Sample};
use crate::ingest::logs::stream::{Fault, RowReader};
use crate::ingest::logs::{ColumnUse, LayerRecord, Log, Record, Source, conditions};
use crate::text::time::Local;
use crate::text::{self, Block, Cell, Layout, Row, quoted, quoted_list, wrong_width};

const REMARKS: [&str; 6] = ["comment", "comments", "remark", "remarks", "note", "notes"];

pub(super) struct Plan<'a> {
    pub(super) measured: Vec<MeasuredColumn>,
    source: &'a Source<'a>,
    dialect: Dialect,
    layout: Layout,
    clock: Clock,
    target: Option<usize>,
    empty_layers: Vec<LayerRecord>,
    /// A last column of remarks may be absent from a row, or spill over its end.
    ends_in_remarks: bool,
    least_cells: usize,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        source: &'a Source<'a>,
        dialect: Dialect,
        header: Layout,
        block: &Block,
        reopen: Reopen,
        log: &mut Log,
    ) -> Result<Self> {
        let layout = &header;
        let mut assignment = source
            .instrument
            .choices
            .assign(layout, dialect.preferred)?;
        let sample = clock::sample(block, layout);
        settle_right_ascension(&mut assignment, layout, &sample)?;
        let (measured, empty_layers) = measured_columns(source, layout, &assignment);
        let names = || layout.names.iter().map(String::as_str);
        // A misspelt choice explains the other faults better than they do themselves.
        let explained = |error| match assignment.absent.first() {
            Some(header) => absent_header(header, names()),
            None => error,
        };
        let is_measurement = |column: &MeasuredColumn| {
            matches!(
                column.variable,
                Variable::Layer { .. } | Variable::Scalar(Column::Value(_) | Column::Weather(_))
            )
        };
        if dialect.needs_measurement && !measured.iter().any(is_measurement) {
            let example = quoted(names().next_back().unwrap_or_default());
            let cause = format!(
                "no column holds turbulence or weather under a known name and unit; the columns are {}",
                quoted_list(names())
            );
            let help = format!(
                "name them in [instrument.columns], as in r0_cm = {example}, {}",
                source.in_campaign()
            );
            return Err(explained(Error::data(cause).with_help(help)));
        }
        let clock = Clock::under_header(source, layout, &assignment, &sample, reopen, log)
            .map_err(|error| {
                if error.line().is_none() {
                    explained(error)
                } else {
                    error
                }
            })?;
        let target = assignment
            .roles
            .iter()
            .position(|role| *role == Role::Read(Meaning::Target));
        let last = layout.width().saturating_sub(1);
        let ends_in_remarks = matches!(assignment.roles[last], Role::Ignored(_))
            && !clock.indices().contains(&last)
            && REMARKS.contains(&key(&layout.names[last]).as_str());
        // A column without a name is read if it holds the time.
        let least_cells = clock
            .indices()
            .into_iter()
            .map(|index| index + 1)
            .fold(layout.width() - usize::from(ends_in_remarks), usize::max);
        let least_cells = measured
            .iter()
            .map(|column| column.index)
            .chain(target)
            .fold(least_cells, |least, index| least.max(index + 1));
        let plan = Self {
            measured,
            source,
            dialect,
            layout: header,
            clock,
            target,
            empty_layers,
            ends_in_remarks,
            least_cells,
        };
        plan.report(assignment, log);
        Ok(plan)
    }

    /// Records what became of each column, and warns of what was assumed.
    fn report(&self, assignment: Assignment, log: &mut Log) {
        log.account
            .absent_headers
            .retain(|header| assignment.absent.contains(header));
        for header in &assignment.absent {
            log.warn(format!(
                "there is no column {}, so the columns are read by their own names",
                quoted(header)
            ));
        }
        assignment
            .warnings
            .into_iter()
            .for_each(|warning| log.warn(warning));
        for column in self
            .measured
            .iter()
            .filter(|column| column.is_unit_assumed && column.term.units_overlap)
        {
            let (header, name) = (quoted(&column.header), column.name());
            log.warn(format!("column {header} gives no unit and is read as {name}; confirm or change that in [instrument.columns]: {name} = {header}"));
        }
        let time_indices = self.clock.indices();
        for (index, (header, role)) in self.layout.names.iter().zip(assignment.roles).enumerate() {
            let column = self.measured.iter().find(|column| column.index == index);
            let (name, remark) = match role {
                Role::Read(meaning) if time_indices.contains(&index) => {
                    (Some(meaning.name()), self.clock.describe())
                }
                Role::Ignored(_) if time_indices.contains(&index) => {
                    (Some("time".into()), self.clock.describe())
                }
                Role::Read(Meaning::Time(_)) => (None, "the time is read from elsewhere".into()),
                Role::Read(meaning) if column.is_some_and(|column| column.is_unit_assumed) => {
                    (Some(meaning.name()), "unit assumed".into())
                }
                Role::Read(meaning) => (Some(meaning.name()), String::new()),
                Role::Ignored(_) if header.is_empty() => continue,
                Role::Ignored(reason) => (None, reason),
            };
            let is_unit_assumed = column.is_some_and(|column| column.is_unit_assumed);
            let column = ColumnUse {
                header: header.clone(),
                name,
                remark,
                is_unit_assumed,
                likely_name: None,
            };
            if !log.account.columns.contains(&column) {
                log.account.columns.push(column);
            }
        }
    }
}

fn measured_columns(
    source: &Source,
    layout: &Layout,
    assignment: &Assignment,
) -> (Vec<MeasuredColumn>, Vec<LayerRecord>) {
    let meanings = assignment
        .roles
        .iter()
        .enumerate()
        .filter_map(|(index, role)| match *role {
            Role::Read(Meaning::Measured {
                variable,
                term,
                unit,
            }) => Some((index, (variable, term, unit))),
            _ => None,
        });
    let mut heights_mm: Vec<u32> = meanings
        .clone()
        .filter_map(|(_, (variable, ..))| match variable {
            Variable::Layer {
                height_mm,
                part: LayerPart::Cn2dh,
            } => Some(height_mm),
            _ => None,
        })
        .collect();
    heights_mm.sort_unstable();
    let wavelength = conditions(source.instrument).0;
    let measured = meanings.map(|(index, meaning)| {
        MeasuredColumn::new(
            (index, &layout.names[index]),
            meaning,
            &heights_mm,
            wavelength,
        )
    });
    (
        measured.collect(),
        heights_mm
            .iter()
            .map(|&height_mm| LayerRecord::new(f64::from(height_mm) / 1e3, f64::NAN))
            .collect(),
    )
}

/// A right ascension below 24 with no unit may be in hours or in degrees.
fn settle_right_ascension(
    assignment: &mut Assignment,
    layout: &Layout,
    sample: &Sample,
) -> Result<()> {
    let position = |column: Column, needs_no_unit: bool| {
        assignment.roles.iter().position(|role| {
            matches!(role, Role::Read(Meaning::Measured { variable, unit, .. })
                if *variable == Variable::Scalar(column) && (unit.is_none() || !needs_no_unit))
        })
    };
    let Some(index) = position(Column::RightAscension, true) else {
        return Ok(());
    };
    let decimals: Vec<f64> = sample
        .iter()
        .filter_map(|cells| cells.get(index)?.scaled(0)?)
        .collect();
    if decimals.is_empty() || decimals.iter().any(|value| (24.0..=360.0).contains(value)) {
        return Ok(());
    }
    if position(Column::Zenith, false)
        .or(position(Column::Airmass, false))
        .is_some()
    {
        assignment.roles[index] = Role::Ignored("it may be in hours or in degrees".into());
        return Ok(());
    }
    let header = quoted(&layout.names[index]);
    Err(
        Error::data(format!("column {header} may be in hours or in degrees")).with_help(format!(
            "give its unit in [instrument.columns]: ra_h = {header} or ra_deg = {header}"
        )),
    )
}

impl RowReader for Plan<'_> {
    #[inline]
    fn read(&self, row: &Row, record: &mut Record) -> Result<Local, Fault> {
        let cells = row.cells;
        let columns = self.layout.names.len();
        let spills = cells.len() > self.least_cells
            && row.filled() > columns
            && !self.is_remark(cells[columns - 1]);
        if cells.len() < self.least_cells || spills {
            return Err(Fault::Reject(wrong_width(row, self.layout.width())));
        }
        let time = self.clock.read(cells)?;
        record.layers.clone_from(&self.empty_layers);
        for column in &self.measured {
            column.store(
                column.read(cells[column.index]).map_err(Fault::Reject)?,
                record,
            );
        }
        record.drop_empty_profile();
        if let Some(index) = self.target {
            let name = cells[index].text();
            if name != record.target {
                record.target = if text::is_missing(&name) {
                    String::new()
                } else {
                    name.into_owned()
                };
            }
        }
        Ok(time)
    }

    fn header_at(&self, block: &Block, row: &Row) -> Option<Layout> {
        let score = |names: &[String]| {
            self.source
                .instrument
                .choices
                .score(names, self.dialect.preferred)
        };
        self.layout.restarted_at(block, row, &score)
    }

    fn has_separate_date(&self) -> bool {
        self.clock.has_separate_date()
    }

    fn warning_in(&self, comment: &str) -> Option<String> {
        (self.dialect.warning_in)(comment)
    }
}

impl Plan<'_> {
    /// A number in the place of the remarks means that the cells have shifted.
    fn is_remark(&self, last: Cell) -> bool {
        self.ends_in_remarks && !last.starts_with_digit()
    }
}
