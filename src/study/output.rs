//! The formats that tables are written in.

use serde::{Deserialize, Serialize};

use super::diagnostics::problem::Problem;
use super::schema::typed_key::Word;
use super::settings::Settings;
use super::values::value::Value;
use crate::study::schema::key;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dialect {
    pub separator: char,
    pub decimal: char,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bom: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Output {
    pub csv: Option<Dialect>,
    pub parquet: bool,
}

impl Output {
    pub(super) fn read(settings: &Settings) -> Result<Self, Problem> {
        let wanted = |format: &str| match settings.get(key::OUTPUT_FORMATS) {
            Some(Value::Words(formats)) => formats.contains(&format),
            _ => true,
        };
        if !wanted("csv") && settings.has(key::OUTPUT_CSV) {
            return Err(settings.problem(
                key::OUTPUT_CSV,
                "no job uses `output.csv`; add `csv` to `output.formats`, or remove it",
            ));
        }
        let decimal = if settings.get(key::OUTPUT_CSV_DECIMAL) == Some(Word(",")) {
            ','
        } else {
            '.'
        };
        let separator = match settings.get(key::OUTPUT_CSV_SEPARATOR) {
            Some(Word("tab")) => '\t',
            Some(Word(word)) => word.chars().next().unwrap_or(','),
            None if decimal == ',' => ';',
            None => ',',
        };
        if separator == decimal {
            return Err(settings.problem(
                key::OUTPUT_CSV_SEPARATOR,
                "the separator and the decimal mark are both commas; use `separator: \";\"`",
            ));
        }
        Ok(Self {
            csv: wanted("csv").then_some(Dialect {
                separator,
                decimal,
                bom: settings.get(key::OUTPUT_CSV_BOM).unwrap_or(false),
            }),
            parquet: wanted("parquet"),
        })
    }

    pub fn extensions(&self) -> impl Iterator<Item = &'static str> {
        [self.csv.map(|_| "csv"), self.parquet.then_some("parquet")]
            .into_iter()
            .flatten()
    }
}
