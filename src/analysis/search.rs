//! The supremum of the upper bound over a region, by branch and bound.
//!
//! Inside a cell no permitted pattern exceeds the highest corner by more than its sag, so a cell is
//! split until that is within the tolerance of the best level seen. The scan's step plays no part.

use std::collections::HashMap;

use super::chart::{Block, Place};
use super::region::{Fence, Grid, Highest, Region};
use crate::array::Vector;
use crate::engine::Engine;
use crate::engine::smooth::Smoothness;
use crate::interval::{Decibels, Degrees, Interval, Metres, Radians, solve};

pub const CUT_TOLERANCE: Decibels = Decibels(2e-4);
pub const MAP_TOLERANCE: Decibels = Decibels(3e-3);

/// Cells split at a time: enough to keep the threads busy, and fixed so that results never depend on them.
const BATCH: usize = 4096;

#[derive(Clone, Copy)]
struct Cell {
    block: Block,
    /// At the corners: low-low, high-low, low-high, high-high.
    levels: [f64; 4],
}

fn corners(block: Block) -> [Place; 4] {
    let [first, second] = block;
    [[first.lo, second.lo], [first.hi, second.lo], [first.lo, second.hi], [first.hi, second.hi]]
}

struct Search<'a> {
    engine: &'a Engine,
    region: &'a Region,
    smoothness: Smoothness,
    best: Option<(f64, Place)>,
    evaluations: usize,
}

/// What a cell needs.
struct Verdict {
    bound: f64,
    axis: usize,
    /// A place on the fence that runs through it.
    crossing: Option<(Place, Place)>,
}

impl Search<'_> {
    fn evaluate(&mut self, places: &[Place]) -> Vec<f64> {
        let directions: Vec<Vector> =
            places.iter().map(|place| self.region.chart.direction(*place)).collect();
        // A level below the best need only be a bound.
        let enough = self.best.map_or(0.0, |best| best.0);
        let levels: Vec<f64> =
            self.engine.levels_past(&directions, enough).iter().map(|levels| levels.upper).collect();
        for ((level, place), direction) in levels.iter().zip(places).zip(directions) {
            if self.best.is_none_or(|best| *level > best.0) && self.region.admits(direction) {
                self.best = Some((*level, *place));
            }
        }
        self.evaluations += places.len();
        levels
    }

    /// None if the cell lies outside the region.
    fn judge(&self, cell: &Cell) -> Option<Verdict> {
        let chart = self.region.chart;
        let steps =
            [0, 1].map(|axis| (cell.block[axis].width().0 > 0.0).then(|| chart.step(cell.block, axis)));
        let omni = self.engine.model.design.pattern.is_omni();
        let around = if omni { Vector::X } else { chart.direction(cell.block.map(Interval::mid)) };
        let radius = Radians(0.5 * steps.iter().flatten().map(|step| step.length).sum::<f64>());
        let sags = steps.map(|step| step.map_or(-0.0, |step| self.smoothness.sag(step, around, radius)));
        let mut top = cell.levels.into_iter().fold(0.0, f64::max);
        let (mut crossing, mut fence_sags) = (None, [0.0; 2]);
        if !self.region.fences.is_empty() {
            let (places, bends) =
                (corners(cell.block), steps.map(|step| step.map_or(0.0, |step| step.bend / 8.0)));
            let directions = places.map(|place| chart.direction(place));
            for fence in &self.region.fences {
                let rooms = directions.map(|direction| fence.room(direction) + bends[0] + bends[1]);
                if rooms.iter().all(|room| *room < 0.0) {
                    return None;
                }
                top = top.min(fenced_top(cell.levels, rooms));
            }
            let inside = directions.map(|direction| self.region.admits(direction));
            let pick = |wanted: bool| {
                (0..4)
                    .filter(|at| inside[*at] == wanted)
                    .max_by(|a, b| cell.levels[*a].total_cmp(&cell.levels[*b]))
            };
            crossing = pick(true).zip(pick(false)).map(|(inside, outside)| (places[inside], places[outside]));
            if inside.contains(&false) {
                fence_sags = bends.map(|bend| bend * self.engine.model.design.len().min(100) as f64);
            }
        }
        let wider = (sags[1] + fence_sags[1], cell.block[1].width())
            > (sags[0] + fence_sags[0], cell.block[0].width());
        let ceiling = self.smoothness.ceiling(around, radius) + self.engine.model.margin;
        Some(Verdict { bound: ceiling.min(top + sags[0] + sags[1]), axis: usize::from(wider), crossing })
    }

    /// The last place inside the region on the way to one outside.
    fn on_fence(&self, (inside, outside): (Place, Place)) -> Place {
        let at = |share: f64| [0, 1].map(|axis| inside[axis] + (outside[axis] - inside[axis]) * share);
        let room = |share: f64| {
            let direction = self.region.chart.direction(at(share));
            self.region.fences.iter().map(|fence| fence.room(direction)).fold(f64::INFINITY, f64::min)
        };
        at(solve::crossing(room, (0.0, room(0.0)), (1.0, room(1.0)), 1e-7).0)
    }

    /// Halves the cells, and evaluates the `extra` places with their new corners.
    fn split(&mut self, cells: &[(Cell, usize)], mut places: Vec<Place>, into: &mut Vec<Cell>) {
        let mut known: HashMap<[u64; 2], usize> = HashMap::new();
        let mut halves = Vec::with_capacity(cells.len());
        for &(Cell { block, .. }, axis) in cells {
            let (mut low, mut high) = (block, block);
            (low[axis].hi, high[axis].lo) = (block[axis].mid(), block[axis].mid());
            let [near, far] = [corners(high)[0], corners(low)[3]];
            let mut index = |place: Place| {
                let mut add = || {
                    places.push(place);
                    places.len() - 1
                };
                // Neighbours on a map share their new corners.
                if near == far {
                    add()
                } else {
                    *known.entry(place.map(|angle| angle.0.to_bits())).or_insert_with(add)
                }
            };
            let first = index(near);
            halves.push((low, high, [first, if near == far { first } else { index(far) }]));
        }
        let levels = self.evaluate(&places);
        for ((low, high, new), (Cell { levels: [a, b, c, d], .. }, axis)) in
            halves.into_iter().zip(cells.iter().copied())
        {
            let [near, far] = new.map(|index| levels[index]);
            let levels = if axis == 0 {
                [[a, near, c, far], [near, b, far, d]]
            } else {
                [[a, b, near, far], [near, far, c, d]]
            };
            into.extend([Cell { block: low, levels: levels[0] }, Cell { block: high, levels: levels[1] }]);
        }
    }
}

