//! Bounds for a virtual array whose weights do not separate, where each error belongs to a real channel.
//!
//! The beam is `Σ m X Y` over all pairs, with `X` a transmitter's term and `Y` a receiver's. About the centres `x` and `y`
//! of their sectors,
//!
//! ```text
//! B = Σ α X + Σ β Y - Σ m x y + Σ m (X - x) (Y - y),    α = Σ m y,    β = Σ m x
//! ```
//!
//! The first two sums are ordinary sectors, one for each real channel. The last is of second order in the errors, and lies
//! in a disc. Module errors and distortions stay shared in the first two sums, and count as each channel's own in the disc.

use super::support_polygon::extremes_of;
use crate::engine::ratio::beam::SharedTerms;
use std::sync::Arc;

use crate::array::element::pattern::Pattern;
use crate::array::errors::tolerance::{Limits, Tolerances};
use crate::array::pair_weights::PairWeights;
use crate::array::system::{Join, RECEIVER, TRANSMITTER, Tone};
use crate::array::{Design, Geometry, Vector};
use crate::engine::between_samples::stationary_points::{
    self, BeamAndSlope, CellTerm, Neighbourhood,
};
use crate::engine::independent::reference;
use crate::engine::levels::Extremes;
use crate::engine::{Engine, Model};
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorSupport};
use crate::math::{Complex, Degrees, Metres, Radians, length, unit};

/// One side's real channels.
struct Channels {
    /// Of independent elements.
    model: Model,
    /// For each channel, the sum of the bounds on what leaks into it.
    leaks: Vec<f64>,
}

/// The possible terms of one side's channels, in one direction or over one cell.
struct ChannelSets<'a> {
    model: &'a Model,
    /// Without the leaks.
    sectors: Vec<SectorSupport>,
    centres: Vec<Complex>,
    /// The most that leaks add to a term.
    leaked: Vec<f64>,
    /// How far a term can be from its centre while its element lives, and how much farther if it is dead.
    radii: Vec<f64>,
    if_dead: Vec<f64>,
    /// Where the channels share errors. This leaves out the leaks too.
    shared: Option<SharedTerms<'a>>,
}

impl Channels {
    fn new(engine: &Engine) -> Self {
        let model = engine.model.unshared();
        let mut leaks = vec![0.0; model.design.len()];
        model
            .tolerances
            .coupling
            .each_pair(&model.design.geometry, |pair| {
                leaks[pair.first] += pair.into_first;
                leaks[pair.second] += pair.into_second;
            });
        Self { model, leaks }
    }

    /// The most that leaks bring into each channel, if no element gives more than `strongest` before it is weighed.
    fn leaked(&self, strongest: f64) -> impl Iterator<Item = f64> {
        self.leaks
            .iter()
            .zip(&self.model.design.weights)
            .map(move |(leak, weight)| leak * weight.abs() * strongest)
    }

    /// `sharing` is the model that this one encloses, with the sectors' direction.
    fn sets<'a>(
        &'a self,
        sectors: &[RoundedSector],
        sharing: Option<(&'a Model, Vector)>,
    ) -> ChannelSets<'a> {
        // A leak takes the pair weights of the channel that it leaks into, so it is no part of its own element's sector.
        let sectors = sectors.iter().map(|sector| RoundedSector {
            radius: 0.0,
            ..*sector
        });
        let leaked: Vec<f64> = self
            .leaked(
                sectors
                    .clone()
                    .map(|sector| sector.amplitude.magnitude())
                    .fold(0.0, f64::max),
            )
            .collect();
        let supports: Vec<SectorSupport> = sectors.clone().map(SectorSupport::new).collect();
        let centres: Vec<Complex> = supports.iter().map(SectorSupport::centre).collect();
        let alive: Vec<f64> = supports
            .iter()
            .map(SectorSupport::radius_about_centre)
            .collect();
        ChannelSets {
            model: &self.model,
            shared: sharing
                .and_then(|(model, direction)| SharedTerms::new(model, direction, sectors)),
            if_dead: centres
                .iter()
                .zip(&alive)
                .map(|(centre, alive)| (length(*centre) - alive).max(0.0))
                .collect(),
            radii: alive
                .iter()
                .zip(&leaked)
                .map(|(alive, leaked)| alive + leaked)
                .collect(),
            sectors: supports,
            centres,
            leaked,
        }
    }
}

