//! Each module's own support function at the edges of bins, for eight modules at a time.
//!
//! As in the kernel, each breakpoint is added to its bin, and a running sum gives the sinusoid at each edge.
//! Here each lane is a module. The values are exact but for rounding.

use pulp::Simd;

use super::phases::OrientedModules;
use crate::engine::independent::kernel::{Bins, BreakpointTable};
use crate::interval::support::Sinusoid;
use crate::math::Complex;
use crate::math::simd::{LANES, Lanes};

/// One lane of sinusoids that are held as real part, imaginary part and radius.
#[inline(always)]
pub fn sinusoid_in(parts: &[Lanes], lane: usize) -> Sinusoid {
    Sinusoid {
        z: Complex::new(parts[0].0[lane], parts[1].0[lane]),
        r: parts[2].0[lane],
    }
}

#[inline(always)]
pub fn add_to(parts: &mut [Lanes], lane: usize, sinusoid: Sinusoid) {
    parts[0].0[lane] += sinusoid.z.re;
    parts[1].0[lane] += sinusoid.z.im;
    parts[2].0[lane] += sinusoid.r;
}

#[derive(Default)]
pub struct OwnSupports {
    /// For each SIMD block of elements.
    tables: Vec<BreakpointTable>,
    /// The changes in each bin. All zero between module blocks.
    changes: Vec<[Lanes; 3]>,
}

impl OwnSupports {
    /// Lists the breakpoints of one direction.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, oriented: &OrientedModules) {
        self.tables.resize_with(
            oriented.modules.owners.len().div_ceil(LANES),
            BreakpointTable::default,
        );
        for (block, table) in self.tables.iter_mut().enumerate() {
            oriented.oriented.tabulate(simd, block, 0.0, table);
        }
    }

    /// Replaces the `values` by a module block's supports at the edges of `count` bins.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &mut self,
        simd: S,
        oriented: &OrientedModules,
        module_block: usize,
        count: usize,
        values: &mut Vec<Lanes>,
    ) {
        self.changes.resize(count, Default::default());
        let first = self.scatter(oriented, module_block);
        let mut sinusoid = [first[0].on(simd), first[1].on(simd), first[2].on(simd)];
        values.resize(count, Lanes::default());
        for ((value, along), changes) in values
            .iter_mut()
            .zip(Bins::edges(count))
            .zip(&mut self.changes)
        {
            let [re, im, radius] = sinusoid;
            *value = re
                .mul_add(re.all(along.re), im.mul_add(im.all(along.im), radius))
                .lanes;
            for part in 0..3 {
                sinusoid[part] = sinusoid[part] + std::mem::take(&mut changes[part]).on(simd);
            }
        }
    }

    /// Adds a module block's breakpoints to their bins, and returns its sinusoids at ψ = 0.
    #[inline(always)]
    fn scatter(&mut self, oriented: &OrientedModules, module_block: usize) -> [Lanes; 3] {
        let Self { tables, changes } = self;
        let count = changes.len();
        let bin = |turns: f64| ((turns * count as f64) as i32).clamp(0, count as i32 - 1) as usize;
        let sign_changing = oriented.oriented.sign_changing();
        let mut first = [Lanes::default(); 3];

        for (lane, module) in oriented.model.tolerances.modules[module_block * LANES..]
            .iter()
            .take(LANES)
            .enumerate()
        {
            for member in &module.members {
                let table = &tables[member / LANES];
                let own = member % LANES;
                add_to(&mut first, lane, sinusoid_in(&table.first, own));
                for &kind in oriented.oriented.varies.kinds() {
                    let turns = table.offset_turns[kind as usize].0[own];
                    add_to(
                        &mut changes[bin(turns)],
                        lane,
                        sinusoid_in(&table.changes[kind as usize], own),
                    );
                }
                if let Ok(at) = sign_changing.binary_search_by_key(member, |changing| changing.0) {
                    let piecewise_support = sign_changing[at].1.starting(0.0);
                    add_to(&mut first, lane, piecewise_support.first);
                    for step in piecewise_support.breakpoints() {
                        add_to(&mut changes[bin(step.turns)], lane, step.change);
                    }
                }
            }
        }
        first
    }
}
