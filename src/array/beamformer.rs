//! One array as built, and the plain beamformer sum over it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::errors::dead::DeadSet;
use super::errors::distortion::{Deviation, Distortion, DistortionState};
use super::errors::tolerance::Module;
use super::sight::Sight;
use super::{Design, Element, Geometry, Vector};
use crate::math::{Complex, Degrees, Radians};

/// One element's errors, its module's share and the distortions' included.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ElementError {
    pub gain: f64,
    pub phase: Degrees,
    /// Metres.
    pub shift: Vector,
    /// The true normal.
    pub normal: Vector,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ModuleError {
    pub gain: f64,
    pub phase: Degrees,
    /// Metres.
    pub shift: Vector,
    pub tilt: Degrees,
    /// Which way the normal tilts: 0° is toward rising azimuth, 90° toward rising elevation.
    pub heading: Degrees,
}

/// What element `from` leaks into channel `to`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Leak {
    pub from: usize,
    pub to: usize,
    pub magnitude: f64,
    pub phase: Degrees,
}

/// A value for every error.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ErrorSet {
    pub elements: Vec<ElementError>,
    pub modules: Vec<ModuleError>,
    pub leaks: Vec<Leak>,
    /// One for each distortion. The elements' errors hold their effect.
    pub distortions: Vec<DistortionState>,
}

impl ErrorSet {
    /// The array just as it was designed.
    pub fn none(design: &Design) -> Self {
        let faultless = |(index, element): (usize, &Element)| ElementError {
            gain: f64::from(!design.is_disabled(index)),
            phase: Degrees(0.0),
            shift: Vector::default(),
            normal: element.normal,
        };
        Self {
            elements: design
                .geometry
                .elements
                .iter()
                .enumerate()
                .map(faultless)
                .collect(),
            ..Self::default()
        }
    }
    /// Lays the distortions, in these states, over the elements' errors.
    pub fn distort(&mut self, distortions: &[Distortion], states: Vec<DistortionState>) {
        for (element, error) in self.elements.iter_mut().enumerate() {
            let deviation = Deviation::of(distortions, &states, element);
            error.gain *= deviation.gain;
            error.phase = error.phase + deviation.phase;
            error.shift = error.shift + deviation.shift;
        }
        self.distortions = states;
    }
    /// Lays the next module's errors over those of its members.
    pub fn add_module(&mut self, module: &Module, error: ModuleError, geometry: &Geometry) {
        let axis = (error.tilt.0 != 0.0)
            .then(|| geometry.broadside.tilt_axis(module.normal, error.heading));
        let tilted =
            |vector: Vector| axis.map_or(vector, |axis| vector.turned(axis, error.tilt.radians()));
        for &member in &module.members {
            let own = self.elements[member];
            let arm = geometry.elements[member].position - module.centre;
            self.elements[member] = ElementError {
                gain: own.gain * error.gain,
                phase: own.phase + error.phase,
                shift: own.shift + error.shift + (tilted(arm) - arm),
                normal: tilted(own.normal),
            };
        }
        self.modules.push(error);
    }

    /// What each channel receives before it is weighed, its neighbours' leaks included.
    pub fn received(&self, design: &Design, direction: Vector) -> Vec<Complex> {
        let built = self.built(design);
        let signal = |(index, error): (usize, &ElementError)| {
            built.signal(index, direction) * error.phase.phasor() * error.gain
        };
        let signals: Vec<Complex> = self.elements.iter().enumerate().map(signal).collect();
        let mut received = signals.clone();
        self.leaks.iter().for_each(|leak| {
            received[leak.to] += signals[leak.from] * leak.phase.phasor() * leak.magnitude
        });
        received
    }

    pub fn kill(&mut self, lost: &DeadSet) {
        lost.elements
            .iter()
            .for_each(|element| self.elements[*element].gain = 0.0);
        lost.modules
            .iter()
            .for_each(|module| self.modules[*module].gain = 0.0);
    }

    /// An error-free design with the same pattern: the errors folded into positions and weights.
    pub fn built(&self, design: &Design) -> Design {
        let mut channels = design.channels();
        let own = channels.clone();
        for leak in &self.leaks {
            channels[leak.from] += own[leak.to] * leak.phase.phasor() * leak.magnitude;
        }
        let moved = |(element, error): (&Element, &ElementError)| Element {
            position: element.position + error.shift,
            normal: error.normal,
        };
        let elements = design
            .geometry
            .elements
            .iter()
            .zip(&self.elements)
            .map(moved)
            .collect();
        let both = || channels.iter().zip(&self.elements);
        Design {
            geometry: Arc::new(design.geometry.with_elements(elements)),
            pattern: design.pattern.clone(),
            disabled: Arc::clone(&design.disabled),
            designed: design.designed.clone(),
            weights: both()
                .map(|(channel, error)| channel.norm() * error.gain)
                .collect(),
            phases: both()
                .map(|(channel, error)| (Radians(channel.arg()).degrees() + error.phase).wrapped())
                .collect(),
            ..*design
        }
    }
}

impl Design {
    /// What one element picks up, before its channel weighs it.
    pub fn signal(&self, index: usize, direction: Vector) -> Complex {
        let element = self.geometry.elements[index];
        let sight = Sight::new(element.position, direction, self.range);
        let own = self.response(index, sight.toward).value();
        Complex::from_polar(
            sight.spreading * own.amplitude,
            self.wavenumber() * sight.lead.0 + own.phase.0,
        )
    }

    /// A far source's signal in the chosen polarisation and in the other.
    pub fn polarised_signals(&self, index: usize, direction: Vector) -> [Complex; 2] {
        let path = crate::math::simd::phasor(
            self.geometry.elements[index].position.dot(direction) / self.wavelength.0,
        );
        self.response(index, direction)
            .polarisations()
            .map(|part| part * path)
    }

    /// What one element adds to the beam.
    pub fn term(&self, index: usize, direction: Vector) -> Complex {
        if self.is_disabled(index) {
            Complex::ZERO
        } else {
            self.channel(index) * self.signal(index, direction)
        }
    }

    /// The plain beamformer sum.
    pub fn sum(&self, direction: Vector) -> Complex {
        (0..self.len())
            .map(|index| self.term(index, direction))
            .sum()
    }

    /// The field at a point with the elements as point sources, times the distance from the origin,
    /// so that it tends to the beampattern.
    pub fn field(&self, point: Vector) -> Complex {
        let Some(direction) = point.unit() else {
            return Complex::ZERO;
        };
        let source = |(index, element): (usize, &Element)| {
            let sight = Sight::new(
                element.position,
                direction,
                Some(crate::math::Metres(point.length())),
            );
            let own = self.response(index, sight.toward).value();
            let turns =
                self.phases[index].turns() + sight.lead.0 / self.wavelength.0 + own.phase.turns();
            crate::math::simd::phasor(turns)
                * (sight.spreading * own.amplitude * self.weights[index])
        };
        self.geometry
            .elements
            .iter()
            .enumerate()
            .filter(|element| !self.is_disabled(element.0))
            .map(source)
            .sum()
    }
}
