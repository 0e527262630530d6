//! Bounds on the level of a whole system, from the engines of its sides. docs/proofs/systems.md gives the proofs.
//!
//! A system's level rises with the level of each side at each frequency. So its bounds are the same function of the
//! sides' bounds. They are exact where those are, unless one set of errors serves two different sides.
//!
//! | file | gives |
//! |---|---|
//! | `pairs` | the bounds of a virtual array whose weights do not separate, with `support_polygon` |
//! | `between_samples` | how far a level can stray inside a cell of directions |
//! | `integrated` | the bounds on the power in the sidelobes, and on its ratio to the mainlobe's |
//! | `stationary` | the cells in which no peak or null can be |
//! | `witness` | the errors that reach a bound, or come near it |
//! | `pointing_witness` | the errors that tip the beam aside |

pub mod between_samples;
pub mod integrated;
mod pairs;
mod pointing_witness;
pub mod stationary;
mod support_polygon;
pub mod witness;

use std::sync::{Arc, OnceLock};

use super::between_samples::coarse_bound::CoarseBound;
use super::ratio::factors::SharedFactors;
use super::{
    Accuracy, DISTORTION_TOLERANCE, Engine, Levels, Method, Model, Need, Side, Unsupported,
};
use crate::array::errors::kind::ErrorKey;
use crate::array::errors::tolerance::Tolerances;
use crate::array::system::{RECEIVER, System, Tone};
use crate::array::{Design, Vector};
use crate::math::parallel;
use crate::math::{Decibels, Metres};
use crate::pattern::SystemPattern;
use pairs::PairBounds;

/// The directions that are combined at a time, so that a wide band's levels stay small in memory.
const RUN: usize = 4096;
/// The same, times the frequencies.
const LEVELS_IN_A_RUN: usize = 1 << 20;
/// With more elements than this over all its frequencies, a band's engines keep no working memory between calls.
const MOST_WITH_SPARE_MEMORY: usize = 200_000;

/// For each tone, the upper bounds of the receiver and of the transmitter in one direction.
pub type SideLevels = Arc<[[f64; 2]]>;

/// What the searches keep of one direction.
#[derive(Clone, Default)]
pub struct Sample {
    pub levels: Levels,
    /// Only a two-way system has them.
    pub sides: Option<SideLevels>,
}

/// One tone's levels, and the upper bounds of its two ways.
#[derive(Clone, Copy)]
struct ToneLevels {
    levels: Levels,
    sides: [f64; 2],
}

impl ToneLevels {
    /// `of` is given a place among the tone's sides.
    fn of_product<S>(tone: &Tone<S>, of: impl Fn(usize) -> Levels) -> Self {
        Self {
            levels: Levels {
                nominal: tone.product(|side| of(side).nominal),
                lower: tone.product(|side| of(side).lower),
                upper: tone.product(|side| of(side).upper),
            },
            sides: [0, 1].map(|way| of(tone.place_of(way)).upper),
        }
    }
}

pub struct SystemEngine {
    pub engines: System<Engine>,
    nominal: Arc<SystemPattern>,
    /// For each tone that has pair weights.
    pairs: Vec<Option<PairBounds>>,
    cross_polar: OnceLock<Box<Self>>,
}

impl SystemEngine {
    /// Fails rather than leave out an error that the method knows nothing of.
    pub fn new(system: System<(Design, Tolerances)>, method: Method) -> Result<Self, Unsupported> {
        let of_tone = |tone: &Tone<(Design, Tolerances)>| {
            let sides = tone.sides.iter().map(|(design, tolerances)| {
                Engine::new(design.clone(), tolerances.clone(), method)
            });
            Ok(tone.with_sides(sides.collect::<Result<_, Unsupported>>()?))
        };
        let tones = parallel::map(&system.tones, 1, of_tone)
            .into_iter()
            .collect::<Result<_, Unsupported>>()?;
        Ok(Self::of(system.with_tones(tones)))
    }

    pub fn of(engines: System<Engine>) -> Self {
        let nominal = Arc::new(engines.map(|engine| engine.kernel.nominal().clone()));
        Self::with_nominal(engines, nominal)
    }

