//! The sidelobe level that permitted errors are known to give, where the bound only encloses.

use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::metric::{Claim, Measurand};
use crate::analysis::metrics::registry::{Registry, decibels};

pub fn declare(registry: &mut Registry) {
    registry
        .add(
            "worst_psll_reached_db",
            "reached PSLL",
            &Measurand::psll(),
            Claim::Reached,
        )
        .in_group(Group::Reached)
        .computed_by(|engine, inputs| {
            let reached = engine.highest_reached(inputs.worst?.direction);
            decibels(reached / inputs.lobes.beam.peak_level)
        })
        .headline();
}
