//! Tests of the real binary. They share no code with it.

mod adaptive;
mod awkward;
mod bad_input;
mod beams;
mod calibration;
mod commands;
mod cylinders;
mod dead;
mod design;
mod distortions;
mod enclosure;
mod exports;
mod fields;
mod files;
mod formats;
mod guarantees;
mod hardware;
mod harness;
mod lobes;
#[cfg(unix)]
mod machines;
#[cfg(unix)]
mod manual;
mod masks;
mod merits;
mod methods;
mod misreads;
mod offsets;
mod plain;
mod planes;
mod plots;
mod portable;
mod project;
mod random;
mod random_distortions;
mod random_hardware;
mod random_systems;
mod ratios;
mod reading;
mod reference;
mod shards;
#[cfg(unix)]
mod survival;
mod system_bounds;
mod systems;
mod tapers;
mod terminal;
mod units;
mod verdict_laws;
mod verdict_studies;
mod verdicts;
mod witness;
mod yields;
