//! Errors that a module's elements share: `B = Σ G_b S_b`, with `S_b` a module's own sum and `G_b`
//! in a sector.
//!
//! A module's support function is its best gain times a sliding maximum of its own sum's. Each
//! module is first turned to the last of its phases, so that it only turns back from there. Working
//! that out exactly takes a sort, so it is done only where it can matter:
//!
//! | step | files |
//! |---|---|
//! | place and turn the sectors | `scene` |
//! | put a ceiling on the total's support at the edges of bins | `ceiling`, from `own` and `sliding` |
//! | pick the windows of ψ that could hold an extreme | `candidates` |
//! | work those out exactly | `window`, then `total` |
//!
//! The result is that of `plain`, which works out the whole turn, but for rounding. Each window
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
pub use reference::Plain;
pub use witness::{Tilt, pose, witness};

use pulp::{Simd, WithSimd};

use super::Model;
use super::independent::kernel::{self, Kernel, Placed};
use super::levels::Extremes;
use crate::array::Vector;
use crate::interval::Interval;

#[derive(Default)]
pub struct Scratch {
    spins: phases::Spins,
    ceiling: upper_envelope::Ceiling,
    candidates: candidates::Candidates,
    window: exact_range::Window,
}

impl Modules {
    /// The nominal level and the extremes. If the upper one is at most `enough`, both may be
    /// looser.
    pub fn bounds(
        &self,
        model: &Model,
        kernel: &Kernel,
        direction: Vector,
        enough: f64,
        fast: &mut kernel::Scratch,
        scratch: &mut Scratch,
    ) -> (f64, Extremes) {
        let nominal = kernel.place(model, direction, fast);
        let placed = &mut fast.placed;
        let search = Search {
            modules: self,
            model,
            direction,
            nominal,
            enough,
            placed,
            scratch,
        };
        (
            nominal,
            Extremes::of_support(kernel.arch().dispatch(search)),
        )
    }
}

struct Search<'a> {
    modules: &'a Modules,
    model: &'a Model,
    direction: Vector,
    nominal: f64,
    enough: f64,
    placed: &'a mut Placed,
    scratch: &'a mut Scratch,
}

impl WithSimd for Search<'_> {
    /// The values of the support function, and zero.
    type Output = Interval;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Interval {
        let Self {
            modules,
            model,
            direction,
            nominal,
            enough,
            placed,
            scratch,
        } = self;
        let Scratch {
            spins,
            ceiling,
            candidates,
            window,
        } = scratch;
        let scene = &spins.scene(simd, model, modules, direction, placed);
        let fit = simd.vectorize(upper_envelope::Raise {
            ceiling,
            scene,
            nominal,
            enough,
        });
        if fit.top <= enough {
            return Interval::new(0.0, fit.top);
        }
        candidates.start(simd, &ceiling.values, fit, scene.disc());
        while let Some(turns) = candidates.next_window(simd) {
            let found = simd.vectorize(exact_range::Solve {
                window,
                scene,
                turns,
                top: fit.top,
            });
            debug_assert!(found.values.hi() <= fit.top + model.margin);
            candidates.learn(found, model.margin);
        }
        candidates.support()
    }
}