    fn with_nominal(mut engines: System<Engine>, nominal: Arc<SystemPattern>) -> Self {
        let elements: usize = engines
            .sides()
            .map(|engine| engine.model.design.len())
            .sum();
        if engines.tones.len() > 1 && elements > MOST_WITH_SPARE_MEMORY {
            engines
                .tones
                .iter_mut()
                .flat_map(|tone| &mut tone.sides)
                .for_each(|engine| engine.keeps_memory = false);
        }
        let pairs = engines.tones.iter().map(PairBounds::new).collect();
        Self {
            engines,
            nominal,
            pairs,
            cross_polar: OnceLock::new(),
        }
    }

    /// The same with some errors multiplied by a factor, which brings in no new kind of error.
    pub fn scaled(&self, keys: &[ErrorKey], factor: f64) -> Self {
        Self::with_nominal(
            self.engines
                .map(|engine| engine.scaled(&engine.model.tolerances.named_by(keys), factor)),
            Arc::clone(&self.nominal),
        )
    }

    /// The same with errors that hold those of every factor between these two.
    pub fn scaled_between(&self, keys: &[ErrorKey], factors: [f64; 2]) -> Self {
        let between = |engine: &Engine| {
            let tolerances = &engine.model.tolerances;
            let [smaller, larger] =
                factors.map(|factor| tolerances.scaled(&tolerances.named_by(keys), factor));
            engine.with_tolerances(larger.including(&smaller))
        };
        Self::with_nominal(self.engines.map(between), Arc::clone(&self.nominal))
    }

    /// The same for a source at another range. The job must have a range already.
    pub fn at_range(&self, range: Metres) -> Self {
        self.with_designs(&|design| Design {
            range: Some(range),
            ..design.clone()
        })
    }

    /// The same for the elements' other polarisation.
    pub fn cross_polar(&self) -> &Self {
        let crossed = |design: &Design| Design {
            pattern: design.pattern.cross_polar(),
            ..design.clone()
        };
        self.cross_polar
            .get_or_init(|| Box::new(self.with_designs(&crossed)))
    }

    /// The change must bring in nothing that the method does not take.
    fn with_designs(&self, change: &dyn Fn(&Design) -> Design) -> Self {
        Self::of(self.engines.map(|engine| {
            Engine::with_algorithm(
                change(&engine.model.design),
                engine.model.tolerances.clone(),
                engine.method,
            )
        }))
    }

    /// The same with bounds of another accuracy; none if no bound depends on that.
    pub fn with_accuracy(&self, accuracy: Accuracy) -> Option<Self> {
        self.searches_distortions().then(|| {
            Self::with_nominal(
                self.engines.map(|engine| engine.with_accuracy(accuracy)),
                Arc::clone(&self.nominal),
            )
        })
    }

    pub fn nominal(&self) -> &SystemPattern {
        &self.nominal
    }

    /// The engine of a job that is one array, one way, at one frequency.
    pub fn only(&self) -> Option<&Engine> {
        self.engines.only()
    }

    /// The receiver's engine in the middle of the band.
    pub fn receiver(&self) -> &Engine {
        &self.engines.middle().sides[RECEIVER]
    }

    pub fn models(&self) -> impl Iterator<Item = &Model> {
        self.engines.sides().map(|engine| &engine.model)
    }

    /// Whether each bound ends a search of its own over the states of distortions.
    pub fn searches_distortions(&self) -> bool {
        self.engines
            .sides()
            .any(|engine| engine.distortions.is_some())
    }

    /// How far the bounds may scatter from one direction to the next, because of such searches. No search over directions
    /// gains from a finer tolerance.
    pub fn scatter(&self) -> Decibels {
        DISTORTION_TOLERANCE
            * (f64::from(self.searches_distortions()) * self.engines.middle().ways() as f64)
    }

    /// Very roughly, how many times as long a direction takes as with independent errors.
    pub fn slowness(&self) -> usize {
        self.engines
            .sides()
            .map(Engine::slowness)
            .max()
            .unwrap_or(1)
    }

    /// Whether the system as designed is a permitted one.
    pub fn permits_no_error(&self) -> bool {
        self.models()
            .all(|model| model.tolerances.permit_no_error(&model.design.disabled))
    }

    pub fn margin_of_tone(&self, place: usize) -> f64 {
        margin_of(&self.engines.tones[place])
    }

    /// What rounding can add to a level.
    pub fn margin(&self) -> f64 {
        self.engines
            .over_band(|place| margin_of(&self.engines.tones[place]))
    }

