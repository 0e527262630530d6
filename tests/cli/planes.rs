//! Lines and planes in metres, against the plain sum with its true spreading.

use std::f64::consts::TAU;

use num_complex::Complex64 as Complex;
use serde_json::json;

use crate::harness::{Desk, Row, assert_near, db, project};
use crate::plain::{self, Array, Built, Pattern, Vector};
use crate::random::{self, Case, Dice, Flavour, metres};
use crate::witness;

const AXES: [&str; 3] = ["x", "y", "z"];

fn point(row: &Row) -> Vector {
    AXES.map(|axis| row.get(&format!("{axis}_m")))
}

/// The plain sum, whose terms fall as 1 / distance.
fn level(array: &Array, built: &Built, point: Vector) -> f64 {
    let range = array.range.unwrap();
    array.level(built, point.map(|part| part / range))
}

/// The focus of a case that [`in_metres`] has changed.
fn focus(case: &Case) -> Vector {
    case.array
        .direction(case.steering[0], case.steering[1])
        .map(|part| 7.0 * part)
}

/// Focuses the array, and scans a line or a plane through the focus or beside it.
fn in_metres(case: &mut Case, dice: &mut Dice) {
    let focus = focus(case);
    let array = &mut case.array;
    array.range = Some(7.0);
    if !matches!(
        array.pattern,
        Pattern::Omni
            | Pattern::Cosine(1.0..)
            | Pattern::Piston {
                diameter: ..1.0,
                ..
            }
    ) || case.keys["array"]["geometry"] != "linear"
    {
        array.pattern = Pattern::Cardioid(0.7);
        case.keys["element"] = json!({"pattern": "cardioid", "alpha": 0.7});
    }
    let distance = |position: &Vector| plain::length(plain::mix(focus, -1.0, *position));
    array.channels = Vec::from_iter(array.positions.iter().map(|position| {
        Complex::from_polar(
            1.0 / array.positions.len() as f64,
            TAU * (distance(position) - 7.0) / array.wavelength,
        )
    }));

    // 0 dB is the level of the intact design at the focus.
    let intact = Array {
        disabled: Vec::new(),
        ..array.clone()
    };
    let unit = level(&intact, &intact.nominal(), focus);
    array.range = Some(7.0 / unit);

    let (fixed, is_line, aside) = (dice.below(3), dice.chance(0.4), dice.pick(&[0.0, 0.0, 0.3]));
    let mut scan = json!({});
    for (axis, name) in AXES.into_iter().enumerate() {
        scan[name] = if axis == fixed || (is_line && axis == (fixed + 1) % 3) {
            json!(metres(focus[axis] + aside))
        } else {
            json!({"from": metres(focus[axis] - dice.between(1.0, 2.0)), "to": metres(focus[axis] + dice.between(1.0, 2.0)), "points": 4})
        };
    }
    let keys = &mut case.keys;
    (keys["scan"], keys["taper"]) = (scan, json!({}));
    keys["steering"] = json!({"focus": focus.map(metres)});
    keys["mainlobe.half_width"] = json!("0.8 m");
    let probe = json!({"x": metres(focus[0] + 0.4), "y": metres(focus[1] - 0.7), "z": metres(focus[2] + 0.2)});
    keys["backtrack"] = json!([{"at": "psll"}, {"at": probe}]);
}

/// A point of the scan at these shares of its three extents.
fn within(rows: &[Row], shares: &[f64]) -> Vector {
    let [first, last] = [&rows[0], rows.last().unwrap()].map(point);
    [0, 1, 2].map(|axis| first[axis] + shares[axis] * (last[axis] - first[axis]))
}

