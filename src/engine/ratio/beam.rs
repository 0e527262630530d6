//! A beam as a weighted sum of an array's [`SharedFactors`], and the range of its size and phase.

use super::factors::{Coefficient, SharedFactors};
use crate::array::Vector;
use crate::array::pair_weights::PairWeights;
use crate::array::system::{RECEIVER, TRANSMITTER};
use crate::engine::Model;
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorSupport};
use crate::math::{Complex, length, unit};

/// What one element's factor is multiplied by in a beam.
#[derive(Clone, Copy, Default)]
struct Term {
    known: Complex,
    /// This is multiplied by an unknown number of size at most 1, the coupling. All beams with the same weights share that number.
    leaking: Complex,
    /// The size of what is left, which each beam has for itself.
    unknown: f64,
}

#[derive(Clone)]
pub struct Beam {
    /// One for each element, or for each pair of a virtual array.
    terms: Vec<Term>,
    /// What rounding can add.
    margin: f64,
}

/// Beams, each with the number that it is multiplied by.
pub type WeightedBeams<'a> = [(Complex, &'a Beam)];

impl Beam {
    /// Each sector must hold all that one element's factor can be multiplied by.
    pub fn new(sectors: impl Iterator<Item = RoundedSector>, margin: f64) -> Self {
        let term = |sector: RoundedSector| {
            let signal = SectorSupport::new(RoundedSector {
                weight: 1.0,
                ..sector
            });
            Term {
                known: signal.centre() * sector.weight,
                leaking: signal.centre() * sector.radius,
                unknown: signal.radius_about_centre() * (sector.weight + sector.radius),
            }
        };
        Self {
            terms: sectors.map(term).collect(),
            margin,
        }
    }

    /// The beam of a virtual array, from those of its receiver and its transmitter. Neither may have coupling.
    pub fn of_pairs(weights: &PairWeights, [received, sent]: [&Self; 2], margin: f64) -> Self {
        let mut terms = Vec::new();
        for (row, sent) in weights.rows().zip(&sent.terms) {
            terms.extend(
                row.iter()
                    .zip(&received.terms)
                    .map(|(weight, received)| Term {
                        known: weight * sent.known * received.known,
                        leaking: Complex::ZERO,
                        unknown: length(*weight)
                            * (sent.unknown * (length(received.known) + received.unknown)
                                + length(sent.known) * received.unknown),
                    }),
            );
        }
        Self { terms, margin }
    }

    /// A sum of beams of one array. Those with coupling must have the same weights.
    pub fn sum(beams: &WeightedBeams) -> Self {
        let mut sum = Self {
            terms: vec![Term::default(); beams.first().map_or(0, |first| first.1.terms.len())],
            margin: 0.0,
        };
        for (factor, beam) in beams {
            let size = length(*factor);
            sum.margin += size * beam.margin;
            for (total, term) in sum.terms.iter_mut().zip(&beam.terms) {
                total.known += factor * term.known;
                total.leaking += factor * term.leaking;
                total.unknown += size * term.unknown;
            }
        }
        sum
    }

    /// The same beam with coupling of its own, so that it can be summed with beams of other weights.
    pub fn with_own_coupling(mut self) -> Self {
        for term in &mut self.terms {
            *term = Term {
                known: term.known,
                leaking: Complex::ZERO,
                unknown: term.unknown + length(term.leaking),
            };
        }
        self
    }

    /// The beam with each term multiplied by a number, and moved by at most a distance. `of` gives those two for an element.
    pub fn times_each(&self, of: impl Fn(usize) -> (Complex, f64)) -> Self {
        let mut largest: f64 = 0.0;
        let term = |(element, term): (usize, &Term)| {
            let (factor, distance) = of(element);
            largest = largest.max(length(factor));
            Term {
                known: term.known * factor,
                leaking: term.leaking * factor,
                unknown: term.unknown * length(factor) + distance,
            }
        };
        Self {
            terms: self.terms.iter().enumerate().map(term).collect(),
            margin: self.margin * largest,
        }
    }
}

/// A beam whose terms are yet to be multiplied, each by a number of its own.
pub struct SharedTerms<'a> {
    factors: SharedFactors<'a>,
    beam: Beam,
}

impl<'a> SharedTerms<'a> {
    /// The sectors are as for [`SharedFactors::signals_within`]. None unless the model's elements share errors.
    pub fn new(
        model: &'a Model,
        direction: Vector,
        sectors: impl Iterator<Item = RoundedSector>,
    ) -> Option<Self> {
        let factors =
            SharedFactors::pay_for(model).then(|| SharedFactors::new(model, direction))?;
        Some(Self {
            beam: factors.beam_within(sectors),
            factors,
        })
    }

    /// No permitted errors give `Σ multiplier × term` a larger real part.
    pub fn highest(&self, multiplier: impl Fn(usize) -> Complex) -> f64 {
        self.factors
            .highest(&self.beam.times_each(|element| (multiplier(element), 0.0)))
    }
}

