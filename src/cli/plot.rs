//! `iastudy plot`.

use std::path::Path;

use super::{Status, terminal};
use crate::plot;
use crate::run::Failure;
use crate::run::folder::{self, Folder};
use crate::table::manifest::Manifest;

pub fn plot(path: &Path) -> Result<Status, Failure> {
    let read = || {
        let missing = || {
            format!(
                "{} holds no finished results; give the folder that `iastudy run` or `iastudy \
                 merge` wrote",
                path.display()
            )
        };
        Manifest::read(path)?.ok_or_else(|| Failure::Refused(missing()))
    };
    // Once before the lock, so that a wrong folder is left untouched.
    read()?;
    let folder = Folder::open(path, false)?;
    let manifest = read()?;
    if folder.is_half_swapped() {
        return Err(Failure::Refused(format!(
            "a run was stopped while it replaced the tables in {}; repeat it first",
            path.display()
        )));
    }
    let drawn = plot::draw(path, &manifest).map_err(|error| Failure::Refused(error.to_string()))?;
    let names: Vec<String> = drawn.iter().map(|file| file.0.clone()).collect();
    folder::check(path, &names)?;
    folder
        .add_figures(&manifest, &drawn)
        .map_err(Failure::writing(path))?;
    terminal::print(&terminal::written(path, names.iter().map(String::as_str)))
}
