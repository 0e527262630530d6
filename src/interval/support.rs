//! Support functions made of arcs: how far a convex set reaches along each direction ψ.
//!
//! On each arc of ψ the farthest point lies on one disc, so the function has the [`Sinusoid`]
//! `Re(z exp(-jψ)) + r`. A [`Breakpoint`] is where it changes sinusoid, and a [`PiecewiseSupport`] holds one set's
//! breakpoints. The support function of a Minkowski sum is the sum of the sets' own, so a [`MinkowskiSum`]
//!
//! 1. adds the sinusoids at the start of a range of ψ, and pools the breakpoints inside it;
//! 2. sorts those, and walks from one to the next, adding each change;
//! 3. takes the extremes of each sinusoid in closed form.
//!
//! Angles here are in turns, which wrap without rounding.

use std::ops::{Add, AddAssign, Sub};

use super::Interval;
use crate::math::simd::{larger, phasor};
use crate::math::{Complex, cross, dot, length};

/// The support function `Re(z exp(-jψ)) + r` of a disc, or the difference of two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sinusoid {
    pub z: Complex,
    pub r: f64,
}

impl Sinusoid {
    pub fn at(self, along: Complex) -> f64 {
        dot(self.z, along) + self.r
    }

    /// The derivative in ψ, per radian.
    pub fn slope(self, along: Complex) -> f64 {
        cross(along, self.z)
    }

    /// The point of the disc that lies farthest along the direction.
    pub fn point(self, along: Complex) -> Complex {
        self.z + along * self.r
    }

    /// The sinusoid of the disc times a complex factor of length 1.
    pub fn turned(self, by: Complex) -> Self {
        Self {
            z: self.z * by,
            r: self.r,
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self {
            z: self.z * factor,
            r: self.r * factor,
        }
    }

    /// The peak strictly between two directions at most a quarter turn apart, if there is one.
    #[inline(always)]
    pub fn peak(self, from: Complex, to: Complex) -> Option<f64> {
        // The last test keeps rounding on a tiny arc from passing a trough off as a peak.
        let inside =
            (self.slope(from) > 0.0) & (self.slope(to) <= 0.0) & (dot(self.z, from + to) > 0.0);
        inside.then(|| self.r + length(self.z))
    }

    /// The trough likewise.
    #[inline(always)]
    pub fn trough(self, from: Complex, to: Complex) -> Option<f64> {
        self.scaled(-1.0).peak(from, to).map(|depth| -depth)
    }
}

impl Add for Sinusoid {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            z: self.z + other.z,
            r: self.r + other.r,
        }
    }
}

impl Sub for Sinusoid {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self {
            z: self.z - other.z,
            r: self.r - other.r,
        }
    }
}

impl AddAssign for Sinusoid {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Where a support function changes sinusoid. The change is zero at its own angle, so breakpoints that
/// coincide may be taken in any order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Breakpoint {
    pub turns: f64,
    pub change: Sinusoid,
}

/// One set's whole support function: `first` holds before the earliest breakpoint. The breakpoints sum to
/// nothing and span at most a turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct PiecewiseSupport {
    pub first: Sinusoid,
    /// Its highest value.
    pub largest_term: f64,
    pub breakpoints: [Breakpoint; 7],
    pub count: usize,
}

impl PiecewiseSupport {
    pub fn push(&mut self, turns: f64, change: Sinusoid) {
        self.breakpoints[self.count] = Breakpoint { turns, change };
        self.count += 1;
    }

    /// With `first` at this angle, and the breakpoints in the turn after it. Each recurs every turn. As
    /// they sum to nothing, it does not matter from which turn the times it has been passed are
    /// counted.
    pub fn starting(mut self, start_turns: f64) -> Self {
        for step in &mut self.breakpoints[..self.count] {
            let passed = (start_turns - step.turns).floor() + 1.0;
            self.first += step.change.scaled(passed);
            step.turns += passed;
        }
        self
    }

    /// That of the set turned.
    pub fn turned(mut self, by: Psi) -> Self {
        self.first = self.first.turned(by.along);
        for step in &mut self.breakpoints[..self.count] {
            *step = Breakpoint {
                turns: step.turns + by.turns,
                change: step.change.turned(by.along),
            };
        }
        self
    }

    /// Whether the breakpoints sum to nothing, so that the function repeats after a turn.
    pub fn is_closed(&self) -> bool {
        let net = self
            .breakpoints()
            .iter()
            .fold(Sinusoid::default(), |sum, step| sum + step.change);
        length(net.z) + net.r.abs() <= 1e-12 * self.largest_term
    }

    pub fn breakpoints(&self) -> &[Breakpoint] {
        &self.breakpoints[..self.count]
    }
}

/// An angle with its unit vector.
#[derive(Clone, Copy, Debug, Default)]
pub struct Psi {
    pub turns: f64,
    pub along: Complex,
}

impl Psi {
    #[inline(always)]
    pub fn new(turns: f64) -> Self {
        Self {
            turns,
            along: phasor(turns),
        }
    }
}

impl Add for Psi {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            turns: self.turns + other.turns,
            along: self.along * other.along,
        }
    }
}

