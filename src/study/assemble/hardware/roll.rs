//! `element.roll`: elements that are turned about their normals, as in a sequentially rotated tile.
//!
//! The pattern turns with its element. The components stay those of an element that is not turned, since the beam sums them.

use std::collections::HashMap;
use std::sync::Arc;

use crate::array::element::field::{FieldGrid, Mount};
use crate::import::elements::element_table::ElementTable;
use crate::import::patterns::field::{Component, PolarisationBasis};
use crate::math::{Complex, Degrees};
use crate::study::diagnostics::problem::Problem;
use crate::study::schema::key;
use crate::study::settings::Settings;

/// Each element's roll; none if no element is turned.
pub fn angles(
    settings: &Settings,
    table: Option<&ElementTable>,
    count: usize,
) -> Result<Option<Vec<Degrees>>, Problem> {
    let given = settings
        .get(key::ELEMENT_ROLL)
        .map(|numbers| numbers.to_vec());
    let Some(angles) = given
        .or_else(|| table?.rolls.clone())
        .filter(|angles| angles.iter().any(|angle| *angle != 0.0))
    else {
        return Ok(None);
    };
    if angles.len() != 1 && angles.len() != count {
        let message = format!(
            "there are {} angles for {count} elements; give one for all, or one for each",
            angles.len()
        );
        return Err(settings.problem(key::ELEMENT_ROLL, message));
    }
    Ok(Some(
        angles
            .into_iter()
            .map(Degrees)
            .cycle()
            .take(count)
            .collect(),
    ))
}

/// The chosen and the other component in axes that are not turned, from those in the turned element's own.
fn unturned(component: Component, roll: Degrees) -> [[Complex; 2]; 2] {
    let turn = if component.index == 0 { roll } else { -roll }.phasor();
    match component.basis {
        // The directions of θ and φ are the same in both.
        PolarisationBasis::Spherical => {
            [[Complex::ONE, Complex::ZERO], [Complex::ZERO, Complex::ONE]]
        }
        PolarisationBasis::Ludwig => {
            [[turn.re, -turn.im], [turn.im, turn.re]].map(|row| row.map(Complex::from))
        }
        PolarisationBasis::Circular => [[turn, Complex::ZERO], [Complex::ZERO, turn.conj()]],
    }
}

/// Turns each mount, whose third axis must be its normal. Each angle takes a grid of its own. None if those are more
/// than `most_grids`.
pub fn turn(
    mounts: &mut [Mount],
    rolls: &[Degrees],
    component: Component,
    most_grids: usize,
) -> Option<()> {
    let mut grids: HashMap<(*const FieldGrid, u64), Arc<FieldGrid>> = HashMap::new();
    for (mount, roll) in mounts.iter_mut().zip(rolls) {
        let roll = roll.wrapped();
        let grid = grids
            .entry((Arc::as_ptr(&mount.grid), roll.0.to_bits()))
            .or_insert_with(|| Arc::new(mount.grid.mixed(unturned(component, roll))));
        let normal = mount.frame.axes[2];
        mount.frame.axes = mount
            .frame
            .axes
            .map(|axis| axis.turned(normal, roll.radians()));
        mount.grid = Arc::clone(grid);
        if grids.len() > most_grids {
            return None;
        }
    }
    Some(())
}
