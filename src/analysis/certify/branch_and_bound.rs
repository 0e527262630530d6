//! The supremum of the upper bound over a region, by branch and bound.
//!
//! 1. Cover the region with cells, and evaluate the upper bound at their corners.
//! 2. Inside a cell no permitted pattern exceeds the bilinear blend of the corners by more than its
//!    sag ([`crate::engine::between_samples::interpolation_error`]). That gives each cell a bound.
//! 3. Halve every cell whose bound passes the best level seen by more than the tolerance.
//!
//! On a large flat array a corner takes the [`Screen`]'s looser bound where that is well below the best.
//!
//! The threads work in rounds, on pieces of the cells. A piece learns what the others found only between
//! rounds, and no piece depends on the threads, so nor does the result.
//!
//! The result is the highest bound of any cell that is left. The scan's step plays no part.
//!
//! What is maximised is a *score*: the upper bound over a mask's slope, or the slope over the lower bound.

use std::collections::HashMap;

use rayon::prelude::*;

use super::cell::{Cell, corners};
use super::cell_bound::{Assessor, SILENCE};
use crate::analysis::directions::coordinates::Place;
use crate::analysis::directions::region::{Grid, Highest, Region};
use crate::analysis::requirements::mask::Goal;
use crate::array::Vector;
use crate::engine::between_samples::coarse_bound::Screen;
use crate::engine::{Engine, Levels, Side};
use crate::interval::Interval;
use crate::math::{Decibels, Degrees};

const CUT_TOLERANCE: Decibels = Decibels(2e-4);
const MAP_TOLERANCE: Decibels = Decibels(3e-3);

/// A narrower cell has too few digits left to be halved.
const NARROWEST: Degrees = Degrees(1e-11);
/// The cells of one piece, and the most pieces of one round.
const PIECE: usize = 512;
const PIECES: usize = 64;
/// A piece's round ends after this many evaluations, since another piece may by then have raised the best.
const QUOTA: usize = 128;
/// A screened level stands if it is below this share of the best. The rest is room for its cells' sag.
const SCREENED: f64 = 0.97;
/// How many screened directions count as one that the engine works out, against the search's effort.
const SCREENED_FOR_ONE: usize = 20;

/// How far above the true supremum a certified level may be.
pub fn tolerance(is_map: bool) -> Decibels {
    if is_map { MAP_TOLERANCE } else { CUT_TOLERANCE }
}

/// When a search may stop.
#[derive(Clone, Copy)]
pub struct Precision {
    /// How far above the true supremum its result may be.
    pub tolerance: Decibels,
    /// How many directions it may evaluate.
    pub effort: f64,
}

impl Precision {
    /// A map's cost grows with the square of the aperture, so there the effort is capped at some 1e10 element
    /// evaluations.
    pub fn usual(engine: &Engine, region: &Region) -> Self {
        let design = &engine.model.design;
        let slowness = engine.slowness() as f64;
        let effort = if region.is_map() {
            (1e10 / (slowness * (design.len() as f64 + 400.0))).max(2e5)
        } else {
            (1000.0 * design.rate()).clamp(4e6 / slowness, 1e8)
        };
        Self {
            tolerance: tolerance(region.is_map()),
            effort,
        }
    }
}

struct Search<'a> {
    tolerance: Decibels,
    engine: &'a Engine,
    region: &'a Region,
    goal: Goal,
    assessor: Assessor<'a>,
    screen: Option<Screen<'a>>,
}

/// What a search, or a piece of one, has found so far.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// The highest score seen in the region, and its place.
    best: Option<(f64, Place)>,
    /// The highest bound of any cell that is done with.
    highest_settled: f64,
    /// A cell was too narrow to be halved.
    is_out_of_digits: bool,
    evaluations: usize,
}

impl Tally {
    fn is_beaten_by(&self, score: f64) -> bool {
        self.best.is_none_or(|best| score > best.0)
    }

