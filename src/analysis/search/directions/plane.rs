//! A line or a plane in metres, as one more coordinate system of the searches.
//!
//! The engine puts a near source at a direction times the design's range. A direction that is longer or shorter than 1 can
//! therefore stand for any point, and its level has the true spreading.

use serde::{Deserialize, Serialize};

use crate::array::{Bearing, Broadside, Design, Vector};
use crate::engine::Model;
use crate::interval::Interval;
use crate::math::{Degrees, Metres, Radians};

/// The range of each of the study's coordinates, in metres.
pub type Extent = [Interval; 3];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Plane {
    pub broadside: Broadside,
    /// At most two of these have any width.
    pub extent: Extent,
    /// The study's axes that the searches' two coordinates run along. A line runs along the first.
    pub axes: [usize; 2],
    /// The array's origin, and the distance that a direction of length 1 stands for.
    pub origin: Vector,
    pub range: Metres,
}

impl Plane {
    /// None if all three coordinates have a range.
    pub fn new(
        broadside: Broadside,
        extent: Extent,
        origin: Vector,
        range: Metres,
    ) -> Option<Self> {
        let mut axes = [0, 1, 2];
        axes.sort_by_key(|axis| extent[*axis].width() == 0.0);
        (extent[axes[2]].width() == 0.0).then_some(Self {
            broadside,
            extent,
            axes: [axes[0], axes[1]],
            origin,
            range,
        })
    }

    /// The same with these ranges in the place of its own.
    pub fn with_ranges(self, ranges: [Option<Interval>; 3]) -> Option<Self> {
        Self::new(
            self.broadside,
            [0, 1, 2].map(|axis| ranges[axis].unwrap_or(self.extent[axis])),
            self.origin,
            self.range,
        )
    }

    /// The searches count in angles, so a length is an angle at this radius. No coordinate comes near half a turn.
    pub fn radius(self) -> f64 {
        self.extent
            .iter()
            .map(|range| range.width())
            .fold(self.range.0, f64::max)
    }

    pub fn middle(self) -> Vector {
        Vector(self.extent.map(Interval::mid))
    }

    pub fn direction_of(self, point: Vector) -> Vector {
        (point - self.origin) * (1.0 / self.range.0)
    }

    pub fn point_of(self, direction: Vector) -> Vector {
        direction * self.range.0 + self.origin
    }

    pub fn point(self, coordinates: [Degrees; 2]) -> Vector {
        let mut point = self.middle();
        (0..2).for_each(|own| {
            point.0[self.axes[own]] += self.radius() * coordinates[own].radians().0
        });
        point
    }

    /// Those of the nearest point in the whole plane.
    pub fn coordinates(self, point: Vector) -> [Degrees; 2] {
        self.axes.map(|axis| {
            Radians((point.0[axis] - self.extent[axis].mid()) / self.radius()).degrees()
        })
    }

    pub fn tile(self) -> [Interval<Degrees>; 2] {
        self.axes.map(|axis| {
            Interval::around(
                Degrees(0.0),
                Radians(self.extent[axis].half_width() / self.radius()).degrees(),
            )
        })
    }

    pub fn nearest(self, point: Vector) -> Vector {
        Vector([0, 1, 2].map(|axis| self.extent[axis].clamp(point.0[axis])))
    }

    pub fn bearing(self, point: Vector) -> Bearing {
        Bearing {
            point: Some(point),
            ..self.broadside.bearing(point - self.origin)
        }
    }

    /// The least distance from any permitted position of an element to the extent.
    pub fn clearance(self, model: &Model) -> Metres {
        let geometry = &model.design.geometry;
        self.clearance_of(
            geometry.positions().zip(
                model
                    .tolerances
                    .unshared(geometry)
                    .iter()
                    .map(|limits| limits.largest_shift()),
            ),
        )
    }

    /// The same for these positions, each with its largest shift.
    pub fn clearance_of(self, positions: impl Iterator<Item = (Vector, Metres)>) -> Metres {
        let gap = |(position, shift): (Vector, Metres)| {
            (self.nearest(position + self.origin) - position - self.origin).length() - shift.0
        };
        Metres(positions.map(gap).fold(f64::INFINITY, f64::min))
    }

    /// About how fast a design's pattern can change along one coordinate, per radian. The terms turn against each other as their
    /// lines of sight differ along that axis.
    pub fn rate(self, design: &Design, coordinate: usize) -> f64 {
        let at = |shares: [f64; 2]| {
            let point =
                self.point([0, 1].map(|own| self.tile()[own].at(shares[own]))) - self.origin;
            let rays = || design.geometry.positions().map(|position| point - position);
            let cosines = Interval::spanning(
                rays().map(|ray| ray.unit().unwrap_or_default().0[self.axes[coordinate]]),
            )
            .unwrap_or_default();
            let nearest = rays().map(Vector::length).fold(f64::MAX, f64::min);
            design.wavenumber() * cosines.half_width() + (design.pattern.rate() + 1.0) / nearest
        };
        let shares = [0.0, 0.25, 0.5, 0.75, 1.0];
        self.radius()
            * shares
                .into_iter()
                .flat_map(|first| shares.map(|second| at([first, second])))
                .fold(0.0, f64::max)
    }
}

/// The mainlobe round a focus. Its vectors are on the scale of the plane's directions.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Ellipsoid {
    pub centre: Vector,
    /// Each axis, as a unit vector over the half-width along it.
    pub inverse_axes: [Vector; 3],
}

impl Ellipsoid {
    /// A vector, on the scale at which the ellipsoid is a ball of radius 1.
    pub fn scaled(self, vector: Vector) -> Vector {
        Vector(self.inverse_axes.map(|axis| axis.dot(vector)))
    }

    /// At least 0 outside. It is convex, and no larger than the true distance.
    pub fn signed_distance(self, direction: Vector) -> f64 {
        let steepest = self
            .inverse_axes
            .iter()
            .map(|axis| axis.length())
            .fold(0.0, f64::max);
        (self.scaled(direction - self.centre).length() - 1.0) / steepest
    }

    /// The middle of the ellipse in which a plane cuts this, and two conjugate arms. None if the plane passes by.
    pub fn cut_by(self, plane: Plane) -> Option<(Vector, [Vector; 2])> {
        // Find two vectors of the plane that are perpendicular and of length 1 on the ball's scale.
        let [first, second] = plane
            .axes
            .map(|axis| Vector([0, 1, 2].map(|own| f64::from(own == axis))));
        let first = first * (1.0 / self.scaled(first).length());
        let second = second - first * self.scaled(second).dot(self.scaled(first));
        let arms = [first, second * (1.0 / self.scaled(second).length())];
        let start = plane.direction_of(plane.middle());
        let middle = arms.iter().fold(start, |middle, arm| {
            middle - *arm * self.scaled(start - self.centre).dot(self.scaled(*arm))
        });
        let left = 1.0 - self.scaled(middle - self.centre).length().powi(2);
        (left > 0.0).then(|| (middle, arms.map(|arm| arm * left.sqrt())))
    }
}
