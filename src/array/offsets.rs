//! What was measured on one built unit.

use std::sync::Arc;

use super::{Element, Geometry, Vector};
use crate::math::{Complex, Decibels, Degrees, Hertz, Radians, Seconds};

/// How one channel differs from the design, at the job's frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offset {
    /// A factor on the weight.
    pub gain: f64,
    pub phase: Degrees,
    /// Metres, in the axes of the upright array.
    pub shift: Vector,
}

impl Offset {
    pub const NONE: Self = Self {
        gain: 1.0,
        phase: Degrees(0.0),
        shift: Vector([0.0; 3]),
    };

    pub fn factor(&self) -> Complex {
        self.phase.phasor() * self.gain
    }

    /// The median gain and the median phase, with no shift. Phases count from their mean direction, so that none wraps among
    /// the others. Without any offsets it is [`Self::NONE`].
    pub fn median(offsets: &[Self]) -> Self {
        let median = |mut values: Vec<f64>| {
            values.sort_by(f64::total_cmp);
            Some(0.5 * (values.get(values.len() / 2)? + values[(values.len() - 1) / 2]))
        };
        let centre = Radians(offsets.iter().map(Self::factor).sum::<Complex>().arg()).degrees();
        // The middle two phases are taken as they were given, so that a phase which most channels have comes back to the bit.
        let unwrapped =
            |offset: &Self| offset.phase.0 - 360.0 * (offset.phase - centre).turns().round();
        Self {
            gain: median(offsets.iter().map(|offset| offset.gain).collect()).unwrap_or(1.0),
            phase: Degrees(median(offsets.iter().map(unwrapped).collect()).unwrap_or(0.0)),
            ..Self::NONE
        }
    }
}

/// A channel as a file gives it, with its delay apart from its phase.
#[derive(Clone, Copy)]
pub struct Measurement {
    pub offset: Offset,
    pub delay: Seconds,
}

impl Measurement {
    pub const NONE: Self = Self {
        offset: Offset::NONE,
        delay: Seconds(0.0),
    };

    /// `frequency` counts from that of the calibration.
    pub fn offset_at(self, frequency: Hertz) -> Offset {
        Offset {
            phase: self.offset.phase - frequency.lag(self.delay.0),
            ..self.offset
        }
    }

    /// What must be added to `reference` to give this measurement.
    pub fn over(self, reference: Self) -> Self {
        let (own, other) = (self.offset, reference.offset);
        Self {
            offset: Offset {
                gain: own.gain / other.gain,
                phase: own.phase - other.phase,
                shift: own.shift - other.shift,
            },
            delay: self.delay - reference.delay,
        }
    }

    /// This share of the way to `other`, in dB and along the shorter arc of phase.
    pub fn toward(self, other: Self, share: f64) -> Self {
        let (from, to) = (self.offset, other.offset);
        let offset = Offset {
            gain: from.gain.powf(1.0 - share) * to.gain.powf(share),
            phase: from.phase + (to.phase - from.phase).wrapped() * share,
            shift: from.shift + (to.shift - from.shift) * share,
        };
        Self {
            offset,
            delay: self.delay + (other.delay - self.delay) * share,
        }
    }
}

/// What absolute measurements count from.
#[derive(Clone, Copy, Debug)]
pub enum RelativeTo {
    DesignGain(Decibels),
    Mean,
    Element(usize),
}

impl RelativeTo {
    /// The reference among one unit's channels at one frequency; none if it is missing or has no signal. The mean is of the
    /// amplitudes, since one dead channel would drag a mean of decibels down with it.
    pub fn among(self, channels: &[Measurement]) -> Option<Measurement> {
        let mean = |of: fn(&Measurement) -> f64| {
            channels.iter().map(of).sum::<f64>() / channels.len() as f64
        };
        let (gain, phase, delay) = match self {
            Self::DesignGain(gain) => (gain.amplitude(), Degrees(0.0), Seconds(0.0)),
            Self::Element(element) => channels
                .get(element)
                .map(|own| (own.offset.gain, own.offset.phase, own.delay))?,
            Self::Mean => {
                let sum: Complex = channels.iter().map(|channel| channel.offset.factor()).sum();
                (
                    mean(|channel| channel.offset.gain),
                    Radians(sum.arg()).degrees(),
                    Seconds(mean(|channel| channel.delay.0)),
                )
            }
        };
        (gain > 0.0).then_some(Measurement {
            offset: Offset {
                gain,
                phase,
                ..Offset::NONE
            },
            delay,
        })
    }
}

/// The geometry with each element at its measured place.
pub fn moved(designed: &Arc<Geometry>, offsets: &[Offset]) -> Arc<Geometry> {
    if offsets
        .iter()
        .all(|offset| offset.shift == Vector::default())
    {
        return Arc::clone(designed);
    }
    let elements = designed
        .elements
        .iter()
        .zip(offsets)
        .map(|(element, offset)| Element {
            position: element.position + designed.mounted(offset.shift),
            ..*element
        });
    Arc::new(Geometry {
        designed: Some(Arc::clone(designed)),
        ..designed.with_elements(elements.collect())
    })
}
