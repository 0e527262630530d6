//! A ceiling on the array's support function at the edges of equal bins, sixteen modules at a time.
//! It only decides where to look, so it is in single precision, with a margin.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::binned::Binned;
use super::direct::Direct;
use super::plan::{BATCH, MOST_BINS, Outline, Plan, SPLIT};
use super::scene::Scene;
use super::sliding::Sliding;
use crate::engine::fast::Bins;
use crate::interval::simd::{Singles, larger, span_of};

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
        let (mut outline, highest) = loop {
            if !plan.is_direct {
                ceiling.binned.prepare(simd, scene, count, plan.unit);
            }
            ceiling.values.resize(count, 0.0);
            ceiling.stretches.clear();
            ceiling.stretches.push(0..count);
            let peaks = simd.vectorize(Stretches { ceiling, scene, plan });
            let highest = span_of(simd, &ceiling.values).hi;
            let outline = Outline::new(scene, plan, count, highest, peaks);
            if outline.top <= enough {
                return outline;
            }
            if count == wanted {
                break (outline, highest);
            }
            count = wanted;
        };
        if plan.is_direct {
            let likely = highest - outline.excess;
            ceiling.split(likely, scene.disc());
            let peaks = simd.vectorize(Stretches { ceiling, scene, plan });
            let finer = Outline::new(scene, plan, SPLIT * count, likely, peaks);
            outline = Outline { excess: finer.excess, split: SPLIT, ..outline };
        }
        outline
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
                    true => direct.sample(simd, scene, index, sampled, is_whole, own),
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
