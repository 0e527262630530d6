//! The highest ratio of two weighted sums of beams' magnitudes, and the highest phase of a ratio of two beams.
//!
//! A magnitude is the real part of its beam turned by that beam's own phase, and any other turn gives less. So a beam of
//! the numerator must be tried at all its phases, and one of the denominator may be turned as suits the bound.

use std::f64::consts::PI;

use super::beam::{Beam, BeamBounds, EnclosedBeam};
use crate::engine::between_samples::slope_bound;
use crate::engine::between_samples::stationary_points::BeamAndSlope;
use crate::interval::Interval;
use crate::math::{Complex, Radians, solve, unit};

/// A numerator's beam is tried at phases this far apart, which loosens its magnitude by 0.005 dB.
const PHASE_SPACING: Radians = Radians(0.07);
/// Two beams are tried at every pair of their phases, so each has at most this many.
const MOST_PHASES_OF_TWO: f64 = 12.0;
/// The steps toward a ratio or a phase. Each leaves about a tenth of the distance.
const STEPS: usize = 4;

/// Beams, each with its weight. No weight is negative.
pub type Magnitudes<'a> = [(f64, &'a EnclosedBeam)];

/// A sum of the numerator's beams, each turned by one of its phases.
struct Turned<'a> {
    beams: Vec<(Complex, &'a Beam)>,
    /// The mean of those phases, from the beams' centres.
    phase: f64,
}

/// Sums such that, for all permitted errors, one has a real part that is no less than the sum of the magnitudes.
fn at_all_phases<'a>(numerator: &Magnitudes<'a>) -> Vec<Turned<'a>> {
    let mut sums = vec![Turned {
        beams: Vec::new(),
        phase: 0.0,
    }];
    let weighed = || numerator.iter().filter(|term| term.0 > 0.0);
    let most = if weighed().count() > 1 {
        MOST_PHASES_OF_TWO
    } else {
        f64::MAX
    };
    for (weight, enclosed) in weighed() {
        // The beam's phase is within half a piece of the middle of one piece.
        let phases = enclosed.phases.unwrap_or(Interval::around(0.0, PI));
        let pieces = (phases.width() / PHASE_SPACING.0).ceil().clamp(1.0, most);
        let size = weight / (phases.half_width() / pieces).cos();
        let extended = |(sum, piece): (&Turned<'a>, u32)| {
            let phase = phases.at((f64::from(piece) + 0.5) / pieces);
            let turn = (unit(enclosed.centre) * Complex::cis(phase)).conj();
            Turned {
                beams: [&sum.beams[..], &[(turn * size, &enclosed.beam)]].concat(),
                phase: sum.phase + phase / weighed().count() as f64,
            }
        };
        sums = sums
            .iter()
            .flat_map(|sum| (0..pieces as u32).map(move |piece| (sum, piece)))
            .map(extended)
            .collect();
    }
    sums
}

/// No permitted errors give a higher `Σ weight |beam|` of the numerator over that of the denominator. The result is
/// infinite if the denominator may vanish. All the beams must be of the array that has these `bounds`.
pub fn highest_ratio(
    bounds: &dyn BeamBounds,
    numerator: &Magnitudes,
    denominator: &Magnitudes,
) -> f64 {
    let total = |terms: &Magnitudes, of: fn(&EnclosedBeam) -> f64| {
        terms
            .iter()
            .map(|(weight, beam)| weight * of(beam))
            .sum::<f64>()
    };
    let sizes = Interval::new(
        total(denominator, |beam| beam.sizes.lo()),
        total(denominator, |beam| beam.sizes.hi()),
    );
    if sizes.lo() <= 0.0 {
        return f64::INFINITY;
    }
    let turns = denominator
        .iter()
        .filter_map(|(_, beam)| beam.phases)
        .flat_map(Interval::ends);
    let turns = Interval::spanning(turns).unwrap_or_default();
    let below =
        Beam::sum(&Vec::from_iter(denominator.iter().map(|(weight, own)| {
            (unit(own.centre).conj() * weight, &own.beam)
        })));

    // Start from the ratio in the middle of the errors, and raise it for each sum that can pass it.
    let mut highest = total(numerator, |beam| beam.centre.norm())
        / total(denominator, |beam| beam.centre.norm()).max(sizes.lo());
    for sum in at_all_phases(numerator) {
        let above = Beam::sum(&sum.beams);
        let excess = |ratio: f64, turn: f64| {
            bounds.highest_sum(&[
                (Complex::ONE, &above),
                (Complex::cis(-turn) * -ratio, &below),
            ])
        };

        // The beams' phases often move together, so that turn of the denominator is tried before the best one is sought.
        if excess(highest, turns.clamp(sum.phase)) <= 0.0 {
            continue;
        }
        let (turn, depth) = solve::maximum(
            |turn| -excess(highest, turn),
            turns.lo(),
            turns.hi(),
            0.5 * PHASE_SPACING.0,
        );
        let (mut ratio, mut left) = (highest, -depth);
        if left <= 0.0 {
            continue;
        }

        // The sum is at most the ratio times the denominator, and what is left. Step toward where nothing is left.
        for _ in 0..STEPS {
            ratio = (ratio + left / sizes.mid()).max(highest);
            left = excess(ratio, turn);
        }
        highest = highest.max(ratio + left / if left > 0.0 { sizes.lo() } else { sizes.hi() });
    }
    highest.min(total(numerator, |beam| beam.sizes.hi()) / sizes.lo())
}

