//! How far any permitted pattern can rise between two directions.
//!
//! For fixed errors each term of the beamformer sum is an element pattern `D` times a phasor `F`.
//! Over one step the term departs from the straight line between its two ends by an *interpolation error* `e`
//! of at most
//!
//! ```text
//! |D| e(F)  +  |F| e(D)  +  |ΔD| |ΔF| / 4
//! ```
//!
//! and a twice differentiable factor's `e` is at most an eighth of its second derivative. The first
//! term is summed over all elements at once, through the moments of their positions. The other two
//! are summed over groups of elements that see the source alike.

use super::in_space::{self, Reach};
use super::variation::{LowerVariation, UpperVariation};
use crate::array::element::kinds::ElementKinds;
use crate::array::element::properties::DerivativeBounds;
use crate::array::element::response::Response;
use crate::array::errors::tolerance::Limits;
use crate::array::{Design, Geometry, Sight, Vector};
use crate::engine::Model;
use crate::interval::Interval;
use crate::math::{Metres, Radians};

/// Below this share of the element pattern's peak, limits that hold at every angle are too coarse
/// to settle a search, and each element is looked at. It affects speed alone.
const FAINT: f64 = 1e-3;

/// A step of a direction `d(s)` from `s` = 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// `d'` is within `drift` of this, or of a shorter vector along it.
    pub tangent: Vector,
    pub drift: f64,
    /// A bound on `|d'|`.
    pub length: f64,
    /// A bound on `|d''|`.
    pub bend: f64,
    /// The unit normal of a plane that the step stays in, if that is known. An array's extent along it changes no phase.
    pub plane_normal: Option<Vector>,
}

impl Step {
    /// Holds for any step round a circle of the sphere through this many radians.
    pub fn any_way(angle: f64) -> Self {
        Self {
            tangent: Vector::default(),
            drift: angle,
            length: angle,
            bend: angle * angle,
            plane_normal: None,
        }
    }

    /// Holds for any stretch of the step that has this share of its length.
    pub fn part(self, share: f64) -> Self {
        Self {
            tangent: self.tangent * share,
            drift: self.drift * share,
            length: self.length * share,
            bend: self.bend * share * share,
            ..self
        }
    }
}

/// Elements that see the source at the same angle α.
#[derive(Clone, Copy)]
struct AlikeElements {
    /// The first of them.
    element: usize,
    /// The range of the elements' own largest tilts.
    tilts: Interval<Radians>,
    /// How much more a module's tilt, or a shift toward a near source, can change α.
    extra_tilt: Radians,
    /// The sum of the most that each term can weigh, its pattern aside.
    largest_term: f64,
    /// The sum of reach times `k ρ`, with ρ the greatest distance from the centre.
    moment: f64,
}

impl AlikeElements {
    fn joined(self, other: Self) -> Self {
        Self {
            tilts: self
                .tilts
                .including(other.tilts.lo())
                .including(other.tilts.hi()),
            extra_tilt: Radians(self.extra_tilt.0.max(other.extra_tilt.0)),
            largest_term: self.largest_term + other.largest_term,
            moment: self.moment + other.moment,
            ..self
        }
    }

    /// The second and third term of the interpolation error.
    fn pattern_interpolation_error(
        &self,
        derivative_bounds: DerivativeBounds,
        step: Step,
        extent: ApertureMoments,
    ) -> f64 {
        self.largest_term * derivative_bounds.interpolation_error
            + 0.25 * derivative_bounds.change * self.moment.min(extent.moment) * step.length
    }
}

/// How far the elements lie from the centre, as far as one step can tell.
#[derive(Clone, Copy)]
struct ApertureMoments {
    /// As [`InterpolationBounds::widest`] and [`InterpolationBounds::moment`].
    widest: f64,
    moment: f64,
}

pub struct InterpolationBounds<'a> {
    design: &'a Design,
    groups: Vec<AlikeElements>,
    /// The sums of the groups' reaches and moments.
    largest_term: f64,
    moment: f64,
    /// The sum of reach times `k² r rᵀ`, row by row.
    inertia: [Vector; 3],
    /// The root of a bound on that matrix's largest eigenvalue.
    widest: f64,
    /// The root of the like sum over the position errors.
    stray: f64,
    /// How many times as fast as the direction an element's line of sight can turn.
    sight_rate: f64,
    /// For a scan in metres, each element and the clearance. The steps are then straight.
    in_space: Option<(Vec<Reach>, Metres)>,
}

