//! Random arrays with outlines, downtilt, formula elements, laid windows, subarray steering, delays and offsets.
//! Each feature goes into the study's keys and, written out on its own, into the plain model.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64 as Complex;
use serde_json::json;

use crate::harness::Desk;
use crate::plain::{self, Limits, Pattern, Vector};
use crate::random::{Case, Dice, Flavour, metres};

/// The number of elements that an ellipse keeps of a grid of 4 by 4.
const IN_ELLIPSE: usize = 12;

pub fn case(dice: &mut Dice, desk: &Desk, index: usize) -> Case {
    let others = dice.pick(&[
        Flavour::Plain,
        Flavour::Plain,
        Flavour::Plain,
        Flavour::NearField,
        Flavour::Modules,
        Flavour::Dead,
        Flavour::Reciprocal,
        Flavour::TiltedModules,
    ]);
    dice.count = (others != Flavour::TiltedModules && dice.chance(0.15)).then_some(IN_ELLIPSE);
    let mut case = Case::new(dice, others, desk, index);
    dice.count = None;
    let half_axes = lay_out(&mut case, dice, desk, index);
    element(&mut case, dice);
    let upright = case.array.positions.clone();
    tilt_down(&mut case, dice);
    let weights = weights(&mut case, dice, desk, index, &upright, half_axes);
    steer(&mut case, dice, &weights);
    add_delays(&mut case, dice);
    if dice.chance(0.5) {
        add_offsets(&mut case, dice, desk, index);
    }
    case
}

/// Perhaps moves the elements into an ellipse or onto a spiral, and returns its half-axes.
fn lay_out(case: &mut Case, dice: &mut Dice, desk: &Desk, index: usize) -> Option<[f64; 2]> {
    let (count, array) = (case.array.positions.len(), &mut case.array);
    let (mut keys, half_axes, places): (_, _, Vec<[f64; 2]>) = if count == IN_ELLIPSE {
        let cells = (0..16).map(|cell| [f64::from(cell % 4) - 1.5, f64::from(cell / 4) - 1.5]);
        (
            json!({"geometry": "grid", "columns": 4, "rows": 4, "pitch": ["0.5 m", "0.4 m"], "outline": "ellipse"}),
            [1.0, 0.8],
            cells
                .filter(|[x, z]| x.hypot(*z) <= 2.0)
                .map(|[x, z]| [0.5 * x, 0.4 * z])
                .collect(),
        )
    } else if dice.chance(0.25) {
        let place = |at: usize| {
            Complex::from_polar(
                ((at as f64 + 0.5) / count as f64).sqrt(),
                at as f64 * PI * (3.0 - 5f64.sqrt()),
            )
        };
        (
            json!({"geometry": "spiral", "elements": count, "diameter": "2 m"}),
            [1.0; 2],
            (0..count)
                .map(place)
                .map(|place| [place.re, place.im])
                .collect(),
        )
    } else {
        return None;
    };
    let up = array.direction(0.0, 0.0).map(|part| 1.0 - part);
    array.positions = places
        .iter()
        .map(|[x, z]| [*x, z * up[1], z * up[2]])
        .collect();
    array.normals = vec![array.direction(0.0, 0.0); count];
    for kept in ["broadside", "disabled"] {
        keys[kept] = case.keys["array"][kept].clone();
    }
    case.keys["array"] = keys;

    // The coupling stays that of the old layout.
    if count > 1 {
        let name = format!("kept{index}.csv");
        desk.write(
            &name,
            array
                .coupling
                .iter()
                .map(|row| format!("{row:?}\n").replace(['[', ']'], ""))
                .collect::<String>(),
        );
        case.keys["errors"]["coupling"] =
            json!({"matrix": name, "scale": "amplitude", "reciprocal": array.reciprocal});
    }
    Some(half_axes)
}