/// Tightens a bound on the phase of a number, which is less than a quarter turn from the bound and has one of these
/// `sizes`. `highest_across` bounds the imaginary part of the number once that is turned back by a phase.
fn highest_phase_by(mut phase: f64, sizes: Interval, highest_across: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..STEPS {
        let across = highest_across(phase);
        if across >= 0.0 {
            break;
        }
        phase += (across / sizes.hi()).max(-1.0).asin();
    }
    phase
}

/// The range of a beam's phase, in radians from its centre's. None unless that range is below a quarter turn.
pub fn phases(bounds: &dyn BeamBounds, enclosed: &EnclosedBeam) -> Option<Interval> {
    let boxed = enclosed.phases.filter(|phases| phases.width() < 0.5 * PI)?;
    let end = |sign: f64, start: f64| {
        let across = |phase: f64| {
            let turn = unit(enclosed.centre) * Complex::cis(sign * phase) * Complex::I * sign;
            bounds.highest_sum(&[(turn.conj(), &enclosed.beam)])
        };
        sign * highest_phase_by(sign * start, enclosed.sizes, across)
    };
    Some(Interval::new(end(-1.0, boxed.lo()), end(1.0, boxed.hi())))
}

/// A denominator and a numerator, in the places of a beam and its slope.
struct Quotient<'a> {
    bounds: &'a dyn BeamBounds,
    beams: [&'a Beam; 2],
}

impl BeamAndSlope for Quotient<'_> {
    fn support(&self, [a, b]: [Complex; 2]) -> f64 {
        self.bounds
            .highest_sum(&[(a, self.beams[0]), (b, self.beams[1])])
    }

    fn centre(&self, [a, b]: [Complex; 2]) -> Complex {
        a * self.bounds.centre(self.beams[0]) + b * self.bounds.centre(self.beams[1])
    }

    fn has_bounded_slope(&self) -> bool {
        true
    }
}

/// No permitted errors give `turn × numerator / denominator` a larger real part. The result may be infinite.
pub fn highest_real_part(
    bounds: &dyn BeamBounds,
    turn: Complex,
    numerator: &EnclosedBeam,
    denominator: &EnclosedBeam,
) -> f64 {
    let quotient = Quotient {
        bounds,
        beams: [&denominator.beam, &numerator.beam],
    };
    slope_bound::highest_real_ratio(
        &quotient,
        turn,
        2.0 * numerator.sizes.hi() / denominator.sizes.mid().max(1e-150),
    )
}

/// Tightens a bound on `sign` times the phase of a ratio, in radians from the phase of the centres' ratio. Every permitted
/// value must be less than half a turn below the bound that is `known`.
pub fn highest_phase(
    bounds: &dyn BeamBounds,
    sign: f64,
    known: f64,
    numerator: &EnclosedBeam,
    denominator: &EnclosedBeam,
) -> f64 {
    let sizes = Interval::new(0.0, numerator.sizes.hi() / denominator.sizes.lo());
    let across = |phase: f64| {
        let turn = unit(numerator.centre / denominator.centre)
            * Complex::cis(sign * phase)
            * Complex::I
            * sign;
        highest_real_part(bounds, turn.conj(), numerator, denominator)
    };
    highest_phase_by(known, sizes, across)
}
