//! Random two-way, MIMO and broadband systems, each as a case of a study and as a plain sum over its real
//! transmitters, receivers and frequencies.

use std::f64::consts::TAU;

use num_complex::Complex64 as Complex;
use serde_json::{Value, json};

use crate::harness::Desk;
use crate::plain::{self, Array, Built, Pattern, Vector};
use crate::random::{self, Case, Dice, Flavour};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    OneWay,
    Same,
    /// One array, with other weights when it transmits.
    SharedErrors,
    TwoArrays,
    Mimo,
    Synthetic,
}

pub struct System {
    pub keys: Value,
    pub kind: Kind,
    /// The receiver, and any transmitter.
    sides: Vec<Case>,
    /// For each transmitter and each receiver, without the steering; empty unless the array is virtual.
    pair_weights: Vec<Vec<Complex>>,
    /// Filled in from the run.
    pub tones: Vec<Tone>,
}

pub struct Tone {
    pub frequency: f64,
    share: f64,
    pub sides: Vec<Array>,
    /// With the steering.
    pair_weights: Vec<Vec<Complex>>,
}

/// The turns of phase that the case's steering gives an element at this wavelength.
fn steering_turns(case: &Case, position: Vector, wavelength: f64) -> f64 {
    let aim = case.array.direction(case.steering[0], case.steering[1]);
    let focus = case
        .array
        .range
        .filter(|_| !case.keys["steering"]["range"].is_null());
    let lead = focus.map_or(plain::dot(aim, position), |focus| {
        focus - plain::length(plain::mix(position, -focus, aim))
    });
    match case.keys["steering"]["mode"].as_str() {
        Some("delay") => -lead / wavelength,
        Some("phase") => -lead,
        _ => 0.0,
    }
}

/// A random array that `suits`. Each try writes its files under a number of its own.
fn draw(
    dice: &mut Dice,
    desk: &Desk,
    flavours: &[Flavour],
    files: &mut usize,
    suits: impl Fn(&Case) -> bool,
) -> Case {
    for _ in 0..5000 {
        *files += 1;
        let flavour = dice.pick(flavours);
        let case = Case::new(dice, flavour, desk, *files);
        if suits(&case) {
            return case;
        }
    }
    panic!("no random array suits")
}

impl System {
    fn new(
        dice: &mut Dice,
        desk: &Desk,
        files: &mut usize,
        kind: Kind,
        has_band: bool,
        flavours: &[Flavour],
    ) -> Self {
        let is_virtual = matches!(kind, Kind::Mimo | Kind::Synthetic);
        // The plain model retunes and resteers only what `Case::new` itself has drawn.
        let is_retunable = |case: &Case| {
            let steering = &case.keys["steering"];
            let is_plain = case.keys["taper"]["window"] == "custom"
                && case.keys["array"]["downtilt"].is_null();
            (is_plain || !(has_band || is_virtual))
                && !(has_band && steering["mode"] == "delay" && !steering["bits"].is_null())
        };
        let is_sided =
            |case: &Case| matches!(case.array.pattern, Pattern::Table { sided: true, .. });
        let receiver = draw(dice, desk, flavours, files, |case| {
            is_retunable(case)
                && !is_sided(case)
                && !(kind == Kind::Synthetic && case.array.range.is_some())
        });
        let mut keys = receiver.keys.clone();
        let copy = || Case {
            keys: receiver.keys.clone(),
            array: receiver.array.clone(),
            steering: receiver.steering,
        };
        let transmitter = match kind {
            Kind::OneWay => None,
            Kind::Same => {
                keys["transmit"] = json!("same");
                Some(copy())
            }
            Kind::SharedErrors => {
                let mut own = copy();
                let weights: Vec<f64> = own
                    .array
                    .channels
                    .iter()
                    .map(|_| dice.pick(&[1.0, 0.5, -0.2]))
                    .collect();
                let total: f64 = weights.iter().map(|weight| weight.abs()).sum();
                own.array.channels = weights
                    .iter()
                    .map(|weight| (weight / total).into())
                    .collect();
                own.keys["steering"] = json!({"mode": "none"});
                keys["transmit"] = json!({"taper": {"window": "custom", "weights": weights}, "steering.mode": "none"});
                Some(own)
            }
            Kind::TwoArrays | Kind::Mimo | Kind::Synthetic => {
                let is_near = receiver.array.range.is_some();
                let others = if is_near {
                    &[Flavour::NearField]
                } else {
                    flavours
                };
                let others: Vec<Flavour> = others
                    .iter()
                    .copied()
                    .filter(|flavour| is_near || *flavour != Flavour::NearField)
                    .collect();
                let own = draw(dice, desk, &others, files, |case| {
                    let [own, other] = [case, &receiver].map(|case| {
                        (
                            case.array.wavelength,
                            case.array.broadside_z,
                            case.array.range,
                        )
                    });
                    own == other
                        && is_retunable(case)
                        && !is_sided(case)
                        && case.keys["offsets"].is_null()
                });
                for block in [
                    "array",
                    "element",
                    "errors",
                    "modules",
                    "distortions",
                    "taper",
                    "steering",
                ]
                .into_iter()
                .take(if is_virtual { 5 } else { 7 })
                {
                    keys["transmit"][block] = if own.keys[block].is_null() {
                        json!({})
                    } else {
                        own.keys[block].clone()
                    };
                }
                Some(own)
            }
        };
        if has_band {
            keys["wave.band"] = dice
                .pick(&[
                    &json!({"width": "4 %"}),
                    &json!({"width": "15 %", "spectrum": "gaussian"}),
                    &json!("third_octave"),
                ])
                .clone();
        }
        let mut system = Self {
            keys,
            kind,
            sides: [receiver].into_iter().chain(transmitter).collect(),
            pair_weights: Vec::new(),
            tones: Vec::new(),
        };
        if is_virtual {
            system.weigh_pairs(dice);
        }
        system
    }

