//! The ways to find the bounds, and what each cannot do.

use crate::array::errors::kind::{ErrorKind, ErrorSource};
use crate::array::errors::tolerance::Tolerances;
use crate::math::Degrees;

/// Past this a module is aimed elsewhere rather than tilted, and its cone takes too long to
/// subdivide.
pub const LARGEST_MODULE_TILT: Degrees = Degrees(30.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Exact,
    /// `tolerance` caps the summed error of the wrapping, as an amplitude.
    Polygon {
        tolerance: f64,
    },
    Rectangular,
    Circular,
}

/// Errors that no algorithm through the engine would take into account. Each message follows the key
/// that [`Self::key`] gives.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Unsupported {
    #[error("cannot be combined with `engine.method: {}`; use `engine.method: exact`", .0.name())]
    Modules(Method),
    #[error("cannot be combined with `engine.method: {}`; use `engine.method: exact`", .0.name())]
    Reciprocal(Method),
    #[error("cannot be combined with `engine.method: {}`; use `engine.method: exact`", .0.name())]
    Source(Method, ErrorSource),
    #[error(
        "cannot be combined with `modules.errors`; drop `reciprocal`, as the free bounds hold for \
         reciprocal coupling too"
    )]
    ReciprocalModules,
    #[error(
        "cannot be combined with `scan.range` or a scan in metres; give the error to the elements, or use the far \
         field"
    )]
    MovingNearSource(ErrorKind),
    #[error("cannot be combined with an element table whose two sides differ; set `element.half`")]
    TiltingSidedPattern,
}

impl Unsupported {
    pub fn key(self) -> String {
        match self {
            Self::Modules(_) => "modules.errors".to_owned(),
            Self::Source(_, source) => source.key(),
            Self::Reciprocal(_) | Self::ReciprocalModules => {
                "errors.coupling.reciprocal".to_owned()
            }
            Self::MovingNearSource(kind) => ErrorSource::Module(kind).key(),
            Self::TiltingSidedPattern => ErrorSource::Module(ErrorKind::Tilt).key(),
        }
    }
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Polygon { .. } => "polygon",
            Self::Rectangular => "rectangular",
            Self::Circular => "circular",
        }
    }

    pub fn can_backtrack(self) -> bool {
        matches!(self, Self::Exact | Self::Polygon { .. })
    }

    /// Whether this method bounds these errors, for a source that `is_near` and a pattern that
    /// `is_sided`.
    pub fn check(
        self,
        tolerances: &Tolerances,
        is_near: bool,
        is_sided: bool,
    ) -> Result<(), Unsupported> {
        let is_shared = tolerances.shares_errors();
        let is_reciprocal = tolerances.coupling.reciprocal;
        let needs_exact_method = |source: &ErrorSource| {
            source.is_count() || matches!(source, ErrorSource::Distortion(_))
        };
        Err(match tolerances.moving_module_error() {
            _ if self != Self::Exact && is_shared => Unsupported::Modules(self),
            _ if self != Self::Exact && is_reciprocal => Unsupported::Reciprocal(self),
            _ if self != Self::Exact
                && let Some(source) = tolerances.in_use().find(needs_exact_method) =>
            {
                Unsupported::Source(self, source)
            }
            _ if is_shared && is_reciprocal => Unsupported::ReciprocalModules,
            Some(kind) if is_near => Unsupported::MovingNearSource(kind),
            _ if is_sided && tolerances.has(ErrorSource::Module(ErrorKind::Tilt)) => {
                Unsupported::TiltingSidedPattern
            }
            _ => return Ok(()),
        })
    }
}
