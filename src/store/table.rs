//! Declares a table's columns once, for its Parquet file, its CSV copy and its JSON Schema.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::builder::NullBufferBuilder;
use arrow_array::types::Float64Type;
use arrow_array::{
    ArrayRef, Float64Array, Int64Array, ListArray, RecordBatch, StringArray,
    TimestampMicrosecondArray,
};
use arrow_schema::{DataType, Field, Schema, SchemaRef, TimeUnit};
use serde_json::{Value, json};

use super::{CsvStyle, CsvWriter, FORMAT_VERSION, Outputs, ParquetFile};
use crate::campaign::Instant;
use crate::error::{Error, Result};

/// Tables up to this length also get a CSV copy.
const LONGEST_CSV_ROWS: usize = 20_000;

/// The name, meaning and columns of one kind of Parquet table.
#[derive(Clone, Debug)]
pub(crate) struct TableSchema {
    pub name: &'static str,
    description: &'static str,
    fields: Vec<Field>,
    metadata: HashMap<String, String>,
}

/// One column of a table. NaN and empty text are written as null.
pub(crate) enum Values {
    /// Microseconds from the Unix epoch.
    Time(Vec<i64>),
    Number(Vec<f64>),
    Integer(Vec<i64>),
    Text(Vec<String>),
    Numbers(Vec<Vec<f64>>),
}

impl TableSchema {
    /// `name` is that of the kind of table, and of its file in `schemas/`.
    pub(crate) fn new(name: &'static str, description: &'static str) -> Self {
        Self {
            name,
            description,
            fields: Vec::new(),
            metadata: HashMap::new(),
        }
        .with_metadata("format_version", FORMAT_VERSION)
        .with_metadata("table", name)
    }

    /// Records a fact about the whole file, such as its wavelength, as `rytov.KEY`.
    pub(crate) fn with_metadata(mut self, key: &str, value: impl ToString) -> Self {
        self.metadata
            .insert(format!("rytov.{key}"), value.to_string());
        self
    }

    /// Records it if the table's data are generated.
    pub(crate) fn marked(self, synthetic: bool) -> Self {
        if synthetic {
            self.with_metadata("synthetic", true)
        } else {
            self
        }
    }