    fn combined(&self, of: impl Fn(usize) -> ToneLevels) -> Sample {
        let over_band =
            |part: fn(Levels) -> f64| self.engines.over_band(|place| part(of(place).levels));
        Sample {
            levels: Levels {
                nominal: over_band(|own| own.nominal),
                lower: over_band(|own| own.lower),
                upper: over_band(|own| own.upper),
            },
            sides: (self.engines.middle().ways() == 2).then(|| {
                (0..self.engines.tones.len())
                    .map(|place| of(place).sides)
                    .collect()
            }),
        }
    }

    /// Whether the system is a virtual array whose weights do not separate.
    fn has_pairs(&self) -> bool {
        self.pairs.iter().any(Option::is_some)
    }

    fn of_pairs(&self, place: usize, direction: Vector, need: Need) -> Option<ToneLevels> {
        let extremes = self.pairs[place].as_ref()?.extremes(
            &self.engines.tones[place],
            direction,
            need != Need::AnyBounds,
        );
        let levels = Levels {
            nominal: self.nominal.tones[place].level(direction),
            lower: extremes.lower.max(0.0),
            upper: extremes.upper,
        };
        Some(ToneLevels {
            levels,
            sides: [0.0; 2],
        })
    }

    /// Each tone's levels in each direction. `need` is given the places of a tone, a side and a direction.
    fn of_tones(
        &self,
        directions: &[Vector],
        need: &(dyn Fn(usize, usize, usize) -> Need + Sync),
    ) -> Vec<Vec<ToneLevels>> {
        let of_tone = |place: usize| {
            let tone = &self.engines.tones[place];
            if self.pairs[place].is_some() {
                return parallel::map_indices(directions.len(), 16, &|at| {
                    self.of_pairs(place, directions[at], need(place, RECEIVER, at))
                })
                .into_iter()
                .flatten()
                .collect();
            }
            let of_side = |(side, engine): (usize, &Engine)| {
                engine.levels(directions, &|at| need(place, side, at))
            };
            let sides: Vec<Vec<Levels>> = tone.sides.iter().enumerate().map(of_side).collect();
            (0..directions.len())
                .map(|at| ToneLevels::of_product(tone, |side| sides[side][at]))
                .collect()
        };
        parallel::map_indices(self.engines.tones.len(), 1, &of_tone)
    }

    /// Each tone's levels in one direction, by the quickest bounds.
    pub fn levels_of_tones(&self, direction: Vector) -> Vec<Levels> {
        self.of_tones(&[direction], &|_, _, _| Need::AnyBounds)
            .iter()
            .map(|tone| tone[0].levels)
            .collect()
    }

    /// [`Self::samples`] for engines that have quicker bounds. Each pass takes the directions that are still above `tight_above`.
    fn in_passes(&self, directions: &[Vector], tight_above: f64) -> Vec<Sample> {
        let quickest = self.of_tones(directions, &|_, _, _| Need::AnyBounds);
        let mut samples: Vec<Sample> = (0..directions.len())
            .map(|at| self.combined(|place| quickest[place][at]))
            .collect();
        let ways = self.engines.middle().ways() as f64;
        // A virtual array has no bounds between its quickest and its tightest.
        for is_last in [false, true].into_iter().skip(self.has_pairs().into()) {
            let open: Vec<usize> = (0..directions.len())
                .filter(|at| samples[*at].levels.upper > tight_above)
                .collect();

            // It suffices if every side falls by its part of the excess. If one cannot, all get their tightest bounds.
            let of_side = |place: usize, side: usize, at: usize| {
                let fall = (tight_above / samples[open[at]].levels.upper).powf(1.0 / ways);
                if is_last {
                    Need::UpperBound
                } else {
                    Need::UpperAbove(fall * quickest[place][open[at]].sides[side])
                }
            };
            let found = self.of_tones(
                &Vec::from_iter(open.iter().map(|at| directions[*at])),
                &of_side,
            );
            open.iter()
                .enumerate()
                .for_each(|(row, at)| samples[*at] = self.combined(|place| found[place][row]));
        }
        samples
    }

