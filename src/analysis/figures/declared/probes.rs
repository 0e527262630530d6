//! The level in a direction that the study lists under `probes`. Each probe is a figure of its own.

use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::Job;
use crate::analysis::job::mask::Component;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ZeroDb;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::array::Vector;
use crate::engine::Side::{Lower, Upper};

pub const MOST_PROBES: usize = 16;

pub struct Probe {
    number: usize,
    group: Group,
    level: Measurand,
}

impl Probe {
    /// The inputs for the probe's polarisation, and its direction.
    fn aimed<'a>(&self, inputs: &Inputs<'a>) -> (Inputs<'a>, Vector) {
        let probe = inputs.job.questions.probes[self.number];
        (
            inputs.of_component(probe.component),
            inputs.scan().direction(probe.bearing),
        )
    }

    /// The registry makes each probe once, so its names may last as long as the program.
    pub fn new(number: usize) -> Self {
        let stem = format!("probe_{number}").leak();
        let level = Measurand::level(
            format!("level at probe {number}").leak(),
            ZeroDb::NominalPeak,
        );
        Self {
            number,
            group: Group {
                probe: Some(number),
                ..Group::unlisted(stem, "the probe").also_in_metres()
            },
            level: level
                .taken(Place::Probe(number), Origin::NominalLevel)
                .also_in(Scope::Steering)
                .plotted_as(stem),
        }
    }
}

impl Figure for Probe {
    fn group(&self) -> Group {
        self.group
    }

    fn columns(&self) -> Vec<Metric> {
        let column = |ending: &str, adjective: &str, claim: Claim| {
            self.level
                .column(format!("{}_{ending}_db", self.group.name), claim)
                .labelled(format!("{adjective} {}", self.level.name))
        };
        vec![
            column("nominal", "nominal", Claim::Nominal).headline(true),
            column("min", "lowest", Claim::Guarantee(Lower)),
            column("max", "highest", Claim::Guarantee(Upper)).headline(true),
        ]
    }

    fn comes_unasked(&self, job: &Job) -> bool {
        self.number < job.questions.probes.len()
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        (!self.comes_unasked(job)).then(|| {
            format!(
                "has no direction; give `probes` an entry {}, counting from 0",
                self.number
            )
        })
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (inputs, direction) = self.aimed(inputs);
        let levels = inputs.engine.levels_toward(direction);
        summary.set(self.level, Claim::Nominal, summary.relative(levels.nominal));
        summary.set(
            self.level,
            Claim::Guarantee(Lower),
            summary.relative(levels.lower),
        );
        summary.set(
            self.level,
            Claim::Guarantee(Upper),
            summary.relative(levels.upper),
        );
        if inputs.job.questions.probes[self.number].component == Component::Chosen {
            summary.rests_on("the bound at a probe", direction, levels.range());
        }
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let (inputs, direction) = self.aimed(inputs);
        for side in [Lower, Upper] {
            let reached = inputs
                .reached(direction, side)
                .map(|level| summary.relative(level));
            summary.set(self.level, Claim::Reached(side), reached);
        }
    }
}
