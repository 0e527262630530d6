//! Figures that are ratios within one array: widths, own sidelobes, split beams, beam angles and polarisation.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use num_complex::Complex64 as Complex;
use serde_json::json;

use crate::harness::{Desk, Row, assert_near, db, project};
use crate::plain::{Built, Pattern};
use crate::random::{self, Dice, Flavour};
use crate::random_systems::{self, KINDS, Kind, System};

const WAVE: &str = "wave: {frequency: 1500, speed: 1500}\n";
const LINE: &str = "array: {geometry: linear, elements: 16, pitch: 0.5 lambda}\nerrors: {gain: 0.5 dB, phase: 5}\n";
const FLAVOURS: [Flavour; 9] = [
    Flavour::Plain,
    Flavour::NearField,
    Flavour::Modules,
    Flavour::Reciprocal,
    Flavour::Dead,
    Flavour::DeadShared,
    Flavour::Field,
    Flavour::Hardware,
    Flavour::Distorted,
];

fn number(row: &Row, column: &str) -> Option<f64> {
    row.0.get(column)?.parse().ok()
}

#[test]
fn the_reference_ratios_are_within_a_tenth_of_a_decibel() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: linear, elements: 31, pitch: 0.5 lambda}}\ntaper: {{window: chebyshev, sidelobe: 30}}
steering.azimuth: -10\nerrors: {{gain: 1 dB, phase: 5}}\nmetrics: own_psll\nreference: steering\nmainlobe.half_width: 5
sweep: {{scan.azimuth: [{{from: 13.6, to: 13.60001, points: 2}}, {{from: -3, to: -2.99999, points: 2}}]}}"
    ));
    for (row, [apart, reached]) in desk
        .table("summary")
        .iter()
        .zip([[-14.715, -15.960], [-15.367, -16.461]])
    {
        assert_near(row.get("guaranteed_psll_db"), apart, 0.002);
        assert_near(row.get("own_psll_reached_db"), reached, 0.01);
        assert!(
            (reached - 0.001..reached + 0.1).contains(&row.get("own_psll_max_db")),
            "{row:?}"
        );
    }
}

/// A pattern over θ and φ whose components along Ludwig's x and y are given for each direction.
fn field_file(field: impl Fn(f64, f64) -> [Complex; 2]) -> String {
    let mut text = "theta_deg,phi_deg,Re(Etheta),Im(Etheta),Re(Ephi),Im(Ephi)\n".to_owned();
    for (theta, phi) in (0..=180).step_by(5).flat_map(|theta| {
        (0..360)
            .step_by(5)
            .map(move |phi| (f64::from(theta), f64::from(phi)))
    }) {
        let ([x, y], (sin, cos)) = (
            field(theta.to_radians(), phi.to_radians()),
            phi.to_radians().sin_cos(),
        );
        let [down, round] = [x * cos + y * sin, y * cos - x * sin];
        text += &format!(
            "{theta},{phi},{},{},{},{}\n",
            down.re, down.im, round.re, round.im
        );
    }
    text
}

