//! Times the kernels on one thread, for `bench.py`.
//!
//! Each line of input is `nominal` or `bounds`, a space, and a study on one line. Each line of
//! output is the nanoseconds for one element in one direction, at the best of several passes.

use std::hint::black_box;
use std::io::BufRead;
use std::time::{Duration, Instant};

use iastudy::internals::Kernels;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for line in std::io::stdin().lock().lines() {
        let line = line?;
        let (kind, study) = line.split_once(' ').ok_or("expected a kind and a study")?;
        let kernels = Kernels::new(study)?;
        let begun = Instant::now();
        let mut best = Duration::MAX;
        while begun.elapsed() < Duration::from_millis(150) {
            let start = Instant::now();
            black_box(if kind == "nominal" {
                kernels.nominal()
            } else {
                kernels.bounds()
            });
            best = best.min(start.elapsed());
        }
        println!("{}", 1e9 * best.as_secs_f64() / kernels.terms() as f64);
    }
    Ok(())
}
