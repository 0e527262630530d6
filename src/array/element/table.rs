//! An element pattern from a table, linear in amplitude between its rows.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::axial::{self, AxialPattern, PatternSample};
use super::properties::{DerivativeBounds, ElementPattern, LAST_BAFFLED, Rear, STEEPEST_EDGE};
use crate::interval::Interval;
use crate::math::Radians;

#[derive(Clone, Debug)]
pub struct PatternTable {
    /// At least two, by strictly rising angle.
    samples: Vec<PatternSample>,
    /// The angle is signed, from the normal toward rising azimuth. Otherwise it is the angle off
    /// the normal, and the pattern is the same all the way round.
    sided: bool,
}

impl PatternTable {
    pub fn new(samples: Vec<PatternSample>, sided: bool) -> Self {
        Self { samples, sided }
    }

    /// The angles that the table has rows for.
    fn coverage(&self) -> Interval<Radians> {
        Interval::new(
            self.samples[0].angle,
            self.samples[self.samples.len() - 1].angle,
        )
    }

    fn has_every_angle(&self) -> bool {
        self.coverage().width().0 >= if self.sided { TAU } else { 0.5 * TAU } - 1e-9
    }

    fn home(&self, angle: Radians) -> Radians {
        let middle = self.coverage().mid();
        if self.sided {
            middle + (angle - middle).wrapped()
        } else {
            angle
        }
    }

    /// The rows among the angles and `extra` more on each side, at the turn where they fall.
    fn rows(
        &self,
        angles: Interval<Radians>,
        extra: usize,
    ) -> impl Iterator<Item = (Radians, &[PatternSample])> {
        let laps = if self.sided { -2..=2 } else { 0..=0 };
        laps.map(|lap| Radians(f64::from(lap) * TAU))
            .filter_map(move |shift| {
                let lo = angles.lo() - shift;
                let hi = angles.hi() - shift;
                let coverage = self.coverage();
                let from = self
                    .samples
                    .partition_point(|sample| sample.angle < lo)
                    .saturating_sub(extra);
                let to = (self.samples.partition_point(|sample| sample.angle <= hi) + extra)
                    .min(self.samples.len());
                (hi >= coverage.lo() && lo <= coverage.hi())
                    .then(|| (shift, &self.samples[from..to]))
            })
    }

    fn rows_among(&self, angles: Interval<Radians>) -> impl Iterator<Item = PatternSample> {
        let shifted = |shift: Radians| {
            move |sample: &PatternSample| PatternSample {
                angle: sample.angle + shift,
                ..*sample
            }
        };
        self.rows(angles, 0)
            .flat_map(move |(shift, rows)| rows.iter().map(shifted(shift)))
    }

    /// The steepest slope among the angles, per radian, and the most that the slope can change
    /// over any stretch of them that is `step` long.
    fn slopes(&self, angles: Interval<Radians>, step: Radians) -> (f64, f64) {
        let mut steepest = 0f64;
        let mut jump = 0f64;
        let mut narrowest = f64::INFINITY;
        let mut previous = None;
        for pair in self.rows(angles, 1).flat_map(|(_, rows)| rows.windows(2)) {
            let width = (pair[1].angle - pair[0].angle).0;
            let slope = (pair[1].value - pair[0].value) / width;
            (steepest, narrowest) = (steepest.max(slope.abs()), narrowest.min(width));
            jump = jump.max((slope - previous.replace(slope).unwrap_or(slope)).abs());
        }
        (steepest, jump * (1.0 + (step.0 / narrowest).floor()))
    }

    /// The least angle over which the level more than doubles and then halves again; a whole turn if it never does.
    fn narrowest_lobe(&self) -> Radians {
        let size = |index: usize| self.samples[index].value.abs();
        let last = self.samples.len() - 1;
        let is_top = |index: &usize| {
            size(*index) > size(index.saturating_sub(1)).min(size(last.min(index + 1)))
                && size(*index) >= size(index.saturating_sub(1)).max(size(last.min(index + 1)))
        };
        let width = |top: usize| {
            let is_low = |index: &usize| size(*index) < 0.5 * size(top);
            let after = self.samples[(top..=last).find(is_low)?].angle;
            // A lobe on the normal is its own mirror image.
            let before = (0..top)
                .rfind(is_low)
                .map(|index| self.samples[index].angle);
            Some((after - before.or((!self.sided).then_some(-after))?).0)
        };
        Radians(
            (0..=last)
                .filter(is_top)
                .filter_map(width)
                .fold(TAU, f64::min),
        )
    }
}

