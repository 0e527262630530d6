//! Where the beam is, and where its sidelobes begin.
//!
//! From a study's `definition` of the mainlobe, `peak` finds the beam. A `radial_cut` walks from the beam to its first
//! minimum, and `sidelobe_region` joins those minima into the region of the sidelobes. `beam_coordinates` are polar
//! coordinates about the beam.

pub mod beam_coordinates;
pub mod definition;
pub mod focal_spot;
pub mod peak;
pub mod radial_cut;
pub mod sidelobe_region;
