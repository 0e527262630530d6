//! A pattern on a grid of θ and φ. With its phase centre's part taken out, it is bilinear between the nodes.
//!
//! It is continuous everywhere. A polarisation that has no one value at a pole, as θ and φ have not, gets a
//! further ring just beside that pole, and inside that fades to its value at the first φ.

use std::f64::consts::{PI, TAU};

use super::phase_centre::{self, NodePair};
use crate::array::Vector;
use crate::interval::Interval;
use crate::math::quadrature::gauss_legendre;
use crate::math::simd::phasor;
use crate::math::{Complex, Radians};

/// How far from its pole that ring is, in radians.
const FADE: f64 = 1e-6;
/// Over more cells than this, the limits of whole rings stand in for their own.
const MOST_CELLS: usize = 48;

/// The field in one direction.
#[derive(Clone, Copy, Default)]
pub struct FieldNode {
    /// The chosen polarisation, and the other.
    pub parts: [Complex; 2],
    /// In axes that do not turn with the direction, for the phase centre.
    pub cartesian: [Complex; 3],
}

/// For one polarisation, the largest of each along a ring.
#[derive(Clone, Copy, Default)]
struct RingLimits {
    value: f64,
    /// Per radian of φ, and per radian of θ on to the next ring.
    round: f64,
    down: f64,
}

/// Limits within a ball of directions, without the phase centre's part.
#[derive(Clone, Copy)]
pub struct LocalLimits {
    pub largest: f64,
    /// Per radian.
    pub slope: f64,
    /// The most that the gradient differs between two of its directions.
    pub spread: f64,
}

pub struct FieldGrid {
    /// Radians, rising. A full turn of φ has its first column again at the end.
    thetas: Vec<f64>,
    phis: Vec<f64>,
    /// RingLimits by ring.
    values: Vec<[Complex; 2]>,
    rings: Vec<[RingLimits; 2]>,
    /// As [`phase_centre::fit`] gives it.
    pub centre: Vector,
    pub is_coarse: bool,
}

pub fn direction(theta: f64, phi: f64) -> Vector {
    let [down, round] = [theta, phi].map(Complex::cis);
    Vector([down.im * round.re, down.im * round.im, down.re])
}

/// The cell that holds a value, and how far through it that is. Past the ends it stays at them.
fn cell(edges: &[f64], value: f64) -> (usize, f64) {
    let index = edges
        .partition_point(|edge| *edge <= value)
        .clamp(1, edges.len() - 1)
        - 1;
    (
        index,
        ((value - edges[index]) / (edges[index + 1] - edges[index])).clamp(0.0, 1.0),
    )
}

fn blend<T: std::ops::Mul<f64, Output = T> + std::ops::Add<Output = T>>(
    first: T,
    second: T,
    share: f64,
) -> T {
    first * (1.0 - share) + second * share
}

/// A box around complex numbers.
#[derive(Default)]
struct BoundingBox(Option<[Interval; 2]>);

impl BoundingBox {
    fn include(&mut self, number: Complex) {
        let [re, im] = self
            .0
            .unwrap_or([number.re, number.im].map(Interval::point));
        self.0 = Some([re.including(number.re), im.including(number.im)]);
    }

    fn size(&self, of: fn(Interval) -> f64) -> f64 {
        self.0
            .map_or(0.0, |[re, im]| (of(re).powi(2) + of(im).powi(2)).sqrt())
    }
}

fn ring_limits(thetas: &[f64], phis: &[f64], rings: &[Vec<[Complex; 2]>]) -> Vec<[RingLimits; 2]> {
    let limits = |at: usize, part: usize| {
        let most = |sizes: &mut dyn Iterator<Item = Complex>| {
            sizes.map(|size| size.norm_sqr()).fold(0.0, f64::max).sqrt()
        };
        let next = (at + 1).min(thetas.len() - 1);
        RingLimits {
            value: most(&mut rings[at].iter().map(|parts| parts[part])),
            round: most(
                &mut rings[at]
                    .windows(2)
                    .zip(phis.windows(2))
                    .map(|(pair, phis)| (pair[1][part] - pair[0][part]) / (phis[1] - phis[0])),
            ),
            down: most(
                &mut rings[at]
                    .iter()
                    .zip(&rings[next])
                    .map(|(own, next)| next[part] - own[part]),
            ) / (thetas[next] - thetas[at]).max(1e-300),
        }
    };
    (0..thetas.len())
        .map(|at| [0, 1].map(|part| limits(at, part)))
        .collect()
}

