//! A table of upper bounds on the support with dead elements, at the cost of about one sweep.
//!
//! An element that dies raises the support by minus its own support, if that is positive. With k dead, the worst case adds the k largest of those rises.
//!
//! For any threshold t ≥ 0, the k largest of a list sum to at most `k t + Σ max(0, value - t)`, with equality where t is the
//! k-th value. That sum separates by element, so its breakpoints go into the same bins as those of the living sectors.

use pulp::Simd;

use super::KernelScratch;
use super::bins::{Bins, bin_of};
use super::oriented_sectors::OrientedSectors;
use crate::interval::support::Sinusoid;
use crate::math::Complex;
use crate::math::simd::{Wide, each_bit};

/// A hull's farthest point is at most `1 / cos(π / 512)` times its largest support among these ψ, which is 0.0002 dB more.
pub const TABLE_ANGLES: usize = 512;

/// Adds `max(0, -support - threshold)` of each sector to the bins. A sector's support is negative only behind it, where an
/// inner corner reaches farthest. A sign-changing sector's never is.
#[inline(always)]
fn add_excess_gains<S: Simd>(simd: S, oriented: &OrientedSectors, threshold: f64, bins: &mut Bins) {
    for (sectors, phase) in oriented.error_sectors.blocks.iter().zip(&oriented.phases) {
        // The excess starts at this angle past the sector's edge, where `inner (weight cos + radius) = -threshold`.
        let inner = sectors.inner.on(simd);
        let tiny = inner.all(1e-300);
        let disc = inner.mul_add(sectors.radius.on(simd), inner.all(threshold));
        let reach = (inner * sectors.negated_weight.on(simd).abs()).max(tiny);
        let cos = (disc + tiny).min(reach) / reach * -1.0;
        let sin = ((cos + 1.0) * (inner.all(1.0) - cos)).sqrt();
        let start = sectors.half.on(simd) + Wide::angle(cos, sin);

        // The excess lasts from there to half a turn off the mid phase, on both sides.
        each_bit(
            start.bits_below(inner.all(0.5), 1.0).sum() as u64,
            #[inline(always)]
            |lane| {
                let nominal = Complex::new(phase.cos.0[lane], phase.sin.0[lane]);
                let [behind, ahead] = [0, 1].map(|side| {
                    let [re, im] = &sectors.corners[side];
                    Sinusoid {
                        z: nominal * Complex::new(re.0[lane], im.0[lane]) * -inner.lanes.0[lane],
                        r: -disc.lanes.0[lane],
                    }
                });
                let (mid, start) = (phase.mid.0[lane], start.lanes.0[lane]);
                // The excess is not zero at the two ends of its turn, so those must lie a whole turn of bins apart.
                let first = bin_of(mid - 0.5, TABLE_ANGLES).min(TABLE_ANGLES - 1);
                let last = first + TABLE_ANGLES;
                let bin = |turns: f64| bin_of(turns, TABLE_ANGLES).clamp(first, last);
                bins.add_sinusoid(first, 1.0, behind);
                bins.add_sinusoid(bin(mid - start), -1.0, behind);
                bins.add_sinusoid(bin(mid + start), 1.0, ahead);
                bins.add_sinusoid(last, -1.0, ahead);
            },
        );
    }
}

impl KernelScratch {
    /// At [`TABLE_ANGLES`] equal steps of ψ, a value that the support does not pass with up to `dead` elements dead, but for
    /// rounding. A direction's sectors must have been placed. Any `threshold` from 0 up is valid.
    #[inline(always)]
    pub fn dead_table<S: Simd>(
        &mut self,
        simd: S,
        dead: usize,
        threshold: f64,
        table: &mut Vec<f64>,
    ) {
        let Self {
            oriented,
            bins,
            sweep,
        } = self;
        add_excess_gains(simd, oriented, threshold, bins);
        let mut offset = sweep.sum_at_edges::<S, true, true>(simd, TABLE_ANGLES, oriented, bins);
        offset.r += oriented.error_sectors.disc + dead as f64 * threshold;
        let edges = bins
            .sinusoids
            .iter()
            .zip(&Bins::edges(TABLE_ANGLES)[..TABLE_ANGLES]);
        table.clear();
        table.extend(edges.map(|(sinusoid, along)| (sinusoid.sinusoid() + offset).at(*along)));
    }
}
