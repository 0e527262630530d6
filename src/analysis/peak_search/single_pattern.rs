//! The highest level of one fixed pattern, by sampling every lobe and polishing the best.
//!
//! 1. Sample each tile on a grid, some ten times a lobe on a cut and four on a map; from a [`ArrayFactorTable`] if one pays.
//! 2. Rank the grid's local maxima by the parabola through their neighbours.
//! 3. Polish the best 8 on a cut, or 16 on a map, that could come within a tenth of the highest.
//! 4. On a map, sample and polish along the boundaries too, where a climb would stall.

use rayon::prelude::*;

use super::boundary_samples::BoundaryCurve;
use crate::analysis::directions::coordinates::Coordinates;
use crate::analysis::directions::region::{CoordinateGrid, Region};
use crate::math::{Degrees, solve};
use crate::pattern::Nominal;
use crate::pattern::array_factor_table::ArrayFactorTable;

/// Climbs by compass steps that halve, from `step` down to `finest` of it. It returns the
/// highest point that it has seen and the level there, also when it stops at its 20,000th step.
pub fn climb(
    level: impl Fn([f64; 2]) -> f64,
    mut coordinates: [f64; 2],
    step: [f64; 2],
    finest: f64,
) -> ([f64; 2], f64) {
    const WAYS: [[f64; 2]; 8] = [
        [1., 0.],
        [-1., 0.],
        [0., 1.],
        [0., -1.],
        [1., 1.],
        [-1., -1.],
        [1., -1.],
        [-1., 1.],
    ];
    let mut best = level(coordinates);
    let mut scale = 1.0;
    for _ in 0..20_000 {
        let ways = WAYS
            .into_iter()
            .filter(|way| (0..2).all(|axis| way[axis] == 0.0 || step[axis] != 0.0));
        let trials =
            ways.map(|way| [0, 1].map(|axis| coordinates[axis] + way[axis] * step[axis] * scale));
        match trials
            .map(|trial| (trial, level(trial)))
            .find(|trial| trial.1 > best * (1.0 + 1e-14))
        {
            Some(better) => (coordinates, best) = better,
            None if scale > finest => scale *= 0.5,
            None => break,
        }
    }
    (coordinates, best)
}

/// The top near `start`, in units of a sixth of a lobe, along the axes that are `free`. Newton's steps on
/// differences end once one gains under 0.2 %, which leaves far less. At an edge, or where the level does
/// not bend down, it climbs instead.
pub fn polish(
    level: impl Fn([f64; 2]) -> f64,
    is_inside: impl Fn([f64; 2]) -> bool,
    start: [f64; 2],
    free: [bool; 2],
) -> ([f64; 2], f64) {
    const H: f64 = 0.1;
    let mut coordinates = start;
    let mut best = level(start);
    for _ in 0..6 {
        let moved = |by: [f64; 2]| {
            [0, 1].map(|axis| {
                if free[axis] {
                    coordinates[axis] + by[axis]
                } else {
                    coordinates[axis]
                }
            })
        };
        let [across, up] = [[H, 0.0], [0.0, H]].map(|by| {
            if moved(by) == coordinates {
                [-0.5; 2]
            } else {
                [by, by.map(|part| -part)].map(|by| level(moved(by)) - best)
            }
        });
        let slope = [across, up].map(|[ahead, behind]| 0.5 * (ahead - behind));
        let bend = [across, up].map(|[ahead, behind]| -(ahead + behind));
        let twist = if free == [true; 2] {
            across[0] + up[0] - (level(moved([H, H])) - best)
        } else {
            0.0
        };
        let determinant = bend[0] * bend[1] - twist * twist;
        let step = [
            slope[0] * bend[1] - slope[1] * twist,
            slope[1] * bend[0] - slope[0] * twist,
        ]
        .map(|part| (H * part / determinant).clamp(-1.0, 1.0));
        if bend[0] <= 0.0
            || determinant <= 0.0
            || ![[H; 2], [-H; 2], step]
                .into_iter()
                .all(|by| is_inside(moved(by)))
        {
            break;
        }
        let gain = level(moved(step)) / best - 1.0;
        if gain > 0.0 {
            (coordinates, best) = (moved(step), best * (1.0 + gain));
        }
        match gain {
            -1e-4..2e-3 => return (coordinates, best),
            2e-3.. => {}
            _ => break,
        }
    }
    climb(
        level,
        coordinates,
        free.map(|is_free| 0.25 * f64::from(is_free)),
        0.02,
    )
}

/// None if the region is empty. Not a proof: the result is a level that the pattern does reach.
pub fn highest(pattern: &Nominal, region: &Region) -> Option<(f64, Coordinates)> {
    let design = pattern.design();
    let density = region.coordinate_system.rates(design).map(|rate| {
        if region.is_map() {
            (1.2 * rate).max(15.0)
        } else {
            (3.0 * rate).max(60.0)
        }
    });
    let grids: Vec<CoordinateGrid> = region
        .tiles
        .iter()
        .map(|tile| CoordinateGrid::new(*tile, density, 2e6))
        .collect();
    let factor_table = ArrayFactorTable::new(
        design,
        grids.iter().map(CoordinateGrid::len).sum::<usize>() as f64,
    );
    // Lobes that are not far above the array-factor table's error could be ranked wrongly.
    let from_table = factor_table.and_then(|factor_table| {
        highest_on(&grids, pattern, Some(&factor_table), region)
            .filter(|top| top.0 > 100.0 * factor_table.error * design.pattern.largest())
    });
    let inner = from_table.or_else(|| highest_on(&grids, pattern, None, region));
    let boundary_curves = grids
        .iter()
        .filter(|_| region.is_map())
        .take(1)
        .flat_map(|grid| BoundaryCurve::all(region, *grid, 1.5 * density[1]));
    inner
        .into_iter()
        .chain(boundary_curves.flat_map(|boundary_curve| tops_on(&boundary_curve, pattern, region)))
        .reduce(higher)
}

