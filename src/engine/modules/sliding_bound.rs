//! An upper envelope on eight modules' sliding maxima, from their own supports at the edges of bins.
//!
//! A slide runs from one edge over the module's width of phases. Its maximum is at its near end,
//! which is a sample; at its far end; or at a peak between them. Two facts about any support
//! function bound the last two:
//!
//! - Between two edges it stays below the sinusoid through them. That bounds the far end.
//! - At `t` from a peak it is at least `cos t` times the peak. So a peak is at most the highest
//!   sample over the cosine of half a bin, and at most the lower end over the cosine of the width.

use pulp::Simd;

use super::phases::OrientedModules;
use crate::engine::independent::kernel::Bins;
use crate::math::simd::{Lanes, Wide};

/// The ends of a wider slide are not used to limit a peak, as the cosine is then too small to tell
/// much. At this width it is 0.249, so the ends' rounding is magnified at most 4.03 times.
const NARROW_TURNS: f64 = 0.21;
/// That factor, with the 1.005 that the far end's two weights can sum to, rounded up.
pub const MAGNIFICATION: f64 = 5.0;

#[derive(Default)]
pub struct Sliding {
    /// For each edge, the highest sample that every lane's slide from it holds.
    common: Vec<Lanes>,
}

impl Sliding {
    /// The highest of each `length` values in a row, by doubling the stretch that is covered.
    #[inline(always)]
    fn find_common<S: Simd>(&mut self, simd: S, own: &[Lanes], length: usize) {
        self.common.clear();
        self.common.extend_from_slice(own);
        let mut covered = 1;
        while covered < length {
            let shift = covered.min(length - covered);
            for at in 0..own.len() - shift {
                self.common[at] = self.common[at]
                    .on(simd)
                    .max(self.common[at + shift].on(simd))
                    .lanes;
            }
            covered += shift;
        }
    }

    /// Adds each module's upper envelope, times its best gain, to the totals at each edge. `own` holds the
    /// supports for one turn. Returns the sum of what peaks add to the samples.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        oriented: &OrientedModules,
        module_block: usize,
        own: &mut Vec<Lanes>,
        totals: &mut [Lanes],
    ) -> f64 {
        let count = totals.len();
        let bin = Bins::edges(count)[1];
        let zero = Wide::splat(simd, 0.0);
        let width = oriented.widths[module_block].turns.on(simd);
        let width_cos = oriented.widths[module_block].cos.on(simd);

        // Each slide covers some whole bins, and ends inside the next.
        let whole_bins = (width * count as f64 - 0.5).max(zero).round();
        let (fewest, most) = whole_bins.span();
        let fewest = fewest as usize;
        let most = most as usize;
        let (cos, sin) = (width - whole_bins * (1.0 / count as f64)).cos_sin();
        let later_weight = sin * (1.0 / bin.im);
        let earlier_weight = cos - later_weight * bin.re;

        let gap_cos = whole_bins.if_below(zero.all(0.5), width_cos, zero.all(bin.re));
        let over_highest = zero.all(1.0) / (gap_cos * 0.5 + 0.5).sqrt();
        let narrow = zero.all(NARROW_TURNS);
        let over_lower_end = width.if_below(narrow, zero.all(1.0) / width_cos, zero);
        let unlimited = width.if_below(narrow, zero, zero.all(f64::MAX));
        let [weak, strong] = &oriented.modules.module_blocks[module_block].gains;

        for at in 0..=most {
            own.push(own[at]);
        }
        self.find_common(simd, own, fewest + 1);
        let mut peaks = zero;
        for (edge, total) in totals.iter_mut().enumerate() {
            let mut highest = self.common[edge].on(simd);
            let mut far_end = zero;
            for bins in fewest..most + 1 {
                let sample = own[edge + bins].on(simd);
                let end =
                    sample.mul_add(earlier_weight, own[edge + bins + 1].on(simd) * later_weight);
                let bins = zero.all(bins as f64);
                highest = whole_bins.if_below(bins, highest, highest.max(sample));
                far_end = whole_bins.if_below(bins, far_end, end);
            }
            highest = highest.max(far_end);
            let lower_end = own[edge].on(simd).min(far_end);
            let top = highest
                .max((highest * over_highest).min(lower_end.mul_add(over_lower_end, unlimited)));
            *total = (total.on(simd) + (top * weak.on(simd)).max(top * strong.on(simd))).lanes;
            peaks = peaks + (top - highest);
        }
        peaks.sum()
    }
}
