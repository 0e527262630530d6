//! The certified figures: PSLL, masks and beamwidths.

use serde_json::json;

use crate::harness::{Desk, LINE, Row, WAVE, assert_near, db};
use crate::plain;
use crate::random::{self, Case, Dice, Flavour};

/// The supremum is never below a sample outside the cone, and its own direction comes within
/// `within` dB of it.
fn assert_certified(desk: &Desk, cases: &[Case], half_width: f64, within: f64) {
    let patterns = desk.by_job("patterns");
    let worst = desk.by_job("worst_cases");
    for row in desk
        .table("summary")
        .iter()
        .filter(|row| row.text("error").is_empty())
    {
        let (
            job,
            Case {
                array,
                steering,
                keys,
            },
        ) = (row.index("job"), &cases[row.index("job")]);
        let off = |row: &Row| {
            plain::angle(
                array.direction(row.get("azimuth_deg"), row.get("elevation_deg")),
                array.direction(steering[0], steering[1]),
            )
        };
        let highest = patterns[&job]
            .iter()
            .filter(|row| off(row) >= half_width)
            .map(|row| row.get("upper"))
            .fold(0.0, f64::max);
        let level = row.get("worst_psll_db")
            + db(array.level(
                &array.nominal(),
                array.direction(row.get("peak_azimuth_deg"), row.get("peak_elevation_deg")),
            ));
        assert!(
            row.text("psll_certified") == "true" && db(highest) <= level + 1e-5,
            "{} {row:?}\n{keys}",
            db(highest) - level
        );
        assert!(
            off(&worst[&job][0]) >= half_width - 1e-6
                && level - worst[&job][0].get("bound_db") <= within,
            "{row:?}\n{keys}"
        );
    }
}

fn scanning(scan: impl Fn(&Case, &mut Dice) -> serde_json::Value) -> impl Fn(&mut Case, &mut Dice) {
    move |case, dice| {
        let range = case.keys["scan"]["range"].clone();
        case.keys["scan"] = scan(case, dice);
        case.keys["scan"]["range"] = range;
        (case.keys["mainlobe.half_width"], case.keys["backtrack"]) =
            (json!(20), json!([{"at": "psll"}]));
        if matches!(
            case.array.pattern,
            plain::Pattern::Table { sided: true, .. }
        ) && case.keys["scan"]["elevation"] != 0
        {
            (case.keys["element"], case.array.pattern) = (json!({}), plain::Pattern::Omni);
        }
    }
}

#[test]
fn no_direction_on_a_cut_exceeds_the_psll() {
    let cut = |case: &Case, dice: &mut Dice| match dice.below(4) {
        0 => json!({"azimuth": case.steering[0], "elevation": {"step": 0.2}}),
        1 => json!({"u": 0.4, "v": {"step": 0.002}}),
        _ => json!({"azimuth": {"from": -180, "to": 180, "step": 0.3}, "elevation": 0}),
    };
    for flavour in [Flavour::Plain, Flavour::Modules, Flavour::NearField] {
        let (desk, cases) = random::run(31, flavour, 30, scanning(cut));
        assert_certified(&desk, &cases, 20.0, 0.001);
    }
}

#[test]
fn no_direction_exceeds_the_psll_of_tilting_modules() {
    let cut = |_: &Case, _: &mut Dice| json!({"azimuth": {"from": -60, "to": 60, "step": 1.5}, "elevation": 0});
    let (desk, cases) = random::run(33, Flavour::TiltedModules, 8, |case, dice| {
        scanning(cut)(case, dice);
        // The side of so steep a pattern cannot be certified on a module that tilts.
        if matches!(case.array.pattern, plain::Pattern::Cosine(exponent) if exponent < 1.0) {
            (case.keys["element"]["exponent"], case.array.pattern) =
                (json!(1.0), plain::Pattern::Cosine(1.0));
        }
    });
    assert_certified(&desk, &cases, 20.0, 0.001);
}

#[test]
fn no_direction_on_a_map_exceeds_the_psll() {
    let map = |_: &Case, dice: &mut Dice| match dice.below(3) {
        0 => {
            json!({"azimuth": {"from": -70, "to": 100, "step": 4}, "elevation": {"from": -50, "to": 90, "step": 4}})
        }
        1 => json!({"u": {"points": 41}, "v": {"points": 41}}),
        _ => {
            json!({"u": {"from": -0.5, "to": 0.7, "points": 41}, "v": {"from": -0.9, "to": 0.3, "points": 41}})
        }
    };
    let (desk, cases) = random::run(32, Flavour::Plain, 24, scanning(map));
    assert_certified(&desk, &cases, 20.0, 0.01);
}

