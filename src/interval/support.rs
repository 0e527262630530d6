//! Support functions made of arcs: how far a convex set reaches along each direction ψ.
//!
//! On each arc of ψ the farthest point lies on one disc, so the function has the [`Form`]
//! `Re(z exp(-jψ)) + r`. A [`Break`] is where it changes form, and a [`Profile`] holds one set's
//! breaks. The support function of a Minkowski sum is the sum of the sets' own, so a [`Sum`]
//!
//! 1. adds the forms at the start of a window of ψ, and pools the breaks inside it;
//! 2. sorts those, and walks from one to the next, adding each change;
//! 3. takes the extremes of each form in closed form.
//!
//! Angles here are in turns, which wrap without rounding.

use std::ops::{Add, AddAssign, Sub};

use super::Interval;
use crate::math::simd::{larger, phasor};
use crate::math::{Complex, cross, dot, length};

/// The support function `Re(z exp(-jψ)) + r` of a disc, or the difference of two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Form {
    pub z: Complex,
    pub r: f64,
}

impl Form {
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

    /// The form of the disc times a complex factor of length 1.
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

impl Add for Form {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            z: self.z + other.z,
            r: self.r + other.r,
        }
    }
}

impl Sub for Form {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self {
            z: self.z - other.z,
            r: self.r - other.r,
        }
    }
}

impl AddAssign for Form {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Where a support function changes form. The change is zero at its own angle, so breaks that
/// coincide may be taken in any order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Break {
    pub turns: f64,
    pub change: Form,
}

/// One set's whole support function: `first` holds before the earliest break. The breaks sum to
/// nothing and span at most a turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    pub first: Form,
    /// Its highest value.
    pub reach: f64,
    pub breaks: [Break; 7],
    pub count: usize,
}

impl Profile {
    pub fn push(&mut self, turns: f64, change: Form) {
        self.breaks[self.count] = Break { turns, change };
        self.count += 1;
    }

    /// With `first` at this angle, and the breaks in the turn after it. Each recurs every turn. As
    /// they sum to nothing, it does not matter from which turn the times it has been passed are
    /// counted.
    pub fn starting(mut self, start_turns: f64) -> Self {
        for step in &mut self.breaks[..self.count] {
            let passed = (start_turns - step.turns).floor() + 1.0;
            self.first += step.change.scaled(passed);
            step.turns += passed;
        }
        self
    }

    /// That of the set turned.
    pub fn turned(mut self, by: Mark) -> Self {
        self.first = self.first.turned(by.along);
        for step in &mut self.breaks[..self.count] {
            *step = Break {
                turns: step.turns + by.turns,
                change: step.change.turned(by.along),
            };
        }
        self
    }

    /// Whether the breaks sum to nothing, so that the function repeats after a turn.
    pub fn is_closed(&self) -> bool {
        let net = self
            .breaks()
            .iter()
            .fold(Form::default(), |sum, step| sum + step.change);
        length(net.z) + net.r.abs() <= 1e-12 * self.reach
    }

    pub fn breaks(&self) -> &[Break] {
        &self.breaks[..self.count]
    }
}

/// An angle with its unit vector.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub turns: f64,
    pub along: Complex,
}

impl Mark {
    #[inline(always)]
    pub fn new(turns: f64) -> Self {
        Self {
            turns,
            along: phasor(turns),
        }
    }
}

impl Add for Mark {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            turns: self.turns + other.turns,
            along: self.along * other.along,
        }
    }
}

/// A window of ψ.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub start: Mark,
    pub end: Mark,
}

impl Span {
    #[inline(always)]
    pub fn new(turns: Interval) -> Self {
        Self {
            start: Mark::new(turns.lo()),
            end: Mark::new(turns.hi()),
        }
    }

    /// With its end later by that much.
    #[inline(always)]
    pub fn extended(self, by: Mark) -> Self {
        Self {
            end: self.end + by,
            ..self
        }
    }
}

