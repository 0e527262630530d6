//! TODO

pub mod beam_coordinates;
pub mod definition;
pub mod peak;
pub mod radial_cut;
pub mod sidelobe_region;
