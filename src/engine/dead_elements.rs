//! Bounds over every choice of dead elements, with no enumeration.
//!
//! A dead element's support is 0. So along each ψ the worst choice kills those whose supports are most
//! negative, and what is left is the support function of the hull of all those arrays.
//!
//! 1. Take that support along eight ψ. The hull lies behind those lines, and so within their corners.
//! 2. Cut off the farthest corner by a line across its own direction, until it is no farther than a
//!    support that has been seen. That corner is the upper bound.
//!    A large array's hull is nearly round, and would take many lines. There a table of cheap upper bounds, from
//!    [`kernel::KernelScratch::dead_table`], stands for the lines that cannot be the highest.
//! 3. Where the hull could leave out the origin, seek the lowest support. Any gives a lower bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use pulp::{Simd, WithSimd};

use super::Model;
use super::independent::kernel::{self, Kernel, Supports, TABLE_ANGLES};
use super::levels::Extremes;
use crate::array::Vector;
use crate::array::errors::dead::{DeadSet, LargestGains};
use crate::math::simd::{larger, phasor, turns_of};
use crate::math::{Complex, cross, dot, length, solve, unit};

/// The upper bound is within this share of all terms in phase of the true one.
const TOLERANCE: f64 = 2e-10;
/// Past this many elements the upper bound need only be within [`LARGE_TOLERANCE`] of the true one, which is 0.001 dB.
/// The last digits would take most of the time.
const LARGE: usize = 500;
const LARGE_TOLERANCE: f64 = 1e-4;

/// A direction may take this many lines times elements, and 3000 lines in any case. Only a hull that is
/// round about the origin needs them. Its bound then holds, and is within a millionth of the true one.
const EFFORT: usize = 4_000_000;

pub struct DeadElements {
    /// Of independent elements.
    pub model: Model,
    pub kernel: Kernel,
    /// The most that the dead could have added to a far source's beam.
    pub heaviest: f64,
}

/// The hull lies behind this line.
#[derive(Clone, Copy)]
struct SupportLine {
    along: Complex,
    support: f64,
}

/// What the hull's support does not pass at equal steps of ψ. It is empty where it would not pay.
#[derive(Default)]
struct SupportTable(Vec<f64>);

impl SupportTable {
    /// The step at or before a unit vector's angle, which is taken within half a turn of `near_turns`.
    #[inline(always)]
    fn step_before(along: Complex, near_turns: f64) -> usize {
        (turns_of(along, near_turns) * TABLE_ANGLES as f64) as usize
    }

    /// No support from one unit vector to the next is higher. They are less than half a turn apart.
    #[inline(always)]
    fn bound_between(&self, first: Complex, second: Complex) -> f64 {
        if self.0.is_empty() {
            return f64::MAX;
        }
        let from = Self::step_before(first, 1.0);
        let to = Self::step_before(second, from as f64 / TABLE_ANGLES as f64 + 0.25) + 1;
        let highest = (from..=to)
            .map(|step| self.0[step % TABLE_ANGLES])
            .fold(0.0, larger);
        highest / phasor(0.5 / TABLE_ANGLES as f64).re
    }

    /// The line at the step nearest to a unit vector.
    #[inline(always)]
    fn line_near(&self, along: Complex) -> Option<SupportLine> {
        let step = Self::step_before(along * phasor(0.5 / TABLE_ANGLES as f64), 1.0) % TABLE_ANGLES;
        self.line(step)
    }

    #[inline(always)]
    fn highest_line(&self) -> Option<SupportLine> {
        let highest = self.0.iter().copied().fold(f64::MIN, larger);
        self.line(self.0.iter().position(|support| *support == highest)?)
    }

    #[inline(always)]
    fn line(&self, step: usize) -> Option<SupportLine> {
        Some(SupportLine {
            support: *self.0.get(step)?,
            along: phasor(step as f64 / TABLE_ANGLES as f64),
        })
    }
}

impl SupportLine {
    #[inline(always)]
    fn or_higher(self, other: Self) -> Self {
        if other.support > self.support {
            other
        } else {
            self
        }
    }
}

