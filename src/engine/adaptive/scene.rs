//! The sources round an array, and how its weights adapt to them.

use std::sync::Arc;

use crate::array::Bearing;
use crate::math::{Complex, Decibels};

#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub bearing: Bearing,
    /// The power that an element with a response of 1 would receive, over one channel's own noise.
    pub level: Decibels,
}

/// Uncorrelated far sources, each with the spectrum of the job's band.
#[derive(Clone, Debug)]
pub struct Scene {
    pub signal: Source,
    pub interferers: Vec<Source>,
    /// The level of noise from all directions alike.
    pub diffuse: Option<Decibels>,
    /// None for fixed weights.
    pub adaptation: Option<Adaptation>,
}

/// Each built array works out `w = (R + loading × I)⁻¹ v` for its channels, after their steering.
#[derive(Clone, Debug)]
pub struct Adaptation {
    /// As a power over the channel's noise.
    pub loading: f64,
    /// Whether R holds the signal.
    pub trains_with_signal: bool,
    /// v, for each channel.
    pub constraint: Arc<[Complex]>,
    /// The size of the design's response to a unit signal, for weights with `wᴴ v = 1`.
    pub promised: f64,
}
