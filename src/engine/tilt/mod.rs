//! Modules that tilt as a whole, enclosed by subdividing each one's cone.
//!
//! A tilt is the same as a turn of the line of sight. For each ψ the modules are independent, and a
//! cell of a cone is split only while it matters at a ψ that could be extreme. Each round goes
//! over the cones afresh, depth first and to a finer tolerance, so that no cell is stored.
//!
//! 1. Trial ψ. At each, keep the best tilt seen of each module, and a bound on all its tilts.
//! 2. A ψ is open while the sum of the bounds there passes the best sum seen by more than the
//!    slack.
//! 3. Refine every module at the open ψ (`subdivision`), and repeat.
//!
//! The tolerance falls by at least 30 % a round and has the rounding margin for a floor, so the
//! rounds end. The bounds hold however early they do.

mod cone;
mod subdivision;
#[cfg(test)]
mod tests;

use super::levels::Extremes;
use super::modules::Tilt;
use super::{Model, Side};
use crate::array::Vector;
use crate::array::element::axial::AxialPattern;
use crate::interval::Interval;
use crate::math::simd::phasor;
use cone::TiltCone;
use std::sync::Arc;
use subdivision::{ANGLES, Subdivision, TiltScratch};

/// The subdivision stops within this share of the level, which is 0.005 dB.
const SLACK: f64 = 5.7e-4;
/// A round narrows the gap this many times, so that those before the last cost little.
const STRIDE: f64 = 12.0;

pub struct Tilting {
    cones: Vec<TiltCone>,
}

pub struct TiltExtremes {
    pub extremes: Extremes,
    lowest: Vec<Option<Tilt>>,
    highest: Vec<Option<Tilt>>,
}

impl TiltExtremes {
    pub fn tilts(self, side: Side) -> Vec<Option<Tilt>> {
        if side == Side::Upper {
            self.highest
        } else {
            self.lowest
        }
    }
}

/// The angles in order from after the longest gap between them, so that they span the least.
fn unwrapped(mut angles: Vec<usize>) -> Vec<usize> {
    let count = angles.len();
    let gap = |at: &usize| (angles[*at] + ANGLES - angles[(at + count - 1) % count]) % ANGLES;
    let first = (0..count).max_by_key(gap).unwrap_or(0);
    angles[..first]
        .iter_mut()
        .for_each(|angle| *angle += ANGLES);
    angles.rotate_left(first);
    angles
}

impl Tilting {
    /// `pattern` is the model's own.
    pub fn new(model: &Model, pattern: &Arc<dyn AxialPattern>) -> Self {
        let cones = model
            .tolerances
            .modules
            .iter()
            .map(|module| TiltCone::new(model, module, pattern));
        Self {
            cones: cones.collect(),
        }
    }

    /// Where the greatest level is well below `tight_above`, the range may be wider.
    pub fn search(&self, model: &Model, direction: Vector, tight_above: f64) -> TiltExtremes {
        let subdivision = |(module, cone)| Subdivision::new(model, module, cone, direction);
        let mut subdivisions: Vec<Subdivision> = model
            .tolerances
            .modules
            .iter()
            .zip(&self.cones)
            .map(subdivision)
            .collect();
        let scratch = &mut TiltScratch::default();
        let bulge = 1.0 / phasor(0.5 / ANGLES as f64).re;
        let (mut open, mut tolerance): (Vec<usize>, _) = ((0..ANGLES).collect(), f64::MAX / 2.0);
        loop {
            let share = tolerance / subdivisions.len() as f64;
            let mut reached = [0.0; ANGLES];
            let mut bound = [0.0; ANGLES];
            for subdivision in &mut subdivisions {
                subdivision.refine(&open, share, scratch);
                for at in 0..ANGLES {
                    (reached[at], bound[at]) = (
                        reached[at] + subdivision.reached[at],
                        bound[at] + subdivision.bound[at],
                    );
                }
            }
            let order = |a: &usize, b: &usize| reached[*a].total_cmp(&reached[*b]);
            let low = (0..ANGLES).min_by(order).unwrap_or(0);
            let high = (0..ANGLES).max_by(order).unwrap_or(0);
            let allowed = (SLACK * reached[high])
                .max(0.25 * (tight_above / bulge - reached[high]))
                .max(model.margin);
            let excess = |at: usize| match at == low && reached[low] < 0.0 {
                true => bound[at] - reached[at],
                false => bound[at] - reached[high],
            };
            open = unwrapped((0..ANGLES).filter(|at| excess(*at) > allowed).collect());
            // Only rounding, or a module that has given up, leaves an angle open at so fine a
            // tolerance.
            if open.is_empty() || tolerance < 0.1 * allowed {
                let best = |at: usize| {
                    subdivisions
                        .iter()
                        .map(|subdivision| Some(subdivision.tilts[at]))
                        .collect()
                };
                let support = Interval::spanning(bound).unwrap_or_default();
                let extremes = Extremes {
                    lower: -support.lo(),
                    upper: support.hi() * bulge,
                };
                return TiltExtremes {
                    extremes,
                    lowest: best(low),
                    highest: best(high),
                };
            }
            let widest = open
                .iter()
                .map(|angle| excess(angle % ANGLES))
                .fold(0.0, f64::max);
            let gap = reached[high].clamp(0.01 * widest, widest);
            tolerance = (gap / STRIDE).max(0.99 * allowed).min(0.7 * tolerance);
        }
    }
}
