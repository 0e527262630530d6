//! The other polarisation over the chosen one at the beam, and the axial ratio there. Each is a ratio within one array.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{beam_peak, limits};
use crate::analysis::figures::figure::{Figure, Inputs, Measure};
use crate::analysis::figures::samples::LobeSorters;
use crate::analysis::figures::summary::{Summary, Witness, decibels};
use crate::analysis::job::Job;
use crate::analysis::metrics::group::Group;
use crate::analysis::metrics::meaning::ColumnUnit;
use crate::analysis::metrics::metric::{Claim, Measurand, Metric, Origin, Place, Scope};
use crate::analysis::notice::Notice;
use crate::array::element::directional::Polarisations;
use crate::array::system::SystemErrors;
use crate::array::{Design, Vector};
use crate::engine::Side::Upper;
use crate::engine::ratio::beam::{Beam, BeamBounds};
use crate::engine::ratio::factors::SharedFactors;
use crate::engine::ratio::magnitudes::highest_ratio;
use crate::math::Complex;

const GROUP: Group = Group {
    witness: Some(Upper),
    ..Group::listed("polarisation")
};
const CROSS_POLAR: Measurand = Measurand {
    is_below_peak: true,
    ..Measurand::new("cross-polar level", ColumnUnit::Decibels)
        .taken(
            Place::Gains,
            Origin::Fixed("each array's own level in the chosen polarisation"),
        )
        .also_in(Scope::Steering)
        .plotted_as("cross_polar")
        .sampled_as("cross_polar_db")
};
const AXIAL_RATIO: Measurand = Measurand::new("axial ratio", ColumnUnit::Decibels)
    .taken(Place::Gains, Origin::Nothing)
    .also_in(Scope::Steering)
    .plotted_as("axial_ratio")
    .sampled_as("axial_ratio_db");

/// A linear polarisation has no finite axial ratio. A real array's is given as no more than this, which is 120 dB.
const LARGEST_AXIAL_RATIO: f64 = 1e6;

/// A numerator and a denominator, each as the weights of the chosen and of the other component.
#[derive(Clone, Copy)]
struct ComponentRatio([[Complex; 2]; 2]);

impl ComponentRatio {
    const CROSS_POLAR: Self = Self([[Complex::ZERO, Complex::ONE], [Complex::ONE, Complex::ZERO]]);

    /// The weaker circular component over the stronger, for a field with these two components.
    fn circular(polarisations: Option<Polarisations>, field: [Complex; 2]) -> Self {
        let ratio = match polarisations {
            Some(Polarisations::Linear) => Self([1.0, -1.0].map(|sign| {
                [Complex::ONE, Complex::I * sign].map(|weight| weight * FRAC_1_SQRT_2)
            })),
            Some(Polarisations::Circular) | None => Self::CROSS_POLAR,
        };
        if ratio.of(field) > 1.0 {
            Self([ratio.0[1], ratio.0[0]])
        } else {
            ratio
        }
    }

    fn parts(self, [chosen, other]: [Complex; 2]) -> [Complex; 2] {
        self.0
            .map(|[first, second]| first * chosen + second * other)
    }

    fn of(self, field: [Complex; 2]) -> f64 {
        let [above, below] = self.parts(field);
        above.norm() / below.norm().max(1e-150)
    }

    /// No permitted errors give a higher ratio.
    fn highest(self, inputs: &Inputs, direction: Vector) -> f64 {
        let factors = SharedFactors::for_ratios(&inputs.engine.receiver().model, direction);
        let [chosen, other] = [inputs.engine, inputs.engine.cross_polar()]
            .map(|engine| factors.beam(&engine.receiver().model, direction));
        let [above, below] = self.0.map(|[first, second]| {
            factors.enclose(Beam::sum(&[(first, &chosen), (second, &other)]))
        });
        highest_ratio(&factors, &[(1.0, &above)], &[(1.0, &below)])
    }

    /// Permitted errors with a high ratio, and that ratio.
    fn witness(self, inputs: &Inputs, direction: Vector) -> Option<(f64, SystemErrors)> {
        let (engine, design) = (inputs.engine, inputs.engine.nominal().receiver());
        let field = |errors: &SystemErrors| field_of(&errors.0[0][0].built(design), direction);
        let gradients = |errors: &SystemErrors| {
            let [above, below] = self.parts(field(errors));
            let along_above = crate::math::unit(above).conj();
            let of_element = |index: usize| {
                let [own_above, own_below] = self.parts(design.polarised_signals(index, direction));
                design.channel(index)
                    * (own_above * along_above
                        - own_below * below.conj() * above.norm() / below.norm_sqr().max(1e-200))
            };
            vec![vec![(0..design.len()).map(of_element).collect()]]
        };
        let of_level = engine.cross_polar().witness(direction, Upper);
        engine.ascend(of_level, direction, &gradients, &|errors| {
            Some(self.of(field(errors)))
        })
    }
}

