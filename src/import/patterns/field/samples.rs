//! A solver's samples as they were written, and their polarisations.
//!
//! Time goes as exp(+jωt). Ludwig's third components are θ and φ turned back by φ, and the circular ones
//! are `(x ± jy) / √2`, right-handed first.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::array::element::field::FieldNode;
use crate::math::{Complex, Degrees, Hertz};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PolarisationBasis {
    Spherical,
    Ludwig,
    Circular,
}

impl PolarisationBasis {
    pub const ALL: [Self; 3] = [Self::Spherical, Self::Ludwig, Self::Circular];

    pub fn components(self) -> [Component; 2] {
        [0, 1].map(|index| Component { basis: self, index })
    }
}

/// The first or the second of a basis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Component {
    pub basis: PolarisationBasis,
    pub index: usize,
}

impl Component {
    pub const WORDS: &[&str] = &["theta", "phi", "x", "y", "rhcp", "lhcp"];

    pub fn named(word: &str) -> Option<Self> {
        let place = Self::WORDS.iter().position(|known| *known == word)?;
        Some(Self {
            basis: PolarisationBasis::ALL[place / 2],
            index: place % 2,
        })
    }
}

#[derive(Clone, Copy)]
pub struct FieldSample {
    pub line: usize,
    /// Either may have any sign and size.
    pub theta: Degrees,
    pub phi: Degrees,
    pub parts: [Complex; 2],
}

impl FieldSample {
    pub fn power(&self) -> f64 {
        self.parts[0].norm_sqr() + self.parts[1].norm_sqr()
    }

    /// Whether θ has run past a pole, so that the direction lies at the opposite φ.
    pub fn is_past_pole(&self) -> bool {
        let theta = self.theta.wrapped().0;
        (theta < 0.0 && theta > -180.0) || (theta.abs() == 180.0 && self.theta.0 < 0.0)
    }
}

/// One frequency's.
pub struct FrequencyBlock {
    pub line: usize,
    pub frequency: Option<Hertz>,
    /// None for a single quantity, which is the first part.
    pub basis: Option<PolarisationBasis>,
    /// The polarisation of a single quantity, if the file names one.
    pub lone: Option<Component>,
    /// What an amplitude of 1 stands for, if the file says.
    pub reference: Option<String>,
    /// The format defines its circular components and its negative θ as they are taken here.
    pub are_conventions_known: bool,
    pub has_phase: bool,
    /// θ is counted from up, and φ is the azimuth.
    pub is_upright: bool,
    pub samples: Vec<FieldSample>,
}

impl FrequencyBlock {
    /// Of both components with their phases.
    pub fn new(
        line: usize,
        frequency: Option<Hertz>,
        basis: PolarisationBasis,
        samples: Vec<FieldSample>,
    ) -> Self {
        Self {
            line,
            frequency,
            basis: Some(basis),
            lone: None,
            reference: None,
            are_conventions_known: false,
            has_phase: true,
            is_upright: false,
            samples,
        }
    }

    /// Why it cannot give a component, and the fix.
    pub fn refusal(&self, component: Option<Component>) -> Option<String> {
        let choices =
            |basis: PolarisationBasis| Component::WORDS[2 * basis as usize..][..2].join("` or `");
        match (self.basis, component) {
            (None, Some(_)) if component != self.lone => {
                Some("the file holds a single quantity; remove `element.component`".to_owned())
            }
            (Some(_), None) => Some(format!(
                "the file holds two polarisations; set `element.component` to one of `{}`",
                Component::WORDS.join("`, `")
            )),
            (Some(own), Some(wanted)) if !self.has_phase && own != wanted.basis => Some(format!(
                "the file has no phases to combine its polarisations by; set `element.component` to `{}`",
                choices(own)
            )),
            _ => None,
        }
    }

    /// `theta` is from 0° to 180°, and with `phi` names the sample's direction. They are the sample's own, unless
    /// its θ ran past a pole, where the unit vectors of θ and φ are reversed.
    pub fn node(
        &self,
        sample: &FieldSample,
        theta: Degrees,
        phi: Degrees,
        component: Option<Component>,
    ) -> FieldNode {
        let [first, second] = sample.parts;
        let (Some(basis), Some(wanted)) = (self.basis, component) else {
            return FieldNode {
                parts: [first, Complex::ZERO],
                cartesian: [first, Complex::ZERO, Complex::ZERO],
            };
        };
        let ordered = |parts: [Complex; 2]| [parts[wanted.index], parts[1 - wanted.index]];
        if !self.has_phase {
            return FieldNode {
                parts: ordered(sample.parts),
                cartesian: [first, second, Complex::ZERO],
            };
        }
        let turned = |[a, b]: [Complex; 2], turn: Complex| {
            [a * turn.re - b * turn.im, a * turn.im + b * turn.re]
        };
        let [x, y] = match basis {
            PolarisationBasis::Spherical => turned(sample.parts, sample.phi.phasor()),
            PolarisationBasis::Ludwig => sample.parts,
            PolarisationBasis::Circular => [
                (first + second) * FRAC_1_SQRT_2,
                (second - first) * Complex::I * FRAC_1_SQRT_2,
            ],
        };
        let [down, round] = [theta, phi].map(Degrees::phasor);
        let spherical = turned([x, y], round.conj());
        let parts = match wanted.basis {
            PolarisationBasis::Spherical => spherical,
            PolarisationBasis::Ludwig => [x, y],
            PolarisationBasis::Circular => {
                [x + y * Complex::I, x - y * Complex::I].map(|part| part * FRAC_1_SQRT_2)
            }
        };
        let [across, ahead] = turned([spherical[0] * down.re, spherical[1]], round);
        FieldNode {
            parts: ordered(parts),
            cartesian: [across, ahead, -spherical[0] * down.im],
        }
    }
}