/// What two neighbouring lines leave open.
#[derive(Clone, Copy)]
struct HullCorner {
    lines: [SupportLine; 2],
    /// No support between them is higher.
    bound: f64,
    /// How far from the first line's ψ to the second's the corner lies.
    share: f64,
}

/// Corners are ordered by their bounds.
impl Ord for HullCorner {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound)
    }
}

impl PartialOrd for HullCorner {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for HullCorner {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for HullCorner {}

impl HullCorner {
    #[inline(always)]
    fn new(first: SupportLine, second: SupportLine, table: &SupportTable) -> Self {
        let sine = cross(first.along, second.along).max(1e-300);
        let sideways = (second.support - first.support * dot(first.along, second.along)) / sine;
        let point = first.along * Complex::new(first.support, sideways);
        let before = cross(point, second.along);
        let is_between = sideways > 0.0 && before > 0.0;
        let by_lines = if is_between {
            length(point)
        } else {
            first.support.max(second.support)
        };
        Self {
            lines: [first, second],
            bound: by_lines.min(table.bound_between(first.along, second.along)),
            share: sideways / (sideways + before),
        }
    }
}

pub struct DeadScratch {
    fast: kernel::KernelScratch,
    hull: Hull,
}

#[derive(Default)]
struct Hull {
    supports: Supports,
    corners: BinaryHeap<HullCorner>,
    table: SupportTable,
    gains: LargestGains,
}

/// The extremes, and the ψ of the lowest and of the highest support.
struct DeadExtremes {
    extremes: Extremes,
    lowest: Complex,
    highest: Complex,
}

impl Hull {
    #[inline(always)]
    fn line<S: Simd>(&mut self, simd: S, model: &Model, along: Complex) -> SupportLine {
        let alive = self.supports.total(simd, along);
        let values = self.supports.values();
        SupportLine {
            along,
            support: alive
                + self
                    .gains
                    .sum(values.as_chunks().0, model.tolerances.dead.elements)
                + model.tolerances.gained_by_modules(|index| -values[index]),
        }
    }
}

struct HullSearch<'a> {
    model: &'a Model,
    fast: &'a mut kernel::KernelScratch,
    direction: Vector,
    tight_above: f64,
    hull: &'a mut Hull,
}

/// One support, on the instruction set of the search, from code that is not inlined into it.
struct Support<'a>(&'a mut Hull, &'a Model, Complex);

impl WithSimd for Support<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        self.0.line(simd, self.1, self.2).support
    }
}

impl HullSearch<'_> {
    /// Eight lines round the hull, the first toward about its `middle`, and the highest support that was worked out.
    #[inline(always)]
    fn first_lines<S: Simd>(
        &mut self,
        simd: S,
        middle: Complex,
    ) -> ([SupportLine; 8], SupportLine) {
        let Self {
            model, fast, hull, ..
        } = self;
        hull.gains.least = 0.0;
        let mut lines = [hull.line(simd, model, unit(middle)); 8];
        let mut best = lines[0];

        // The least gain along the first line is a good threshold along the others, as many elements have about that gain.
        let dead = model.tolerances.dead;
        if model.design.len() > LARGE && dead.elements > 0 && dead.modules == 0 {
            fast.dead_table(simd, dead.elements, hull.gains.least, &mut hull.table.0);
            hull.table
                .0
                .iter_mut()
                .for_each(|support| *support += model.margin);
        }
        if let Some(highest) = hull
            .table
            .highest_line()
            .filter(|line| line.support > self.tight_above)
        {
            best = best.or_higher(hull.line(simd, model, highest.along));
        }

        // The table's line serves wherever it cannot be the highest.
        for (eighth, line) in lines.iter_mut().enumerate().skip(1) {
            let along = line.along * phasor(eighth as f64 / 8.0);
            match hull.table.line_near(along) {
                Some(tabled) if tabled.support <= best.support.max(self.tight_above) => {
                    *line = tabled
                }
                _ => {
                    *line = hull.line(simd, model, along);
                    best = best.or_higher(*line);
                }
            }
        }
        (lines, best)
    }
}