/// A sum over the pairs, expanded about the sectors' centres.
struct Expansion {
    /// β and α.
    multipliers: [Vec<Complex>; 2],
    /// `Σ m x y`.
    centre: Complex,
    /// The radius of the disc that holds the second order and the leaks.
    remainder: f64,
}

impl Expansion {
    fn new(weights: &PairWeights, sets: &[ChannelSets; 2]) -> Self {
        let [received, sent] = sets;
        let multipliers = [
            weights.multipliers(RECEIVER, &sent.centres),
            weights.multipliers(TRANSMITTER, &received.centres),
        ];
        let centre = multipliers[TRANSMITTER]
            .iter()
            .zip(&sent.centres)
            .map(|(multiplier, centre)| multiplier * centre)
            .sum();

        // Each transmitter's distance from its centre multiplies the most that the receivers' distances can sum to.
        let of_row = |row: &[Complex]| {
            let alive: f64 = row
                .iter()
                .zip(&received.radii)
                .map(|(weight, radius)| length(*weight) * radius)
                .sum();
            alive
                + received
                    .model
                    .tolerances
                    .gained_by_deaths(|index| length(row[index]) * received.if_dead[index])
        };
        let rows: Vec<f64> = weights.rows().map(of_row).collect();
        let second_order = rows
            .iter()
            .zip(&sent.radii)
            .map(|(row, radius)| row * radius)
            .sum::<f64>()
            + sent
                .model
                .tolerances
                .gained_by_deaths(|index| rows[index] * sent.if_dead[index]);
        let leaked: f64 = sets
            .iter()
            .zip(&multipliers)
            .flat_map(|(set, multipliers)| set.leaked.iter().zip(multipliers))
            .map(|(leaked, multiplier)| leaked * length(*multiplier))
            .sum();
        Self {
            multipliers,
            centre,
            remainder: second_order + leaked,
        }
    }
}

/// The most that the real part of the channels' terms, each times its `multiplier`, can sum to.
fn support(sets: &[ChannelSets; 2], multiplier: impl Fn(usize, usize) -> Complex) -> f64 {
    let of_side = |(side, set): (usize, &ChannelSets)| {
        let own = |index: usize| set.sectors[index].of(multiplier(side, index));
        let apart = (0..set.sectors.len()).map(own).sum::<f64>()
            + set.model.tolerances.gained_by_deaths(|index| -own(index));
        set.shared.as_ref().map_or(apart, |shared| {
            apart.min(shared.highest(|index| multiplier(side, index)))
        })
    };
    sets.iter().enumerate().map(of_side).sum()
}

pub struct PairBounds {
    sides: [Channels; 2],
    weights: Arc<PairWeights>,
    margin: f64,
}

impl PairBounds {
    /// None for a tone without pair weights.
    pub fn new(tone: &Tone<Engine>) -> Option<Self> {
        let Join::Pairs(weights) = &tone.join else {
            return None;
        };
        let sides = [RECEIVER, TRANSMITTER].map(|side| Channels::new(&tone.sides[side]));
        let [receiver, transmitter] = sides.each_ref().map(|side| &side.model);

        // The expansion has three sums of the size of the beam.
        let margin = 3.0
            * weights.largest()
            * (receiver.margin * transmitter.largest_level
                + transmitter.margin * receiver.largest_level);
        Some(Self {
            sides,
            weights: Arc::clone(weights),
            margin,
        })
    }

