//! The level and the direction of the beam in the scan, which every job has.

use super::direction::DirectionColumns;
use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::{Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::PEAK_LEVEL;
use crate::analysis::metrics::meaning::ZeroDb;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric};
use crate::engine::Side::{Lower, Upper};

const LEVEL: Measurand = Measurand {
    is_below_peak: false,
    ..Measurand::level(PEAK_LEVEL, ZeroDb::SummedWeights)
};
const DIRECTION: DirectionColumns = DirectionColumns::new("peak azimuth", "peak elevation");

pub struct Peak;

impl Figure for Peak {
    fn group(&self) -> Group {
        Group::unlisted("peak", "the peak")
    }

    fn columns(&self) -> Vec<Metric> {
        let [azimuth, elevation] = DIRECTION.columns("peak");
        vec![
            LEVEL
                .column("peak_lower_db", Claim::Guarantee(Lower))
                .labelled("lower bound at the peak"),
            LEVEL
                .column("peak_upper_db", Claim::Guarantee(Upper))
                .labelled("upper bound at the peak"),
            azimuth,
            elevation,
            LEVEL
                .column("peak_nominal_db", Claim::Nominal)
                .labelled("nominal peak"),
        ]
    }

    fn comes_unasked(&self, _: &Job) -> bool {
        true
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (levels, peak) = (summary.peak, inputs.lobes().beam.peak);
        summary.set(LEVEL, Claim::Nominal, decibels(levels.nominal));
        summary.set(LEVEL, Claim::Guarantee(Lower), decibels(levels.lower));
        summary.set(LEVEL, Claim::Guarantee(Upper), decibels(levels.upper));
        let bearing = peak
            .circle
            .coordinate_system
            .bearing(peak.circle.coordinates(peak.angle));
        DIRECTION.set(summary, inputs.scan().tidied(bearing));
    }
}
