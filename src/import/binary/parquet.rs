//! A Parquet table, its columns' names as the header.
//!
//! Each column is decoded on its own, so that one of an unusual type does not stop the others.

use std::io::Cursor;

use polars::prelude::{ArrowDataType, ArrowField, PolarsResult, polars_err};
use polars_arrow::array::{PrimitiveArray, get_display};
use polars_parquet::read::{
    BasicDecompressor, PageReader, RowGroupMetadata, column_iter_to_arrays, infer_schema,
    read_metadata,
};

use crate::import::encoding::DATA_LIMIT;
use crate::import::failure::FormatError;
use crate::import::format::Opened;

/// What stands in each cell of a column that holds neither numbers nor text.
fn placeholder(kind: &ArrowDataType) -> Option<&'static str> {
    use ArrowDataType as Kind;
    match kind {
        Kind::Date32 | Kind::Date64 | Kind::Timestamp(..) | Kind::Time32(_) | Kind::Time64(_) => {
            Some("a date")
        }
        Kind::Boolean
        | Kind::Decimal(..)
        | Kind::Dictionary(..)
        | Kind::Utf8
        | Kind::LargeUtf8
        | Kind::Utf8View => None,
        Kind::Int8
        | Kind::Int16
        | Kind::Int32
        | Kind::Int64
        | Kind::UInt8
        | Kind::UInt16
        | Kind::UInt32
        | Kind::UInt64 => None,
        Kind::Float16 | Kind::Float32 | Kind::Float64 => None,
        Kind::Null => Some(""),
        _ => Some("not a number"),
    }
}

/// One column's cells in one group of rows.
fn cells(bytes: &[u8], group: &RowGroupMetadata, field: &ArrowField) -> PolarsResult<Vec<String>> {
    if let Some(text) = placeholder(field.dtype()) {
        return Ok(vec![text.to_owned(); group.num_rows()]);
    }
    let (mut pages, mut types) = (Vec::new(), Vec::new());
    for chunk in group
        .columns_under_root_iter(&field.name)
        .into_iter()
        .flatten()
    {
        let range = chunk.byte_range();
        let content = bytes
            .get(range.start as usize..range.end as usize)
            .ok_or_else(|| polars_err!(OutOfBounds: "it is cut short"))?;
        let reader = PageReader::new(
            Cursor::new(content.to_vec().into()),
            chunk,
            Vec::new(),
            DATA_LIMIT as usize,
        );
        pages.push(BasicDecompressor::new(reader, Vec::new()));
        types.push(&chunk.descriptor().descriptor.primitive_type);
    }
    let (arrays, _) = column_iter_to_arrays(pages, types, field.clone(), None)?;
    let mut cells = Vec::new();
    for array in &arrays {
        // Arrow's own text for a decimal drops the zeros after the point.
        if let (ArrowDataType::Decimal(_, scale), Some(digits)) = (
            field.dtype(),
            array.as_any().downcast_ref::<PrimitiveArray<i128>>(),
        ) {
            cells.extend(
                digits.iter().map(|digits| {
                    digits.map_or(String::new(), |digits| format!("{digits}e-{scale}"))
                }),
            );
            continue;
        }
        let show = get_display::<String>(array.as_ref(), "");
        for row in 0..array.len() {
            let mut text = String::new();
            show(&mut text, row).map_err(|_| polars_err!(ComputeError: "a cell cannot be read"))?;
            let is_flag = *field.dtype() == ArrowDataType::Boolean && !text.is_empty();
            cells.push(if is_flag {
                u8::from(text == "true").to_string()
            } else {
                text
            });
        }
    }
    Ok(cells)
}

pub fn read(bytes: &[u8]) -> Result<Opened, FormatError> {
    let damaged = FormatError::damaged("Parquet file");
    let metadata = read_metadata(&mut Cursor::new(bytes)).map_err(&damaged)?;
    let total = |part: fn(&RowGroupMetadata) -> usize| {
        metadata
            .row_groups
            .iter()
            .map(|group| part(group) as f64)
            .sum::<f64>()
    };
    let count = total(RowGroupMetadata::num_rows) * metadata.schema().columns().len() as f64;
    if total(RowGroupMetadata::total_byte_size).max(8.0 * count) > DATA_LIMIT as f64 {
        return Err(FormatError::TooLarge);
    }
    let mut columns = Vec::new();
    for field in infer_schema(&metadata).map_err(&damaged)?.iter_values() {
        let mut column = vec![field.name.to_string()];
        for group in &metadata.row_groups {
            column.extend(cells(bytes, group, field).map_err(&damaged)?);
        }
        columns.push(column);
    }
    Opened::of_columns("Parquet".to_owned(), &columns)
}