#[test]
fn the_psll_does_not_move_with_the_scan_step() {
    let at_step = |step: f64| {
        random::run(33, Flavour::Plain, 40, move |case, _| {
            case.keys["scan"]["azimuth"]["step"] = json!(step)
        })
        .0
        .read("out/summary.csv")
    };
    assert_eq!(at_step(90.0), at_step(1.7));
}

#[test]
fn lobes_follow_their_definitions() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}scan.azimuth.step: 45\ncases:
  uniform: {{}}
  gain: {{errors.gain: 10 %}}
  single: {{array.elements: 1}}
  null at the edge: {{array.elements: 2}}
  near endfire: {{steering.azimuth: 80, array.pitch: 0.25 lambda}}
  wrapping: {{array: {{geometry: ring, elements: 24, radius: 1 lambda}}, steering.azimuth: 179, \
         scan.azimuth: {{from: -180, to: 180}}}}
  deep: {{array.elements: 20, taper: {{window: chebyshev, sidelobe: 110}}}}
  squint: {{array.elements: 64, steering: {{azimuth: 20, mode: phase}}, wave.frequency: 15 kHz}}"
    ));
    let rows = desk.table("summary");
    assert_near(rows[0].get("nominal_psll_db"), -12.79735, 1e-5);
    ["beamwidth_deg", "beamwidth_min_deg", "beamwidth_max_deg"]
        .into_iter()
        .for_each(|column| assert_near(rows[0].get(column), 12.80253, 1e-5));
    assert!(rows[1].get("beamwidth_min_deg") < 12.0 && rows[1].get("beamwidth_max_deg") > 15.0);
    assert_near(rows[1].get("peak_lower_db"), db(0.9), 1e-9);
    assert_near(
        rows[1].get("guaranteed_psll_db"),
        rows[1].get("worst_psll_db") - db(0.9),
        1e-9,
    );
    assert_eq!(
        [
            rows[2].text("worst_psll_db"),
            rows[2].text("beamwidth_deg"),
            rows[3].text("worst_psll_db")
        ],
        [""; 3]
    );
    assert_near(rows[4].get("worst_psll_db"), -12.797, 1e-3);
    assert_near(rows[5].get("worst_psll_db"), -7.899, 0.01);
    assert_near(rows[6].get("worst_psll_db"), -110.0, 1e-3);
    assert_near(
        rows[7].get("peak_azimuth_deg"),
        (20f64.to_radians().sin() / 0.75).asin().to_degrees(),
        1e-5,
    );
}

#[test]
fn a_map_is_certified_with_the_automatic_mainlobe() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: grid, columns: 8, rows: 8, pitch: 0.5 lambda}}\nscan: \
         {{u.points: 11, v.points: 11}}\nsteering.azimuth: 10"
    ));
    let row = &desk.table("summary")[0];
    assert_near(row.get("worst_psll_db"), -12.797, 0.01);
    assert_eq!(
        (row.text("psll_certified"), desk.table("patterns").len()),
        ("true", 81)
    );

    // A row that passed its figure would fail the job, and `random::run` the test.
    let (desk, _) = random::run(34, Flavour::Plain, 30, |case, dice| {
        scanning(
            |_, _| json!({"azimuth": {"from": -180, "to": 180, "step": 3}, "elevation": {"step": 3}}),
        )(case, dice);
        case.keys["mainlobe.half_width"] = json!(null);
        case.keys["mainlobe.shape"] =
            json!(dice.pick(&["pencil", "pencil", "difference", "shaped"]));
    });
    let rows = desk.table("summary");
    assert!(
        rows.iter().all(|row| row.text("psll_certified") != "false"),
        "{rows:?}"
    );
    assert!(
        rows.iter()
            .filter(|row| row.text("psll_certified") == "true")
            .count()
            > 15
    );
}

