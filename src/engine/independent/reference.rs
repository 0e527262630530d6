//! The plain sweep, and the members of each set that add up to a sum's extreme points.
//!
//! The farthest point of the sum is each set's own farthest point along one ψ, so an upper witness
//! is exact. The nearest point of the sum's convex hull may lie across a non-convex gap, so for a lower
//! one:
//!
//! 1. write that point as a mixture of at most three farthest points (`nearest_mixture`);
//! 2. shift the mixture about until at most two sets are mixed (`unmix`);
//! 3. move those to their nearest member, and let every set take up what it can (`descend`).
//!
//! The result is always permitted, and within twice the deepest non-convex gap of the lower bound.

use crate::engine::Side;
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorPoint};
use crate::interval::support::{MinkowskiSum, SupportValue};
use crate::math::{Complex, cross, dot};

pub fn whole_turn() -> Interval {
    Interval::new(0.0, 1.0)
}

/// The least and the greatest support of the sum, by sorting every breakpoint. This is the reference
/// that the tuned kernel is held to.
pub fn sweep(sectors: &[RoundedSector]) -> (SupportValue, SupportValue) {
    MinkowskiSum::of(
        sectors.iter().map(RoundedSector::piecewise_support),
        whole_turn(),
    )
    .extremes()
}

/// A member of each set, such that their sum is farthest from the origin or near to it.
pub fn extreme(sectors: &[RoundedSector], side: Side) -> Vec<SectorPoint> {
    let farthest = |along: Complex| sectors.iter().map(move |sector| sector.farthest(along));
    match side {
        Side::Upper => farthest(sweep(sectors).1.along).collect(),
        Side::Lower => {
            let points = |along| {
                farthest(along)
                    .zip(sectors)
                    .map(|(choice, sector)| sector.point(choice))
                    .collect()
            };
            nearest_members(sectors, points)
        }
    }
}

/// A point of the sum, the terms that make it, and its weight in a mixture.
struct MixturePoint {
    terms: Vec<Complex>,
    sum: Complex,
    share: f64,
}

/// Members whose sum is near the origin. `support` gives, for a direction, the farthest point of
/// each set or of a polygon around it.
pub fn nearest_members(
    sectors: &[RoundedSector],
    support: impl Fn(Complex) -> Vec<Complex>,
) -> Vec<SectorPoint> {
    let targets = unmix(&nearest_mixture(support));
    let mut choices: Vec<SectorPoint> = sectors
        .iter()
        .zip(targets)
        .map(|(sector, target)| sector.nearest(target))
        .collect();
    descend(sectors, &mut choices);
    choices
}

/// Lets each element in turn take up what it can of the remainder. The sum never grows, so
/// stopping after 50 rounds only leaves a witness that is less near.
fn descend(sectors: &[RoundedSector], choices: &mut [SectorPoint]) {
    let mut total: Complex = sectors
        .iter()
        .zip(&*choices)
        .map(|(sector, choice)| sector.point(*choice))
        .sum();
    for _ in 0..50 {
        let before = total.norm();
        for (sector, choice) in sectors.iter().zip(&mut *choices) {
            let rest = total - sector.point(*choice);
            let better = sector.nearest(-rest);
            if (rest + sector.point(better)).norm() < total.norm() * (1.0 - 1e-12) {
                (*choice, total) = (better, rest + sector.point(better));
            }
        }
        if total.norm() >= before * (1.0 - 1e-9) || total.norm() < 1e-16 {
            break;
        }
    }
}

