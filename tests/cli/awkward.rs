//! Random studies of the kinds where a guarantee is most easily lost, judged through the plain sum.
//!
//! Each also draws random arrays, so that the job's check of itself sees them. `random::run_with` lets no such
//! failure through.

use serde_json::json;

use crate::harness::{Row, assert_near, db};
use crate::plain::{self, Built, Pattern};
use crate::random::{self, Case, Dice, Flavour};

fn few_samples() -> serde_json::Value {
    json!({"samples": 12, "yield": 0.5, "confidence": 0.5})
}

fn number(row: &Row, column: &str) -> Option<f64> {
    row.0.get(column)?.parse().ok()
}

fn is_sided(case: &Case) -> bool {
    matches!(case.array.pattern, Pattern::Table { sided: true, .. })
}

/// The nearest top of `height` over azimuth.
fn top(height: impl Fn(f64) -> f64, mut azimuth: f64) -> f64 {
    let mut step = 0.1;
    while step > 1e-6 {
        let trials = [azimuth - step, azimuth + step];
        match trials.into_iter().find(|at| height(*at) > height(azimuth)) {
            Some(better) => azimuth = better,
            None => step *= 0.25,
        }
    }
    azimuth
}

#[test]
fn narrow_elements_hide_no_lobe_and_no_power() {
    let mut dice = Dice::new(90);
    let (desk, cases) = random::run_with(Dice::tame(91), Flavour::Plain, 14, |case, dice| {
        let exponent = dice.pick(&[30.0, 300.0, 3000.0]);
        case.array.pattern = Pattern::Cosine(exponent);
        case.keys["element"] = json!({"pattern": "cosine", "exponent": exponent});
        case.keys["scan"] =
            json!({"azimuth": {"from": -180, "to": 180, "step": 90}, "elevation": 0});
        case.keys["steering"]["azimuth"] = json!(0);
        case.keys["steering"]["elevation"] = json!(0);
        case.keys["steering"]["mode"] = json!("none");
        case.keys["steering"]["bits"] = json!(null);
        case.keys["taper"] = json!({});
        let count = case.array.channels.len();
        case.array.channels = vec![(1.0 / count as f64).into(); count];
        case.keys["mainlobe.half_width"] = json!(3);
        case.keys["metrics"] = json!("directivity");
        case.keys["monte_carlo"] = few_samples();
    });
    let mut checked = 0;
    for (row, Case { array, keys, .. }) in desk.table("summary").iter().zip(&cases) {
        let Some(worst) = number(row, "worst_psll_db") else {
            continue;
        };
        let built = random::climb_to(array, &mut dice, 200, |built| {
            array.level(
                built,
                array.direction(row.get("worst_psll_azimuth_deg"), 0.0),
            )
        });
        let sidelobes = (30..=3570).map(|tenth| array.direction(0.1 * f64::from(tenth), 0.0));
        let highest = sidelobes
            .map(|direction| array.level(&built, direction))
            .fold(0.0, f64::max);
        assert!(db(highest) - row.get("peak_nominal_db") <= worst, "{keys}");

        let beam = array.direction(row.get("beam_azimuth_deg"), row.get("beam_elevation_deg"));
        let directivity = db(array.level(&built, beam) / array.mean_power(&built, 250).sqrt());
        assert!(row.get("directivity_min_dbi") <= directivity, "{keys}");
        checked += 1;
    }
    assert!(checked > 8, "{checked}");
}

