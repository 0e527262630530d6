//! The cells of directions in which no permitted pattern of a system has its peak, or its null.
//!
//! The squared level's slope is the sum over the band of each tone's. A cell is ruled out if a bound on that sum shows that
//! the level falls all through the cell, or for a null that it rises.

use super::SystemEngine;
use super::between_samples::{BetweenSamples, CellExtent};
use crate::array::Vector;
use crate::array::system::{Join, System};
use crate::engine::between_samples::interpolation_error::Step;
use crate::engine::between_samples::slope_bound::SlopeBound;
use crate::engine::between_samples::stationary_points::{self, Extremum, Neighbourhood, Terms};
use crate::engine::ratio::levels::{Beams, LevelRatios};
use crate::engine::{Engine, Model, Side};
use crate::math::{Metres, Radians, parallel};

/// The distortions' ranges are halved this often for one tone, and this often at each frequency of a band.
const HALVINGS: usize = 6;
const HALVINGS_IN_A_BAND: usize = 3;
/// In the unit of [`LevelRatios::work`].
const COSTLY_RATIO: usize = 500;

/// The ways to rule a cell out, with the quickest first.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Independent,
    WithModules,
    ByParts,
}

/// One side's errors, enclosed as those of independent elements.
struct Enclosed<'a> {
    whole: Model,
    /// The model itself, if its modules share errors.
    sharing: Option<&'a Model>,
    /// The same for parts of the distortions' ranges, which together permit all errors. Empty without such ranges.
    parts: Vec<Model>,
    centroid: Vector,
}

impl<'a> Enclosed<'a> {
    fn new(engine: &'a Engine, halvings: usize) -> Self {
        let Model {
            design, tolerances, ..
        } = &engine.model;
        let parts = Some(tolerances.subdivided(halvings, design.wavenumber()))
            .filter(|parts| parts.len() > 1);
        Self {
            whole: engine.model.unshared(),
            sharing: engine.model.has_modules().then_some(&engine.model),
            parts: parts
                .into_iter()
                .flatten()
                .map(|part| Model::new(design.clone(), part).unshared())
                .collect(),
            centroid: design.centroid(),
        }
    }

    /// Each set of terms that together hold all permitted errors.
    fn terms(&self, cell: &Neighbourhood, effort: Effort) -> impl Iterator<Item = Terms<'_>> {
        let models = if effort == Effort::ByParts && !self.parts.is_empty() {
            &self.parts[..]
        } else {
            std::slice::from_ref(&self.whole)
        };
        let (sharing, cell) = (
            self.sharing.filter(|_| effort == Effort::WithModules),
            *cell,
        );
        models
            .iter()
            .map(move |model| Terms::new(model, sharing, self.centroid, &cell))
    }

    fn slope(&self, cell: &Neighbourhood, sign: f64, effort: Effort) -> Option<SlopeBound> {
        self.terms(cell, effort)
            .map(|terms| SlopeBound::new(&terms, sign, self.whole.design.rate()))
            .reduce(SlopeBound::or)
    }
}

/// Shows that every permitted array is lower all through a cell than that same array is at the nominal peak.
struct BelowBeam<'a> {
    ratios: LevelRatios<'a>,
    at_beam: Beams,
    between_samples: BetweenSamples<'a>,
    /// No permitted array is lower at the nominal peak.
    lowest: f64,
}

impl<'a> BelowBeam<'a> {
    fn new(engine: &'a SystemEngine, beam: Vector, lowest: f64) -> Option<Self> {
        let ratios = LevelRatios::new(engine, beam)?;
        Some(Self {
            at_beam: ratios.toward(beam),
            ratios,
            between_samples: BetweenSamples::new(engine, |_| Metres(1.0)),
            lowest,
        })
    }

