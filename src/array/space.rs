//! Vectors, and the angles that name a direction.

use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use crate::math::{Complex, Degrees, Radians};

/// A position or shift in metres, or a unit direction, in the user's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vector(pub [f64; 3]);

impl Vector {
    /// The unit vector at θ from +z, and φ from +x toward +y.
    pub fn spherical(theta: Degrees, phi: Degrees) -> Self {
        let [theta, phi] = [theta.phasor(), phi.phasor()];
        Self([theta.im * phi.re, theta.im * phi.im, theta.re])
    }
    pub const X: Self = Self([1.0, 0.0, 0.0]);

    pub fn dot(self, other: Self) -> f64 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    /// The part of this vector that is perpendicular to a unit vector.
    pub fn perpendicular_to(self, unit: Self) -> Self {
        self - unit * self.dot(unit)
    }

    pub fn cross(self, other: Self) -> Self {
        let [a, b, c] = self.0;
        let [x, y, z] = other.0;
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The direction, unless the vector is too short to have one.
    pub fn unit(self) -> Option<Self> {
        let length = self.length();
        (length > 1e-14).then(|| self * (1.0 / length))
    }

    pub fn angle_to(self, other: Self) -> Radians {
        Radians(self.cross(other).length().atan2(self.dot(other)))
    }

    /// The image in the plane through the origin with this unit normal.
    pub fn mirrored(self, normal: Self) -> Self {
        self - normal * (2.0 * self.dot(normal))
    }

    /// Turned about a unit axis by the right-hand rule.
    pub fn turned(self, axis: Self, angle: Radians) -> Self {
        let (sin, cos) = angle.0.sin_cos();
        self * cos + axis.cross(self) * sin + axis * (axis.dot(self) * (1.0 - cos))
    }
}

impl Add for Vector {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Sub for Vector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Vector {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|part| part * factor))
    }
}

/// A direction as users name it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bearing {
    pub azimuth: Degrees,
    pub elevation: Degrees,
    /// In a scan in metres: the point, in the study's coordinates.
    pub point: Option<Vector>,
}

impl Bearing {
    pub fn new(azimuth: Degrees, elevation: Degrees) -> Self {
        Self {
            azimuth,
            elevation,
            point: None,
        }
    }
}

impl std::fmt::Display for Bearing {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(point) = self.point {
            let (factor, unit) = if point.length() < 1.0 {
                (1e3, "mm")
            } else {
                (1.0, "m")
            };
            let [x, y, z] = point
                .0
                .map(|length| (100.0 * factor * length).round() / 100.0 + 0.0);
            return write!(out, "({x}, {y}, {z}) {unit}");
        }
        // Adding zero turns a rounded -0 into 0.
        let [azimuth, elevation] =
            [self.azimuth, self.elevation].map(|angle| (100.0 * angle.0).round() / 100.0 + 0.0);
        write!(out, "azimuth {azimuth:.2}°, elevation {elevation:.2}°")
    }
}

/// The axis that azimuth and elevation are counted from.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Serialize,
    Deserialize,
    strum::EnumString,
    strum::VariantNames,
)]
#[strum(serialize_all = "snake_case")]
pub enum Broadside {
    #[default]
    Y,
    Z,
}

impl Broadside {
    /// Between the user's axes and (side, forward, up); the change is its own inverse.
    pub fn swap(self, vector: Vector) -> Vector {
        let [x, y, z] = vector.0;
        if self == Self::Y {
            vector
        } else {
            Vector([x, z, y])
        }
    }

    pub fn forward(self) -> Vector {
        self.swap(Vector([0.0, 1.0, 0.0]))
    }

    pub fn up(self) -> Vector {
        self.swap(Vector([0.0, 0.0, 1.0]))
    }

    /// A vector turned about x, by the angle that takes broadside toward negative elevation.
    pub fn tilted_down(self, vector: Vector, angle: Degrees) -> Vector {
        if angle.0 == 0.0 {
            return vector;
        }
        let [side, forward, up] = self.swap(vector).0;
        let turned = Complex::new(forward, up) * (-angle).phasor();
        self.swap(Vector([side, turned.re, turned.im]))
    }

    pub fn direction(self, bearing: Bearing) -> Vector {
        let azimuth = bearing.azimuth.phasor();
        let elevation = bearing.elevation.phasor();
        self.swap(Vector([
            azimuth.im * elevation.re,
            azimuth.re * elevation.re,
            elevation.im,
        ]))
    }

    pub fn bearing(self, direction: Vector) -> Bearing {
        let [side, forward, up] = self.swap(direction).0;
        Bearing::new(
            Radians(side.atan2(forward + 0.0)).degrees(),
            Radians(up.atan2(side.hypot(forward))).degrees(),
        )
    }

    /// The unit vectors toward rising azimuth and rising elevation at a direction.
    pub fn tangents(self, direction: Vector) -> [Vector; 2] {
        let [side, forward, _] = self.swap(direction).0;
        let across = self
            .swap(Vector([forward, -side, 0.0]))
            .unit()
            .unwrap_or(Vector::X);
        [
            across,
            self.swap(self.swap(across).cross(self.swap(direction))),
        ]
    }

    /// The axis about which a normal tilts toward `heading`: 0° is rising azimuth, 90° rising
    /// elevation.
    pub fn tilt_axis(self, normal: Vector, heading: Degrees) -> Vector {
        let [across, up] = self.tangents(normal);
        let heading = heading.phasor();
        normal.cross(across * heading.re + up * heading.im)
    }
}