/// The first of two that are equally high.
fn higher(first: (f64, Coordinates), second: (f64, Coordinates)) -> (f64, Coordinates) {
    if second.0 > first.0 { second } else { first }
}

/// The local maxima along a closed boundary that are within a tenth of its highest sample.
fn tops_on(
    boundary_curve: &BoundaryCurve,
    pattern: &Nominal,
    region: &Region,
) -> Vec<(f64, Coordinates)> {
    let at = |sample: f64| {
        let direction = boundary_curve.at(sample);
        region
            .coordinates_near(direction)
            .map(|coordinates| (pattern.level(direction), coordinates))
    };
    let level = |sample: f64| at(sample).map_or(-1.0, |found| found.0);
    let count = boundary_curve.samples();
    let levels: Vec<f64> = (0..count)
        .into_par_iter()
        .with_min_len(64)
        .map(|index| level(index as f64))
        .collect();
    let least = 0.9 * levels.iter().copied().fold(0.0, f64::max);
    let is_top = |index: &usize| {
        levels[*index] > least.max(levels[(index + 1) % count])
            && levels[*index] >= levels[(index + count - 1) % count]
    };
    let polished = |index: usize| {
        let sample = index as f64;
        [
            sample,
            solve::maximum(level, sample - 1.0, sample + 1.0, 1e-3).0,
        ]
    };
    (0..count)
        .filter(is_top)
        .flat_map(polished)
        .filter_map(at)
        .collect()
}

fn highest_on(
    grids: &[CoordinateGrid],
    pattern: &Nominal,
    factor_table: Option<&ArrayFactorTable>,
    region: &Region,
) -> Option<(f64, Coordinates)> {
    let coordinate_system = region.coordinate_system;
    let map = region.is_map();
    let mut peaks: Vec<(f64, CoordinateGrid, usize)> = Vec::new();
    for &grid in grids {
        let level = |index: usize| match coordinate_system.direction(grid.coordinates(index)) {
            direction if !region.admits(direction) => -1.0,
            direction => factor_table.map_or_else(
                || pattern.level(direction),
                |factor_table| factor_table.level(direction),
            ),
        };
        let batch = (200_000 / (pattern.design().len() + 100)).max(1);
        let levels: Vec<f64> = (0..grid.len())
            .into_par_iter()
            .with_min_len(batch)
            .map(level)
            .collect();
        let peak_at = |(index, &level): (usize, &f64)| {
            let position = grid.position(index);
            let strides = [1, grid.steps[0] + 1];
            let sides = [0, 1].map(|axis| {
                let before = (position[axis] > 0).then(|| levels[index - strides[axis]]);
                [
                    before,
                    (position[axis] < grid.steps[axis]).then(|| levels[index + strides[axis]]),
                ]
            });
            let is_peak = level >= 0.0
                && sides
                    .iter()
                    .flatten()
                    .flatten()
                    .all(|other| *other <= level);
            is_peak.then(|| {
                // What a parabola through the neighbours promises; beside an edge, a tenth more.
                let gain = |axis: usize| match sides[axis] {
                    [Some(a), Some(b)] if a.min(b) >= 0.0 => {
                        (a - b).powi(2) / (8.0 * (2.0 * level - a - b)).max(1e-300)
                    }
                    [None, None] => 0.0,
                    _ => 0.1 * level,
                };
                (level + gain(0) + gain(1), grid, index)
            })
        };
        peaks.par_extend(
            levels
                .par_iter()
                .enumerate()
                .with_min_len(1 << 14)
                .filter_map(peak_at),
        );
    }
    peaks.par_sort_by(|a, b| b.0.total_cmp(&a.0));
    let polish = |(_, grid, index): &(f64, CoordinateGrid, usize)| {
        let inside = |coordinates: [f64; 2]| {
            [0, 1].map(|axis| grid.tile[axis].clamp(Degrees(coordinates[axis])))
        };
        let level = |coordinates: [f64; 2]| {
            let direction = coordinate_system.direction(inside(coordinates));
            if region.admits(direction) {
                pattern.level(direction)
            } else {
                -1.0
            }
        };
        let start = grid.coordinates(*index).map(|angle| angle.0);
        let step = grid.spacing().map(|side| side.0);
        let (coordinates, top) = match map {
            true => climb(level, start, step.map(|step| 0.5 * step), 1e-4),
            false => {
                let along = |share: f64| [0, 1].map(|axis| start[axis] + share * step[axis]);
                let ends = [0, 1].map(|axis| grid.position(*index)[axis]);
                let back = f64::from(ends != [0, 0]);
                let on = f64::from(ends != grid.steps);
                let (share, top) = solve::maximum(|share| level(along(share)), -back, on, 1e-4);
                if top > level(start) {
                    (along(share), top)
                } else {
                    (start, level(start))
                }
            }
        };
        (top, inside(coordinates))
    };
    let (_, grid, index) = peaks.first()?;
    let first = pattern.level(coordinate_system.direction(grid.coordinates(*index)));
    let tops: Vec<(f64, Coordinates)> = peaks[..peaks.len().min(if map { 16 } else { 8 })]
        .par_iter()
        .enumerate()
        .with_min_len((2000 / pattern.design().len()).max(1))
        .filter(|(rank, peak)| *rank == 0 || peak.0 > 0.9 * first)
        .map(|(_, peak)| polish(peak))
        .collect();
    tops.into_iter().reduce(higher)
}