/// The chosen and the other component of a beam, by the plain sum.
fn field_of(design: &Design, direction: Vector) -> [Complex; 2] {
    let of_element = |(index, factor): (usize, Complex)| {
        design
            .polarised_signals(index, direction)
            .map(|signal| signal * factor)
    };
    design
        .factors()
        .into_iter()
        .enumerate()
        .map(of_element)
        .fold([Complex::ZERO; 2], |sum, own| {
            [sum[0] + own[0], sum[1] + own[1]]
        })
}

/// In dB, from the ratio of the two circular components.
fn axial_ratio(circular: f64) -> f64 {
    decibels(((1.0 + circular) / (1.0 - circular).abs()).min(LARGEST_AXIAL_RATIO))
}

pub struct Polarisation;

impl Figure for Polarisation {
    fn group(&self) -> Group {
        GROUP
    }

    fn columns(&self) -> Vec<Metric> {
        let of = |(measurand, stem): (Measurand, &str)| {
            [
                measurand
                    .column(format!("{stem}_db"), Claim::Nominal)
                    .headline(true),
                measurand
                    .column(format!("{stem}_max_db"), Claim::Guarantee(Upper))
                    .headline(true),
                measurand
                    .column(format!("{stem}_max_reached_db"), Claim::Reached(Upper))
                    .in_own_scope_only(),
                measurand.column(format!("yield_{stem}_db"), Claim::Yield(Upper)),
            ]
        };
        [(CROSS_POLAR, "cross_polar"), (AXIAL_RATIO, "axial_ratio")]
            .into_iter()
            .flat_map(of)
            .collect()
    }

    fn needs(&self, _: &Job) -> Vec<Group> {
        vec![beam_peak::GROUP]
    }

    fn refusal(&self, job: &Job) -> Option<String> {
        limits::two_polarisations(job).or(limits::one_array(job))
    }

    fn bound(&self, inputs: &Inputs, summary: &mut Summary) {
        let Some(place) = summary.gain_place else {
            return;
        };
        let (design, direction) = (inputs.engine.nominal().receiver(), place.direction);
        let field = field_of(design, direction);
        let highest = ComponentRatio::CROSS_POLAR.highest(inputs, direction);
        summary.set(
            CROSS_POLAR,
            Claim::Nominal,
            decibels(ComponentRatio::CROSS_POLAR.of(field)),
        );
        summary.set(
            CROSS_POLAR,
            Claim::Guarantee(Upper),
            highest.is_finite().then(|| decibels(highest)),
        );
        if let Some((reached, errors)) = ComponentRatio::CROSS_POLAR.witness(inputs, direction) {
            summary.set(CROSS_POLAR, Claim::Reached(Upper), decibels(reached));
            summary.set_witness(GROUP, Witness::new(direction, errors));
        }

        // Once the two circular components can be equal, the polarisation can be linear.
        let circular = ComponentRatio::circular(design.pattern.polarisations(), field);
        let highest = circular.highest(inputs, direction);
        summary.set(AXIAL_RATIO, Claim::Nominal, axial_ratio(circular.of(field)));
        summary.set(
            AXIAL_RATIO,
            Claim::Guarantee(Upper),
            (highest < 1.0).then(|| axial_ratio(highest)),
        );
        summary.set(
            AXIAL_RATIO,
            Claim::Reached(Upper),
            circular
                .witness(inputs, direction)
                .map(|(reached, _)| axial_ratio(reached)),
        );
        if highest >= 1.0
            && inputs
                .job
                .questions
                .required()
                .any(|metric| metric.measurand.name == AXIAL_RATIO.name)
        {
            let text = "the axial ratio has no bound, so its cell is empty: the polarisation is linear, or errors could make it so";
            summary
                .warnings
                .push(Notice::warning("no axial ratio", text));
        }
    }

    fn measure<'a>(
        &self,
        inputs: Inputs<'a>,
        summary: &'a Summary,
        _: &LobeSorters,
    ) -> Option<Measure<'a>> {
        let (design, direction) = (
            inputs.engine.nominal().receiver(),
            summary.gain_place?.direction,
        );
        let circular =
            ComponentRatio::circular(design.pattern.polarisations(), field_of(design, direction));
        Some(Box::new(move |batch, samples| {
            let fields: Vec<[Complex; 2]> = batch
                .errors()
                .iter()
                .map(|errors| field_of(&errors.0[0][0].built(design), direction))
                .collect();
            samples.set(
                CROSS_POLAR,
                fields
                    .iter()
                    .map(|field| decibels(ComponentRatio::CROSS_POLAR.of(*field))),
            );
            samples.set(
                AXIAL_RATIO,
                fields.iter().map(|field| axial_ratio(circular.of(*field))),
            );
        }))
    }
}