#[test]
fn nothing_escapes_on_lines_and_planes_and_witnesses_meet_the_bound() {
    let (desk, cases) = random::run_with(Dice::tame(4202), Flavour::NearField, 60, in_metres);
    let (patterns, mut dice) = (desk.by_job("patterns"), Dice::new(1));
    for (job, summary) in desk.table("summary").iter().enumerate() {
        let (array, rows) = (&cases[job].array, &patterns[&job]);
        for row in rows {
            assert_near(
                row.get("nominal"),
                level(array, &array.nominal(), point(row)),
                1e-9,
            );
        }
        for sign in [1.0, -1.0] {
            let row = &rows[dice.below(rows.len())];
            let found = sign
                * random::climb(array, &mut dice, 400, |built| {
                    sign * level(array, built, point(row))
                });
            assert!(
                (row.get("lower")..=row.get("upper")).contains(&found),
                "{found} escapes {row:?}\n{}",
                cases[job].keys
            );
        }

        // Climb over the errors and the point together, anywhere between the samples.
        let at_hot_spot = |shares: &[f64]| {
            let point = within(rows, shares);
            let is_outside = plain::length(plain::mix(point, -1.0, focus(&cases[job]))) >= 0.8;
            f64::from(is_outside) * level(array, &array.build(&shares[3..]), point)
        };
        let found = at_hot_spot(&random::climb_over(
            3 + array.freedoms(),
            &mut dice,
            1500,
            at_hot_spot,
        ));
        assert!(
            db(found) <= summary.get("worst_psll_db"),
            "{found} escapes {summary:?}\n{}",
            cases[job].keys
        );
    }
    for (row, built) in witness::rebuilt(&desk, &cases) {
        let array = &cases[row.index("job")].array;
        let reached = level(array, &built, point(&row));
        assert_near(row.get("attained_level"), reached, 1e-9);
        let shifts = array
            .limits
            .iter()
            .any(|limits| limits.shift != [[0.0; 2]; 3]);
        let gap = db(row.get("bound_level") / reached);
        assert!(
            (0.0..if shifts { 0.3 } else { 1e-5 }).contains(&gap),
            "{row:?}"
        );
    }
}

#[test]
fn no_array_has_its_peak_farther_from_the_focus_than_guaranteed() {
    let mut dice = Dice::tame(4203);
    dice.count = Some(9);
    let (desk, cases) = random::run_with(dice, Flavour::NearField, 12, |case, dice| {
        in_metres(case, dice);
        let focus = focus(case);
        case.keys["scan"] = json!({"x": {"from": metres(focus[0] - 2.0), "to": metres(focus[0] + 2.0), "points": 3}});
        case.keys["mainlobe.half_width"] = json!("1.5 m");
        case.keys["metrics"] = json!(["focus"]);
    });
    let mut dice = Dice::new(2);
    let rows = Vec::from_iter(
        desk.table("summary")
            .into_iter()
            .filter(|row| !row.text("focal_shift_max_m").is_empty()),
    );
    assert!(rows.len() >= 8);
    for row in rows {
        let case = &cases[row.index("job")];
        let shift = |built: &Built| {
            let at = |step: &i32| {
                level(
                    &case.array,
                    built,
                    plain::mix(focus(case), 0.01 * f64::from(*step), [1.0, 0.0, 0.0]),
                )
            };
            let levels = (-149..=149).map(|step| (at(&step), step));
            0.01 * f64::from(levels.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1.abs())
        };
        assert_near(
            row.get("focal_shift_m"),
            shift(&case.array.nominal()),
            0.011,
        );
        let found = random::climb(&case.array, &mut dice, 100, shift);
        assert!(
            found - 0.01 <= row.get("focal_shift_max_m")
                && row.get("focal_shift_max_reached_m") <= row.get("focal_shift_max_m"),
            "{found}: {row:?}"
        );
    }
}

/// 256 elements on a spiral in a bowl with a hole, which is the array that has reference values.
fn bowl() -> String {
    let cosines = [23.0_f64, 66.0].map(|radius| (1.0 - (radius / 140.0).powi(2)).sqrt());
    let rows = (0..256).map(|element| {
        let cosine = cosines[0] + (cosines[1] - cosines[0]) * (f64::from(element) + 0.5) / 256.0;
        let round = Complex::from_polar(
            (1.0 - cosine * cosine).sqrt(),
            137.508_f64.to_radians() * f64::from(element),
        );
        format!(
            "{},{},{},{},{},{cosine}\n",
            140.0 * round.re,
            140.0 * round.im,
            140.0 * (1.0 - cosine),
            -round.re,
            -round.im
        )
    });
    format!("x_mm,y_mm,z_mm,nx,ny,nz\n{}", rows.collect::<String>())
}

