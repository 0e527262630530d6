//! The beam round a focus, for a scan in metres: its axes, its top in the scan, and the ellipsoid that is its mainlobe.

use crate::analysis::search::directions::plane::{Ellipsoid, Plane};
use crate::array::Vector;
use crate::math::climb::{climb, climb_along};
use crate::math::{Degrees, Metres, solve};
use crate::pattern::SystemPattern;

/// A walk from the focus takes steps of this share of a wavelength across the beam, and twice that along it.
const STEP: f64 = 1.0 / 16.0;
/// It goes no farther than this share of the way to the nearest element.
const FARTHEST: f64 = 0.9;

/// Directions here are on the plane's scale.
pub struct FocalSpot<'a> {
    pub nominal: &'a SystemPattern,
    pub plane: Plane,
    pub focus: Vector,
    /// Two unit vectors across the beam, of which the first lies most in the scan, and one along the beam.
    pub axes: [Vector; 3],
}

impl<'a> FocalSpot<'a> {
    pub fn new(nominal: &'a SystemPattern, plane: Plane, focus: Vector) -> Self {
        let centroid = nominal.receiver().as_designed().centroid();
        let along = (focus * plane.range.0 - centroid)
            .unit()
            .unwrap_or(plane.broadside.forward());
        let [first, second] = plane.broadside.tangents(along);
        let in_scan = |axis: Vector| {
            (0..3)
                .filter(|own| plane.extent[*own].width() > 0.0)
                .map(|own| axis.0[own].powi(2))
                .sum::<f64>()
        };
        let axes = if in_scan(second) > in_scan(first) + 0.01 {
            [second, first, along]
        } else {
            [first, second, along]
        };
        Self {
            nominal,
            plane,
            focus,
            axes,
        }
    }

    /// The places, and the levels there, of a walk from a start along one of the axes.
    fn walk(&self, start: Vector, axis: usize, way: f64) -> impl Iterator<Item = (f64, f64)> {
        let shortest = self
            .nominal
            .finest()
            .map(|design| design.wavelength.0)
            .fold(f64::MAX, f64::min);
        let step = STEP * shortest * if axis == 2 { 2.0 } else { 1.0 } / self.plane.range.0;
        let elements = self
            .nominal
            .finest()
            .flat_map(|design| design.geometry.positions());
        let farthest = FARTHEST
            * elements
                .map(|at| (start - at * (1.0 / self.plane.range.0)).length())
                .fold(f64::MAX, f64::min);

        // Far out the steps grow, so that a beam without an end is soon left.
        let distances = std::iter::successors(Some(0.0), move |distance: &f64| {
            Some(distance + step.max(0.01 * distance))
        });
        distances
            .take_while(move |distance| *distance < farthest)
            .map(move |distance| {
                (
                    distance,
                    self.nominal
                        .level(start + self.axes[axis] * (way * distance)),
                )
            })
    }

    /// From the focus to the first minimum past the top; none if the level never rises again.
    fn first_minimum(&self, axis: usize, way: f64) -> Option<f64> {
        let samples: Vec<(f64, f64)> = self.walk(self.focus, axis, way).collect();
        let [before, _, after] = samples
            .array_windows()
            .find(|[before, own, after]| own.1 < before.1 && own.1 <= after.1)?;
        let depth = |distance: f64| {
            -self
                .nominal
                .level(self.focus + self.axes[axis] * (way * distance))
        };
        Some(solve::maximum(depth, before.0, after.0, 1e-4 * (after.0 - before.0)).0)
    }

    /// The study's half-widths across and along the beam, or else the first minima on each axis through the focus.
    pub fn mainlobe(&self, half_widths: Option<[Metres; 2]>) -> Ellipsoid {
        let mut centre = self.focus;
        let mut of_axis = |axis: usize| match half_widths {
            Some(given) => given[usize::from(axis == 2)].0 / self.plane.range.0,
            None => match [-1.0, 1.0].map(|way| self.first_minimum(axis, way)) {
                [Some(back), Some(on)] => {
                    centre = centre + self.axes[axis] * (0.5 * (on - back));
                    0.5 * (on + back)
                }
                // A beam without an end on this axis, as a line's has none upward, takes in all the scan.
                [back, on] => back
                    .or(on)
                    .unwrap_or(1e3 * self.plane.radius() / self.plane.range.0),
            },
        };
        let inverse_axes = [0, 1, 2].map(|axis| self.axes[axis] * (1.0 / of_axis(axis)));
        Ellipsoid {
            centre,
            inverse_axes,
        }
    }

    /// The length, along one of the axes through the focus, over which the nominal level stays above this share of its top on
    /// that axis. None if the level does not fall so far.
    pub fn width(&self, axis: usize, edge_level: f64) -> Option<Metres> {
        let on_axis = |distance: f64| self.focus + self.axes[axis] * distance;
        let step = STEP * self.nominal.receiver().wavelength.0 / self.plane.range.0;
        let top = on_axis(climb_along(
            |distance| self.nominal.level(on_axis(distance)),
            0.0,
            step,
        ));
        let threshold = edge_level * self.nominal.level(top);
        let edge = |way: f64| {
            let samples: Vec<(f64, f64)> = self.walk(top, axis, way).collect();
            let [inside, outside] = samples
                .array_windows()
                .find(|[_, outside]| outside.1 < threshold)?;
            Some(solve::root(
                |distance| self.nominal.level(top + self.axes[axis] * (way * distance)) - threshold,
                inside.0,
                outside.0,
            ))
        };
        Some(self.plane.range * (edge(-1.0)? + edge(1.0)?))
    }
}

/// The top, within the scan, of the lobe that lies nearest to a start. `rates` are as [`Plane::rate`] gives them.
pub fn top_in(
    plane: Plane,
    rates: [f64; 2],
    start: Vector,
    level: impl Fn(Vector) -> f64,
) -> Vector {
    let direction = |at: [f64; 2]| plane.direction_of(plane.nearest(plane.point(at.map(Degrees))));
    let steps = [0, 1]
        .map(|own| f64::from(plane.tile()[own].width().0 > 0.0) * (0.2 / rates[own]).to_degrees());
    let start = plane
        .coordinates(plane.nearest(plane.point_of(start)))
        .map(|angle| angle.0);
    direction(climb(|at| level(direction(at)), start, steps, 1e-6).at)
}
