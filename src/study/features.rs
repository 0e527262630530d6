//! What a study's jobs ask for, taken together.

use super::diagnostics::searched;
use super::probe_names::ProbeDirections;
use super::required::Required;
use crate::analysis::Job;
use crate::analysis::figures::selection;
use crate::analysis::job::mask::MaskScope;
use crate::analysis::job::questions::GainAt;
use crate::analysis::job::requirement::budget_basis;
use crate::analysis::job::sampling::Sampling;
use crate::analysis::metrics::group::{Group, Groups};
use crate::analysis::metrics::meaning::{Basis, Meaning, ZeroDb};
use crate::array::errors::distribution::Tolerance;
use crate::array::errors::kind::{ErrorKey, ErrorKind, ErrorSource};
use crate::array::errors::notation::Notation;
use crate::array::errors::tolerance::Tolerances;
use crate::interval::Interval;
use crate::math::rounded;

/// How many different scans a verdict lists.
const MOST_SEARCHED: usize = 4;

/// What any job of the study needs; it settles which tables and columns there are.
#[derive(Clone, Debug, Default)]
pub struct Features {
    pub patterns: bool,
    pub cosines: bool,
    pub monte_carlo: bool,
    pub requests: usize,
    pub modules: bool,
    pub contributions: bool,
    pub rework: bool,
    /// A virtual array has an offset for each pair.
    pub pair_offsets: bool,
    pub groups: Groups,
    pub dead: bool,
    pub delays: bool,
    pub distortions: bool,
    pub two_way: bool,
    pub band: bool,
    pub scene: bool,
    pub in_metres: bool,
    /// Levels are scaled by the range of a near source.
    pub near_source: bool,
    /// Some job has `reference: steering`.
    pub steered_reference: bool,
    pub arrays: Vec<super::array_layout::ArrayLayout>,
    /// Element patterns come from a field solver.
    pub fields: bool,
    pub weights: bool,
    pub requirements: Vec<Required>,
    pub probes: ProbeDirections,
    /// The share, the confidence and the samples behind any yields, in words.
    pub yields: Vec<String>,
    pub budget: Vec<ErrorKey>,
    /// How each of those errors is written in some job.
    pub budget_forms: Vec<(ErrorKey, Notation)>,
    /// The weakest in any job.
    pub budget_basis: Option<Basis>,
    /// The numbers of the masks that some job judges at a yield.
    pub sampled_masks: Vec<usize>,
    /// Of the virtual array if there is one, and otherwise of the larger side.
    pub apertures_in_wavelengths: Option<Interval>,
    /// Of the receiver.
    pub elements: Option<Interval>,
    /// The directions that the jobs cover, in words; the last entry may stand for all the rest.
    pub searched: Vec<String>,
    pub searched_briefly: Vec<String>,
    /// The figures that some job asks for by a key of their own.
    pub asked: Vec<Group>,
}

fn has_delays(tolerances: &Tolerances) -> bool {
    [ErrorSource::Element, ErrorSource::Module]
        .into_iter()
        .any(|of| tolerances.has(of(ErrorKind::Delay)))
        || tolerances
            .distortions
            .iter()
            .flat_map(|distortion| distortion.amounts.iter())
            .any(|amounts| amounts.delay.0 != 0.0)
}

/// What the limits that a study writes take out of its random arrays, where that is notable beside the share that may fail.
fn screening_in_words(job: &Job, sampling: Sampling) -> String {
    const NOTABLE: f64 = 0.2;
    let of_key = |key: ErrorKey| {
        let tolerances = job.system.tolerances_of(key);
        let (share, what) = match tolerances.dead.rate_of(key.source) {
            Some(rate) => (
                f64::from(rate.is_limit_given)
                    * rate.share_beyond(tolerances.size(key.source) as usize),
                "arrays",
            ),
            None => (
                tolerances
                    .each(key.source)
                    .into_iter()
                    .map(Tolerance::screened_share)
                    .fold(0.0, f64::max),
                "parts",
            ),
        };
        (share > NOTABLE * (1.0 - sampling.share)).then(|| {
            format!(
                "{} % of {what} by `{}`",
                rounded(100.0 * share, 3),
                key.path()
            )
        })
    };
    let screened: Vec<String> = job
        .system
        .error_keys()
        .into_iter()
        .filter_map(of_key)
        .collect();
    if screened.is_empty() {
        String::new()
    } else {
        format!(
            ", after the study's limits have screened out {}",
            screened.join(" and ")
        )
    }
}

