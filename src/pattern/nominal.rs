//! The pattern of an array without errors: the beamformer sum, eight elements at a time. It agrees
//! with [`Design::sum`] to within the rounding margin.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::simd_responses::{self, Responses};
use crate::array::{Design, Sight, Vector};
use crate::math::simd::{LANES, Lanes, Wide};
use crate::math::{Complex, length};

/// Eight elements.
pub struct ElementBlock {
    /// In wavelengths.
    position: [Lanes; 3],
    phase_turns: Lanes,
    pub weight: Lanes,
}

impl ElementBlock {
    /// The phases of a plane wave after steering.
    #[inline(always)]
    pub fn turns<S: Simd>(&self, simd: S, direction: Vector) -> Wide<S> {
        let mut turns = self.phase_turns.on(simd);
        for (position, part) in self.position.iter().zip(direction.0) {
            turns = position.on(simd).mul_add(turns.all(part), turns);
        }
        turns
    }
}

pub struct Nominal {
    pub arch: Arch,
    pub sites: Vec<ElementBlock>,
    pub responses: Responses,
    design: Design,
}

impl Nominal {
    pub fn new(design: &Design) -> Self {
        let count = design.len();
        let elements = &design.geometry.elements;
        let site = |block: usize| ElementBlock {
            position: [0, 1, 2].map(|axis| {
                Lanes::gather(block, count, |index| {
                    elements[index].position.0[axis] / design.wavelength.0
                })
            }),
            phase_turns: Lanes::gather(block, count, |index| design.channel_phase(index).turns()),
            weight: Lanes::gather(block, count, |index| {
                if design.is_disabled(index) {
                    0.0
                } else {
                    design.weights[index].abs()
                }
            }),
        };
        let sites = (0..count.div_ceil(LANES)).map(site).collect();
        Self {
            arch: Arch::new(),
            sites,
            responses: Responses::new(design),
            design: design.clone(),
        }
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    pub fn level(&self, direction: Vector) -> f64 {
        self.level_times(&[], direction)
    }

    /// The level with each term times a factor, given in lanes as real and imaginary parts.
    pub fn level_times(&self, factors: &[[Lanes; 2]], direction: Vector) -> f64 {
        self.arch.dispatch(Level::<true> {
            nominal: self,
            direction,
            factors,
        })
    }

    /// The sum of the terms' squared magnitudes.
    pub fn incoherent_power(&self, direction: Vector) -> f64 {
        self.arch
            .dispatch(Level::<false> {
                nominal: self,
                direction,
                factors: &[],
            })
            .powi(2)
    }

    /// The levels in many directions, on all threads.
    pub fn levels(&self, directions: &[Vector]) -> Vec<f64> {
        let batch = (200_000 / (self.design.len() + 20)).max(1);
        directions
            .par_iter()
            .with_min_len(batch)
            .map(|direction| self.level(*direction))
            .collect()
    }
}

/// The magnitude of the terms' sum if `COHERENT`, and otherwise the root of the sum of their
/// squares.
struct Level<'a, const COHERENT: bool> {
    nominal: &'a Nominal,
    direction: Vector,
    /// Empty for none.
    factors: &'a [[Lanes; 2]],
}

impl<const COHERENT: bool> WithSimd for Level<'_, COHERENT> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Nominal {
            sites,
            responses,
            design,
            ..
        } = self.nominal;
        let direction = self.direction;
        let elements = &design.geometry.elements;
        let is_quick = !responses.needs_plain_model;
        let common = design.pattern.is_omni() || responses.shared;
        let mut re = Wide::splat(simd, 0.0);
        let mut im = Wide::splat(simd, 0.0);
        for (block, site) in sites.iter().enumerate() {
            let weight = site.weight.on(simd);
            let (turns, level) = match &responses.piston {
                _ if is_quick && common => (site.turns(simd, direction), weight),
                Some(piston) if is_quick => (
                    site.turns(simd, direction),
                    weight * piston.level(simd, &responses.normals[block], direction),
                ),
                None if is_quick && let Some(formula) = &responses.formula => (
                    site.turns(simd, direction),
                    weight * formula.level(simd, block, direction),
                ),
                None if is_quick && let Some(halves) = responses.cosine_halves => (
                    site.turns(simd, direction),
                    weight
                        * simd_responses::cosine(
                            simd,
                            &responses.normals[block],
                            direction,
                            halves,
                        ),
                ),
                _ => {
                    let mut turns = site.phase_turns;
                    let mut level = site.weight;
                    for (lane, element) in elements[block * LANES..].iter().take(LANES).enumerate()
                    {
                        let sight = Sight::new(element.position, direction, design.range);
                        let own = design.response(block * LANES + lane, sight.toward).value();
                        turns.0[lane] += sight.lead.0 / design.wavelength.0 + own.phase.turns();
                        level.0[lane] *= sight.spreading * own.amplitude;
                    }
                    (turns.on(simd), level.on(simd))
                }
            };
            if COHERENT {
                let (mut cos, mut sin) = turns.cos_sin();
                if let Some([re, im]) = self.factors.get(block) {
                    [cos, sin] = Wide::product([cos, sin], [re.on(simd), im.on(simd)]);
                }
                re = cos.mul_add(level, re);
                im = sin.mul_add(level, im);
            } else {
                re = level.mul_add(level, re);
            }
        }
        let factor = if is_quick && common {
            design.response(0, direction).value().amplitude.abs()
        } else {
            1.0
        };
        factor
            * if COHERENT {
                length(Complex::new(re.sum(), im.sum()))
            } else {
                re.sum().sqrt()
            }
    }
}
