//! A built array, in the form that is quickest to measure: each element's nominal signal times one
//! complex *factor*, and only where elements move a pattern of the array's own.

use std::borrow::Cow;

use super::Nominal;
use super::perturbed::PerturbedElement;
use crate::array::system::SidePattern;
use crate::array::{Design, Vector};
use crate::math::Complex;
use crate::math::simd::{LANES, Lanes};

/// The real and the imaginary parts of eight factors.
pub type Factors = [Lanes; 2];

pub fn in_lanes(factors: &[Complex]) -> Vec<Factors> {
    let mut lanes = vec![Factors::default(); factors.len().div_ceil(LANES)];
    for ([re, im], block) in lanes.iter_mut().zip(factors.chunks(LANES)) {
        for (lane, factor) in block.iter().enumerate() {
            (re.0[lane], im.0[lane]) = (factor.re, factor.im);
        }
    }
    lanes
}

pub struct BuiltArray<'a> {
    /// The design with every channel 1.
    pub bare: &'a Nominal,
    /// Exact unless it is `moved`; then only toward the beam.
    pub factors: Cow<'a, [Factors]>,
    pub moved: Option<Nominal>,
    pub perturbed: Vec<PerturbedElement>,
    /// Some five standard deviations of what the factors miss of a level.
    pub error_allowance: f64,
}

impl BuiltArray<'_> {
    #[inline(always)]
    pub fn factor(&self, element: usize) -> Complex {
        let [re, im] = &self.factors[element / LANES];
        Complex::new(re.0[element % LANES], im.0[element % LANES])
    }
}

impl SidePattern for BuiltArray<'_> {
    /// Its positions and normals are the built ones, but its weights need not be.
    fn design(&self) -> &Design {
        self.moved.as_ref().unwrap_or(self.bare).design()
    }

    fn term(&self, element: usize, direction: Vector) -> Complex {
        let term = self.design().term(element, direction);
        if self.moved.is_some() {
            term
        } else {
            term * self.factor(element)
        }
    }

    /// Exact, also if it is moved.
    fn level(&self, direction: Vector) -> f64 {
        self.moved.as_ref().map_or_else(
            || self.bare.level_times(&self.factors, direction),
            |moved| moved.level(direction),
        )
    }
}
