//! Why a data file cannot be used.

use super::encoding::{DATA_LIMIT, TextError};
use crate::math::Hertz;

/// What is wrong with a data file, and its fix.
#[derive(Debug, thiserror::Error)]
#[error("{name}{}: {message}", line.map_or(String::new(), |line| format!(":{line}")))]
pub struct FileError {
    pub(super) name: String,
    pub(super) line: Option<usize>,
    pub(super) message: String,
}

/// Why a file's bytes give no table.
#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error(transparent)]
    Text(#[from] TextError),
    #[error("this is {format}, which iastudy does not read; {instead}")]
    Foreign {
        format: &'static str,
        instead: &'static str,
    },
    #[error("cannot read the {format}: {why}; save it again, or export the table as CSV")]
    Damaged { format: &'static str, why: String },
    #[error("the file unpacks to more than the limit of {} MB; keep only what the study needs", DATA_LIMIT >> 20)]
    TooLarge,
    #[error("the file holds several tables; set `{key}` to one of {names}")]
    SeveralTables { key: &'static str, names: String },
    #[error("`{key}` names `{wanted}`, which is not there{suggestion}")]
    NoSuchTable {
        key: &'static str,
        wanted: String,
        suggestion: String,
    },
    #[error(
        "the file holds no table of numbers; save one, as a plain matrix and not in a struct or cell"
    )]
    NoTable,
    #[error(
        "`{0}` is a struct or a cell array, which iastudy does not read; save the table inside it as a plain matrix, as `save(file, '-struct', '{0}')` does"
    )]
    Container(String),
    #[error(
        "cannot tell whether the numbers under `{0}` are percentages, or fractions that are shown as percentages; save the workbook as .xlsx or as CSV"
    )]
    UnknownPercentFormat(String),
    #[error("the file has no sheets or variables to choose from; remove `{0}`")]
    NoSheets(&'static str),
}

impl FormatError {
    pub fn damaged<E: std::fmt::Display>(format: &'static str) -> impl Fn(E) -> Self {
        move |why| Self::Damaged {
            format,
            why: crate::quantity::suggestion::excerpt(&why.to_string(), 120),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the file has nothing for {} Hz, only for {known} Hz; change `wave.frequency`, or add to the file", wanted.0)]
pub struct MissingFrequency {
    wanted: Hertz,
    known: String,
}

/// What a file holds for a frequency, to the five digits that NEC prints. An entry without one holds for all.
pub fn at_frequency<T>(
    entries: &[(Option<Hertz>, T)],
    wanted: Hertz,
) -> Result<&T, MissingFrequency> {
    let miss =
        |entry: &(Option<Hertz>, T)| entry.0.map_or(0.0, |own| (own.0 / wanted.0 - 1.0).abs());
    let nearest = entries.iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
    nearest
        .filter(|entry| miss(entry) <= 5e-5)
        .map(|entry| &entry.1)
        .ok_or_else(|| {
            let known: Vec<String> = entries
                .iter()
                .filter_map(|entry| Some(entry.0?.0.to_string()))
                .collect();
            MissingFrequency {
                wanted,
                known: crate::quantity::suggestion::excerpt(&known.join(", "), 200),
            }
        })
}
