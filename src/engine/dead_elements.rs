//! Bounds over every choice of dead elements, with no enumeration.
//!
//! A dead element's support is 0. So along each ψ the worst choice kills those whose supports are most
//! negative, and what is left is the support function of the hull of all those arrays.
//!
//! 1. Take that support along eight ψ. The hull lies behind those lines, and so within their corners.
//! 2. Cut off the farthest corner by a line across its own direction, until it is no farther than a
//!    support that has been seen. That corner is the upper bound.
//! 3. Where the hull could leave out the origin, seek the lowest support. Any gives a lower bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use pulp::{Simd, WithSimd};

use super::Model;
use super::independent::kernel::{self, Kernel, OrientedSectors, Supports};
use super::levels::Extremes;
use crate::array::Vector;
use crate::array::errors::dead::{DeadSet, keep_largest};
use crate::math::simd::phasor;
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
    model: Model,
    kernel: Kernel,
    /// The most that the dead could have added to a far source's beam.
    pub heaviest: f64,
}

/// The hull lies behind this line.
#[derive(Clone, Copy)]
struct SupportLine {
    along: Complex,
    support: f64,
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
    fn new(first: SupportLine, second: SupportLine) -> Self {
        let sine = cross(first.along, second.along).max(1e-300);
        let sideways = (second.support - first.support * dot(first.along, second.along)) / sine;
        let point = first.along * Complex::new(first.support, sideways);
        let before = cross(point, second.along);
        let is_between = sideways > 0.0 && before > 0.0;
        Self {
            lines: [first, second],
            bound: if is_between {
                length(point)
            } else {
                first.support.max(second.support)
            },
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
    gains: Vec<f64>,
    /// Gains below this were not among the largest along the last ψ. It affects speed alone.
    threshold: f64,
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
        let count = model.tolerances.dead.elements;
        for threshold in [self.threshold, 0.0].into_iter().filter(|_| count > 0) {
            self.gains.clear();
            for block in values.as_chunks::<8>().0 {
                if block
                    .iter()
                    .fold(false, |any, value| any | (*value < -threshold))
                {
                    self.gains.extend(
                        block
                            .iter()
                            .filter(|value| **value < -threshold)
                            .map(|value| -value),
                    );
                }
            }
            if self.gains.len() >= count || threshold == 0.0 {
                break;
            }
        }
        keep_largest(&mut self.gains, count);
        self.threshold = if self.gains.len() == count {
            0.93 * self.gains.iter().copied().fold(f64::MAX, f64::min)
        } else {
            0.0
        };
        SupportLine {
            along,
            support: alive
                + self.gains.iter().sum::<f64>()
                + model.tolerances.gained_by_modules(|index| -values[index]),
        }
    }
}

struct HullSearch<'a> {
    model: &'a Model,
    oriented: &'a OrientedSectors,
    direction: Vector,
    enough: f64,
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

impl WithSimd for HullSearch<'_> {
    type Output = DeadExtremes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> DeadExtremes {
        let Self {
            model,
            oriented,
            direction,
            enough,
            hull,
        } = self;
        let middle = hull.supports.prepare(simd, oriented, model, direction);
        let in_phase = oriented.sizes(simd).largest_term;
        hull.threshold = 0.0;
        let mut lines = [SupportLine {
            along: unit(middle),
            support: 0.0,
        }; 8];
        for (eighth, line) in lines.iter_mut().enumerate() {
            *line = hull.line(simd, model, line.along * phasor(eighth as f64 / 8.0));
        }
        hull.corners.clear();
        hull.corners
            .extend((0..8).map(|eighth| HullCorner::new(lines[eighth], lines[(eighth + 1) % 8])));
        let mut best = lines.into_iter().fold(lines[0], |best, line| {
            if line.support > best.support {
                line
            } else {
                best
            }
        });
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
            if upper <= enough.max(best.support * allowed + TOLERANCE * in_phase) {
                break;
            }
            let share = share.clamp(0.1, 0.9);
            let between = first.along * (1.0 - share) + second.along * share;
            let line = hull.line(simd, model, between / length(between));
            best = if line.support > best.support {
                line
            } else {
                best
            };
            hull.corners
                .extend([HullCorner::new(first, line), HullCorner::new(line, second)]);
        }
        let behind = lines[4];
        let mut lowest = (0.0, -behind.support);
        if behind.support < 0.3 * length(middle) && upper > enough {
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
        enough: f64,
        scratch: &mut DeadScratch,
    ) -> (f64, DeadExtremes) {
        let nominal = self.kernel.place(&self.model, direction, &mut scratch.fast);
        let search = HullSearch {
            model: &self.model,
            oriented: &scratch.fast.oriented,
            direction,
            enough,
            hull: &mut scratch.hull,
        };
        (nominal, self.kernel.arch().dispatch(search))
    }

    /// The nominal level and the extremes. If the upper one is at most `enough`, both may be looser.
    pub fn bounds(
        &self,
        direction: Vector,
        enough: f64,
        scratch: &mut DeadScratch,
    ) -> (f64, Extremes) {
        let (nominal, found) = self.search(direction, enough, scratch);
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
