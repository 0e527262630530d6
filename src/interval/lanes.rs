//! Arithmetic on 64 bytes of numbers at a time, on whichever instruction set the machine has.
//!
//! The width is the same everywhere, so sums run in one order and all machines with fused
//! multiply-add give the same bits. Everything here must be inlined into a `pulp` dispatch to be
//! compiled for its instruction set, which is why there are macros where closures would read better.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

pub const LANES: usize = 8;
pub const SINGLES: usize = 16;

/// Defines a type for the values in memory and one for them in registers, given `pulp`'s names.
macro_rules! lanes {
    (
        $(#[$about:meta])* $stored:ident, $held:ident: [$number:ty; $count:ident], $width:ident,
        $view:ident, $edit:ident, $less:ident, $select:ident,
        operators { $($trait:ident $operator:ident = $operation:ident),* }
        methods { $($method:ident($($other:ident),*) = $instruction:ident),* }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default)]
        #[repr(C, align(64))]
        pub struct $stored(pub [$number; $count]);

        impl $stored {
            #[inline(always)]
            pub fn on<S: Simd>(&self, simd: S) -> $held<S> {
                $held { simd, lanes: *self }
            }
        }

        #[derive(Clone, Copy)]
        pub struct $held<S: Simd> {
            simd: S,
            pub lanes: $stored,
        }

        impl<S: Simd> $held<S> {
            const REGISTERS: usize = $count / S::$width;

            #[inline(always)]
            pub fn splat(simd: S, value: $number) -> Self {
                $stored([value; $count]).on(simd)
            }

            #[inline(always)]
            pub fn all(self, value: $number) -> Self {
                Self::splat(self.simd, value)
            }

            /// `yes` in the lanes where `self < limit`, and `no` in the rest.
            #[inline(always)]
            pub fn if_below(self, limit: Self, yes: Self, no: Self) -> Self {
                let (simd, mut lanes) = (self.simd, $stored::default());
                for at in 0..Self::REGISTERS {
                    let is_below = simd.$less(S::$view(&self.lanes.0).0[at], S::$view(&limit.lanes.0).0[at]);
                    S::$edit(&mut lanes.0).0[at] =
                        simd.$select(is_below, S::$view(&yes.lanes.0).0[at], S::$view(&no.lanes.0).0[at]);
                }
                Self { simd, lanes }
            }

            $(
                #[inline(always)]
                pub fn $method(self, $($other: Self),*) -> Self {
                    let (simd, mut lanes) = (self.simd, $stored::default());
                    for at in 0..Self::REGISTERS {
                        S::$edit(&mut lanes.0).0[at] =
                            simd.$instruction(S::$view(&self.lanes.0).0[at], $(S::$view(&$other.lanes.0).0[at]),*);
                    }
                    Self { simd, lanes }
                }
            )*
        }

        $(
            impl<S: Simd> $trait for $held<S> {
                type Output = Self;
                #[inline(always)]
                fn $operator(self, other: Self) -> Self {
                    let (simd, mut lanes) = (self.simd, $stored::default());
                    for at in 0..Self::REGISTERS {
                        S::$edit(&mut lanes.0).0[at] =
                            simd.$operation(S::$view(&self.lanes.0).0[at], S::$view(&other.lanes.0).0[at]);
                    }
                    Self { simd, lanes }
                }
            }

            impl<S: Simd> $trait<$number> for $held<S> {
                type Output = Self;
                #[inline(always)]
                fn $operator(self, other: $number) -> Self {
                    self.$operator(self.all(other))
                }
            }
        )*
    };
}

lanes! {
    /// Eight values in memory; [`Wide`] holds them in registers.
    Lanes, Wide: [f64; LANES], F64_LANES, as_simd_f64s, as_mut_simd_f64s, less_than_f64s, select_f64s,
    operators { Add add = add_f64s, Sub sub = sub_f64s, Mul mul = mul_f64s, Div div = div_f64s }
    methods {
        mul_add(factor, term) = mul_add_e_f64s, min(other) = min_f64s, max(other) = max_f64s,
        abs() = abs_f64s, sqrt() = sqrt_f64s
    }
}

lanes! {
    /// Sixteen values for estimates that carry a margin; [`Rough`] holds them in registers.
    Singles, Rough: [f32; SINGLES], F32_LANES, as_simd_f32s, as_mut_simd_f32s, less_than_f32s, select_f32s,
    operators { Add add = add_f32s, Sub sub = sub_f32s, Mul mul = mul_f32s, Div div = div_f32s }
    methods { mul_add(factor, term) = mul_add_e_f32s, min(other) = min_f32s, max(other) = max_f32s, abs() = abs_f32s }
}
