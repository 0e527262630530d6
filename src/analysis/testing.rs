//! A job for unit tests to start from.

use std::sync::Arc;

use crate::analysis::Job;
use crate::analysis::job::{Directions, Outputs};
use crate::analysis::search::directions::scan::{Scan, Steps};
use crate::analysis::search::mainlobe::definition::Mainlobe;
use crate::array::element::pattern::Pattern;
use crate::array::errors::tolerance::{Limits, Tolerances};
use crate::array::hardware::{Hardware, SystemSpec, ToneSpec};
use crate::array::taper::Taper;
use crate::array::{ArraySpec, Bearing, Broadside, Geometry, Steering};
use crate::engine::Method;
use crate::interval::Interval;
use crate::math::Metres;

/// Eight elements at half a wavelength, with ±5 % of gain, on the default cut.
pub fn line_job() -> Job {
    let wavelength = Metres(1.0);
    let limits = Limits {
        gain: Interval::around(0.0, 0.05),
        ..Limits::default()
    };
    let hardware = Hardware {
        spec: ArraySpec {
            geometry: Arc::new(Geometry::linear(8, Metres(0.5))),
            element: Pattern::Omni,
            taper: Taper::Uniform,
            weighting: Default::default(),
            module_steering: None,
            offsets: None,
            pair_offsets: None,
            is_scanned_in_metres: false,
            steering: Steering {
                bearing: Bearing::default(),
                wavelength: Some(wavelength),
                bits: None,
                focus: None,
            },
            wavelength,
            range: None,
            disabled: Arc::new([]),
        },
        tolerances: Tolerances {
            elements: vec![limits; 8].into(),
            ..Tolerances::default()
        },
    };
    Job {
        system: SystemSpec {
            centre: ToneSpec::new(vec![hardware], Default::default()),
            band: Vec::new(),
        },
        in_own_medium: None,
        method: Method::Exact,
        directions: Directions {
            scan: Scan::new(
                Broadside::Y,
                false,
                [Steps::either_way(90.0, 900), Steps::single(0.0)],
            ),
            wider: None,
            sphere: None,
            mainlobe: Mainlobe::default(),
        },
        questions: Default::default(),
        outputs: Outputs {
            patterns: true,
            ..Default::default()
        },
    }
}

pub fn receiver(job: &mut Job) -> &mut Hardware {
    &mut job.system.centre.sides[0]
}
