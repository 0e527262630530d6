//! The pattern of an array without errors: the beamformer sum, eight elements at a time. It agrees
//! with [`Design::sum`] to within the rounding margin.

use std::sync::{Arc, OnceLock};

use pulp::{Arch, Simd, WithSimd};

use super::simd_responses::{ResponseKernel, Responses, far_sights};
use crate::array::element::directional::Polar;
use crate::array::element::kinds::ElementKinds;
use crate::array::system::SidePattern;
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

    /// The paths to a source at this range, in wavelengths, as [`Sight::new`] gives them.
    #[inline(always)]
    pub fn near<S: Simd>(&self, simd: S, direction: Vector, range: f64) -> NearPaths<S> {
        let [x, y, z] = [
            self.position[0].on(simd),
            self.position[1].on(simd),
            self.position[2].on(simd),
        ];
        let [u, v, w] = direction.0;
        let ray = [
            x.all(u * range) - x,
            x.all(v * range) - y,
            x.all(w * range) - z,
        ];
        let distance = (ray[0] * ray[0] + ray[1] * ray[1] + ray[2] * ray[2])
            .sqrt()
            .max(x.all(1e-12 * range));
        // The range less the distance, in a form that does not cancel.
        let lead = ((x * u + y * v + z * w) * (2.0 * range) - (x * x + y * y + z * z))
            / (distance + range * direction.length());
        let inverse = x.all(1.0) / distance;
        NearPaths {
            turns: self.phase_turns.on(simd) + lead,
            spreading: inverse * range,
            toward: [ray[0] * inverse, ray[1] * inverse, ray[2] * inverse],
        }
    }
}

/// How a near source looks from eight elements.
pub struct NearPaths<S: Simd> {
    /// The phases after steering.
    pub turns: Wide<S>,
    pub spreading: Wide<S>,
    pub toward: [Wide<S>; 3],
}

/// Its copies share their memory.
#[derive(Clone)]
pub struct Nominal {
    pub arch: Arch,
    pub sites: Arc<[ElementBlock]>,
    pub responses: Arc<Responses>,
    kinds: Arc<OnceLock<ElementKinds>>,
    design: Arc<Design>,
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
            // A weight's sign is in its channel's phase.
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
            responses: Arc::new(Responses::new(design)),
            design: Arc::new(design.clone()),
            kinds: Arc::default(),
        }
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    pub fn kinds(&self) -> &ElementKinds {
        self.kinds.get_or_init(|| ElementKinds::new(&self.design))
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

    /// Whether all elements have one response to a far source, which [`Self::block`] then leaves out. This is false for a
    /// near source, which needs the plain model.
    fn has_common_response(&self) -> bool {
        !self.responses.needs_plain_model
            && (self.design.pattern.is_omni() || self.responses.shared)
    }

    /// The phases in turns and the signed sizes of a block's terms. `of_kinds` is empty, or has each kind's response to a far source.
    #[inline(always)]
    pub fn block<S: Simd>(
        &self,
        simd: S,
        block: usize,
        direction: Vector,
        of_kinds: &[Polar],
    ) -> (Wide<S>, Wide<S>) {
        let Self {
            responses, design, ..
        } = self;
        let site = &self.sites[block];
        let weight = site.weight.on(simd);
        if let Some(range) = design.range {
            let paths = site.near(simd, direction, range.0 / design.wavelength.0);
            let response = if design.pattern.is_omni() {
                Some(weight.all(1.0))
            } else {
                responses.level(simd, block, paths.toward)
            };
            if let Some(response) = response {
                return (paths.turns, weight * paths.spreading * response);
            }
        } else if self.has_common_response() {
            return (site.turns(simd, direction), weight);
        } else if let Some(response) = responses.level(simd, block, far_sights(simd, direction)) {
            return (site.turns(simd, direction), weight * response);
        }

        // Any other pattern is asked element by element.
        let mut turns = site.phase_turns;
        let mut level = site.weight;
        for (lane, element) in design.geometry.elements[block * LANES..]
            .iter()
            .take(LANES)
            .enumerate()
        {
            let sight = Sight::new(element.position, direction, design.range);
            let own = match of_kinds {
                [] => design.response(block * LANES + lane, sight.toward).value(),
                _ => of_kinds[self.kinds().of_element[block * LANES + lane]],
            };
            turns.0[lane] += sight.lead.0 / design.wavelength.0 + own.phase.turns();
            level.0[lane] *= sight.spreading * own.amplitude;
        }
        (turns.on(simd), level.on(simd))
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
}

impl SidePattern for Nominal {
    fn design(&self) -> &Design {
        &self.design
    }

    fn level(&self, direction: Vector) -> f64 {
        Self::level(self, direction)
    }
}

/// The magnitude of the terms' sum if `COHERENT`, and otherwise the root of the sum of their
/// squares.
struct Level<'a, const COHERENT: bool> {
    nominal: &'a Nominal,
    direction: Vector,
    /// Terms past the end of the list have no factor.
    factors: &'a [[Lanes; 2]],
}

impl<const COHERENT: bool> WithSimd for Level<'_, COHERENT> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Nominal { sites, design, .. } = self.nominal;
        let direction = self.direction;
        let common = self.nominal.has_common_response();
        let of_kinds = match self.nominal.responses.kernel {
            ResponseKernel::None if !common && design.range.is_none() => {
                self.nominal.kinds().values(design, direction)
            }
            _ => Vec::new(),
        };
        let mut re = Wide::splat(simd, 0.0);
        let mut im = Wide::splat(simd, 0.0);
        for (block, site) in sites.iter().enumerate() {
            let (turns, level) = if common {
                (site.turns(simd, direction), site.weight.on(simd))
            } else {
                self.nominal.block(simd, block, direction, &of_kinds)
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
        let factor = if common {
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
