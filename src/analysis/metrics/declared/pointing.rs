//! How far the beam points from its nominal peak, and from the steering direction.

use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit::Degrees;
use crate::analysis::metrics::meaning::SQUINT;
use crate::analysis::metrics::metric::{Claim, FoundBy, Measurand};
use crate::analysis::metrics::registry::Registry;
use crate::engine::Side::Upper;

pub fn declare(registry: &mut Registry) {
    let error = &Measurand::pointing_error();
    registry
        .add(
            "pointing_error_max_deg",
            "greatest pointing error",
            error,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.merits.pointing?.ok()?.most.0))
        .of_array(|array, _| Some(array.pointing?.0))
        .found_by(FoundBy::PointingSearch)
        .headline();
    registry
        .add(
            "pointing_error_reached_deg",
            "reached pointing error",
            error,
            Claim::Reached,
        )
        .of_job(|job| Some(job.merits.pointing?.ok()?.reached.0));
    registry
        .add(
            "squint_deg",
            "squint",
            &Measurand::new(SQUINT, Degrees),
            Claim::Nominal,
        )
        .in_group(Group::Squint)
        .of_job(|job| Some(job.merits.squint?.0));
    let error = &Measurand::angle_error();
    registry
        .add(
            "angle_error_max_deg",
            "greatest angle error",
            error,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.merits.pointing?.ok()?.most_from_steering.0))
        .of_array(|array, _| Some(array.angle_error?.0))
        .found_by(FoundBy::PointingSearch);
    registry
        .add(
            "angle_error_reached_deg",
            "reached angle error",
            error,
            Claim::Reached,
        )
        .of_job(|job| Some(job.merits.pointing?.ok()?.reached_from_steering.0));
}
