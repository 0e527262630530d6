//! Which errors are permitted.

use super::coupling::Coupling;
use super::distribution::{Law, Tolerance};
use crate::array::{Geometry, Vector};
use crate::interval::Interval;
use crate::math::{Degrees, Metres, Radians};

/// An error that an element, or a module, has of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Gain,
    Phase,
    X,
    Y,
    Z,
    Tilt,
}

impl Fault {
    pub const ALL: [Self; 6] = [
        Self::Gain,
        Self::Phase,
        Self::X,
        Self::Y,
        Self::Z,
        Self::Tilt,
    ];

    pub fn name(self) -> &'static str {
        ["gain", "phase", "x", "y", "z", "tilt"][self as usize]
    }
}

/// The tolerances of one element or module.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    /// The deviation from 1, above -1.
    pub gain: Interval,
    pub phase: Interval<Degrees>,
    pub shift: [Interval<Metres>; 3],
    /// The half-angle of the cone that holds the true normal.
    pub tilt: Degrees,
    /// By fault.
    pub laws: [Law; 6],
}

impl Limits {
    /// As a fraction, in degrees or in metres.
    pub fn get(&self, fault: Fault) -> Interval {
        match fault {
            Fault::Gain => self.gain,
            Fault::Phase => self.phase.map(|angle| angle.0),
            Fault::X | Fault::Y | Fault::Z => {
                self.shift[fault as usize - Fault::X as usize].map(|length| length.0)
            }
            Fault::Tilt => Interval::around(0.0, self.tilt.0),
        }
    }

    pub fn tolerance(&self, fault: Fault) -> Tolerance {
        Tolerance {
            range: self.get(fault),
            law: self.laws[fault as usize],
        }
    }

    pub fn set(&mut self, fault: Fault, Tolerance { range, law }: Tolerance) {
        self.laws[fault as usize] = law;
        match fault {
            Fault::Gain => self.gain = range,
            Fault::Phase => self.phase = range.map(Degrees),
            Fault::X | Fault::Y | Fault::Z => {
                self.shift[fault as usize - Fault::X as usize] = range.map(Metres)
            }
            Fault::Tilt => self.tilt = Degrees(range.magnitude()),
        }
    }

    fn scaled(&self, fault: Fault, factor: f64) -> Tolerance {
        let tolerance = self.tolerance(fault);
        if fault == Fault::Gain {
            tolerance.scaled_as_gain(factor)
        } else {
            tolerance.scaled(factor)
        }
    }

    pub fn gain_factor(&self) -> Interval {
        self.gain.plus(Interval::point(1.0))
    }

    /// The longest permitted shift.
    pub fn stray(&self) -> Metres {
        Metres(Vector(self.shift.map(|range| range.magnitude().0)).length())
    }

    /// The phases that the phase error and a shift give a plane wave together.
    pub fn phase_toward(&self, direction: Vector, wavenumber: f64) -> Interval<Radians> {
        let along = |axis: usize| {
            self.shift[axis].map(|length| Radians(length.0 * direction.0[axis] * wavenumber))
        };
        (0..3)
            .map(along)
            .fold(self.phase.map(Degrees::radians), Interval::plus)
    }
}

/// Elements that share errors.
#[derive(Clone, Debug)]
pub struct Module {
    /// As the study numbers it.
    pub number: i64,
    pub members: Vec<usize>,
    pub limits: Limits,
    /// The mean of the members' positions, which the module tilts about.
    pub centre: Vector,
    pub normal: Vector,
}

impl Module {
    pub fn new(number: i64, members: Vec<usize>, geometry: &Geometry) -> Self {
        let elements = || members.iter().map(|member| geometry.elements[*member]);
        let sum = |part: fn(crate::array::Element) -> Vector| {
            elements().map(part).fold(Vector::default(), |a, b| a + b)
        };
        let centre = sum(|element| element.position) * (1.0 / members.len() as f64);
        let mean = sum(|element| element.normal);
        let normal = mean
            .unit()
            .filter(|_| mean.length() > 1e-9)
            .unwrap_or(geometry.broadside.forward());
        Self {
            number,
            members,
            limits: Limits::default(),
            centre,
            normal,
        }
    }
}

/// One key under `errors` or `modules.errors`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Element(Fault),
    Coupling,
    Module(Fault),
    Dead,
    DeadModules,
}

impl Source {
    pub fn all() -> impl Iterator<Item = Self> {
        Fault::ALL
            .map(Self::Element)
            .into_iter()
            .chain([Self::Coupling])
            .chain(Fault::ALL.map(Self::Module))
            .chain([Self::Dead, Self::DeadModules])
    }

    pub fn is_gain(self) -> bool {
        matches!(self, Self::Element(Fault::Gain) | Self::Module(Fault::Gain))
    }

    pub fn is_count(self) -> bool {
        matches!(self, Self::Dead | Self::DeadModules)
    }

