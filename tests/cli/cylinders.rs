//! Cylinders, their sectors and their staves.

use std::f64::consts::TAU;

use num_complex::Complex64 as Complex;
use serde_json::json;

use crate::enclosure::assert_enclosed;
use crate::harness::{Desk, assert_near};
use crate::plain;
use crate::random::{self, Case, Dice, Flavour, metres};
use crate::witness;

const SONAR: &str = "wave: {frequency: 7.5 kHz, speed: 1500 m/s}
array: {geometry: cylinder, columns: 36, rows: 8, radius: 0.573 m, pitch: 0.1 m}
element: {pattern: cosine}
taper: {window: chebyshev, sidelobe: 25 dB, sector: 120 deg}
errors: {gain: 0.5 dB, phase: 4 deg}
modules: {size: [1, 8], errors: {gain: 0.3 dB, phase: 2 deg}}
scan: circle
";

#[test]
fn the_reference_sonar_is_met_in_every_beam() {
    let desk = Desk::new();
    desk.study(&format!(
        "{SONAR}metrics: [directivity]\nsweep: {{steering.azimuth: [5, 175, -95]}}"
    ))
    .exits(0)
    .has_no_warning();
    for row in desk.table("summary") {
        assert_near(row.get("nominal_psll_db"), -21.498, 0.001);
        assert_near(row.get("worst_psll_db"), -13.820, 0.001);
        assert_near(row.get("directivity_dbi"), 23.170, 0.002);
    }
}

#[test]
fn a_disabled_stave_is_its_elements_and_new_weights_make_up_for_it() {
    let desk = Desk::after(&format!(
        "{SONAR}steering.azimuth: 5\nmainlobe.half_width: 16\ncases:
  stave: {{array.disabled_modules: [2]}}
  elements: {{array.disabled: [2, 38, 74, 110, 146, 182, 218, 254]}}
  reshaded: {{array.disabled_modules: [2], taper: {{window: optimal, over: modules, sidelobe: null}}}}"
    ));
    let psll = Vec::from_iter(
        desk.table("summary")
            .iter()
            .map(|row| row.get("guaranteed_psll_db")),
    );
    assert!(psll[0] == psll[1] && psll[2] < psll[0] - 0.2, "{psll:?}");
    let weights = &desk.by_job("weights")[&2];
    for (element, row) in weights.iter().enumerate() {
        let stave = element % 36;
        assert_eq!(row.get("weight"), weights[stave].get("weight"));
        assert!(
            row.get("weight") == 0.0 || (stave != 2 && !(7..31).contains(&stave)),
            "{row:?}"
        );
    }
}

#[test]
fn the_costliest_staves_are_those_in_the_middle_of_the_sector() {
    let desk = Desk::after(&format!(
        "{SONAR}steering.azimuth: 90\noutput.contributions: true"
    ));
    let rows = desk.table("contributions");
    let first = rows
        .iter()
        .find(|row| row.text("module_rank") == "0")
        .unwrap();
    assert!((6..=12).contains(&first.index("module")), "{first:?}");
}

/// The same errors on a cylinder, of which one sector is used.
fn on_a_cylinder(case: &mut Case, dice: &mut Dice) {
    let array = &mut case.array;
    let count = array.positions.len();
    let rows = dice.pick(&Vec::from_iter(
        (1..=count).filter(|rows| count.is_multiple_of(*rows)),
    ));
    let (columns, radius, pitch) = (count / rows, dice.between(0.2, 1.5), dice.between(0.3, 0.9));
    let (azimuth, sector) = (
        dice.between(-180.0, 180.0),
        dice.between((360.0 / columns as f64).min(359.0), 360.0),
    );
    let (aim, up) = (array.direction(azimuth, 0.0), array.direction(0.0, 90.0));
    for element in 0..count {
        let normal = array.direction(360.0 * (element % columns) as f64 / columns as f64, 0.0);
        let height = pitch * ((element / columns) as f64 - 0.5 * (rows - 1) as f64);
        array.positions[element] = plain::mix(normal.map(|part| radius * part), height, up);
        array.normals[element] = normal;
        let is_used = plain::angle(normal, aim) <= 0.5 * sector;
        array.channels[element] = Complex::from_polar(
            is_used.into(),
            -TAU * plain::dot(aim, array.positions[element]) / array.wavelength,
        );
    }
    let total: f64 = array.channels.iter().map(|channel| channel.norm()).sum();
    array
        .channels
        .iter_mut()
        .for_each(|channel| *channel /= total);
    array.pattern = plain::Pattern::Cardioid(0.6);
    array.coupling = vec![vec![0.0; count]; count];
    let keys = &mut case.keys;
    keys["array"] = json!({"geometry": "cylinder", "columns": columns, "rows": rows, "radius": metres(radius), "pitch": metres(pitch),
        "broadside": keys["array"]["broadside"], "disabled": keys["array"]["disabled"]});
    keys["element"] = json!({"pattern": "cardioid", "alpha": 0.6});
    keys["taper"] = json!({"sector": sector});
    keys["steering"] = json!({"azimuth": azimuth});
    keys["errors"]["coupling"] = json!(null);
    witness::ask(case, dice);
}

#[test]
fn on_random_cylinders_nothing_escapes_and_witnesses_meet_the_upper_bound() {
    for flavour in [Flavour::Plain, Flavour::Modules] {
        let (desk, cases) = random::run(4201, flavour, 30, on_a_cylinder);
        assert_enclosed(&desk, &cases);
        witness::replay(&desk, &cases, |_, row, level| {
            !witness::is_upper(row) || row.get("bound_level") - level < 1e-6
        });
    }
}
