//! Text that is made of a binary file's cells, and the choice among that file's tables.

use crate::import::encoding::DATA_LIMIT;
use crate::import::failure::FormatError;
use crate::quantity::suggestion::{excerpt, suggest};

/// As the fields of [`crate::import::DataFile`].
pub struct Opened {
    pub text: String,
    pub made_from: Option<String>,
    pub is_matrix: bool,
    pub warning: Option<String>,
}

impl Opened {
    /// From columns that each start with their name.
    pub fn of_columns(made_from: String, columns: &[Vec<String>]) -> Result<Self, FormatError> {
        let height = columns.iter().map(Vec::len).max().unwrap_or(0);
        Self::of_cells(
            made_from,
            (0..height).map(|row| {
                columns
                    .iter()
                    .map(move |column| column.get(row).cloned().unwrap_or_default())
            }),
        )
    }

    /// A line for each row, with a tab between cells.
    pub fn of_cells<R: IntoIterator<Item = String>>(
        made_from: String,
        rows: impl IntoIterator<Item = R>,
    ) -> Result<Self, FormatError> {
        let mut text = String::new();
        for row in rows {
            for (column, cell) in row.into_iter().enumerate() {
                text.extend((column > 0).then_some('\t'));
                text.extend(cell.chars().map(|letter| {
                    if letter.is_control() || letter == '"' {
                        ' '
                    } else {
                        letter
                    }
                }));
            }
            text.push('\n');
            if text.len() as u64 > DATA_LIMIT {
                return Err(FormatError::TooLarge);
            }
        }
        Ok(Self {
            text,
            made_from: Some(made_from),
            is_matrix: false,
            warning: None,
        })
    }
}

/// The sheet or variable that the study names, and the key for it.
#[derive(Clone, Copy)]
pub struct SheetChoice<'a> {
    pub wanted: Option<&'a str>,
    pub key: &'static str,
}

impl SheetChoice<'_> {
    /// The place of the one that is named, or of the only one.
    pub fn among(self, names: &[String]) -> Result<usize, FormatError> {
        let shown: Vec<String> = names.iter().map(|name| excerpt(name, 40)).collect();
        match (self.wanted, names) {
            (_, []) => Err(FormatError::NoTable),
            (Some(wanted), _) => names.iter().position(|name| name == wanted).ok_or_else(|| {
                FormatError::NoSuchTable {
                    key: self.key,
                    wanted: excerpt(wanted, 40),
                    suggestion: suggest(wanted, shown.iter().map(String::as_str)),
                }
            }),
            (None, [_]) => Ok(0),
            (None, _) => Err(FormatError::SeveralTables {
                key: self.key,
                names: format!("`{}`", crate::import::account::listed(&shown, "`, `")),
            }),
        }
    }
}
