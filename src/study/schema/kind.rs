//! The kinds of value that a key can take.

use crate::quantity::amount::Amount;
use crate::quantity::amount::amount;
use crate::quantity::units::Dimension;

pub const WEIGHT: Amount = amount(Dimension::Plain, -1e300, 1e300);

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// Only holds other keys.
    Group,
    Flag,
    Whole(u64, u64),
    Word(&'static [&'static str]),
    Text,
    /// Text in which a number stays as it was typed, such as 007.
    Label,
    One(Amount),
    /// One, or a list.
    Several(Amount),
    /// The same, of which some may be complex.
    Weights,
    /// A half-width or an rms, or a list with one of those, `{min, max}` or `{sigma, limit}` for each element
    /// or module.
    Error(Amount),
    /// A map from frequencies to single tolerances.
    ErrorByFrequency(Amount),
    /// An angle, or one or two lengths.
    AngleOrLengths,
    /// Decibels, or one of these words.
    LevelOr(&'static [&'static str]),
    /// A normal error's sigma or limit.
    HalfWidth(Amount),
    /// A signed gain error that remembers whether it was in dB.
    Gain,
    /// A whole number, or a percentage of the elements or modules.
    Count,
    /// A frequency, or a percentage of the wave's.
    Bandwidth,
    /// Numbers of elements, or none.
    Indices,
    Wholes(u64),
    /// A list of some of the words that the function gives.
    Words(fn() -> Vec<&'static str>),
    Unit(Dimension),
    Rolloff,
    Positions,
    /// Keys with lists, as in a sweep.
    Across,
    Backtrack,
    Probes,
    Interferers,
    Mask,
    Sources,
}
