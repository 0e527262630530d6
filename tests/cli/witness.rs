//! The written worst cases are permitted, and reach their bounds in the plain sum.

use std::collections::HashMap;

use num_complex::Complex64 as Complex;
use serde_json::json;

use crate::harness::{Desk, Row, WAVE, assert_near, db, project};
use crate::plain::{self, Amounts, Array, Built, Limits, Pattern, Range};
use crate::random::{self, Case, Dice, Flavour};

pub fn ask(case: &mut Case, dice: &mut Dice) {
    let mut at = || {
        if dice.chance(0.3) {
            case.steering[0]
        } else {
            dice.between(-100.0, 100.0)
        }
    };
    case.keys["backtrack"] = json!([{"at": at()}, {"at": "psll"}, {"at": at(), "bound": "lower"}, {"at": at(), "bound": "lower"}]);
}

fn shift(row: &Row) -> plain::Vector {
    ["dx_m", "dy_m", "dz_m"].map(|column| row.get(column))
}

/// A row's delay, and the phase that is left without it.
fn delay_and_phase(array: &Array, row: &Row) -> (f64, f64) {
    let delay = if row.0.contains_key("delay_s") {
        row.get("delay_s")
    } else {
        0.0
    };
    (
        delay,
        row.get("phase_deg") + 360.0 * array.delay_frequency * delay,
    )
}

fn assert_permitted(
    limits: &Limits,
    gain: f64,
    (delay, phase): (f64, f64),
    shift: plain::Vector,
    tilt: f64,
) {
    let within = |value: f64, [lo, hi]: Range| lo - 1e-12 <= value && value <= hi + 1e-12;
    let shifted = (0..3).all(|axis| within(shift[axis], limits.shift[axis]));
    assert!(
        (gain == 0.0 || within(gain - 1.0, limits.gain))
            && within(phase, limits.phase)
            && within(1e6 * delay, limits.delay.map(|end| 1e6 * end))
            && shifted
            && tilt.abs() <= limits.tilt + 1e-11,
        "{gain} {phase} {shift:?} {tilt} {limits:?}"
    );
}

/// What the element's row says that the distortions do, after checking that these permitted `states` do just that.
fn distortions_share(array: &Array, element: usize, row: &Row, states: &[&Row]) -> Amounts {
    let mut total = Amounts {
        gain: 1.0,
        phase: 0.0,
        delay: 0.0,
        shift: [0.0; 3],
    };
    if array.distortions.is_empty() {
        return total;
    }
    for (distortion, state) in crate::harness::paired(&array.distortions, states) {
        let within = |column: &str, [lo, hi]: Range| {
            Some(state.get(column))
                .filter(|value| (lo - 1e-12..=hi + 1e-12).contains(value))
                .unwrap()
        };
        let [period, phase] = distortion.ripple.as_ref().map_or([1.0; 2], |ripple| {
            [within("period_m", ripple.1), state.get("phase_deg")]
        });
        let own = distortion.at(element, [within("scale", distortion.scale), period, phase]);
        assert_eq!(state.text("name"), distortion.name);
        total = Amounts {
            gain: total.gain * own.gain,
            phase: total.phase + own.phase,
            delay: total.delay + own.delay,
            shift: plain::mix(total.shift, 1.0, own.shift),
        };
    }
    let written = Amounts {
        gain: row.get("distortion_gain"),
        phase: row.get("distortion_phase_deg") + 360.0 * array.delay_frequency * total.delay,
        shift: ["dx", "dy", "dz"].map(|axis| row.get(&format!("distortion_{axis}_m"))),
        ..total
    };
    assert_near(written.gain, total.gain, 1e-10);
    assert_near(written.phase, total.phase, 1e-9);
    assert_near(
        plain::length(plain::mix(written.shift, -1.0, total.shift)),
        0.0,
        1e-10,
    );
    written
}

