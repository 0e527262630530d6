//! All that one set of tolerances gives: the figures that requirements are judged by.

use serde::{Deserialize, Serialize};

use super::directivity::Directivity;
use super::merits::{self, Merits, Witnesses};
use super::summary::Summary;
use crate::analysis::Job;
use crate::analysis::checkpoint_store::{CheckpointStore, Stage};
use crate::analysis::error::JobError;
use crate::analysis::job::mask::{Mask, MaskScope};
use crate::analysis::job::requirement::Requirement;
use crate::analysis::judge::monte_carlo::outcome::{MaskMargin, Scope};
use crate::analysis::metrics::group::{GainAt, Group};
use crate::analysis::metrics::metric::FoundBy;
use crate::analysis::search::certify::branch_and_bound;
use crate::analysis::search::certify::precision::{COARSE_TOLERANCE, Precision};
use crate::analysis::search::directions::coordinates::Coordinates;
use crate::analysis::search::directions::region::{Highest, Region};
use crate::analysis::search::directions::scan::Scan;
use crate::analysis::search::mainlobe::sidelobe_region::Lobes;
use crate::array::Vector;
use crate::engine::{Side, SystemEngine};
use crate::pattern::SystemPattern;

/// The directions that a job's figures are sought in. No error changes them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Regions {
    pub lobes: Lobes,
    /// Those of the job's wider scan, if it has one.
    pub wider: Option<Lobes>,
    pub masks: Vec<Region>,
}

impl Regions {
    pub fn new(job: &Job, nominal: &SystemPattern) -> Result<Self, JobError> {
        let lobes = Lobes::new(job, &job.scan, nominal)?;
        Ok(Self {
            wider: job
                .wider_scan
                .map(|scan| Lobes::new(job, &scan, nominal))
                .transpose()?,
            masks: job
                .masks
                .iter()
                .map(|mask| mask.region(job.scan_of(mask), lobes.beam.aim))
                .collect(),
            lobes,
        })
    }

    /// The lobes that a built array's peak is sought among.
    pub fn for_pointing(&self, job: &Job) -> &Lobes {
        self.wider
            .as_ref()
            .filter(|_| job.points_over_wider_scan)
            .unwrap_or(&self.lobes)
    }
}

/// What one set of tolerances gives in each of the [`Regions`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    pub summary: Summary,
    /// The sidelobes of the wider scan.
    pub wider: Option<Summary>,
    /// With the gains in the steering direction, where requirements must hold there as well as at the peak.
    pub at_steering: Option<Summary>,
    /// For each mask, the bound where it is tightest.
    pub masks: Vec<Option<Highest>>,
    /// For each mask that is judged at a yield, the random array that stands for that yield.
    pub masks_at_yield: Vec<Option<MaskMargin>>,
    pub witnesses: Witnesses,
}

/// Past this many elements, a map's figure that nothing rests on is certified to the coarse tolerance only.
const LARGE_PANEL: usize = 500;

fn precision<'a>(
    engine: &SystemEngine,
    region: &Region,
    is_required: bool,
    stage: &'a Stage,
) -> Precision<'a> {
    let usual = Precision::usual(engine, region);
    let is_coarse = !is_required && region.is_map() && engine.nominal().elements() > LARGE_PANEL;
    Precision {
        tolerance: if is_coarse {
            COARSE_TOLERANCE
        } else {
            usual.tolerance
        },
        progress: Some(stage),
        ..usual
    }
}