#[test]
fn a_peak_outside_the_scan_keeps_its_pointing_and_angle_error() {
    let mut dice = Dice::new(92);
    let (desk, cases) = random::run_with(Dice::tame(93), Flavour::Plain, 150, |case, dice| {
        let [azimuth, elevation] = case.steering;
        let end = azimuth + dice.pick(&[0.0, 0.5]);
        case.keys["scan"] = json!({"azimuth": {"from": azimuth - 40.0, "to": end, "points": 2}, "elevation": elevation});
        case.keys["metrics"] = json!("pointing");
        case.keys["monte_carlo"] = few_samples();
    });
    let mut outside = 0;
    for (row, case) in desk.table("summary").iter().zip(&cases) {
        let Some(bound) = number(row, "pointing_error_max_deg") else {
            continue;
        };
        let (array, [azimuth, elevation]) = (&case.array, case.steering);
        let nominal = row.get("peak_azimuth_deg");
        let peak = |built: &Built| {
            let level = |at: f64| array.level(built, array.direction(at, elevation));
            array.direction(top(level, nominal), elevation)
        };
        for (from, bound) in [(nominal, bound), (azimuth, row.get("angle_error_max_deg"))] {
            let error = |built: &Built| plain::angle(peak(built), array.direction(from, elevation));
            let found = random::climb(array, &mut dice, 40, error);
            assert!(found <= bound + 1e-4, "{found} {row:?}\n{}", case.keys);
        }
        outside += usize::from(nominal > azimuth + 0.5);
    }
    assert!(outside > 3, "{outside}");
}

#[test]
fn a_small_steered_difference_beam_has_its_null_at_the_steering() {
    let mut dice = Dice::new(94);
    let lines = |case: &mut Case, dice: &mut Dice| {
        let (count, azimuth) = (2 + dice.below(7), dice.between(-50.0, 50.0));
        let places: Vec<f64> = (0..count)
            .map(|at| at as f64 - (count - 1) as f64 / 2.0)
            .collect();
        let total: f64 = places.iter().map(|place| place.abs()).sum();
        let (exponent, phase) = (dice.pick(&[0.5, 1.0, 2.0]), dice.between(0.2, 3.0));
        let steer = -std::f64::consts::PI * azimuth.to_radians().sin();
        case.steering = [azimuth, 0.0];
        case.array = plain::Array {
            wavelength: 1.0,
            broadside_z: false,
            positions: places.iter().map(|place| [0.5 * place, 0.0, 0.0]).collect(),
            normals: vec![[0.0, 1.0, 0.0]; count],
            channels: places
                .iter()
                .map(|place| num_complex::Complex64::from_polar(place / total, steer * place))
                .collect(),
            pattern: Pattern::Cosine(exponent),
            limits: vec![
                plain::Limits {
                    phase: [-phase, phase],
                    gain: [-0.02, 0.02],
                    ..Default::default()
                };
                count
            ],
            coupling: vec![vec![0.0; count]; count],
            ..case.array.clone()
        };
        case.keys = json!({
            "array": {"geometry": "linear", "elements": count, "pitch": "0.5 m"},
            "element": {"pattern": "cosine", "exponent": exponent}, "errors": {"phase": phase, "gain": 0.02},
            "taper": {"window": "custom", "weights": places}, "steering.azimuth": azimuth, "mainlobe.shape": "difference",
            "scan.azimuth.step": 45, "metrics": "pointing", "monte_carlo": few_samples(),
        });
    };
    let (desk, cases) = random::run_with(Dice::tame(95), Flavour::Plain, 40, lines);
    let mut bounded = 0;
    for (
        row,
        Case {
            array,
            keys,
            steering,
        },
    ) in desk.table("summary").iter().zip(&cases)
    {
        let Some(bound) = number(row, "pointing_error_max_deg") else {
            continue;
        };
        assert_near(row.get("squint_deg"), 0.0, 1e-4);
        let error = |built: &Built| {
            let depth = |at: f64| -array.level(built, array.direction(at, 0.0));
            (top(depth, steering[0]) - steering[0]).abs()
        };
        let found = random::climb(array, &mut dice, 150, error);
        assert!(found <= bound + 1e-4, "{found} {bound}\n{keys}");
        bounded += usize::from(found >= 0.5 * bound);
    }
    assert!(bounded > 30, "{bounded}");
}

