//! Element patterns from field solvers, recognised by their content.
//!
//! | step | files |
//! |---|---|
//! | read a format's samples, a block for each frequency | `vendors`, `planet`, `tabular`; with `cursor` |
//! | bring the polarisations to one basis, and pick the component | `samples` |
//! | fold the samples onto a grid of θ and φ | `lattice` |

mod cursor;
mod lattice;
mod planet;
mod samples;
mod tabular;
mod vendors;

pub use samples::Component;
pub use tabular::{FIELDS, FieldOptions};

use std::sync::Arc;

use crate::array::element::field::FieldGrid;
use crate::import::account::{Account, extent, listed};
use crate::import::failure::{MissingFrequency, at_frequency};
use crate::import::{DataFile, FileError};
use crate::interval::Interval;
use crate::math::{Decibels, Hertz, Radians, rounded};

use samples::FrequencyBlock;

/// One file's patterns.
pub struct Solved {
    grids: Vec<(Option<Hertz>, Arc<FieldGrid>)>,
    /// Its pole is up and its φ the azimuth, as the file has azimuth and elevation.
    pub is_upright: bool,
    pub has_phase: bool,
    pub nodes: usize,
}

impl Solved {
    pub fn at(&self, frequency: Hertz) -> Result<Arc<FieldGrid>, MissingFrequency> {
        at_frequency(&self.grids, frequency).cloned()
    }
}

fn blocks(
    file: &DataFile,
    options: &FieldOptions,
) -> Result<(&'static str, Vec<FrequencyBlock>), FileError> {
    if let Some(read) = vendors::read(file).or_else(|| planet::read(file)) {
        if !options.fields.is_empty() || options.scale.is_some() || options.unit.is_some() {
            return Err(file.error("this format states its own columns and units; remove `element.fields`, `element.scale` and `element.unit`"));
        }
        return read;
    }
    Ok(("a table of directions", tabular::read(file, options)?))
}

fn describe(block: &FrequencyBlock, grid: &FieldGrid, [rings, columns]: [usize; 2]) -> String {
    let span = |angles: Interval<Radians>| extent(angles.map(|angle| angle.degrees().0), "°");
    let angles = match block.is_upright {
        true => format!(
            "elevation {} and azimuth {}",
            span(
                grid.thetas()
                    .map(|theta| Radians(std::f64::consts::FRAC_PI_2) - theta)
            ),
            span(grid.phis())
        ),
        false => format!("θ {} and φ {}", span(grid.thetas()), span(grid.phis())),
    };
    let [x, y, z] = grid
        .centre
        .0
        .map(|phase| (Radians(phase).turns() * 1e3).round() / 1e3 + 0.0);
    let centre = if block.has_phase {
        format!("a phase centre at ({x}, {y}, {z}) wavelengths")
    } else {
        "no phase".to_owned()
    };
    format!(
        "{rings} × {columns} directions, {angles}; a peak of {} ({:.2} dB); {centre}",
        rounded(grid.largest(), 5),
        Decibels::of(grid.largest()).0
    )
}

pub fn read(file: &DataFile, options: &FieldOptions) -> Result<Solved, FileError> {
    let (format, blocks) = blocks(file, options)?;
    let mut solved = Solved {
        grids: Vec::new(),
        is_upright: false,
        has_phase: false,
        nodes: 0,
    };
    let mut holds = String::new();
    for block in &blocks {
        if solved.grids.iter().any(|known| known.0 == block.frequency) {
            return Err(file.error_at(
                block.line,
                "an earlier block is for the same frequency; export one far field a file",
            ));
        }
        let (grid, size) = lattice::grid(file, block, options.component)?;
        if holds.is_empty() {
            holds = describe(block, &grid, size);
        }
        (solved.is_upright, solved.has_phase) = (block.is_upright, block.has_phase);
        solved.nodes += size[0] * size[1];
        solved.grids.push((block.frequency, Arc::new(grid)));
    }
    let frequencies: Vec<String> = blocks
        .iter()
        .filter_map(|block| Some(format!("{} Hz", block.frequency?.0)))
        .collect();
    let holds = match frequencies.len() {
        _ if blocks.is_empty() => {
            return Err(file.error("the file holds no pattern; export it again"));
        }
        0 => format!("for any frequency, {holds}"),
        1 => format!("at {}, {holds}", frequencies[0]),
        _ => format!("at {}; at the first, {holds}", listed(&frequencies, ", ")),
    };
    file.account(Account {
        format: format.to_owned(),
        holds,
        ..Account::default()
    });
    Ok(solved)
}
