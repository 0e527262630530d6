//! Worst cases: the errors behind a bound, and what the plain sum makes of them.
//!
//! Each request names a direction and a side. The engine gives the bound there and a witness, and
//! the witness is then put through the plain beamformer sum, which shares nothing with the bound.

use serde::{Deserialize, Serialize};

use crate::analysis::figures::summary::Summary;
use crate::analysis::job::questions::{Target, WorstCaseRequest};
use crate::array::system::SystemErrors;
use crate::array::{Bearing, Vector};
use crate::engine::{Levels, Side, SystemEngine};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorstCase {
    /// The request's place in the study's list.
    pub request: usize,
    pub side: Side,
    pub bearing: Bearing,
    pub direction: Vector,
    pub bounds: Levels,
    pub attained: f64,
    pub errors: SystemErrors,
}

impl WorstCase {
    pub fn bound(&self) -> f64 {
        if self.side == Side::Upper {
            self.bounds.upper
        } else {
            self.bounds.lower
        }
    }
}

/// A request has no case where the job has no such figure. `steering` is the steering direction.
pub fn worst_cases(
    engine: &SystemEngine,
    requests: &[WorstCaseRequest],
    summary: &Summary,
    steering: Vector,
) -> Vec<WorstCase> {
    let design = engine.nominal().receiver();
    let case = |(request, &WorstCaseRequest { aim, side }): (usize, &WorstCaseRequest)| {
        let named = |direction: Vector| (design.geometry.broadside.bearing(direction), direction);
        let (bearing, direction) = match aim {
            Target::Psll => summary
                .worst
                .map(|worst| (worst.bearing, worst.direction))?,
            Target::Figure(group) => named(summary.witness(group)?.direction),
            Target::Steering => named(steering),
            Target::At(bearing) => (bearing, design.geometry.broadside.direction(bearing)),
        };
        let errors = match aim {
            Target::Figure(group) => summary.witness(group)?.errors.clone(),
            _ => engine.witness(direction, side)?,
        };

        Some(WorstCase {
            request,
            side,
            bearing,
            direction,
            bounds: engine.levels_toward(direction),
            attained: engine.nominal().built(&errors).level(direction),
            errors,
        })
    };
    requests.iter().enumerate().filter_map(case).collect()
}
