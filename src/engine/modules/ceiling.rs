//! A ceiling on the array's support function at the edges of equal bins, sixteen modules at a time.
//! It only decides where to look, so it is in single precision, with a margin.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::binned::{Binned, FULL_SCALE};
use super::direct::Direct;
use super::scene::Scene;
use super::sliding::{NARROW_TURNS, Sliding};
use crate::engine::fast::Bins;
use crate::interval::simd::{Singles, larger, phasor, smaller, span_of};

const MOST_BINS: usize = 1024;
/// Where small modules' total could be highest, each bin is split into this many.
const SPLIT: usize = 4;
/// So many groups of modules are added up in single precision.
const BATCH: usize = 12;

/// What is known of a ceiling besides its values.
#[derive(Clone, Copy)]
pub struct Outline {
    /// What the support function stays below all the way round.
    pub top: f64,
    /// The most that it can be below the values, or below a sinusoid between two of them.
    pub slack: f64,
    /// About how far it is below the highest of them.
    pub excess: f64,
    /// How many bins each of those has become that were worked out all the way round.
    pub split: usize,
}

#[derive(Default)]
pub struct Ceiling {
    pub values: Vec<f64>,
    coarse: Vec<f64>,
    /// The runs of edges to work out, which may wrap.
    stretches: Vec<Range<usize>>,
    direct: Direct,
    binned: Binned,
    sliding: Sliding,
    /// For each power of two of bins, four times round.
    edges: [Vec<[f32; 2]>; MOST_BINS.ilog2() as usize + 1],
    /// One group's own support functions.
    own: Vec<Singles>,
    totals: Vec<Singles>,
}

/// How one direction's values are worked out.
#[derive(Clone, Copy)]
struct Plan {
    is_direct: bool,
    /// The amplitude that counts as 1, and what is added for rounding.
    unit: f64,
    rounding: f64,
}

impl Plan {
    fn new(scene: &Scene) -> Self {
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
    /// group, or for every element where modules are worked out directly.
    fn bin_count(self, scene: &Scene, nominal: f64) -> usize {
        let size = scene.bulk.girth + 2.0 * scene.widest_turns * scene.bulk.reach;
        let offset = smaller(larger(nominal / size, 3e-4), 1.0);
        let share = scene.modules.owners.len() as f64 / (scene.modules.groups.len() + 1) as f64;
        let (worth, most) =
            if self.is_direct { (100.0, MOST_BINS / SPLIT) } else { (7.0 * share, MOST_BINS) };
        ((worth / offset.sqrt()).sqrt() as usize).next_power_of_two().clamp(32, most)
    }
}

pub(super) struct Raise<'a> {
    pub ceiling: &'a mut Ceiling,
    pub scene: &'a Scene<'a>,
    pub nominal: f64,
    /// A top that needs no improving.
    pub enough: f64,
}

impl WithSimd for Raise<'_> {
    type Output = Outline;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Outline {
        let Self { ceiling, scene, nominal, enough } = self;
        let plan = Plan::new(scene);
        let wanted = plan.bin_count(scene, nominal);
        // A rough top is often low enough.
        let mut count = if enough > 0.0 { wanted.min(64) } else { wanted };
        if plan.is_direct {
            ceiling.direct.prepare(simd, scene, plan.unit);
        }
        let mut outline = loop {
            if !plan.is_direct {
                ceiling.binned.prepare(simd, scene, count, plan.unit);
            }
            ceiling.values.resize(count, 0.0);
            ceiling.stretches.clear();
            ceiling.stretches.push(0..count);
            let excess = simd.vectorize(Stretches { ceiling, scene, plan });
            let highest = span_of(simd, &ceiling.values).hi;
            let outline = Outline::new(scene, plan, count, highest, excess);
            if outline.top <= enough {
                return outline;
            }
            if count == wanted {
                break outline;
            }
            count = wanted;
        };
        if plan.is_direct {
            let likely = span_of(simd, &ceiling.values).hi - outline.excess;
            ceiling.split(likely, scene.disc());
            let excess = simd.vectorize(Stretches { ceiling, scene, plan });
            let finer = Outline::new(scene, plan, SPLIT * count, likely, excess);
            outline = Outline { excess: finer.excess, split: SPLIT, ..outline };
        }
        outline
    }
}

