//! States of the distortions that push the terms far along their gradients, for [`super::ascent_step`].

use crate::array::Vector;
use crate::array::errors::distortion::{Deviation, Distortion, DistortionState};
use crate::engine::Model;
use crate::math::{Complex, dot};

/// A parameter's samples lie about this many radians of a term's phase, or of a ripple's sine, apart.
const SPACING: f64 = 0.4;
const MOST_SAMPLES: usize = 64;

/// A grid over a distortion's unknowns.
fn samples(distortion: &Distortion, wavenumber: f64) -> Vec<DistortionState> {
    let mut states = vec![distortion.mildest()];
    for (parameter, range) in distortion.unknowns() {
        let of_sine = (0..distortion.amounts.len())
            .map(|element| distortion.radians_per(parameter, element))
            .fold(0.0, f64::max)
            * range.width();
        let radians = distortion
            .spread(parameter, range, wavenumber)
            .max(0.5 * of_sine);
        let steps = ((radians / SPACING).ceil() as usize).clamp(1, MOST_SAMPLES);
        let along = |state: DistortionState| {
            (0..=steps).map(move |step| {
                let mut state = state;
                state.0[parameter as usize] = range.at(step as f64 / steps as f64);
                state
            })
        };
        states = states.into_iter().flat_map(along).collect();
    }
    states
}

/// The model with every distortion fixed in a permitted state; none if all are fixed already. Each distortion in turn takes
/// the best of a grid of states, for terms without other errors. So the states are good ones, and not proven to be the best.
pub fn pushed_along(model: &Model, direction: Vector, term_gradients: &[Complex]) -> Option<Model> {
    let (design, distortions) = (&model.design, &model.tolerances.distortions);
    if distortions
        .iter()
        .all(|distortion| distortion.unknowns().is_empty())
    {
        return None;
    }
    let terms: Vec<(Complex, Vector)> = (0..design.len())
        .map(|element| {
            (
                design.term(element, direction),
                model.sight(element, direction, None).toward,
            )
        })
        .collect();
    let push = |states: &[DistortionState]| {
        let of_element = |(element, (term, toward)): (usize, &(Complex, Vector))| {
            let Deviation {
                gain, phase, shift, ..
            } = Deviation::of(distortions, states, element);
            let turns = phase.turns() + shift.dot(*toward) / design.wavelength.0;
            dot(
                term_gradients[element],
                term * crate::math::simd::phasor(turns) * gain,
            )
        };
        terms.iter().enumerate().map(of_element).sum::<f64>()
    };

    let mut states: Vec<DistortionState> = distortions.iter().map(Distortion::mildest).collect();
    for (place, distortion) in distortions.iter().enumerate() {
        let mut best = (f64::MIN, states[place]);
        for sample in samples(distortion, design.wavenumber()) {
            states[place] = sample;
            let found = push(&states);
            if found > best.0 {
                best = (found, sample);
            }
        }
        states[place] = best.1;
    }
    let mut tolerances = model.tolerances.clone();
    tolerances.distortions = distortions
        .iter()
        .zip(states)
        .map(|(distortion, state)| distortion.fixed(state))
        .collect();
    Some(Model::new(design.clone(), tolerances))
}
