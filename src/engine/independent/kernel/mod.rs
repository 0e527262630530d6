//! The tuned exact kernel: eight elements (an *octet*) at a time, and bins in place of a sort.
//!
//! | step | files |
//! |---|---|
//! | work out each sector as if its nominal phase were zero, once if the direction does not matter | `unturned`, `responses` |
//! | find the nominal phases, which turn them, and the nominal level | `nominal`, `placed` |
//! | add every break to its bin of ψ; a running sum gives the support at the bins' edges | `breaks`, `bins`, `sweep` |
//! | sort and walk only the bins that could hold an extreme | `sweep` |
//!
//! The result is that of the plain sweep in `hull`, but for rounding. `turned` hands the same
//! sectors to the route for modules.

mod bins;
mod breakpoints;
mod error_sectors;
mod module_sectors;
mod oriented_sectors;
mod supports;
mod sweep;

pub use bins::{Bins, Quad, apex};
pub use error_sectors::Delays;
pub use module_sectors::{BreakTable, Bulk};
pub use oriented_sectors::Placed;
pub use supports::Supports;

use pulp::{Simd, WithSimd};

use crate::array::Vector;
use crate::engine::Model;
use crate::engine::levels::Extremes;
use crate::math::simd::Wide;
use crate::math::{Complex, length};
use crate::pattern::Nominal;
use error_sectors::Permitted;
use oriented_sectors::Phase;

pub struct Kernel {
    nominal: Nominal,
    permitted: Permitted,
}

/// One thread's memory.
pub struct Scratch {
    pub placed: Placed,
    bins: Bins,
    sweep: sweep::Sweep,
}

impl Scratch {
    pub fn new(kernel: &Kernel) -> Self {
        let octets = kernel.nominal.sites.len();
        Self {
            placed: Placed::new(octets, kernel.permitted.varies),
            bins: Bins::default(),
            sweep: sweep::Sweep::new(octets),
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

    pub fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    /// The nominal level and the extremes. `model` must be the one that the kernel was made for.
    pub fn bounds(
        &self,
        model: &Model,
        direction: Vector,
        scratch: &mut Scratch,
    ) -> (f64, Extremes) {
        self.nominal.arch.dispatch(Work {
            kernel: self,
            model,
            direction,
            scratch,
            sweep: true,
        })
    }

    /// Leaves the direction's sectors in `scratch`, and returns the nominal level.
    pub fn place(&self, model: &Model, direction: Vector, scratch: &mut Scratch) -> f64 {
        self.nominal
            .arch
            .dispatch(Work {
                kernel: self,
                model,
                direction,
                scratch,
                sweep: false,
            })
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
    scratch: &'a mut Scratch,
    sweep: bool,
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
                Scratch {
                    placed,
                    bins,
                    sweep,
                },
            ..
        } = self;
        placed
            .unturned
            .update(simd, &kernel.nominal, &kernel.permitted, model, direction);

        let is_plain = kernel.permitted.is_plain;
        let mut re = Wide::splat(simd, 0.0);
        let mut im = Wide::splat(simd, 0.0);
        for ((phase, sectors), site) in placed
            .phases
            .iter_mut()
            .zip(&placed.unturned.octets)
            .zip(&kernel.nominal.sites)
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

        let count = bins::count(model.design.len(), nominal / placed.unturned.size);
        // The sweep is compiled once for each set of breaks that can count.
        let extremes = match (placed.varies.phase, placed.varies.amplitude) {
            (true, true) => sweep.run::<S, true, true>(simd, count, placed, bins),
            (true, false) => sweep.run::<S, true, false>(simd, count, placed, bins),
            (false, _) => sweep.run::<S, false, true>(simd, count, placed, bins),
        };
        (nominal, extremes)
    }
}
