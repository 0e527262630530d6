//! Every guarantee of a two-way, MIMO or broadband system, from both sides, through a plain sum.

use serde_json::json;

use crate::harness::{Desk, Row, assert_near, db, paired};
use crate::plain::{self, Array, Built, Vector};
use crate::random::{self, Dice, Flavour};
use crate::random_systems::{self, KINDS, Kind, System};
use crate::witness;

const QUICK: [Flavour; 6] = [
    Flavour::Plain,
    Flavour::Plain,
    Flavour::NearField,
    Flavour::Modules,
    Flavour::Dead,
    Flavour::Field,
];
const SLOW: [Flavour; 4] = [
    Flavour::Reciprocal,
    Flavour::DeadShared,
    Flavour::TiltedModules,
    Flavour::Distorted,
];
const WITH_A_BAND: [Kind; 7] = [
    Kind::OneWay,
    Kind::Same,
    Kind::OneWay,
    Kind::SharedErrors,
    Kind::TwoArrays,
    Kind::Mimo,
    Kind::Synthetic,
];

fn direction(system: &System, row: &Row) -> Vector {
    system
        .receiver()
        .direction(row.get("azimuth_deg"), row.get("elevation_deg"))
}

fn assert_enclosed((desk, systems): &(Desk, Vec<System>)) {
    let mut dice = Dice::new(1);
    let patterns = desk.by_job("patterns");
    for (job, system) in systems
        .iter()
        .enumerate()
        .filter(|(_, system)| !system.tones.is_empty())
    {
        let rows = &patterns[&job];
        let check = |row: &Row, level: f64| {
            assert!(
                row.get("lower") <= level && level <= row.get("upper"),
                "{level} escapes {row:?}\n{}",
                system.keys
            )
        };
        for row in rows {
            let nominal = system.level(&system.nominal(), direction(system, row));
            assert!(
                (row.get("nominal") - nominal).abs() <= system.noise(),
                "{nominal} {row:?}\n{}",
                system.keys
            );
        }
        for _ in 0..4 {
            let built = system.build_all(&Vec::from_iter(
                (0..system.freedoms()).map(|_| dice.pick(&[0.0, 1.0])),
            ));
            rows.iter()
                .for_each(|row| check(row, system.level(&built, direction(system, row))));
        }
        // The errors may differ at each frequency, so each has a climb of its own.
        for sign in [1.0, -1.0] {
            let row = &rows[dice.below(rows.len())];
            let climb = |tone| {
                let level = |shares: &[f64]| {
                    system.level_of_tone(tone, &system.build(tone, shares), direction(system, row))
                };
                level(&random::climb_over(
                    system.freedoms(),
                    &mut dice,
                    800 / system.tones.len(),
                    |shares| sign * level(shares),
                ))
            };
            let levels: Vec<f64> = system.tones.iter().map(climb).collect();
            check(row, system.over_band(|place| levels[place]));
        }
    }
}

/// Both sides at one frequency, as the tables of a worst case describe them, with every error checked.
fn rebuild(system: &System, tone: &random_systems::Tone, rows: &[Vec<&Row>; 4]) -> Vec<Built> {
    let of_side = |(side, array): (usize, &Array)| {
        let is_own = |row: &&Row| {
            row.0
                .get("side")
                .is_none_or(|name| name == ["receive", "transmit"][side])
                && (!row.0.contains_key("frequency_hz")
                    || row.get("frequency_hz") == tone.frequency)
        };
        let rows = rows
            .each_ref()
            .map(|rows| Vec::from_iter(rows.iter().copied().filter(is_own)));
        let mut array = array.clone();
        if matches!(system.kind, Kind::Mimo | Kind::Synthetic) {
            // A real channel's weight only sums up its pairs, and has no part in the plain sum.
            array.channels = rows[0]
                .iter()
                .map(|row| {
                    num_complex::Complex64::from_polar(
                        row.get("weight"),
                        row.get("steering_phase_deg").to_radians(),
                    )
                })
                .collect();
        }
        witness::rebuild(&array, rows.each_ref().map(Vec::as_slice))
    };
    let built: Vec<Built> = tone.sides.iter().enumerate().map(of_side).collect();
    if system.shares_errors() {
        let [received, sent] = [0, 1].map(|side| {
            (
                &built[side].factors,
                &built[side].positions,
                &built[side].normals,
                &built[side].coupling,
            )
        });
        assert_eq!(received, sent);
    }
    built
}

