//! The nominal array: as designed, or as one unit was measured, with no errors yet.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::element::pattern::Pattern;
use super::element::response::Response;
use super::offsets::{self, Offset};
use super::taper::Taper;
use super::taper::weighting::Weighting;
use super::{Geometry, ModuleSteering, Steering, Vector};
use crate::math::{Complex, Degrees, Metres, Radians};

/// Everything that fixes a design, cheap enough to check a million of.
#[derive(Clone, Debug)]
pub struct ArraySpec {
    pub geometry: Arc<Geometry>,
    pub element: Pattern,
    pub taper: Taper,
    pub weighting: Weighting,
    /// With `module_steering`, this acts on the modules' centres alone.
    pub steering: Steering,
    pub module_steering: Option<ModuleSteering>,
    /// For a measured unit, one for each element. The geometry then holds their shifts already.
    pub offsets: Option<Arc<[Offset]>>,
    /// On the receiver of a virtual array: a measured offset for each receiver of each transmitter in turn.
    pub pair_offsets: Option<Arc<[Offset]>>,
    pub wavelength: Metres,
    /// From the origin to the source; none in the far field.
    pub range: Option<Metres>,
    /// The source may then be anywhere that is a wavelength from the elements, and not only at that range.
    pub is_scanned_in_metres: bool,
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
    pub is_scanned_in_metres: bool,
    /// Signed; as designed, their magnitudes sum to 1.
    pub weights: Vec<f64>,
    /// Steering and any phase of the taper's, within ±180°.
    pub phases: Vec<Degrees>,
    /// For a measured unit, the design that it was built to. The weights and phases above include the unit's offsets.
    pub designed: Option<Arc<Design>>,
}

/// The same weights with magnitudes that sum to 1. They must not all be zero.
pub(super) fn normalised(mut weights: Vec<f64>) -> Vec<f64> {
    // By the largest first, so that the sum neither overflows nor vanishes.
    let largest = weights
        .iter()
        .fold(0.0, |most: f64, weight| most.max(weight.abs()));
    let total: f64 = weights.iter().map(|weight| weight.abs() / largest).sum();
    weights
        .iter_mut()
        .for_each(|weight| *weight = *weight / largest / total);
    weights
}

impl ArraySpec {
    /// One unit that was built to this specification, which must have no offsets of its own.
    pub fn with_offsets(self, offsets: Arc<[Offset]>) -> Self {
        Self {
            geometry: offsets::moved(&self.geometry, &offsets),
            offsets: Some(offsets),
            ..self
        }
    }

    pub fn is_measured(&self) -> bool {
        self.offsets.is_some() || self.pair_offsets.is_some()
    }

    /// The same with no element disabled.
    pub fn intact(&self) -> Self {
        Self {
            disabled: Arc::new([]),
            ..self.clone()
        }
    }

    pub fn without_offsets(&self) -> Self {
        Self {
            geometry: Arc::clone(self.geometry.designed.as_ref().unwrap_or(&self.geometry)),
            offsets: None,
            pair_offsets: None,
            ..self.clone()
        }
    }

    /// Whether some phase shifter has only so many bits.
    pub fn rounds_phases(&self) -> bool {
        self.steering.bits.is_some()
            || self
                .module_steering
                .as_ref()
                .is_some_and(|modules| modules.inside.bits.is_some())
    }

    /// The same with phase shifters that round nothing.
    pub fn without_bits(&self) -> Self {
        let mut spec = self.clone();
        spec.steering.bits = None;
        if let Some(modules) = &mut spec.module_steering {
            modules.inside.bits = None;
        }
        spec
    }

    /// An element's phase in turns. Each phase shifter rounds only its own part, and the taper's phase goes to the
    /// shifter that the weight belongs to.
    fn phase_in_turns(&self, index: usize) -> f64 {
        let (steering, broadside) = (&self.steering, self.geometry.broadside);
        let position = self.geometry.elements[index].position;
        let aim = broadside.direction(steering.bearing);
        let own = self.weighting.phase(&self.taper, index).turns();
        let Some(ModuleSteering { modules, inside }) = &self.module_steering else {
            return steering.rounded(own + steering.turns_at(position, aim));
        };
        let centre = modules.centres.elements[modules.of_element[index]].position;
        let inner_aim = broadside.direction(inside.bearing);
        let about_centre =
            inside.turns_at(position, inner_aim) - inside.turns_at(centre, inner_aim);
        let [of_module, of_element] = if self.weighting.over_modules.is_some() {
            [own, 0.0]
        } else {
            [0.0, own]
        };
        steering.rounded(of_module + steering.turns_at(centre, aim))
            + inside.rounded(of_element + about_centre)
    }
}

impl Design {
    pub fn new(spec: &ArraySpec) -> Self {
        let designed = spec.without_offsets();
        let weights = normalised(
            designed
                .weighting
                .weights(&designed.taper, &designed.geometry),
        );
        let phase = |index: usize| {
            let turns = designed.phase_in_turns(index);
            Degrees(360.0 * (turns - turns.round()))
        };
        Self::with_channels(spec, weights, (0..spec.geometry.len()).map(phase).collect())
    }

    /// The array with these weights and phases in place of its taper and steering.
    pub fn with_channels(spec: &ArraySpec, weights: Vec<f64>, phases: Vec<Degrees>) -> Self {
        let designed = Self {
            geometry: spec.without_offsets().geometry,
            pattern: spec.element.clone(),
            wavelength: spec.wavelength,
            range: spec.range,
            is_scanned_in_metres: spec.is_scanned_in_metres,
            disabled: Arc::clone(&spec.disabled),
            phases,
            weights,
            designed: None,
        };

        // Neither the window nor the steering knows of the offsets, and nothing normalises them away.
        let Some(offsets) = &spec.offsets else {
            return designed;
        };
        Self {
            geometry: Arc::clone(&spec.geometry),
            weights: designed
                .weights
                .iter()
                .zip(offsets.iter())
                .map(|(weight, offset)| weight * offset.gain)
                .collect(),
            phases: designed
                .phases
                .iter()
                .zip(offsets.iter())
                .map(|(phase, offset)| (*phase + offset.phase).wrapped())
                .collect(),
            designed: Some(Arc::new(designed.clone())),
            ..designed
        }
    }

    /// The same elements with every channel 1.
    pub fn bare(&self) -> Self {
        Self {
            weights: vec![1.0; self.len()],
            phases: vec![Degrees(0.0); self.len()],
            disabled: Arc::new([]),
            ..self.clone()
        }
    }

    /// Without any offsets.
    pub fn as_designed(&self) -> &Self {
        self.designed.as_deref().unwrap_or(self)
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

    /// The phase, in turns, by which a far source's wave at an element leads that at the origin.
    #[inline]
    pub fn plane_wave_turns(&self, element: usize, direction: Vector) -> f64 {
        self.geometry.elements[element].position.dot(direction) / self.wavelength.0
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

    /// The root of `Σ|w|²`: the level of noise that is independent in each channel. Like errors, offsets do not change it.
    pub fn noise(&self) -> f64 {
        self.as_designed()
            .weights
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
