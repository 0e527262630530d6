//! The two halves of a receiver, and the phase between their beams.
//!
//! The *angle* of a direction is the arcsine of its part along the axis that the array is split across. The phase between the
//! halves follows that angle.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use crate::array::beamformer::ErrorSet;
use crate::array::{Design, Vector};
use crate::engine::Model;
use crate::engine::between_samples::interpolation_error::{InterpolationBounds, Step};
use crate::engine::between_samples::stationary_points::{Neighbourhood, cell_terms};
use crate::engine::ratio::beam::{BeamBounds, EnclosedBeam};
use crate::engine::ratio::factors::SharedFactors;
use crate::engine::ratio::magnitudes::{self, highest_real_part};
use crate::interval::Interval;
use crate::math::{Complex, Metres, Radians};

/// The step, in radians, over which a built array's sensitivity is taken.
const SMALL_STEP: f64 = 1e-6;

pub struct Halves<'a> {
    whole: &'a Model,
    /// The half toward falling angles and the other, each with the rest's weights set to zero.
    models: [Model; 2],
    pub axis: Vector,
}

impl<'a> Halves<'a> {
    /// For each element, the half that it is in. An element on the dividing line is in neither.
    fn members(design: &Design, axis: Vector) -> Vec<Option<usize>> {
        let designed = design.as_designed();
        let places: Vec<f64> = designed
            .geometry
            .positions()
            .map(|position| position.dot(axis))
            .collect();
        let used = places
            .iter()
            .zip(&designed.weights)
            .filter(|(_, weight)| **weight != 0.0);
        let span = Interval::spanning(used.map(|(place, _)| *place)).unwrap_or_default();
        let half = |place: &f64| {
            ((place - span.mid()).abs() > 1e-6 * design.wavelength.0)
                .then_some(usize::from(*place > span.mid()))
        };
        places.iter().map(half).collect()
    }

    /// None if the array has no extent along this unit vector.
    pub fn new(whole: &'a Model, axis: Vector) -> Option<Self> {
        let members = Self::members(&whole.design, axis);
        let of_half = |half: usize| {
            let weight = |(weight, own): (&f64, &Option<usize>)| {
                if *own == Some(half) { *weight } else { 0.0 }
            };
            let weights: Vec<f64> = whole
                .design
                .weights
                .iter()
                .zip(&members)
                .map(weight)
                .collect();
            let design = Design {
                weights,
                ..whole.design.clone()
            };
            design
                .factors()
                .iter()
                .any(|factor| *factor != Complex::ZERO)
                .then(|| Model::new(design, whole.tolerances.clone()))
        };
        Some(Self {
            whole,
            models: [of_half(0)?, of_half(1)?],
            axis,
        })
    }

    /// The halves as designed, without any measured offsets or disabled elements.
    pub fn designed(&self) -> [Design; 2] {
        let designed = self.whole.design.as_designed();
        let members = Self::members(designed, self.axis);
        [0, 1].map(|half| Design {
            weights: designed
                .weights
                .iter()
                .zip(&members)
                .map(|(weight, own)| if *own == Some(half) { *weight } else { 0.0 })
                .collect(),
            disabled: Arc::new([]),
            ..designed.clone()
        })
    }

    pub fn built(&self, errors: &ErrorSet) -> [Design; 2] {
        self.models
            .each_ref()
            .map(|model| errors.built(&model.design))
    }

    /// What each element's factor is multiplied by in each half's beam.
    pub fn terms(&self, direction: Vector) -> [Vec<Complex>; 2] {
        self.models.each_ref().map(|model| {
            (0..model.design.len())
                .map(|index| model.design.term(index, direction))
                .collect()
        })
    }

