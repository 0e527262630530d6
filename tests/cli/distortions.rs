//! Errors with a shape: reference values, closed forms, and how they go with the other features.

use serde_json::json;

use crate::harness::{Desk, Row, WAVE, assert_near, db};
use crate::random::{self, Dice, Flavour};

const TAYLOR: &str = "array: {geometry: linear, elements: 64, pitch: 0.5 lambda}\ntaper: {window: taylor, sidelobe: -30}\nsteering.azimuth: 20\nmainlobe.half_width: 4\nerrors: {gain: 2 %, phase: 2}\noutput.patterns: false\n";
const SHORT: &str = "array: {geometry: linear, elements: 12, pitch: 0.5 lambda}\nscan.azimuth.step: 2\nerrors: {gain: 2 %, phase: 2}\n";

fn summary(study: &str) -> Row {
    Desk::after(&format!("{WAVE}{study}")).summary()
}

#[test]
fn the_bound_is_just_above_each_reference_value() {
    let bow = "sag: {shape: bow, y: 0.2 lambda}";
    for (distortions, reached) in [
        (bow.to_owned(), -22.88),
        (
            format!("{bow}, feed: {{shape: gradient, phase: 40}}"),
            -19.19,
        ),
        (
            "hum: {shape: ripple, phase: 10, period: {min: 3 lambda, max: 8 lambda}}".to_owned(),
            -16.71,
        ),
        (
            "snake: {shape: ripple, y: 0.1 lambda, period: {min: 10 lambda, max: 40 lambda}}"
                .to_owned(),
            -9.00,
        ),
    ] {
        let row = summary(&format!("{TAYLOR}distortions: {{{distortions}}}"));
        let bound = row.get("worst_psll_db");
        // The reference values are rounded to 0.01 dB.
        assert!(
            (reached - 0.005..reached + 0.1).contains(&bound),
            "{bound} {distortions}"
        );
        assert_near(row.get("worst_psll_reached_db"), bound - 0.021, 0.021);
    }
}

#[test]
fn a_phase_ripple_raises_the_paired_lobes_of_bessels_formula() {
    // The lobes lie where the sine of the azimuth is the wavelength over the period, and in nulls of the nominal pattern.
    let azimuth = 0.25f64.asin().to_degrees();
    let row = summary(&format!(
        "array: {{geometry: linear, elements: 64, pitch: 0.5 lambda}}\noutput.patterns: false\nprobes: [{azimuth}, -{azimuth}]\ndistortions.hum: {{shape: ripple, phase: 10, period: 4 lambda}}"
    ));
    let amplitude = 10f64.to_radians();
    let bessel = db(amplitude / 2.0 - amplitude.powi(3) / 16.0 + amplitude.powi(5) / 384.0);
    for probe in ["probe_0_max_db", "probe_1_max_db"] {
        assert_near(row.get(probe), bessel + 0.01, 0.0101);
    }
}

#[test]
fn one_fixed_factor_equals_offsets_and_a_range_of_zero_changes_nothing() {
    let row = |element: usize| {
        let shape = -0.5 * (element as f64 / 5.5 - 1.0).powi(2);
        format!(
            "{element},{},{},{},{}\n",
            2.0 * shape,
            30.0 * shape,
            10.0 * shape,
            100.0 * shape
        )
    };
    let measured = Desk::new();
    measured
        .write(
            "unit.csv",
            format!(
                "element,gain_db,phase_deg,delay_us,dy_mm\n{}",
                (0..12).map(row).collect::<String>()
            ),
        )
        .study(&format!("{WAVE}{SHORT}offsets.path: unit.csv"))
        .exits(0);
    let fixed = Desk::after(&format!(
        "{WAVE}{SHORT}distortions.sag: {{shape: bow, gain: 2 dB, phase: 30, delay: 10 us, y: 100 mm, scale: -0.5}}"
    ));
    for (offset, distorted) in
        crate::harness::paired(measured.table("patterns"), fixed.table("patterns"))
    {
        ["lower", "upper"]
            .iter()
            .for_each(|side| assert_near(offset.get(side), distorted.get(side), 1e-11));
    }

    let sampled = format!("{WAVE}{SHORT}monte_carlo.samples: 20\n");
    let plain = Desk::after(&sampled);
    let idle = Desk::after(&format!(
        "{sampled}distortions: {{a: {{shape: bow, y: 1 m, scale: 0}}, b: {{shape: ripple, phase: 0, period: 1 m}}}}"
    ));
    for table in ["summary", "patterns", "monte_carlo"].map(|table| format!("out/{table}.csv")) {
        assert_eq!(plain.read(&table), idle.read(&table));
    }
}

