//! The binned sweep: the extremes of the sum's support function, with hardly any sorting.
//!
//! 1. `scatter` adds each breakpoint to its bin, and notes which bin that was.
//! 2. `shortlist` takes the exact support at the bins' edges. Between two edges the sum stays
//!    behind their support lines, so few bins could hold a higher or a lower value.
//! 3. `collect` gathers the breakpoints of those bins again, with their angles.
//! 4. `refine` sorts them, and takes each arc's extremes in closed form.
//!
//! Nothing iterates, so there is no cap; at worst every bin is sorted.

use std::hint::black_box;

use pulp::Simd;

use super::bins::{Bins, Quad, bin_of};
use super::breakpoints::BreakpointKind::{self, AcrossGap, OffArc, OntoArc, ToInner, ToOuter};
use super::breakpoints::{BREAKPOINTS, Varies};
use super::oriented_sectors::OrientedSectors;
use crate::engine::levels::Extremes;
use crate::interval::Interval;
use crate::interval::real::span_of;
use crate::interval::support::{PiecewiseSupport, Sinusoid};
use crate::math::simd::{LANES, Lanes, ROUNDER, Wide, each_bit, phasor};
use crate::math::{Complex, cross, length};

/// Bin numbers are compared this many at a time.
const SPAN: usize = 32;

pub struct BinnedSweep {
    /// The bin of each breakpoint, by SIMD block, kind and lane.
    places: Vec<u16>,
    /// What to add to the bins' sinusoids, and the value at each edge.
    offset: Sinusoid,
    values: Vec<f64>,
    survivors: Vec<usize>,
    /// The surviving bins' breakpoints: a key that sorts them by bin and angle, and an index.
    order: Vec<(u64, u32)>,
    found: Vec<(f64, Sinusoid)>,
}

/// A bit for each of the values that passes a test; written so that it compiles to a vector
/// comparison.
#[inline(always)]
fn passing<T: Copy, const N: usize>(values: &[T; N], test: impl Fn(T) -> bool) -> u32 {
    let mut bits = 0;
    for (at, value) in values.iter().enumerate() {
        bits |= u32::from(test(*value)) << at;
    }
    bits
}

/// A sign-changing sector's breakpoints, from 0 to 2 turns like the others.
#[inline(always)]
fn changing_breakpoints(
    piecewise_support: &PiecewiseSupport,
) -> impl Iterator<Item = (f64, Sinusoid)> {
    piecewise_support
        .breakpoints()
        .iter()
        .map(|step| (step.turns + 1.0, step.change))
}

impl BinnedSweep {
    pub fn new(blocks: usize) -> Self {
        Self {
            places: vec![0; (blocks * BREAKPOINTS * LANES).next_multiple_of(SPAN)],
            offset: Sinusoid::default(),
            values: Vec::new(),
            survivors: Vec::new(),
            order: Vec::new(),
            found: Vec::new(),
        }
    }

    /// The least and the greatest magnitude in the hull of the sum; the least may come out
    /// negative. `PHASE` and `AMPLITUDE` are as in [`Varies`], and `count` is a power of two
    /// from 16 up.
    #[inline(always)]
    pub fn run<S: Simd, const PHASE: bool, const AMPLITUDE: bool>(
        &mut self,
        simd: S,
        count: usize,
        oriented: &OrientedSectors,
        bins: &mut Bins,
    ) -> Extremes {
        // The disc that every direction has is added last, since without it the support lines meet
        // closer in.
        self.offset = self.sum_at_edges::<S, PHASE, AMPLITUDE>(simd, count, oriented, bins);
        let mut range = self.shortlist(simd, &bins.sinusoids[..count], oriented.error_sectors.disc);
        if !self.survivors.is_empty() {
            self.collect::<PHASE, AMPLITUDE>(count, oriented);
            self.refine(&bins.sinusoids[..count], &mut range);
        }
        Extremes::of_support(range).widened(oriented.error_sectors.disc)
    }

    /// Adds all sectors to the bins, and sums the bins. With the returned offset, the bins' sinusoids are then those of
    /// the sum at their edges, less the disc that every ψ has.
    #[inline(always)]
    pub fn sum_at_edges<S: Simd, const PHASE: bool, const AMPLITUDE: bool>(
        &mut self,
        simd: S,
        count: usize,
        oriented: &OrientedSectors,
        bins: &mut Bins,
    ) -> Sinusoid {
        let mut first = Sinusoid {
            z: self.scatter::<S, PHASE, AMPLITUDE>(simd, count, oriented, bins),
            r: 0.0,
        };
        for (_, piecewise_support) in oriented.sign_changing() {
            first += piecewise_support.first;
            changing_breakpoints(piecewise_support)
                .for_each(|(turns, change)| bins.add_breakpoint(count, turns, change));
        }
        first + bins.accumulate(count)
    }

