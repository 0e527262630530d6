//! The gain loss: how far an array's level falls below that of the design, which has no offsets.

use crate::analysis::figures::figure::{Figure, Inputs, Measure, each_array};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{LevelsToward, Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::job::questions::GainAt;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::GAIN_LOSS;
use crate::analysis::metrics::meaning::ZeroDb;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Scope};
use crate::array::Vector;
use crate::engine::Side::Upper;
use crate::pattern::Nominal;

const LOSS: Measurand = Measurand {
    is_below_peak: false,
    ..Measurand::level(GAIN_LOSS, ZeroDb::DesignedPeak)
        .plotted_as("gain_loss")
        .sampled_as("gain_loss_db")
        .also_in(Scope::Steering)
};

/// Where the loss is taken, and the level that it counts from.
struct Reference {
    place: LevelsToward,
    designed_level: f64,
}

impl Reference {
    fn new(inputs: &Inputs) -> Self {
        let (beam, nominal) = (&inputs.lobes().beam, inputs.engine.nominal());
        let direction: Vector = match inputs.gain_at() {
            GainAt::Peak => beam.beam_peak(nominal),
            GainAt::Steering => beam.aim,
        };
        let place = inputs.levels_toward(direction);
        // A measured unit's peak may lie beside the design's, and each then counts at its own.
        let designed_level = match (nominal.as_designed(), inputs.gain_at()) {
            (None, _) => place.levels.nominal,
            (Some(designed), GainAt::Steering) => designed.level(beam.aim),
            (Some(designed), GainAt::Peak) => {
                let designed = &designed.map(Nominal::new);
                designed.level(inputs.job.beam(inputs.scan(), designed).beam_peak(designed))
            }
        };
        Self {
            place,
            designed_level,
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
            ..Group::listed("gain_loss")
        }
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            LOSS.column("gain_loss_db", Claim::Nominal),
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
        let reference = Reference::new(inputs);
        let levels = reference.place.levels;
        summary.set(LOSS, Claim::Nominal, reference.loss_of(levels.nominal));
        summary.set(
            LOSS,
            Claim::Guarantee(Upper),
            reference.loss_of(levels.lower),
        );
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        _: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let reference = Reference::new(&inputs);
        Some(each_array(LOSS, move |array| {
            reference.loss_of(array.level(reference.place.direction))
        }))
    }
}
