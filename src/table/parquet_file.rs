//! Rows to and from Parquet. Only this module touches Polars.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use polars::prelude::{self as pl, IntoColumn, NewChunkedArray, SchemaExt, SerReader};
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, KeyValue, Version, WriteOptions, row_group_iter,
};

use super::block::{Block, Column, Schema, Type};

/// Every group but the last has exactly this many rows, so the bytes do not depend on how the rows arrive.
const GROUP: usize = 1 << 16;

fn failure(error: pl::PolarsError) -> io::Error {
    match error {
        pl::PolarsError::IO { error, .. } => io::Error::new(error.kind(), error.to_string()),
        other => io::Error::other(other.to_string()),
    }
}

/// A column's numbers, or its texts.
type Cells = (Vec<f64>, Vec<String>);

pub struct Writer {
    /// Unbuffered, since Polars would drop a buffer without reporting its last write.
    inner: FileWriter<File>,
    schema: Schema,
    /// The rows of the group that is being filled.
    pending: Vec<Cells>,
    rows: usize,
}

fn series(name: &str, holds: Type, (numbers, texts): Cells) -> pl::Column {
    let has_gaps = numbers.iter().fold(false, |any, value| any | value.is_nan());
    let validity = has_gaps.then(|| numbers.iter().map(|value| !value.is_nan()).collect());
    match holds {
        Type::Number => pl::Float64Chunked::from_vec_validity(name.into(), numbers, validity).into_column(),
        Type::Whole => pl::Int64Chunked::from_vec_validity(
            name.into(),
            numbers.into_iter().map(|value| value as i64).collect(),
            validity,
        )
        .into_column(),
        Type::Flag => pl::BooleanChunked::from_iter_options(
            name.into(),
            numbers.iter().map(|value| (!value.is_nan()).then_some(*value != 0.0)),
        )
        .into_column(),
        Type::Text => pl::StringChunked::from_iter_options(
            name.into(),
            texts.iter().map(|text| Some(text).filter(|text| !text.is_empty())),
        )
        .into_column(),
    }
}

impl Writer {
    pub fn new(file: File, schema: &Schema) -> io::Result<Self> {
        let field = |(name, holds): &(String, Type)| {
            let types =
                [pl::DataType::Int64, pl::DataType::Float64, pl::DataType::Boolean, pl::DataType::String];
            pl::Field::new(name.into(), types[*holds as usize].clone())
        };
        let fields =
            schema.columns.iter().map(field).collect::<pl::Schema>().to_arrow(pl::CompatLevel::newest());
        let options = WriteOptions {
            statistics: pl::StatisticsOptions::empty(),
            version: Version::V1,
            compression: CompressionOptions::Snappy,
            data_page_size: None,
        };
        let inner = FileWriter::try_new(file, fields, options).map_err(failure)?;
        Ok(Self {
            inner,
            schema: schema.clone(),
            pending: vec![Default::default(); schema.columns.len()],
            rows: 0,
        })
    }

    pub fn push(&mut self, block: &Block) -> io::Result<()> {
        let mut done = 0;
        while done < block.rows {
            let rows = done..block.rows.min(done + GROUP - self.rows);
            for (column, (numbers, texts)) in block.columns.iter().zip(&mut self.pending) {
                match column {
                    Column::Constant(value) => numbers.extend(rows.clone().map(|_| *value)),
                    Column::Numbers(values) | Column::Decibels { values, .. } => {
                        numbers.extend_from_slice(&values[rows.clone()])
                    }
                    Column::Texts(values) => texts.extend_from_slice(&values[rows.clone()]),
                }
            }
            (done, self.rows) = (rows.end, self.rows + rows.len());
            if self.rows == GROUP {
                self.flush()?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        let take = |((name, holds), pending): (&(String, Type), &mut Cells)| {
            let next = (Vec::with_capacity(pending.0.len()), Vec::new());
            series(name, *holds, std::mem::replace(pending, next))
        };
        let columns = self.schema.columns.iter().zip(&mut self.pending).map(take).collect();
        let frame = pl::DataFrame::new(std::mem::take(&mut self.rows), columns).map_err(failure)?;
        for batch in frame.iter_chunks(pl::CompatLevel::newest(), false) {
            // Left to choose, Polars counts each column's distinct values, which takes longer than all the rest.
            let (rows, encodings) = (batch.len() as u64, vec![vec![Encoding::Plain]; frame.width()]);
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
        if self.rows > 0 {
            self.flush()?;
        }
        let value = serde_json::to_string(&super::reference::of_table(&self.schema))?;
        let zero_db = KeyValue { key: "zero_db".to_owned(), value: Some(value) };
        self.inner.end(Some(vec![zero_db])).map(drop).map_err(failure)
    }
}

/// Hands over the groups of rows that may belong to these jobs.
pub fn read(
    path: &Path,
    schema: &Schema,
    jobs: &Range<usize>,
    mut take: impl FnMut(Block),
) -> io::Result<()> {
    let mut whole = pl::ParquetReader::new(File::open(path)?);
    let (total, metadata) =
        (whole.num_rows().map_err(failure)?, whole.get_metadata().map_err(failure)?.clone());
    let group = |start: usize, columns: &[(String, Type)]| {
        let mut reader = pl::ParquetReader::new(File::open(path)?);
        reader.set_metadata(metadata.clone());
        let names = columns.iter().map(|column| column.0.clone()).collect();
        let reader = reader.read_parallel(pl::ParallelStrategy::None).with_columns(Some(names));
        let frame = reader.with_slice(Some((start, GROUP.min(total - start)))).finish().map_err(failure)?;
        let column = |(name, holds): &(String, Type)| {
            let column = frame.column(name)?;
            let numbers = |values: &mut dyn Iterator<Item = Option<f64>>| {
                Column::Numbers(values.map(|value| value.unwrap_or(f64::NAN)).collect())
            };
            Ok(match holds {
                Type::Whole => numbers(&mut column.i64()?.iter().map(|value| Some(value? as f64))),
                Type::Number => numbers(&mut column.f64()?.iter()),
                Type::Flag => numbers(&mut column.bool()?.iter().map(|value| value.map(f64::from))),
                Type::Text => Column::Texts(
                    column.str()?.iter().map(|text| text.unwrap_or_default().to_owned()).collect(),
                ),
            })
        };
        let columns = columns.iter().map(column).collect::<pl::PolarsResult<_>>().map_err(failure)?;
        Ok::<_, io::Error>(Block { table: 0, rows: frame.height(), columns })
    };
    for start in (0..total).step_by(GROUP) {
        let own = group(start, &schema.columns[..1])?;
        let job = |row: usize| own.columns[0].number(row) as usize;
        if own.rows == 0 || job(0) >= jobs.end {
            break;
        }
        if job(own.rows - 1) >= jobs.start {
            take(group(start, &schema.columns)?);
        }
    }
    Ok(())
}
