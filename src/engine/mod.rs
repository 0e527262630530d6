//! Bounds and witnesses for one direction. docs/method.md gives the proofs.
//!
//! 1. `model` turns each element's tolerances into the set of its possible terms, a sector.
//! 2. One route finds how near to the origin and how far from it the sum of those sets reaches:
//!
//!    | errors | route | the upper bound is |
//!    |---|---|---|
//!    | independent | `fast`, held by tests to `hull` | exact |
//!    | shared by modules | `modules` | exact |
//!    | with modules that tilt | `tilt` | within 0.01 dB |
//!    | reciprocal coupling | `reciprocal` | the tightest of three |
//!    | dead elements or modules | `losses` | exact, if the other errors are independent |
//!    | independent, by the paper's methods | `polygon`, or the sums of wrappings | enclosing |
//!
//! 3. Both bounds move outward by the rounding `margin`.
//! 4. For a witness, the route picks a point of each set, and `realise` finds the errors behind it.
//!
//! | beside that | finds |
//! |---|---|
//! | `smooth` | how far the bounds can move between two directions |
//! | `slope` | where a peak or a null cannot be |
//! | `radiated`, from `overlaps` and `sphere` | the mean power over the sphere, and the directivity |
//! | `screen`, from `sketch` | the directions of a large flat array that cannot matter |
//! | `basis`, `built`, `product` | built arrays, and the patterns of many at once |
//! | `push` | a step toward the witnesses of those two |

pub mod between_samples;
mod dead_elements;
mod independent;
mod levels;
mod method;
mod model;
mod modules;
pub mod polygon;
pub mod power;
mod reciprocal;
mod rounding;
#[cfg(test)]
mod tests;
mod tilt;
pub mod worst_case;

pub use levels::{Levels, Side};
pub use method::{LARGEST_MODULE_TILT, Method, Unsupported};
pub use model::Model;

use std::sync::{Arc, Mutex, OnceLock};

use independent::{kernel, reference};
use rayon::prelude::*;
use worst_case::recover_errors;

use crate::array::beamformer::ErrorSet;
use crate::array::errors::dead::Lost;
use crate::array::errors::tolerance::{Dead, Fault, Source, Tolerances};
use crate::array::{Design, Vector};
use crate::interval::rectangle_and_disc::{Disc, Rectangle};
use crate::interval::sector::RoundedSector;
use crate::pattern::Nominal;
use dead_elements::Losses;
use levels::Extremes;
use power::power_matrix::Overlaps;

enum Route {
    Exact,
    /// Modules of solver patterns that tilt. Their errors are taken as each element's own, by `losses`.
    Unshared,
    Modules(modules::Modules),
    TiltedModules(tilt::Tilting),
    Reciprocal(reciprocal::Pairs),
    Polygon {
        tolerance: f64,
    },
    Rectangular,
    Circular,
}

/// One job's array, prepared for a method.
pub struct Engine {
    pub model: Model,
    kernel: kernel::Kernel,
    method: Method,
    route: Route,
    /// Where elements can die. The route is then that of the other errors.
    losses: Option<Losses>,
    /// Shared with every scaled engine, as no error changes them.
    overlaps: Arc<OnceLock<Overlaps>>,
    /// What earlier calls of [`Self::levels`] worked in. A large array's takes longer to make than a few directions do.
    spare: Mutex<Vec<Memory>>,
}

impl Engine {
    /// Fails rather than leave out an error that the method knows nothing of.
    pub fn new(
        design: Design,
        tolerances: Tolerances,
        method: Method,
    ) -> Result<Self, Unsupported> {
        method.check(
            &tolerances,
            design.range.is_some(),
            design.pattern.is_sided(),
        )?;
        Ok(Self::routed(design, tolerances, method))
    }

    /// For other weights of an array whose errors [`Self::new`] has taken by the exact method.
    pub fn exact(design: Design, tolerances: Tolerances) -> Self {
        debug_assert!(
            Method::Exact
                .check(
                    &tolerances,
                    design.range.is_some(),
                    design.pattern.is_sided()
                )
                .is_ok()
        );
        Self::routed(design, tolerances, Method::Exact)
    }

    /// The same with some errors multiplied by a factor, which brings in no new kind of error.
    pub fn scaled(&self, sources: &[Source], factor: f64) -> Self {
        Self {
            overlaps: Arc::clone(&self.overlaps),
            ..Self::routed(
                self.model.design.clone(),
                self.model.tolerances.scaled(sources, factor),
                self.method,
            )
        }
    }

