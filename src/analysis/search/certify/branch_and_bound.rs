//! The supremum of the upper bound over a region, by branch and bound.
//!
//! The method is that of <https://en.wikipedia.org/wiki/Branch_and_bound>, with a bound of second order.
//!
//! 1. Cover the region with cells, and evaluate the upper bound at their corners.
//! 2. Inside a cell no permitted pattern exceeds the bilinear blend of the corners by more than its
//!    interpolation error ([`crate::engine::between_samples::interpolation_error`]). That gives each cell a bound.
//! 3. Halve every cell whose bound passes the best level seen by more than the tolerance.
//!
//! On a large flat array a corner takes the [`CoarseSystem`]'s looser bound where that is well below the best.
//!
//! The threads work in passes, on chunks of the cells. A chunk learns what the others found only between
//! passes, and no chunk depends on the threads, so nor does the result.
//!
//! The result is the highest bound of any cell that is left. The scan's step plays no part.
//!
//! What is maximised is a *score*: the upper bound over a mask's slope, or the slope over the lower bound.

use super::own_level::OwnLevel;
use std::collections::HashMap;

use super::cell::{Cell, Corner, corners};
use super::cell_bound::{CellBounder, SILENCE};
use super::precision::{COARSE_TOLERANCE, Precision};
use crate::analysis::search::directions::coordinates::{Coordinates, halves_of};
use crate::analysis::search::directions::region::{CoordinateGrid, Highest, Region};
use crate::analysis::search::objective::Objective;
use crate::array::Vector;
use crate::engine::Need;
use crate::engine::system::{CoarseSystem, Sample};
use crate::engine::{Side, SystemEngine};
use crate::interval::Interval;
use crate::math::parallel;
use crate::math::{Decibels, Degrees};

/// A map's search usually ends within this many evaluations, or this many for each of its first cells. One that does
/// not is on a ridge or a plateau, where the last hundredths of a decibel would take minutes.
const USUAL_EVALUATIONS: usize = 400_000;
const USUAL_FOR_A_CELL: usize = 30;

/// A cell's bound takes about this many times as long where the elements differ in their response.
const UNALIKE_SLOWNESS: usize = 10;

/// At the coarse tolerance, a map's search goes on until it has taken this many times the usual evaluations.
const MOST_OVER_USUAL: usize = 3;

/// A narrower cell has too few digits left to be halved.
const NARROWEST: Degrees = Degrees(1e-11);
/// The cells of one chunk, and the most chunks of one pass.
const CHUNK: usize = 512;
const CHUNKS: usize = 64;
/// A chunk's pass ends after this many evaluations, since another chunk may by then have raised the best.
const QUOTA: usize = 128;
/// A coarse level stands if it is below this share of the best. The rest is room for its cells' interpolation error.
const COARSE: f64 = 0.97;
/// How many coarse directions count as one that the engine works out, against the search's effort.
const COARSE_FOR_ONE: usize = 20;

struct BranchAndBound<'a> {
    tolerance: Decibels,
    pattern: &'a SystemEngine,
    region: &'a Region,
    objective: Objective,
    bounder: CellBounder<'a>,
    coarse_bound: Option<CoarseSystem<'a>>,
    own_level: Option<OwnLevel<'a>>,
}

/// What a search, or a chunk of one, has found so far.
#[derive(Clone, Copy, Default)]
struct SearchState {
    /// The highest score seen in the region, and its point.
    best: Option<(f64, Coordinates)>,
    /// The highest bound of any cell that is done with.
    highest_settled: f64,
    /// A cell was too narrow to be halved.
    is_out_of_digits: bool,
    evaluations: usize,
}

impl SearchState {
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

impl<'a> BranchAndBound<'a> {
    fn new(
        coarse_bound: Option<CoarseSystem<'a>>,
        pattern: &'a SystemEngine,
        region: &'a Region,
        objective: Objective,
    ) -> Self {
        let bounder = CellBounder::new(pattern, region, objective);
        Self {
            tolerance: COARSE_TOLERANCE,
            pattern,
            region,
            objective,
            bounder,
            coarse_bound,
            own_level: None,
        }
    }

