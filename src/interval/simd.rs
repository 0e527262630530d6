//! Eight `f64` lanes on whichever instruction set the machine has.
//!
//! The width is the same everywhere, so sums run in one order and all machines with fused
//! multiply-add give the same bits. Everything here must be inlined into a `pulp` dispatch to be
//! compiled for its instruction set, which is why there are macros where closures would read better.

use std::f64::consts::TAU;
use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

pub const LANES: usize = 8;

/// Eight values in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn on<S: Simd>(&self, simd: S) -> Wide<S> {
        Wide { simd, lanes: *self }
    }
}

/// Eight values in registers.
#[derive(Clone, Copy)]
pub struct Wide<S: Simd> {
    simd: S,
    pub lanes: Lanes,
}

const fn registers<S: Simd>() -> usize {
    LANES / S::F64_LANES
}

macro_rules! by_register {
    ($simd:expr, |$($name:ident = $wide:ident),*| $body:expr) => {{
        let mut lanes = Lanes::default();
        for register in 0..registers::<S>() {
            $(let $name = S::as_simd_f64s(&$wide.lanes.0).0[register];)*
            S::as_mut_simd_f64s(&mut lanes.0).0[register] = $body;
        }
        Wide { simd: $simd, lanes }
    }};
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                by_register!(self.simd, |a = self, b = other| self.simd.$instruction(a, b))
            }
        }

        impl<S: Simd> $trait<f64> for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.all(other))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

/// Adding this rounds to a whole number, which the low bits of the sum then hold.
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

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Lanes([value; LANES]).on(simd)
    }

    #[inline(always)]
    pub fn all(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        by_register!(self.simd, |a = self, b = factor, c = term| self.simd.mul_add_e_f64s(a, b, c))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        by_register!(self.simd, |a = self, b = other| self.simd.min_f64s(a, b))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        by_register!(self.simd, |a = self, b = other| self.simd.max_f64s(a, b))
    }

    #[inline(always)]
    pub fn clamp(self, lo: f64, hi: f64) -> Self {
        self.max(self.all(lo)).min(self.all(hi))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        by_register!(self.simd, |a = self| self.simd.abs_f64s(a))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        by_register!(self.simd, |a = self| self.simd.sqrt_f64s(a))
    }

    /// `yes` in the lanes where `self < limit`, and `no` in the rest.
    #[inline(always)]
    pub fn if_below(self, limit: Self, yes: Self, no: Self) -> Self {
        let simd = self.simd;
        by_register!(simd, |a = self, b = limit, c = yes, d = no| {
            simd.select_f64s(simd.less_than_f64s(a, b), c, d)
        })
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

    #[inline(always)]
    pub fn singles(self) -> [f32; LANES] {
        let mut singles = [0.0; LANES];
        for (single, value) in singles.iter_mut().zip(self.lanes.0) {
            *single = value as f32;
        }
        singles
    }

    /// The lowest and the highest lane.
    #[inline(always)]
    pub fn span(self) -> (f64, f64) {
        let (least, most) =
            (|a: f64, b: f64| if a < b { a } else { b }, |a: f64, b: f64| if a > b { a } else { b });
        let [a, b, c, d, e, f, g, h] = self.lanes.0;
        (
            least(least(least(a, e), least(c, g)), least(least(b, f), least(d, h))),
            most(most(most(a, e), most(c, g)), most(most(b, f), most(d, h))),
        )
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
        (square.polynomial(&COSINE) * sign, square.polynomial(&SINE) * (rest * sign))
    }

    /// The angle from 0 to 1/2 turn with this cosine and (not negative) sine.
    #[inline(always)]
    pub fn angle(cos: Self, sin: Self) -> Self {
        const ARCSINE: [f64; 7] =
            [1.0, 1.0 / 6.0, 3.0 / 40.0, 5.0 / 112.0, 35.0 / 1152.0, 63.0 / 2816.0, 231.0 / 13312.0];
        // The guess is within 0.072 rad, where seven terms of the arcsine leave under 1e-19.
        let guess = cos / (cos.abs() + sin) * -0.25 + 0.25;
        let (guess_cos, guess_sin) = guess.cos_sin();
        let miss = sin * guess_cos - cos * guess_sin;
        ((miss * miss).polynomial(&ARCSINE) * miss).mul_add(cos.all(1.0 / TAU), guess)
    }
}

/// The scalar twin of [`Wide::cos_sin`], which unlike the C library's needs no call and no branch.
#[inline(always)]
pub fn phasor(turns: f64) -> super::Complex {
    let round = |value: f64| value + ROUNDER - ROUNDER;
    let turn = turns - round(turns);
    let halves = round(turn + turn);
    let rest = turn - 0.5 * halves;
    let sign = 1.0 - 2.0 * halves.abs();
    let (x, x2) = (rest * rest, rest * rest * (rest * rest));
    let sum = |c: &[f64; 11]| {
        let high = (c[4] + c[5] * x) + x2 * (c[6] + c[7] * x) + x2 * x2 * (c[8] + c[9] * x + x2 * c[10]);
        (c[0] + c[1] * x) + x2 * ((c[2] + c[3] * x) + x2 * high)
    };
    super::Complex::new(sum(&COSINE) * sign, sum(&SINE) * rest * sign)
}
