//! The patterns of many arrays whose elements are shifted or tilted a little, eight directions at a time.
//!
//! The arrays share the nominal signals, and a shift's small phase needs only a short series.

use pulp::{Simd, WithSimd};

use super::batch::TakePowers;
use super::nominal::Nominal;
use super::simd_responses::{self, ResponseKernel, far_sights};
use crate::array::Vector;
use crate::math::simd::{LANES, Lanes, Wide, phasor};
use crate::math::{Complex, Radians};

/// Up to this phase the series are right to 2e-12.
pub const LARGEST_PHASE: Radians = Radians(0.3);
const COSINE: [f64; 5] = [1.0, -1.0 / 2.0, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40_320.0];
const SINE: [f64; 5] = [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0];

/// One element as built.
pub struct PerturbedElement {
    pub factor: Complex,
    /// Times the wavenumber; no longer than [`LARGEST_PHASE`].
    pub shift: Vector,
    pub normal: Vector,
}

impl Nominal {
    /// Whether [`Self::perturbed_powers`] can take normals that are tilted.
    pub fn can_tilt(&self) -> bool {
        self.design().pattern.is_omni() || self.responses.kernel.is_axial()
    }

    /// Hands `take` an array's number, the place of a run of directions and its squared levels there, with the arrays in
    /// order. The source must be far, and this pattern's channels must all be 1.
    pub fn perturbed_powers(
        &self,
        arrays: &[&[PerturbedElement]],
        directions: &[Vector],
        take: &mut TakePowers,
    ) {
        let design = self.design();

        for (run, directions) in directions.chunks(LANES).enumerate() {
            let padded: [Vector; LANES] =
                std::array::from_fn(|lane| directions[lane.min(directions.len() - 1)]);
            let whole = (!self.can_tilt())
                .then(|| padded.map(|direction| self.kinds().signals(design, direction)));
            let in_lanes = |index: usize| {
                let signals = match &whole {
                    Some(whole) => whole.each_ref().map(|signal_of| signal_of(index)),
                    None => {
                        padded.map(|direction| phasor(design.plane_wave_turns(index, direction)))
                    }
                };
                [
                    Lanes(signals.map(|signal| signal.re)),
                    Lanes(signals.map(|signal| signal.im)),
                ]
            };
            let powers = self.arch.dispatch(PerturbedPowers {
                nominal: self,
                arrays,
                directions: [0, 1, 2].map(|axis| Lanes(padded.map(|direction| direction.0[axis]))),
                signals: (0..design.len()).map(in_lanes).collect(),
            });
            powers.iter().enumerate().for_each(|(array, powers)| {
                take(array, run * LANES, &powers.0[..directions.len()])
            });
        }
    }
}

struct PerturbedPowers<'a> {
    nominal: &'a Nominal,
    arrays: &'a [&'a [PerturbedElement]],
    directions: [Lanes; 3],
    signals: Vec<[Lanes; 2]>,
}

impl WithSimd for PerturbedPowers<'_> {
    type Output = Vec<Lanes>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Lanes> {
        let responses = &self.nominal.responses;
        let [x, y, z] = [
            self.directions[0].on(simd),
            self.directions[1].on(simd),
            self.directions[2].on(simd),
        ];
        let mut powers = Vec::with_capacity(self.arrays.len());
        for array in self.arrays {
            let mut re = x.all(0.0);
            let mut im = x.all(0.0);
            for (element, signal) in array.iter().zip(&self.signals) {
                let [along_x, along_y, along_z] = element.shift.0;
                let phase = x.mul_add(x.all(along_x), y.mul_add(x.all(along_y), z * along_z));
                let square = phase * phase;
                let turn = [square.polynomial(&COSINE), phase * square.polynomial(&SINE)];
                let [mut cos, mut sin] =
                    Wide::product(turn, [signal[0].on(simd), signal[1].on(simd)]);
                // A response depends on the angle between the two vectors alone, so they can trade places.
                if let ResponseKernel::Cosine { halves } = responses.kernel {
                    let level = simd_responses::cosine(
                        simd,
                        &self.directions,
                        far_sights(simd, element.normal),
                        halves,
                    );
                    (cos, sin) = (cos * level, sin * level);
                } else if let ResponseKernel::Piston(piston) = &responses.kernel {
                    let level =
                        piston.level(simd, &self.directions, far_sights(simd, element.normal));
                    (cos, sin) = (cos * level, sin * level);
                }
                let Complex {
                    re: real,
                    im: imaginary,
                } = element.factor;
                re = cos.mul_add(x.all(real), sin.mul_add(x.all(-imaginary), re));
                im = cos.mul_add(x.all(imaginary), sin.mul_add(x.all(real), im));
            }
            powers.push(re.mul_add(re, im * im).lanes);
        }
        powers
    }
}
