//! The arrays of a job as they are specified, each with its tolerances.

use super::errors::distortion::Distortion;
use super::errors::kind::{Effect, ErrorKey, ErrorSource};
use super::errors::tolerance::Tolerances;
use super::system::{Join, RECEIVER, System, TRANSMITTER, Tone};
use super::taper::Taper;
use super::taper::weighting::Weighting;
use super::virtual_array::VirtualArray;
use super::{ArraySpec, Design};
use crate::math::Complex;

/// One array at one frequency.
#[derive(Clone, Debug)]
pub struct Hardware {
    pub spec: ArraySpec,
    pub tolerances: Tolerances,
}

/// How much of the receiver a transmitter is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Sharing {
    /// The two sides err independently.
    #[default]
    Nothing,
    /// One set of hardware serves both ways, with other weights or another element pattern.
    Errors,
    Everything,
}

/// How a transmitter goes with the receiver. Without a transmitter, nothing is shared.
#[derive(Clone, Debug, Default)]
pub struct Pairing {
    pub sharing: Sharing,
    /// For MIMO and synthetic apertures. The virtual array then holds the weights, in place of the two sides.
    pub virtual_array: Option<VirtualArray>,
}

/// The receiver and then any transmitter, at one frequency. A synthetic aperture's transmitter has half the
/// wavelength, since each path to it is travelled twice.
pub type ToneSpec = Tone<Hardware, Pairing>;

impl ToneSpec {
    pub fn new(sides: Vec<Hardware>, join: Pairing) -> Self {
        Self {
            frequency: None,
            share: 1.0,
            sides,
            join,
        }
    }

    pub fn receiver(&self) -> &Hardware {
        &self.sides[RECEIVER]
    }

    pub fn transmitter(&self) -> Option<&Hardware> {
        self.sides.get(TRANSMITTER)
    }

    /// Whether one measurement stands for both ways of one set of hardware.
    pub fn shares_offsets(&self) -> bool {
        self.join.sharing != Sharing::Nothing
            && self
                .transmitter()
                .is_some_and(|transmitter| transmitter.spec.offsets == self.receiver().spec.offsets)
    }

    /// The same, but with one copy in memory of the positions and tolerances that `other` has too.
    pub fn sharing_with(mut self, other: &Self) -> Self {
        for (own, other) in self.sides.iter_mut().zip(&other.sides) {
            if own.spec.offsets.is_none()
                && own.spec.geometry.elements == other.spec.geometry.elements
            {
                own.spec.geometry = other.spec.geometry.clone();
            }
            if own.tolerances.elements == other.tolerances.elements {
                own.tolerances.elements = other.tolerances.elements.clone();
            }
        }
        self
    }

    /// The same with each side's specification changed. `change` is also given the side's place.
    pub fn with_specs(&self, change: &dyn Fn(usize, &ArraySpec) -> ArraySpec) -> Self {
        let changed = |(place, side): (usize, &Hardware)| Hardware {
            spec: change(place, &side.spec),
            tolerances: side.tolerances.clone(),
        };
        Self {
            sides: self.sides.iter().enumerate().map(changed).collect(),
            join: self.join.clone(),
            ..*self
        }
    }

    /// The design and the tolerances of each side that has weights or errors of its own.
    pub fn designs(&self) -> Tone<(Design, Tolerances)> {
        let design = |side: &Hardware| Design::new(&side.spec);
        let (designs, join) = match (&self.join.virtual_array, self.join.sharing) {
            (Some(array), _) => {
                array.designs([RECEIVER, TRANSMITTER].map(|side| &self.sides[side].spec))
            }
            (None, Sharing::Everything) => (vec![design(self.receiver())], Join::Square),
            (None, _) => (self.sides.iter().map(design).collect(), Join::Product),
        };
        let tolerances = self.sides.iter().map(|side| side.tolerances.clone());
        Tone {
            frequency: self.frequency,
            share: self.share,
            sides: designs.into_iter().zip(tolerances).collect(),
            join,
        }
    }
}

/// All the hardware of a job.
#[derive(Clone, Debug)]
pub struct SystemSpec {
    /// At the study's own frequency.
    pub centre: ToneSpec,
    /// At each frequency that stands for the band; empty without a band.
    pub band: Vec<ToneSpec>,
}

impl SystemSpec {
    /// At the study's own frequency.
    pub fn receiver(&self) -> &Hardware {
        self.centre.receiver()
    }

    /// At the study's own frequency.
    pub fn transmitter(&self) -> Option<&Hardware> {
        self.centre.transmitter()
    }

    pub fn sharing(&self) -> Sharing {
        self.centre.join.sharing
    }

