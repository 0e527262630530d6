//! All that one set of tolerances gives: the figures in each scope, and the bounds under the masks.

use serde::{Deserialize, Serialize};

use super::cost;
use super::declared::{directivity, sidelobes, taper_gap, white_noise_gain};
use super::figure::{Figure, Inputs};
use super::masks::{self, MaskZeros};
use super::regions::Regions;
use super::registry::figures_of;
use super::selection;
use super::summary::Summary;
use crate::analysis::checkpoint_store::Stage;
use crate::analysis::job::Job;
use crate::analysis::job::mask::{Component, Mask, MaskMargin, MaskScope};
use crate::analysis::job::questions::GainAt;
use crate::analysis::metrics::group::{Group, Groups, Part};
use crate::analysis::metrics::metric::{Metric, Origin, Place, Scope};
use crate::analysis::notice::Notice;
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::precision::Precision;
use crate::analysis::search::directions::coordinates::Coordinates;
use crate::analysis::search::directions::region::{Highest, Region};
use crate::array::Vector;
use crate::engine::{Levels, Side};
use crate::math::{Decibels, parallel};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    pub summary: Summary,
    /// The figures that are also taken over the wider scan.
    pub wider: Option<Summary>,
    /// The figures whose requirements must also hold in the steering direction, or at the focus.
    pub at_steering: Option<Summary>,
    /// For each mask, the bound where it is tightest.
    pub masks: Vec<Option<Highest>>,
    pub mask_zeros: Vec<MaskZeros>,
    /// For each mask that is a guarantee, the margin that its witness has.
    pub masks_reached: Vec<Option<Decibels>>,
    /// For each mask that is judged at a yield, the random array that stands for that yield.
    pub masks_at_yield: Vec<Option<MaskMargin>>,
}

/// Those of the groups' figures that have this part, and a column in this scope.
pub fn figures_in(
    groups: &Groups,
    part: Part,
    inputs: &Inputs,
) -> impl Iterator<Item = &'static dyn Figure> {
    let is_taken = |metric: &Metric| {
        metric.also_in == Some(inputs.scope)
            && (inputs.scope == Scope::Wider || inputs.reference.holds_twice(metric.measurand))
    };
    // Only a requirement makes another scope worth its time, but every search in the wider scan rests on the sidelobes there.
    let is_in_scope = move |group: &Group| {
        inputs.scope == Scope::Own
            || (inputs.scope, *group) == (Scope::Wider, sidelobes::GROUP)
            || inputs
                .job
                .questions
                .required()
                .any(|metric| metric.group == *group && is_taken(metric))
    };
    figures_of(groups.with(part).filter(is_in_scope))
}

/// The levels that ratios count from, given those at the nominal peak. A level at the focus is put on the scan's scale.
fn reference_levels(inputs: &Inputs, peak: Levels) -> Levels {
    let aim = inputs.lobes().beam.aim;
    let (levels, scale) = match (inputs.level_reference(), inputs.focus_as_reference()) {
        (GainAt::Peak, _) => return peak,
        // In metres every level is already on the scale of the design's focus.
        (GainAt::Steering, None) if inputs.scan().plane.is_some() => {
            return Levels {
                nominal: 1.0,
                ..inputs.engine.levels_toward(aim)
            };
        }
        (GainAt::Steering, None) => (inputs.engine.levels_toward(aim), 1.0),
        (GainAt::Steering, Some((focus, range))) => (
            inputs.engine.at_range(focus).levels_toward(aim),
            range.0 / focus.0,
        ),
    };
    Levels {
        nominal: (scale * levels.nominal).max(1e-150),
        lower: scale * levels.lower,
        upper: scale * levels.upper,
    }
}

