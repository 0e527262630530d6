//! The integrated sidelobe ratio, and the mean sidelobe level.

use crate::analysis::figures::summary::Summary;
use crate::analysis::judge::monte_carlo::outcome::ArrayFigures;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::meaning::ZeroDb::NominalPeak;
use crate::analysis::metrics::metric::{Claim, Measurand};
use crate::analysis::metrics::registry::{Registry, decibels};
use crate::engine::Side::Upper;

pub fn declare(registry: &mut Registry) {
    let ratio = &Measurand {
        is_below_peak: true,
        ..Measurand::new("ISLR", ColumnUnit::Decibels)
            .in_group(Group::Islr)
            .plotted_as("islr")
    };
    let of_array = |array: &ArrayFigures, _: &Summary| decibels(array.integrated?.ratio?);
    registry
        .add("islr_db", "ISLR", ratio, Claim::Nominal)
        .of_job(|job| decibels(job.merits.integrated?.nominal.ratio?))
        .headline();
    registry
        .add(
            "islr_max_db",
            "greatest ISLR",
            ratio,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| decibels(job.merits.integrated?.most.ratio?))
        .of_array(of_array)
        .headline();
    registry
        .add("islr_reached_db", "reached ISLR", ratio, Claim::Reached)
        .of_job(|job| decibels(job.merits.integrated?.reached?.ratio?))
        .headline();
    registry
        .add("yield_islr_db", "yield ISLR", ratio, Claim::Yield(Upper))
        .in_group(Group::YieldIslr)
        .of_array(of_array);

    let mean = &Measurand::level("mean sidelobe level", NominalPeak)
        .in_group(Group::Islr)
        .plotted_as("mean_sidelobe");
    let of_array = |array: &ArrayFigures, job: &Summary| Some(job.relative(array.integrated?.mean));
    registry
        .add(
            "mean_sidelobe_db",
            "mean sidelobe level",
            mean,
            Claim::Nominal,
        )
        .of_job(|job| Some(job.relative(job.merits.integrated?.nominal.mean)));
    registry
        .add(
            "mean_sidelobe_max_db",
            "greatest mean sidelobe level",
            mean,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.relative(job.merits.integrated?.most.mean)))
        .of_array(of_array);
    registry
        .add(
            "mean_sidelobe_reached_db",
            "reached mean sidelobe level",
            mean,
            Claim::Reached,
        )
        .of_job(|job| Some(job.relative(job.merits.integrated?.reached?.mean)));
    registry
        .add(
            "yield_mean_sidelobe_db",
            "yield mean sidelobe level",
            mean,
            Claim::Yield(Upper),
        )
        .in_group(Group::YieldIslr)
        .of_array(of_array)
        .meaning
        .is_headline = false;
}