impl Figures {
    /// With these groups of the figures of merit.
    pub fn new(
        job: &Job,
        engine: &SystemEngine,
        regions: &Regions,
        groups: &[Group],
        progress: &dyn CheckpointStore,
    ) -> Self {
        let is_psll_required = !job.budget.is_empty()
            || job.contributions
            || job
                .requirements
                .iter()
                .filter_map(Requirement::metric)
                .any(|metric| metric.found_by == Some(FoundBy::SidelobeSearch));
        let summarise = |scan: &Scan, lobes: &Lobes, groups: &[Group]| {
            let stage = Stage::new(
                progress,
                "certifying sidelobes",
                job.seconds_a_search() / (1 + regions.wider.iter().len()) as f64,
            );
            Summary::new(
                engine,
                scan,
                lobes,
                groups,
                precision(engine, &lobes.sidelobes, is_psll_required, &stage),
            )
        };
        let summary = summarise(&job.scan, &regions.lobes, groups);
        let wider = job
            .wider_scan
            .as_ref()
            .zip(regions.wider.as_ref())
            .map(|(scan, lobes)| summarise(scan, lobes, &[]));
        let stage = Stage::new(progress, "figures of merit", job.seconds_to_point());
        let request = merits::MeritInputs {
            job,
            stage: &stage,
            groups,
            lobes: &regions.lobes,
            worst: summary.worst,
            widest: (
                regions.for_pointing(job),
                wider
                    .as_ref()
                    .filter(|_| job.points_over_wider_scan)
                    .unwrap_or(&summary)
                    .worst,
            ),
        };
        let (merits, witnesses) = Merits::new(engine, &request);
        stage.reach(1.0);
        let summary = Summary { merits, ..summary };

        let at_steering =
            (summary.merits.is_weaker_at_steering() && job.requires_gain()).then(|| {
                let mut other = summary.clone();
                other.merits.take_gains(engine, &request, GainAt::Steering);
                other
            });
        let tightest = |(mask, region): (&Mask, &Region)| {
            let stage = Stage::new(progress, "certifying masks", 0.5 * job.seconds_a_search());
            let precision = precision(engine, region, !mask.is_statistical, &stage);
            branch_and_bound::extreme_to(
                engine,
                region,
                mask.objective(regions.lobes.beam.aim),
                None,
                precision,
            )
        };
        Self {
            summary,
            wider,
            at_steering,
            masks: job.masks.iter().zip(&regions.masks).map(tightest).collect(),
            masks_at_yield: vec![None; job.masks.len()],
            witnesses,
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

    pub fn zero_of(&self, mask: &Mask) -> f64 {
        let merits = &self.summary.merits;
        let worst = |found: Directivity| {
            if mask.side == Side::Upper {
                found.power.lo()
            } else {
                found.power.hi()
            }
        };
        let isotropic = merits.directivity.map(|found| worst(found).sqrt());
        merits
            .zero_of(mask, isotropic)
            .unwrap_or(self.summary.peak.nominal)
    }

    /// The amplitude that a mask's 0 dB, 0 dBi or 0 dBm is drawn at. A mask in dBi that is judged at a yield is
    /// converted with the nominal array's mean power.
    pub fn drawn_zero_of(&self, mask: &Mask) -> f64 {
        let merits = &self.summary.merits;
        let nominal = merits.zero_of(
            mask,
            merits.directivity.map(|found| found.nominal_power.sqrt()),
        );
        nominal
            .filter(|_| mask.is_statistical)
            .unwrap_or_else(|| self.zero_of(mask))
    }

    /// A mask's limit at a point of its region, as an amplitude.
    pub fn limit_of(
        &self,
        mask: &Mask,
        aim: Vector,
        coordinates: Coordinates,
        direction: Vector,
    ) -> f64 {
        self.drawn_zero_of(mask)
            * mask.limits[0].amplitude()
            * mask.objective(aim).factor(coordinates, direction)
    }

    /// The tightest limits of the masks in a direction, from below and from above.
    pub fn limits_at(&self, job: &Job, regions: &Regions, direction: Vector) -> [Option<f64>; 2] {
        let of_side = |side: Side| {
            let masks = job
                .masks
                .iter()
                .zip(&regions.masks)
                .filter(move |(mask, _)| mask.side == side && mask.reach == MaskScope::Scan);
            masks.filter_map(|(mask, region)| {
                Some(self.limit_of(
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
