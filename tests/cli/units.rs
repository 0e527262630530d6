//! One known field, written in every unit and convention, gives the same pattern or a refusal.

use std::f64::consts::FRAC_1_SQRT_2;

use num_complex::Complex64 as Complex;

use crate::fields::{ONE, WAVE, ludwig, parts, rows, spherical, steps};
use crate::harness::{Desk, Ended, LINE, assert_near, db};
use crate::random::Dice;

/// In wavelengths; the samples are close enough to follow its phase.
const CENTRE: [f64; 3] = [0.3, -0.2, 0.1];

fn run(desk: &Desk, text: &str, keys: &str) -> Ended {
    desk.write("pattern.txt", text).study(&format!(
        "{WAVE}{ONE}element: {{pattern: field, path: pattern.txt, {keys}}}\nmainlobe.half_width: 120\nscan: {{azimuth: {{from: -67, to: 70, step: 13}}, elevation: 17}}"
    ))
}

fn levels(desk: &Desk) -> Vec<f64> {
    desk.table("patterns")
        .iter()
        .map(|row| row.get("nominal"))
        .collect()
}

#[track_caller]
fn assert_reads_as(desk: &Desk, text: &str, keys: &str, right: &[f64]) {
    let ended = run(desk, text, keys).exits(0);
    assert!(!ended.stderr.contains("pattern.txt"), "{}", ended.stderr);
    for (found, right) in crate::harness::paired(levels(desk), right) {
        assert!(
            (found - right).abs() < 1e-9,
            "{found} {right} {}",
            text.lines().next().unwrap()
        );
    }
}

fn table(header: &str, cells: impl Fn([Complex; 2]) -> [f64; 4]) -> String {
    format!("Theta [deg],Phi [deg],{header}\n")
        + &rows(&steps(0, 345, 15), &steps(0, 180, 15), |phi, theta| {
            let [a, b, c, d] = cells(spherical(theta, phi, CENTRE));
            format!("{theta},{phi},{a:e},{b:e},{c:e},{d:e}")
        })
}

fn cartesian([a, b]: [Complex; 2]) -> [f64; 4] {
    [a.re, a.im, b.re, b.im]
}

fn right_levels(desk: &Desk) -> Vec<f64> {
    run(
        desk,
        &table("re(rETheta),im(rETheta),re(rEPhi),im(rEPhi)", cartesian),
        "component: x",
    )
    .exits(0);
    levels(desk)
}

/// A unit, and how an amplitude is written in it.
struct Written {
    unit: String,
    is_decibels: bool,
    is_power: bool,
    size: f64,
}

impl Written {
    fn random(dice: &mut Dice, family: usize, may_be_decibels: bool) -> Self {
        let (prefix, size) = dice.pick(&[
            ("", 1.0),
            ("k", 1e3),
            ("m", 1e-3),
            ("u", 1e-6),
            ("µ", 1e-6),
            ("n", 1e-9),
        ]);
        let (base, is_power, base_size) = [
            (dice.pick(&["V", "V/m"]), false, 1.0),
            ("A/m", false, 1.0),
            ("Pa", false, 1.0),
            ("W", true, 1e3),
            (dice.pick(&["W/m^2", "W/m2"]), true, 1.0),
        ][family];
        let is_decibels = may_be_decibels && dice.chance(0.5);
        let unit = match is_decibels {
            true => dice
                .pick(&["dB{}", "dB({})", "dB {}", "dB re 1 {}"])
                .replace("{}", &format!("{prefix}{base}")),
            false => format!("{prefix}{base}"),
        };
        Self {
            unit,
            is_decibels,
            is_power,
            size: size * base_size,
        }
    }

    fn number(&self, amplitude: f64) -> f64 {
        let linear = if self.is_power {
            amplitude * amplitude
        } else {
            amplitude
        } / self.size;
        match self.is_decibels {
            true => db(linear.max(1e-300)) / if self.is_power { 2.0 } else { 1.0 },
            false => linear,
        }
    }
}