    fn routed(design: Design, tolerances: Tolerances, method: Method) -> Self {
        let model = Model::new(design, tolerances);
        let tolerances = &model.tolerances;
        let route = match method {
            Method::Exact if model.has_modules() && tolerances.has(Source::Module(Fault::Tilt)) => {
                if model.design.pattern.is_real() {
                    Route::TiltedModules(tilt::Tilting::new(&model))
                } else {
                    Route::Unshared
                }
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
        Self {
            kernel: kernel::Kernel::new(&model),
            losses: (model.tolerances.has_dead() || matches!(route, Route::Unshared))
                .then(|| Losses::new(&model)),
            model,
            method,
            route,
            overlaps: Arc::default(),
            spare: Mutex::default(),
        }
    }

    pub fn nominal(&self) -> &Nominal {
        self.kernel.nominal()
    }

    /// Worked out at the first call, on all threads; so that call must not be one of many in parallel.
    pub fn overlaps(&self) -> &Overlaps {
        self.overlaps
            .get_or_init(|| Overlaps::new(&self.model.design))
    }

    /// Very roughly, how many times as long a direction takes as with independent errors.
    pub fn slowness(&self) -> usize {
        match self.route {
            Route::Exact | Route::Modules(_) | Route::Unshared if self.losses.is_some() => 4,
            Route::Exact | Route::Modules(_) => 1,
            Route::TiltedModules(_) => 400,
            _ => 40,
        }
    }

    pub fn worker(&self) -> Worker<'_> {
        let spare = self.spare.lock().ok().and_then(|mut spare| spare.pop());
        Worker {
            engine: self,
            memory: spare.unwrap_or_else(|| Memory::new(self)),
        }
    }

    /// The levels in many directions, on all threads. Each depends on its own direction alone.
    pub fn levels(&self, directions: &[Vector]) -> Vec<Levels> {
        self.levels_past(directions, 0.0)
    }

    /// The same, but that the bounds may be looser where the upper one is at most `enough` even so.
    pub fn levels_past(&self, directions: &[Vector], enough: f64) -> Vec<Levels> {
        let batch = (100_000 / (self.slowness() * (self.model.design.len() + 30))).max(2);
        let mut levels = vec![Levels::default(); directions.len()];
        levels
            .par_chunks_mut(batch)
            .zip(directions.par_chunks(batch))
            .for_each(|(levels, directions)| {
                let mut worker = self.worker();
                for (level, direction) in levels.iter_mut().zip(directions) {
                    *level = worker.levels_past(*direction, enough);
                }
                if let Ok(mut spare) = self.spare.lock() {
                    spare.push(worker.memory);
                }
            });
        levels
    }

    /// The witness of the array in which just these are dead.
    fn witness_without(&self, lost: &Lost, direction: Vector, side: Side) -> Option<ErrorSet> {
        let tolerances = Tolerances {
            dead: Dead::default(),
            ..self.model.tolerances.clone()
        };
        let mut errors = Self::routed(
            self.model.design.without(&lost.elements),
            tolerances,
            self.method,
        )
        .witness(direction, side)?;
        errors.kill(lost);
        Some(errors)
    }

    /// The highest level that permitted errors are known to give.
    pub fn highest_reached(&self, direction: Vector) -> f64 {
        match self.witness(direction, Side::Upper) {
            Some(errors) => errors.built(&self.model.design).sum(direction).norm(),
            None => reference::sweep(&self.model.sectors(direction)).1.value,
        }
    }

    /// Permitted errors that reach the bound or come near it; none from a method that cannot
    /// backtrack.
    pub fn witness(&self, direction: Vector, side: Side) -> Option<ErrorSet> {
        let model = &self.model;
        if let Some(losses) = self.losses.as_ref().filter(|_| model.tolerances.has_dead()) {
            let [lowest, highest] = losses.deaths(direction);
            let choices = [
                if side == Side::Upper { highest } else { lowest },
                Lost::default(),
            ];
            let sign = if side == Side::Upper { 1.0 } else { -1.0 };
            let score =
                |errors: &ErrorSet| sign * errors.built(&model.design).sum(direction).norm();
            return choices
                .iter()
                .filter_map(|lost| self.witness_without(lost, direction, side))
                .max_by(|a, b| score(a).total_cmp(&score(b)));
        }
        let errors = match &self.route {
            Route::Exact => {
                let sectors = model.sectors(direction);
                recover_errors::errors(
                    model,
                    direction,
                    &sectors,
                    &reference::extreme(&sectors, side),
                )
            }
            Route::Modules(_) | Route::Unshared => modules::witness(
                model,
                direction,
                side,
                &vec![None; model.tolerances.modules.len()],
            ),
            Route::TiltedModules(tilting) => modules::witness(
                model,
                direction,
                side,
                &tilting.search(model, direction, 0.0).tilts(side),
            ),
            Route::Reciprocal(pairs) => pairs.witness(model, direction, side),
            Route::Polygon { tolerance } => {
                let sectors = model.sectors(direction);
                recover_errors::errors(
                    model,
                    direction,
                    &sectors,
                    &polygon::backtrack(model, &sectors, *tolerance, side),
                )
            }
            Route::Rectangular | Route::Circular => return None,
        };
        Some(if model.has_modules() {
            errors
        } else {
            recover_errors::share_with_modules(model, errors)
        })
    }
}

/// An engine with memory of its own to work in. With independent errors, or modules that do not
/// tilt, a direction allocates nothing once that memory has grown; the other routes do allocate.
pub struct Worker<'a> {
    engine: &'a Engine,
    memory: Memory,
}

