//! The power in a scan's sidelobe region: over that in the mainlobe, which is the ISLR, and as a mean level.

use super::sidelobes;
use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::{ColumnUnit, ZeroDb};
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::analysis::notice::Notice;
use crate::analysis::search::directions::quadrature;
use crate::engine::Side::Upper;
use crate::engine::system::integrated::RegionNodes;
use crate::pattern::{Nominal, SystemBatch, SystemPattern};

const GROUP: Group = Group::listed("islr");
const RATIO: Measurand = Measurand {
    is_below_peak: true,
    ..Measurand::new("ISLR", ColumnUnit::Decibels)
        .taken(Place::Sidelobes, Origin::Fixed("each array's own mainlobe"))
        .also_in(Scope::Wider)
        .plotted_as("islr")
        .sampled_as("islr_db")
};
const MEAN: Measurand = Measurand::level("mean sidelobe level", ZeroDb::NominalPeak)
    .taken(Place::Sidelobes, Origin::NominalLevel)
    .also_in(Scope::Wider)
    .plotted_as("mean_sidelobe")
    .sampled_as("mean_sidelobe_db");

/// The rule is refined until a finer one changes neither power by more than this share, which is 0.004 dB, or so often.
const WANTED_ERROR: f64 = 1e-3;
const MOST_REFINEMENTS: usize = 3;
const FINER: f64 = 1.5;
/// Each direction of the rule is kept in memory.
const MOST_NODES: f64 = 3e6;

/// The powers in the sidelobes and in the mainlobe.
type Powers = [f64; 2];

fn powers(pattern: &SystemPattern, nodes: &RegionNodes) -> Powers {
    let levels = pattern.levels(&nodes.directions());
    nodes.powers(|place| levels[place])
}

/// In dB; none without any power in the mainlobe.
fn ratio([sidelobes, mainlobe]: Powers) -> Option<f64> {
    (mainlobe > 0.0).then(|| decibels((sidelobes / mainlobe).sqrt()))
}

/// A quadrature rule over both regions.
struct Rule {
    nodes: RegionNodes,
    /// The size of the sidelobe region.
    extent: f64,
    nominal: Powers,
    /// What the guarantees multiply each power by, for the rule's own error.
    allowances: [f64; 2],
}

impl Rule {
    /// None where the scan has no sidelobes. No accuracy is assumed: the allowances are twice what a finer rule changes.
    fn new(inputs: &Inputs) -> Option<Self> {
        let nominal = inputs.engine.nominal();
        // A line's power is counted round its own plane, since its fan beam has no end out of that plane.
        let in_plane = inputs.scan().plane_of_line();
        let lobes_in_plane = in_plane.and_then(|scan| inputs.job.lobes(&scan, nominal).ok());
        let (scan, lobes) = in_plane
            .as_ref()
            .zip(lobes_in_plane.as_ref())
            .unwrap_or((inputs.scan(), inputs.lobes()));
        let rule = |fineness: f64| {
            let nodes = quadrature::nodes(scan, &lobes.sidelobes, nominal.rate(), fineness);
            (powers(nominal, &nodes), nodes)
        };
        let mut fineness = 1.0;
        let (mut own, mut nodes) = rule(fineness);
        let mut errors = [0.0; 2];
        for refinements in 0..=MOST_REFINEMENTS {
            let finer = rule(fineness * FINER);
            errors = [0, 1].map(|region| (finer.0[region] - own[region]).abs());
            if refinements == MOST_REFINEMENTS
                || (0..2).all(|region| errors[region] <= WANTED_ERROR * own[region] + 1e-24)
            {
                break;
            }
            (fineness, (own, nodes)) = (fineness * FINER, finer);
        }
        (!nodes.sidelobes.is_empty()).then(|| Self {
            extent: nodes.sidelobes.iter().map(|node| node.weight).sum(),
            nodes,
            nominal: own,
            allowances: [0, 1].map(|region| 1.0 + 2.0 * errors[region] / own[region].max(1e-24)),
        })
    }

    /// The root of the mean of this power in the sidelobes.
    fn mean_level(&self, power: f64) -> f64 {
        (power / self.extent).sqrt()
    }
}

/// About how many directions the rule has.
fn expected_nodes(job: &Job) -> f64 {
    let is_widened =
        job.questions.requirements.iter().any(|requirement| {
            requirement.is_over_wider_scan() && requirement.group() == Some(GROUP)
        });
    let scan = job
        .directions
        .wider_scan()
        .filter(|_| is_widened)
        .unwrap_or(&job.directions.scan);
    let range = scan.plane_of_line().unwrap_or(*scan).angular_range();
    [range.azimuth, range.elevation]
        .map(|span| (span.width().radians().0 * job.rate().max(40.0)).max(1.0))
        .into_iter()
        .product()
}

