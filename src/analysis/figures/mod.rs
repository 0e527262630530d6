//! The figures of the summary. Each is one module in `declared`, and implements the trait in `figure`.
//!
//! | file | does |
//! |---|---|
//! | `regions` | finds the directions that the figures are sought in |
//! | `summary` | holds what the figures give for one set of tolerances |
//! | `samples` | holds a batch of random arrays, and what the figures measure on them |
//! | `registry` | lists the figures and their columns |
//! | `selection` | says which figures a job works out |
//! | `cost` | adds up how long those take |
//! | `job_figures` | works them out, in each scope, and bounds the masks |

pub mod cost;
pub mod declared;
pub mod figure;
pub mod job_figures;
pub mod regions;
pub mod registry;
pub mod samples;
pub mod selection;
pub mod summary;
