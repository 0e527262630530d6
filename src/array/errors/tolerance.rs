//! Which errors are permitted.

use super::coupling::Coupling;
use super::distortion::Distortion;
use super::distribution::{Distribution, Tolerance};
use super::failure_rate::FailureRate;
use super::kind::{Effect, ErrorKey, ErrorKind, ErrorSource, LARGEST_FRACTION, UnderTransmit};
use crate::array::{Geometry, Vector};
use crate::interval::Interval;
use crate::math::{Degrees, Hertz, Metres, Radians, Seconds, Shared};
use strum::EnumCount;

/// The tolerances of one element or module.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    /// The deviation from 1, above -1.
    pub gain: Interval,
    /// The bounds need [`Self::phases`], which adds the delay's part.
    pub phase_alone: Interval<Degrees>,
    pub delay: Interval<Seconds>,
    /// The job's frequency less that of the calibration. A delay τ adds -360° times this times τ.
    pub delay_frequency: Hertz,
    pub shift: [Interval<Metres>; 3],
    /// The half-angle of the cone that holds the true normal.
    pub tilt: Degrees,
    /// By the kind of error.
    pub distributions: [Distribution; ErrorKind::COUNT],
}

impl Limits {
    /// As a fraction, or in degrees, metres or seconds.
    pub fn get(&self, kind: ErrorKind) -> Interval {
        let along = |axis: usize| self.shift[axis].map(|length| length.0);
        match kind {
            ErrorKind::Gain => self.gain,
            ErrorKind::Phase => self.phase_alone.map(|angle| angle.0),
            ErrorKind::Delay => self.delay.map(|time| time.0),
            ErrorKind::X => along(0),
            ErrorKind::Y => along(1),
            ErrorKind::Z => along(2),
            ErrorKind::Tilt => Interval::around(0.0, self.tilt.0),
        }
    }

    pub fn tolerance(&self, kind: ErrorKind) -> Tolerance {
        Tolerance {
            range: self.get(kind),
            distribution: self.distributions[kind as usize],
        }
    }

    pub fn set(
        &mut self,
        kind: ErrorKind,
        Tolerance {
            range,
            distribution,
        }: Tolerance,
    ) {
        self.distributions[kind as usize] = distribution;
        match kind {
            ErrorKind::Gain => self.gain = range,
            ErrorKind::Phase => self.phase_alone = range.map(Degrees),
            ErrorKind::Delay => self.delay = range.map(Seconds),
            ErrorKind::X => self.shift[0] = range.map(Metres),
            ErrorKind::Y => self.shift[1] = range.map(Metres),
            ErrorKind::Z => self.shift[2] = range.map(Metres),
            ErrorKind::Tilt => self.tilt = Degrees(range.magnitude()),
        }
    }

    fn scaled(&self, kind: ErrorKind, factor: f64) -> Tolerance {
        let tolerance = self.tolerance(kind);
        if kind.effect() == Effect::Gain {
            tolerance.scaled_as_gain(factor)
        } else {
            tolerance.scaled(factor)
        }
    }

    pub fn gain_factor(&self) -> Interval {
        self.gain.plus(Interval::point(1.0))
    }

    pub fn phase_of_delay(&self, delay: Seconds) -> Degrees {
        self.delay_frequency.phase_of_delay(delay)
    }

    /// The phases that the phase error and the delay give together.
    pub fn phases(&self) -> Interval<Degrees> {
        self.phase_alone
            .plus(self.delay.map(|delay| self.phase_of_delay(delay)))
    }

    /// The delay behind one of [`Self::phases`]: the permitted one nearest to zero that leaves a permitted phase error.
    pub fn delay_within(&self, total: Degrees) -> Seconds {
        let rate = self.phase_of_delay(Seconds(1.0)).0;
        if rate == 0.0 {
            return self.delay.clamp(Seconds(0.0));
        }
        let possible = self
            .phase_alone
            .map(|phase| Seconds((total - phase).0 / rate));
        self.delay.clamp(possible.clamp(Seconds(0.0)))
    }

    pub fn permit_some_error(&self) -> bool {
        ErrorKind::all().any(|kind| self.get(kind).magnitude() > 0.0)
    }

    /// The longest permitted shift.
    pub fn largest_shift(&self) -> Metres {
        Metres(Vector(self.shift.map(|range| range.magnitude().0)).length())
    }

