//! Directivity, white-noise gain, pointing, widths, nulls and probes.

use serde_json::json;

use crate::harness::{Desk, LINE, Row, WAVE, assert_near, db};
use crate::plain::{self, Array, Built, Pattern};
use crate::random::{self, Case, Dice, Flavour};
use crate::witness;

const USUAL: &str = "errors: {gain: 5 %, phase: 5}\noutput.patterns: false\n";
const CHEBYSHEV: &str = "taper: {window: chebyshev, sidelobe: 30}";
const FLAVOURS: [Flavour; 9] = [
    Flavour::Plain,
    Flavour::Modules,
    Flavour::TiltedModules,
    Flavour::Reciprocal,
    Flavour::Dead,
    Flavour::DeadShared,
    Flavour::Field,
    Flavour::Hardware,
    Flavour::Distorted,
];

#[test]
fn directivity_has_its_closed_forms() {
    let desk = Desk::after(&format!(
        "{WAVE}metrics: [directivity, white_noise_gain]\nscan: circle\ncases:
  line: {{array: {{geometry: linear, elements: 17, pitch: 0.5 lambda}}, steering.azimuth: 20}}
  cardioid: {{array: {{geometry: points, unit: lambda, positions: [[0, 0.001], [0, -0.001]]}}, taper: {{window: custom, weights: [1, -1]}}, steering.azimuth: 180}}
  cosine: {{array: {{geometry: linear, elements: 1, pitch: 1 m}}, element: {{pattern: cosine, exponent: 1.5}}}}
  flat: {{array: {{geometry: linear, elements: 1, pitch: 1 m}}, element: {{pattern: cosine, exponent: 0.05}}}}
  askew: {{array: {{geometry: points, unit: m, positions: [[0, 0], [1, 0]], facing: [0, 90]}}, taper: {{window: custom, weights: [1, 0]}}, element: {{pattern: cosine, exponent: 0.05}}}}"
    ));
    let rows = desk.table("summary");
    for (row, ratio) in rows.iter().zip([17.0, 3.0, 8.0, 2.2, 2.2]) {
        assert_near(row.get("directivity_dbi"), 0.5 * db(ratio), 0.002);
        assert!(
            (0.0..0.005).contains(&(row.get("directivity_dbi") - row.get("directivity_min_dbi"))),
            "{row:?}"
        );
    }
    assert_near(rows[0].get("white_noise_gain_db"), 0.5 * db(17.0), 1e-9);
}

#[test]
fn the_reference_directivities_are_met() {
    let desk = Desk::after(&format!(
        "{WAVE}{USUAL}metrics: directivity\ncases:
  line: {{array: {{geometry: linear, elements: 31, pitch: 0.5 lambda}}, {CHEBYSHEV}}}
  dense: {{array: {{geometry: linear, elements: 16, pitch: 0.25 lambda}}}}
  panel: {{array: {{geometry: grid, columns: 12, rows: 12, pitch: 0.5 lambda}}, {CHEBYSHEV}}}"
    ));
    for (row, [nominal, reached, bound]) in desk.table("summary").iter().zip([
        [14.3347, 14.1841, 14.184],
        [9.1178, 9.0465, 9.038],
        [22.1191, 21.8160, 21.760],
    ]) {
        assert_near(row.get("directivity_dbi"), nominal, 1e-4);
        assert!(
            row.get("directivity_reached_dbi") < reached + 0.005,
            "{row:?}"
        );
        assert!(
            (bound - 0.005..=row.get("directivity_reached_dbi"))
                .contains(&row.get("directivity_min_dbi")),
            "{row:?}"
        );
    }
}

#[test]
fn the_reference_pointing_errors_are_met() {
    let desk = Desk::after(&format!(
        "{WAVE}{USUAL}array: {{geometry: linear, elements: 31, pitch: 0.5 lambda}}\nmetrics: pointing
cases: {{tapered: {{{CHEBYSHEV}}}, steered: {{steering.azimuth: 30, errors: {{gain: 10 %, phase: 10}}}}}}"
    ));
    for (row, reached) in desk.table("summary").iter().zip([0.18115, 0.36727]) {
        assert_near(row.get("pointing_error_reached_deg"), reached, 1e-4);
        assert!(
            (reached..1.01 * reached).contains(&row.get("pointing_error_max_deg")),
            "{row:?}"
        );
    }
}

