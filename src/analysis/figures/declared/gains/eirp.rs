//! The EIRP: the design's, plus an array's own level over the design's. The design's is its power plus its dBi.

use super::directivity;
use super::gain;
use crate::analysis::figures::declared::{beam_peak, limits};
use crate::analysis::figures::figure::{Figure, Inputs, Measure, each_array};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::job::questions::Dbi;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::engine::Side::Lower;

const EIRP: Measurand = Measurand::new("EIRP", ColumnUnit::Dbm)
    .taken(Place::Gains, Origin::Fixed("the intact design's power"))
    .plotted_as("eirp")
    .also_in(Scope::Steering);

/// The figure that the job's dBi rest on.
pub fn dbi_group(job: &Job) -> Group {
    match job.questions.dbi {
        Dbi::Directivity => directivity::GROUP,
        Dbi::Gain => gain::GROUP,
    }
}

pub struct Eirp;

impl Figure for Eirp {
    fn group(&self) -> Group {
        Group::unlisted("eirp", "the EIRP")
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            EIRP.column("eirp_dbm", Claim::Nominal),
            EIRP.column("eirp_min_dbm", Claim::Guarantee(Lower))
                .headline(true),
            EIRP.column("yield_eirp_dbm", Claim::Yield(Lower)),
        ]
    }

    fn needs(&self, job: &Job) -> Vec<Group> {
        vec![beam_peak::GROUP, dbi_group(job)]
    }

    fn asked_by(&self, job: &Job) -> Option<&'static str> {
        job.questions.power.map(|_| "power")
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let why = "needs the total power; add `power`, such as `46 dBm`";
        limits::one_array(job).or(job.questions.power.is_none().then(|| why.to_owned()))
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some((place, zero_dbm)) = summary.gain_place.zip(inputs.reference.zero_dbm) else {
            return;
        };
        summary.set(
            EIRP,
            Claim::Nominal,
            decibels(place.levels.nominal / zero_dbm),
        );
        summary.set(
            EIRP,
            Claim::Guarantee(Lower),
            decibels(place.levels.lower / zero_dbm),
        );
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let reached = summary
            .gain_place
            .and_then(|place| inputs.reached(place.direction, Lower));
        let eirp = reached
            .zip(inputs.reference.zero_dbm)
            .map(|(level, zero_dbm)| decibels(level / zero_dbm));
        summary.set(EIRP, Claim::Reached(Lower), eirp);
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        summary: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let (direction, zero_dbm) = (summary.gain_place?.direction, inputs.reference.zero_dbm?);
        Some(each_array(EIRP, move |array| {
            decibels(array.level(direction) / zero_dbm)
        }))
    }
}
