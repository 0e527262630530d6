//! The highest level of one pattern without errors, to many digits.

use super::finder::{self, SampledPattern};
use super::sample_grid::SampleGrid;
use crate::analysis::search::directions::coordinates::Coordinates;
use crate::analysis::search::directions::region::Region;
use crate::analysis::search::objective::Objective;
use crate::array::Vector;
use crate::math::parallel;
use crate::math::{Degrees, climb};
use crate::pattern::SystemPattern;
use crate::pattern::array_factor_table::ArrayFactorTable;

/// The last climb ends at this share of the grid's step, where a top is flat to about nine digits.
const FINEST: f64 = 1e-4;

/// Approximate levels, and what they may be off by; none unless every side has a table that pays.
fn from_tables(pattern: &SystemPattern, directions: &[Vector]) -> Option<(Vec<f64>, f64)> {
    let mut tones = Vec::new();
    for tone in pattern
        .tones
        .iter()
        .map(|tone| tone.pair_weights().is_none().then_some(tone))
    {
        let tables = tone?.sides.iter().map(|side| {
            Some((
                ArrayFactorTable::new(side.design(), directions.len() as f64)?,
                side.design(),
            ))
        });
        tones.push(tone?.with_sides(tables.collect::<Option<_>>()?));
    }
    let tables = pattern.with_tones(tones);
    let levels = parallel::map(directions, 1024, |direction| {
        tables.combined(|(table, design)| table.level(design, *direction))
    });
    let error = tables
        .sides()
        .map(|(table, _)| table.error)
        .fold(0.0, f64::max);
    Some((
        levels,
        error * pattern.middle().ways() as f64 * pattern.largest_response(),
    ))
}

/// The level and its place; none if the region is empty. This is no proof, but the pattern does reach the level.
pub fn highest(pattern: &SystemPattern, region: &Region) -> Option<(f64, Coordinates)> {
    region.tiles.first()?;

    let mut sample_grid = SampleGrid::new(
        region,
        region.surroundings(),
        Objective::HIGHEST,
        0,
        pattern,
    );
    sample_grid.boundary_tolerance = FINEST;

    // Sample the pattern, from a table of the array factor where that pays.
    let directions = &sample_grid.directions;
    let (mut powers, error_allowance) =
        from_tables(pattern, directions).unwrap_or_else(|| (pattern.levels(directions), 0.0));
    powers.iter_mut().for_each(|level| *level *= *level);
    let mut scores = vec![-1.0; sample_grid.grid.len()];
    sample_grid.enter(&mut scores, 0, &powers);

    // Find the highest lobe as for a random array.
    let boundary_levels = pattern.levels(&sample_grid.boundary_curve_directions());
    let sampled = SampledPattern {
        scores: &mut scores,
        error_allowance,
        boundary_levels: &boundary_levels,
    };
    let top = finder::find(&sample_grid, pattern, sampled).in_region?;

    // Climb the last digits, without leaving the region.
    let start = region.coordinates_near(top.direction)?;
    let tile = region
        .tiles
        .iter()
        .find(|tile| (0..2).all(|axis| tile[axis].contains(start[axis])))
        .unwrap_or(&sample_grid.grid.tile);
    let inside = |at: [f64; 2]| [0, 1].map(|axis| tile[axis].clamp(Degrees(at[axis])));
    let level = |at: [f64; 2]| {
        let direction = region.coordinate_system.direction(inside(at));
        if region.admits(direction) {
            pattern.level(direction)
        } else {
            -1.0
        }
    };
    let step = sample_grid.grid.spacing().map(|side| side.0 / 32.0);
    let summit = climb::climb(level, start.map(|angle| angle.0), step, 32.0 * FINEST);
    Some(if summit.value > top.score {
        (summit.value, inside(summit.at))
    } else {
        (top.score, start)
    })
}
