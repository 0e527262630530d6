//! What follows from a job's figures, whichever they are.
//!
//! | part | does |
//! |---|---|
//! | `backtrack` | finds the worst cases that a study asks for |
//! | `self_check` | holds every array that the job has seen against the guarantees |
//! | `monte_carlo` | measures random arrays, and counts the yields |
//! | `verdict` | says by how much each requirement is met |
//! | `budget` | finds the largest errors that still pass |
//! | `contributions` | ranks the errors and the elements |
//! | `warnings` | looks for signs that the beam is not the one that was meant |

pub mod backtrack;
pub mod budget;
pub mod contributions;
pub mod monte_carlo;
pub mod self_check;
pub mod verdict;
pub mod warnings;
