//! The SINR of fixed and of adaptive weights, against a plain covariance and a plain solution.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64 as Complex;
use serde_json::json;

use crate::harness::{Desk, assert_near, db};
use crate::plain::{self, Array, Built, Pattern, Vector};
use crate::random::{self, Dice, Flavour};

const WAVE: &str = "wave: {frequency: 1500, speed: 1500}\n";
const LINE: &str = "array: {geometry: linear, elements: 10, pitch: 0.5 lambda}\nerrors: {gain: 0.5 dB, phase: 5}\n";
const SCENE: &str = "scene: {signal: 10 dB, interferers: [{azimuth: 30, level: 30 dB}]}\n";

#[test]
fn the_reference_scenes_are_met() {
    let two = [[30, 30], [50, 30]];
    // Elements; the signal's level and azimuth; each interferer's azimuth and level; errors; loading; nominal and reached SINR.
    type Scene<'a> = (
        usize,
        [i32; 2],
        &'a [[i32; 2]],
        [f64; 2],
        Option<i32>,
        [f64; 2],
    );
    let scenes: [Scene; 10] = [
        (16, [10, 0], &[], [0.5, 5.0], None, [22.041, -2.568]),
        (10, [0, 3], &two, [0.5, 5.0], None, [9.917, 6.278]),
        (10, [10, 3], &two, [0.5, 5.0], None, [19.917, -0.559]),
        (10, [10, 3], &two, [0.5, 5.0], None, [19.917, 19.385]),
        (10, [10, 3], &two, [0.5, 5.0], Some(10), [19.917, 16.662]),
        (
            10,
            [10, 3],
            &[[10, 30]],
            [0.5, 5.0],
            Some(10),
            [18.744, 15.806],
        ),
        (
            4,
            [0, 0],
            &[[20, 40], [-50, 40]],
            [1.0, 10.0],
            None,
            [4.592, 3.498],
        ),
        (
            32,
            [-5, 20],
            &[[-10, 30], [40, 20], [60, 25]],
            [0.3, 3.0],
            Some(6),
            [10.033, 9.635],
        ),
        (10, [10, 3], &two, [0.5, 5.0], Some(20), [19.850, 19.123]),
        (
            16,
            [5, 0],
            &[[20, 40], [-35, 0], [60, 10]],
            [1.0, 5.0],
            Some(10),
            [16.915, 13.227],
        ),
    ];
    let desk = Desk::new();
    let cases = scenes.iter().enumerate().map(|(row, (elements, [level, azimuth], interferers, [gain, phase], loading, _))| json!({
        "array": {"geometry": "linear", "elements": elements, "pitch": "0.5 lambda"}, "steering": {"azimuth": azimuth},
        "errors": {"gain": format!("{gain} dB"), "phase": phase}, "monte_carlo": {"samples": 300},
        "scene": {"signal": level, "interferers": Vec::from_iter(interferers.iter().map(|[azimuth, level]| json!({"azimuth": azimuth, "level": level})))},
        "adaptive": {"loading": loading, "training": if [3, 6].contains(&row) { "without_signal" } else { "with_signal" }},
    }));
    random::run_cases(&desk, cases.collect());
    for (place, (row, (.., [nominal, reached]))) in
        desk.table("summary").iter().zip(scenes).enumerate()
    {
        assert_near(row.get("sinr_db"), nominal, 0.001);
        assert_near(row.get("sinr_reached_db"), reached, 0.15);
        let gap = reached - row.get("sinr_min_db");
        // The last scene has an interferer at the noise level, and is the one that is bounded least tightly.
        assert!(
            (-0.001..[0.5, 3.0, 3.3][place.saturating_sub(7)]).contains(&gap),
            "row {place}: {gap}"
        );
        assert!(
            (reached..nominal).contains(&row.get("yield_sinr_db")),
            "{row:?}"
        );
    }
}