#[test]
fn with_gain_and_phase_errors_the_witnesses_are_near_their_bounds() {
    let desk = Desk::after(&format!(
        "{WAVE}{USUAL}metrics: [directivity, pointing]\nscan: all\ntaper: {{window: taylor, sidelobe: 25}}
sweep: {{steering.azimuth: [0, 35], element.pattern: [omni, cosine]}}\ncases:
  three: {{array: {{geometry: linear, elements: 3, pitch: 0.45 lambda}}}}
  line: {{array: {{geometry: linear, elements: 64, pitch: 0.5 lambda}}}}
  arc: {{array: {{geometry: arc, elements: 15, pitch: 0.45 lambda, radius: 12 lambda}}, scan.azimuth: {{from: -90, to: 90, step: 1}}}}
  panel: {{array: {{geometry: grid, columns: 7, rows: 7, pitch: 0.5 lambda}}, steering.elevation: 20}}
  fan: {{array: {{geometry: grid, columns: 12, rows: 3, pitch: 0.5 lambda}}}}
  difference: {{array: {{geometry: linear, elements: 24, pitch: 0.5 lambda}}, taper.window: bayliss}}
  differing panel: {{array: {{geometry: grid, columns: 8, rows: 5, pitch: 0.5 lambda}}, taper.window: bayliss}}"
    ));
    for row in desk.table("summary") {
        let gap = row.get("directivity_reached_dbi") - row.get("directivity_min_dbi");
        let ratio = row.get("pointing_error_max_deg") / row.get("pointing_error_reached_deg");
        assert!(
            (0.0..0.1).contains(&gap) && (1.0..1.05).contains(&ratio),
            "{gap} {ratio} {row:?}"
        );
    }
}

/// The gaps that the manual gives.
#[test]
fn with_other_errors_the_gaps_are_as_stated() {
    let desk = Desk::after(&format!(
        "{WAVE}{USUAL}metrics: [directivity, pointing]\narray: {{geometry: linear, elements: 32, pitch: 0.5 lambda}}\n{CHEBYSHEV}
element.pattern: cosine\nsteering.azimuth: 20\ncases:
  coupling: {{errors.coupling: 2 %}}
  reciprocal: {{errors.coupling: {{neighbour: 2 %, reciprocal: true}}}}
  shifts: {{errors: {{x: 0.002 lambda, y: 0.002 lambda}}}}
  tilt: {{errors.tilt: 1}}
  modules: {{modules: {{size: 4, errors: {{gain: 2 %, phase: 3}}}}}}"
    ));
    let found: Vec<[f64; 2]> = desk
        .table("summary")
        .iter()
        .map(|row| {
            [
                row.get("directivity_reached_dbi") - row.get("directivity_min_dbi"),
                row.get("pointing_error_max_deg") / row.get("pointing_error_reached_deg"),
            ]
        })
        .collect();
    let stated = [
        [0.1, 1.05],
        [0.1, 1.2],
        [0.3, 1.05],
        [1.2, 1.1],
        [0.1, 1.05],
    ];
    assert!(
        found
            .iter()
            .zip(stated)
            .all(|(found, stated)| found[0] < stated[0] && found[1] < stated[1]),
        "{found:?}"
    );
}

fn is_whole(case: &Case) -> bool {
    !matches!(case.array.pattern, Pattern::Table { sided: true, .. })
}

fn directivity(array: &Array, built: &Built, row: &Row, rings: usize) -> f64 {
    db(array.level(
        built,
        array.direction(row.get("beam_azimuth_deg"), row.get("beam_elevation_deg")),
    ) / array.mean_power(built, rings).sqrt())
}

