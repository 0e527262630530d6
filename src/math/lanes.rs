//! Arithmetic on eight numbers at a time, on whichever instruction set the machine has.
//!
//! The width is the same everywhere, so sums run in one order and all machines with fused
//! multiply-add give the same bits. Everything here must be inlined into a `pulp` dispatch to be
//! compiled for its instruction set, which is why there are macros where closures would read
//! better.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

pub const LANES: usize = 8;

/// Eight values in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

/// Eight values in the registers of one instruction set.
#[derive(Clone, Copy)]
pub struct Wide<S: Simd> {
    simd: S,
    pub lanes: Lanes,
}

impl Lanes {
    /// One SIMD block of a list of `count` values. Lanes past the end of the list are zero.
    pub fn gather(block: usize, count: usize, value: impl Fn(usize) -> f64) -> Self {
        let at = |index: usize| if index < count { value(index) } else { 0.0 };
        Self(std::array::from_fn(|lane| at(block * LANES + lane)))
    }

    #[inline(always)]
    pub fn on<S: Simd>(&self, simd: S) -> Wide<S> {
        Wide { simd, lanes: *self }
    }
}

/// Defines methods that apply one of `pulp`'s instructions to each register.
macro_rules! lanewise {
    ($($visibility:vis fn $method:ident($($other:ident),*) = $instruction:ident;)*) => {$(
        #[inline(always)]
        $visibility fn $method(self, $($other: Self),*) -> Self {
            let mut lanes = Lanes::default();
            for at in 0..Self::REGISTERS {
                S::as_mut_simd_f64s(&mut lanes.0).0[at] =
                    self.simd.$instruction(self.register(at), $($other.register(at)),*);
            }
            lanes.on(self.simd)
        }
    )*};
}

/// Defines an operator between two [`Wide`], and between one and a number.
macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;
            lanewise! { fn $method(other) = $instruction; }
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

impl<S: Simd> Wide<S> {
    const REGISTERS: usize = LANES / S::F64_LANES;

    #[inline(always)]
    fn register(&self, at: usize) -> S::f64s {
        S::as_simd_f64s(&self.lanes.0).0[at]
    }

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Lanes([value; LANES]).on(simd)
    }

    /// The value in every lane, on the same instruction set as this.
    #[inline(always)]
    pub fn all(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    /// `yes` in the lanes where `self < limit`, and `no` in the rest.
    #[inline(always)]
    pub fn if_below(self, limit: Self, yes: Self, no: Self) -> Self {
        let mut lanes = Lanes::default();
        for at in 0..Self::REGISTERS {
            let is_below = self
                .simd
                .less_than_f64s(self.register(at), limit.register(at));
            // pulp's own `select_f64s` is not always inlined, and a call costs ten times the selection.
            let [yes, no] = [
                self.simd.transmute_u64s_f64s(yes.register(at)),
                self.simd.transmute_u64s_f64s(no.register(at)),
            ];
            S::as_mut_simd_f64s(&mut lanes.0).0[at] = self
                .simd
                .transmute_f64s_u64s(self.simd.select_u64s(is_below, yes, no));
        }
        lanes.on(self.simd)
    }

    lanewise! {
    pub fn mul_add(factor, term) = mul_add_e_f64s;
    pub fn min(other) = min_f64s;
    pub fn max(other) = max_f64s;
    pub fn sqrt() = sqrt_f64s; }

    /// `pulp`'s own is not inlined on AVX-512.
    #[inline(always)]
    pub fn abs(self) -> Self {
        self.max(self.all(0.0) - self)
    }
}