/// A range of ψ.
#[derive(Clone, Copy, Debug, Default)]
pub struct PsiRange {
    pub start: Psi,
    pub end: Psi,
}

impl PsiRange {
    #[inline(always)]
    pub fn new(turns: Interval) -> Self {
        Self {
            start: Psi::new(turns.lo()),
            end: Psi::new(turns.hi()),
        }
    }

    /// With its end later by that much.
    #[inline(always)]
    pub fn extended(self, by: Psi) -> Self {
        Self {
            end: self.end + by,
            ..self
        }
    }
}

/// A Minkowski sum in the making, over a range of ψ.
#[derive(Default)]
pub struct MinkowskiSum {
    pub psi_range: PsiRange,
    /// The sinusoid at the range's start, and the breakpoints inside it in any order.
    pub first: Sinusoid,
    pub breakpoints: Vec<Breakpoint>,
    order: Vec<u64>,
}

impl MinkowskiSum {
    #[inline(always)]
    pub fn restart(&mut self, psi_range: PsiRange) {
        (self.psi_range, self.first) = (psi_range, Sinusoid::default());
        self.breakpoints.clear();
    }

    pub fn add_piecewise_support(&mut self, piecewise_support: &PiecewiseSupport) {
        debug_assert!(piecewise_support.is_closed(), "{piecewise_support:?}");
        let piecewise_support = piecewise_support.starting(self.psi_range.start.turns);
        self.first += piecewise_support.first;
        piecewise_support
            .breakpoints()
            .iter()
            .for_each(|step| self.add_laps(*step));
    }

    /// Adds a breakpoint from the range's first turn, as often as it falls inside.
    #[inline(always)]
    pub fn add_laps(&mut self, mut step: Breakpoint) {
        while step.turns < self.psi_range.end.turns {
            self.breakpoints.push(step);
            step.turns += 1.0;
        }
    }

    /// Hands over each sinusoid in order, with the two ψ that it holds between.
    #[inline(always)]
    pub fn walk(&mut self, mut visit: impl FnMut(Sinusoid, Psi, Psi)) {
        // A key is the angle, to well within the rounding margin, and below that the index.
        let start = self.psi_range.start.turns;
        let mask = (self.breakpoints.len().next_power_of_two() - 1) as u64;
        let key = |(index, step): (usize, &Breakpoint)| {
            (larger(step.turns - start, 0.0) * (1u64 << 61) as f64) as i64 as u64 & !mask
                | index as u64
        };
        self.order.clear();
        self.order
            .extend(self.breakpoints.iter().enumerate().map(key));
        self.order.sort_unstable();
        let mut breakpoints = self
            .order
            .iter()
            .map(|key| &self.breakpoints[(key & mask) as usize]);
        let mut sinusoid = self.first;
        let mut from = self.psi_range.start;
        loop {
            let next = breakpoints.next();
            let to = match next {
                Some(step) => Psi::new(step.turns),
                None => self.psi_range.end,
            };
            visit(sinusoid, from, to);
            let Some(step) = next else { break };
            (sinusoid, from) = (sinusoid + step.change, to);
        }
    }

    /// The lowest and the highest value over the range, and where they are. They are exact but for
    /// rounding, in `n log n` time for n breakpoints.
    #[inline(always)]
    pub fn extremes(&mut self) -> (SupportValue, SupportValue) {
        // Empty breakpoints keep every arc within a quarter turn.
        let turns = Interval::new(self.psi_range.start.turns, self.psi_range.end.turns);
        let parts = (turns.width() * 4.0) as usize + 1;
        let empty = |part| Breakpoint {
            turns: turns.at(part as f64 / parts as f64),
            change: Sinusoid::default(),
        };
        self.breakpoints.extend((1..parts).map(empty));
        let start = SupportValue {
            along: self.psi_range.start.along,
            value: self.first.at(self.psi_range.start.along),
        };
        let mut low = start;
        let mut high = start;
        let mut offer = |along: Complex, value: f64| {
            if value < low.value {
                low = SupportValue { along, value };
            }
            if value > high.value {
                high = SupportValue { along, value };
            }
        };
        self.walk(
            #[inline(always)]
            |sinusoid, from, to| {
                offer(to.along, sinusoid.at(to.along));
                if let Some(value) = sinusoid.peak(from.along, to.along) {
                    offer(sinusoid.z / length(sinusoid.z), value);
                }
                if let Some(value) = sinusoid.trough(from.along, to.along) {
                    offer(-sinusoid.z / length(sinusoid.z), value);
                }
            },
        );
        (low, high)
    }

    /// The Minkowski sum of the piecewise supports over a range.
    pub fn of(
        piecewise_supports: impl IntoIterator<Item = PiecewiseSupport>,
        psi_range_turns: Interval,
    ) -> Self {
        let mut sum = Self {
            psi_range: PsiRange::new(psi_range_turns),
            ..Self::default()
        };
        piecewise_supports
            .into_iter()
            .for_each(|piecewise_support| sum.add_piecewise_support(&piecewise_support));
        sum
    }
}

/// A direction, and how far a set reaches along it.
#[derive(Clone, Copy, Debug)]
pub struct SupportValue {
    pub along: Complex,
    pub value: f64,
}