fn element(case: &mut Case, dice: &mut Dice) {
    (case.array.pattern, case.keys["element"]) = match dice.below(7) {
        0 => (Pattern::Omni, json!({})),
        1 => {
            let alpha = dice.pick(&[0.0, 0.25, 0.5]);
            (
                Pattern::Cardioid(alpha),
                json!({"pattern": "cardioid", "alpha": alpha}),
            )
        }
        2..=4 => {
            let sides = [dice.pick(&[0.45, 2.7]), dice.pick(&[0.0, 0.3, 3.4])];
            let (is_soft, rolloff) = (
                dice.chance(0.5),
                dice.pick(&[Some([80.0, 100.0]), Some([30.0, 170.0]), None]),
            );
            let keys = json!({
                "pattern": "rectangular", "width": metres(sides[0]), "height": metres(sides[1]),
                "baffle": if is_soft { "soft" } else { "rigid" }, "rolloff": rolloff.map_or(json!("none"), |zone| json!(zone)),
            });
            (
                Pattern::Rectangular {
                    sides,
                    is_soft,
                    rolloff,
                },
                keys,
            )
        }
        _ => {
            let beamwidths = dice.pick(&[[65.0, 65.0], [140.0, 30.0], [25.0, 110.0]]);
            let (floor, gain) = (dice.pick(&[30.0, 12.0]), dice.pick(&[8.0, -1.0]));
            (
                Pattern::ThreeGpp {
                    beamwidths,
                    floor,
                    gain,
                },
                json!({"pattern": "3gpp", "beamwidth": beamwidths, "floor": floor, "gain": gain}),
            )
        }
    };
}

fn tilt_down(case: &mut Case, dice: &mut Dice) {
    let downtilt = dice.pick(&[0.0, 0.0, 6.0, -25.0]);
    let array = &mut case.array;
    let turned = |vectors: &[Vector]| {
        vectors
            .iter()
            .map(|vector| array.tilted_down(*vector, downtilt))
            .collect()
    };
    (array.positions, array.normals, array.downtilt) =
        (turned(&array.positions), turned(&array.normals), downtilt);
    case.keys["array"]["downtilt"] = json!(downtilt);
}

/// Hamming's window on these places, along both axes or radially.
fn hamming(places: &[[f64; 2]], half_axes: Option<[f64; 2]>, is_radial: bool) -> Vec<f64> {
    let along = |axis: usize| {
        let mut different: Vec<f64> = places
            .iter()
            .map(|place| (place[axis] * 1e9).round() / 1e9)
            .collect();
        different.sort_by(f64::total_cmp);
        different.dedup();
        let count = different.len() as f64;
        let ends = places.iter().fold([f64::MAX, f64::MIN], |[lo, hi], place| {
            [lo.min(place[axis]), hi.max(place[axis])]
        });
        let [lo, hi] = half_axes.map_or(ends, |half| {
            [-1.0, 1.0].map(|sign| sign * half[axis] * (count - 1.0) / count)
        });
        let share = move |place: &[f64; 2]| {
            if count == 1.0 {
                0.0
            } else {
                ((2.0 * place[axis] - lo - hi) / (hi - lo)).clamp(-1.0, 1.0)
            }
        };
        places.iter().map(share)
    };
    let window = |x: f64| 0.54 + 0.46 * (PI * x).cos();
    let both = || along(0).zip(along(1));
    let farthest = both().map(|(x, z)| x.hypot(z)).fold(1.0, f64::max);
    both()
        .map(|(x, z)| {
            if is_radial {
                window(x.hypot(z) / farthest)
            } else {
                window(x) * window(z)
            }
        })
        .collect()
}

fn give_modules(case: &mut Case) -> Vec<usize> {
    let count = case.array.positions.len();
    if case.array.modules.is_empty() {
        let members = (0..count).collect::<Vec<_>>();
        case.array.modules = members
            .chunks(2)
            .map(|members| (members.to_vec(), Limits::default()))
            .collect();
        case.keys["modules"] = json!({"size": 2});
    }
    let module_of = |element: usize| {
        case.array
            .modules
            .iter()
            .position(|module| module.0.contains(&element))
            .unwrap()
    };
    (0..count).map(module_of).collect()
}

