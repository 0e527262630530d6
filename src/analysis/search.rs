//! The supremum of the upper bound over a region, by branch and bound.
//!
//! 1. Cover the region with cells, and evaluate the upper bound at their corners.
//! 2. Inside a cell no permitted pattern exceeds the bilinear blend of the corners by more than its
//!    sag ([`crate::engine::smooth`]). That gives each cell a bound.
//! 3. Halve every cell whose bound passes the best level seen by more than the tolerance.
//!
//! On a large flat array a corner takes the [`Screen`]'s looser bound where that is well below the best.
//!
//! The result is the highest bound of any cell that is left. The scan's step plays no part.
//!
//! What is maximised is a *score*: the upper bound over a mask's slope, or the slope over the lower bound.

use std::collections::HashMap;

use rayon::prelude::*;

use super::cell::{Cell, corners};
use super::chart::{Chart, Patch, Place};
use super::mask::Goal;
use super::outline::HalfSpace;
use super::region::{Boundary, Grid, Highest, Region};
use crate::array::Vector;
use crate::engine::screen::Screen;
use crate::engine::smooth::{Fall, Rise, Smoothness, Step};
use crate::engine::{Engine, Levels, Side};
use crate::interval::{Decibels, Degrees, Interval, Metres, Radians, solve};

const CUT_TOLERANCE: Decibels = Decibels(2e-4);
const MAP_TOLERANCE: Decibels = Decibels(3e-3);
/// Levels closer than this, which is about a bound's rounding margin, are not told apart.
const SILENCE: f64 = 1e-13;
/// A cell with no higher corner may lie behind the elements, which is then worth checking.
const NEARLY_SILENT: f64 = 1e-6;
/// A narrower cell has too few digits left to be halved.
const NARROWEST: Degrees = Degrees(1e-11);
/// Cells split at a time: enough to keep the threads busy, and fixed so that results never depend
/// on them.
const BATCH: usize = 4096;
/// A screened level stands if it is below this share of the best. The rest is room for its cells' sag.
const SCREENED: f64 = 0.97;
/// How many screened directions count as one that the engine works out, against the search's effort.
const SCREENED_FOR_ONE: usize = 20;

/// How far above the true supremum a certified level may be.
pub fn tolerance(is_map: bool) -> Decibels {
    if is_map { MAP_TOLERANCE } else { CUT_TOLERANCE }
}

struct Search<'a> {
    engine: &'a Engine,
    region: &'a Region,
    goal: Goal,
    smoothness: Smoothness<'a>,
    screen: Option<Screen<'a>>,
    /// The highest score seen in the region, and its place.
    best: Option<(f64, Place)>,
    evaluations: usize,
}

/// What is known of a cell that may hold some of the region.
struct Assessment {
    /// No permitted pattern's score exceeds this in the region's part of the cell.
    bound: f64,
    /// Halving the cell along this axis lowers the bound most.
    axis: usize,
    /// The whole cell lies within this angle of its middle.
    radius: Radians,
    /// Which corners are in the region.
    inside: [bool; 4],
}