    pub fn virtual_array(&self) -> Option<&VirtualArray> {
        self.centre.join.virtual_array.as_ref()
    }

    /// Whether the system is one array, one way, at one frequency.
    pub fn is_one_array(&self) -> bool {
        self.transmitter().is_none() && self.band.is_empty()
    }

    /// The tones whose powers make up the system's level.
    pub fn tones(&self) -> &[ToneSpec] {
        if self.band.is_empty() {
            std::slice::from_ref(&self.centre)
        } else {
            &self.band
        }
    }

    /// The receiver and then any transmitter, at the study's own frequency.
    pub fn sides(&self) -> impl Iterator<Item = (&ArraySpec, &Tolerances)> + Clone {
        self.centre
            .sides
            .iter()
            .map(|side| (&side.spec, &side.tolerances))
    }

    /// The same, and then both again at each frequency of the band.
    pub fn all_hardware(&self) -> impl Iterator<Item = (&ArraySpec, &Tolerances)> {
        let of_band = self.band.iter().flat_map(|tone| &tone.sides);
        self.sides()
            .chain(of_band.map(|side| (&side.spec, &side.tolerances)))
    }

    /// As [`ToneSpec::with_specs`], at every frequency.
    pub fn with_specs(&self, change: &dyn Fn(usize, &ArraySpec) -> ArraySpec) -> Self {
        Self {
            centre: self.centre.with_specs(change),
            band: self
                .band
                .iter()
                .map(|tone| tone.with_specs(change))
                .collect(),
        }
    }

    /// The same with another taper on the receiver, which also replaces any phases beside a window.
    pub fn with_taper(&self, taper: &Taper) -> Self {
        self.with_specs(&|side, spec| match side {
            RECEIVER => ArraySpec {
                taper: taper.clone(),
                weighting: Weighting {
                    phases: None,
                    ..spec.weighting.clone()
                },
                ..spec.clone()
            },
            _ => spec.clone(),
        })
    }

    /// The design and the tolerances of each side at each frequency.
    pub fn designs(&self) -> System<(Design, Tolerances)> {
        System {
            tones: self.tones().iter().map(ToneSpec::designs).collect(),
            shares_errors: self.sharing() != Sharing::Nothing,
        }
    }

    /// Every error that there is or could be, each once, in the order of the tables.
    pub fn error_keys(&self) -> Vec<ErrorKey> {
        let of_transmitter = self
            .sides()
            .skip(1)
            .flat_map(|(_, tolerances)| tolerances.keys())
            .filter(|key| key.is_under_transmit);
        self.receiver()
            .tolerances
            .keys()
            .chain(of_transmitter)
            .collect()
    }

    /// The sides that have an error of this key.
    pub fn sides_with(&self, key: ErrorKey) -> impl Iterator<Item = (&ArraySpec, &Tolerances)> {
        self.sides().filter(move |(_, tolerances)| {
            tolerances.under_transmit.key_of(key.source) == key && tolerances.has(key.source)
        })
    }

    pub fn has_error(&self, key: ErrorKey) -> bool {
        self.sides_with(key).next().is_some()
    }

    /// The tolerances that stand for a key in the tables: those of the first side that has the error, or could have it.
    pub fn tolerances_of(&self, key: ErrorKey) -> &Tolerances {
        let named = self.sides().nth(usize::from(key.is_under_transmit));
        self.sides_with(key)
            .next()
            .or(named)
            .map_or(&self.receiver().tolerances, |(_, tolerances)| tolerances)
    }

    /// Whether errors shift or tilt any element.
    pub fn moves(&self) -> bool {
        self.sides().any(|(_, tolerances)| {
            tolerances
                .in_use()
                .filter_map(ErrorSource::effect)
                .any(Effect::moves)
                || tolerances.distortions.iter().any(Distortion::moves)
        })
    }
}

impl Tone<(Design, Tolerances)> {
    /// Whether each pair of a virtual array has a weight of zero or a disabled channel.
    pub fn has_no_working_pair(&self) -> bool {
        let [receivers, transmitters] =
            [RECEIVER, TRANSMITTER].map(|side| self.sides[side].0.factors());
        let Some(weights) = self.pair_weights() else {
            return [receivers, transmitters]
                .iter()
                .any(|side| side.iter().all(|factor| *factor == Complex::ZERO));
        };
        // With one transmitter at a time, no two weights can cancel.
        (0..transmitters.len()).all(|only| {
            let mut alone = vec![Complex::ZERO; transmitters.len()];
            alone[only] = transmitters[only];
            weights
                .multipliers(RECEIVER, &alone)
                .iter()
                .zip(&receivers)
                .all(|(weight, receiver)| weight * receiver == Complex::ZERO)
        })
    }
}
