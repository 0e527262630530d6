//! The array as designed: no errors yet.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::element::pattern::Pattern;
use super::element::response::Response;
use super::taper::Taper;
use super::{Bearing, Geometry, Vector};
use crate::math::{Complex, Degrees, Metres, Radians};

#[derive(Clone, Copy, Debug)]
pub struct Steering {
    pub bearing: Bearing,
    /// The wavelength that the phases are worked out for: the job's own for true delays, and none
    /// if the weights already hold the steering.
    pub wavelength: Option<Metres>,
    pub bits: Option<u32>,
    pub focus: Option<Metres>,
}

/// Everything that fixes a design, cheap enough to check a million of.
#[derive(Clone, Debug)]
pub struct ArraySpec {
    pub geometry: Arc<Geometry>,
    pub element: Pattern,
    pub taper: Taper,
    pub steering: Steering,
    pub wavelength: Metres,
    /// From the origin to the source; none in the far field.
    pub range: Option<Metres>,
    /// The elements that are known to give no signal, in order.
    pub disabled: Arc<[usize]>,
}

#[derive(Clone, Debug)]
pub struct Design {
    /// As in the array specification. Their channels keep their weights, and still take leaks.
    pub disabled: Arc<[usize]>,
    pub geometry: Arc<Geometry>,
    pub pattern: Pattern,
    pub wavelength: Metres,
    pub range: Option<Metres>,
    /// Signed; as designed, their magnitudes sum to 1.
    pub weights: Vec<f64>,
    /// Steering and any phase of the taper's, within ±180°.
    pub phases: Vec<Degrees>,
}

/// How a source looks from one point of the array.
#[derive(Clone, Copy, Debug)]
pub struct Sight {
    pub toward: Vector,
    /// How much shorter the path is than the origin's.
    pub lead: Metres,
    /// The amplitude relative to that at the origin.
    pub spreading: f64,
}

impl Sight {
    pub fn new(position: Vector, direction: Vector, range: Option<Metres>) -> Self {
        let Some(Metres(range)) = range else {
            return Self {
                toward: direction,
                lead: Metres(position.dot(direction)),
                spreading: 1.0,
            };
        };
        let ray = direction * range - position;
        // Searches may pass through an element; the study's own directions are checked to stay
        // clear.
        let distance = ray.length().max(1e-12 * range);
        // The difference of the two distances, formed without cancellation at any range.
        let lead =
            (2.0 * range * position.dot(direction) - position.dot(position)) / (range + distance);
        Self {
            toward: ray * (1.0 / distance),
            lead: Metres(lead),
            spreading: range / distance,
        }
    }
}

impl Design {
    pub fn new(spec: &ArraySpec) -> Self {
        let ArraySpec {
            geometry, steering, ..
        } = spec;
        let mut weights = spec.taper.weights(geometry);
        // By the largest first, so that the sum neither overflows nor vanishes.
        let largest = weights
            .iter()
            .fold(0.0, |most: f64, weight| most.max(weight.abs()));
        let total: f64 = weights.iter().map(|weight| weight.abs() / largest).sum();
        weights
            .iter_mut()
            .for_each(|weight| *weight = *weight / largest / total);

        let aim = geometry.broadside.direction(steering.bearing);
        let phase = |(index, position): (usize, Vector)| {
            let own = spec.taper.phase(index).turns();
            let lead = Sight::new(position, aim, steering.focus).lead;
            let mut turns = own
                - steering
                    .wavelength
                    .map_or(0.0, |wavelength| lead.0 / wavelength.0);
            if let Some(bits) = steering.bits {
                let levels = 2f64.powi(bits as i32);
                turns = (turns * levels).round() / levels;
            }
            Degrees(360.0 * (turns - turns.round()))
        };
        Self::weighted(
            spec,
            weights,
            geometry.positions().enumerate().map(phase).collect(),
        )
    }

