//! The figures of random arrays.

use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit::Percent;
use crate::analysis::metrics::meaning::PSLL;
use crate::analysis::metrics::meaning::ZeroDb::OwnPeak;
use crate::analysis::metrics::metric::{Claim, Measurand};
use crate::analysis::metrics::registry::{JOINT_YIELD, Registry};
use crate::engine::Side::{Lower, Upper};

pub fn declare(registry: &mut Registry) {
    let psll = &Measurand::level(PSLL, OwnPeak).in_group(Group::Statistics);
    registry
        .add("median_psll_db", "median PSLL", psll, Claim::Median)
        .of_array(|array, _| Some(array.own_psll?.0));
    registry
        .add("yield_psll_db", "yield PSLL", psll, Claim::Yield(Upper))
        .of_array(|array, _| Some(array.own_psll?.0));
    let loss = Measurand::gain_loss().in_group(Group::Statistics);
    registry
        .add(
            "yield_gain_loss_db",
            "yield gain loss",
            &loss,
            Claim::Yield(Upper),
        )
        .of_array(|array, _| Some(array.gain_loss.0));
    registry
        .add(
            "yield_pointing_error_deg",
            "yield pointing error",
            &Measurand::pointing_error(),
            Claim::Yield(Upper),
        )
        .in_group(Group::YieldPointing)
        .of_array(|array, _| Some(array.pointing?.0));
    registry
        .add(
            "yield_directivity_dbi",
            "yield directivity",
            &Measurand::directivity(),
            Claim::Yield(Lower),
        )
        .in_group(Group::YieldDirectivity)
        .of_array(|array, _| Some(array.directivity?.0));
    registry
        .add(
            "yield_angle_error_deg",
            "yield angle error",
            &Measurand::angle_error(),
            Claim::Yield(Upper),
        )
        .in_group(Group::YieldPointing)
        .of_array(|array, _| Some(array.angle_error?.0))
        .meaning
        .is_headline = false;
    registry
        .add(
            JOINT_YIELD,
            "joint yield",
            &Measurand::new("joint yield", Percent),
            Claim::JointYield,
        )
        .in_group(Group::JointYield);
}
