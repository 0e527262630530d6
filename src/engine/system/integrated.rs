//! Bounds on a system's power in its sidelobes, `S`, and on the ratio of that to the power in its mainlobe, `M`.
//!
//! 1. The bounds in each direction, integrated, always hold. But no one set of errors is worst in all directions at once.
//! 2. `S` is a quadratic form in one side's channels, with the other side at its upper bound. [`PowerBounds`] bounds such a
//!    form, as it does for the directivity.
//! 3. `√M` is a norm, and so at least its tangent `N`. Then `M ≥ 2 t N - t²` for any t, and the ratio is at most r if
//!    `S - 2 τ N + τ² / r ≤ 0`, with `τ = r t`. Each tone has its own errors and its own τ, and takes its tightest bound.

use super::SystemEngine;
use super::pairs::PairBounds;
use super::witness::ToneAscent;
use crate::array::Vector;
use crate::array::beamformer::ErrorSet;
use crate::array::system::SystemErrors;
use crate::engine::Need;
use crate::engine::power::power_bounds::PowerBounds;
use crate::engine::power::power_matrix::PowerMatrix;
use crate::engine::power::region_matrix::{self, Node};
use crate::engine::{Levels, Model, Side};
use crate::math::hermitian::{Hermitian, inner};
use crate::math::parallel;
use crate::math::{Complex, solve};

/// The matrices of one job may take this many seconds. Past that only the first step is taken.
const LONGEST_MATRICES: f64 = 20.0;
const MOST_STEPS: usize = 30;

/// The directions that stand for the two regions. All their weights sum to 1.
#[derive(Default)]
pub struct RegionNodes {
    pub sidelobes: Vec<Node>,
    pub mainlobe: Vec<Node>,
}

impl RegionNodes {
    /// The sidelobes' first.
    pub fn all(&self) -> impl Iterator<Item = &Node> {
        self.sidelobes.iter().chain(&self.mainlobe)
    }

    pub fn directions(&self) -> Vec<Vector> {
        self.all().map(|node| node.direction).collect()
    }

    /// `S` and `M`, from the level at each of [`Self::all`].
    pub fn powers(&self, level: impl Fn(usize) -> f64) -> [f64; 2] {
        let sum = |nodes: &[Node], first: usize| {
            nodes
                .iter()
                .zip(first..)
                .map(|(node, place)| node.weight * level(place).powi(2))
                .sum()
        };
        [
            sum(&self.sidelobes, 0),
            sum(&self.mainlobe, self.sidelobes.len()),
        ]
    }
}

/// Step 2 for one side.
struct Quadratic {
    bounds: PowerBounds,
    /// The gradient of `N` by each channel; none where shifts or tilts change the signals.
    tangent: Option<Vec<Complex>>,
}

/// Permitted errors of one side that give a high ratio of the two forms.
fn ascend(
    ascent: &ToneAscent,
    side: usize,
    sidelobes: &PowerMatrix,
    mainlobe: &Hermitian,
    beam: Vector,
) -> ErrorSet {
    let design = &ascent.designs.sides[side];
    let pushed = |gradient: &[Complex]| {
        let errors = ascent.pushed(
            side,
            &Vec::from_iter(
                gradient
                    .iter()
                    .enumerate()
                    .map(|(index, part)| part.conj() * design.channel(index)),
            ),
            beam,
        );
        let factors = errors.built(design).factors();
        (
            sidelobes.matrix.form(&factors) / mainlobe.form(&factors).max(1e-300),
            factors,
            errors,
        )
    };
    let from = |start: Vec<Complex>| {
        let (mut ratio, mut factors, mut errors) = pushed(&start);
        for _ in 0..MOST_STEPS {
            let gradient: Vec<Complex> = sidelobes
                .matrix
                .times(&factors)
                .iter()
                .zip(mainlobe.times(&factors))
                .map(|(own, other)| own - other * ratio)
                .collect();
            let next = pushed(&gradient);
            if next.0 <= ratio * (1.0 + 1e-6) {
                break;
            }
            (ratio, factors, errors) = next;
        }
        (ratio, errors)
    };

    // Start along the nominal sidelobes, and along the change that radiates most into them, in each of four phases.
    let turned = |turn: Complex| sidelobes.strongest.iter().map(|part| part * turn).collect();
    let first = from(sidelobes.matrix.times(&design.factors()));
    let (_, errors) = [Complex::ONE, Complex::I, -Complex::ONE, -Complex::I]
        .map(turned)
        .map(from)
        .into_iter()
        .fold(
            first,
            |best, other| if other.0 > best.0 { other } else { best },
        );
    errors
}

