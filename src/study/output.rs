//! The formats that tables are written in.

use serde::{Deserialize, Serialize};

use super::diagnostics::problem::Problem;
use super::settings::Settings;
use super::values::value::Value;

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
        let wanted = |format: &str| match settings.value("output.formats") {
            Some(Value::Words(formats)) => formats.contains(&format),
            _ => true,
        };
        if !wanted("csv") && settings.has("output.csv") {
            return Err(settings.problem(
                "output.csv",
                "no job uses `output.csv`; add `csv` to `output.formats`, or remove it",
            ));
        }
        let decimal = if settings.word("output.csv.decimal") == Some(",") {
            ','
        } else {
            '.'
        };
        let separator = match settings.word("output.csv.separator") {
            Some("tab") => '\t',
            Some(word) => word.chars().next().unwrap_or(','),
            None if decimal == ',' => ';',
            None => ',',
        };
        if separator == decimal {
            return Err(settings.problem(
                "output.csv.separator",
                "the separator and the decimal mark are both commas; use `separator: \";\"`",
            ));
        }
        Ok(Self {
            csv: wanted("csv").then_some(Dialect {
                separator,
                decimal,
                bom: settings.flag("output.csv.bom").unwrap_or(false),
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