struct Memory {
    scratch: kernel::Scratch,
    modules: modules::Scratch,
    losses: Option<dead_elements::Scratch>,
    chain: reciprocal::Chain,
    wrappings: polygon::Wrappings,
}

impl Memory {
    fn new(engine: &Engine) -> Self {
        Self {
            scratch: kernel::Scratch::new(&engine.kernel),
            modules: modules::Scratch::default(),
            losses: engine.losses.as_ref().map(Losses::scratch),
            chain: reciprocal::Chain::default(),
            wrappings: polygon::Wrappings::default(),
        }
    }
}

impl Worker<'_> {
    pub fn levels(&mut self, direction: Vector) -> Levels {
        self.levels_past(direction, 0.0)
    }

    /// As [`Engine::levels_past`].
    fn levels_past(&mut self, direction: Vector, enough: f64) -> Levels {
        let Engine {
            model,
            route,
            losses,
            ..
        } = self.engine;
        let enough = enough - model.margin;
        let (nominal, extremes) = match losses.as_ref().zip(self.memory.losses.as_mut()) {
            None => self.all_alive(direction, enough),
            Some((losses, scratch)) => match losses.bounds(direction, enough, scratch) {
                found
                    if matches!(route, Route::Exact | Route::Unshared)
                        || model.design.range.is_some()
                        || found.1.upper <= enough =>
                {
                    found
                }
                // Each of the two leaves something out: that errors are shared, or which way the dead pointed.
                (nominal, unshared) => (
                    nominal,
                    self.all_alive(direction, enough - losses.heaviest)
                        .1
                        .widened(losses.heaviest)
                        .tightest(unshared),
                ),
            },
        };
        let Extremes { lower, upper } = extremes.widened(model.margin);
        debug_assert!(lower <= upper || !upper.is_finite(), "{lower} {upper}");
        Levels {
            nominal,
            lower: lower.max(0.0),
            upper,
        }
    }

    /// The nominal level, and the extremes by the engine's route.
    fn all_alive(&mut self, direction: Vector, enough: f64) -> (f64, Extremes) {
        let Engine {
            model,
            kernel,
            route,
            ..
        } = self.engine;
        let sectors = || (0..model.design.len()).map(|index| model.sector(index, direction, None));
        let with_nominal = |extremes: Extremes| (kernel.nominal().level(direction), extremes);
        match route {
            Route::Exact => kernel.bounds(model, direction, &mut self.memory.scratch),
            Route::Unshared => with_nominal(Extremes {
                lower: 0.0,
                upper: f64::INFINITY,
            }),
            Route::Modules(shared) => shared.bounds(
                model,
                kernel,
                direction,
                enough,
                &mut self.memory.scratch,
                &mut self.memory.modules,
            ),
            Route::TiltedModules(tilting) => {
                with_nominal(tilting.search(model, direction, enough).extremes)
            }
            Route::Reciprocal(pairs) => {
                let (nominal, free) = kernel.bounds(model, direction, &mut self.memory.scratch);
                let paired = pairs.bounds(model, direction, &mut self.memory.chain);
                (nominal, free.tightest(paired))
            }
            Route::Polygon { tolerance } => with_nominal(
                polygon::sum(
                    self.memory.wrappings.wrap(model, sectors(), *tolerance),
                    *tolerance,
                )
                .magnitudes()
                .into(),
            ),
            Route::Rectangular => {
                with_nominal(total(sectors(), Rectangle::around).magnitudes().into())
            }
            Route::Circular => with_nominal(total(sectors(), Disc::around).magnitudes().into()),
        }
    }
}

fn total<T: Default + std::ops::Add<Output = T>>(
    sectors: impl Iterator<Item = RoundedSector>,
    wrap: fn(&RoundedSector) -> T,
) -> T {
    sectors.fold(T::default(), |sum, sector| sum + wrap(&sector))
}
