//! The level, direction and width of the beam in the scan, and the gap of an optimal taper.

use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit::{self, Degrees};
use crate::analysis::metrics::meaning::PEAK_LEVEL;
use crate::analysis::metrics::meaning::ZeroDb::SummedWeights;
use crate::analysis::metrics::metric::{Claim, Measurand};
use crate::analysis::metrics::registry::{Registry, decibels};
use crate::engine::Side::{Lower, Upper};

pub fn declare(registry: &mut Registry) {
    let peak = &Measurand::level(PEAK_LEVEL, SummedWeights);
    registry
        .add(
            "peak_lower_db",
            "lower bound at the peak",
            peak,
            Claim::Guarantee(Lower),
        )
        .of_job(|job| decibels(job.peak.lower));
    registry
        .add(
            "peak_upper_db",
            "upper bound at the peak",
            peak,
            Claim::Guarantee(Upper),
        )
        .of_job(|job| decibels(job.peak.upper));
    registry.direction("peak", "peak", None, |job| Some(job.peak_bearing));
    registry.widths(
        "beamwidth",
        &Measurand::new("beamwidth", Degrees).in_group(Group::Beamwidth),
        |job| Some(job.beamwidths),
    );
    registry
        .add("peak_nominal_db", "nominal peak", peak, Claim::Nominal)
        .of_job(|job| decibels(job.peak.nominal));
    registry
        .add(
            "taper_gap_db",
            "taper gap",
            &Measurand::new("", ColumnUnit::Decibels),
            Claim::Nothing,
        )
        .in_group(Group::Optimal)
        .of_job(|job| Some(job.taper_gap?.0))
        .headline();
}

/// Where the beam peaks in two dimensions.
pub fn declare_peak(registry: &mut Registry) {
    registry.direction("beam", "beam", Some(Group::BeamPeak), |job| {
        Some(job.merits.beam_peak?.bearing)
    });
}
