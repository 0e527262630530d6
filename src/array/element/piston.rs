//! The circular piston, `2 J1(x) / x`, with its roll-off toward the rear.

use std::f64::consts::{FRAC_PI_2, PI};

use super::sample::{DerivativeBounds, PatternSample};
use crate::interval::Interval;
use crate::math::{Metres, Radians, solve};

#[derive(Clone, Debug)]
pub struct Piston {
    /// π times the diameter in wavelengths.
    pub size: f64,
    pub rolloff: Option<Interval<Radians>>,
    /// Every local extreme between the two poles, by rising angle.
    pub extremes: Vec<PatternSample>,
}

fn jinc(x: f64) -> f64 {
    if x.abs() < 1e-8 {
        1.0
    } else {
        2.0 * libm::j1(x) / x
    }
}

/// The zeros of a Bessel function from 3 to `limit`; they are more than 3 apart.
fn zeros(order: i32, limit: f64) -> impl Iterator<Item = f64> {
    let bessel = move |x: f64| libm::jn(order, x);
    let brackets = (3..=limit as usize).map(|start| (start as f64, start as f64 + 1.0));
    let roots = brackets
        .filter(move |(a, b)| bessel(*a) * bessel(*b) < 0.0)
        .map(move |(a, b)| solve::root(bessel, a, b));
    roots.filter(move |x| *x < limit)
}

impl Piston {
    pub fn new(diameter: Metres, wavelength: Metres, rolloff: Option<Interval<Radians>>) -> Self {
        let size = PI * diameter.0 / wavelength.0;
        let mut piston = Self {
            size,
            rolloff,
            extremes: Vec::new(),
        };
        let both_sides = |x: f64| [(x / size).asin(), PI - (x / size).asin()];
        // The bare piston turns where J2 is zero, and at the side, where sin α does.
        let mut angles: Vec<f64> = zeros(2, size)
            .flat_map(both_sides)
            .chain([FRAC_PI_2])
            .collect();
        if let Some([lo, hi]) = rolloff.map(Interval::ends) {
            // The roll-off moves the extremes; search each lobe of it, however narrow, on its own.
            let mut edges: Vec<f64> = zeros(1, size)
                .flat_map(both_sides)
                .chain([FRAC_PI_2])
                .collect();
            edges.retain(|angle| lo.0 < *angle && *angle < hi.0);
            edges.extend([lo.0, hi.0]);
            edges.sort_by(f64::total_cmp);
            angles.retain(|angle| *angle <= lo.0);
            angles.extend(
                edges
                    .windows(2)
                    .flat_map(|lobe| piston.turning_points(lobe[0], lobe[1])),
            );
        }
        angles.sort_by(f64::total_cmp);
        piston.extremes = angles
            .into_iter()
            .map(Radians)
            .map(|angle| PatternSample {
                angle,
                value: piston.value(angle),
            })
            .collect();
        piston
    }

    fn turning_points(&self, from: f64, to: f64) -> Vec<f64> {
        const STEPS: i32 = 256;
        let step = (to - from) / f64::from(STEPS);
        let places: Vec<f64> = (-1..=STEPS + 1)
            .map(|index| from + f64::from(index) * step)
            .collect();
        let values: Vec<f64> = places
            .iter()
            .map(|angle| self.value(Radians(*angle)))
            .collect();
        let turns = |index: usize| {
            let before = values[index] - values[index - 1];
            let after = values[index + 1] - values[index];
            let signed = |angle: f64| before.signum() * self.value(Radians(angle));
            (before * after < 0.0)
                .then(|| solve::maximum(signed, places[index - 1], places[index + 1], 1e-11).0)
        };
        (1..places.len() - 1).filter_map(turns).collect()
    }

    pub fn value(&self, angle: Radians) -> f64 {
        let window = self.rolloff.map_or(1.0, |zone| {
            0.5 + 0.5 * (PI * (zone.clamp(angle) - zone.lo()).0 / zone.width().0).cos()
        });
        window * jinc(self.size * angle.0.sin())
    }

    /// Chebyshev coefficients of the bare piston in `cos 2α`, good to about 1e-15.
    pub fn series(&self) -> Vec<f64> {
        let count = (0.5 * self.size + 5.5 * self.size.cbrt()) as usize + 4;
        let node = |odd: usize| PI * (odd % (4 * count)) as f64 / (2 * count) as f64;
        let values: Vec<f64> = (0..count)
            .map(|index| jinc(self.size * (0.5 * node(2 * index + 1)).sin()))
            .collect();
        let coefficient = |order: usize| {
            let sum: f64 = values
                .iter()
                .enumerate()
                .map(|(index, value)| value * node(order * (2 * index + 1)).cos())
                .sum();
            sum * if order == 0 { 1.0 } else { 2.0 } / count as f64
        };
        (0..count).map(coefficient).collect()
    }

    /// The piston is a mean of plane waves over its face, which bounds its derivatives by the
    /// face's moments. The roll-off is a function of α, whose second derivative is at most
    /// `(bend + step²) / sin α`; toward a pole the roll-off's own slope fades as fast as that
    /// grows.
    pub fn derivative_bounds(&self, step: Radians, bend: f64) -> DerivativeBounds {
        let slope = 0.5 * self.size;
        let square = step.0 * step.0;
        let rate = self.rolloff.map_or(0.0, |zone| PI / zone.width().0);
        let sine = self.rolloff.map_or(1.0, |zone| {
            zone.lo().0.sin().min(zone.hi().0.sin()).max(1e-300)
        });
        let window_slope = 0.5 * rate;
        let window_curve = 0.5 * rate * rate;
        let through_angle = (window_slope / sine).min(FRAC_PI_2 * window_curve) * (bend + square);
        let curve = (slope * slope + 2.0 * slope * window_slope + window_curve) * square
            + slope * bend
            + through_angle;
        DerivativeBounds {
            change: (slope + window_slope) * step.0,
            interpolation_error: curve / 8.0,
        }
    }
}
