//! The circular piston, `2 J1(x) / x`, with its roll-off toward the rear.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::OnceLock;

use super::axial::{self, AxialPattern, PatternSample};
use super::properties::{ClosedForm, DerivativeBounds, ElementPattern, PistonSeries, Rear};
use super::rolloff;
use crate::interval::Interval;
use crate::math::{Metres, Radians, solve};

/// A smaller piston has no null in front.
const FIRST_ZERO_OF_J1: f64 = 3.8317;

#[derive(Debug)]
pub struct Piston {
    /// π times the diameter in wavelengths.
    size: f64,
    pub rolloff: Option<Interval<Radians>>,
    /// Found at first use, since the planner makes a piston for every job.
    extremes: OnceLock<Vec<PatternSample>>,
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
        Self {
            size: PI * diameter.0 / wavelength.0,
            rolloff,
            extremes: OnceLock::new(),
        }
    }

    /// Every local extreme between the two poles, by rising angle.
    pub fn extremes(&self) -> &[PatternSample] {
        self.extremes.get_or_init(|| self.find_extremes())
    }

    fn find_extremes(&self) -> Vec<PatternSample> {
        let Self { size, rolloff, .. } = *self;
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
                    .flat_map(|lobe| self.turning_points(lobe[0], lobe[1])),
            );
        }
        angles.sort_by(f64::total_cmp);
        angles
            .into_iter()
            .map(Radians)
            .map(|angle| PatternSample {
                angle,
                value: self.value(angle),
            })
            .collect()
    }

    fn turning_points(&self, from: f64, to: f64) -> Vec<f64> {
        /// One lobe of the piston times the falling roll-off turns once, which far fewer steps would show.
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

    /// A disc's rms extent along an axis is a quarter of its diameter.
    fn bounds_anywhere(&self, step: Radians, bend: f64) -> DerivativeBounds {
        rolloff::derivative_bounds(0.5 * self.size, self.rolloff, step, bend)
    }
}

impl ElementPattern for Piston {
    fn closed_form(&self) -> Option<ClosedForm<'_>> {
        let extremes = self
            .extremes()
            .iter()
            .map(|sample| (sample.angle.turns(), sample.value));
        Some(ClosedForm::Piston(PistonSeries {
            series: self.series(),
            rolloff_turns: self.rolloff.map(|zone| zone.map(|angle| angle.turns())),
            extremes: extremes.collect(),
        }))
    }

    fn largest(&self) -> f64 {
        1.0
    }

    fn rate(&self) -> f64 {
        self.size + rolloff::rate(self.rolloff)
    }

    fn steepest(&self) -> f64 {
        self.bounds_anywhere(Radians(1.0), 0.0)
            .change
            .max(self.rate())
    }

    fn has_corners(&self) -> bool {
        false
    }

    fn falls_from_normal(&self) -> bool {
        self.size < FIRST_ZERO_OF_J1
    }

    fn rear(&self) -> Rear {
        rolloff::rear(self.rolloff)
    }

    fn mean_change(&self, tilt: Radians) -> f64 {
        axial::mean_change(self, tilt)
    }

    fn mean_power(&self, _: usize) -> f64 {
        axial::mean_power(self)
    }

    /// The kernels work out eight pistons at a time.
    fn nanoseconds(&self) -> f64 {
        2.0
    }
}

impl AxialPattern for Piston {
    fn value(&self, angle: Radians) -> f64 {
        let window = self.rolloff.map_or(1.0, |zone| {
            0.5 + 0.5 * (PI * (zone.clamp(angle) - zone.lo()).0 / zone.width().0).cos()
        });
        window * jinc(self.size * angle.0.sin())
    }

    fn inner_extremes(&self, angles: Interval<Radians>, offer: &mut dyn FnMut(PatternSample)) {
        self.extremes()
            .iter()
            .copied()
            .filter(|sample| angles.contains(sample.angle))
            .for_each(offer);
    }

    fn inner_corners(&self) -> Vec<Radians> {
        self.rolloff.iter().flat_map(|zone| zone.ends()).collect()
    }

    fn derivative_bounds(
        &self,
        angles: Interval<Radians>,
        step: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        let is_silent = self.rolloff.is_some_and(|zone| angles.lo() >= zone.hi());
        if is_silent {
            DerivativeBounds::default()
        } else {
            self.bounds_anywhere(step, bend)
        }
    }
}
