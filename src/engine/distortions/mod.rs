//! Bounds in one direction over every state of the distortions.
//!
//! For fixed states a distorted array is an ordinary one with shifted limits, which any of the engine's algorithms can
//! bound. `subdivision` searches the states, and `variation` limits what can happen between those that it tries.
//! Distortions that do not fit into the search's axes stay in the limits, as if each element had that error on its own.

mod subdivision;
mod variation;

use super::{Engine, Levels, Memory, Model, Side};
use crate::array::errors::distortion::{Deviation, Distortion, DistortionState, Parameter};
use crate::array::errors::tolerance::{Limits, Tolerances};
use crate::array::{Geometry, Vector};
use crate::interval::Interval;
use crate::math::Shared;
use crate::math::{Decibels, Metres};
use subdivision::{Extreme, Goal, Subdivision};
use variation::Variation;

/// A bound for a figure is within this of the worst state that was tried.
pub const DISTORTION_TOLERANCE: Decibels = Decibels(0.02);

/// One search may take this many corners times elements. One that needs more ends with a looser bound.
const EFFORT: usize = 4_000_000;

/// A corner's own bounds may be loose below this share of the level that the caller asks about.
pub const WELL_BELOW: f64 = 0.7;

/// How far a bound may lie from the worst state: a share of the level, or else a share of the element pattern's peak.
#[derive(Clone, Copy)]
pub struct Accuracy {
    of_level: f64,
    of_peak: f64,
    /// Where only the side of this level matters, a bound may go half of the way to it.
    threshold: Option<f64>,
}

impl Accuracy {
    /// The share is [`DISTORTION_TOLERANCE`].
    pub const FIGURES: Self = Self {
        of_level: 0.0023,
        of_peak: 1e-7,
        threshold: None,
    };
    /// Within 1 dB.
    pub const TABLE_ROWS: Self = Self {
        of_level: 0.1,
        of_peak: 0.005,
        threshold: None,
    };

    /// For the edge of a beamwidth. On the mainlobe all phases and periods of a ripple give about the same level, so a
    /// finer search would have to try every one of them.
    pub fn for_edge_at(threshold: f64) -> Self {
        Self {
            of_level: 0.0,
            of_peak: 0.005,
            threshold: Some(threshold),
        }
    }

    /// The distance that is allowed from a level, for an element pattern with this `peak`.
    fn at(self, level: f64, peak: f64) -> f64 {
        /// A share of a high level would show as steps on the mainlobe.
        const MOST_OF_PEAK: f64 = 0.02;
        let own = (self.of_level * level)
            .min(MOST_OF_PEAK * peak)
            .max(self.of_peak * peak);
        self.threshold
            .map_or(own, |threshold| own.max(0.5 * (threshold - level).abs()))
    }
}

const MOST_AXES: usize = 4;

/// A place along each axis, from 0 to 1.
pub type Shares = [f64; MOST_AXES];

/// One unknown of the search.
struct Axis {
    /// Its place among the searched distortions.
    distortion: usize,
    parameter: Parameter,
    range: Interval,
}

pub struct DistortionSearch {
    searched: Vec<Distortion>,
    axes: Vec<Axis>,
    /// Independent elements that permit all errors.
    enclosure: Model,
    /// Each element's limits without the searched distortions: as the algorithm takes them, and with its module's.
    others: Shared<Limits>,
    others_unshared: Shared<Limits>,
}

/// An engine without distortions, whose limits are moved to those of one state after another.
pub struct CornerEngine {
    engine: Engine,
    memory: Memory,
}

impl CornerEngine {
    /// It starts from limits that hold every state, so that what its algorithm works out in advance holds for all.
    pub fn new(whole: &Engine) -> Self {
        let tolerances = &whole.model.tolerances;
        let enclosing = Tolerances {
            elements: tolerances.own_limits(),
            distortions: Vec::new(),
            ..tolerances.clone()
        };
        let engine = whole.with_tolerances(enclosing);
        Self {
            memory: Memory::new(&engine),
            engine,
        }
    }
}

/// The largest distortions that fit into the search's axes.
fn to_search(model: &Model) -> Vec<Distortion> {
    let size = |distortion: &Distortion| {
        let largest = Interval::new(0.0, distortion.scale().magnitude());
        distortion.spread(Parameter::Scale, largest, model.design.wavenumber())
    };
    let mut by_size: Vec<&Distortion> = model.tolerances.distortions.iter().collect();
    by_size.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let mut searched = Vec::new();
    let mut free_axes = MOST_AXES;
    for distortion in by_size {
        let axes = distortion.unknowns().len();
        if (1..=free_axes).contains(&axes) {
            free_axes -= axes;
            searched.push(distortion.clone());
        }
    }
    searched
}