fn ask_for_worst_cases(system: &mut System, dice: &mut Dice) {
    system.keys["backtrack"] = json!([{"at": dice.between(-90.0, 90.0)}, {"at": "psll"}, {"at": system.steering()[0], "bound": "lower"}]);
}

/// Replays every worst case. Returns the gaps in dB of the upper ones, each with its system.
fn replay((desk, systems): &(Desk, Vec<System>)) -> Vec<(&System, f64)> {
    let tables = witness::tables(desk);
    let mut gaps = Vec::new();
    for case in desk.table("worst_cases") {
        let system = &systems[case.index("job")];
        let rows = tables
            .each_ref()
            .map(|table| witness::of_request(table, &case));
        let built: Vec<Vec<Built>> = system
            .tones
            .iter()
            .map(|tone| rebuild(system, tone, &rows))
            .collect();
        let (level, bound) = (
            system.level(&built, direction(system, &case)),
            case.get("bound_level"),
        );
        assert_near(case.get("attained_level"), level, system.noise());
        assert!(
            if witness::is_upper(&case) {
                level <= bound
            } else {
                level >= bound
            },
            "{case:?}\n{}",
            system.keys
        );
        if witness::is_upper(&case) && bound > 1e-3 {
            gaps.push((system, db(bound / level)));
        }
    }
    assert!(gaps.len() >= systems.len() / 2);
    gaps
}

#[test]
fn nothing_escapes_two_ways_and_every_worst_case_is_permitted() {
    for (seed, flavours, count) in [(1, &QUICK[..], 120), (2, &SLOW[..], 15)] {
        let run = random_systems::run(
            Dice::new(seed),
            &KINDS,
            false,
            flavours,
            count,
            ask_for_worst_cases,
        );
        assert_enclosed(&run);
        replay(&run);
    }
}

#[test]
fn nothing_escapes_two_ways_with_real_hardware() {
    let run = random_systems::run(
        Dice::new(3),
        &[Kind::Same, Kind::TwoArrays],
        false,
        &[Flavour::Hardware],
        30,
        ask_for_worst_cases,
    );
    assert_enclosed(&run);
    replay(&run);
}

#[test]
fn nothing_escapes_over_a_band_and_every_worst_case_is_permitted() {
    for (dice, kinds, flavours, count) in [
        (Dice::new(4), &WITH_A_BAND[..], &QUICK[..], 28),
        (
            Dice::tame(5),
            &[Kind::OneWay][..],
            &[Flavour::Distorted, Flavour::DeadShared][..],
            3,
        ),
    ] {
        let run = random_systems::run(dice, kinds, true, flavours, count, ask_for_worst_cases);
        assert_enclosed(&run);
        replay(&run);
    }
}

#[test]
fn products_and_bands_meet_their_upper_bounds() {
    let flavours = [Flavour::Plain, Flavour::Modules, Flavour::Dead];
    for (has_band, kinds, count) in [
        (false, &[Kind::Same, Kind::TwoArrays][..], 60),
        (true, &[Kind::OneWay, Kind::Same, Kind::TwoArrays][..], 9),
    ] {
        let run = random_systems::run(
            Dice::new(6),
            kinds,
            has_band,
            &flavours,
            count,
            ask_for_worst_cases,
        );
        for (system, gap) in replay(&run) {
            assert!(gap < 1e-4 + 1e4 * system.noise(), "{gap}\n{}", system.keys);
        }
    }
}

