//! The nominal pattern of a large flat array, quickly and with a known error.
//!
//! If all elements respond alike and lie in a plane of two axes, the array factor depends on two direction
//! cosines alone. Its table is one matrix product, and Lagrange's polynomial through the eight nearest entries
//! along each axis reads it. That misses a term `exp(jωu)` by at most `(ωh)⁸` times [`REMAINDER`], for a step h.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Axis};

use crate::array::{Design, Vector};
use crate::math::parallel;
use crate::math::simd::phasor;
use crate::math::{Complex, length};

const NODES: usize = 8;
/// Between the two middle nodes: the largest product of the distances to all nodes, over 8!.
const REMAINDER: f64 = 1.069e-3;
/// There too: the largest sum of the weights' sizes, by which the second axis magnifies the first one's miss.
const LEBESGUE: f64 = 1.49;
/// ωh of the outermost element.
const PHASE_STEP: f64 = 0.7;
const MOST_ENTRIES: usize = 8_000_000;
/// As a share of the weights' sum. In the largest table a phase is some 3e6 radians, and so off by about 1e-9.
const ROUNDING: f64 = 2e-8;
/// The sides of one block of the product. Blocks are fixed, so no sum's order depends on the threads.
const BLOCK: [usize; 2] = [32, 256];

/// Evenly spaced cosines along one axis, from before -1 to past 1.
#[derive(Clone, Copy)]
struct TableAxis {
    axis: usize,
    step: f64,
    /// 1 if the array has no extent along the axis.
    points: usize,
}

impl TableAxis {
    /// For places up to `extent` wavelengths from the centre.
    fn new(axis: usize, extent: f64) -> Self {
        if extent < 1e-9 {
            return Self {
                axis,
                step: 0.0,
                points: 1,
            };
        }
        let step = (PHASE_STEP / (TAU * extent)).min(0.5);
        Self {
            axis,
            step,
            points: (2.0 / step) as usize + NODES + 2,
        }
    }

    fn cosine(self, point: usize) -> f64 {
        if self.points == 1 {
            0.0
        } else {
            (point as f64 - (NODES / 2) as f64) * self.step - 1.0
        }
    }

    /// The most that reading misses of a unit term at this offset, in wavelengths.
    fn miss(self, offset: Vector) -> f64 {
        let rate = TAU * offset.0[self.axis].abs();
        if self.points == 1 {
            rate
        } else {
            REMAINDER * (rate * self.step).powi(NODES as i32)
        }
    }

    /// The first of a direction's nodes, and their weights.
    fn weights(self, direction: Vector) -> (usize, [f64; NODES]) {
        const DIVISORS: [f64; NODES] =
            [-5040.0, 720.0, -240.0, 144.0, -144.0, 240.0, -720.0, 5040.0];
        let mut weights = [1.0; NODES];
        if self.points == 1 {
            return (0, weights);
        }
        let place = (direction.0[self.axis].clamp(-1.0, 1.0) + 1.0) / self.step;
        let from_first = place.fract() + (NODES / 2 - 1) as f64;
        let [mut before, mut after] = [1.0; 2];
        for (low, high) in (0..NODES).zip((0..NODES).rev()) {
            weights[low] *= before * DIVISORS[low].recip();
            weights[high] *= after;
            before *= from_first - low as f64;
            after *= from_first - high as f64;
        }
        (place as usize + 1, weights)
    }
}

pub struct ArrayFactorTable {
    /// The first runs fastest in the table.
    rulers: [TableAxis; 2],
    table: Vec<Complex>,
    /// The most that [`Self::factor`] is off by.
    pub error: f64,
}

/// A term's factor, and its offset from the array's centre in wavelengths.
type Term = (Complex, Vector);

/// A row for each of `rows` and a column for each of `columns`: the sum of the terms toward the sum of the two
/// vectors. Terms at one place along the `columns`' axis come as one stack, which spares a lattice most of the work.
fn tabulate(stacks: &[Vec<Term>], rows: &[Vector], columns: &[Vector]) -> Array2<Complex> {
    let mut table = Array2::zeros((rows.len(), columns.len()));
    for stacks in stacks.chunks(BLOCK[1]) {
        let across = Array2::from_shape_fn((stacks.len(), columns.len()), |(stack, column)| {
            phasor(stacks[stack][0].1.dot(columns[column]))
        });
        let mut blocks: Vec<_> = table
            .axis_chunks_iter_mut(Axis(0), BLOCK[0])
            .zip(rows.chunks(BLOCK[0]))
            .collect();
        parallel::each_run(&mut blocks, 1, &|_, run| {
            for (block, rows) in run {
                let folded = Array2::from_shape_fn((rows.len(), stacks.len()), |(row, stack)| {
                    stacks[stack]
                        .iter()
                        .map(|(factor, offset)| factor * phasor(offset.dot(rows[row])))
                        .sum::<Complex>()
                });
                general_mat_mul(Complex::ONE, &folded, &across, Complex::ONE, block);
            }
        });
    }
    table
}

