//! The figures of the summary. Each is one module in `declared`, and implements the trait in `figure`.
//!
//! | file | does |
//! |---|---|
//! | `regions` | finds the directions that the figures are sought in |
//! | `reference` | finds the levels of the design, which losses count from |
//! | `summary` | holds what the figures give for one set of tolerances |
//! | `samples` | holds a batch of random arrays, and what the figures measure on them |
//! | `registry` | lists the figures and their columns |
//! | `selection` | says which figures a job works out |
//! | `cost` | adds up how long those take |
//! | `masks` | finds what each mask counts from, and what its witness reaches |
//! | `reading` | says in words what a figure counts from, and where |
//! | `job_figures` | works them out, in each scope, and bounds the masks |

pub mod cost;
pub mod declared;
pub mod figure;
pub mod job_figures;
pub mod masks;
pub mod reading;
pub mod reference;
pub mod regions;
pub mod registry;
pub mod samples;
pub mod selection;
pub mod summary;
