//! The white-noise gain: the level in one direction, over the root of `Σ|w|²`.

use crate::analysis::figures::declared::{beam_peak, limits};
use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::{LevelsToward, Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::meaning::WHITE_NOISE_GAIN;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::engine::Side::Lower;

pub const GROUP: Group = Group::listed("white_noise_gain");
const GAIN: Measurand = Measurand::new(WHITE_NOISE_GAIN, ColumnUnit::Decibels)
    .taken(
        Place::Gains,
        Origin::Fixed("the noise of all the design's channels"),
    )
    .plotted_as("white_noise_gain")
    .also_in(Scope::Steering);

pub struct WhiteNoiseGain;

impl Figure for WhiteNoiseGain {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            GAIN.column("white_noise_gain_db", Claim::Nominal),
            GAIN.column("white_noise_gain_min_db", Claim::Guarantee(Lower))
                .headline(true),
        ]
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![beam_peak::GROUP]
    }

    /// Designed weights may have given up much of this gain.
    fn comes_unasked(&self, job: &Job) -> bool {
        job.design_goal().is_some() && job.system.is_one_array()
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        limits::one_array(job)
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(LevelsToward { levels, .. }) = summary.gain_place else {
            return;
        };
        let noise = inputs.engine.nominal().receiver().noise();
        summary.set(GAIN, Claim::Nominal, decibels(levels.nominal / noise));
        summary.set(
            GAIN,
            Claim::Guarantee(Lower),
            decibels(levels.lower / noise),
        );
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let reached = summary
            .gain_place
            .and_then(|place| inputs.reached(place.direction, Lower));
        let noise = inputs.engine.nominal().receiver().noise();
        summary.set(
            GAIN,
            Claim::Reached(Lower),
            reached.map(|level| decibels(level / noise)),
        );
    }
}
