//! An element pattern from a table, linear in amplitude between its rows.

use std::f64::consts::TAU;

use super::sample::PatternSample;
use crate::interval::Interval;
use crate::math::Radians;

#[derive(Clone, Debug)]
pub struct PatternTable {
    /// At least two, by strictly rising angle.
    samples: Vec<PatternSample>,
    /// The angle is signed, from the normal toward rising azimuth. Otherwise it is the angle off
    /// the normal, and the pattern is the same all the way round.
    pub sided: bool,
}

impl PatternTable {
    pub fn new(samples: Vec<PatternSample>, sided: bool) -> Self {
        Self { samples, sided }
    }

    /// The angles that the table has rows for.
    pub fn coverage(&self) -> Interval<Radians> {
        Interval::new(
            self.samples[0].angle,
            self.samples[self.samples.len() - 1].angle,
        )
    }

    pub fn is_whole(&self) -> bool {
        self.coverage().width().0 >= if self.sided { TAU } else { 0.5 * TAU } - 1e-9
    }

    /// Whether all these angles, signed or not as the table's are, have a level.
    pub fn covers(&self, angles: Interval<Radians>) -> bool {
        let coverage = self
            .coverage()
            .plus(Interval::new(Radians(-1e-9), Radians(1e-9)));
        let turn = self.home(angles.mid()) - angles.mid();
        self.is_whole()
            || (coverage.contains(angles.lo() + turn) && coverage.contains(angles.hi() + turn))
    }

    fn home(&self, angle: Radians) -> Radians {
        let middle = self.coverage().mid();
        if self.sided {
            middle + (angle - middle).wrapped()
        } else {
            angle
        }
    }

    pub fn value(&self, angle: Radians) -> f64 {
        let angle = self.coverage().clamp(self.home(angle));
        let next = self
            .samples
            .partition_point(|sample| sample.angle <= angle)
            .clamp(1, self.samples.len() - 1);
        let a = self.samples[next - 1];
        let b = self.samples[next];
        a.value + (b.value - a.value) * (angle - a.angle).0 / (b.angle - a.angle).0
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

    pub fn corners(&self, angles: Interval<Radians>) -> impl Iterator<Item = PatternSample> {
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
    pub fn slopes(&self, angles: Interval<Radians>, step: Radians) -> (f64, f64) {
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
    pub fn narrowest_lobe(&self) -> Radians {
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

    pub fn largest(&self) -> f64 {
        self.samples
            .iter()
            .map(|sample| sample.value.abs())
            .fold(0.0, f64::max)
    }
}
