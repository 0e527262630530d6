//! The kinds of error. Each is declared once, in [`ErrorKind::declaration`].
//!
//! Other code asks for an error's [`Effect`] or [`Measure`] and matches on all of their variants. A new kind therefore
//! needs no list extended, and does not compile until it has a place in the limits, the bounds and the random arrays.

use strum::{EnumCount, VariantArray};

use crate::math::{Degrees, Hertz, Metres, Seconds};

/// An error that an element, or a module, has of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumCount, VariantArray)]
pub enum ErrorKind {
    Gain,
    Phase,
    X,
    Y,
    Z,
    Tilt,
    Delay,
}

/// What an error does to an element's term in the beamformer sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The term is multiplied by 1 plus the error.
    Gain,
    /// The error changes the term's phase, by the same amount in all directions.
    Phase,
    /// The element moves, which changes its phase by an amount that depends on the direction.
    Shift,
    /// The element's normal turns. A module's members also swing about its centre.
    Tilt,
}

/// The unit that an error's size is kept in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Fraction,
    Degrees,
    Metres,
    Seconds,
    Count,
    /// A distortion's scale.
    Factor,
}

/// The largest size to which a budget raises an error. Past it the error means nothing new.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BudgetCap {
    Fraction(f64),
    Angle(Degrees),
    Wavelengths(f64),
    /// The delay that turns the phase by half a turn, but no more than [`LONGEST_DELAY`].
    HalfPeriod,
}

pub struct ErrorDeclaration {
    /// The key under `errors` and `modules.errors`.
    pub key: &'static str,
    /// The field of an element table that gives the half-width.
    pub field: &'static str,
    pub effect: Effect,
    pub measure: Measure,
    /// The least and the most that a study may write, in the measure's unit.
    pub allowed: [f64; 2],
    pub budget_cap: BudgetCap,
}

/// A gain or a coupling of 1 could cancel an element's signal.
pub const LARGEST_FRACTION: f64 = 0.99;

const LONGEST_DELAY: Seconds = Seconds(10.0);

impl ErrorKind {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::VARIANTS.iter().copied()
    }

    pub const fn declaration(self) -> ErrorDeclaration {
        const fn shift(key: &'static str, field: &'static str) -> ErrorDeclaration {
            ErrorDeclaration {
                key,
                field,
                effect: Effect::Shift,
                measure: Measure::Metres,
                allowed: [-1e9, 1e9],
                budget_cap: BudgetCap::Wavelengths(10.0),
            }
        }
        match self {
            Self::Gain => ErrorDeclaration {
                key: "gain",
                field: "gain",
                effect: Effect::Gain,
                measure: Measure::Fraction,
                allowed: [-0.999_999, 9.0],
                budget_cap: BudgetCap::Fraction(LARGEST_FRACTION),
            },
            Self::Phase => ErrorDeclaration {
                key: "phase",
                field: "phase",
                effect: Effect::Phase,
                measure: Measure::Degrees,
                allowed: [-360.0, 360.0],
                budget_cap: BudgetCap::Angle(Degrees(180.0)),
            },
            Self::Delay => ErrorDeclaration {
                key: "delay",
                field: "delay_error",
                effect: Effect::Phase,
                measure: Measure::Seconds,
                allowed: [-LONGEST_DELAY.0, LONGEST_DELAY.0],
                budget_cap: BudgetCap::HalfPeriod,
            },
            Self::X => shift("x", "dx"),
            Self::Y => shift("y", "dy"),
            Self::Z => shift("z", "dz"),
            Self::Tilt => ErrorDeclaration {
                key: "tilt",
                field: "tilt",
                effect: Effect::Tilt,
                measure: Measure::Degrees,
                allowed: [-180.0, 180.0],
                budget_cap: BudgetCap::Angle(Degrees(180.0)),
            },
        }
    }

    pub fn name(self) -> &'static str {
        self.declaration().key
    }

    pub fn effect(self) -> Effect {
        self.declaration().effect
    }
}

impl Effect {
    /// Whether an element ends up somewhere else, or facing another way.
    pub fn moves(self) -> bool {
        match self {
            Self::Gain | Self::Phase => false,
            Self::Shift | Self::Tilt => true,
        }
    }

