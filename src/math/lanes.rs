//! Arithmetic on eight numbers at a time, on whichever instruction set the machine has.
//!
//! The width is the same everywhere, so sums run in one order and all machines with fused
//! multiply-add give the same bits. Everything here must be inlined into a `pulp` dispatch to be
//! compiled for its instruction set, which is why there are macros where closures would read
//! better.

use std::ops::{Add, Div, Mul, Sub};

use bytemuck::cast;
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

/// Runs `work` as a function of its own on the same instruction set. Work that several kernels share is then compiled
/// once, and not into each of them. The closure must be `#[inline(always)]`.
#[inline]
pub fn separately<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}

/// Defines methods that apply an expression to each register in turn. The expression names the instruction set and the
/// operands' registers as a closure would.
///
/// A kernel has thousands of these operations, and a loop in each would take the compiler minutes. So AVX-512 and AVX2,
/// which must be inlined by force, have no loop. NEON and plain code need no force, and their loop is unrolled only once.
macro_rules! lanewise {
    ($($(#[$doc:meta])* $visibility:vis fn $method:ident = |$simd:ident, $own:ident $(, $other:ident)*| $result:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $visibility fn $method(self, $($other: Self),*) -> Self {
            #[inline(always)]
            fn of_register<S: Simd>($simd: S, $own: S::f64s, $($other: S::f64s),*) -> S::f64s {
                $result
            }

            #[inline]
            fn in_a_loop<S: Simd>(simd: S, mut lanes: Lanes, $($other: Lanes),*) -> Lanes {
                for at in 0..LANES / S::F64_LANES {
                    let own = &mut S::as_mut_simd_f64s(&mut lanes.0).0[at];
                    *own = of_register(simd, *own, $(S::as_simd_f64s(&$other.0).0[at]),*);
                }
                lanes
            }

            let simd = self.simd;
            let lanes = match const { LANES / S::F64_LANES } {
                1 => Lanes(cast(of_register(simd, cast(self.lanes.0), $(cast($other.lanes.0)),*))),
                2 => {
                    let own: [S::f64s; 2] = cast(self.lanes.0);
                    $(let $other: [S::f64s; 2] = cast($other.lanes.0);)*
                    Lanes(cast([of_register(simd, own[0], $($other[0]),*), of_register(simd, own[1], $($other[1]),*)]))
                }
                _ => in_a_loop(simd, self.lanes, $($other.lanes),*),
            };
            Wide { simd, lanes }
        }
    )*};
}

/// Defines an operator between two [`Wide`], and between one and a number.
macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;
            lanewise! { fn $method = |simd, own, other| simd.$instruction(own, other); }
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
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        // `[value; LANES]` would be compiled as a loop.
        Lanes([value, value, value, value, value, value, value, value]).on(simd)
    }

    /// The value in every lane, on the same instruction set as this.
    #[inline(always)]
    pub fn all(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    lanewise! {
        pub fn mul_add = |simd, own, factor, term| simd.mul_add_e_f64s(own, factor, term);
        pub fn min = |simd, own, other| simd.min_f64s(own, other);
        pub fn max = |simd, own, other| simd.max_f64s(own, other);
        pub fn sqrt = |simd, own| simd.sqrt_f64s(own);
        /// `yes` in the lanes where `self < limit`, and `no` in the rest.
        pub fn if_below = |simd, own, limit, yes, no| {
            // pulp's own `select_f64s` is not always inlined, and a call costs ten times the selection.
            let (yes, no) = (simd.transmute_u64s_f64s(yes), simd.transmute_u64s_f64s(no));
            simd.transmute_f64s_u64s(simd.select_u64s(simd.less_than_f64s(own, limit), yes, no))
        };
    }

    /// `pulp`'s own is not inlined on AVX-512.
    #[inline(always)]
    pub fn abs(self) -> Self {
        self.max(self.all(0.0) - self)
    }
}