/// Rings, elements with back lobes, and errors in z. A mask all round the beam leaves no doubt about its zone.
#[test]
fn nothing_on_the_sphere_escapes_a_mask_under_scan_all() {
    let mut dice = Dice::new(96);
    let (desk, cases) = random::run_with(Dice::tame(97), Flavour::Plain, 40, |case, _| {
        if !is_sided(case) {
            case.keys["scan"] = json!("all");
            case.keys["output.patterns"] = json!(false);
            case.keys["requirements.mask"] = json!({"off_axis": [50, 180], "max": 0});
            case.keys["monte_carlo"] = few_samples();
        }
    });
    let mut widened = 0;
    for (row, case) in desk.table("summary").iter().zip(&cases) {
        let margins =
            ["margin_mask_0_db", "margin_mask_0_all_db"].map(|column| number(row, column));
        let Some(margin) = margins.into_iter().flatten().reduce(f64::min) else {
            continue;
        };
        // A line's beam is a fan and a flat array's has a mirror image, so those are searched only where they differ.
        let array = &case.array;
        let is_flat = |axis: usize| {
            array
                .positions
                .iter()
                .all(|at| at[axis] == array.positions[0][axis])
        };
        let forward = if array.broadside_z { 2 } else { 1 };
        let has_back_lobe = matches!(array.pattern, Pattern::Table { .. });
        if is_flat(forward) && (is_flat(3 - forward) || !has_back_lobe) {
            continue;
        }
        let aim = array.direction(case.steering[0], case.steering[1]);
        let directions = (0..600)
            .map(|_| array.direction(dice.between(-180.0, 180.0), dice.between(-90.0, 90.0)))
            .filter(|direction| plain::angle(aim, *direction) >= 50.0);
        let nominal = |direction: &plain::Vector| array.level(&array.nominal(), *direction);
        let highest = directions
            .max_by(|a, b| nominal(a).total_cmp(&nominal(b)))
            .unwrap();
        let level = random::climb(array, &mut dice, 300, |built| array.level(built, highest));
        assert!(
            db(level) - row.get("peak_nominal_db") <= -margin,
            "{row:?}\n{}",
            case.keys
        );
        widened += 1;
    }
    assert!(widened > 10, "{widened}");
}

#[test]
fn no_errors_in_z_escape_the_psll_of_a_line() {
    let mut dice = Dice::new(98);
    let (desk, cases) = random::run_with(Dice::tame(99), Flavour::Plain, 120, |case, _| {
        if case.keys["array"]["geometry"] == "linear" && !is_sided(case) {
            let up = if case.array.broadside_z { 1 } else { 2 };
            case.keys["errors"][["x", "y", "z"][up]] = json!("0.03 m");
            case.array
                .limits
                .iter_mut()
                .for_each(|limits| limits.shift[up] = [-0.03, 0.03]);
            case.keys["scan"] = json!("all");
            case.keys["output.patterns"] = json!(false);
            case.keys["requirements.worst_psll_db.max"] = json!(0);
            case.keys["monte_carlo"] = few_samples();
        }
    });
    let mut checked = 0;
    for (
        row,
        Case {
            array,
            keys,
            steering,
        },
    ) in desk.table("summary").iter().zip(&cases)
    {
        let Some(bound) = number(row, "worst_psll_all_db").filter(|_| steering[1] == 0.0) else {
            continue;
        };
        // Round the line's axis from its worst sidelobe, the array factor stays that of a sidelobe.
        let Some(azimuth) = number(row, "worst_psll_azimuth_deg") else {
            continue;
        };
        for turn in [-90.0, -60.0, -20.0, 40.0, 80.0] {
            let direction = plain::turn(array.direction(azimuth, 0.0), [1.0, 0.0, 0.0], turn);
            let level = random::climb(array, &mut dice, 300, |built| array.level(built, direction));
            assert!(
                db(level) - row.get("peak_nominal_db") <= bound,
                "{row:?}\n{keys}"
            );
        }
        checked += 1;
    }
    assert!(checked > 4, "{checked}");
}
