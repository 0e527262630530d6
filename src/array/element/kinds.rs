//! Elements that respond alike to a far source, so that one look at the pattern serves them all.

use super::cosine;
use super::directional::Polar;
use super::properties::ClosedForm;
use crate::array::{Design, Vector};
use crate::math::simd::phasor;
use crate::math::{Complex, Radians};

/// An element is compared with this many of the latest kinds. If it is like none of those, it is of a new kind.
const MOST_COMPARED: usize = 128;

#[derive(Default)]
pub struct ElementKinds {
    /// The first element of each kind.
    pub firsts: Vec<usize>,
    /// Each element's kind.
    pub of_element: Vec<usize>,
}

impl ElementKinds {
    /// Each element sees a near source in its own way, and so is a kind of its own.
    pub fn new(design: &Design) -> Self {
        let mut kinds = Self::default();
        for element in 0..design.len() {
            let mut latest = (0..kinds.firsts.len())
                .rev()
                .take(if design.range.is_none() {
                    MOST_COMPARED
                } else {
                    0
                });
            let known = latest.find(|kind| design.respond_alike(kinds.firsts[*kind], element));
            kinds.of_element.push(known.unwrap_or(kinds.firsts.len()));
            kinds.firsts.extend(known.is_none().then_some(element));
        }
        kinds
    }

    /// Each kind's value for a far source.
    pub fn values(&self, design: &Design, direction: Vector) -> Vec<Polar> {
        match design.pattern.closed_form() {
            // This needs no angle. Below an exponent of 1, the side is too steep for two formulas to agree there.
            Some(ClosedForm::Cosine { exponent }) if exponent >= 1.0 => {
                let cosine = |first: &usize| {
                    design.geometry.elements[*first]
                        .normal
                        .dot(direction)
                        .clamp(0.0, 1.0)
                };
                self.firsts
                    .iter()
                    .map(|first| Polar {
                        amplitude: cosine::power(cosine(first), exponent),
                        phase: Radians(0.0),
                    })
                    .collect()
            }
            _ => self
                .firsts
                .iter()
                .map(|first| design.response(*first, direction).value())
                .collect(),
        }
    }

    /// The same in the chosen polarisation and in the other.
    pub fn polarisations(&self, design: &Design, direction: Vector) -> Vec<[Complex; 2]> {
        match design.pattern.axial() {
            Some(_) => self
                .values(design, direction)
                .iter()
                .map(|value| [value.amplitude.into(), Complex::ZERO])
                .collect(),
            None => self
                .firsts
                .iter()
                .map(|first| design.response(*first, direction).polarisations())
                .collect(),
        }
    }

    /// [`Design::signal`] of any element, for a far source.
    pub fn signals<'a>(
        &'a self,
        design: &'a Design,
        direction: Vector,
    ) -> impl Fn(usize) -> Complex + use<'a> {
        let values = self.values(design, direction);
        move |element| {
            let own = values[self.of_element[element]];
            phasor(design.plane_wave_turns(element, direction) + own.phase.turns()) * own.amplitude
        }
    }
}
