//! The gain of an array whose elements' levels are gains: its level over the root of `Σ|w|²`.

use crate::analysis::figures::declared::{beam_peak, limits};
use crate::analysis::figures::figure::{Figure, Inputs, Measure, each_array};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{Isotropic, LevelsToward, Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::job::questions::Dbi;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::engine::Side::Lower;
use crate::interval::Interval;

pub const GROUP: Group = Group::listed("gain");
pub const GAIN: Measurand = Measurand::new("gain", ColumnUnit::Dbi)
    .taken(
        Place::Gains,
        Origin::Fixed("an isotropic source of the same input"),
    )
    .plotted_as("gain")
    .also_in(Scope::Steering);

pub struct Gain;

impl Figure for Gain {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            GAIN.column("gain_dbi", Claim::Nominal),
            GAIN.column("gain_min_dbi", Claim::Guarantee(Lower))
                .headline(true),
            GAIN.column("yield_gain_dbi", Claim::Yield(Lower)),
        ]
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![beam_peak::GROUP]
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let why = "needs elements whose level is a gain: `pattern: 3gpp`, or `pattern: field` with an MSI file or an export in dBi. For others use the directivity";
        limits::one_array(job).or(limits::far_field(job)).or((!job
            .receiver()
            .element
            .states_gain())
        .then(|| why.to_owned()))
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
        if inputs.job.questions.dbi == Dbi::Gain {
            summary.isotropic = Some(Isotropic {
                nominal: noise,
                range: Interval::point(noise),
            });
        }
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

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        summary: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let (direction, noise) = (
            summary.gain_place?.direction,
            inputs.engine.nominal().receiver().noise(),
        );
        Some(each_array(GAIN, move |array| {
            decibels(array.level(direction) / noise)
        }))
    }
}
