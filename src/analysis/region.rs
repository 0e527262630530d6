//! Sets of directions that a highest level is sought in.

use std::f64::consts::TAU;

use super::chart::{Block, Chart, Patch};
use crate::array::{Bearing, Broadside, Vector};
use crate::interval::Radians;

/// The directions in any of the blocks that are inside every fence.
#[derive(Clone, Debug)]
pub struct Region {
    pub chart: Chart,
    pub blocks: Vec<Block>,
    pub fences: Vec<Fence>,
    /// Holds all the blocks.
    pub patch: Patch,
}

#[derive(Clone, Debug)]
pub enum Fence {
    /// `normal · d ≤ limit`, for a unit normal.
    Plane { normal: Vector, limit: f64 },
    /// Outside a lobe, whose edge is known along equally spaced rays and guessed between them.
    Lobe { peak: Vector, tangents: [Vector; 2], edges: Vec<Radians> },
}

/// The highest level found in a region.
#[derive(Clone, Copy, Debug)]
pub struct Highest {
    pub level: f64,
    pub bearing: Bearing,
    pub direction: Vector,
    /// No permitted error set exceeds `level` anywhere in the region, and the upper bound in
    /// `direction` is within the search's tolerance of it.
    pub certified: bool,
}

impl Fence {
    /// At least 0 on the inside.
    pub fn room(&self, direction: Vector) -> f64 {
        match self {
            Self::Plane { normal, limit } => limit - normal.dot(direction),
            Self::Lobe { peak, tangents, edges } => {
                let heading = direction.dot(tangents[1]).atan2(direction.dot(tangents[0])).rem_euclid(TAU);
                let place = heading / TAU * edges.len() as f64;
                let [before, after] = [0, 1].map(|next| edges[(place as usize + next) % edges.len()]);
                (peak.angle_to(direction) - before - (after - before) * place.fract()).0
            }
        }
    }
}

impl Region {
    pub fn of(patch: Patch, broadside: Broadside) -> Self {
        Self {
            chart: Chart::Angles(broadside),
            blocks: vec![[patch.azimuth, patch.elevation]],
            fences: Vec::new(),
            patch,
        }
    }

    pub fn is_map(&self) -> bool {
        self.blocks.iter().any(|block| block.iter().all(|side| side.width().0 > 0.0))
    }

    pub fn admits(&self, direction: Vector) -> bool {
        self.fences.iter().all(|fence| fence.room(direction) >= 0.0)
    }
}

/// Evenly spaced places over a block, the first axis running fastest.
#[derive(Clone, Copy)]
pub struct Grid {
    pub block: Block,
    /// Steps along each axis; none along one that has no width.
    pub steps: [usize; 2],
}

impl Grid {
    /// About `density` steps a radian, or fewer if that would be more than `most` places.
    pub fn new(block: Block, density: f64, most: f64) -> Self {
        let wanted =
            block.map(
                |side| if side.width().0 > 0.0 { (side.width().radians().0 * density).max(4.0) } else { 0.0 },
            );
        let excess = (wanted[0].max(1.0) * wanted[1].max(1.0) / most).max(1.0);
        let shrink = if wanted.contains(&0.0) { excess } else { excess.sqrt() };
        Self { block, steps: wanted.map(|steps| (steps / shrink).ceil().min(most) as usize) }
    }

    pub fn len(&self) -> usize {
        (self.steps[0] + 1) * (self.steps[1] + 1)
    }

    pub fn index(&self, column: usize, row: usize) -> usize {
        row * (self.steps[0] + 1) + column
    }

    pub fn position(&self, index: usize) -> [usize; 2] {
        [index % (self.steps[0] + 1), index / (self.steps[0] + 1)]
    }

    pub fn place(&self, index: usize) -> super::chart::Place {
        [0, 1].map(|axis| {
            self.block[axis].at(self.position(index)[axis] as f64 / self.steps[axis].max(1) as f64)
        })
    }
}
