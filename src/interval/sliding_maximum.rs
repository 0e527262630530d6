//! The support function of a set under every turn and gain of a sector.
//!
//! Turning a set turns its support function `h`. So if it may be turned back by up to `w`, its
//! support at ψ is the highest value of `h` from ψ to ψ + `w`: a sliding maximum. That is built in
//! one pass over the arcs of `h`, each first cut into monotone pieces:
//!
//! | piece of `h` | highest in the range is | so it gives |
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
use super::support::{Breakpoint, MinkowskiSum, Psi, Sinusoid};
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

/// A sinusoid, from its start to that of the next.
#[derive(Clone, Copy)]
struct MonotoneArc {
    start: Psi,
    sinusoid: Sinusoid,
}

/// A sliding maximum in the making.
#[derive(Default)]
pub struct SlidingMaximum {
    /// Minus the width.
    back: Psi,
    /// Each of them monotone.
    pieces: Vec<MonotoneArc>,
    trend: Trend,
    /// Where the last fall ended.
    trough: Psi,
    /// The piece that a hidden rise has got to.
    passing: usize,
}

/// The ψ of a unit vector that only rounding can put outside two others.
#[inline(always)]
fn between(along: Complex, from: Psi, to: Psi) -> Psi {
    let turns = turns_of(along, 0.5 * (from.turns + to.turns));
    // The vector is not a number where a sinusoid is constant, and then any place will do.
    match (turns > from.turns, turns < to.turns) {
        (true, true) => Psi { turns, along },
        (true, false) => to,
        (false, _) => from,
    }
}

/// Where a sinusoid that does not fall between two ψ reaches zero.
#[inline(always)]
fn root(sinusoid: Sinusoid, from: Psi, to: Psi) -> Psi {
    let square = sinusoid.z.norm_sqr();
    let across = square - sinusoid.r * sinusoid.r;
    if across > 0.0 {
        between(
            sinusoid.z * Complex::new(-sinusoid.r, -across.sqrt()) * (1.0 / square),
            from,
            to,
        )
    } else if sinusoid.r < 0.0 {
        to
    } else {
        from
    }
}

impl SlidingMaximum {
    /// Adds a set to the `total` under every (positive) `gain` and every turn back by up to
    /// `width`. Its `own` sum must reach that width past the total's range, and `width` is at
    /// most a turn.
    #[inline(always)]
    pub fn add_swept(
        &mut self,
        total: &mut MinkowskiSum,
        own: &mut MinkowskiSum,
        width: Psi,
        gain: Interval,
    ) {
        debug_assert!(gain.lo() > 0.0 && (0.0..=1.0).contains(&width.turns));
        self.pieces.clear();
        (self.back, self.trend, self.passing) = (
            Psi {
                turns: -width.turns,
                along: width.along.conj(),
            },
            Trend::Rising,
            0,
        );
        own.walk(
            #[inline(always)]
            |sinusoid, from, to| self.add(sinusoid, from, to),
        );
        self.finish(gain, total);
    }

    #[inline(always)]
    fn add(&mut self, sinusoid: Sinusoid, mut from: Psi, to: Psi) {
        // Less than half a turn holds at most one extreme.
        while to.turns - from.turns > 0.45 {
            let middle = Psi::new(from.turns + 0.3);
            self.add_short_cold(sinusoid, from, middle);
            from = middle;
        }
        self.add_short(sinusoid, from, to);
    }

    /// Seldom needed, so kept out of the hot loop.
    #[inline(never)]
    fn add_short_cold(&mut self, sinusoid: Sinusoid, from: Psi, to: Psi) {
        self.add_short(sinusoid, from, to);
    }

    #[inline(always)]
    fn add_short(&mut self, sinusoid: Sinusoid, from: Psi, to: Psi) {
        match (
            sinusoid.slope(from.along) > 0.0,
            sinusoid.slope(to.along) > 0.0,
        ) {
            (true, true) => self.rise(sinusoid, from, to),
            (false, false) => self.fall(sinusoid, from, to),
            (true, false) => {
                let peak = between(sinusoid.z * (1.0 / length(sinusoid.z)), from, to);
                self.rise(sinusoid, from, peak);
                self.fall(sinusoid, peak, to);
            }
            (false, true) => {
                let trough = between(sinusoid.z * (-1.0 / length(sinusoid.z)), from, to);
                self.fall(sinusoid, from, trough);
                self.rise(sinusoid, trough, to);
            }
        }
    }

