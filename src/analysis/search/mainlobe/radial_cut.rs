//! Walks outward from one direction, to find where the nominal pattern turns.
//!
//! A walk samples the array factor about fifty times a lobe, and refines the turn that it meets. Where an element's
//! table or file bends within such a step, the step is halved, so that no lobe of the element is passed over.
//! The walks only *define* the mainlobe, and the PSLL is then certified over all that they leave.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::analysis::search::directions::coordinates::Circle;
use crate::array::system::Tone;
use crate::array::{Sight, Vector};
use crate::math::climb::climb_along;
use crate::math::{Degrees, Hertz, Radians, solve};
use crate::pattern::{Nominal, SystemPattern};

/// Great-circle radial cuts stop after this many steps, which is some 400 lobes. A mainlobe that is still falling
/// there ends there, so that all beyond counts as sidelobes.
const MOST_RADIAL_CUT_STEPS: f64 = 20_000.0;
/// Walks round a circle stop after this many.
const MOST_CIRCLE_STEPS: f64 = 4e6;
/// A dip to 15 dB below a shaped beam ends it, so that a grating lobe is not taken for part of it.
pub const NULL_THRESHOLD: f64 = 0.178;

/// A dip to less than 0.1 dB below the beam's top is a dimple in that top, and ends no mainlobe.
pub const DIMPLE: f64 = 0.9886;
/// Over one step, an element's pattern stays within this share of a straight line: a third of a dimple.
const STRAIGHTNESS: f64 = 0.004;
/// Nearer to a null than this share of its peak, an element's pattern need not be straighter still.
const FAINT: f64 = 1e-3;
/// A band's mainlobe ends where its frequencies' own mainlobes give only this share of the power. The level at that
/// edge is then 1.25 dB above what their sidelobes give.
const MAINLOBE_SHARE: f64 = 0.25;
/// A step is halved at most so often. Only a jump in a table needs more, and a jump is no lobe.
const MOST_HALVINGS: usize = 12;

/// An angle over which the pattern changes little round a circle: about a fiftieth of a lobe.
pub fn fine_step(nominal: &SystemPattern, circle: Circle) -> Degrees {
    let [_, along, across] = circle.frame();
    step_for(nominal.rate_in_plane([along, across]))
}

/// The same for a pattern that changes at this rate, as [`crate::array::Design::rate`] gives it.
pub fn step_for(rate: f64) -> Degrees {
    Degrees(Radians(1.0 / (16.0 * rate)).degrees().0.min(0.25))
}

#[derive(Clone, Copy)]
enum Path {
    /// Round a circle, toward rising angles if `way` is 1 and falling ones if it is -1.
    Round {
        circle: Circle,
        start: Degrees,
        way: f64,
    },
    /// Along the great circle with this unit tangent.
    Great { start: Vector, tangent: Vector },
}

/// The nominal pattern along a path. Angles count from the path's start.
#[derive(Clone, Copy)]
pub struct RadialCut<'a> {
    nominal: &'a SystemPattern,
    /// The one tone of a band that is walked, in place of them all.
    tone: Option<&'a Tone<Nominal>>,
    path: Path,
    pub step: Degrees,
    limit: Degrees,
    /// The limit comes before the path's own end.
    is_cut_short: bool,
}

impl<'a> RadialCut<'a> {
    /// The two ways round a circle: toward falling angles, then toward rising ones.
    pub fn both_ways(nominal: &'a SystemPattern, circle: Circle, start: Degrees) -> [Self; 2] {
        let step = fine_step(nominal, circle);
        let limit = Degrees(360f64.min(MOST_CIRCLE_STEPS * step.0));
        [-1.0, 1.0].map(|way| Self {
            nominal,
            tone: None,
            path: Path::Round { circle, start, way },
            step,
            limit,
            is_cut_short: limit.0 < 360.0,
        })
    }

    /// Along the great circle with a unit tangent, for up to half a turn.
    pub fn great(
        nominal: &'a SystemPattern,
        start: Vector,
        tangent: Vector,
        step: Degrees,
    ) -> Self {
        let limit = Degrees(180f64.min(MOST_RADIAL_CUT_STEPS * step.0));
        Self {
            nominal,
            tone: None,
            path: Path::Great { start, tangent },
            step,
            limit,
            is_cut_short: limit.0 < 180.0,
        }
    }