/// The array that the tables describe, with every error checked against its tolerance.
pub fn rebuild(array: &Array, [elements, modules, leaks, states]: [&[&Row]; 4]) -> Built {
    let mut built = array.nominal();
    assert_eq!(
        (elements.len(), modules.len()),
        (array.limits.len(), array.modules.len())
    );
    for (index, row) in elements.iter().enumerate() {
        let place = ["x_m", "y_m", "z_m"].map(|column| row.get(column));
        assert!(plain::length(plain::mix(place, -1.0, array.positions[index])) < 1e-14);
        assert!(
            (Complex::from_polar(
                row.get("weight"),
                row.get("steering_phase_deg").to_radians()
            ) - array.channels[index])
                .norm()
                < 1e-12
        );
        built.factors[index] =
            Complex::from_polar(row.get("gain"), row.get("phase_deg").to_radians());
        built.positions[index] = plain::mix(place, 1.0, shift(row));
        built.normals[index] = array.direction(
            row.get("facing_azimuth_deg"),
            row.get("facing_elevation_deg"),
        );
        assert_near(
            row.get("tilt_deg").abs(),
            plain::angle(built.normals[index], array.normals[index]),
            1e-9,
        );

        // What is left after the distortions' and the module's share is the element's own.
        let distorted = distortions_share(array, index, row, states);
        let mut gain = row.get("gain") / distorted.gain;
        let (mut delay, mut phase) = delay_and_phase(array, row);
        (delay, phase) = (delay - distorted.delay, phase - distorted.phase);
        let mut moved = plain::mix(shift(row), -1.0, distorted.shift);
        let mut normal = array.normals[index];
        if let Some(((members, limits), shared)) = array
            .modules
            .iter()
            .zip(modules)
            .find(|pair| pair.0.0.contains(&index))
        {
            assert_permitted(
                limits,
                shared.get("gain"),
                delay_and_phase(array, shared),
                shift(shared),
                shared.get("tilt_deg"),
            );
            let (centre, facing) = array.module_frame(members);
            let up = array.direction(0.0, 90.0);
            let heading = shared.get("tilt_heading_deg").to_radians();
            let across = plain::unit(if array.broadside_z {
                plain::cross(up, facing)
            } else {
                plain::cross(facing, up)
            });
            let up = plain::unit(plain::mix(up, -plain::dot(up, facing), facing));
            let axis = plain::cross(
                facing,
                plain::mix(across.map(|part| part * heading.cos()), heading.sin(), up),
            );
            let arm = plain::mix(array.positions[index], -1.0, centre);
            let swing = plain::mix(plain::turn(arm, axis, shared.get("tilt_deg")), -1.0, arm);
            (gain, phase) = (
                if gain == 0.0 {
                    0.0
                } else {
                    gain / shared.get("gain")
                },
                phase - delay_and_phase(array, shared).1,
            );
            delay -= delay_and_phase(array, shared).0;
            (moved, normal) = (
                plain::mix(plain::mix(moved, -1.0, shift(shared)), -1.0, swing),
                plain::turn(normal, axis, shared.get("tilt_deg")),
            );
        }
        assert_permitted(
            &array.limits[index],
            gain,
            (delay, phase),
            moved,
            plain::angle(normal, built.normals[index]),
        );
    }
    for row in leaks {
        let to = row.index("to_element");
        let from = row.index("from_element");
        assert!(
            row.get("magnitude") <= array.coupling[to][from] * (1.0 + 1e-12),
            "{row:?}"
        );
        built.coupling[to][from] =
            Complex::from_polar(row.get("magnitude"), row.get("phase_deg").to_radians());
    }
    let count = elements.len();
    let dead_modules: Vec<&Vec<usize>> = array
        .modules
        .iter()
        .zip(modules)
        .filter(|pair| pair.1.get("gain") == 0.0)
        .map(|pair| &pair.0.0)
        .collect();
    let is_excused = |index: &usize| {
        array.disabled.contains(index) || dead_modules.iter().any(|members| members.contains(index))
    };
    let is_dead = |index: &usize| built.factors[*index] == Complex::ZERO;
    assert!(
        dead_modules.len() <= array.dead[1]
            && (0..count)
                .filter(|index| is_dead(index) && !is_excused(index))
                .count()
                <= array.dead[0]
    );
    assert!((0..count).filter(is_excused).all(|index| is_dead(&index)));
    assert!(
        !array.reciprocal
            || (0..count).all(|m| (0..count).all(|c| built.coupling[m][c] == built.coupling[c][m]))
    );
    built
}