    /// No permitted errors give a level outside these. The `tone` is the one that these bounds were made for.
    /// If the bounds need not be `tight`, shared errors count as each channel's own, which is far quicker.
    pub fn extremes(&self, tone: &Tone<Engine>, direction: Vector, tight: bool) -> Extremes {
        let sectors = self
            .sides
            .each_ref()
            .map(|side| side.model.sectors(direction));
        let sets = [RECEIVER, TRANSMITTER].map(|side| {
            self.sides[side].sets(
                &sectors[side],
                tight.then_some((&tone.sides[side].model, direction)),
            )
        });
        let Expansion {
            multipliers,
            centre,
            remainder,
        } = Expansion::new(&self.weights, &sets);

        let first_order = if sets
            .iter()
            .any(|set| set.shared.is_some() || set.model.tolerances.has_dead())
        {
            extremes_of(|angle| {
                let turn = unit(centre).conj() * Complex::cis(angle);
                support(&sets, |side, index| multipliers[side][index] * turn) - (centre * turn).re
            })
        } else {
            // Turn and stretch each sector by its multiplier, and sweep their sum.
            let times = |(sector, multiplier): (&RoundedSector, &Complex)| RoundedSector {
                weight: sector.weight * length(*multiplier),
                radius: 0.0,
                mid: sector.mid + Radians(multiplier.arg()),
                ..*sector
            };
            let constant = RoundedSector {
                amplitude: Interval::point(1.0),
                weight: length(centre),
                mid: Radians((-centre).arg()),
                ..RoundedSector::default()
            };
            let all: Vec<RoundedSector> = sectors
                .iter()
                .flatten()
                .zip(multipliers.iter().flatten())
                .map(times)
                .chain([constant])
                .collect();
            let (least, greatest) = reference::sweep(&all);
            Extremes {
                lower: -least.value,
                upper: greatest.value,
            }
        };

        // With very large errors, all pairs in phase are the tighter bound.
        let [received, sent] =
            [RECEIVER, TRANSMITTER].map(|side| sizes(&sectors[side], &sets[side]));
        let in_phase = Extremes {
            lower: 0.0,
            upper: self.in_phase(&received, &sent),
        };
        first_order
            .widened(remainder)
            .tightest(in_phase)
            .widened(self.margin)
    }

    /// The first-order beam as that of one array: the receivers, the transmitters, and one element without errors for the
    /// constant. None unless every error is a factor on one channel, the same in all directions.
    pub fn as_one_array(&self) -> Option<Model> {
        let models = self.sides.each_ref().map(|side| &side.model);
        if !models.iter().all(|model| {
            model
                .tolerances
                .in_use()
                .all(|source| source.is_independent_factor(model.design.pattern.is_omni()))
        }) {
            return None;
        }
        let weights: Vec<f64> = models
            .iter()
            .flat_map(|model| model.design.weights.iter().copied())
            .chain([1.0])
            .collect();
        let design = Design {
            geometry: Arc::new(Geometry::linear(weights.len(), Metres(0.0))),
            pattern: Pattern::Omni,
            phases: models
                .iter()
                .flat_map(|model| model.design.phases.iter().copied())
                .chain([Degrees(0.0)])
                .collect(),
            weights,
            disabled: Arc::new([]),
            range: None,
            is_scanned_in_metres: false,
            designed: None,
            wavelength: models[RECEIVER].design.wavelength,
        };
        let elements = models
            .iter()
            .flat_map(|model| model.limits.iter().copied())
            .chain([Limits::default()])
            .collect();
        Some(Model::new(
            design,
            Tolerances {
                elements,
                ..Tolerances::default()
            },
        ))
    }

    /// The signals of [`Self::as_one_array`] in a direction, and the most that the first order leaves out of the beam.
    pub fn first_order(&self, direction: Vector) -> (Vec<Complex>, f64) {
        let sets = self
            .sides
            .each_ref()
            .map(|side| side.sets(&side.model.sectors(direction), None));
        let Expansion {
            multipliers,
            centre,
            remainder,
        } = Expansion::new(&self.weights, &sets);
        let of_side = |side: usize| {
            multipliers[side]
                .iter()
                .enumerate()
                .map(move |(index, multiplier)| {
                    multiplier * self.sides[side].model.design.signal(index, direction)
                })
        };
        (
            of_side(RECEIVER)
                .chain(of_side(TRANSMITTER))
                .chain([-centre])
                .collect(),
            remainder + self.margin,
        )
    }