impl ElementPattern for PatternTable {
    fn largest(&self) -> f64 {
        self.samples
            .iter()
            .map(|sample| sample.value.abs())
            .fold(0.0, f64::max)
    }

    fn rate(&self) -> f64 {
        self.steepest()
            .min(STEEPEST_EDGE.max(2.0 / self.narrowest_lobe().0))
    }

    fn steepest(&self) -> f64 {
        let (steepest, _) = self.slopes(self.coverage(), Radians(0.0));
        steepest / self.largest()
    }

    fn has_corners(&self) -> bool {
        true
    }

    fn falls_from_normal(&self) -> bool {
        let side = Radians(FRAC_PI_2);
        let in_front = self
            .rows_among(Interval::new(Radians(0.0), side))
            .map(|sample| sample.value)
            .chain([self.value(side)]);
        !self.sided && in_front.is_sorted_by(|before, after| *before >= *after && *after >= 0.0)
    }

    fn rear(&self) -> Rear {
        if self.sided {
            return Rear::Own;
        }
        // Between these angles, both a level and that of its mirror image are straight.
        let side = Radians(FRAC_PI_2);
        let corners = self.inner_corners().into_iter().chain([Radians(PI)]);
        let behind = corners.map(|angle| side + Radians((angle - side).0.abs()));
        let over_image: Vec<f64> = behind
            .map(|angle| self.value(angle).abs() - self.value(Radians(PI) - angle).abs())
            .collect();
        let far_behind =
            (self as &dyn AxialPattern).range(Radians(PI), Radians(PI) - LAST_BAFFLED.radians());
        let rounding = 1e-9 * self.largest();
        if over_image.iter().all(|excess| excess.abs() <= rounding) {
            Rear::Mirror
        } else if far_behind.magnitude() == 0.0 && over_image.iter().all(|excess| *excess <= 0.0) {
            Rear::Baffled
        } else {
            Rear::Own
        }
    }

    fn mean_change(&self, tilt: Radians) -> f64 {
        axial::mean_change(self, tilt)
    }

    fn mean_power(&self, _: usize) -> f64 {
        axial::mean_power(self)
    }

    fn is_whole(&self) -> bool {
        !self.sided && self.has_every_angle()
    }

    fn is_tabulated(&self) -> bool {
        true
    }
}

impl AxialPattern for PatternTable {
    fn value(&self, angle: Radians) -> f64 {
        let angle = self.coverage().clamp(self.home(angle));
        let next = self
            .samples
            .partition_point(|sample| sample.angle <= angle)
            .clamp(1, self.samples.len() - 1);
        let (before, after) = (self.samples[next - 1], self.samples[next]);
        before.value
            + (after.value - before.value) * (angle - before.angle).0
                / (after.angle - before.angle).0
    }

    fn inner_extremes(&self, angles: Interval<Radians>, offer: &mut dyn FnMut(PatternSample)) {
        self.rows_among(angles).for_each(offer);
    }

    fn inner_corners(&self) -> Vec<Radians> {
        self.rows_among(self.coverage())
            .map(|sample| sample.angle)
            .collect()
    }

    /// A curve leaves its chord by at most a quarter of the step times the spread of its slope. That slope changes at
    /// the table's rows and, most of all near a pole, as α bends.
    fn derivative_bounds(
        &self,
        angles: Interval<Radians>,
        step: Radians,
        bend: f64,
    ) -> DerivativeBounds {
        let t = step.0;
        let (steepest, jump) = self.slopes(angles, step);
        let sine = if self.sided {
            1.0
        } else {
            angles.lo().0.sin().min(angles.hi().0.sin()).max(1e-300)
        };
        DerivativeBounds {
            change: steepest * t,
            interpolation_error: 0.25
                * (t * jump + steepest * (bend + t * t) / sine).min(2.0 * steepest * t),
        }
    }

    fn is_sided(&self) -> bool {
        self.sided
    }

    fn partial_coverage(&self) -> Option<Interval<Radians>> {
        (!self.has_every_angle()).then(|| self.coverage())
    }

    fn covers(&self, angles: Interval<Radians>) -> bool {
        let coverage = self
            .coverage()
            .plus(Interval::new(Radians(-1e-9), Radians(1e-9)));
        let turn = self.home(angles.mid()) - angles.mid();
        self.has_every_angle()
            || (coverage.contains(angles.lo() + turn) && coverage.contains(angles.hi() + turn))
    }
}
