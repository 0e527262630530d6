//! Which algorithm bounds an array's errors, whether its upper bound is reached, and what a direction costs.
//!
//! This is known from the specification alone, so the planner can ask without making an engine.

use super::Method;
use crate::array::element::pattern::Pattern;
use crate::array::errors::distortion::Distortion;
use crate::array::errors::kind::{ErrorKind, ErrorSource};
use crate::array::errors::tolerance::Tolerances;
use crate::array::hardware::{Hardware, Sharing, SystemSpec};

/// How the sets of the elements' terms are summed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Approach {
    Independent,
    Modules,
    TiltedModules,
    /// Modules tilt, and the element pattern is not axial. Each element then takes its module's errors as its own.
    TiltedElements,
    Reciprocal,
    Polygon {
        tolerance: f64,
    },
    Rectangular,
    Circular,
}

pub struct Strategy<'a> {
    pub approach: Approach,
    pattern: &'a Pattern,
    is_near: bool,
    tolerances: &'a Tolerances,
}

impl<'a> Strategy<'a> {
    pub fn new(
        pattern: &'a Pattern,
        is_near: bool,
        tolerances: &'a Tolerances,
        method: Method,
    ) -> Self {
        let has_modules = tolerances.has_shared_modules();
        let modules_tilt = has_modules && tolerances.has(ErrorSource::Module(ErrorKind::Tilt));
        let is_reciprocal = tolerances.coupling.reciprocal && tolerances.has(ErrorSource::Coupling);
        let approach = match method {
            Method::Exact if modules_tilt && pattern.is_directional() => Approach::TiltedElements,
            Method::Exact if modules_tilt => Approach::TiltedModules,
            Method::Exact if has_modules => Approach::Modules,
            Method::Exact if is_reciprocal => Approach::Reciprocal,
            Method::Exact => Approach::Independent,
            Method::Polygon { tolerance } => Approach::Polygon { tolerance },
            Method::Rectangular => Approach::Rectangular,
            Method::Circular => Approach::Circular,
        };
        Self {
            approach,
            pattern,
            is_near,
            tolerances,
        }
    }

    pub fn of(Hardware { spec, tolerances }: &'a Hardware, method: Method) -> Self {
        Self::new(&spec.element, spec.range.is_some(), tolerances, method)
    }

    /// Whether the bounds come from the hull of `dead_elements`, alone or beside the approach's own.
    pub fn uses_hull(&self) -> bool {
        self.tolerances.has_dead() || self.approach == Approach::TiltedElements
    }

    /// Whether the errors are of a kind that may keep permitted arrays more than 0.01 dB below the upper bound.
    pub fn only_encloses(&self) -> bool {
        let tolerances = self.tolerances;
        let has = |kind: ErrorKind| {
            tolerances.has(ErrorSource::Element(kind)) || tolerances.has(ErrorSource::Module(kind))
        };
        let dead_are_tied = tolerances.shares_errors()
            || tolerances.coupling.reciprocal
            || (tolerances.dead.elements > 0 && tolerances.dead.modules > 0);
        self.approach == Approach::Reciprocal
            || tolerances.is_distorted()
            || (tolerances.has_dead() && dead_are_tied)
            || (self.pattern.is_directional() && has(ErrorKind::Tilt))
            || (self.is_near
                && [ErrorKind::X, ErrorKind::Y, ErrorKind::Z]
                    .into_iter()
                    .any(has))
    }

    /// Very roughly, how many times as long one state of the distortions takes as independent errors do. The searches
    /// divide their effort by this, so it bears on where they stop.
    pub fn slowness(&self) -> usize {
        match self.approach {
            Approach::Independent | Approach::Modules | Approach::TiltedElements
                if self.uses_hull() =>
            {
                4
            }
            Approach::Independent | Approach::Modules => 1,
            Approach::TiltedModules => 400,
            _ => 40,
        }
    }

    /// About how long the bounds in one direction take on one core, if each element's pattern adds this much to a sum.
    /// The factors are nanoseconds from the benchmark. No result depends on them.
    pub fn seconds(&self, pattern_nanoseconds: f64) -> f64 {
        let tolerances = self.tolerances;
        let (count, modules) = (
            tolerances.elements.len() as f64,
            tolerances.modules.len() as f64,
        );
        let summing = match self.approach {
            Approach::Independent => 400.0 + 9.0 * count,
            Approach::Modules => 30.0 * count + 600.0 * modules,
            Approach::TiltedModules => 15e3 * count + 1e5 * modules,
            Approach::TiltedElements => 0.0,
            Approach::Reciprocal => 3000.0 * count,
            Approach::Polygon { tolerance } => 20.0 * count / tolerance.sqrt(),
            Approach::Rectangular | Approach::Circular => 300.0 * count,
        };
        let states = |distortion: &Distortion| {
            if distortion.ripple.is_some() {
                200.0
            } else {
                4.0
            }
        };
        let states: f64 = tolerances.acting_distortions().map(states).product();
        let moving_limits = f64::from(states > 1.0) * 20.0 * count;
        let hull = f64::from(self.uses_hull()) * (3000.0 + 25.0 * count);
        1e-9 * states.min(1000.0)
            * (summing + moving_limits + hull + 4.0 * pattern_nanoseconds * count)
    }
}

/// As [`Strategy::only_encloses`], for a whole system. The sides' bounds are combined as if the sides erred apart, and
/// as if each pair of a virtual array did.
pub fn only_encloses(system: &SystemSpec, method: Method) -> bool {
    system
        .centre
        .sides
        .iter()
        .any(|side| Strategy::of(side, method).only_encloses())
        || system.virtual_array().is_some()
        || system.sharing() == Sharing::Errors
}