/// The four tables that [`rebuild`] takes, by job.
pub fn tables(desk: &Desk) -> [HashMap<usize, Vec<Row>>; 4] {
    ["elements", "modules", "coupling", "distortions"].map(|name| {
        if desk.path(&format!("out/worst_case_{name}.csv")).exists() {
            desk.by_job(&format!("worst_case_{name}"))
        } else {
            Default::default()
        }
    })
}

/// Every row of `worst_cases`, with the array that the tables describe.
pub fn rebuilt(desk: &Desk, cases: &[Case]) -> Vec<(Row, Built)> {
    let tables = tables(desk);
    let rebuild = |row: Row| {
        let rows = tables.each_ref().map(|table| of_request(table, &row));
        let built = rebuild(
            &cases[row.index("job")].array,
            rows.each_ref().map(Vec::as_slice),
        );
        (row, built)
    };
    desk.table("worst_cases").into_iter().map(rebuild).collect()
}

pub fn of_request<'a>(table: &'a HashMap<usize, Vec<Row>>, case: &Row) -> Vec<&'a Row> {
    table
        .get(&case.index("job"))
        .into_iter()
        .flatten()
        .filter(|row| row.text("request") == case.text("request"))
        .collect()
}

/// Replays every worst case, and hands each to `judge` with the level that the plain sum gives.
pub fn replay(desk: &Desk, cases: &[Case], judge: impl Fn(&Array, &Row, f64) -> bool) {
    let patterns = desk.by_job("worst_case_patterns");
    let rows = rebuilt(desk, cases);
    assert!(rows.len() >= 2 * cases.len());
    for (row, built) in rows {
        let (job, array) = (row.index("job"), &cases[row.index("job")].array);
        let patterns = of_request(&patterns, &row);
        let level = |row: &Row| {
            array.level(
                &built,
                array.direction(row.get("azimuth_deg"), row.get("elevation_deg")),
            )
        };
        let within = 1e-11 + array.noise();
        patterns
            .iter()
            .for_each(|row| assert_near(row.get("level"), level(row), within));
        assert_near(row.get("attained_level"), level(&row), within);
        let inside = if is_upper(&row) {
            level(&row) <= row.get("bound_level")
        } else {
            level(&row) >= row.get("bound_level")
        };
        assert!(
            inside && judge(array, &row, level(&row)),
            "{row:?}\n{}",
            cases[job].keys
        );
    }
}

pub fn is_upper(row: &Row) -> bool {
    row.text("bound") == "upper"
}

/// Twice the deepest hollow of any element's set.
pub fn hollow(array: &Array, row: &Row) -> f64 {
    let direction = array.direction(row.get("azimuth_deg"), row.get("elevation_deg"));
    let depth = |index: usize| {
        let limits = &array.limits[index];
        let channel = array.channels[index];
        let moved: f64 = (0..3)
            .map(|axis| {
                direction[axis].abs() * (limits.shift[axis][1] - limits.shift[axis][0]) * 360.0
                    / array.wavelength
            })
            .sum();
        let half = (0.5 * (limits.phase[1] - limits.phase[0] + moved))
            .min(90.0)
            .to_radians();
        let may_change_sign = limits.tilt > 0.0
            && matches!(
                array.pattern,
                Pattern::Piston { .. } | Pattern::Table { .. }
            );
        // Where the amplitude passes through zero, the coupling disc shrinks to a point as well.
        let radius: f64 = array
            .channels
            .iter()
            .zip(&array.coupling)
            .map(|(other, row)| other.norm() * row[index])
            .sum();
        (1.0 + limits.gain[1])
            * if may_change_sign {
                channel.norm() * half.sin() + radius
            } else {
                channel.norm() * (1.0 - half.cos())
            }
    };
    2.0 * (0..array.limits.len()).map(depth).fold(0.0, f64::max)
}