impl<'a> InterpolationBounds<'a> {
    /// In the near field, `clearance` must be at most the distance from any permitted position of
    /// an element to any place of the source that will be asked about.
    pub fn new(model: &'a Model, clearance: Metres) -> Self {
        let design = &model.design;
        let geometry = &design.geometry;
        let limits = model.tolerances.unshared(geometry);
        let largest_term = |index: usize| model.largest_term(index, &limits[index]);
        let total: f64 = (0..limits.len()).map(largest_term).sum();
        // A common phase is free in the far field, so any centre will do, and the centroid is best.
        let centroid = geometry
            .positions()
            .enumerate()
            .fold(Vector::default(), |sum, (index, at)| {
                sum + at * (largest_term(index) / total)
            });
        let centre = if design.range.is_some() {
            Vector::default()
        } else {
            centroid
        };
        // A near source's path changes `spreading` times as fast as a plane wave's, and the
        // derivatives of its 1/distance count as three more radians of phase for each clearance.
        let (spreading, wavenumber, sight_rate) = match design.range {
            Some(range) => {
                let spreading = (range.0 / clearance.0).max(1.0);
                (
                    spreading,
                    spreading * (design.wavenumber() + 3.0 / clearance.0),
                    2.0 * spreading,
                )
            }
            None => (1.0, design.wavenumber(), 1.0),
        };

        let kinds = ElementKinds::new(design);
        let mut groups: Vec<AlikeElements> = Vec::new();
        let mut inertia = [Vector::default(); 3];
        let mut stray = 0.0;
        for (index, (element, limits)) in geometry.elements.iter().zip(&limits).enumerate() {
            let arm = (element.position - centre) * wavenumber;
            let largest_term = spreading * largest_term(index);
            inertia = [0, 1, 2].map(|axis| inertia[axis] + arm * (largest_term * arm.0[axis]));
            stray += largest_term * (wavenumber * limits.largest_shift().0).powi(2);
            let tilt = model.limits[index].tilt.radians();
            let own = AlikeElements {
                element: index,
                tilts: Interval::point(tilt),
                extra_tilt: limits.tilt.radians() - tilt
                    + Geometry::parallax(limits.largest_shift(), clearance),
                largest_term,
                moment: largest_term * (arm.length() + wavenumber * limits.largest_shift().0),
            };
            match groups.get_mut(kinds.of_element[index]) {
                Some(group) => *group = group.joined(own),
                None => groups.push(own),
            }
        }
        if total > 0.0 {
            groups.retain(|group| group.largest_term > 0.0);
        }

        // Both the trace and the largest row sum bound the eigenvalues.
        let trace: f64 = (0..3).map(|axis| inertia[axis].0[axis]).sum();
        let row_sum = inertia
            .iter()
            .map(|row| row.0.iter().map(|entry| entry.abs()).sum())
            .fold(0.0, f64::max);
        Self {
            design,
            largest_term: groups.iter().map(|group| group.largest_term).sum(),
            moment: groups.iter().map(|group| group.moment).sum(),
            groups,
            inertia,
            widest: trace.min(row_sum).sqrt(),
            stray: stray.sqrt(),
            sight_rate,
            in_space: design.is_scanned_in_metres.then(|| {
                let reach = |(index, own): (usize, &Limits)| Reach {
                    largest_term: model.largest_term(index, own),
                    shift: own.largest_shift(),
                    tilt: own.tilt.radians(),
                };
                (limits.iter().enumerate().map(reach).collect(), clearance)
            }),
        }
    }

    fn extent(&self, step: Step) -> ApertureMoments {
        let Some(normal) = step.plane_normal else {
            return ApertureMoments {
                widest: self.widest,
                moment: self.moment,
            };
        };
        // The inertia's trace within the plane, with room for the rounding of that difference. The moment follows
        // by the inequality of Cauchy and Schwarz.
        let trace: f64 = (0..3).map(|axis| self.inertia[axis].0[axis]).sum();
        let across = Vector(self.inertia.map(|row| row.dot(normal))).dot(normal);
        let in_plane = ((trace - across).max(0.0) + 1e-14 * trace).sqrt();
        ApertureMoments {
            widest: self.widest.min(in_plane),
            moment: self
                .moment
                .min(self.largest_term.sqrt() * (in_plane + self.stray)),
        }
    }