pub struct IntegratedSidelobes;

impl Figure for IntegratedSidelobes {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            RATIO.column("islr_db", Claim::Nominal).headline(true),
            RATIO
                .column("islr_max_db", Claim::Guarantee(Upper))
                .headline(true),
            RATIO
                .column("islr_reached_db", Claim::Reached(Upper))
                .in_own_scope_only()
                .headline(true),
            RATIO.column("yield_islr_db", Claim::Yield(Upper)),
            MEAN.column("mean_sidelobe_db", Claim::Nominal),
            MEAN.column("mean_sidelobe_max_db", Claim::Guarantee(Upper)),
            MEAN.column("mean_sidelobe_reached_db", Claim::Reached(Upper))
                .in_own_scope_only(),
            MEAN.column("yield_mean_sidelobe_db", Claim::Yield(Upper))
                .headline(false),
        ]
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![sidelobes::GROUP]
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let nodes = expected_nodes(job);
        (nodes > MOST_NODES).then(|| format!("would need {nodes:.1e} directions for its integrals, and the limit is {MOST_NODES:e}; narrow the scan"))
    }

    fn cost(&self, job: &Job) -> Cost {
        let nodes = expected_nodes(job);
        Cost {
            setup: 0.0,
            bounds: 3.0 * nodes * job.seconds_a_bound(),
            a_sample: nodes * job.seconds_a_sampled_direction(),
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(worst) = summary.worst else { return };
        let Some(rule) = Rule::new(inputs) else {
            return;
        };
        let bounds = inputs.engine.integral_bounds(
            &rule.nodes,
            inputs.lobes().beam.peak.direction(),
            worst.direction,
        );

        // No mean is above the highest level.
        let [in_sidelobes, in_mainlobe] = rule.allowances;
        let mean = rule
            .mean_level(bounds.most_in_sidelobes * in_sidelobes)
            .min(worst.level);
        let greatest = bounds
            .highest_ratio
            .map(|ratio| decibels((ratio * in_sidelobes * in_mainlobe).sqrt()));
        let is_required = inputs.job.questions.required().any(|metric| {
            (metric.measurand.name, metric.claim) == (RATIO.name, Claim::Guarantee(Upper))
        });
        if greatest.is_none() && (is_required || rule.nominal[1] == 0.0) {
            let why = if rule.nominal[1] > 0.0 {
                "errors could leave no power in the mainlobe; reduce them"
            } else {
                "the scan holds no part of the mainlobe; let `scan` hold the beam"
            };
            summary.warnings.push(Notice::warning(
                "no ISLR",
                format!("the ISLR has no bound, so its cells are empty: {why}"),
            ));
        }
        summary.set(RATIO, Claim::Guarantee(Upper), greatest);
        summary.set(MEAN, Claim::Guarantee(Upper), summary.relative(mean));

        let built = bounds
            .witness
            .map(|errors| inputs.engine.nominal().built(&errors).map(Nominal::new));
        let reached = built.map(|built| (Claim::Reached(Upper), powers(&built, &rule.nodes)));
        for (claim, powers) in [(Claim::Nominal, rule.nominal)].into_iter().chain(reached) {
            summary.set(RATIO, claim, ratio(powers));
            summary.set(MEAN, claim, summary.relative(rule.mean_level(powers[0])));
        }
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        summary: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let rule = summary.worst.and_then(|_| Rule::new(&inputs))?;
        let patterns = SystemBatch::new(inputs.engine.nominal(), rule.nodes.directions());
        let weights: Vec<f64> = rule.nodes.all().map(|node| node.weight).collect();
        Some(Box::new(move |batch, samples| {
            let mut sums: Vec<Powers> = vec![[0.0; 2]; batch.arrays.len()];
            patterns.powers(batch.builder, batch.arrays, &mut |array, start, powers| {
                for (place, power) in (start..).zip(powers) {
                    sums[array][usize::from(place >= rule.nodes.sidelobes.len())] +=
                        weights[place] * power;
                }
            });
            samples.set(RATIO, sums.iter().map(|powers| ratio(*powers)));
            samples.set(
                MEAN,
                sums.iter()
                    .map(|powers| summary.relative(rule.mean_level(powers[0]))),
            );
        }))
    }
}