/// Sets the `taper` block, and returns each element's weight.
fn weights(
    case: &mut Case,
    dice: &mut Dice,
    desk: &Desk,
    index: usize,
    upright: &[Vector],
    half_axes: Option<[f64; 2]>,
) -> Vec<Complex> {
    let is_over_modules = dice.chance(0.3);
    let owners: Vec<usize> = if is_over_modules {
        give_modules(case)
    } else {
        (0..upright.len()).collect()
    };
    let count = owners.iter().max().unwrap() + 1;
    let up = if case.array.broadside_z { 1 } else { 2 };
    let centre = |owner: usize| {
        let members: Vec<&Vector> = upright
            .iter()
            .zip(&owners)
            .filter(|pair| *pair.1 == owner)
            .map(|pair| pair.0)
            .collect();
        [0, up].map(|axis| {
            members.iter().map(|member| member[axis]).sum::<f64>() / members.len() as f64
        })
    };
    let (mut keys, own): (_, Vec<Complex>) = if dice.chance(0.5) {
        let is_radial = dice.chance(0.5);
        let window = hamming(
            &(0..count).map(centre).collect::<Vec<_>>(),
            half_axes,
            is_radial,
        );
        (
            json!({"window": "hamming", "layout": if is_radial { "radial" } else { "position" }}),
            window.into_iter().map(Complex::from).collect(),
        )
    } else {
        let spread = if dice.is_tame { 0.1 } else { PI };
        let given: Vec<Complex> = (0..count)
            .map(|_| Complex::from_polar(dice.between(0.3, 1.0), dice.between(-spread, spread)))
            .collect();
        let mut keys = if dice.chance(0.5) {
            json!({"window": "custom", "weights": given.iter().map(Complex::to_string).collect::<Vec<_>>()})
        } else {
            let rows = given
                .iter()
                .enumerate()
                .rev()
                .map(|(at, weight)| format!("{at},{},{}\n", weight.re, weight.im));
            desk.write(
                &format!("weights{index}.csv"),
                format!("element,re,im\n{}", rows.collect::<String>()),
            );
            json!({"path": format!("weights{index}.csv")})
        };
        let is_conjugate = dice.chance(0.5);
        keys["conjugate"] = json!(is_conjugate);
        (
            keys,
            given
                .iter()
                .map(|weight| if is_conjugate { weight.conj() } else { *weight })
                .collect(),
        )
    };
    keys["over"] = json!(is_over_modules.then_some("modules"));

    let largest = own.iter().map(|weight| weight.norm()).fold(0.0, f64::max);
    let has_steps = dice.chance(0.4);
    let stepped = |weight: Complex| {
        let steps = (-20.0 * (weight.norm() / largest).log10() / 1.5)
            .round()
            .min(6.0);
        weight / weight.norm() * 10f64.powf(-1.5 * steps / 20.0)
    };
    if has_steps {
        (keys["step"], keys["range"]) = (json!("1.5 dB"), json!("10 dB"));
    }
    case.keys["taper"] = keys;
    owners
        .iter()
        .map(|owner| {
            if has_steps {
                stepped(own[*owner])
            } else {
                own[*owner]
            }
        })
        .collect()
}

