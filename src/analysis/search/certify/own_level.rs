//! Upper bounds for arrays that are each scaled down to one level in one direction.
//!
//! That level is the lower bound there. So no array grows, and all that bounds an array between samples still holds.

use crate::array::Vector;
use crate::engine::ratio::levels::LevelRatios;
use crate::engine::{Side, SystemEngine};

pub struct OwnLevel<'a> {
    engine: &'a SystemEngine,
    direction: Vector,
    pub level: f64,
}

impl<'a> OwnLevel<'a> {
    /// None if errors can leave no level in this direction.
    pub fn new(engine: &'a SystemEngine, direction: Vector) -> Option<Self> {
        let level = engine.levels_toward(direction).lower;
        (level > 0.0).then_some(Self {
            engine,
            direction,
            level,
        })
    }

    /// No scaled array is higher in this direction. The result may be infinite.
    pub fn highest(&self, direction: Vector) -> f64 {
        let bound = |ratios: LevelRatios| {
            ratios.of(
                &ratios.toward(direction),
                &ratios.toward(self.direction),
                Side::Upper,
            )
        };
        self.level * LevelRatios::new(self.engine, direction).map_or(f64::INFINITY, bound)
    }
}
