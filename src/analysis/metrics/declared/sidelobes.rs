//! The peak sidelobe levels.

use crate::analysis::metrics::meaning::ZeroDb::LowestPeak;
use crate::analysis::metrics::metric::{Claim, FoundBy, Measurand};
use crate::analysis::metrics::registry::{CERTIFIED, CONVERGED, Registry, decibels};
use crate::engine::Side::{Lower, Upper};

pub fn declare(registry: &mut Registry) {
    let psll = &Measurand::psll();
    registry
        .add("nominal_psll_db", "nominal PSLL", psll, Claim::Nominal)
        .of_job(|job| Some(job.relative(job.nominal_sidelobe?)))
        .headline();
    registry
        .add(
            "worst_psll_db",
            "worst-case PSLL",
            psll,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| Some(job.relative(job.worst?.level)))
        .of_array(|array, job| Some(job.relative(array.sidelobe?)))
        .found_by(FoundBy::SidelobeSearch)
        .headline();
    registry.direction("worst_psll", "worst sidelobe's", None, |job| {
        Some(job.worst?.bearing)
    });
    registry
        .add(
            "guaranteed_psll_db",
            "guaranteed PSLL",
            psll,
            Claim::Guarantee(Upper),
        )
        .relative_to(LowestPeak)
        .of_job(|job| decibels(job.worst.filter(|_| job.peak.lower > 0.0)?.level / job.peak.lower))
        .of_array(|array, _| decibels(array.sidelobe? / array.at_nominal_peak))
        .found_by(FoundBy::SidelobeSearch)
        .headline();
    registry
        .add(
            CERTIFIED,
            "PSLL certified",
            &Measurand::default(),
            Claim::Guarantee(Lower),
        )
        .of_job(|job| Some(f64::from(job.worst?.level.is_finite())))
        .is_flag = true;
    registry
        .add(
            CONVERGED,
            "PSLL converged",
            &Measurand::default(),
            Claim::Nothing,
        )
        .of_job(|job| Some(f64::from(job.worst?.has_converged)))
        .is_flag = true;
    registry
        .add("approx_psll_db", "approximate PSLL", psll, Claim::Nothing)
        .of_job(|job| Some(job.relative(job.nominal_sidelobe? + job.approximate_excess?)));
    registry
        .add(
            "asymptotic_psll_db",
            "asymptotic PSLL",
            psll,
            Claim::Nothing,
        )
        .of_job(|job| {
            job.nominal_sidelobe
                .and(Some(job.relative(job.approximate_excess?)))
        });
}