/// The same for modules, whose phases and tilts hollow out all their elements' terms at once.
fn module_hollow(array: &Array, row: &Row) -> f64 {
    let reach = |index: usize| {
        let leaks = array
            .channels
            .iter()
            .zip(&array.coupling)
            .map(|(other, row)| other.norm() * row[index]);
        (1.0 + array.limits[index].gain[1]) * (array.channels[index].norm() + leaks.sum::<f64>())
    };
    let depth = |(members, limits): &(Vec<usize>, Limits)| {
        let centre = array.module_frame(members).0;
        let arms = members
            .iter()
            .map(|member| plain::length(plain::mix(array.positions[*member], -1.0, centre)));
        let swing = 2.0 * arms.fold(0.0, f64::max) * limits.tilt.to_radians();
        let moved = swing + limits.shift.iter().map(|[lo, hi]| hi - lo).sum::<f64>();
        let half = 0.5 * (limits.phase[1] - limits.phase[0] + 360.0 * moved / array.wavelength);
        let weight: f64 = members.iter().map(|member| reach(*member)).sum();
        (1.0 + limits.gain[1])
            * (2.0 * weight * (1.0 - half.min(90.0).to_radians().cos()) + hollow(array, row))
    };
    array.modules.iter().map(depth).fold(0.0, f64::max)
}

fn lower_is_within(row: &Row, level: f64, gap: f64) -> bool {
    level - row.get("bound_level") <= gap + 1e-7
}

#[test]
fn upper_witnesses_meet_the_bound_and_lower_ones_are_within_the_gap() {
    let (desk, cases) = random::run(11, Flavour::Plain, 300, ask);
    replay(&desk, &cases, |array, row, level| {
        (level - row.get("bound_level")).abs()
            <= 1e-9
                + array.noise()
                + if is_upper(row) {
                    0.0
                } else {
                    hollow(array, row)
                }
    });
    assert!(
        desk.table("worst_cases")
            .iter()
            .filter(|row| row.get("bound_level") == 0.0)
            .count()
            > 50
    );
}

#[test]
fn module_witnesses_meet_the_upper_bound_and_lower_ones_are_within_the_gap() {
    let (desk, cases) = random::run(12, Flavour::Modules, 200, ask);
    replay(&desk, &cases, |array, row, level| {
        if is_upper(row) {
            row.get("bound_level") - level <= 1e-9 + array.noise()
        } else {
            lower_is_within(row, level, module_hollow(array, row))
        }
    });
}

#[test]
fn tilted_module_witnesses_are_within_a_hundredth_of_a_decibel() {
    let (desk, cases) = random::run(13, Flavour::TiltedModules, 60, ask);
    replay(&desk, &cases, |array, row, level| {
        if is_upper(row) {
            row.get("bound_level") < 1e-9 || db(row.get("bound_level") / level) <= 0.01
        } else {
            lower_is_within(row, level, module_hollow(array, row) + 2e-3)
        }
    });
}

/// The gap in dB between bound and witness at these azimuths, for each case.
fn gaps(keys: &str, azimuths: &[i32]) -> Vec<f64> {
    let desk = Desk::new();
    desk.write(
        "jagged.csv",
        "0,0.7\n15,-0.1\n30,0.9\n45,0.2\n60,0.8\n75,0\n90,0.6\n180,0.1\n",
    );
    let requests = json!(
        azimuths
            .iter()
            .map(|azimuth| json!({"at": azimuth}))
            .collect::<Vec<_>>()
    );
    desk.study(&format!(
        "{WAVE}array: {{geometry: linear, pitch: 0.5 lambda}}\ntaper: {{window: taylor, sidelobe: \
         30}}\nscan.azimuth: 0\nbacktrack: {requests}\n{keys}"
    ))
    .exits(0);
    desk.table("worst_cases")
        .iter()
        .map(|row| row.get("bound_db") - row.get("attained_db"))
        .collect()
}

#[test]
fn long_modules_and_patterns_with_corners_tilt_to_within_a_hundredth_of_a_decibel() {
    let gaps = gaps(
        "array.elements: 16\nmodules: {size: 4, errors.tilt: 4}\ncases:
  long: {array.elements: 64, modules: {size: 32, errors.tilt: 8}}
  steep: {element: {pattern: cosine, exponent: 0.5}}
  kinked: {element: {pattern: cosine, exponent: 1}}
  jagged: {element: {pattern: table, path: jagged.csv, scale: amplitude}, errors.tilt: 2}
  turned away: {array: {geometry: arc, radius: 5 lambda}, element: {pattern: piston, diameter: 1.3 \
         lambda}}",
        &[29, 60, 75, 88, 90, 93],
    );
    assert!(
        gaps.len() == 30 && gaps.iter().all(|gap| (0.0..0.01).contains(gap)),
        "{gaps:?}"
    );
}

