//! The directivity: the level in one direction, over the root of the mean power over the sphere.

mod bounds;

use crate::analysis::checkpoint_store::Work;
use crate::analysis::figures::declared::{beam_peak, limits};
use crate::analysis::figures::figure::{Cost, Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{Isotropic, Summary, Witness, decibels};
use crate::analysis::job::Job;
use crate::analysis::job::questions::Dbi;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::analysis::notice::Notice;
use crate::array::system::SystemErrors;
use crate::engine::Side::Lower;
use crate::engine::power::power_matrix;
use crate::math::Decibels;

pub const GROUP: Group = Group {
    witness: Some(Lower),
    ..Group::listed("directivity")
};
pub const DIRECTIVITY: Measurand = Measurand::new("directivity", ColumnUnit::Dbi)
    .taken(Place::Gains, Origin::Fixed("each array's own mean power"))
    .plotted_as("array_directivity")
    .sampled_as("directivity_dbi")
    .also_in(Scope::Steering);

/// The power matrix of one job may take this many seconds.
const LONGEST_INTEGRAL: f64 = 3600.0;
/// Ten times what the integrals are refined for.
const NOTABLE_INTEGRATION_ERROR: Decibels = Decibels(0.05);
const NOTABLE_STATED_GAIN: Decibels = Decibels(1.0);

pub struct Directivity;

impl Figure for Directivity {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        vec![
            DIRECTIVITY.column("directivity_dbi", Claim::Nominal),
            DIRECTIVITY
                .column("directivity_min_dbi", Claim::Guarantee(Lower))
                .headline(true),
            DIRECTIVITY.column("directivity_reached_dbi", Claim::Reached(Lower)),
            DIRECTIVITY.column("yield_directivity_dbi", Claim::Yield(Lower)),
        ]
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![beam_peak::GROUP]
    }

    fn comes_unasked(&self, job: &Job) -> bool {
        job.is_superdirective()
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        let (spec, most) = (job.receiver(), power_matrix::MOST_ELEMENTS);
        let count = spec.geometry.len();
        let shared = limits::one_array(job)
            .or(limits::far_field(job))
            .or(limits::pattern_in_space(job));
        if shared.is_some() {
            shared
        } else if !spec.element.is_whole() {
            Some("needs the element's pattern over the whole sphere, which its file does not cover; extend that to 180°".to_owned())
        } else if count > most {
            Some(format!(
                "is limited to {most} elements, and the array has {count}; remove it"
            ))
        } else {
            (power_matrix::seconds(spec) > LONGEST_INTEGRAL).then(|| "would take hours for so many directive elements over so many wavelengths; remove it".to_owned())
        }
    }

    /// The directivity comes from the pattern's shape. A gain that the element's file states may tell another story.
    fn advice(&self, job: &Job) -> Option<Notice> {
        let pattern = &job.receiver().element;
        let excess = (pattern.states_gain() && pattern.is_tabulated())
            .then(|| decibels(pattern.mean_power(0).sqrt()))?;
        let text = format!(
            "the gain that the element's file states is {:.1} dB {} the directivity that its pattern integrates to, and the \
             directivity's columns use the latter, as do masks and the EIRP unless you set `dbi: gain`; check the file, or use the group `gain`",
            excess.abs(),
            if excess > 0.0 { "above" } else { "below" }
        );
        (excess.abs() > NOTABLE_STATED_GAIN.0).then(|| Notice::warning("stated gain", text))
    }

    fn cost(&self, job: &Job) -> Cost {
        let spec = job.receiver();
        let pairs = (spec.geometry.len() as f64).powi(2);
        // An array that moves needs an integral of its own.
        let a_sample = match (job.system.moves(), spec.element.is_omni()) {
            (false, _) => 1e-9 * pairs,
            (true, true) => 2e-8 * pairs,
            (true, false) => {
                4.0 * (spec.geometry.phase_rate(spec.wavelength) + 25.0).powi(2)
                    * job.seconds_a_level()
            }
        };
        Cost {
            setup: power_matrix::seconds(spec),
            bounds: 0.0,
            a_sample,
        }
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some((place, engine)) = summary.gain_place.zip(inputs.engine.only()) else {
            return;
        };
        // The matrix is made here, so that `plan` times that work apart from the searches.
        inputs.progress.turn_to(Work::Directivity);
        engine.power_matrix();
        inputs.progress.turn_to(Work::Searches);
        let (found, errors) =
            bounds::Directivities::new(engine, place.direction, place.levels.lower);
        summary.set(DIRECTIVITY, Claim::Nominal, found.nominal.0);
        summary.set(DIRECTIVITY, Claim::Guarantee(Lower), found.least.0);
        summary.set(DIRECTIVITY, Claim::Reached(Lower), found.reached.0);
        summary.set_witness(
            GROUP,
            Witness {
                adapted: None,
                direction: place.direction,
                errors: SystemErrors(vec![vec![errors]]),
            },
        );
        if inputs.job.questions.dbi == Dbi::Directivity {
            summary.isotropic = Some(Isotropic {
                nominal: found.nominal_power.sqrt(),
                range: found.power.map(f64::sqrt),
            });
        }
        if found.integration_error > NOTABLE_INTEGRATION_ERROR {
            let text = format!(
                "the mean power over the sphere is known only to {:.2} dB, as the elements' beams are very narrow or the weights \
                 nearly cancel; `directivity_min_dbi` allows for that, but the other directivities may be off by as much",
                found.integration_error.0
            );
            summary.warnings.push(Notice::warning("integration", text));
        }
    }

    fn measure<'a>(
        &self,
        _: Inputs<'a>,
        summary: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let direction = summary.gain_place?.direction;
        Some(Box::new(move |batch, samples| {
            let arrays = batch.arrays.iter().zip(batch.isotropic());
            samples.set(
                DIRECTIVITY,
                arrays.map(|(array, isotropic)| decibels(array.level(direction) / isotropic)),
            );
        }))
    }
}