#[test]
fn the_reference_cross_polar_levels_are_within_a_tenth_of_a_decibel() {
    let desk = Desk::new();
    for (name, sign) in [("plus.csv", 1.0), ("minus.csv", -1.0)] {
        desk.write(
            name,
            field_file(|theta, _| {
                [1.0, 0.1 * sign].map(|part| Complex::from(part * (1.0 + theta.cos())))
            }),
        );
    }
    for (names, reached) in [(["plus", "plus"], -20.0), (["plus", "minus"], -39.602)] {
        let rows: String = (0..16)
            .map(|element| format!("{},0,{}.csv\n", 0.5 * element as f64, names[element % 2]))
            .collect();
        desk.write("array.csv", format!("x_m,y_m,pattern\n{rows}"));
        desk.study(&format!("{WAVE}array: {{geometry: file, path: array.csv, broadside: z}}\nerrors: {{gain: 0.5 dB, phase: 5}}
element: {{pattern: field, component: x}}\nrequirements: {{cross_polar_max_db: {{max: -19.9}}}}")).exits(0);
        let row = desk.summary();
        assert_near(row.get("cross_polar_max_reached_db"), reached, 0.02);
        assert!(
            (reached - 0.001..reached + 0.1).contains(&row.get("cross_polar_max_db")),
            "{row:?}"
        );
    }
}

#[test]
fn the_reference_widths_depart_by_at_most_twice_what_is_reached() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}requirements: {{beamwidth_min_deg.min: 1, beamwidth_max_deg.max: 9, yield_beamwidth_max_deg.max: 9}}\nmonte_carlo.samples: 300
cases: {{uniform: {{}}, tapered: {{array.elements: 24, taper: {{window: chebyshev, sidelobe: 30}}, errors: {{gain: 1 dB, phase: 10}}}}}}"
    ));
    for (row, [nominal, least, most]) in desk
        .table("summary")
        .iter()
        .zip([[6.359, 6.208, 6.523], [5.239, 4.937, 5.602]])
    {
        assert_near(row.get("beamwidth_deg"), nominal, 0.001);
        for (end, reached) in [("min", least), ("max", most)] {
            let departure = |column: String| (row.get(&column) - nominal) / (reached - nominal);
            assert!(
                (1.0..2.0).contains(&departure(format!("beamwidth_{end}_deg"))),
                "{row:?}"
            );
            assert!(
                (0.9..1.1).contains(&departure(format!("beamwidth_{end}_reached_deg"))),
                "{row:?}"
            );
            assert!(
                (0.1..0.9).contains(&departure(format!("yield_beamwidth_{end}_deg"))),
                "{row:?}"
            );
        }
    }
}

#[test]
fn the_split_beam_and_the_beam_angle_of_a_line_have_their_closed_forms() {
    let row = Desk::after(&format!("{WAVE}{LINE}metrics: [split_beam, beam_angle]\nrequirements.split_beam_error_max_deg.max: 1")).summary();
    assert_near(row.get("split_beam_sensitivity"), 8.0 * PI, 1e-6);
    assert_near(
        row.get("equivalent_beam_angle_db"),
        10.0 * (4.0 * PI / 16.0).log10(),
        1e-4,
    );
    assert_near(row.get("split_beam_error_deg"), 0.0, 1e-4);

    // At 2° the phase is 50.255°, and errors take it to 38.80° and 61.71°. The beam's edge is worse.
    let at_two_degrees = ((61.71 / (8.0 * 180.0_f64)).asin().to_degrees() - 2.0)
        .max(2.0 - (38.80 / (8.0 * 180.0_f64)).asin().to_degrees());
    let [reached, most] = [
        "split_beam_error_max_reached_deg",
        "split_beam_error_max_deg",
    ]
    .map(|column| row.get(column));
    assert!(
        at_two_degrees < reached && reached <= most && most < 1.01 * reached,
        "{row:?}"
    );
}

#[test]
fn errors_that_are_shared_no_longer_fail_a_study() {
    let desk = Desk::new();
    desk.fault("width_with_one_shared_gain", &[]).exits(0);
    assert_near(desk.summary().get("beamwidth_min_deg"), 6.359, 0.01);
    desk.fault("mimo_transmit_ramp", &[]).exits(0);
    assert_near(desk.summary().get("worst_psll_db"), -25.71, 0.05);
    desk.fault("mimo_angle_error", &[]).exits(0);
    assert_near(desk.summary().get("angle_error_reached_deg"), 0.173, 0.001);
}

#[test]
fn an_unproven_guaranteed_psll_points_to_the_tighter_figure() {
    let desk = Desk::new();
    desk.study(&format!(
        "{WAVE}{LINE}requirements.guaranteed_psll_db.max: -10"
    ))
    .exits(1)
    .says(&["unproven", "`own_psll_max_db`"]);
    desk.study(&format!(
        "{WAVE}{LINE}requirements.own_psll_max_db.max: -10"
    ))
    .exits(0);
}