/// The hull's point nearest the origin as a mixture of up to three support points
/// (the method of Gilbert, Johnson and Keerthi). Each step comes nearer, until rounding stops
/// it; after 200 steps the mixture is returned as it stands, which is still a point of the hull.
fn nearest_mixture(support: impl Fn(Complex) -> Vec<Complex>) -> Vec<MixturePoint> {
    let corner = |along: Complex| {
        let terms = support(along);
        MixturePoint {
            sum: terms.iter().sum(),
            terms,
            share: 1.0,
        }
    };
    let mut corners = vec![corner(Complex::ONE)];
    let mut nearest = corners[0].sum;
    for _ in 0..200 {
        if nearest.norm() < 1e-16 {
            break;
        }
        let next = corner(-nearest / nearest.norm());
        if dot(nearest - next.sum, nearest) <= 1e-16 * nearest.norm() {
            break;
        }
        if let [a, b] = &corners[..] {
            let areas = [
                cross(b.sum, next.sum),
                cross(next.sum, a.sum),
                cross(a.sum, b.sum),
            ];
            let shares = areas.map(|area| area / areas.iter().sum::<f64>());
            let mixed = a.sum * shares[0] + b.sum * shares[1] + next.sum * shares[2];
            // The second test rejects a flat triangle, whose areas are rounding alone.
            if shares.iter().all(|share| *share >= 0.0) && mixed.norm() < 1e-14 {
                corners.push(next);
                corners
                    .iter_mut()
                    .zip(shares)
                    .for_each(|(corner, share)| corner.share = share);
                break;
            }
        }
        let on_edge = |(index, corner): (usize, &MixturePoint)| {
            let edge = corner.sum - next.sum;
            let share =
                (-dot(next.sum, edge) / edge.norm_sqr().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            (index, share, next.sum + edge * share)
        };
        let best = corners
            .iter()
            .enumerate()
            .map(on_edge)
            .min_by(|a, b| a.2.norm().total_cmp(&b.2.norm()));
        let Some((index, share, point)) = best.filter(|best| best.2.norm() < nearest.norm()) else {
            break;
        };
        corners = vec![
            MixturePoint {
                share,
                ..corners.swap_remove(index)
            },
            MixturePoint {
                share: 1.0 - share,
                ..next
            },
        ];
        nearest = point;
    }
    corners
}

/// One point for each set, with the mixture's sum, all but two of them support points and so
/// members: the Shapley-Folkman lemma, by Carathéodory's elimination.
fn unmix(corners: &[MixturePoint]) -> Vec<Complex> {
    let count = corners[0].terms.len();
    let start: Vec<f64> = corners.iter().map(|corner| corner.share).collect();
    let mut shares = vec![start; count];
    let mut mixed: Vec<usize> = Vec::new();
    for newest in 0..count {
        mixed.push(newest);
        loop {
            // A move takes weight from a set's first point in use to another.
            let moves = |set: usize| {
                let used: Vec<usize> = (0..corners.len())
                    .filter(|corner| shares[set][*corner] > 0.0)
                    .collect();
                (1..used.len()).map(move |other| (set, used[0], used[other]))
            };
            mixed.retain(|set| moves(*set).len() > 0);
            let [a, b, c, ..] = mixed.iter().flat_map(|set| moves(*set)).collect::<Vec<_>>()[..]
            else {
                break;
            };
            let amounts = cancelling(
                [a, b, c].map(|(set, from, to)| corners[to].terms[set] - corners[from].terms[set]),
            );
            let mut rates: Vec<((usize, usize), f64)> = Vec::new();
            for ((set, from, to), amount) in [a, b, c].into_iter().zip(amounts) {
                for (place, rate) in [((set, from), -amount), ((set, to), amount)] {
                    match rates.iter_mut().find(|known| known.0 == place) {
                        Some(known) => known.1 += rate,
                        None => rates.push((place, rate)),
                    }
                }
            }
            let falling = rates.iter().filter(|(_, rate)| *rate < 0.0);
            let spans =
                falling.map(|&((set, corner), rate)| ((set, corner), shares[set][corner] / -rate));
            let Some((emptied, span)) = spans.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                break;
            };
            rates
                .iter()
                .for_each(|&((set, corner), rate)| shares[set][corner] += rate * span);
            shares[emptied.0][emptied.1] = 0.0;
        }
    }
    let point = |set: usize| {
        corners
            .iter()
            .zip(&shares[set])
            .map(|(corner, share)| corner.terms[set] * share)
            .sum()
    };
    (0..count).map(point).collect()
}

/// Amounts, not all zero, of three vectors that add up to nothing; with pivoting, as they are often
/// parallel.
fn cancelling(vectors: [Complex; 3]) -> [f64; 3] {
    let mut order = [0, 1, 2];
    order.sort_by(|a, b| vectors[*b].norm_sqr().total_cmp(&vectors[*a].norm_sqr()));
    let longest = vectors[order[0]];
    if longest.norm_sqr() < 1e-200 {
        return [1.0, 0.0, 0.0];
    }
    let local = vectors.map(|vector| vector / longest);
    order[1..].sort_by(|a, b| local[*b].im.abs().total_cmp(&local[*a].im.abs()));
    let [first, second, third] = order;
    let mut amounts = [1.0; 3];
    amounts[second] = if local[second].im == 0.0 {
        0.0
    } else {
        -local[third].im / local[second].im
    };
    amounts[first] = -(local[third].re + amounts[second] * local[second].re);
    amounts
}
