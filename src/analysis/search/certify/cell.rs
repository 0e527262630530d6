//! A tile of a search, with the levels at its corners.

use crate::analysis::search::directions::coordinates::{Coordinates, Tile};

use crate::engine::Side;
use crate::engine::system::{Sample, SideLevels};

/// What a cell keeps of one direction.
#[derive(Clone, Default)]
pub struct Corner {
    /// The upper bound, or minus the square of the lower one, so that the highest is the worst.
    pub level: f64,
    pub sides: Option<SideLevels>,
}

impl Corner {
    pub fn new(Sample { levels, sides }: Sample, side: Side) -> Self {
        Self {
            level: if side == Side::Upper {
                levels.upper
            } else {
                -levels.lower * levels.lower
            },
            sides,
        }
    }
}

#[derive(Clone)]
pub struct Cell {
    pub tile: Tile,
    /// Low-low, high-low, low-high, high-high.
    pub corners: [Corner; 4],
}

pub fn corners(tile: Tile) -> [Coordinates; 4] {
    let [first, second] = tile;
    [
        [first.lo(), second.lo()],
        [first.hi(), second.lo()],
        [first.lo(), second.hi()],
        [first.hi(), second.hi()],
    ]
}

impl Cell {
    pub fn levels(&self) -> [f64; 4] {
        self.corners.each_ref().map(|corner| corner.level)
    }

    pub fn highest_corner(&self) -> f64 {
        self.levels().into_iter().fold(f64::MIN, f64::max)
    }

    /// A bound on the corners' blend where a signed distance is at least 0; none if that is nowhere in the cell. The blend of these
    /// `signed_distances` at the corners must be no less than the true one.
    ///
    /// For any λ ≥ 0 the blend of `level + λ signed_distance` is no smaller inside, and peaks at a corner. The
    /// best λ leaves the highest level that a line from an inside to an outside corner has where
    /// it crosses.
    pub fn blend_within(&self, signed_distances: [f64; 4]) -> Option<f64> {
        let levels = self.levels();

        let from_inside = |inside: usize| {
            let at_crossing = |outside: usize| {
                levels[inside]
                    + (levels[outside] - levels[inside]) * signed_distances[inside]
                        / (signed_distances[inside] - signed_distances[outside])
            };
            (0..4)
                .filter(|corner| signed_distances[*corner] < 0.0)
                .map(at_crossing)
                .fold(levels[inside], f64::max)
        };
        (0..4)
            .filter(|corner| signed_distances[*corner] >= 0.0)
            .map(from_inside)
            .reduce(f64::max)
    }
}
