//! What a study's jobs ask for, taken together.

use serde::{Deserialize, Serialize};

use super::diagnostics::searched;
use super::probe_names::ProbeDirections;
use crate::analysis::Job;
use crate::analysis::job::mask::{Mask, MaskScope, MaskUnit, MaskZone};
use crate::analysis::job::requirement::{Requirement, budget_basis};
use crate::analysis::metrics::group::{Group, Groups};
use crate::analysis::metrics::meaning::{Basis, ColumnUnit, Meaning};
use crate::analysis::metrics::metric::Scope;
use crate::array::errors::kind::{ErrorKey, ErrorKind, ErrorSource};
use crate::array::errors::notation::Notation;
use crate::array::errors::tolerance::Tolerances;
use crate::engine::Side;
use crate::interval::Interval;
use crate::math::rounded;

/// A requirement as the first job that has it states it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Required {
    /// As [`Requirement::name`].
    pub name: String,
    /// The weakest in any job.
    pub basis: Basis,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// A mask's limits, in words.
    #[serde(default)]
    pub mask: Option<String>,
    #[serde(default)]
    pub is_off_axis: bool,
    /// That of the figure or mask that is limited.
    #[serde(default)]
    pub meaning: Meaning,
    /// How the names of a mask's columns start.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mask_stem: Option<String>,
    /// The column of the same figure in the steering direction, where the limit may have to hold there too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_steering: Option<String>,
    /// It is the second copy of a requirement, for the directions beyond the scan.
    #[serde(default)]
    pub is_over_wider_scan: bool,
    /// A mask's unit and side, if all jobs agree on them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mask_form: Option<MaskForm>,
    /// A probe's direction, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub direction: Option<String>,
    /// That of the figure that is limited.
    #[serde(skip)]
    group: Option<Group>,
}

/// What a mask's limits are in, and which bound they limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MaskForm {
    pub unit: ColumnUnit,
    pub side: Side,
}

impl MaskForm {
    fn of(mask: &Mask) -> Self {
        let unit = match mask.unit {
            MaskUnit::BelowPeak => ColumnUnit::Decibels,
            MaskUnit::Dbi => ColumnUnit::Dbi,
            MaskUnit::Dbm => ColumnUnit::Dbm,
        };
        Self {
            unit,
            side: mask.side,
        }
    }
}

fn limits_in_words(mask: &Mask) -> String {
    let [first, last] = mask.limits.map(|limit| limit.0);
    let end = if mask.side == Side::Upper {
        "max"
    } else {
        "min"
    };
    let unit = MaskForm::of(mask).unit.symbol();
    if first == last {
        format!("{end} {first} {unit}")
    } else {
        format!("{end} {first} to {last} {unit}")
    }
}

impl Required {
    fn of(requirement: &Requirement, job: &Job) -> Self {
        let ([min, max], mask) = match requirement {
            Requirement::Column { allowed, .. } | Requirement::BudgetScale { allowed } => (
                allowed.ends().map(|end| end.is_finite().then_some(end)),
                None,
            ),
            Requirement::Mask { mask, .. } => ([None; 2], Some(mask)),
        };
        let may_hold_twice = job.questions.gain_at.is_none()
            && requirement
                .metric()
                .is_some_and(|metric| metric.also_in == Some(Scope::Steering));
        Self {
            name: requirement.name(),
            mask: mask.map(limits_in_words),
            mask_stem: mask.map(Mask::stem),
            mask_form: mask.map(MaskForm::of),
            direction: None,
            group: requirement.group(),
            is_off_axis: mask.is_some_and(|mask| matches!(mask.zone, MaskZone::OffAxis(_))),
            basis: requirement.basis(&job.questions.requirements),
            meaning: requirement.meaning(),
            at_steering: may_hold_twice.then(|| format!("steering_{}", requirement.name())),
            is_over_wider_scan: requirement.is_over_wider_scan(),
            min,
            max,
        }
    }

    pub fn margin_column(&self) -> String {
        format!("margin_{}", self.name)
    }

    /// The name of one of a mask's columns, such as that of its `azimuth_deg`.
    pub fn mask_column(&self, ending: &str) -> Option<String> {
        Some(format!("{}_{ending}", self.mask_stem.as_ref()?))
    }
}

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
    pub groups: Groups,
    pub dead: bool,
    pub delays: bool,
    pub distortions: bool,
    pub two_way: bool,
    pub band: bool,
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

impl Features {
    pub fn of(job: &Job, groups: &Groups) -> Self {
        let geometry = &job.receiver().geometry;
        let any = |test: fn(&Tolerances) -> bool| {
            job.system.sides().any(|(_, tolerances)| test(tolerances))
        };
        Self {
            patterns: job.outputs.patterns,
            cosines: job.directions.scan.cosines || job.directions.scan.is_map(),
            monte_carlo: job.questions.monte_carlo.is_some(),
            requests: job.questions.backtrack.len(),
            modules: any(|tolerances| !tolerances.modules.is_empty()),
            two_way: job.system.transmitter().is_some(),
            band: !job.system.band.is_empty(),
            contributions: job.outputs.contributions,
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
                        "{share} % of arrays at {confidence} % confidence, from {} samples",
                        sampling.samples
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
            searched: vec![searched::job(job, groups)],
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

    /// The requirements, with each probe named by its direction.
    pub fn named_requirements(&self) -> Vec<Required> {
        let named = |required: &Required| Required {
            meaning: self.probes.named(&required.meaning, required.group),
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
        self.dead |= other.dead;
        self.delays |= other.delays;
        self.distortions |= other.distortions;
        self.fields |= other.fields;
        self.two_way |= other.two_way;
        self.band |= other.band;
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
        unite(&mut self.searched, other.searched);
        if self.searched.len() > MOST_SEARCHED {
            self.searched.truncate(MOST_SEARCHED);
            self.searched
                .push("other directions in other jobs".to_owned());
        }
        self.apertures_in_wavelengths = hull(
            self.apertures_in_wavelengths,
            other.apertures_in_wavelengths,
        );
        self.elements = hull(self.elements, other.elements);
    }
}