impl FieldGrid {
    /// There must be at least two of each angle, and a node for each pair, ring by ring. If it `wraps`, the last
    /// φ is joined to the first.
    pub fn new(thetas: &[Radians], phis: &[Radians], nodes: &[FieldNode], wraps: bool) -> Self {
        let mut thetas: Vec<f64> = thetas.iter().map(|theta| theta.0).collect();
        let mut phis: Vec<f64> = phis.iter().map(|phi| phi.0).collect();
        let columns = phis.len();
        let looks: Vec<Vector> = thetas
            .iter()
            .flat_map(|theta| phis.iter().map(|phi| direction(*theta, *phi)))
            .collect();
        let link = |from: usize, to: usize| {
            let product = hermitian_product(&nodes[from].cartesian, &nodes[to].cartesian);
            NodePair {
                step: looks[to] - looks[from],
                product: product * (0.5 * (thetas[from / columns] + thetas[to / columns])).sin(),
            }
        };
        let round = (0..nodes.len())
            .filter(|at| (at + 1) % columns != 0)
            .map(|at| link(at, at + 1));
        let links: Vec<NodePair> = round
            .chain((columns..nodes.len()).map(|at| link(at - columns, at)))
            .collect();
        let centre = phase_centre::fit(&links);
        let values: Vec<[Complex; 2]> = nodes
            .iter()
            .zip(&looks)
            .map(|(node, look)| {
                node.parts
                    .map(|part| part * phasor(-centre.dot(*look) / TAU))
            })
            .collect();
        let mut rings: Vec<Vec<[Complex; 2]>> = values
            .chunks(columns)
            .map(|ring| [ring, &ring[..usize::from(wraps)]].concat())
            .collect();
        phis.extend(wraps.then_some(phis[0] + TAU));
        let peak = values
            .iter()
            .map(|parts| parts[0].norm_sqr() + parts[1].norm_sqr())
            .fold(0.0, f64::max)
            .sqrt();
        for (at, pole, inward) in [(thetas.len() - 1, PI, -FADE), (0, 0.0, FADE)] {
            if (thetas[at] - pole).abs() < 1e-9 {
                thetas[at] = pole;
                let first = rings[at][0];
                let ring = std::mem::replace(&mut rings[at], vec![first; phis.len()]);
                if ring.iter().any(|parts| {
                    (0..2).any(|part| (parts[part] - first[part]).norm() > 2e-4 * peak)
                }) {
                    thetas.insert(at.max(1), pole + inward);
                    rings.insert(at.max(1), ring);
                }
            }
        }
        Self {
            rings: ring_limits(&thetas, &phis, &rings),
            values: rings.concat(),
            is_coarse: phase_centre::is_coarse(&links, centre),
            thetas,
            phis,
            centre,
        }
    }

    /// The same field in other components. Each row gives one of them from the present two.
    pub fn mixed(&self, rows: [[Complex; 2]; 2]) -> Self {
        let mix = |parts: &[Complex; 2]| rows.map(|row| row[0] * parts[0] + row[1] * parts[1]);
        let rings: Vec<Vec<[Complex; 2]>> = self
            .values
            .chunks(self.phis.len())
            .map(|ring| ring.iter().map(mix).collect())
            .collect();
        Self {
            rings: ring_limits(&self.thetas, &self.phis, &rings),
            values: rings.concat(),
            thetas: self.thetas.clone(),
            phis: self.phis.clone(),
            ..*self
        }
    }

    pub fn thetas(&self) -> Interval<Radians> {
        Interval::new(self.thetas[0], self.thetas[self.thetas.len() - 1]).map(Radians)
    }

    pub fn phis(&self) -> Interval<Radians> {
        Interval::new(self.phis[0], self.phis[self.phis.len() - 1]).map(Radians)
    }

    pub fn wraps(&self) -> bool {
        self.phis().width().0 > TAU - 1e-9
    }

    pub fn is_whole(&self) -> bool {
        self.wraps() && self.thetas().width().0 == PI
    }

