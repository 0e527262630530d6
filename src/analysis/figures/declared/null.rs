//! The highest level that errors can put in a difference beam's null.

use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ZeroDb;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};
use crate::analysis::search::mainlobe::definition::Shape;
use crate::engine::Side::Upper;
use crate::interval::Interval;

const DEPTH: Measurand = Measurand::level("null depth", ZeroDb::NominalPeak)
    .taken(Place::Steering, Origin::NominalLevel)
    .plotted_as("null_depth");

pub struct Null;

impl Figure for Null {
    fn group(&self) -> Group {
        Group::listed("null")
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            DEPTH
                .column("null_depth_max_db", Claim::Guarantee(Upper))
                .labelled("highest level in the null")
                .headline(true),
        ]
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let why = "is a difference beam's; set `mainlobe.shape: difference`, or list the direction under `probes`";
        (job.directions.mainlobe.shape != Shape::Difference).then(|| why.to_owned())
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let aim = inputs.lobes().beam.aim;
        let upper = inputs.engine.levels_toward(aim).upper;
        summary.set(DEPTH, Claim::Guarantee(Upper), summary.relative(upper));
        summary.rests_on("the bound in the null", aim, Interval::new(0.0, upper));
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let reached = inputs.reached(inputs.lobes().beam.aim, Upper);
        summary.set(
            DEPTH,
            Claim::Reached(Upper),
            reached.map(|level| summary.relative(level)),
        );
    }
}
