//! The array's directivity at its nominal peak: as designed, at least, and in its worst known build.
//!
//! The witness starts from a few patterns of phase errors. Each step then pushes every term the way
//! that lowers the directivity fastest, for as long as that helps.

use crate::array::beamformer::ErrorSet;
use crate::array::errors::tolerance::Tolerances;

use crate::array::{Design, Vector};
use crate::engine::Engine;
use crate::engine::Model;
use crate::engine::power::power_bounds::PowerBounds;
use crate::engine::power::power_matrix::PowerMatrix;
use crate::engine::worst_case::ascent_step;
use crate::interval::Interval;
use crate::math::hermitian::inner;
use crate::math::{Complex, Decibels, unit};

const MOST_STEPS: usize = 8;

/// In dBi.
pub struct Directivities {
    pub nominal: Decibels,
    pub least: Decibels,
    pub reached: Decibels,
    pub nominal_power: f64,
    /// What the error of the integrals over the sphere may take from `least`.
    pub integration_error: Decibels,
    /// Holds every permitted array's mean power over the sphere.
    pub power: Interval,
}

/// Of an array that was built to the engine's design.
fn of_built(engine: &Engine, built: &Design, direction: Vector) -> Decibels {
    Decibels::of(
        built.sum(direction).norm()
            / engine
                .power_matrix()
                .mean_power(&engine.model.design, built)
                .sqrt(),
    )
}

/// The best of the steps from these gradients, with its directivity by the design's own power matrix.
fn descend(
    engine: &Engine,
    direction: Vector,
    mut term_gradients: Vec<Complex>,
) -> Option<(f64, ErrorSet)> {
    let design = &engine.model.design;
    let signals: Vec<Complex> = (0..design.len())
        .map(|index| design.signal(index, direction))
        .collect();
    let mut best: Option<(f64, ErrorSet)> = None;
    for _ in 0..MOST_STEPS {
        let errors = ascent_step::farthest_along(&engine.model, direction, &term_gradients);
        let built = errors.built(design);
        let is_seen = |index: usize| signals[index].norm() > 1e-9 * design.pattern.largest();
        let factor = |index: usize| {
            if is_seen(index) {
                built.term(index, direction) / signals[index]
            } else {
                built.channel(index)
            }
        };
        let factors: Vec<Complex> = (0..design.len()).map(factor).collect();
        let gradient = engine.power_matrix().matrix.times(&factors);
        let power = inner(&factors, &gradient).re.max(1e-300);
        let beam = built.sum(direction);
        let directivity = beam.norm_sqr() / power;
        if best
            .as_ref()
            .is_some_and(|best| directivity >= best.0 * (1.0 - 1e-7))
        {
            break;
        }
        best = Some((directivity, errors));
        let term_gradient = |index: usize| {
            if is_seen(index) {
                gradient[index] * directivity / signals[index].conj() - beam
            } else {
                -beam
            }
        };
        term_gradients = (0..design.len()).map(term_gradient).collect();
    }
    best
}

fn witness(engine: &Engine, direction: Vector) -> ErrorSet {
    let design = &engine.model.design;
    let strongest = &engine.power_matrix().strongest;
    let term = |index: usize| unit(design.term(index, direction));
    let sideways = |index: usize, is_ahead: bool| {
        term(index) * Complex::new(-0.3, if is_ahead { 1.0 } else { -1.0 })
    };
    let starts: [&dyn Fn(usize) -> Complex; 5] = [
        &|index| sideways(index, index % 2 == 0),
        &|index| sideways(index, index.count_ones() % 2 == 0),
        &|index| sideways(index, 2 * index < design.len()),
        &|index| strongest[index] * design.signal(index, direction),
        &|index| -term(index),
    ];
    let found = starts
        .iter()
        .filter_map(|start| descend(engine, direction, (0..design.len()).map(start).collect()));
    found
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
        .unwrap_or_default()
}

/// What holds for every array that one model permits.
#[derive(Clone, Copy)]
struct DirectivityBounds {
    /// A ratio of powers.
    least: f64,
    power: Interval,
    integration_error: Decibels,
}

impl DirectivityBounds {
    fn new(model: &Model, power_matrix: &PowerMatrix, direction: Vector, lower: f64) -> Self {
        let bounds = PowerBounds::new(model, power_matrix);
        Self {
            least: bounds.least_directivity(direction, lower),
            power: bounds.power(),
            integration_error: bounds.integration_error(),
        }
    }

    /// The bounds on shifts are loose, so each part of the distortions' ranges gets a design that is moved to its middle.
    /// Each part needs a power matrix of its own, which limits their number.
    fn over_distortions(model: &Model, direction: Vector, lower: f64) -> Option<Self> {
        let design = &model.design;
        let halvings = match (design.pattern.is_omni(), design.len()) {
            (true, ..=300) => 7,
            (true, ..=1100) | (false, ..=64) => 3,
            _ => 0,
        };
        let of_part = |part: Tolerances| {
            let model = Model::new(design.clone(), part).recentred();
            Self::new(&model, &PowerMatrix::new(&model.design), direction, lower)
        };
        let either = |a: Self, b: Self| Self {
            least: a.least.min(b.least),
            power: a.power.including(b.power.lo()).including(b.power.hi()),
            integration_error: Decibels(a.integration_error.0.max(b.integration_error.0)),
        };
        let parts = model
            .tolerances
            .is_distorted()
            .then(|| model.tolerances.subdivided(halvings, design.wavenumber()))?;
        parts.into_iter().map(of_part).reduce(either)
    }
}

impl Directivities {
    /// With the errors that give `reached`. `lower` is the lower bound in that direction.
    pub fn new(engine: &Engine, direction: Vector, lower: f64) -> (Self, ErrorSet) {
        let design = &engine.model.design;
        let limits = DirectivityBounds::over_distortions(&engine.model, direction, lower)
            .unwrap_or_else(|| {
                DirectivityBounds::new(&engine.model, engine.power_matrix(), direction, lower)
            });
        let errors = witness(engine, direction);
        let directivity = Self {
            nominal: of_built(engine, design, direction),
            least: Decibels::of(limits.least.sqrt()),
            reached: of_built(engine, &errors.built(design), direction),
            nominal_power: engine.power_matrix().mean_power(design, design),
            integration_error: limits.integration_error,
            power: limits.power,
        };
        (directivity, errors)
    }
}