/// A Minkowski sum in the making, over a window of ψ.
#[derive(Default)]
pub struct Sum {
    pub window: Span,
    /// The form at the window's start, and the breaks inside it in any order.
    pub first: Form,
    pub breaks: Vec<Break>,
    order: Vec<u64>,
}

impl Sum {
    #[inline(always)]
    pub fn restart(&mut self, window: Span) {
        (self.window, self.first) = (window, Form::default());
        self.breaks.clear();
    }

    pub fn add_profile(&mut self, profile: &Profile) {
        debug_assert!(profile.is_closed(), "{profile:?}");
        let profile = profile.starting(self.window.start.turns);
        self.first += profile.first;
        profile
            .breaks()
            .iter()
            .for_each(|step| self.add_laps(*step));
    }

    /// Adds a break from the window's first turn, as often as it falls inside.
    #[inline(always)]
    pub fn add_laps(&mut self, mut step: Break) {
        while step.turns < self.window.end.turns {
            self.breaks.push(step);
            step.turns += 1.0;
        }
    }

    /// Hands over each form in order, with the marks that it holds between.
    #[inline(always)]
    pub fn walk(&mut self, mut visit: impl FnMut(Form, Mark, Mark)) {
        // A key is the angle, to well within the rounding margin, and below that the index.
        let start = self.window.start.turns;
        let mask = (self.breaks.len().next_power_of_two() - 1) as u64;
        let key = |(index, step): (usize, &Break)| {
            (larger(step.turns - start, 0.0) * (1u64 << 61) as f64) as i64 as u64 & !mask
                | index as u64
        };
        self.order.clear();
        self.order.extend(self.breaks.iter().enumerate().map(key));
        self.order.sort_unstable();
        let mut breaks = self
            .order
            .iter()
            .map(|key| &self.breaks[(key & mask) as usize]);
        let mut form = self.first;
        let mut from = self.window.start;
        loop {
            let next = breaks.next();
            let to = match next {
                Some(step) => Mark::new(step.turns),
                None => self.window.end,
            };
            visit(form, from, to);
            let Some(step) = next else { break };
            (form, from) = (form + step.change, to);
        }
    }

    /// The lowest and the highest value over the window, and where they are. They are exact but for
    /// rounding, in `n log n` time for n breaks.
    #[inline(always)]
    pub fn extremes(&mut self) -> (Reach, Reach) {
        // Empty breaks keep every arc within a quarter turn.
        let turns = Interval::new(self.window.start.turns, self.window.end.turns);
        let parts = (turns.width() * 4.0) as usize + 1;
        let empty = |part| Break {
            turns: turns.at(part as f64 / parts as f64),
            change: Form::default(),
        };
        self.breaks.extend((1..parts).map(empty));
        let start = Reach {
            along: self.window.start.along,
            value: self.first.at(self.window.start.along),
        };
        let mut low = start;
        let mut high = start;
        let mut offer = |along: Complex, value: f64| {
            if value < low.value {
                low = Reach { along, value };
            }
            if value > high.value {
                high = Reach { along, value };
            }
        };
        self.walk(
            #[inline(always)]
            |form, from, to| {
                offer(to.along, form.at(to.along));
                if let Some(value) = form.peak(from.along, to.along) {
                    offer(form.z / length(form.z), value);
                }
                if let Some(value) = form.trough(from.along, to.along) {
                    offer(-form.z / length(form.z), value);
                }
            },
        );
        (low, high)
    }

    /// The Minkowski sum of the profiles over a window.
    pub fn of(profiles: impl IntoIterator<Item = Profile>, window_turns: Interval) -> Self {
        let mut sum = Self {
            window: Span::new(window_turns),
            ..Self::default()
        };
        profiles
            .into_iter()
            .for_each(|profile| sum.add_profile(&profile));
        sum
    }
}

/// A direction, and how far a set reaches along it.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub along: Complex,
    pub value: f64,
}
