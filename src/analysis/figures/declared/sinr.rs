//! The ratio of the signal to the interference and noise at the output, and the signal's loss. The weights are fixed, or each
//! array adapts its own.

use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{Adapted, Summary, Witness, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};
use crate::analysis::notice::Notice;
use crate::array::Design;
use crate::array::system::SystemErrors;
use crate::engine::Side::{Lower, Upper};
use crate::engine::SystemEngine;
use crate::engine::adaptive::guarantee::{self, NoGuarantee};
use crate::engine::adaptive::reception::{Channels, Output, Reception, Sought, diffuse_sources};
use crate::math::Complex;

const GROUP: Group = Group {
    witness: Some(Lower),
    is_coarse: true,
    ..Group::listed("sinr")
};
const SINR: Measurand = Measurand::new("SINR", ColumnUnit::Decibels)
    .taken(
        Place::Nowhere,
        Origin::Fixed("the interference and noise at each array's own output"),
    )
    .plotted_as("sinr")
    .sampled_as("sinr_db");
const SIGNAL_LOSS: Measurand = Measurand::new("signal loss", ColumnUnit::Decibels)
    .taken(
        Place::Nowhere,
        Origin::Fixed("what the design promises for the signal"),
    )
    .plotted_as("signal_loss")
    .sampled_as("signal_loss_db");

/// Adaptive weights take a matrix of this size at most, and all sources' columns have this many entries at most.
const MOST_ELEMENTS: usize = 1024;
const MOST_ENTRIES: f64 = 5e6;

/// None for a job without a scene.
pub fn reception(job: &Job) -> Option<Reception<'_>> {
    let scene = job.questions.scene.as_ref()?;
    let spec = job.receiver();
    let design = job
        .design()
        .unwrap_or_else(|| job.system.clone())
        .designs()
        .map(|(design, _)| Design::clone(design));
    Some(Reception::new(
        scene,
        &job.system,
        design.level(spec.geometry.broadside.direction(spec.steering.bearing)),
    ))
}

/// In dB. `engine` may have other tolerances than the job.
pub fn least_sinr(reception: &Reception, engine: &SystemEngine) -> Option<f64> {
    guarantee::least(reception, engine)
        .ok()
        .filter(|least| least.sinr > 0.0)
        .map(|least| decibels(least.sinr.sqrt()))
}

/// The weights that the design adapts, as a taper without the steering. None unless the job's weights adapt.
pub fn adapted_taper(job: &Job) -> Option<Vec<Complex>> {
    let scene = job
        .questions
        .scene
        .as_ref()
        .filter(|scene| scene.adaptation.is_some())?;
    let reception = Reception::new(scene, &job.as_set_up(), 1.0);
    Some(
        reception
            .output(&reception.no_errors())
            .weights
            .iter()
            .map(Complex::conj)
            .collect(),
    )
}

/// An array's adapted weights, on the scale that the design's have in the job's pattern.
fn adapted(
    job: &Job,
    reception: &Reception,
    output: &Output,
    least_signal: f64,
) -> Option<Adapted> {
    let scale: f64 = adapted_taper(job)?.iter().map(|weight| weight.norm()).sum();
    let channels = |tone: &Channels| {
        let count = tone.design.len() as f64;
        output
            .weights
            .iter()
            .zip(tone.design.channels())
            .map(|(weight, steering)| weight.conj() * steering * count / scale)
            .collect()
    };
    Some(Adapted {
        channels: reception.tones.iter().map(channels).collect(),
        least_level: least_signal.sqrt() / (scale * reception.sources[0].1),
    })
}

/// How many columns the sources have.
fn columns_of(job: &Job) -> f64 {
    let (tones, Some(scene)) = (job.system.tones(), &job.questions.scene) else {
        return 0.0;
    };
    let diffuse = scene.diffuse.and(tones.last()).map_or(0, |finest| {
        if job.rate() > 1e3 {
            usize::MAX / 2
        } else {
            diffuse_sources(&finest.receiver().spec).len()
        }
    });
    (1 + scene.interferers.len() + diffuse) as f64 * tones.len() as f64
}

fn warning_of_no_guarantee(why: Option<NoGuarantee>) -> Notice {
    let why = match why {
        Some(NoGuarantee::Band) => "none is known for adaptive weights over a band",
        Some(NoGuarantee::ManyDead) => "there are too many ways to choose the dead elements",
        None => "the errors are too large for the bound, and may cancel the signal",
    };
    Notice::warning(
        "no SINR",
        format!(
            "the SINR or the signal's loss has no guarantee, so its cell is empty: {why}. Limit its `yield_` figure instead"
        ),
    )
}

pub struct Sinr;

