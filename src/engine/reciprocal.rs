//! Coupling with `C_mc = C_cm`. A pair then adds a disc of radius `|C| |u_m E_c + u_c E_m|`.
//!
//! The pairwise bound takes each radius at its own largest. The chain bound lets neighbours in the
//! element order share their errors, by dynamic programming over sampled errors for each ψ.
//!
//! 1. Sample each element's phases at both ends of its amplitude (`Chain::prepare`).
//! 2. For each ψ, go along the elements and keep the best total that ends in each sample (`ChainPass`).
//! 3. Add what the sampling of the phases and of ψ can miss, and the pairs that are no neighbours.
//!
//! Both bounds always enclose. The witness is the best path, with each pair's coefficient turned
//! along the sum.

use std::f64::consts::PI;

use pulp::{Arch, Simd, WithSimd};

use super::independent::kernel::Bins;
use super::independent::reference;
use super::levels::Extremes;
use super::worst_case::recover_errors;
use super::{Model, Side};
use crate::array::Vector;
use crate::array::beamformer::{ErrorSet, Leak};
use crate::interval::Interval;
use crate::interval::sector::{RoundedSector, SectorPoint};
use crate::math::simd::{LANES, Lanes, Wide, phasor};
use crate::math::{Complex, Radians, length};

/// Sampling ψ this finely costs the factor `1 / cos(π / 128)`, or 0.003 dB.
const ANGLES: usize = 128;
/// The share of the bound that sampling the phases may cost: 0.009 dB.
const SLACK: f64 = 1e-3;

#[derive(Clone, Copy)]
struct CoupledPair {
    first: usize,
    second: usize,
    bound: f64,
    /// Twice the first channel's phase less the second's: what steering does to the pair's two
    /// terms.
    twist: Radians,
}

pub struct Pairs {
    /// From each element to the next.
    chain: Vec<CoupledPair>,
    others: Vec<CoupledPair>,
    /// Each element's coupling radius from pairs so weak that the free bound will do for them.
    faint: Vec<f64>,
}

/// The sampled errors of every element, and the tables of the dynamic programme.
#[derive(Default)]
pub struct Chain {
    /// Element c's candidates are those from `starts[c]` to `starts[c + 1]`.
    starts: Vec<usize>,
    candidates: Vec<SectorPoint>,
    /// Each candidate's term at unit weight.
    signals: Vec<Complex>,
    /// For each element after the first, and each of its candidates, the radii with all the
    /// previous one's.
    radii: Vec<f64>,
    /// The best total up to each candidate, for eight values of ψ.
    totals: Vec<Lanes>,
}

impl CoupledPair {
    fn largest_radius(&self, sectors: &[RoundedSector]) -> f64 {
        let a = &sectors[self.first];
        let b = &sectors[self.second];
        let apart = Interval::around(
            Radians((a.mid - b.mid - self.twist).wrapped().0.abs()),
            a.half + b.half,
        );
        let cosines = apart.map(|angle| phasor(Radians(angle.0.clamp(0.0, PI)).turns()).re);
        let mut square: f64 = 0.0;
        for x in [a.amplitude.lo() * b.weight, a.amplitude.hi() * b.weight] {
            for y in [b.amplitude.lo() * a.weight, b.amplitude.hi() * a.weight] {
                // The last term keeps the root safe where the others cancel: they err by under 30
                // roundings of `x y`, those of the cosine included.
                square = square
                    .max(x * x + y * y + 2.0 * cosines.scaled(x * y).hi() + 4e-15 * (x * y).abs());
            }
        }
        self.bound * square.sqrt()
    }
}

impl Chain {
    fn of(&self, element: usize) -> std::ops::Range<usize> {
        self.starts[element]..self.starts[element + 1]
    }

    /// Fills the tables, and returns what sampling the phases can miss. Along one phase the total
    /// is a maximum of sinusoids no larger than `sinusoid_size`, so between samples t apart it gains at
    /// most `sinusoid_size t² / 8`. It is convex in each amplitude, so there the two ends suffice.
    ///
    /// The samples of one phase are capped. That only raises what is returned.
    fn prepare(&mut self, links: &[CoupledPair], sectors: &[RoundedSector], level: f64) -> f64 {
        let sinusoid_size = |index: usize| {
            let before = index
                .checked_sub(1)
                .map_or(0.0, |before| links[before].bound * sectors[before].weight);
            let after = links
                .get(index)
                .map_or(0.0, |link| link.bound * sectors[index + 1].weight);
            sectors[index].amplitude.magnitude() * (sectors[index].weight + before + after)
        };
        let spacing =
            (8.0 * SLACK * level / (0..sectors.len()).map(sinusoid_size).sum::<f64>()).sqrt();
        let most = if sectors.len() <= 512 { 40.0 } else { 8.0 };
        let mut missed = 0.0;
        self.starts.clear();
        self.candidates.clear();
        self.signals.clear();
        for (index, sector) in sectors.iter().enumerate() {
            self.starts.push(self.candidates.len());
            let half = sector.half.0.min(PI);
            let steps = if half > 0.0 {
                (2.0 * half / spacing).ceil().min(most).max(1.0) as usize
            } else {
                0
            };
            let gap = 2.0 * half / steps.max(1) as f64;
            missed += sinusoid_size(index) * gap * gap / 8.0;
            for phase in (0..=steps).map(|step| Radians((step as f64 * gap - half).min(half))) {
                let ends = [sector.amplitude.hi(), sector.amplitude.lo()];
                for &amplitude in &ends[..if sector.amplitude.width() > 0.0 { 2 } else { 1 }] {
                    self.candidates.push(SectorPoint {
                        amplitude,
                        phase,
                        coupling_share: Complex::ZERO,
                    });
                    self.signals
                        .push(phasor((sector.mid + phase).turns()) * amplitude);
                }
            }
        }
        self.starts.push(self.candidates.len());
        self.totals.resize(self.candidates.len(), Lanes::default());
        self.radii.clear();
        for link in links {
            let earlier = &self.signals[self.of(link.first)];
            let twist = phasor(link.twist.turns());
            for signal in &self.signals[self.of(link.second)] {
                let own = signal * twist * sectors[link.first].weight;
                let weight = sectors[link.second].weight;
                self.radii.extend(
                    earlier
                        .iter()
                        .map(|other| link.bound * length(own + other * weight)),
                );
            }
        }
        missed
    }

