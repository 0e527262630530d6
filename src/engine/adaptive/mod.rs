//! The SINR of a beamformer among interferers, whose weights may adapt to them. docs/proofs/adaptive.md gives the proofs.
//!
//! | file | gives |
//! |---|---|
//! | `scene` | the sources, and how the weights adapt |
//! | `covariance` | solutions with a diagonal matrix plus the sources' covariance |
//! | `reception` | the weights and the outputs of one built array, and how errors change those |
//! | `enclosure` | all permitted arrays, as one factor for each element and a small rest |
//! | `by_mismatch` | a bound from the angle between the true and the assumed response to the signal |
//! | `by_weights` | a bound from how far the weights can move |
//! | `guarantee` | the better of those two, or the bound for fixed weights |

mod by_mismatch;
mod by_weights;
mod covariance;
mod enclosure;
pub mod guarantee;
pub mod reception;
pub mod scene;
