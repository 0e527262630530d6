//! The groups of figures that a job can ask for. A group that it does not ask for costs nothing.

use serde::{Deserialize, Serialize};

pub const MOST_PROBES: usize = 16;

/// Where directivity, white-noise gain and gain loss are taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GainAt {
    Peak,
    Steering,
}

/// What dBi, and so an EIRP, rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Dbi {
    /// The level over that of the array's own mean power.
    #[default]
    Directivity,
    /// The level over the root of `Σ|w|²`, for elements whose level is a gain.
    Gain,
}

impl Dbi {
    pub fn group(self) -> Group {
        match self {
            Self::Directivity => Group::Directivity,
            Self::Gain => Group::Gain,
        }
    }
}

/// Columns of the summary that come together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Group {
    /// Every job has it, but a budget's steps work it out only if it is required.
    Beamwidth,
    Squint,
    JointYield,
    Directivity,
    WhiteNoiseGain,
    Gain,
    GainLoss,
    /// It needs the group of the job's [`Dbi`] too.
    Eirp,
    Pointing,
    Widths,
    Null,
    /// The integrated and the mean sidelobes.
    Islr,
    /// Where the beam peaks in two dimensions.
    BeamPeak,
    Probe(usize),
    /// The witness of the worst sidelobe, where the bound only encloses.
    Reached,
    /// The gap of an optimal taper.
    Optimal,
    Statistics,
    YieldPointing,
    YieldDirectivity,
    YieldGain,
    YieldEirp,
    YieldIslr,
}

impl Group {
    /// Those that `metrics` can list, in the order of [`Self::WORDS`].
    pub const LISTED: [Self; 8] = [
        Self::Directivity,
        Self::WhiteNoiseGain,
        Self::Pointing,
        Self::Widths,
        Self::Null,
        Self::Gain,
        Self::GainLoss,
        Self::Islr,
    ];
    pub const WORDS: &[&str] = &[
        "directivity",
        "white_noise_gain",
        "pointing",
        "widths",
        "null",
        "gain",
        "gain_loss",
        "islr",
    ];

    pub fn is_statistical(self) -> bool {
        matches!(
            self,
            Self::Statistics
                | Self::YieldPointing
                | Self::YieldDirectivity
                | Self::YieldGain
                | Self::YieldEirp
                | Self::YieldIslr
                | Self::JointYield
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
            Self::Directivity | Self::WhiteNoiseGain | Self::Widths | Self::Gain | Self::Eirp => {
                &[Self::BeamPeak]
            }
            Self::YieldGain => &[Self::Statistics, Self::BeamPeak, Self::Gain],
            Self::YieldEirp => &[Self::Statistics, Self::BeamPeak, Self::Eirp],
            Self::YieldIslr => &[Self::Statistics, Self::Islr],
            Self::Pointing => &[Self::Squint],
            Self::YieldPointing => &[Self::Statistics, Self::Squint],
            Self::JointYield => &[Self::Statistics],
            Self::YieldDirectivity => &[Self::Statistics, Self::BeamPeak, Self::Directivity],
            _ => &[],
        }
    }
}
