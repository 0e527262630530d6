//! `iastudy merge`.

use std::path::Path;

use super::arguments::Threads;
use super::{Status, interrupt, terminal};
use crate::run::{Failure, merge};

pub fn merge(folder: &Path, threads: Threads, quiet: bool) -> Result<Status, Failure> {
    interrupt::watch(false);
    let (manifest, outcome) = threads.pool()?.install(|| merge::merge(folder))?;
    terminal::report(&manifest, &outcome, folder, quiet)
}
