//! Rounding, sums, sines and angles without calls or branches, in lanes and for one number.
//!
//! Angles are in turns, so that whole turns come off exactly. What is left goes into a Taylor
//! series, cut where its next term is below the rounding. No input may be infinite.

use std::f64::consts::TAU;

use pulp::Simd;

pub use super::lanes::{LANES, Lanes, Wide, separately};
use super::{Complex, cross};

/// 1.5 × 2^52, near which an `f64` has no fraction. Adding this rounds to a whole number, which the
/// low bits of the sum then hold.
pub const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Taylor coefficients of `cos(2π t)` (`first` 0) or `sin(2π t) / t` (`first` 1) in powers of t².
const fn series(first: usize) -> [f64; 11] {
    let mut terms = [if first == 0 { 1.0 } else { TAU }; 11];
    let mut index = 1;
    while index < terms.len() {
        let power = 2 * index + first;
        terms[index] = -terms[index - 1] * TAU * TAU / (power * (power - 1)) as f64;
        index += 1;
    }
    terms
}

const COSINE: [f64; 11] = series(0);
const SINE: [f64; 11] = series(1);
/// Taylor coefficients of `exp(x)`.
const EXPONENTIAL: [f64; 11] = {
    let mut terms = [1.0; 11];
    let mut power = 1;
    while power < terms.len() {
        terms[power] = terms[power - 1] / power as f64;
        power += 1;
    }
    terms
};
/// Taylor coefficients of `asin(x) / x` in powers of x².
const ARCSINE: [f64; 7] = [
    1.0,
    1.0 / 6.0,
    3.0 / 40.0,
    5.0 / 112.0,
    35.0 / 1152.0,
    63.0 / 2816.0,
    231.0 / 13312.0,
];

/// One instruction each, which `max` and `min` with their care for NaN are not.
#[inline(always)]
pub fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn smaller<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// Hands over the place of each bit that is set, lowest first.
#[inline(always)]
pub fn each_bit(mut bits: u64, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(bits.trailing_zeros() as usize);
        bits &= bits - 1;
    }
}

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn clamp(self, lo: f64, hi: f64) -> Self {
        self.max(self.all(lo)).min(self.all(hi))
    }

    /// The nearest whole number, for magnitudes below 2^51.
    #[inline(always)]
    pub fn round(self) -> Self {
        self + ROUNDER - ROUNDER
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.lanes.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    /// Lane i holds `lowest` times 2^i where `self < limit`, and otherwise 0. So the sum of the lanes
    /// is a bit mask.
    #[inline(always)]
    pub fn bits_below(self, limit: Self, lowest: f64) -> Self {
        let mut bits = self.all(0.0);
        bits.lanes = Lanes([1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0]);
        self.if_below(limit, bits * lowest, self.all(0.0))
    }

    /// The lowest and the highest lane.
    #[inline(always)]
    pub fn span(self) -> (f64, f64) {
        let [a, b, c, d, e, f, g, h] = self.lanes.0;
        (
            smaller(
                smaller(smaller(a, e), smaller(c, g)),
                smaller(smaller(b, f), smaller(d, h)),
            ),
            larger(
                larger(larger(a, e), larger(c, g)),
                larger(larger(b, f), larger(d, h)),
            ),
        )
    }

    /// The product of two complex numbers, each as its real and imaginary part.
    #[inline(always)]
    pub fn product([a, b]: [Self; 2], [c, d]: [Self; 2]) -> [Self; 2] {
        [a * c - b * d, a.mul_add(d, b * c)]
    }

    /// The polynomial with these coefficients, lowest power first.
    #[inline(always)]
    pub fn polynomial<const N: usize>(self, terms: &[f64; N]) -> Self {
        let mut sum = self.all(terms[N - 1]);
        for index in (0..N - 1).rev() {
            sum = sum.mul_add(self, self.all(terms[index]));
        }
        sum
    }

    /// Cosine and sine of an angle in turns, to about 4e-16. Reducing turns is exact at any size.
    #[inline(always)]
    pub fn cos_sin(self) -> (Self, Self) {
        let turn = self - self.round();
        let halves = (turn + turn).round();
        let rest = halves.mul_add(self.all(-0.5), turn);
        let sign = halves.abs().mul_add(self.all(-2.0), self.all(1.0));
        let square = rest * rest;
        (
            square.polynomial(&COSINE) * sign,
            square.polynomial(&SINE) * (rest * sign),
        )
    }

    /// `exp(-self)` for values from 0 to 35, to about 6e-14 of itself: the series of the 256th root, squared eight times.
    #[inline(always)]
    pub fn decay(self) -> Self {
        let mut root = (self * (-1.0 / 256.0)).polynomial(&EXPONENTIAL);
        for _ in 0..8 {
            root = root * root;
        }
        root
    }

    /// The angle from 0 to 1/2 turn with this cosine and (not negative) sine.
    #[inline(always)]
    pub fn angle(cos: Self, sin: Self) -> Self {
        // cos / (|cos| + sin) is nearly linear in the angle, and the arcsine of the sine of its miss corrects it.
        // The guess is within 0.072 rad, where seven terms of the arcsine leave under 1e-19.
        let guess = cos / (cos.abs() + sin) * -0.25 + 0.25;
        let (guess_cos, guess_sin) = guess.cos_sin();
        let miss = sin * guess_cos - cos * guess_sin;
        ((miss * miss).polynomial(&ARCSINE) * miss).mul_add(cos.all(1.0 / TAU), guess)
    }
}

