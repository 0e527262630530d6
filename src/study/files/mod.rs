//! The data files that a study names, each read once.

mod acoular;
pub mod columns;
pub mod elements;
mod header;
pub mod matrix;
pub mod pattern;
pub mod points;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
pub mod touchstone;
#[cfg(any(test, feature = "internals"))]
pub mod trial;

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::text;

pub struct Files {
    folder: PathBuf,
    known: Mutex<HashMap<String, Arc<dyn Any + Send + Sync>>>,
    hashes: Mutex<BTreeMap<String, String>>,
    warnings: Mutex<BTreeSet<String>>,
}

/// A panic elsewhere leaves these maps whole, so a poisoned lock is still good.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What is wrong with a data file, and its fix.
#[derive(Debug, thiserror::Error)]
#[error("{name}{}: {message}", line.map_or(String::new(), |line| format!(":{line}")))]
pub struct FileError {
    name: String,
    line: Option<usize>,
    message: String,
}

/// One file's text, and its name for messages.
pub struct DataFile<'a> {
    pub name: String,
    pub text: &'a str,
    pub files: &'a Files,
}

impl DataFile<'_> {
    pub fn error(&self, message: impl Display) -> FileError {
        FileError {
            name: self.name.clone(),
            line: None,
            message: message.to_string(),
        }
    }

    pub fn error_at(&self, line: usize, message: impl Display) -> FileError {
        FileError {
            line: Some(line),
            ..self.error(message)
        }
    }

    pub fn warn(&self, message: impl Display) {
        self.files.warn(self.error(message).to_string());
    }
}

impl Files {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            known: Mutex::default(),
            hashes: Mutex::default(),
            warnings: Mutex::default(),
        }
    }

    /// The lock is held while making, so that jobs on other threads wait rather than repeat the
    /// work.
    pub fn remember<T: Any + Send + Sync, E>(
        &self,
        key: String,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        let mut known = lock(&self.known);
        if let Some(found) = known
            .get(&key)
            .and_then(|found| Arc::clone(found).downcast().ok())
        {
            return Ok(found);
        }
        let made = Arc::new(make()?);
        known.insert(key, made.clone());
        Ok(made)
    }

    /// What `read` makes of a file, which must depend on nothing but the file and `options`.
    pub fn load<T: Any + Send + Sync>(
        &self,
        path: &str,
        options: &impl Debug,
        read: impl FnOnce(&DataFile) -> Result<T, FileError>,
    ) -> Result<Arc<T>, FileError> {
        self.remember(format!("{path:?} {options:?}"), || {
            let full = self.folder.join(path);
            let name = full.display().to_string();
            let (text, hash) = text::read(&full, text::DATA_LIMIT).map_err(|why| FileError {
                name: name.clone(),
                line: None,
                message: format!("{why} (paths are relative to the study file)"),
            })?;
            lock(&self.hashes).insert(path.to_owned(), hash);
            read(&DataFile {
                name,
                text: &text,
                files: self,
            })
        })
    }

    pub fn warn(&self, warning: String) {
        lock(&self.warnings).insert(warning);
    }

    pub fn warnings(&self) -> Vec<String> {
        lock(&self.warnings).iter().cloned().collect()
    }

    /// The SHA-256 of each file read, by its path as the study gives it.
    pub fn hashes(&self) -> BTreeMap<String, String> {
        lock(&self.hashes).clone()
    }
}