impl Features {
    pub fn of(job: &Job, groups: &Groups) -> Self {
        let geometry = &job.receiver().geometry;
        let any = |test: fn(&Tolerances) -> bool| {
            job.system.sides().any(|(_, tolerances)| test(tolerances))
        };
        Self {
            patterns: job.outputs.patterns,
            cosines: job.directions.scan.cosines
                || (job.directions.scan.is_map() && job.directions.scan.plane.is_none()),
            monte_carlo: job.questions.monte_carlo.is_some(),
            requests: job.questions.backtrack.len(),
            modules: any(|tolerances| !tolerances.modules.is_empty()),
            two_way: job.system.transmitter().is_some(),
            band: !job.system.band.is_empty(),
            scene: job.questions.scene.is_some(),
            in_metres: job.directions.scan.plane.is_some(),
            near_source: job.receiver().range.is_some(),
            steered_reference: job.questions.reference == Some(GainAt::Steering),

            contributions: job.outputs.contributions,
            rework: job.outputs.rework,
            pair_offsets: job.receiver().pair_offsets.is_some(),
            groups: groups.clone(),
            requirements: job
                .questions
                .requirements
                .iter()
                .map(|one| Required::of(one, job))
                .collect(),
            probes: ProbeDirections::of(&job.questions.probes),
            dead: any(Tolerances::has_dead),
            delays: any(has_delays),
            distortions: any(|tolerances| !tolerances.distortions.is_empty()),
            arrays: Vec::new(),
            weights: job.outputs.weights,
            fields: job.receiver().element.is_directional(),
            yields: job
                .questions
                .monte_carlo
                .filter(|sampling| sampling.samples >= sampling.needed())
                .map(|sampling| {
                    let [share, confidence] = [sampling.share, sampling.confidence]
                        .map(|share| rounded(100.0 * share, 8));
                    format!(
                        "{share} % of arrays at {confidence} % confidence, from {} samples{}{}",
                        sampling.samples,
                        screening_in_words(job, sampling),
                        if any(|tolerances| tolerances.is_distorted()) {
                            ", with the distortions taken at random and not at their worst"
                        } else {
                            ""
                        }
                    )
                })
                .into_iter()
                .collect(),
            budget: job.questions.budget.clone(),
            budget_forms: job
                .questions
                .budget
                .iter()
                .map(|key| {
                    (
                        *key,
                        Notation::of(job.system.tolerances_of(*key), key.source),
                    )
                })
                .collect(),
            budget_basis: (!job.questions.budget.is_empty())
                .then(|| budget_basis(&job.questions.requirements)),
            sampled_masks: job
                .questions
                .masks
                .iter()
                .filter(|mask| mask.is_statistical && mask.reach == MaskScope::Scan)
                .map(|mask| mask.number)
                .collect(),
            searched: vec![searched::job(job, groups, false)],
            searched_briefly: vec![searched::job(job, groups, true)],
            asked: selection::named(job),
            apertures_in_wavelengths: job
                .system
                .sides()
                .map(|(spec, _)| &spec.geometry)
                .chain(
                    job.system
                        .virtual_array()
                        .map(|array| &array.places.geometry),
                )
                .map(|geometry| geometry.aperture().0 / job.receiver().wavelength.0)
                .reduce(f64::max)
                .map(Interval::point),
            elements: Some(Interval::point(geometry.len() as f64)),
        }
    }