#[test]
fn no_errors_escape_the_least_directivity_or_white_noise_gain() {
    let mut dice = Dice::new(20);
    for (index, flavour) in FLAVOURS.into_iter().enumerate() {
        for cast in [Dice::new, Dice::tame] {
            let (desk, cases) = random::run_with(
                cast(21 + index as u64),
                flavour,
                if index == 0 { 24 } else { 7 },
                |case, _| {
                    case.keys["mainlobe.half_width"] = json!(180);
                    if is_whole(case) && case.array.range.is_none() {
                        case.keys["metrics"] = json!(["directivity", "white_noise_gain"]);
                        case.keys["backtrack"] = json!([{"at": "directivity"}]);
                    }
                },
            );
            let summary = desk.table("summary");
            for (case, witness) in witness::rebuilt(&desk, &cases) {
                let (row, array) = (&summary[case.index("job")], &cases[case.index("job")].array);
                assert_near(
                    directivity(array, &array.nominal(), row, 90),
                    row.get("directivity_dbi"),
                    0.01,
                );
                if row.get("directivity_reached_dbi") > -40.0 {
                    assert_near(
                        directivity(array, &witness, row, 90),
                        row.get("directivity_reached_dbi"),
                        0.01,
                    );
                }
                let (steps, rings) = if matches!(array.pattern, Pattern::Omni) {
                    (1500, 0)
                } else {
                    (60, 20)
                };
                let worst = random::climb_to(array, &mut dice, steps, |built| {
                    -directivity(array, built, row, rings)
                });
                let least =
                    directivity(array, &worst, row, 90).min(row.get("directivity_reached_dbi"));
                assert!(
                    row.get("directivity_min_dbi") <= least.max(-300.0),
                    "{least} {row:?}\n{}",
                    cases[case.index("job")].keys
                );
                let noise = array.white_noise();
                let summit =
                    array.direction(row.get("beam_azimuth_deg"), row.get("beam_elevation_deg"));
                assert_near(
                    db(array.level(&array.nominal(), summit) / noise),
                    row.get("white_noise_gain_db"),
                    1e-5,
                );
                let weakest =
                    -random::climb(array, &mut dice, 300, |built| -array.level(built, summit));
                // The tables round the peak's place to a millionth of a degree.
                assert!(
                    row.get("white_noise_gain_min_db") <= db(weakest / noise + 1e-7),
                    "{row:?}"
                );
            }
        }
    }
}

/// The nearest top of `height` over azimuth and, on a map, elevation.
fn top(height: impl Fn([f64; 2]) -> f64, mut place: [f64; 2], is_map: bool) -> [f64; 2] {
    let ways = [
        [1.0, 0.0],
        [-1.0, 0.0],
        [0.0, 1.0],
        [0.0, -1.0],
        [1.0, 1.0],
        [-1.0, -1.0],
        [1.0, -1.0],
        [-1.0, 1.0],
    ];
    let mut step = 0.5;
    let mut best = height(place);
    while step > 1e-5 {
        let trials = ways[..if is_map { 8 } else { 2 }]
            .iter()
            .map(|way| [0, 1].map(|axis| place[axis] + step * way[axis]));
        match trials
            .filter(|trial| trial.iter().all(|angle| angle.abs() <= 90.0))
            .map(|trial| (trial, height(trial)))
            .find(|trial| trial.1 > best)
        {
            Some(better) => (place, best) = better,
            None => step *= 0.25,
        }
    }
    place
}

