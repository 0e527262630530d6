//! How far any permitted pattern can rise between two directions.
//!
//! For fixed errors each term is a pattern `D` times a phasor `F`. Over one step it departs from
//! the straight line between its ends by at most `|D| sag(F) + |F| sag(D) + |ΔD| |ΔF| / 4`, and a
//! twice differentiable factor sags by at most an eighth of its second derivative.

use std::sync::Arc;

use super::Model;
use crate::array::pattern::Pattern;
use crate::array::{Broadside, Geometry, Sight, Vector};
use crate::interval::{Interval, Metres, Radians};

/// A step of a direction `d(s)` from `s` = 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// `d'` is within `drift` of this.
    pub tangent: Vector,
    pub drift: f64,
    /// Bounds on `|d'|` and `|d''|`.
    pub length: f64,
    pub bend: f64,
}

/// Elements whose pattern is rough in the same places.
struct Class {
    position: Vector,
    normal: Vector,
    /// The elements' own tilts, and how much more a module's tilt, or a shift toward a near source, can change α.
    tilts: Interval<Radians>,
    wobble: Radians,
    reach: f64,
    /// The sum of reach times phase radius `k ρ`.
    moment: f64,
}

pub struct Smoothness {
    pattern: Arc<Pattern>,
    broadside: Broadside,
    classes: Vec<Class>,
    moment: f64,
    /// The sum of reach times `k² r rᵀ`.
    inertia: [Vector; 3],
    /// Roots of a bound on its largest eigenvalue, and of the like sum over the position errors.
    widest: f64,
    stray: f64,
    /// How much faster than the direction an element's line of sight can turn.
    hurry: f64,
    /// Whether the elements of each class see the source alike.
    aligned: bool,
    range: Option<Metres>,
}

impl Smoothness {
    /// In the near field, `clearance` is the least distance from any element to any of the source's places.
    pub fn new(model: &Model, clearance: Metres) -> Self {
        let (design, geometry) = (&model.design, &model.design.geometry);
        let limits = model.tolerances.unshared(geometry);
        let reach = |index: usize| model.reach(index, &limits[index]);
        let total: f64 = (0..limits.len()).map(reach).sum();
        // A common phase is free in the far field, so any centre will do, and the centroid is best.
        let centroid = geometry
            .positions()
            .enumerate()
            .fold(Vector::default(), |sum, (index, at)| sum + at * (reach(index) / total));
        let centre = if design.range.is_some() { Vector::default() } else { centroid };
        let (spreading, wavenumber, hurry) = match design.range {
            Some(range) => {
                let spreading = (range.0 / clearance.0).max(1.0);
                (spreading, spreading * (design.wavenumber() + 3.0 / clearance.0), 2.0 * spreading)
            }
            None => (1.0, design.wavenumber(), 1.0),
        };
        let is_alike = design.geometry.faces_one_way() && design.range.is_none();
        let apart = design.pattern.has_corners() && !is_alike;
        let (mut classes, mut inertia, mut stray) = (Vec::<Class>::new(), [Vector::default(); 3], 0.0);
        for (index, limits) in limits.into_iter().enumerate() {
            let element = design.geometry.elements[index];
            let (arm, reach) =
                ((element.position - centre) * wavenumber, spreading * model.reach(index, &limits));
            inertia = [0, 1, 2].map(|axis| inertia[axis] + arm * (reach * arm.0[axis]));
            stray += reach * (wavenumber * limits.stray().0).powi(2);
            let tilt = model.limits[index].tilt.radians();
            let wobble = limits.tilt.radians() - tilt + Geometry::parallax(limits.stray(), clearance);
            let moment = reach * (arm.length() + wavenumber * limits.stray().0);
            match classes.last_mut().filter(|_| !apart) {
                Some(class) => {
                    *class = Class {
                        tilts: class.tilts.including(tilt),
                        wobble: Radians(class.wobble.0.max(wobble.0)),
                        reach: class.reach + reach,
                        moment: class.moment + moment,
                        ..*class
                    };
                }
                None => classes.push(Class {
                    position: element.position,
                    normal: element.normal,
                    tilts: Interval::point(tilt),
                    wobble,
                    reach,
                    moment,
                }),
            }
        }
        let trace: f64 = (0..3).map(|axis| inertia[axis].0[axis]).sum();
        let row_sum =
            inertia.iter().map(|row| row.0.iter().map(|entry| entry.abs()).sum()).fold(0.0, f64::max);
        Self {
            pattern: Arc::clone(&design.pattern),
            broadside: design.geometry.broadside,
            moment: classes.iter().map(|class| class.moment).sum(),
            classes,
            inertia,
            widest: trace.min(row_sum).sqrt(),
            stray: stray.sqrt(),
            hurry,
            aligned: apart || is_alike,
            range: design.range,
        }
    }

    fn angle(&self, class: &Class, around: Vector) -> Radians {
        self.pattern.angle(
            class.normal,
            Sight::new(class.position, around, self.range).toward,
            self.broadside,
        )
    }

    /// The level with every term at its largest and in phase, anywhere within `radius` of `around`.
    /// It settles the plateaus of very wide errors, which the sag alone would split without end.
    pub fn ceiling(&self, around: Vector, radius: Radians) -> f64 {
        let largest = |class: &Class| match self.aligned {
            true => {
                self.pattern
                    .extremes(self.pattern.angles(
                        self.angle(class, around),
                        class.tilts.hi + class.wobble + radius * self.hurry,
                    ))
                    .into_iter()
                    .fold(0.0, |most, end| end.value.abs().max(most))
            }
            false => self.pattern.largest(),
        };
        self.classes.iter().map(|class| class.reach * largest(class)).sum()
    }

    /// The most that the worst pattern rises above a straight line over a step that stays within
    /// `radius` of the direction `around`.
    pub fn sag(&self, step: Step, around: Vector, radius: Radians) -> f64 {
        let along = Vector(self.inertia.map(|row| row.dot(step.tangent))).dot(step.tangent).max(0.0).sqrt();
        let swing =
            (along + step.drift * self.widest).min(step.length * self.widest) + step.length * self.stray;
        let phase = self.pattern.largest() * (swing * swing + self.moment * step.bend) / 8.0;
        if self.pattern.is_omni() {
            return phase;
        }
        let path = Radians(self.hurry * step.length);
        // A line of sight to a near source bends more than the direction does.
        let bend = if self.hurry > 1.0 { self.hurry * step.bend + path.0 * path.0 } else { step.bend };
        let share = |class: &Class| {
            let (angle, tilts) = (self.angle(class, around), class.tilts);
            let spread = tilts.half_width() + class.wobble + radius * (3.0 * self.hurry);
            let at = |end: Radians| {
                let rough = self.pattern.roughness(self.pattern.angles(end, spread), path, bend);
                class.reach * rough.sag + 0.25 * rough.change * class.moment * step.length
            };
            // Corners make the rest of the cone costly, and it does not count. The worst tilt puts α on
            // an end of the cone or on an extreme inside it; an extreme that is not near an end stays
            // inside over the whole step, and gives a constant response.
            match self.pattern.has_corners() && tilts.hi.0 > 0.0 {
                true => at(angle - tilts.mid()).max(at(angle + tilts.mid())),
                false => at(angle),
            }
        };
        phase + self.classes.iter().map(share).sum::<f64>()
    }
}
