//! How far the beam points from its nominal peak, and from the steering direction.

mod search;

use self::search::{PointingErrors, Unbounded};
use super::{limits, sidelobes};
use crate::analysis::checkpoint_store::Stage;
use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{SearchEnd, Summary, Witness};
use crate::analysis::job::Job;
use crate::analysis::job::requirement::Requirement;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::analysis::notice::Notice;
use crate::analysis::search::mainlobe::beam_coordinates::BeamCoordinates;
use crate::analysis::search::mainlobe::definition::Shape;
use crate::analysis::search::peak_search::finder::Peaks;
use crate::array::Vector;
use crate::engine::Side::Upper;
use crate::pattern::BuiltSystem;

const GROUP: Group = Group {
    witness: Some(Upper),
    seeks_beam: true,
    is_coarse: true,
    statistics_need_no_bounds: true,
    ..Group::listed("pointing")
};
pub const SQUINT_GROUP: Group = Group {
    seeks_beam: true,
    ..Group::unlisted("squint", "`pointing`")
};

/// From the nominal beam to a built array's.
const POINTING_ERROR: Measurand = Measurand::new("pointing error", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("the nominal beam's direction"))
    .plotted_as("pointing_error")
    .sampled_as("pointing_error_deg");
/// From the steering direction to a built array's beam.
const ANGLE_ERROR: Measurand = Measurand::new("angle error", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("the steering direction"))
    .plotted_as("angle_error")
    .sampled_as("angle_error_deg");
/// From the steering direction to the nominal beam.
const SQUINT: Measurand = Measurand::new("squint", ColumnUnit::Degrees)
    .taken(Place::Beam, Origin::Fixed("the steering direction"));

/// The scope whose scan a built array's beam is sought in.
fn scope_of_beam(job: &Job) -> Scope {
    if job.directions.points_over_wider_scan() {
        Scope::Wider
    } else {
        Scope::Own
    }
}

fn refusal(job: &Job) -> Option<String> {
    let why = "cannot be combined with `mainlobe.shape: shaped`, whose peak may lie anywhere on its top; use a mask with `min`";
    limits::far_field(job)
        .or((job.directions.mainlobe.shape == Shape::Shaped).then(|| why.to_owned()))
}

fn warning_of_no_bound(why: Unbounded) -> Notice {
    let why = match why {
        Unbounded::OffCut => "the scan passes the beam by; let it hold the steering direction",
        Unbounded::OtherLobe => {
            "errors could move the peak to another lobe, or fill a difference beam's null. Reduce them, \
            lower the highest sidelobe, or leave it out of `scan`"
        }
        Unbounded::LeavesScan => {
            "the peak could leave the scan, for where the element's pattern is not known or behind the array's own plane; widen `scan`"
        }
    };
    Notice::warning(
        "no pointing",
        format!("the pointing error has no bound, so its cells are empty: {why}"),
    )
}

/// The direction of the array's highest lobe, even if that is another than the nominal beam; or of its null.
fn pointed_at(coordinates: &BeamCoordinates, array: &BuiltSystem, peaks: &Peaks) -> Vector {
    let (out, heading) = coordinates.locate(|direction| array.level(direction));
    let nearest = coordinates.direction(out, heading);
    let higher = peaks
        .lobes
        .first()
        .filter(|top| coordinates.lobes.is_none() && top.score > 1.001 * array.level(nearest));
    higher.map_or(nearest, |top| top.direction)
}

pub struct Pointing;

