//! Mistakes in the input, and how they are shown.

use std::fmt::Display;

/// Bad input, fully explained.
#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error("{path}: {source}")]
    Unreadable {
        path: String,
        source: crate::import::encoding::TextError,
    },
    /// `place` quotes the study, and each of the `notes` starts a line of its own.
    #[error("{message}\n  --> {place}{notes}")]
    Written {
        message: String,
        place: String,
        notes: String,
    },
}

/// Where a part of the study was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The how-manieth node of the file. Its line is looked up only when it has to be shown.
    Node(u32),
    /// A line and a column, from 1.
    Text(u32, u32),
    /// The how-manieth `--set`.
    Edit(u32),
}

/// A mistake with its fix, and where in the study it is.
#[derive(Clone, Debug)]
pub struct Problem {
    pub message: String,
    pub origin: Origin,
    pub key: Option<String>,
    pub notes: Vec<String>,
}

impl Problem {
    pub fn new(origin: Origin, message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            origin,
            key: None,
            notes: Vec::new(),
        }
    }

    /// Names the key, unless one is named already.
    pub fn under(mut self, key: &str) -> Self {
        self.key.get_or_insert_with(|| key.to_owned());
        self
    }

    pub fn noting(mut self, note: String) -> Self {
        self.notes.push(note);
        self
    }

    pub fn moved(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }
}