#[test]
fn masks_hold_between_the_samples() {
    for (has_band, kinds, count) in [(false, &KINDS[..], 50), (true, &WITH_A_BAND[..], 7)] {
        let run = |step: f64| {
            random_systems::run(
                Dice::tame(7),
                kinds,
                has_band,
                &QUICK,
                count,
                |system, _| {
                    let azimuth = system.steering()[0];
                    system.keys["scan"]["azimuth"] = json!({"from": -90, "to": 90, "step": step});
                    system.keys["reference"] = json!("peak");
                    system.keys["requirements.mask"] = json!([{"azimuth": [-80, 80], "max": 0}, {"azimuth": [azimuth - 9.0, azimuth + 9.0], "min": -200}]);
                },
            )
        };
        let ((coarse, systems), (dense, _)) = (run(45.0), run(0.25));
        let patterns = dense.by_job("patterns");
        for (row, system) in paired(coarse.table("summary"), &systems)
            .into_iter()
            .filter(|(row, _)| row.text("error").is_empty())
        {
            let within = |centre: f64, reach: f64| {
                patterns[&row.index("job")]
                    .iter()
                    .filter(move |sample| (sample.get("azimuth_deg") - centre).abs() <= reach)
            };
            let highest = within(0.0, 80.0)
                .map(|sample| sample.get("upper_db"))
                .fold(f64::MIN, f64::max)
                - row.get("peak_nominal_db");
            let lowest = within(system.steering()[0], 9.0)
                .map(|sample| sample.get("lower_db"))
                .fold(f64::MAX, f64::min)
                - row.get("peak_nominal_db");
            let (upper, lower) = (
                -row.get("margin_mask_0_db"),
                row.get("margin_mask_1_db") - 200.0,
            );
            assert!(
                highest <= upper + 1e-9 && upper <= highest + 0.1,
                "{highest} {upper}\n{}",
                system.keys
            );
            assert!(
                lower <= lowest + 1e-9 || lowest < -200.0,
                "{lowest} {lower}\n{}",
                system.keys
            );
        }
    }
}

/// A job fails if one of its random arrays escapes any of its guarantees, which `run` would report.
#[test]
fn random_arrays_of_every_system_meet_all_their_guarantees() {
    for (has_band, kinds, count) in [(false, &KINDS[..], 40), (true, &WITH_A_BAND[..], 7)] {
        let (desk, _) = random_systems::run(
            Dice::tame(8),
            kinds,
            has_band,
            &QUICK,
            count,
            |system, _| {
                let is_near = system.receiver().range.is_some();
                system.keys["metrics"] = json!([
                    "islr",
                    "widths",
                    "gain_loss",
                    if is_near { "islr" } else { "pointing" }
                ]);
                system.keys["monte_carlo"] = json!({"samples": 20, "yield": "50 %"});
            },
        );
        for row in desk.table("patterns") {
            let levels = [
                "lower_db",
                "mc_min_db",
                "mc_mean_db",
                "mc_max_db",
                "upper_db",
            ]
            .map(|column| row.get(column));
            assert!(
                levels.windows(2).all(|pair| pair[0] <= pair[1] + 1e-9),
                "{row:?}"
            );
        }
    }
}

/// Systems that are steered and scanned in the horizontal plane, from -90° to 90°, with a mainlobe of ±25°.
fn level_cuts(seed: u64, has_band: bool, count: usize, metrics: &str) -> (Desk, Vec<System>) {
    let flavours = [
        Flavour::Plain,
        Flavour::Plain,
        Flavour::Modules,
        Flavour::Dead,
    ];
    random_systems::run(
        Dice::tame(seed),
        &WITH_A_BAND,
        has_band,
        &flavours,
        count,
        |system, _| {
            system.keys["scan"] = json!({"azimuth": {"from": -90, "to": 90, "step": 30}, "elevation": system.steering()[1]});
            system.keys["mainlobe.half_width"] = json!(25);
            system.keys["metrics"] = json!(metrics);
        },
    )
}

