//! Each element's own support along one ψ at a time, for the search over dead elements.

use pulp::Simd;

use super::oriented_sectors::OrientedSectors;
use crate::array::Vector;
use crate::engine::Model;
use crate::interval::sector::SectorSupport;
use crate::math::Complex;
use crate::math::simd::{LANES, Lanes, Wide};

/// Eight sectors: the phasors of their mid phase and of their half-width, and their sizes.
#[derive(Clone)]
struct SectorBlock {
    mid: [Lanes; 2],
    edge: [Lanes; 2],
    weight: Lanes,
    radius: Lanes,
    amplitudes: [Lanes; 2],
}

#[derive(Default)]
pub struct Supports {
    blocks: Vec<SectorBlock>,
    sign_changing: Vec<(usize, SectorSupport)>,
    /// From the last call of [`Self::total`]; zero past the last element.
    values: Vec<[f64; LANES]>,
}

impl Supports {
    /// Takes in one direction's sectors, and returns about the middle of their sum.
    #[inline(always)]
    pub fn prepare<S: Simd>(
        &mut self,
        simd: S,
        oriented: &OrientedSectors,
        model: &Model,
        direction: Vector,
    ) -> Complex {
        let mut middle = [Wide::splat(simd, 0.0); 2];
        self.blocks.clear();
        for (sectors, phase) in oriented.error_sectors.blocks.iter().zip(&oriented.phases) {
            let (cos, sin) = phase.mid.on(simd).cos_sin();
            let edge = sectors.half.on(simd).cos_sin();
            let weight = sectors.negated_weight.on(simd).abs();
            let size = weight * (sectors.outer.on(simd) + sectors.inner.on(simd)) * 0.5;
            middle = [cos.mul_add(size, middle[0]), sin.mul_add(size, middle[1])];
            self.blocks.push(SectorBlock {
                mid: [cos.lanes, sin.lanes],
                edge: [edge.0.lanes, edge.1.lanes],
                weight: weight.lanes,
                radius: sectors.radius,
                amplitudes: [sectors.inner, sectors.outer],
            });
        }
        self.values.resize(self.blocks.len(), [0.0; LANES]);
        self.sign_changing.clear();
        self.sign_changing
            .extend(oriented.sign_changing().iter().map(|changing| {
                (
                    changing.0,
                    SectorSupport::new(model.sector(changing.0, direction, None)),
                )
            }));
        Complex::new(middle[0].sum(), middle[1].sum())
    }

    /// The sum of the supports along a unit vector, as in [`SectorSupport::of`].
    #[inline(always)]
    pub fn total<S: Simd>(&mut self, simd: S, along: Complex) -> f64 {
        let mut total = Wide::splat(simd, 0.0);
        let back = [total.all(along.re), total.all(-along.im)];
        for (block, values) in self.blocks.iter().zip(&mut self.values) {
            let [ahead, aside] =
                Wide::product([block.mid[0].on(simd), block.mid[1].on(simd)], back);
            let cos = block.edge[0].on(simd);
            let best = ahead.if_below(
                cos,
                ahead.mul_add(cos, aside.abs() * block.edge[1].on(simd)),
                total.all(1.0),
            );
            let largest_term = best.mul_add(block.weight.on(simd), block.radius.on(simd));
            let support = (largest_term * block.amplitudes[0].on(simd))
                .max(largest_term * block.amplitudes[1].on(simd));
            *values = support.lanes.0;
            total = total + support;
        }
        let mut total = total.sum();
        for (index, sector) in &self.sign_changing {
            let support = sector.of(along.conj());
            self.values.as_flattened_mut()[*index] = support;
            total += support;
        }
        total
    }

    pub fn values(&self) -> &[f64] {
        self.values.as_flattened()
    }
}
