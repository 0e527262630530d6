//! The phase between the receiver's two halves, from which an echosounder or a multibeam sonar reads a target's angle.
//!
//! The array is split across x, and a panel also across its upward axis. A transmitter lights both halves alike, and so has
//! no part in this.

mod halves;
mod targets;

use self::halves::Halves;
use self::targets::{Place as TargetPlace, Targets};
use super::{beam_peak, limits};
use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{Summary, Witness};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};
use crate::analysis::notice::Notice;
use crate::array::beamformer::ErrorSet;
use crate::array::system::SystemErrors;
use crate::array::{Design, Vector};
use crate::engine::Side::{Lower, Upper};
use crate::engine::SystemEngine;
use crate::math::Complex;

const GROUP: Group = Group {
    witness: Some(Upper),
    is_coarse: true,
    ..Group::listed("split_beam")
};
/// Along x, and upward.
const SENSITIVITIES: [(Measurand, &str); 2] = [
    (
        Measurand::new("split-beam sensitivity", ColumnUnit::None)
            .taken(Place::Beam, Origin::Nothing),
        "split_beam_sensitivity",
    ),
    (
        Measurand::new("vertical split-beam sensitivity", ColumnUnit::None)
            .taken(Place::Beam, Origin::Nothing),
        "split_beam_vertical_sensitivity",
    ),
];
const ANGLE_ERROR: Measurand = Measurand::new("split-beam angle error", ColumnUnit::Degrees)
    .taken(
        Place::Beam,
        Origin::Fixed("the target's true angle, anywhere in the receiver's half-power beam"),
    )
    .plotted_as("split_beam_error")
    .sampled_as("split_beam_error_deg");

/// Each way that the receiver can be split, with its place in [`SENSITIVITIES`].
fn splits(engine: &SystemEngine) -> Vec<(usize, Halves<'_>)> {
    let model = &engine.receiver().model;
    let geometry = &model.design.geometry;
    let axes = geometry
        .broadside
        .tangents(geometry.broadside.forward())
        .map(|axis| geometry.mounted(axis));
    axes.into_iter()
        .enumerate()
        .filter_map(|(plane, axis)| Some((plane, Halves::new(model, axis)?)))
        .collect()
}

/// None unless every split has a relation over the whole beam.
fn targets(engine: &SystemEngine, peak: Vector) -> Option<Vec<Targets<'_>>> {
    let splits = splits(engine);
    let (is_panel, designed) = (
        splits.len() == 2,
        Design {
            disabled: [].into(),
            ..engine.nominal().receiver().as_designed().clone()
        },
    );
    let all: Option<Vec<Targets>> = splits
        .into_iter()
        .map(|(_, halves)| Targets::new(halves, &designed, peak, is_panel))
        .collect();
    all.filter(|all| !all.is_empty())
}

/// In degrees, over the targets that built arrays are measured toward.
fn largest_error_of(all: &[Targets], errors: &ErrorSet) -> Option<f64> {
    let of_split = |targets: &Targets| {
        let halves = targets.halves.built(errors);
        targets
            .places()
            .into_iter()
            .filter_map(|place| Some(targets.error_of(&halves, place)?.degrees().0.abs()))
            .reduce(f64::max)
    };
    all.iter().filter_map(of_split).reduce(f64::max)
}