    /// The first term of the interpolation error, for element patterns of at most 1.
    fn phase_interpolation_error(&self, step: Step) -> f64 {
        let ApertureMoments { widest, moment } = self.extent(step);
        let along = Vector(self.inertia.map(|row| row.dot(step.tangent)))
            .dot(step.tangent)
            .max(0.0)
            .sqrt();
        let swing =
            (along + step.drift * widest).min(step.length * widest) + step.length * self.stray;
        (swing * swing + moment * step.bend) / 8.0
    }

    /// Over a step whose lines of sight stay within `radius` of the response's own.
    fn derivative_bounds(
        &self,
        response: Response,
        radius: Radians,
        step: Step,
    ) -> DerivativeBounds {
        let path = Radians(self.sight_rate * step.length);
        // A line of sight to a near source bends more than the direction does.
        let bend = match self.design.range {
            Some(_) => self.sight_rate * step.bend + path.0 * path.0,
            None => step.bend,
        };
        response.derivative_bounds(radius, path, bend)
    }

    /// [`UpperVariation::in_phase`] for directions that are at least `angle_to` from each normal. Unlike a cell's radius,
    /// this can show that a cell is silent right up to the side of its elements. In the near field, and for a pattern
    /// that is not the same all round its normal, it is the level that holds in all directions.
    pub fn in_phase_beyond(&self, angle_to: impl Fn(Vector) -> Radians) -> f64 {
        let Some(pattern) = self
            .design
            .pattern
            .axial()
            .filter(|pattern| !pattern.is_sided() && self.design.range.is_none())
        else {
            return self.largest_term * self.design.pattern.largest();
        };
        let share = |group: &AlikeElements| {
            let normal = self.design.geometry.elements[group.element].normal;
            group.largest_term
                * pattern.largest_beyond(angle_to(normal) - group.tilts.hi() - group.extra_tilt)
        };
        self.groups.iter().map(share).sum()
    }

    /// A share of [`UpperVariation::in_phase`] that no permitted pattern exceeds in a cell, given the upper bound at one `corner`.
    ///
    /// Beside the vertical side of a pattern no interpolation is good. But if all elements have one response, and none tilts,
    /// the level is that response times an array factor, which changes no faster there than elsewhere.
    pub fn share_by_array_factor(
        &self,
        steps: [Option<Step>; 2],
        corner: impl FnOnce() -> Vector,
        level: f64,
    ) -> Option<f64> {
        let [group] = self.groups[..] else {
            return None;
        };
        let is_factor =
            self.design.range.is_none() && (group.tilts.hi() + group.extra_tilt).0 == 0.0;
        self.design
            .pattern
            .axial()
            .filter(|pattern| is_factor && pattern.is_vertical_at_side())?;
        let response = self
            .design
            .response(group.element, corner())
            .value()
            .amplitude;
        let change: f64 = steps
            .iter()
            .flatten()
            .map(|step| self.extent(*step).moment * step.length)
            .sum();

        // The last digits of a faint response are rounding.
        (response > 0.01).then(|| ((1.0 + 1e-6) * level / response + change) / self.largest_term)
    }

    /// As [`Self::rise`], but for lower bounds, which any tilt in the cone can set.
    pub fn fall(
        &self,
        steps: [Option<Step>; 2],
        middle: Vector,
        radius: Radians,
    ) -> LowerVariation {
        if let Some((reaches, clearance)) = &self.in_space {
            let steps = steps.map(|step| step.map_or(Vector::default(), |step| step.tangent));
            return in_space::variation(self.design, reaches, *clearance, steps, middle, radius.0);
        }
        let mut fall = LowerVariation::default();
        let mut strongest: f64 = 0.0;
        for group in &self.groups {
            let position = self.design.geometry.elements[group.element].position;
            let response = self.design.response(
                group.element,
                Sight::new(position, middle, self.design.range).toward,
            );
            let cone = group.tilts.hi() + group.extra_tilt + radius * self.sight_rate;
            let largest = response.range(cone).amplitude.magnitude();
            strongest = strongest.max(largest);
            fall.in_phase += group.largest_term * largest;
            for (axis, step) in steps.into_iter().enumerate() {
                let Some(step) = step else { continue };
                let derivative_bounds = self.derivative_bounds(response, cone, step);
                let extent = self.extent(step);
                fall.interpolation_errors[axis] +=
                    group.pattern_interpolation_error(derivative_bounds, step, extent);
                fall.changes[axis] += group.largest_term * derivative_bounds.change
                    + largest * group.moment.min(extent.moment) * step.length;
            }
        }
        for (interpolation_error, step) in fall.interpolation_errors.iter_mut().zip(steps) {
            *interpolation_error +=
                step.map_or(0.0, |step| strongest * self.phase_interpolation_error(step));
        }
        fall
    }

