//! Some rows of one table, column by column, and their form in a checkpoint.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::analysis::metrics::meaning::{Meaning, ZeroDb};
use crate::math::Decibels;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    Whole,
    Number,
    Flag,
    Text,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schema {
    pub name: String,
    pub columns: Vec<(String, Type)>,
    /// By the columns' names. [`crate::table::upgrade`] fills this in for results that were stored without it.
    #[serde(default)]
    pub meanings: BTreeMap<String, Meaning>,
}

impl Schema {
    /// A column that the table lacks means nothing.
    pub fn meaning(&self, column: &str) -> &Meaning {
        static NOTHING: LazyLock<Meaning> = LazyLock::new(Meaning::default);
        self.meanings.get(column).unwrap_or(&NOTHING)
    }

    /// Each column's name and meaning, in the table's order.
    pub fn described(&self) -> impl Iterator<Item = (&str, &Meaning)> + Clone {
        self.columns
            .iter()
            .map(|(name, _)| (name.as_str(), self.meaning(name)))
    }

    /// What 0 dB stands for, in each column that holds a level.
    pub fn zero_db(&self) -> BTreeMap<String, ZeroDb> {
        self.described()
            .filter_map(|(name, meaning)| Some((name.to_owned(), meaning.zero_db?)))
            .collect()
    }
    pub fn find(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|known| known.0 == column)
    }
}

/// Whole numbers and flags are held as numbers. NaN, or no text, is an empty cell.
#[derive(Clone, Debug)]
pub enum Column {
    Constant(f64),
    Numbers(Vec<f64>),
    /// Of an earlier column, so a checkpoint need not store it.
    Decibels {
        of: usize,
        values: Vec<f64>,
    },
    Texts(Vec<String>),
}

impl Column {
    pub fn of_numbers(values: Vec<f64>) -> Self {
        match values.first() {
            Some(first)
                if values
                    .iter()
                    .all(|value| value.to_bits() == first.to_bits()) =>
            {
                Self::Constant(*first)
            }
            _ => Self::Numbers(values),
        }
    }

    pub fn decibels(earlier: &[Self], of: usize, rows: usize) -> Option<Self> {
        let source = earlier.get(of)?;
        Some(Self::Decibels {
            of,
            values: (0..rows)
                .map(|row| Decibels::of(source.number(row)).0)
                .collect(),
        })
    }

    #[inline]
    pub fn number(&self, row: usize) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Numbers(values) | Self::Decibels { values, .. } => values[row],
            Self::Texts(_) => f64::NAN,
        }
    }

    pub fn text(&self, row: usize) -> &str {
        if let Self::Texts(texts) = self {
            &texts[row]
        } else {
            ""
        }
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    /// The table's place in the study's list.
    pub table: usize,
    pub rows: usize,
    pub columns: Vec<Column>,
}

pub fn put_count(bytes: &mut Vec<u8>, count: usize) {
    bytes.extend((count as u32).to_le_bytes());
}

pub fn put_text(bytes: &mut Vec<u8>, text: &str) {
    put_count(bytes, text.len());
    bytes.extend(text.as_bytes());
}

pub fn take_count(bytes: &mut &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?) as usize)
}

pub fn take_text(bytes: &mut &[u8]) -> Option<String> {
    let length = take_count(bytes)?;
    String::from_utf8(bytes.split_off(..length)?.to_vec()).ok()
}

fn take_numbers(bytes: &mut &[u8], count: usize) -> Option<Vec<f64>> {
    Some(
        bytes
            .split_off(..8 * count)?
            .as_chunks()
            .0
            .iter()
            .map(|chunk| f64::from_le_bytes(*chunk))
            .collect(),
    )
}

impl Block {
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        [self.table, self.rows, self.columns.len()]
            .into_iter()
            .for_each(|count| put_count(bytes, count));
        for column in &self.columns {
            match column {
                Column::Constant(value) => bytes.extend([0].into_iter().chain(value.to_le_bytes())),
                Column::Numbers(values) => {
                    bytes.push(1);
                    bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
                }
                Column::Decibels { of, .. } => {
                    bytes.push(2);
                    put_count(bytes, *of);
                }
                Column::Texts(texts) => {
                    bytes.push(3);
                    texts.iter().for_each(|text| put_text(bytes, text));
                }
            }
        }
    }

    pub fn decode(bytes: &mut &[u8]) -> Option<Self> {
        let table = take_count(bytes)?;
        let rows = take_count(bytes)?;
        let mut columns = Vec::new();
        for _ in 0..take_count(bytes)? {
            columns.push(match bytes.split_off_first()? {
                0 => Column::Constant(take_numbers(bytes, 1)?[0]),
                1 => Column::Numbers(take_numbers(bytes, rows)?),
                2 => Column::decibels(&columns, take_count(bytes)?, rows)?,
                3 => Column::Texts((0..rows).map(|_| take_text(bytes)).collect::<Option<_>>()?),
                _ => return None,
            });
        }
        Some(Self {
            table,
            rows,
            columns,
        })
    }
}
