//! Element patterns from field solvers, recognised by their content.
//!
//! | step | files |
//! |---|---|
//! | read a solver's own format, a block of samples for each frequency | `vendors`, `grasp`, `nec`, `planet`; with `cursor` |
//! | or read a table | `tabular`; `headings` and `layout` say what its columns hold |
//! | settle what solvers write in two ways | `conventions` |
//! | bring the polarisations to one basis, and pick the component | `samples` |
//! | fold the samples onto a grid of θ and φ | `lattice` |

mod conventions;
mod cursor;
mod grasp;
mod headings;
mod lattice;
mod layout;
mod nec;
mod planet;
mod samples;
pub mod single_cut;
mod tabular;
mod vendors;

pub use layout::FIELDS;
pub use samples::{Component, PolarisationBasis};

use std::sync::Arc;

use crate::array::element::field::FieldGrid;
use crate::import::account::{Account, extent, listed};
use crate::import::failure::{MissingFrequency, at_frequency};
use crate::import::{DataFile, FileError};
use crate::interval::Interval;
use crate::math::{Decibels, Hertz, Radians, rounded};

use crate::array::Vector;
use crate::math::Degrees;
use crate::quantity::level::LevelScale;
use crate::quantity::units::Unit;
use samples::{FieldSample, FrequencyBlock};
use vendors::SolverFormat;

/// For `element.set` with any other file.
pub const NO_SETS: &str = "only GRASP's files have sets of cuts; remove `element.set`";

#[derive(Debug, Default)]
pub struct FieldOptions<'a> {
    pub component: Option<Component>,
    pub fields: Vec<(&'static str, &'a str)>,
    pub scale: Option<LevelScale>,
    pub unit: Option<Unit>,
    /// Which of a GRASP file's sets of cuts, from 1.
    pub set: Option<usize>,
    /// The file serves every element, so its level need not match that of other files.
    pub is_only_file: bool,
}

/// One frequency's pattern.
#[derive(Clone)]
pub struct SolvedPattern {
    pub grid: Arc<FieldGrid>,
    /// The direction of the strongest sample in the file's axes, and its power in both polarisations.
    pub peak_direction: Vector,
    pub peak_power: f64,
}

impl SolvedPattern {
    fn new(block: &FrequencyBlock, grid: FieldGrid) -> Self {
        let peak = block
            .samples
            .iter()
            .max_by(|a, b| a.power().total_cmp(&b.power()));
        let [theta, phi] = peak.map_or([Degrees(0.0); 2], |peak| [peak.theta, peak.phi]);
        Self {
            grid: Arc::new(grid),
            peak_direction: Vector::spherical(theta, phi),
            peak_power: peak.map_or(0.0, FieldSample::power),
        }
    }
}

/// One file's patterns.
pub struct Solved {
    grids: Vec<(Option<Hertz>, SolvedPattern)>,
    /// What an amplitude of 1 stands for, if the file says.
    pub reference: Option<String>,
    /// Its pole is up and its φ the azimuth, as the file has azimuth and elevation.
    pub is_upright: bool,
    pub has_phase: bool,
    /// The file has both polarisations, and not only one quantity.
    pub has_both_components: bool,
    pub nodes: usize,
}

impl Solved {
    pub fn at(&self, frequency: Hertz) -> Result<SolvedPattern, MissingFrequency> {
        at_frequency(&self.grids, frequency).cloned()
    }
}

fn blocks(
    file: &DataFile,
    options: &FieldOptions,
) -> Result<(&'static str, Vec<FrequencyBlock>), FileError> {
    let format = SolverFormat::of(file);
    if options.set.is_some() && format != Some(SolverFormat::Grasp) {
        return Err(file.error(NO_SETS));
    }
    let (name, mut blocks) = match format {
        Some(format) => (format.name(), format.read(file, options)?),
        None => ("a table of directions", tabular::read(file, options)?),
    };
    blocks
        .iter_mut()
        .for_each(|block| conventions::settle(file, block));
    Ok((name, blocks))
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
        reference: blocks.first().and_then(|block| block.reference.clone()),
        is_upright: false,
        has_phase: false,
        has_both_components: blocks.iter().all(|block| block.basis.is_some()),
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
        solved
            .grids
            .push((block.frequency, SolvedPattern::new(block, grid)));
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
