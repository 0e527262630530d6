//! Means over the whole sphere of directions, by a product of Gauss's and the trapezoidal rule.
//!
//! The rule is exact for the array's own phases. An element pattern with corners or a narrow beam leaves an error,
//! which [`super::power_matrix`] measures. The rule's pole is askew, so that no corner runs along its lines.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::array::{Broadside, Design, Vector};
use crate::math::Complex;
use crate::math::parallel;
use crate::math::quadrature::gauss_legendre;
use crate::pattern::Nominal;

/// With fewer, the corners of ordinary element patterns would nearly always call for a finer rule.
const FEWEST_RINGS: usize = 150;

/// Directions that each stand for the same share of the sphere.
pub struct Ring {
    pub share: f64,
    pub directions: Vec<Vector>,
}

/// For a pattern that changes at this rate, as [`Design::rate`] gives it. Its square has spherical
/// harmonics up to twice that degree, and a tail that grows with the cube root.
pub fn ring_count(rate: f64) -> usize {
    rings_for_phases(rate).max(FEWEST_RINGS)
}

/// Enough for the array's phases alone.
pub fn rings_for_phases(rate: f64) -> usize {
    (rate + 6.0 * rate.cbrt() + 8.0) as usize
}

pub fn rings(count: usize) -> impl Iterator<Item = Ring> {
    let pole = Vector([2.0, 3.0, 6.0]) * (1.0 / 7.0);
    let first = Vector([3.0, -6.0, 2.0]) * (1.0 / 7.0);
    let second = pole.cross(first);
    gauss_legendre(count)
        .into_iter()
        .map(move |(height, weight)| {
            let direction = |step: usize| {
                let round = Complex::from_polar(
                    (1.0 - height * height).sqrt(),
                    TAU * step as f64 / (2 * count) as f64,
                );
                pole * height + first * round.re + second * round.im
            };
            Ring {
                share: weight / (4 * count) as f64,
                directions: (0..2 * count).map(direction).collect(),
            }
        })
}

/// The mean of the squared level, in both polarisations.
pub fn mean_power(design: &Design, rings: &[Ring]) -> f64 {
    let pattern = Nominal::new(design);
    let factors = design.factors();
    let power = |direction: &Vector| {
        if design.pattern.is_real() {
            return pattern.level(*direction).powi(2);
        }
        let terms = factors.iter().enumerate().map(|(index, factor)| {
            design
                .polarised_signals(index, *direction)
                .map(|signal| signal * factor)
        });
        terms
            .fold([Complex::ZERO; 2], |sums, terms| {
                [sums[0] + terms[0], sums[1] + terms[1]]
            })
            .iter()
            .map(Complex::norm_sqr)
            .sum()
    };
    let of_ring = |ring: &Ring| ring.share * ring.directions.iter().map(power).sum::<f64>();
    parallel::map(rings, 8, of_ring).iter().sum()
}

/// Two directions on opposite sides of an axis, and the solid angle that they stand for together.
pub struct DirectionPair {
    pub directions: [Vector; 2],
    pub solid_angle: f64,
}

/// Gauss's rule in the angle off the axis, in front and behind, and even steps round the axis.
/// At a `fineness` of 1 the rule suits the power of a pattern with this `rate`.
pub fn paired_rule(
    broadside: Broadside,
    axis: Vector,
    rate: f64,
    fineness: f64,
) -> Vec<DirectionPair> {
    let [across, up] = broadside.tangents(axis);
    let rate = fineness * rate;
    let mut pairs = Vec::new();
    for (place, weight) in gauss_legendre((0.8 * rate + 10.0 * fineness) as usize) {
        for start in [0.0, FRAC_PI_2] {
            let off_axis = Complex::cis(start + 0.5 * FRAC_PI_2 * (1.0 + place));
            let count = (rate * off_axis.im + 6.0 * fineness).ceil();
            pairs.extend((0..count as u32).map(|step| {
                let heading = Complex::cis(PI * f64::from(step) / count) * off_axis.im;
                DirectionPair {
                    directions: [1.0, -1.0].map(|way| {
                        axis * off_axis.re + (across * heading.re + up * heading.im) * way
                    }),
                    solid_angle: 0.5 * FRAC_PI_2 * weight * off_axis.im * 2.0 * PI / count,
                }
            }));
        }
    }
    pairs
}
