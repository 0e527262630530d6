//! A map's automatic mainlobe: the polygon on the sphere through the minima on radial cuts from its centre.
//!
//! Neighbouring radial cuts enclose a wedge, and the great circle through their two minima cuts it. What
//! lies beyond that cut is sidelobe region. So that region is a union of pieces that are each
//! bounded by a few planes, which a search can certify.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use crate::array::Vector;
use crate::math::{Degrees, Radians};

pub const RADIAL_CUTS: usize = 360;
/// The polygon is shrunk by this much, so that rounding cannot put its own boundary inside it.
const BOUNDARY_CURVE: f64 = 1e-12;

/// The unit tangent of a radial cut. None lies in a principal plane, where a difference beam has its null.
pub fn tangent_of_radial_cut([across, up]: [Vector; 2], radial_cut: usize) -> Vector {
    let heading = Radians(TAU * (radial_cut as f64 + 0.5) / RADIAL_CUTS as f64).phasor();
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
    pub fn signed_distance(self, direction: Vector) -> f64 {
        self.limit - self.normal.dot(direction)
    }
}

/// A wedge's part of the sidelobe region: outside a cone about the mainlobe centre, beyond the cut, past the first radial cut,
/// and before the second.
///
/// The cone takes nothing away. But the cut between a short and a very long radial cut runs along the short one,
/// where the other planes, each on its own, could rule no cell out.
pub type Wedge = [HalfSpace; 4];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contour {
    lobe_centre: Vector,
    tangents: [Vector; 2],
    /// How far out each radial cut's minimum is.
    radii: Vec<Degrees>,
    /// For the wedge after each radial cut.
    pieces: Vec<Wedge>,
}

impl Contour {
    /// `tangents` are perpendicular unit vectors across the mainlobe centre, and there are [`RADIAL_CUTS`] radii.
    pub fn new(lobe_centre: Vector, tangents: [Vector; 2], radii: &[Degrees]) -> Self {
        let radii: Vec<Degrees> = radii
            .iter()
            .map(|radius| Degrees(radius.0.clamp(1e-9, 180.0 - 1e-6)))
            .collect();
        let quarter_turned = [tangents[1], -tangents[0]];
        let piece = |first: usize| {
            let radial_cuts = [first, (first + 1) % RADIAL_CUTS];
            let sides =
                radial_cuts.map(|radial_cut| tangent_of_radial_cut(quarter_turned, radial_cut));
            let cotangents =
                radial_cuts.map(|radial_cut| 1.0 / radii[radial_cut].radians().0.tan());
            // The plane with the normal `lobe_centre - slope` holds a radial cut's minimum if the slope's part
            // along that radial cut is the cotangent of its radius.
            let slope = (sides[0] * cotangents[1] - sides[1] * cotangents[0])
                * (1.0 / (TAU / RADIAL_CUTS as f64).sin());
            let [cut, first, second] =
                [lobe_centre - slope, -sides[0], sides[1]].map(|normal| HalfSpace {
                    normal: normal * (1.0 / normal.length()),
                    limit: BOUNDARY_CURVE,
                });
            // Along the cut the cotangent is a blend of the two, with weights that sum to between 1 and this secant.
            let secant = 1.0 / (PI / RADIAL_CUTS as f64).cos();
            let larger = cotangents[0].max(cotangents[1]);
            let largest = larger.max(larger * secant);
            let cone = HalfSpace {
                normal: lobe_centre,
                limit: largest / largest.hypot(1.0) + BOUNDARY_CURVE,
            };
            [cone, cut, first, second]
        };
        Self {
            lobe_centre,
            tangents,
            pieces: (0..RADIAL_CUTS).map(piece).collect(),
            radii,
        }
    }

    pub fn mirrored(&self, normal: Vector) -> Self {
        Self::new(
            self.lobe_centre.mirrored(normal),
            self.tangents.map(|tangent| tangent.mirrored(normal)),
            &self.radii,
        )
    }

    /// No part of the polygon is farther from the mainlobe centre, unless it passes a hemisphere.
    pub fn extent(&self) -> Degrees {
        let longest = self.radii.iter().map(|radius| radius.0).fold(0.0, f64::max);
        Degrees(if longest < 90.0 { longest } else { 180.0 })
    }

    /// The heading of a direction in radial cuts: 2.5 is half way from radial cut 2 to radial cut 3.
    fn heading(&self, direction: Vector) -> f64 {
        direction
            .dot(self.tangents[1])
            .atan2(direction.dot(self.tangents[0]))
            / TAU
            * RADIAL_CUTS as f64
            - 0.5
    }

    /// At least 0 in the sidelobe region.
    pub fn signed_distance(&self, direction: Vector) -> f64 {
        let [cone, cut, ..] = &self.pieces[wrapped(self.heading(direction).floor() as isize)];
        cone.signed_distance(direction)
            .min(cut.signed_distance(direction))
    }

    /// The first radial cut of every wedge that comes within `radius` of a direction.
    fn wedges_near(&self, middle: Vector, radius: Radians) -> impl Iterator<Item = usize> + use<> {
        let distance = self.lobe_centre.angle_to(middle).0;
        let spread = if radius.0 < distance.min(PI - distance) {
            (radius.0.sin() / distance.sin()).min(1.0).asin()
        } else {
            PI
        };
        let radial_cuts = spread / TAU * RADIAL_CUTS as f64 + 1e-6;
        let heading = self.heading(middle);
        ((heading - radial_cuts).floor() as isize..=(heading + radial_cuts).floor() as isize)
            .map(wrapped)
    }

    /// Pieces that together hold all of the sidelobe region within `radius` of a direction.
    pub fn pieces_near(&self, middle: Vector, radius: Radians) -> impl Iterator<Item = &Wedge> {
        self.wedges_near(middle, radius)
            .map(|wedge| &self.pieces[wedge])
    }

    /// A direction of the sidelobe region near this one, on the shortest radial cut there. One short radial cut
    /// between long ones leaves a spike of that region which is too thin for any grid to hit.
    pub fn on_nearby_radial_cut(&self, middle: Vector, radius: Radians) -> Vector {
        let radial_cuts = self
            .wedges_near(middle, radius)
            .flat_map(|wedge| [wedge, (wedge + 1) % RADIAL_CUTS]);
        let shortest = radial_cuts
            .min_by(|a, b| self.radii[*a].0.total_cmp(&self.radii[*b].0))
            .unwrap_or(0);
        self.on_radial_cut(
            shortest,
            Degrees(
                self.lobe_centre
                    .angle_to(middle)
                    .degrees()
                    .0
                    .max(self.radii[shortest].0),
            ),
        )
    }

    fn on_radial_cut(&self, radial_cut: usize, out: Degrees) -> Vector {
        let turn = out.phasor();
        self.lobe_centre * turn.re + tangent_of_radial_cut(self.tangents, radial_cut) * turn.im
    }

    pub fn corners(&self) -> Vec<Vector> {
        self.radii
            .iter()
            .enumerate()
            .map(|(radial_cut, radius)| self.on_radial_cut(radial_cut, *radius))
            .collect()
    }
}

fn wrapped(radial_cut: isize) -> usize {
    radial_cut.rem_euclid(RADIAL_CUTS as isize) as usize
}
