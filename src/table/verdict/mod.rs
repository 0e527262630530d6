//! A whole study's verdict, from the rows of its summary.
//!
//! `tightest_margin` finds the job that comes closest to failing each requirement, and `same_units` counts the random
//! arrays that pass in every job. `measured_units` lists the built units that pass. `coverage` says what the verdict covers, and `wording` puts the verdict into
//! sentences. `shown_jobs` picks the rows for the terminal.

pub mod coverage;
pub mod measured_units;
pub mod same_units;
pub mod shown_jobs;
pub mod tightest_margin;
pub mod wording;