    /// The best total at eight values of ψ, from `first` on.
    fn run(&mut self, sectors: &[RoundedSector], first: usize) -> Lanes {
        Arch::new().dispatch(ChainPass {
            chain: self,
            sectors,
            first,
        })
    }

    fn supports(&mut self, sectors: &[RoundedSector]) -> [f64; ANGLES] {
        let mut supports = [0.0; ANGLES];
        for (block, values) in supports.chunks_mut(LANES).enumerate() {
            values.copy_from_slice(&self.run(sectors, block * LANES).0);
        }
        supports
    }

    /// The candidates behind the best total at one ψ.
    fn path(&mut self, sectors: &[RoundedSector], angle: usize) -> Vec<SectorPoint> {
        self.run(sectors, angle - angle % LANES);
        let mut path = Vec::new();
        let mut table_end = self.radii.len();
        let mut later: Option<(usize, usize)> = None;
        for element in (0..sectors.len()).rev() {
            let own = self.of(element);
            let row = later.map(|(pick, count)| {
                table_end -= count * own.len();
                table_end + pick * own.len()
            });
            let total = |at: usize| {
                self.totals[own.start + at].0[angle % LANES]
                    + row.map_or(0.0, |row| self.radii[row + at])
            };
            let pick = (0..own.len())
                .max_by(|a, b| total(*a).total_cmp(&total(*b)))
                .unwrap_or(0);
            path.push(self.candidates[own.start + pick]);
            later = Some((pick, own.len()));
        }
        path.reverse();
        path
    }
}

struct ChainPass<'a> {
    chain: &'a mut Chain,
    sectors: &'a [RoundedSector],
    first: usize,
}

impl WithSimd for ChainPass<'_> {
    type Output = Lanes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Lanes {
        let Chain {
            starts,
            signals,
            radii,
            totals,
            ..
        } = self.chain;
        let edges = &Bins::edges(ANGLES)[self.first..];
        let cos = Lanes(std::array::from_fn(|lane| edges[lane].re)).on(simd);
        let sin = Lanes(std::array::from_fn(|lane| edges[lane].im)).on(simd);
        let mut table = &radii[..];
        for (element, sector) in self.sectors.iter().enumerate() {
            let (done, own) = totals[..starts[element + 1]].split_at_mut(starts[element]);
            let earlier = &done[starts[element.saturating_sub(1)]..];
            for (total, signal) in own.iter_mut().zip(&signals[starts[element]..]) {
                let mut best = Wide::splat(simd, if element == 0 { 0.0 } else { f64::MIN });
                for (before, radius) in earlier.iter().zip(table) {
                    best = best.max(before.on(simd) + *radius);
                }
                table = &table[earlier.len()..];
                *total =
                    (best + cos * (signal.re * sector.weight) + sin * (signal.im * sector.weight))
                        .lanes;
            }
        }
        let mut best = Wide::splat(simd, f64::MIN);
        for total in &totals[starts[self.sectors.len() - 1]..] {
            best = best.max(total.on(simd));
        }
        best.lanes
    }
}

fn uncoupled(model: &Model, direction: Vector) -> Vec<RoundedSector> {
    model
        .sectors(direction)
        .into_iter()
        .map(|sector| RoundedSector {
            radius: 0.0,
            ..sector
        })
        .collect()
}

