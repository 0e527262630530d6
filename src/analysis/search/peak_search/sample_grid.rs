//! Points that find every lobe of a pattern in one region: a grid of some six a lobe, and samples along
//! the region's boundaries. A local maximum among them is then polished on the exact pattern.
//!
//! This is no proof. What is maximised is a *score*, as in [`crate::analysis::search::certify::branch_and_bound`].

use super::boundary_samples::BoundaryCurve;
use super::local_maxima::GridMaxima;
use crate::math::parallel;

use crate::analysis::search::directions::coordinates::{Coordinates, Tile};
use crate::analysis::search::directions::region::{CoordinateGrid, Region};
use crate::analysis::search::objective::Objective;
use crate::array::Vector;
use crate::engine::Accuracy;
use crate::engine::Need;
use crate::pattern::SystemPattern;

use crate::engine::{Side, SystemEngine};
use crate::math::{Degrees, Radians, climb, solve};

/// A parabola may fall this far short of a narrow lobe's top.
pub const SHORTFALL: f64 = 1.07;
const MOST_POINTS: f64 = 4e6;

#[derive(Clone, Copy)]
pub struct LocalMaximum {
    pub score: f64,
    pub direction: Vector,
}

/// A sample's number along its curve, and the factor of the objective's slope there.
struct BoundarySample {
    index: usize,
    direction: Vector,
    factor: f64,
}

/// A point of the grid that is sampled.
struct GridPoint {
    index: usize,
    coordinates: Coordinates,
    direction: Vector,
}

pub struct SampleGrid<'a> {
    pub region: &'a Region,
    /// Holds the region, in one tile.
    pub surroundings: Region,
    pub objective: Objective,
    /// How many of the highest lobes are wanted.
    pub lobes: usize,
    pub grid: CoordinateGrid,
    /// A top on a boundary is found to this share of the distance between samples.
    pub boundary_tolerance: f64,
    /// The points that are sampled: their directions, their indices in the grid, and the slope there.
    pub directions: Vec<Vector>,
    indices: Vec<u32>,
    factors: Vec<f64>,
    /// Each with those of its samples that are in the region.
    boundary_curves: Vec<(BoundaryCurve, Vec<BoundarySample>)>,
}

fn widest_step(grid: CoordinateGrid) -> Radians {
    Radians(
        grid.spacing()
            .iter()
            .map(|side| side.radians().0)
            .fold(0.0, f64::max),
    )
}

/// Samples a radian.
fn density(rate: f64, is_map: bool) -> f64 {
    if is_map {
        (1.2 * rate).max(15.0)
    } else {
        (2.0 * rate).max(60.0)
    }
}

impl<'a> SampleGrid<'a> {
    pub fn new(
        region: &'a Region,
        surroundings: Region,
        objective: Objective,
        lobes: usize,
        nominal: &SystemPattern,
    ) -> Self {
        let density = region
            .coordinate_system
            .rates(nominal)
            .map(|rate| density(rate, surroundings.is_map()));
        let grid = CoordinateGrid::new(surroundings.tiles[0], density, MOST_POINTS);
        // Two points past a boundary show whether a lobe's top is before it.
        let apron = 2.5 * widest_step(grid).0;
        let points = parallel::map_indices(grid.len(), 4096, &|index| {
            let coordinates = grid.coordinates(index);
            GridPoint {
                index,
                coordinates,
                direction: region.coordinate_system.direction(coordinates),
            }
        });
        let points: Vec<GridPoint> = points
            .into_iter()
            .filter(|point| lobes > 0 || region.signed_distance(point.direction) > -apron)
            .collect();
        let with_samples = |boundary_curve: BoundaryCurve| {
            let sample = |index: usize| {
                let direction = boundary_curve.at(index as f64);
                Some(BoundarySample {
                    index,
                    direction,
                    factor: objective.factor(region.coordinates_near(direction)?, direction),
                })
            };
            let samples = (0..boundary_curve.samples()).filter_map(sample).collect();
            (boundary_curve, samples)
        };
        Self {
            directions: points.iter().map(|point| point.direction).collect(),
            indices: points.iter().map(|point| point.index as u32).collect(),
            factors: points
                .iter()
                .map(|point| objective.factor(point.coordinates, point.direction))
                .collect(),
            boundary_curves: BoundaryCurve::all(region, grid, 1.5 * density[1])
                .into_iter()
                .chain(BoundaryCurve::round_tiles(region, density))
                .map(with_samples)
                .collect(),
            region,
            surroundings,
            objective,
            lobes,
            grid,
            boundary_tolerance: 0.02,
        }
    }

    pub fn widest_step(&self) -> Radians {
        widest_step(self.grid)
    }

    fn score(&self, level: f64, factor: f64) -> f64 {
        if self.objective.side == Side::Upper {
            level / factor
        } else {
            factor / level.max(1e-15)
        }
    }

    /// Enters the squared levels of a run of the `directions` into the grid's `scores`.
    pub fn enter(&self, scores: &mut [f32], start: usize, powers: &[f64]) {
        // The usual case, in a form that the compiler can vectorise.
        if self.objective.side == Side::Upper
            && self.objective.slope.is_none()
            && self.indices.len() == scores.len()
        {
            for (score, power) in scores[start..].iter_mut().zip(powers) {
                *score = (*power as f32).sqrt();
            }
            return;
        }
        for (at, power) in (start..).zip(powers) {
            scores[self.indices[at] as usize] = self.score(power.sqrt(), self.factors[at]) as f32;
        }
    }

