//! From error sets to built arrays, and their exact patterns by the quickest way that their errors allow.

use std::borrow::Cow;

use super::Nominal;
use super::batch::BatchPattern;
use super::batch::TakePowers;
use super::built_array::{BuiltArray, Factors, in_lanes};
use super::perturbed::{LARGEST_PHASE, PerturbedElement};
use crate::array::beamformer::{ElementError, ErrorSet};
use crate::array::errors::distortion::Distortion;
use crate::array::errors::tolerance::{Limits, Tolerances};
use crate::array::system::SidePattern;
use crate::array::{Design, Vector};
use crate::math::Complex;
use crate::math::simd::phasor;

/// What all built arrays of one model share.
pub struct ArrayBuilder<'a> {
    design: &'a Design,
    channels: Vec<Complex>,
    /// The design with every channel 1.
    bare: Nominal,

    /// Every permitted shift and tilt suits [`Self::perturbed_powers`].
    pub is_perturbed: bool,
    /// How many elements one shift or tilt moves.
    together: usize,
}

impl<'a> ArrayBuilder<'a> {
    pub fn new(design: &'a Design, tolerances: &Tolerances) -> Self {
        let modules_move = tolerances.moving_module_error().is_some();
        let sizes = tolerances
            .modules
            .iter()
            .filter(|_| modules_move)
            .map(|module| module.members.len());
        let bare = Nominal::new(&design.bare());
        let is_small = |limits: &Limits| {
            design.wavenumber() * limits.largest_shift().0 <= LARGEST_PHASE.0
                && (limits.tilt.0 == 0.0 || bare.can_tilt())
        };
        let limits = tolerances.unshared(&design.geometry);
        let moves = limits.iter().any(|limits| {
            limits.largest_shift().0 > 0.0 || (limits.tilt.0 > 0.0 && !design.pattern.is_omni())
        });
        Self {
            design,
            channels: design.channels(),
            is_perturbed: moves && design.range.is_none() && limits.iter().all(is_small),
            bare,

            together: if tolerances.distortions.iter().any(Distortion::moves) {
                design.len()
            } else {
                sizes.max().unwrap_or(1)
            },
        }
    }

    /// What each element's own signal is multiplied by, before that element's errors.
    fn coupled(&self, errors: &ErrorSet) -> Vec<Complex> {
        let mut factors = self.channels.clone();
        for leak in &errors.leaks {
            factors[leak.from] +=
                self.channels[leak.to] * phasor(leak.phase.turns()) * leak.magnitude;
        }
        factors
    }

    /// Empty unless the basis `is_perturbed`.
    pub fn perturbed(&self, errors: &ErrorSet) -> Vec<PerturbedElement> {
        if !self.is_perturbed {
            return Vec::new();
        }
        let perturbed = |(factor, error): (Complex, &ElementError)| PerturbedElement {
            factor: factor * phasor(error.phase.turns()) * error.gain,
            shift: error.shift * self.design.wavenumber(),
            normal: error.normal,
        };
        self.coupled(errors)
            .into_iter()
            .zip(&errors.elements)
            .map(perturbed)
            .collect()
    }

    /// As [`BatchPattern::powers`], but exact for arrays that are moved too.
    pub fn exact_powers(
        &self,
        arrays: &[&BuiltArray],
        product: &BatchPattern,
        take: &mut TakePowers,
    ) {
        let directions = &product.directions;
        if arrays.iter().all(|array| array.moved.is_none()) {
            product.powers(arrays, take);
        } else if self.is_perturbed {
            self.perturbed_powers(
                arrays.iter().map(|array| &array.perturbed),
                directions,
                take,
            );
        } else {
            for (index, array) in arrays.iter().enumerate() {
                let power = |direction: &Vector| array.level(*direction).powi(2);
                take(index, 0, &directions.iter().map(power).collect::<Vec<_>>());
            }
        }
    }

    /// The same for arrays of a basis that `is_perturbed`.
    pub fn perturbed_powers<'b>(
        &self,
        arrays: impl Iterator<Item = &'b Vec<PerturbedElement>>,
        directions: &[Vector],
        take: &mut TakePowers,
    ) {
        self.bare.perturbed_powers(
            &arrays.map(Vec::as_slice).collect::<Vec<_>>(),
            directions,
            take,
        );
    }

    pub fn with_factors<'b>(&'b self, factors: Cow<'b, [Factors]>) -> BuiltArray<'b> {
        BuiltArray {
            bare: &self.bare,
            factors,
            moved: None,
            perturbed: Vec::new(),
            error_allowance: 0.0,
        }
    }

    /// `beam` is the direction in which the factors hold the shifts' phases.
    pub fn build(&self, errors: &ErrorSet, beam: Vector) -> BuiltArray<'_> {
        let design = self.design;
        let mut factors = self.coupled(errors);
        let mut missed = 0.0;
        let wavenumber = design.wavenumber();
        let slope = if design.pattern.is_omni() {
            0.0
        } else {
            design.pattern.rate().max(1.0)
        };
        for ((factor, error), element) in factors
            .iter_mut()
            .zip(&errors.elements)
            .zip(&design.geometry.elements)
        {
            *factor *= phasor(error.phase.turns() + error.shift.dot(beam) / design.wavelength.0)
                * error.gain;
            let turn = error.normal - element.normal;
            missed += factor.norm_sqr()
                * (4.0 * wavenumber * wavenumber * error.shift.dot(error.shift)
                    + slope * slope * turn.dot(turn));
        }
        let moved = (missed > 0.0).then(|| Nominal::new(&errors.built(design)));
        let error_allowance = if design.range.is_some() && missed > 0.0 {
            f64::INFINITY
        } else {
            3.0 * design.pattern.largest() * (missed * self.together as f64).sqrt()
        };
        BuiltArray {
            moved,
            error_allowance,
            perturbed: self.perturbed(errors),
            ..self.with_factors(in_lanes(&factors).into())
        }
    }
}