impl Pairs {
    pub fn new(model: &Model) -> Self {
        let design = &model.design;
        let coupling = &model.tolerances.coupling;
        let link = |first: usize, second: usize, bound: f64| {
            let twist = ((design.channel_phase(first) - design.channel_phase(second)) * 2.0)
                .wrapped()
                .radians();
            CoupledPair {
                first,
                second,
                bound,
                twist,
            }
        };
        let chain = (1..design.len())
            .map(|second| link(second - 1, second, 0.0))
            .collect();
        let mut pairs = Self {
            chain,
            others: Vec::new(),
            faint: vec![0.0; design.len()],
        };
        let weak = 1e-5 * coupling.strength();
        coupling.each_pair(&design.geometry, |pair| match pair.into_first {
            bound if pair.second == pair.first + 1 => pairs.chain[pair.first].bound = bound,
            bound if bound > weak => pairs.others.push(link(pair.first, pair.second, bound)),
            bound => {
                pairs.faint[pair.first] += bound * design.weights[pair.second].abs();
                pairs.faint[pair.second] += bound * design.weights[pair.first].abs();
            }
        });
        pairs
    }

    /// The pairwise bounds, and the radius that the chain leaves to them.
    fn pairwise(&self, sectors: &[RoundedSector]) -> (Extremes, f64) {
        let largest = |links: &[CoupledPair]| {
            links
                .iter()
                .map(|link| link.largest_radius(sectors))
                .sum::<f64>()
        };
        let faint: f64 = self
            .faint
            .iter()
            .zip(sectors)
            .map(|(radius, sector)| radius * sector.amplitude.magnitude())
            .sum();
        let rest = largest(&self.others) + faint;
        let (low, high) = reference::sweep(sectors);
        let radius = rest + largest(&self.chain);
        (
            Extremes {
                lower: -low.value,
                upper: high.value,
            }
            .widened(radius),
            rest,
        )
    }

    /// The least and the greatest level before the rounding margin.
    pub fn bounds(&self, model: &Model, direction: Vector, chain: &mut Chain) -> Extremes {
        let sectors = uncoupled(model, direction);
        let (pairwise, rest) = self.pairwise(&sectors);
        let added = rest + chain.prepare(&self.chain, &sectors, pairwise.upper);
        let support = Interval::spanning(chain.supports(&sectors)).unwrap_or_default();
        let highest = (support.hi() + added) / phasor(0.5 / ANGLES as f64).re;
        pairwise.tightest(Extremes {
            lower: -support.lo() - added,
            upper: highest,
        })
    }

    pub fn witness(&self, model: &Model, direction: Vector, side: Side) -> ErrorSet {
        let sectors = uncoupled(model, direction);
        let mut chain = Chain::default();
        chain.prepare(&self.chain, &sectors, self.pairwise(&sectors).0.upper);
        let supports = chain.supports(&sectors);
        let sign = if side == Side::Upper { 1.0 } else { -1.0 };
        let mut angles: Vec<usize> = (0..ANGLES).collect();
        angles.sort_by(|a, b| (sign * supports[*b]).total_cmp(&(sign * supports[*a])));
        // The chain does not see the farther pairs, so its few best paths are all tried with them.
        let paths = angles[..LANES]
            .iter()
            .map(|angle| chain.path(&sectors, *angle));
        let trials = paths
            .chain([reference::extreme(&sectors, side)])
            .map(|choices| couple(model, direction, &sectors, &choices, side));
        trials
            .max_by(|a, b| (sign * a.0).total_cmp(&(sign * b.0)))
            .map(|best| best.1)
            .unwrap_or_default()
    }
}

/// The symmetric coupling that does most for these element errors, and the level it gives.
fn couple(
    model: &Model,
    direction: Vector,
    sectors: &[RoundedSector],
    choices: &[SectorPoint],
    side: Side,
) -> (f64, ErrorSet) {
    let design = &model.design;
    let elements = recover_errors::elements(model, direction, choices);
    let signal = |index: usize| {
        let phase =
            sectors[index].mid + choices[index].phase - design.channel_phase(index).radians();
        phase.phasor() * choices[index].amplitude
    };
    let signals: Vec<Complex> = (0..sectors.len()).map(signal).collect();
    let channels: Vec<Complex> = (0..sectors.len())
        .map(|index| design.channel(index))
        .collect();
    let sum: Complex = signals
        .iter()
        .zip(&channels)
        .map(|(signal, channel)| signal * channel)
        .sum();
    let aim = Radians(if side == Side::Upper { sum } else { -sum }.arg());
    let mut leaks = Vec::new();
    let mut radius = 0.0;
    model
        .tolerances
        .coupling
        .each_pair(&design.geometry, |pair| {
            let both = channels[pair.first] * signals[pair.second]
                + channels[pair.second] * signals[pair.first];
            let magnitude = pair.into_first;
            let phase = (aim - Radians(both.arg())).degrees().wrapped();
            radius += magnitude * both.norm();
            leaks.extend([(pair.first, pair.second), (pair.second, pair.first)].map(
                |(from, to)| Leak {
                    from,
                    to,
                    magnitude,
                    phase,
                },
            ));
        });
    if side == Side::Lower && radius > sum.norm() {
        leaks
            .iter_mut()
            .for_each(|leak| leak.magnitude *= sum.norm() / radius);
    }
    let level = if side == Side::Upper {
        sum.norm() + radius
    } else {
        (sum.norm() - radius).max(0.0)
    };
    (
        level,
        ErrorSet {
            elements,
            modules: Vec::new(),
            distortions: model.distortion_states(),
            leaks,
        },
    )
}
