//! The upper envelope: values that the array's support function does not exceed at the edges of equal
//! bins.
//!
//! For each block of eight modules, `own_supports` samples the support function of each module's own sum, and
//! `sliding_bound` bounds its maximum over the module's range of phase. The envelope is the sum of those bounds. It
//! only decides which ranges of ψ are worked out exactly, so a loose envelope costs time and nothing else.

use pulp::{Simd, WithSimd};

use super::own_supports::OwnSupports;
use super::phases::OrientedModules;
use super::sliding_bound::{MAGNIFICATION, Sliding};
use crate::engine::independent::kernel::Bins;
use crate::interval::real::span_of;
use crate::math::simd::{Lanes, larger, phasor, smaller};

const FEWEST_BINS: usize = 32;
const MOST_BINS: usize = 1024;

#[derive(Default)]
pub struct UpperEnvelope {
    /// At each edge.
    pub values: Vec<f64>,
    supports: OwnSupports,
    sliding: Sliding,
    /// One module block's own supports, and the sums over the module blocks so far.
    own: Vec<Lanes>,
    totals: Vec<Lanes>,
}

/// How closely an upper envelope fits the support function.
#[derive(Clone, Copy)]
pub struct Fit {
    /// What the support function stays below all the way round.
    pub top: f64,
    /// The most by which the envelope exceeds the true support, at an edge or on the sinusoid between two edges.
    pub slack: f64,
    /// About how far the true maximum is below the highest value. A wrong guess only costs time.
    pub excess: f64,
}

/// What is added to the values for rounding. The modules' own supports together err by at most the
/// margin, like the kernel's.
fn rounding(oriented: &OrientedModules) -> f64 {
    MAGNIFICATION * oriented.model.margin
}

impl Fit {
    /// For `count` bins whose highest value is `highest`. `peak_allowance` is the mean of what was added to the values
    /// for maxima that lie inside a module's range of phase.
    #[inline(always)]
    fn new(oriented: &OrientedModules, count: usize, highest: f64, peak_allowance: f64) -> Self {
        let sizes = oriented.sizes;
        let bin = Bins::edges(count)[1];
        let bin_turns = 1.0 / count as f64;
        // A set that reaches h along one ψ reaches at least h cos δ along a ψ that is δ away. So a maximum passes a
        // sample δ away by at most the share 1 / cos δ - 1, and every ψ is within half a bin of a sample.
        let bulge = |turns: f64| 1.0 / phasor(turns).re - 1.0;
        let top = highest + larger(highest - oriented.disc(), 0.0) * bulge(0.5 * bin_turns);

        // Between two edges the envelope follows the point where their support lines meet. That point lies within half
        // the set's diameter times `tan(bin / 2)` of the set. Coupling discs and inner maxima add at most their bulges.
        let meeting = 0.5 * bin.im / (1.0 + bin.re);
        let bulges = bulge(bin_turns) * sizes.disc
            + bulge(0.5 * smaller(oriented.widest_turns, bin_turns)) * sizes.largest_term;
        let module_slack = oriented.modules.gain.hi() * (meeting * sizes.diameters + bulges);
        Self {
            top,
            slack: (2.0 * rounding(oriented) + module_slack + 2.0 * meeting * top) / bin.re
                + bulge(bin_turns) * top,
            excess: 0.5 * highest * bulge(0.5 * bin_turns)
                + peak_allowance
                + 1.1 * rounding(oriented),
        }
    }
}

/// Finer bins save more work where the sum is nearly a disc about the origin, but each bin costs time for every
/// module block. The factors are from benchmarks, and any count gives the same bounds.
fn bin_count(oriented: &OrientedModules, nominal: f64) -> usize {
    let size = oriented.sizes.diameters + 2.0 * oriented.widest_turns * oriented.sizes.largest_term;
    let offset = smaller(larger(nominal / size, 3e-4), 1.0);
    let elements_a_module_block =
        oriented.modules.owners.len() as f64 / (oriented.modules.module_blocks.len() + 1) as f64;
    ((14.0 * elements_a_module_block / offset.sqrt()).sqrt() as usize)
        .next_power_of_two()
        .clamp(FEWEST_BINS, MOST_BINS)
}

/// Sets the upper envelope's values.
pub(super) struct EnvelopeWork<'a> {
    pub upper_envelope: &'a mut UpperEnvelope,
    pub oriented: &'a OrientedModules<'a>,
    pub nominal: f64,
    /// A top that needs no improving.
    pub tight_above: f64,
}

impl WithSimd for EnvelopeWork<'_> {
    type Output = Fit;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Fit {
        let Self {
            upper_envelope,
            oriented,
            nominal,
            tight_above,
        } = self;
        let UpperEnvelope {
            values,
            supports,
            sliding,
            own,
            totals,
        } = upper_envelope;
        supports.prepare(simd, oriented);
        let wanted = bin_count(oriented, nominal);
        // A coarse top is often low enough.
        let mut count = if tight_above > 0.0 {
            wanted.min(2 * FEWEST_BINS)
        } else {
            wanted
        };
        loop {
            totals.clear();
            totals.resize(count, Lanes::default());
            let mut peak_allowance = 0.0;
            for module_block in 0..oriented.modules.module_blocks.len() {
                supports.sample(simd, oriented, module_block, count, own);
                peak_allowance += sliding.add(simd, oriented, module_block, own, totals);
            }
            values.clear();
            values.extend(
                totals
                    .iter()
                    .map(|total| total.on(simd).sum() + rounding(oriented)),
            );
            let fit = Fit::new(
                oriented,
                count,
                span_of(simd, values).hi(),
                peak_allowance / count as f64,
            );
            if fit.top <= tight_above || count == wanted {
                return fit;
            }
            count = wanted;
        }
    }
}
