//! Support functions made of arcs: how far a convex set reaches along each direction ψ.
//!
//! Angles here are in turns, which wrap without rounding.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Sub};

use super::simd::phasor;
use super::{Complex, Interval, cross, dot, length};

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

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { z: self.z * factor, r: self.r * factor }
    }

    /// The peak strictly between two directions at most a quarter turn apart, if there is one.
    #[inline(always)]
    pub fn peak(self, from: Complex, to: Complex) -> Option<f64> {
        // The last test keeps rounding on a tiny arc from passing a trough off as a peak.
        let inside = (self.slope(from) > 0.0) & (self.slope(to) <= 0.0) & (dot(self.z, from + to) > 0.0);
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
        Self { z: self.z + other.z, r: self.r + other.r }
    }
}

impl Sub for Form {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { z: self.z - other.z, r: self.r - other.r }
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
/// nothing, span at most a turn, and lie from -1 to 1.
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

    pub fn breaks(&self) -> &[Break] {
        &self.breaks[..self.count]
    }
}

/// A stretch of angle, with the unit vectors at its ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub turns: Interval,
    ends: [Complex; 2],
}

impl Span {
    #[inline(always)]
    pub fn new(turns: Interval) -> Self {
        Self { turns, ends: [phasor(turns.lo), phasor(turns.hi)] }
    }

    /// Every angle from which a turn in `spin` leads into this span.
    #[inline(always)]
    pub fn before(self, spin: Self) -> Self {
        let turns = Interval { lo: self.turns.lo - spin.turns.hi, hi: self.turns.hi - spin.turns.lo };
        Self { turns, ends: [self.ends[0] * spin.ends[1].conj(), self.ends[1] * spin.ends[0].conj()] }
    }

    /// The start (0) or the end (1), as an arc of this form.
    #[inline(always)]
    pub(super) fn end(self, which: usize, form: Form) -> Arc {
        Arc { turns: [self.turns.lo, self.turns.hi][which], along: self.ends[which], form }
    }
}

/// A Minkowski sum in the making, over a window of ψ.
#[derive(Default)]
pub struct Sum {
    window: Span,
    first: Form,
    breaks: Vec<Break>,
}

impl Sum {
    pub fn restart(&mut self, window: Span) {
        (self.window, self.first) = (window, Form::default());
        self.breaks.clear();
    }

    /// Adds a set's form before its first break.
    #[inline(always)]
    pub fn add_first(&mut self, first: Form) {
        self.first += first;
    }

    /// Adds one of a set's breaks, which recurs every turn. As they sum to nothing, it does not
    /// matter from which turn the times that each has been passed are counted.
    #[inline(always)]
    pub fn add_break(&mut self, turns: f64, change: Form) {
        let passed = (self.window.turns.lo - turns).floor() + 1.0;
        self.first += change.scaled(passed);
        let mut turns = turns + passed;
        while turns < self.window.turns.hi {
            self.breaks.push(Break { turns, change });
            turns += 1.0;
        }
    }

    pub fn add_profile(&mut self, profile: &Profile) {
        self.add_first(profile.first);
        profile.breaks().iter().for_each(|step| self.add_break(step.turns, step.change));
    }

    /// Adds a support function over the same window.
    #[inline(always)]
    pub fn add_support(&mut self, support: &Support) {
        self.first += support.arcs[0].form;
        let changes =
            support.pairs().map(|(arc, next)| Break { turns: next.turns, change: next.form - arc.form });
        self.breaks.extend(changes.take(support.arcs.len() - 2));
    }

    #[inline(always)]
    pub fn finish(&mut self, into: &mut Support) {
        // Empty breaks keep every arc within a quarter turn.
        let parts = (self.window.turns.width() * 4.0) as usize + 1;
        let empty =
            |part| Break { turns: self.window.turns.at(part as f64 / parts as f64), change: Form::default() };
        self.breaks.extend((1..parts).map(empty));
        self.breaks.sort_unstable_by(|a, b| {
            if a.turns < b.turns {
                Ordering::Less
            } else if a.turns > b.turns {
                Ordering::Greater
            } else {
                Ordering::Equal
            }
        });
        into.arcs.clear();
        let mut form = self.first;
        into.arcs.push(self.window.end(0, form));
        for step in &self.breaks {
            form += step.change;
            into.push(step.turns, form);
        }
        into.arcs.push(self.window.end(1, form));
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub turns: f64,
    pub along: Complex,
    pub form: Form,
}

/// A direction, and how far a set reaches along it.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub along: Complex,
    pub value: f64,
}

/// A support function over a window of ψ. Arcs are sorted and at most a quarter turn long, and a
/// last entry marks the window's end.
#[derive(Clone, Default)]
pub struct Support {
    pub(super) arcs: Vec<Arc>,
}

impl Support {
    /// The Minkowski sum of the profiles over a window.
    pub fn of(profiles: impl IntoIterator<Item = Profile>, window_turns: Interval) -> Self {
        let (mut sum, mut support) = (Sum::default(), Self::default());
        sum.restart(Span::new(window_turns));
        profiles.into_iter().for_each(|profile| sum.add_profile(&profile));
        sum.finish(&mut support);
        support
    }

    #[inline(always)]
    pub(super) fn push(&mut self, turns: f64, form: Form) {
        self.arcs.push(Arc { turns, along: phasor(turns), form });
    }

    pub(super) fn pairs(&self) -> impl Iterator<Item = (&Arc, &Arc)> {
        self.arcs.iter().zip(&self.arcs[1..])
    }

    /// The lowest and the highest value.
    #[inline(always)]
    pub fn extremes(&self) -> (Reach, Reach) {
        let start = Reach { along: self.arcs[0].along, value: self.arcs[0].form.at(self.arcs[0].along) };
        let (mut low, mut high) = (start, start);
        let mut offer = |along: Complex, value: f64| {
            if value < low.value {
                low = Reach { along, value };
            }
            if value > high.value {
                high = Reach { along, value };
            }
        };
        for (arc, next) in self.pairs() {
            offer(next.along, arc.form.at(next.along));
            if let Some(value) = arc.form.peak(arc.along, next.along) {
                offer(arc.form.z / length(arc.form.z), value);
            }
            if let Some(value) = arc.form.trough(arc.along, next.along) {
                offer(-arc.form.z / length(arc.form.z), value);
            }
        }
        (low, high)
    }

    /// The values at rising angles inside the window, each given with its unit vector.
    pub fn sample(&self, angles: impl Iterator<Item = (f64, Complex)>) -> impl Iterator<Item = f64> {
        let mut index = 0;
        angles.map(move |(turns, along)| {
            while index + 2 < self.arcs.len() && self.arcs[index + 1].turns <= turns {
                index += 1;
            }
            self.arcs[index].form.at(along)
        })
    }
}
