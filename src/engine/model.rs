//! From tolerances to the set that each element can contribute in one direction.

use crate::array::tolerance::{Limits, Tolerances};
use crate::array::{Design, Geometry, Sight, Vector};
use crate::interval::sector::RoundedSector;
use crate::interval::{Interval, Metres, Radians};

pub struct Model {
    pub design: Design,
    pub tolerances: Tolerances,
    /// Each element's own limits. Modules of one element each are folded in, as they share nothing.
    pub limits: Vec<Limits>,
    /// The radius of each element's coupling disc.
    pub radii: Vec<f64>,
    /// Added outward to every bound, to cover rounding.
    pub margin: f64,
    shared: bool,
}

/// A tilted module sees the source along `look`, turning about `centre`.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub centre: Vector,
    pub look: Vector,
}

impl Model {
    pub fn new(design: Design, tolerances: Tolerances) -> Self {
        let radii = tolerances.coupling.radii(&design.geometry, &design.weights);
        let unshared = tolerances.unshared(&design.geometry);
        let shared = tolerances.shares_errors() && tolerances.modules.len() < design.len();
        let limits = if shared { tolerances.elements.clone() } else { unshared.clone() };
        let mut model = Self { design, tolerances, limits, radii, margin: 0.0, shared };
        model.margin = model.rounding_margin(&unshared);
        model
    }

    pub fn has_modules(&self) -> bool {
        self.shared
    }

    /// The most that an element's term can weigh, its directivity aside.
    pub fn reach(&self, index: usize, limits: &Limits) -> f64 {
        limits.gain_factor().hi * (self.design.weights[index].abs() + self.radii[index])
    }

    /// A first-order bound in units of the roundoff `u`, with room for a plain sum that checks it:
    /// a dozen roundings on a phase of size `k ρ`, some 250 on amplitudes and sines, the pattern's
    /// slope times a few on its angle, and four on each running sum for every element in it.
    fn rounding_margin(&self, limits: &[Limits]) -> f64 {
        let Design { geometry, pattern, range, .. } = &self.design;
        let fixed = 4.0 * geometry.len() as f64 + 256.0 + 16.0 * pattern.rate();
        let share = |(index, position): (usize, Vector)| {
            let distance = position.length() + limits[index].stray().0;
            let spreading = range.map_or(1.0, |range| (range.0 / (range.0 - distance).abs()).min(1e3));
            let phase = self.design.wavenumber() * distance + limits[index].phase.magnitude().radians().0;
            self.reach(index, &limits[index]) * spreading * (fixed + 12.0 * phase * spreading)
        };
        0.5 * f64::EPSILON * pattern.largest() * geometry.positions().enumerate().map(share).sum::<f64>()
    }

    /// The source as the element sees it from where it should be.
    pub fn sight(&self, index: usize, direction: Vector, pose: Option<Pose>) -> Sight {
        let position = self.design.geometry.elements[index].position;
        match pose {
            Some(Pose { centre, look }) => Sight {
                toward: look,
                lead: Metres(centre.dot(direction) + (position - centre).dot(look)),
                spreading: 1.0,
            },
            None => Sight::new(position, direction, self.design.range),
        }
    }

    /// The phase of an element's term without errors.
    pub fn nominal_phase(&self, index: usize, sight: &Sight) -> Radians {
        Radians(self.design.wavenumber() * sight.lead.0) + self.design.channel_phase(index).radians()
    }

    pub fn sector(&self, index: usize, direction: Vector, pose: Option<Pose>) -> RoundedSector {
        let (design, limits) = (&self.design, &self.limits[index]);
        let (element, sight) = (design.geometry.elements[index], self.sight(index, direction, pose));
        let (mut amplitude, mut cone) = (limits.gain_factor(), limits.tilt.radians());
        let phases = match design.range {
            None => limits
                .phase_toward(direction, design.wavenumber())
                .plus(Interval::point(self.nominal_phase(index, &sight))),
            Some(range) => {
                // A shift moves distance, phase and angle together; each is enclosed on its own.
                let ray = direction * range.0 - element.position;
                let nearest = Vector([0, 1, 2].map(|axis| limits.shift[axis].clamp(Metres(ray.0[axis])).0));
                let farthest = Vector([0, 1, 2].map(|axis| {
                    let side = limits.shift[axis];
                    if ray.0[axis] > side.mid().0 { side.lo.0 } else { side.hi.0 }
                }));
                let [near, far] = [nearest, farthest]
                    .map(|shift| Sight::new(element.position + shift, direction, Some(range)));
                amplitude = amplitude.times(Interval::new(near.spreading, far.spreading));
                cone = cone + Geometry::parallax(limits.stray(), Metres(ray.length()));
                Interval::new(self.nominal_phase(index, &near), self.nominal_phase(index, &far))
                    .plus(limits.phase.map(|angle| angle.radians()))
            }
        };
        if !design.pattern.is_omni() {
            amplitude =
                amplitude.times(design.pattern.range(design.angle(element.normal, sight.toward), cone));
        }
        RoundedSector {
            amplitude,
            weight: design.weights[index].abs(),
            radius: self.radii[index],
            mid: phases.mid(),
            half: phases.half_width(),
        }
    }

    pub fn sectors(&self, direction: Vector) -> Vec<RoundedSector> {
        (0..self.design.len()).map(|index| self.sector(index, direction, None)).collect()
    }
}
