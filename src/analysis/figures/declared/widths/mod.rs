//! The half-power beamwidth in the scan, and the widths in the horizontal and the vertical plane through the beam's peak.

mod edges;

use std::f64::consts::FRAC_1_SQRT_2;

use self::edges::{Beamwidths, WidthMeasurement};
use super::{beam_peak, limits};
use crate::analysis::figures::figure::{Figure, Inputs};
use crate::analysis::figures::summary::Summary;
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place};
use crate::array::Vector;
use crate::engine::Side::{Lower, Upper};
use crate::math::{Degrees, parallel};

const IN_SCAN: Measurand = Measurand::new("beamwidth", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("each array's own peak"));
const HORIZONTAL: Measurand = Measurand::new("horizontal width", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("each array's own peak"))
    .plotted_as("width_horizontal");
const VERTICAL: Measurand = Measurand::new("vertical width", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("each array's own peak"))
    .plotted_as("width_vertical");

/// The nominal width `{stem}_deg`, and its two guarantees.
fn columns(width: Measurand, stem: &str, is_headline: bool) -> [Metric; 3] {
    [
        width
            .column(format!("{stem}_deg"), Claim::Nominal)
            .headline(is_headline),
        width.column(format!("{stem}_min_deg"), Claim::Guarantee(Lower)),
        width.column(format!("{stem}_max_deg"), Claim::Guarantee(Upper)),
    ]
}

fn set(summary: &mut Summary, width: Measurand, found: Beamwidths) {
    summary.set(width, Claim::Nominal, found.nominal.map(|angle| angle.0));
    summary.set(
        width,
        Claim::Guarantee(Lower),
        found.least.map(|angle| angle.0),
    );
    summary.set(
        width,
        Claim::Guarantee(Upper),
        found.greatest.map(|angle| angle.0),
    );
    for edge in found.edges.into_iter().flatten() {
        summary.rests_on(
            "the bound at a beamwidth's edge",
            edge.direction,
            edge.allowed,
        );
    }
}

fn set_reached(summary: &mut Summary, width: Measurand, measurement: &WidthMeasurement) {
    let reached = measurement.reached();
    summary.set(
        width,
        Claim::Reached(Lower),
        reached.map(|widths| widths.lo()),
    );
    summary.set(
        width,
        Claim::Reached(Upper),
        reached.map(|widths| widths.hi()),
    );
}

fn in_both_planes<'a>(inputs: &Inputs<'a>, peak: Vector) -> [WidthMeasurement<'a>; 2] {
    let edge_level = inputs.job.questions.width_level.unwrap_or(FRAC_1_SQRT_2);
    WidthMeasurement::in_both_planes(inputs.engine, &inputs.lobes().beam, peak, edge_level)
}

pub struct Beamwidth;

impl Figure for Beamwidth {
    fn group(&self) -> Group {
        Group::unlisted("beamwidth", "the beamwidth")
    }

    fn columns(&self) -> Vec<Metric> {
        columns(IN_SCAN, "beamwidth", false).into()
    }

    fn comes_unasked(&self, _: &Job) -> bool {
        true
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        set(
            summary,
            IN_SCAN,
            WidthMeasurement::in_scan(inputs.engine, &inputs.lobes().beam).widths(summary.peak),
        );
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        set_reached(
            summary,
            IN_SCAN,
            &WidthMeasurement::in_scan(inputs.engine, &inputs.lobes().beam),
        );
    }
}

pub struct Widths;

impl Figure for Widths {
    fn group(&self) -> Group {
        Group::listed("widths")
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
        job.questions.width_level.map(|_| "width_level")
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
        let found = parallel::map(&planes, 1, |plane| plane.widths(peak.levels));
        set(summary, HORIZONTAL, found[0]);
        set(summary, VERTICAL, found[1]);
    }

    fn reach(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(peak) = summary.beam_peak else {
            return;
        };
        let [horizontal, vertical] = in_both_planes(inputs, peak.direction);
        set_reached(summary, HORIZONTAL, &horizontal);
        set_reached(summary, VERTICAL, &vertical);
    }
}