impl Search<'_> {
    /// A cell's levels at places of the region's tiles.
    fn evaluate(&mut self, places: &[Place]) -> Vec<f64> {
        let Some(screen) = &self.screen else {
            return self.work_out(places);
        };
        let screened = |place: &Place| {
            let direction = self.region.chart.direction(*place);
            let level = screen.upper(direction);
            (level, level / self.goal.factor(*place, direction))
        };
        let (mut levels, scores): (Vec<f64>, Vec<f64>) =
            places.par_iter().with_min_len(64).map(screened).unzip();
        self.evaluations += places.len() / SCREENED_FOR_ONE;
        let is_open = |search: &Self, at: usize| {
            search
                .best
                .is_none_or(|best| scores[at] > SCREENED * best.0)
        };
        // The highest go first, as they may raise the best above the others.
        let mut open: Vec<usize> = (0..places.len()).filter(|at| is_open(self, *at)).collect();
        open.sort_by(|a, b| scores[*b].total_cmp(&scores[*a]));
        for batch in open.chunks(512) {
            let batch: Vec<usize> = batch
                .iter()
                .copied()
                .filter(|at| is_open(self, *at))
                .collect();
            let exact = self.work_out(&batch.iter().map(|at| places[*at]).collect::<Vec<_>>());
            batch
                .into_iter()
                .zip(exact)
                .for_each(|(at, level)| levels[at] = level);
        }
        levels
    }

    /// The same from the engine, which alone can raise the best.
    fn work_out(&mut self, places: &[Place]) -> Vec<f64> {
        let directions: Vec<Vector> = places
            .iter()
            .map(|place| self.region.chart.direction(*place))
            .collect();
        // A level below the best need only be a bound.
        let enough = self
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
            if self.best.is_none_or(|best| score > best.0) && self.region.admits(direction) {
                self.best = Some((score, *place));
            }
        }
        let level = |levels: &Levels| {
            if self.goal.side == Side::Upper {
                levels.upper
            } else {
                -levels.lower * levels.lower
            }
        };
        let levels = found.iter().map(level).collect();
        self.evaluations += places.len();
        levels
    }

    /// The first cells, about one for each radian of phase at the array's edge.
    fn cover(&mut self) -> Vec<Cell> {
        let rate = self.engine.model.design.rate();
        let density = if self.region.is_map() {
            0.5 * rate
        } else {
            rate
        };
        let mut cells = Vec::new();
        for tile in &self.region.tiles {
            let grid = Grid::new(*tile, density, 40_000.0);
            let places: Vec<Place> = (0..grid.len()).map(|index| grid.place(index)).collect();
            let levels = self.evaluate(&places);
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

    fn middle(&self, cell: &Cell) -> Vector {
        self.region.chart.direction(cell.tile.map(Interval::mid))
    }

    /// A bound on the level in a cell whose corners blend to at most `blend`, and each axis's sag.
    fn highest_in(
        &self,
        cell: &Cell,
        blend: f64,
        steps: [Option<Step>; 2],
        radius: Radians,
    ) -> (f64, [f64; 2]) {
        let Rise { sags, mut in_phase } =
            self.smoothness
                .rise(steps, || self.middle(cell), radius, cell.highest_corner());
        if let Chart::Angles(broadside) = self.region.chart
            && cell.highest_corner() < NEARLY_SILENT
        {
            let patch = Patch {
                azimuth: cell.tile[0],
                elevation: cell.tile[1],
            };
            let beyond = self
                .smoothness
                .in_phase_beyond(|normal| patch.angle_to(normal, broadside));
            in_phase = beyond.map_or(in_phase, |beyond| beyond.min(in_phase));
        }
        (
            (in_phase + self.engine.model.margin).min(blend + sags[0] + sags[1]),
            sags,
        )
    }

    /// The same from below. The squared size of a blend of complex numbers is the blend of their squared
    /// sizes less their variance, which is at most a quarter of each step's squared change.
    fn lowest_in(
        &self,
        cell: &Cell,
        blend: f64,
        steps: [Option<Step>; 2],
        radius: Radians,
    ) -> (f64, [f64; 2]) {
        let Fall { sags, changes, .. } = self.smoothness.fall(steps, self.middle(cell), radius);
        let variances = changes.map(|change| 0.25 * change * change);
        let lowest = (-blend - variances[0] - variances[1]).max(0.0).sqrt() - sags[0] - sags[1];
        (
            lowest,
            [0, 1]
                .map(|axis| sags[axis] + variances[axis] / (2.0 * blend.abs().sqrt()).max(SILENCE)),
        )
    }

    /// None if the cell lies outside the region.
    fn assess(&self, cell: &Cell) -> Option<Assessment> {
        let chart = self.region.chart;
        let steps = [0, 1]
            .map(|axis| (cell.tile[axis].width().0 > 0.0).then(|| chart.step(cell.tile, axis)));
        let radius = Radians(0.5 * steps.iter().flatten().map(|step| step.length).sum::<f64>());
        let bulges = steps.map(|step| step.map_or(0.0, |step| step.bend / 8.0));

        let mut blend = cell.highest_corner();
        let mut inside = [true; 4];
        if !self.region.boundaries.is_empty() {
            let directions = corners(cell.tile).map(|place| chart.direction(place));
            let within =
                |plane: &HalfSpace| cell.blend_within(*plane, directions, bulges[0] + bulges[1]);
            let within_all = |planes: &[HalfSpace; 3]| {
                planes
                    .iter()
                    .try_fold(f64::MAX, |least, plane| Some(least.min(within(plane)?)))
            };
            for boundary in &self.region.boundaries {
                blend = blend.min(match boundary {
                    Boundary::Plane(plane) => within(plane)?,
                    Boundary::Outline(outline) => outline
                        .pieces_near(self.middle(cell), radius)
                        .filter_map(within_all)
                        .reduce(f64::max)?,
                });
            }
            inside = directions.map(|direction| self.region.admits(direction));
        }

        let (level, mut sags) = match self.goal.side {
            Side::Upper => self.highest_in(cell, blend, steps, radius),
            Side::Lower => self.lowest_in(cell, blend, steps, radius),
        };
        let mut factors = Interval::point(1.0);
        if let Some(slope) = &self.goal.slope {
            let shares;
            (factors, shares) = slope.over(
                cell.tile,
                self.middle(cell),
                radius,
                steps.map(|step| step.map_or(0.0, |step| step.length)),
            );
            sags = [0, 1].map(|axis| {
                sags[axis] + shares[axis] * level.abs() * factors.width() / factors.hi()
            });
        }
        // On a boundary the bulge costs level too, at a slope that grows with the array.
        let slope = if inside.contains(&false) {
            self.engine.model.design.len().min(100) as f64
        } else {
            0.0
        };
        let gain_from = |axis: usize| (sags[axis] + bulges[axis] * slope, cell.tile[axis].width());
        Some(Assessment {
            bound: match self.goal.side {
                Side::Upper => level / factors.lo(),
                Side::Lower => factors.hi() / level.max(SILENCE),
            },
            axis: usize::from(gain_from(1) > gain_from(0)),
            radius,
            inside,
        })
    }

    /// A place on the region's edge in or near the cell. The supremum is often there, and corners
    /// alone would approach it slowly.
    fn on_edge(&self, cell: &Cell, assessment: &Assessment) -> Option<Place> {
        let highest = |is_inside: bool| {
            let own = (0..4).filter(|corner| assessment.inside[*corner] == is_inside);
            own.max_by(|a, b| cell.levels[*a].total_cmp(&cell.levels[*b]))
                .map(|at| corners(cell.tile)[at])
        };
        let outside = highest(false)?;
        let Some(inside) = highest(true) else {
            return self
                .region
                .boundaries
                .iter()
                .find_map(|boundary| match boundary {
                    Boundary::Outline(outline) => self
                        .region
                        .place_of(outline.on_nearby_ray(self.middle(cell), assessment.radius)),
                    Boundary::Plane(_) => None,
                });
        };
        let at =
            |share: f64| [0, 1].map(|axis| inside[axis] + (outside[axis] - inside[axis]) * share);
        let room = |share: f64| self.region.room(self.region.chart.direction(at(share)));
        Some(at(solve::crossing(
            room,
            (0.0, room(0.0)),
            (1.0, room(1.0)),
            1e-7,
        )
        .0))
    }

    /// Halves each cell along its axis. The `places` are evaluated together with the new corners.
    fn split(&mut self, cells: &[(Cell, usize)], mut places: Vec<Place>, into: &mut Vec<Cell>) {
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
        let levels = self.evaluate(&places);
        for ((cell, axis), new) in cells.iter().zip(new_corners) {
            let [a, b, c, d] = cell.levels;
            let [near, far] = new.map(|index| levels[index]);
            let levels = if *axis == 0 {
                [[a, near, c, far], [near, b, far, d]]
            } else {
                [[a, b, near, far], [near, far, c, d]]
            };
            into.extend(
                halves(cell, *axis)
                    .into_iter()
                    .zip(levels)
                    .map(|(tile, levels)| Cell { tile, levels }),
            );
        }
    }

    /// How many directions may be evaluated. A map's cost grows with the square of the aperture,
    /// so there it is capped at some 1e10 element evaluations.
    fn effort(&self) -> f64 {
        let design = &self.engine.model.design;
        let slowness = self.engine.slowness() as f64;
        if self.region.is_map() {
            (1e10 / (slowness * (design.len() as f64 + 400.0))).max(2e5)
        } else {
            (1000.0 * design.rate()).clamp(4e6 / slowness, 1e8)
        }
    }
}

/// The highest upper bound in the region; none if that is empty. `hint` is a place of it that is
/// worth trying first. In the near field the source must stay clear of the elements.
///
/// A certified result is at most [`tolerance`] above the bound in its own direction. When the
/// search runs out of effort, or of digits, it returns the best that it found, not certified.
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
    let rate = engine.model.design.rate();
    let directions: usize = region
        .tiles
        .iter()
        .map(|tile| Grid::new(*tile, rate, 1e9).len())
        .sum();
    let screen = (goal.side == Side::Upper)
        .then(|| Screen::new(engine, directions as f64))
        .flatten();
    extreme_behind(screen, engine, region, goal, hint)
}

