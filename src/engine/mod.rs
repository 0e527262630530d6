//! Bounds and witnesses for one direction. docs/method.md gives the proofs.
//!
//! 1. `model` turns each element's tolerances into the set of its possible terms, a sector.
//! 2. The `strategy` picks an algorithm, which finds how near to the origin and how far from it the sum of those sets reaches:
//!
//!    | errors | algorithm | the upper bound is |
//!    |---|---|---|
//!    | independent | `independent` | exact |
//!    | shared by modules | `modules` | exact |
//!    | with modules that tilt | `tilt` | within 0.01 dB |
//!    | reciprocal coupling | `reciprocal` | the tightest of three |
//!    | dead elements or modules | `dead_elements` | exact, if the other errors are independent |
//!    | independent, by the paper's methods | `polygon`, or the sums of wrappings | enclosing |
//!
//!    Where distortions have unknowns, `distortions` repeats that algorithm for many of their states.
//!
//! 3. Both bounds move outward by a margin for `rounding`.
//! 4. For a witness, the algorithm picks a point of each set, and `worst_case` finds the errors behind it.
//!
//! `between_samples` extends the bounds from single directions to cells of directions, and `power` to the mean over
//! the sphere. `ratio` bounds one beam over another of the same array, and `adaptive` the SINR.
//! The searches see all this through `system`, which combines the engines of both sides and of all
//! frequencies.

pub mod adaptive;
pub mod approximation;
pub mod between_samples;

mod dead_elements;
mod distortions;
mod independent;
mod levels;
mod method;
mod model;
mod modules;
pub mod polygon;
pub mod power;
pub mod ratio;
mod reciprocal;
mod rounding;
pub mod strategy;
pub mod system;
#[cfg(test)]
mod tests;
mod tilt;
mod worker;
pub mod worst_case;

pub use distortions::{Accuracy, DISTORTION_TOLERANCE};
pub use levels::{Levels, Need, Side};
pub use method::{LARGEST_MODULE_TILT, Method, Unsupported};
pub use model::Model;
pub use system::SystemEngine;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use independent::{kernel, reference};
use worst_case::recover_errors;

use crate::array::beamformer::ErrorSet;
use crate::array::errors::dead::DeadSet;
use crate::array::errors::kind::ErrorSource;
use crate::array::errors::tolerance::{Dead, Tolerances};
use crate::array::{Design, Vector};
use crate::math::parallel;

use dead_elements::DeadElements;
use distortions::{CornerEngine, DistortionSearch};
use power::power_matrix::PowerMatrix;
use strategy::{Approach, Strategy};
use worker::{Memory, Worker};

/// An [`Approach`], with what it has worked out in advance.
enum Algorithm {
    Independent,
    Modules(modules::Modules),
    TiltedModules(tilt::Tilting),
    Reciprocal(reciprocal::Pairs),
    Polygon { tolerance: f64 },
    Rectangular,
    Circular,
}

type Remembered = Mutex<HashMap<[u64; 3], Levels>>;

