//! Reads each file once for a whole study, and keeps what was said of it.

use std::any::Any;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::account::Account;
use super::data_file::{DataFile, Remarks, lock};
use super::encoding;
use super::failure::FileError;
use super::format::{self, SheetChoice};
use crate::quantity::suggestion::excerpt;

/// A file as the study names it.
#[derive(Clone, Copy, Debug)]
pub struct Named<'a> {
    pub path: &'a str,
    /// The sheet or variable, and the key that gives it.
    pub sheet: Option<&'a str>,
    pub sheet_key: &'static str,
}

pub struct Files {
    folder: PathBuf,
    known: Mutex<HashMap<String, Arc<dyn Any + Send + Sync>>>,
    hashes: Mutex<BTreeMap<String, String>>,
    remarks: Remarks,
}

impl Files {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            known: Mutex::default(),
            hashes: Mutex::default(),
            remarks: Remarks::default(),
        }
    }

    /// The lock is held while making, so that jobs on other threads wait rather than repeat the work.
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
        named: Named,
        options: &impl Debug,
        read: impl FnOnce(&DataFile) -> Result<T, FileError>,
    ) -> Result<Arc<T>, FileError> {
        self.remember(format!("{named:?} {options:?}"), || self.read(named, read))
    }

    /// The same, but anew at each call.
    pub fn read<T>(
        &self,
        named: Named,
        read: impl FnOnce(&DataFile) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        let full = self.folder.join(named.path);
        let name = excerpt(&full.display().to_string(), 1000);
        let refuse = |message: String| FileError {
            name: name.clone(),
            line: None,
            message,
        };
        let bytes = encoding::read_bytes(&full, encoding::DATA_LIMIT).map_err(|why| {
            let is_mangled = named.path.contains(|letter: char| {
                letter.is_control() || "\u{a0}\u{2028}\u{2029}".contains(letter)
            });
            refuse(format!(
                "{why} ({})",
                if is_mangled {
                    encoding::BACKSLASHES
                } else {
                    "paths are relative to the study file"
                }
            ))
        })?;
        lock(&self.hashes).insert(named.path.to_owned(), encoding::sha256(&bytes));
        let choice = SheetChoice {
            wanted: named.sheet,
            key: named.sheet_key,
        };
        let opened = format::open(&bytes, choice).map_err(|why| refuse(why.to_string()))?;
        let file = DataFile {
            name,
            text: &opened.text,
            made_from: opened.made_from,
            is_matrix: opened.is_matrix,
            remarks: &self.remarks,
        };
        opened.warning.iter().for_each(|warning| file.warn(warning));
        read(&file)
    }

    pub fn exists(&self, path: &str) -> bool {
        self.folder.join(path).is_file()
    }

    pub fn warn(&self, warning: String) {
        lock(&self.remarks.warnings).insert(warning);
    }

    pub fn warnings(&self) -> Vec<String> {
        lock(&self.remarks.warnings).iter().cloned().collect()
    }

    pub fn accounts(&self) -> Vec<Account> {
        lock(&self.remarks.accounts).iter().cloned().collect()
    }

    /// The SHA-256 of each file read, by its path as the study gives it.
    pub fn hashes(&self) -> BTreeMap<String, String> {
        lock(&self.hashes).clone()
    }
}
