//! Gauss-Legendre rules.

use std::f64::consts::PI;

/// The places in -1 to 1, each with its weight. The weights sum to 2, and the rule is exact for
/// polynomials of a degree below twice `count`.
///
/// Each place takes five steps of Newton's method from its asymptotic value, which is enough for
/// the last digit at any count.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let order = count as f64;
    let value_and_slope = |x: f64| {
        let mut before = 1.0;
        let mut value = x;
        for degree in (2..=count).map(|degree| degree as f64) {
            (before, value) = (
                value,
                ((2.0 * degree - 1.0) * x * value - (degree - 1.0) * before) / degree,
            );
        }
        (value, order * (x * value - before) / (x * x - 1.0))
    };
    let node = |index: usize| {
        let mut x = (PI * (index as f64 + 0.75) / (order + 0.5)).cos();
        for _ in 0..5 {
            let (value, slope) = value_and_slope(x);
            x -= value / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
    };
    (0..count).map(node).collect()
}