#[test]
fn a_delay_of_several_periods_keeps_its_whole_turns() {
    let with = |amount: &str| {
        let study = format!(
            "wave: {{frequency: 1 kHz, speed: 1500}}\n{SHORT}distortions.feed: {{shape: gradient, {amount}, scale.min: 0}}"
        );
        Desk::after(&study).table("patterns")
    };
    for (delay, phase) in crate::harness::paired(with("delay: 2.25 ms"), with("phase: -810")) {
        ["lower", "upper"]
            .iter()
            .for_each(|side| assert_near(delay.get(side), phase.get(side), 1e-9));
    }
}

#[test]
fn a_budget_gives_an_amount_that_passes_when_typed_back() {
    let study = |size: f64| {
        format!(
            "{TAYLOR}requirements.worst_psll_db.max: -20\ndistortions.sag: {{shape: bow, y: {size} m, scale.min: 0}}\n"
        )
    };
    let desk = Desk::after(&format!(
        "{WAVE}{}budget.scale: distortions.sag\noutput.contributions: true",
        study(0.001)
    ));
    let largest = desk.summary().get("budget_distortions_sag_y_m");
    assert_near(
        desk.summary().get("budget_distortions_sag_scale"),
        1000.0 * largest,
        1e-9,
    );
    Desk::new()
        .study(&format!("{WAVE}{}", study(largest)))
        .exits(0);
    Desk::new()
        .study(&format!("{WAVE}{}", study(1.02 * largest)))
        .exits(1);
    let sources = desk.table("contributions");
    assert_eq!(sources[2].text("source"), "distortions.sag");
    assert_near(sources[2].get("without_psll_db"), -23.83, 0.01);
}

#[test]
fn amounts_are_swept_and_cases_change_or_drop_one_distortion() {
    let desk = Desk::after(&format!(
        "{WAVE}{SHORT}backtrack: {{at: psll}}\ndistortions: {{sag: {{shape: bow, y: 1 mm}}, feed: {{shape: gradient, phase: 20}}}}\ncases: {{both: {{}}, one: {{distortions.feed: null}}}}\nsweep: {{distortions.sag.y: [0.05 lambda, 0.3 lambda]}}"
    ));
    let worst: Vec<f64> = desk
        .table("summary")
        .iter()
        .map(|row| row.get("worst_psll_db"))
        .collect();
    assert!(
        worst[0] < worst[1] && worst[2] < worst[0] && worst[3] < worst[1],
        "{worst:?}"
    );
    let names: Vec<String> = desk
        .table("worst_case_distortions")
        .iter()
        .map(|row| row.text("name").to_owned())
        .collect();
    assert_eq!(names, ["feed", "sag", "feed", "sag", "sag", "sag"]);
    desk.run(&["plot", "out"]).exits(0);
    assert!(desk.read("out/distortions.svg").contains("sag at scale"));
}

#[test]
fn random_arrays_draw_the_factor_uniformly() {
    // A gradient only steers the beam, so the pointing error is proportional to the factor.
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: linear, elements: 12, pitch: 0.5 lambda}}\noutput.patterns: false\nmetrics: pointing\nmonte_carlo.samples: 2000\ndistortions.feed: {{shape: gradient, phase: 20, scale.min: 0}}"
    ));
    let most = (20.0 / 360.0 / 2.75f64).asin().to_degrees();
    let errors: Vec<f64> = desk
        .table("monte_carlo")
        .iter()
        .map(|row| row.get("pointing_error_deg"))
        .collect();
    for share in [0.25, 0.5, 0.75] {
        assert_near(
            errors.iter().filter(|error| **error < share * most).count() as f64 / 2000.0,
            share,
            0.04,
        );
    }
    assert_near(desk.summary().get("pointing_error_reached_deg"), most, 1e-4);
    assert_near(
        desk.summary().get("pointing_error_max_deg"),
        1.02 * most,
        0.02 * most,
    );
}

#[test]
fn the_optimal_taper_guards_against_a_distortion() {
    let line = "array: {geometry: linear, elements: 16, pitch: 0.5 lambda}\nmainlobe.half_width: 14\nerrors: {gain: 1 %, phase: 1}\noutput.patterns: false\n";
    let bow = "distortions.sag: {shape: bow, y: 0.25 lambda}\n";
    let unaware = Desk::after(&format!("{WAVE}{line}taper.window: optimal"));
    let weights: Vec<f64> = unaware
        .table("weights")
        .iter()
        .map(|row| row.get("weight"))
        .collect();
    let before = summary(&format!(
        "{line}{bow}taper: {{window: custom, weights: {weights:?}}}"
    ))
    .get("guaranteed_psll_db");
    let after = summary(&format!("{line}{bow}taper.window: optimal")).get("guaranteed_psll_db");
    assert!(after < before - 0.5, "{after} {before}");
}

#[test]
fn more_distortions_than_axes_are_enclosed_with_the_gap_shown() {
    let ripple = "shape: ripple, period: {min: 2 lambda, max: 3 lambda}";
    let desk = Desk::after(&format!(
        "{WAVE}{SHORT}backtrack: {{at: psll}}\ndistortions: {{large: {{{ripple}, phase: 15}}, small: {{{ripple}, gain: 5 %}}}}"
    ));
    let gap = desk.summary().get("worst_psll_db") - desk.summary().get("worst_psll_reached_db");
    assert!((0.05..1.5).contains(&gap), "{gap}");
    assert!(
        desk.table("worst_case_distortions")
            .iter()
            .all(|row| row.get("scale") > 0.9)
    );
}

