//! Ratios of a system's levels in different directions.
//!
//! With `x` and `y` the levels in two directions over the level in a third, the bounds are on a weighted mean
//! `M = λ x + (1 - λ) y`. Errors that move a beam aside raise one and lower the other, and so hardly change `M`. For the two
//! ways of a tone, and for the squares that a band sums,
//!
//! ```text
//! λ x₁ x₂ + (1 - λ) y₁ y₂ = M₁ M₂ + λ (1 - λ) (x₁ - y₁) (x₂ - y₂)
//! ```
//!
//! and the last term is of second order in the errors.

use super::beam::{Beam, BeamBounds, EnclosedBeam, PairFactors};
use super::factors::SharedFactors;
use super::magnitudes::highest_ratio;
use crate::array::Vector;
use crate::array::errors::kind::ErrorSource;
use crate::array::pair_weights::PairWeights;
use crate::array::system::{Join, RECEIVER, TRANSMITTER, Tone};
use crate::engine::{Engine, Side, SystemEngine};
use crate::interval::Interval;
use crate::math::solve;

/// A beam whose magnitude is a factor of a tone's level.
enum Former<'a> {
    Array(Box<SharedFactors<'a>>),
    Pairs {
        factors: Box<PairFactors<'a>>,
        weights: &'a PairWeights,
        margin: f64,
    },
}

impl<'a> Former<'a> {
    /// None for a virtual array with coupling, whose leaks are no factors of its channels.
    fn all_of(tone: &'a Tone<Engine>, direction: Vector, margin: f64) -> Option<Vec<Self>> {
        let models = || tone.sides.iter().map(|side| &side.model);
        let Some(weights) = tone.pair_weights() else {
            return Some(
                models()
                    .map(|model| Self::Array(Box::new(SharedFactors::for_ratios(model, direction))))
                    .collect(),
            );
        };
        let sides = [RECEIVER, TRANSMITTER]
            .map(|side| SharedFactors::new(&tone.sides[side].model, direction));
        let is_coupled = models().any(|model| model.tolerances.has(ErrorSource::Coupling));
        (!is_coupled).then(|| {
            vec![Self::Pairs {
                factors: Box::new(PairFactors::new(sides)),
                weights,
                margin,
            }]
        })
    }

    fn bounds(&self) -> &dyn BeamBounds {
        match self {
            Self::Array(factors) => &**factors,
            Self::Pairs { factors, .. } => &**factors,
        }
    }

    fn toward(&self, direction: Vector) -> EnclosedBeam {
        self.bounds().enclose(match self {
            Self::Array(factors) => factors.beam(factors.model, direction),
            Self::Pairs {
                factors,
                weights,
                margin,
            } => {
                let sides = factors
                    .sides
                    .each_ref()
                    .map(|side| side.beam(side.model, direction));
                Beam::of_pairs(weights, sides.each_ref(), *margin)
            }
        })
    }
}

/// A system's beams in one direction, by tone and then by side.
pub struct Beams {
    pub direction: Vector,
    tones: Vec<Vec<EnclosedBeam>>,
}

/// A weighted mean of the levels in two directions, over the level in a third.
#[derive(Clone, Copy)]
pub struct MeanRatio<'a> {
    pub above: [&'a Beams; 2],
    /// λ, from 0 to 1.
    pub share_of_first: f64,
    pub below: &'a Beams,
}

pub struct LevelRatios<'a> {
    engine: &'a SystemEngine,
    tones: Vec<Vec<Former<'a>>>,
}

/// The most, or the least, that a mean of these values can be if each has a weight within its range.
fn extreme_mean(values: &[(f64, Interval)], side: Side) -> f64 {
    let Some(span) =
        Interval::spanning(values.iter().map(|own| own.0)).filter(|span| span.hi().is_finite())
    else {
        return if side == Side::Upper {
            f64::INFINITY
        } else {
            0.0
        };
    };
    // The extreme is where the best choice of weights just balances the values on its two sides.
    let balance = |mean: f64| {
        let weighed = |(value, weights): &(f64, Interval)| {
            (value - mean) * weights.ends()[usize::from((*value > mean) == (side == Side::Upper))]
        };
        values.iter().map(weighed).sum::<f64>()
    };
    match (balance(span.lo()) > 0.0, balance(span.hi()) < 0.0) {
        (true, true) => solve::root(balance, span.lo(), span.hi()),
        _ if side == Side::Upper => span.hi(),
        _ => span.lo(),
    }
}

impl<'a> LevelRatios<'a> {
    /// Ratios in directions near this one are bounded most tightly. None for a virtual array with coupling.
    pub fn new(engine: &'a SystemEngine, direction: Vector) -> Option<Self> {
        let of_tone =
            |(place, tone)| Former::all_of(tone, direction, 3.0 * engine.margin_of_tone(place));
        Some(Self {
            engine,
            tones: engine
                .engines
                .tones
                .iter()
                .enumerate()
                .map(of_tone)
                .collect::<Option<_>>()?,
        })
    }

