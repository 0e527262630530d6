//! Errors with a known shape across the array and an unknown size, such as a bow or a ripple.
//!
//! An element's error is a *factor* times that element's [`Amounts`]. The factor is the distortion's scale, and for a
//! ripple that scale times a sine of the element's place. Each unknown is a [`Parameter`] with a range.

use std::f64::consts::TAU;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::kind::{ErrorKind, LARGEST_FRACTION};
use crate::array::Vector;
use crate::interval::Interval;
use crate::math::simd::phasor;
use crate::math::{Degrees, Metres, Seconds};

/// One element's errors at a factor of 1. At most one of the two gains is not zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Amounts {
    /// A gain that was written as a fraction, and the logarithm of one that was written in dB.
    pub gain: f64,
    pub log_gain: f64,
    /// With what the delay adds at the job's frequency.
    pub phase: Degrees,
    pub delay: Seconds,
    /// Metres.
    pub shift: Vector,
}

impl Amounts {
    /// For a gain error, as a fraction. One that was written in dB grows with the factor in dB.
    pub fn of_gain(error: f64, is_in_decibels: bool) -> Self {
        let [gain, log_gain] = if is_in_decibels {
            [0.0, error.ln_1p()]
        } else {
            [error, 0.0]
        };
        Self {
            gain,
            log_gain,
            ..Self::default()
        }
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            gain: self.gain * factor,
            log_gain: self.log_gain * factor,
            phase: self.phase * factor,
            delay: self.delay * factor,
            shift: self.shift * factor,
        }
    }

    /// What the element's signal is multiplied by at this factor.
    #[inline]
    pub fn gain_at(&self, factor: f64) -> f64 {
        if self.log_gain == 0.0 {
            1.0 + factor * self.gain
        } else {
            (factor * self.log_gain).exp()
        }
    }
}

/// What distortions do to one element together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Deviation {
    /// A factor on the signal.
    pub gain: f64,
    /// With what the delay adds.
    pub phase: Degrees,
    pub delay: Seconds,
    /// Metres.
    pub shift: Vector,
}

impl Deviation {
    /// Of one element, with each distortion in its state.
    #[inline(always)]
    pub fn of(distortions: &[Distortion], states: &[DistortionState], element: usize) -> Self {
        let mut total = Self {
            gain: 1.0,
            phase: Degrees(0.0),
            delay: Seconds(0.0),
            shift: Vector::default(),
        };
        for (distortion, state) in distortions.iter().zip(states) {
            let (amounts, factor) = (
                &distortion.amounts[element],
                distortion.factor(state, element),
            );
            total = Self {
                gain: total.gain * amounts.gain_at(factor),
                phase: total.phase + amounts.phase * factor,
                delay: total.delay + amounts.delay * factor,
                shift: total.shift + amounts.shift * factor,
            };
        }
        total
    }
}

/// An unknown of a distortion. Only a ripple has the last two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    Scale,
    /// In turns, at the middle of the array.
    Phase,
    /// In cycles for each metre.
    SpatialFrequency,
}

pub const PARAMETERS: [Parameter; 3] = [
    Parameter::Scale,
    Parameter::Phase,
    Parameter::SpatialFrequency,
];

/// A value for each [`Parameter`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DistortionState(pub [f64; 3]);

#[derive(Clone, Debug)]
pub struct Ripple {
    /// Each element's place along the ripple's axis, from the middle of the array.
    pub places: Arc<[Metres]>,
    /// Where that middle is, in the study's coordinates.
    pub middle: Metres,
}

/// One of the amounts that a study lists for a distortion, in the unit that its kind is kept in, or in dB.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StatedAmount {
    pub kind: ErrorKind,
    pub value: f64,
    pub is_in_decibels: bool,
}

#[derive(Clone, Debug)]
pub struct Distortion {
    pub name: &'static str,
    /// By element, with the shape in them unless that is a ripple.
    pub amounts: Arc<[Amounts]>,
    pub ripple: Option<Ripple>,
    /// By [`Parameter`]. Those that the shape does not have are 0.
    pub ranges: [Interval; 3],
    /// What would give the same errors with the study's own scale. It is empty for a shape from a file.
    pub stated: Vec<StatedAmount>,
}

/// The range of `sin(2π t)` over a range of `t`.
fn sine_range(turns: Interval) -> Interval {
    let reaches = |extreme: f64| (turns.lo() - extreme).ceil() <= turns.hi() - extreme;
    let at_ends = turns.map(|end| phasor(end).im);
    Interval::new(
        if reaches(0.75) { -1.0 } else { at_ends.lo() },
        if reaches(0.25) { 1.0 } else { at_ends.hi() },
    )
}

impl Distortion {
    pub fn scale(&self) -> Interval {
        self.ranges[Parameter::Scale as usize]
    }

    pub fn has_effect(&self) -> bool {
        self.scale().magnitude() > 0.0
            && self
                .amounts
                .iter()
                .any(|amounts| *amounts != Amounts::default())
    }

    pub fn moves(&self) -> bool {
        self.has_effect()
            && self
                .amounts
                .iter()
                .any(|amounts| amounts.shift != Vector::default())
    }

