//! The half-power beamwidth in the scan, and the widths in the horizontal and the vertical plane through the beam's peak.

mod both_edges;
mod edges;

use std::f64::consts::FRAC_1_SQRT_2;

use self::both_edges::EdgeSearch;
use self::edges::WidthMeasurement;
use super::{beam_peak, limits};
use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::{Batch, LobeSorters, Samples};
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::Job;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};
use crate::array::Vector;
use crate::engine::Levels;
use crate::engine::Side::{self, Lower, Upper};
use crate::math::{Degrees, parallel};

const IN_SCAN: Measurand = Measurand::new("beamwidth", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("each array's own peak"));
const HORIZONTAL: Measurand = Measurand::new("horizontal width", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("each array's own peak"))
    .plotted_as("width_horizontal");
const VERTICAL: Measurand = Measurand::new("vertical width", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("each array's own peak"))
    .plotted_as("width_vertical");

/// The nominal width `{stem}_deg`, its two guarantees and its two yields.
fn columns(width: Measurand, stem: &str, is_headline: bool) -> [Metric; 5] {
    [
        width
            .column(format!("{stem}_deg"), Claim::Nominal)
            .headline(is_headline),
        width.column(format!("{stem}_min_deg"), Claim::Guarantee(Lower)),
        width.column(format!("{stem}_max_deg"), Claim::Guarantee(Upper)),
        width
            .column(format!("yield_{stem}_min_deg"), Claim::Yield(Lower))
            .headline(false),
        width
            .column(format!("yield_{stem}_max_deg"), Claim::Yield(Upper))
            .headline(false),
    ]
}

const IN_SCAN_GROUP: Group = Group {
    is_coarse: true,
    ..Group::unlisted("beamwidth", "the beamwidth")
};
const IN_PLANES_GROUP: Group = Group {
    is_coarse: true,
    ..Group::listed("widths")
};

/// Whether the job pays for limits from both edges together. A job that only shows its widths takes each edge alone.
fn is_tight(job: &Job, group: Group) -> bool {
    let questions = &job.questions;
    let is_asked = questions.listed.contains(&IN_PLANES_GROUP) || questions.width_level.is_some();
    is_asked
        || questions
            .required()
            .any(|metric| metric.group == group && matches!(metric.claim, Claim::Guarantee(_)))
}

fn cost_of(job: &Job, group: Group, planes: f64) -> Cost {
    let bounds = planes * 5e4 * job.seconds_a_level() * f64::from(is_tight(job, group));
    Cost {
        setup: 0.0,
        bounds,
        a_sample: planes * 80.0 * job.seconds_a_level(),
    }
}

fn is_guarantee_of(metric: &Metric, width: Measurand, side: Side) -> bool {
    (metric.measurand.name, metric.claim) == (width.name, Claim::Guarantee(side))
}

/// Whether no requirement would gain from a tighter guarantee than this `value`. A budget gains from any.
fn is_enough(job: &Job, width: Measurand, side: Side, value: f64) -> bool {
    let is_missed = |requirement: &Requirement| {
        matches!(requirement, Requirement::Column { metric, allowed, .. }
            if is_guarantee_of(metric, width, side) && !allowed.contains(value))
    };
    job.questions.budget.is_empty() && !job.questions.requirements.iter().any(is_missed)
}

/// `peak` holds the levels at the beam's peak.
fn bounded(
    job: &Job,
    width: Measurand,
    measurement: &WidthMeasurement,
    peak: Levels,
    is_tight: bool,
) -> Summary {
    let (mut summary, found) = (Summary::default(), measurement.stretches(peak));
    summary.set(
        width,
        Claim::Nominal,
        found.nominal.map(|stretch| stretch.width()),
    );

    // A shaped beam may dip below its edges' level, so it keeps the limits of each edge alone.
    let search = (is_tight && measurement.plateau.is_none())
        .then(|| EdgeSearch::new(measurement, &found, peak.lower))
        .flatten();
    let tight = parallel::map(&[Lower, Upper], 1, |side: &Side| {
        search
            .as_ref()?
            .extreme_width(*side, |value| is_enough(job, width, *side, value))
    });
    for ((side, stretch), tight) in [(Lower, found.least), (Upper, found.greatest)]
        .into_iter()
        .zip(tight)
    {
        summary.set(
            width,
            Claim::Guarantee(side),
            tight.or(stretch.map(|stretch| stretch.width())),
        );
    }
    for edge in found.edges.into_iter().flatten() {
        summary.rests_on(
            "the bound at a beamwidth's edge",
            edge.direction,
            edge.allowed,
        );
    }
    summary
}