#[test]
fn a_field_with_a_different_unit_in_each_column_is_the_same_field() {
    let (desk, mut dice) = (Desk::new(), Dice::new(260));
    let right = right_levels(&desk);
    for round in 0..60 {
        let is_polar = round % 3 > 0;
        let family = dice.below(if is_polar { 5 } else { 3 });
        let units: Vec<Written> = (0..4)
            .map(|_| Written::random(&mut dice, family, is_polar))
            .collect();
        let [open, close] = dice.pick(&[[" [", "]"], ["[", " ]"], [" (", ")"]]);
        let heading = |name: &str, unit: &str| format!("{name}{open}{unit}{close}");
        let text = if is_polar {
            let header = [
                heading("mag(rETheta)", &units[0].unit),
                heading("ang(rETheta)", "deg"),
                heading("Abs(Phi)", &units[1].unit),
                heading("Phase(Phi)", "rad"),
            ];
            table(&header.join(","), |[a, b]| {
                [
                    units[0].number(a.norm()),
                    a.arg().to_degrees(),
                    units[1].number(b.norm()),
                    b.arg(),
                ]
            })
        } else {
            let names = ["re(rETheta)", "im(rETheta)", "re(rEPhi)", "im(rEPhi)"];
            let header = Vec::from_iter(
                names
                    .iter()
                    .zip(&units)
                    .map(|(name, written)| heading(name, &written.unit)),
            );
            table(&header.join(","), |field| {
                std::array::from_fn(|at| units[at].number(cartesian(field)[at]))
            })
        };
        assert_reads_as(&desk, &text, "component: x", &right);
    }
}

#[test]
fn an_unknown_or_contradicted_unit_is_refused_with_the_key_that_settles_it() {
    let desk = Desk::new();
    let right = right_levels(&desk);
    let with_units = |first: &str, second: &str| {
        table(
            &format!(
                "re(rETheta) [{first}],im(rETheta) [{first}],re(rEPhi) [{second}],im(rEPhi) [{second}]"
            ),
            cartesian,
        )
    };
    for unit in ["MV", "counts", "V/furlong", "10 mV", "mV/m/s"] {
        run(&desk, &with_units(unit, unit), "component: x")
            .exits(2)
            .says(&[unit, "`element.scale`"]);
        assert_reads_as(
            &desk,
            &with_units(unit, unit),
            "component: x, scale: amplitude",
            &right,
        );
    }
    for (first, second) in [("V", "A/m"), ("counts", "V"), ("mV", "")] {
        run(
            &desk,
            &with_units(first, second),
            "component: x, scale: amplitude",
        )
        .exits(2)
        .says(&["cannot be combined"]);
    }
    run(&desk, &with_units("V", "V"), "component: x, scale: db")
        .exits(2)
        .says(&["`element.scale` differs"]);

    let cut = |heading: &str, keys: &str| {
        desk.write("cut.csv", format!("{heading}\n-90,0.1\n0,1\n90,0.1\n"))
            .study(&format!(
                "{WAVE}{LINE}element: {{pattern: table, path: cut.csv, {keys}}}"
            ))
    };
    for angle in [
        "angle [grad]",
        "angle (deg/10)",
        "angle (gon)",
        "angle [0.1 deg]",
    ] {
        cut(&format!("{angle},level [mV]"), "")
            .exits(2)
            .says(&["`element.unit`"]);
        cut(&format!("{angle},level [mV]"), "unit: deg").exits(0);
    }
    cut("angle,level [W]", "scale: amplitude")
        .exits(2)
        .says(&["`element.scale` differs"]);
    cut("angle,level [dB*10]", "").exits(2).says(&["dB*10"]);
    for heading in ["x [10 mm]", "x (m/s)", "x [yd]"] {
        desk.write("e.csv", format!("{heading},name\n0,a\n0.5,b\n"))
            .study(&format!(
                "{WAVE}array: {{geometry: file, path: e.csv, fields: {{x: 1}}}}"
            ))
            .exits(2)
            .says(&["`array.unit`"]);
    }
}

/// CST's ASCII export of two components.
fn cst(
    names: [&str; 2],
    thetas: &[f64],
    phis: &[f64],
    field: impl Fn(f64, f64) -> [Complex; 2],
) -> String {
    let [first, second] = names.map(|name| format!("Abs({name})[dB(V/m)] Phase({name})[deg.]"));
    format!("Theta [deg.] Phi [deg.] Abs(E )[dBV/m] {first} {second}\n-------\n")
        + &rows(phis, thetas, |phi, theta| {
            let [a, b] = field(theta, phi)
                .map(|part| format!("{} {}", db(part.norm().max(1e-30)), part.arg().to_degrees()));
            format!("{theta} {phi} 0 {a} {b}")
        })
}