    /// What a declared 0 dB stands for in this study.
    pub fn zero_db(&self, declared: ZeroDb) -> ZeroDb {
        if self.steered_reference {
            declared.steered()
        } else {
            declared
        }
    }

    /// What a figure of this group means in this study.
    pub fn meaning(&self, declared: &Meaning, group: Option<Group>) -> Meaning {
        Meaning {
            zero_db: declared.zero_db.map(|zero_db| self.zero_db(zero_db)),
            is_asked: group.is_some_and(|group| self.asked.contains(&group)),
            ..self.probes.named(declared, group)
        }
    }

    /// The requirements, with each probe named by its direction.
    pub fn named_requirements(&self) -> Vec<Required> {
        let named = |required: &Required| Required {
            meaning: self.meaning(&required.meaning, required.group),
            direction: self.probes.in_words(required.group),
            ..required.clone()
        };
        self.requirements.iter().map(named).collect()
    }

    pub fn include(&mut self, other: Self) {
        fn unite<T: PartialEq>(list: &mut Vec<T>, more: Vec<T>) {
            for item in more {
                if !list.contains(&item) {
                    list.push(item);
                }
            }
        }
        let hull = |a: Option<Interval>, b: Option<Interval>| {
            Interval::spanning(
                [a, b]
                    .into_iter()
                    .flatten()
                    .flat_map(|span| [span.lo(), span.hi()]),
            )
        };
        self.patterns |= other.patterns;
        self.cosines |= other.cosines;
        self.monte_carlo |= other.monte_carlo;
        self.requests = self.requests.max(other.requests);
        self.modules |= other.modules;
        self.contributions |= other.contributions;
        self.rework |= other.rework;
        self.pair_offsets |= other.pair_offsets;
        self.dead |= other.dead;
        self.delays |= other.delays;
        self.distortions |= other.distortions;
        self.fields |= other.fields;
        self.two_way |= other.two_way;
        self.band |= other.band;
        self.scene |= other.scene;
        self.in_metres |= other.in_metres;
        self.near_source |= other.near_source;
        self.steered_reference |= other.steered_reference;

        self.weights |= other.weights;
        self.probes.include(&other.probes);
        for required in other.requirements {
            match self
                .requirements
                .iter_mut()
                .find(|known| known.name == required.name)
            {
                Some(known) => {
                    known.basis = known.basis.max(required.basis);
                    known.at_steering = known.at_steering.take().or(required.at_steering);
                    known.other_tail = known.other_tail.take().or(required.other_tail);
                    known.mask_form = known
                        .mask_form
                        .filter(|form| required.mask_form == Some(*form));
                    if known.mask != required.mask {
                        known.mask = Some("differs by job".to_owned());
                    }
                }
                None => self.requirements.push(required),
            }
        }
        unite(&mut self.yields, other.yields);
        if self.yields.len() > MOST_SEARCHED {
            self.yields.truncate(MOST_SEARCHED);
            self.yields.push("others in other jobs".to_owned());
        }
        self.groups.include(&other.groups);
        unite(&mut self.budget, other.budget);
        unite(&mut self.budget_forms, other.budget_forms);
        unite(&mut self.sampled_masks, other.sampled_masks);
        self.budget_basis = self.budget_basis.max(other.budget_basis);
        unite(&mut self.asked, other.asked);
        for (own, more, most) in [
            (&mut self.searched, other.searched, MOST_SEARCHED),
            (&mut self.searched_briefly, other.searched_briefly, 2),
        ] {
            unite(own, more);
            if own.len() > most {
                own.truncate(most);
                own.push("other directions in other jobs".to_owned());
            }
        }
        self.apertures_in_wavelengths = hull(
            self.apertures_in_wavelengths,
            other.apertures_in_wavelengths,
        );
        self.elements = hull(self.elements, other.elements);
    }
}
