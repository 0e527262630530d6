//! What planning tells the user: a `problem` that stops the study, a `notice` that does not, and the words for which
//! directions are `searched`.

pub mod notice;
pub mod problem;
pub mod searched;
