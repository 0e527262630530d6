//! Some jobs' rows of a finished table, as a Polars data frame. The rest of the table is passed
//! over, so it need not fit in memory.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::block::{Schema, Type};
use super::cells::DataFrame;
use super::{csv_file, parquet_file};
use crate::quantity::suggestion::excerpt;
use crate::study::output::Dialect;
use crate::table::manifest::Manifest;

#[derive(Debug, thiserror::Error)]
#[error("{}: cannot read the table: {source}; run the study again", path.display())]
pub struct ReadError {
    path: PathBuf,
    source: io::Error,
}

impl ReadError {
    pub fn of_polars(folder: &Path, source: polars::error::PolarsError) -> Self {
        Self {
            path: folder.to_owned(),
            source: io::Error::other(source),
        }
    }
}

/// Empty if the study has no such table. Parquet is preferred, as nobody has saved over it.
pub fn table(
    folder: &Path,
    manifest: &Manifest,
    name: &str,
    jobs: Range<usize>,
) -> Result<DataFrame, ReadError> {
    let Some(schema) = manifest.table(name) else {
        return Ok(DataFrame::empty());
    };
    let mut path = folder.join(format!("{name}.parquet"));
    let outcome = match manifest
        .output
        .csv
        .filter(|_| !manifest.output.parquet || !path.exists())
    {
        Some(dialect) => {
            path.set_extension("csv");
            from_csv(&path, schema, dialect, &jobs)
        }
        None => parquet_file::read(&path, schema, &jobs),
    };
    outcome.map_err(|source| ReadError { path, source })
}

fn from_csv(
    path: &Path,
    schema: &Schema,
    dialect: Dialect,
    jobs: &Range<usize>,
) -> io::Result<DataFrame> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(dialect.separator as u8)
        .from_path(path)?;
    if !reader
        .headers()?
        .iter()
        .eq(schema.columns.iter().map(|column| &column.0))
    {
        return Err(io::Error::other("its columns have been changed"));
    }
    let number = |cell: &str| match cell {
        "" => Ok(f64::NAN),
        _ if cell.eq_ignore_ascii_case("true") => Ok(1.0),
        _ if cell.eq_ignore_ascii_case("false") => Ok(0.0),
        _ => cell
            .replace(dialect.decimal, ".")
            .parse()
            .map_err(|_| io::Error::other(format!("`{}` is not a number", excerpt(cell, 30)))),
    };
    let mut pending = parquet_file::Pending::new(schema);
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record)? {
        match number(&record[0])? as usize {
            job if job >= jobs.end => break,
            job if job < jobs.start => continue,
            _ => pending.rows += 1,
        }
        for (((_, holds), (numbers, texts)), cell) in
            schema.columns.iter().zip(&mut pending.columns).zip(&record)
        {
            match holds {
                Type::Text => texts.push(csv_file::unguarded(cell).to_owned()),
                _ => numbers.push(number(cell)?),
            }
        }
    }
    pending.take(schema)
}