    /// How often the transmitter's position counts.
    fn moves(&self) -> f64 {
        if self.kind == Kind::Synthetic {
            2.0
        } else {
            1.0
        }
    }

    /// Gives each different place a weight, which its pairs share.
    fn weigh_pairs(&mut self, dice: &mut Dice) {
        let [received, sent] = [0, 1].map(|side| &self.sides[side].array.positions);
        let order = if self.sides[0].array.broadside_z {
            [1, 0, 2]
        } else {
            [2, 0, 1]
        };
        let place = |sent: &Vector, received: &Vector| {
            order
                .map(|axis| (1e7 * plain::mix(*received, self.moves(), *sent)[axis]).round() as i64)
        };
        let pairs: Vec<Vec<[i64; 3]>> = sent
            .iter()
            .map(|sent| {
                received
                    .iter()
                    .map(|received| place(sent, received))
                    .collect()
            })
            .collect();
        let mut places = pairs.concat();
        places.sort_unstable();
        places.dedup();
        let choices: &[f64] = if dice.chance(0.2) {
            &[1.0]
        } else if dice.is_tame {
            &[1.0, 0.8, 0.5]
        } else {
            &[1.0, 0.6, 0.2, 0.0, -0.4]
        };
        let mut weights: Vec<f64> = places.iter().map(|_| dice.pick(choices)).collect();
        weights[places.len() / 2] = 1.0;
        let phases: Vec<f64> = places
            .iter()
            .map(|_| dice.between(-4.0, 4.0) * f64::from(choices.len() > 1))
            .collect();
        let total: f64 = weights.iter().map(|weight| weight.abs()).sum();
        let of_pair = |place: &[i64; 3]| {
            let number = places.binary_search(place).unwrap();
            let sharers = pairs
                .iter()
                .flatten()
                .filter(|other| *other == place)
                .count();
            Complex::from_polar(
                weights[number] / total / sharers as f64,
                phases[number].to_radians(),
            )
        };
        self.pair_weights = pairs
            .iter()
            .map(|row| row.iter().map(of_pair).collect())
            .collect();
        if choices.len() == 1 {
            // Without the phases, a pair could lie exactly between two steps of a phase shifter.
            self.keys["steering"]["bits"] = json!(null);
        }
        self.keys["taper"] = json!({"window": "custom", "weights": weights, "phases": phases});
        self.keys["transmit"]["mode"] = json!(if self.kind == Kind::Mimo {
            "mimo"
        } else {
            "synthetic"
        });
    }

    fn tone(&self, frequency: f64, share: f64) -> Tone {
        let wavelength = 1500.0 / frequency;
        let retuned = |case: &Case| {
            let mut array = case.array.clone();
            for (channel, position) in array.channels.iter_mut().zip(&case.array.positions) {
                *channel *= Complex::cis(
                    TAU * (steering_turns(case, *position, wavelength)
                        - steering_turns(case, *position, case.array.wavelength)),
                );
            }
            array.delay_frequency += frequency - 1500.0 / case.array.wavelength;
            Array {
                wavelength,
                ..array
            }
        };
        let steered = |sent: usize, received: usize, weight: &Complex| {
            let turns = |side: usize, element: usize| {
                steering_turns(
                    &self.sides[0],
                    self.sides[side].array.positions[element],
                    wavelength,
                )
            };
            let turns = weight.arg() / TAU + turns(0, received) + self.moves() * turns(1, sent);
            Complex::from_polar(
                weight.norm(),
                TAU * if self.keys["steering"]["bits"].is_null() {
                    turns
                } else {
                    (16.0 * turns).round() / 16.0
                },
            )
        };
        let of_row = |(sent, row): (usize, &Vec<Complex>)| {
            row.iter()
                .enumerate()
                .map(|(received, weight)| steered(sent, received, weight))
                .collect()
        };
        Tone {
            frequency,
            share,
            sides: self.sides.iter().map(retuned).collect(),
            pair_weights: self.pair_weights.iter().enumerate().map(of_row).collect(),
        }
    }