#[test]
fn two_channels_with_a_delay_between_them_cancel_as_the_closed_form_says() {
    let desk = Desk::new();
    desk.write("unit.csv", "element,delay_ms\n0,0\n1,0.6666666666666666\n");
    desk.study(&format!(
        "{WAVE}wave.band: {{width: 150 Hz, points: 200}}\narray: {{geometry: linear, elements: 2, pitch: 0.5 lambda}}\noffsets.path: unit.csv
scene: {{signal: {{level: 0 dB, azimuth: 0}}, interferers: [{{azimuth: 0, level: 80 dB}}]}}\nadaptive.constraint.element: 0"
    )).exits(0);
    // The signal comes the same way as the interferer, and so loses just as much.
    let sinc = (PI * 0.1).sin() / (PI * 0.1);
    assert_near(
        desk.summary().get("signal_loss_db"),
        -10.0 * (1.0 - sinc * sinc).log10(),
        0.001,
    );
    assert_eq!(desk.summary().text("sinr_min_db"), "");
}

#[test]
fn a_line_at_half_a_wavelength_takes_diffuse_noise_as_white() {
    for keys in ["adaptive: mvdr", ""] {
        let row = Desk::after(&format!(
            "{WAVE}{LINE}scene: {{signal: 10 dB, diffuse: 20 dB}}\n{keys}"
        ))
        .summary();
        assert_near(row.get("sinr_db"), 10.0 * (100.0_f64 / 101.0).log10(), 1e-6);
    }
}

#[test]
fn nulls_are_the_least_change_of_the_window() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}steering.azimuth: 5\ntaper: {{window: hamming, nulls: [30, -42]}}\nprobes: [30, -42]"
    ));
    assert!(
        ["probe_0_nominal_db", "probe_1_nominal_db"]
            .iter()
            .all(|column| desk.summary().get(column) < -200.0)
    );

    // With one null and equal weights, the beam keeps 1 - |pattern there|² of its white-noise gain.
    let row = Desk::after(&format!(
        "{WAVE}{LINE}taper.nulls: 17\nmetrics: white_noise_gain\ngain_at: steering"
    ))
    .summary();
    let phase = 0.5 * PI * 17_f64.to_radians().sin();
    let pattern = (10.0 * phase).sin() / (10.0 * phase.sin());
    assert_near(
        row.get("white_noise_gain_db"),
        10.0 * (10.0 * (1.0 - pattern * pattern)).log10(),
        1e-6,
    );
}

#[test]
fn a_budget_and_the_contributions_follow_the_sinr() {
    let study =
        format!("{WAVE}{LINE}{SCENE}adaptive.loading: 10 dB\nrequirements.sinr_min_db.min: 18\n");
    let desk = Desk::new();
    desk.study(&format!(
        "{study}budget.scale: [errors.gain, errors.phase]\noutput.contributions: true"
    ))
    .exits(1)
    .says(&["real errors reach"]);
    Desk::new()
        .study(&format!("{study}requirements.worst_psll_db.max: 0"))
        .says(&["held fixed"]);
    let (row, sources) = (desk.summary(), desk.table("contributions"));
    assert_near(
        sources[0].get("alone_sinr_db"),
        sources[1].get("without_sinr_db"),
        1e-9,
    );
    assert!(sources[1].get("alone_sinr_db") > row.get("sinr_min_db"));
    let errors = format!(
        "errors: {{gain: {} dB, phase: {}}}",
        row.get("budget_errors_gain_db"),
        row.get("budget_errors_phase_deg")
    );
    desk.study(&study.replace("errors: {gain: 0.5 dB, phase: 5}", &errors))
        .exits(0);
    assert_near(desk.summary().get("sinr_min_db"), 18.0, 0.02);
}

