//! The bounds in one direction, by the engine's algorithm, in memory that one thread keeps for itself.

use std::sync::PoisonError;

use super::dead_elements::{self, DeadElements};
use super::distortions::{self, Accuracy, CornerEngine};
use super::independent::kernel;
use super::levels::Extremes;
use super::{Algorithm, Engine, Levels, Need, Side, modules, polygon, reciprocal};
use crate::array::Vector;
use crate::interval::rectangle_and_disc::{Disc, Rectangle};
use crate::interval::sector::RoundedSector;

/// An engine with memory of its own to work in. With independent errors, or modules that do not
/// tilt, a direction allocates nothing once that memory has grown; the other algorithms do allocate.
pub struct Worker<'a> {
    pub(super) engine: &'a Engine,
    pub(super) memory: Memory,
}

pub(super) struct Memory {
    scratch: kernel::KernelScratch,
    modules: modules::ModuleScratch,
    dead_elements: Option<dead_elements::DeadScratch>,
    chain: reciprocal::Chain,
    wrappings: polygon::Wrappings,
    /// Made when a search of the distortions first needs it.
    corner: Option<Box<CornerEngine>>,
}

impl Memory {
    pub(super) fn new(engine: &Engine) -> Self {
        Self {
            scratch: kernel::KernelScratch::new(&engine.kernel),
            modules: modules::ModuleScratch::default(),
            dead_elements: engine.dead_elements.as_ref().map(DeadElements::scratch),
            chain: reciprocal::Chain::default(),
            wrappings: polygon::Wrappings::default(),
            corner: None,
        }
    }
}

impl Worker<'_> {
    pub fn levels(&mut self, direction: Vector, need: Need) -> Levels {
        self.tight_on(
            need.sides(),
            self.engine.accuracy,
            direction,
            need.tight_above(),
        )
    }

    /// One of the two bounds. The `accuracy` matters only with distortions.
    pub fn bound(&mut self, direction: Vector, side: Side, accuracy: Accuracy) -> f64 {
        let levels = self.tight_on(&[side], accuracy, direction, 0.0);
        if side == Side::Upper {
            levels.upper
        } else {
            levels.lower
        }
    }

    /// Bounds the level in one direction. Only the bounds in `sides` are tightened; the other one is valid but may be loose.
    fn tight_on(
        &mut self,
        sides: &[Side],
        accuracy: Accuracy,
        direction: Vector,
        tight_above: f64,
    ) -> Levels {
        let engine = self.engine;
        if let Some(remembered) = &engine.remembered {
            // The tightest bounds serve every need, so no result depends on which need came first.
            let (key, lock) = (direction.0.map(f64::to_bits), || {
                remembered.lock().unwrap_or_else(PoisonError::into_inner)
            });
            if let Some(known) = lock().get(&key) {
                return *known;
            }
            let levels = engine.enclosing_levels(&mut self.memory, direction, 0.0);
            lock().insert(key, levels);
            return levels;
        }
        let Some(search) = &engine.distortions else {
            return engine.enclosing_levels(&mut self.memory, direction, tight_above);
        };
        let enclosing = engine.enclosing_levels(
            &mut self.memory,
            direction,
            distortions::WELL_BELOW * tight_above,
        );
        if enclosing.upper <= distortions::WELL_BELOW * tight_above {
            return enclosing;
        }
        let corner = self
            .memory
            .corner
            .get_or_insert_with(|| Box::new(CornerEngine::new(engine)));
        search
            .tightened(corner, accuracy, direction, enclosing, sides, tight_above)
            .0
    }
}

impl Engine {
    /// The levels for the model's limits, which take the distortions as each element's own errors.
    pub(super) fn enclosing_levels(
        &self,
        memory: &mut Memory,
        direction: Vector,
        tight_above: f64,
    ) -> Levels {
        let Self {
            model,
            dead_elements,
            ..
        } = self;
        let tight_above = tight_above - model.margin;
        let (nominal, extremes) = match dead_elements.as_ref().zip(memory.dead_elements.as_mut()) {
            None => self.all_alive(memory, direction, tight_above),
            Some((dead_elements, scratch)) => {
                match dead_elements.bounds(direction, tight_above, scratch) {
                    found if self.is_hull_enough || found.1.upper <= tight_above => found,
                    // Each of the two leaves something out: that errors are shared, or which way the dead pointed.
                    (nominal, unshared) => (
                        nominal,
                        self.all_alive(memory, direction, tight_above - dead_elements.heaviest)
                            .1
                            .widened(dead_elements.heaviest)
                            .tightest(unshared),
                    ),
                }
            }
        };
        let Extremes { lower, upper } = extremes.widened(model.margin);
        debug_assert!(lower <= upper || !upper.is_finite(), "{lower} {upper}");
        Levels {
            nominal,
            lower: lower.max(0.0),
            upper,
        }
    }

    /// The nominal level, and the extremes by the engine's algorithm.
    fn all_alive(
        &self,
        memory: &mut Memory,
        direction: Vector,
        tight_above: f64,
    ) -> (f64, Extremes) {
        let Self {
            model,
            kernel,
            algorithm,
            ..
        } = self;
        let sectors = || (0..model.design.len()).map(|index| model.sector(index, direction, None));
        let with_nominal = |extremes: Extremes| (kernel.nominal().level(direction), extremes);
        match algorithm {
            Algorithm::Independent => kernel.bounds(model, direction, &mut memory.scratch),

            Algorithm::Modules(shared) => shared.bounds(
                model,
                kernel,
                direction,
                tight_above,
                &mut memory.scratch,
                &mut memory.modules,
            ),
            Algorithm::TiltedModules(tilting) => {
                with_nominal(tilting.search(model, direction, tight_above).extremes)
            }
            Algorithm::Reciprocal(pairs) => {
                let (nominal, free) = kernel.bounds(model, direction, &mut memory.scratch);
                let paired = pairs.bounds(model, direction, &mut memory.chain);
                (nominal, free.tightest(paired))
            }
            Algorithm::Polygon { tolerance } => with_nominal(
                polygon::sum(
                    memory.wrappings.wrap(model, sectors(), *tolerance),
                    *tolerance,
                )
                .magnitudes()
                .into(),
            ),
            Algorithm::Rectangular => {
                with_nominal(total(sectors(), Rectangle::around).magnitudes().into())
            }
            Algorithm::Circular => with_nominal(total(sectors(), Disc::around).magnitudes().into()),
        }
    }
}

fn total<T: Default + std::ops::Add<Output = T>>(
    sectors: impl Iterator<Item = RoundedSector>,
    wrap: fn(&RoundedSector) -> T,
) -> T {
    sectors.fold(T::default(), |sum, sector| sum + wrap(&sector))
}
