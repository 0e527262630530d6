//! The level and the direction of the beam in the scan, which every job has.

use super::direction::DirectionColumns;
use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::{Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::job::questions::GainAt;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::PEAK_LEVEL;
use crate::analysis::metrics::meaning::ZeroDb;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::engine::Side::{Lower, Upper};

const LEVEL: Measurand = Measurand {
    is_below_peak: false,
    ..Measurand::level(PEAK_LEVEL, ZeroDb::SummedWeights)
        .taken(Place::Beam, Origin::SummedWeights)
        .also_in(Scope::Steering)
};
const DIRECTION: DirectionColumns = DirectionColumns::new("peak azimuth", "peak elevation")
    .with_point(["peak x", "peak y", "peak z"]);

/// A level in dB. At the focus's scale it has its true spreading.
fn in_db(inputs: &Inputs, level: f64) -> f64 {
    decibels(
        level
            * inputs
                .reference
                .spreading
                .filter(|_| inputs.scope == Scope::Steering)
                .unwrap_or(1.0),
    )
}

pub struct Peak;

impl Figure for Peak {
    fn group(&self) -> Group {
        Group::unlisted("peak", "the peak").also_in_metres()
    }

    fn columns(&self) -> Vec<Metric> {
        let [azimuth, elevation] = DIRECTION.columns("peak");
        let columns = [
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
        ];
        columns
            .into_iter()
            .chain(DIRECTION.point_columns("peak"))
            .collect()
    }

    fn comes_unasked(&self, _: &Job) -> bool {
        true
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (levels, peak) = (summary.peak, inputs.lobes().beam.peak);
        summary.set(LEVEL, Claim::Nominal, in_db(inputs, levels.nominal));
        summary.set(LEVEL, Claim::Guarantee(Lower), in_db(inputs, levels.lower));
        summary.set(LEVEL, Claim::Guarantee(Upper), in_db(inputs, levels.upper));
        let bearing = peak
            .circle
            .coordinate_system
            .bearing(peak.circle.coordinates(peak.angle));
        DIRECTION.set(summary, inputs.scan().tidied(bearing));
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        for side in [Lower, Upper] {
            let reached = inputs.reached(inputs.lobes().beam.peak.direction(), side);
            summary.set(
                LEVEL,
                Claim::Reached(side),
                reached.map(|level| in_db(inputs, level)),
            );
        }
    }
}

const REFERENCE: Measurand = Measurand {
    quantity: None,
    is_below_peak: false,
    ..Measurand::level("nominal reference level", ZeroDb::SummedWeights)
};

/// The level that ratios count from, where that is not the peak's.
pub struct ReferenceLevel;

impl Figure for ReferenceLevel {
    fn group(&self) -> Group {
        Group::unlisted("reference", "the reference level").also_in_metres()
    }

    fn columns(&self) -> Vec<Metric> {
        vec![REFERENCE.column("reference_db", Claim::Nominal)]
    }

    fn comes_unasked(&self, job: &Job) -> bool {
        job.questions.reference == Some(GainAt::Steering)
    }

    fn bound(&self, _: &Inputs, summary: &mut Summary) {
        summary.set(
            REFERENCE,
            Claim::Nominal,
            decibels(summary.reference.nominal),
        );
    }
}