/// A bound on the corners' bilinear blend where that of `rooms` is at least 0. For any λ ≥ 0 the
/// blend of `level + λ room` is no smaller there, and peaks at a corner; the best λ leaves the
/// highest level that a line between an inside and an outside corner has where it crosses.
fn fenced_top(levels: [f64; 4], rooms: [f64; 4]) -> f64 {
    let mut top: f64 = 0.0;
    for inside in (0..4).filter(|corner| rooms[*corner] >= 0.0) {
        top = top.max(levels[inside]);
        for outside in (0..4).filter(|corner| rooms[*corner] < 0.0) {
            top = top.max(
                levels[inside]
                    + (levels[outside] - levels[inside]) * rooms[inside] / (rooms[inside] - rooms[outside]),
            );
        }
    }
    top
}

/// None if the region is empty. `hint` is a place worth trying first.
pub fn supremum(engine: &Engine, region: &Region, hint: Option<Place>) -> Option<Highest> {
    let (design, map) = (&engine.model.design, region.is_map());
    let clearance = |range: Metres| region.patch.clearance(&design.geometry, &engine.model.tolerances, range);
    let smoothness = Smoothness::new(&engine.model, design.range.map_or(Metres(f64::INFINITY), clearance));
    let mut search = Search { engine, region, smoothness, best: None, evaluations: 0 };
    search.evaluate(hint.as_slice());

    let (mut cells, rate) = (Vec::new(), design.rate());
    for block in &region.blocks {
        let grid = Grid::new(*block, if map { 0.5 * rate } else { rate }, 40_000.0);
        let levels = search.evaluate(&(0..grid.len()).map(|index| grid.place(index)).collect::<Vec<_>>());
        let [wide, high] = grid.steps;
        for (column, row) in
            (0..high.max(1)).flat_map(|row| (0..wide.max(1)).map(move |column| (column, row)))
        {
            let at = [(0, 0), (1, 0), (0, 1), (1, 1)]
                .map(|(right, up)| grid.index((column + right).min(wide), (row + up).min(high)));
            let (low, high) = (grid.place(at[0]), grid.place(at[3]));
            cells.push(Cell {
                block: [0, 1].map(|axis| Interval::new(low[axis], high[axis])),
                levels: at.map(|index| levels[index]),
            });
        }
    }

    // A map's cost grows with the square of the aperture, so there the effort is capped.
    let slowness = engine.slowness() as f64;
    let effort = match map {
        true => (1e10 / (slowness * (design.len() as f64 + 400.0))).max(2e5),
        false => (1000.0 * rate).clamp(4e6 / slowness, 1e8),
    };
    let tolerance = if map { MAP_TOLERANCE } else { CUT_TOLERANCE }.amplitude();
    let mut certified = !region.fences.iter().any(|fence| matches!(fence, Fence::Lobe { .. }));
    let mut ceiling: f64 = 0.0;
    while !cells.is_empty() {
        if search.evaluations as f64 > effort {
            certified = false;
            break;
        }
        let enough = search.best.map_or(0.0, |best| best.0 * tolerance + 1e-13);
        let (mut open, mut on_fences) = (Vec::new(), Vec::new());
        for cell in cells.drain(cells.len().saturating_sub(BATCH)..) {
            let Some(verdict) = search.judge(&cell) else { continue };
            if verdict.bound <= enough {
                ceiling = ceiling.max(verdict.bound);
            } else if cell.block[verdict.axis].width() < Degrees(1e-11) {
                (ceiling, certified) = (ceiling.max(verdict.bound), false);
            } else {
                open.push((cell, verdict.axis));
                on_fences.extend(verdict.crossing.map(|ends| search.on_fence(ends)));
            }
        }
        search.split(&open, on_fences, &mut cells);
    }
    let (level, place) = search.best?;
    Some(Highest {
        level: level.max(ceiling),
        bearing: region.chart.bearing(place),
        direction: region.chart.direction(place),
        certified,
    })
}
