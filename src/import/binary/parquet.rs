//! A Parquet table, its columns' names as the header.

use std::io::Cursor;

use polars::prelude::{AnyValue, ParquetReader, SerReader};

use crate::import::encoding::DATA_LIMIT;
use crate::import::failure::FormatError;
use crate::import::format::Opened;

fn text(cell: AnyValue) -> String {
    match cell {
        AnyValue::Null => String::new(),
        AnyValue::Boolean(flag) => u8::from(flag).to_string(),
        AnyValue::Float32(number) => number.to_string(),
        _ => {
            let number = || cell.extract::<f64>().map(|number| number.to_string());
            cell.get_str()
                .map(str::to_owned)
                .or_else(number)
                .unwrap_or_else(|| "not a number".to_owned())
        }
    }
}

pub fn read(bytes: &[u8]) -> Result<Opened, FormatError> {
    let damaged = FormatError::damaged("Parquet file");
    let mut reader = ParquetReader::new(Cursor::new(bytes.to_vec()));
    let metadata = reader.get_metadata().map_err(&damaged)?;
    let unpacked: f64 = metadata
        .row_groups
        .iter()
        .map(|group| group.total_byte_size() as f64)
        .sum();
    let cells = metadata.num_rows as f64 * metadata.schema().columns().len() as f64;
    if unpacked.max(8.0 * cells) > DATA_LIMIT as f64 {
        return Err(FormatError::TooLarge);
    }
    let frame = reader
        .read_parallel(polars::prelude::ParallelStrategy::None)
        .finish()
        .map_err(&damaged)?;
    let header = frame
        .get_column_names()
        .iter()
        .map(|name| name.to_string())
        .collect();
    let row = |row: usize| -> Vec<String> {
        frame
            .columns()
            .iter()
            .map(|column| column.get(row).map(text).unwrap_or_default())
            .collect()
    };
    Opened::of_cells(
        "Parquet".to_owned(),
        [header].into_iter().chain((0..frame.height()).map(row)),
    )
}
