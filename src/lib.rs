pub mod analysis;
pub mod array;
pub mod engine;
pub mod interval;
pub mod study;
