//! All that one set of tolerances gives: the figures in each scope, and the bounds under the masks.

use serde::{Deserialize, Serialize};

use super::cost;
use super::declared::{directivity, taper_gap, white_noise_gain};
use super::figure::{Figure, Inputs};
use super::regions::Regions;
use super::registry::{METRICS, figures_of};
use super::summary::{Isotropic, Summary};
use crate::analysis::checkpoint_store::Stage;
use crate::analysis::job::Job;
use crate::analysis::job::mask::{Mask, MaskMargin, MaskScope};
use crate::analysis::metrics::group::{Group, Groups, Part};
use crate::analysis::metrics::metric::Scope;
use crate::analysis::notice::Notice;
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::precision::Precision;
use crate::analysis::search::directions::coordinates::Coordinates;
use crate::analysis::search::directions::region::{Highest, Region};
use crate::analysis::search::mainlobe::definition::Shape;
use crate::array::Vector;
use crate::engine::{Levels, Side};
use crate::math::{Decibels, parallel};

/// A beam that is weaker by more than this in the steering direction has two gains worth telling apart.
const NOTABLE_SHORTFALL: Decibels = Decibels(0.25);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    pub summary: Summary,
    /// The figures that are also taken over the wider scan.
    pub wider: Option<Summary>,
    /// The gains in the steering direction, where requirements must hold there as well as at the peak.
    pub at_steering: Option<Summary>,
    /// For each mask, the bound where it is tightest.
    pub masks: Vec<Option<Highest>>,
    /// For each mask that is judged at a yield, the random array that stands for that yield.
    pub masks_at_yield: Vec<Option<MaskMargin>>,
}

/// Those of the groups' figures that have this part, and a column in this scope.
pub fn figures_in(
    groups: &Groups,
    part: Part,
    scope: Scope,
) -> impl Iterator<Item = &'static dyn Figure> {
    let is_in_scope = move |group: &Group| {
        scope == Scope::Own
            || METRICS
                .iter()
                .any(|metric| metric.group == *group && metric.also_in == Some(scope))
    };
    figures_of(groups.with(part).filter(is_in_scope))
}

/// Works out the groups' figures in the scope of the inputs.
fn summarise(inputs: &Inputs, groups: &Groups) -> Summary {
    let beam = &inputs.lobes().beam;
    let peak = Levels {
        nominal: beam.peak_level,
        ..inputs.engine.levels_toward(beam.peak.direction())
    };
    let mut summary = Summary::new(peak);
    summary.rests_on("the bound at the peak", beam.peak.direction(), peak.range());

    // A figure's needs are worked out in its scope too, and come before it.
    let mut wanted = Groups::default();
    for figure in figures_in(groups, Part::Bounds, inputs.scope) {
        figure
            .needs(inputs.job)
            .into_iter()
            .chain([figure.group()])
            .for_each(|group| wanted.add(group, Part::Bounds));
    }
    let (independent, dependent): (Vec<_>, Vec<_>) = figures_of(wanted.with(Part::Bounds))
        .partition(|figure| figure.needs(inputs.job).is_empty());
    let found = parallel::map(&independent, 1, |figure| {
        let mut own = Summary::new(peak);
        figure.bound(inputs, &mut own);
        own
    });
    found.into_iter().for_each(|own| summary.include(own));
    dependent
        .iter()
        .for_each(|figure| figure.bound(inputs, &mut summary));
    summary
}

/// How far the nominal level in the steering direction is below the beam peak's, if that matters: the job has a gain
/// that was asked for, the study leaves `gain_at` open, and the difference is notable.
fn steering_shortfall(inputs: &Inputs, groups: &Groups) -> Option<Decibels> {
    let (questions, beam, nominal) = (
        &inputs.job.questions,
        &inputs.lobes().beam,
        inputs.engine.nominal(),
    );
    let has = |group: Group| groups.has(group, Part::Bounds);
    // An optimal taper shows its white-noise gain unasked.
    let is_asked = questions.requires_gain()
        || has(directivity::GROUP)
        || (has(white_noise_gain::GROUP) && !has(taper_gap::GROUP));
    (is_asked && questions.gain_at.is_none() && beam.shape != Shape::Difference)
        .then(|| {
            Decibels::of(nominal.level(beam.beam_peak(nominal)))
                - Decibels::of(nominal.level(beam.aim))
        })
        .filter(|shortfall| *shortfall > NOTABLE_SHORTFALL)
}