    fn include(&mut self, other: Self) {
        self.best = other
            .best
            .filter(|best| self.is_beaten_by(best.0))
            .or(self.best);
        self.highest_settled = self.highest_settled.max(other.highest_settled);
        self.is_out_of_digits |= other.is_out_of_digits;
        self.evaluations += other.evaluations;
    }
}

impl Search<'_> {
    /// A cell's levels at places of the region's tiles.
    fn evaluate(&self, places: &[Place], tally: &mut Tally) -> Vec<f64> {
        let Some(screen) = &self.screen else {
            return self.work_out(places, tally);
        };
        let screened = |place: &Place| {
            let direction = self.region.chart.direction(*place);
            let level = screen.upper(direction);
            (level, level / self.goal.factor(*place, direction))
        };
        let (mut levels, scores): (Vec<f64>, Vec<f64>) =
            places.par_iter().with_min_len(PIECE).map(screened).unzip();
        tally.evaluations += places.len().div_ceil(SCREENED_FOR_ONE);
        let is_open = |tally: &Tally, at: usize| tally.is_beaten_by(scores[at] / SCREENED);
        // The highest go first, as they may raise the best above the others.
        let mut open: Vec<usize> = (0..places.len()).filter(|at| is_open(tally, *at)).collect();
        open.sort_by(|a, b| scores[*b].total_cmp(&scores[*a]));
        for batch in open.chunks(512) {
            let batch: Vec<usize> = batch
                .iter()
                .copied()
                .filter(|at| is_open(tally, *at))
                .collect();
            let exact = self.work_out(
                &batch.iter().map(|at| places[*at]).collect::<Vec<_>>(),
                tally,
            );
            batch
                .into_iter()
                .zip(exact)
                .for_each(|(at, level)| levels[at] = level);
        }
        levels
    }

    /// The same from the engine, which alone can raise the best.
    fn work_out(&self, places: &[Place], tally: &mut Tally) -> Vec<f64> {
        let directions: Vec<Vector> = places
            .iter()
            .map(|place| self.region.chart.direction(*place))
            .collect();
        // A level below the best need only be a bound.
        let enough = tally
            .best
            .filter(|_| self.goal.side == Side::Upper)
            .map_or(0.0, |best| best.0 * self.goal.least_factor());
        let found = self.engine.levels_past(&directions, enough);
        for ((levels, place), direction) in found.iter().zip(places).zip(directions) {
            let factor = self.goal.factor(*place, direction);
            let score = match self.goal.side {
                Side::Upper => levels.upper / factor,
                Side::Lower => factor / levels.lower.max(SILENCE),
            };
            if tally.is_beaten_by(score) && self.region.admits(direction) {
                tally.best = Some((score, *place));
            }
        }
        let level = |levels: &Levels| {
            if self.goal.side == Side::Upper {
                levels.upper
            } else {
                -levels.lower * levels.lower
            }
        };
        tally.evaluations += places.len();
        found.iter().map(level).collect()
    }

    /// The first cells, about one for each radian of phase at the array's edge.
    fn cover(&self, tally: &mut Tally) -> Vec<Cell> {
        let rates = self.region.chart.rates(&self.engine.model.design);
        let density = rates.map(|rate| {
            if self.region.is_map() {
                0.5 * rate
            } else {
                rate
            }
        });
        let mut cells = Vec::new();
        for tile in &self.region.tiles {
            let grid = Grid::new(*tile, density, 40_000.0);
            let places: Vec<Place> = (0..grid.len()).map(|index| grid.place(index)).collect();
            let levels = self.evaluate(&places, tally);
            let [columns, rows] = grid.steps;
            for row in 0..rows.max(1) {
                for column in 0..columns.max(1) {
                    let at = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, up)| {
                        grid.index((column + right).min(columns), (row + up).min(rows))
                    });
                    cells.push(Cell {
                        tile: [0, 1]
                            .map(|axis| Interval::new(places[at[0]][axis], places[at[3]][axis])),
                        levels: at.map(|index| levels[index]),
                    });
                }
            }
        }
        cells
    }

    /// Halves each cell along its axis. The `places` are evaluated together with the new corners.
    fn split(
        &self,
        cells: &[(Cell, usize)],
        mut places: Vec<Place>,
        tally: &mut Tally,
    ) -> Vec<Cell> {
        let mut known: HashMap<[u64; 2], usize> = HashMap::new();
        let mut new_corners = Vec::with_capacity(cells.len());
        let halves = |cell: &Cell, axis: usize| {
            cell.tile[axis].halves().map(|half| {
                let mut tile = cell.tile;
                tile[axis] = half;
                tile
            })
        };
        for (cell, axis) in cells {
            let [low, high] = halves(cell, *axis);
            let ends = [corners(high)[0], corners(low)[3]];
            let mut add = |place: Place| {
                places.push(place);
                places.len() - 1
            };
            new_corners.push(if ends[0] == ends[1] {
                [add(ends[0]); 2]
            } else {
                // Neighbours on a map share their new corners.
                ends.map(|end| {
                    *known
                        .entry(end.map(|angle| angle.0.to_bits()))
                        .or_insert_with(|| add(end))
                })
            });
        }
        let levels = self.evaluate(&places, tally);
        let mut halved = Vec::with_capacity(2 * cells.len());
        for ((cell, axis), new) in cells.iter().zip(new_corners) {
            let [a, b, c, d] = cell.levels;
            let [near, far] = new.map(|index| levels[index]);
            let levels = if *axis == 0 {
                [[a, near, c, far], [near, b, far, d]]
            } else {
                [[a, b, near, far], [near, far, c, d]]
            };
            halved.extend(
                halves(cell, *axis)
                    .into_iter()
                    .zip(levels)
                    .map(|(tile, levels)| Cell { tile, levels }),
            );
        }
        halved
    }

    /// Settles the cells that cannot pass the best by more than the tolerance, and returns the halves of the others.
    fn refine(&self, cells: Vec<Cell>, tally: &mut Tally) -> Vec<Cell> {
        let tolerance = self.tolerance.amplitude();
        let enough = tally.best.map_or(0.0, |best| best.0 * tolerance + SILENCE);
        let assessments: Vec<_> = cells
            .par_iter()
            .with_min_len(128)
            .map(|cell| self.assessor.assess(cell))
            .collect();
        let mut open = Vec::new();
        let mut on_edges = Vec::new();
        for (cell, assessment) in cells.into_iter().zip(assessments) {
            let Some(assessment) = assessment else {
                continue;
            };
            let is_settled = assessment.bound <= enough;
            if is_settled || cell.tile[assessment.axis].width() < NARROWEST {
                tally.highest_settled = tally.highest_settled.max(assessment.bound);
                tally.is_out_of_digits |= !is_settled;
            } else {
                open.push((cell, assessment.axis));
                on_edges.extend(self.assessor.on_edge(&cell, &assessment));
            }
        }
        self.split(&open, on_edges, tally)
    }

    /// Refines each piece of these cells until it is settled or has had its [`QUOTA`], and returns what is left.
    fn round(&self, cells: &[Cell], tally: &mut Tally) -> Vec<Cell> {
        let of_piece = |piece: &[Cell]| {
            let mut own = Tally {
                best: tally.best,
                ..Tally::default()
            };
            let mut cells = piece.to_vec();
            while !cells.is_empty() && own.evaluations < QUOTA {
                cells = self.refine(cells, &mut own);
            }
            (own, cells)
        };
        let (tallies, left): (Vec<Tally>, Vec<Vec<Cell>>) = cells
            .par_chunks(PIECE)
            .with_max_len(1)
            .map(of_piece)
            .unzip();
        tallies.into_iter().for_each(|own| tally.include(own));
        left.concat()
    }

    /// No score in the region's part of the cell is higher.
    fn bound(&self, cell: &Cell) -> f64 {
        self.assessor
            .assess(cell)
            .map_or(0.0, |assessment| assessment.bound)
    }

    /// Puts the `count` cells with the highest bounds last, where the next round takes them from.
    fn move_highest_to_end(&self, cells: &mut Vec<Cell>, count: usize) {
        let mut ranked: Vec<(f64, Cell)> = cells
            .par_iter()
            .map(|cell| (self.bound(cell), *cell))
            .collect();
        ranked.select_nth_unstable_by(cells.len() - count, |a, b| a.0.total_cmp(&b.0));
        *cells = ranked.into_iter().map(|(_, cell)| cell).collect();
    }
}

