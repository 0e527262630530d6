//! The support function of a set under every turn and gain of a sector.

use std::f64::consts::TAU;

use super::simd::phasor;
use super::support::{Arc, Form, Span, Support};
use super::{Complex, Interval, length};

/// Reusable memory for [`Support::swept`], and its result.
#[derive(Default)]
pub struct Room {
    pub result: Support,
    other: Support,
    merged: Support,
}

/// At least the length.
#[inline(always)]
fn size(z: Complex) -> f64 {
    z.re.abs() + z.im.abs()
}

impl Support {
    /// The support over `window` of the set under every turn in `spin` and every (positive) `gain`.
    /// `self` must cover the window [before](Span::before) that spin.
    #[inline(always)]
    pub fn swept(&self, spin: Span, gain: Interval, window: Span, room: &mut Room) {
        let Room { result, other, merged } = room;
        let (mut rises, mut falls, mut least, mut most) = (false, false, f64::MAX, f64::MIN);
        for (arc, next) in self.pairs() {
            let (start, end) = (arc.form.at(arc.along), arc.form.at(next.along));
            // A form's second derivative is at most the length of its centre.
            let sag = (TAU * (next.turns - arc.turns)).powi(2) / 8.0 * size(arc.form.z);
            let (low, high) = if start < end { (start - sag, end + sag) } else { (end - sag, start + sag) };
            (least, most) = (if low < least { low } else { least }, if high > most { high } else { most });
            for slope in [arc.form.slope(arc.along), arc.form.slope(next.along)] {
                (rises, falls) = (rises | (slope > 0.0), falls | (slope < 0.0));
            }
        }
        // A sliding maximum lies at an end of its window or at a peak inside it.
        self.turned(spin.end(usize::from(!rises), Form::default()), window, result);
        if rises && falls && spin.turns.width() > 0.0 {
            self.turned(spin.end(1, Form::default()), window, other);
            result.raise(other, merged);
            for (turns, value) in self.peaks() {
                let ends = Interval::point(turns).plus(spin.turns).map(|end| window.turns.clamp(end));
                if ends.width() > 0.0 {
                    other.arcs.clear();
                    other.push(ends.lo, Form { z: Complex::ZERO, r: value });
                    other.push(ends.hi, Form::default());
                    result.raise(other, merged);
                }
            }
        }
        if gain.width() > 0.0 && least < 0.0 && most > 0.0 {
            other.arcs.clone_from(&result.arcs);
            other.scale(gain.lo);
            result.scale(gain.hi);
            result.raise(other, merged);
        } else {
            result.scale(if least < 0.0 { gain.lo } else { gain.hi });
        }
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

    #[inline(always)]
    fn scale(&mut self, factor: f64) {
        self.arcs.iter_mut().for_each(|arc| arc.form = arc.form.scaled(factor));
    }

    /// Turned by the angle of `by`, and cut to the window.
    #[inline(always)]
    fn turned(&self, by: Arc, window: Span, into: &mut Self) {
        let turn = |form: Form| Form { z: form.z * by.along, r: form.r };
        into.arcs.clear();
        into.arcs.push(window.end(0, turn(self.arcs[0].form)));
        for arc in &self.arcs[1..self.arcs.len() - 1] {
            let turns = arc.turns + by.turns;
            if turns <= window.turns.lo {
                into.arcs[0].form = turn(arc.form);
            } else if turns < window.turns.hi {
                into.arcs.push(Arc { turns, along: arc.along * by.along, form: turn(arc.form) });
            }
        }
        into.arcs.push(window.end(1, Form::default()));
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

    #[inline(always)]
    fn push_larger(&mut self, a: Form, b: Form, from: Arc, to: Arc) {
        let gap = a - b;
        let turning = gap.peak(from.along, to.along).or_else(|| gap.trough(from.along, to.along));
        let ends = Interval::new(gap.at(from.along), gap.at(to.along));
        let lead = turning.map_or(ends, |value| ends.including(value));
        // Forms that only touch differ by rounding there.
        let noise = 2.0 * f64::EPSILON * (size(a.z) + a.r.abs());
        if lead.lo >= -noise || lead.hi <= noise {
            return self.arcs.push(Arc { form: if lead.lo >= -noise { a } else { b }, ..from });
        }
        // `a` leads within `opening` of the axis, and nowhere else.
        let axis = (gap.z * from.along.conj()).arg() / TAU;
        let opening = (-gap.r / length(gap.z)).clamp(-1.0, 1.0).acos() / TAU;
        self.arcs.push(Arc { form: if axis.abs() < opening { a } else { b }, ..from });
        let ahead = |root: f64| from.turns + if root < 0.0 { root + 1.0 } else { root };
        let (takes, yields) = ((ahead(axis - opening), a), (ahead(axis + opening), b));
        for (turns, form) in if takes.0 < yields.0 { [takes, yields] } else { [yields, takes] } {
            if turns < to.turns {
                self.arcs.push(Arc { turns, along: phasor(turns), form });
            }
        }
    }
}