/// Keeps the study's `steering`, perhaps adds one inside the modules, and sets the channels.
fn steer(case: &mut Case, dice: &mut Dice, weights: &[Complex]) {
    let is_inside = dice.chance(0.5);
    let owners = is_inside.then(|| give_modules(case));
    // A phase that lies on a step's edge could round either way.
    case.steering = case.steering.map(|angle| angle + 0.137);
    (
        case.keys["steering"]["azimuth"],
        case.keys["steering"]["elevation"],
    ) = (json!(case.steering[0]), json!(case.steering[1]));
    let (array, outer) = (&case.array, case.keys["steering"].clone());
    let focus = outer["range"].as_str().and(array.range);
    let aim = array.direction(case.steering[0], case.steering[1]);
    let turns = |mode: &str, aim: Vector, focus: Option<f64>, position: Vector| {
        let lead = focus.map_or(plain::dot(aim, position), |focus| {
            focus - plain::length(plain::mix(position, -focus, aim))
        });
        match mode {
            "none" => 0.0,
            "phase" => -lead,
            _ => -lead / array.wavelength,
        }
    };
    let rounded = |bits: Option<u64>, turns: f64| {
        bits.map_or(turns, |bits| {
            (turns * f64::from(1 << bits)).round() / f64::from(1 << bits)
        })
    };

    let (mode, bits) = (
        dice.pick(&["phase", "phase", "delay", "none"]),
        dice.pick(&[None, Some(5)]),
    );
    let fixed = (mode != "none" && dice.chance(0.4)).then_some(-7.3);
    let (inner_aim, inner_focus) = fixed.map_or((aim, focus), |tilt| {
        (
            array.tilted_down(array.direction(0.0, tilt), array.downtilt),
            None,
        )
    });
    let is_over_modules = case.keys["taper"]["over"] == "modules";
    let total: f64 = weights.iter().map(|weight| weight.norm()).sum();
    let channel = |(element, weight): (usize, &Complex)| {
        let (position, own) = (array.positions[element], weight.arg() / TAU);
        let of_outer = |position: Vector, own: f64| {
            rounded(
                outer["bits"].as_u64(),
                own + turns(outer["mode"].as_str().unwrap(), aim, focus, position),
            )
        };
        let turns = owners.as_ref().map_or_else(
            || of_outer(position, own),
            |owners| {
                let centre = array.module_frame(&array.modules[owners[element]].0).0;
                let inside = turns(mode, inner_aim, inner_focus, position)
                    - turns(mode, inner_aim, inner_focus, centre);
                let of_module = if is_over_modules { own } else { 0.0 };
                of_outer(centre, of_module) + rounded(bits, inside + own - of_module)
            },
        );
        Complex::from_polar(weight.norm() / total, TAU * turns)
    };
    case.array.channels = weights.iter().enumerate().map(channel).collect();
    if is_inside {
        case.keys["modules"]["steering"] = json!({"mode": mode, "bits": bits, "elevation": fixed});
    }
}

fn add_delays(case: &mut Case, dice: &mut Dice) {
    let calibrated_at = dice.pick(&[0.0, 1500.0]);
    case.array.delay_frequency = case.keys["wave.frequency"].as_f64().unwrap() - calibrated_at;
    case.keys["errors"]["calibrated_at"] = json!(calibrated_at);
    let (range, keys) = match dice.below(3) {
        0 => ([0.0; 2], json!(0)),
        1 => ([-2e-6, 9e-6], json!({"min": "-2 us", "max": "9 us"})),
        _ => ([-9e-6, 3e-6], json!({"sigma": "2 us", "mean": "-3 us"})),
    };
    case.array
        .limits
        .iter_mut()
        .for_each(|limits| limits.delay = range);
    case.keys["errors"]["delay"] = keys;
    if case.keys["modules"]["errors"].is_object() {
        case.array
            .modules
            .iter_mut()
            .for_each(|module| module.1.delay = [-5e-6, 5e-6]);
        case.keys["modules"]["errors"]["delay"] = json!("5 us");
    }
}

fn add_offsets(case: &mut Case, dice: &mut Dice, desk: &Desk, index: usize) {
    // A module tilts about its designed centre, which the plain model does not keep.
    let shift = if case.array.modules.iter().any(|module| module.1.tilt > 0.0) {
        0.0
    } else {
        20.0
    };
    let array = &mut case.array;
    array.designed_channels = array.channels.clone();
    let mut text = "serial,element,gain_db,phase_deg,delay_us,dx_mm,dy_mm,dz_mm\n".to_owned();
    for element in (0..array.channels.len()).rev() {
        let [gain, phase, delay, x, y, z] =
            [1.5, 8.0, 10.0, shift, shift, shift].map(|size| dice.between(-size, size));
        text += &format!(
            "007,{element},{gain},{phase},{delay},{x},{y},{z}\n7,{element},-3,0,0,0,0,0\n"
        );
        array.channels[element] *= Complex::from_polar(
            10f64.powf(gain / 20.0),
            phase.to_radians() - TAU * array.delay_frequency * delay * 1e-6,
        );
        array.positions[element] = plain::mix(
            array.positions[element],
            1e-3,
            array.tilted_down([x, y, z], array.downtilt),
        );
    }
    desk.write(&format!("offsets{index}.csv"), text);
    case.keys["offsets"] = json!({"path": format!("offsets{index}.csv"), "serial": "007"});
}
