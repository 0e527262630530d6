//! Worst cases: the errors behind a bound, and what the plain sum makes of them.
//!
//! Each request names a direction and a side. The engine gives the bound there and a witness, and
//! the witness is then put through the plain beamformer sum, which shares nothing with the bound.

use serde::{Deserialize, Serialize};

use crate::analysis::figures::merits::Witnesses;
use crate::analysis::figures::summary::Summary;
use crate::array::system::SystemErrors;
use crate::array::{Bearing, Vector};
use crate::engine::{Levels, Side, SystemEngine};

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Psll,
    Directivity,
    Pointing,
    Steering,
    At(Bearing),
}

#[derive(Clone, Copy, Debug)]
pub struct WorstCaseRequest {
    pub aim: Target,
    pub side: Side,
}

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

/// What a request can be aimed at.
pub struct Targets<'a> {
    pub summary: &'a Summary,
    pub witnesses: &'a Witnesses,
    /// The steering direction.
    pub aim: Vector,
}

/// A request has no case where the job has no such figure.
pub fn worst_cases(
    engine: &SystemEngine,
    requests: &[WorstCaseRequest],
    found: &Targets,
) -> Vec<WorstCase> {
    let design = engine.nominal().receiver();
    let case = |(request, &WorstCaseRequest { aim, side }): (usize, &WorstCaseRequest)| {
        let merits = &found.summary.merits;
        let named = |direction: Vector| (design.geometry.broadside.bearing(direction), direction);
        let (bearing, direction) = match aim {
            Target::Psll => found
                .summary
                .worst
                .map(|worst| (worst.bearing, worst.direction))?,
            Target::Directivity => named(merits.gain_place?.direction),
            Target::Pointing => named(merits.pointing?.ok()?.direction),
            Target::Steering => named(found.aim),
            Target::At(bearing) => (bearing, design.geometry.broadside.direction(bearing)),
        };
        let errors = match aim {
            Target::Directivity => found.witnesses.directivity.clone(),
            Target::Pointing => found.witnesses.pointing.clone(),
            _ => engine.witness(direction, side),
        }?;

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
