//! Quantities that must not mix.

use std::f64::consts::{LN_10, TAU};
use std::ops::{Add, Mul, Neg, Sub};

use super::Complex;

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub f64);

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }
    };
}

unit!(
    /// Angles as users write and read them, kept so that 5° never comes back as 5.000000000000001°.
    Degrees
);
unit!(Radians);
unit!(Metres);
unit!(Hertz);
unit!(Seconds);
unit!(
    /// 20 log10 of an amplitude.
    Decibels
);

impl Degrees {
    pub fn radians(self) -> Radians {
        Radians(self.0.to_radians())
    }

    pub fn turns(self) -> f64 {
        self.0 / 360.0
    }

    /// `exp(j self)`, exact at multiples of 90°.
    pub fn phasor(self) -> Complex {
        let quarters = (self.0 / 90.0).round();
        let (sin, cos) = (self.0 - 90.0 * quarters).to_radians().sin_cos();
        match quarters as i64 & 3 {
            0 => Complex::new(cos, sin),
            1 => Complex::new(-sin, cos),
            2 => Complex::new(-cos, -sin),
            _ => Complex::new(sin, -cos),
        }
    }

    /// The same angle within ±180°.
    pub fn wrapped(self) -> Self {
        Self(self.0 - 360.0 * (self.0 / 360.0).round_ties_even())
    }
}

impl Radians {
    pub fn degrees(self) -> Degrees {
        Degrees(self.0.to_degrees())
    }

    pub fn turns(self) -> f64 {
        self.0 / TAU
    }

    pub fn phasor(self) -> Complex {
        Complex::cis(self.0)
    }

    /// The same angle within ±π.
    pub fn wrapped(self) -> Self {
        Self(self.0 - TAU * self.turns().round_ties_even())
    }
}

impl Decibels {
    /// Stands for silence, so that a spreadsheet sees a number.
    pub const FLOOR: Self = Self(-300.0);

    pub fn of(amplitude: f64) -> Self {
        if amplitude <= 1e-15 {
            Self::FLOOR
        } else {
            Self(amplitude.ln() * (20.0 / LN_10))
        }
    }

    pub fn amplitude(self) -> f64 {
        10f64.powf(self.0 / 20.0)
    }
}

impl Hertz {
    /// How far a delay turns a phase back, less whole turns.
    pub fn lag(self, delay_in_seconds: f64) -> Degrees {
        Degrees(360.0 * (self.0 * delay_in_seconds).fract())
    }

    /// The phase that a delay adds, with its whole turns. Unlike [`Self::lag`], it may be scaled or be the end of a range.
    pub fn phase_of_delay(self, delay: Seconds) -> Degrees {
        Degrees(-360.0 * self.0 * delay.0)
    }
}