    pub fn factors(&self, direction: Vector) -> SharedFactors<'a> {
        SharedFactors::for_ratios(self.whole, direction)
    }

    /// The least gain of the factor that [`Self::factors`] leaves out.
    pub fn weakest_common_gain(&self) -> f64 {
        match &self.whole.tolerances.modules[..] {
            [only] => only.limits.gain_factor().lo().min(1.0),
            _ => 1.0,
        }
    }

    /// The `factors` must be those of [`Self::factors`].
    pub fn beams(&self, factors: &SharedFactors, direction: Vector) -> [EnclosedBeam; 2] {
        self.models
            .each_ref()
            .map(|model| factors.enclose(factors.beam(model, direction).with_own_coupling()))
    }

    /// How far the phase of any permitted array can lie from the blend of a cell's corners. The cell has two such steps, and lies
    /// within `radius` of the `beam`. No half is weaker than `least` at a corner. The result may be infinite.
    pub fn phase_between_samples(
        &self,
        steps: [Option<Step>; 2],
        beam: Vector,
        radius: Radians,
        least: f64,
    ) -> f64 {
        let of_half = |model: &Model| {
            // About its own centroid, a half leaves the blend by its interpolation error. The blend's phase bends with the
            // square of its change. The centroid's own phase bends with the direction.
            let varies = InterpolationBounds::new(model, Metres(1.0)).fall(steps, beam, radius);
            let (off_blend, changes) = (
                varies.interpolation_errors[0] + varies.interpolation_errors[1],
                varies.changes,
            );
            let size = (least - off_blend - 0.5 * (changes[0] + changes[1])).max(0.0);
            let bend: f64 = steps.iter().flatten().map(|step| step.bend).sum();
            let centre = self.whole.design.centroid();
            let arm = model
                .design
                .geometry
                .positions()
                .map(|at| (at - centre).length())
                .fold(0.0, f64::max);
            FRAC_PI_2 * off_blend / size
                + (changes[0].powi(2) + changes[1].powi(2)) / (8.0 * size * size)
                + model.design.wavenumber() * arm * bend / 8.0
        };
        self.models.iter().map(of_half).sum()
    }

    /// The way in which the angle rises.
    fn tangent(&self, direction: Vector) -> Option<Vector> {
        (self.axis - direction * self.axis.dot(direction)).unit()
    }

    /// Of these two halves: how fast the phase changes with the angle.
    pub fn sensitivity_of(&self, halves: &[Design; 2], direction: Vector) -> Option<f64> {
        let tangent = self.tangent(direction)?;
        let [before, after] = [-SMALL_STEP, SMALL_STEP]
            .map(|step| phasor(halves, direction * step.cos() + tangent * step.sin()));
        Some((after * before.conj()).arg() / (2.0 * SMALL_STEP))
    }

    /// About each element's term in a half's slope, over its term in that half's beam.
    pub fn slope_ratios(&self, direction: Vector) -> Vec<Complex> {
        let (design, tangent) = (
            &self.whole.design,
            self.tangent(direction).unwrap_or_default(),
        );
        design
            .geometry
            .positions()
            .map(|position| Complex::I * design.wavenumber() * position.dot(tangent))
            .collect()
    }

    /// No permitted errors give a sensitivity outside this. None if errors can empty a half's beam.
    pub fn sensitivities(&self, direction: Vector) -> Option<Interval> {
        let (factors, outward) = (self.factors(direction), self.tangent(direction)?);
        let point = Neighbourhood {
            middle: direction,
            arms: [Vector::default(); 2],
            bulge: 0.0,
            radius: Radians(0.0),
            outward,
            turn: 0.0,
        };

        // A half's phase changes at the rate of its centroid's, plus the imaginary part of its slope over its beam.
        let of_half = |model: &Model| {
            let (centroid, unshared) = (model.design.centroid(), model.unshared());
            let terms = Some(cell_terms(&unshared, centroid, &point))
                .filter(|terms| terms.iter().all(|term| term.rest.is_finite()))?;
            let beam = factors.beam_within(terms.iter().map(|term| term.sector));
            let left_out = |index: usize| {
                let (term, largest_gain) =
                    (&terms[index], unshared.limits[index].gain_factor().hi());
                if largest_gain > 0.0 {
                    (term.sector.weight + term.sector.radius) * term.rest / largest_gain
                } else {
                    0.0
                }
            };
            let slope =
                factors.enclose(beam.times_each(|index| (terms[index].ratio, left_out(index))));
            let beam = factors.enclose(beam);
            let [least, most] = [1.0, -1.0]
                .map(|sign| -sign * highest_real_part(&factors, Complex::I * sign, &slope, &beam));
            Some(Interval::new(least, most).plus(Interval::point(
                model.design.wavenumber() * centroid.dot(outward),
            )))
        };
        Some(of_half(&self.models[1])?.plus(of_half(&self.models[0])?.scaled(-1.0)))
            .filter(|range| range.width().is_finite())
    }
}

/// A number with the phase between two halves, by the plain sum.
pub fn phasor([falling, rising]: &[Design; 2], direction: Vector) -> Complex {
    rising.sum(direction) * falling.sum(direction).conj()
}

/// The range of the phase between two halves if they erred apart, in radians from the phase between their centres. None if that
/// range is too wide for an angle to follow from it.
pub fn phases_apart(
    factors: &SharedFactors,
    [falling, rising]: &[EnclosedBeam; 2],
) -> Option<Interval> {
    Some(
        magnitudes::phases(factors, rising)?
            .plus(magnitudes::phases(factors, falling)?.scaled(-1.0)),
    )
}
