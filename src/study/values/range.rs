//! Ranges in exact decimals.

use crate::analysis::search::directions::scan::{Rule, Steps};
use crate::math::digits::{decimals, difference};
use crate::quantity::mistake::Mistake;

#[derive(Clone, Copy)]
pub enum Division {
    Step(f64),
    Points(usize),
}

/// Both ends are always included, so a last step may be short.
pub fn steps(
    first: f64,
    last: f64,
    division: Division,
    logarithmic: bool,
    most: usize,
) -> Result<Steps, Mistake> {
    let even = |[start, stride]: [f64; 2], over: f64| Rule::Even {
        start,
        stride,
        over,
    };
    let (count, rule) = match division {
        Division::Step(_) if logarithmic => {
            return Err(Mistake::LogarithmicStep);
        }
        Division::Step(0.0) => {
            return Err(Mistake::ZeroStep);
        }
        Division::Step(step) if step < 0.0 && last > first => {
            return Err(Mistake::BackwardStep);
        }
        Division::Step(step) => {
            let step = step.abs().copysign(last - first);
            let strides = difference(last, first) / step;
            let rule = match decimals([first, step]) {
                Some((whole, exponent)) if exponent >= -22 => {
                    even(whole.map(|whole| whole as f64), 10f64.powi(-exponent))
                }
                _ => even([first, step], 1.0),
            };
            ((strides - 1e-9 * strides.min(1.0)).ceil() + 1.0, rule)
        }
        Division::Points(1) if first != last => {
            return Err(Mistake::LonePoint);
        }
        Division::Points(points) if logarithmic && first * last > 0.0 => {
            (points as f64, Rule::Logarithmic)
        }
        Division::Points(_) if logarithmic => {
            return Err(Mistake::LogarithmThroughZero);
        }
        Division::Points(points) => {
            let gaps = (points - 1).max(1) as f64;
            let rule = match decimals([first, last]) {
                Some(([first, last], exponent)) if exponent >= -22 => even(
                    [first as f64 * gaps, (last - first) as f64],
                    gaps * 10f64.powi(-exponent),
                ),
                _ => even([first, (last - first) / gaps], 1.0),
            };
            (points as f64, rule)
        }
    };
    if count.is_nan() || count > most as f64 {
        return Err(Mistake::LongRange { count, most });
    }
    Ok(Steps {
        first,
        last,
        count: count as usize,
        rule,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(first: f64, last: f64, division: Division, logarithmic: bool) -> Vec<f64> {
        let steps = steps(first, last, division, logarithmic, 10_000).unwrap();
        (0..steps.count).map(|index| steps.value(index)).collect()
    }

    #[test]
    fn values_are_the_decimals_a_person_expects() {
        assert_eq!(
            values(0.1, 0.4, Division::Step(0.1), false),
            [0.1, 0.2, 0.3, 0.4]
        );
        assert_eq!(
            values(0.0, 1.0, Division::Step(0.3), false),
            [0.0, 0.3, 0.6, 0.9, 1.0]
        );
        assert_eq!(
            values(0.7, 0.1, Division::Step(0.2), false),
            [0.7, 0.5, 0.3, 0.1]
        );
        assert_eq!(values(3.0, 3.0, Division::Step(1.0), false), [3.0]);
        assert_eq!(values(-90.0, 90.0, Division::Points(101), false)[1], -88.2);
        assert_eq!(values(-90.0, 90.0, Division::Step(0.1), false).len(), 1801);
        assert_eq!(
            values(1e-3, 1.0, Division::Points(4), true),
            [0.001, 0.01, 0.1, 1.0]
        );
    }

    #[test]
    fn differences_keep_their_digits() {
        assert_eq!(difference(6_650_000.037_5, 6_650_000.0), 0.0375);
    }
}
