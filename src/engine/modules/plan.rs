//! How fine one direction's ceiling is made, and how far above the support function it can then be.

use super::binned::FULL_SCALE;
use super::scene::Scene;
use super::sliding::NARROW_TURNS;
use crate::engine::fast::Bins;
use crate::interval::simd::{larger, phasor, smaller};

pub const MOST_BINS: usize = 1024;
/// Where small modules' total could be highest, each bin is split into this many.
pub const SPLIT: usize = 4;
/// So many groups of modules are added up in single precision.
pub const BATCH: usize = 12;

/// How one direction's values are worked out.
#[derive(Clone, Copy)]
pub struct Plan {
    pub is_direct: bool,
    /// The amplitude that counts as 1, and what is added for rounding.
    pub unit: f64,
    pub rounding: f64,
}

impl Plan {
    pub fn new(scene: &Scene) -> Self {
        let (bulk, modules, elements) = (scene.bulk, scene.modules, scene.modules.owners.len());
        // Working a module out directly costs as much for an empty seat as for an element.
        let is_full = elements >= 12 * modules.largest * modules.groups.len();
        let is_direct = modules.largest <= if is_full { 8 } else { 4 } && scene.placed.bow_ties().is_empty();
        let unit = larger(smaller(bulk.reach, bulk.longest * modules.largest as f64) / FULL_SCALE, 1e-200);
        // Roundings on terms as large as the reach: in a module's own values and its far end, which the
        // limit on a peak magnifies; in the rest of the sliding; and two for each group in a sum.
        let magnified = 1.01 / phasor(smaller(scene.widest_turns, NARROW_TURNS)).re;
        let own = if is_direct { 34 + 2 * modules.largest } else { 16 };
        let roundings = own as f64 * magnified + (10 + 2 * modules.groups.len().min(BATCH)) as f64;
        // In fixed point, half a unit on each of the three parts of up to eight forms an element.
        let fixed = if is_direct { 0.0 } else { 10.0 * magnified * unit * elements as f64 };
        let singles = 0.5 * f64::from(f32::EPSILON) * roundings * bulk.reach;
        Self { is_direct, unit, rounding: modules.gain.hi * (fixed + singles) }
    }

    /// The rounder the sum is about the origin, the more finer bins save. They cost time for every
    /// group, or for every element where modules are worked out directly. The factors are from benchmarks.
    pub fn bin_count(self, scene: &Scene, nominal: f64) -> usize {
        let size = scene.bulk.girth + 2.0 * scene.widest_turns * scene.bulk.reach;
        let offset = smaller(larger(nominal / size, 3e-4), 1.0);
        let share = scene.modules.owners.len() as f64 / (scene.modules.groups.len() + 1) as f64;
        let (worth, most) =
            if self.is_direct { (100.0, MOST_BINS / SPLIT) } else { (7.0 * share, MOST_BINS) };
        ((worth / offset.sqrt()).sqrt() as usize).next_power_of_two().clamp(32, most)
    }
}

/// What is known of a ceiling besides its values.
#[derive(Clone, Copy)]
pub struct Outline {
    /// What the support function stays below all the way round.
    pub top: f64,
    /// The most that it can be below the values, or below a sinusoid between two of them.
    pub slack: f64,
    /// About how far it is below the highest of them. A wrong guess only costs time.
    pub excess: f64,
    /// Into how many bins each of the first ones has been split.
    pub split: usize,
}

impl Outline {
    /// For `count` bins with this highest value, to which peaks inside the slides add `peaks` on average.
    #[inline(always)]
    pub fn new(scene: &Scene, plan: Plan, count: usize, highest: f64, peaks: f64) -> Self {
        let (bulk, step) = (scene.bulk, Bins::edges(count)[1]);
        let bulge = |turns: f64| 1.0 / phasor(turns).re - 1.0;
        let (step_turns, lean) = (1.0 / count as f64, larger(highest - scene.disc(), 0.0));
        let top = highest + lean * bulge(0.5 * step_turns);
        // Two support lines meet within half the set's diameter times `tan(step / 2)` of it. A disc
        // and a peak add less than their bulges.
        let meeting = 0.5 * step.im / (1.0 + step.re);
        let bulges =
            bulge(step_turns) * bulk.disc + bulge(0.5 * smaller(scene.widest_turns, step_turns)) * bulk.reach;
        let modules = scene.modules.gain.hi * (meeting * bulk.girth + bulges);
        Self {
            top,
            slack: (2.0 * plan.rounding + modules + 2.0 * meeting * top) / step.re + bulge(step_turns) * top,
            excess: 0.5 * highest * bulge(0.5 * step_turns) + peaks + 1.1 * plan.rounding,
            split: 1,
        }
    }
}
