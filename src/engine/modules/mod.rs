//! Errors that a module's elements share: `B = Σ G_b S_b`, with `S_b` a module's own sum and `G_b`
//! in a sector.
//!
//! A module's support function is its best gain times a sliding maximum of its own sum's. Each
//! module is first turned to the last of its phases, so that it only turns back from there. Working
//! that out exactly takes a sort, so it is done only where it can matter:
//!
//! | step | files |
//! |---|---|
//! | place and turn the sectors | `phases` |
//! | put an upper envelope on the total's support at the edges of bins | `upper_envelope`, from `own_supports` and `sliding_bound` |
//! | pick the ranges of ψ that could hold an extreme | `candidates` |
//! | work those out exactly | `exact_range`, then `range_extremes` |
//!
//! The result is that of `reference`, which works out the whole turn, but for rounding. Each range
//! closes at least one bin, so the search ends.

mod candidates;
mod exact_range;
mod own_supports;
mod phases;
mod range_extremes;
mod reference;
mod sliding_bound;
#[cfg(test)]
pub mod tests;
mod upper_envelope;
pub mod witness;

pub use phases::Modules;
pub use reference::{ModuleReference, phase_interval};
pub use witness::{Tilt, pose, witness};

use pulp::{Simd, WithSimd};

use super::Model;
use super::independent::kernel::{self, Kernel, OrientedSectors};
use super::levels::Extremes;
use crate::array::Vector;
use crate::interval::Interval;

#[derive(Default)]
pub struct ModuleScratch {
    module_phases: phases::ModulePhases,
    upper_envelope: upper_envelope::UpperEnvelope,
    candidates: candidates::Candidates,
    psi_range: exact_range::ExactRange,
}

impl Modules {
    /// The nominal level and the extremes. If the upper one is at most `tight_above`, both may be
    /// looser.
    pub fn bounds(
        &self,
        model: &Model,
        kernel: &Kernel,
        direction: Vector,
        tight_above: f64,
        fast: &mut kernel::KernelScratch,
        scratch: &mut ModuleScratch,
    ) -> (f64, Extremes) {
        let nominal = kernel.place(model, direction, fast);
        let oriented = &mut fast.oriented;
        let search = ModuleSearch {
            modules: self,
            model,
            direction,
            nominal,
            tight_above,
            oriented,
            scratch,
        };
        (
            nominal,
            Extremes::of_support(kernel.arch().dispatch(search)),
        )
    }
}

struct ModuleSearch<'a> {
    modules: &'a Modules,
    model: &'a Model,
    direction: Vector,
    nominal: f64,
    tight_above: f64,
    oriented: &'a mut OrientedSectors,
    scratch: &'a mut ModuleScratch,
}

impl WithSimd for ModuleSearch<'_> {
    /// The values of the support function, and zero.
    type Output = Interval;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Interval {
        let Self {
            modules,
            model,
            direction,
            nominal,
            tight_above,
            oriented,
            scratch,
        } = self;
        let ModuleScratch {
            module_phases,
            upper_envelope,
            candidates,
            psi_range,
        } = scratch;
        let oriented = &module_phases.oriented(simd, model, modules, direction, oriented);
        let fit = simd.vectorize(upper_envelope::EnvelopeWork {
            upper_envelope,
            oriented,
            nominal,
            tight_above,
        });
        if fit.top <= tight_above {
            return Interval::new(0.0, fit.top);
        }
        candidates.start(simd, &upper_envelope.values, fit, oriented.disc());
        while let Some(turns) = candidates.next_psi_range(simd) {
            let found = simd.vectorize(exact_range::Solve {
                psi_range,
                oriented,
                turns,
                top: fit.top,
            });
            debug_assert!(found.values.hi() <= fit.top + model.margin);
            candidates.learn(found, model.margin);
        }
        candidates.support()
    }
}
