//! Support functions made of arcs: how far a convex set reaches along each direction ψ.
//!
//! Angles here are in turns, which wrap without rounding.

use std::f64::consts::TAU;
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

    fn scaled(self, factor: f64) -> Self {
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

/// A Minkowski sum in the making, over a window of ψ.
#[derive(Default)]
pub struct Sum {
    window: Interval,
    first: Form,
    breaks: Vec<Break>,
}

impl Sum {
    pub fn restart(&mut self, window_turns: Interval) {
        (self.window, self.first) = (window_turns, Form::default());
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
        let passed = (self.window.lo - turns).floor() + 1.0;
        self.first += change.scaled(passed);
        let mut turns = turns + passed;
        while turns < self.window.hi {
            self.breaks.push(Break { turns, change });
            turns += 1.0;
        }
    }

    pub fn add_profile(&mut self, profile: &Profile) {
        self.add_first(profile.first);
        profile.breaks().iter().for_each(|step| self.add_break(step.turns, step.change));
    }

    /// Adds a support function over the same window.
    pub fn add_support(&mut self, support: &Support) {
        self.first += support.arcs[0].form;
        let changes =
            support.pairs().map(|(arc, next)| Break { turns: next.turns, change: next.form - arc.form });
        self.breaks.extend(changes.take(support.arcs.len() - 2));
    }

    #[inline(always)]
    pub fn finish(&mut self, into: &mut Support) {
        // Empty breaks keep every arc within a quarter turn.
        let parts = (self.window.width() * 4.0) as usize + 1;
        let empty =
            |part| Break { turns: self.window.at(part as f64 / parts as f64), change: Form::default() };
        self.breaks.extend((1..parts).map(empty));
        self.breaks.sort_unstable_by(|a, b| a.turns.total_cmp(&b.turns));
        into.arcs.clear();
        let mut form = self.first;
        into.push(self.window.lo, form);
        for step in &self.breaks {
            form += step.change;
            into.push(step.turns, form);
        }
        into.push(self.window.hi, form);
    }
}

#[derive(Clone, Copy, Debug)]
struct Arc {
    turns: f64,
    along: Complex,
    form: Form,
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
    arcs: Vec<Arc>,
}

impl Support {
    /// The Minkowski sum of the profiles over a window.
    pub fn of(profiles: impl IntoIterator<Item = Profile>, window_turns: Interval) -> Self {
        let (mut sum, mut support) = (Sum::default(), Self::default());
        sum.restart(window_turns);
        profiles.into_iter().for_each(|profile| sum.add_profile(&profile));
        sum.finish(&mut support);
        support
    }

    #[inline(always)]
    fn push(&mut self, turns: f64, form: Form) {
        self.arcs.push(Arc { turns, along: phasor(turns), form });
    }

    fn pairs(&self) -> impl Iterator<Item = (&Arc, &Arc)> {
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

    /// The support of the set under every turn in `spin_turns` and every (positive) `gain`, over
    /// `window_turns`. `self` must cover that window turned back by the whole spin.
    #[inline(always)]
    pub fn swept(&self, spin_turns: Interval, gain: Interval, window_turns: Interval, room: &mut Room) {
        let Room { result, other, merged } = room;
        let (mut rises, mut falls, mut least, mut most) = (false, false, f64::MAX, f64::MIN);
        for (arc, next) in self.pairs() {
            // A form's slope is at most the length of its centre.
            let (start, stray) = (
                arc.form.at(arc.along),
                TAU * (next.turns - arc.turns) * (arc.form.z.re.abs() + arc.form.z.im.abs()),
            );
            (least, most) = (least.min(start - stray), most.max(start + stray));
            for slope in [arc.form.slope(arc.along), arc.form.slope(next.along)] {
                (rises, falls) = (rises | (slope > 0.0), falls | (slope < 0.0));
            }
        }
        // A sliding maximum lies at an end of its window or at a peak inside it.
        self.turned(if rises { spin_turns.lo } else { spin_turns.hi }, window_turns, result);
        if rises && falls && spin_turns.width() > 0.0 {
            self.turned(spin_turns.hi, window_turns, other);
            result.raise(other, merged);
            for (turns, value) in self.peaks() {
                let ends = Interval::point(turns).plus(spin_turns).map(|end| window_turns.clamp(end));
                if ends.width() > 0.0 {
                    other.arcs.clear();
                    other.push(ends.lo, Form { z: Complex::ZERO, r: value });
                    other.push(ends.hi, Form::default());
                    result.raise(other, merged);
                }
            }
        }
        let (low, high) =
            if gain.width() > 0.0 && least < 0.0 && most > 0.0 { result.span() } else { (least, least) };
        if low < 0.0 && high > 0.0 {
            other.clone_from(result);
            other.scale(gain.lo);
            result.scale(gain.hi);
            result.raise(other, merged);
        } else {
            result.scale(if low < 0.0 { gain.lo } else { gain.hi });
        }
    }

    fn span(&self) -> (f64, f64) {
        let (low, high) = self.extremes();
        (low.value, high.value)
    }

    /// Every local maximum as `(turns, value)`. A peak on a break is caught by its rising side,
    /// or, where rounding has the slope change sign across the break, by the break itself.
    fn peaks(&self) -> impl Iterator<Item = (f64, f64)> {
        self.pairs().filter_map(|(arc, next)| match arc.form.peak(arc.along, next.along) {
            Some(value) => Some((arc.turns + (arc.form.z * arc.along.conj()).arg() / TAU, value)),
            None => (arc.form.slope(next.along) > 0.0 && next.form.slope(next.along) <= 0.0)
                .then(|| (next.turns, arc.form.at(next.along))),
        })
    }

    fn scale(&mut self, factor: f64) {
        self.arcs.iter_mut().for_each(|arc| arc.form = arc.form.scaled(factor));
    }

    #[inline(always)]
    fn turned(&self, by_turns: f64, window_turns: Interval, into: &mut Self) {
        let spin = phasor(by_turns);
        let turn = |form: Form| Form { z: form.z * spin, r: form.r };
        let inner = &self.arcs[1..self.arcs.len() - 1];
        let first = inner.partition_point(|arc| arc.turns + by_turns <= window_turns.lo);
        into.arcs.clear();
        let mut form = turn(self.arcs[first].form);
        into.push(window_turns.lo, form);
        for arc in inner[first..].iter().take_while(|arc| arc.turns + by_turns < window_turns.hi) {
            form = turn(arc.form);
            into.arcs.push(Arc { turns: arc.turns + by_turns, along: arc.along * spin, form });
        }
        into.push(window_turns.hi, form);
    }

    /// Becomes the larger of itself and `other`, whose window lies inside its own.
    fn raise(&mut self, other: &Self, merged: &mut Self) {
        merged.arcs.clear();
        let (mut mine, mut theirs) = (0, 0);
        let mut here = self.arcs[0];
        while mine + 1 < self.arcs.len() {
            while other.arcs.get(theirs).is_some_and(|arc| arc.turns <= here.turns) {
                theirs += 1;
            }
            let (form, own_end) = (self.arcs[mine].form, self.arcs[mine + 1]);
            let rival = (theirs > 0 && theirs < other.arcs.len()).then(|| other.arcs[theirs - 1].form);
            let next = match other.arcs.get(theirs) {
                Some(arc) if arc.turns < own_end.turns => *arc,
                _ => {
                    mine += 1;
                    own_end
                }
            };
            match rival {
                Some(rival) => merged.push_larger(form, rival, here, next),
                None => merged.arcs.push(Arc { form, ..here }),
            }
            here = next;
        }
        merged.arcs.push(here);
        std::mem::swap(self, merged);
    }

    fn push_larger(&mut self, a: Form, b: Form, from: Arc, to: Arc) {
        let gap = a - b;
        let (start, end) = (gap.at(from.along), gap.at(to.along));
        let bends_back = match start > 0.0 {
            true => gap.trough(from.along, to.along).is_some_and(|low| low < 0.0),
            false => gap.peak(from.along, to.along).is_some_and(|high| high > 0.0),
        };
        if start * end > 0.0 && !bends_back {
            return self.arcs.push(Arc { form: if start > 0.0 { a } else { b }, ..from });
        }
        let axis = (gap.z * from.along.conj()).arg() / TAU;
        let opening = (-gap.r / length(gap.z)).acos() / TAU;
        let mut roots = [axis - opening, axis + opening].map(|root| from.turns + root - root.floor());
        roots.sort_by(f64::total_cmp);
        let mut begin = from.turns;
        for stop in roots.into_iter().filter(|root| *root < to.turns).chain([to.turns]) {
            // Three points, since two forms that only touch are equal at one of them.
            let lead: f64 =
                [0.25, 0.5, 0.75].map(|part| gap.at(phasor(begin + part * (stop - begin)))).iter().sum();
            self.push(begin, if lead >= 0.0 { a } else { b });
            begin = stop;
        }
    }
}

/// Reusable memory for [`Support::swept`], and its result.
#[derive(Default)]
pub struct Room {
    pub result: Support,
    other: Support,
    merged: Support,
}