fn warning_of_two_gains(shortfall: Decibels) -> Notice {
    let text = format!(
        "the beam is {:.2} dB weaker in the steering direction than at its peak. The gains in the table are those at \
         the peak, and a requirement on one must hold in both directions; to choose, set `gain_at` to `peak` or `steering`",
        shortfall.0
    );
    Notice::warning("gain_at", text)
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
        let shortfall = steering_shortfall(&inputs, groups);
        summary.warnings.extend(shortfall.map(warning_of_two_gains));
        let at_steering = (shortfall.is_some() && job.questions.requires_gain())
            .then(|| summarise(&inputs.in_scope(Scope::Steering), groups));

        let tightest = |(mask, region): (&Mask, &Region)| {
            let stage = Stage::new(progress, "certifying masks", cost::of_mask(job));
            let precision = Precision::of_figure(engine, region, !mask.is_statistical, &stage);
            branch_and_bound::extreme_to(
                engine,
                region,
                mask.objective(regions.lobes.beam.aim),
                None,
                precision,
            )
        };
        let masks = &job.questions.masks;
        Self {
            summary,
            wider,
            at_steering,
            masks: masks.iter().zip(&regions.masks).map(tightest).collect(),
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

    /// The amplitude that a mask's 0 dB, 0 dBi or 0 dBm stands for, with `pick` choosing among the levels of 0 dBi.
    fn zero_with(&self, job: &Job, mask: &Mask, pick: impl Fn(Isotropic) -> f64) -> f64 {
        mask.zero(self.summary.isotropic.map(pick), job.questions.power_in_dbm)
            .unwrap_or(self.summary.peak.nominal)
    }

    /// That amplitude in the permitted array for which the mask is hardest to meet.
    pub fn zero_of(&self, job: &Job, mask: &Mask) -> f64 {
        self.zero_with(job, mask, |isotropic| match mask.side {
            Side::Upper => isotropic.range.lo(),
            Side::Lower => isotropic.range.hi(),
        })
    }

    /// The amplitude that a mask's zero is drawn at. For a mask that is judged at a yield, that is the nominal array's.
    pub fn drawn_zero_of(&self, job: &Job, mask: &Mask) -> f64 {
        if mask.is_statistical {
            self.zero_with(job, mask, |isotropic| isotropic.nominal)
        } else {
            self.zero_of(job, mask)
        }
    }

    /// A mask's limit at a point of its region, as an amplitude.
    pub fn limit_of(
        &self,
        job: &Job,
        mask: &Mask,
        aim: Vector,
        coordinates: Coordinates,
        direction: Vector,
    ) -> f64 {
        self.drawn_zero_of(job, mask)
            * mask.limits[0].amplitude()
            * mask.objective(aim).factor(coordinates, direction)
    }

    /// The tightest limits of the masks in a direction, from below and from above.
    pub fn limits_at(&self, job: &Job, regions: &Regions, direction: Vector) -> [Option<f64>; 2] {
        let of_side = |side: Side| {
            let masks = job
                .questions
                .masks
                .iter()
                .zip(&regions.masks)
                .filter(move |(mask, _)| mask.side == side && mask.reach == MaskScope::Scan);
            masks.filter_map(|(mask, region)| {
                Some(self.limit_of(
                    job,
                    mask,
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
            .filter(|(mask, _)| mask.side == Side::Upper && mask.limits[0] == mask.limits[1])
            .map(|(_, found)| found);
        sidelobes
            .chain(flat_masks)
            .filter_map(|(region, highest)| Some((region, highest?.level)))
            .collect()
    }
}