    /// θ, and φ on the turn that is nearest to the grid's.
    pub fn angles(&self, look: Vector) -> [f64; 2] {
        let [x, y, z] = look.0;
        let middle = self.phis().mid();
        [
            (x * x + y * y).sqrt().atan2(z),
            (middle + (Radians(y.atan2(x)) - middle).wrapped()).0,
        ]
    }

    /// Whether it has every direction within `radius` of one.
    pub fn covers(&self, look: Vector, radius: Radians) -> bool {
        let [theta, phi] = self.angles(look);
        let is_within = |span: Interval<Radians>, angle: f64| {
            (span.clamp(Radians(angle)).0 - angle).abs() < 1e-9
        };
        let aside = if radius.0 < theta.min(PI - theta) {
            (radius.0.sin() / theta.sin()).asin()
        } else {
            PI
        };
        let has_thetas = [theta - radius.0, theta + radius.0]
            .into_iter()
            .all(|theta| is_within(self.thetas(), theta.clamp(0.0, PI)));
        has_thetas
            && (self.wraps()
                || (radius.0 == 0.0 && theta.sin() < 1e-9)
                || [phi - aside, phi + aside]
                    .into_iter()
                    .all(|phi| is_within(self.phis(), phi)))
    }

    fn node(&self, ring: usize, column: usize, part: usize) -> Complex {
        self.values[ring * self.phis.len() + column][part]
    }

    /// Both polarisations at these angles, without the phase centre's part. Past the grid they stay as at its edge.
    pub fn value(&self, [theta, phi]: [f64; 2]) -> [Complex; 2] {
        let (ring, down) = cell(&self.thetas, theta);
        let (column, round) = cell(&self.phis, phi);
        let along = |ring: usize, part: usize| {
            blend(
                self.node(ring, column, part),
                self.node(ring, column + 1, part),
                round,
            )
        };
        [0, 1].map(|part| blend(along(ring, part), along(ring + 1, part), down))
    }

    /// Each band between two rings that holds some of the angles, with those θ and their shares through it.
    fn bands(&self, thetas: Interval) -> impl Iterator<Item = (usize, [(f64, f64); 2])> {
        (cell(&self.thetas, thetas.lo()).0..=cell(&self.thetas, thetas.hi()).0).map(move |ring| {
            let band = Interval::new(self.thetas[ring], self.thetas[ring + 1]);
            (
                ring,
                thetas.ends().map(|theta| {
                    (
                        band.clamp(theta),
                        (band.clamp(theta) - band.lo()) / band.width(),
                    )
                }),
            )
        })
    }

    /// For one polarisation, all the way round at these θ. In a band the slope round it is a linear function
    /// over a sine, and so greatest at an end.
    pub fn all_round(&self, thetas: Interval, part: usize) -> LocalLimits {
        let mut local = LocalLimits {
            largest: 0.0,
            slope: 0.0,
            spread: 0.0,
        };
        for (ring, ends) in self.bands(thetas) {
            let [own, next] = [ring, ring + 1].map(|ring| self.rings[ring][part]);
            let [first, last] = ends.map(|(theta, share)| {
                blend(own.round, next.round, share) / theta.sin().max(1e-300)
            });
            local.largest = local.largest.max(own.value).max(next.value);
            local.slope = local.slope.max(own.down.hypot(first.max(last)));
        }
        LocalLimits {
            spread: 2.0 * local.slope,
            ..local
        }
    }