    /// `nominal_share` is the nominal level in the cell over the nominal peak, and only spares a test that cannot succeed.
    fn holds_in(&self, cell: &Neighbourhood, nominal_share: f64) -> bool {
        let Radians(length) = cell.radius;
        let extent = CellExtent {
            steps: [Some(Step::any_way(length)), None],
            middle: &|| cell.middle,
            radius: cell.radius,
        };
        let room = 1.0 - self.between_samples.fall(extent).changes[0] / self.lowest;
        // Near the beam the slopes rule a cell out too, once it is small. On a large array that is the quicker way.
        let nearest = if self.ratios.work() > COSTLY_RATIO {
            0.4
        } else {
            0.9
        };
        nominal_share < nearest * room
            && self
                .ratios
                .of(&self.ratios.toward(cell.middle), &self.at_beam, Side::Upper)
                < room
    }
}

pub struct StationaryTest<'a> {
    engine: &'a SystemEngine,
    sides: System<Enclosed<'a>>,
    sought: Extremum,
    /// For a peak, unless ratios have no bound.
    below_beam: Option<BelowBeam<'a>>,
}

impl<'a> StationaryTest<'a> {
    /// The source must be far. `beam` is the direction of the nominal peak or null.
    pub fn new(engine: &'a SystemEngine, sought: Extremum, beam: Vector) -> Self {
        let halvings = if engine.engines.tones.len() == 1 {
            HALVINGS
        } else {
            HALVINGS_IN_A_BAND
        };
        Self {
            engine,
            sides: engine.engines.map(|side| Enclosed::new(side, halvings)),
            sought,
            below_beam: match sought {
                Extremum::Peak { at_least } => BelowBeam::new(engine, beam, at_least),
                Extremum::Null { .. } => None,
            },
        }
    }

    fn by_slopes(&self, cell: &Neighbourhood, effort: Effort) -> bool {
        let sign = if matches!(self.sought, Extremum::Peak { .. }) {
            1.0
        } else {
            -1.0
        };
        let of_tone = |place: usize| {
            let tone = &self.sides.tones[place];
            if let Some(pairs) = &self.engine.pairs[place] {
                return Some(SlopeBound::new(
                    &pairs.in_cell(&self.engine.engines.tones[place], cell),
                    sign,
                    self.engine.nominal().rate(),
                ));
            }
            let first = tone.sides[0].slope(cell, sign, effort)?;
            Some(match (&tone.join, tone.sides.get(1)) {
                (Join::Square, _) => first.times(first),
                (_, Some(second)) => first.times(second.slope(cell, sign, effort)?),
                (_, None) => first,
            })
        };
        let Some(tones): Option<Vec<SlopeBound>> =
            parallel::map_indices(self.sides.tones.len(), 1, &of_tone)
                .into_iter()
                .collect()
        else {
            return false;
        };
        let is_level_wrong = match self.sought {
            Extremum::Peak { at_least } => {
                self.sides.over_band(|place| tones[place].level.hi()) < at_least
            }
            Extremum::Null { at_most } => {
                self.sides.over_band(|place| tones[place].level.lo()) > at_most
            }
        };
        is_level_wrong
            || self
                .sides
                .tones
                .iter()
                .zip(&tones)
                .map(|(tone, bound)| tone.share * bound.absolute)
                .sum::<f64>()
                < 0.0
    }

    /// True only if no permitted pattern has the sought extremum in the cell.
    pub fn rules_out(&self, cell: &Neighbourhood) -> bool {
        let adds = |effort: &Effort| match effort {
            Effort::Independent => true,
            _ if self.engine.has_pairs() => false,
            Effort::WithModules => self.sides.sides().any(|side| side.sharing.is_some()),
            Effort::ByParts => self.sides.sides().any(|side| !side.parts.is_empty()),
        };
        let by_effort = |effort: Effort| match self.sides.only() {
            // For one array the slope's sign is enough, which is quicker to find.
            Some(side) => side
                .terms(cell, effort)
                .all(|terms| stationary_points::rules_out(&terms, self.sought)),
            None => self.by_slopes(cell, effort),
        };
        let is_below_beam = |below: &BelowBeam| {
            let level = |direction: Vector| self.engine.nominal().level(direction);
            below.holds_in(cell, level(cell.middle) / level(below.at_beam.direction))
        };
        by_effort(Effort::Independent)
            || self.below_beam.as_ref().is_some_and(is_below_beam)
            || [Effort::WithModules, Effort::ByParts]
                .into_iter()
                .filter(adds)
                .any(by_effort)
    }
}