impl DistortionSearch {
    /// None if no distortion has an unknown. The model's limits then hold the distortions exactly.
    pub fn new(model: &Model) -> Option<Self> {
        let searched = Some(to_search(model)).filter(|searched| !searched.is_empty())?;
        let of_distortion = |(place, distortion): (usize, &Distortion)| {
            distortion
                .unknowns()
                .into_iter()
                .map(move |(parameter, range)| Axis {
                    distortion: place,
                    parameter,
                    range,
                })
        };
        let mut tolerances = model.tolerances.clone();
        tolerances
            .distortions
            .retain(|distortion| searched.iter().all(|own| own.name != distortion.name));
        Some(Self {
            axes: searched
                .iter()
                .enumerate()
                .flat_map(of_distortion)
                .collect(),
            searched,
            enclosure: model.unshared(),
            others_unshared: tolerances.unshared(&model.design.geometry),
            others: Model::new(model.design.clone(), tolerances).limits,
        })
    }

    /// Very roughly, how many corners a direction takes.
    pub fn usual_corners(&self) -> usize {
        let has_ripple = self
            .searched
            .iter()
            .any(|distortion| distortion.ripple.is_some());
        (2 << self.axes.len()) * if has_ripple { 20 } else { 1 }
    }

    fn states(&self, shares: Shares) -> Vec<DistortionState> {
        let mut states: Vec<DistortionState> =
            self.searched.iter().map(Distortion::mildest).collect();
        for (axis, share) in self.axes.iter().zip(shares) {
            states[axis.distortion].0[axis.parameter as usize] = axis.range.at(share);
        }
        states
    }

    /// Gives the corner's engine the limits of these states.
    fn move_limits(&self, corner: &mut CornerEngine, states: &[DistortionState]) {
        let Engine {
            model,
            kernel,
            dead_elements,
            ..
        } = &mut corner.engine;
        for (element, limits) in model.limits.iter_mut().enumerate() {
            let deviation = Deviation::of(&self.searched, states, element);
            limits.move_to(&self.others[element], &deviation);
            if let Some(dead_elements) = dead_elements {
                dead_elements.model.limits[element]
                    .move_to(&self.others_unshared[element], &deviation);
            }
        }
        kernel.reread_limits(model);
        if let Some(dead_elements) = dead_elements {
            dead_elements.kernel.reread_limits(&dead_elements.model);
        }
    }

    /// A shift turns the line of sight to a near source, and an element's pattern may have corners that no interpolation
    /// error covers. So every corner of the search permits the responses of all states, as a wider cone.
    fn widen_cones(&self, corner: &mut CornerEngine, direction: Vector) {
        let design = &self.enclosure.design;
        let Some(range) = design.range.filter(|_| !design.pattern.is_omni()) else {
            return;
        };
        let Engine {
            model,
            dead_elements,
            ..
        } = &mut corner.engine;
        for (element, position) in design.geometry.positions().enumerate() {
            let distance = Metres((direction * range.0 - position).length());
            let parallax =
                Geometry::parallax(self.enclosure.limits[element].largest_shift(), distance)
                    .degrees();
            model.limits[element].tilt = self.others[element].tilt + parallax;
            if let Some(dead_elements) = dead_elements {
                dead_elements.model.limits[element].tilt =
                    self.others_unshared[element].tilt + parallax;
            }
        }
    }

    /// Tightens the bounds on these `sides`, from the `enclosing` ones that take every distortion as independent errors.
    /// Also gives the worst corner of the last side. `tight_above` is as [`super::Need::tight_above`] gives it.
    pub fn tightened(
        &self,
        corner: &mut CornerEngine,
        accuracy: Accuracy,
        direction: Vector,
        enclosing: Levels,
        sides: &[Side],
        tight_above: f64,
    ) -> (Levels, Shares) {
        let design = &self.enclosure.design;
        let most_corners = (EFFORT / (corner.engine.slowness() * (design.len() + 30))).max(200);
        let variation = Variation::new(&self.enclosure, &self.searched, &self.axes, direction);
        self.widen_cones(corner, direction);
        let mut evaluate = |shares: Shares| {
            self.move_limits(corner, &self.states(shares));
            corner
                .engine
                .enclosing_levels(&mut corner.memory, direction, WELL_BELOW * tight_above)
        };
        let mut subdivision = Subdivision::new(&variation, &mut evaluate);

        let (mut levels, mut worst) = (enclosing, Shares::default());

        for &side in sides {
            // An upper bound may go half of the way to `tight_above`. A lower bound near zero is only needed beside the upper one.
            let (floor, bound) = match side {
                Side::Upper => (0.0, &mut levels.upper),
                Side::Lower => (Accuracy::FIGURES.of_level * levels.upper, &mut levels.lower),
            };
            let allowed = |level: f64| {
                accuracy
                    .at(level, design.pattern.largest())
                    .max(floor)
                    .max(0.5 * (tight_above - level))
            };
            Extreme {
                bound: *bound,
                at: worst,
            } = subdivision.extreme(Goal {
                side,
                known: *bound,
                allowed: &allowed,
                most_corners,
            });
        }
        (levels, worst)
    }

    /// The tolerances with the searched distortions fixed at this corner.
    pub fn fixed_at(&self, tolerances: &Tolerances, corner: Shares) -> Tolerances {
        let mut tolerances = tolerances.clone();
        for (searched, state) in self.searched.iter().zip(self.states(corner)) {
            let own = tolerances
                .distortions
                .iter_mut()
                .filter(|own| own.name == searched.name);
            own.for_each(|own| *own = searched.fixed(state));
        }
        tolerances
    }
}