    /// With weights and phases that are already worked out, one for each element.
    pub fn weighted(spec: &ArraySpec, weights: Vec<f64>, phases: Vec<Degrees>) -> Self {
        debug_assert!([weights.len(), phases.len()] == [spec.geometry.len(); 2]);
        Self {
            geometry: Arc::clone(&spec.geometry),
            pattern: spec.element.clone(),
            wavelength: spec.wavelength,
            range: spec.range,
            disabled: Arc::clone(&spec.disabled),
            weights,
            phases,
        }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Radians a metre.
    pub fn wavenumber(&self) -> f64 {
        TAU / self.wavelength.0
    }

    /// What the beamformer multiplies a channel by.
    pub fn channel(&self, index: usize) -> Complex {
        self.phases[index].phasor() * self.weights[index]
    }

    pub fn channels(&self) -> Vec<Complex> {
        (0..self.len()).map(|index| self.channel(index)).collect()
    }

    pub fn is_disabled(&self, index: usize) -> bool {
        self.disabled.binary_search(&index).is_ok()
    }

    /// What each element's own signal is multiplied by: its channel, or 0 if it is disabled.
    pub fn factors(&self) -> Vec<Complex> {
        let mut factors = self.channels();
        self.disabled
            .iter()
            .for_each(|index| factors[*index] = Complex::ZERO);
        factors
    }

    /// The same array with each element's steering times a complex weight. Their sizes must not all be 0,
    /// and are scaled to sum to 1.
    pub fn shaded(&self, weights: &[Complex]) -> Self {
        let total: f64 = weights.iter().map(|weight| weight.norm()).sum();
        Self {
            weights: weights.iter().map(|weight| weight.norm() / total).collect(),
            phases: self
                .phases
                .iter()
                .zip(weights)
                .map(|(phase, weight)| (*phase + Radians(weight.arg()).degrees()).wrapped())
                .collect(),
            ..self.clone()
        }
    }

    /// The same design with more elements disabled.
    pub fn without(&self, elements: &[usize]) -> Self {
        let mut disabled = [&self.disabled[..], elements].concat();
        disabled.sort_unstable();
        disabled.dedup();
        Self {
            disabled: disabled.into(),
            ..self.clone()
        }
    }

    /// The root of `Σ|w|²`: the level of noise that is independent in each channel.
    pub fn noise(&self) -> f64 {
        self.weights
            .iter()
            .map(|weight| weight * weight)
            .sum::<f64>()
            .sqrt()
    }

    /// The mean of the positions, by the size of their weights.
    pub fn centroid(&self) -> Vector {
        let total: f64 = self.weights.iter().map(|weight| weight.abs()).sum();
        self.geometry
            .positions()
            .zip(&self.weights)
            .fold(Vector::default(), |sum, (at, weight)| {
                sum + at * (weight.abs() / total)
            })
    }

    /// The angle of [`Self::channel`], which a zero weight has too.
    pub fn channel_phase(&self, index: usize) -> Degrees {
        self.phases[index]
            + Degrees(if self.weights[index] < 0.0 {
                180.0
            } else {
                0.0
            })
    }

    /// An element's response to a source along a unit vector from it.
    pub fn response(&self, index: usize, toward: Vector) -> Response<'_> {
        Response::new(
            &self.pattern,
            index,
            self.geometry.broadside,
            self.geometry.elements[index].normal,
            toward,
        )
    }

    /// Whether two elements have the same response to every line of sight.
    pub fn respond_alike(&self, first: usize, second: usize) -> bool {
        self.geometry.elements[first].normal == self.geometry.elements[second].normal
            && self
                .pattern
                .directional()
                .is_none_or(|pattern| pattern.are_alike(first, second))
    }

    pub fn all_respond_alike(&self) -> bool {
        (1..self.len()).all(|index| self.respond_alike(0, index))
    }

    /// The like of [`Self::rate`] round a circle with these two arms. Only the array's extent in that plane counts.
    pub fn rate_in_plane(&self, [along, across]: [Vector; 2]) -> f64 {
        let centre = self.geometry.centre();
        let extent = |position: Vector| {
            (position - centre).dot(along).powi(2) + (position - centre).dot(across).powi(2)
        };
        let radius = self
            .geometry
            .positions()
            .map(extent)
            .fold(0.0, f64::max)
            .sqrt();
        self.wavenumber() * radius + self.pattern.rate()
    }

    /// Whether every element's table or file has this direction.
    pub fn is_known_toward(&self, direction: Vector) -> bool {
        self.pattern.is_whole()
            || (0..self.len()).all(|index| self.response(index, direction).is_known())
    }

    /// About how fast the array's pattern can change, per radian of direction.
    pub fn rate(&self) -> f64 {
        self.geometry.phase_rate(self.wavelength) + self.pattern.rate() + 1.0
    }
}
