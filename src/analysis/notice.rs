//! A warning or a note about one job.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notice {
    /// Notices of one kind are told together, in the words of the first.
    pub kind: String,
    pub text: String,
    /// It only informs, and is no warning.
    pub is_note: bool,
}

impl Notice {
    pub fn warning(kind: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            kind: kind.into(),
            text: text.into(),
            is_note: false,
        }
    }

    pub fn note(kind: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            is_note: true,
            ..Self::warning(kind, text)
        }
    }
}