/// The highest upper bound in the region; none if that is empty. `hint` is a place of it that is
/// worth trying first. In the near field the source must stay clear of the elements.
///
/// No permitted errors exceed the result, which is at most [`tolerance`] above the bound in its own direction.
/// A search that runs out of effort, or of digits, returns the highest bound of its open cells. That holds
/// too, but is looser, and says so.
pub fn supremum(engine: &Engine, region: &Region, hint: Option<Place>) -> Option<Highest> {
    extreme(engine, region, Goal::HIGHEST, hint)
}

/// The same for any goal. The level is that of its bound over its slope, and errs to the safe side.
pub fn extreme(
    engine: &Engine,
    region: &Region,
    goal: Goal,
    hint: Option<Place>,
) -> Option<Highest> {
    let rates = region.chart.rates(&engine.model.design);
    let directions: usize = region
        .tiles
        .iter()
        .map(|tile| Grid::new(*tile, rates, 1e9).len())
        .sum();
    let screen = (goal.side == Side::Upper)
        .then(|| Screen::new(engine, directions as f64))
        .flatten();
    extreme_behind(
        screen,
        engine,
        region,
        goal,
        hint,
        Precision::usual(engine, region),
    )
}

pub fn extreme_behind(
    screen: Option<Screen>,
    engine: &Engine,
    region: &Region,
    goal: Goal,
    hint: Option<Place>,
    Precision { tolerance, effort }: Precision,
) -> Option<Highest> {
    let search = Search {
        tolerance,
        engine,
        region,
        goal,
        assessor: Assessor::new(&engine.model, region, goal),
        screen,
    };
    let mut tally = Tally::default();
    search.evaluate(hint.as_slice(), &mut tally);
    let mut cells = search.cover(&mut tally);

    // So that the last round does not go far past the effort.
    let most_cells = (effort as usize / 4).clamp(1, PIECE * PIECES);
    while !cells.is_empty() && tally.evaluations as f64 <= effort {
        let latest = cells.split_off(cells.len().saturating_sub(most_cells));
        cells.extend(search.round(&latest, &mut tally));
        // If the effort may not suffice, what is left of it goes to the cells that decide the result.
        if cells.len() > most_cells && 2.0 * tally.evaluations as f64 > effort {
            search.move_highest_to_end(&mut cells, most_cells);
        }
    }
    let highest_open = cells
        .par_iter()
        .map(|cell| search.bound(cell))
        .reduce(|| 0.0, f64::max);
    // No corner may have fallen in a thin region yet, although cells are still open there.
    let (score, place) = tally
        .best
        .or_else(|| Some((0.0, cells.first()?.tile.map(Interval::mid))))?;
    let score = score.max(tally.highest_settled).max(highest_open);
    Some(Highest {
        level: match goal.side {
            Side::Upper => score,
            Side::Lower if score * SILENCE > 1e-3 => 0.0,
            Side::Lower => 1.0 / score,
        },
        bearing: region.chart.bearing(place),
        direction: region.chart.direction(place),
        has_converged: cells.is_empty() && !tally.is_out_of_digits,
    })
}
