//! The numbers behind the summary. [`super::metrics`] says what each means.
//!
//! `job_figures` gathers all that one set of tolerances gives: a `summary` for each scan, with its `merits`.
//! `beamwidth`, `directivity`, `integrated` and `pointing` prove one figure each, and `approximation` is the paper's closed formula.
//! `backtrack` finds the worst cases that a study asks for, and `contributions` ranks the errors.

pub mod approximation;
pub mod beamwidth;
pub mod directivity;
pub mod integrated;
pub mod job_figures;
pub mod merits;
pub mod pointing;
pub mod summary;