#[test]
fn the_worst_case_comes_with_its_own_weights() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}{SCENE}adaptive: mvdr\nbacktrack: [{{at: sinr}}]"
    ));
    let elements = desk.table("worst_case_elements");
    let power = |azimuth: f64| {
        let term = |row: &crate::harness::Row| {
            let phase = (row.get("steering_phase_deg") + row.get("phase_deg")).to_radians()
                + TAU * row.get("x_m") * azimuth.to_radians().sin();
            Complex::from_polar(row.get("weight") * row.get("gain"), phase)
        };
        elements.iter().map(term).sum::<Complex>().norm_sqr()
    };
    let noise: f64 = elements.iter().map(|row| row.get("weight").powi(2)).sum();
    assert_near(
        10.0 * (10.0 * power(0.0) / (1000.0 * power(30.0) + noise)).log10(),
        desk.summary().get("sinr_reached_db"),
        1e-6,
    );
    assert_near(
        desk.table("worst_cases")[0].get("attained_level"),
        power(0.0).sqrt(),
        1e-9,
    );
    desk.run(&["plot", "out"]).exits(0);
    assert!(desk.read("out/bounds.svg").contains("Interferer"));
}

#[test]
fn what_has_no_meaning_is_refused_by_name() {
    for (keys, words) in [
        ("adaptive: mvdr".to_owned(), "add a `scene`"),
        ("metrics: sinr".to_owned(), "add a `scene`"),
        ("scene.diffuse: 3".to_owned(), "`scene.signal`"),
        (format!("{SCENE}transmit: same"), "`transmit`"),
        (format!("{SCENE}scan.range: 50 m"), "`scan.range`"),
        (
            format!("{SCENE}adaptive: mvdr\nsteering.bits: 4"),
            "`steering.bits`",
        ),
        (
            format!("{SCENE}adaptive: mvdr\ntaper.window: superdirective"),
            "designed weights",
        ),
        (
            format!("{SCENE}adaptive.constraint.element: 10"),
            "from 0 to 9",
        ),
        ("taper.nulls: 0".to_owned(), "no weights are left"),
    ] {
        Desk::new()
            .study(&format!("{WAVE}{LINE}{keys}"))
            .exits(2)
            .says(&[words]);
    }
    let band = format!(
        "{WAVE}{LINE}{SCENE}adaptive.loading: 30\nwave.band.width: 1 %\nrequirements.sinr_min_db.min: -50"
    );
    Desk::new()
        .study(&band)
        .exits(1)
        .says(&["unproven", "over a band"]);
}

/// By Gauss's elimination.
fn solve(mut matrix: Vec<Vec<Complex>>, mut target: Vec<Complex>) -> Vec<Complex> {
    for pivot in 0..target.len() {
        for row in (0..target.len()).filter(|row| *row != pivot) {
            let (factor, above) = (
                matrix[row][pivot] / matrix[pivot][pivot],
                (matrix[pivot].clone(), target[pivot]),
            );
            matrix[row]
                .iter_mut()
                .zip(above.0)
                .for_each(|(entry, other)| *entry -= factor * other);
            target[row] -= factor * above.1;
        }
    }
    target
        .iter()
        .zip(0..)
        .map(|(part, row): (_, usize)| part / matrix[row][row])
        .collect()
}

struct Scene {
    /// Directions with their powers; the signal is the first.
    sources: Vec<(Vector, f64)>,
    /// For omnidirectional elements.
    diffuse: f64,
    /// The loading, whether the signal is in the training data, and the constraint's element.
    adaptation: Option<(f64, bool, Option<usize>)>,
}