#[test]
fn no_errors_escape_the_pointing_error() {
    let mut dice = Dice::new(30);
    let mut bounded = [0, 0];
    for (index, flavour) in FLAVOURS.into_iter().enumerate() {
        let (desk, cases) = random::run_with(
            Dice::tame(31 + index as u64),
            flavour,
            [70, 30, 6, 12, 40, 20, 20, 40, 20][index],
            |case, dice| {
                let is_map = index < 2 && is_whole(case) && dice.chance(0.4);
                let range =
                    |middle: f64| json!({"from": middle - 40.0, "to": middle + 40.0, "points": 2});
                case.keys["scan"] = json!({"azimuth": range(case.steering[0]), "elevation": if is_map { range(case.steering[1]) } else { json!(case.steering[1]) }});
                case.keys["backtrack"] = json!([{"at": if case.array.range.is_none() { "pointing" } else { "steering" }}]);
                case.keys["mainlobe.half_width"] =
                    json!((is_map || flavour == Flavour::TiltedModules).then_some(70));
            },
        );
        let summary = desk.table("summary");
        for (case, witness) in witness::rebuilt(&desk, &cases) {
            let (
                row,
                Case {
                    array,
                    keys,
                    steering,
                },
            ) = (&summary[case.index("job")], &cases[case.index("job")]);
            let is_map = keys["scan"]["elevation"].is_object();
            let nominal = [row.get("peak_azimuth_deg"), row.get("peak_elevation_deg")];
            let in_scan =
                |place: [f64; 2]| (0..2).all(|axis| (place[axis] - steering[axis]).abs() <= 40.0);
            if !in_scan(nominal) || array.range.is_some() {
                continue;
            }
            let error = |built: &Built| {
                let height = |place: [f64; 2]| {
                    if in_scan(place) {
                        array.level(built, array.direction(place[0], place[1]))
                    } else {
                        -1.0
                    }
                };
                let [azimuth, elevation] = top(height, nominal, is_map);
                plain::angle(
                    array.direction(azimuth, elevation),
                    array.direction(nominal[0], nominal[1]),
                )
            };
            let found = random::climb(array, &mut dice, 60, error).max(error(&witness));
            assert!(
                found <= row.get("pointing_error_max_deg") + 1e-4
                    && row.get("pointing_error_reached_deg") <= row.get("pointing_error_max_deg"),
                "{found} {row:?}\n{keys}"
            );
            bounded[usize::from(is_map)] += 1;
        }
    }
    assert!(bounded[0] > 25 && bounded[1] > 3, "{bounded:?}");
}

#[test]
fn no_errors_move_a_null_farther_or_fill_it_more() {
    let mut dice = Dice::new(40);
    let mut bounded = 0;
    for flavour in [Flavour::Plain, Flavour::Modules] {
        let (desk, cases) = random::run_with(Dice::tame(41), flavour, 110, |case, _| {
            let count = case.array.channels.len();
            case.keys["scan"] = json!({"azimuth": {"from": -90, "to": 90, "points": 2}, "elevation": case.steering[1]});
            if count.is_multiple_of(2) {
                let weights: Vec<f64> = (0..count)
                    .map(|index| if 2 * index < count { -1.0 } else { 1.0 })
                    .collect();
                for (channel, weight) in case.array.channels.iter_mut().zip(&weights) {
                    *channel *= weight / count as f64 / channel.norm();
                }
                case.keys["taper"]["weights"] = json!(weights);
                case.keys["mainlobe.shape"] = json!("difference");
                case.keys["metrics"] = json!([null, "pointing"]);
                case.keys["backtrack"] = json!([{"at": "pointing"}, {"at": "steering"}]);
            }
        });
        let summary = desk.table("summary");
        for (case, witness) in witness::rebuilt(&desk, &cases) {
            let (
                row,
                Case {
                    array,
                    keys,
                    steering,
                },
            ) = (&summary[case.index("job")], &cases[case.index("job")]);
            let level = |built: &Built, azimuth: f64| {
                array.level(built, array.direction(azimuth, steering[1]))
            };
            if case.index("request") == 1 {
                let highest =
                    random::climb(array, &mut dice, 200, |built| level(built, steering[0]))
                        .max(level(&witness, steering[0]));
                assert_near(
                    db(highest) - row.get("peak_nominal_db") - row.get("null_depth_max_db"),
                    -1e-6,
                    1e-6,
                );
                continue;
            }
            let null = |built: &Built, from: f64| {
                top(|place| -level(built, place[0]), [from, 0.0], false)[0]
            };
            let nominal = null(&array.nominal(), steering[0]);
            // Scattered elements, and those that face away, make no difference beam; and a local descent finds only a near null.
            if ["points", "ring"]
                .iter()
                .any(|shape| keys["array"]["geometry"] == *shape)
                || db(level(&array.nominal(), steering[0])) > row.get("peak_nominal_db") - 20.0
                || (nominal - case.get("azimuth_deg")).abs() > 30.0
                || row.get("pointing_error_max_deg") > 8.0
            {
                continue;
            }
            let error = |built: &Built| {
                plain::angle(
                    array.direction(null(built, nominal), steering[1]),
                    array.direction(nominal, steering[1]),
                )
            };
            assert!(
                (error(&witness) - row.get("pointing_error_reached_deg")).abs() < 1e-3,
                "{nominal} {} {case:?}\n{keys}",
                error(&witness)
            );
            assert!(
                random::climb(array, &mut dice, 100, error)
                    <= row.get("pointing_error_max_deg") + 1e-4,
                "{row:?}\n{keys}"
            );
            bounded += 1;
        }
    }
    assert!(bounded > 10, "{bounded}");
}

