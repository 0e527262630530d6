//! Which ranges of ψ must be worked out exactly, given an upper envelope at the edges of bins.
//!
//! Each bin gets the highest and the lowest support that it could hold. The most promising bin is
//! worked out first, with its open neighbours. That raises what is known to be reached, and so
//! closes other bins. When none could widen what is known, that is the exact range.

use pulp::Simd;

use super::range_extremes::RangeExtremes;
use super::upper_envelope::Fit;
use crate::engine::independent::kernel::Bins;
use crate::interval::Interval;
use crate::interval::real::span_of;
use crate::math::simd::{LANES, Lanes, larger};

#[derive(Default)]
pub struct Candidates {
    /// The highest and the lowest support that each bin could hold, until it has been worked out.
    highs: Vec<f64>,
    lows: Vec<f64>,
    /// The support that is known to be reached, with zero included.
    known: Interval,
    /// What the highest support is likely to be, until the first range is picked.
    likely: f64,
    /// Whether the support is known to be negative somewhere. It then has just one trough.
    has_trough: bool,
}

impl Candidates {
    /// `disc` is the radius of one that the sum holds, without which it bulges less between the
    /// edges.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, upper_envelope: &[f64], fit: Fit, disc: f64) {
        let step = Bins::edges(upper_envelope.len())[1];
        let span = span_of(simd, upper_envelope);
        self.highs.clear();
        self.highs
            .extend(upper_envelope[1..].iter().chain(&upper_envelope[..1]));
        self.lows.resize(upper_envelope.len(), 0.0);
        let bins = self
            .highs
            .as_chunks_mut::<LANES>()
            .0
            .iter_mut()
            .zip(self.lows.as_chunks_mut::<LANES>().0);
        for ((high, low), first) in bins.zip(upper_envelope.as_chunks::<LANES>().0) {
            let first = Lanes(*first).on(simd) - disc;
            let second = Lanes(*high).on(simd) - disc;
            let lower = first.min(second);
            let higher = first.max(second);
            // As in `apex`.
            let rise = (lower - higher * step.re) * (1.0 / step.im);
            let apex =
                rise.all(0.0)
                    .if_below(rise, rise.mul_add(rise, higher * higher).sqrt(), higher);
            *high = (higher.if_below(rise.all(0.0), higher, apex) + disc)
                .lanes
                .0;
            *low = (lower + (disc - fit.slack)).lanes.0;
        }
        (self.known, self.likely) = (Interval::point(0.0), span.hi() - fit.excess);
        self.has_trough = span.lo() < 0.0;
    }

    pub fn support(&self) -> Interval {
        self.known
    }

    /// The most promising run of bins that could still widen the support, in turns.
    #[inline(always)]
    pub fn next_psi_range<S: Simd>(&mut self, simd: S) -> Option<Interval> {
        let count = self.highs.len();
        let known = self.known;
        let highest = span_of(simd, &self.highs).hi();
        let lowest = span_of(simd, &self.lows).lo();
        let (best, least) = match () {
            () if highest > known.hi() => (self.highs.iter().position(|high| *high == highest)?, 0),
            () if lowest < known.lo() => (
                self.lows.iter().position(|low| *low == lowest)?,
                usize::from(self.has_trough),
            ),
            () => return None,
        };
        // One trough settles the lower bound, so its range is kept narrow.
        let floor = if self.has_trough {
            f64::MIN
        } else {
            known.lo()
        };
        let enough = larger(known.hi(), std::mem::take(&mut self.likely));
        let is_open = |bin: usize| {
            self.highs[bin & (count - 1)] > enough || self.lows[bin & (count - 1)] < floor
        };
        // A range's fixed cost is that of about a tenth of a turn, so it goes on across a shorter
        // gap.
        let extent = |limit: usize, stride: usize| {
            let mut reached = least;
            let mut step = least + 1;
            while step <= limit.min(reached + count / 10) {
                reached = if is_open(best + step * stride) {
                    step
                } else {
                    reached
                };
                step += 1;
            }
            reached
        };
        let after = extent(count - 1 - least, 1);
        let before = extent(count - 1 - after, count - 1);
        for bin in best + count - before..best + count + after + 1 {
            (self.highs[bin & (count - 1)], self.lows[bin & (count - 1)]) = (f64::MIN, f64::MAX);
        }
        Some(
            Interval::new(best as f64 - before as f64, (best + after + 1) as f64)
                .scaled(1.0 / count as f64),
        )
    }

    /// Takes in a range's values, which rounding has moved by up to `margin`.
    #[inline(always)]
    pub fn learn(&mut self, found: RangeExtremes, margin: f64) {
        self.known = self
            .known
            .including(found.values.lo())
            .including(found.values.hi());
        // Where a support function is negative it is convex, so such a trough is the lowest.
        if found.values.lo() <= 0.0 && found.values.lo() + margin < found.rim {
            self.lows.fill(f64::MAX);
        }
    }
}