impl Scene {
    /// The SINR and the signal's loss, in dB.
    fn figures(&self, array: &Array, built: &Built) -> [f64; 2] {
        let count = array.channels.len();
        let all = || 0..count;
        let responses: Vec<Vec<Complex>> = self
            .sources
            .iter()
            .map(|source| array.received(built, source.0))
            .collect();
        let mix = |row: usize, element: usize| {
            (built.coupling[row][element] + f64::from(row == element)) * built.factors[element]
        };
        let coherence = |first: usize, second: usize| {
            let phase =
                TAU * plain::length(plain::mix(
                    built.positions[first],
                    -1.0,
                    built.positions[second],
                )) / array.wavelength;
            if phase == 0.0 {
                1.0
            } else {
                phase.sin() / phase
            }
        };
        let covariance = |first_source: usize, noise: f64| -> Vec<Vec<Complex>> {
            let entry = |row: usize, column: usize| {
                let points: Complex = responses
                    .iter()
                    .zip(&self.sources)
                    .skip(first_source)
                    .map(|(own, source)| own[row] * own[column].conj() * source.1)
                    .sum();
                let pairs = all()
                    .filter(|_| self.diffuse > 0.0)
                    .flat_map(|first| all().map(move |second| (first, second)));
                points
                    + pairs
                        .map(|(first, second)| {
                            mix(row, first)
                                * mix(column, second).conj()
                                * coherence(first, second)
                                * self.diffuse
                        })
                        .sum::<Complex>()
                    + noise * f64::from(row == column)
            };
            all()
                .map(|row| all().map(|column| entry(row, column)).collect())
                .collect()
        };
        let inner = |a: &[Complex], b: &[Complex]| {
            a.iter().zip(b).map(|(a, b)| a.conj() * b).sum::<Complex>()
        };
        let designed = array.received(&array.nominal(), self.sources[0].0);
        let constraint: Vec<Complex> = match self.adaptation {
            Some((.., Some(element))) => all()
                .map(|index| f64::from(index == element).into())
                .collect(),
            Some(_) => all()
                .map(|index| designed[index] * array.channels[index].norm())
                .collect(),
            None => array.channels.iter().map(Complex::conj).collect(),
        };
        let weights = self
            .adaptation
            .map_or(constraint.clone(), |(loading, with_signal, _)| {
                solve(
                    covariance(usize::from(!with_signal), 1.0 + loading),
                    constraint.clone(),
                )
            });
        let others = inner(
            &weights,
            &Vec::from_iter(covariance(1, 1.0).iter().map(|row| {
                row.iter()
                    .zip(&weights)
                    .map(|(entry, weight)| entry * weight)
                    .sum()
            })),
        )
        .re;
        let response = inner(&weights, &responses[0]).norm();
        let promised = inner(&constraint, &designed).norm() / inner(&constraint, &constraint).re;
        [
            db(response * (self.sources[0].1 / others).sqrt()),
            db(promised * inner(&weights, &constraint).norm() / response),
        ]
    }
}