#[test]
fn the_pole_decides_between_the_conventions() {
    let desk = Desk::new();
    let right = right_levels(&desk);
    let circular = |[a, b]: [Complex; 2]| {
        [a + b * Complex::I, a - b * Complex::I].map(|part| part * FRAC_1_SQRT_2)
    };
    let carried_on = |theta, phi| spherical(theta, phi, CENTRE);
    let of_direction = |theta: f64, phi: f64| {
        if theta < 0.0 {
            carried_on(-theta, phi + 180.0)
        } else {
            carried_on(theta, phi)
        }
    };
    for (thetas, phis) in [
        (steps(0, 180, 15), steps(0, 345, 15)),
        (steps(-180, 180, 15), steps(-90, 75, 15)),
    ] {
        for text in [
            cst(["Theta", "Phi"], &thetas, &phis, carried_on),
            cst(["Theta", "Phi"], &thetas, &phis, of_direction),
            cst(["Right", "Left"], &thetas, &phis, |theta, phi| {
                circular(ludwig(theta, phi, CENTRE))
            }),
            cst(["Right", "Left"], &thetas, &phis, |theta, phi| {
                circular(carried_on(theta, phi))
            }),
            cst(["Right", "Left"], &thetas, &phis, |theta, phi| {
                circular(of_direction(theta, phi))
            }),
        ] {
            assert_reads_as(&desk, &text, "component: x", &right);
        }
    }
    // A null on the pole decides nothing.
    let with_null =
        |theta: f64, phi| carried_on(theta, phi).map(|part| part * theta.to_radians().sin());
    run(
        &desk,
        &cst(
            ["Theta", "Phi"],
            &steps(-180, 180, 15),
            &steps(0, 165, 15),
            with_null,
        ),
        "component: x",
    )
    .says(&["sign of the components at negative θ"]);
    run(
        &desk,
        &cst(
            ["Right", "Left"],
            &steps(0, 180, 15),
            &steps(0, 345, 15),
            with_null,
        ),
        "component: x",
    )
    .says(&["whether the circular components"]);
}

#[test]
fn sets_of_grasp_cuts_must_be_chosen_however_alike() {
    let desk = Desk::new();
    let right = right_levels(&desk);
    let set = |gain: f64| {
        String::from_iter(steps(0, 165, 15).iter().map(|phi| {
            format!("\n-180 15 25 {phi} 3 1 2\n")
                + &rows(&[*phi], &steps(-180, 180, 15), |phi, theta| {
                    parts(ludwig(theta, phi, CENTRE).map(|part| part * gain))
                })
        }))
    };
    let text = set(1.001) + &set(1.0);
    run(&desk, &text, "component: x")
        .exits(2)
        .says(&["2 sets", "`element.set`"]);
    assert_reads_as(&desk, &text, "component: x, set: 2", &right);
    run(&desk, &text, "component: x, set: 1").exits(0);
    assert_near(levels(&desk)[0], 1.001 * right[0], 1e-9);
    run(&desk, &text, "component: x, set: 3")
        .exits(2)
        .says(&["from 1 to 2"]);
}

#[test]
fn axes_that_may_not_be_the_studys_get_a_warning() {
    let desk = Desk::new();
    let feko = |axis: &str| {
        format!(
            "##File Type: Far field\n#U-Vector: ({axis})\n#No. of Theta Samples: 13\n#No. of Phi Samples: 24\n# \"Theta\" \"Phi\" \"Re(Etheta)\" \"Im(Etheta)\" \"Re(Ephi)\" \"Im(Ephi)\"\n"
        ) + &rows(&steps(0, 345, 15), &steps(0, 180, 15), |phi, theta| {
            format!("{theta} {phi} {}", parts(spherical(theta, phi, CENTRE)))
        })
    };
    assert_reads_as(
        &desk,
        &feko("1.0, 0.0, 0.0"),
        "component: x",
        &right_levels(&desk),
    );
    run(&desk, &feko("0.0, 0.0, -1.0"), "component: x").says(&["axes of its own"]);

    // TR 38.901's element looks along +x.
    let sector = "theta,phi,gain_dBi\n".to_owned()
        + &rows(&steps(-180, 165, 15), &steps(0, 180, 15), |phi, theta| {
            let azimuth = if theta % 180.0 == 0.0 { 0.0 } else { phi };
            format!(
                "{theta},{phi},{}",
                8.0 - (12.0 * ((theta - 90.0).powi(2) + azimuth * azimuth) / 65f64.powi(2))
                    .min(30.0)
            )
        });
    run(&desk, &sector, "").says(&["peaks at azimuth 90", "90° from the element's normal"]);
}