/// What permitted errors can make of the beams of one array, or of one virtual array.
pub trait BeamBounds: Sync {
    /// No permitted errors give the beam a larger real part.
    fn highest(&self, beam: &Beam) -> f64;
    /// The beam in the middle of the errors.
    fn centre(&self, beam: &Beam) -> Complex;

    /// [`Self::highest`] of a sum of beams.
    fn highest_sum(&self, beams: &WeightedBeams) -> f64 {
        self.highest(&Beam::sum(beams))
    }

    fn enclose(&self, beam: Beam) -> EnclosedBeam {
        // Put a box round the beam, in axes that are turned to its central phase.
        let centre = self.centre(&beam);
        let extent = |axis: Complex| {
            let [back, forth] = [-axis, axis].map(|way| self.highest_sum(&[(way.conj(), &beam)]));
            Interval::new(-back, forth)
        };
        let [forward, sideways] = [unit(centre), unit(centre) * Complex::I].map(extent);
        EnclosedBeam {
            sizes: Interval::new(
                forward.lo().max(0.0),
                forward.magnitude().hypot(sideways.magnitude()),
            ),
            phases: (forward.lo() > 0.0)
                .then(|| sideways.including(0.0).map(|side| side.atan2(forward.lo()))),
            centre,
            beam,
        }
    }
}

/// A beam, with what holds for all permitted errors.
pub struct EnclosedBeam {
    pub beam: Beam,
    pub centre: Complex,
    pub sizes: Interval,
    /// In radians from the centre's phase; none if the beam can have any phase.
    pub phases: Option<Interval>,
}

impl SharedFactors<'_> {
    /// The beam whose terms lie in these sectors, which are as for [`Self::signals_within`].
    pub fn beam_within(&self, sectors: impl Iterator<Item = RoundedSector>) -> Beam {
        Beam::new(self.signals_within(sectors).into_iter(), self.model.margin)
    }

    /// The beam in a direction. `weighted` is this array, perhaps with other weights or its other polarisation.
    pub fn beam(&self, weighted: &Model, direction: Vector) -> Beam {
        Beam::new(
            self.signals(weighted, direction).into_iter(),
            weighted.margin,
        )
    }
}

impl BeamBounds for SharedFactors<'_> {
    fn highest(&self, beam: &Beam) -> f64 {
        let coefficient = |term: &Term| Coefficient {
            known: term.known,
            unknown: term.unknown + length(term.leaking),
        };
        self.support(&Vec::from_iter(beam.terms.iter().map(coefficient))) + beam.margin
    }

    fn centre(&self, beam: &Beam) -> Complex {
        beam.terms
            .iter()
            .zip(self.centres())
            .map(|(term, centre)| term.known * centre)
            .sum()
    }
}

/// The factors of a virtual array's real channels. A pair's factor is the product of two.
pub struct PairFactors<'a> {
    pub sides: [SharedFactors<'a>; 2],
    discs: [Vec<(Complex, f64)>; 2],
}

impl<'a> PairFactors<'a> {
    /// Both must come from [`SharedFactors::new`].
    pub fn new(sides: [SharedFactors<'a>; 2]) -> Self {
        Self {
            discs: sides.each_ref().map(SharedFactors::discs),
            sides,
        }
    }

    /// Each pair's term, with its receiver and its transmitter.
    fn pairs<'b>(&self, beam: &'b Beam) -> impl Iterator<Item = (&'b Term, [usize; 2])> {
        let receivers = self.discs[RECEIVER].len();
        beam.terms
            .iter()
            .enumerate()
            .map(move |(place, term)| (term, [place % receivers, place / receivers]))
    }
}

impl BeamBounds for PairFactors<'_> {
    /// About the centres, `X Y = X y + x Y - x y + (X - x) (Y - y)`. The last part lies in a disc.
    fn highest(&self, beam: &Beam) -> f64 {
        let mut coefficients = self
            .discs
            .each_ref()
            .map(|discs| vec![Coefficient::default(); discs.len()]);
        let mut rest = beam.margin;
        for (term, [receiver, transmitter]) in self.pairs(beam) {
            let [(received, received_radius), (sent, sent_radius)] = [
                self.discs[RECEIVER][receiver],
                self.discs[TRANSMITTER][transmitter],
            ];
            coefficients[RECEIVER][receiver].known += term.known * sent;
            coefficients[TRANSMITTER][transmitter].known += term.known * received;
            rest += length(term.known) * received_radius * sent_radius
                - (term.known * received * sent).re
                + term.unknown
                    * (length(received) + received_radius)
                    * (length(sent) + sent_radius);
        }
        rest + self
            .sides
            .iter()
            .zip(&coefficients)
            .map(|(side, own)| side.support(own))
            .sum::<f64>()
    }

    fn centre(&self, beam: &Beam) -> Complex {
        let of_pair = |(term, [receiver, transmitter]): (&Term, [usize; 2])| {
            term.known * self.discs[RECEIVER][receiver].0 * self.discs[TRANSMITTER][transmitter].0
        };
        self.pairs(beam).map(of_pair).sum()
    }
}