impl Outline {
    /// For `count` bins with this highest value, to which peaks inside the slides add `peaks` on average.
    #[inline(always)]
    fn new(scene: &Scene, plan: Plan, count: usize, highest: f64, peaks: f64) -> Self {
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

impl Ceiling {
    /// Splits each bin, with the sinusoid through its edges as the ceiling between them, and lists
    /// the stretches where that passes the support's `likely` height.
    #[inline(always)]
    fn split(&mut self, likely: f64, disc: f64) {
        let Self { values, coarse, stretches, .. } = self;
        std::mem::swap(values, coarse);
        let (count, fine) = (SPLIT * coarse.len(), Bins::edges(SPLIT * coarse.len()));
        let weights: [_; SPLIT] =
            std::array::from_fn(|at| [fine[SPLIT - at].im, fine[at].im].map(|sine| sine / fine[SPLIT].im));
        // Each stretch costs its slides' width again, so one goes on across a short gap.
        let bridge = count / 32;
        coarse.push(coarse[0]);
        values.resize(count, 0.0);
        stretches.clear();
        for (bin, (values, pair)) in
            values.as_chunks_mut::<SPLIT>().0.iter_mut().zip(coarse.windows(2)).enumerate()
        {
            let mut highest = pair[1];
            for (value, [early, late]) in values.iter_mut().zip(weights) {
                *value = disc + early * (pair[0] - disc) + late * (pair[1] - disc);
                highest = larger(highest, *value);
            }
            if highest > likely {
                let edges = SPLIT * bin..SPLIT * (bin + 1) + 1;
                match stretches.last_mut() {
                    Some(last) if edges.start <= last.end + bridge => last.end = edges.end,
                    _ => stretches.push(edges),
                }
            }
        }
        if let [first, .., last] = &mut stretches[..]
            && first.start + count <= last.end + bridge
        {
            last.end = first.end + count;
            stretches.swap_remove(0);
        }
        // A whole turn costs a third less an edge.
        if 3 * stretches.iter().map(Range::len).sum::<usize>() > 2 * count {
            stretches.clear();
            stretches.push(0..count);
        }
    }
}

/// Sets the values in the listed stretches, and returns the mean of what peaks add to them.
struct Stretches<'a> {
    ceiling: &'a mut Ceiling,
    scene: &'a Scene<'a>,
    plan: Plan,
}

impl WithSimd for Stretches<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self { ceiling, scene, plan } = self;
        let Ceiling { values, stretches, direct, binned, sliding, edges, own, totals, .. } = ceiling;
        let (count, groups) = (values.len(), &scene.modules.groups);
        let edges = &mut edges[count.ilog2() as usize];
        if edges.is_empty() {
            let turn = Bins::edges(count)[..count].iter().map(|along| [along.re as f32, along.im as f32]);
            edges.extend(turn.cycle().take(4 * count));
            own.resize(own.len().max(3 * count), Singles::default());
        }
        let mut peaks = Singles::default();
        for stretch in &*stretches {
            stretch.clone().for_each(|edge| values[edge & (count - 1)] = plan.rounding);
            totals.clear();
            totals.resize(stretch.len(), Singles::default());
            for (index, group) in groups.iter().enumerate() {
                if !group.repeats {
                    sliding.prepare(simd, scene, index, count);
                }
                let needed = stretch.len() + sliding.overhang();
                let is_whole = stretch.len() == count;
                let sampled =
                    &edges[stretch.start..][..if is_whole { count } else { needed.next_multiple_of(4) }];
                match plan.is_direct {
                    true => direct.sample(simd, index, sampled, is_whole, own),
                    false => binned.sample_turn(simd, scene, index, sampled, own),
                }
                for at in sampled.len()..needed {
                    own[at] = own[at - count];
                }
                peaks = (peaks.on(simd) + sliding.add(simd, own, totals)).lanes;
                if (index + 1) % BATCH == 0 || index + 1 == groups.len() {
                    for (edge, total) in stretch.clone().zip(&mut *totals) {
                        values[edge & (count - 1)] += f64::from(std::mem::take(total).sum()) * plan.unit;
                    }
                }
            }
        }
        f64::from(peaks.sum()) * plan.unit / stretches.iter().map(Range::len).sum::<usize>().max(1) as f64
    }
}