#[test]
fn the_reference_bowl_is_met() {
    let desk = Desk::new();
    desk.write("bowl.csv", bowl()).study(
        "wave: {frequency: 1.2 MHz, speed: 1500 m/s}\narray: {geometry: file, path: bowl.csv, broadside: z}
element: {pattern: piston, diameter: 6 mm}\nsteering.focus: [0, 0, 140 mm]\nerrors.phase: 1
scan.z: {from: 60 mm, to: 180 mm, step: 10 mm}\nwidth_level: -6.02 dB").exits(0);
    let row = desk.summary();
    assert_near(db(desk.table("patterns")[1].get("nominal")), -40.94, 0.005);
    assert_near(row.get("peak_z_m"), 0.139_715, 1e-6);
    assert_near(row.get("focal_width_m"), 1.72e-3, 1e-5);
    assert_near(row.get("focal_length_m"), 14.32e-3, 1e-5);
}

const PROBE: &str = "wave: {frequency: 1.5 MHz, speed: 1500 m/s}\narray: {geometry: linear, elements: 24, pitch: 0.8 mm}
steering.focus: [2 mm, 20 mm, 0]\nerrors: {gain: 0.5 dB, phase: 5}\nmainlobe.half_width: [2 mm, 9 mm]
scan: {x: {from: -12 mm, to: 12 mm, points: 121}, y: {from: 4 mm, to: 34 mm, points: 121}}\n";

#[test]
fn no_point_of_a_dense_plane_passes_the_hot_spot_or_a_mask() {
    for keys in [
        "",
        "transmit: same",
        "wave.band: {width: 4 %}",
        "errors.dead: 1",
        "element: {pattern: rectangular, width: 0.7 mm}",
    ] {
        let desk = Desk::after(&format!(
            "{PROBE}requirements.mask: [{{y: [4 mm, 9 mm], max: +20 dB}}]\n{keys}"
        ));
        let (summary, rows) = (desk.summary(), desk.table("patterns"));
        let highest = |is_inside: &dyn Fn(Vector) -> bool| {
            db(rows
                .iter()
                .filter(|row| is_inside(point(row)))
                .map(|row| row.get("upper"))
                .fold(0.0, f64::max))
        };
        let axis = plain::unit([2.0, 20.0, 0.0]);
        let outside = highest(&|point| {
            let offset = plain::mix(point, -1.0, [2e-3, 20e-3, 0.0]);
            (plain::dot(offset, axis) / 9e-3)
                .hypot(plain::length(plain::cross(offset, axis)) / 2e-3)
                >= 1.0
        });
        let near = highest(&|point| point[1] <= 9e-3);
        for gap in [
            summary.get("worst_psll_db") - outside,
            20.0 - summary.get("margin_mask_0_db") - near,
        ] {
            assert!((0.0..0.6).contains(&gap), "{keys}: {gap}");
        }
    }
}

#[test]
fn yields_and_budgets_work_on_a_plane() {
    let desk = Desk::new();
    desk.study(&format!(
        "{PROBE}output.patterns: false\nmetrics: [focus]\nmonte_carlo.samples: 300"
    ))
    .exits(0);
    let row = desk.summary();
    for names in [
        ["nominal_psll_db", "yield_psll_db", "guaranteed_psll_db"],
        ["focal_shift_m", "yield_focal_shift_m", "focal_shift_max_m"],
    ] {
        assert!(names.map(|name| row.get(name)).is_sorted(), "{row:?}");
    }
    let limit = row.get("worst_psll_db");
    let ended = desk.study(&format!("{PROBE}output.patterns: false\nrequirements.worst_psll_db.max: {limit:+} dB\nbudget.scale: [errors.gain, errors.phase]"));
    assert!(ended.status < 2, "{}", ended.stderr);
    assert_near(desk.summary().get("budget_scale"), 1.0, 0.05);
}

#[test]
fn the_focal_spot_has_one_size_in_every_scan_and_no_shift_where_its_peak_is_not_scanned() {
    let study = |scan: &str| {
        format!("wave: {{frequency: 40 kHz, speed: 343 m/s}}\narray: {{geometry: grid, columns: 8, rows: 8, pitch: 10.5 mm}}
steering.focus: [0, 150 mm, 0]\nerrors.phase: 2\nwidth_level: -6 dB\nscan: {{{scan}}}")
    };
    let desk = Desk::new();
    for scan in [
        "x: {from: -30 mm, to: 30 mm, points: 3}",
        "y: {from: 60 mm, to: 260 mm, points: 3}",
    ] {
        desk.study(&study(scan)).exits(0);
        assert_near(desk.summary().get("focal_width_m"), 19.28e-3, 2e-5);
    }
    assert_near(desk.summary().get("focal_shift_m"), 33.95e-3, 2e-5);
    desk.study(&study("y: {from: 130 mm, to: 170 mm, points: 3}"))
        .exits(0)
        .says(&["widen the scan"]);
    assert_eq!(desk.summary().text("focal_shift_max_m"), "");
}

#[test]
fn what_has_no_meaning_in_metres_is_refused_by_name() {
    let study = project("studies/templates/therapy.yaml");
    for (edit, words) in [
        ("scan.z.from=0", "wavelength"),
        ("scan.y={from: 0, to: 1 mm, points: 2}", "a line or a plane"),
        ("scan.range=1 m", "`scan.range`"),
        ("metrics=[directivity]", "directivity"),
        ("probes=[30]", "metres"),
        ("steering.focus=", "steering.focus"),
    ] {
        Desk::new()
            .run(&["plan", study.to_str().unwrap(), "--set", edit])
            .exits(2)
            .says(&[words]);
    }
}
