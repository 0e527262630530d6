//! What a study says of its mainlobe.

use serde::{Deserialize, Serialize};

use crate::math::{Degrees, Metres};

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Serialize,
    Deserialize,
    strum::EnumString,
    strum::VariantNames,
)]
#[strum(serialize_all = "snake_case")]
pub enum Shape {
    #[default]
    Pencil,
    /// Two lobes beside a null.
    Difference,
    /// A flat or spoiled top, whose ripples are no sidelobes.
    Shaped,
}

/// What a cone's half-width is measured from.
#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Centre {
    Steering,
    Peak,
}

#[derive(Clone, Copy, Debug)]
pub struct MainlobeCone {
    pub half_width: Degrees,
    pub centre: Centre,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Mainlobe {
    pub shape: Shape,
    /// Replaces the automatic mainlobe.
    pub cone: Option<MainlobeCone>,
    /// The same for a scan in metres: the half-widths across and along the beam.
    pub lengths: Option<[Metres; 2]>,
    /// The study does not say where the beam is, so it is the scan's highest lobe.
    pub is_sought: bool,
}
