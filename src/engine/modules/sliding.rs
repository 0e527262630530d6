//! A ceiling on sixteen modules' sliding maxima, from their own support functions at the edges of bins.
//!
//! Between two edges a support function stays below the sinusoid through them, which gives the far
//! end of a slide. And it is at least `cos t` times a peak's height at `t` from the peak. So a peak
//! inside the slide is limited by the highest sample, and by the lower end too.

use pulp::Simd;

use super::scene::Scene;
use crate::engine::fast::Bins;
use crate::interval::simd::{LANES, Rough, SINGLES, Singles, Wide, larger, smaller};

/// The ends of a wider slide say too little of a peak, and their rounding counts too much.
pub const NARROW_TURNS: f64 = 0.21;

/// The factors that turn samples into a ceiling.
#[derive(Clone, Copy, Default)]
struct Factors {
    /// On the highest sample.
    bulge: Singles,
    /// On the lower end, and what to add where the slide is too wide for that to tell.
    summit: [Singles; 2],
    /// The middle and the half-width of the gains.
    gains: [Singles; 2],
}

#[derive(Default)]
pub struct Sliding {
    /// The fewest whole steps that a module slides.
    fewest: usize,
    /// For that edge and each later one that some slide ends beside: its weight in the value at the
    /// end, and what to add to leave it out where it lies past the end.
    ends: Vec<[Singles; 2]>,
    factors: Factors,
    tails: Vec<Singles>,
}

impl Factors {
    /// `highest` is of the edges from the slide's `near` end to its far `end`. Returns what a peak adds.
    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, [near, highest, end]: [Rough<S>; 3], total: &mut Singles) -> Rough<S> {
        let (highest, [factor, unknown], [middle, spread]) = (highest.max(end), &self.summit, &self.gains);
        let peak =
            (highest * self.bulge.on(simd)).min(near.min(end).mul_add(factor.on(simd), unknown.on(simd)));
        let top = highest.max(peak);
        *total = top.abs().mul_add(spread.on(simd), top.mul_add(middle.on(simd), total.on(simd))).lanes;
        top - highest
    }
}

impl Sliding {
    /// How many more edges' values it needs than it gives.
    pub fn overhang(&self) -> usize {
        self.fewest + self.ends.len() - 1
    }