#[test]
fn what_a_ratio_cannot_go_with_is_refused_by_name() {
    let tile = project("studies/tile.yaml");
    for (edit, words) in [
        ("transmit=same", "`transmit`"),
        ("wave.band.width=10 %", "`wave.band`"),
        ("element.roll=[0, 90]", "2 angles for 16 elements"),
        ("element.frame=array", "a roll needs"),
        (
            "requirements.mask=[{max: -9, yield: true, component: cross}]",
            "remove `yield`",
        ),
    ] {
        Desk::new()
            .run(&["plan", tile.to_str().unwrap(), "--set", edit])
            .exits(2)
            .says(&[words]);
    }
    for (keys, words) in [
        ("metrics: polarisation", "both polarisations"),
        (
            "probes: [{azimuth: 0, component: cross}]",
            "`component: cross` needs",
        ),
        ("metrics: split_beam\nwave.band.width: 10 %", "`wave.band`"),
        ("metrics: beam_angle\nscan.range: 100 m", "`scan.range`"),
    ] {
        Desk::new()
            .study(&format!("{WAVE}{LINE}{keys}"))
            .exits(2)
            .says(&[words]);
    }
}

/// An elliptically polarised element whose pattern is not the same all round, in its own axes.
fn patch(theta: f64, phi: f64) -> [Complex; 2] {
    let level = (1.0 + theta.cos()) * (1.0 + 0.2 * theta.sin() * phi.cos());
    [
        Complex::from(level),
        Complex::new(0.2, -0.7 - 0.2 * theta.sin() * phi.sin()) * level,
    ]
}

#[test]
fn no_errors_escape_the_polarisation_of_rolled_elements() {
    let (desk, mut dice) = (Desk::new(), Dice::new(401));
    desk.write("patch.csv", field_file(patch));
    for component in ["rhcp", "lhcp", "x", "y", "rhcp"] {
        let count = 1 + dice.below(6);
        // The rolls and the target lie on the file's grid, where nothing is interpolated.
        let rolls: Vec<f64> = (0..count).map(|_| 5.0 * dice.below(72) as f64).collect();
        let feeds: Vec<f64> = rolls
            .iter()
            .map(|roll| dice.between(-20.0, 20.0) - roll)
            .collect();
        let (gain, phase, leak, theta) = (
            dice.between(0.01, 0.1),
            dice.between(1.0, 8.0),
            dice.between(0.0, 0.02),
            5.0 * (1 + dice.below(8)) as f64,
        );
        let mut keys = json!({
            "wave": {"frequency": 1500, "speed": 1500}, "array": {"geometry": "linear", "elements": count, "pitch": "0.5 lambda", "broadside": "z"},
            "element": {"pattern": "field", "path": "patch.csv", "component": component, "roll": rolls}, "taper": {"phases": feeds},
            "steering": {"azimuth": theta}, "reference": "steering", "errors": {"gain": gain, "phase": phase, "coupling": {"neighbour": leak, "reach": 1}},
            "probes": [{"azimuth": theta, "component": "cross"}], "monte_carlo": {"samples": 300},
            "requirements": {"cross_polar_max_db": {"max": "+99"}, "axial_ratio_max_db": {"max": 99}},
        });
        keys["requirements"]["mask"] =
            json!([{"azimuth": theta, "max": "+50", "component": "cross"}]);
        desk.study(&keys.to_string());
        let row = desk.summary();

        // Ludwig's x and y of the sum. Each element has a gain, a phase and the phases of its two leaks.
        let field = |shares: &[f64]| {
            let channel = |index: usize| {
                Complex::cis(
                    feeds[index].to_radians() - PI * index as f64 * theta.to_radians().sin(),
                )
            };
            let of_element = |index: usize| {
                let (own, (sin, cos)) = (&shares[4 * index..], rolls[index].to_radians().sin_cos());
                let [x, y] = patch(theta.to_radians(), -rolls[index].to_radians());
                let neighbours = [(index.wrapping_sub(1), own[2]), (index + 1, own[3])]
                    .into_iter()
                    .filter(|(other, _)| *other < count);
                let leaks: Complex = neighbours
                    .map(|(other, share)| {
                        channel(other)
                            * Complex::from_polar(leak * f64::from(share >= 0.0), 2.0 * PI * share)
                    })
                    .sum();
                let error = Complex::from_polar(
                    1.0 + gain * (2.0 * own[0] - 1.0),
                    (phase * (2.0 * own[1] - 1.0)).to_radians(),
                );
                [x * cos - y * sin, x * sin + y * cos].map(|part| {
                    part * error
                        * (channel(index) + leaks)
                        * Complex::cis(PI * index as f64 * theta.to_radians().sin())
                })
            };
            (0..count)
                .map(of_element)
                .fold([Complex::ZERO; 2], |sum, own| {
                    [sum[0] + own[0], sum[1] + own[1]]
                })
        };
        let circular =
            |[x, y]: [Complex; 2]| [x + y * Complex::I, x - y * Complex::I].map(|part| part.norm());
        let cross_polar = |shares: &[f64]| {
            let [first, second] = if component.len() == 1 {
                field(shares).map(|part| part.norm())
            } else {
                circular(field(shares))
            };
            db(if ["x", "rhcp"].contains(&component) {
                second / first
            } else {
                first / second
            })
        };
        let axial_ratio = |shares: &[f64]| {
            let [right, left] = circular(field(shares));
            db((right + left) / (right - left).abs())
        };
        let no_errors = [0.5, 0.5, -1.0, -1.0].repeat(count);
        assert_near(row.get("probe_0_nominal_db"), cross_polar(&no_errors), 1e-6);
        assert_near(
            row.get("margin_mask_0_db"),
            50.0 - row.get("probe_0_max_db"),
            1e-3,
        );
        for (stem, figure) in [
            ("cross_polar", &cross_polar as &dyn Fn(&[f64]) -> f64),
            ("axial_ratio", &axial_ratio),
        ] {
            assert_near(row.get(&format!("{stem}_db")), figure(&no_errors), 1e-6);
            let found = figure(&random::climb_over(4 * count, &mut dice, 3000, figure));
            let [most, reached] =
                ["max", "max_reached"].map(|word| row.get(&format!("{stem}_{word}_db")));
            assert!(
                found <= most + 1e-9 && reached <= most && most < found.max(reached) + 0.3,
                "{stem}: {found} {row:?}"
            );
        }
    }
}