/// The receiver's errors that give the highest `score`, which rises with the real part of `Σ weight × term / beam` over the two
/// halves' terms. `weights` is given a half and its terms as built.
fn ascend(
    engine: &SystemEngine,
    halves: &Halves,
    direction: Vector,
    weights: &dyn Fn(usize, &[Complex]) -> Vec<Complex>,
    score: &dyn Fn(&ErrorSet) -> Option<f64>,
) -> Option<(f64, SystemErrors)> {
    let nominal = halves.terms(direction);
    let gradients = |errors: &SystemErrors| {
        let mut gradients = vec![Complex::ZERO; nominal[0].len()];
        for (half, built) in halves.built(&errors.0[0][0]).iter().enumerate() {
            let terms: Vec<Complex> = (0..built.len())
                .map(|index| built.term(index, direction))
                .collect();
            let beam: Complex = terms.iter().sum();
            for ((gradient, weight), term) in gradients
                .iter_mut()
                .zip(weights(half, &terms))
                .zip(&nominal[half])
            {
                *gradient += weight * term * beam.conj() / beam.norm_sqr().max(1e-200);
            }
        }
        let of_transmitter = engine
            .engines
            .middle()
            .sides
            .iter()
            .skip(1)
            .map(|side| vec![Complex::ZERO; side.model.design.len()]);
        vec![[gradients].into_iter().chain(of_transmitter).collect()]
    };
    engine.ascend(None, direction, &gradients, &|errors| {
        score(&errors.0[0][0])
    })
}

/// The factor that makes a half's logarithm into its part of `sign` times the phase between the halves.
fn phase_weight(half: usize, sign: f64) -> Complex {
    Complex::I * if half == 1 { -sign } else { sign }
}

/// The errors that give one target a large error of this sign.
fn witness_of_error(
    engine: &SystemEngine,
    targets: &Targets,
    place: TargetPlace,
    sign: f64,
) -> Option<(f64, Witness)> {
    let direction = targets.direction(place);
    let score = |errors: &ErrorSet| {
        Some(
            sign * targets
                .error_of(&targets.halves.built(errors), place)?
                .degrees()
                .0,
        )
    };
    let (reached, errors) = ascend(
        engine,
        &targets.halves,
        direction,
        &|half, terms| vec![phase_weight(half, sign); terms.len()],
        &score,
    )?;
    Some((reached, Witness::new(direction, errors)))
}

fn reached_sensitivity(
    engine: &SystemEngine,
    halves: &Halves,
    peak: Vector,
    sign: f64,
) -> Option<f64> {
    let ratios = halves.slope_ratios(peak);
    let weights = |half: usize, terms: &[Complex]| {
        let beam: Complex = terms.iter().sum();
        let mean = terms
            .iter()
            .zip(&ratios)
            .map(|(term, ratio)| term * ratio)
            .sum::<Complex>()
            * beam.conj()
            / beam.norm_sqr().max(1e-200);
        ratios
            .iter()
            .map(|ratio| (ratio - mean) * phase_weight(half, sign))
            .collect()
    };
    let score =
        |errors: &ErrorSet| Some(sign * halves.sensitivity_of(&halves.built(errors), peak)?);
    ascend(engine, halves, peak, &weights, &score).map(|(reached, _)| sign * reached)
}

pub struct SplitBeam;