    /// A cell's levels at points of the region's tiles.
    fn evaluate(&self, points: &[Coordinates], state: &mut SearchState) -> Vec<Corner> {
        let Some(coarse_bound) = &self.coarse_bound else {
            return self.work_out(points, state);
        };
        let coarse = |coordinates: &Coordinates| {
            let direction = self.region.coordinate_system.direction(*coordinates);
            let corner = Corner::new(coarse_bound.sample(direction), Side::Upper);
            let score = corner.level / self.objective.factor(*coordinates, direction);
            (corner, score)
        };
        let (mut levels, scores): (Vec<Corner>, Vec<f64>) =
            parallel::map(points, CHUNK, coarse).into_iter().unzip();
        state.evaluations += points.len().div_ceil(COARSE_FOR_ONE);
        let is_open = |state: &SearchState, at: usize| state.is_beaten_by(scores[at] / COARSE);
        // The highest go first, as they may raise the best above the others.
        let mut open: Vec<usize> = (0..points.len()).filter(|at| is_open(state, *at)).collect();
        open.sort_by(|a, b| scores[*b].total_cmp(&scores[*a]));
        for batch in open.chunks(512) {
            let batch: Vec<usize> = batch
                .iter()
                .copied()
                .filter(|at| is_open(state, *at))
                .collect();
            let exact = self.work_out(
                &batch.iter().map(|at| points[*at]).collect::<Vec<_>>(),
                state,
            );
            for (at, corner) in batch.into_iter().zip(exact) {
                if corner.level < levels[at].level {
                    levels[at] = corner;
                }
            }
        }
        levels
    }

    /// The same from the engine, which alone can raise the best.
    fn work_out(&self, points: &[Coordinates], state: &mut SearchState) -> Vec<Corner> {
        let directions: Vec<Vector> = points
            .iter()
            .map(|coordinates| self.region.coordinate_system.direction(*coordinates))
            .collect();
        // A level below the best need only be a bound. On a large array, a bound just below would keep many cells open.
        let share = if self.coarse_bound.is_some() {
            COARSE
        } else {
            1.0
        };
        let need = match (self.objective.side, state.best) {
            (Side::Upper, Some((best, _))) => {
                Need::UpperAbove(best * self.objective.least_factor() * share)
            }
            _ => Need::BothBounds,
        };
        let mut found = self.pattern.samples(&directions, need);
        if let Some(own_level) = &self.own_level {
            let tightened = |at: usize| {
                let upper = found[at].levels.upper;
                if state.is_beaten_by(upper) {
                    upper.min(own_level.highest(directions[at]))
                } else {
                    upper
                }
            };
            let uppers = parallel::map_indices(found.len(), 1, &tightened);
            found
                .iter_mut()
                .zip(uppers)
                .for_each(|(sample, upper)| sample.levels.upper = upper);
        }
        for ((Sample { levels, .. }, coordinates), direction) in
            found.iter().zip(points).zip(directions)
        {
            let factor = self.objective.factor(*coordinates, direction);
            let score = match self.objective.side {
                Side::Upper => levels.upper / factor,
                Side::Lower => factor / levels.lower.max(SILENCE),
            };
            if state.is_beaten_by(score) && self.region.admits(direction) {
                state.best = Some((score, *coordinates));
            }
        }
        state.evaluations += points.len();
        found
            .into_iter()
            .map(|sample| Corner::new(sample, self.objective.side))
            .collect()
    }