    /// Adds the breakpoints that [`OrientedSectors::breakpoints`] lists, and returns the sum of the first sinusoids'
    /// centres.
    #[inline(always)]
    fn scatter<S: Simd, const PHASE: bool, const AMPLITUDE: bool>(
        &mut self,
        simd: S,
        count: usize,
        oriented: &OrientedSectors,
        bins: &mut Bins,
    ) -> Complex {
        let varies = Varies {
            phase: PHASE,
            amplitude: AMPLITUDE,
        };
        let kinds = varies.kinds().len();
        let scale = Wide::splat(simd, count as f64);
        let top = 2.0 * count as f64 - 0.75;
        let mut first_re = scale.all(0.0);
        let mut first_im = scale.all(0.0);
        for ((sectors, phase), places) in oriented
            .error_sectors
            .blocks
            .iter()
            .zip(&oriented.phases)
            .zip(self.places.chunks_exact_mut(kinds * LANES))
        {
            let mid = phase.mid.on(simd).mul_add(scale, scale.all(-0.5));
            let half = sectors.half.on(simd) * scale;
            let corner_switch = sectors.corner_switch.on(simd) * scale;
            let mut rounded = [[0.0; LANES]; BREAKPOINTS];
            let unrounded = [
                mid - half,
                mid + half,
                mid + corner_switch,
                mid - corner_switch,
                mid + scale * 0.5,
            ];
            for &kind in varies.kinds() {
                rounded[varies.slot(kind)] = (unrounded[kind as usize].clamp(-0.25, top) + ROUNDER)
                    .lanes
                    .0;
            }
            // Here and below, reading back from memory is cheaper than picking lanes out of
            // registers.
            for (place, rounded) in places.iter_mut().zip(black_box(&rounded).as_flattened()) {
                *place = rounded.to_bits() as u16;
            }
            let cos = phase.cos.on(simd);
            let sin = phase.sin.on(simd);
            let mut corners = [[[0.0; 2]; LANES]; 2];
            for (side, [re, im]) in sectors.corners.iter().enumerate() {
                let [re, im] = Wide::product([cos, sin], [re.on(simd), im.on(simd)]);
                if side == 0 {
                    (first_re, first_im) = (
                        re.mul_add(sectors.inner.on(simd), first_re),
                        im.mul_add(sectors.inner.on(simd), first_im),
                    );
                }
                for (lane, corner) in corners[side].iter_mut().enumerate() {
                    *corner = [re.lanes.0[lane], im.lanes.0[lane]];
                }
            }
            let gaps = (sectors.outer.on(simd) - sectors.inner.on(simd)).lanes;
            let (corners, gaps, places) = black_box((&corners, &gaps, &*places));
            let places = &places[..kinds * LANES];
            for lane in 0..LANES {
                let bin =
                    |kind: BreakpointKind| usize::from(places[varies.slot(kind) * LANES + lane]);
                let with = |side: usize, r: &Lanes| {
                    Quad([
                        corners[side][lane][0],
                        corners[side][lane][1],
                        r.0[lane],
                        0.0,
                    ])
                };
                if PHASE {
                    let behind = with(0, &sectors.negated_weight);
                    let ahead = with(1, &sectors.negated_weight);
                    bins.add(bin(OntoArc), -sectors.outer.0[lane], behind);
                    bins.add(bin(OffArc), sectors.outer.0[lane], ahead);
                    bins.add(
                        bin(AcrossGap),
                        sectors.inner.0[lane],
                        behind.plus(-1.0, ahead),
                    );
                }
                if AMPLITUDE {
                    bins.add(bin(ToInner), -gaps.0[lane], with(1, &sectors.radius));
                    bins.add(bin(ToOuter), gaps.0[lane], with(0, &sectors.radius));
                }
            }
        }
        Complex::new(first_re.sum(), first_im.sum())
    }

    /// Lists the bins that could beat the edges, in order, and returns the range of support known
    /// so far.
    #[inline(always)]
    fn shortlist<S: Simd>(&mut self, simd: S, sinusoids: &[Quad], disc: f64) -> Interval {
        let count = sinusoids.len();
        let offset = self.offset;
        let edges = Bins::edges(count);
        self.values.resize(count, 0.0);
        for ((value, sinusoid), along) in self.values.iter_mut().zip(sinusoids).zip(edges) {
            *value = (sinusoid.sinusoid() + offset).at(*along);
        }
        let blocks = self.values.as_chunks::<LANES>().0;
        let [low, high] = span_of(simd, &self.values).ends();
        let value = |edge: usize| self.values[edge & (count - 1)];
        let support_point =
            |edge: usize| (sinusoids[edge & (count - 1)].sinusoid() + offset).point(edges[edge]);
        let step = edges[1];
        let half_step = (0.5 + 0.5 * edges[1].re).sqrt();
        // The slope is at most the upper bound, which limits how far a bin can dip below its edges.
        let dip = high * step.im / (2.0 * half_step * half_step * half_step);
        // Where the support is negative it has one trough, beside the lowest edge. Until any is
        // seen, a bin can hide it only if the chord between its two support points leaves
        // the origin outside.
        let is_negative = low < -1e-9 * high;
        let floor = match () {
            () if low - dip + disc >= 0.0 => f64::MIN,
            () if is_negative => low,
            () => dip,
        };
        // Within half a bin of a peak the support is at least `half_step` times as high.
        let promising = high * half_step;
        let mut best = high;
        self.survivors.clear();
        let mut carry = u32::from(value(0) >= promising || value(0) <= floor);
        for (block, values) in blocks.iter().enumerate().rev() {
            let bits = passing(values, |value| (value >= promising) | (value <= floor));
            // A bin counts if either of its edges does; going down, the list is reversed at the
            // end.
            each_bit(
                ((bits | (bits | carry << LANES) >> 1) as u8)
                    .reverse_bits()
                    .into(),
                #[inline(always)]
                |bit| {
                    let bin = block * LANES + LANES - 1 - bit;
                    best = if value(bin) == high {
                        length(support_point(bin))
                    } else {
                        best
                    };
                    self.survivors.push(bin);
                },
            );
            carry = bits & 1;
        }
        self.survivors.reverse();
        self.survivors.retain(
            #[inline(always)]
            |&bin| {
                let first = value(bin);
                let second = value(bin + 1);
                // The test of `apex` against `best`, without its root and division.
                let rise = second - first * step.re;
                let holds_top = (rise > 0.0)
                    & (first > second * step.re)
                    & (rise * rise > (best - first) * (best + first) * step.im * step.im);
                holds_top
                    || (first.min(second) <= floor
                        && (is_negative
                            || cross(support_point(bin), support_point(bin + 1))
                                < 1e-13 * high * high))
            },
        );
        Interval::new(low, best.max(high))
    }