impl Figure for Pointing {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            POINTING_ERROR
                .column("pointing_error_max_deg", Claim::Guarantee(Upper))
                .headline(true),
            POINTING_ERROR.column("pointing_error_reached_deg", Claim::Reached(Upper)),
            POINTING_ERROR.column("yield_pointing_error_deg", Claim::Yield(Upper)),
            ANGLE_ERROR.column("angle_error_max_deg", Claim::Guarantee(Upper)),
            ANGLE_ERROR.column("angle_error_reached_deg", Claim::Reached(Upper)),
            ANGLE_ERROR
                .column("yield_angle_error_deg", Claim::Yield(Upper))
                .headline(false),
        ]
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![SQUINT_GROUP, sidelobes::GROUP]
    }

    /// A limit on the squint brings in the whole group.
    fn asked_by(&self, job: &Job) -> Option<&'static str> {
        job.questions
            .required()
            .any(|metric| metric.group == SQUINT_GROUP)
            .then_some("requirements")
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        refusal(job)
    }

    fn cost(&self, job: &Job) -> Cost {
        let cells = if job.directions.scan.is_map() || job.directions.wider.is_some() {
            1000.0
        } else {
            60.0
        };
        Cost {
            setup: 0.0,
            bounds: cells * (5e-5 + job.receiver().geometry.len() as f64 * 4e-7),
            a_sample: 150.0 * job.seconds_a_level(),
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let scope = scope_of_beam(inputs.job);
        let worst = inputs
            .wider
            .filter(|_| scope == Scope::Wider)
            .unwrap_or(summary)
            .worst;
        let stage = Stage::new(
            inputs.progress,
            "figures of merit",
            self.cost(inputs.job).bounds,
        );
        let (found, errors) =
            match PointingErrors::new(inputs.engine, inputs.in_scope(scope).lobes(), worst, &stage)
            {
                Ok(found) => found,
                Err(why) => return summary.warnings.push(warning_of_no_bound(why)),
            };
        summary.set(POINTING_ERROR, Claim::Guarantee(Upper), found.most.0);
        summary.set(POINTING_ERROR, Claim::Reached(Upper), found.reached.0);
        summary.set(
            ANGLE_ERROR,
            Claim::Guarantee(Upper),
            found.most_from_steering.0,
        );
        summary.set(
            ANGLE_ERROR,
            Claim::Reached(Upper),
            found.reached_from_steering.0,
        );
        summary.set_witness(GROUP, Witness::new(found.direction, errors));
        let end = SearchEnd {
            tolerance: found.most.0 * search::tolerance(found.is_map),
            is_loose: !found.has_converged,
            bearing: None,
        };
        summary.set_search(POINTING_ERROR, end);
        summary.set_search(ANGLE_ERROR, end);
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        _: &'a Summary,
        sorters: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let scope = scope_of_beam(inputs.job);
        let lobes = Some(inputs.in_scope(scope).lobes())
            .filter(|lobes| lobes.is_map || lobes.beam.is_on_cut)?;
        let coordinates = BeamCoordinates::new(&lobes.beam, inputs.engine.nominal());
        sorters.of(scope);
        Some(Box::new(move |batch, samples| {
            let arrays = batch.arrays.iter().zip(batch.peaks(scope));
            let beams: Vec<Vector> = arrays
                .map(|(array, peaks)| pointed_at(&coordinates, array, peaks))
                .collect();
            for (error, origin) in [
                (POINTING_ERROR, coordinates.origin()),
                (ANGLE_ERROR, lobes.beam.aim),
            ] {
                samples.set(
                    error,
                    beams.iter().map(|beam| origin.angle_to(*beam).degrees().0),
                );
            }
        }))
    }
}

pub struct Squint;

/// The pointing error counts from the nominal beam. So a limit on that error says nothing of a squint that is larger.
fn warning_of_squint(job: &Job, squint: f64) -> Option<Notice> {
    let limit_on = |measurand: Measurand| {
        let limits =
            job.questions
                .requirements
                .iter()
                .filter_map(|requirement| match requirement {
                    Requirement::Column {
                        metric, allowed, ..
                    } if metric.measurand.name == measurand.name => Some(allowed.hi()),
                    _ => None,
                });
        limits.filter(|limit| limit.is_finite()).reduce(f64::min)
    };
    let limit = limit_on(POINTING_ERROR)?;
    let text = format!(
        "the beam squints by {squint:.2}°, which is more than the limit of {limit}° on the pointing error. That error \
         counts from the nominal beam, and so leaves the squint out; to count from the steering direction, limit \
         `angle_error_max_deg` or `yield_angle_error_deg`"
    );
    (squint > limit && limit_on(SQUINT).or(limit_on(ANGLE_ERROR)).is_none())
        .then(|| Notice::warning("squint", text))
}

impl Figure for Squint {
    fn group(&self) -> Group {
        SQUINT_GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![SQUINT.column("squint_deg", Claim::Nominal)]
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        refusal(job)
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let beam = &inputs.in_scope(scope_of_beam(inputs.job)).lobes().beam;
        let angle = beam.middle().angle_to(inputs.lobes().beam.aim).degrees();
        // The peak's place is known to about half the digits of its level.
        let squint = (angle.0 * 1e6).round() / 1e6;
        summary.set(SQUINT, Claim::Nominal, squint);
        summary
            .warnings
            .extend(warning_of_squint(inputs.job, squint));
    }
}
