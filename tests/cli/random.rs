//! Seeded random arrays, each as a case of a study and as a plain model.

use std::f64::consts::TAU;

use num_complex::Complex64 as Complex;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::harness::Desk;
use crate::plain::{self, Array, Limits, Pattern, Range, Vector};

pub struct Dice {
    random: ChaCha8Rng,
    /// Draws arrays as engineers build them, with a beam that their errors do not drown.
    pub is_tame: bool,
    /// The number of elements in the next array, if it is not to be drawn.
    pub count: Option<usize>,
}

impl Dice {
    /// `IASTUDY_SEED` moves every seed, to explore beyond the usual cases.
    pub fn new(seed: u64) -> Self {
        let offset: u64 = std::env::var("IASTUDY_SEED").map_or(0, |text| text.parse().unwrap());
        Self {
            random: ChaCha8Rng::seed_from_u64(seed + 1000 * offset),
            is_tame: false,
            count: None,
        }
    }

    pub fn tame(seed: u64) -> Self {
        Self {
            is_tame: true,
            ..Self::new(seed)
        }
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * self.random.random::<f64>()
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.random.random_range(0..count)
    }

    pub fn chance(&mut self, odds: f64) -> bool {
        self.between(0.0, 1.0) < odds
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Flavour {
    Plain,
    NearField,
    Modules,
    TiltedModules,
    Reciprocal,
    /// Dead and disabled elements, with independent errors and with any others.
    Dead,
    DeadShared,
    /// Complex patterns from files, mostly one for each element, with any of the others that they go with.
    Field,
    /// Any of the others but `Field`, with the keys that describe real hardware.
    Hardware,
    /// Any of the others, with one to three distortions.
    Distorted,
}

pub struct Case {
    pub keys: Value,
    pub array: Array,
    pub steering: [f64; 2],
}

pub fn metres(length: f64) -> String {
    format!("{length} m")
}

/// Each error is absent, small, or far larger than is usual.
fn limits(dice: &mut Dice, count: usize, shifts: bool, tilts: &[f64]) -> (Vec<Limits>, Value) {
    let mut ranges = |sizes: &[f64]| {
        let size = dice.pick(if dice.is_tame {
            &sizes[..sizes.len().min(3)]
        } else {
            sizes
        });
        let is_even = dice.chance(0.5);
        let mut range = || {
            if is_even {
                [-size, size]
            } else {
                [
                    -size * dice.between(-0.3, 1.0),
                    size * dice.between(0.3, 1.0),
                ]
            }
        };
        (0..count).map(|_| range()).collect::<Vec<Range>>()
    };
    let gain = ranges(&[0.0, 0.05, 0.05, 0.6]);
    let phase = ranges(&[0.0, 3.0, 10.0, 10.0, 100.0, 200.0]);
    let shift = [(); 3].map(|()| ranges(if shifts { &[0.0, 0.0, 0.02] } else { &[0.0] }));
    let tilt = ranges(tilts);
    let listed = |ranges: &[Range], unit: &str| {
        ranges
            .iter()
            .map(|[lo, hi]| json!({"min": format!("{lo}{unit}"), "max": format!("{hi}{unit}")}))
            .collect::<Value>()
    };
    let keys = json!({
        "gain": listed(&gain, ""), "phase": listed(&phase, " deg"), "tilt": tilt.iter().map(|range| range[1]).collect::<Vec<_>>(),
        "x": listed(&shift[0], " m"), "y": listed(&shift[1], " m"), "z": listed(&shift[2], " m"),
    });
    (
        (0..count)
            .map(|at| Limits {
                gain: gain[at],
                phase: phase[at],
                shift: [0, 1, 2].map(|axis| shift[axis][at]),
                tilt: tilt[at][1],
                delay: [0.0; 2],
            })
            .collect(),
        keys,
    )
}

/// Sets the positions and normals, and returns the `array` block with the distance in steps between
/// elements.
fn geometry(
    dice: &mut Dice,
    array: &mut Array,
    shape: usize,
    count: usize,
) -> (Value, Vec<Vec<f64>>) {
    let pitch = dice.pick(&[0.5, 0.3, 0.9]);
    let radius = dice.between(1.5, 4.0);
    let centred = |index: usize, count: usize| index as f64 - (count - 1) as f64 / 2.0;
    let mut listed = Vec::new();
    let mut facing = Vec::new();
    let columns = if count.is_multiple_of(2) {
        count / 2
    } else {
        count
    };
    for index in 0..count {
        let along = centred(index, count) * pitch;
        let (position, azimuth): (Vector, f64) = match shape {
            0 => ([along, 0.0, 0.0], 0.0),
            1 => (
                [
                    radius * (along / radius).sin(),
                    radius * ((along / radius).cos() - 1.0),
                    0.0,
                ],
                (along / radius).to_degrees(),
            ),
            2 => {
                let turn = TAU * index as f64 / count as f64;
                (
                    [pitch * turn.sin(), pitch * turn.cos(), 0.0],
                    turn.to_degrees(),
                )
            }
            3 => (
                [
                    centred(index % columns, columns) * pitch,
                    0.0,
                    centred(index / columns, count / columns) * 0.6,
                ],
                0.0,
            ),
            _ => (
                [(); 3].map(|()| dice.between(-1.0, 1.0)),
                dice.between(-60.0, 60.0),
            ),
        };
        let position = if array.broadside_z {
            [position[0], position[2], position[1]]
        } else {
            position
        };
        array.positions.push(position);
        array.normals.push(array.direction(azimuth, 0.0));
        listed.push(position);
        facing.push(azimuth);
    }
    let mut keys = match shape {
        0 => json!({"geometry": "linear", "elements": count, "pitch": metres(pitch)}),
        1 => {
            json!({"geometry": "arc", "elements": count, "pitch": metres(pitch), "radius": metres(radius)})
        }
        2 => json!({"geometry": "ring", "elements": count, "radius": metres(pitch)}),
        3 => {
            json!({"geometry": "grid", "columns": columns, "rows": count / columns, "pitch": [metres(pitch), "0.6 m"]})
        }
        _ => json!({"geometry": "points", "unit": "m", "positions": listed, "facing": facing}),
    };
    keys["broadside"] = json!(if array.broadside_z { "z" } else { "y" });
    let apart = |m: usize, c: usize| plain::length(plain::mix(listed[m], -1.0, listed[c]));
    let smallest = (0..count)
        .flat_map(|m| (0..m).map(move |c| apart(m, c)))
        .fold(f64::MAX, f64::min);
    let steps = |m: usize, c: usize| match shape {
        0 | 1 => m.abs_diff(c) as f64,
        2 => m.abs_diff(c).min(count - m.abs_diff(c)) as f64,
        _ => apart(m, c) / smallest,
    };
    (
        keys,
        (0..count)
            .map(|m| (0..count).map(|c| steps(m, c)).collect())
            .collect(),
    )
}

fn element(dice: &mut Dice, desk: &Desk, name: &str, may_be_sided: bool) -> (Pattern, Value) {
    match dice.below(7) {
        0..=2 => (Pattern::Omni, json!({})),
        3 | 4 => {
            let diameter = dice.pick(&[0.45, 1.3, 2.6]);
            let rolloff = dice.pick(&[Some([80.0, 100.0]), Some([30.0, 170.0]), None]);
            (
                Pattern::Piston { diameter, rolloff },
                json!({"pattern": "piston", "diameter": metres(diameter), "rolloff": rolloff.map_or(json!("none"), |zone| json!(zone))}),
            )
        }
        5 => {
            let exponent = dice.pick(&[0.5, 1.0, 1.5, 4.0]);
            (
                Pattern::Cosine(exponent),
                json!({"pattern": "cosine", "exponent": exponent}),
            )
        }
        _ => {
            let sided = may_be_sided && dice.chance(0.7);
            let mut levels: Vec<f64> = (0..=12).map(|_| dice.between(-0.2, 1.0)).collect();
            (levels[0], levels[12]) = (0.7, 0.7);
            let angle = |row: usize| {
                if sided {
                    30.0 * row as f64 - 180.0
                } else {
                    15.0 * row as f64
                }
            };
            desk.write(
                name,
                levels
                    .iter()
                    .enumerate()
                    .map(|(row, level)| format!("{},{level}\n", angle(row)))
                    .collect::<String>(),
            );
            (
                Pattern::Table { levels, sided },
                json!({"pattern": "table", "path": name, "scale": "amplitude"}),
            )
        }
    }
}

fn field(dice: &mut Dice, desk: &Desk, name: &str) -> plain::Field {
    let least = if dice.is_tame { 0.7 } else { 0.05 };
    let mut levels = [[(); 12]; 7].map(|ring| ring.map(|()| dice.between(least, 1.0)));
    (levels[0], levels[6]) = ([levels[0][0]; 12], [levels[6][0]; 12]);
    let reach = if dice.is_tame { 0.1 } else { 0.9 };
    let field = plain::Field {
        levels,
        centre: [(); 3].map(|()| dice.between(-reach, reach)),
        phase: dice.between(-3.0, 3.0) * reach,
    };
    let rows = (0..7 * 12).map(|at| {
        let [theta, phi] = [at / 12, at % 12].map(|step| 30.0 * f64::from(step));
        let [down, round] = [theta, phi].map(|angle| Complex::cis(angle.to_radians()));
        let value = field.at([down.im * round.re, down.im * round.im, down.re]);
        format!(
            "{theta},{phi},{},{}\n",
            value.norm(),
            value.arg().to_degrees()
        )
    });
    desk.write(
        name,
        format!(
            "theta,phi,amplitude,phase_deg\n{}",
            rows.collect::<String>()
        ),
    );
    field
}

impl Case {
    fn with_fields(mut self, dice: &mut Dice, desk: &Desk, index: usize) -> Self {
        let name = |element: usize| format!("field{index}_{element}.csv");
        let array = &mut self.keys["array"];
        let mut files = 1;
        if array["geometry"] == "points" {
            files = self.array.positions.len();
            let rows = self
                .array
                .positions
                .iter()
                .enumerate()
                .map(|(at, [x, y, z])| {
                    format!("{x},{y},{z},{},{}\n", array["facing"][at], name(at))
                });
            let path = format!("elements{index}.csv");
            desk.write(
                &path,
                format!(
                    "x_m,y_m,z_m,facing_deg,pattern\n{}",
                    rows.collect::<String>()
                ),
            );
            *array = json!({"geometry": "file", "path": path, "broadside": array["broadside"], "disabled": array["disabled"]});
        }
        self.keys["element"] =
            json!({"pattern": "field", "frame": "array", "path": (files == 1).then(|| name(0))});
        self.array.pattern =
            Pattern::Field((0..files).map(|at| field(dice, desk, &name(at))).collect());
        if dice.chance(0.5) {
            self.keys["errors"]["tilt"] = json!(0);
            self.array
                .limits
                .iter_mut()
                .for_each(|limits| limits.tilt = 0.0);
        }
        self
    }

    fn with_dead(mut self, dice: &mut Dice) -> Self {
        let count = self.array.limits.len();
        if count > 3 && dice.chance(0.4) {
            self.array.disabled = vec![dice.below(count / 2)];
            self.keys["array"]["disabled"] = json!(self.array.disabled);
        }
        let most = |all: usize| if dice.is_tame { all.min(2) } else { all };
        let (elements, modules) = (
            most(count - self.array.disabled.len()),
            most(self.array.modules.len()),
        );
        self.array.dead[0] = dice.below(elements).max(dice.below(elements));
        self.keys["errors"]["dead"] = json!(self.array.dead[0]);
        if modules > 0 {
            self.array.dead[1] = dice.below(modules);
            self.keys["modules"]["errors"]["dead"] = json!(self.array.dead[1]);
        }
        self
    }

    /// The study's `wave` block has a wavelength of 1 m.
    pub fn new(dice: &mut Dice, flavour: Flavour, desk: &Desk, index: usize) -> Self {
        if flavour == Flavour::Distorted {
            return crate::random_distortions::case(dice, desk, index);
        }
        if flavour == Flavour::Hardware {
            return crate::random_hardware::case(dice, desk, index);
        }
        if flavour == Flavour::Field {
            let others = dice.pick(&[
                Flavour::Plain,
                Flavour::Plain,
                Flavour::Modules,
                Flavour::Reciprocal,
                Flavour::Dead,
                Flavour::TiltedModules,
            ]);
            let mut case = Self::new(dice, others, desk, index);
            while case.keys["array"]["geometry"] != "points" && dice.chance(0.8) {
                case = Self::new(dice, others, desk, index);
            }
            return case.with_fields(dice, desk, index);
        }
        if let Flavour::Dead | Flavour::DeadShared = flavour {
            let others = dice.pick(if flavour == Flavour::Dead {
                &[Flavour::Plain][..]
            } else {
                &[
                    Flavour::Modules,
                    Flavour::Modules,
                    Flavour::Reciprocal,
                    Flavour::NearField,
                ]
            });
            return Self::new(dice, others, desk, index).with_dead(dice);
        }
        let shape = dice.below(5);
        let count = dice
            .count
            .unwrap_or_else(|| dice.pick(&[1, 2, 3, 4, 6, 6, 9]));
        let frequency = dice.pick(&[1500.0, 1500.0, 1100.0, 1900.0]);
        let is_level = shape < 3 && dice.chance(0.6);
        let (pattern, element) = element(
            dice,
            desk,
            &format!("pattern{index}.csv"),
            is_level && flavour != Flavour::TiltedModules,
        );
        let (limits, mut errors) = limits(dice, count, true, &[0.0, 4.0, 25.0]);
        let range = (flavour == Flavour::NearField).then(|| dice.pick(&[5.0, 30.0]));
        let wavelength = 1500.0 / frequency;
        let broadside_z = dice.chance(0.3);
        let reciprocal = flavour == Flavour::Reciprocal;
        let (positions, normals, channels, coupling, modules) = Default::default();
        let mut array = Array {
            wavelength,
            broadside_z,
            range,
            positions,
            normals,
            channels,
            pattern,
            limits,
            coupling,
            reciprocal,
            modules,
            downtilt: 0.0,
            distortions: Vec::new(),
            designed_channels: Vec::new(),
            delay_frequency: 0.0,
            dead: [0; 2],
            disabled: Vec::new(),
        };
        let (geometry, steps) = geometry(dice, &mut array, shape, count);

        let mut elevation = || {
            if is_level {
                0.0
            } else {
                dice.between(-40.0, 40.0)
            }
        };
        let tilted = elevation();
        let scanned = elevation();
        let steering = [dice.pick(&[0.0, 30.0, -47.3]), tilted];
        let is_fixed = dice.chance(0.3);
        let bits = dice.pick(&[None, None, Some(4)]);
        let focus = range.filter(|_| dice.chance(0.5));
        let mut weights: Vec<f64> = (0..count)
            .map(|_| dice.pick(&[1.0, 1.0, 0.6, 0.2, 0.0, -0.4]))
            .collect();
        weights[count / 2] = 1.0;
        if dice.is_tame {
            weights
                .iter_mut()
                .for_each(|weight| *weight = weight.abs().max(0.3));
        }
        let spread = dice.pick(&[0.0, 0.0, if dice.is_tame { 5.0 } else { 90.0 }])
            + if bits.is_some() { 1.0 } else { 0.0 };
        let phases: Vec<f64> = (0..count).map(|_| dice.between(-spread, spread)).collect();
        let aim = array.direction(steering[0], steering[1]);
        let total = weights.iter().map(|weight| weight.abs()).sum::<f64>();
        for (index, position) in array.positions.iter().enumerate() {
            let lead = focus.map_or(plain::dot(aim, *position), |focus| {
                focus - plain::length(plain::mix(*position, -focus, aim))
            });
            let turns = phases[index] / 360.0 - lead / if is_fixed { 1.0 } else { wavelength };
            array.channels.push(Complex::from_polar(
                weights[index] / total,
                TAU * bits.map_or(turns, |_| (16.0 * turns).round() / 16.0),
            ));
        }

        let neighbour = dice.pick(&[
            if reciprocal { 0.1 } else { 0.0 },
            0.03,
            if dice.is_tame { 0.01 } else { 0.4 },
        ]);
        let reach = dice.pick(&[1.0, 2.0, 1e6]);
        let decay = |steps: &f64| {
            if *steps > 0.0 && *steps <= reach + 1e-3 {
                f64::powf(neighbour, *steps)
            } else {
                0.0
            }
        };
        array.coupling = steps
            .iter()
            .map(|row| row.iter().map(decay).collect())
            .collect();
        errors["coupling"] =
            json!({"neighbour": neighbour, "reach": reach, "reciprocal": reciprocal});
        if count > 1 && dice.chance(0.2) {
            let given: Vec<Vec<f64>> = (0..count)
                .map(|_| (0..count).map(|_| dice.between(0.0, 0.05)).collect())
                .collect();
            let bound = |m: usize, c: usize| {
                if m == c {
                    0.0
                } else {
                    given[m][c].min(if reciprocal { given[c][m] } else { 1.0 })
                }
            };
            array.coupling = (0..count)
                .map(|m| (0..count).map(|c| bound(m, c)).collect())
                .collect();
            desk.write(
                &format!("matrix{index}.csv"),
                given
                    .iter()
                    .map(|row| format!("{row:?}\n").replace(['[', ']'], ""))
                    .collect::<String>(),
            );
            errors["coupling"] =
                json!({"matrix": format!("matrix{index}.csv"), "reciprocal": reciprocal});
        }

        let start = dice.pick(&[-180.0, -177.7]);
        let mut keys = json!({
            "wave.frequency": frequency, "array": geometry, "element": element, "errors": errors,
            "taper": {"window": "custom", "weights": weights, "phases": phases},
            "steering": {"azimuth": steering[0], "elevation": steering[1], "mode": if is_fixed { "phase" } else { "delay" }, "bits": bits, "range": focus.map(metres)},
            "scan": {"azimuth": {"from": start, "to": 180, "step": 30}, "elevation": scanned, "range": range.map(metres)},
        });
        if matches!(flavour, Flavour::Modules | Flavour::TiltedModules)
            || (flavour == Flavour::NearField && dice.chance(0.3))
        {
            let groups = 1 + dice.below(count.min(4));
            let members: Vec<usize> = (0..count)
                .map(|index| {
                    if index < groups {
                        index
                    } else {
                        dice.below(groups)
                    }
                })
                .collect();
            let (shared, errors) = self::limits(
                dice,
                groups,
                range.is_none(),
                if flavour == Flavour::TiltedModules {
                    &[0.5, 4.0, 20.0]
                } else {
                    &[0.0]
                },
            );
            array.modules = shared
                .into_iter()
                .enumerate()
                .map(|(group, limits)| {
                    (
                        (0..count)
                            .filter(|index| members[*index] == group)
                            .collect(),
                        limits,
                    )
                })
                .collect();
            keys["modules"] = json!({"members": members, "errors": errors});
            // Subdividing cones is slow, above all at a pattern's corners, so little is left to
            // search.
            let width = if matches!(array.pattern, Pattern::Omni | Pattern::Piston { .. }) {
                150
            } else {
                180
            };
            keys["mainlobe.half_width"] =
                json!((flavour == Flavour::TiltedModules).then_some(width));
        }
        Self {
            keys,
            array,
            steering,
        }
    }
}

/// Runs random cases as one study, after `adjust` has had its say on each.
pub fn run(
    seed: u64,
    flavour: Flavour,
    count: usize,
    adjust: impl Fn(&mut Case, &mut Dice),
) -> (Desk, Vec<Case>) {
    run_with(Dice::new(seed), flavour, count, adjust)
}

pub fn run_with(
    mut dice: Dice,
    flavour: Flavour,
    count: usize,
    adjust: impl Fn(&mut Case, &mut Dice),
) -> (Desk, Vec<Case>) {
    let desk = Desk::new();
    let mut cases: Vec<Case> = (0..count)
        .map(|index| Case::new(&mut dice, flavour, &desk, index))
        .collect();
    cases.iter_mut().for_each(|case| adjust(case, &mut dice));
    run_cases(&desk, cases.iter().map(|case| case.keys.clone()).collect());
    (desk, cases)
}

/// Runs these keys as the cases of one study.
pub fn run_cases(desk: &Desk, cases: Vec<Value>) {
    let count = cases.len();
    let listed: serde_json::Map<_, _> = cases
        .into_iter()
        .enumerate()
        .map(|(index, keys)| (format!("case {index}"), keys))
        .collect();
    let ended = desk.study(
        &json!({"wave": {"frequency": 1500, "speed": 1500}, "output": {"formats": ["csv"]}, "cases": listed})
            .to_string(),
    );
    // Random weights and facings now and then leave no beam at all, which fails that job alone.
    assert!([0, 1, 3].contains(&ended.status), "{}", ended.stderr);
    let errors: Vec<String> = desk
        .table("summary")
        .iter()
        .map(|row| row.text("error").to_owned())
        .filter(|error| !error.is_empty())
        .collect();
    assert!(
        errors
            .iter()
            .filter(|error| error.contains("is zero"))
            .count()
            <= 1 + count / 10
            && errors
                .iter()
                .all(|error| error.contains("nominal pattern is zero")
                    || error.contains("none has a guarantee")),
        "{errors:?}"
    );
}

/// Climbs over the raw errors from a random corner, and returns the best that `score` got.
pub fn climb(
    array: &Array,
    dice: &mut Dice,
    steps: usize,
    score: impl Fn(&plain::Built) -> f64,
) -> f64 {
    score(&climb_to(array, dice, steps, &score))
}

/// The array that such a climb ends at.
pub fn climb_to(
    array: &Array,
    dice: &mut Dice,
    steps: usize,
    score: impl Fn(&plain::Built) -> f64,
) -> plain::Built {
    array.build(&climb_over(array.freedoms(), dice, steps, |shares| {
        score(&array.build(shares))
    }))
}

/// The same climb over any numbers from 0 to 1.
pub fn climb_over(
    freedoms: usize,
    dice: &mut Dice,
    steps: usize,
    score: impl Fn(&[f64]) -> f64,
) -> Vec<f64> {
    let mut shares: Vec<f64> = (0..freedoms).map(|_| dice.pick(&[0.0, 1.0])).collect();
    let mut best = score(&shares);
    for _ in 0..steps {
        let at = dice.below(shares.len());
        let old = shares[at];
        let nudge = dice.between(-0.05, 0.05);
        let anywhere = dice.between(0.0, 1.0);
        shares[at] = dice.pick(&[0.0, 1.0, anywhere, (old + nudge).clamp(0.0, 1.0)]);
        match score(&shares) {
            found if found >= best => best = found,
            _ => shares[at] = old,
        }
    }
    shares
}
