//! The cells of directions in which no permitted pattern of a system has its peak, or its null.
//!
//! The squared level's slope is the sum over the band of each tone's. A cell is ruled out if a bound on that sum shows that
//! the level falls all through the cell, or for a null that it rises.

use super::SystemEngine;
use crate::array::Vector;
use crate::array::system::{Join, System};
use crate::engine::between_samples::slope_bound::SlopeBound;
use crate::engine::between_samples::stationary_points::{self, Extremum, Neighbourhood, Terms};
use crate::engine::{Engine, Model};
use crate::math::parallel;

/// The distortions' ranges are halved this often for one tone, and this often at each frequency of a band.
const HALVINGS: usize = 6;
const HALVINGS_IN_A_BAND: usize = 3;

/// One side's errors, enclosed as those of independent elements.
struct Enclosed {
    whole: Model,
    /// The same for parts of the distortions' ranges, which together permit all errors. Empty without such ranges.
    parts: Vec<Model>,
    centroid: Vector,
}

impl Enclosed {
    fn new(engine: &Engine, halvings: usize) -> Self {
        let Model {
            design, tolerances, ..
        } = &engine.model;
        let parts = Some(tolerances.subdivided(halvings, design.wavenumber()))
            .filter(|parts| parts.len() > 1);
        Self {
            whole: engine.model.unshared(),
            parts: parts
                .into_iter()
                .flatten()
                .map(|part| Model::new(design.clone(), part).unshared())
                .collect(),
            centroid: design.centroid(),
        }
    }

    fn slope(&self, cell: &Neighbourhood, sign: f64, is_by_parts: bool) -> SlopeBound {
        let of_model = |model: &Model| {
            SlopeBound::new(
                &Terms::new(model, self.centroid, cell),
                sign,
                model.design.rate(),
            )
        };
        self.parts
            .iter()
            .filter(|_| is_by_parts)
            .map(of_model)
            .reduce(SlopeBound::or)
            .unwrap_or_else(|| of_model(&self.whole))
    }
}

pub struct StationaryTest<'a> {
    engine: &'a SystemEngine,
    sides: System<Enclosed>,
    sought: Extremum,
}

impl<'a> StationaryTest<'a> {
    /// The source must be far.
    pub fn new(engine: &'a SystemEngine, sought: Extremum) -> Self {
        let halvings = if engine.engines.tones.len() == 1 {
            HALVINGS
        } else {
            HALVINGS_IN_A_BAND
        };
        Self {
            engine,
            sides: engine.engines.map(|side| Enclosed::new(side, halvings)),
            sought,
        }
    }

    fn by_slopes(&self, cell: &Neighbourhood, is_by_parts: bool) -> bool {
        let sign = if matches!(self.sought, Extremum::Peak { .. }) {
            1.0
        } else {
            -1.0
        };
        let of_tone = |place: usize| {
            let tone = &self.sides.tones[place];
            if let Some(pairs) = &self.engine.pairs[place] {
                return SlopeBound::new(&pairs.in_cell(cell), sign, self.engine.nominal().rate());
            }
            let first = tone.sides[0].slope(cell, sign, is_by_parts);
            match (&tone.join, tone.sides.get(1)) {
                (Join::Square, _) => first.times(first),
                (_, Some(second)) => first.times(second.slope(cell, sign, is_by_parts)),
                (_, None) => first,
            }
        };
        let tones: Vec<SlopeBound> = parallel::map_indices(self.sides.tones.len(), 1, &of_tone);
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
        let has_parts = self.sides.sides().any(|side| !side.parts.is_empty());
        let Some(side) = self.sides.only() else {
            return self.by_slopes(cell, false) || (has_parts && self.by_slopes(cell, true));
        };

        // For one array the slope's sign is enough, which is quicker to find.
        let rules_out =
            |model: &Model| stationary_points::rules_out(model, side.centroid, cell, self.sought);
        rules_out(&side.whole) || (has_parts && side.parts.iter().all(rules_out))
    }
}