impl Quadratic {
    /// `others` are the other way's levels at all the nodes, or empty for a one-way tone. The errors give a high ratio.
    fn new(
        ascent: &ToneAscent,
        side: usize,
        model: &Model,
        nodes: &RegionNodes,
        others: &[Levels],
        beam: Vector,
    ) -> (Self, ErrorSet) {
        let weighed = |nodes: &[Node], first: usize, bound: fn(&Levels) -> f64| {
            Vec::from_iter(nodes.iter().zip(first..).map(|(node, place)| Node {
                weight: node.weight * others.get(place).map_or(1.0, bound).powi(2),
                ..*node
            }))
        };
        let design = &model.design;
        let among_sidelobes = weighed(&nodes.sidelobes, 0, |levels| levels.upper);
        let sidelobes = PowerMatrix::with_diagonal(
            design,
            region_matrix::matrix(design, &among_sidelobes),
            vec![0.0; design.len()],
        );
        let mainlobe = region_matrix::matrix(
            design,
            &weighed(&nodes.mainlobe, nodes.sidelobes.len(), |levels| {
                levels.lower
            }),
        );
        let bounds = PowerBounds::over_nodes(model, &sidelobes, &among_sidelobes);

        // The tangent is taken at the middle of the errors. It is lowered a little, for the rounding of the matrix.
        let gradient = mainlobe.times(bounds.centres());
        let root = (inner(bounds.centres(), &gradient).re.max(0.0) + 1e-11).sqrt();
        let tangent = bounds
            .keeps_signals()
            .then(|| gradient.iter().map(|part| part / root).collect());
        (
            Self { bounds, tangent },
            ascend(ascent, side, &sidelobes, &mainlobe, beam),
        )
    }
}

/// Step 2 for a virtual array's first-order beam, with the second order added to the root of `S`.
fn most_of_pairs(pairs: &PairBounds, nodes: &[Node]) -> Option<f64> {
    let model = pairs.as_one_array()?;
    let count = model.design.len();
    let matrix = PowerMatrix::with_diagonal(
        &model.design,
        region_matrix::of_signals(count, nodes, |direction| pairs.first_order(direction).0),
        vec![0.0; count],
    );
    let left_out: f64 = nodes
        .iter()
        .map(|node| node.weight * pairs.first_order(node.direction).1.powi(2))
        .sum();
    Some(
        PowerBounds::with_stray(&model, &matrix, |_| left_out.sqrt())
            .power()
            .hi(),
    )
}

/// Errors of one side of a virtual array that give a high ratio, while the other side has none.
fn witness_of_pairs(
    ascent: &ToneAscent,
    side: usize,
    nodes: &RegionNodes,
    beam: Vector,
) -> ErrorSet {
    let design = &ascent.designs.sides[side];
    let signals = |direction: Vector| {
        ascent
            .designs
            .multipliers(side, direction)
            .iter()
            .enumerate()
            .map(|(index, multiplier)| multiplier * design.signal(index, direction))
            .collect()
    };
    let [sidelobes, mainlobe] = [&nodes.sidelobes, &nodes.mainlobe]
        .map(|nodes| region_matrix::of_signals(design.len(), nodes, signals));
    ascend(
        ascent,
        side,
        &PowerMatrix::with_diagonal(design, sidelobes, vec![0.0; design.len()]),
        &mainlobe,
        beam,
    )
}

/// What holds for all permitted errors of one tone.
struct ToneIntegrals {
    most_in_sidelobes: f64,
    least_in_mainlobe: f64,
    nominal_in_mainlobe: f64,
    /// These two have one for each side, or none.
    quadratics: Vec<Quadratic>,
    witness: Vec<ErrorSet>,
}

