//! Errors that a module's elements share: `B = Σ G_b S_b`, with `G_b` a sector.
//!
//! A module's support function is its best gain times a sliding maximum of its own sum's. Each
//! module is first turned to the last of its phases, so that it only turns back from there.
//!
//! | step | files |
//! |---|---|
//! | place and turn the sectors | `scene` |
//! | put a ceiling on the total all the way round | `plan`, `ceiling`; `direct` or `binned`, then `sliding` |
//! | pick the windows of ψ that could hold an extreme | `fences` |
//! | work those out exactly | `window`, then `total` |

mod binned;
mod ceiling;
mod direct;
mod fences;
mod plain;
mod plan;
mod scene;
mod sliding;
#[cfg(test)]
pub mod tests;
mod total;
mod window;
mod witness;

pub use plain::Plain;
pub use scene::Modules;
pub use witness::{Tilt, pose, witness};

use pulp::{Simd, WithSimd};

use super::Model;
use super::fast::{self, Kernel, Placed};
use crate::array::Vector;
use crate::interval::Interval;

#[derive(Default)]
pub struct Scratch {
    spins: scene::Spins,
    ceiling: ceiling::Ceiling,
    fences: fences::Fences,
    window: window::Window,
}

impl Modules {
    /// The nominal level, and the least and greatest level before the rounding margin. If the
    /// greatest is at most `enough`, the range may be wider.
    pub fn bounds(
        &self,
        model: &Model,
        kernel: &Kernel,
        direction: Vector,
        enough: f64,
        fast: &mut fast::Scratch,
        scratch: &mut Scratch,
    ) -> (f64, Interval) {
        let nominal = kernel.place(model, direction, fast);
        let placed = &mut fast.placed;
        let search = Search { modules: self, model, direction, nominal, enough, placed, scratch };
        let support = kernel.arch().dispatch(search);
        (nominal, Interval { lo: -support.lo, hi: support.hi })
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
    type Output = Interval;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Interval {
        let Self { modules, model, direction, nominal, enough, placed, scratch } = self;
        let Scratch { spins, ceiling, fences, window } = scratch;
        let scene = &spins.scene(simd, model, modules, direction, placed);
        let outline = simd.vectorize(ceiling::Raise { ceiling, scene, nominal, enough });
        if outline.top <= enough {
            return Interval::new(0.0, outline.top);
        }
        fences.survey(simd, &ceiling.values, outline, scene.disc());
        while let Some(turns) = fences.next_window(simd) {
            let found = simd.vectorize(window::Solve { window, scene, turns, top: outline.top });
            fences.learn(found, model.margin);
        }
        fences.support()
    }
}