    /// What an element's amounts are multiplied by in this state.
    #[inline]
    pub fn factor(&self, state: &DistortionState, element: usize) -> f64 {
        let [scale, turns, frequency] = state.0;
        self.ripple.as_ref().map_or(scale, |ripple| {
            scale * phasor(turns + frequency * ripple.places[element].0).im
        })
    }

    /// The range of [`Self::factor`] over all permitted states.
    pub fn factors(&self, element: usize) -> Interval {
        let [scale, turns, frequency] = self.ranges;
        self.ripple.as_ref().map_or(scale, |ripple| {
            scale.times(sine_range(
                turns.plus(frequency.map(|cycles| cycles * ripple.places[element].0)),
            ))
        })
    }

    /// The permitted state that is nearest to no distortion.
    pub fn mildest(&self) -> DistortionState {
        DistortionState(self.ranges.map(|range| range.clamp(0.0)))
    }

    /// The same distortion, known to be in this state.
    pub fn fixed(&self, state: DistortionState) -> Self {
        Self {
            ranges: state.0.map(Interval::point),
            ..self.clone()
        }
    }

    /// The same distortion with its scale multiplied by a factor.
    pub fn scaled(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        scaled.ranges[Parameter::Scale as usize] = self.scale().scaled(factor);
        scaled
            .stated
            .iter_mut()
            .for_each(|stated| stated.value *= factor);
        scaled
    }

    /// The unknowns, each with a range that gives every permitted error. A ripple of any phase needs one sign of scale only.
    pub fn unknowns(&self) -> Vec<(Parameter, Interval)> {
        let [mut scale, turns, frequency] = self.ranges;
        if turns.width() >= 1.0 {
            let farther_end = if scale.hi() >= -scale.lo() {
                scale.hi()
            } else {
                scale.lo()
            };
            scale = Interval::new(scale.clamp(0.0), farther_end);
        }
        let all = PARAMETERS.into_iter().zip([scale, turns, frequency]);
        all.filter(|(_, range)| range.width() > 0.0 && self.has_effect())
            .collect()
    }

    /// How many radians a ripple's sine turns by at an element, for each unit of a parameter. It is 1 for the scale.
    pub fn radians_per(&self, parameter: Parameter, element: usize) -> f64 {
        match (parameter, &self.ripple) {
            (Parameter::Scale, _) | (_, None) => 1.0,
            (Parameter::Phase, Some(_)) => TAU,
            (Parameter::SpatialFrequency, Some(ripple)) => TAU * ripple.places[element].0.abs(),
        }
    }

    /// Roughly how far a range of one parameter can move any element's term, as a share of that term.
    pub fn spread(&self, parameter: Parameter, range: Interval, wavenumber: f64) -> f64 {
        let scale = if parameter == Parameter::Scale {
            1.0
        } else {
            self.scale().magnitude()
        };
        let of_element = |(element, amounts): (usize, &Amounts)| {
            let rate = amounts.gain.abs()
                + amounts.log_gain.abs()
                + amounts.phase.radians().0.abs()
                + wavenumber * amounts.shift.length();
            rate * self.radians_per(parameter, element)
        };
        scale
            * range.width()
            * self
                .amounts
                .iter()
                .enumerate()
                .map(of_element)
                .fold(0.0, f64::max)
    }

    /// The scale at which some gain nears zero or is 40 dB off, or some phase or shift has made ten turns.
    pub fn largest_scale(&self, wavelength: Metres) -> f64 {
        let of_element = |amounts: &Amounts| {
            let turns = amounts.phase.turns().abs() + amounts.shift.length() / wavelength.0;
            (amounts.gain.abs() / LARGEST_FRACTION)
                .max(amounts.log_gain.abs() / 100f64.ln())
                .max(turns / 10.0)
        };
        1.0 / self.amounts.iter().map(of_element).fold(1e-300, f64::max)
    }

    /// A ripple's period, and its phase where the study's coordinate along its axis is 0.
    pub fn period_and_phase(&self, state: DistortionState) -> Option<(Metres, Degrees)> {
        let [_, turns, frequency] = state.0;
        let middle = self.ripple.as_ref()?.middle;
        Some((
            Metres(1.0 / frequency),
            Degrees(360.0 * (turns - frequency * middle.0)).wrapped(),
        ))
    }
}

/// Two sets of distortions that together permit all that these do. Each has half of the range that can move a term most.
/// There are none if no distortion has an unknown.
pub fn halved(distortions: &[Distortion], wavenumber: f64) -> Vec<Vec<Distortion>> {
    let unknowns = distortions
        .iter()
        .enumerate()
        .flat_map(|(place, distortion)| {
            let with_spread = move |(parameter, range)| {
                (
                    distortion.spread(parameter, range, wavenumber),
                    place,
                    parameter,
                    range,
                )
            };
            distortion.unknowns().into_iter().map(with_spread)
        });
    let Some((_, place, parameter, range)) = unknowns.max_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Vec::new();
    };
    let half = |range: Interval| {
        let mut half = distortions.to_vec();
        half[place].ranges[parameter as usize] = range;
        half
    };
    range.halves().map(half).into()
}