/// Works out the groups' figures in the scope of the inputs.
fn summarise(inputs: &Inputs, groups: &Groups) -> Summary {
    let beam = &inputs.lobes().beam;
    let peak = Levels {
        nominal: beam.peak_level,
        ..inputs.engine.levels_toward(beam.peak.direction())
    };
    let reference = reference_levels(inputs, peak);
    let mut summary = Summary::new(peak, reference);
    summary.rests_on("the bound at the peak", beam.peak.direction(), peak.range());

    // A figure's needs are worked out in its scope too, and come before it.
    let mut wanted = Groups::default();
    for figure in figures_in(groups, Part::Bounds, inputs) {
        selection::add(&mut wanted, inputs.job, figure.group(), Part::Bounds);
    }
    let (independent, dependent): (Vec<_>, Vec<_>) = figures_of(wanted.with(Part::Bounds))
        .partition(|figure| figure.needs(inputs.job).is_empty());
    let found = parallel::map(&independent, 1, |figure| {
        let mut own = Summary::new(peak, reference);
        figure.bound(inputs, &mut own);
        own
    });
    found.into_iter().for_each(|own| summary.include(own));
    dependent
        .iter()
        .for_each(|figure| figure.bound(inputs, &mut summary));
    figures_in(groups, Part::Witnesses, inputs)
        .for_each(|figure| figure.reach(inputs, &mut summary));
    summary
}

/// Tells of each requirement that must hold in two ways, and of gains that the table flatters.
fn warnings_of_two_ways(inputs: &Inputs, groups: &Groups) -> Vec<Notice> {
    let (questions, reference) = (&inputs.job.questions, inputs.reference);
    let has = |group: Group| groups.has(group, Part::Bounds);
    let mut warnings = Vec::new();

    // An optimal taper shows its white-noise gain unasked.
    let has_gain = questions.requires_gain()
        || has(directivity::GROUP)
        || (has(white_noise_gain::GROUP) && !has(taper_gap::GROUP));
    if let Some(Decibels(shortfall)) = reference.gain_shortfall.filter(|_| has_gain) {
        let text = format!(
            "the beam is {shortfall:.2} dB weaker in the steering direction than at its peak. The gains in the table are those at \
             the peak, and a requirement on one must hold in both directions; to choose, set `gain_at` to `peak` or `steering`"
        );
        warnings.push(Notice::warning("gain_at", text));
    }

    let limits_level = questions
        .required()
        .any(|metric| matches!(metric.measurand.place, Place::Probe(_)))
        || questions.masks.iter().any(|mask| !mask.is_isotropic());
    if let Some(Decibels(shortfall)) = reference.level_shortfall.filter(|_| limits_level) {
        let text = format!(
            "the peak is {shortfall:.2} dB above the level in the steering direction. The levels in the table count from the peak, and a \
             requirement on a probe or a mask must hold against both; to choose, set `reference` to `peak` or `steering`"
        );
        warnings.push(Notice::warning("reference", text));
    }

    let limits_peak = questions
        .required()
        .any(|metric| metric.measurand.origin == Origin::SummedWeights);
    if let Some(spreading) = reference.spreading.filter(|_| limits_peak) {
        let text = format!(
            "levels are scaled by `scan.range`, which is not the focus; with their true spreading they change by {:+.2} dB, and a \
             requirement on the peak's level must hold both ways. For a level against the focus, limit a probe and set `reference: steering`",
            Decibels::of(spreading).0
        );
        warnings.push(Notice::warning("scaled by range", text));
    }
    warnings
}

impl Figures {
    /// Bounds the figures of these groups, and the job's masks.
    pub fn new(inputs: Inputs, groups: &Groups) -> Self {
        let Inputs {
            job,
            engine,
            regions,
            progress,
            ..
        } = inputs;
        let wider = regions
            .wider
            .as_ref()
            .map(|_| summarise(&inputs.in_scope(Scope::Wider), groups));
        let inputs = Inputs {
            wider: wider.as_ref(),
            ..inputs
        };
        let mut summary = summarise(&inputs, groups);
        summary
            .warnings
            .extend(warnings_of_two_ways(&inputs, groups));
        let holds_twice = job
            .questions
            .required()
            .any(|metric| inputs.reference.holds_twice(metric.measurand));
        let at_steering = holds_twice.then(|| summarise(&inputs.in_scope(Scope::Steering), groups));

        let tightest = |(mask, region): (&Mask, &Region)| {
            let stage = Stage::new(progress, "certifying masks", cost::of_mask(job));
            let precision = Precision::of_figure(engine, region, !mask.is_statistical, &stage);
            branch_and_bound::extreme_to(
                mask.component.engine(engine),
                region,
                mask.objective(regions.lobes.beam.aim),
                None,
                precision,
            )
        };
        let masks = &job.questions.masks;
        let bounds: Vec<Option<Highest>> = masks.iter().zip(&regions.masks).map(tightest).collect();
        let zeros: Vec<MaskZeros> = masks
            .iter()
            .map(|mask| MaskZeros::new(&inputs, &summary, mask))
            .collect();
        let reached =
            |index: usize| masks::reached_margin(&inputs, index, zeros[index], bounds[index]?);
        let masks_reached = (0..masks.len())
            .map(|index| {
                (groups.has_mask_witnesses && !masks[index].is_statistical)
                    .then(|| reached(index))?
            })
            .collect();
        Self {
            summary,
            wider,
            at_steering,
            masks: bounds,
            mask_zeros: zeros,
            masks_reached,
            masks_at_yield: vec![None; masks.len()],
        }
    }