#[test]
fn no_errors_escape_the_widths_or_the_probes() {
    let mut dice = Dice::new(50);
    let (desk, cases) = random::run_with(Dice::tame(51), Flavour::Plain, 40, |case, _| {
        case.keys["probes"] =
            json!([{"azimuth": 33, "elevation": if is_whole(case) { 12 } else { 0 }}]);
        case.keys["metrics"] = json!(is_whole(case).then_some("widths"));
    });
    let mut measured = 0;
    for (row, Case { array, .. }) in desk
        .table("summary")
        .iter()
        .zip(&cases)
        .filter(|pair| is_whole(pair.1) && pair.0.text("error").is_empty())
    {
        let relative = |built: &Built| {
            db(array.level(built, array.direction(33.0, 12.0)).max(1e-15))
                - row.get("peak_nominal_db")
        };
        assert!(
            random::climb(array, &mut dice, 200, relative) <= row.get("probe_0_max_db").max(-250.0)
        );
        assert!(
            -random::climb(array, &mut dice, 200, |built| -relative(built))
                >= row.get("probe_0_min_db")
                || row.get("probe_0_min_db") < -250.0
        );
        let [azimuth, elevation] =
            ["beam_azimuth_deg", "beam_elevation_deg"].map(|column| row.get(column));
        let summit = array.direction(azimuth, elevation);
        for (plane, tangent) in [
            ("horizontal", array.direction(azimuth + 90.0, 0.0)),
            ("vertical", array.direction(azimuth, elevation + 90.0)),
        ] {
            let [least, greatest] = ["min", "max"].map(|end| {
                row.text(&format!("width_{plane}_{end}_deg"))
                    .parse()
                    .unwrap_or(360.0)
            });
            let width = |built: &Built| {
                let level = |step: i32| {
                    array.level(
                        built,
                        plain::turn(
                            summit,
                            plain::cross(summit, tangent),
                            0.25 * f64::from(step),
                        ),
                    )
                };
                let edges = |top: f64| {
                    [-1, 1].map(|way| {
                        (0..720)
                            .take_while(|step| level(way * step) >= top * 0.5f64.sqrt())
                            .count() as i32
                    })
                };
                let [back, on] = edges(level(0));
                0.25 * f64::from(
                    edges((-back..on).map(level).fold(0.0, f64::max))
                        .iter()
                        .sum::<i32>()
                        - 1,
                )
            };
            if greatest < 120.0 {
                assert_near(
                    width(&array.nominal()),
                    row.get(&format!("width_{plane}_deg")),
                    0.25,
                );
                assert!(
                    random::climb(array, &mut dice, 20, width) <= greatest + 0.25
                        && -random::climb(array, &mut dice, 20, |built| -width(built))
                            >= least - 0.25,
                    "{row:?}"
                );
                measured += 1;
            }
        }
    }
    assert!(measured > 15, "{measured}");
}

#[test]
fn a_raised_beam_shows_its_true_widths() {
    let desk = Desk::new();
    desk.fault("beamwidth_elevated", &[])
        .exits(0)
        .says(&["width_vertical_deg", "70.9"]);
    let row = desk.summary();
    for (column, value) in [
        ("beamwidth_deg", 24.4),
        ("peak_elevation_deg", 75.0),
        ("width_horizontal_deg", 6.3),
        ("width_vertical_deg", 16.7),
        ("beam_elevation_deg", 70.94),
    ] {
        assert_near(row.get(column), value, 0.07);
    }
}

#[test]
fn a_probe_counts_from_the_cardioids_front() {
    let desk = Desk::new();
    desk.fault("cardioid_360", &["probes=[180]"]).exits(0);
    assert_near(desk.summary().get("probe_0_max_db"), 6.4, 0.05);
}

