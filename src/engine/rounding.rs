//! What every bound is moved outward by, to cover rounding.
//!
//! The margin must cover the engine's own rounding, and also that of a plain sum in `f64` that
//! checks it. Both are counted to first order, in units of the roundoff `u = 2^-53` times the most
//! that an element's term can weigh. The constants below are those counts.
//!
//! This is an error count, not a machine-checked proof. The test at the end holds the engine to a
//! sum of 32 digits, and requires that it uses under a quarter of the margin.

use crate::array::errors::tolerance::Limits;
use crate::array::{Design, Vector};

/// Roundings on a term whatever its place:
///
/// | what | roundings |
/// |---|---|
/// | five breakpoints of up to twice the term's size, each from two phasors (4 each), their product (3) and a scale (2) | 130 |
/// | the steering phase, of up to π, from degrees to turns and through three additions | 16 |
/// | the amplitude: gain, weight, coupling radius and pattern | 20 |
/// | the final sinusoid's value: a phasor, a length and two additions | 10 |
/// | the plain sum: the same phase and amplitude, three phasors and four products | 60 |
///
/// That is 236, rounded up.
const ON_EACH_TERM: f64 = 256.0;

/// Roundings on the angle α, in radians, which the pattern's slope turns into amplitude: 2 for each
/// of the normal and the line of sight, 3 for their cross and dot product and 1 for the arctangent.
/// That is 8 in the engine, and 8 in the plain sum.
const ON_THE_ANGLE: f64 = 16.0;

/// Roundings on a phase of size `k ρ`: 2 on the direction; in the kernel 1 for the division by the
/// wavelength and 3 for the dot product; in the plain sum 3 for the dot product, 2 for the
/// wavenumber and 1 for their product.
const ON_THE_PHASE: f64 = 12.0;

/// An addition errs by at most `u` times the running sum, which is about the array's whole weight
/// at most. Each element brings 1 to the plain sum. To the kernel it brings five breakpoints, but most
/// go into a bin's own small sum, so 3 are allowed for.
const ON_EACH_ADDITION: f64 = 4.0;

/// The planner keeps a near source at least a thousandth of its range from every element.
const LARGEST_SPREADING: f64 = 1e3;

/// `limits` hold each element's errors with its module's, and `largest_term` is the most that its term can
/// then weigh, its pattern aside.
pub fn rounding(design: &Design, limits: &[Limits], largest_term: impl Fn(usize) -> f64) -> f64 {
    let Design {
        geometry,
        pattern,
        range,
        ..
    } = design;
    let fixed =
        ON_EACH_ADDITION * geometry.len() as f64 + ON_EACH_TERM + ON_THE_ANGLE * pattern.steepest();
    let share = |(index, position): (usize, Vector)| {
        let distance = position.length() + limits[index].largest_shift().0;
        let spreading = range.map_or(1.0, |range| {
            if design.is_scanned_in_metres {
                (range.0 / design.wavelength.0).max(1.0)
            } else {
                (range.0 / (range.0 - distance).abs()).min(LARGEST_SPREADING)
            }
        });
        let phase = design.wavenumber() * distance + limits[index].phases().magnitude().radians().0;
        largest_term(index) * spreading * (fixed + ON_THE_PHASE * phase * spreading)
    };
    0.5 * f64::EPSILON
        * pattern.largest()
        * geometry.positions().enumerate().map(share).sum::<f64>()
}

#[cfg(test)]
mod tests {

    use rand::RngExt;
    use twofloat::TwoFloat;

    use crate::array::beamformer::ErrorSet;
    use crate::array::element::pattern::Pattern;
    use crate::array::{Design, Vector};
    use crate::engine::tests::{direction, model};
    use crate::engine::{Engine, Method, Model, Side};
    use crate::testing::random;

    type Precise = num_complex::Complex<TwoFloat>;

    fn phasor(turns: TwoFloat) -> Precise {
        let angle = (turns - turns.hi().round()) * twofloat::consts::TAU;
        let mut term = Precise::new(1.0.into(), 0.0.into());
        let mut sum = term;
        for order in 1..50 {
            term = Precise::new(
                -term.im * angle / f64::from(order),
                term.re * angle / f64::from(order),
            );
            sum += term;
        }
        sum
    }

    /// The beamformer sum of omnidirectional elements in the far field, to some 30 digits.
    fn precise_level(design: &Design, errors: &ErrorSet, direction: Vector) -> TwoFloat {
        let turn = |degrees: f64| phasor(TwoFloat::from(degrees) / 360.0);
        let channel = |at: usize| turn(design.phases[at].0) * TwoFloat::from(design.weights[at]);
        let own: Vec<Precise> = (0..design.len()).map(channel).collect();
        let mut channels = own.clone();
        for leak in &errors.leaks {
            channels[leak.from] +=
                own[leak.to] * turn(leak.phase.0) * TwoFloat::from(leak.magnitude);
        }
        let term = |((position, error), channel): (
            (Vector, &crate::array::beamformer::ElementError),
            Precise,
        )| {
            let part = |axis: usize| {
                TwoFloat::new_add(position.0[axis], error.shift.0[axis]) * direction.0[axis]
            };
            let turns = (part(0) + part(1) + part(2)) / design.wavelength.0;
            channel * phasor(turns) * turn(error.phase.0) * TwoFloat::from(error.gain)
        };
        let sum: Precise = design
            .geometry
            .positions()
            .zip(&errors.elements)
            .zip(channels)
            .map(term)
            .sum();
        // One step of Newton's method doubles the root's digits.
        let square = sum.norm_sqr();
        let root = square.hi().sqrt().max(1e-150);
        (square / root + root) / 2.0
    }

    #[test]
    fn the_engine_uses_under_a_quarter_of_the_margin() {
        let mut random = random(7);
        let mut most: f64 = 0.0;
        for _ in 0..150 {
            let Model {
                design,
                mut tolerances,
                ..
            } = model(&mut random);
            // Shorter waves give phases of up to a million radians.
            let wavelength = design.wavelength * 10f64.powi(-random.random_range(0..4));
            let design = Design {
                pattern: Pattern::Omni,
                range: None,
                wavelength,
                ..design
            };
            if design.len() > 64 {
                tolerances.coupling = Default::default();
            }
            let engine = Engine::new(design, tolerances, Method::Exact).unwrap();
            let direction = direction(&mut random);
            let witness = engine.witness(direction, Side::Upper).unwrap();
            let reached = precise_level(&engine.model.design, &witness, direction);
            let bound = TwoFloat::from(
                engine
                    .worker()
                    .levels(direction, crate::engine::Need::BothBounds)
                    .upper,
            ) - engine.model.margin;
            most = most.max((bound - reached).hi().abs() / engine.model.margin);
        }
        crate::testing::tell(&format!("the most used of the margin: {most}"));
        assert!(0.0 < most && most < 0.25, "{most}");
    }
}