pub(super) fn extreme_behind(
    screen: Option<Screen>,
    engine: &Engine,
    region: &Region,
    goal: Goal,
    hint: Option<Place>,
) -> Option<Highest> {
    let model = &engine.model;
    let clearance = |range: Metres| {
        region
            .patch
            .clearance(&model.design.geometry, &model.tolerances, range)
    };
    let smoothness = Smoothness::new(
        model,
        model.design.range.map_or(Metres(f64::INFINITY), clearance),
    );
    let mut search = Search {
        engine,
        region,
        goal,
        smoothness,
        screen,
        best: None,
        evaluations: 0,
    };
    search.evaluate(hint.as_slice());
    let mut cells = search.cover();

    let effort = search.effort();
    let tolerance = tolerance(region.is_map()).amplitude();
    let mut certified = true;
    let mut highest_settled: f64 = 0.0;
    while !cells.is_empty() {
        if search.evaluations as f64 > effort {
            certified = false;
            break;
        }
        let enough = search.best.map_or(0.0, |best| best.0 * tolerance + SILENCE);
        let mut open = Vec::new();
        let mut on_edges = Vec::new();
        let batch = cells.split_off(cells.len().saturating_sub(BATCH));
        let assessments: Vec<Option<Assessment>> = batch
            .par_iter()
            .with_min_len(128)
            .map(|cell| search.assess(cell))
            .collect();
        for (cell, assessment) in batch.into_iter().zip(assessments) {
            let Some(assessment) = assessment else {
                continue;
            };
            if assessment.bound <= enough {
                highest_settled = highest_settled.max(assessment.bound);
            } else if cell.tile[assessment.axis].width() < NARROWEST {
                highest_settled = highest_settled.max(assessment.bound);
                certified = false;
            } else {
                open.push((cell, assessment.axis));
                on_edges.extend(search.on_edge(&cell, &assessment));
            }
        }
        search.split(&open, on_edges, &mut cells);
    }
    let (score, place) = search.best?;
    let score = score.max(highest_settled);
    Some(Highest {
        level: match goal.side {
            Side::Upper => score,
            Side::Lower if score * SILENCE > 1e-3 => 0.0,
            Side::Lower => 1.0 / score,
        },
        bearing: region.chart.bearing(place),
        direction: region.chart.direction(place),
        certified,
    })
}
