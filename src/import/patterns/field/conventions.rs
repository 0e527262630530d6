//! Two things that solvers write in either of two ways, decided from the samples at the pole θ = 0.
//!
//! A real field has one value at the pole, and passes through it smoothly. Only the right convention shows that.

use std::collections::HashMap;
use std::f64::consts::FRAC_1_SQRT_2;

use super::samples::{FieldSample, FrequencyBlock, PolarisationBasis};
use crate::import::DataFile;
use crate::math::Complex;

/// A pole with less than this share of the peak's power is in a null, where the samples decide nothing.
const FAINTEST_POLE: f64 = 1e-4;

/// Each test gives about 1 under the right convention, and 0 or -1 under the other.
const CLEAR_LEAD: f64 = 0.25;

fn inner(first: [Complex; 2], second: [Complex; 2]) -> Complex {
    first[0].conj() * second[0] + first[1].conj() * second[1]
}

/// The samples at θ = 0 that are strong enough to decide by.
fn at_pole(block: &FrequencyBlock) -> Vec<FieldSample> {
    let peak = block
        .samples
        .iter()
        .map(FieldSample::power)
        .fold(0.0, f64::max);
    block
        .samples
        .iter()
        .copied()
        .filter(|sample| sample.theta.0.abs() < 1e-6 && sample.power() > FAINTEST_POLE * peak)
        .collect()
}

/// 1 if all the vectors are the same, and less the more they differ.
fn agreement(vectors: impl Iterator<Item = [Complex; 2]> + Clone) -> f64 {
    let sum = vectors.clone().fold([Complex::ZERO; 2], |sum, vector| {
        [sum[0] + vector[0], sum[1] + vector[1]]
    });
    inner(sum, sum).re
        / (vectors.clone().count() as f64
            * vectors.map(|vector| inner(vector, vector).re).sum::<f64>())
}

/// Circular components are made of Ludwig's x and y, or of the components θ and φ. At the pole the first kind is the
/// same for every φ, and the second turns with φ. The second kind is rewritten as the components θ and φ.
fn settle_circular(file: &DataFile, block: &mut FrequencyBlock) {
    let pole = at_pole(block);
    let as_ludwig = agreement(pole.iter().map(|sample| sample.parts));
    let as_spherical = agreement(pole.iter().map(|sample| {
        let ([right, left], turn) = (sample.parts, sample.phi.phasor());
        [right * turn, left * turn.conj()]
    }));
    if as_spherical > as_ludwig + CLEAR_LEAD {
        block.basis = Some(PolarisationBasis::Spherical);
        for sample in &mut block.samples {
            let [right, left] = sample.parts;
            sample.parts =
                [right + left, (left - right) * Complex::I].map(|part| part * FRAC_1_SQRT_2);
        }
    } else if pole.is_empty() || as_ludwig <= as_spherical + CLEAR_LEAD {
        file.warn("the pole θ = 0 does not show whether the circular components are made of Ludwig's x and y, as is assumed, or of θ and φ; export the components θ and φ to be sure");
    }
}

/// At a negative θ, the components θ and φ either carry on through the pole, or are those of the direction
/// (-θ, φ + 180°), which have the opposite sign. The second kind is rewritten as the first.
///
/// With `E(0)` at the pole, the product of `⟨E(0), E(-δ)⟩` and `⟨E(0), E(+δ)⟩` is positive for the first kind and
/// negative for the second. A phase centre off the origin turns the two factors opposite ways, and so drops out.
fn settle_negative_theta(file: &DataFile, block: &mut FrequencyBlock) {
    // The samples nearest to the pole on each side of each cut.
    let mut nearest: HashMap<(u64, bool), FieldSample> = HashMap::new();
    let off_pole = |sample: &FieldSample| sample.theta.wrapped().0.abs();
    for sample in block
        .samples
        .iter()
        .filter(|sample| off_pole(sample) > 1e-6)
    {
        let known = nearest
            .entry((sample.phi.0.to_bits(), sample.is_past_pole()))
            .or_insert(*sample);
        if off_pole(sample) < off_pole(known) {
            *known = *sample;
        }
    }
    let product = |pole: &FieldSample| {
        let side = |is_past: bool| {
            Some(inner(
                pole.parts,
                nearest.get(&(pole.phi.0.to_bits(), is_past))?.parts,
            ))
        };
        Some(side(true)? * side(false)?)
    };
    let products: Vec<Complex> = at_pole(block).iter().filter_map(product).collect();
    let sign = products.iter().sum::<Complex>().re
        / products.iter().map(|product| product.norm()).sum::<f64>();
    if sign < -CLEAR_LEAD {
        for sample in block
            .samples
            .iter_mut()
            .filter(|sample| sample.is_past_pole())
        {
            sample.parts = sample.parts.map(|part| -part);
        }
    } else if sign.is_nan() || sign <= CLEAR_LEAD {
        file.warn("the pole θ = 0 does not show the sign of the components at negative θ, and they are assumed to carry on through the pole; export θ from 0° to 180° to be sure");
    }
}

/// Rewrites a block in the conventions of [`super::samples`].
pub fn settle(file: &DataFile, block: &mut FrequencyBlock) {
    if !block.has_phase || block.are_conventions_known {
        return;
    }
    if block.basis == Some(PolarisationBasis::Circular) {
        settle_circular(file, block);
    }
    let passes_pole =
        |sample: &FieldSample| sample.is_past_pole() && sample.theta.wrapped().0.abs() < 180.0;
    if block.basis == Some(PolarisationBasis::Spherical) && block.samples.iter().any(passes_pole) {
        settle_negative_theta(file, block);
    }
}
