//! The cells of a Polars data frame, as figures and people want them. A column that the run does
//! not have, such as `mc_min_db` without random arrays, reads as empty.

use polars::prelude::{
    AnyValue, BooleanChunked, Column, DataType, PolarsResult, SortMultipleOptions,
};
pub use polars::prelude::{DataFrame, PolarsError};

use super::block::Type;
use crate::analysis::metrics::meaning::{ColumnUnit, Meaning, Purpose};
use crate::math::rounded;
use crate::study::values::display;

/// A result for people to read: levels and angles to three decimals, and other numbers to six digits.
pub fn readable(meaning: &Meaning, holds: Type, value: f64) -> String {
    let is_level_or_angle = meaning.unit.is_logarithmic() || meaning.unit == ColumnUnit::Degrees;
    let text = match holds {
        _ if !value.is_finite() || holds != Type::Number => return in_full(holds, value),
        // Never up, so that a budget's answer can be typed back as it stands.
        _ if meaning.purpose == Purpose::Budget => display::value_by(meaning, value, toward_zero),
        _ if meaning.typed.is_some() => display::value(meaning, value, 5),
        _ if is_level_or_angle => format!("{value:.3}"),
        _ => display::value(meaning, value, 6),
    };
    with_meaningful_sign(meaning, text)
}

/// Drops the minus sign of a number that was rounded to zero. A margin keeps the sign of a miss, however small.
pub fn with_meaningful_sign(meaning: &Meaning, text: String) -> String {
    if meaning.purpose == Purpose::Margin {
        text
    } else {
        without_sign_of_zero(text)
    }
}

/// To six digits.
fn toward_zero(value: f64) -> f64 {
    let nearest = rounded(value, 6);
    if nearest.abs() <= value.abs() * (1.0 + 1e-12) {
        return nearest;
    }
    rounded(
        nearest - value.signum() * 10f64.powf(value.abs().log10().floor() - 5.0),
        6,
    )
}

fn without_sign_of_zero(text: String) -> String {
    if text.bytes().all(|byte| b"-0.".contains(&byte)) {
        text.replace('-', "")
    } else {
        text
    }
}

/// With every digit.
pub fn in_full(holds: Type, value: f64) -> String {
    match holds {
        _ if !value.is_finite() => String::new(),
        Type::Flag => if value == 0.0 { "no" } else { "yes" }.to_owned(),
        _ => (value + 0.0).to_string(),
    }
}

pub trait Cells {
    /// NaN for an empty cell.
    fn numbers(&self, name: &str) -> Vec<f64>;
    fn number(&self, name: &str, row: usize) -> Option<f64>;
    /// A text, or a number with so many decimals or else in full.
    fn show(&self, name: &str, row: usize, decimals: Option<usize>) -> String;
    fn holds(&self, name: &str) -> Option<Type>;
    /// Whether any cell of the column is filled.
    fn has(&self, name: &str) -> bool;
    /// The rows for which `wanted` has a true.
    fn keeping(&self, wanted: impl Iterator<Item = bool>) -> PolarsResult<DataFrame>;
    /// The rows that hold this number in a column.
    fn having(&self, name: &str, value: usize) -> PolarsResult<DataFrame>;
    /// The rows by falling keys, the first key first. Ties keep their order, and NaN comes last.
    fn ranked(&self, keys: &[Vec<f64>]) -> PolarsResult<DataFrame>;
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
                .map(|(holds, value)| match decimals {
                    Some(decimals) => without_sign_of_zero(format!("{value:.decimals$}")),
                    None => in_full(holds, value),
                }),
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

    fn keeping(&self, wanted: impl Iterator<Item = bool>) -> PolarsResult<DataFrame> {
        let mask: BooleanChunked = wanted
            .chain(std::iter::repeat(false))
            .take(self.height())
            .collect();
        self.filter(&mask)
    }

    fn having(&self, name: &str, value: usize) -> PolarsResult<DataFrame> {
        self.keeping(
            self.numbers(name)
                .into_iter()
                .map(|cell| cell == value as f64),
        )
    }

    fn ranked(&self, keys: &[Vec<f64>]) -> PolarsResult<DataFrame> {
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
            .with_nulls_last_multi(keys.iter().map(|_| true))
            .with_maintain_order(true);
        match columns.split_first() {
            Some((first, rest)) => self.take(&first.arg_sort_multiple(rest, &options)?),
            None => Ok(self.clone()),
        }
    }
}
