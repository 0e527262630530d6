//! Worst cases: the errors behind a bound, and what the plain sum makes of them.
//!
//! Each request names a direction and a side. The engine gives the bound there and a witness, and
//! the witness is then put through the plain beamformer sum, which shares nothing with the bound.

use crate::analysis::search::directions::scan::Scan;
use serde::{Deserialize, Serialize};

use crate::analysis::figures::summary::{Summary, Witness};
use crate::analysis::job::questions::{Target, WorstCaseRequest};
use crate::array::system::{RECEIVER, System, SystemErrors};
use crate::array::{Bearing, Design, Vector};
use crate::engine::{Levels, Side, SystemEngine};
use crate::math::{Complex, Radians};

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
    /// The weights of an array that adapts its own, at each frequency.
    pub adapted: Option<Vec<Vec<Complex>>>,
}

impl WorstCase {
    /// The nominal system, with the weights that this array has.
    pub fn designs(&self, engine: &SystemEngine) -> System<Design> {
        let mut designs = engine.nominal().map(|side| side.design().clone());
        for (tone, channels) in designs.tones.iter_mut().zip(self.adapted.iter().flatten()) {
            let design = &mut tone.sides[RECEIVER];
            (design.weights, design.phases) = channels
                .iter()
                .map(|channel| (channel.norm(), Radians(channel.arg()).degrees()))
                .unzip();
        }
        designs
    }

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
    scan: &Scan,
) -> Vec<WorstCase> {
    let case = |(request, &WorstCaseRequest { aim, side }): (usize, &WorstCaseRequest)| {
        let named = |direction: Vector| (scan.bearing(direction), direction);
        let (bearing, direction) = match aim {
            Target::Psll => summary
                .worst
                .map(|worst| (worst.bearing, worst.direction))?,
            Target::Figure(group) => named(summary.witness(group)?.direction),
            Target::Steering => named(steering),
            Target::At(bearing) => (bearing, scan.direction(bearing)),
        };
        let Witness {
            errors, adapted, ..
        } = match aim {
            Target::Figure(group) => summary.witness(group)?.clone(),
            _ => Witness::new(direction, engine.witness(direction, side)?),
        };

        // The bounds on the pattern are for fixed weights, and say nothing of an array that adapts.
        let fixed = engine.levels_toward(direction);
        let bounds = adapted.as_ref().map_or(fixed, |adapted| Levels {
            lower: adapted.least_level,
            upper: f64::MAX,
            ..fixed
        });
        let case = WorstCase {
            request,
            side,
            bearing,
            direction,
            bounds,
            attained: 0.0,
            errors,
            adapted: adapted.map(|adapted| adapted.channels),
        };
        Some(WorstCase {
            attained: case.designs(engine).built(&case.errors).level(direction),
            ..case
        })
    };
    requests.iter().enumerate().filter_map(case).collect()
}