    /// The phases that the phase error, the delay and a shift give a plane wave together.
    pub fn phase_toward(&self, direction: Vector, wavenumber: f64) -> Interval<Radians> {
        // Every field is named, so that a new kind of error cannot be left out of the bounds unnoticed.
        let Self {
            phase_alone: _,
            delay: _,
            delay_frequency: _,
            shift,
            gain: _,
            tilt: _,
            distributions: _,
        } = self;
        let along = |axis: usize| {
            shift[axis].map(|length| Radians(length.0 * direction.0[axis] * wavenumber))
        };
        (0..3)
            .map(along)
            .fold(self.phases().map(Degrees::radians), Interval::plus)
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

/// At most this many may give no signal. A random array has exactly as many, unless they have a failure rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Dead {
    pub elements: usize,
    pub modules: usize,
    pub element_rate: Option<FailureRate>,
    pub module_rate: Option<FailureRate>,
}

impl Dead {
    pub fn rate_of(&self, source: ErrorSource) -> Option<FailureRate> {
        match source {
            ErrorSource::Dead => self.element_rate,
            ErrorSource::DeadModules => self.module_rate,
            ErrorSource::Element(_)
            | ErrorSource::Module(_)
            | ErrorSource::Coupling
            | ErrorSource::Distortion(_) => None,
        }
    }
}

/// A count and its rate times a factor. A count is rounded down, or else follows its rate.
fn scaled_failures(
    count: usize,
    rate: Option<FailureRate>,
    factor: f64,
) -> (usize, Option<FailureRate>) {
    let count = (count as f64 * factor + 1e-9) as usize;
    match rate.map(|rate| rate.scaled(factor)) {
        Some(rate) if rate.is_limit_given => (count.min(rate.trials - 1), Some(rate)),
        Some(rate) => (rate.usual_limit(), Some(rate)),
        None => (count, None),
    }
}

#[derive(Clone, Debug, Default)]
pub struct Tolerances {
    pub dead: Dead,
    pub elements: Shared<Limits>,
    pub coupling: Coupling,
    /// None at all, or each element in exactly one.
    pub modules: Vec<Module>,
    /// Each has a name of its own.
    pub distortions: Vec<Distortion>,
    pub under_transmit: UnderTransmit,
}

impl Tolerances {
    /// The keys of all [`Self::sources`].
    pub fn keys(&self) -> impl Iterator<Item = ErrorKey> {
        self.sources()
            .map(|source| self.under_transmit.key_of(source))
    }

    /// The sources that these keys name in this array. A transmitter that takes a block from the receiver follows its keys.
    pub fn named_by(&self, keys: &[ErrorKey]) -> Vec<ErrorSource> {
        self.keys()
            .filter(|key| keys.contains(key))
            .map(|key| key.source)
            .collect()
    }
    pub fn distortion(&self, name: &str) -> Option<&Distortion> {
        self.distortions
            .iter()
            .find(|distortion| distortion.name == name)
    }

    /// The distortions that permit some error.
    pub fn acting_distortions(&self) -> impl Iterator<Item = &Distortion> {
        self.distortions
            .iter()
            .filter(|distortion| distortion.has_effect())
    }

    pub fn is_distorted(&self) -> bool {
        self.acting_distortions().next().is_some()
    }

    /// Every source that there is or could be, in the order of the tables.
    pub fn sources(&self) -> impl Iterator<Item = ErrorSource> {
        ErrorSource::built_in().chain(
            self.distortions
                .iter()
                .map(|distortion| ErrorSource::Distortion(distortion.name)),
        )
    }
    /// The source's tolerance for each element or module.
    pub fn each(&self, source: ErrorSource) -> Vec<Tolerance> {
        match source {
            ErrorSource::Element(kind) => self
                .elements
                .iter()
                .map(|limits| limits.tolerance(kind))
                .collect(),
            ErrorSource::Coupling | ErrorSource::Dead | ErrorSource::DeadModules => {
                vec![Interval::new(0.0, self.size(source)).into()]
            }
            ErrorSource::Module(kind) => self
                .modules
                .iter()
                .map(|module| module.limits.tolerance(kind))
                .collect(),
            ErrorSource::Distortion(name) => self
                .distortion(name)
                .map(|distortion| distortion.scale().into())
                .into_iter()
                .collect(),
        }
    }

    /// The factor with which [`Self::scaled`] makes the source's largest error this large.
    pub fn factor_to_reach(&self, source: ErrorSource, size: f64) -> f64 {
        if let Some(rate) = self.dead.rate_of(source) {
            return LARGEST_FRACTION / rate.probability;
        }
        let factor = |tolerance: Tolerance| match source.is_gain() && tolerance.scales_in_decibels()
        {
            true => size.ln_1p() / tolerance.range.map(f64::ln_1p).magnitude(),
            false => size / tolerance.range.magnitude(),
        };
        self.each(source)
            .into_iter()
            .map(factor)
            .fold(f64::INFINITY, f64::min)
    }

