//! The paper's closed formula for the upper bound (its equation 30), which assumes even errors
//! that do not depend on the direction.

use crate::array::Layout;
use crate::array::errors::coupling::Magnitudes;
use crate::array::errors::kind::ErrorSource;
use crate::array::errors::tolerance::Limits;
use crate::engine::Model;

/// What the worst case adds to the nominal amplitude: `√(δΦ² + δg²) + 2γ`, with half-widths
/// averaged over the elements. None where the formula has no term for an error in use.
pub fn excess(model: &Model) -> Option<f64> {
    let design = &model.design;
    let tolerances = &model.tolerances;
    let has_term = |source: ErrorSource| {
        source == ErrorSource::Coupling || source.is_independent_factor(design.pattern.is_omni())
    };
    if !tolerances.in_use().all(has_term) {
        return None;
    }
    // 2γ counts two neighbours an element.
    let is_chain = matches!(design.geometry.layout, Layout::Line | Layout::Ring)
        || design.geometry.is_straight();
    let coupling = match tolerances.coupling.magnitudes {
        _ if !tolerances.has(ErrorSource::Coupling) => 0.0,
        Magnitudes::Decay {
            neighbour,
            spacing: None,
            ..
        } if is_chain => 2.0 * neighbour,
        _ => return None,
    };
    let mean =
        |part: fn(&Limits) -> f64| model.limits.iter().map(part).sum::<f64>() / design.len() as f64;
    let gain = mean(|own| own.gain.half_width());
    let phase = mean(|own| own.phases().half_width().radians().0);
    Some(gain.hypot(phase) + coupling)
}
