//! From tolerances to the set that each element can contribute in one direction.
//!
//! An element's amplitudes are its gains times its responses over its cone of tilts. Its phases are
//! the nominal one, its phase errors, and what its shifts add to the path. Coupling widens its
//! weight to a disc. In the far field no error enters twice, so the sector is exactly the set of
//! possible terms. In the near field a shift moves all of these at once, and the sector encloses.

use std::sync::Arc;

use super::rounding;
use crate::array::errors::distortion::{Distortion, DistortionState};
use crate::array::errors::kind::ErrorKind;
use crate::array::errors::tolerance::{Limits, Tolerances};
use crate::array::{Design, Geometry, Sight, Vector};
use crate::interval::Interval;
use crate::interval::sector::RoundedSector;
use crate::math::{Metres, Radians, Shared};

pub struct Model {
    pub design: Design,
    pub tolerances: Tolerances,
    /// Each element's own limits, which enclose the distortions. Modules of one element each are folded in, as they
    /// share nothing.
    pub limits: Shared<Limits>,
    /// The radius of each element's coupling disc.
    pub radii: Vec<f64>,
    /// Added outward to every bound, to cover rounding.
    pub margin: f64,
    /// The level with every term at its largest and in phase, for a far source.
    pub largest_level: f64,
    shared: bool,
}

/// A tilted module sees the source along `look`, turning about `centre`.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub centre: Vector,
    pub look: Vector,
}

impl Model {
    /// A disabled element's gain is 0, whatever its tolerance.
    pub fn new(design: Design, mut tolerances: Tolerances) -> Self {
        for &index in design.disabled.iter() {
            tolerances.elements[index].set(ErrorKind::Gain, Interval::point(-1.0).into());
        }
        let radii = tolerances.coupling.radii(&design.geometry, &design.weights);
        let unshared = tolerances.unshared(&design.geometry);
        let shared = tolerances.has_shared_modules();
        let limits = if shared {
            tolerances.own_limits()
        } else {
            unshared.clone()
        };
        let mut model = Self {
            design,
            tolerances,
            limits,
            radii,
            margin: 0.0,
            largest_level: 0.0,
            shared,
        };
        model.largest_level = model.design.pattern.largest()
            * unshared
                .iter()
                .enumerate()
                .map(|(index, limits)| model.largest_term(index, limits))
                .sum::<f64>();
        model.margin = rounding::rounding(&model.design, &unshared, |index| {
            model.largest_term(index, &unshared[index])
        });
        model
    }

    /// A model of independent elements that permits all that this one does.
    pub fn unshared(&self) -> Self {
        let mut tolerances = self.tolerances.clone();
        tolerances.elements = tolerances.unshared(&self.design.geometry);
        tolerances.distortions.clear();
        tolerances
            .modules
            .iter_mut()
            .for_each(|module| module.limits = Limits::default());
        Self::new(self.design.clone(), tolerances)
    }

    /// As [`Self::unshared`], about a design whose elements are moved to the middle of their shifts.
    pub fn recentred(&self) -> Self {
        let Self {
            design,
            mut tolerances,
            ..
        } = self.unshared();
        let mut elements = design.geometry.elements.clone();
        for (element, limits) in elements.iter_mut().zip(tolerances.elements.iter_mut()) {
            let middle = limits.shift.map(Interval::mid);
            element.position = element.position + Vector(middle.map(|length| length.0));
            limits.shift =
                [0, 1, 2].map(|axis| limits.shift[axis].plus(Interval::point(-middle[axis])));
        }
        // The coupling still goes by the designed places.
        let designed = design
            .geometry
            .designed
            .clone()
            .unwrap_or_else(|| Arc::clone(&design.geometry));
        let geometry = Arc::new(Geometry {
            designed: Some(designed),
            ..design.geometry.with_elements(elements)
        });
        Self::new(Design { geometry, ..design }, tolerances)
    }

    /// The states behind errors that are picked within the `limits`, which needs every distortion to be fixed.
    pub fn distortion_states(&self) -> Vec<DistortionState> {
        self.tolerances
            .distortions
            .iter()
            .map(Distortion::mildest)
            .collect()
    }

    pub fn has_modules(&self) -> bool {
        self.shared
    }

    /// The most that an element's term can weigh, its directivity aside.
    pub fn largest_term(&self, index: usize, limits: &Limits) -> f64 {
        limits.gain_factor().hi() * (self.design.weights[index].abs() + self.radii[index])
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

    /// The phase of an element's term without errors, its response's aside.
    pub fn nominal_phase(&self, index: usize, sight: &Sight) -> Radians {
        Radians(self.design.wavenumber() * sight.lead.0)
            + self.design.channel_phase(index).radians()
    }

    /// The set of an element's terms. With a `pose`, its module is tilted by just that.
    pub fn sector(&self, index: usize, direction: Vector, pose: Option<Pose>) -> RoundedSector {
        self.sector_within(&self.limits[index], index, direction, pose)
    }

    /// The same for other limits.
    pub fn sector_within(
        &self,
        limits: &Limits,
        index: usize,
        direction: Vector,
        pose: Option<Pose>,
    ) -> RoundedSector {
        let design = &self.design;
        let element = design.geometry.elements[index];
        let sight = self.sight(index, direction, pose);
        let mut amplitude = limits.gain_factor();
        let mut cone = limits.tilt.radians();
        let mut phases = match design.range {
            None => limits
                .phase_toward(direction, design.wavenumber())
                .plus(Interval::point(self.nominal_phase(index, &sight))),
            Some(range) => {
                // A shift moves distance, phase and angle together; each is enclosed on its own.
                let ray = direction * range.0 - element.position;
                let nearest =
                    Vector([0, 1, 2].map(|axis| limits.shift[axis].clamp(Metres(ray.0[axis])).0));
                let farthest = Vector([0, 1, 2].map(|axis| {
                    let side = limits.shift[axis];
                    if ray.0[axis] > side.mid().0 {
                        side.lo().0
                    } else {
                        side.hi().0
                    }
                }));
                let [near, far] = [nearest, farthest]
                    .map(|shift| Sight::new(element.position + shift, direction, Some(range)));
                amplitude = amplitude.times(Interval::new(near.spreading, far.spreading));
                cone = cone + Geometry::parallax(limits.largest_shift(), Metres(ray.length()));
                Interval::new(
                    self.nominal_phase(index, &near),
                    self.nominal_phase(index, &far),
                )
                .plus(limits.phases().map(|angle| angle.radians()))
            }
        };
        if !design.pattern.is_omni() {
            let response = design.response(index, sight.toward).range(cone);
            amplitude = amplitude.times(response.amplitude);
            phases = phases.plus(response.phase);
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
        (0..self.design.len())
            .map(|index| self.sector(index, direction, None))
            .collect()
    }
}
