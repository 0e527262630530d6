//! The gain loss: how far an array's level falls below that of the design.

use crate::analysis::figures::figure::{Figure, Inputs, Measure, each_array};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{LevelsToward, Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::job::questions::GainAt;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::GAIN_LOSS;
use crate::analysis::metrics::meaning::ZeroDb;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};

use crate::engine::Side::{Lower, Upper};

const LOSS: Measurand = Measurand {
    is_below_peak: false,
    ..Measurand::level(GAIN_LOSS, ZeroDb::DesignedPeak)
        .taken(Place::Gains, Origin::Fixed("the intact design"))
        .plotted_as("gain_loss")
        .sampled_as("gain_loss_db")
        .also_in(Scope::Steering)
};

/// Where the loss is taken, and the level that it counts from.
struct LossPlace {
    place: LevelsToward,
    designed_level: f64,
}

impl LossPlace {
    fn new(inputs: &Inputs) -> Self {
        let (beam, nominal) = (&inputs.lobes().beam, inputs.engine.nominal());
        let direction = match inputs.gain_at() {
            GainAt::Peak => beam.beam_peak(nominal),
            GainAt::Steering => beam.aim,
        };
        let place = inputs.levels_toward(direction);
        Self {
            place,
            designed_level: inputs
                .reference
                .design_level(inputs.gain_at(), place.levels.nominal),
        }
    }

    fn loss_of(&self, level: f64) -> f64 {
        -decibels(level / self.designed_level.max(1e-150))
    }
}

pub struct GainLoss;

impl Figure for GainLoss {
    fn group(&self) -> Group {
        Group {
            statistics_need_no_bounds: true,
            ..Group::listed("gain_loss").also_in_metres()
        }
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            LOSS.column("gain_loss_db", Claim::Nominal).headline(true),
            LOSS.column("gain_loss_max_db", Claim::Guarantee(Upper))
                .headline(true),
            LOSS.column("yield_gain_loss_db", Claim::Yield(Upper))
                .unplotted(),
        ]
    }

    fn is_sampled_unasked(&self, _: &Job) -> bool {
        true
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let loss = LossPlace::new(inputs);
        let levels = loss.place.levels;
        summary.set(LOSS, Claim::Nominal, loss.loss_of(levels.nominal));
        summary.set(LOSS, Claim::Guarantee(Upper), loss.loss_of(levels.lower));
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let loss = LossPlace::new(inputs);
        let reached = inputs.reached(loss.place.direction, Lower);
        summary.set(
            LOSS,
            Claim::Reached(Upper),
            reached.map(|level| loss.loss_of(level)),
        );
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        _: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let loss = LossPlace::new(&inputs);
        Some(each_array(LOSS, move |array| {
            loss.loss_of(array.level(loss.place.direction))
        }))
    }
}