/// The half-power width about the top that is nearest to the nominal peak, in degrees. None if the beam has left that peak.
fn width(level: impl Fn(f64) -> f64, nominal: f64) -> Option<f64> {
    let step = nominal / 24.0;
    let (mut top, mut stride) = (0.0, step);
    while stride > 1e-4 * step {
        match [top - stride, top + stride]
            .into_iter()
            .find(|angle| level(*angle) > level(top))
        {
            Some(higher) => top = higher,
            None => stride /= 2.0,
        }
    }
    let threshold = FRAC_1_SQRT_2 * level(top);
    let edge = |way: f64| {
        let mut outside = (0..150)
            .map(|count| f64::from(count) * step)
            .find(|angle| level(way * angle) < threshold)
            .filter(|angle| *angle > 0.0)?;
        let mut inside = outside - step;
        for _ in 0..16 {
            let middle = 0.5 * (inside + outside);
            *if level(way * middle) < threshold {
                &mut outside
            } else {
                &mut inside
            } = middle;
        }
        Some(inside)
    };
    Some(edge(-1.0)? + edge(1.0)?)
}

/// Holds the widths and the own PSLL of these systems from both sides, and returns how many had limits on their width.
fn check_systems(seed: u64, kinds: &[Kind], has_band: bool, count: usize) -> usize {
    let mut dice = Dice::new(seed);
    let flavours = if kinds == [Kind::OneWay] && !has_band {
        &FLAVOURS[..]
    } else {
        &[
            Flavour::Plain,
            Flavour::Modules,
            Flavour::Dead,
            Flavour::Distorted,
        ]
    };
    let (desk, systems) = random_systems::run(
        Dice::tame(seed),
        kinds,
        has_band,
        flavours,
        count,
        |system, _| {
            let [azimuth, elevation] = system.steering();
            system.keys["scan"]["azimuth"] =
                json!({"from": azimuth - 70.0, "to": azimuth + 70.0, "points": 2});
            system.keys["scan"]["elevation"] = json!(elevation);
            system.keys["mainlobe.half_width"] = json!(35);
            system.keys["requirements"] =
                json!({"beamwidth_min_deg": {"min": 0}, "beamwidth_max_deg": {"max": 360}});
            if system.receiver().range.is_none() {
                system.keys["metrics"] = json!(["own_psll"]);
            }
        },
    );
    let mut bounded = 0;
    for (system, row) in systems.iter().zip(desk.table("summary")) {
        let Some(peak) = number(&row, "peak_azimuth_deg") else {
            continue;
        };
        let level = |built: &[Vec<Built>], azimuth: f64| {
            system.level(
                built,
                system
                    .receiver()
                    .direction(azimuth, row.get("peak_elevation_deg")),
            )
        };
        let mut highest = |steps: usize, score: &dyn Fn(&[Vec<Built>]) -> f64| {
            let of_shares = |shares: &[f64]| score(&System::build_all(system, shares));
            of_shares(&random::climb_over(
                system.freedoms(),
                &mut dice,
                steps,
                of_shares,
            ))
        };
        if let Some(most) = number(&row, "own_psll_max_db") {
            let sidelobes = [-70.0, -58.0, -47.0, -35.1, 35.1, 47.0, 58.0, 70.0]
                .map(|offset| system.steering()[0] + offset);
            let is_sidelobe = |azimuth: &f64| {
                let [azimuth_steered, elevation] = system.steering();
                crate::plain::angle(
                    system.receiver().direction(*azimuth, elevation),
                    system.receiver().direction(azimuth_steered, elevation),
                ) > 35.0
            };
            let ratio = |built: &[Vec<Built>]| {
                sidelobes
                    .into_iter()
                    .filter(is_sidelobe)
                    .chain(number(&row, "worst_psll_azimuth_deg"))
                    .map(|azimuth| level(built, azimuth))
                    .fold(0.0, f64::max)
                    / level(built, peak)
            };
            assert!(
                highest(300, &ratio) <= 10f64.powf(most / 20.0) * (1.0 + 1e-6) + system.noise(),
                "{} {row:?}",
                system.keys
            );
            assert!(
                row.get("own_psll_reached_db") <= most + 1e-6
                    && most <= row.get("guaranteed_psll_db") + 1e-9
            );
        }
        let Some(nominal) = number(&row, "beamwidth_deg") else {
            continue;
        };
        for (end, sign) in [("min", -1.0), ("max", 1.0)] {
            let Some(limit) = number(&row, &format!("beamwidth_{end}_deg")) else {
                continue;
            };
            let found = highest(120, &|built| {
                width(|angle| level(built, peak + angle), nominal)
                    .map_or(f64::MIN, |width| sign * width)
            });
            assert!(
                found <= sign * limit + 1e-4 * nominal,
                "{end} {found} {} {row:?}",
                system.keys
            );
            bounded += usize::from(end == "max");
        }
    }
    bounded
}

