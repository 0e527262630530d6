//! Bounds on ratios of beams that share their errors. docs/proofs/ratios.md gives the proofs.
//!
//! Two beams of one array are sums over the same factors, `N = Σ n x` and `D = Σ d x`. So `N - ρ D` is one beam with
//! other weights, and its support says whether the ratio can reach ρ.
//!
//! | file | gives |
//! |---|---|
//! | `factors` | the support of any weighted sum of the factors, with modules, distortions and dead elements |
//! | `beam` | a beam as such a sum, and the range of its size and phase |
//! | `magnitudes` | the bound on one sum of beams' magnitudes over another |
//! | `levels` | that bound for the levels of a system, which may be two-way or have a band |
//! | `ascent` | permitted errors that come near a bound |

pub mod ascent;
pub mod beam;
pub mod factors;
pub mod levels;
pub mod magnitudes;
