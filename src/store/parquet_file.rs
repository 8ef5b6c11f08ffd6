//! Writes a Parquet file one row group at a time. Row groups can be encoded in parallel.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, SchemaRef};
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::arrow::{ArrowSchemaConverter, add_encoded_arrow_schema_to_metadata};
use parquet::basic::{Compression, Encoding};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::TypePtr;

use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 18;

pub(crate) struct ParquetFile {
    writer: SerializedFileWriter<BufWriter<File>>,
    encoder: Arc<Encoder>,
}

/// Encodes one file's row groups. Several threads may use it at once, while another appends.
pub(crate) struct Encoder {
    path: PathBuf,
    schema: SchemaRef,
    columns: ArrowRowGroupWriterFactory,
}

/// Rows that are encoded and wait to be appended.
pub(crate) struct RowGroup(Vec<ArrowColumnChunk>);

/// A schema made ready for writing. That costs more than a night's rows do, so files can share it.
#[derive(Clone)]
pub(crate) struct ParquetFormat {
    pub schema: SchemaRef,
    root: TypePtr,
    properties: WriterPropertiesPtr,
}

impl ParquetFormat {
    pub(crate) fn new(schema: SchemaRef) -> Result<Self> {
        let columns = ArrowSchemaConverter::new()
            .convert(&schema)
            .map_err(|error| Error::data(error.to_string()))?;
        let mut properties = properties(&schema);
        add_encoded_arrow_schema_to_metadata(&schema, &mut properties);
        Ok(Self {
            schema,
            root: columns.root_schema_ptr(),
            properties: properties.into(),
        })
    }

    pub(crate) fn create(&self, path: &Path) -> Result<ParquetFile> {
        let create = || {
            let file = BufWriter::with_capacity(BUFFER_BYTES, File::create(path)?);
            let writer =
                SerializedFileWriter::new(file, self.root.clone(), self.properties.clone())?;
            let encoder = Arc::new(Encoder {
                path: path.to_owned(),
                schema: self.schema.clone(),
                columns: ArrowRowGroupWriterFactory::try_new(&writer, self.schema.clone())?,
            });
            Ok(ParquetFile { writer, encoder })
        };
        create().map_err(|error| explain(path, error))
    }
}

impl Encoder {
    /// Encodes batches as one row group.
    pub(crate) fn encode(&self, batches: &[RecordBatch]) -> Result<RowGroup> {
        let encode = || {
            // The index matters only to encrypted files.
            let mut writers = self.columns.create_column_writers(0)?;
            for batch in batches {
                let mut leaf_writers = writers.iter_mut();
                for (field, array) in self.schema.fields().iter().zip(batch.columns()) {
                    for (leaf, writer) in
                        compute_leaves(field, array)?.iter().zip(&mut leaf_writers)
                    {
                        writer.write(leaf)?;
                    }
                }
            }
            writers
                .into_iter()
                .map(|writer| writer.close())
                .collect::<Result<_, ParquetError>>()
        };
        encode()
            .map(RowGroup)
            .map_err(|error| explain(&self.path, error))
    }
}

impl ParquetFile {
    pub(crate) fn create(path: &Path, schema: SchemaRef) -> Result<Self> {
        ParquetFormat::new(schema)?.create(path)
    }

    pub(crate) fn encoder(&self) -> Arc<Encoder> {
        self.encoder.clone()
    }

    pub(crate) fn append(&mut self, rows: RowGroup) -> Result<()> {
        let append = || {
            let mut group = self.writer.next_row_group()?;
            rows.0
                .into_iter()
                .try_for_each(|chunk| chunk.append_to_row_group(&mut group))?;
            group.close().map(drop)
        };
        append().map_err(|error| explain(&self.encoder.path, error))
    }

    /// Records, as `rytov.KEY`, a fact about the file that is known only once it has been read.
    pub(crate) fn add_metadata(&mut self, key: &str, value: &str) {
        let entry = KeyValue::new(format!("rytov.{key}"), value.to_owned());
        self.writer.append_key_value_metadata(entry);
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.writer
            .close()
            .map(drop)
            .map_err(|error| explain(&self.encoder.path, error))
    }
}

/// Measured floats are noise to a compressor or a dictionary, so only the other columns get one.
fn properties(schema: &SchemaRef) -> WriterProperties {
    // Repeated outside the Arrow schema, for readers that look only at the Parquet footer.
    let mut metadata: Vec<_> = schema
        .metadata()
        .iter()
        .map(|(k, v)| KeyValue::new(k.clone(), v.clone()))
        .collect();
    metadata.sort_by(|a, b| a.key.cmp(&b.key));
    let mut properties = WriterProperties::builder()
        .set_key_value_metadata(Some(metadata))
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_offset_index_disabled(true)
        .set_write_batch_size(16_384)
        .set_data_page_row_count_limit(131_072);
    for field in schema.fields() {
        let column = || field.name().as_str().into();
        properties = match field.data_type() {
            DataType::Float64 => {
                properties.set_column_compression(column(), Compression::UNCOMPRESSED)
            }
            DataType::Int64 => {
                properties.set_column_encoding(column(), Encoding::DELTA_BINARY_PACKED)
            }
            DataType::Timestamp(..) => properties
                .set_column_encoding(column(), Encoding::DELTA_BINARY_PACKED)
                .set_column_statistics_enabled(column(), EnabledStatistics::Chunk),
            DataType::Utf8 => properties.set_column_dictionary_enabled(column(), true),
            _ => properties,
        };
    }
    properties.build()
}

fn explain(path: &Path, error: ParquetError) -> Error {
    let source = match error {
        ParquetError::External(inner) => inner
            .downcast()
            .map_or_else(std::io::Error::other, |io| *io),
        other => std::io::Error::other(other),
    };
    Error::io(path, source)
}