    /// Limits for a cell with these steps along its two axes. The whole cell must lie within
    /// `radius` of the direction that `middle` gives. `level`, the highest known in the cell, only
    /// chooses between two valid ways to work them out.
    pub fn rise(
        &self,
        steps: [Option<Step>; 2],
        middle: impl FnOnce() -> Vector,
        radius: Radians,
        level: f64,
    ) -> UpperVariation {
        let pattern = &self.design.pattern;
        // What follows picks the worst tilts by α alone.
        let Some(axial) = pattern.axial().filter(|_| self.in_space.is_none()) else {
            let LowerVariation {
                interpolation_errors,
                in_phase,
                ..
            } = self.fall(steps, middle(), radius);
            return UpperVariation {
                interpolation_errors,
                in_phase,
            };
        };
        let is_coarse_enough =
            self.groups.len() > 1 && !pattern.has_corners() && level > FAINT * pattern.largest();
        if pattern.is_omni() || is_coarse_enough {
            let all = AlikeElements {
                largest_term: self.largest_term,
                moment: self.moment,
                ..self.groups[0]
            };
            let anywhere = self.design.response(0, Vector::X);
            let interpolation_error = |step: Step| {
                pattern.largest() * self.phase_interpolation_error(step)
                    + all.pattern_interpolation_error(
                        self.derivative_bounds(anywhere, Radians(std::f64::consts::PI), step),
                        step,
                        self.extent(step),
                    )
            };
            return UpperVariation {
                interpolation_errors: steps.map(|step| step.map_or(0.0, interpolation_error)),
                in_phase: self.largest_term * pattern.largest(),
            };
        }

        let middle = middle();
        let sight_radius = radius * self.sight_rate;
        let mut rise = UpperVariation {
            interpolation_errors: [0.0; 2],
            in_phase: 0.0,
        };
        let mut strongest: f64 = 0.0;
        for group in &self.groups {
            let element = self.design.geometry.elements[group.element];
            let toward = Sight::new(element.position, middle, self.design.range).toward;
            let angle = axial.angle(element.normal, toward, self.design.geometry.broadside);
            let largest = axial
                .range(angle, group.tilts.hi() + group.extra_tilt + sight_radius)
                .magnitude();
            strongest = strongest.max(largest);
            rise.in_phase += group.largest_term * largest;
            // The worst tilt puts α on an end of its cone, or on an extreme of the pattern inside
            // it. An extreme that is more than the cell's diameter from both ends stays inside over
            // the whole cell, and gives a constant response. So only the ends count, each widened
            // by that diameter and by the radius that α itself moves.
            let spread = group.tilts.half_width() + group.extra_tilt + sight_radius * 3.0;
            let ends = [-group.tilts.mid(), group.tilts.mid()].map(|tilt| Response::Axial {
                pattern: axial,
                angle: angle + tilt,
            });
            let ends = &ends[..if group.tilts.hi().0 > 0.0 { 2 } else { 1 }];
            for (interpolation_error, step) in rise.interpolation_errors.iter_mut().zip(steps) {
                let Some(step) = step else { continue };
                let at = |end: &Response| {
                    group.pattern_interpolation_error(
                        self.derivative_bounds(*end, spread, step),
                        step,
                        self.extent(step),
                    )
                };
                *interpolation_error += ends.iter().map(at).fold(0.0, f64::max);
            }
        }
        for (interpolation_error, step) in rise.interpolation_errors.iter_mut().zip(steps) {
            *interpolation_error +=
                step.map_or(0.0, |step| strongest * self.phase_interpolation_error(step));
        }
        rise
    }
}