#[test]
fn large_arrays_of_modules_meet_the_upper_bound() {
    let gaps = gaps(
        "errors: {gain: 5 %, phase: 5, coupling: {neighbour: 5 %, reach: 1}}\narray.elements: \
         500\nmodules.errors: {gain: 2 %, x: 1 mm}\nsweep: {modules.size: [2, 7, 40], \
         modules.errors.phase: [3, 30]}",
        &[0, 7, 41, 80],
    );
    assert!(
        gaps.len() == 24 && gaps.iter().all(|gap| (0.0..1e-9).contains(gap)),
        "{gaps:?}"
    );
}

#[test]
fn near_field_witnesses_are_permitted_and_exact_without_shifts() {
    let (desk, cases) = random::run(14, Flavour::NearField, 100, ask);
    replay(&desk, &cases, |array, row, level| {
        let is_shifted = array
            .limits
            .iter()
            .any(|limits| limits.shift != [[0.0; 2]; 3]);
        let bound = row.get("bound_level");
        let hollow = hollow(array, row).max(module_hollow(array, row));
        match (is_upper(row), is_shifted) {
            (true, false) => bound - level <= 1e-9 + array.noise(),
            (true, true) => db((bound - 1e-4).max(1e-300) / level) <= 0.8,
            (false, false) => lower_is_within(row, level, hollow),
            (false, true) => lower_is_within(row, level, hollow + 0.01),
        }
    });
}

#[test]
fn reciprocal_witnesses_are_symmetric() {
    let (desk, cases) = random::run(15, Flavour::Reciprocal, 40, ask);
    replay(&desk, &cases, |array, row, level| {
        if is_upper(row) {
            row.get("bound_level") < 1e-9 || db(row.get("bound_level") / level) <= 1.0
        } else {
            lower_is_within(row, level, hollow(array, row) + 0.02)
        }
    });
}

#[test]
fn on_lines_and_arcs_the_reciprocal_bound_is_within_a_tenth_of_a_decibel() {
    let desk = Desk::new();
    let requests: Vec<String> = (-30..=30)
        .map(|step| format!("{{at: {}}}", 3 * step))
        .collect();
    let edits = [
        format!("backtrack=[{}]", requests.join(",")),
        "cases={line: {}, arc: {array: {geometry: arc, radius: 20 lambda}}}".to_owned(),
        "errors.coupling={neighbour: 6 %, reciprocal: true}".to_owned(),
        "scan.azimuth=0".to_owned(),
    ];
    let study = project("studies/reciprocal.yaml");
    let mut arguments = vec!["run", study.to_str().unwrap(), "--output", "out"];
    edits
        .iter()
        .for_each(|edit| arguments.extend(["--set", edit]));
    desk.run(&arguments).exits(0);
    let gaps: Vec<f64> = desk
        .table("worst_cases")
        .iter()
        .map(|row| row.get("bound_db") - row.get("attained_db"))
        .collect();
    assert!(
        gaps.len() == 122 && gaps.iter().all(|gap| (0.0..0.1).contains(gap)),
        "{gaps:?}"
    );
}

#[test]
fn with_usual_tolerances_both_witnesses_are_near_their_bounds_on_the_beam() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: linear, elements: 16, pitch: 0.5 lambda}}\ntaper: {{window: taylor, sidelobe: 30}}
errors: {{gain: 5 %, phase: 5}}\nscan.azimuth: 0
backtrack: [{{at: 0, bound: lower}}, {{at: 4, bound: lower}}, {{at: 0}}, {{at: 4}}, {{at: 25}}, {{at: 70}}]
cases:
  modules: {{modules: {{size: 4, errors: {{gain: 2 %, phase: 3}}}}}}
  tilt: {{modules: {{size: 4, errors.tilt: 2}}}}
  near: {{scan.range: 1 m, steering.range: 1 m, errors: {{x: 0.01 lambda, y: 0.01 lambda}}}}
  reciprocal: {{errors.coupling: {{neighbour: 5 %, reciprocal: true}}}}"
    ));
    for row in desk.table("worst_cases") {
        let gap = (row.get("bound_db") - row.get("attained_db")).abs();
        assert!(
            gap < if row.text("bound") == "upper" {
                0.05
            } else {
                0.02
            },
            "{row:?}"
        );
    }
}