    /// Whether only the phase of a plane wave changes.
    pub fn is_phase_only(self) -> bool {
        match self {
            Self::Phase | Self::Shift => true,
            Self::Gain | Self::Tilt => false,
        }
    }
}

impl BudgetCap {
    /// In the unit of the error's measure. `delay_frequency` is as in [`super::tolerance::Limits`].
    pub fn size(self, wavelength: Metres, delay_frequency: Hertz) -> f64 {
        match self {
            Self::Fraction(fraction) => fraction,
            Self::Angle(angle) => angle.0,
            Self::HalfPeriod => (0.5 / delay_frequency.0.abs()).min(LONGEST_DELAY.0),
            Self::Wavelengths(count) => count * wavelength.0,
        }
    }
}

/// One key under `errors`, `modules.errors` or `distortions`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorSource {
    Element(ErrorKind),
    Coupling,
    Module(ErrorKind),
    Dead,
    DeadModules,
    /// By its name.
    Distortion(&'static str),
}

impl ErrorSource {
    /// All but the distortions, which each study names itself.
    pub fn built_in() -> impl Iterator<Item = Self> {
        ErrorKind::all()
            .map(Self::Element)
            .chain([Self::Coupling])
            .chain(ErrorKind::all().map(Self::Module))
            .chain([Self::Dead, Self::DeadModules])
    }

    /// None for coupling, failures and distortions, which are not an error of one element's own term.
    pub fn effect(self) -> Option<Effect> {
        match self {
            Self::Element(kind) | Self::Module(kind) => Some(kind.effect()),
            Self::Coupling | Self::Dead | Self::DeadModules | Self::Distortion(_) => None,
        }
    }

    pub fn measure(self) -> Measure {
        match self {
            Self::Element(kind) | Self::Module(kind) => kind.declaration().measure,
            Self::Coupling => Measure::Fraction,
            Self::Dead | Self::DeadModules => Measure::Count,
            Self::Distortion(_) => Measure::Factor,
        }
    }

    pub fn is_gain(self) -> bool {
        self.effect() == Some(Effect::Gain)
    }

    pub fn is_count(self) -> bool {
        self.measure() == Measure::Count
    }

    /// Whether the error multiplies one element's term by a factor that is the same in all directions, and
    /// independent of the other elements' factors. A tilt does nothing to an omnidirectional element.
    pub fn is_independent_factor(self, is_omni: bool) -> bool {
        match self {
            Self::Element(kind) => match kind.effect() {
                Effect::Gain | Effect::Phase => true,
                Effect::Shift => false,
                Effect::Tilt => is_omni,
            },
            Self::Coupling
            | Self::Module(_)
            | Self::Dead
            | Self::DeadModules
            | Self::Distortion(_) => false,
        }
    }

    pub fn key(self) -> String {
        match self {
            Self::Element(kind) => format!("errors.{}", kind.name()),
            Self::Coupling => "errors.coupling".to_owned(),
            Self::Distortion(name) => format!("distortions.{name}"),
            Self::Dead => "errors.dead".to_owned(),
            Self::DeadModules => "modules.errors.dead".to_owned(),
            Self::Module(kind) => format!("modules.errors.{}", kind.name()),
        }
    }
}

/// An error as a study names it, which tells the transmitter's own errors from the receiver's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorKey {
    pub source: ErrorSource,
    pub is_under_transmit: bool,
}

impl ErrorKey {
    pub fn path(self) -> String {
        format!(
            "{}{}",
            if self.is_under_transmit {
                "transmit."
            } else {
                ""
            },
            self.source.key()
        )
    }
}

/// Which blocks of an array's tolerances are written under `transmit`.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnderTransmit {
    pub errors: bool,
    pub modules: bool,
    pub distortions: bool,
}

impl UnderTransmit {
    pub fn key_of(self, source: ErrorSource) -> ErrorKey {
        let is_under_transmit = match source {
            ErrorSource::Element(_) | ErrorSource::Coupling | ErrorSource::Dead => self.errors,
            ErrorSource::Module(_) | ErrorSource::DeadModules => self.modules,
            ErrorSource::Distortion(_) => self.distortions,
        };
        ErrorKey {
            source,
            is_under_transmit,
        }
    }
}
