//! The peak sidelobe levels, which every job has.

use super::direction::DirectionColumns;
use crate::analysis::checkpoint_store::Stage;
use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{SearchEnd, Summary, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::PSLL;
use crate::analysis::metrics::meaning::{ColumnUnit, ZeroDb};
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Scope};
use crate::analysis::search::certify::precision::{self, Precision};
use crate::engine::Side::{Lower, Upper};
use crate::engine::{approximation, strategy};

pub const GROUP: Group = Group::unlisted("psll", "the PSLL");
pub const CERTIFIED: &str = "psll_certified";
pub const CONVERGED: &str = "psll_converged";

const fn psll(name: &'static str, zero_db: ZeroDb) -> Measurand {
    Measurand {
        quantity: Some(PSLL),
        ..Measurand::level(name, zero_db).also_in(Scope::Wider)
    }
}

/// The highest level in the nominal sidelobe region, against the nominal peak, and against the array's own level there.
pub const OVER_NOMINAL: Measurand = psll(PSLL, ZeroDb::NominalPeak).sampled_as("psll_db");
const OVER_BEAM: Measurand = psll(
    "PSLL over the level at the nominal peak",
    ZeroDb::LowestPeak,
);
/// An array's highest sidelobe against its own peak, as an engineer reads them off its pattern.
const OWN: Measurand = psll("own PSLL", ZeroDb::OwnPeak).sampled_as("own_psll_db");
/// The paper's two closed formulas.
const APPROXIMATE: Measurand = psll("approximate PSLL", ZeroDb::NominalPeak);
const ASYMPTOTIC: Measurand = psll("asymptotic PSLL", ZeroDb::NominalPeak);
const IS_CERTIFIED: Measurand = Measurand::detail("PSLL certified", ColumnUnit::None);
const HAS_CONVERGED: Measurand = Measurand::detail("PSLL converged", ColumnUnit::None);
const DIRECTION: DirectionColumns =
    DirectionColumns::new("worst sidelobe's azimuth", "worst sidelobe's elevation");

pub struct Sidelobes;

/// Whether anything but the table rests on the worst sidelobe.
fn is_required(job: &Job) -> bool {
    let is_guarantee =
        |metric: &Metric| metric.is_psll() && matches!(metric.claim, Claim::Guarantee(_));
    !job.questions.budget.is_empty()
        || job.outputs.contributions
        || job.questions.required().any(is_guarantee)
}

impl Figure for Sidelobes {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        let [azimuth, elevation] = DIRECTION.columns("worst_psll");
        vec![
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
                .headline(true),
            IS_CERTIFIED
                .column(CERTIFIED, Claim::Guarantee(Lower))
                .labelled(IS_CERTIFIED.name)
                .flag(),
            HAS_CONVERGED.column(CONVERGED, Claim::Nothing).flag(),
            APPROXIMATE.column("approx_psll_db", Claim::Nothing),
            ASYMPTOTIC.column("asymptotic_psll_db", Claim::Nothing),
            OWN.column("median_psll_db", Claim::Median),
            OWN.column("yield_psll_db", Claim::Yield(Upper)),
        ]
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
        let lowest_peak = summary.peak.lower;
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
            samples.set(
                OVER_NOMINAL,
                highest().map(|level| Some(summary.relative(level?))),
            );
            samples.set(
                OVER_BEAM,
                highest()
                    .zip(lobes)
                    .map(|(level, own)| Some(decibels(level? / own.at_nominal_peak))),
            );
            samples.set(OWN, lobes.iter().map(|own| Some(own.psll()?.0)));
        }))
    }
}

/// The sidelobe level that permitted errors are known to give, where the bound only encloses.
pub struct ReachedSidelobe;

impl Figure for ReachedSidelobe {
    fn group(&self) -> Group {
        Group::unlisted("reached_psll", "the reached PSLL")
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            OVER_NOMINAL
                .column("worst_psll_reached_db", Claim::Reached)
                .in_own_scope_only()
                .headline(true),
        ]
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![GROUP]
    }

    fn comes_unasked(&self, job: &Job) -> bool {
        strategy::only_encloses(&job.system, job.method)
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let reached = summary
            .worst
            .map(|worst| summary.relative(inputs.engine.highest_reached(worst.direction)));
        summary.set(OVER_NOMINAL, Claim::Reached, reached);
    }
}