/// An ascent is costly, so only the guarantees that the job requires get one.
fn set_reached(job: &Job, summary: &mut Summary, width: Measurand, measurement: &WidthMeasurement) {
    let is_required = |side: &Side| {
        job.questions
            .required()
            .any(|metric| is_guarantee_of(metric, width, *side))
    };
    for side in [Lower, Upper].into_iter().filter(is_required) {
        summary.set(width, Claim::Reached(side), measurement.reached(side));
    }
}

fn set_samples(
    samples: &mut Samples,
    batch: &Batch,
    width: Measurand,
    measurement: &WidthMeasurement,
) {
    samples.set(
        width,
        batch.arrays.iter().map(|array| {
            Some(
                measurement
                    .stretch_of(|direction| array.level(direction))?
                    .width(),
            )
        }),
    );
}

fn in_both_planes<'a>(inputs: &Inputs<'a>, peak: Vector) -> [WidthMeasurement<'a>; 2] {
    let edge_level = inputs.job.questions.width_level.unwrap_or(FRAC_1_SQRT_2);
    WidthMeasurement::in_both_planes(inputs.engine, &inputs.lobes().beam, peak, edge_level)
}

pub struct Beamwidth;

impl Figure for Beamwidth {
    fn group(&self) -> Group {
        IN_SCAN_GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        columns(IN_SCAN, "beamwidth", false).into()
    }

    fn comes_unasked(&self, _: &Job) -> bool {
        true
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let measurement = WidthMeasurement::in_scan(inputs.engine, &inputs.lobes().beam);
        summary.include(bounded(
            inputs.job,
            IN_SCAN,
            &measurement,
            summary.peak,
            is_tight(inputs.job, IN_SCAN_GROUP),
        ));
    }

    fn cost(&self, job: &Job) -> Cost {
        cost_of(job, IN_SCAN_GROUP, 1.0)
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        _: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let measurement = WidthMeasurement::in_scan(inputs.engine, &inputs.lobes().beam);
        Some(Box::new(move |batch, samples| {
            set_samples(samples, batch, IN_SCAN, &measurement)
        }))
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        set_reached(
            inputs.job,
            summary,
            IN_SCAN,
            &WidthMeasurement::in_scan(inputs.engine, &inputs.lobes().beam),
        );
    }
}

pub struct Widths;

impl Figure for Widths {
    fn group(&self) -> Group {
        IN_PLANES_GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        columns(HORIZONTAL, "width_horizontal", true)
            .into_iter()
            .chain(columns(VERTICAL, "width_vertical", true))
            .collect()
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![beam_peak::GROUP]
    }

    fn asked_by(&self, job: &Job) -> Option<&'static str> {
        job.questions
            .width_level
            .filter(|_| job.directions.scan.plane.is_none())
            .map(|_| "width_level")
    }

    /// A raised beam always gets its true widths, since degrees of azimuth overstate them.
    fn comes_unasked(&self, job: &Job) -> bool {
        let spec = job.receiver();
        spec.steering.bearing.elevation != Degrees(0.0)
            && job.system.sides().all(|(spec, _)| spec.element.is_whole())
            && spec.range.is_none()
            && !spec.geometry.is_straight()
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        limits::pattern_in_space(job)
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(peak) = summary.beam_peak else {
            return;
        };
        let planes = in_both_planes(inputs, peak.direction);
        let of_plane = |plane: usize| {
            bounded(
                inputs.job,
                [HORIZONTAL, VERTICAL][plane],
                &planes[plane],
                peak.levels,
                is_tight(inputs.job, IN_PLANES_GROUP),
            )
        };
        parallel::map_indices(2, 1, &of_plane)
            .into_iter()
            .for_each(|found| summary.include(found));
    }

    fn cost(&self, job: &Job) -> Cost {
        cost_of(job, IN_PLANES_GROUP, 2.0)
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        summary: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let [horizontal, vertical] = in_both_planes(&inputs, summary.beam_peak?.direction);
        Some(Box::new(move |batch, samples| {
            set_samples(samples, batch, HORIZONTAL, &horizontal);
            set_samples(samples, batch, VERTICAL, &vertical);
        }))
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(peak) = summary.beam_peak else {
            return;
        };
        let [horizontal, vertical] = in_both_planes(inputs, peak.direction);
        set_reached(inputs.job, summary, HORIZONTAL, &horizontal);
        set_reached(inputs.job, summary, VERTICAL, &vertical);
    }
}