    pub fn direction(&self, angle: Degrees) -> Vector {
        match self.path {
            Path::Round { circle, start, way } => circle.direction(start + angle * way),
            Path::Great { start, tangent } => {
                let turn = angle.phasor();
                start * turn.re + tangent * turn.im
            }
        }
    }

    pub fn level(&self, angle: Degrees) -> f64 {
        let direction = self.direction(angle);
        self.tone.map_or_else(
            || self.nominal.level(direction),
            |tone| tone.level(direction),
        )
    }

    /// The first angle of a walk after `from` where the level is 3 dB under that at `from`.
    fn next_half_power(&self, from: Degrees) -> Option<Degrees> {
        let half_power = FRAC_1_SQRT_2 * self.level(from);
        self.angles(from)
            .find(|angle| self.level(*angle) < half_power)
    }

    /// How far a band's lobe that starts at `from` may reach; none without a band, or where its centre frequency has no null.
    fn widest_lobe(&self, from: Degrees) -> Option<Degrees> {
        let middle = self.nominal.middle();
        let centre = middle.frequency?;
        let of_middle = Self {
            tone: Some(middle),
            ..*self
        };

        // Phase shifters point each frequency elsewhere, so the centre frequency's lobe is measured from its own top.
        let origin = match from.0 == 0.0 {
            true => Degrees(climb_along(
                |angle| of_middle.level(Degrees(angle)),
                0.0,
                self.step.0,
            )),
            false => Degrees(0.0),
        };
        let top = of_middle.next_maximum(origin + from)?;
        let null = of_middle.end_of_lobe(top, of_middle.level(top))? - origin;

        // The lobe is wider at the lower frequencies, and may be wider still where that squint smears it.
        let smeared = self
            .next_half_power(from)
            .zip(of_middle.next_half_power(top))
            .map_or(1.0, |(of_band, own)| of_band.0 / (own - origin).0);
        Some(Degrees(
            self.end_of_mainlobes(null, centre).0.max(null.0 * smeared),
        ))
    }

    /// The first angle from `null` on where the mainlobes of a band's frequencies give at most [`MAINLOBE_SHARE`] of the
    /// power. `null` ends the mainlobe at the `centre` frequency, and each other mainlobe's width goes with its wavelength.
    fn end_of_mainlobes(&self, null: Degrees, centre: Hertz) -> Degrees {
        let null_of =
            |tone: &Tone<Nominal>| null * tone.frequency.map_or(1.0, |own| centre.0 / own.0);
        let excess = |angle: f64| {
            let direction = self.direction(Degrees(angle));
            let of_tone = |tone: &Tone<Nominal>| {
                let in_mainlobe = f64::from(angle < null_of(tone).0);
                tone.share * tone.level(direction).powi(2) * (in_mainlobe - MAINLOBE_SHARE)
            };
            self.nominal.tones.iter().map(of_tone).sum::<f64>()
        };

        // Walk out until the share is small enough, which it is past the lowest frequency's null. Then refine the last step.
        let mut inside = null;
        for angle in std::iter::once(null).chain(self.angles(null)) {
            if excess(angle.0) <= 0.0 {
                return Degrees(solve::root(excess, inside.0, angle.0));
            }
            inside = angle;
        }
        inside
    }

    /// The same walk, ended at the [`Self::widest_lobe`]. A wide band fills the nulls, so that its level may fall all the
    /// way across the scan.
    pub fn within_widest_lobe(&self, from: Degrees) -> Self {
        match self.widest_lobe(from) {
            Some(limit) if limit < self.limit => Self {
                limit,
                is_cut_short: true,
                ..*self
            },
            _ => *self,
        }
    }

    /// The first minimum from an angle on; none if the level falls or stays flat to the radial cut's end.
    pub fn next_minimum(&self, from: Degrees) -> Option<Degrees> {
        self.next_turn(from, |level| level)
    }

    /// The first minimum from an angle on that is no dimple in a top of this level.
    pub fn end_of_lobe(&self, mut from: Degrees, top: f64) -> Option<Degrees> {
        loop {
            let Some(minimum) = self.next_minimum(from) else {
                return self.is_cut_short.then_some(self.limit);
            };
            if self.level(minimum) < DIMPLE * top {
                return Some(minimum);
            }
            // Across a dimple the top goes on at the same height. A higher top is another lobe.
            from = self.next_maximum(minimum + self.step * 0.5)?;
            if self.level(from) * DIMPLE > top {
                return Some(minimum);
            }
        }
    }

