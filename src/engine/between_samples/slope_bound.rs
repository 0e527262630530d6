//! How steeply one beam can rise in a cell of directions.
//!
//! [`super::stationary_points`] only asks for the slope's sign. In a system one side may rise while another falls faster,
//! so each needs a number. If `P` has the phase ψ, then for any real g and μ
//!
//! ```text
//! Re(Q / P) = g + Re(exp(-jψ) (Q - g P + jμ P)) / |P|
//! ```
//!
//! and the numerator is at most a support function. `P` is the beam and `Q` its slope; near a null the two swap.

use super::stationary_points::{BEAM, BeamAndSlope, SLOPE};
use crate::interval::Interval;
use crate::math::{Complex, solve};

/// The range of ψ is cut into this many pieces, each with its own μ.
const PIECES: u32 = 4;

/// What holds for a beam `B` all over a cell, for all permitted errors.
#[derive(Clone, Copy)]
pub struct SlopeBound {
    pub level: Interval,
    /// Bounds on `Re(B' / B)` and on `Re(conj(B) B')`, each times the sign that was asked for. They may be infinite.
    pub relative: f64,
    pub absolute: f64,
}

/// The most that a number up to `most` gives when it is multiplied by the square of one of these sizes.
pub fn times_square(most: f64, sizes: Interval) -> f64 {
    let size = if most > 0.0 { sizes.hi() } else { sizes.lo() };
    if size == 0.0 { 0.0 } else { most * size * size }
}

/// A box around `P`, in axes that are turned to its central phase.
struct Enclosure {
    factors: [Complex; 2],
    ahead: Complex,
    forward: Interval,
    sideways: Interval,
}

impl Enclosure {
    fn new(terms: &impl BeamAndSlope, factors: [Complex; 2]) -> Self {
        let (ahead, [forward, sideways]) = terms.boxed(factors);
        Self {
            factors,
            ahead,
            forward,
            sideways,
        }
    }

    fn sizes(&self) -> Interval {
        Interval::new(
            self.forward.lo().max(0.0),
            self.forward.magnitude().hypot(self.sideways.magnitude()),
        )
    }

    /// A bound on `Re(Q / P)`, with `Q` given by its factors. It is infinite if `P` can be zero. μ is sought up to `reach`.
    fn ratio(&self, terms: &impl BeamAndSlope, other: [Complex; 2], reach: f64) -> f64 {
        let sizes = self.sizes();
        if sizes.lo() == 0.0 {
            return f64::INFINITY;
        }
        let phases = self
            .sideways
            .including(0.0)
            .map(|side| side.atan2(self.forward.lo()));

        // A support function is sublinear, so its values at the ends of a piece bound it in between.
        let numerator = |guess: f64| {
            let of_piece = |piece: u32| {
                let turns = [piece, piece + 1].map(|end| {
                    self.ahead * Complex::cis(phases.at(f64::from(end) / f64::from(PIECES)))
                });
                let highest = |mu: f64| {
                    let factors = [0, 1].map(|part| {
                        other[part] + self.factors[part] * Complex::new(-guess, mu * reach)
                    });
                    turns
                        .map(|turn| terms.support(factors.map(|factor| factor / turn)))
                        .into_iter()
                        .fold(f64::MIN, f64::max)
                };
                let most = highest(0.0).min(-solve::maximum(|mu| -highest(mu), -1.0, 1.0, 4e-3).1);
                if most > 0.0 {
                    most / (0.5 * phases.width() / f64::from(PIECES)).cos()
                } else {
                    most
                }
            };
            (0..PIECES).map(of_piece).fold(f64::MIN, f64::max)
        };

        // Every g gives a bound. A first step brings g so near to the answer that the range of |P| hardly matters.
        let central = (terms.centre(other) / terms.centre(self.factors)).re;
        let guess = central + numerator(central) / sizes.mid();
        let rest = numerator(guess);
        guess + rest / if rest > 0.0 { sizes.lo() } else { sizes.hi() }
    }
}

/// A bound on the real part of `turn` times the second of two beams over the first. μ is sought up to `reach`.
pub fn highest_real_ratio(terms: &impl BeamAndSlope, turn: Complex, reach: f64) -> f64 {
    Enclosure::new(terms, BEAM).ratio(terms, [Complex::ZERO, turn], reach)
}

impl SlopeBound {
    /// `sign` is 1 to bound a rise, and -1 to bound a fall. `rate` is the pattern's, as [`crate::array::Design::rate`] gives it.
    pub fn new(terms: &impl BeamAndSlope, sign: f64, rate: f64) -> Self {
        let beam = Enclosure::new(terms, BEAM);
        let level = beam.sizes();
        if !terms.has_bounded_slope() {
            return Self {
                level,
                relative: f64::INFINITY,
                absolute: f64::INFINITY,
            };
        }
        let relative = beam.ratio(terms, SLOPE.map(|factor| factor * sign), 2.0 * rate);
        let mut absolute = times_square(relative, level);

        // Near a null the beam's phase is not known, but the slope's is.
        if level.lo() < 0.5 * level.hi() {
            let slope = Enclosure::new(terms, SLOPE);
            let by_slope = times_square(
                slope.ratio(terms, BEAM.map(|factor| factor * sign), 8.0 / rate),
                slope.sizes(),
            );
            absolute = absolute.min(by_slope).min(level.hi() * slope.sizes().hi());
        }
        Self {
            level,
            relative,
            absolute,
        }
    }

    /// What holds for the errors of either.
    pub fn or(self, other: Self) -> Self {
        Self {
            level: self
                .level
                .including(other.level.lo())
                .including(other.level.hi()),
            relative: self.relative.max(other.relative),
            absolute: self.absolute.max(other.absolute),
        }
    }

    /// For the product of two beams.
    pub fn times(self, other: Self) -> Self {
        let (level, relative) = (
            self.level.times(other.level),
            self.relative + other.relative,
        );
        let absolute =
            times_square(self.absolute, other.level) + times_square(other.absolute, self.level);
        Self {
            level,
            relative,
            absolute: absolute.min(times_square(relative, level)),
        }
    }
}
