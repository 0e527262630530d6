//! Finds the highest lobes of single patterns by sampling. Nothing here proves a bound; [`super::certify`] does that.
//!
//! A `sample_grid` and its `boundary_samples` meet every lobe of a region. The `finder` ranks the `local_maxima` of
//! the samples and climbs the best. `batch` feeds it many random arrays at once, and `single_pattern` the nominal one.

pub mod batch;
mod boundary_samples;
pub mod finder;
mod local_maxima;
pub mod sample_grid;
pub mod single_pattern;
