//! Modules that tilt as a whole, enclosed by subdividing each one's cone.
//!
//! A tilt is the same as a turn of the line of sight. For each ψ the modules are independent, and a
//! patch of a cone is split only while it matters at a ψ that could be extreme. Each round goes
//! over the cones afresh, depth first and to a finer tolerance, so that no patch is stored.

mod cone;
mod survey;
#[cfg(test)]
mod tests;

use super::modules::Tilt;
use super::{Model, Side};
use crate::array::Vector;
use crate::interval::Interval;
use crate::interval::simd::phasor;
use cone::Cone;
use survey::{Scratch, Survey};

/// Sampling ψ this finely costs 0.0007 dB, and the subdivision stops within another 0.005 dB.
const ANGLES: usize = 256;
const SLACK: f64 = 5.7e-4;
/// A round narrows the gap this many times, so that those before the last cost little.
const STRIDE: f64 = 12.0;

pub struct Tilting {
    cones: Vec<Cone>,
}

pub struct Found {
    /// The least and the greatest level before the rounding margin.
    pub range: Interval,
    lowest: Vec<Option<Tilt>>,
    highest: Vec<Option<Tilt>>,
}

impl Found {
    pub fn tilts(self, side: Side) -> Vec<Option<Tilt>> {
        if side == Side::Upper { self.highest } else { self.lowest }
    }
}

/// The angles in order from after the longest gap between them, so that they span the least.
fn unwrapped(mut angles: Vec<usize>) -> Vec<usize> {
    let count = angles.len();
    let gap = |at: &usize| (angles[*at] + ANGLES - angles[(at + count - 1) % count]) % ANGLES;
    let first = (0..count).max_by_key(gap).unwrap_or(0);
    angles[..first].iter_mut().for_each(|angle| *angle += ANGLES);
    angles.rotate_left(first);
    angles
}

impl Tilting {
    pub fn new(model: &Model) -> Self {
        Self { cones: model.tolerances.modules.iter().map(|module| Cone::new(model, module)).collect() }
    }

    /// Where the greatest level is well below `enough`, the range may be wider.
    pub fn search(&self, model: &Model, direction: Vector, enough: f64) -> Found {
        let survey = |(module, cone)| Survey::new(model, module, cone, direction);
        let mut surveys: Vec<Survey> = model.tolerances.modules.iter().zip(&self.cones).map(survey).collect();
        let (scratch, bulge) = (&mut Scratch::default(), 1.0 / phasor(0.5 / ANGLES as f64).re);
        let (mut open, mut tolerance): (Vec<usize>, _) = ((0..ANGLES).collect(), f64::MAX / 2.0);
        loop {
            let share = tolerance / surveys.len() as f64;
            let (mut reached, mut ceiling) = ([0.0; ANGLES], [0.0; ANGLES]);
            for survey in &mut surveys {
                survey.refine(&open, share, scratch);
                for at in 0..ANGLES {
                    (reached[at], ceiling[at]) =
                        (reached[at] + survey.reached[at], ceiling[at] + survey.ceiling[at]);
                }
            }
            let order = |a: &usize, b: &usize| reached[*a].total_cmp(&reached[*b]);
            let (low, high) =
                ((0..ANGLES).min_by(order).unwrap_or(0), (0..ANGLES).max_by(order).unwrap_or(0));
            let allowed =
                (SLACK * reached[high]).max(0.25 * (enough / bulge - reached[high])).max(model.margin);
            let excess = |at: usize| match at == low && reached[low] < 0.0 {
                true => ceiling[at] - reached[at],
                false => ceiling[at] - reached[high],
            };
            open = unwrapped((0..ANGLES).filter(|at| excess(*at) > allowed).collect());
            // Only rounding, or a module that has given up, leaves an angle open at so fine a tolerance.
            if open.is_empty() || tolerance < 0.1 * allowed {
                let best = |at: usize| surveys.iter().map(|survey| Some(survey.tilts[at])).collect();
                let support = Interval::spanning(ceiling).unwrap_or_default();
                let range = Interval { lo: -support.lo, hi: support.hi * bulge };
                return Found { range, lowest: best(low), highest: best(high) };
            }
            let widest = open.iter().map(|angle| excess(angle % ANGLES)).fold(0.0, f64::max);
            let gap = reached[high].clamp(0.01 * widest, widest);
            tolerance = (gap / STRIDE).max(0.99 * allowed).min(0.7 * tolerance);
        }
    }
}