    /// Gathers the breakpoints of the surviving bins.
    #[inline(always)]
    fn collect<const PHASE: bool, const AMPLITUDE: bool>(
        &mut self,
        count: usize,
        oriented: &OrientedSectors,
    ) {
        let Self {
            places,
            survivors,
            order,
            found,
            ..
        } = self;
        let varies = Varies {
            phase: PHASE,
            amplitude: AMPLITUDE,
        };
        let kinds = varies.kinds().len();
        let last = count as u16 - 1;
        let total = oriented.phases.len() * kinds * LANES;
        let mut survives = [0u64; 32];
        survivors
            .iter()
            .for_each(|bin| survives[bin / 64 % 32] |= 1 << (bin % 64));
        let is_wanted = |bin: usize| {
            survives[(bin & (count - 1)) / 64 % 32] >> (bin & (count - 1) & 63) & 1 == 1
        };
        order.clear();
        found.clear();
        let mut keep = |bin: usize, turns: f64, change: Sinusoid| {
            // The bin, and below it the angle's place in the bin to the last bit that counts.
            let within =
                ((turns * count as f64 - bin as f64).clamp(0.0, 1.0) * (1u64 << 50) as f64) as i64;
            order.push((
                ((bin & (count - 1)) as u64) << 52 | within as u64,
                found.len() as u32,
            ));
            found.push((turns, change));
        };
        for run in survivors.chunk_by(|a, b| b - a <= count / 16) {
            let start = run[0] as u16;
            let width = (run[run.len() - 1] - run[0]) as u16;
            for (chunk, bins) in places[..total.next_multiple_of(SPAN)]
                .as_chunks::<SPAN>()
                .0
                .iter()
                .enumerate()
            {
                each_bit(
                    passing(bins, |bin| bin.wrapping_sub(start) & last <= width).into(),
                    #[inline(always)]
                    |bit| {
                        let at = chunk * SPAN + bit;
                        let bin = usize::from(bins[bit % SPAN]);
                        if at < total && is_wanted(bin) {
                            let kind = varies.kinds()[at / LANES % kinds] as usize;
                            let (turns, changes) =
                                oriented.breakpoints(at / (kinds * LANES) * LANES + at % LANES);
                            keep(bin, turns[kind], changes[kind]);
                        }
                    },
                );
            }
        }
        for (turns, change) in oriented
            .sign_changing()
            .iter()
            .flat_map(|(_, piecewise_support)| changing_breakpoints(piecewise_support))
        {
            if is_wanted(bin_of(turns, count)) {
                keep(bin_of(turns, count), turns, change);
            }
        }
    }

    /// Walks the arcs of the surviving bins.
    #[inline(always)]
    fn refine(&mut self, sinusoids: &[Quad], range: &mut Interval) {
        self.order.sort_unstable_by_key(|entry| entry.0);
        let edges = Bins::edges(sinusoids.len());
        let mut breakpoints = self.order.iter().peekable();
        for &bin in &self.survivors {
            let mut sinusoid = sinusoids[bin].sinusoid() + self.offset;
            let mut from = edges[bin];
            loop {
                let next = breakpoints
                    .next_if(|entry| (entry.0 >> 52) as usize == bin)
                    .map(|entry| self.found[entry.1 as usize]);
                let to = next.map_or(edges[bin + 1], |(turns, _)| phasor(turns));
                *range = range.including(sinusoid.at(to));
                if let Some(extreme) = sinusoid
                    .peak(from, to)
                    .or_else(|| sinusoid.trough(from, to))
                {
                    *range = range.including(extreme);
                }
                let Some((_, change)) = next else { break };
                (sinusoid, from) = (sinusoid + change, to);
            }
        }
    }
}
