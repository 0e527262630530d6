//! The highest sidelobe of any one permitted array, against that same array's level at the nominal peak.

use super::sidelobes;
use crate::analysis::checkpoint_store::Stage;
use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{SearchEnd, Summary, Witness, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ZeroDb;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin};
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::precision::Precision;
use crate::array::Design;
use crate::array::system::System;
use crate::engine::Side::Upper;

const GROUP: Group = Group {
    witness: Some(Upper),
    is_coarse: true,
    ..Group::listed("own_psll").also_in_metres()
};
const RATIO: Measurand = sidelobes::psll("PSLL of one array", ZeroDb::OwnPeak, Origin::OwnLevel);

pub struct OwnPsll;

impl Figure for OwnPsll {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            RATIO
                .column(sidelobes::TIGHT_COLUMN, Claim::Guarantee(Upper))
                .labelled("greatest own PSLL")
                .headline(true),
            RATIO
                .column("own_psll_reached_db", Claim::Reached(Upper))
                .labelled("reached own PSLL")
                .in_own_scope_only(),
        ]
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![sidelobes::GROUP]
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let why = "compares directions at one range, and cannot be combined with a `scan.range` that is not the focus; use `guaranteed_psll_db`";
        job.focus_off_scan().map(|_| why.to_owned())
    }

    fn cost(&self, job: &Job) -> Cost {
        Cost {
            bounds: 20.0 * job.seconds_a_search(),
            ..Cost::default()
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (engine, region, beam) = (
            inputs.engine,
            &inputs.lobes().sidelobes,
            inputs.reference_direction(),
        );
        let Some(worst) = summary.worst.filter(|_| summary.reference.lower > 0.0) else {
            return;
        };
        let stage = Stage::new(
            inputs.progress,
            "certifying sidelobes",
            self.cost(inputs.job).bounds,
        );
        let precision = Precision::of_ratio(engine, region, &stage);
        let hint = region.coordinates_near(worst.direction);
        let Some(found) =
            branch_and_bound::highest_over_own_level(engine, region, beam, hint, precision)
        else {
            return;
        };
        summary.set(
            RATIO,
            Claim::Guarantee(Upper),
            decibels(found.level.min(worst.level / summary.reference.lower)),
        );
        summary.set_search(
            RATIO,
            SearchEnd {
                tolerance: precision.tolerance.0,
                is_loose: !found.has_converged,
                bearing: Some(found.bearing),
            },
        );

        // The sidelobe may have any phase, so the witness of its level competes with the ascent.
        let direction = found.direction;
        let ratio =
            |built: &System<Design>| Some(built.level(direction) / built.level(beam).max(1e-150));
        let of_level = engine.witness(direction, Upper);
        let found = engine.ascend_levels(
            of_level,
            direction,
            &|_| vec![(direction, 1.0), (beam, -1.0)],
            &ratio,
        );
        if let Some((reached, errors)) = found {
            summary.set(RATIO, Claim::Reached(Upper), decibels(reached));
            summary.set_witness(GROUP, Witness::new(direction, errors));
        }
    }

    fn measure<'a>(&self, _: Inputs<'a>, _: &'a Summary, _: &LobeSorters) -> Option<Measure<'a>> {
        Some(Box::new(|_, samples| {
            samples.set(RATIO, samples.get(sidelobes::OVER_BEAM).to_vec())
        }))
    }
}
