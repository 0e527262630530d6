//! A cheap upper bound for a panel whose errors drown its sidelobes, from the harmonics of one element's support.
//!
//! With the same limits on every element, the beam's support function is `h(ψ) = Σ w f(ψ - μ)`, where `f` is the
//! support of the unit sector and μ an element's nominal phase. Take a cosine series `Σ cₙ cos nψ` that is nowhere
//! below `f`. Summed over the elements, its n-th term is at most `|cₙ|` times the array factor with every phase
//! multiplied by n. On a lattice that array factor is periodic, so one small table serves each n.

use std::f64::consts::PI;

use crate::array::{Design, Vector};
use crate::interval::Interval;
use crate::math::parallel;
use crate::math::{Metres, Radians};
use crate::pattern::array_factor_table::ArrayFactorTable;

/// With this many the series is within about 0.1 dB of the support, and more would cost more than they rule out.
const HARMONICS: usize = 12;

/// The series is compared with the support at this many steps of half a turn.
const STEPS: usize = 1024;

/// An element may lie this many wavelengths off the lattice. With the rounding of the multiplied phases, that changes
/// an array factor by less than [`LATTICE_ERROR`] of the summed weights.
const OFF_LATTICE: f64 = 1e-9;
const LATTICE_ERROR: f64 = 1e-6;

pub struct SeriesBound {
    /// The series' constant term and its allowance for errors, both times the summed weights.
    constant: f64,
    /// From n = 1 on, the size of each coefficient and its array factor.
    harmonics: Vec<(f64, ArrayFactorTable)>,
    /// The tables' wavelength over the design's.
    stretch: f64,
    /// The period of the tables along each axis; none along an axis on which the array has no extent.
    periods: [Option<f64>; 3],
}

/// The coefficients of a cosine series that is nowhere below the support of a sector with these amplitudes, which must
/// not be negative, and this half-width of phase.
fn series_above_support(amplitude: Interval, half_width: Radians) -> [f64; HARMONICS + 1] {
    let step = PI / STEPS as f64;
    let angles = || (0..=STEPS).map(|at| step * at as f64);
    let support = |psi: f64| {
        let cosine = (psi - half_width.0).max(0.0).cos();
        (cosine * amplitude.lo()).max(cosine * amplitude.hi())
    };

    // Start from the Fourier series, by the midpoint rule. Any series would do, since the next step corrects it.
    let mut series: [f64; HARMONICS + 1] = std::array::from_fn(|n| {
        let sum: f64 = angles()
            .take(STEPS)
            .map(|psi| psi + 0.5 * step)
            .map(|psi| support(psi) * (n as f64 * psi).cos())
            .sum();
        sum * if n == 0 { 1.0 } else { 2.0 } / STEPS as f64
    });

    // Raise it above the support at every step. Between two steps a function passes its chord by at most an eighth of
    // the squared step times how fast it can bend down, which for a support function is the set's radius.
    let value = |psi: f64| {
        series
            .iter()
            .enumerate()
            .map(|(n, coefficient)| coefficient * (n as f64 * psi).cos())
            .sum::<f64>()
    };
    let shortfall = angles()
        .map(|psi| support(psi) - value(psi))
        .fold(f64::MIN, f64::max);
    let bend: f64 = series
        .iter()
        .enumerate()
        .map(|(n, coefficient)| (n * n) as f64 * coefficient.abs())
        .sum();
    series[0] += shortfall + (amplitude.hi() + bend) * step * step / 8.0;
    series
}

/// Along each axis, the pitch that all elements lie on, or none if they all lie at one place. None if there is no such pitch.
fn lattice(design: &Design) -> Option<[Option<Metres>; 3]> {
    let allowed = OFF_LATTICE * design.wavelength.0;
    let pitch = |axis: usize| {
        let mut places: Vec<f64> = design
            .geometry
            .positions()
            .map(|position| position.0[axis])
            .collect();
        places.sort_by(f64::total_cmp);
        let gaps = places
            .array_windows()
            .map(|[before, after]| after - before)
            .filter(|gap| *gap > allowed);
        let pitch = gaps.reduce(f64::min);
        let off = |place: &f64| {
            let offset = place - places[0];
            pitch
                .map_or(offset, |pitch| offset - pitch * (offset / pitch).round())
                .abs()
        };
        places
            .iter()
            .all(|place| off(place) <= allowed)
            .then_some(pitch.map(Metres))
    };
    Some([pitch(0)?, pitch(1)?, pitch(2)?])
}

impl SeriesBound {
    /// For terms that are their nominal ones times a factor with these gains and this half-width of phase. None unless
    /// the elements lie on a flat lattice, and each table takes under `affordable` times the work of one term.
    pub fn new(
        design: &Design,
        gain: Interval,
        half_width: Radians,
        affordable: f64,
    ) -> Option<Self> {
        // At twice the finest pitch, a table's cosines from -1 to 1 hold a whole period along each axis.
        let pitches = lattice(design)?;
        let wavelength = Metres(
            2.0 * pitches
                .iter()
                .flatten()
                .map(|pitch| pitch.0)
                .reduce(f64::min)?,
        );
        let table = |n: usize| {
            let multiplied = Design {
                wavelength,
                weights: design.weights.iter().map(|weight| weight.abs()).collect(),
                phases: (0..design.len())
                    .map(|element| (design.channel_phase(element) * n as f64).wrapped())
                    .collect(),
                ..design.clone()
            };
            ArrayFactorTable::within(&multiplied, affordable / HARMONICS as f64)
        };
        let tables: Vec<ArrayFactorTable> =
            parallel::map_indices(HARMONICS, 1, &|index| table(index + 1))
                .into_iter()
                .collect::<Option<_>>()?;

        let series = series_above_support(gain, half_width);
        let harmonics: Vec<(f64, ArrayFactorTable)> = series[1..]
            .iter()
            .map(|coefficient| coefficient.abs())
            .zip(tables)
            .collect();
        let weight: f64 = design.factors().iter().map(|factor| factor.norm()).sum();
        let allowance: f64 = harmonics
            .iter()
            .map(|(size, table)| size * (table.error + LATTICE_ERROR * weight))
            .sum();
        Some(Self {
            constant: series[0] * weight + allowance,
            harmonics,
            stretch: wavelength.0 / design.wavelength.0,
            periods: pitches.map(|pitch| pitch.map(|pitch| wavelength.0 / pitch.0)),
        })
    }

    /// No permitted factors give a higher support along any ψ, for elements whose response is 1.
    pub fn support(&self, direction: Vector) -> f64 {
        let term = |((size, table), n): (&(f64, ArrayFactorTable), u32)| {
            let cosines = std::array::from_fn(|axis| {
                let cosine = f64::from(n) * self.stretch * direction.0[axis];
                self.periods[axis].map_or(0.0, |period| cosine - period * (cosine / period).round())
            });
            size * table.factor(Vector(cosines))
        };
        self.constant + self.harmonics.iter().zip(1..).map(term).sum::<f64>()
    }
}
