//! The path from a source to one point of the array.

use super::Vector;
use crate::math::Metres;

/// How a source looks from one point of the array.
#[derive(Clone, Copy, Debug)]
pub struct Sight {
    pub toward: Vector,
    /// How much shorter the path is than the origin's.
    pub lead: Metres,
    /// The amplitude relative to that at the origin.
    pub spreading: f64,
}

impl Sight {
    /// A near source lies at `direction` times `range`. That direction may have any length, and the spreading still counts from
    /// the range.
    pub fn new(position: Vector, direction: Vector, range: Option<Metres>) -> Self {
        let Some(Metres(range)) = range else {
            return Self {
                toward: direction,
                lead: Metres(position.dot(direction)),
                spreading: 1.0,
            };
        };
        let ray = direction * range - position;
        // Searches may pass through an element; the study's own directions are checked to stay
        // clear.
        let distance = ray.length().max(1e-12 * range);
        // The difference of the two distances, formed without cancellation at any range.
        let lead = (2.0 * range * position.dot(direction) - position.dot(position))
            / (range * direction.length() + distance);
        Self {
            toward: ray * (1.0 / distance),
            lead: Metres(lead),
            spreading: range / distance,
        }
    }
}