    #[inline(always)]
    fn rise(&mut self, sinusoid: Sinusoid, from: Psi, to: Psi) {
        let piece = MonotoneArc {
            start: from + self.back,
            sinusoid: sinusoid.turned(self.back.along),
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
        if piece.sinusoid.at(end.along) < self.pieces[self.passing].sinusoid.at(end.along) {
            self.trend = Trend::Hidden;
        } else {
            self.pieces.truncate(self.passing + 1);
            self.overtake(piece, end);
        }
    }

    #[inline(always)]
    fn fall(&mut self, sinusoid: Sinusoid, from: Psi, to: Psi) {
        if self.trend != Trend::Falling {
            let plateau = MonotoneArc {
                start: from + self.back,
                sinusoid: Sinusoid {
                    z: Complex::ZERO,
                    r: sinusoid.at(from.along),
                },
            };
            match self.trend {
                Trend::Hidden => self.overtake(plateau, self.trough),
                _ => self.pieces.push(plateau),
            }
        }
        self.pieces.push(MonotoneArc {
            start: from,
            sinusoid,
        });
        (self.trend, self.trough) = (Trend::Falling, to);
    }

    /// Cuts the pieces off where a rising one passes them, which it has done by `end`.
    #[inline(always)]
    fn overtake(&mut self, piece: MonotoneArc, mut end: Psi) {
        let mut last = self.pieces.len() - 1;
        let from = loop {
            let MonotoneArc { start, sinusoid } = self.pieces[last];
            if last == 0 || start.turns <= piece.start.turns {
                break piece.start;
            }
            if piece.sinusoid.at(start.along) < sinusoid.at(start.along) {
                break start;
            }
            (last, end) = (last - 1, start);
        };
        let start = root(piece.sinusoid - self.pieces[last].sinusoid, from, end);
        self.pieces.truncate(last + 1);
        self.pieces.push(MonotoneArc { start, ..piece });
        (self.trend, self.passing) = (Trend::Rising, self.passing.min(last));
    }

    /// Adds the pieces inside the total's range, each with the better end of the `gain`.
    #[inline(always)]
    fn finish(&self, gain: Interval, total: &mut MinkowskiSum) {
        let psi_range = total.psi_range;
        let mut last = None;
        let mut add = |start: Psi, sinusoid: Sinusoid| match last.replace(sinusoid) {
            Some(last) => total.breakpoints.push(Breakpoint {
                turns: start.turns,
                change: sinusoid - last,
            }),
            None => total.first += sinusoid,
        };
        let mut at = 0;
        while self
            .pieces
            .get(at + 1)
            .is_some_and(|next| next.start.turns <= psi_range.start.turns)
        {
            at += 1;
        }
        let mut from = psi_range.start;
        let gains = [gain.lo(), gain.hi()];
        let mut is_positive = self.pieces[at].sinusoid.at(from.along) > 0.0;
        loop {
            let sinusoid = self.pieces[at].sinusoid;
            let next = self
                .pieces
                .get(at + 1)
                .map(|next| next.start)
                .filter(|next| next.turns < psi_range.end.turns);
            let to = next.unwrap_or(psi_range.end);
            add(from, sinusoid.scaled(gains[usize::from(is_positive)]));
            if gain.lo() < gain.hi() && (sinusoid.at(to.along) > 0.0) != is_positive {
                let start = root(
                    sinusoid.scaled(if is_positive { -1.0 } else { 1.0 }),
                    from,
                    to,
                );
                is_positive = !is_positive;
                add(start, sinusoid.scaled(gains[usize::from(is_positive)]));
            }
            if next.is_none() {
                break;
            }
            (at, from) = (at + 1, to);
        }
    }
}