    pub fn receiver(&self) -> &Array {
        &self.sides[0].array
    }

    pub fn steering(&self) -> [f64; 2] {
        self.sides[0].steering
    }

    pub fn shares_errors(&self) -> bool {
        matches!(self.kind, Kind::Same | Kind::SharedErrors)
    }

    /// How many numbers from 0 to 1 [`Self::build`] takes.
    pub fn freedoms(&self) -> usize {
        self.sides.iter().map(|side| side.array.freedoms()).sum()
    }

    /// Both sides at one frequency.
    pub fn build(&self, tone: &Tone, shares: &[f64]) -> Vec<Built> {
        let starts = [
            0,
            if self.shares_errors() {
                0
            } else {
                self.receiver().freedoms()
            },
        ];
        tone.sides
            .iter()
            .zip(starts)
            .map(|(side, start)| side.build(&shares[start..]))
            .collect()
    }

    /// One set of errors at all frequencies.
    pub fn build_all(&self, shares: &[f64]) -> Vec<Vec<Built>> {
        self.tones
            .iter()
            .map(|tone| self.build(tone, shares))
            .collect()
    }

    pub fn nominal(&self) -> Vec<Vec<Built>> {
        self.tones
            .iter()
            .map(|tone| tone.sides.iter().map(Array::nominal).collect())
            .collect()
    }

    pub fn level_of_tone(&self, tone: &Tone, built: &[Built], direction: Vector) -> f64 {
        if tone.pair_weights.is_empty() {
            return tone
                .sides
                .iter()
                .zip(built)
                .map(|(side, built)| side.level(built, direction))
                .product();
        }
        let moved = Built {
            positions: built[1]
                .positions
                .iter()
                .map(|at| at.map(|part| part * self.moves()))
                .collect(),
            ..built[1].clone()
        };
        let (received, sent) = (
            tone.sides[0].received(&built[0], direction),
            tone.sides[1].received(&moved, direction),
        );
        let of_row = |(row, sent): (&Vec<Complex>, &Complex)| {
            row.iter()
                .zip(&received)
                .map(|(weight, received)| weight * sent * received)
                .sum::<Complex>()
        };
        tone.pair_weights
            .iter()
            .zip(&sent)
            .map(of_row)
            .sum::<Complex>()
            .norm()
    }

    /// The root of the mean power over the band.
    pub fn over_band(&self, level: impl Fn(usize) -> f64) -> f64 {
        self.tones
            .iter()
            .enumerate()
            .map(|(place, tone)| tone.share * level(place).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    pub fn level(&self, built: &[Vec<Built>], direction: Vector) -> f64 {
        self.over_band(|place| self.level_of_tone(&self.tones[place], &built[place], direction))
    }

    pub fn noise(&self) -> f64 {
        self.sides
            .iter()
            .map(|side| 4.0 * side.array.noise())
            .sum::<f64>()
            + 1e-11
    }
}

pub const KINDS: [Kind; 5] = [
    Kind::Same,
    Kind::SharedErrors,
    Kind::TwoArrays,
    Kind::Mimo,
    Kind::Synthetic,
];

/// Runs `count` systems of these kinds in turn as one study, after `adjust` has had its say on each.
pub fn run(
    mut dice: Dice,
    kinds: &[Kind],
    has_band: bool,
    flavours: &[Flavour],
    count: usize,
    adjust: impl Fn(&mut System, &mut Dice),
) -> (Desk, Vec<System>) {
    let (desk, mut files) = (Desk::new(), 0);
    let mut systems: Vec<System> = kinds
        .iter()
        .cycle()
        .take(count)
        .map(|kind| System::new(&mut dice, &desk, &mut files, *kind, has_band, flavours))
        .collect();
    systems
        .iter_mut()
        .for_each(|system| adjust(system, &mut dice));
    random::run_cases(
        &desk,
        systems.iter().map(|system| system.keys.clone()).collect(),
    );
    let bands = if has_band {
        desk.by_job("band")
    } else {
        Default::default()
    };
    for (job, system) in systems.iter_mut().enumerate() {
        system.tones = match bands.get(&job) {
            Some(rows) => rows
                .iter()
                .map(|row| system.tone(row.get("frequency_hz"), row.get("share")))
                .collect(),
            None if has_band => Vec::new(),
            None => vec![system.tone(system.keys["wave.frequency"].as_f64().unwrap(), 1.0)],
        };
    }
    (desk, systems)
}
