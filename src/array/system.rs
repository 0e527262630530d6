//! All the arrays and frequencies behind one job's level.
//!
//! A *system* has one *tone* for each frequency of its band. A tone has one *side*, the receiver, or two with the
//! transmitter. The system's level is
//!
//! ```text
//! level² = Σ share × (the tone's level)²
//! ```
//!
//! An ordinary job is a system of one tone with one side. What a side holds differs from layer to layer: a design, a
//! quick pattern, a built array or an engine.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::beamformer::ErrorSet;
use super::pair_weights::PairWeights;
use super::{Design, Vector};
use crate::math::{Complex, Hertz};

/// The places of the two sides in [`Tone::sides`].
pub const RECEIVER: usize = 0;
pub const TRANSMITTER: usize = 1;

/// How a tone's beam follows from its sides.
#[derive(Clone, Debug)]
pub enum Join {
    /// The product of the sides' beams, which for one side is that side's beam.
    Product,
    /// One side serves both ways, with the same weights and errors.
    Square,
    /// A sum over the pairs of a transmitter and a receiver, whose weights do not separate.
    Pairs(Arc<PairWeights>),
}

#[derive(Clone, Debug)]
pub struct Tone<S, J = Join> {
    /// None without a band.
    pub frequency: Option<Hertz>,
    /// Of the band's power. The shares sum to 1.
    pub share: f64,
    pub sides: Vec<S>,
    pub join: J,
}

#[derive(Clone, Debug)]
pub struct System<S> {
    /// At least one, by rising frequency. All have the same number of sides.
    pub tones: Vec<Tone<S>>,
    /// One set of hardware serves both ways, so both sides of a built system have the same errors.
    pub shares_errors: bool,
}

/// A value for every error, by tone and then by side.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SystemErrors(pub Vec<Vec<ErrorSet>>);

/// One array's pattern at one frequency.
pub trait SidePattern: Sync {
    fn design(&self) -> &Design;
    /// The amplitude, with 1 the sum of the weights' magnitudes.
    fn level(&self, direction: Vector) -> f64;
    /// What one element adds to the beam.
    fn term(&self, element: usize, direction: Vector) -> Complex {
        self.design().term(element, direction)
    }
    fn terms(&self, direction: Vector) -> Vec<Complex> {
        (0..self.design().len())
            .map(|element| self.term(element, direction))
            .collect()
    }
}

impl SidePattern for Design {
    fn design(&self) -> &Design {
        self
    }

    fn level(&self, direction: Vector) -> f64 {
        self.sum(direction).norm()
    }
}

impl<S> Tone<S> {
    /// The same tone with other things for its sides.
    pub fn with_sides<T>(&self, sides: Vec<T>) -> Tone<T> {
        Tone {
            frequency: self.frequency,
            share: self.share,
            sides,
            join: self.join.clone(),
        }
    }

    /// 1 for a one-way tone, and 2 for a two-way tone.
    pub fn ways(&self) -> usize {
        if matches!(self.join, Join::Square) {
            2
        } else {
            self.sides.len()
        }
    }

    /// The place in `sides` that serves a way, which is [`RECEIVER`] or [`TRANSMITTER`].
    pub fn place_of(&self, way: usize) -> usize {
        way.min(self.sides.len() - 1)
    }

    /// The receiver, and then any transmitter, even if they are the same.
    pub fn each_way(&self) -> impl Iterator<Item = &S> {
        (0..self.ways()).map(|way| &self.sides[self.place_of(way)])
    }

    pub fn pair_weights(&self) -> Option<&PairWeights> {
        match &self.join {
            Join::Pairs(weights) => Some(weights),
            Join::Product | Join::Square => None,
        }
    }

    /// The product of one number for each way. `of` is given a place in `sides`, and is asked once for each.
    pub fn product(&self, of: impl Fn(usize) -> f64) -> f64 {
        let product: f64 = (0..self.sides.len()).map(of).product();
        if matches!(self.join, Join::Square) {
            product * product
        } else {
            product
        }
    }

    /// The most that a pair's weight exceeds the product of its two sides' weights by.
    pub fn excess(&self) -> f64 {
        self.pair_weights().map_or(1.0, PairWeights::largest)
    }
}

impl<S: SidePattern> Tone<S> {
    pub fn level(&self, direction: Vector) -> f64 {
        match self.pair_weights() {
            Some(weights) => weights
                .sum([RECEIVER, TRANSMITTER].map(|side| self.sides[side].terms(direction)))
                .norm(),
            None => self.product(|side| self.sides[side].level(direction)),
        }
    }

    /// What each element's term of one way is multiplied by in the tone's complex beam.
    pub fn multipliers(&self, way: usize, direction: Vector) -> Vec<Complex> {
        let count = self.sides[self.place_of(way)].design().len();
        if self.ways() == 1 {
            return vec![Complex::ONE; count];
        }
        let others = self.sides[self.place_of(1 - way)].terms(direction);
        match self.pair_weights() {
            Some(weights) => weights.multipliers(way, &others),
            None => vec![others.iter().sum(); count],
        }
    }

    /// The complex beam.
    pub fn beam(&self, direction: Vector) -> Complex {
        let terms = self.sides[RECEIVER].terms(direction);
        terms
            .iter()
            .zip(self.multipliers(RECEIVER, direction))
            .map(|(term, multiplier)| term * multiplier)
            .sum()
    }

