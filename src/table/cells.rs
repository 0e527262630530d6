//! The cells of a Polars data frame, as figures and people want them. A column that the run does
//! not have, such as `mc_min_db` without random arrays, reads as empty.

pub use polars::prelude::DataFrame;
use polars::prelude::{AnyValue, BooleanChunked, Column, DataType, IdxCa, SortMultipleOptions};

use super::block::Type;
use crate::interval::rounded;

/// A number for people to read: levels and angles to `decimals` places, others to six digits, and
/// every digit without `decimals`.
pub fn readable(name: &str, holds: Type, value: f64, decimals: Option<usize>) -> String {
    let is_level_or_angle = ["_db", "_dbi", "_deg"]
        .iter()
        .any(|unit| name.ends_with(unit))
        && !name.starts_with("budget_");
    let text = match (holds, decimals) {
        _ if !value.is_finite() => return String::new(),
        (Type::Flag, _) => return if value == 0.0 { "no" } else { "yes" }.to_owned(),
        (Type::Number, Some(decimals)) if is_level_or_angle => format!("{value:.decimals$}"),
        (Type::Number, Some(_)) => rounded(value, 6).to_string(),
        _ => value.to_string(),
    };
    // A margin keeps the sign of a miss, however small.
    if text.bytes().all(|byte| b"-0.".contains(&byte)) && !name.starts_with("margin_") {
        text.replace('-', "")
    } else {
        text
    }
}

pub trait Cells {
    /// NaN for an empty cell.
    fn numbers(&self, name: &str) -> Vec<f64>;
    fn number(&self, name: &str, row: usize) -> Option<f64>;
    /// A text, or a number as [`readable`] gives it.
    fn show(&self, name: &str, row: usize, decimals: Option<usize>) -> String;
    fn holds(&self, name: &str) -> Option<Type>;
    /// Whether any cell of the column is filled.
    fn has(&self, name: &str) -> bool;
    /// The rows for which `wanted` has a true.
    fn keeping(&self, wanted: impl Iterator<Item = bool>) -> DataFrame;
    /// The rows that hold this number in a column.
    fn having(&self, name: &str, value: usize) -> DataFrame;
    /// The rows by falling keys, the first key first. Ties keep their order, and NaN comes last.
    fn ranked(&self, keys: &[Vec<f64>]) -> DataFrame;
}

impl Cells for DataFrame {
    fn numbers(&self, name: &str) -> Vec<f64> {
        let Ok(column) = self.column(name) else {
            return Vec::new();
        };
        let filled = |cell: Option<f64>| cell.unwrap_or(f64::NAN);
        let cells = match column.dtype() {
            DataType::Int64 => column.i64().map(|cells| {
                cells
                    .iter()
                    .map(|cell| filled(cell.map(|whole| whole as f64)))
                    .collect()
            }),
            DataType::Boolean => column.bool().map(|cells| {
                cells
                    .iter()
                    .map(|cell| filled(cell.map(f64::from)))
                    .collect()
            }),
            _ => column.f64().map(|cells| cells.iter().map(filled).collect()),
        };
        cells.unwrap_or_default()
    }

    fn number(&self, name: &str, row: usize) -> Option<f64> {
        match self.column(name).ok()?.get(row).ok()? {
            AnyValue::Float64(number) => Some(number).filter(|number| number.is_finite()),
            AnyValue::Int64(whole) => Some(whole as f64),
            AnyValue::Boolean(flag) => Some(f64::from(flag)),
            _ => None,
        }
    }

    fn show(&self, name: &str, row: usize, decimals: Option<usize>) -> String {
        let shown = match self.holds(name) {
            Some(Type::Text) => self
                .column(name)
                .ok()
                .and_then(|column| Some(column.get(row).ok()?.get_str()?.to_owned())),
            holds => holds
                .zip(self.number(name, row))
                .map(|(holds, value)| readable(name, holds, value, decimals)),
        };
        shown.unwrap_or_default()
    }

    fn holds(&self, name: &str) -> Option<Type> {
        Some(match self.column(name).ok()?.dtype() {
            DataType::Int64 => Type::Whole,
            DataType::Boolean => Type::Flag,
            DataType::String => Type::Text,
            _ => Type::Number,
        })
    }

    fn has(&self, name: &str) -> bool {
        self.column(name)
            .is_ok_and(|column| column.null_count() < column.len())
    }

    fn keeping(&self, wanted: impl Iterator<Item = bool>) -> DataFrame {
        let mask: BooleanChunked = wanted
            .chain(std::iter::repeat(false))
            .take(self.height())
            .collect();
        self.filter(&mask).unwrap_or_else(|_| self.clear())
    }

    fn having(&self, name: &str, value: usize) -> DataFrame {
        self.keeping(
            self.numbers(name)
                .into_iter()
                .map(|cell| cell == value as f64),
        )
    }

    fn ranked(&self, keys: &[Vec<f64>]) -> DataFrame {
        let column = |key: &Vec<f64>| {
            Column::new(
                "key".into(),
                key.iter()
                    .map(|cell| if cell.is_nan() { f64::MIN } else { *cell })
                    .collect::<Vec<f64>>(),
            )
        };
        let columns: Vec<Column> = keys.iter().map(column).collect();
        let options = SortMultipleOptions::new()
            .with_order_descending_multi(keys.iter().map(|_| true))
            .with_maintain_order(true);
        let order: Option<IdxCa> = columns
            .split_first()
            .and_then(|(first, rest)| first.arg_sort_multiple(rest, &options).ok());
        order
            .and_then(|order| self.take(&order).ok())
            .unwrap_or_else(|| self.clone())
    }
}
