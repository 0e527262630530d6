//! The keys' words, as enums that parse themselves. A study writes each in lower case, with `_` between its parts.

use strum::{Display, EnumString, VariantNames};

/// An enum that is the value of a key.
pub trait Choice: std::str::FromStr {}

macro_rules! words {
    ($($name:ident { $($(#[$spelling:meta])* $word:ident),* })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Display, EnumString, VariantNames)]
        #[strum(serialize_all = "snake_case")]
        pub enum $name { $($(#[$spelling])* $word),* }
        impl Choice for $name {}
    )*};
}

words! {
    BandName { ThirdOctave, Octave }
    Spectrum { Flat, Gaussian }
    ArrayShape { Linear, Arc, Ring, Grid, Cylinder, Spiral, Points, File }
    Lattice { Rectangular, Triangular }
    Outline { Rectangle, Ellipse }
    PatternKind { Omni, Piston, Rectangular, Cosine, Cardioid, #[strum(serialize = "3gpp")] ThreeGpp, Table, Field }
    Baffle { Rigid, Soft }
    Frame { Element, Array }
    PhaseReference { Element, Origin }
    Window { Uniform, Chebyshev, Taylor, CircularTaylor, Bayliss, Kaiser, Hann, Hamming, Blackman, Custom, Optimal, Superdirective }
    WeightsOver { Elements, Modules }
    Freedom { Amplitude, Complex }
    Training { WithSignal, WithoutSignal }
    SteeringMode { Delay, Phase, None }
    TransmitMode { Beam, Mimo, Synthetic }
    ScanName { All, Circle }
    MethodName { Exact, Polygon, Rectangular, Circular }
    DistortionShape { Gradient, Bow, Bowl, Twist, Ripple, File }
}