    /// Whether every element's pattern is nearly straight over a step from this angle.
    fn is_straight(&self, side: &Nominal, from: Degrees, step: Degrees) -> bool {
        let (middle, length) = (self.direction(from + step * 0.5), step.radians());
        let (design, different) = (side.design(), side.kinds().firsts.iter().copied());
        different
            .map(|index| {
                design.response(
                    index,
                    Sight::new(
                        design.geometry.elements[index].position,
                        middle,
                        design.range,
                    )
                    .toward,
                )
            })
            .all(|response| {
                let size = response
                    .value()
                    .amplitude
                    .abs()
                    .max(FAINT * design.pattern.largest());
                response
                    .derivative_bounds(length * 0.5, length, length.0 * length.0)
                    .interpolation_error
                    <= STRAIGHTNESS * size
            })
    }

    /// The angles of a walk after `from`, to a step past the limit.
    pub fn angles(&self, from: Degrees) -> impl Iterator<Item = Degrees> {
        let tabulated = || {
            self.nominal
                .tones
                .last()
                .into_iter()
                .flat_map(|tone| &tone.sides)
                .filter(|side| side.design().pattern.is_tabulated())
        };
        // In steps, which halve without rounding.
        let next = move |walked: &f64| {
            let start = from + self.step * *walked;
            let mut share = 1.0;
            for _ in 0..MOST_HALVINGS {
                if tabulated().all(|side| self.is_straight(side, start, self.step * share)) {
                    break;
                }
                share *= 0.5;
            }
            (start <= self.limit + self.step).then_some(walked + share)
        };
        std::iter::successors(Some(0.0), next)
            .skip(1)
            .map(move |walked| from + self.step * walked)
    }

    /// The first maximum likewise.
    pub fn next_maximum(&self, from: Degrees) -> Option<Degrees> {
        self.next_turn(from, |level| 1.0 / (1.0 + level))
    }

    /// The first minimum of `measure` of the level, which must not be negative.
    fn next_turn(&self, from: Degrees, measure: impl Fn(f64) -> f64) -> Option<Degrees> {
        let value_at = |angle: f64| measure(self.level(Degrees(angle)));
        let mut lowest = value_at(from.0);
        let rounding = 1e-13 * lowest;
        let (mut before_lowest, mut previous) = (from.0, from.0);
        for Degrees(angle) in self.angles(from) {
            let value = value_at(angle);
            // Once the value rises again, the minimum lies between the neighbours of the lowest sample.
            if value > lowest + rounding || value == 0.0 {
                let (minimum, _) = solve::maximum(
                    |angle| -value_at(angle),
                    before_lowest,
                    angle,
                    1e-9 * self.step.0,
                );
                return Some(Degrees(minimum));
            }
            if value <= lowest {
                (lowest, before_lowest) = (value, previous);
            }
            previous = angle;
        }
        None
    }

    /// Angles and levels across a shaped beam, up to the first in a [`NULL_THRESHOLD`] or out of the scan.
    /// A radial cut that starts outside the scan is not stopped by it.
    pub fn plateau(&self, in_scan: impl Fn(Vector) -> bool) -> Vec<(Degrees, f64)> {
        let starts_inside = in_scan(self.direction(Degrees(0.0)));
        let mut samples = Vec::new();
        let mut highest: f64 = 0.0;
        for angle in [Degrees(0.0)]
            .into_iter()
            .chain(self.angles(Degrees(0.0)))
            .take_while(|angle| *angle <= self.limit)
        {
            let level = self.level(angle);
            samples.push((angle, level));
            highest = highest.max(level);
            if level < NULL_THRESHOLD * highest
                || (starts_inside && !in_scan(self.direction(angle)))
            {
                break;
            }
        }
        samples
    }

    /// The outermost angle of the [`Self::plateau`] that is within 3 dB of the peak, or else 0.
    pub fn last_half_power(&self, peak_level: f64, in_scan: impl Fn(Vector) -> bool) -> Degrees {
        let last = self
            .plateau(in_scan)
            .into_iter()
            .rfind(|sample| sample.1 >= FRAC_1_SQRT_2 * peak_level);
        last.map_or(Degrees(0.0), |sample| sample.0)
    }
}