    pub fn key(self) -> String {
        match self {
            Self::Element(fault) => format!("errors.{}", fault.name()),
            Self::Coupling => "errors.coupling".to_owned(),
            Self::Dead => "errors.dead".to_owned(),
            Self::DeadModules => "modules.errors.dead".to_owned(),
            Self::Module(fault) => format!("modules.errors.{}", fault.name()),
        }
    }
}

/// At most this many may give no signal. A random array has exactly as many.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dead {
    pub elements: usize,
    pub modules: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Tolerances {
    pub dead: Dead,
    pub elements: Vec<Limits>,
    pub coupling: Coupling,
    /// None at all, or each element in exactly one.
    pub modules: Vec<Module>,
}

impl Tolerances {
    /// The source's tolerance for each element or module.
    pub fn each(&self, source: Source) -> Vec<Tolerance> {
        match source {
            Source::Element(fault) => self
                .elements
                .iter()
                .map(|limits| limits.tolerance(fault))
                .collect(),
            Source::Coupling | Source::Dead | Source::DeadModules => {
                vec![Interval::new(0.0, self.size(source)).into()]
            }
            Source::Module(fault) => self
                .modules
                .iter()
                .map(|module| module.limits.tolerance(fault))
                .collect(),
        }
    }

    /// The factor with which [`Self::scaled`] makes the source's largest error this large.
    pub fn factor_to_reach(&self, source: Source, size: f64) -> f64 {
        let factor =
            |tolerance: Tolerance| match source.is_gain() && tolerance.is_even_in_decibels() {
                true => size.ln_1p() / tolerance.range.hi().ln_1p(),
                false => size / tolerance.range.magnitude(),
            };
        self.each(source)
            .into_iter()
            .map(factor)
            .fold(f64::INFINITY, f64::min)
    }

    /// The source's largest permitted error.
    pub fn size(&self, source: Source) -> f64 {
        let largest = |most: f64, limits: &Limits, fault| most.max(limits.get(fault).magnitude());
        match source {
            Source::Element(fault) => self
                .elements
                .iter()
                .fold(0.0, |most, limits| largest(most, limits, fault)),
            Source::Coupling => self.coupling.strength(),
            Source::Dead => self.dead.elements as f64,
            Source::DeadModules => self.dead.modules as f64,
            Source::Module(fault) => self
                .modules
                .iter()
                .fold(0.0, |most, module| largest(most, &module.limits, fault)),
        }
    }

    pub fn has(&self, source: Source) -> bool {
        self.size(source) > 0.0
    }

    /// Whether the array as designed is a permitted one. The `disabled` elements have no errors to speak of.
    pub fn permit_no_error(&self, disabled: &[usize]) -> bool {
        let working = self
            .elements
            .iter()
            .enumerate()
            .filter(|(index, _)| disabled.binary_search(index).is_err());
        working
            .map(|(_, limits)| limits)
            .chain(self.modules.iter().map(|module| &module.limits))
            .all(|limits| {
                Fault::ALL
                    .into_iter()
                    .all(|fault| limits.get(fault).contains(0.0))
            })
    }

    pub fn shares_errors(&self) -> bool {
        self.modules
            .iter()
            .any(|module| module.limits != Limits::default())
    }

    /// Counts are rounded down.
    pub fn scaled(&self, sources: &[Source], factor: f64) -> Self {
        let mut scaled = self.clone();
        let scale = |limits: &mut Limits, fault| limits.set(fault, limits.scaled(fault, factor));
        let count = |count: usize| (count as f64 * factor + 1e-9) as usize;
        for source in sources {
            match *source {
                Source::Element(fault) => scaled
                    .elements
                    .iter_mut()
                    .for_each(|limits| scale(limits, fault)),
                Source::Coupling => scaled.coupling.scale(factor),
                Source::Dead => scaled.dead.elements = count(self.dead.elements),
                Source::DeadModules => scaled.dead.modules = count(self.dead.modules),
                Source::Module(fault) => scaled
                    .modules
                    .iter_mut()
                    .for_each(|module| scale(&mut module.limits, fault)),
            }
        }
        scaled
    }

    /// For each element, limits that hold its own errors and its module's as if nothing were
    /// shared.
    pub fn unshared(&self, geometry: &Geometry) -> Vec<Limits> {
        let mut all = self.elements.clone();
        for Module {
            members,
            limits: shared,
            centre,
            ..
        } in &self.modules
        {
            for &member in members {
                let own = self.elements[member];
                let swing = (geometry.elements[member].position - *centre).length()
                    * shared.tilt.radians().0;
                let swing = Interval::around(Metres(0.0), Metres(swing));
                all[member] = Limits {
                    gain: own
                        .gain_factor()
                        .times(shared.gain_factor())
                        .plus(Interval::point(-1.0)),
                    phase: own.phase.plus(shared.phase),
                    shift: [0, 1, 2]
                        .map(|axis| own.shift[axis].plus(shared.shift[axis]).plus(swing)),
                    tilt: own.tilt + shared.tilt,
                    ..own
                };
            }
        }
        all
    }
}