    /// The tone with these errors, one set for each side. `build` applies a set to the side at a place.
    pub fn built_by<T>(
        &self,
        errors: &[ErrorSet],
        build: impl Fn(usize, &ErrorSet) -> T,
    ) -> Tone<T> {
        let Some(weights) = self
            .pair_weights()
            .filter(|_| errors.iter().any(|errors| !errors.leaks.is_empty()))
        else {
            return self.with_sides(
                errors
                    .iter()
                    .enumerate()
                    .map(|(side, errors)| build(side, errors))
                    .collect(),
            );
        };

        // A leak takes the pair weights of the channel that it leaks into, so it belongs in those weights.
        let mut weights = weights.clone();
        let mut sides = Vec::new();
        for (side, errors) in errors.iter().enumerate() {
            weights = weights.with_leaks(side, self.sides[side].design(), &errors.leaks);
            sides.push(build(
                side,
                &ErrorSet {
                    leaks: Vec::new(),
                    ..errors.clone()
                },
            ));
        }
        Tone {
            join: Join::Pairs(Arc::new(weights)),
            ..self.with_sides(sides)
        }
    }

    /// An error-free tone with the same pattern as this one has with the errors.
    pub fn built(&self, errors: &[ErrorSet]) -> Tone<Design> {
        self.built_by(errors, |side, errors| {
            errors.built(self.sides[side].design())
        })
    }
}

impl<S> System<S> {
    /// One array, one way, at one frequency.
    pub fn of_one(side: S) -> Self {
        Self {
            tones: vec![Tone {
                frequency: None,
                share: 1.0,
                sides: vec![side],
                join: Join::Product,
            }],
            shares_errors: false,
        }
    }

    /// The side of a system like that of [`Self::of_one`].
    pub fn only(&self) -> Option<&S> {
        match &self.tones[..] {
            [tone] if tone.ways() == 1 => tone.sides.first(),
            _ => None,
        }
    }

    /// The tone in the middle of the band.
    pub fn middle(&self) -> &Tone<S> {
        &self.tones[self.tones.len() / 2]
    }

    pub fn sides(&self) -> impl Iterator<Item = &S> {
        self.tones.iter().flat_map(|tone| &tone.sides)
    }

    pub fn with_tones<T>(&self, tones: Vec<Tone<T>>) -> System<T> {
        System {
            tones,
            shares_errors: self.shares_errors,
        }
    }

    pub fn map<'a, T>(&'a self, mut make: impl FnMut(&'a S) -> T) -> System<T> {
        self.with_tones(
            self.tones
                .iter()
                .map(|tone| tone.with_sides(tone.sides.iter().map(&mut make).collect()))
                .collect(),
        )
    }

    /// The root of the mean square over the band. `of` is given a tone's place, and must not be negative.
    pub fn over_band(&self, of: impl Fn(usize) -> f64) -> f64 {
        if self.tones.len() == 1 {
            return of(0);
        }
        self.tones
            .iter()
            .enumerate()
            .map(|(place, tone)| tone.share * of(place).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// The level if each side had this level. For pair weights it is a bound, provided that the sides' levels are those
    /// with all terms in phase.
    pub fn combined(&self, of: impl Fn(&S) -> f64) -> f64 {
        self.over_band(|place| {
            let tone = &self.tones[place];
            tone.excess() * tone.product(|side| of(&tone.sides[side]))
        })
    }
}

impl<S: SidePattern> System<S> {
    pub fn level(&self, direction: Vector) -> f64 {
        self.over_band(|place| self.tones[place].level(direction))
    }

    /// The level of the receiver or of the transmitter alone; none for a one-way system.
    pub fn level_of_way(&self, way: usize, direction: Vector) -> Option<f64> {
        let of_tone = |tone: &Tone<S>| tone.sides[tone.place_of(way)].level(direction);
        (self.middle().ways() == 2).then(|| self.over_band(|place| of_tone(&self.tones[place])))
    }

    /// The receiver in the middle of the band. Its axes and its range are the whole system's.
    pub fn receiver(&self) -> &Design {
        self.middle().sides[RECEIVER].design()
    }

    /// The design of each way at the highest frequency, where the lobes are narrowest.
    pub fn finest(&self) -> impl Iterator<Item = &Design> {
        self.tones
            .last()
            .into_iter()
            .flat_map(Tone::each_way)
            .map(S::design)
    }

    /// As [`Design::rate`].
    pub fn rate(&self) -> f64 {
        self.finest().map(Design::rate).sum()
    }

    /// As [`Design::rate_in_plane`].
    pub fn rate_in_plane(&self, arms: [Vector; 2]) -> f64 {
        self.finest().map(|design| design.rate_in_plane(arms)).sum()
    }

    /// The elements of all sides and tones together.
    pub fn elements(&self) -> usize {
        self.sides().map(|side| side.design().len()).sum()
    }

    /// About the highest level that the elements' patterns allow.
    pub fn largest_response(&self) -> f64 {
        self.middle()
            .each_way()
            .map(|side| side.design().pattern.largest())
            .product()
    }

    pub fn has_whole_patterns(&self) -> bool {
        self.sides().all(|side| side.design().pattern.is_whole())
    }

    pub fn is_known_toward(&self, direction: Vector) -> bool {
        self.sides()
            .all(|side| side.design().is_known_toward(direction))
    }

    /// An error-free system with the same pattern as this one has with the errors.
    pub fn built(&self, errors: &SystemErrors) -> System<Design> {
        self.with_tones(
            self.tones
                .iter()
                .zip(&errors.0)
                .map(|(tone, errors)| tone.built(errors))
                .collect(),
        )
    }
}
