//! The paper's method: enclosing polygons, added by Minkowski sums.
//!
//! Half of the tolerance pays for wrapping, shared by the elements' weight, and half for pruning,
//! shared by the levels of a tree of sums.

use super::independent::reference;
use super::{Model, Side};
use crate::interval::polygon::Polygon;
use crate::interval::sector::{RoundedSector, SectorPoint};
use crate::math::{Complex, Radians};

/// Steps a radian for a kept half-width: far above its rounding, and far below any tolerance.
const GRID: f64 = 1e11;
/// Any share of a step from 0 to 1 encloses. One that is no round decimal keeps a half-width such
/// as 0.1 rad off the edge between two steps, where its last bits would pick either.
const OFF_GRID: f64 = 0.37;
/// Of the tolerance, 0.5 is for wrapping; a tenth of that is left for the grid and for rounding.
const WRAPPING_SHARE: f64 = 0.45;

/// Each element's polygon before it is turned, kept while its shape stays the same.
#[derive(Default)]
pub struct Wrappings {
    kept: Vec<Option<(RoundedSector, Polygon)>>,
}

impl Wrappings {
    /// A polygon around each element's set, with that element's share of the array's weight.
    pub fn wrap(
        &mut self,
        model: &Model,
        sectors: impl Iterator<Item = RoundedSector>,
        tolerance: f64,
    ) -> impl Iterator<Item = (Polygon, f64)> {
        let total = 1.0 + model.radii.iter().sum::<f64>();
        self.kept.resize(model.design.len(), None);
        sectors.zip(&mut self.kept).map(move |(sector, kept)| {
            let share = (sector.weight + sector.radius) / total;
            // The half-width is a difference of large phases, so its last bits come and go.
            // It is rounded up to a grid, which only widens the sector, so that it repeats exactly.
            let half = Radians((sector.half.0 * GRID + OFF_GRID).ceil() / GRID);
            let shape = RoundedSector {
                mid: Radians(0.0),
                half: if sector.half.0 > 0.0 {
                    half
                } else {
                    sector.half
                },
                ..sector
            };
            kept.take_if(|(known, _)| *known != shape);
            let (_, polygon) = kept.get_or_insert_with(|| {
                (
                    shape,
                    Polygon::around(&shape, WRAPPING_SHARE * tolerance * share),
                )
            });
            (polygon.turned(sector.mid), share)
        })
    }
}

/// The Minkowski sum of at least one polygon, each given with its share of the weight. It holds the
/// true sum, and sticks out of it by at most half the tolerance if the shares sum to 1.
pub fn sum(mut polygons: impl Iterator<Item = (Polygon, f64)>, tolerance: f64) -> Polygon {
    let count = polygons.size_hint().0;
    let levels = f64::from(count.next_power_of_two().ilog2().max(1));
    tree(&mut polygons, count, 0.5 * tolerance / levels).0
}

fn tree(
    polygons: &mut impl Iterator<Item = (Polygon, f64)>,
    count: usize,
    tolerance: f64,
) -> (Polygon, f64) {
    if count <= 1 {
        return polygons
            .next()
            .unwrap_or_else(|| (Polygon::around(&RoundedSector::default(), 1.0), 0.0));
    }
    let left = tree(polygons, count / 2, tolerance);
    let right = tree(polygons, count - count / 2, tolerance);
    let share = left.1 + right.1;
    (left.0.plus(&right.0).pruned(tolerance * share), share)
}

/// Backtracks by matching outer normals, then moves each vertex into the set that it wraps.
pub fn backtrack(
    model: &Model,
    sectors: &[RoundedSector],
    tolerance: f64,
    side: Side,
) -> Vec<SectorPoint> {
    let polygons: Vec<_> = Wrappings::default()
        .wrap(model, sectors.iter().copied(), tolerance)
        .collect();
    let matching = |along: Complex| {
        polygons
            .iter()
            .map(|(polygon, _)| polygon.matching(along).0)
            .collect::<Vec<_>>()
    };
    match side {
        Side::Upper => {
            let along = sum(polygons.iter().cloned(), tolerance).farthest();
            sectors
                .iter()
                .zip(matching(along))
                .map(|(sector, vertex)| sector.nearest(vertex))
                .collect()
        }
        Side::Lower => reference::nearest_members(sectors, matching),
    }
}
