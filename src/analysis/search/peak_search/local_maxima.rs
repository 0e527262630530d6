//! The local maxima of scores on a grid, ranked by the parabolas through their neighbours.

use std::collections::BinaryHeap;

use crate::analysis::search::directions::region::CoordinateGrid;
use crate::math::simd::larger;

/// Scores closer than this share of them are level.
const LEVEL: f32 = 1e-6;

pub struct GridMaximum {
    /// The score at the parabolas' top.
    pub promise: f64,
    /// Where that is, in steps of the grid.
    pub position: [f64; 2],
}

/// From the most promising down. Few are ever asked for, so they are not sorted.
#[derive(Clone)]
pub struct GridMaxima<'a> {
    grid: CoordinateGrid,
    is_map: bool,
    scores: &'a [f32],
    /// Each promise's bits, which are ordered as positive numbers are, above those of its index. The index is
    /// inverted, so that the first of two equal maxima leads.
    ranked: BinaryHeap<u64>,
}

impl<'a> GridMaxima<'a> {
    /// One score for each point. A negative one marks a point that was not sampled, and no peak lies beside it.
    pub fn new(grid: CoordinateGrid, is_map: bool, scores: &'a [f32]) -> Self {
        let mut peaks = Self {
            grid,
            is_map,
            scores,
            ranked: BinaryHeap::new(),
        };
        let mut ranked = Vec::with_capacity(scores.len() / 8);
        let mut columns = Vec::new();
        // The score of the last flat point; one stands for them all.
        let mut plateau = 0.0;
        for row in 0..=grid.steps[1] {
            peaks.find_in_row(row, &mut columns);
            for &column in &columns {
                let index = grid.index(column, row);
                let score = scores[index];
                let sides = peaks.sides([column, row]);
                let lowest = sides
                    .as_flattened()
                    .iter()
                    .flatten()
                    .fold(score, |lowest, side| lowest.min(*side));
                let level = score * (1.0 - LEVEL);
                if score <= 0.0
                    || lowest < 0.0
                    || (lowest > level && std::mem::replace(&mut plateau, score) > level)
                {
                    continue;
                }
                let promise = score + vertex(score, sides[0]).1 + vertex(score, sides[1]).1;
                ranked.push(u64::from(promise.to_bits()) << 32 | u64::from(!(index as u32)));
            }
        }
        peaks.ranked = ranked.into();
        peaks
    }

    /// All points of a pole's row are one direction, beside the whole next row.
    fn is_pole(&self, row: usize) -> bool {
        let is_at = |end: usize, elevation: f64| row == end && elevation.abs() == 90.0;
        let elevations = self.grid.tile[1];
        self.is_map && (is_at(0, elevations.lo().0) || is_at(self.grid.steps[1], elevations.hi().0))
    }

    /// Sets `columns` to those whose score no neighbour passes.
    fn find_in_row(&self, row: usize, columns: &mut Vec<usize>) {
        let [last, last_row] = self.grid.steps;
        let of_row = |row: usize| &self.scores[self.grid.index(0, row)..][..=last];
        let [below, own, above] = [row.saturating_sub(1), row, last_row.min(row + 1)].map(of_row);
        if self.is_pole(row) {
            let next = if row == 0 { above } else { below };
            *columns = Vec::from_iter(next.iter().all(|other| *other < own[0]).then_some(0));
            return;
        }
        columns.resize(last + 1, 0);
        let mut count = 0;
        let mut before = own[0];
        // No branch, since the processor could not foresee it.
        for (column, (&score, (&below, &above))) in
            own.iter().zip(below.iter().zip(above)).enumerate()
        {
            let after = own.get(column + 1).map_or(score, |after| *after);
            columns[count] = column;
            count += usize::from(score >= larger(larger(before, after), larger(below, above)));
            before = score;
        }
        columns.truncate(count);
    }

    /// The scores before and after a point, along each axis.
    #[inline(always)]
    fn sides(&self, [column, row]: [usize; 2]) -> [[Option<f32>; 2]; 2] {
        let [last, last_row] = self.grid.steps;
        let at = |column: usize, row: usize| self.scores[self.grid.index(column, row)];
        let is_pole = self.is_pole(row);
        [
            [
                (column > 0).then(|| at(column - 1, row)),
                (column < last && !is_pole).then(|| at(column + 1, row)),
            ],
            [
                (row > 0).then(|| at(column, row - 1)),
                (row < last_row).then(|| at(column, row + 1)),
            ],
        ]
    }
}

impl Iterator for GridMaxima<'_> {
    type Item = GridMaximum;

    fn next(&mut self) -> Option<GridMaximum> {
        let key = self.ranked.pop()?;
        let index = !(key as u32) as usize;
        let position = self.grid.position(index);
        let sides = self.sides(position);
        Some(GridMaximum {
            promise: f32::from_bits((key >> 32) as u32).into(),
            position: [0, 1].map(|axis| {
                position[axis] as f64 + f64::from(vertex(self.scores[index], sides[axis]).0)
            }),
        })
    }
}

/// Where the parabola through a top and its two neighbours peaks, and how much higher. At an edge it is a guess.
#[inline(always)]
fn vertex(top: f32, sides: [Option<f32>; 2]) -> (f32, f32) {
    match sides {
        [Some(before), Some(after)] => {
            let offset =
                0.5 * (after - before) / larger((top - before) + (top - after), f32::MIN_POSITIVE);
            (offset, 0.25 * offset * (after - before))
        }
        [None, None] => (0.0, 0.0),
        _ => (0.0, 0.05 * top),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::Interval;
    use crate::math::Degrees;

    fn found<const WIDTH: usize>(top: f64, rows: &[[f32; WIDTH]]) -> Vec<(f64, [f64; 2])> {
        let tile = [50.0, top].map(|end| Interval::new(Degrees(0.0), Degrees(end)));
        let grid = CoordinateGrid {
            tile,
            steps: [WIDTH - 1, rows.len() - 1],
        };
        GridMaxima::new(grid, top > 0.0, rows.as_flattened())
            .map(|peak| (peak.promise, peak.position))
            .collect()
    }

    #[test]
    fn a_lower_sample_goes_first_if_its_parabola_is_higher() {
        // The first lobe is 5 - (x - 1.25)².
        let peaks = found(0.0, &[[3.4375, 4.9375, 4.4375, 0.0, 4.96875, 0.0]]);
        assert_eq!(peaks, [(5.0, [1.25, 0.0]), (4.96875, [4.0, 0.0])]);
    }

    #[test]
    fn a_pole_and_a_plateau_count_once_and_the_unsampled_not_at_all() {
        assert_eq!(
            found(90.0, &[[1.0, 1.0, 1.0], [2.0, 2.5, 2.0], [3.0; 3]]).len(),
            1
        );
        assert_eq!(found(40.0, &[[3.0; 4]; 3]).len(), 1);
        assert_eq!(found(0.0, &[[-1.0, 2.0, 1.0, 0.0, 0.0]]), []);
    }
}