/// One job's array, prepared for a method.
pub struct Engine {
    pub model: Model,
    kernel: kernel::Kernel,
    method: Method,
    algorithm: Algorithm,
    /// As [`Strategy::slowness`].
    slowness: usize,
    /// The hull of `dead_elements` is the only bound that is worked out, since it covers all the errors as well as any.
    is_hull_enough: bool,
    /// Where [`Strategy::uses_hull`]. The algorithm is then that of the other errors.
    dead_elements: Option<DeadElements>,
    /// Where distortions have unknowns, and how closely they are searched.
    distortions: Option<DistortionSearch>,
    accuracy: Accuracy,
    /// Shared with every scaled engine, as no error changes them.
    power_matrix: Arc<OnceLock<PowerMatrix>>,
    /// What earlier calls of [`Self::levels`] worked in. A large array's takes longer to make than a few directions do.
    spare: Mutex<Vec<Memory>>,
    keeps_memory: bool,
    /// The levels in each direction so far, by the bits of that direction, if the engine is [`Self::remembering`].
    remembered: Option<Arc<Remembered>>,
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
        Ok(Self::with_algorithm(design, tolerances, method))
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
        Self::with_algorithm(design, tolerances, Method::Exact)
    }

    /// The same with some errors multiplied by a factor, which brings in no new kind of error.
    pub fn scaled(&self, sources: &[ErrorSource], factor: f64) -> Self {
        self.with_tolerances(self.model.tolerances.scaled(sources, factor))
    }

    /// The same with bounds of another accuracy, which matters only with distortions.
    pub fn with_accuracy(&self, accuracy: Accuracy) -> Self {
        Self {
            accuracy,
            remembered: self.remembered.clone(),
            ..self.with_tolerances(self.model.tolerances.clone())
        }
    }

    /// The same for a caller that asks for the same directions again and again. Modules that tilt are then bounded once in each.
    pub fn remembering(self) -> Self {
        let is_slow =
            matches!(self.algorithm, Algorithm::TiltedModules(_)) && self.distortions.is_none();
        Self {
            remembered: is_slow.then(Arc::default),
            ..self
        }
    }

    /// The tolerances must bring in no new kind of error.
    fn with_tolerances(&self, tolerances: Tolerances) -> Self {
        Self {
            power_matrix: Arc::clone(&self.power_matrix),
            accuracy: self.accuracy,
            ..Self::with_algorithm(self.model.design.clone(), tolerances, self.method)
        }
    }

    fn with_algorithm(design: Design, tolerances: Tolerances, method: Method) -> Self {
        let model = Model::new(design, tolerances);
        let is_near = model.design.range.is_some();
        let strategy = Strategy::new(&model.design.pattern, is_near, &model.tolerances, method);

        let algorithm = match (strategy.approach, model.design.pattern.shared_axial()) {
            (Approach::Independent, _) => Algorithm::Independent,

            (Approach::TiltedModules, Some(pattern)) => {
                Algorithm::TiltedModules(tilt::Tilting::new(&model, &pattern))
            }
            (Approach::Modules | Approach::TiltedModules | Approach::TiltedElements, _) => {
                Algorithm::Modules(modules::Modules::new(&model))
            }
            (Approach::Reciprocal, _) => Algorithm::Reciprocal(reciprocal::Pairs::new(&model)),
            (Approach::Polygon { tolerance }, _) => Algorithm::Polygon { tolerance },
            (Approach::Rectangular, _) => Algorithm::Rectangular,
            (Approach::Circular, _) => Algorithm::Circular,
        };
        Self {
            kernel: kernel::Kernel::new(&model),
            slowness: strategy.slowness(),
            is_hull_enough: is_near
                || matches!(
                    strategy.approach,
                    Approach::Independent | Approach::TiltedElements
                ),
            dead_elements: strategy.uses_hull().then(|| DeadElements::new(&model)),
            distortions: DistortionSearch::new(&model),
            accuracy: Accuracy::FIGURES,
            model,
            method,
            algorithm,
            power_matrix: Arc::default(),
            spare: Mutex::default(),
            keeps_memory: true,
            remembered: None,
        }
    }

    /// Worked out at the first call, on all threads; so that call must not be one of many in parallel.
    pub fn power_matrix(&self) -> &PowerMatrix {
        self.power_matrix
            .get_or_init(|| PowerMatrix::of_model(&self.model))
    }

    /// Very roughly, how many times as long a direction takes as with independent errors.
    pub fn slowness(&self) -> usize {
        let corners = self
            .distortions
            .as_ref()
            .map_or(1, DistortionSearch::usual_corners);
        corners * self.slowness
    }

    pub fn worker(&self) -> Worker<'_> {
        let spare = self.spare.lock().ok().and_then(|mut spare| spare.pop());
        Worker {
            engine: self,
            memory: spare.unwrap_or_else(|| Memory::new(self)),
        }
    }

    /// The levels in many directions, on all threads. Each depends on its own direction alone.
    /// `need` is given a direction's place.
    pub fn levels(
        &self,
        directions: &[Vector],
        need: &(dyn Fn(usize) -> Need + Sync),
    ) -> Vec<Levels> {
        let batch = (100_000 / (self.slowness() * (self.model.design.len() + 30))).max(2);
        let mut levels = vec![Levels::default(); directions.len()];
        parallel::each_run(&mut levels, batch, &|first, levels| {
            self.with_worker(|worker| {
                for (place, level) in (first..).zip(levels) {
                    *level = worker.levels(directions[place], need(place));
                }
            })
        });
        levels
    }

    /// Lends a worker, and keeps its memory for the next call.
    pub fn with_worker<T>(&self, work: impl FnOnce(&mut Worker) -> T) -> T {
        let mut worker = self.worker();
        let result = work(&mut worker);
        if self.keeps_memory
            && let Ok(mut spare) = self.spare.lock()
        {
            spare.push(worker.memory);
        }
        result
    }

    /// Whether [`Self::levels`] is quicker for a lesser [`Need`].
    fn has_quicker_bound(&self) -> bool {
        self.distortions.is_some()
            || self.dead_elements.is_some()
            || matches!(
                self.algorithm,
                Algorithm::Modules(_) | Algorithm::TiltedModules(_)
            )
    }

    /// The witness of the array in which just these are dead.
    fn witness_without(&self, lost: &DeadSet, direction: Vector, side: Side) -> Option<ErrorSet> {
        let tolerances = Tolerances {
            dead: Dead::default(),
            ..self.model.tolerances.clone()
        };
        let mut errors = Self::with_algorithm(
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

    /// Permitted errors that reach the bound, or come as near to it as any are known to.
    pub fn witness(&self, direction: Vector, side: Side) -> Option<ErrorSet> {
        let model = &self.model;
        if let Some(search) = &self.distortions {
            // Fix the searched distortions where they are worst. Those that did not fit are searched next.
            let enclosing = self.enclosing_levels(&mut Memory::new(self), direction, 0.0);
            let (_, corner) = search.tightened(
                &mut CornerEngine::new(self),
                self.accuracy,
                direction,
                enclosing,
                &[side],
                0.0,
            );
            return self
                .with_tolerances(search.fixed_at(&model.tolerances, corner))
                .witness(direction, side);
        }
        if let Some(dead_elements) = self
            .dead_elements
            .as_ref()
            .filter(|_| model.tolerances.has_dead())
        {
            let [lowest, highest] = dead_elements.deaths(direction);
            let choices = [
                if side == Side::Upper { highest } else { lowest },
                DeadSet::default(),
            ];
            let sign = if side == Side::Upper { 1.0 } else { -1.0 };
            let score =
                |errors: &ErrorSet| sign * errors.built(&model.design).sum(direction).norm();
            return choices
                .iter()
                .filter_map(|lost| self.witness_without(lost, direction, side))
                .max_by(|a, b| score(a).total_cmp(&score(b)));
        }
        let errors = match &self.algorithm {
            // These two wrappings have no points of their own to go back from.
            Algorithm::Independent | Algorithm::Rectangular | Algorithm::Circular => {
                let sectors = model.sectors(direction);
                recover_errors::errors(
                    model,
                    direction,
                    &sectors,
                    &reference::extreme(&sectors, side),
                )
            }
            Algorithm::Modules(_) => modules::witness(
                model,
                direction,
                side,
                &vec![None; model.tolerances.modules.len()],
            ),
            Algorithm::TiltedModules(tilting) => modules::witness(
                model,
                direction,
                side,
                &tilting.search(model, direction, 0.0).tilts(side),
            ),
            Algorithm::Reciprocal(pairs) => pairs.witness(model, direction, side),
            Algorithm::Polygon { tolerance } => {
                let sectors = model.sectors(direction);
                recover_errors::errors(
                    model,
                    direction,
                    &sectors,
                    &polygon::backtrack(model, &sectors, *tolerance, side),
                )
            }
        };
        Some(if model.has_modules() {
            errors
        } else {
            recover_errors::share_with_modules(model, errors)
        })
    }
}
