//! The extremes of the modules' total over a range. As in the kernel, its breakpoints are added to
//! bins, and only the bins that could hold an extreme are sorted.

use std::f64::consts::PI;

use crate::engine::independent::kernel::{Quad, apex};
use crate::interval::Interval;
use crate::interval::support::{MinkowskiSum, Psi, PsiRange};
use crate::math::simd::{larger, smaller};

#[derive(Default)]
pub struct Total {
    pub sum: MinkowskiSum,
    /// The changes in each bin, and then the sinusoid at its first edge.
    sinusoids: Vec<Quad>,
    values: Vec<f64>,
    /// The bin of each breakpoint.
    places: Vec<u32>,
    part: MinkowskiSum,
}

pub struct RangeExtremes {
    /// The highest value, and the lowest if that is negative.
    pub values: Interval,
    /// The lower of the values at the range's two ends.
    pub rim: f64,
}

impl Total {
    /// The support function stays below `top` all the way round, and holds a `disc` of that radius.
    #[inline(always)]
    pub fn extremes(&mut self, top: f64, disc: f64) -> RangeExtremes {
        let Self {
            sum,
            sinusoids,
            values,
            places,
            part,
        } = self;
        let PsiRange { start, end } = sum.psi_range;
        let length = end.turns - start.turns;
        let bins = ((4.0 * sum.breakpoints.len() as f64).sqrt() + 8.0 * length) as usize + 1;
        let step = Psi::new(length / bins as f64);
        let scale = bins as f64 / length;
        sinusoids.clear();
        sinusoids.resize(bins + 1, Quad::default());
        places.clear();
        for step in &sum.breakpoints {
            let bin = (((step.turns - start.turns) * scale) as i32).clamp(0, bins as i32 - 1);
            sinusoids[bin as usize] = sinusoids[bin as usize].plus(1.0, Quad::of(step.change));
            places.push(bin as u32);
        }
        let edge = |bin: usize| Psi::new(start.turns + bin as f64 * step.turns);
        let mut sinusoid = Quad::of(sum.first);
        let mut range = Interval::point(sum.first.at(edge(0).along));
        values.clear();
        for (bin, slot) in sinusoids.iter_mut().enumerate() {
            let value = sinusoid.sinusoid().at(edge(bin).along);
            values.push(value);
            range = range.including(value);
            sinusoid = sinusoid.plus(1.0, std::mem::replace(slot, sinusoid));
        }
        // The slope is at most the upper bound, which limits how far a bin can dip below its edges.
        let dip = top * PI * step.turns;
        let known = range;
        let near = disc
            + (known.hi() - disc)
                * if known.hi() > disc {
                    step.along.re
                } else {
                    1.0
                };
        let is_open = |bin: usize| {
            let first = values[bin];
            let second = values[bin + 1];
            (larger(first, second) >= near
                && disc + apex(first - disc, second - disc, step.along) > known.hi())
                || smaller(first, second) - dip < smaller(known.lo(), 0.0)
        };
        let mut bin = 0;
        while let Some(first) = (bin..bins).find(|bin| is_open(*bin)) {
            bin = first + 1;
            while bin < bins && is_open(bin) {
                bin += 1;
            }
            part.restart(PsiRange {
                start: edge(first),
                end: edge(bin),
            });
            part.first = sinusoids[first].sinusoid();
            for (step, place) in sum.breakpoints.iter().zip(&*places) {
                if (*place as usize).wrapping_sub(first) < bin - first {
                    part.breakpoints.push(*step);
                }
            }
            let (low, high) = part.extremes();
            range = range.including(low.value).including(high.value);
        }
        RangeExtremes {
            values: range,
            rim: smaller(values[0], values[bins]),
        }
    }
}
