//! The local climb: from a starting point to the top of the lobe that it lies on, in one or two variables.
//!
//! [`climb`] is a compass search (Kolda, Lewis and Torczon, SIAM Review 45, 2003,
//! <https://doi.org/10.1137/S003614450242889>). It needs no derivatives, so kinks and edges do not trouble it.
//! [`climb_quickly`] tries Newton's steps first. Neither proves anything: each returns a value that it has seen.

/// A step must gain this share, which is above a level's rounding, so that a climb stays put on a plateau.
const LEAST_GAIN: f64 = 1e-14;

/// This is enough to cross any scan in steps of a fraction of a lobe.
const MOST_STEPS: usize = 20_000;

/// Newton's derivatives are differences over this distance, which is small against a lobe's six units.
const DIFFERENCE: f64 = 0.1;

/// Newton's method doubles its digits with each step, so one that needs more steps is not converging.
const MOST_NEWTON_STEPS: usize = 6;

/// After a Newton step that gains less than this share, far less is left to gain.
const CONVERGED_GAIN: f64 = 2e-3;

/// A Newton step that loses more than this share shows that the top is no parabola.
const HARMLESS_LOSS: f64 = 1e-4;

const COMPASS: [[f64; 2]; 8] = [
    [1., 0.],
    [-1., 0.],
    [0., 1.],
    [0., -1.],
    [1., 1.],
    [-1., -1.],
    [1., -1.],
    [-1., 1.],
];

#[derive(Clone, Copy)]
pub struct Summit {
    pub at: [f64; 2],
    pub value: f64,
}

/// Steps uphill from `start`, and halves the step when no way leads up, from `step` down to `finest` of it. An axis
/// whose step is zero is held. The result is the highest point seen.
pub fn climb(
    level: impl Fn([f64; 2]) -> f64,
    start: [f64; 2],
    step: [f64; 2],
    finest: f64,
) -> Summit {
    let mut best = Summit {
        at: start,
        value: level(start),
    };
    let mut scale = 1.0;
    for _ in 0..MOST_STEPS {
        let higher = COMPASS
            .into_iter()
            .filter(|way| (0..2).all(|axis| way[axis] == 0.0 || step[axis] != 0.0))
            .map(|way| [0, 1].map(|axis| best.at[axis] + way[axis] * step[axis] * scale))
            .map(|at| Summit {
                at,
                value: level(at),
            })
            .find(|trial| trial.value > best.value * (1.0 + LEAST_GAIN));
        match higher {
            Some(higher) => best = higher,
            None if scale > finest => scale *= 0.5,
            None => break,
        }
    }
    best
}

/// [`climb`] in one variable, an angle in degrees: whole steps uphill for at most a turn, and then a golden-section
/// search to a millionth of the step.
pub fn climb_along(level: impl Fn(f64) -> f64, start: f64, step: f64) -> f64 {
    let is_higher_behind = level(start - step) > level(start + step) * (1.0 + 10.0 * LEAST_GAIN);
    let step = if is_higher_behind { -step } else { step };
    let (mut at, mut best) = (start, level(start));
    while (at - start).abs() < 360.0 && level(at + step) > best * (1.0 + LEAST_GAIN) {
        at += step;
        best = level(at);
    }
    let (top, value) = super::solve::maximum(&level, at - step, at + step, 1e-6 * step.abs());
    if value > best * (1.0 + LEAST_GAIN) {
        top
    } else {
        at
    }
}

/// The step from `from` to the top of the paraboloid through its neighbours, at most one unit along each axis that is
/// `free`. None where the level does not bend down.
fn newton_step(
    level: &impl Fn([f64; 2]) -> f64,
    from: Summit,
    free: [bool; 2],
) -> Option<[f64; 2]> {
    let rise = |by: [f64; 2]| level([from.at[0] + by[0], from.at[1] + by[1]]) - from.value;

    // Take central differences. A held axis gets a parabola whose top is here.
    let [across, up] = [(0, [DIFFERENCE, 0.0]), (1, [0.0, DIFFERENCE])].map(|(axis, by)| {
        if free[axis] {
            [rise(by), rise(by.map(|part| -part))]
        } else {
            [-0.5; 2]
        }
    });
    let slope = [across, up].map(|[ahead, behind]| 0.5 * (ahead - behind));
    let bend = [across, up].map(|[ahead, behind]| -(ahead + behind));
    let twist = if free == [true; 2] {
        across[0] + up[0] - rise([DIFFERENCE; 2])
    } else {
        0.0
    };

    // Solve the two equations by Cramer's rule.
    let determinant = bend[0] * bend[1] - twist * twist;
    let step = [
        slope[0] * bend[1] - slope[1] * twist,
        slope[1] * bend[0] - slope[0] * twist,
    ];
    (bend[0] > 0.0 && determinant > 0.0)
        .then(|| step.map(|part| (DIFFERENCE * part / determinant).clamp(-1.0, 1.0)))
}

/// The top near `start` to about 1e-4 of its value, where a lobe is some six units wide. Newton's steps get there in
/// a few evaluations. At an edge of what `is_inside`, or where the top is no parabola, [`climb`] takes over.
pub fn climb_quickly(
    level: impl Fn([f64; 2]) -> f64,
    is_inside: impl Fn([f64; 2]) -> bool,
    start: [f64; 2],
    free: [bool; 2],
) -> Summit {
    let mut best = Summit {
        at: start,
        value: level(start),
    };
    for _ in 0..MOST_NEWTON_STEPS {
        let from = best.at;
        let moved = |by: [f64; 2]| {
            [0, 1].map(|axis| {
                if free[axis] {
                    from[axis] + by[axis]
                } else {
                    from[axis]
                }
            })
        };
        let Some(step) = newton_step(&level, best, free) else {
            break;
        };
        if ![[DIFFERENCE; 2], [-DIFFERENCE; 2], step]
            .into_iter()
            .all(|by| is_inside(moved(by)))
        {
            break;
        }

        // Take the step if it leads up.
        let gain = level(moved(step)) / best.value - 1.0;
        if gain > 0.0 {
            best = Summit {
                at: moved(step),
                value: best.value * (1.0 + gain),
            };
        }
        if (-HARMLESS_LOSS..CONVERGED_GAIN).contains(&gain) {
            return best;
        }
        if gain.is_nan() || gain < 0.0 {
            break;
        }
    }
    climb(
        level,
        best.at,
        free.map(|is_free| 0.25 * f64::from(is_free)),
        0.02,
    )
}
