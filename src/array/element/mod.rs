//! The elements' own patterns.
//!
//! | file | holds |
//! |---|---|
//! | `properties` | what every pattern must say of itself |
//! | `axial` | the interface of a pattern that depends only on the angle off the normal |
//! | `directional` | the interface of any other pattern |
//! | `pattern` | an array's pattern, which is of one of those two kinds |
//! | `response` | one element's response to one line of sight, which is all that the bounds ask for |
//! | `omni`, `cosine`, `cardioid`, `piston`, `table` | the axial patterns |
//! | `formula` | the directional patterns with a formula: the rectangular element and 3GPP's |
//! | `rolloff` | what the piston and the rectangular element share |
//! | `field` | the directional patterns from field solvers |
//!
//! A new pattern is one file here that implements [`properties::ElementPattern`] and one of the two interfaces.

pub mod axial;
pub mod cardioid;
pub mod cosine;
pub mod directional;
pub mod field;
pub mod formula;
pub mod kinds;
mod omni;
pub mod pattern;
pub mod piston;
pub mod properties;
pub mod response;
pub mod rolloff;
pub mod table;
