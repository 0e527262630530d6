//! Bounds and witnesses for one direction. docs/method.md gives the proofs.

mod fast;
mod hull;
mod model;
mod modules;
pub mod polygon;
mod realise;
mod reciprocal;
pub mod smooth;
#[cfg(test)]
mod tests;
mod tilt;

pub use fast::Nominal;
pub use model::Model;

use rayon::prelude::*;

use crate::array::beamformer::ErrorSet;
use crate::array::tolerance::{Fault, Source, Tolerances};
use crate::array::{Design, Vector};
use crate::interval::sector::RoundedSector;
use crate::interval::wrap::{Disc, Rectangle};
use crate::interval::{Degrees, Interval};

/// Past this a module is aimed elsewhere rather than tilted, and its cone takes too long to subdivide.
pub const LARGEST_MODULE_TILT: Degrees = Degrees(30.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Exact,
    /// `tolerance` caps the summed error of the wrapping, as an amplitude.
    Polygon {
        tolerance: f64,
    },
    Rectangular,
    Circular,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Upper,
    Lower,
}

/// Amplitudes in one direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Levels {
    pub nominal: f64,
    pub lower: f64,
    pub upper: f64,
}

enum Route {
    Exact,
    Modules(modules::Modules),
    TiltedModules(tilt::Tilting),
    Reciprocal(reciprocal::Pairs),
    Polygon { tolerance: f64 },
    Rectangular,
    Circular,
}

/// One job's array, prepared for a method.
pub struct Engine {
    pub model: Model,
    kernel: fast::Kernel,
    route: Route,
}

impl Engine {
    /// The planner has refused what a method cannot do: only the exact one knows of modules and
    /// reciprocity, and not of both at once.
    pub fn new(design: Design, tolerances: Tolerances, method: Method) -> Self {
        let model = Model::new(design, tolerances);
        let tolerances = &model.tolerances;
        let route = match method {
            Method::Exact if model.has_modules() && tolerances.has(Source::Module(Fault::Tilt)) => {
                Route::TiltedModules(tilt::Tilting::new(&model))
            }
            Method::Exact if model.has_modules() => Route::Modules(modules::Modules::new(&model)),
            Method::Exact if tolerances.coupling.reciprocal && tolerances.has(Source::Coupling) => {
                Route::Reciprocal(reciprocal::Pairs::new(&model))
            }
            Method::Exact => Route::Exact,
            Method::Polygon { tolerance } => Route::Polygon { tolerance },
            Method::Rectangular => Route::Rectangular,
            Method::Circular => Route::Circular,
        };
        Self { kernel: fast::Kernel::new(&model), model, route }
    }

    pub fn nominal(&self) -> &Nominal {
        self.kernel.nominal()
    }

    /// Very roughly, how many times as long a direction takes as with independent errors.
    pub fn slowness(&self) -> usize {
        match self.route {
            Route::Exact | Route::Modules(_) => 1,
            Route::TiltedModules(_) => 400,
            _ => 40,
        }
    }

