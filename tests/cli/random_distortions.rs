//! Random arrays with distortions, which go into the study's keys and, written out on their own, into the plain model.

use serde_json::json;

use crate::harness::Desk;
use crate::plain::{self, Amounts, Distortion};
use crate::random::{Case, Dice, Flavour, metres};

pub fn case(dice: &mut Dice, desk: &Desk, index: usize) -> Case {
    let others = dice.pick(&[
        Flavour::Plain,
        Flavour::Plain,
        Flavour::Plain,
        Flavour::NearField,
        Flavour::NearField,
        Flavour::Modules,
        Flavour::Modules,
        Flavour::Dead,
        Flavour::DeadShared,
        Flavour::Reciprocal,
        Flavour::Field,
        Flavour::Hardware,
    ]);
    let mut case = Case::new(dice, others, desk, index);
    // The slower algorithms get one axis to search, and a few arrays get more than can be searched.
    let is_slow =
        case.array.reciprocal || case.array.modules.iter().any(|module| module.1.tilt > 0.0);
    let count = if is_slow {
        1
    } else {
        dice.pick(&[1, 1, 1, 2, 2, 3])
    };
    for name in ["a", "b", "c"].into_iter().take(count) {
        let may_ripple = !is_slow
            && case
                .array
                .distortions
                .iter()
                .all(|other| other.ripple.is_none());
        add(
            &mut case,
            dice,
            desk,
            name,
            &format!("shape{index}{name}.csv"),
            may_ripple,
        );
    }
    case
}

/// Each amount is absent, small, or of several wavelengths or turns.
fn amounts(dice: &mut Dice, is_large: bool) -> Amounts {
    let mut size = |sizes: [f64; 2]| {
        let size = if dice.is_tame {
            0.3 * sizes[0]
        } else {
            sizes[usize::from(is_large)]
        };
        f64::from(dice.chance(0.4)) * dice.between(-size, size)
    };
    Amounts {
        gain: size([0.1, 0.4]),
        phase: size([12.0, 400.0]),
        delay: size([2e-5, 2e-4]),
        shift: [size([0.03, 0.2]), size([0.03, 1.6]), size([0.03, 0.2])],
    }
}

fn add(
    case: &mut Case,
    dice: &mut Dice,
    desk: &Desk,
    name: &'static str,
    file: &str,
    may_ripple: bool,
) {
    let array = &case.array;
    let upright: Vec<plain::Vector> = array
        .positions
        .iter()
        .map(|at| array.tilted_down(*at, -array.downtilt))
        .collect();
    let ends = [0, 1, 2].map(|axis| {
        upright.iter().fold([f64::MAX, f64::MIN], |[lo, hi], at| {
            [lo.min(at[axis]), hi.max(at[axis])]
        })
    });
    let width = |axis: usize| ends[axis][1] - ends[axis][0];
    let share = |at: &plain::Vector, axis: usize| {
        (2.0 * at[axis] - ends[axis][0] - ends[axis][1]) / width(axis)
    };
    let squared_distance = |at: &plain::Vector| {
        (0..3)
            .map(|axis| (at[axis] - 0.5 * (ends[axis][0] + ends[axis][1])).powi(2))
            .sum::<f64>()
    };
    let axes: Vec<usize> = (0..3).filter(|axis| width(*axis) > 1e-6).collect();

    // Shapes follow the designed places, which the plain model of a measured unit does not keep.
    let shape = match dice.pick(&[
        "gradient", "bow", "bowl", "twist", "ripple", "ripple", "file",
    ]) {
        _ if axes.is_empty() || !case.keys["offsets"].is_null() => "file",
        "twist" if axes.len() != 2 => "bow",
        "ripple" if !may_ripple => "gradient",
        shape => shape,
    };
    let along = if axes.is_empty() { 0 } else { dice.pick(&axes) };
    let profile = |at: &plain::Vector| match shape {
        "gradient" => share(at, along),
        "bow" => share(at, along).powi(2),
        "bowl" => squared_distance(at) / upright.iter().map(squared_distance).fold(0.0, f64::max),
        "twist" => share(at, axes[0]) * share(at, axes[1]),
        _ => 1.0,
    };
    let is_large = shape != "ripple"
        && array.distortions.is_empty()
        && array.range.is_none()
        && dice.chance(0.5);
    let (listed, is_in_decibels) = (amounts(dice, is_large), dice.chance(0.5));
    let own: Vec<Amounts> = upright
        .iter()
        .map(|at| {
            if shape == "file" {
                amounts(dice, is_large)
            } else {
                listed.times(profile(at))
            }
        })
        .collect();
    let gain = |gain: f64| {
        if is_in_decibels {
            format!("{} dB", 10.0 * gain)
        } else {
            format!("{} %", 100.0 * gain)
        }
    };

    let scale = dice.pick(&[
        [-1.0, 1.0],
        [-1.0, 1.0],
        [0.0, 1.0],
        [-1.5, -0.5],
        [-0.3, 1.2],
        [0.7, 0.7],
    ]);
    let period = dice.pick(&[[1.0, 1.0], [0.8, 2.5], [3.0, 12.0]]);
    let mut keys = if shape == "file" {
        let row = |(element, own): (usize, &Amounts)| {
            let [x, y, z] = own.shift;
            format!(
                "{element},{},{},{},{x},{y},{z}\n",
                gain(own.gain),
                own.phase,
                own.delay
            )
        };
        desk.write(
            file,
            format!(
                "element,gain,phase_deg,delay_s,dx_m,dy_m,dz_m\n{}",
                own.iter().enumerate().rev().map(row).collect::<String>()
            ),
        );
        json!({"path": file})
    } else {
        let [x, y, z] = listed.shift.map(metres);
        json!({"gain": gain(listed.gain), "phase": listed.phase, "delay": format!("{} s", listed.delay), "x": x, "y": y, "z": z})
    };
    keys["shape"] = json!(shape);
    keys["scale"] =
        json!((scale != [-1.0, 1.0]).then_some(json!({"min": scale[0], "max": scale[1]})));
    keys["along"] = json!((!["file", "bowl"].contains(&shape)).then_some(["x", "y", "z"][along]));
    keys["period"] = json!(
        (shape == "ripple").then_some(json!({"min": metres(period[0]), "max": metres(period[1])}))
    );
    let distortion = Distortion {
        name,
        amounts: own
            .iter()
            .map(|own| Amounts {
                shift: array.tilted_down(own.shift, array.downtilt),
                ..*own
            })
            .collect(),
        is_in_decibels,
        scale,
        ripple: (shape == "ripple").then(|| (upright.iter().map(|at| at[along]).collect(), period)),
    };
    if case.keys["errors"]["calibrated_at"].is_null() {
        case.array.delay_frequency = case.keys["wave.frequency"].as_f64().unwrap();
    }
    case.keys["distortions"][name] = keys;
    case.array.distortions.push(distortion);
}
