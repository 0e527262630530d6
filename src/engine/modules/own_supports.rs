//! Each module's own support function at the edges of bins, for eight modules at a time.
//!
//! As in the kernel, each break is added to its bin, and a running sum gives the form at each edge.
//! Here each lane is a module. The values are exact but for rounding.

use pulp::Simd;

use super::phases::Scene;
use crate::engine::independent::kernel::{Bins, BreakTable};
use crate::interval::support::Form;
use crate::math::Complex;
use crate::math::simd::{LANES, Lanes};

/// One lane of forms that are held as real part, imaginary part and radius.
#[inline(always)]
pub fn form_in(parts: &[Lanes], lane: usize) -> Form {
    Form {
        z: Complex::new(parts[0].0[lane], parts[1].0[lane]),
        r: parts[2].0[lane],
    }
}

#[inline(always)]
pub fn add_to(parts: &mut [Lanes], lane: usize, form: Form) {
    parts[0].0[lane] += form.z.re;
    parts[1].0[lane] += form.z.im;
    parts[2].0[lane] += form.r;
}

#[derive(Default)]
pub struct OwnSupports {
    /// For each octet of elements.
    tables: Vec<BreakTable>,
    /// The changes in each bin. All zero between groups.
    changes: Vec<[Lanes; 3]>,
}

impl OwnSupports {
    /// Lists the breaks of one direction.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, scene: &Scene) {
        self.tables.resize_with(
            scene.modules.owners.len().div_ceil(LANES),
            BreakTable::default,
        );
        for (octet, table) in self.tables.iter_mut().enumerate() {
            scene.placed.tabulate(simd, octet, 0.0, table);
        }
    }

    /// Replaces the `values` by a group's supports at the edges of `count` bins.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        group: usize,
        count: usize,
        values: &mut Vec<Lanes>,
    ) {
        self.changes.resize(count, Default::default());
        let first = self.scatter(scene, group);
        let mut form = [first[0].on(simd), first[1].on(simd), first[2].on(simd)];
        values.resize(count, Lanes::default());
        for ((value, along), changes) in values
            .iter_mut()
            .zip(Bins::edges(count))
            .zip(&mut self.changes)
        {
            let [re, im, radius] = form;
            *value = re
                .mul_add(re.all(along.re), im.mul_add(im.all(along.im), radius))
                .lanes;
            for part in 0..3 {
                form[part] = form[part] + std::mem::take(&mut changes[part]).on(simd);
            }
        }
    }

    /// Adds a group's breaks to their bins, and returns its forms at ψ = 0.
    #[inline(always)]
    fn scatter(&mut self, scene: &Scene, group: usize) -> [Lanes; 3] {
        let Self { tables, changes } = self;
        let count = changes.len();
        let bin = |turns: f64| ((turns * count as f64) as i32).clamp(0, count as i32 - 1) as usize;
        let bow_ties = scene.placed.bow_ties();
        let mut first = [Lanes::default(); 3];

        for (lane, module) in scene.model.tolerances.modules[group * LANES..]
            .iter()
            .take(LANES)
            .enumerate()
        {
            for member in &module.members {
                let table = &tables[member / LANES];
                let own = member % LANES;
                add_to(&mut first, lane, form_in(&table.first, own));
                for &kind in scene.placed.varies.kinds() {
                    let turns = table.ahead[kind as usize].0[own];
                    add_to(
                        &mut changes[bin(turns)],
                        lane,
                        form_in(&table.changes[kind as usize], own),
                    );
                }
                if let Ok(at) = bow_ties.binary_search_by_key(member, |tie| tie.0) {
                    let profile = bow_ties[at].1.starting(0.0);
                    add_to(&mut first, lane, profile.first);
                    for step in profile.breaks() {
                        add_to(&mut changes[bin(step.turns)], lane, step.change);
                    }
                }
            }
        }
        first
    }
}