    /// Very roughly, how many terms are summed for one support of each beam.
    pub fn work(&self) -> usize {
        let of_side = |engine: &Engine| {
            let model = &engine.model;
            model.design.len()
                * if model.has_modules() { 4 } else { 1 }
                * if model.tolerances.is_distorted() {
                    20
                } else {
                    1
                }
        };
        // Two ways and bands also take the ranges of their single ratios.
        self.engine.engines.sides().map(of_side).sum::<usize>()
            * if self.engine.only().is_some() { 1 } else { 4 }
    }

    pub fn toward(&self, direction: Vector) -> Beams {
        let of_tone = |formers: &Vec<Former>| {
            formers
                .iter()
                .map(|former| former.toward(direction))
                .collect()
        };
        Beams {
            direction,
            tones: self.tones.iter().map(of_tone).collect(),
        }
    }

    /// A bound on `M` for one beam of one tone.
    fn of_former(&self, [tone, former]: [usize; 2], ratio: MeanRatio, side: Side) -> f64 {
        let [first, second] = ratio.above.map(|beams| &beams.tones[tone][former]);
        let above = [
            (ratio.share_of_first, first),
            (1.0 - ratio.share_of_first, second),
        ];
        let (bounds, below) = (
            self.tones[tone][former].bounds(),
            [(1.0, &ratio.below.tones[tone][former])],
        );
        match side {
            Side::Upper => highest_ratio(bounds, &above, &below),
            Side::Lower => 1.0 / highest_ratio(bounds, &below, &above),
        }
    }

    /// A bound on one tone's `M`, or on the mean of its two squared ratios.
    fn of_tone(&self, tone: usize, ratio: MeanRatio, side: Side, is_of_squares: bool) -> f64 {
        let (count, share) = (self.tones[tone].len(), ratio.share_of_first);
        let is_square = matches!(self.engine.engines.tones[tone].join, Join::Square);
        let mean = (0..count)
            .map(|former| self.of_former([tone, former], ratio, side))
            .product::<f64>()
            .powi(1 + i32::from(is_square));
        let spread = share * (1.0 - share);
        let needs_ranges =
            spread > 0.0 && (count == 2 || (side == Side::Upper && (is_square || is_of_squares)));
        if !needs_ranges {
            return mean.powi(1 + i32::from(is_of_squares));
        }

        // The second-order terms come from the ranges of x and of y alone.
        let ranges = |former: usize| {
            [1.0, 0.0].map(|share_of_first| {
                let [least, most] = [Side::Lower, Side::Upper].map(|side| {
                    self.of_former(
                        [tone, former],
                        MeanRatio {
                            share_of_first,
                            ..ratio
                        },
                        side,
                    )
                });
                Interval::new(least, most.min(1e100))
            })
        };
        let difference = |[x, y]: [Interval; 2]| x.plus(y.scaled(-1.0));
        let first = ranges(0);
        let second = (count == 2)
            .then(|| ranges(1))
            .or(is_square.then_some(first));
        let covariances = second.map_or(Interval::default(), |second| {
            difference(first).times(difference(second))
        });
        let mean = (mean + spread * covariances.ends()[usize::from(side == Side::Upper)]).max(0.0);
        let whole = second.map_or(first, |second| {
            [0, 1].map(|edge| first[edge].times(second[edge]))
        });
        match (is_of_squares, side) {
            (false, _) => mean,
            (true, Side::Lower) => mean * mean,
            (true, Side::Upper) => mean * mean + spread * difference(whole).magnitude().powi(2),
        }
    }

    /// A bound on `λ x² + (1 - λ) y²`. The lower one also bounds `M²`, by the triangle inequality over the band.
    pub fn mean_square(&self, ratio: MeanRatio, side: Side) -> f64 {
        if self.tones.len() == 1 {
            return self.of_tone(0, ratio, side, true);
        }
        // Each tone counts by its power in the denominator's direction.
        let levels = self.engine.levels_of_tones(ratio.below.direction);
        let of_tone = |(place, tone): (usize, &Tone<Engine>)| {
            (
                self.of_tone(place, ratio, side, true),
                levels[place]
                    .range()
                    .map(|level| tone.share * level * level),
            )
        };
        extreme_mean(
            &Vec::from_iter(self.engine.engines.tones.iter().enumerate().map(of_tone)),
            side,
        )
    }

    /// No permitted errors take `M` past this. An upper bound may be infinite.
    pub fn mean(&self, ratio: MeanRatio, side: Side) -> f64 {
        match self.tones.len() {
            1 => self.of_tone(0, ratio, side, false),
            _ => self.mean_square(ratio, side).sqrt(),
        }
    }

    /// The same for the level in one direction over that in another.
    pub fn of(&self, above: &Beams, below: &Beams, side: Side) -> f64 {
        self.mean(
            MeanRatio {
                above: [above; 2],
                share_of_first: 1.0,
                below,
            },
            side,
        )
    }
}
