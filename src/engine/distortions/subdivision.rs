//! The extreme level over a box of up to four unknowns, by branch and bound.
//!
//! 1. Work out the bounds at the corners of the box. Each corner is an ordinary array.
//! 2. For fixed element errors, the beam inside a cell departs from the multilinear blend of the cell's corners by at
//!    most the sum of its interpolation errors along the axes. That gives each cell a bound.
//! 3. Halve the cell with the worst bound, along the axis that loosens that bound most, until the worst bound is near
//!    enough to the worst corner.
//!
//! The result holds however early the search stops.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, HashMap};

use super::variation::Variation;
use super::{MOST_AXES, Shares};
use crate::engine::{Levels, Side};

/// A point of the box: along each axis, a count of steps from 0 to [`STEPS`].
type Node = [u32; MOST_AXES];
const STEPS: u32 = 1 << 26;

fn shares(node: Node) -> Shares {
    node.map(|steps| f64::from(steps) / f64::from(STEPS))
}

/// A search maximises a *score*, which is the upper bound or minus the lower bound.
struct Cell {
    low: Node,
    size: Node,
    /// No score in the cell is higher than the first. The second, its highest corner, breaks ties.
    scores: [f64; 2],
    /// Halving the cell along this axis lowers its bound most.
    axis: usize,
}

impl Ord for Cell {
    fn cmp(&self, other: &Self) -> Ordering {
        let by = |place: usize| self.scores[place].total_cmp(&other.scores[place]);
        by(0).then_with(|| by(1))
    }
}

impl PartialOrd for Cell {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cell {}

/// When a search may stop.
pub struct Goal<'a> {
    pub side: Side,
    /// A bound that is already known to hold.
    pub known: f64,
    /// How far the bound may lie from the worst corner, given that corner's level.
    pub allowed: &'a dyn Fn(f64) -> f64,
    pub most_corners: usize,
}

pub struct Extreme {
    pub bound: f64,
    /// The worst corner.
    pub at: Shares,
}

/// The searches in one direction, which share their corners.
pub struct Subdivision<'a> {
    variation: &'a Variation,
    evaluate: &'a mut dyn FnMut(Shares) -> Levels,
    corners: HashMap<Node, Levels>,
    /// The highest score of the present search, and its corner.
    best: (f64, Node),
}

impl<'a> Subdivision<'a> {
    pub fn new(variation: &'a Variation, evaluate: &'a mut dyn FnMut(Shares) -> Levels) -> Self {
        Self {
            variation,
            evaluate,
            corners: HashMap::new(),
            best: (f64::MIN, Node::default()),
        }
    }

    fn score(&mut self, node: Node, side: Side) -> f64 {
        // A ripple of no size is the same at every phase and period.
        let node = std::array::from_fn(|axis| {
            if self.variation.is_idle(axis, shares(node)) {
                0
            } else {
                node[axis]
            }
        });
        let levels = *self
            .corners
            .entry(node)
            .or_insert_with(|| (self.evaluate)(shares(node)));
        let score = if side == Side::Upper {
            levels.upper
        } else {
            -levels.lower
        };
        if score > self.best.0 {
            self.best = (score, node);
        }
        score
    }

    fn cell(&mut self, low: Node, size: Node, side: Side) -> Cell {
        // Each bit of a corner's number says at which end of an axis that corner lies.
        let axes = self.variation.axes();
        let corner =
            |number: u32| std::array::from_fn(|axis| low[axis] + size[axis] * (number >> axis & 1));
        let highest = (0..1 << axes)
            .map(|number| self.score(corner(number), side))
            .fold(f64::MIN, f64::max);

        let over_cell = self.variation.over(shares(low), shares(size));
        let interpolation_error: f64 = over_cell.interpolation_errors.iter().sum();
        let mut slack = over_cell.interpolation_errors;
        let bound = match side {
            // The size of a blend is at most that of its largest corner.
            Side::Upper => highest + interpolation_error,
            // The squared size of a blend is the blend of the squared sizes less their variance, which is at most a quarter
            // of each axis's squared change.
            Side::Lower => {
                let variances = over_cell.changes.map(|change| 0.25 * change * change);
                let least_blend = (highest * highest - variances.iter().sum::<f64>())
                    .max(0.0)
                    .sqrt();
                slack = std::array::from_fn(|axis| {
                    slack[axis] + variances[axis] / (2.0 * highest.abs()).max(1e-100)
                });
                -(least_blend - interpolation_error).max(0.0)
            }
        };
        let axis = (0..axes)
            .max_by(|a, b| slack[*a].total_cmp(&slack[*b]))
            .unwrap_or(0);
        Cell {
            low,
            size,
            scores: [bound, highest],
            axis,
        }
    }

    /// No state in the box and no permitted errors pass the result.
    pub fn extreme(&mut self, goal: Goal) -> Extreme {
        let Goal {
            side,
            known,
            allowed,
            most_corners,
        } = goal;
        let sign = if side == Side::Upper { 1.0 } else { -1.0 };
        let last_corner = self.corners.len() + most_corners;
        self.best = (f64::MIN, Node::default());
        let mut open = BinaryHeap::new();
        let mut worst = self.cell(Node::default(), [STEPS; MOST_AXES], side);
        loop {
            let bound = worst.scores[0].min(sign * known);
            let (reached, node) = self.best;
            let Cell {
                mut low,
                mut size,
                axis,
                ..
            } = worst;
            if bound <= reached + allowed(reached.abs())
                || self.corners.len() >= last_corner
                || size[axis] == 1
            {
                return Extreme {
                    bound: bound.abs(),
                    at: shares(node),
                };
            }
            size[axis] /= 2;
            open.push(self.cell(low, size, side));
            low[axis] += size[axis];
            let second_half = self.cell(low, size, side);
            worst = match open.peek_mut() {
                Some(mut other) if *other > second_half => {
                    std::mem::replace(&mut *other, second_half)
                }
                _ => second_half,
            };
        }
    }
}
