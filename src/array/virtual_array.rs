//! The virtual array of a MIMO radar or a synthetic aperture: one virtual element for each pair of a transmitter and a
//! receiver, at the sum of their positions.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::pair_weights::PairWeights;
use super::system::Join;
use super::taper::Taper;
use super::taper::weighting::Weighting;
use super::{ArraySpec, Design, Element, Geometry, Layout, Vector};
use crate::math::{Complex, Degrees, Radians};

/// Pairs are at one place if they are nearer than this share of the virtual aperture, along every axis.
const SAME_PLACE: f64 = 1e-6;
/// Weights separate if they are this near to a product, as a share of the largest. The rounding margin covers that.
const SEPARABLE: f64 = 4e-15;
/// Stands for a weight of zero on one side, since such a channel can still leak into others.
const LEAST_WEIGHT: f64 = 1e-30;

/// The different places of the virtual elements.
#[derive(Debug)]
pub struct VirtualPlaces {
    /// Row by row upward, and each row along x.
    pub geometry: Arc<Geometry>,
    /// For each transmitter in turn, the place of its pair with each receiver.
    of_pair: Vec<usize>,
    /// How often a transmitter's position counts: twice for a ping of a synthetic aperture.
    pub moves: f64,
    /// How many places each row has, upward.
    row_lengths: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct VirtualArray {
    pub places: Arc<VirtualPlaces>,
    /// Over the places.
    pub taper: Taper,
    pub weighting: Weighting,
}

/// For each value, the rank of its group. Neighbours that are at most `alike` apart are in one group.
fn ranks(values: &[f64], alike: f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|a, b| values[*a].total_cmp(&values[*b]));
    let mut ranks = vec![0; values.len()];
    for [before, next] in order.array_windows() {
        ranks[*next] = ranks[*before] + usize::from(values[*next] - values[*before] > alike);
    }
    ranks
}

impl VirtualPlaces {
    pub fn new(receiver: &Geometry, transmitter: &Geometry, moves: f64) -> Self {
        let sums: Vec<Vector> = transmitter
            .positions()
            .flat_map(|sent| {
                receiver
                    .positions()
                    .map(move |received| received + sent * moves)
            })
            .collect();
        let alike = SAME_PLACE * (receiver.aperture().0 + moves * transmitter.aperture().0);
        let axes = [
            receiver.mounted(receiver.broadside.up()),
            Vector::X,
            receiver.mounted(receiver.broadside.forward()),
        ];
        let ranks =
            axes.map(|axis| ranks(&Vec::from_iter(sums.iter().map(|sum| sum.dot(axis))), alike));

        let mut groups: BTreeMap<[usize; 3], Vec<usize>> = BTreeMap::new();
        (0..sums.len()).for_each(|pair| {
            groups
                .entry(ranks.each_ref().map(|ranks| ranks[pair]))
                .or_default()
                .push(pair)
        });
        let mut of_pair = vec![0; sums.len()];
        let mut elements = Vec::new();
        for pairs in groups.values() {
            pairs
                .iter()
                .for_each(|pair| of_pair[*pair] = elements.len());
            elements.push(Element {
                position: sums[pairs[0]],
                normal: axes[2],
            });
        }
        let geometry = Geometry {
            downtilt: receiver.downtilt,
            ..Geometry::of(elements, Layout::Line, receiver.broadside)
        };
        Self {
            geometry: Arc::new(geometry),
            of_pair,
            moves,
            row_lengths: Vec::from_iter(groups.keys())
                .chunk_by(|a, b| a[0] == b[0])
                .map(<[_]>::len)
                .collect(),
        }
    }

    /// Whether the top or the bottom row has at least twice the places of another row.
    pub fn has_sparse_rows(&self) -> bool {
        let lengths = &self.row_lengths;
        let at_edge = lengths[0].max(lengths[lengths.len() - 1]);
        lengths.iter().any(|length| 2 * length <= at_edge)
    }
}

impl VirtualArray {
    /// For each place, with magnitudes that sum to 1.
    pub fn weights(&self) -> Vec<f64> {
        super::design::normalised(self.weighting.weights(&self.taper, &self.places.geometry))
    }

