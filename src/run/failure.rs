//! Why a command stopped.

use std::io;
use std::path::{Path, PathBuf};

use crate::study::InputError;
use crate::table::manifest::ManifestError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Manifest(#[from] ManifestError),
    /// The command cannot be carried out as it was given; the text says why, and what to do.
    #[error("{0}")]
    Refused(String),
    #[error(
        "cannot write to {}: {source}; put that right and repeat the command",
        path.display()
    )]
    Write { path: PathBuf, source: io::Error },
    /// The system, or another program, did not do its part.
    #[error("{0}")]
    Broken(String),
}

impl Failure {
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Write {
            path: path.to_owned(),
            source,
        }
    }

    /// Whether the fault is in what the user gave, and nothing was written.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Manifest(_) | Self::Refused(_))
    }
}
