//! Rectangles and discs around a rounded sector: quick to add, and loose.
//! Each holds the whole sector, and the sum of two holds every sum of their members. Nothing here rounds outward; the
//! engine adds its rounding margin to the result.

use std::f64::consts::PI;
use std::ops::Add;

use super::Interval;
use super::sector::RoundedSector;
use crate::math::{Complex, dot};

#[derive(Clone, Copy, Debug, Default)]
pub struct Rectangle {
    pub re: Interval,
    pub im: Interval,
}

impl Rectangle {
    /// The tight box.
    pub fn around(sector: &RoundedSector) -> Self {
        let reach = |along: Complex| dot(sector.point(sector.farthest(along)), along);
        let side = |axis: Complex| Interval::new(-reach(-axis), reach(axis));
        Self {
            re: side(Complex::ONE),
            im: side(Complex::I),
        }
    }

    pub fn magnitudes(self) -> Interval {
        Interval::new(
            self.re.clamp(0.0).hypot(self.im.clamp(0.0)),
            self.re.magnitude().hypot(self.im.magnitude()),
        )
    }
}

impl Add for Rectangle {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            re: self.re.plus(other.re),
            im: self.im.plus(other.im),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Disc {
    pub centre: Complex,
    pub radius: f64,
}

impl Disc {
    /// The paper's circular enclosure. The circle about the sector's middle through its farthest corner is multiplied by
    /// the disc of the coupled channel.
    pub fn around(sector: &RoundedSector) -> Self {
        let middle = sector.amplitude.mid();
        let corner = |a: f64| (Complex::from_polar(a, sector.half.0.min(PI)) - middle).norm();
        let spread = corner(sector.amplitude.lo()).max(corner(sector.amplitude.hi()));
        Self {
            centre: sector.mid.phasor() * (middle * sector.weight),
            radius: spread * (sector.weight + sector.radius) + middle.abs() * sector.radius,
        }
    }

    pub fn magnitudes(self) -> Interval {
        Interval::around(self.centre.norm(), self.radius).map(|level| level.max(0.0))
    }
}

impl Add for Disc {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            centre: self.centre + other.centre,
            radius: self.radius + other.radius,
        }
    }
}