impl ArrayFactorTable {
    /// None where it does not apply, or would cost more than the plain sums in this many `directions`.
    pub fn new(design: &Design, directions: f64) -> Option<Self> {
        let count = design.len();
        // To read the table takes as long as a plain sum of some 200 terms.
        let affordable = directions * (count as f64 - 200.0);
        let is_common =
            || design.pattern.is_omni() || (0..count).all(|index| design.respond_alike(0, index));
        (affordable > 0.0 && design.range.is_none() && is_common())
            .then(|| Self::within(design, affordable))?
    }

    /// The elements must respond alike to a far source. None unless they lie flat, and the table takes under
    /// `affordable` times the work of one term.
    pub fn within(design: &Design, affordable: f64) -> Option<Self> {
        let centre = design.geometry.centre();
        let offsets = design
            .geometry
            .positions()
            .map(|position| (position - centre) * (1.0 / design.wavelength.0));
        let terms: Vec<Term> = design.factors().into_iter().zip(offsets).collect();
        let mut rulers = [0, 1, 2].map(|axis| {
            TableAxis::new(
                axis,
                terms
                    .iter()
                    .map(|term| term.1.0[axis].abs())
                    .fold(0.0, f64::max),
            )
        });
        rulers.sort_by_key(|ruler| std::cmp::Reverse(ruler.points));
        let [first, second, third] = rulers;
        let entries = first.points.saturating_mul(second.points);
        if third.points > 1 || entries > MOST_ENTRIES {
            return None;
        }
        let mut stacks: BTreeMap<u64, Vec<Term>> = BTreeMap::new();
        for term in &terms {
            stacks
                .entry(term.1.0[first.axis].to_bits())
                .or_default()
                .push(*term);
        }
        // A line's table is folded into rows, so that it is a product too.
        let width = if second.points == 1 {
            first.points.isqrt()
        } else {
            first.points
        };
        let height = entries.div_ceil(width);
        if (3 * height * terms.len() + 3 * width * stacks.len() + entries * stacks.len() / 3) as f64
            > affordable
        {
            return None;
        }
        let along = |ruler: TableAxis, cosine: f64| {
            Vector([0, 1, 2].map(|axis| f64::from(axis == ruler.axis) * cosine))
        };
        let columns: Vec<Vector> = (0..width)
            .map(|column| along(first, first.cosine(column)))
            .collect();
        let row = |row: usize| {
            if second.points == 1 {
                along(first, first.step * (row * width) as f64)
            } else {
                along(second, second.cosine(row))
            }
        };
        let rows: Vec<Vector> = (0..height).map(row).collect();
        let miss = |offset: Vector| {
            first.miss(offset) + LEBESGUE * (second.miss(offset) + third.miss(offset)) + ROUNDING
        };
        Some(Self {
            rulers: [first, second],
            table: tabulate(&stacks.into_values().collect::<Vec<_>>(), &rows, &columns)
                .into_raw_vec_and_offset()
                .0,
            error: terms
                .iter()
                .map(|(factor, offset)| length(*factor) * miss(*offset))
                .sum(),
        })
    }

    /// The size of the array factor: the nominal level without the elements' pattern.
    pub fn factor(&self, direction: Vector) -> f64 {
        let [first, second] = self.rulers;
        let [(column, across), (row, up)] = self.rulers.map(|ruler| ruler.weights(direction));
        let along = |step: usize| -> Complex {
            let entries =
                &self.table[(row + step) * first.points + column..][..first.points.min(NODES)];
            entries
                .iter()
                .zip(across)
                .map(|(entry, weight)| entry * weight)
                .sum()
        };
        length(
            (0..second.points.min(NODES))
                .map(|step| along(step) * up[step])
                .sum(),
        )
    }

    /// The nominal level, to within the error times the elements' pattern.
    pub fn level(&self, design: &Design, direction: Vector) -> f64 {
        self.factor(direction) * design.response(0, direction).value().amplitude.abs()
    }
}
