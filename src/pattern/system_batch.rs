//! The patterns of a whole system: the nominal one, and many built ones in many directions.

use std::sync::Arc;

use super::Nominal;
use super::batch::BatchPattern;
use super::batch::TakePowers;
use super::builder::ArrayBuilder;
use super::built_array::BuiltArray;
use crate::array::Vector;
use crate::array::pair_weights::PairWeights;
use crate::array::system::{Join, RECEIVER, SidePattern, System, TRANSMITTER, Tone};
use crate::math::Complex;
use crate::math::parallel;

pub type SystemPattern = System<Nominal>;
pub type SystemBuilder<'a> = System<ArrayBuilder<'a>>;
pub type BuiltSystem<'a> = System<BuiltArray<'a>>;

impl SystemPattern {
    /// The levels in many directions, on all threads.
    pub fn levels(&self, directions: &[Vector]) -> Vec<f64> {
        let batch = (200_000 / (self.elements() + 20)).max(1);
        parallel::map(directions, batch, |direction| self.level(*direction))
    }
}

/// Some directions, made ready for any number of batches of built systems.
pub struct SystemBatch<'a> {
    sides: System<BatchPattern<'a>>,
    directions: Arc<[Vector]>,
}

/// The squared levels of a tone with pair weights, for each built tone in each direction.
fn pair_powers(tones: &[&Tone<BuiltArray>], directions: &[Vector], powers: &mut [f64]) {
    let is_moved = tones
        .iter()
        .flat_map(|tone| &tone.sides)
        .any(|side| side.moved.is_some());
    let mut terms: [Vec<Complex>; 2] = Default::default();
    for (place, direction) in directions.iter().enumerate() {
        // Unless elements move, all built tones share their signals.
        let signals =
            [RECEIVER, TRANSMITTER].map(|side| tones[0].sides[side].bare.terms(*direction));
        let mut from_signals = |tone: &Tone<BuiltArray>, weights: &PairWeights| {
            for ((terms, signals), side) in terms.iter_mut().zip(&signals).zip(&tone.sides) {
                terms.clear();
                terms.extend(
                    signals
                        .iter()
                        .enumerate()
                        .map(|(element, signal)| signal * side.factor(element)),
                );
            }
            weights.sum(terms.each_ref()).norm_sqr()
        };
        for (tone, powers) in tones.iter().zip(powers.chunks_mut(directions.len())) {
            powers[place] = match tone.pair_weights().filter(|_| !is_moved) {
                Some(weights) => from_signals(tone, weights),
                None => tone.level(*direction).powi(2),
            };
        }
    }
}

impl<'a> SystemBatch<'a> {
    pub fn new(nominal: &'a SystemPattern, directions: Vec<Vector>) -> Self {
        let directions: Arc<[Vector]> = directions.into();
        Self {
            sides: nominal.map(|side| BatchPattern::new(side.design(), Arc::clone(&directions))),
            directions,
        }
    }

    /// For a system of one array, whose patterns have quicker ways too.
    pub fn only(&self) -> Option<&BatchPattern<'a>> {
        self.sides.only()
    }

    /// As [`Self::powers`], for the tone at one place. `kept` is room for levels that must wait for others.
    fn tone_powers(
        &self,
        builder: &SystemBuilder,
        systems: &[BuiltSystem],
        place: usize,
        kept: &mut Vec<f64>,
        take: &mut TakePowers,
    ) {
        let tones: Vec<&Tone<BuiltArray>> =
            systems.iter().map(|system| &system.tones[place]).collect();
        let tone = &self.sides.tones[place];
        let count = self.directions.len();
        let of_side = |side: usize, take: &mut TakePowers| {
            let arrays: Vec<&BuiltArray> = tones.iter().map(|tone| &tone.sides[side]).collect();
            builder.tones[place].sides[side].exact_powers(&arrays, &tone.sides[side], take);
        };
        if tone.ways() == 1 {
            return of_side(RECEIVER, take);
        }
        if tone.sides.len() == 2 {
            kept.resize(systems.len() * count, 0.0);
        }
        match tone.join {
            Join::Pairs(_) => {
                pair_powers(&tones, &self.directions, kept);
                for (system, powers) in kept.chunks(count).enumerate() {
                    take(system, 0, powers);
                }
                return;
            }
            Join::Product => of_side(TRANSMITTER, &mut |system, start, own| {
                kept[system * count + start..][..own.len()].copy_from_slice(own)
            }),
            Join::Square => {}
        }
        let mut products = Vec::new();
        of_side(RECEIVER, &mut |system, start, own| {
            let others = match tone.join {
                Join::Square => own,
                _ => &kept[system * count + start..],
            };
            products.clear();
            products.extend(own.iter().zip(others).map(|(own, other)| own * other));
            take(system, start, &products);
        });
    }

    /// Hands `take` a system's number, the place of a run of directions, and its exact squared levels there. The runs of
    /// one system come in order.
    pub fn powers(&self, builder: &SystemBuilder, systems: &[BuiltSystem], take: &mut TakePowers) {
        if let Some((builder, batch)) = builder.only().zip(self.only()) {
            return builder.exact_powers(
                &Vec::from_iter(systems.iter().filter_map(System::only)),
                batch,
                take,
            );
        }
        if self.directions.is_empty() {
            return;
        }
        let mut kept = Vec::new();
        if self.sides.tones.len() == 1 {
            return self.tone_powers(builder, systems, 0, &mut kept, take);
        }
        let count = self.directions.len();
        let mut totals = vec![0.0; systems.len() * count];
        for (place, tone) in self.sides.tones.iter().enumerate() {
            let add = &mut |system: usize, start: usize, powers: &[f64]| {
                for (total, power) in totals[system * count + start..].iter_mut().zip(powers) {
                    *total += tone.share * power;
                }
            };
            self.tone_powers(builder, systems, place, &mut kept, add);
        }
        totals
            .chunks(count)
            .enumerate()
            .for_each(|(system, powers)| take(system, 0, powers));
    }
}
