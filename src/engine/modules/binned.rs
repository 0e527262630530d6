//! Modules' own support functions at the edges of bins, from their breaks. These are added up in
//! fixed point, where no sum rounds however large the module.

use pulp::Simd;

use super::scene::Scene;
use crate::engine::fast::{BREAKS, Table};
use crate::interval::simd::{LANES, Rough, SINGLES, Singles};
use crate::interval::support::Form;

/// The longest that a module may be, in units. Breaks that coincide may be out of order, and leave a
/// form of three times that.
pub const FULL_SCALE: f64 = (1 << 29) as f64;

/// Sixteen whole numbers with signs, whose sums wrap.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Wholes([u32; SINGLES]);

impl Wholes {
    /// Empties the other into this, and returns what this was before.
    #[inline(always)]
    fn absorb<S: Simd>(&mut self, simd: S, other: &mut Self) -> Rough<S> {
        let mut before = Singles::default();
        for lane in 0..SINGLES {
            before.0[lane] = self.0[lane] as i32 as f32;
        }
        for at in 0..SINGLES / S::U32_LANES {
            let sum = &mut S::as_mut_simd_u32s(&mut self.0).0[at];
            *sum = simd.add_u32s(*sum, S::as_simd_u32s(&other.0).0[at]);
        }
        *other = Self::default();
        before.on(simd)
    }
}

/// A [`Table`] in fixed point, with bins for angles.
#[derive(Clone, Copy, Default)]
struct Fixed {
    first: [[i32; LANES]; 3],
    bins: [[i32; LANES]; BREAKS],
    changes: [[[i32; LANES]; 3]; BREAKS],
}

#[derive(Default)]
pub struct Binned {
    unit: f64,
    table: Table,
    fixed: Vec<Fixed>,
    /// The bow ties still to come, as their modules and places in the list, the first last.
    ties: Vec<(usize, usize)>,
    /// The changes in each bin. All zero between groups.
    changes: Vec<[Wholes; 3]>,
}

#[inline(always)]
fn add(sum: &mut [Wholes; 3], module: usize, parts: [i32; 3]) {
    for (sum, part) in sum.iter_mut().zip(parts) {
        sum.0[module % SINGLES] = sum.0[module % SINGLES].wrapping_add_signed(part);
    }
}

impl Binned {
    /// For `count` bins. Levels come out in this `unit`.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, scene: &Scene, count: usize, unit: f64) {
        self.unit = unit;
        self.fixed.resize(scene.modules.owners.len().div_ceil(LANES), Fixed::default());
        let (table, scale) = (&mut self.table, 1.0 / unit);
        for (block, fixed) in self.fixed.iter_mut().enumerate() {
            scene.placed.tabulate(simd, block, 0.0, table);
            for part in 0..3 {
                fixed.first[part] = (table.first[part].on(simd) * scale).whole();
            }
            for kind in 0..BREAKS {
                if !scene.placed.varies.counts(kind) {
                    continue;
                }
                let place = table.ahead[kind].on(simd) * count as f64 - 0.5;
                fixed.bins[kind] = place.clamp(0.0, count as f64 - 1.0).whole();
                for part in 0..3 {
                    fixed.changes[kind][part] = (table.changes[kind][part].on(simd) * scale).whole();
                }
            }
        }
        let ties = scene.placed.bow_ties().iter().enumerate();
        self.ties.clear();
        self.ties.extend(ties.map(|(place, tie)| (scene.modules.owners[tie.0], place)));
        self.ties.sort_unstable_by(|a, b| b.cmp(a));
        if self.changes.len() < count {
            self.changes.resize(count, Default::default());
        }
    }

    /// All the way round. The groups must come in order.
    #[inline(always)]
    pub fn sample_turn<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        group: usize,
        edges: &[[f32; 2]],
        own: &mut [Singles],
    ) {
        let [mut re, mut im, mut radius] = self.scatter(scene, group, edges.len());
        for ((own, [cos, sin]), changes) in own.iter_mut().zip(edges).zip(&mut self.changes) {
            let (re, im) = (re.absorb(simd, &mut changes[0]), im.absorb(simd, &mut changes[1]));
            *own = re
                .mul_add(re.all(*cos), im.mul_add(im.all(*sin), radius.absorb(simd, &mut changes[2])))
                .lanes;
        }
    }

    /// Adds a group's breaks to their bins, and returns its forms at ψ = 0.
    #[inline(always)]
    fn scatter(&mut self, scene: &Scene, group: usize, count: usize) -> [Wholes; 3] {
        let (mut first, changes) = ([Wholes::default(); 3], &mut self.changes[..count]);
        let (blocks, varies) = (&self.fixed[..], scene.placed.varies);
        for (lane, module) in
            scene.model.tolerances.modules[group * SINGLES..].iter().take(SINGLES).enumerate()
        {
            let mut sum = [0i32; 3];
            for member in &module.members {
                let (fixed, at) = (&blocks[member / LANES], member % LANES);
                let form = |parts: &[[i32; LANES]; 3]| [parts[0][at], parts[1][at], parts[2][at]];
                sum = [0, 1, 2].map(|part| sum[part].wrapping_add(fixed.first[part][at]));
                let mut place = |kind: usize| {
                    add(&mut changes[fixed.bins[kind][at] as usize], lane, form(&fixed.changes[kind]))
                };
                if varies.phase {
                    place(0);
                    place(1);
                    place(4);
                }
                if varies.amplitude {
                    place(2);
                    place(3);
                }
            }
            add(&mut first, lane, sum);
        }
        while let Some((module, place)) = self.ties.pop_if(|tie| tie.0 / SINGLES == group) {
            let whole = |form: Form| {
                [form.z.re, form.z.im, form.r].map(|part| (part / self.unit).round() as i64 as i32)
            };
            let profile = scene.placed.bow_ties()[place].1.starting(0.0);
            add(&mut first, module, whole(profile.first));
            for step in profile.breaks() {
                add(
                    &mut changes[((step.turns * count as f64) as usize).min(count - 1)],
                    module,
                    whole(step.change),
                );
            }
        }
        first
    }
}