/// The pattern table may be looser than a mask's margin, so the margins are held against the plain sum.
#[test]
fn no_errors_break_a_mask_by_more_than_its_margin() {
    let (desk, cases) = random::run_with(Dice::tame(63), Flavour::Distorted, 25, |case, _| {
        let [azimuth, elevation] = case.steering;
        case.keys["scan"]["azimuth"] =
            json!({"from": azimuth - 45.0, "to": azimuth + 45.0, "points": 2});
        case.keys["scan"]["elevation"] = json!(elevation);
        case.keys["requirements"] = json!({"mask": [{"azimuth": [azimuth + 15.0, azimuth + 40.0], "max": 0}, {"azimuth": [azimuth - 5.0, azimuth + 5.0], "min": 0}]});
    });
    let mut dice = Dice::new(64);
    for (row, case) in desk
        .table("summary")
        .iter()
        .zip(&cases)
        .filter(|(row, _)| row.text("error").is_empty())
    {
        for (mask, sign, [from, to]) in [(0, 1.0, [15.0, 40.0]), (1, -1.0, [-5.0, 5.0])] {
            let anywhere = case.steering[0] + dice.between(from, to);
            for azimuth in [row.get(&format!("mask_{mask}_azimuth_deg")), anywhere] {
                let direction = case.array.direction(azimuth, case.steering[1]);
                let level = sign
                    * random::climb(&case.array, &mut dice, 600, |built| {
                        sign * case.array.level(built, direction)
                    });
                let margin = sign * (row.get("peak_nominal_db") - db(level));
                assert!(
                    margin >= row.get(&format!("margin_mask_{mask}_db")) - 1e-9,
                    "{margin} {row:?}\n{}",
                    case.keys
                );
            }
        }
    }
}

#[test]
fn the_directivity_of_a_bow_is_bounded_closely() {
    for (scale, gap) in [("1", 0.001), ("{min: -1, max: 1}", 0.15)] {
        let row = summary(&format!(
            "array: {{geometry: linear, elements: 12, pitch: 0.5 lambda}}\noutput.patterns: false\nmetrics: directivity\ndistortions.sag: {{shape: bow, y: 0.1 lambda, scale: {scale}}}"
        ));
        assert_near(
            row.get("directivity_reached_dbi") - row.get("directivity_min_dbi"),
            0.5 * gap,
            0.5 * gap,
        );
    }
}

#[test]
fn mistakes_are_refused_with_their_fix() {
    for (keys, words) in [
        (
            "distortions.a: {shape: bow, y: {min: 0, max: 1 mm}}",
            "`scale: {min: 0, max: 1}`",
        ),
        ("distortions.a: {shape: bow, y: 1 km}", "check the units"),
        (
            "distortions.a: {shape: bow, y: 1 mm, scale: 1}\nbudget.scale: distortions.a\nrequirements.worst_psll_db.max: -9",
            "let it reach 0",
        ),
        ("distortions: {shape: bow, y: 1 mm}", "has a name"),
        ("distortions.=a: {shape: bow, y: 1 mm}", "rename it"),
        ("distortions.a.y: 1 mm", "`distortions.a.shape` is missing"),
        ("distortions.a.shape: bow", "has no amount"),
        (
            "distortions.a: {shape: bow, y: 1 mm, along: z}",
            "the same z",
        ),
        ("distortions.a: {shape: twist, y: 1 mm}", "two axes"),
        (
            "distortions.a: {shape: ripple, y: 1 mm, period.min: 1 m}",
            "both `min` and `max`",
        ),
        (
            "distortions.a: {shape: bow, y: 1 mm, period: 1 m}",
            "no job uses `distortions.a.period`",
        ),
        (
            "distortions.a: {shape: bow, gain: 60 %, scale: -2}",
            "gain factor of -0.2",
        ),
        (
            "distortions.a: {shape: bow, y: 1 mm}\nengine.method: polygon",
            "`distortions.a` cannot be combined",
        ),
        (
            "distortions.a: {shape: bow, y: 1 mm}\nbudget.scale: distortions.b\nrequirements.worst_psll_db.max: -9",
            "there is no `distortions.b`",
        ),
        (
            "distortions.a: {shape: file, path: places.csv}",
            "could be a place",
        ),
        (
            "distortions.a: {shape: file, path: short.csv}",
            "no row for element 1",
        ),
    ] {
        Desk::new()
            .write("places.csv", "element,x_mm,y_mm\n0,1,2\n")
            .write("short.csv", "element,dy_mm\n0,1\n")
            .study(&format!("{WAVE}{SHORT}{keys}"))
            .exits(2)
            .says(&[words]);
    }
}