    /// The source's largest permitted error.
    pub fn size(&self, source: ErrorSource) -> f64 {
        let largest = |most: f64, limits: &Limits, kind| most.max(limits.get(kind).magnitude());
        match source {
            ErrorSource::Element(kind) => self
                .elements
                .iter()
                .fold(0.0, |most, limits| largest(most, limits, kind)),
            ErrorSource::Coupling => self.coupling.strength(),
            ErrorSource::Distortion(name) => self
                .distortion(name)
                .filter(|distortion| distortion.has_effect())
                .map_or(0.0, |distortion| distortion.scale().magnitude()),
            ErrorSource::Dead => self.dead.elements as f64,
            ErrorSource::DeadModules => self.dead.modules as f64,
            ErrorSource::Module(kind) => self
                .modules
                .iter()
                .fold(0.0, |most, module| largest(most, &module.limits, kind)),
        }
    }

    pub fn has(&self, source: ErrorSource) -> bool {
        self.size(source) > 0.0
            || self
                .dead
                .rate_of(source)
                .is_some_and(|rate| rate.probability > 0.0)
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
            .all(|limits| ErrorKind::all().all(|kind| limits.get(kind).contains(0.0)))
            && self
                .acting_distortions()
                .all(|distortion| distortion.scale().contains(0.0))
    }

    /// The sources that permit some error.
    pub fn in_use(&self) -> impl Iterator<Item = ErrorSource> {
        self.sources().filter(|source| self.has(*source))
    }

    /// The first kind of error that shifts or tilts a module.
    pub fn moving_module_error(&self) -> Option<ErrorKind> {
        ErrorKind::all().find(|kind| kind.effect().moves() && self.has(ErrorSource::Module(*kind)))
    }

    /// The same with each element's and each module's ranges widened to hold those of `other`, which is of the same array.
    pub fn including(mut self, other: &Self) -> Self {
        let own = self
            .elements
            .iter_mut()
            .chain(self.modules.iter_mut().map(|module| &mut module.limits));
        for (own, other) in own.zip(
            other
                .elements
                .iter()
                .chain(other.modules.iter().map(|module| &module.limits)),
        ) {
            for kind in ErrorKind::all().filter(|kind| *kind != ErrorKind::Tilt) {
                own.set(
                    kind,
                    own.get(kind)
                        .including(other.get(kind).lo())
                        .including(other.get(kind).hi())
                        .into(),
                );
            }
        }
        self
    }

    /// Whether some module with errors has several elements.
    pub fn has_shared_modules(&self) -> bool {
        self.shares_errors() && self.modules.len() < self.elements.len()
    }

    pub fn shares_errors(&self) -> bool {
        self.modules
            .iter()
            .any(|module| module.limits.permit_some_error())
    }

    /// Counts are rounded down.
    pub fn scaled(&self, sources: &[ErrorSource], factor: f64) -> Self {
        let mut scaled = self.clone();
        let scale = |limits: &mut Limits, kind| limits.set(kind, limits.scaled(kind, factor));
        let dead = self.dead;
        for source in sources {
            match *source {
                ErrorSource::Element(kind) => scaled
                    .elements
                    .iter_mut()
                    .for_each(|limits| scale(limits, kind)),
                ErrorSource::Coupling => scaled.coupling.scale(factor),
                ErrorSource::Distortion(name) => {
                    let named = scaled
                        .distortions
                        .iter_mut()
                        .filter(|distortion| distortion.name == name);
                    named.for_each(|distortion| *distortion = distortion.scaled(factor));
                }
                ErrorSource::Dead => {
                    (scaled.dead.elements, scaled.dead.element_rate) =
                        scaled_failures(dead.elements, dead.element_rate, factor)
                }
                ErrorSource::DeadModules => {
                    (scaled.dead.modules, scaled.dead.module_rate) =
                        scaled_failures(dead.modules, dead.module_rate, factor)
                }
                ErrorSource::Module(kind) => scaled
                    .modules
                    .iter_mut()
                    .for_each(|module| scale(&mut module.limits, kind)),
            }
        }
        scaled
    }

    /// For each element, limits that hold its own errors, the distortions and its module's errors as if nothing were
    /// shared.
    pub fn unshared(&self, geometry: &Geometry) -> Shared<Limits> {
        let mut all = self.own_limits();
        for Module {
            members,
            limits: shared,
            centre,
            ..
        } in &self.modules
        {
            for &member in members {
                let own = all[member];
                let swing = (geometry.elements[member].position - *centre).length()
                    * shared.tilt.radians().0;
                let swing = Interval::around(Metres(0.0), Metres(swing));
                all[member] = Limits {
                    gain: own
                        .gain_factor()
                        .times(shared.gain_factor())
                        .plus(Interval::point(-1.0)),
                    phase_alone: own.phase_alone.plus(shared.phase_alone),
                    delay: own.delay.plus(shared.delay),
                    delay_frequency: own.delay_frequency,
                    shift: [0, 1, 2]
                        .map(|axis| own.shift[axis].plus(shared.shift[axis]).plus(swing)),
                    tilt: own.tilt + shared.tilt,
                    distributions: own.distributions,
                };
            }
        }
        all
    }
}
