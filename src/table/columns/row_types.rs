//! What one row of each table holds, before [`super::catalogue`] turns it into columns.

use crate::analysis::job::mask::MaskMargin;
use crate::analysis::judge::contributions::ModuleEffect;
use crate::array::beamformer::{ElementError, Leak, ModuleError};
use crate::array::errors::distortion::Deviation;
use crate::array::errors::distribution::Tolerance;
use crate::array::errors::kind::ErrorKey;
use crate::array::errors::tolerance::Limits;
use crate::array::{Bearing, Vector};
use crate::engine::Side;
use crate::math::{Complex, Decibels, Degrees, Hertz, Metres, Seconds};

pub struct CaseRow {
    pub request: usize,
    pub side: Side,
    pub bearing: Bearing,
    pub bound: f64,
    pub attained: f64,
}

/// The side and the frequency that a row about hardware belongs to.
#[derive(Clone, Copy)]
pub struct Part {
    pub side: &'static str,
    pub frequency: Option<Hertz>,
}

pub struct BandRow {
    pub frequency: Hertz,
    pub share: f64,
}

pub struct LeakRow {
    pub request: usize,
    pub part: Part,
    pub leak: Leak,
}

pub struct ElementRow {
    pub request: usize,
    pub part: Part,
    pub element: usize,
    pub position: Vector,
    pub weight: f64,
    pub steering: Degrees,
    pub error: ElementError,
    pub tilt: Degrees,
    pub facing: Bearing,
    pub limits: Limits,
    pub module: Option<i64>,
    /// The delay that gives a part of the error's phase.
    pub delay: Seconds,
    /// The distortions' part of the error.
    pub deviation: Deviation,
}

pub struct DistortionRow {
    pub part: Part,
    pub request: usize,
    pub name: &'static str,
    pub scale: f64,
    /// A ripple's period and phase.
    pub ripple: Option<(Metres, Degrees)>,
}

pub struct WeightRow {
    pub side: &'static str,
    pub element: usize,
    pub position: Vector,
    pub weight: f64,
    pub phase: Degrees,
    pub facing: Bearing,
}

pub struct ModuleRow {
    pub part: Part,
    pub request: usize,
    pub module: i64,
    pub error: ModuleError,
    pub delay: Seconds,
}

impl ModuleRow {
    /// Signed toward rising azimuth, with what is left of the heading, from -90° to 90°.
    pub fn tilt(&self) -> (Degrees, Degrees) {
        let ModuleError { tilt, heading, .. } = self.error;
        let heading = if tilt.0 == 0.0 {
            Degrees(0.0)
        } else {
            heading.wrapped()
        };
        if heading.0.abs() > 90.0 {
            (-tilt, (heading + Degrees(180.0)).wrapped())
        } else {
            (tilt, heading)
        }
    }
}

pub struct SampleRow {
    pub sample: usize,
    /// For each of the registry's `SAMPLE_COLUMNS`.
    pub figures: Vec<Option<f64>>,
    /// By mask.
    pub margins: Vec<Option<MaskMargin>>,
    pub is_within_limits: bool,
    /// Whether the array meets all the statistical requirements.
    pub passed: Option<bool>,
    /// By request.
    pub levels: Vec<Option<f64>>,
}

/// Of a source of errors, an element or a module.
#[derive(Default)]
pub struct ContributionRow {
    pub source: Option<ErrorKey>,
    /// That of the element.
    pub side: &'static str,
    pub alone_db: Option<f64>,
    pub without_db: Option<f64>,
    /// Whether both of those searches did.
    pub has_converged: Option<bool>,
    pub module: Option<ModuleEffect>,
    /// From the costliest module.
    pub module_rank: Option<usize>,
    pub sinr_db: [Option<f64>; 2],
    pub element: Option<usize>,
    pub share: Option<f64>,
    /// The nominal PSLL without the element, and its place among them from the worst.
    pub loss: Option<(Decibels, usize)>,
}

pub struct ToleranceRow {
    pub key: ErrorKey,
    /// The element or module, unless all have the same.
    pub index: Option<usize>,
    pub tolerance: Tolerance,
}

pub struct ShapeRow {
    pub request: usize,
    pub shape: &'static str,
    pub element: Option<usize>,
    pub point: Complex,
}