    /// For the chosen polarisation, within `radius` of these angles. The gradient differs through its two
    /// components, and through the turning of their axes.
    pub fn near(&self, [theta, phi]: [f64; 2], radius: Radians) -> LocalLimits {
        let thetas = Interval::around(theta, radius.0);
        if thetas.lo() <= 0.0 || thetas.hi() >= PI {
            return self.all_round(thetas, 0);
        }
        let aside = (radius.0.sin() / theta.sin()).min(1.0).asin();
        let whole = self.phis().map(|end| end.0);
        let laps = [0.0, -TAU, TAU].map(|lap| Interval::around(phi + lap, aside));
        let stretches = laps
            .into_iter()
            .enumerate()
            .filter(|(lap, phis)| *lap == 0 || (phis.hi() >= whole.lo() && phis.lo() <= whole.hi()))
            .map(|lap| lap.1);
        let columns =
            |phis: Interval| cell(&self.phis, phis.lo()).0..cell(&self.phis, phis.hi()).0 + 1;
        if self.bands(thetas).count()
            * stretches
                .clone()
                .map(|phis| columns(phis).len())
                .sum::<usize>()
            > MOST_CELLS
        {
            return self.all_round(thetas, 0);
        }
        let [mut down, mut round, mut values] = [(); 3].map(|()| BoundingBox::default());
        for ((ring, ends), phis) in self
            .bands(thetas)
            .flat_map(|band| stretches.clone().map(move |phis| (band, phis)))
        {
            for column in columns(phis) {
                let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)]
                    .map(|(down, round)| self.node(ring + down, column + round, 0));
                let width = self.phis[column + 1] - self.phis[column];
                for (phi, (_, share)) in phis.ends().into_iter().zip(ends) {
                    down.include(
                        blend(
                            c - a,
                            d - b,
                            ((phi - self.phis[column]) / width).clamp(0.0, 1.0),
                        ) / (self.thetas[ring + 1] - self.thetas[ring]),
                    );
                    round.include(blend(b - a, d - c, share) / width);
                }
                [a, b, c, d]
                    .into_iter()
                    .for_each(|corner| values.include(corner));
            }
        }
        let sines = thetas.map(f64::sin).including(thetas.clamp(0.5 * PI).sin());
        let slope = down
            .size(Interval::magnitude)
            .hypot(round.size(Interval::magnitude) / sines.lo());
        let sideways = round.size(Interval::width) / sines.lo()
            + round.size(Interval::magnitude) * (1.0 / sines.lo() - 1.0 / sines.hi());
        let spread = down.size(Interval::width) + sideways + 2.0 * slope * (radius.0 + aside);
        LocalLimits {
            largest: values.size(Interval::magnitude),
            slope,
            spread: spread.min(2.0 * slope),
        }
    }

    pub fn largest(&self) -> f64 {
        self.rings
            .iter()
            .map(|ring| ring[0].value)
            .fold(0.0, f64::max)
    }

    /// Its steepest slope, per radian and as a share of its peak. Near a pole only the slope along θ counts, since
    /// a polarisation may turn once round that pole however smooth the field is.
    pub fn rate(&self) -> f64 {
        let is_fading = |ring: usize| {
            self.thetas
                .get(ring + 1)
                .is_some_and(|next| next - self.thetas[ring] < 2.0 * FADE)
        };
        let down = (0..self.rings.len())
            .filter(|ring| !is_fading(*ring))
            .map(|ring| self.rings[ring][0].down);
        down.fold(
            self.all_round(Interval::new(0.3, PI - 0.3), 0).slope,
            f64::max,
        ) / self.largest().max(1e-300)
    }

    /// The mean over the sphere of the squared field in both polarisations, cell by cell. The integral along φ is
    /// exact. That along θ takes Gauss's rule on stretches of at most 10°, where only the sine is no polynomial.
    pub fn mean_power(&self) -> f64 {
        let rule = gauss_legendre(3);
        let mut total = 0.0;
        for (ring, [from, to]) in self.thetas.array_windows().enumerate() {
            let parts = ((to - from) / 10f64.to_radians()).ceil();
            let nodes = (0..parts as usize).flat_map(|part| {
                rule.iter().map(move |(place, weight)| {
                    (
                        (part as f64 + 0.5 + 0.5 * place) / parts,
                        0.5 * weight / parts,
                    )
                })
            });
            for (share, weight) in nodes {
                let value = |column: usize, part: usize| {
                    blend(
                        self.node(ring, column, part),
                        self.node(ring + 1, column, part),
                        share,
                    )
                };
                let round = |(column, [first, last]): (usize, &[f64; 2])| {
                    let power = |part: usize| {
                        let [a, b] = [value(column, part), value(column + 1, part)];
                        (a.norm_sqr() + (a.conj() * b).re + b.norm_sqr()) / 3.0
                    };
                    (power(0) + power(1)) * (last - first)
                };
                let on_circle: f64 = self.phis.array_windows().enumerate().map(round).sum();
                total += on_circle * weight * (to - from) * blend(*from, *to, share).sin();
            }
        }
        total / (2.0 * TAU)
    }
}

fn hermitian_product(first: &[Complex; 3], second: &[Complex; 3]) -> Complex {
    first
        .iter()
        .zip(second)
        .map(|(first, second)| first.conj() * second)
        .sum()
}