#[test]
fn no_errors_escape_the_widths_or_the_own_psll_of_one_array() {
    assert!(check_systems(402, &[Kind::OneWay], false, 90) > 35);
}

#[test]
fn no_errors_escape_the_widths_or_the_own_psll_of_a_system() {
    assert!(check_systems(403, &KINDS, false, 20) > 7);
    assert!(check_systems(404, &[Kind::OneWay, Kind::Same, Kind::TwoArrays], true, 6) > 1);
}

#[test]
fn no_errors_escape_the_split_beam_or_the_beam_angle() {
    let (mut dice, mut bounded) = (Dice::new(405), [0; 3]);
    for (index, flavour) in FLAVOURS
        .into_iter()
        .enumerate()
        .filter(|own| own.1 != Flavour::NearField)
    {
        let (desk, cases) =
            random::run_with(Dice::tame(406 + index as u64), flavour, 10, |case, _| {
                if case.array.range.is_none()
                    && !matches!(case.array.pattern, Pattern::Table { sided: true, .. })
                {
                    case.keys["scan"] =
                        json!({"azimuth": case.steering[0], "elevation": case.steering[1]});
                    case.keys["metrics"] = json!(["split_beam", "beam_angle"]);
                    if case.array.positions.len() < 2 {
                        case.keys["metrics"] = json!(["beam_angle"]);
                    }
                }
            });
        for (case, row) in cases.iter().zip(desk.table("summary")) {
            let (array, Some(azimuth)) = (&case.array, number(&row, "beam_azimuth_deg")) else {
                continue;
            };
            let peak = array.direction(azimuth, row.get("beam_elevation_deg"));

            // An array's peak is no lower than its level at the nominal peak.
            if let Some(most) = number(&row, "equivalent_beam_angle_max_db")
                .filter(|_| matches!(array.pattern, Pattern::Omni))
            {
                let angle = |built: &Built| {
                    10.0 * (4.0 * PI * array.mean_power(built, 0)
                        / array.level(built, peak).powi(2))
                    .log10()
                };
                assert!(
                    random::climb(array, &mut dice, 400, angle) <= most + 1e-4,
                    "{} {row:?}",
                    case.keys
                );
                let least = number(&row, "equivalent_beam_angle_min_db").unwrap_or(f64::MIN);
                assert!(
                    -random::climb(array, &mut dice, 400, |built| -angle(built)) >= least - 1e-4,
                    "{} {row:?}",
                    case.keys
                );
                bounded[0] += 1;
            }
            if !array.designed_channels.is_empty()
                || array.channels.iter().any(|channel| channel.norm() == 0.0)
            {
                continue;
            }

            // The phase between the halves along x, on the great circle from the peak toward that axis.
            let places = || array.positions.iter().map(|position| position[0]);
            let middle =
                0.5 * (places().fold(f64::MAX, f64::min) + places().fold(f64::MIN, f64::max));
            let toward = |angle: f64| {
                let across = crate::plain::unit([0.0, peak[1], peak[2]]);
                crate::plain::mix(
                    across.map(|part| part * angle.cos()),
                    angle.sin(),
                    [1.0, 0.0, 0.0],
                )
            };
            let phasor = |built: &Built, angle: f64| {
                let received = array.received(built, toward(angle));
                let half = |sign: f64| {
                    places()
                        .zip(&received)
                        .zip(&array.channels)
                        .filter(|own| sign * (own.0.0 - middle) > 1e-6)
                        .map(|own| own.0.1 * own.1)
                        .sum::<Complex>()
                };
                half(1.0) * half(-1.0).conj()
            };
            let angle = peak[0].asin();
            let sensitivity = |built: &Built| {
                (phasor(built, angle + 1e-6) * phasor(built, angle - 1e-6).conj()).arg() / 2e-6
            };
            for (end, sign) in [("min", -1.0), ("max", 1.0)] {
                let Some(limit) = number(&row, &format!("split_beam_sensitivity_{end}")) else {
                    continue;
                };
                assert!(
                    random::climb(array, &mut dice, 400, |built| sign * sensitivity(built))
                        <= sign * limit + 1e-4,
                    "{} {row:?}",
                    case.keys
                );
                bounded[1] += 1;
            }

            // A target is read too high by more than the bound if its phase is above the design's at that much more.
            let Some(most) =
                number(&row, "split_beam_error_max_deg").filter(|_| array.disabled.is_empty())
            else {
                continue;
            };
            let (nominal, level) = (array.nominal(), |angle: f64| {
                array.level(&array.nominal(), toward(angle))
            });
            for way in [-1.0, 1.0] {
                let targets = (0..).map(|step| angle + way * 0.002 * f64::from(step));
                let target = targets
                    .take_while(|target| level(*target) > FRAC_1_SQRT_2 * level(angle))
                    .last()
                    .unwrap();
                for sign in [-1.0, 1.0] {
                    let limit = phasor(&nominal, target + sign * most.to_radians());
                    assert!(
                        random::climb(array, &mut dice, 300, |built| sign
                            * (phasor(built, target) * limit.conj()).arg())
                            <= 1e-4,
                        "{} {row:?}",
                        case.keys
                    );
                }
            }
            assert!(row.get("split_beam_error_max_reached_deg") <= most);
            bounded[2] += 1;
        }
    }
    assert!(bounded.iter().all(|count| *count > 8), "{bounded:?}");
}