impl Figure for Sinr {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            SINR.column("sinr_db", Claim::Nominal).headline(true),
            SINR.column("sinr_min_db", Claim::Guarantee(Lower))
                .headline(true),
            SINR.column("sinr_reached_db", Claim::Reached(Lower)),
            SINR.column("yield_sinr_db", Claim::Yield(Lower)),
            SIGNAL_LOSS.column("signal_loss_db", Claim::Nominal),
            SIGNAL_LOSS.column("signal_loss_max_db", Claim::Guarantee(Upper)),
            SIGNAL_LOSS
                .column("yield_signal_loss_db", Claim::Yield(Upper))
                .headline(false),
        ]
    }

    fn asked_by(&self, job: &Job) -> Option<&'static str> {
        job.questions.scene.as_ref().map(|_| "scene")
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let Some(scene) = &job.questions.scene else {
            return Some("needs sources; add a `scene`, such as `{signal: 10 dB}`".to_owned());
        };
        let (spec, count) = (job.receiver(), job.receiver().geometry.len());
        let entries = columns_of(job) * count as f64;
        Some(match () {
            () if job.system.transmitter().is_some() => "is a figure of a receiver, and cannot be combined with `transmit`; remove one of them".to_owned(),
            () if spec.range.is_some() => "takes far sources, and cannot be combined with `scan.range`; remove one of them".to_owned(),
            () if scene.diffuse.is_some() && (!spec.element.is_whole() || spec.element.is_sided()) => "needs an element pattern over the whole sphere for `scene.diffuse`; extend its table or file".to_owned(),
            () if scene.adaptation.is_some() && count > MOST_ELEMENTS => format!("is limited to {MOST_ELEMENTS} adaptive channels, and the array has {count}"),
            () if entries > MOST_ENTRIES => format!("would need {entries:.1e} sources times frequencies times elements, and the limit is {MOST_ENTRIES:e}; remove `scene.diffuse`, or narrow the band"),
            () => return None,
        })
    }

    fn advice(&self, job: &Job) -> Option<Notice> {
        let text = "each array adapts its own weights for the SINR and the signal's loss. The pattern, its bounds and all other figures are those of the design's adapted weights, held fixed";
        job.questions
            .scene
            .as_ref()?
            .adaptation
            .as_ref()
            .filter(|_| {
                job.questions
                    .requirements
                    .iter()
                    .any(|requirement| requirement.group().is_none_or(|group| group != GROUP))
            })
            .map(|_| Notice::note("adaptive", text))
    }

    fn cost(&self, job: &Job) -> Cost {
        let (columns, count) = (columns_of(job), job.receiver().geometry.len() as f64);
        let a_sample = 3e-6 + 2e-9 * columns * count * (10.0 + columns.min(count));
        Cost {
            setup: 0.0,
            bounds: 300.0 * a_sample,
            a_sample,
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let (job, engine) = (inputs.job, inputs.engine);
        let Some(reception) = reception(job) else {
            return;
        };
        let nominal = reception.output(&reception.no_errors());
        summary.set(SINR, Claim::Nominal, nominal.sinr().0);
        summary.set(
            SIGNAL_LOSS,
            Claim::Nominal,
            reception.loss(nominal.signal).0,
        );

        let found = guarantee::least(&reception, engine);
        let least = found.unwrap_or_default();
        summary.set(
            SINR,
            Claim::Guarantee(Lower),
            (least.sinr > 0.0).then(|| decibels(least.sinr.sqrt())),
        );
        summary.set(
            SIGNAL_LOSS,
            Claim::Guarantee(Upper),
            (least.signal > 0.0).then(|| reception.loss(least.signal).0),
        );
        let is_missing = |metric: &Metric| {
            metric.group == GROUP
                && matches!(metric.claim, Claim::Guarantee(_))
                && summary.values.of(metric).is_none()
        };
        if job.questions.required().any(is_missing) {
            summary.warnings.push(warning_of_no_guarantee(found.err()));
        }

        if let Some(errors) = guarantee::witness(&reception, engine, Sought::Sinr) {
            let output = reception.output(&errors);
            summary.set(SINR, Claim::Reached(Lower), output.sinr().0);
            let adapted = adapted(job, &reception, &output, least.signal);
            summary.set_witness(
                GROUP,
                Witness {
                    adapted,
                    ..Witness::new(reception.sources[0].0, errors)
                },
            );
        }
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(reception) = reception(inputs.job) else {
            return;
        };
        let loss = |errors: SystemErrors| reception.loss(reception.output(&errors).signal).0;
        summary.set(
            SIGNAL_LOSS,
            Claim::Reached(Upper),
            guarantee::witness(&reception, inputs.engine, Sought::Signal).map(loss),
        );
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        _: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let reception = reception(inputs.job)?;
        Some(Box::new(move |batch, samples| {
            let outputs: Vec<Output> = batch
                .errors()
                .iter()
                .map(|errors| reception.output(errors))
                .collect();
            samples.set(SINR, outputs.iter().map(|output| output.sinr().0));
            samples.set(
                SIGNAL_LOSS,
                outputs.iter().map(|output| reception.loss(output.signal).0),
            );
        }))
    }
}
