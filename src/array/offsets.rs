//! What was measured on one built unit.

use std::sync::Arc;

use super::{Element, Geometry, Vector};
use crate::math::Degrees;

/// How one channel differs from the design, at the job's frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offset {
    /// A factor on the weight.
    pub gain: f64,
    pub phase: Degrees,
    /// Metres, in the axes of the upright array.
    pub shift: Vector,
}

/// The geometry with each element at its measured place.
pub fn moved(designed: &Arc<Geometry>, offsets: &[Offset]) -> Arc<Geometry> {
    if offsets
        .iter()
        .all(|offset| offset.shift == Vector::default())
    {
        return Arc::clone(designed);
    }
    let elements = designed
        .elements
        .iter()
        .zip(offsets)
        .map(|(element, offset)| Element {
            position: element.position + designed.mounted(offset.shift),
            ..*element
        });
    Arc::new(Geometry {
        designed: Some(Arc::clone(designed)),
        ..designed.with_elements(elements.collect())
    })
}