    pub fn peaks<'b>(&self, scores: &'b [f32]) -> GridMaxima<'b> {
        GridMaxima::new(self.grid, self.surroundings.is_map(), scores)
    }

    fn boundary_curve_samples(&self) -> impl Iterator<Item = &BoundarySample> {
        self.boundary_curves.iter().flat_map(|(_, samples)| samples)
    }

    pub fn boundary_curve_directions(&self) -> Vec<Vector> {
        self.boundary_curve_samples()
            .map(|sample| sample.direction)
            .collect()
    }

    /// From the levels in the [`Self::boundary_curve_directions`].
    pub fn boundary_curve_scores(&self, levels: &[f64]) -> Vec<f64> {
        levels
            .iter()
            .zip(self.boundary_curve_samples())
            .map(|(level, sample)| self.score(*level, sample.factor))
            .collect()
    }

    /// The polished local maxima along the boundaries that could reach `least`, from the [`Self::boundary_curve_scores`].
    pub fn tops_on_boundary_curves(
        &self,
        level: &impl Fn(Vector) -> f64,
        mut scores: &[f64],
        least: f64,
    ) -> Vec<LocalMaximum> {
        let mut tops = Vec::new();
        for (boundary_curve, samples) in &self.boundary_curves {
            let own;
            (own, scores) = scores.split_at(samples.len());
            let along = |sample: f64| {
                let direction = boundary_curve.at(sample);
                self.region
                    .coordinates_near(direction)
                    .map_or(-1.0, |coordinates| {
                        self.score(
                            level(direction),
                            self.objective.factor(coordinates, direction),
                        )
                    })
            };
            for (
                at,
                (
                    &BoundarySample {
                        index, direction, ..
                    },
                    &score,
                ),
            ) in samples.iter().zip(own).enumerate()
            {
                if score * SHORTFALL < least {
                    continue;
                }
                let top = LocalMaximum { score, direction };
                if matches!(boundary_curve, BoundaryCurve::Points(_)) {
                    tops.push(top);
                } else if [at + 1, at + own.len() - 1]
                    .iter()
                    .all(|next| own[next % own.len()] <= score)
                {
                    let (sample, score) = solve::maximum(
                        along,
                        index as f64 - 1.0,
                        index as f64 + 1.0,
                        self.boundary_tolerance,
                    );
                    let direction = boundary_curve.at(sample);
                    tops.push(if score > top.score {
                        LocalMaximum { score, direction }
                    } else {
                        top
                    });
                }
            }
        }
        tops
    }

    /// A full turn of azimuth has no edge, and then nor has a pole.
    pub fn polish(&self, level: &impl Fn(Vector) -> f64, start: [f64; 2]) -> LocalMaximum {
        let tile: Tile = self.grid.tile;
        let spacing = self.grid.spacing();
        let wraps = tile[0].width().0 >= 360.0;
        let coordinates =
            |at: [f64; 2]| [0, 1].map(|axis| tile[axis].lo() + spacing[axis] * at[axis]);
        let inside = |coordinates: Coordinates| {
            let is_free =
                |axis: usize| wraps && (axis == 0 || tile[1].clamp(coordinates[1]).0.abs() == 90.0);
            [0, 1].map(|axis| {
                if is_free(axis) {
                    coordinates[axis]
                } else {
                    tile[axis].clamp(coordinates[axis])
                }
            })
        };
        let score = |at: [f64; 2]| {
            let coordinates = inside(coordinates(at));
            let direction = self.region.coordinate_system.direction(coordinates);
            self.score(
                level(direction),
                self.objective.factor(coordinates, direction),
            )
        };
        let top = climb::climb_quickly(
            score,
            |at| inside(coordinates(at)) == coordinates(at),
            start,
            spacing.map(|side| side > Degrees(0.0)),
        );
        LocalMaximum {
            score: top.value,
            direction: self
                .region
                .coordinate_system
                .direction(inside(coordinates(top.at))),
        }
    }

    /// Every local maximum of an engine's upper bound in the region that scores at least about `least`.
    pub fn lobes_of_bound(&self, engine: &SystemEngine, least: f64) -> Vec<LocalMaximum> {
        // With distortions, a level that is far too low to count is much quicker to bound.
        let need = match engine.searches_distortions() {
            true => Need::UpperAbove(0.7 * least * self.objective.least_factor()),
            false => Need::BothBounds,
        };
        let uppers = |directions: &[Vector]| {
            engine
                .samples(directions, need)
                .into_iter()
                .map(|sample| sample.levels.upper)
        };
        let mut scores = vec![-1f32; self.grid.len()];
        let powers: Vec<f64> = uppers(&self.directions)
            .map(|upper| upper * upper)
            .collect();
        self.enter(&mut scores, 0, &powers);
        let upper_bound =
            |direction: Vector| engine.bound(direction, Side::Upper, Accuracy::FIGURES);
        let peaks: Vec<_> = self
            .peaks(&scores)
            .take_while(|peak| peak.promise * SHORTFALL >= least)
            .collect();
        let mut tops: Vec<LocalMaximum> =
            parallel::map(&peaks, 16, |peak| self.polish(&upper_bound, peak.position));
        tops.retain(|top| self.region.coordinates_near(top.direction).is_some());
        let on_boundary_curves = self
            .boundary_curve_scores(&uppers(&self.boundary_curve_directions()).collect::<Vec<_>>());
        tops.extend(self.tops_on_boundary_curves(&upper_bound, &on_boundary_curves, 0.0));
        tops
    }
}
