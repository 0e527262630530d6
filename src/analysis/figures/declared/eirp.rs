//! The EIRP: the job's power, plus whichever of the directivity and the gain its dBi are.

use super::{directivity, gain, limits};
use crate::analysis::figures::figure::{Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::Job;
use crate::analysis::job::questions::Dbi;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Scope};
use crate::engine::Side::Lower;

const EIRP: Measurand = Measurand::new("EIRP", ColumnUnit::Dbm)
    .plotted_as("eirp")
    .also_in(Scope::Steering);

/// The figure that the job's dBi rest on.
fn dbi(job: &Job) -> (Group, Measurand) {
    match job.questions.dbi {
        Dbi::Directivity => (directivity::GROUP, directivity::DIRECTIVITY),
        Dbi::Gain => (gain::GROUP, gain::GAIN),
    }
}

pub fn dbi_group(job: &Job) -> Group {
    dbi(job).0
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
        vec![dbi_group(job)]
    }

    fn asked_by(&self, job: &Job) -> Option<&'static str> {
        job.questions.power_in_dbm.map(|_| "power")
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let why = "needs the total power; add `power`, such as `46 dBm`";
        limits::one_array(job).or(job.questions.power_in_dbm.is_none().then(|| why.to_owned()))
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(power) = inputs.job.questions.power_in_dbm else {
            return;
        };
        for claim in [Claim::Nominal, Claim::Guarantee(Lower)] {
            let in_dbi = summary.values.get(dbi(inputs.job).1, claim);
            summary.set(EIRP, claim, in_dbi.map(|in_dbi| power.0 + in_dbi));
        }
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        _: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let (power, (_, in_dbi)) = (inputs.job.questions.power_in_dbm?, dbi(inputs.job));
        Some(Box::new(move |_, samples| {
            let values: Vec<_> = samples
                .get(in_dbi)
                .iter()
                .map(|value| Some(power.0 + (*value)?))
                .collect();
            samples.set(EIRP, values);
        }))
    }
}