impl WithSimd for HullSearch<'_> {
    type Output = DeadExtremes;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> DeadExtremes {
        let middle =
            self.hull
                .supports
                .prepare(simd, &self.fast.oriented, self.model, self.direction);
        let in_phase = self.fast.oriented.sizes(simd).largest_term;
        let (lines, mut best) = self.first_lines(simd, middle);
        let Self {
            model,
            tight_above,
            hull,
            ..
        } = self;

        // Cut off the farthest corner until it is close to the best support.
        hull.corners.clear();
        hull.corners
            .extend((0..8).map(|eighth| {
                HullCorner::new(lines[eighth], lines[(eighth + 1) % 8], &hull.table)
            }));
        let mut upper = in_phase;
        let allowed = if model.design.len() > LARGE {
            1.0 + LARGE_TOLERANCE
        } else {
            1.0
        };
        for _ in 0..(EFFORT / (model.design.len() + 30)).max(3000) {
            let Some(HullCorner {
                lines: [first, second],
                bound,
                share,
            }) = hull.corners.pop()
            else {
                break;
            };
            upper = upper.min(bound);
            if upper <= tight_above.max(best.support * allowed + TOLERANCE * in_phase) {
                break;
            }
            let share = share.clamp(0.1, 0.9);
            let between = first.along * (1.0 - share) + second.along * share;
            let line = hull.line(simd, model, between / length(between));
            best = best.or_higher(line);
            hull.corners.extend([
                HullCorner::new(first, line, &hull.table),
                HullCorner::new(line, second, &hull.table),
            ]);
        }

        // Seek the lowest support behind the hull, unless the hull clearly holds the origin.
        let behind = if hull.table.0.is_empty() || upper <= tight_above {
            lines[4]
        } else {
            hull.line(simd, model, lines[4].along)
        };
        let mut lowest = (0.0, -behind.support);
        if behind.support < 0.3 * length(middle) && upper > tight_above {
            let depth =
                |turns: f64| -simd.vectorize(Support(hull, model, behind.along * phasor(turns)));
            let found = solve::maximum(depth, -0.125, 0.125, 1e-5);
            lowest = if found.1 > lowest.1 { found } else { lowest };
        }
        DeadExtremes {
            extremes: Extremes {
                lower: lowest.1,
                upper: upper.max(best.support),
            },
            lowest: behind.along * phasor(lowest.0),
            highest: best.along,
        }
    }
}

impl DeadElements {
    pub fn new(model: &Model) -> Self {
        let model = model.unshared();
        let heaviest = model
            .tolerances
            .gained_by_deaths(|index| model.largest_term(index, &model.limits[index]))
            * model.design.pattern.largest();
        Self {
            kernel: Kernel::new(&model),
            model,
            heaviest,
        }
    }

    pub fn scratch(&self) -> DeadScratch {
        DeadScratch {
            fast: kernel::KernelScratch::new(&self.kernel),
            hull: Hull::default(),
        }
    }

    fn search(
        &self,
        direction: Vector,
        tight_above: f64,
        scratch: &mut DeadScratch,
    ) -> (f64, DeadExtremes) {
        let nominal = self.kernel.place(&self.model, direction, &mut scratch.fast);
        let search = HullSearch {
            model: &self.model,
            fast: &mut scratch.fast,
            direction,
            tight_above,
            hull: &mut scratch.hull,
        };
        (nominal, self.kernel.arch().dispatch(search))
    }

    /// The nominal level and the extremes. If the upper one is at most `tight_above`, both may be looser.
    pub fn bounds(
        &self,
        direction: Vector,
        tight_above: f64,
        scratch: &mut DeadScratch,
    ) -> (f64, Extremes) {
        let (nominal, found) = self.search(direction, tight_above, scratch);
        (nominal, found.extremes)
    }

    /// The deaths behind the lowest support, and those behind the highest.
    pub fn deaths(&self, direction: Vector) -> [DeadSet; 2] {
        let scratch = &mut self.scratch();
        let found = self.search(direction, 0.0, scratch).1;
        [found.lowest, found.highest].map(|along| {
            self.kernel
                .arch()
                .dispatch(Support(&mut scratch.hull, &self.model, along));
            self.model
                .tolerances
                .worst_deaths(|index| -scratch.hull.supports.values()[index])
        })
    }
}
