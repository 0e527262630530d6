//! Seeds for the property tests beside the code. `IASTUDY_SEED` moves every one of them.

use std::io::Write;

use proptest::test_runner::{Config, RngSeed};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

fn moved(seed: u64) -> u64 {
    seed + 1000 * std::env::var("IASTUDY_SEED").map_or(0, |text| text.parse::<u64>().unwrap())
}

pub fn random(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(moved(seed))
}

/// For `proptest!`: this many cases, the same ones in every run.
pub fn cases(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(moved(0)),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Writes a line that is shown even when the test passes.
pub fn tell(line: &str) {
    writeln!(std::io::stderr(), "{line}").unwrap();
}
