//! What a search seeks: the extreme of one bound, perhaps against a sloping limit.

use super::directions::coordinates::{Coordinates, Tile};
use crate::array::Vector;
use crate::engine::Side;
use crate::interval::Interval;
use crate::math::{Decibels, Degrees, Radians};

/// The angle that a limit changes with.
#[derive(Clone, Copy, Debug)]
pub enum Variable {
    Axis(usize),
    From(Vector),
}

/// A mask's limit over its first one.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub variable: Variable,
    pub span: Interval<Degrees>,
    pub rise: Decibels,
    pub is_logarithmic: bool,
}

/// What a search seeks: the highest upper bound or the lowest lower one, over a slope if there is one.
#[derive(Clone, Copy, Debug)]
pub struct Objective {
    pub side: Side,
    pub slope: Option<Slope>,
}

impl Slope {
    /// As an amplitude. It is monotonic, and level beyond the span's ends.
    fn at(&self, angle: Degrees) -> f64 {
        let [from, to] = self.span.ends();
        let angle = self.span.clamp(angle);
        let share = if self.is_logarithmic {
            (angle.0 / from.0).ln() / (to.0 / from.0).ln()
        } else {
            (angle - from).0 / (to - from).0
        };
        (self.rise * share).amplitude()
    }

    /// Over a tile that lies within `radius` of its `middle`; and the share of that change along each axis,
    /// given the tile's `lengths`.
    pub fn over(
        &self,
        tile: Tile,
        middle: Vector,
        radius: Radians,
        lengths: [f64; 2],
    ) -> (Interval, [f64; 2]) {
        let (angles, shares) = match self.variable {
            Variable::Axis(axis) => (tile[axis], [0, 1].map(|own| f64::from(own == axis))),
            Variable::From(aim) => (
                Interval::around(aim.angle_to(middle), radius).map(Radians::degrees),
                lengths.map(|length| length / (2.0 * radius.0).max(1e-300)),
            ),
        };
        (angles.map(|angle| self.at(angle)), shares)
    }
}

impl Objective {
    pub const HIGHEST: Self = Self {
        side: Side::Upper,
        slope: None,
    };

    /// The slope's value at a point of the mask's region.
    pub fn factor(&self, coordinates: Coordinates, direction: Vector) -> f64 {
        self.slope.map_or(1.0, |slope| {
            slope.at(match slope.variable {
                Variable::Axis(axis) => coordinates[axis],
                Variable::From(aim) => aim.angle_to(direction).degrees(),
            })
        })
    }

    pub fn least_factor(&self) -> f64 {
        self.slope
            .map_or(1.0, |slope| slope.rise.amplitude().min(1.0))
    }
}
