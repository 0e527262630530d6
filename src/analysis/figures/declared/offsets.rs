//! How far a measured unit's worst channel departs from the unit's median.

use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::{Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};
use crate::array::channel_set::ChannelSet;
use crate::array::offsets::Offset;

const GROUP: Group = Group {
    depends_on_errors: false,
    ..Group::unlisted("offsets", "a channel's offset").also_in_metres()
};
const FROM_MEDIAN: Origin = Origin::Fixed("the median of the unit's channels");
const GAIN: Measurand =
    Measurand::new("largest gain offset", ColumnUnit::Decibels).taken(Place::Nowhere, FROM_MEDIAN);
const PHASE: Measurand =
    Measurand::new("largest phase offset", ColumnUnit::Degrees).taken(Place::Nowhere, FROM_MEDIAN);

pub struct Offsets;

impl Figure for Offsets {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            GAIN.column("offset_gain_db", Claim::Nominal),
            PHASE.column("offset_phase_deg", Claim::Nominal),
        ]
    }

    fn comes_unasked(&self, job: &Job) -> bool {
        job.system.sides().any(|(spec, _)| spec.is_measured())
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        (!self.comes_unasked(job)).then(|| {
            "is that of a measured unit; add `offsets`, or remove the requirement".to_owned()
        })
    }

    /// Each side, and each frequency of a band, has a median of its own.
    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (mut gain, mut phase) = (0.0, 0.0);
        for tone in inputs.job.system.tones() {
            for set in ChannelSet::ALL {
                let working = Vec::from_iter(set.working(tone).map(|(_, offset)| offset));
                let median = Offset::median(&working);
                for offset in working {
                    gain = (decibels(offset.gain) - decibels(median.gain))
                        .abs()
                        .max(gain);
                    phase = (offset.phase - median.phase).wrapped().0.abs().max(phase);
                }
            }
        }
        summary.set(GAIN, Claim::Nominal, gain);
        summary.set(PHASE, Claim::Nominal, phase);
    }
}