    /// For a group of modules, and `count` bins.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, scene: &Scene, group: usize, count: usize) {
        let step = Bins::edges(count)[1];
        let mut parts = [Singles::default(); 5];
        let (mut fewest, mut most) = (count as f64, 0.0);
        for (half, widths) in scene.widths[group * SINGLES / LANES..].iter().take(SINGLES / LANES).enumerate()
        {
            let (turns, width_cos) = (widths.turns.on(simd), widths.cos.on(simd));
            let place = turns * count as f64;
            let steps = (place - 0.5).max(place.all(0.0)).round();
            let (cos, sin) = ((place - steps) * (1.0 / count as f64)).cos_sin();
            let late = sin * (1.0 / step.im);
            // The cosines of the widest gap between samples, and of a narrow width.
            let widest_gap = steps.if_below(steps.all(0.5), width_cos, steps.all(step.re));
            let wide = turns.if_below(turns.all(NARROW_TURNS), width_cos, turns.all(-1.0));
            let values: [Wide<S>; 5] =
                [steps, cos - late * step.re, late, (widest_gap * 0.5 + 0.5).sqrt(), wide];
            for (part, value) in parts.iter_mut().zip(values) {
                part.0.as_chunks_mut().0[half % 2] = value.singles();
            }
            let span = steps.span();
            (fewest, most) = (smaller(span.0, fewest), larger(span.1, most));
        }
        let (steps, early, late) = (parts[0].on(simd), parts[1].on(simd), parts[2].on(simd));
        let (zero, half, one) = (steps.all(0.0), steps.all(0.5), steps.all(1.0));
        self.ends.clear();
        for edge in fewest as usize..most as usize + 2 {
            let gap = steps - edge as f32;
            let weight = gap.abs().if_below(half, early, (gap + 1.0).abs().if_below(half, late, zero));
            self.ends.push([weight.lanes, gap.if_below(zero, zero.all(f32::MIN), zero).lanes]);
        }
        let width_cos = parts[4].on(simd);
        self.fewest = fewest as usize;
        self.factors = Factors {
            bulge: (one / parts[3].on(simd).max(half)).lanes,
            summit: [
                zero.if_below(width_cos, one / width_cos, zero).lanes,
                width_cos.if_below(zero, zero.all(f32::MAX), zero).lanes,
            ],
            gains: scene.modules.groups[group].gains,
        };
    }

    /// Adds each module's ceiling, times its best gain, to the totals. Returns the sum of what peaks add.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, own: &[Singles], totals: &mut [Singles]) -> Rough<S> {
        match (self.ends.len(), self.fewest) {
            (2, 0) => self.add_even::<S, 0>(simd, own, totals),
            (2, 1) => self.add_even::<S, 1>(simd, own, totals),
            (2, 2) => self.add_even::<S, 2>(simd, own, totals),
            (2, 3) => self.add_even::<S, 3>(simd, own, totals),
            (2, 4) => self.add_even::<S, 4>(simd, own, totals),
            (2, _) => self.add_any::<S, true>(simd, own, totals),
            _ => self.add_any::<S, false>(simd, own, totals),
        }
    }

    /// Where all slide by so few whole steps.
    #[inline(always)]
    fn add_even<S: Simd, const STEPS: usize>(
        &self,
        simd: S,
        own: &[Singles],
        totals: &mut [Singles],
    ) -> Rough<S> {
        let (weights, factors) = ([self.ends[0][0].on(simd), self.ends[1][0].on(simd)], self.factors);
        let mut peaks = Rough::splat(simd, 0.0);
        for (total, own) in totals.iter_mut().zip(own.windows(STEPS + 2)) {
            let end = own[STEPS].on(simd).mul_add(weights[0], own[STEPS + 1].on(simd) * weights[1]);
            let mut highest = own[0].on(simd);
            for value in &own[1..STEPS + 1] {
                highest = highest.max(value.on(simd));
            }
            peaks = peaks + factors.add(simd, [own[0].on(simd), highest, end], total);
        }
        peaks
    }

    /// The maximum over the edges that all slides hold is by van Herk's method: the tail of one
    /// stretch of that many, and the head of the next.
    #[inline(always)]
    fn add_any<S: Simd, const EVEN: bool>(
        &mut self,
        simd: S,
        own: &[Singles],
        totals: &mut [Singles],
    ) -> Rough<S> {
        let (fewest, lowest, factors) = (self.fewest, Rough::splat(simd, f32::MIN), self.factors);
        self.tails.resize(fewest + 1, lowest.lanes);
        let weights = [self.ends[0][0].on(simd), self.ends[1][0].on(simd)];
        let (tails, uneven) = (&mut self.tails[..], &self.ends[1..if EVEN { 2 } else { self.ends.len() }]);
        let mut peaks = lowest.all(0.0);
        for (part, totals) in totals.chunks_mut(fewest + 1).enumerate() {
            let own = &own[part * (fewest + 1)..];
            let (mut head, mut tail) = (lowest, lowest);
            for (slot, value) in tails.iter_mut().zip(own).rev() {
                tail = tail.max(value.on(simd));
                *slot = tail.lanes;
            }
            let reached = own[fewest..].windows(uneven.len() + 1);
            for (((total, near), tail), far) in totals.iter_mut().zip(own).zip(&*tails).zip(reached) {
                let mut end = far[0].on(simd).mul_add(weights[0], far[1].on(simd) * weights[1]);
                let mut highest = tail.on(simd).max(head);
                for at in 1..uneven.len() {
                    end = far[at + 1].on(simd).mul_add(uneven[at][0].on(simd), end);
                    highest = highest.max(far[at].on(simd) + uneven[at - 1][1].on(simd));
                }
                head = head.max(far[1].on(simd));
                peaks = peaks + factors.add(simd, [near.on(simd), highest, end], total);
            }
        }
        peaks
    }
}