    pub fn in_scope(&self, scope: Scope) -> Option<&Summary> {
        match scope {
            Scope::Own => Some(&self.summary),
            Scope::Wider => self.wider.as_ref(),
            Scope::Steering => self.at_steering.as_ref(),
        }
    }

    /// Each summary that the job has.
    pub fn summaries(&self) -> impl Iterator<Item = (Scope, &Summary)> {
        [Scope::Own, Scope::Wider, Scope::Steering]
            .into_iter()
            .filter_map(|scope| Some((scope, self.in_scope(scope)?)))
    }

    pub fn summaries_mut(&mut self) -> impl Iterator<Item = (Scope, &mut Summary)> {
        let all = [
            (Scope::Own, Some(&mut self.summary)),
            (Scope::Wider, self.wider.as_mut()),
            (Scope::Steering, self.at_steering.as_mut()),
        ];
        all.into_iter()
            .filter_map(|(scope, summary)| Some((scope, summary?)))
    }

    /// A mask's limit at a point of its region, as an amplitude.
    pub fn limit_of(
        &self,
        job: &Job,
        index: usize,
        aim: Vector,
        coordinates: Coordinates,
        direction: Vector,
    ) -> f64 {
        let mask = &job.questions.masks[index];
        self.mask_zeros[index].drawn
            * mask.limits[0].amplitude()
            * mask.objective(aim).factor(coordinates, direction)
    }

    /// The tightest limits of the masks in a direction, from below and from above.
    pub fn limits_at(&self, job: &Job, regions: &Regions, direction: Vector) -> [Option<f64>; 2] {
        let of_side = |side: Side| {
            let masks = job.questions.masks.iter().zip(&regions.masks).enumerate();
            let masks = masks.filter(move |(_, (mask, _))| {
                (mask.side, mask.reach, mask.component)
                    == (side, MaskScope::Scan, Component::Chosen)
            });
            masks.filter_map(|(index, (_, region))| {
                Some(self.limit_of(
                    job,
                    index,
                    regions.lobes.beam.aim,
                    region.coordinates_of(direction)?,
                    direction,
                ))
            })
        };
        [
            of_side(Side::Lower).reduce(f64::max),
            of_side(Side::Upper).reduce(f64::min),
        ]
    }

    /// Each level that no permitted errors exceed, with the region that it holds in.
    pub fn certified<'a>(&self, job: &Job, regions: &'a Regions) -> Vec<(&'a Region, f64)> {
        let wider = regions.wider.iter().zip(&self.wider);
        let sidelobes = [(&regions.lobes, &self.summary)]
            .into_iter()
            .chain(wider)
            .map(|(lobes, summary)| (&lobes.sidelobes, summary.worst));
        let flat_masks = job
            .questions
            .masks
            .iter()
            .zip(regions.masks.iter().zip(self.masks.iter().copied()))
            .filter(|(mask, _)| {
                (mask.side, mask.component) == (Side::Upper, Component::Chosen)
                    && mask.limits[0] == mask.limits[1]
            })
            .map(|(_, found)| found);
        sidelobes
            .chain(flat_masks)
            .filter_map(|(region, highest)| Some((region, highest?.level)))
            .collect()
    }
}