impl Figure for SplitBeam {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        let claims = [
            ("", Claim::Nominal),
            ("_min", Claim::Guarantee(Lower)),
            ("_max", Claim::Guarantee(Upper)),
        ];
        let of_plane = |(measurand, stem): (Measurand, &str)| {
            claims.map(|(word, claim)| measurand.column(format!("{stem}{word}"), claim))
        };
        let errors = [
            ANGLE_ERROR.column("split_beam_error_deg", Claim::Nominal),
            ANGLE_ERROR
                .column("split_beam_error_max_deg", Claim::Guarantee(Upper))
                .headline(true),
            ANGLE_ERROR.column("split_beam_error_max_reached_deg", Claim::Reached(Upper)),
            ANGLE_ERROR.column("yield_split_beam_error_deg", Claim::Yield(Upper)),
        ];
        SENSITIVITIES
            .into_iter()
            .flat_map(of_plane)
            .chain(errors)
            .collect()
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![beam_peak::GROUP]
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let why = match () {
            () if job.system.band.len() > 1 => {
                "is a phase at one frequency, and cannot be combined with `wave.band`; sweep `wave.frequency` instead"
            }
            () if job.system.virtual_array().is_some() => {
                "splits a real receiver, and cannot be combined with a virtual array; use the group `pointing`"
            }
            () if job.receiver().geometry.len() < 2 => {
                "needs two halves, and the array has one element"
            }
            () => return limits::far_field(job).or(limits::pattern_in_space(job)),
        };
        Some(why.to_owned())
    }

    fn cost(&self, job: &Job) -> Cost {
        Cost {
            setup: 0.0,
            bounds: 1e4 * job.seconds_a_bound(),
            a_sample: 100.0 * job.seconds_a_level(),
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (Some(peak), engine) = (summary.beam_peak.map(|peak| peak.direction), inputs.engine)
        else {
            return;
        };
        let no_errors = ErrorSet::none(engine.nominal().receiver());
        for (plane, halves) in splits(engine) {
            let (measurand, range) = (SENSITIVITIES[plane].0, halves.sensitivities(peak));
            summary.set(
                measurand,
                Claim::Nominal,
                halves.sensitivity_of(&halves.built(&no_errors), peak),
            );
            summary.set(
                measurand,
                Claim::Guarantee(Lower),
                range.map(|range| range.lo()),
            );
            summary.set(
                measurand,
                Claim::Guarantee(Upper),
                range.map(|range| range.hi()),
            );
        }

        let no_bound = |why: &str| {
            Notice::warning(
                "no split beam",
                format!("the split beam's angle error has no bound, so its cell is empty: {why}"),
            )
        };
        let Some(all) = targets(engine, peak) else {
            let why = "the receiver's beam has no half-power points, or the phase between its halves does not rise with the angle all through that beam";
            return summary.warnings.push(no_bound(why));
        };
        summary.set(
            ANGLE_ERROR,
            Claim::Nominal,
            largest_error_of(&all, &no_errors),
        );
        match all.iter().try_fold(0.0, |most: f64, targets| Some(most.max(targets.largest_error(peak)?.degrees().0))) {
            Some(most) => summary.set(ANGLE_ERROR, Claim::Guarantee(Upper), most),
            None => summary.warnings.push(no_bound("errors could empty a half's beam, or turn the phase past what the design ever gives; reduce them")),
        }

        // The error is nearly always largest on the beam's rim.
        let of_split = |targets: &Targets| {
            let on_rim = targets
                .places()
                .into_iter()
                .skip(1)
                .step_by(2)
                .flat_map(|place| [(place, -1.0), (place, 1.0)]);
            Vec::from_iter(
                on_rim.filter_map(|(place, sign)| witness_of_error(engine, targets, place, sign)),
            )
        };
        if let Some((reached, witness)) = all
            .iter()
            .flat_map(of_split)
            .max_by(|a, b| a.0.total_cmp(&b.0))
        {
            summary.set(ANGLE_ERROR, Claim::Reached(Upper), reached);
            summary.set_witness(GROUP, witness);
        }
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(peak) = summary.beam_peak else {
            return;
        };
        for (plane, halves) in splits(inputs.engine) {
            for (side, sign) in [(Lower, -1.0), (Upper, 1.0)] {
                summary.set(
                    SENSITIVITIES[plane].0,
                    Claim::Reached(side),
                    reached_sensitivity(inputs.engine, &halves, peak.direction, sign),
                );
            }
        }
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        summary: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let peak = summary.beam_peak?.direction;
        let (all, splits) = (targets(inputs.engine, peak)?, splits(inputs.engine));
        Some(Box::new(move |batch, samples| {
            let each = || batch.errors().iter().map(|errors| &errors.0[0][0]);
            samples.set(
                ANGLE_ERROR,
                each().map(|errors| largest_error_of(&all, errors)),
            );
            for (plane, halves) in &splits {
                samples.set(
                    SENSITIVITIES[*plane].0,
                    each().map(|errors| halves.sensitivity_of(&halves.built(errors), peak)),
                );
            }
        }))
    }
}
