//! A job for unit tests to start from.

use std::sync::Arc;

use crate::analysis::Job;
use crate::analysis::search::directions::scan::{Scan, Steps};
use crate::analysis::search::mainlobe::definition::Mainlobe;
use crate::array::element::pattern::Pattern;
use crate::array::errors::tolerance::{Limits, Tolerances};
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
    Job {
        spec: ArraySpec {
            geometry: Arc::new(Geometry::linear(8, Metres(0.5))),
            element: Pattern::Omni,
            taper: Taper::Uniform,
            weighting: Default::default(),
            module_steering: None,
            offsets: None,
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
            elements: vec![limits; 8],
            ..Tolerances::default()
        },
        transmitter: None,
        band: Vec::new(),
        method: Method::Exact,
        scan: Scan::new(
            Broadside::Y,
            false,
            [Steps::either_way(90.0, 900), Steps::single(0.0)],
        ),
        wider_scan: None,
        points_over_wider_scan: false,
        mainlobe: Mainlobe::default(),
        groups: Vec::new(),
        gain_at: None,
        dbi: Default::default(),
        power_in_dbm: None,
        width_level: std::f64::consts::FRAC_1_SQRT_2,
        sample_set_key: String::new(),
        probes: Vec::new(),
        backtrack: Vec::new(),
        monte_carlo: None,
        masks: Vec::new(),
        requirements: Vec::new(),
        budget: Vec::new(),
        across: Vec::new(),
        design_key: String::new(),
        weights: false,
        patterns: true,
        contributions: false,
        pictures: Default::default(),
    }
}
