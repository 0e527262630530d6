//! TODO

pub mod beam;
pub mod designed_weights;
mod lobe_causes;
