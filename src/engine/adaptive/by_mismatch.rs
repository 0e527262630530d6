//! A bound from the mismatch between the true response to the signal, `a`, and the constraint `v`.
//!
//! Let Q be the loaded covariance without the signal, `α = aᴴ Q⁻¹ a`, and β the least of `(a - c v)ᴴ Q⁻¹ (a - c v)` over all c. With the
//! loading counted as noise, the SINR is exactly `(α - β) / (1 + t (2 + α) β)`, where t is 1 if the signal is in the training data
//! and otherwise 0.

use super::covariance::{Covariance, lowest_power, norm};
use super::enclosure::{Enclosure, length_of};
use super::scene::Adaptation;
use crate::engine::Side;
use crate::interval::Interval;
use crate::interval::sector::RoundedSector;
use crate::math::climb::climb;
use crate::math::hermitian::inner;
use crate::math::{Complex, Radians};

/// The range of β is cut into this many pieces for the signal's level.
const PIECES: u32 = 32;

/// What holds for all arrays of an enclosure. Each is zero if nothing is known.
#[derive(Default)]
pub struct ByMismatch {
    /// The SINR with the loading counted as noise is at least this.
    pub loaded_sinr: f64,
    /// So is the signal's amplitude at the output.
    pub signal: f64,
}

/// A bound on α. That number is the least of `|a - C z|² / μ + |z|²` over all z, so it does not depend on the factors' phases, and it
/// rises with each gain.
fn alpha(enclosure: &Enclosure, noise: f64, side: Side) -> Option<f64> {
    let gains = Vec::from_iter(
        enclosure
            .factors
            .iter()
            .map(|factor| factor.amplitude.ends()[usize::from(side == Side::Upper)]),
    );
    let diagonal = Vec::from_iter(gains.iter().map(|gain| noise / (gain * gain)));
    let (signal, others) = enclosure.columns.split_first()?;
    let covariance = Covariance::new(&diagonal, others)?;
    let without_rests = inner(signal, &covariance.solve(signal)).re.max(0.0);

    // The rests move the distance by `at_best` at the best z without them, and by at most `growth` more for each unit that z moves.
    let sizes = Vec::from_iter(enclosure.rests.iter().map(|rests| {
        length_of(
            rests
                .iter()
                .zip(&diagonal)
                .map(|(rest, entry)| rest / entry.sqrt()),
        )
    }));
    let (mut at_best, mut growth) = (sizes[0], 0.0);
    for (place, size) in sizes[1..]
        .iter()
        .enumerate()
        .filter(|(_, size)| **size > 0.0)
    {
        let (solved, freedom) = covariance.of_column(place);
        at_best += size * inner(&solved, signal).norm();
        growth += size * freedom;
    }
    let growth = growth.min(length_of(sizes[1..].iter().copied()));
    let root = match side {
        Side::Upper => without_rests.sqrt() + at_best,
        Side::Lower => (without_rests * (1.0 - growth * growth).max(0.0)).sqrt() - at_best,
    };
    Some(root.max(0.0).powi(2))
}

/// The size of one c, and a bound on `|a - c v|²` for it.
fn mismatch(enclosure: &Enclosure, constraint: &[Complex]) -> (f64, f64) {
    let of_channel = |(factor, signal): (&RoundedSector, &Complex)| RoundedSector {
        weight: signal.norm(),
        mid: factor.mid + Radians(signal.arg()),
        ..*factor
    };
    let responses: Vec<RoundedSector> = enclosure
        .factors
        .iter()
        .zip(&enclosure.columns[0])
        .map(of_channel)
        .collect();
    let farthest = |scale: Complex| {
        let distance = |((response, rest), part): ((&RoundedSector, &f64), &Complex)| {
            (response.farthest_from(scale * part) - scale * part).norm()
                + response.amplitude.hi() * rest
        };
        length_of(
            responses
                .iter()
                .zip(&enclosure.rests[0])
                .zip(constraint)
                .map(distance),
        )
        .powi(2)
    };

    // Every c gives a bound, so this search from the least-squares fit needs no precision.
    let fitted = inner(
        constraint,
        &Vec::from_iter(responses.iter().map(RoundedSector::centre)),
    ) / norm(constraint).powi(2);
    let best = climb(
        |[re, im]| -farthest(fitted * Complex::new(re, im)),
        [1.0, 0.0],
        [0.02; 2],
        0.01,
    );
    (fitted.norm() * best.at[0].hypot(best.at[1]), -best.value)
}

pub fn bound(enclosure: &Enclosure, adaptation: &Adaptation) -> Option<ByMismatch> {
    let (noise, trained) = (
        1.0 + adaptation.loading,
        f64::from(adaptation.trains_with_signal),
    );
    let alphas = Interval::new(
        alpha(enclosure, noise, Side::Lower)?,
        alpha(enclosure, noise, Side::Upper)?,
    );

    // Q is at least the noise, and more where the other sources fill all the array's dimensions.
    let gains = Interval::spanning(
        enclosure
            .factors
            .iter()
            .flat_map(|factor| factor.amplitude.ends()),
    )?;
    let rests = length_of(enclosure.rests[1..].iter().flatten().copied());
    let filled = gains.lo()
        * (lowest_power(&enclosure.columns[1..], enclosure.factors.len()).sqrt() - rests).max(0.0);
    let (scale, squared_distance) = mismatch(enclosure, &adaptation.constraint);
    let most_beta = squared_distance / (noise + filled * filled);
    if most_beta >= alphas.lo() {
        return None;
    }

    // The SINR falls with β, and is monotonic in α.
    let loaded_sinr = alphas
        .map(|alpha| (alpha - most_beta) / (1.0 + trained * (2.0 + alpha) * most_beta))
        .lo();

    // The signal's amplitude is the best c's size over 1 + t β. That c is near the one above, by what β leaves of its bound.
    let of_piece = |piece: u32| {
        let [low, high] =
            [piece, piece + 1].map(|end| most_beta * f64::from(end) / f64::from(PIECES));
        scale * (1.0 - (most_beta - low).sqrt() / (alphas.lo().sqrt() - most_beta.sqrt())).max(0.0)
            / (1.0 + trained * high)
    };
    Some(ByMismatch {
        loaded_sinr,
        signal: (0..PIECES).map(of_piece).fold(f64::MAX, f64::min),
    })
}
