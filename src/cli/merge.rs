//! `iastudy merge`.

use std::path::Path;

use super::arguments::{Detail, Threads};
use super::{Status, interrupt, results};
use crate::run::{Failure, merge};

pub fn merge(folder: &Path, threads: Threads, detail: Detail) -> Result<Status, Failure> {
    interrupt::watch(false);
    let (manifest, outcome) = threads.pool()?.install(|| merge::merge(folder))?;
    results::report(&manifest, &outcome, folder, detail)
}
