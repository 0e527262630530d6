//! Exit statuses.

/// How a command ended; a later one outranks an earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    Unmet = 1,
    Refused = 2,
    Failed = 3,
    Interrupted = 130,
}
