//! The support function of a set under every turn and gain of a sector.
//!
//! Turning a set turns its support function `h`. So if it may be turned back by up to `w`, its
//! support at ψ is the highest value of `h` from ψ to ψ + `w`: a sliding maximum. That is built in
//! one pass over the arcs of `h`, each first cut into monotone pieces:
//!
//! | piece of `h` | highest in the window is | so it gives |
//! |---|---|---|
//! | falling | its near end | the same piece |
//! | rising | its far end | the piece, `w` earlier |
//! | a peak | the peak | a constant over the `w` before it |
//!
//! After a trough, the moved rise overlaps the fall before it. One never falls and the other never
//! rises, so they cross once, and the pieces past the crossing are taken off the stack. Last, each
//! piece is scaled by the greatest gain where it is positive, and by the least where negative.
//! The result is exact but for rounding.

use super::Interval;
use super::support::{Break, Form, Mark, Sum};
use crate::math::simd::turns_of;
use crate::math::{Complex, length};

#[derive(Clone, Copy, Default, PartialEq)]
enum Trend {
    #[default]
    Rising,
    Falling,
    /// Rising, but still below the fall before it.
    Hidden,
}

/// A form, from its start to that of the next.
#[derive(Clone, Copy)]
struct Arc {
    start: Mark,
    form: Form,
}

/// A sliding maximum in the making.
#[derive(Default)]
pub struct Slide {
    /// Minus the width.
    back: Mark,
    /// Each of them monotone.
    pieces: Vec<Arc>,
    trend: Trend,
    /// Where the last fall ended.
    trough: Mark,
    /// The piece that a hidden rise has got to.
    passing: usize,
}

/// The mark of a unit vector that only rounding can put outside two others.
#[inline(always)]
fn between(along: Complex, from: Mark, to: Mark) -> Mark {
    let turns = turns_of(along, 0.5 * (from.turns + to.turns));
    // The vector is not a number where a form is constant, and then any place will do.
    match (turns > from.turns, turns < to.turns) {
        (true, true) => Mark { turns, along },
        (true, false) => to,
        (false, _) => from,
    }
}

/// Where a form that does not fall between two marks reaches zero.
#[inline(always)]
fn root(form: Form, from: Mark, to: Mark) -> Mark {
    let square = form.z.norm_sqr();
    let across = square - form.r * form.r;
    if across > 0.0 {
        between(
            form.z * Complex::new(-form.r, -across.sqrt()) * (1.0 / square),
            from,
            to,
        )
    } else if form.r < 0.0 {
        to
    } else {
        from
    }
}

impl Slide {
    /// Adds a set to the `total` under every (positive) `gain` and every turn back by up to
    /// `width`. Its `own` sum must reach that width past the total's window, and `width` is at
    /// most a turn.
    #[inline(always)]
    pub fn add_swept(&mut self, total: &mut Sum, own: &mut Sum, width: Mark, gain: Interval) {
        debug_assert!(gain.lo() > 0.0 && (0.0..=1.0).contains(&width.turns));
        self.pieces.clear();
        (self.back, self.trend, self.passing) = (
            Mark {
                turns: -width.turns,
                along: width.along.conj(),
            },
            Trend::Rising,
            0,
        );
        own.walk(
            #[inline(always)]
            |form, from, to| self.add(form, from, to),
        );
        self.finish(gain, total);
    }

    #[inline(always)]
    fn add(&mut self, form: Form, mut from: Mark, to: Mark) {
        // Less than half a turn holds at most one extreme.
        while to.turns - from.turns > 0.45 {
            let middle = Mark::new(from.turns + 0.3);
            self.add_short_cold(form, from, middle);
            from = middle;
        }
        self.add_short(form, from, to);
    }

    /// Seldom needed, so kept out of the hot loop.
    #[inline(never)]
    fn add_short_cold(&mut self, form: Form, from: Mark, to: Mark) {
        self.add_short(form, from, to);
    }