    /// The nominal level and both bounds in each direction. Each depends on its own direction alone.
    pub fn samples(&self, directions: &[Vector], need: Need) -> Vec<Sample> {
        if let Some(engine) = self.only() {
            return engine
                .levels(directions, &|_| need)
                .into_iter()
                .map(|levels| Sample {
                    levels,
                    sides: None,
                })
                .collect();
        }
        let takes_passes = need.tight_above() > 0.0
            && match self.has_pairs() {
                true => self.models().any(SharedFactors::pay_for),
                false => self.engines.sides().any(Engine::has_quicker_bound),
            };
        let of_run = |directions: &[Vector]| {
            if takes_passes {
                return self.in_passes(directions, need.tight_above());
            }
            // A threshold on the system's level is none on a side's.
            let of_side = if need == Need::BothBounds {
                need
            } else {
                Need::UpperBound
            };
            let found = self.of_tones(directions, &|_, _, _| of_side);
            (0..directions.len())
                .map(|at| self.combined(|place| found[place][at]))
                .collect()
        };
        directions
            .chunks(RUN.min(LEVELS_IN_A_RUN.div_ceil(self.engines.tones.len())))
            .flat_map(of_run)
            .collect()
    }

    /// The same with the tightest bounds everywhere.
    pub fn levels(&self, directions: &[Vector]) -> Vec<Levels> {
        match self.only() {
            Some(engine) => engine.levels(directions, &|_| Need::BothBounds),
            None => self
                .samples(directions, Need::BothBounds)
                .into_iter()
                .map(|sample| sample.levels)
                .collect(),
        }
    }

    pub fn levels_toward(&self, direction: Vector) -> Levels {
        self.levels(&[direction])[0]
    }

    /// One of the two bounds. The `accuracy` matters only with distortions.
    pub fn bound(&self, direction: Vector, side: Side, accuracy: Accuracy) -> f64 {
        let of_tone = |place: usize| {
            let tone = &self.engines.tones[place];
            match self.of_pairs(place, direction, Need::BothBounds) {
                Some(found) if side == Side::Upper => found.levels.upper,
                Some(found) => found.levels.lower,
                None => tone.product(|own| {
                    tone.sides[own].with_worker(|worker| worker.bound(direction, side, accuracy))
                }),
            }
        };
        if self.engines.tones.len() == 1 {
            return of_tone(0);
        }
        let bounds: Vec<f64> = parallel::map_indices(self.engines.tones.len(), 1, &of_tone);
        self.engines.over_band(|place| bounds[place])
    }

    /// A quicker and looser upper bound, if every side has one that pays for this many directions. `typical` is a
    /// direction whose level is like the one that a search will have to rule out.
    pub fn coarse_bound(&self, directions: usize, typical: Vector) -> Option<CoarseSystem<'_>> {
        let mut tones = Vec::new();
        for tone in self
            .engines
            .tones
            .iter()
            .map(|tone| tone.pair_weights().is_none().then_some(tone))
        {
            let mut sides = Vec::new();
            for engine in &tone?.sides {
                let mut bound = CoarseBound::new(engine, directions as f64)?;
                bound.aim_below(
                    engine.with_worker(|worker| worker.levels(typical, Need::BothBounds).upper),
                    typical,
                    50.0 * directions as f64,
                );
                sides.push(bound);
            }
            tones.push(tone?.with_sides(sides));
        }
        Some(CoarseSystem {
            engine: self,
            bounds: self.engines.with_tones(tones),
        })
    }
}

/// What rounding can add to a tone's level: each side's margin, times the most that the other side can give.
fn margin_of(tone: &Tone<Engine>) -> f64 {
    let [receiver, transmitter] = [0, 1].map(|way| &tone.sides[tone.place_of(way)].model);
    match tone.ways() {
        1 => receiver.margin,
        _ => {
            tone.excess()
                * (receiver.margin * transmitter.largest_level
                    + transmitter.margin * receiver.largest_level)
        }
    }
}

/// The coarse bounds of all sides.
pub struct CoarseSystem<'a> {
    pub engine: &'a SystemEngine,
    pub bounds: System<CoarseBound<'a>>,
}

impl CoarseSystem<'_> {
    /// Only its upper bound means anything.
    pub fn sample(&self, direction: Vector) -> Sample {
        let upper = |bound: &CoarseBound| Levels {
            upper: bound.upper(direction),
            ..Levels::default()
        };
        if let Some(bound) = self.bounds.only() {
            return Sample {
                levels: upper(bound),
                sides: None,
            };
        }
        let of_tone = |tone: &Tone<CoarseBound>| {
            let sides = [0, 1].map(|side| tone.sides.get(side).map(upper).unwrap_or_default());
            ToneLevels::of_product(tone, |side| sides[side])
        };
        let tones: Vec<ToneLevels> = self.bounds.tones.iter().map(of_tone).collect();
        self.engine.combined(|place| tones[place])
    }
}
