//! What the report's picture of an array needs. The manifest keeps it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::array::{Broadside, Geometry, Vector};

/// More elements are thinned out, and a study's further arrays left out.
const MOST_ELEMENTS: usize = 4096;
const MOST_ARRAYS: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ArrayLayout {
    /// The first that has this array.
    pub job: usize,
    pub broadside: Broadside,
    pub elements: usize,
    pub positions_m: Vec<[f32; 3]>,
    /// Empty if all face broadside.
    pub normals: Vec<[f32; 3]>,
    pub disabled_m: Vec<[f32; 3]>,
}

/// A geometry, and its disabled elements.
pub type LayoutInputs = (Arc<Geometry>, Arc<[usize]>);

#[derive(Default)]
pub struct ArrayLayouts {
    pub taken: Vec<ArrayLayout>,
    sitters: Vec<LayoutInputs>,
}

impl ArrayLayouts {
    /// Jobs must come in order.
    pub fn add(&mut self, job: usize, (geometry, disabled): LayoutInputs) {
        let is_same = |known: &LayoutInputs| {
            let mut pairs = known.0.elements.iter().zip(&geometry.elements);
            known.1 == disabled
                && (known.0.len(), known.0.broadside) == (geometry.len(), geometry.broadside)
                && pairs.all(|(a, b)| a.position.0 == b.position.0 && a.normal.0 == b.normal.0)
        };
        if self.taken.len() == MOST_ARRAYS || self.sitters.iter().any(is_same) {
            return;
        }
        let short = |vector: Vector| vector.0.map(|part| part as f32);
        // An odd stride does not pick whole columns of a grid with even sides.
        let kept = || {
            geometry
                .elements
                .iter()
                .step_by(geometry.len().div_ceil(MOST_ELEMENTS) | 1)
        };
        let is_turned = kept().any(|element| element.normal.0 != geometry.broadside.forward().0);
        self.taken.push(ArrayLayout {
            job,
            broadside: geometry.broadside,
            elements: geometry.len(),
            positions_m: kept().map(|element| short(element.position)).collect(),
            normals: kept()
                .filter(|_| is_turned)
                .map(|element| short(element.normal))
                .collect(),
            disabled_m: disabled
                .iter()
                .take(MOST_ELEMENTS)
                .map(|index| short(geometry.elements[*index].position))
                .collect(),
        });
        self.sitters.push((geometry, disabled));
    }
}