/// Unit vectors are tabled at this many angles a turn.
const TABLE_ANGLES: usize = 256;

/// By the method of [`Wide::cos_sin`].
static PHASOR_TABLE: [Complex; TABLE_ANGLES] = {
    let mut phasor_table = [Complex::ZERO; TABLE_ANGLES];
    let mut angle = 0;
    while angle < TABLE_ANGLES {
        let quarter = (angle + TABLE_ANGLES / 8) / (TABLE_ANGLES / 4);
        let rest = angle as f64 / TABLE_ANGLES as f64 - 0.25 * quarter as f64;
        let mut cos = 0.0;
        let mut sin = 0.0;
        let mut term = COSINE.len();
        while term > 0 {
            term -= 1;
            (cos, sin) = (
                cos * rest * rest + COSINE[term],
                sin * rest * rest + SINE[term],
            );
        }
        sin *= rest;
        let turned = [(cos, sin), (-sin, cos), (-cos, -sin), (sin, -cos)][quarter % 4];
        phasor_table[angle] = Complex::new(turned.0, turned.1);
        angle += 1;
    }
    phasor_table
};

/// The nearest tabled angle, in turns, and its unit vector.
#[inline(always)]
fn nearest_tabled(turns: f64) -> (f64, Complex) {
    let rounder = ROUNDER / TABLE_ANGLES as f64;
    let rounded = turns + rounder;
    (
        rounded - rounder,
        PHASOR_TABLE[rounded.to_bits() as usize % TABLE_ANGLES],
    )
}

/// The unit vector at an angle below 2^43 turns. Unlike the C library it needs no call and no
/// branch.
#[inline(always)]
pub fn phasor(turns: f64) -> Complex {
    let (near_turns, near) = nearest_tabled(turns);
    let rest = turns - near_turns;
    let x = rest * rest;
    let sum = |c: &[f64; 11]| x * (c[1] + x * c[2]) + x * x * (x * c[3]);
    near + near * Complex::new(sum(&COSINE), rest * TAU + rest * sum(&SINE))
}

/// The angle of a unit vector within half a turn of `near_turns`, by the method of [`Wide::angle`].
#[inline(always)]
pub fn turns_of(along: Complex, near_turns: f64) -> f64 {
    let (guess, guessed) = nearest_tabled(
        (0.25 - 0.25 * along.re / (along.re.abs() + along.im.abs())).copysign(along.im),
    );
    let miss = cross(guessed, along);
    let x = miss * miss;
    let c = ARCSINE;
    let series = (c[0] + c[1] * x)
        + x * x * ((c[2] + c[3] * x) + x * x * (c[4] + c[5] * x + c[6] * (x * x)));
    guess + (near_turns - guess + ROUNDER - ROUNDER) + miss * (1.0 / TAU) * series
}
