//! The figures of merit. They come in groups, and a group that a job does not ask for costs nothing.

use serde::{Deserialize, Serialize};

use super::beamwidth::Beamwidths;
use super::directivity::Directivity;
use super::lobes::Lobes;
use super::pointing::{Pointing, Unbounded};
use super::region::Highest;
use super::scan::Scan;
use crate::array::beamformer::ErrorSet;
use crate::array::{Bearing, Vector};
use crate::engine::{Engine, Levels};
use crate::interval::Degrees;

pub const MOST_PROBES: usize = 16;

/// Columns of the summary that come together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Group {
    Directivity,
    WhiteNoiseGain,
    Pointing,
    Widths,
    Null,
    /// Where the beam peaks in two dimensions.
    Summit,
    Probe(usize),
    /// The witness of the worst sidelobe, where the bound only encloses.
    Reached,
    /// The gap of an optimal taper.
    Optimal,
    Statistics,
    YieldPointing,
    YieldDirectivity,
}

impl Group {
    /// Those that `metrics` can list, in the order of [`Self::WORDS`].
    pub const LISTED: [Self; 5] = [
        Self::Directivity,
        Self::WhiteNoiseGain,
        Self::Pointing,
        Self::Widths,
        Self::Null,
    ];
    pub const WORDS: &[&str] = &[
        "directivity",
        "white_noise_gain",
        "pointing",
        "widths",
        "null",
    ];

    pub fn is_statistical(self) -> bool {
        matches!(
            self,
            Self::Statistics | Self::YieldPointing | Self::YieldDirectivity
        )
    }

    /// The groups, each once, with those that they cannot do without.
    pub fn with_needs(groups: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut all = Vec::new();
        for group in groups
            .into_iter()
            .flat_map(|group| group.needs().iter().copied().chain([group]))
        {
            if !all.contains(&group) {
                all.push(group);
            }
        }
        all
    }

    fn needs(self) -> &'static [Self] {
        match self {
            Self::Directivity | Self::WhiteNoiseGain | Self::Widths => &[Self::Summit],
            Self::YieldPointing => &[Self::Statistics],
            Self::YieldDirectivity => &[Self::Statistics, Self::Summit, Self::Directivity],
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Summit {
    pub direction: Vector,
    pub bearing: Bearing,
    pub levels: Levels,
}

/// Each is absent unless its group was asked for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Merits {
    pub summit: Option<Summit>,
    pub directivity: Option<Directivity>,
    /// The root of `Σ|w|²`.
    pub noise: Option<f64>,
    pub pointing: Option<Result<Pointing, Unbounded>>,
    /// From the steering direction to the nominal beam.
    pub squint: Option<Degrees>,
    /// Horizontal and vertical.
    pub widths: Option<[Beamwidths; 2]>,
    /// The upper bound at the steering direction.
    pub null: Option<f64>,
    pub probes: Vec<Levels>,
    /// The level of that witness.
    pub reached: Option<f64>,
}

/// The errors behind the `reached` figures.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Witnesses {
    pub directivity: Option<ErrorSet>,
    pub pointing: Option<ErrorSet>,
}

/// What the figures are asked of.
pub struct Request<'a> {
    pub groups: &'a [Group],
    pub probes: &'a [Bearing],
    pub scan: &'a Scan,
    pub lobes: &'a Lobes,
    pub worst: Option<Highest>,
    /// The lobes of the widest scan that the job has, and their worst sidelobe.
    pub widest: (&'a Lobes, Option<Highest>),
}

impl Merits {
    pub fn new(engine: &Engine, request: &Request) -> (Self, Witnesses) {
        let Request {
            groups,
            probes,
            scan,
            lobes,
            worst,
            widest,
        } = *request;
        let beam = &lobes.beam;
        let levels = |direction: Vector| engine.worker().levels(direction);
        let summit = groups.contains(&Group::Summit).then(|| {
            let direction = beam.summit(engine.nominal());
            Summit {
                direction,
                bearing: scan.tidied(scan.broadside.bearing(direction)),
                levels: levels(direction),
            }
        });
        let at_summit = |group: Group| summit.filter(|_| groups.contains(&group));
        let (directivity, of_directivity) = at_summit(Group::Directivity)
            .map(|summit| Directivity::new(engine, summit.direction, summit.levels.lower))
            .unzip();
        let pointing = groups
            .contains(&Group::Pointing)
            .then(|| Pointing::new(engine, widest.0, widest.1));
        let weights = &engine.model.design.weights;
        let merits = Self {
            summit,
            directivity,
            noise: at_summit(Group::WhiteNoiseGain).map(|_| {
                weights
                    .iter()
                    .map(|weight| weight * weight)
                    .sum::<f64>()
                    .sqrt()
            }),
            pointing: pointing
                .as_ref()
                .map(|found| found.as_ref().map(|found| found.0).map_err(|why| *why)),
            squint: groups.contains(&Group::Pointing).then(|| {
                Degrees((widest.0.beam.middle().angle_to(beam.aim).degrees().0 * 1e6).round() / 1e6)
            }),
            widths: at_summit(Group::Widths).map(|summit| {
                Beamwidths::in_both_planes(engine, beam, summit.direction, summit.levels)
            }),
            reached: worst
                .filter(|_| groups.contains(&Group::Reached))
                .map(|worst| engine.highest_reached(worst.direction)),
            null: groups
                .contains(&Group::Null)
                .then(|| levels(beam.aim).upper),
            probes: probes
                .iter()
                .map(|probe| levels(scan.broadside.direction(*probe)))
                .collect(),
        };
        (
            merits,
            Witnesses {
                directivity: of_directivity,
                pointing: pointing.and_then(|found| Some(found.ok()?.1)),
            },
        )
    }
}
