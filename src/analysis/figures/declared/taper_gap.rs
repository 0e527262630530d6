//! How much lower any other weights could bring the guaranteed PSLL than the optimal taper does.

use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};

pub const GROUP: Group = Group {
    depends_on_errors: false,
    ..Group::unlisted("taper_gap", "the gap")
};
const GAP: Measurand = Measurand::detail("taper gap", ColumnUnit::Decibels).taken(
    Place::Sidelobes,
    Origin::Fixed("the best guarantee of any weights"),
);

pub struct TaperGap;

impl Figure for TaperGap {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![GAP.column("taper_gap_db", Claim::Nothing).headline(true)]
    }

    fn comes_unasked(&self, job: &Job) -> bool {
        job.is_optimal()
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        (!job.is_optimal()).then(|| {
            "is that of `taper.window: optimal`; use that, or remove the requirement".to_owned()
        })
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        summary.set(GAP, Claim::Nothing, inputs.taper_gap.map(|gap| gap.0));
    }
}