#[test]
fn witnesses_name_the_dead_and_meet_the_upper_bound() {
    let (desk, cases) = random::run(18, Flavour::Dead, 150, ask);
    replay(&desk, &cases, |array, row, level| {
        !is_upper(row) || row.get("bound_level") - level <= 1e-9 + array.noise()
    });
    // Where errors are shared too, the bound only encloses, and the summary says by how much.
    let (desk, cases) = random::run(19, Flavour::DeadShared, 50, ask);
    replay(&desk, &cases, |_, _, _| true);
    let summary = desk.table("summary");
    let at_psll = desk
        .table("worst_cases")
        .into_iter()
        .filter(|row| row.text("request") == "1");
    let gaps: Vec<f64> = at_psll
        .filter_map(|row| {
            let job = &summary[row.index("job")];
            Some(
                job.text("worst_psll_reached_db").parse::<f64>().ok()? + job.get("peak_nominal_db")
                    - row.get("attained_db"),
            )
        })
        .collect();
    assert!(
        gaps.len() > 10 && gaps.iter().all(|gap| gap.abs() < 1e-6),
        "{gaps:?}"
    );
}

#[test]
fn witnesses_with_complex_patterns_meet_the_upper_bound_unless_they_tilt() {
    let (desk, cases) = random::run(20, Flavour::Field, 100, ask);
    replay(&desk, &cases, |array, row, level| {
        let only_encloses = array.reciprocal
            || array
                .limits
                .iter()
                .chain(array.modules.iter().map(|module| &module.1))
                .any(|limits| limits.tilt > 0.0);
        only_encloses || !is_upper(row) || row.get("bound_level") - level <= 1e-7
    });
}

#[test]
fn witnesses_of_real_hardware_meet_the_upper_bound_unless_it_only_encloses() {
    let (desk, cases) = random::run(21, Flavour::Hardware, 250, ask);
    let met = std::cell::Cell::new(0);
    replay(&desk, &cases, |array, row, level| {
        let mut limits = array
            .limits
            .iter()
            .chain(array.modules.iter().map(|module| &module.1));
        let is_axial = matches!(array.pattern, Pattern::Omni | Pattern::Cardioid(_));
        let only_encloses = array.reciprocal
            || array.modules.iter().any(|module| module.1.tilt > 0.0)
            || limits.any(|limits| {
                (limits.tilt > 0.0 && !is_axial)
                    || (array.range.is_some() && limits.shift != [[0.0; 2]; 3])
            });
        met.set(met.get() + usize::from(!only_encloses && is_upper(row)));
        only_encloses || !is_upper(row) || row.get("bound_level") - level <= 1e-8
    });
    assert!(met.get() > 100, "{met:?}");
}

#[test]
fn witnesses_with_distortions_are_within_their_tolerance_of_the_upper_bound() {
    let (desk, cases) = random::run(22, Flavour::Distorted, 80, ask);
    let met = std::cell::Cell::new(0);
    replay(&desk, &cases, |array, row, level| {
        let axes = array
            .distortions
            .iter()
            .map(|distortion| if distortion.ripple.is_some() { 3 } else { 1 });
        let is_tight = axes.sum::<usize>() <= 4
            && array.range.is_none()
            && !array.reciprocal
            && (array.modules.is_empty()
                || array.dead == [0; 2] && array.modules.iter().all(|module| module.1.tilt == 0.0))
            && (array.dead[0] == 0 || array.dead[1] == 0)
            && matches!(
                array.pattern,
                Pattern::Omni | Pattern::Piston { .. } | Pattern::Cosine(_) | Pattern::Table { .. }
            );
        met.set(met.get() + usize::from(is_tight && is_upper(row)));
        !is_tight
            || !is_upper(row)
            || row.get("bound_level") <= level * 10f64.powf(0.0201 / 20.0) + 1e-6
    });
    assert!(met.get() > 50, "{met:?}");
}
