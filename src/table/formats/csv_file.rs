//! Rows as CSV that both pandas and a spreadsheet read as they were meant.

use std::io;

use super::block::{Block, Column, Schema, Type};
use crate::study::output::Dialect;

/// A spreadsheet runs text that starts with one of these; the apostrophe is here so that the guard
/// can be undone.
const RISKY: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

fn is_risky(text: &str) -> bool {
    text.trim_start_matches([' ', '\n']).starts_with(RISKY)
}

pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| is_risky(rest))
        .unwrap_or(cell)
}

fn writer(dialect: Dialect, capacity: usize) -> csv::Writer<Vec<u8>> {
    csv::WriterBuilder::new()
        .delimiter(dialect.separator as u8)
        .buffer_capacity(capacity.min(1 << 16))
        .from_writer(Vec::with_capacity(capacity))
}

pub fn header(schema: &Schema, dialect: Dialect) -> io::Result<Vec<u8>> {
    let mut writer = writer(dialect, 1024);
    writer.write_record(schema.columns.iter().map(|column| &column.0))?;
    writer.into_inner().map_err(|error| error.into_error())
}

/// Numbers get the fewest digits that read back to the same `f64`.
fn format(column: &Column, row: usize, holds: Type, dialect: Dialect, cell: &mut Vec<u8>) {
    cell.clear();
    let value = column.number(row);
    match holds {
        Type::Text => cell.extend(
            is_risky(column.text(row))
                .then_some(b'\'')
                .into_iter()
                .chain(column.text(row).bytes()),
        ),
        _ if !value.is_finite() => {}
        Type::Flag => cell.extend(if value == 0.0 { &b"false"[..] } else { b"true" }),
        Type::Whole => cell.extend(itoa::Buffer::new().format(value as i64).as_bytes()),
        Type::Number => {
            cell.extend(zmij::Buffer::new().format_finite(value).as_bytes());
            if dialect.decimal != '.' {
                cell.iter_mut()
                    .filter(|byte| **byte == b'.')
                    .for_each(|byte| *byte = dialect.decimal as u8);
            }
        }
    }
}

pub fn rows(block: &Block, schema: &Schema, dialect: Dialect) -> io::Result<Vec<u8>> {
    let mut writer = writer(dialect, 16 * block.rows * block.columns.len());
    let mut cells = vec![Vec::new(); block.columns.len()];
    let mut record = csv::ByteRecord::new();
    for row in 0..block.rows {
        record.clear();
        for ((column, (_, holds)), cell) in
            block.columns.iter().zip(&schema.columns).zip(&mut cells)
        {
            if row == 0 || !matches!(column, Column::Constant(_)) {
                format(column, row, *holds, dialect, cell);
            }
            record.push_field(cell);
        }
        writer.write_byte_record(&record)?;
    }
    writer.into_inner().map_err(|error| error.into_error())
}
