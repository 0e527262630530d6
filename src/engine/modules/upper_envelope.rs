//! The upper envelope: values that the array's support function does not exceed at the edges of equal
//! bins.
//!
//! For each module block of eight modules it samples their own supports (`own`), bounds their sliding
//! maxima (`sliding`), and adds those up. The upper envelope only decides where to look.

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
    /// The most that it can be below the values, or below a sinusoid between two of them.
    pub slack: f64,
    /// About how far it is below the highest of them. A wrong guess only costs time.
    pub excess: f64,
}

/// What is added to the values for rounding. The modules' own supports together err by at most the
/// margin, like the kernel's.
fn rounding(turned_modules: &OrientedModules) -> f64 {
    MAGNIFICATION * turned_modules.model.margin
}

impl Fit {
    /// For `count` bins with this highest value, to which peaks inside the slides add `peaks` on
    /// average.
    #[inline(always)]
    fn new(turned_modules: &OrientedModules, count: usize, highest: f64, peaks: f64) -> Self {
        let sizes = turned_modules.sizes;
        let bin = Bins::edges(count)[1];
        let bin_turns = 1.0 / count as f64;
        // By how much a peak can pass a sample that is this far from it.
        let bulge = |turns: f64| 1.0 / phasor(turns).re - 1.0;
        let top = highest + larger(highest - turned_modules.disc(), 0.0) * bulge(0.5 * bin_turns);
        // Two support lines meet within half the set's diameter times `tan(bin / 2)` of it. A disc
        // and a peak add less than their bulges.
        let meeting = 0.5 * bin.im / (1.0 + bin.re);
        let bulges = bulge(bin_turns) * sizes.disc
            + bulge(0.5 * smaller(turned_modules.widest_turns, bin_turns)) * sizes.largest_term;
        let modules = turned_modules.modules.gain.hi() * (meeting * sizes.diameters + bulges);
        Self {
            top,
            slack: (2.0 * rounding(turned_modules) + modules + 2.0 * meeting * top) / bin.re
                + bulge(bin_turns) * top,
            excess: 0.5 * highest * bulge(0.5 * bin_turns) + peaks + 1.1 * rounding(turned_modules),
        }
    }
}

/// The rounder the sum is about the origin, the more finer bins save; but each costs time for every
/// module block. The factors are from benchmarks, and any count gives the same bounds.
fn bin_count(turned_modules: &OrientedModules, nominal: f64) -> usize {
    let size = turned_modules.sizes.diameters
        + 2.0 * turned_modules.widest_turns * turned_modules.sizes.largest_term;
    let offset = smaller(larger(nominal / size, 3e-4), 1.0);
    let elements_a_module_block = turned_modules.modules.owners.len() as f64
        / (turned_modules.modules.module_blocks.len() + 1) as f64;
    ((14.0 * elements_a_module_block / offset.sqrt()).sqrt() as usize)
        .next_power_of_two()
        .clamp(FEWEST_BINS, MOST_BINS)
}

/// Sets the upper envelope's values.
pub(super) struct EnvelopeWork<'a> {
    pub upper_envelope: &'a mut UpperEnvelope,
    pub turned_modules: &'a OrientedModules<'a>,
    pub nominal: f64,
    /// A top that needs no improving.
    pub enough: f64,
}

impl WithSimd for EnvelopeWork<'_> {
    type Output = Fit;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Fit {
        let Self {
            upper_envelope,
            turned_modules,
            nominal,
            enough,
        } = self;
        let UpperEnvelope {
            values,
            supports,
            sliding,
            own,
            totals,
        } = upper_envelope;
        supports.prepare(simd, turned_modules);
        let wanted = bin_count(turned_modules, nominal);
        // A coarse top is often low enough.
        let mut count = if enough > 0.0 {
            wanted.min(2 * FEWEST_BINS)
        } else {
            wanted
        };
        loop {
            totals.clear();
            totals.resize(count, Lanes::default());
            let mut peaks = 0.0;
            for module_block in 0..turned_modules.modules.module_blocks.len() {
                supports.sample(simd, turned_modules, module_block, count, own);
                peaks += sliding.add(simd, turned_modules, module_block, own, totals);
            }
            values.clear();
            values.extend(
                totals
                    .iter()
                    .map(|total| total.on(simd).sum() + rounding(turned_modules)),
            );
            let fit = Fit::new(
                turned_modules,
                count,
                span_of(simd, values).hi(),
                peaks / count as f64,
            );
            if fit.top <= enough || count == wanted {
                return fit;
            }
            count = wanted;
        }
    }
}