    #[inline(always)]
    fn add_short(&mut self, form: Form, from: Mark, to: Mark) {
        match (form.slope(from.along) > 0.0, form.slope(to.along) > 0.0) {
            (true, true) => self.rise(form, from, to),
            (false, false) => self.fall(form, from, to),
            (true, false) => {
                let peak = between(form.z * (1.0 / length(form.z)), from, to);
                self.rise(form, from, peak);
                self.fall(form, peak, to);
            }
            (false, true) => {
                let trough = between(form.z * (-1.0 / length(form.z)), from, to);
                self.fall(form, from, trough);
                self.rise(form, trough, to);
            }
        }
    }

    #[inline(always)]
    fn rise(&mut self, form: Form, from: Mark, to: Mark) {
        let piece = Arc {
            start: from + self.back,
            form: form.turned(self.back.along),
        };
        if self.trend == Trend::Rising {
            return self.pieces.push(piece);
        }
        let end = to + self.back;
        if end.turns >= self.trough.turns {
            return self.overtake(piece, self.trough);
        }
        while self
            .pieces
            .get(self.passing + 1)
            .is_some_and(|next| next.start.turns <= end.turns)
        {
            self.passing += 1;
        }
        if piece.form.at(end.along) < self.pieces[self.passing].form.at(end.along) {
            self.trend = Trend::Hidden;
        } else {
            self.pieces.truncate(self.passing + 1);
            self.overtake(piece, end);
        }
    }

    #[inline(always)]
    fn fall(&mut self, form: Form, from: Mark, to: Mark) {
        if self.trend != Trend::Falling {
            let plateau = Arc {
                start: from + self.back,
                form: Form {
                    z: Complex::ZERO,
                    r: form.at(from.along),
                },
            };
            match self.trend {
                Trend::Hidden => self.overtake(plateau, self.trough),
                _ => self.pieces.push(plateau),
            }
        }
        self.pieces.push(Arc { start: from, form });
        (self.trend, self.trough) = (Trend::Falling, to);
    }

    /// Cuts the pieces off where a rising one passes them, which it has done by `end`.
    #[inline(always)]
    fn overtake(&mut self, piece: Arc, mut end: Mark) {
        let mut last = self.pieces.len() - 1;
        let from = loop {
            let Arc { start, form } = self.pieces[last];
            if last == 0 || start.turns <= piece.start.turns {
                break piece.start;
            }
            if piece.form.at(start.along) < form.at(start.along) {
                break start;
            }
            (last, end) = (last - 1, start);
        };
        let start = root(piece.form - self.pieces[last].form, from, end);
        self.pieces.truncate(last + 1);
        self.pieces.push(Arc { start, ..piece });
        (self.trend, self.passing) = (Trend::Rising, self.passing.min(last));
    }

    /// Adds the pieces inside the total's window, each with the better end of the `gain`.
    #[inline(always)]
    fn finish(&self, gain: Interval, total: &mut Sum) {
        let window = total.window;
        let mut last = None;
        let mut add = |start: Mark, form: Form| match last.replace(form) {
            Some(last) => total.breaks.push(Break {
                turns: start.turns,
                change: form - last,
            }),
            None => total.first += form,
        };
        let mut at = 0;
        while self
            .pieces
            .get(at + 1)
            .is_some_and(|next| next.start.turns <= window.start.turns)
        {
            at += 1;
        }
        let mut from = window.start;
        let gains = [gain.lo(), gain.hi()];
        let mut is_positive = self.pieces[at].form.at(from.along) > 0.0;
        loop {
            let form = self.pieces[at].form;
            let next = self
                .pieces
                .get(at + 1)
                .map(|next| next.start)
                .filter(|next| next.turns < window.end.turns);
            let to = next.unwrap_or(window.end);
            add(from, form.scaled(gains[usize::from(is_positive)]));
            if gain.lo() < gain.hi() && (form.at(to.along) > 0.0) != is_positive {
                let start = root(form.scaled(if is_positive { -1.0 } else { 1.0 }), from, to);
                is_positive = !is_positive;
                add(start, form.scaled(gains[usize::from(is_positive)]));
            }
            if next.is_none() {
                break;
            }
            (at, from) = (at + 1, to);
        }
    }
}