#[test]
fn no_climb_passes_the_bound_on_the_integrated_sidelobes() {
    let (mut dice, mut checked) = (Dice::new(2), 0);
    for (has_band, count) in [(false, 28), (true, 4)] {
        let (desk, systems) = level_cuts(9, has_band, count, "islr");
        for (row, system) in
            paired(desk.table("summary"), &systems)
                .into_iter()
                .filter(|(row, system)| {
                    system.steering()[1] == 0.0 && !row.text("islr_max_db").is_empty()
                })
        {
            // The midpoint rule, on each side of the mainlobe's edges.
            let ends = [
                -90.0,
                system.steering()[0] - 25.0,
                system.steering()[0] + 25.0,
                90.0,
            ];
            let ratio = |built: &[Vec<Built>], points: u32| {
                let [left, main, right] = [0, 1, 2].map(|part| {
                    let step = (ends[part + 1] - ends[part]) / f64::from(points);
                    (0..points)
                        .map(|point| {
                            step * system
                                .level(
                                    built,
                                    system.receiver().direction(
                                        ends[part] + step * (f64::from(point) + 0.5),
                                        0.0,
                                    ),
                                )
                                .powi(2)
                        })
                        .sum::<f64>()
                });
                10.0 * ((left + right) / main).log10()
            };
            assert_near(ratio(&system.nominal(), 400), row.get("islr_db"), 0.01);
            let shares = random::climb_over(
                system.freedoms(),
                &mut dice,
                200 / system.tones.len(),
                |shares| ratio(&system.build_all(shares), 15),
            );
            let highest = ratio(&system.build_all(&shares), 400).max(row.get("islr_reached_db"));
            assert!(
                highest <= row.get("islr_max_db") + 1e-3,
                "{highest} {row:?}\n{}",
                system.keys
            );
            checked += 1;
        }
    }
    assert!(checked >= 8, "{checked}");
}

#[test]
fn no_climb_passes_the_bound_on_the_pointing_error() {
    let (mut dice, mut checked) = (Dice::new(3), 0);
    for (has_band, count) in [(false, 70), (true, 7)] {
        let (desk, systems) = level_cuts(10, has_band, count, "pointing");
        for (row, system) in paired(desk.table("summary"), &systems)
            .into_iter()
            .filter(|(row, _)| !row.text("pointing_error_max_deg").is_empty())
        {
            let toward = |azimuth: f64| system.receiver().direction(azimuth, system.steering()[1]);
            let (peak, most) = (
                row.get("peak_azimuth_deg"),
                row.get("pointing_error_max_deg"),
            );
            // Just past the bound, no built array's level may be as high as at its own peak.
            let way = dice.pick(&[-1.0, 1.0]);
            let slope = |shares: &[f64]| {
                let built = system.build_all(shares);
                system.level(&built, toward(peak + way * (most + 0.01)))
                    - system.level(&built, toward(peak + way * most))
            };
            let built = system.build_all(&random::climb_over(
                system.freedoms(),
                &mut dice,
                400 / system.tones.len(),
                slope,
            ));
            let step = (2.0 * most + 1.0) / 200.0;
            let azimuths = (-200..=200)
                .map(|count| peak + step * f64::from(count))
                .filter(|azimuth| azimuth.abs() <= 90.0);
            let (_, top) = azimuths
                .map(|azimuth| (system.level(&built, toward(azimuth)), azimuth))
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap();
            assert!(
                plain::angle(toward(top), toward(peak)) <= most + step
                    && row.get("pointing_error_reached_deg") <= most,
                "{top} {row:?}\n{}",
                system.keys
            );
            checked += 1;
        }
    }
    assert!(checked >= 8, "{checked}");
}