    /// The weight of each pair, less the two sides' own steering, which is given in turns.
    fn unsteered(&self, receiver: &ArraySpec, [received, sent]: &[Vec<f64>; 2]) -> Vec<Complex> {
        let weights = self.weights();
        let mut sharers = vec![0.0; weights.len()];
        self.places
            .of_pair
            .iter()
            .for_each(|place| sharers[*place] += 1.0);
        let of_pair = |(pair, &place): (usize, &usize)| {
            let own = self.weighting.phase(&self.taper, place).turns();
            let steered = received[pair % received.len()] + sent[pair / received.len()];
            let turns = receiver
                .steering
                .bits
                .map_or(own, |_| receiver.steering.rounded(own + steered) - steered);
            Degrees(360.0 * turns).phasor() * (weights[place] / sharers[place])
        };
        self.places
            .of_pair
            .iter()
            .enumerate()
            .map(of_pair)
            .collect()
    }

    /// The receiver's and the transmitter's design, and how they join. Each channel's weight is the sum over its pairs.
    /// Weights that separate give a plain product, whose bounds are exact.
    pub fn designs(&self, specs: [&ArraySpec; 2]) -> (Vec<Design>, Join) {
        // Each side is steered by its own part of the path.
        let receiver = specs[0];
        let aim = receiver
            .geometry
            .broadside
            .direction(receiver.steering.bearing);
        let steering: [Vec<f64>; 2] =
            [(specs[0], 1.0), (specs[1], self.places.moves)].map(|(spec, moves)| {
                spec.geometry
                    .as_designed()
                    .positions()
                    .map(|at| moves * receiver.steering.turns_at(at, aim))
                    .collect()
            });
        let weights = self.unsteered(receiver, &steering);

        // A channel takes the size of all its pairs, and its phase from its pair with the strongest pair's other channel.
        let count = steering[0].len();
        let strongest = (0..weights.len())
            .max_by(|a, b| weights[*a].norm().total_cmp(&weights[*b].norm()))
            .unwrap_or(0);
        let turn = crate::math::unit(weights[strongest]);
        let of_receiver = |own: usize| {
            crate::math::unit(weights[strongest / count * count + own] / turn)
                * weights[own..]
                    .iter()
                    .step_by(count)
                    .map(|weight| weight.norm())
                    .sum::<f64>()
        };
        let of_row = |row: &[Complex]| {
            crate::math::unit(row[strongest % count])
                * row.iter().map(|weight| weight.norm()).sum::<f64>()
        };
        let mut channels: [Vec<Complex>; 2] = [
            (0..count).map(of_receiver).collect(),
            weights.chunks(count).map(of_row).collect(),
        ];

        // What the product of two channels leaves of their pair's weight goes into the pair weights, with the pair's own offset.
        let measured = |pair: usize| {
            receiver
                .pair_offsets
                .as_ref()
                .map_or(Complex::ONE, |offsets| offsets[pair].factor())
        };
        let product = |channels: &[Vec<Complex>; 2], pair: usize| {
            channels[0][pair % count] * channels[1][pair / count]
        };
        let separates = receiver.pair_offsets.is_none()
            && (0..weights.len()).all(|pair| {
                (weights[pair] - product(&channels, pair)).norm()
                    <= SEPARABLE * weights[strongest].norm()
            });
        let join = if separates {
            Join::Product
        } else {
            channels
                .iter_mut()
                .flatten()
                .filter(|channel| channel.norm() < LEAST_WEIGHT)
                .for_each(|channel| *channel = LEAST_WEIGHT.into());
            Join::Pairs(Arc::new(PairWeights::new(
                (0..weights.len())
                    .map(|pair| weights[pair] / product(&channels, pair) * measured(pair))
                    .collect(),
                count,
            )))
        };
        let design = |side: usize| {
            let phase = |(channel, turns): (&Complex, &f64)| {
                (Radians(channel.arg()).degrees() + Degrees(360.0 * (turns - turns.round())))
                    .wrapped()
            };
            Design::with_channels(
                specs[side],
                channels[side]
                    .iter()
                    .map(|channel| channel.norm())
                    .collect(),
                channels[side]
                    .iter()
                    .zip(&steering[side])
                    .map(phase)
                    .collect(),
            )
        };
        (vec![design(0), design(1)], join)
    }
}
