//! The peak sidelobe levels, which every job has.

use super::direction::DirectionColumns;
use crate::analysis::checkpoint_store::Stage;
use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{SearchEnd, Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::job::questions::GainAt;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::PSLL;
use crate::analysis::metrics::meaning::{ColumnUnit, ZeroDb};
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::analysis::notice::Notice;
use crate::analysis::search::certify::precision::{self, Precision};
use crate::array::Design;
use crate::array::system::System;
use crate::engine::Side::{Lower, Upper};
use crate::engine::approximation;

pub const GROUP: Group = Group::unlisted("psll", "the PSLL").also_in_metres();
pub const CERTIFIED: &str = "psll_certified";
/// The guarantee on each array's sidelobes over its own beam that counts their shared errors once.
pub const TIGHT_COLUMN: &str = "own_psll_max_db";
pub const CONVERGED: &str = "psll_converged";

pub const fn psll(name: &'static str, zero_db: ZeroDb, origin: Origin) -> Measurand {
    Measurand {
        quantity: Some(PSLL),
        ..Measurand::level(name, zero_db)
            .taken(Place::Sidelobes, origin)
            .also_in(Scope::Wider)
    }
}

/// The highest level in the nominal sidelobe region, against the nominal peak, and against the array's own level there.
pub const OVER_NOMINAL: Measurand =
    psll(PSLL, ZeroDb::NominalPeak, Origin::NominalLevel).sampled_as("psll_db");
pub const OVER_BEAM: Measurand = psll(
    "PSLL over the level at the nominal peak",
    ZeroDb::LowestPeak,
    Origin::OwnLevel,
);
/// An array's highest sidelobe against its own peak, as an engineer reads them off its pattern.
const OWN: Measurand = psll("own PSLL", ZeroDb::OwnPeak, Origin::OwnPeak).sampled_as("own_psll_db");
/// The paper's two closed formulas.
const APPROXIMATE: Measurand = psll(
    "approximate PSLL",
    ZeroDb::NominalPeak,
    Origin::NominalLevel,
);
const ASYMPTOTIC: Measurand = psll("asymptotic PSLL", ZeroDb::NominalPeak, Origin::NominalLevel);
const IS_CERTIFIED: Measurand = Measurand::detail("PSLL certified", ColumnUnit::None);
const HAS_CONVERGED: Measurand = Measurand::detail("PSLL converged", ColumnUnit::None);
const DIRECTION: DirectionColumns =
    DirectionColumns::new("worst sidelobe's azimuth", "worst sidelobe's elevation").with_point([
        "worst sidelobe's x",
        "worst sidelobe's y",
        "worst sidelobe's z",
    ]);

pub struct Sidelobes;

/// Whether anything but the table rests on the worst sidelobe.
fn is_required(job: &Job) -> bool {
    let is_guarantee =
        |metric: &Metric| metric.is_psll() && matches!(metric.claim, Claim::Guarantee(_));
    !job.questions.budget.is_empty()
        || job.outputs.contributions
        || job.questions.required().any(is_guarantee)
}

/// Arrays whose gain is low all over have low sidelobes against the nominal peak, and none lower against their own.
fn warning_of_weak_arrays(job: &Job, summary: &Summary) -> Option<Notice> {
    let [nominal, worst] = [Claim::Nominal, Claim::Guarantee(Upper)]
        .map(|claim| summary.values.get(OVER_NOMINAL, claim));
    let (nominal, worst) = nominal.zip(worst)?;
    let is_required = job.questions.required().any(|metric| {
        (metric.measurand.name, metric.claim) == (OVER_NOMINAL.name, Claim::Guarantee(Upper))
    });
    let text = format!(
        "`worst_psll_db` is {:.2} dB below the nominal PSLL, since it counts from the nominal peak and every permitted array \
         is weaker than that; to count from each array's own beam, limit `guaranteed_psll_db`",
        nominal - worst
    );
    (is_required && worst < nominal - 0.01).then(|| Notice::warning("weak arrays", text))
}

impl Figure for Sidelobes {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        let [azimuth, elevation] = DIRECTION.columns("worst_psll");
        let columns = [
            OVER_NOMINAL
                .column("nominal_psll_db", Claim::Nominal)
                .labelled("nominal PSLL")
                .headline(true),
            OVER_NOMINAL
                .column("worst_psll_db", Claim::Guarantee(Upper))
                .labelled("worst-case PSLL")
                .headline(true),
            azimuth,
            elevation,
            OVER_BEAM
                .column("guaranteed_psll_db", Claim::Guarantee(Upper))
                .labelled("guaranteed PSLL")
                .tightened_by(TIGHT_COLUMN)
                .headline(true),
            IS_CERTIFIED
                .column(CERTIFIED, Claim::Guarantee(Lower))
                .labelled(IS_CERTIFIED.name)
                .flag(),
            HAS_CONVERGED.column(CONVERGED, Claim::Nothing).flag(),
            APPROXIMATE.column("approx_psll_db", Claim::Nothing),
            ASYMPTOTIC.column("asymptotic_psll_db", Claim::Nothing),
            OVER_NOMINAL
                .column("worst_psll_reached_db", Claim::Reached(Upper))
                .in_own_scope_only()
                .of_witness(),
            OWN.column("median_psll_db", Claim::Median),
            OWN.column("yield_psll_db", Claim::Yield(Upper)),
        ];
        columns
            .into_iter()
            .chain(DIRECTION.point_columns("worst_psll"))
            .collect()
    }

    fn cost(&self, job: &Job) -> Cost {
        Cost {
            setup: 0.0,
            bounds: job.seconds_a_search(),
            a_sample: job.seconds_a_peak_search(),
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (job, engine, lobes) = (inputs.job, inputs.engine, inputs.lobes());
        let scans = 1 + inputs.regions.wider.iter().len();
        let stage = Stage::new(
            inputs.progress,
            "certifying sidelobes",
            job.seconds_a_search() / scans as f64,
        );
        let precision = Precision::of_figure(engine, &lobes.sidelobes, is_required(job), &stage);
        summary.worst = lobes.worst_sidelobe_to(engine, precision);

        // The search finds even a sliver of sidelobe region that the nominal samples missed.
        let sliver = || {
            summary
                .worst
                .map(|worst| engine.nominal().level(worst.direction))
        };
        if let Some(nominal) = lobes.highest.map(|(level, _)| level).or_else(sliver) {
            summary.set(OVER_NOMINAL, Claim::Nominal, summary.relative(nominal));
            if let Some(excess) = engine
                .only()
                .and_then(|engine| approximation::excess(&engine.model))
            {
                summary.set(
                    APPROXIMATE,
                    Claim::Nothing,
                    summary.relative(nominal + excess),
                );
                summary.set(ASYMPTOTIC, Claim::Nothing, summary.relative(excess));
            }
        }

        let Some(worst) = summary.worst else { return };
        let lowest_peak = summary.reference.lower;
        summary.set(
            OVER_NOMINAL,
            Claim::Guarantee(Upper),
            summary.relative(worst.level),
        );
        summary.set(
            OVER_BEAM,
            Claim::Guarantee(Upper),
            (lowest_peak > 0.0).then(|| decibels(worst.level / lowest_peak)),
        );
        summary.set(
            IS_CERTIFIED,
            Claim::Guarantee(Lower),
            f64::from(worst.level.is_finite()),
        );
        summary.set(
            HAS_CONVERGED,
            Claim::Nothing,
            f64::from(worst.has_converged),
        );
        DIRECTION.set(summary, worst.bearing);
        let end = SearchEnd {
            tolerance: precision::tolerance(lobes.is_map, job.system.band.len()).0,
            is_loose: !worst.has_converged,
            bearing: Some(worst.bearing),
        };
        summary.set_search(OVER_NOMINAL, end);
        summary.set_search(OVER_BEAM, end);
        summary
            .warnings
            .extend(warning_of_weak_arrays(job, summary));
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(worst) = summary.worst else { return };
        let reference = inputs.reference_direction();
        let Some(highest) = inputs.witness(worst.direction, Upper) else {
            return;
        };
        summary.set(
            OVER_NOMINAL,
            Claim::Reached(Upper),
            summary.relative(highest.level(worst.direction)),
        );

        // Against its own beam, the array with the weakest beam may be worse, and so may one whose sidelobe is the nominal one.
        let lobes = inputs.lobes();
        let nominal_sidelobe = lobes
            .highest
            .map(|(_, at)| lobes.sidelobes.coordinate_system.direction(at));
        let ratio = |built: System<Design>| {
            let sidelobe = nominal_sidelobe
                .into_iter()
                .chain([worst.direction])
                .map(|direction| built.level(direction))
                .fold(0.0, f64::max);
            let beam = match inputs.focus_as_reference() {
                Some((focus, range)) => {
                    built
                        .map(|side| Design {
                            range: Some(focus),
                            ..side.clone()
                        })
                        .level(reference)
                        * range.0
                        / focus.0
                }
                None => built.level(reference),
            };
            decibels(sidelobe / beam.max(1e-150))
        };
        let others = [
            inputs.witness(reference, Lower),
            nominal_sidelobe.and_then(|direction| inputs.witness(direction, Upper)),
        ];
        let ratios = [highest]
            .into_iter()
            .chain(others.into_iter().flatten())
            .map(ratio);
        summary.set(OVER_BEAM, Claim::Reached(Upper), ratios.reduce(f64::max));
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        summary: &'a Summary,
        sorters: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let scope = inputs.scope;
        sorters.of(scope);
        Some(Box::new(move |batch, samples| {
            let highest = || {
                batch
                    .peaks(scope)
                    .iter()
                    .map(|peaks| Some(peaks.in_region?.score))
            };
            let lobes = batch.lobes(scope);
            let at_reference: Vec<f64> = batch
                .arrays
                .iter()
                .map(|array| array.level(inputs.reference_direction()).max(1e-150))
                .collect();
            let own = lobes.iter().zip(&at_reference).map(|(own, steered)| {
                let beam = match inputs.level_reference() {
                    GainAt::Peak => own.peak,
                    GainAt::Steering => *steered,
                };
                Some(decibels(own.sidelobe? / beam))
            });
            samples.set(
                OVER_NOMINAL,
                highest().map(|level| Some(summary.relative(level?))),
            );
            samples.set(
                OVER_BEAM,
                highest()
                    .zip(&at_reference)
                    .map(|(level, beam)| Some(decibels(level? / beam))),
            );
            samples.set(OWN, own);
        }))
    }
}
