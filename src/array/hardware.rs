//! The arrays of a job as they are specified, each with its tolerances.

use super::errors::tolerance::Tolerances;
use super::system::{Join, Tone};
use super::virtual_array::VirtualArray;
use super::{ArraySpec, Design};
use crate::math::Hertz;

/// One array at one frequency.
#[derive(Clone, Debug)]
pub struct Hardware {
    pub spec: ArraySpec,
    pub tolerances: Tolerances,
}

/// How much of the receiver a transmitter is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// The two sides err independently.
    Nothing,
    /// One set of hardware serves both ways, with other weights or another element pattern.
    Errors,
    Everything,
}

#[derive(Clone, Debug)]
pub struct Transmitter {
    /// For a synthetic aperture its wavelength is halved, so that positions and their errors count twice.
    pub hardware: Hardware,
    pub sharing: Sharing,
    /// For MIMO and synthetic apertures. It then holds the weights, in place of the two specifications.
    pub virtual_array: Option<VirtualArray>,
}

/// The hardware at one frequency of a band.
#[derive(Clone, Debug)]
pub struct BandPoint {
    pub frequency: Hertz,
    /// Of the band's power.
    pub share: f64,
    pub receiver: Hardware,
    pub transmitter: Option<Transmitter>,
}

/// The design and the tolerances of each side, as the only tone of a system.
pub fn tone(
    spec: &ArraySpec,
    tolerances: &Tolerances,
    transmitter: Option<&Transmitter>,
) -> Tone<(Design, Tolerances)> {
    let (designs, join) = match transmitter {
        None => (vec![Design::new(spec)], Join::Product),
        Some(Transmitter {
            hardware,
            virtual_array: Some(array),
            ..
        }) => array.designs([spec, &hardware.spec]),
        Some(Transmitter {
            sharing: Sharing::Everything,
            ..
        }) => (vec![Design::new(spec)], Join::Square),
        Some(Transmitter { hardware, .. }) => (
            vec![Design::new(spec), Design::new(&hardware.spec)],
            Join::Product,
        ),
    };
    let tolerances = [tolerances]
        .into_iter()
        .chain(transmitter.map(|transmitter| &transmitter.hardware.tolerances))
        .cloned();
    Tone {
        frequency: None,
        share: 1.0,
        sides: designs.into_iter().zip(tolerances).collect(),
        join,
    }
}

impl BandPoint {
    pub fn tone(&self) -> Tone<(Design, Tolerances)> {
        Tone {
            frequency: Some(self.frequency),
            share: self.share,
            ..tone(
                &self.receiver.spec,
                &self.receiver.tolerances,
                self.transmitter.as_ref(),
            )
        }
    }
}