    pub(crate) fn time(self, name: &str, description: &str) -> Self {
        self.field(
            name,
            DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into())),
            None,
            description,
        )
    }

    pub(crate) fn number(self, name: &str, unit: &str, description: &str) -> Self {
        self.field(name, DataType::Float64, Some(unit), description)
    }

    /// A list of numbers in each row.
    pub(crate) fn numbers(self, name: &str, unit: &str, description: &str) -> Self {
        self.field(
            name,
            DataType::new_list(DataType::Float64, true),
            Some(unit),
            description,
        )
    }

    pub(crate) fn integer(self, name: &str, description: &str) -> Self {
        self.field(name, DataType::Int64, None, description)
    }

    pub(crate) fn text(self, name: &str, description: &str) -> Self {
        self.field(name, DataType::Utf8, None, description)
    }

    fn field(mut self, name: &str, kind: DataType, unit: Option<&str>, description: &str) -> Self {
        let metadata = unit
            .map(|unit| ("unit", unit))
            .into_iter()
            .chain([("description", description)]);
        let metadata: HashMap<_, _> = metadata
            .map(|(key, text)| (key.to_owned(), text.to_owned()))
            .collect();
        self.fields
            .push(Field::new(name, kind, true).with_metadata(metadata));
        self
    }

    pub(crate) fn arrow(&self) -> SchemaRef {
        Arc::new(Schema::new_with_metadata(
            self.fields.clone(),
            self.metadata.clone(),
        ))
    }

    /// Writes `tables/STEM.parquet` from columns in the schema's order, and gives that path. A
    /// short table without lists is also written as `tables/STEM.csv`.
    pub(crate) fn write(&self, out: &Outputs, stem: &str, columns: Vec<Values>) -> Result<String> {
        let path = format!("tables/{stem}.parquet");
        let schema = self.clone().marked(out.is_synthetic()).arrow();
        let csv = self.csv(&columns);
        let batch = RecordBatch::try_new(
            schema.clone(),
            columns.into_iter().map(Values::into_array).collect(),
        )
        .map_err(|error| {
            Error::data(format!("the table does not fit its schema: {error}")).in_file(&path)
        })?;
        let mut file = ParquetFile::create(&out.path(&path)?, schema)?;
        file.append(file.encoder().encode(&[batch])?)?;
        file.finish()?;
        if let Some(csv) = csv {
            out.write(&format!("tables/{stem}.csv"), csv)?;
        }
        Ok(path)
    }

    /// `None` if the table is long, holds lists, or has columns of unequal length.
    fn csv(&self, columns: &[Values]) -> Option<Vec<u8>> {
        let rows = columns.first().map_or(Some(0), Values::csv_rows)?;
        if rows > LONGEST_CSV_ROWS || columns.iter().any(|column| column.csv_rows() != Some(rows)) {
            return None;
        }
        let mut csv = CsvWriter::new(CsvStyle::Typed, self.fields.iter().map(Field::name), false);
        for row in 0..rows {
            for column in columns {
                match column {
                    Values::Time(time_us) => csv.plain(Instant(time_us[row])),
                    Values::Number(values) => csv.number(values[row]),
                    Values::Integer(values) => csv.plain(values[row]),
                    Values::Text(texts) => csv.words(&texts[row]),
                    Values::Numbers(_) => return None,
                }
            }
            csv.end_row();
        }
        Some(csv.finish())
    }

    /// The JSON Schema of one row.
    pub(crate) fn json_schema(&self) -> Value {
        let column = |field: &Field| {
            let mut column = match field.data_type() {
                DataType::Timestamp(..) => json!({"type": "string", "format": "date-time"}),
                DataType::Float64 => json!({"type": ["number", "null"]}),
                DataType::Int64 => json!({"type": "integer"}),
                DataType::List(_) => {
                    json!({"type": ["array", "null"], "items": {"type": ["number", "null"]}})
                }
                _ => json!({"type": ["string", "null"]}),
            };
            for (key, text) in field.metadata().iter() {
                column[key] = json!(text);
            }
            (field.name().clone(), column)
        };
        json!({
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": format!("One row of a rytov {} table", self.name),
            "description": self.description,
            "format_version": FORMAT_VERSION,
            "type": "object",
            "properties": self.fields.iter().map(column).collect::<serde_json::Map<_, _>>(),
        })
    }
}

impl Values {
    pub(crate) fn into_array(self) -> ArrayRef {
        match self {
            Self::Time(time_us) => time_array(time_us),
            Self::Number(values) => number_array(values),
            Self::Integer(values) => Arc::new(Int64Array::from(values)),
            Self::Text(texts) => Arc::new(
                texts
                    .iter()
                    .map(|text| (!text.is_empty()).then_some(text))
                    .collect::<StringArray>(),
            ),
            Self::Numbers(lists) => {
                let entries = |list: Vec<f64>| list.into_iter().map(|x| (!x.is_nan()).then_some(x));
                let lists = lists
                    .into_iter()
                    .map(|list| (!list.is_empty()).then(|| entries(list)));
                Arc::new(ListArray::from_iter_primitive::<Float64Type, _, _>(lists))
            }
        }
    }

    /// `None` for lists, which have no place in a CSV file.
    fn csv_rows(&self) -> Option<usize> {
        match self {
            Self::Time(values) | Self::Integer(values) => Some(values.len()),
            Self::Number(values) => Some(values.len()),
            Self::Text(texts) => Some(texts.len()),
            Self::Numbers(_) => None,
        }
    }
}

pub(crate) fn time_array(time_us: Vec<i64>) -> ArrayRef {
    Arc::new(TimestampMicrosecondArray::from(time_us).with_timezone("UTC"))
}

/// An array that is null where `values` is NaN.
pub(crate) fn number_array(values: Vec<f64>) -> ArrayRef {
    let mut valid = NullBufferBuilder::new(values.len());
    if values.iter().fold(false, |any, x| any | x.is_nan()) {
        values.iter().for_each(|x| valid.append(!x.is_nan()));
    }
    Arc::new(Float64Array::new(values.into(), valid.finish()))
}