    /// The first cells, about one for each radian of phase at the array's edge.
    fn cover(&self, state: &mut SearchState) -> Vec<Cell> {
        let rates = self.region.coordinate_system.rates(self.pattern.nominal());
        let density = rates.map(|rate| {
            if self.region.is_map() {
                0.5 * rate
            } else {
                rate
            }
        });
        let mut cells = Vec::new();
        for tile in &self.region.tiles {
            let grid = CoordinateGrid::new(*tile, density, 40_000.0);
            let points: Vec<Coordinates> = (0..grid.len())
                .map(|index| grid.coordinates(index))
                .collect();
            // Where each bound takes a search of its own, that search is short once the best is known to be higher.
            if self.pattern.scatter().0 > 0.0 {
                self.evaluate(&Vec::from_iter(points.iter().copied().step_by(13)), state);
            }
            let levels = self.evaluate(&points, state);
            let [columns, rows] = grid.steps;
            for row in 0..rows.max(1) {
                for column in 0..columns.max(1) {
                    let at = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, up)| {
                        grid.index((column + right).min(columns), (row + up).min(rows))
                    });
                    cells.push(Cell {
                        tile: [0, 1]
                            .map(|axis| Interval::new(points[at[0]][axis], points[at[3]][axis])),
                        corners: at.map(|index| levels[index].clone()),
                    });
                }
            }
        }
        cells
    }

    /// Halves each cell along its axis. The `points` are evaluated together with the new corners.
    fn split(
        &self,
        cells: &[(Cell, usize)],
        mut points: Vec<Coordinates>,
        state: &mut SearchState,
    ) -> Vec<Cell> {
        let mut known: HashMap<[u64; 2], usize> = HashMap::new();
        let mut new_corners = Vec::with_capacity(cells.len());
        for (cell, axis) in cells {
            let [low, high] = halves_of(cell.tile, *axis);
            let ends = [corners(high)[0], corners(low)[3]];
            let mut add = |coordinates: Coordinates| {
                points.push(coordinates);
                points.len() - 1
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
        let levels = self.evaluate(&points, state);
        let mut halved = Vec::with_capacity(2 * cells.len());
        for ((cell, axis), new) in cells.iter().zip(new_corners) {
            let [a, b, c, d] = &cell.corners;
            let [near, far] = new.map(|index| &levels[index]);
            let levels = if *axis == 0 {
                [[a, near, c, far], [near, b, far, d]]
            } else {
                [[a, b, near, far], [near, far, c, d]]
            };
            halved.extend(halves_of(cell.tile, *axis).into_iter().zip(levels).map(
                |(tile, levels)| Cell {
                    tile,
                    corners: levels.map(Corner::clone),
                },
            ));
        }
        halved
    }

    /// Settles the cells that cannot pass the best by more than the tolerance, and returns the halves of the others.
    fn refine(&self, cells: Vec<Cell>, state: &mut SearchState) -> Vec<Cell> {
        let tolerance = self.tolerance.amplitude();
        let enough = state.best.map_or(0.0, |best| best.0 * tolerance + SILENCE);
        let cell_bounds: Vec<_> = parallel::map(&cells, 128, |cell| self.bounder.bound_of(cell));
        let mut open = Vec::new();
        let mut on_edges = Vec::new();
        for (cell, cell_bound) in cells.into_iter().zip(cell_bounds) {
            let Some(cell_bound) = cell_bound else {
                continue;
            };
            let is_settled = cell_bound.bound <= enough;
            if is_settled || cell.tile[cell_bound.axis].width() < NARROWEST {
                state.highest_settled = state.highest_settled.max(cell_bound.bound);
                state.is_out_of_digits |= !is_settled;
            } else {
                on_edges.extend(self.bounder.on_edge(&cell, &cell_bound));
                open.push((cell, cell_bound.axis));
            }
        }
        self.split(&open, on_edges, state)
    }

    /// Refines each chunk of these cells until it is settled or has had its [`QUOTA`], and returns what is left.
    fn pass(&self, cells: &[Cell], state: &mut SearchState) -> Vec<Cell> {
        let of_chunk = |chunk: &[Cell]| {
            let mut own = SearchState {
                best: state.best,
                ..SearchState::default()
            };
            let mut cells = chunk.to_vec();
            while !cells.is_empty() && own.evaluations < QUOTA {
                cells = self.refine(cells, &mut own);
            }
            (own, cells)
        };
        let chunks: Vec<&[Cell]> = cells.chunks(CHUNK).collect();
        let (states, left): (Vec<SearchState>, Vec<Vec<Cell>>) =
            parallel::map(&chunks, 1, |chunk| of_chunk(chunk))
                .into_iter()
                .unzip();
        states.into_iter().for_each(|own| state.include(own));
        left.concat()
    }

    /// No score in the region's part of the cell is higher.
    fn bound(&self, cell: &Cell) -> f64 {
        self.bounder
            .bound_of(cell)
            .map_or(0.0, |cell_bound| cell_bound.bound)
    }

    /// Puts the `count` cells with the highest bounds last, where the next pass takes them from.
    fn move_highest_to_end(&self, cells: &mut Vec<Cell>, count: usize) {
        let mut ranked: Vec<(f64, Cell)> =
            parallel::map(cells, 1, |cell| (self.bound(cell), cell.clone()));
        ranked.select_nth_unstable_by(cells.len() - count, |a, b| a.0.total_cmp(&b.0));
        *cells = ranked.into_iter().map(|(_, cell)| cell).collect();
    }
}

/// [`extreme_to`] with the usual precision.
pub fn extreme(
    pattern: &SystemEngine,
    region: &Region,
    objective: Objective,
    hint: Option<Coordinates>,
) -> Option<Highest> {
    extreme_to(
        pattern,
        region,
        objective,
        hint,
        Precision::usual(pattern, region),
    )
}

/// The objective's bound over its slope where that is worst in the region; none if the region is empty. `hint` is a
/// point of the region that is worth trying first. In the near field the source must stay clear of the elements.
///
/// No permitted errors pass the result, which is within the tolerance of the bound in its own direction. On a map, a
/// search that takes unusually long goes on to [`COARSE_TOLERANCE`] only. A search that runs out of effort, or of
/// digits, returns the highest bound of its open cells. Both results hold too, but are looser, and say so.
pub fn extreme_to(
    pattern: &SystemEngine,
    region: &Region,
    objective: Objective,
    hint: Option<Coordinates>,
    precision: Precision,
) -> Option<Highest> {
    let rates = region.coordinate_system.rates(pattern.nominal());
    let directions: usize = region
        .tiles
        .iter()
        .map(|tile| CoordinateGrid::new(*tile, rates, 1e9).len())
        .sum();
    // The bound in one direction shows about what level the search will have to rule out.
    let typical = region.coordinate_system.direction(
        hint.or(region
            .tiles
            .first()
            .map(|tile| tile.map(|side| side.at(0.3))))?,
    );
    let coarse_bound = (objective.side == Side::Upper)
        .then(|| pattern.coarse_bound(directions, typical))
        .flatten();
    extreme_behind(coarse_bound, pattern, region, objective, hint, precision)
}

/// The highest level in the region over the same array's level toward `beam`, as [`extreme_to`] would find it. None also if
/// errors can leave no level there.
pub fn highest_over_own_level(
    pattern: &SystemEngine,
    region: &Region,
    beam: Vector,
    hint: Option<Coordinates>,
    precision: Precision,
) -> Option<Highest> {
    let own_level = OwnLevel::new(pattern, beam)?;
    let (scale, mut search) = (
        own_level.level,
        BranchAndBound::new(None, pattern, region, Objective::HIGHEST),
    );
    (search.own_level, search.bounder.holds_for_each_array) = (Some(own_level), true);
    run(search, hint, precision).map(|found| Highest {
        level: found.level / scale,
        ..found
    })
}

pub fn extreme_behind(
    coarse_bound: Option<CoarseSystem>,
    pattern: &SystemEngine,
    region: &Region,
    objective: Objective,
    hint: Option<Coordinates>,
    precision: Precision,
) -> Option<Highest> {
    run(
        BranchAndBound::new(coarse_bound, pattern, region, objective),
        hint,
        precision,
    )
}

fn run(
    mut search: BranchAndBound,
    hint: Option<Coordinates>,
    Precision {
        tolerance,
        effort,
        progress,
    }: Precision,
) -> Option<Highest> {
    let BranchAndBound {
        pattern,
        region,
        objective,
        ..
    } = search;
    let tolerance = Decibels(tolerance.0.max(pattern.scatter().0));
    search.tolerance = tolerance;
    let mut state = SearchState::default();
    search.evaluate(hint.as_slice(), &mut state);
    let mut cells = search.cover(&mut state);

    let first_cells = cells.len();
    let slowness = if pattern
        .nominal()
        .finest()
        .all(|design| design.pattern.is_omni() || design.all_respond_alike())
    {
        1
    } else {
        UNALIKE_SLOWNESS
    };
    let usual = (USUAL_EVALUATIONS / slowness).max(USUAL_FOR_A_CELL * first_cells);
    let effort = if region.is_map() {
        effort.min((MOST_OVER_USUAL * usual) as f64)
    } else {
        effort
    };
    // So that the last pass does not go far past the effort.
    let most_cells = (effort as usize / 4).clamp(1, CHUNK * CHUNKS);
    while !cells.is_empty() && state.evaluations as f64 <= effort {
        if let Some(stage) = progress {
            stage.reach(state.evaluations as f64 / (state.evaluations + 3 * first_cells) as f64);
        }
        if region.is_map() && state.evaluations > usual && search.tolerance < COARSE_TOLERANCE {
            search.tolerance = COARSE_TOLERANCE;
        }
        let latest = cells.split_off(cells.len().saturating_sub(most_cells));
        cells.extend(search.pass(&latest, &mut state));
        // If the effort may not suffice, what is left of it goes to the cells that decide the result.
        if cells.len() > most_cells && 2.0 * state.evaluations as f64 > effort {
            search.move_highest_to_end(&mut cells, most_cells);
        }
    }
    let highest_open = parallel::map(&cells, 1, |cell| search.bound(cell))
        .into_iter()
        .fold(0.0, f64::max);
    // No corner may have fallen in a thin region yet, although cells are still open there.
    let (score, coordinates) = state
        .best
        .or_else(|| Some((0.0, cells.first()?.tile.map(Interval::mid))))?;
    let is_within_tolerance = search.tolerance == tolerance
        || state.highest_settled <= score * tolerance.amplitude() + SILENCE;
    let score = score.max(state.highest_settled).max(highest_open);
    Some(Highest {
        level: match objective.side {
            Side::Upper => score,
            Side::Lower if score * SILENCE > 1e-3 => 0.0,
            Side::Lower => 1.0 / score,
        },
        bearing: region.coordinate_system.bearing(coordinates),
        direction: region.coordinate_system.direction(coordinates),
        has_converged: cells.is_empty() && !state.is_out_of_digits && is_within_tolerance,
    })
}
