//! Modules' support functions from the plain model, for witnesses and for tilts.
//!
//! A module's sectors are turned to the last of its phases and summed. [`SlidingMaximum`] then adds that sum
//! under all the module's turns and gains. It is exact but for rounding, and sorts every breakpoint.

use crate::array::Vector;
use crate::array::errors::tolerance::Module;
use crate::engine::Model;
use crate::interval::Interval;
use crate::interval::sector::RoundedSector;
use crate::interval::sliding_maximum::SlidingMaximum;
use crate::interval::support::{MinkowskiSum, Psi};
use crate::math::{Degrees, Radians};

/// The phases that the module's errors give all its elements, in turns. A lone module's do not
/// change the magnitude, and leaving them out keeps the hull from spoiling the lower bound.
pub fn phase_interval(model: &Model, module: &Module, direction: Vector) -> Interval {
    let turns = module
        .limits
        .phase_toward(direction, model.design.wavenumber())
        .map(Radians::turns);
    Interval::around(
        turns.mid(),
        if model.tolerances.modules.len() == 1 {
            0.0
        } else {
            turns.half_width().min(0.5)
        },
    )
}

#[derive(Default)]
pub struct ModuleReference {
    own: MinkowskiSum,
    slide: SlidingMaximum,
}

impl ModuleReference {
    /// Adds a module to a sum over at most a turn.
    pub fn add(
        &mut self,
        total: &mut MinkowskiSum,
        model: &Model,
        module: &Module,
        direction: Vector,
        sector: impl Fn(usize) -> RoundedSector,
    ) {
        let phase_interval = phase_interval(model, module, direction);
        let width = Psi::new(phase_interval.width());
        let end = Degrees(360.0 * phase_interval.hi()).radians();
        self.own.restart(total.psi_range.extended(width));
        for sector in module.members.iter().map(|member| sector(*member)) {
            self.own.add_piecewise_support(
                &RoundedSector {
                    mid: sector.mid + end,
                    ..sector
                }
                .piecewise_support(),
            );
        }
        self.slide
            .add_swept(total, &mut self.own, width, module.limits.gain_factor());
    }
}
