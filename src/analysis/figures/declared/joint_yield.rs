//! The share of arrays that meet all the statistical requirements together. Monte Carlo counts that share itself.

use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::Job;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};

pub const GROUP: Group = Group::unlisted("joint_yield", "a yield").also_in_metres();
pub const COLUMN: &str = "joint_yield_pct";
pub const SHARE: Measurand = Measurand::new("joint yield", ColumnUnit::Percent).taken(
    Place::Nowhere,
    Origin::Fixed("all the statistical requirements"),
);

pub struct JointYield;

impl Figure for JointYield {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![SHARE.column(COLUMN, Claim::JointYield)]
    }

    fn is_sampled_unasked(&self, job: &Job) -> bool {
        job.questions
            .requirements
            .iter()
            .any(Requirement::is_on_each_array)
    }

    fn bound(&self, _: &Inputs, _: &mut Summary) {}
}
