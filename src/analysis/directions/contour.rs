//! A map's automatic mainlobe: the polygon on the sphere through the minima on rays from its hub.
//!
//! Neighbouring rays enclose a wedge, and the great circle through their two minima cuts it. What
//! lies beyond that cut is sidelobe region. So that region is a union of pieces that are each
//! bounded by a few planes, which a search can certify.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use crate::array::Vector;
use crate::math::{Degrees, Radians};

pub const RAYS: usize = 360;
/// The polygon is shrunk by this much, so that rounding cannot put its own rim inside it.
const RIM: f64 = 1e-12;

/// The unit tangent of a ray. None lies in a principal plane, where a difference beam has its null.
pub fn tangent_of_ray([across, up]: [Vector; 2], ray: usize) -> Vector {
    let heading = Radians(TAU * (ray as f64 + 0.5) / RAYS as f64).phasor();
    across * heading.re + up * heading.im
}

/// The directions `d` with `normal · d ≤ limit`, for a unit normal.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct HalfSpace {
    pub normal: Vector,
    pub limit: f64,
}

impl HalfSpace {
    /// At least 0 inside.
    pub fn room(self, direction: Vector) -> f64 {
        self.limit - self.normal.dot(direction)
    }
}

/// A wedge's part of the sidelobe region: outside a cone about the hub, beyond the cut, past the first ray,
/// and before the second.
///
/// The cone takes nothing away. But the cut between a short and a very long ray runs along the short one,
/// where the other planes, each on its own, could rule no cell out.
pub type Piece = [HalfSpace; 4];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline {
    hub: Vector,
    tangents: [Vector; 2],
    /// How far out each ray's minimum is.
    radii: Vec<Degrees>,
    /// For the wedge after each ray.
    pieces: Vec<Piece>,
}

impl Outline {
    /// `tangents` are perpendicular unit vectors across the hub, and there are [`RAYS`] radii.
    pub fn new(hub: Vector, tangents: [Vector; 2], radii: &[Degrees]) -> Self {
        let radii: Vec<Degrees> = radii
            .iter()
            .map(|radius| Degrees(radius.0.clamp(1e-9, 180.0 - 1e-6)))
            .collect();
        let quarter_turned = [tangents[1], -tangents[0]];
        let piece = |first: usize| {
            let rays = [first, (first + 1) % RAYS];
            let sides = rays.map(|ray| tangent_of_ray(quarter_turned, ray));
            let cotangents = rays.map(|ray| 1.0 / radii[ray].radians().0.tan());
            // The plane with the normal `hub - slope` holds a ray's minimum if the slope's part
            // along that ray is the cotangent of its radius.
            let slope = (sides[0] * cotangents[1] - sides[1] * cotangents[0])
                * (1.0 / (TAU / RAYS as f64).sin());
            let [cut, first, second] = [hub - slope, -sides[0], sides[1]].map(|normal| HalfSpace {
                normal: normal * (1.0 / normal.length()),
                limit: RIM,
            });
            // Along the cut the cotangent is a blend of the two, with weights that sum to between 1 and this secant.
            let secant = 1.0 / (PI / RAYS as f64).cos();
            let larger = cotangents[0].max(cotangents[1]);
            let largest = larger.max(larger * secant);
            let cone = HalfSpace {
                normal: hub,
                limit: largest / largest.hypot(1.0) + RIM,
            };
            [cone, cut, first, second]
        };
        Self {
            hub,
            tangents,
            pieces: (0..RAYS).map(piece).collect(),
            radii,
        }
    }

    pub fn mirrored(&self, normal: Vector) -> Self {
        Self::new(
            self.hub.mirrored(normal),
            self.tangents.map(|tangent| tangent.mirrored(normal)),
            &self.radii,
        )
    }

    /// No part of the polygon is farther from the hub, unless it passes a hemisphere.
    pub fn extent(&self) -> Degrees {
        let longest = self.radii.iter().map(|radius| radius.0).fold(0.0, f64::max);
        Degrees(if longest < 90.0 { longest } else { 180.0 })
    }

    /// The heading of a direction in rays: 2.5 is half way from ray 2 to ray 3.
    fn heading(&self, direction: Vector) -> f64 {
        direction
            .dot(self.tangents[1])
            .atan2(direction.dot(self.tangents[0]))
            / TAU
            * RAYS as f64
            - 0.5
    }

    /// At least 0 in the sidelobe region.
    pub fn room(&self, direction: Vector) -> f64 {
        let [cone, cut, ..] = &self.pieces[wrapped(self.heading(direction).floor() as isize)];
        cone.room(direction).min(cut.room(direction))
    }

    /// The first ray of every wedge that comes within `radius` of a direction.
    fn wedges_near(&self, middle: Vector, radius: Radians) -> impl Iterator<Item = usize> + use<> {
        let distance = self.hub.angle_to(middle).0;
        let spread = if radius.0 < distance.min(PI - distance) {
            (radius.0.sin() / distance.sin()).min(1.0).asin()
        } else {
            PI
        };
        let rays = spread / TAU * RAYS as f64 + 1e-6;
        let heading = self.heading(middle);
        ((heading - rays).floor() as isize..=(heading + rays).floor() as isize).map(wrapped)
    }

    /// Pieces that together hold all of the sidelobe region within `radius` of a direction.
    pub fn pieces_near(&self, middle: Vector, radius: Radians) -> impl Iterator<Item = &Piece> {
        self.wedges_near(middle, radius)
            .map(|wedge| &self.pieces[wedge])
    }

    /// A direction of the sidelobe region near this one, on the shortest ray there. One short ray
    /// between long ones leaves a spike of that region which is too thin for any grid to hit.
    pub fn on_nearby_ray(&self, middle: Vector, radius: Radians) -> Vector {
        let rays = self
            .wedges_near(middle, radius)
            .flat_map(|wedge| [wedge, (wedge + 1) % RAYS]);
        let shortest = rays
            .min_by(|a, b| self.radii[*a].0.total_cmp(&self.radii[*b].0))
            .unwrap_or(0);
        self.on_ray(
            shortest,
            Degrees(
                self.hub
                    .angle_to(middle)
                    .degrees()
                    .0
                    .max(self.radii[shortest].0),
            ),
        )
    }

    fn on_ray(&self, ray: usize, out: Degrees) -> Vector {
        let turn = out.phasor();
        self.hub * turn.re + tangent_of_ray(self.tangents, ray) * turn.im
    }

    pub fn corners(&self) -> Vec<Vector> {
        self.radii
            .iter()
            .enumerate()
            .map(|(ray, radius)| self.on_ray(ray, *radius))
            .collect()
    }
}

fn wrapped(ray: isize) -> usize {
    ray.rem_euclid(RAYS as isize) as usize
}