#[test]
fn no_errors_escape_the_least_sinr_or_the_greatest_loss() {
    let (mut dice, mut bounded, mut gaps) = (Dice::new(410), 0, Vec::new());
    let flavours = [
        Flavour::Plain,
        Flavour::Plain,
        Flavour::Modules,
        Flavour::TiltedModules,
        Flavour::Reciprocal,
        Flavour::Dead,
        Flavour::DeadShared,
        Flavour::Distorted,
    ];
    for (index, flavour) in flavours.into_iter().enumerate() {
        let scenes = std::cell::RefCell::new(Vec::new());
        let (desk, cases) = random::run_with(
            Dice::tame(411 + index as u64),
            flavour,
            30,
            |case, dice| {
                let (array, [azimuth, elevation]) = (&case.array, case.steering);
                let count = array.channels.len();
                if array.range.is_some() || !array.designed_channels.is_empty() || count > 12 {
                    return scenes.borrow_mut().push(None);
                }
                // Equal weights and exact steering, so that the constraint is the design's own response.
                case.keys["taper"] = json!({"window": "uniform"});
                case.keys["steering"] = json!({"azimuth": azimuth, "elevation": elevation});
                let aim = array.direction(azimuth, elevation);
                case.array.channels = array
                    .positions
                    .iter()
                    .map(|position| {
                        Complex::cis(-TAU * plain::dot(*position, aim) / array.wavelength)
                            / count as f64
                    })
                    .collect();
                case.keys["scan"] = json!({"azimuth": azimuth, "elevation": elevation});

                // Some interferers lie in the mainlobe, and some scenes have more of them than elements.
                let mut levels = vec![(azimuth, dice.between(-15.0, 15.0))];
                for _ in 0..dice.pick(&[0, 1, 2, 3, count + 1]) {
                    let offset = dice.pick(&[5.0, 60.0, 60.0]);
                    levels.push((
                        azimuth + dice.between(-offset, offset),
                        dice.between(-5.0, 45.0),
                    ));
                }
                let diffuse =
                    (matches!(case.array.pattern, Pattern::Omni) && count < 7 && dice.chance(0.6))
                        .then(|| dice.between(-5.0, 20.0));
                let interferers = Vec::from_iter(
                    levels[1..]
                        .iter()
                        .map(|(azimuth, level)| json!({"azimuth": azimuth, "level": level})),
                );
                case.keys["scene"] =
                    json!({"signal": levels[0].1, "interferers": interferers, "diffuse": diffuse});
                case.keys["requirements"] = json!({"signal_loss_max_db": {"max": 200}});
                let (loading, with_signal) = (
                    dice.chance(0.6).then(|| dice.between(0.0, 25.0)),
                    dice.chance(0.6),
                );
                let element = Some(dice.below(count))
                    .filter(|element| dice.chance(0.25) && !case.array.disabled.contains(element));
                let is_silent = |element: usize| {
                    case.array.received(&case.array.nominal(), aim)[element].norm() < 1e-3
                };
                let adapts =
                    dice.chance(0.8) && !element.map_or((0..count).all(is_silent), is_silent);
                if adapts {
                    case.keys["adaptive"] = json!({"loading": loading, "training": if with_signal { "with_signal" } else { "without_signal" }, "constraint": {"element": element}});
                }
                let power = |level: f64| 10f64.powf(level / 10.0);
                scenes.borrow_mut().push(Some(Scene {
                    sources: levels
                        .iter()
                        .map(|(azimuth, level)| {
                            (case.array.direction(*azimuth, elevation), power(*level))
                        })
                        .collect(),
                    diffuse: diffuse.map_or(0.0, power),
                    adaptation: adapts.then_some((
                        loading.map_or(0.0, power),
                        with_signal,
                        element,
                    )),
                }));
            },
        );
        for ((case, scene), row) in cases
            .iter()
            .zip(scenes.into_inner())
            .zip(desk.table("summary"))
        {
            let (Some(scene), array) = (
                scene.filter(|_| !row.text("sinr_db").is_empty()),
                &case.array,
            ) else {
                continue;
            };
            let [sinr, loss] = scene.figures(array, &array.nominal());
            assert_near(row.get("sinr_db"), sinr, 1e-5);
            // A fixed beam's loss counts from the intact design.
            let shift = row.get("signal_loss_db") - loss;
            assert!(
                shift.abs() < 1e-5 || (scene.adaptation.is_none() && !array.disabled.is_empty()),
                "{} {row:?}",
                case.keys
            );
            if let Ok(least) = row.text("sinr_min_db").parse::<f64>() {
                let found = -random::climb(array, &mut dice, 500, |built| {
                    -scene.figures(array, built)[0]
                });
                assert!(found >= least - 1e-5, "{found} {} {row:?}", case.keys);
                gaps.push(row.get("sinr_reached_db") - least);
                bounded += usize::from(scene.adaptation.is_some());
            }
            if let Ok(most) = row.text("signal_loss_max_db").parse::<f64>() {
                assert!(
                    random::climb(array, &mut dice, 300, |built| scene.figures(array, built)
                        [1])
                        + shift
                        <= most + 1e-5,
                    "{} {row:?}",
                    case.keys
                );
            }
        }
    }
    gaps.sort_by(f64::total_cmp);
    println!("{bounded} {gaps:.2?}");
    assert!(
        bounded > 50 && gaps[0] > -1e-6 && gaps[gaps.len() / 2] < 2.0,
        "{bounded} {gaps:?}"
    );
}
