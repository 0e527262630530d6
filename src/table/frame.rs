//! A finished table, or some jobs' rows of it, read back into memory.

use std::io;
use std::ops::Range;
use std::path::Path;

use super::block::{Block, Column, Schema, Type};
use super::manifest::Manifest;
use super::{csv_file, parquet_file};
use crate::interval::rounded;
use crate::study::output::Dialect;

pub struct Frame {
    pub schema: Schema,
    pub rows: usize,
    /// Each is `Numbers` or `Texts`.
    columns: Vec<Column>,
}

impl Frame {
    pub fn new(schema: &Schema) -> Self {
        let empty = |column: &(String, Type)| {
            if column.1 == Type::Text { Column::Texts(Vec::new()) } else { Column::Numbers(Vec::new()) }
        };
        Self { schema: schema.clone(), rows: 0, columns: schema.columns.iter().map(empty).collect() }
    }

    /// None if the study has no such table. Parquet is preferred, as nobody has saved over it.
    pub fn read(
        folder: &Path,
        manifest: &Manifest,
        table: &str,
        jobs: Range<usize>,
    ) -> Result<Option<Self>, String> {
        let Some(schema) = manifest.tables.iter().find(|schema| schema.name == table) else {
            return Ok(None);
        };
        let (mut frame, mut path) = (Self::new(schema), folder.join(format!("{table}.parquet")));
        let outcome = match manifest.output.csv.filter(|_| !manifest.output.parquet || !path.exists()) {
            Some(dialect) => {
                path.set_extension("csv");
                frame.read_csv(&path, dialect, &jobs)
            }
            None => parquet_file::read(&path, schema, &jobs, |block| {
                frame.extend(
                    &block.columns,
                    (0..block.rows).filter(|row| jobs.contains(&(block.columns[0].number(*row) as usize))),
                );
            }),
        };
        outcome.map(|()| Some(frame)).map_err(|error| {
            format!("{}: cannot read the table: {error}; run the study again", path.display())
        })
    }

    fn read_csv(&mut self, path: &Path, dialect: Dialect, jobs: &Range<usize>) -> io::Result<()> {
        let mut reader = csv::ReaderBuilder::new().delimiter(dialect.separator as u8).from_path(path)?;
        if !reader.headers()?.iter().eq(self.schema.columns.iter().map(|column| &column.0)) {
            return Err(io::Error::other("its columns have been changed"));
        }
        let number = |cell: &str| match cell {
            "" => Ok(f64::NAN),
            _ if cell.eq_ignore_ascii_case("true") || cell.eq_ignore_ascii_case("false") => {
                Ok(f64::from(cell.len() == 4))
            }
            _ => cell.replace(dialect.decimal, ".").parse().map_err(|_| {
                io::Error::other(format!("`{}` is not a number", crate::study::excerpt(cell, 30)))
            }),
        };
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record)? {
            match number(&record[0])? as usize {
                job if job >= jobs.end => break,
                job if job < jobs.start => continue,
                _ => self.rows += 1,
            }
            for (column, cell) in self.columns.iter_mut().zip(&record) {
                match column {
                    Column::Texts(texts) => texts.push(csv_file::unguarded(cell).to_owned()),
                    Column::Numbers(numbers) => numbers.push(number(cell)?),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn extend(&mut self, from: &[Column], rows: impl Iterator<Item = usize>) {
        for row in rows {
            self.rows += 1;
            for (column, source) in self.columns.iter_mut().zip(from) {
                match column {
                    Column::Texts(texts) => texts.push(source.text(row).to_owned()),
                    Column::Numbers(numbers) => numbers.push(source.number(row)),
                    _ => {}
                }
            }
        }
    }

    pub fn push(&mut self, block: &Block) {
        self.extend(&block.columns, 0..block.rows);
    }

    pub fn select(&self, rows: impl Iterator<Item = usize>) -> Self {
        let mut frame = Self::new(&self.schema);
        frame.extend(&self.columns, rows);
        frame
    }

    /// The rows that hold this number in a column.
    pub fn having(&self, column: &str, value: usize) -> Self {
        let cells = self.numbers(column);
        self.select((0..cells.len()).filter(|row| cells[*row] == value as f64))
    }

    fn column(&self, name: &str) -> Option<&Column> {
        Some(&self.columns[self.schema.find(name)?])
    }

    /// NaN for an empty cell; nothing if there is no such column of numbers.
    pub fn numbers(&self, name: &str) -> &[f64] {
        if let Some(Column::Numbers(numbers)) = self.column(name) { numbers } else { &[] }
    }

    pub fn number(&self, name: &str, row: usize) -> Option<f64> {
        self.numbers(name).get(row).copied().filter(|value| value.is_finite())
    }

    pub fn holds(&self, name: &str) -> Option<Type> {
        Some(self.schema.columns[self.schema.find(name)?].1)
    }

    /// Whether any cell of the column is filled.
    pub fn has(&self, name: &str) -> bool {
        self.column(name).is_some_and(|column| {
            (0..self.rows).any(|row| column.number(row).is_finite() || !column.text(row).is_empty())
        })
    }

    /// A cell for people to read: levels and angles to `decimals` places, other numbers to six digits.
    pub fn show(&self, name: &str, row: usize, decimals: Option<usize>) -> String {
        let (Some(column), Some(holds)) = (self.column(name), self.holds(name)) else { return String::new() };
        let text = match (holds, column.number(row), decimals) {
            (Type::Text, ..) => return column.text(row).to_owned(),
            (_, value, _) if !value.is_finite() => return String::new(),
            (Type::Flag, value, _) => return if value == 0.0 { "no" } else { "yes" }.to_owned(),
            (Type::Number, value, Some(decimals))
                if (name.ends_with("_db") || name.ends_with("_deg")) && !name.starts_with("budget_") =>
            {
                format!("{value:.decimals$}")
            }
            (Type::Number, value, Some(_)) => rounded(value, 6).to_string(),
            (_, value, _) => value.to_string(),
        };
        if text.bytes().all(|byte| b"-0.".contains(&byte)) && !name.starts_with("margin_") {
            text.replace('-', "")
        } else {
            text
        }
    }
}