#[test]
fn a_peak_that_could_jump_has_no_pointing_error() {
    let desk = Desk::new();
    let study = format!("{WAVE}{LINE}array.pitch: 1.1 lambda\nerrors.phase: 3\nrequirements: {{pointing_error_max_deg.max: 5}}").replace(", pitch: 0.5 lambda", "");
    desk.study(&study)
        .exits(1)
        .says(&["another lobe", "has no value"]);
    assert_eq!(desk.summary().text("pointing_error_max_deg"), "");
}

#[test]
fn each_figure_drives_a_budget_and_has_its_plot() {
    let desk = Desk::new();
    let limits = [
        ("directivity_min_dbi", "min", 8.9),
        ("white_noise_gain_min_db", "min", 8.0),
        ("pointing_error_max_deg", "max", 1.0),
        ("width_horizontal_max_deg", "max", 13.2),
        ("probe_0_max_db", "max", -20.0),
    ];
    let cases: serde_json::Map<_, _> = limits
        .iter()
        .map(|(name, end, limit)| {
            (
                name.to_string(),
                json!({"requirements": {*name: {*end: limit}}}),
            )
        })
        .collect();
    let study = format!(
        "{WAVE}{LINE}errors: {{gain: 1 %, phase: 1}}\nprobes: [30]\nmetrics: [directivity, white_noise_gain, pointing, widths]\nbudget.scale: [gain, phase]\ncases: {}",
        json!(cases)
    );
    desk.study(&study).exits(0);
    desk.run(&["plot", "out"]).exits(0).says(&[
        "array_directivity.svg",
        "white_noise_gain.svg",
        "pointing_error.svg",
        "width_horizontal.svg",
        "probe_0.svg",
    ]);
    for (row, (name, _, limit)) in desk.table("summary").iter().zip(limits) {
        let scale = row.get("budget_scale");
        let again = Desk::after(&format!(
            "{WAVE}{LINE}errors: {{gain: {scale} %, phase: {scale}}}\nprobes: [30]\nrequirements: {}",
            cases[name]["requirements"]
        ));
        assert_near(again.summary().get(name), limit, 0.01);
    }
}

#[test]
fn what_a_figure_cannot_do_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("front.csv", "angle_deg,level_db\n-90,-9\n0,0\n90,-9\n");
    for (keys, words) in [
        ("metrics: directivity\nscan.range: 9 m", "`scan.range`"),
        ("metrics: pointing\nscan.range: 9 m", "far field"),
        (
            "metrics: directivity\nelement: {pattern: table, path: front.csv}",
            "whole sphere",
        ),
        ("metrics: [null]", "`mainlobe.shape: difference`"),
        ("metrics: pointing\nmainlobe.shape: shaped", "shaped"),
        (
            "requirements: {probe_1_max_db.max: -3}\nprobes: 4",
            "an entry 1",
        ),
        (
            "requirements: {probe_0_max_db.max: 15}\nprobes: 4",
            "did you mean",
        ),
        (
            "backtrack: [{at: pointing, bound: lower}]",
            "remove `bound`",
        ),
    ] {
        desk.study(&format!("{WAVE}{LINE}{keys}"))
            .exits(2)
            .says(&[words]);
    }
}

#[test]
fn delays_make_a_cardioid_at_every_frequency_and_a_wrong_speed_squints() {
    let pair = "array: {geometry: points, unit: m, positions: [[0, 0.0075], [0, -0.0075]]}\nsteering.mode: none\nscan: circle\nprobes: [180]";
    let study = |delay: &str| {
        format!(
            "{WAVE}{pair}\ntaper: {{window: custom, weights: [1, -1], delays: [0, {delay}]}}\nsweep: {{wave.frequency: [1 kHz, 9 kHz]}}"
        )
    };
    let desk = Desk::after(&study("10 us"));
    assert!(
        desk.table("summary")
            .iter()
            .all(|row| row.get("probe_0_nominal_db") < -200.0)
    );
    desk.study(&study("10"))
        .exits(2)
        .says(&["a time needs a unit"]);
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}steering: {{azimuth: 30, speed: 1400}}\nmetrics: [pointing]"
    ));
    assert_near(
        desk.summary().get("squint_deg"),
        (0.5f64 * 1500.0 / 1400.0).asin().to_degrees() - 30.0,
        1e-4,
    );
}