impl ToneIntegrals {
    fn new(
        engine: &SystemEngine,
        place: usize,
        nodes: &RegionNodes,
        beam: Vector,
        has_matrices: bool,
    ) -> Self {
        let (tone, directions) = (&engine.engines.tones[place], nodes.directions());

        // A search of the distortions at every node would take too long, so their enclosure stands.
        let need = if engine.searches_distortions() {
            Need::AnyBounds
        } else {
            Need::BothBounds
        };
        let sides: Vec<Vec<Levels>> = match tone.pair_weights() {
            Some(_) => vec![
                parallel::map(&directions, 1, |direction| {
                    Some(engine.of_pairs(place, *direction, Need::BothBounds)?.levels)
                })
                .into_iter()
                .flatten()
                .collect(),
            ],
            None => tone
                .sides
                .iter()
                .map(|side| side.levels(&directions, &|_| need))
                .collect(),
        };
        let powers = |bound: fn(&Levels) -> f64| {
            nodes.powers(|at| {
                tone.product(|side| sides.get(side).map_or(1.0, |levels| bound(&levels[at])))
            })
        };
        let ([most, _], [_, least], [_, nominal]) = (
            powers(|levels| levels.upper),
            powers(|levels| levels.lower),
            powers(|levels| levels.nominal),
        );

        let shifts_near_source = |model: &Model| {
            model.design.range.is_some()
                && model
                    .tolerances
                    .unshared(&model.design.geometry)
                    .iter()
                    .any(|limits| limits.largest_shift().0 > 0.0)
        };
        let is_quadratic = has_matrices
            && tone.pair_weights().is_none()
            && !tone
                .sides
                .iter()
                .any(|side| shifts_near_source(&side.model));
        let ascent = ToneAscent::new(engine, place);
        let of_side = |side: usize| {
            Quadratic::new(
                &ascent,
                side,
                &tone.sides[side].model,
                nodes,
                if tone.ways() == 2 {
                    &sides[tone.place_of(1 - side)]
                } else {
                    &[]
                },
                beam,
            )
        };
        let (quadratics, mut witness): (Vec<Quadratic>, Vec<ErrorSet>) = (0..tone.sides.len())
            .filter(|_| is_quadratic)
            .map(of_side)
            .unzip();
        let pairs = engine.pairs[place].as_ref().filter(|_| has_matrices);
        witness.extend(
            (0..2)
                .filter(|_| pairs.is_some())
                .map(|side| witness_of_pairs(&ascent, side, nodes, beam)),
        );
        let most = pairs
            .and_then(|pairs| most_of_pairs(pairs, &nodes.sidelobes))
            .map_or(most, |own| own.min(most));
        Self {
            witness,
            most_in_sidelobes: quadratics
                .iter()
                .map(|own| own.bounds.power().hi())
                .fold(most, f64::min),
            least_in_mainlobe: least,
            nominal_in_mainlobe: nominal,
            quadratics,
        }
    }

    /// A bound on `S - 2 τ √M`.
    fn excess(&self, tau: f64) -> f64 {
        let joint = self.quadratics.iter().filter_map(|own| {
            own.tangent
                .as_ref()
                .map(|tangent| own.bounds.most_less_linear(|index| tangent[index] * tau))
        });
        joint.fold(
            self.most_in_sidelobes - 2.0 * tau * self.least_in_mainlobe.sqrt(),
            f64::min,
        )
    }
}

/// What holds for every permitted set of errors, as powers.
pub struct IntegralBounds {
    pub most_in_sidelobes: f64,
    /// None where errors can empty the mainlobe.
    pub highest_ratio: Option<f64>,
    /// Permitted errors with a high ratio; none from a method that cannot backtrack.
    pub witness: Option<SystemErrors>,
}

impl SystemEngine {
    /// `beam` is the direction of the nominal peak, and `sidelobe` that of the worst sidelobe.
    pub fn integral_bounds(
        &self,
        nodes: &RegionNodes,
        beam: Vector,
        sidelobe: Vector,
    ) -> IntegralBounds {
        let seconds: f64 = self
            .models()
            .map(|model| region_matrix::seconds(&model.design, nodes.all().count()))
            .sum();
        let tones: Vec<ToneIntegrals> =
            parallel::map_indices(self.engines.tones.len(), 1, &|place| {
                ToneIntegrals::new(self, place, nodes, beam, seconds <= LONGEST_MATRICES)
            });
        let over_band = |of: &dyn Fn(&ToneIntegrals) -> f64| {
            tones
                .iter()
                .zip(&self.engines.tones)
                .map(|(own, tone)| tone.share * of(own))
                .sum::<f64>()
        };
        let (most_in_sidelobes, nominal) = (
            over_band(&|tone| tone.most_in_sidelobes),
            over_band(&|tone| tone.nominal_in_mainlobe),
        );

        // Each tone's τ is one factor times its nominal √M. Every factor gives a valid 1/r, so this search needs no precision.
        let inverse_ratio = |logarithm: f64| {
            let factor = most_in_sidelobes / nominal * logarithm.exp();
            -over_band(&|tone| tone.excess(factor * tone.nominal_in_mainlobe.sqrt()))
                / (factor * factor * nominal)
        };
        let apart = over_band(&|tone| tone.least_in_mainlobe) / most_in_sidelobes;
        let inverse = if nominal > 0.0 {
            solve::maximum(inverse_ratio, -1.0, 3.0, 1e-3).1.max(apart)
        } else {
            apart
        };

        // Without the forms, the errors of the worst sidelobe stand in.
        let of_tone = |tone: &ToneIntegrals| {
            let first = tone.witness.first()?;
            Some(
                tone.witness
                    .iter()
                    .map(|own| {
                        if self.engines.shares_errors {
                            first
                        } else {
                            own
                        }
                    })
                    .cloned()
                    .collect(),
            )
        };
        let witness = tones
            .iter()
            .map(of_tone)
            .collect::<Option<_>>()
            .map(SystemErrors)
            .or_else(|| self.witness(sidelobe, Side::Upper));
        IntegralBounds {
            most_in_sidelobes,
            highest_ratio: (inverse > 0.0).then(|| 1.0 / inverse),
            witness,
        }
    }
}
