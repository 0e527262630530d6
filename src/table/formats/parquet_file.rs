//! Rows to and from Parquet.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use polars::prelude as pl;
use polars::prelude::{IntoColumn, NewChunkedArray, SchemaExt, SerReader};
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, KeyValue, Version, WriteOptions, row_group_iter,
};

use super::block::{Block, Column, Schema, Type};
use super::cells::Cells as _;

/// Every group but the last has exactly this many rows, so the bytes do not depend on how the rows
/// arrive.
const GROUP: usize = 1 << 16;

fn failure(error: pl::PolarsError) -> io::Error {
    match error {
        pl::PolarsError::IO { error, .. } => io::Error::new(error.kind(), error.to_string()),
        other => io::Error::other(other.to_string()),
    }
}

/// A column's numbers, or its texts.
type ColumnBuffer = (Vec<f64>, Vec<String>);

pub struct ParquetWriter {
    /// Polars writes its headers a byte at a time.
    inner: FileWriter<BufWriter<File>>,
    schema: Schema,
    /// The rows of the group that is being filled.
    pending: Pending,
}

/// Rows on their way into a data frame.
pub struct Pending {
    pub columns: Vec<ColumnBuffer>,
    pub rows: usize,
}

impl Pending {
    pub fn new(schema: &Schema) -> Self {
        Self {
            columns: vec![ColumnBuffer::default(); schema.columns.len()],
            rows: 0,
        }
    }

    /// Leaves this empty, with room for as many rows again.
    pub fn take(&mut self, schema: &Schema) -> io::Result<pl::DataFrame> {
        let take = |((name, holds), pending): (&(String, Type), &mut ColumnBuffer)| {
            let next = (Vec::with_capacity(pending.0.len()), Vec::new());
            series(name, *holds, std::mem::replace(pending, next))
        };
        let columns = schema
            .columns
            .iter()
            .zip(&mut self.columns)
            .map(take)
            .collect();
        pl::DataFrame::new(std::mem::take(&mut self.rows), columns).map_err(failure)
    }
}

fn series(name: &str, holds: Type, (numbers, texts): ColumnBuffer) -> pl::Column {
    let has_gaps = numbers
        .iter()
        .fold(false, |any, value| any | value.is_nan());
    let validity = has_gaps.then(|| numbers.iter().map(|value| !value.is_nan()).collect());
    match holds {
        Type::Number => {
            pl::Float64Chunked::from_vec_validity(name.into(), numbers, validity).into_column()
        }
        Type::Whole => pl::Int64Chunked::from_vec_validity(
            name.into(),
            numbers.into_iter().map(|value| value as i64).collect(),
            validity,
        )
        .into_column(),
        Type::Flag => pl::BooleanChunked::from_iter_options(
            name.into(),
            numbers
                .iter()
                .map(|value| (!value.is_nan()).then_some(*value != 0.0)),
        )
        .into_column(),
        Type::Text => pl::StringChunked::from_iter_options(
            name.into(),
            texts
                .iter()
                .map(|text| Some(text).filter(|text| !text.is_empty())),
        )
        .into_column(),
    }
}

impl ParquetWriter {
    pub fn new(file: File, schema: &Schema) -> io::Result<Self> {
        let field = |(name, holds): &(String, Type)| {
            let types = [
                pl::DataType::Int64,
                pl::DataType::Float64,
                pl::DataType::Boolean,
                pl::DataType::String,
            ];
            pl::Field::new(name.into(), types[*holds as usize].clone())
        };
        let fields = schema
            .columns
            .iter()
            .map(field)
            .collect::<pl::Schema>()
            .to_arrow(pl::CompatLevel::newest());
        let options = WriteOptions {
            statistics: pl::StatisticsOptions {
                min_value: true,
                max_value: true,
                null_count: true,
                ..pl::StatisticsOptions::empty()
            },
            version: Version::V1,
            compression: CompressionOptions::Snappy,
            data_page_size: None,
        };
        let inner = FileWriter::try_new(BufWriter::new(file), fields, options).map_err(failure)?;
        Ok(Self {
            inner,
            schema: schema.clone(),
            pending: Pending::new(schema),
        })
    }

    pub fn push(&mut self, block: &Block) -> io::Result<()> {
        let mut done = 0;
        while done < block.rows {
            let rows = done..block.rows.min(done + GROUP - self.pending.rows);
            for (column, (numbers, texts)) in block.columns.iter().zip(&mut self.pending.columns) {
                match column {
                    Column::Constant(value) => numbers.extend(rows.clone().map(|_| *value)),
                    Column::Numbers(values) | Column::Decibels { values, .. } => {
                        numbers.extend_from_slice(&values[rows.clone()])
                    }
                    Column::Texts(values) => texts.extend_from_slice(&values[rows.clone()]),
                }
            }
            done = rows.end;
            self.pending.rows += rows.len();
            if self.pending.rows == GROUP {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        let frame = self.pending.take(&self.schema)?;
        for batch in frame.iter_chunks(pl::CompatLevel::newest(), false) {
            // Left to choose, Polars counts each column's distinct values, which takes longer than
            // all the rest.
            let rows = batch.len() as u64;
            let encodings = vec![vec![Encoding::Plain]; frame.width()];
            let group = row_group_iter(
                batch,
                encodings.into(),
                self.inner.parquet_schema().fields().to_vec(),
                self.inner.options(),
            );
            self.inner.write(rows, group).map_err(failure)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.pending.rows > 0 {
            self.flush()?;
        }
        let value = serde_json::to_string(&self.schema.zero_db())?;
        let zero_db = KeyValue {
            key: "zero_db".to_owned(),
            value: Some(value),
        };
        self.inner.end(Some(vec![zero_db])).map_err(failure)?;
        // A buffer that is merely dropped would not report its last write.
        self.inner.into_inner().flush()
    }
}

/// These jobs' rows. Of the other groups of rows, only the `job` column is read.
pub fn read(path: &Path, schema: &Schema, jobs: &Range<usize>) -> io::Result<pl::DataFrame> {
    let mut whole = pl::ParquetReader::new(File::open(path)?);
    let total = whole.num_rows().map_err(failure)?;
    let metadata = whole.get_metadata().map_err(failure)?.clone();
    let group = |start: usize, columns: &[(String, Type)]| {
        let mut reader = pl::ParquetReader::new(File::open(path)?);
        reader.set_metadata(metadata.clone());
        let names = columns.iter().map(|column| column.0.clone()).collect();
        let reader = reader
            .read_parallel(pl::ParallelStrategy::None)
            .with_columns(Some(names));
        reader
            .with_slice(Some((start, GROUP.min(total - start))))
            .finish()
            .map_err(failure)
    };
    let mut frame = Pending::new(schema).take(schema)?;
    for start in (0..total).step_by(GROUP) {
        // The rows are in job order.
        let owners = group(start, &schema.columns[..1])?.numbers("job");
        let [from, to] =
            [jobs.start, jobs.end].map(|job| owners.partition_point(|owner| *owner < job as f64));
        if from < to {
            frame
                .vstack_mut(&group(start, &schema.columns)?.slice(from as i64, to - from))
                .map_err(failure)?;
        }
        if to < owners.len() {
            break;
        }
    }
    Ok(frame)
}
