//! The mean power of arrays whose gain and phase errors are independent.
//!
//! With `t` an element's nominal term and `x` its random factor, whose mean is `m`,
//!
//! ```text
//! mean |B|² = |Σ m t|² + Σ (mean |x|² - |m|²) |t|²
//! ```
//!
//! This is exact. The paper's equation 5 is its form for small errors and omnidirectional elements.

use crate::array::errors::distribution::Distribution;
use crate::array::errors::kind::ErrorKind;
use crate::array::errors::tolerance::Limits;
use crate::array::system::{System, Tone};
use crate::array::{Design, Vector};
use crate::engine::{Engine, Model, SystemEngine};
use crate::math::{Degrees, Seconds};
use crate::pattern::{Nominal, SystemPattern};

/// Only a delay can give a wider range of phases, over which the rule behind [`moments`] would lose its digits.
const WIDEST_PHASE: Degrees = Degrees(1500.0);

struct MeanPower {
    coherent: Coherent,
    scattered: Scattered,
}

/// `|Σ m t|`.
enum Coherent {
    /// All elements have the same mean, of this size, so it is a multiple of the nominal level.
    Factor(f64),
    Pattern(Box<Nominal>),
}

/// The second sum.
enum Scattered {
    /// No element's level depends on the direction.
    Constant(f64),
    /// With the standard deviations in the weights.
    Pattern(Box<Nominal>),
}

/// The same for a whole system.
pub struct SystemMeanPower(System<MeanPower>);

impl SystemMeanPower {
    /// None unless every side has a mean power, and the sides' beams are independent factors of the system's.
    pub fn new(engine: &SystemEngine) -> Option<Self> {
        let engines = &engine.engines;
        let of_tone = |tone: &Tone<Engine>| {
            let is_independent = !engines.shares_errors && tone.pair_weights().is_none();
            Some(
                tone.with_sides(
                    tone.sides
                        .iter()
                        .map(|side| MeanPower::new(&side.model).filter(|_| is_independent))
                        .collect::<Option<_>>()?,
                ),
            )
        };
        Some(Self(engines.with_tones(
            engines.tones.iter().map(of_tone).collect::<Option<_>>()?,
        )))
    }

    /// The root of the mean power in a direction where the system has this nominal level.
    pub fn root(&self, nominal: &SystemPattern, direction: Vector, level: f64) -> f64 {
        if let Some(only) = self.0.only() {
            return only.root(direction, level);
        }
        self.0.over_band(|place| {
            let tone = &self.0.tones[place];
            tone.product(|side| {
                tone.sides[side].root(direction, nominal.tones[place].sides[side].level(direction))
            })
        })
    }
}

/// The size of the mean of an element's factor, and the factor's variance. Every distribution of phase is even
/// about its middle.
fn moments(limits: &Limits) -> (f64, f64) {
    if limits.delay.width().0 > 0.0
        || [ErrorKind::Gain, ErrorKind::Phase]
            .iter()
            .any(|kind| limits.tolerance(*kind).distribution != Distribution::Uniform)
    {
        let mean = |kind: ErrorKind, of: &dyn Fn(f64) -> f64| {
            limits
                .tolerance(kind)
                .nodes()
                .into_iter()
                .map(|(error, chance)| chance * of(error))
                .sum::<f64>()
        };
        let gain = 1.0 + mean(ErrorKind::Gain, &|error| error);
        // 1 less the mean cosine, formed without cancellation.
        let fall_by = |kind: ErrorKind, degrees_a_unit: f64| {
            let middle = limits.get(kind).mid();
            mean(kind, &|error| {
                2.0 * (0.5 * (degrees_a_unit * (error - middle)).to_radians())
                    .sin()
                    .powi(2)
            })
        };
        let by_phase = fall_by(ErrorKind::Phase, 1.0);
        let by_delay = fall_by(ErrorKind::Delay, limits.phase_of_delay(Seconds(1.0)).0);
        let fall = by_phase + by_delay - by_phase * by_delay;
        return (
            gain * (1.0 - fall),
            mean(ErrorKind::Gain, &|error| (1.0 + error - gain).powi(2))
                + gain * gain * fall * (2.0 - fall),
        );
    }
    let gain = limits.gain_factor();
    let half = limits.phases().half_width().radians().0;
    let sinc = if half > 0.0 { half.sin() / half } else { 1.0 };
    // 1 - sinc² by its series where the difference would cancel.
    let lost = if half < 1e-3 {
        half * half / 3.0 * (1.0 - half * half / 7.5)
    } else {
        1.0 - sinc * sinc
    };
    (
        gain.mid() * sinc,
        gain.half_width().powi(2) / 3.0 + gain.mid().powi(2) * lost,
    )
}

impl MeanPower {
    /// None if an error in use is not a factor on one element's term alone.
    pub fn new(model: &Model) -> Option<Self> {
        let design = &model.design;
        let is_omni = design.pattern.is_omni();
        if !model
            .tolerances
            .in_use()
            .all(|source| source.is_independent_factor(is_omni))
        {
            return None;
        }
        if model
            .limits
            .iter()
            .any(|own| own.phases().half_width() > WIDEST_PHASE)
        {
            return None;
        }
        let runs = model.limits.chunk_by(|a, b| a == b);
        let all: Vec<(f64, f64)> = runs
            .flat_map(|run| vec![moments(&run[0]); run.len()])
            .collect();
        let weights = |factor: fn(&(f64, f64)) -> f64| -> Vec<f64> {
            design
                .weights
                .iter()
                .zip(&all)
                .map(|(weight, own)| weight * factor(own))
                .collect()
        };
        let first = model.limits[0];
        let coherent = if model.limits.iter().all(|own| {
            (own.gain, own.phase_alone, own.delay, own.distributions)
                == (
                    first.gain,
                    first.phase_alone,
                    first.delay,
                    first.distributions,
                )
        }) {
            Coherent::Factor(moments(&first).0)
        } else {
            let phases = design
                .phases
                .iter()
                .zip(&model.limits)
                .map(|(phase, own)| *phase + own.phases().mid());
            let mean = Design {
                weights: weights(|own| own.0),
                phases: phases.collect(),
                ..design.clone()
            };
            Coherent::Pattern(Box::new(Nominal::new(&mean)))
        };
        let deviations = weights(|own| own.1.sqrt());
        let scattered = if design.pattern.is_omni() && design.range.is_none() {
            Scattered::Constant(deviations.iter().map(|weight| weight * weight).sum())
        } else {
            Scattered::Pattern(Box::new(Nominal::new(&Design {
                weights: deviations,
                ..design.clone()
            })))
        };
        Some(Self {
            coherent,
            scattered,
        })
    }

    /// The root of the mean power in a direction with this nominal level.
    pub fn root(&self, direction: Vector, nominal: f64) -> f64 {
        let coherent = match &self.coherent {
            Coherent::Factor(factor) => factor * nominal,
            Coherent::Pattern(mean) => mean.level(direction),
        };
        let scattered = match &self.scattered {
            Scattered::Constant(power) => *power,
            Scattered::Pattern(deviations) => deviations.incoherent_power(direction),
        };
        (coherent * coherent + scattered).sqrt()
    }
}
