//! One file as its reader sees it, and what readers have to say of files.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::account::Account;
use super::failure::FileError;

/// A panic elsewhere leaves these collections whole, so a poisoned lock is still good.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub struct Remarks {
    pub warnings: Mutex<BTreeSet<String>>,
    pub accounts: Mutex<BTreeSet<Account>>,
}

/// One file's text, and its name for messages.
#[derive(Clone)]
pub struct DataFile<'a> {
    pub name: String,
    pub text: &'a str,
    /// For cells that were made text, a tab between each two, what they came from.
    pub made_from: Option<String>,
    /// It came from a bare matrix, which may lie either way round.
    pub is_matrix: bool,
    pub remarks: &'a Remarks,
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
        lock(&self.remarks.warnings).insert(self.error(message).to_string());
    }

    pub fn account(&self, account: Account) {
        lock(&self.remarks.accounts).insert(Account {
            name: self.name.clone(),
            ..account
        });
    }
}