    /// `Σ |m| a b` for these sizes of the two sides' terms.
    fn in_phase(&self, received: &[f64], sent: &[f64]) -> f64 {
        let of_row = |(row, sent): (&[Complex], &f64)| {
            sent * row
                .iter()
                .zip(received)
                .map(|(weight, size)| length(*weight) * size)
                .sum::<f64>()
        };
        self.weights.rows().zip(sent).map(of_row).sum()
    }

    /// The beam and its slope anywhere in a cell. The source must be far.
    pub fn in_cell<'a>(&'a self, tone: &'a Tone<Engine>, cell: &Neighbourhood) -> PairsInCell<'a> {
        let terms = self.sides.each_ref().map(|side| {
            stationary_points::cell_terms(&side.model, side.model.design.centroid(), cell)
        });
        let sectors = terms
            .each_ref()
            .map(|terms| Vec::from_iter(terms.iter().map(|term| term.sector)));
        let sets = [RECEIVER, TRANSMITTER].map(|side| {
            self.sides[side].sets(&sectors[side], Some((&tone.sides[side].model, cell.middle)))
        });

        // A pair's slope is its term times the sum of its two channels' ratios.
        let of_row = |(row, sent): (&[Complex], &CellTerm)| {
            Vec::from_iter(
                row.iter()
                    .zip(&terms[RECEIVER])
                    .map(|(weight, received)| weight * (sent.ratio + received.ratio)),
            )
        };
        let of_slope = PairWeights::new(
            self.weights
                .rows()
                .zip(&terms[TRANSMITTER])
                .flat_map(of_row)
                .collect(),
            terms[RECEIVER].len(),
        );
        let mut slope = Expansion::new(&of_slope, &sets);

        // The ratios leave something out of each term's slope. A leak's slope has the ratio of the element that it comes from.
        let rests = [RECEIVER, TRANSMITTER].map(|side| {
            let steepest = terms[side]
                .iter()
                .map(|term| length(term.ratio))
                .fold(0.0, f64::max);
            let of_leak = terms[side]
                .iter()
                .map(|term| term.rest + 2.0 * steepest * term.sector.amplitude.magnitude())
                .fold(0.0, f64::max);
            Vec::from_iter(
                terms[side]
                    .iter()
                    .zip(self.sides[side].leaked(of_leak))
                    .map(|(term, leaked)| term.sector.weight * term.rest + leaked),
            )
        });
        let [received, sent] =
            [RECEIVER, TRANSMITTER].map(|side| sizes(&sectors[side], &sets[side]));
        let rate: f64 = self.sides.iter().map(|side| side.model.design.rate()).sum();
        slope.remainder += self.in_phase(&rests[RECEIVER], &sent)
            + self.in_phase(&received, &rests[TRANSMITTER])
            + self.margin * rate;

        let mut beam = Expansion::new(&self.weights, &sets);
        beam.remainder += self.margin;
        PairsInCell {
            sets,
            expansions: [beam, slope],
        }
    }
}

/// The largest size of each channel's term.
fn sizes(sectors: &[RoundedSector], sets: &ChannelSets) -> Vec<f64> {
    sectors
        .iter()
        .zip(&sets.leaked)
        .map(|(sector, leaked)| sector.weight * sector.amplitude.magnitude() + leaked)
        .collect()
}

pub struct PairsInCell<'a> {
    sets: [ChannelSets<'a>; 2],
    /// Of the beam and of its slope.
    expansions: [Expansion; 2],
}

impl BeamAndSlope for PairsInCell<'_> {
    fn support(&self, [a, b]: [Complex; 2]) -> f64 {
        let [beam, slope] = &self.expansions;
        let of_slope = if b == Complex::ZERO {
            0.0
        } else {
            b.norm() * slope.remainder
        };
        support(&self.sets, |side, index| {
            a * beam.multipliers[side][index] + b * slope.multipliers[side][index]
        }) - self.centre([a, b]).re
            + a.norm() * beam.remainder
            + of_slope
    }

    fn centre(&self, [a, b]: [Complex; 2]) -> Complex {
        a * self.expansions[0].centre + b * self.expansions[1].centre
    }

    fn has_bounded_slope(&self) -> bool {
        self.expansions[1].remainder.is_finite()
    }
}
