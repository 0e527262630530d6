//! The fast exact algorithm: eight elements at a time, and bins in place of a sort.
//!
//! 1. `error_sectors` works out each sector from the `permitted` errors, as if its nominal phase were zero, once if the direction does not matter.
//! 2. `oriented_sectors` turns the sectors by their nominal phases.
//! 3. `sweep` adds all `breakpoints` to their `bins` of ψ, and a running sum gives the support at the bins' edges.
//! 4. `sweep` then sorts and walks only the bins that could hold an extreme.
//!
//! The result is that of [`super::reference`], but for rounding. `supports`, `dead_table` and `module_sectors` hand the same sectors
//! to the algorithms for dead elements and for modules.

mod bins;
mod breakpoints;
mod dead_table;
mod error_sectors;
mod module_sectors;
mod oriented_sectors;
mod permitted;
mod supports;
mod sweep;

pub use bins::{Bins, Quad, apex};
pub use dead_table::TABLE_ANGLES;
pub use module_sectors::{BreakpointTable, SectorSizes};
pub use oriented_sectors::OrientedSectors;
pub use permitted::Delays;
pub use supports::Supports;

use pulp::{Simd, WithSimd};

use crate::array::Vector;
use crate::engine::Model;
use crate::engine::levels::Extremes;
use crate::math::simd::Wide;
use crate::math::{Complex, length};
use crate::pattern::Nominal;
use oriented_sectors::Phase;
use permitted::Permitted;

pub struct Kernel {
    nominal: Nominal,
    permitted: Permitted,
}

/// One thread's memory.
pub struct KernelScratch {
    pub oriented: OrientedSectors,
    bins: Bins,
    sweep: sweep::BinnedSweep,
}

impl KernelScratch {
    pub fn new(kernel: &Kernel) -> Self {
        let blocks = kernel.nominal.sites.len();
        Self {
            oriented: OrientedSectors::new(blocks, kernel.permitted.varies),
            bins: Bins::default(),
            sweep: sweep::BinnedSweep::new(blocks),
        }
    }
}

impl Kernel {
    pub fn new(model: &Model) -> Self {
        let nominal = Nominal::new(&model.design);
        Self {
            permitted: Permitted::new(model, &nominal.responses),
            nominal,
        }
    }

    /// After the model's gains, phases and shifts have moved within those that the kernel was made for.
    pub fn reread_limits(&mut self, model: &Model) {
        self.permitted.reread(model);
    }

    pub fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    /// The nominal level and the extremes. `model` must be the one that the kernel was made for.
    pub fn bounds(
        &self,
        model: &Model,
        direction: Vector,
        scratch: &mut KernelScratch,
    ) -> (f64, Extremes) {
        Work {
            kernel: self,
            model,
            direction,
            scratch,
            sweep: true,
        }
        .run()
    }

    /// Leaves the direction's sectors in `scratch`, and returns the nominal level.
    pub fn place(&self, model: &Model, direction: Vector, scratch: &mut KernelScratch) -> f64 {
        Work {
            kernel: self,
            model,
            direction,
            scratch,
            sweep: false,
        }
        .run()
        .0
    }

    pub fn arch(&self) -> pulp::Arch {
        self.nominal.arch
    }

    #[cfg(test)]
    pub fn on(mut self, arch: pulp::Arch) -> Self {
        self.nominal.arch = arch;
        self
    }
}

struct Work<'a> {
    kernel: &'a Kernel,
    model: &'a Model,
    direction: Vector,
    scratch: &'a mut KernelScratch,
    sweep: bool,
}

impl Work<'_> {
    /// The kernel is large, so it is compiled here alone and not into each caller.
    #[inline(never)]
    fn run(self) -> (f64, Extremes) {
        self.kernel.nominal.arch.dispatch(self)
    }
}

impl WithSimd for Work<'_> {
    type Output = (f64, Extremes);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self {
            kernel,
            model,
            direction,
            scratch:
                KernelScratch {
                    oriented,
                    bins,
                    sweep,
                },
            ..
        } = self;
        oriented
            .error_sectors
            .update(simd, &kernel.nominal, &kernel.permitted, model, direction);

        let is_plain = kernel.permitted.is_plain;
        let mut re = Wide::splat(simd, 0.0);
        let mut im = Wide::splat(simd, 0.0);
        for ((phase, sectors), site) in oriented
            .phases
            .iter_mut()
            .zip(&oriented.error_sectors.blocks)
            .zip(kernel.nominal.sites.iter())
        {
            let turns = if is_plain {
                sectors.plain_turns.on(simd)
            } else {
                site.turns(simd, direction)
            };
            let (cos, sin) = turns.cos_sin();
            let mid = turns - turns.round() + sectors.mid.on(simd);
            re = cos.mul_add(sectors.nominal.on(simd), re);
            im = sin.mul_add(sectors.nominal.on(simd), im);
            *phase = Phase {
                cos: cos.lanes,
                sin: sin.lanes,
                mid: (mid - mid.round() + 1.0).lanes,
            };
        }
        let nominal = length(Complex::new(re.sum(), im.sum()));
        if !self.sweep {
            return (nominal, Extremes::default());
        }

        let count = bins::count(model.design.len(), nominal / oriented.error_sectors.size);
        // The sweep is compiled once for each set of breakpoints that can count.
        let extremes = match (oriented.varies.phase, oriented.varies.amplitude) {
            (true, true) => sweep.run::<S, true, true>(simd, count, oriented, bins),
            (true, false) => sweep.run::<S, true, false>(simd, count, oriented, bins),
            (false, _) => sweep.run::<S, false, true>(simd, count, oriented, bins),
        };
        (nominal, extremes)
    }
}