/// Far below a wavelength the phases hardly turn, so their sag cannot hide a fault in the
/// patterns'.
#[test]
fn no_direction_exceeds_the_psll_or_a_mask_of_an_array_much_smaller_than_a_wavelength() {
    let circle = json!({"azimuth": {"from": -180, "to": 180, "step": 0.25}, "elevation": 0});
    let map = json!({"azimuth": {"from": -180, "to": 180, "step": 4}, "elevation": {"step": 4}});
    for (flavour, scan, count) in [
        (Flavour::Plain, &circle, 120),
        (Flavour::Modules, &circle, 30),
        (Flavour::NearField, &circle, 30),
        (Flavour::Plain, &map, 20),
        (Flavour::Field, &circle, 25),
        (Flavour::Field, &map, 8),
        (Flavour::Hardware, &circle, 50),
        (Flavour::Hardware, &map, 16),
        (Flavour::Distorted, &circle, 25),
    ] {
        let (desk, _) = random::run(35, flavour, count, |case, dice| {
            scanning(|_, _| scan.clone())(case, dice);
            case.keys["wave.frequency"] = json!(dice.pick(&[0.15, 15.0]));
            case.keys["steering"] = json!({"azimuth": case.steering[0]});
            case.keys["mainlobe.half_width"] = json!(45);
            case.keys["requirements.mask"] = json!([{"azimuth": [60, 172], "max": "+300"}]);
            match case.array.pattern {
                plain::Pattern::Omni | plain::Pattern::Cosine(_) => {
                    case.keys["element"] = json!({"pattern": "cosine", "exponent": dice.pick(&[0.5, 1.0, 1.5, 2.0, 4.0, 30.0, 30.0])});
                }
                plain::Pattern::Rectangular { sides, .. } => {
                    let wavelength = 1500.0 / case.keys["wave.frequency"].as_f64().unwrap();
                    case.keys["element"]["width"] = json!(random::metres(sides[0] * wavelength));
                    case.keys["element"]["height"] = json!(random::metres(sides[1] * wavelength));
                }
                plain::Pattern::Piston { diameter, .. } => {
                    let wavelength = 1500.0 / case.keys["wave.frequency"].as_f64().unwrap();
                    case.keys["element"]["diameter"] =
                        json!(format!("{} m", diameter * wavelength));
                }
                _ => {}
            }
        });
        let patterns = desk.by_job("patterns");
        for row in desk
            .table("summary")
            .iter()
            .filter(|row| row.text("error").is_empty())
        {
            let highest = |is_inside: &dyn Fn(f64) -> bool| {
                let inside = patterns[&row.index("job")]
                    .iter()
                    .filter(|row| is_inside(row.get("azimuth_deg")));
                inside.map(|row| row.get("upper_db")).fold(-300.0, f64::max)
                    - row.get("peak_nominal_db")
            };
            assert_eq!(
                [row.text("psll_certified"), row.text("verdict_certified")],
                ["true"; 2],
                "{row:?}"
            );
            assert!(
                highest(&|azimuth| azimuth.abs() >= 140.0) <= row.get("worst_psll_db") + 1e-9,
                "{row:?}"
            );
            let mask = 300.0 - row.get("margin_mask_0_db");
            assert!(
                highest(&|azimuth| (60.0..=172.0).contains(&azimuth)) <= mask + 1e-9,
                "{row:?}"
            );
        }
    }
}

#[test]
fn a_region_behind_the_elements_is_certified_as_silent() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: arc, elements: 8, pitch: 0.5 lambda, radius: 8 \
         lambda}}\nerrors: {{gain: 5 %, tilt: 2}}\nscan.azimuth: {{from: 130, to: 230, step: \
         10}}\nmainlobe.half_width: 30\ncases:
  steep: {{element: {{pattern: cosine, exponent: 4}}}}
  piston: {{element: {{pattern: piston, diameter: 0.4 lambda}}}}
  modules: {{element: {{pattern: cosine, exponent: 2}}, modules: {{size: 4, errors.tilt: 2}}}}
  map: {{element.pattern: cosine, array.geometry: linear, errors.tilt: 0, scan: {{azimuth.from: \
         90, elevation.step: 10}}}}"
    ));
    for row in desk.table("summary") {
        assert!(
            row.text("psll_certified") == "true" && row.get("worst_psll_db") < -240.0,
            "{row:?}"
        );
    }
    desk.fault("slow_tilt", &[]).exits(0).has_no_warning();
    assert_eq!(desk.summary().text("psll_certified"), "true");
}

#[test]
fn a_mask_is_certified_between_samples() {
    let study = |step: f64| {
        format!(
            "{WAVE}{LINE}errors.phase: 3\nscan.azimuth: {{from: 16, to: 30, step: \
             {step}}}\nrequirements.mask: [{{azimuth: [16, 30], max: -5}}]"
        )
    };
    let highest = Desk::after(&study(0.01))
        .table("patterns")
        .iter()
        .map(|row| row.get("upper_db"))
        .fold(-300.0, f64::max);
    let margin = Desk::after(&study(14.0)).table("summary")[0].get("margin_mask_0_db");
    assert!(
        (0.0..0.001).contains(&(-5.0 - highest - margin)),
        "{margin} {highest}"
    );
}

#[test]
fn without_errors_the_nominal_psll_is_the_certified_one_on_a_cone_too() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: grid, columns: 13, rows: 11, pitch: 0.5 lambda}}\nelement.pattern: cosine\ntaper: {{window: taylor, sidelobe: 28}}
scan: all\noutput.patterns: false\nsweep: {{mainlobe.half_width: [5, 8, 11], steering.azimuth: [0, 25, 50], steering.elevation: [0, 15]}}"
    ));
    for row in desk.table("summary") {
        assert_near(row.get("nominal_psll_db"), row.get("worst_psll_db"), 0.004);
    }
}
