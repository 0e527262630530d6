//! Roots and extremes of functions of one variable. Each routine keeps a bracket and narrows it,
//! so at its cap on steps it still returns a place that it has tried, only a less exact one.

/// A maximum between `near` and `far` by golden section, as `(place, value)`. The function must
/// have one peak there; of a plateau, the end toward `near` is found.
///
/// The place is then good to `within`. It stops after 100 steps, which narrow by 1e-21 and so past
/// the last digit. With several peaks it finds one of them; the value is always the place's own.
pub fn maximum(
    mut function: impl FnMut(f64) -> f64,
    near: f64,
    far: f64,
    within: f64,
) -> (f64, f64) {
    // 2 less the golden ratio, so that each step can reuse one of the two inner places.
    const SHARE: f64 = 0.381_966_011_250_105_1;
    let mut a = near;
    let mut b = far;
    let mut x = a + SHARE * (b - a);
    let mut y = b - SHARE * (b - a);
    let mut at_x = function(x);
    let mut at_y = function(y);
    for _ in 0..100 {
        if (b - a).abs() <= within {
            break;
        }
        if at_x >= at_y {
            (b, y, at_y) = (y, x, at_x);
            x = a + SHARE * (b - a);
            at_x = function(x);
        } else {
            (a, x, at_x) = (x, y, at_y);
            y = b - SHARE * (b - a);
            at_y = function(y);
        }
    }
    if at_x >= at_y { (x, at_x) } else { (y, at_y) }
}

/// Narrows a sign change to `within`, from `inside` (function at least 0) and `outside` (below 0),
/// each given as `(place, value)`. Returns the last places on the two sides.
///
/// Regula falsi with the Illinois rule; every fourth step bisects, so a jump is found too. The cap
/// of 240 steps therefore narrows by at least 2^60. The two places always bracket a change of sign.
pub fn crossing(
    mut function: impl FnMut(f64) -> f64,
    mut inside: (f64, f64),
    mut outside: (f64, f64),
    within: f64,
) -> (f64, f64) {
    let mut was_inside = None;
    for step in 1..=240 {
        let width = outside.0 - inside.0;
        if width.abs() <= within {
            break;
        }
        let secant = inside.1 / (inside.1 - outside.1);
        let edge = (0.45 * within / width.abs()).max(1e-9);
        let share = if step % 4 == 0 || !secant.is_normal() {
            0.5
        } else {
            secant.clamp(edge, 1.0 - edge)
        };
        let place = inside.0 + share * width;
        let value = function(place);
        let is_inside = value >= 0.0;
        let (moved, kept) = if is_inside {
            (&mut inside, &mut outside)
        } else {
            (&mut outside, &mut inside)
        };
        *moved = (place, value);
        if was_inside == Some(is_inside) {
            kept.1 *= 0.5;
        }
        was_inside = Some(is_inside);
    }
    (inside.0, outside.0)
}

/// The place between `a` and `b` where a continuous function is zero, or else the end nearer to
/// zero. It is good to four roundings of the larger end, by [`crossing`].
pub fn root(mut function: impl FnMut(f64) -> f64, a: f64, b: f64) -> f64 {
    let a = (a, function(a));
    let b = (b, function(b));
    if a.1 * b.1 >= 0.0 {
        return if a.1.abs() <= b.1.abs() { a.0 } else { b.0 };
    }
    let (inside, outside) = if a.1 > 0.0 { (a, b) } else { (b, a) };
    crossing(
        function,
        inside,
        outside,
        4.0 * f64::EPSILON * a.0.abs().max(b.0.abs()),
    )
    .0
}
