//! The paper's closed formulas, which assume even errors that do not depend on the direction.

use crate::array::Layout;
use crate::array::coupling::Magnitudes;
use crate::array::tolerance::{Fault, Limits, Source};
use crate::engine::Model;

/// Each part is absent where its formula has no term for an error in use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Approximation {
    /// What the worst case adds to the nominal amplitude: `√(δΦ² + δg²) + 2γ`.
    pub excess: Option<f64>,
    /// The mean power is the first times the nominal power, plus the second.
    pub mean_power: Option<(f64, f64)>,
}

impl Approximation {
    pub fn new(model: &Model) -> Self {
        let (design, tolerances) = (&model.design, &model.tolerances);
        let moves = model.limits.iter().any(|own| own.stray().0 > 0.0);
        let tilts = tolerances.has(Source::Element(Fault::Tilt)) && !design.pattern.is_omni();
        if moves || tilts || tolerances.shares_errors() {
            return Self::default();
        }
        let mean =
            |part: &dyn Fn(&Limits) -> f64| model.limits.iter().map(part).sum::<f64>() / design.len() as f64;
        let gain = |own: &Limits| own.gain.half_width();
        let phase = |own: &Limits| own.phase.half_width().radians().0;
        // 2γ counts two neighbours an element.
        let chained =
            matches!(design.geometry.layout, Layout::Line | Layout::Ring) || design.geometry.is_straight();
        let coupling = match tolerances.coupling.magnitudes {
            _ if !tolerances.has(Source::Coupling) => Some(0.0),
            Magnitudes::Decay { neighbour, spacing: None, .. } if chained => Some(2.0 * neighbour),
            _ => None,
        };
        // A uniform error's variance is a third of its half-width squared.
        let (gain_variance, phase_variance) =
            (mean(&|own| gain(own).powi(2)) / 3.0, mean(&|own| phase(own).powi(2)) / 3.0);
        let sensitivity: f64 = design.weights.iter().map(|weight| weight * weight).sum();
        Self {
            excess: coupling.map(|coupling| mean(&gain).hypot(mean(&phase)) + coupling),
            mean_power: (coupling == Some(0.0))
                .then(|| ((-phase_variance).exp(), sensitivity * (gain_variance + phase_variance))),
        }
    }

    pub fn upper(&self, nominal: f64) -> Option<f64> {
        self.excess.map(|excess| nominal + excess)
    }

    /// The root of the mean power.
    pub fn expected(&self, nominal: f64) -> Option<f64> {
        self.mean_power.map(|(factor, floor)| (nominal * nominal * factor + floor).sqrt())
    }
}
