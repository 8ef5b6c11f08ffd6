//! The columns of a standardised table.

use std::collections::BTreeSet;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, StringArray, new_null_array};
use arrow_schema::{DataType, SchemaRef};

use super::batch::Batch;
use super::flags::Flags;
use super::{Job, columns_of};
use crate::analysis::records::{FLAG, SUN_ELEVATION};
use crate::campaign::Column;
use crate::error::{Error, Result};
use crate::sky::SunTrack;
use crate::store::{TableSchema, Values, number_array, schema, time_array};

/// Which of the possible columns one instrument's table has.
pub(super) struct Layout {
    columns: BTreeSet<Column>,
    has_target: bool,
    pub has_profile: bool,
}

/// The schema with every column that a standardised table can have.
pub(crate) fn full_schema() -> TableSchema {
    let columns = Column::all()
        .filter(|column| !matches!(column, Column::RightAscension | Column::Declination));
    Layout {
        columns: columns.collect(),
        has_target: true,
        has_profile: true,
    }
    .table_schema()
}

impl Layout {
    pub(super) fn of(job: &Job) -> Self {
        let parts = &job.log.parts;
        Self {
            columns: columns_of(job.log),
            has_target: parts.iter().any(|part| part.has_target),
            has_profile: parts.iter().any(|part| part.has_profile),
        }
    }

    fn ordered_columns(&self) -> impl Iterator<Item = Column> {
        Column::all().filter(|column| self.columns.contains(column))
    }

    fn table_schema(&self) -> TableSchema {
        let mut table = TableSchema::new(
            "standardised",
            "tables/INSTRUMENT-standardised.parquet: every stored row, in the order of the files, at zenith and \
             the analysis wavelength. Columns that the instrument cannot fill are left out.",
        )
        .time(schema::TIME, "The middle of the measurement, in UTC, with the clock corrected")
        .text(FLAG, "Why the row is left out of the statistics; null for a used row")
        .text(schema::SOURCE_FILE, "The file that the row came from")
        .integer(schema::SOURCE_LINE, "The line or row of that file, from 1")
        .number(SUN_ELEVATION, "deg", "Geometric elevation of the Sun; day is above -0.833");
        if self.has_target {
            table = table.text(schema::TARGET, "The star observed");
        }
        table = self.ordered_columns().fold(table, |table, c| {
            table.number(c.name(), c.unit(), c.description())
        });
        if self.has_profile {
            schema::with_layers(table)
        } else {
            table
        }
    }

    pub(super) fn schema(&self, job: &Job, synthetic: bool) -> SchemaRef {
        self.table_schema()
            .with_metadata("wavelength_nm", job.analysis.wavelength.nm())
            .with_metadata("reference", "zenith")
            .with_metadata("synthetic", synthetic)
            .arrow()
    }

    pub(super) fn record_batch(
        &self,
        job: &Job,
        mut batch: Batch,
        flags: &Flags,
    ) -> Result<RecordBatch> {
        let rows = batch.len();
        let mut sun = SunTrack::new(job.location);
        let sun_elevation_deg = batch
            .time_us
            .iter()
            .map(|&time_us| sun.at_us(time_us).elevation_deg)
            .collect();
        let reasons: ArrayRef = if flags.all_used() {
            new_null_array(&DataType::Utf8, rows)
        } else {
            Arc::new(
                (0..rows)
                    .map(|row| flags.reason(row))
                    .collect::<StringArray>(),
            )
        };
        let mut arrays = vec![
            time_array(std::mem::take(&mut batch.time_us)),
            reasons,
            Arc::new(StringArray::new_repeated(&batch.part.source_file, rows)),
            Values::Integer(batch.source_line).into_array(),
            number_array(sun_elevation_deg),
        ];
        if self.has_target {
            batch.target.resize(rows, String::new());
            arrays.push(Values::Text(batch.target).into_array());
        }
        for column in self.ordered_columns() {
            arrays.push(
                batch
                    .numbers
                    .remove(&column)
                    .map_or_else(|| new_null_array(&DataType::Float64, rows), number_array),
            );
        }
        if self.has_profile {
            for lists in batch.layers.unwrap_or_default().all() {
                arrays.push(
                    Values::Numbers((0..rows).map(|row| lists.get(row).to_vec()).collect())
                        .into_array(),
                );
            }
        }
        RecordBatch::try_new(self.table_schema().arrow(), arrays).map_err(|error| {
            Error::data(format!("the stored columns differ in length: {error}"))
                .in_file(&batch.part.path)
        })
    }
}