    pub fn worker(&self) -> Worker<'_> {
        Worker {
            engine: self,
            scratch: fast::Scratch::new(&self.kernel),
            modules: modules::Scratch::default(),
            chain: reciprocal::Chain::default(),
            outlines: polygon::Outlines::default(),
        }
    }

    /// The levels in many directions, on all threads. Each depends on its own direction alone.
    pub fn levels(&self, directions: &[Vector]) -> Vec<Levels> {
        self.levels_past(directions, 0.0)
    }

    /// The same, but that the bounds may be looser where the upper one is at most `enough` even so.
    pub fn levels_past(&self, directions: &[Vector], enough: f64) -> Vec<Levels> {
        let batch = (100_000 / (self.slowness() * (self.model.design.len() + 30))).max(8);
        let mut levels = vec![Levels::default(); directions.len()];
        levels.par_chunks_mut(batch).zip(directions.par_chunks(batch)).for_each_init(
            || self.worker(),
            |worker, (levels, directions)| {
                levels
                    .iter_mut()
                    .zip(directions)
                    .for_each(|(level, direction)| *level = worker.levels_past(*direction, enough));
            },
        );
        levels
    }

    /// The highest level that permitted errors are known to give.
    pub fn highest_reached(&self, direction: Vector) -> f64 {
        match self.witness(direction, Side::Upper) {
            Some(errors) => errors.built(&self.model.design).response(direction).norm(),
            None => hull::sweep(&self.model.sectors(direction)).1.value,
        }
    }

    /// Permitted errors that reach the bound or come near it; none from a method that cannot backtrack.
    pub fn witness(&self, direction: Vector, side: Side) -> Option<ErrorSet> {
        let model = &self.model;
        let errors = match &self.route {
            Route::Exact => {
                let sectors = model.sectors(direction);
                realise::errors(model, direction, &sectors, &hull::extreme(&sectors, side))
            }
            Route::Modules(_) => {
                modules::witness(model, direction, side, &vec![None; model.tolerances.modules.len()])
            }
            Route::TiltedModules(tilting) => {
                modules::witness(model, direction, side, &tilting.search(model, direction, 0.0).tilts(side))
            }
            Route::Reciprocal(pairs) => pairs.witness(model, direction, side),
            Route::Polygon { tolerance } => {
                let sectors = model.sectors(direction);
                realise::errors(
                    model,
                    direction,
                    &sectors,
                    &polygon::backtrack(model, &sectors, *tolerance, side),
                )
            }
            Route::Rectangular | Route::Circular => return None,
        };
        Some(if model.has_modules() { errors } else { realise::share_with_modules(model, errors) })
    }
}

/// An engine with memory of its own to work in, so that a direction allocates nothing.
pub struct Worker<'a> {
    engine: &'a Engine,
    scratch: fast::Scratch,
    modules: modules::Scratch,
    chain: reciprocal::Chain,
    outlines: polygon::Outlines,
}

impl Worker<'_> {
    pub fn levels(&mut self, direction: Vector) -> Levels {
        self.levels_past(direction, 0.0)
    }

    /// As [`Engine::levels_past`].
    fn levels_past(&mut self, direction: Vector, enough: f64) -> Levels {
        let Engine { model, kernel, route } = self.engine;
        let enough = enough - model.margin;
        let sectors = || (0..model.design.len()).map(|index| model.sector(index, direction, None));
        let with_nominal = |range: Interval| (kernel.nominal().level(direction), range);
        let (nominal, range) = match route {
            Route::Exact => kernel.bounds(model, direction, &mut self.scratch),
            Route::Modules(shared) => {
                shared.bounds(model, kernel, direction, enough, &mut self.scratch, &mut self.modules)
            }
            Route::TiltedModules(tilting) => with_nominal(tilting.search(model, direction, enough).range),
            Route::Reciprocal(pairs) => {
                let (nominal, free) = kernel.bounds(model, direction, &mut self.scratch);
                let paired = pairs.bounds(model, direction, &mut self.chain);
                (nominal, Interval { lo: free.lo.max(paired.lo), hi: free.hi.min(paired.hi) })
            }
            Route::Polygon { tolerance } => with_nominal(
                polygon::sum(self.outlines.wrap(model, sectors(), *tolerance), *tolerance).magnitudes(),
            ),
            Route::Rectangular => with_nominal(total(sectors(), Rectangle::around).magnitudes()),
            Route::Circular => with_nominal(total(sectors(), Disc::around).magnitudes()),
        };
        Levels { nominal, lower: (range.lo - model.margin).max(0.0), upper: range.hi + model.margin }
    }
}

fn total<T: Default + std::ops::Add<Output = T>>(
    sectors: impl Iterator<Item = RoundedSector>,
    wrap: fn(&RoundedSector) -> T,
) -> T {
    sectors.fold(T::default(), |sum, sector| sum + wrap(&sector))
}
