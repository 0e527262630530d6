//! A verdict answers the user's own question, and says what it covers.

use serde_json::json;

use crate::harness::{Desk, LINE, WAVE, assert_near, project};
use crate::random::{self, Flavour};

#[test]
fn a_lobe_behind_the_first_element_is_found() {
    let desk = Desk::new();
    desk.fault("cosine_ring", &[]).exits(1).says(&[
        "FAILED",
        "azimuth 0° to 263°",
        "are certified",
    ]);
    assert_near(desk.summary().get("worst_psll_db"), -4.453, 0.001);
    desk.fault(
        "cosine_ring",
        &["requirements={mask: [{azimuth: [50, 263], max: -5 dB}]}"],
    )
    .exits(1);
    assert_near(desk.summary().get("margin_mask_0_db"), -0.547, 0.001);
}

#[test]
fn without_a_scan_sidelobe_limits_hold_over_all_that_the_array_sees() {
    let desk = Desk::new();
    desk.fault("panel_cut_pass", &[]).exits(1).says(&[
        "no `scan`",
        "grating lobe",
        "elevation -51.79°",
        "hemisphere",
    ]);
    assert_near(
        desk.summary().get("margin_guaranteed_psll_db"),
        4.183,
        0.001,
    );
    let margin = desk.summary().get("margin_guaranteed_psll_all_db");
    desk.fault("panel_cut_pass", &["scan=all"]).exits(1);
    assert_near(
        desk.summary().get("margin_guaranteed_psll_db"),
        margin,
        1e-9,
    );

    desk.fault("ring_half_pass", &[])
        .exits(1)
        .says(&["`scan: circle`"]);
    assert_near(desk.summary().get("guaranteed_psll_db"), -16.13, 0.005);
    assert_near(
        desk.summary().get("margin_guaranteed_psll_all_db"),
        -10.0 + 7.36,
        0.005,
    );
    desk.fault("ring_half_pass", &["scan=circle"])
        .exits(1)
        .has_no_warning();
    assert_near(desk.summary().get("guaranteed_psll_db"), -7.36, 0.005);
    desk.fault("ring_half_pass", &["scan.azimuth.step=1"])
        .exits(0)
        .has_no_warning()
        .says(&["-90° to 90°"]);
}

#[test]
fn without_a_scan_a_budget_holds_over_all_that_the_array_sees() {
    let desk = Desk::new();
    let scale = |scan: &[&str]| {
        desk.fault(
            "ring_half_pass",
            &[
                &[
                    "requirements.guaranteed_psll_db.max=-8",
                    "budget.scale=gain",
                ],
                scan,
            ]
            .concat(),
        );
        desk.summary().get("budget_scale")
    };
    assert_near(scale(&[]), scale(&["scan=circle"]), 1e-3);
    assert!(scale(&[]) < 1.0 && scale(&["scan.azimuth.step=1"]) > 2.0);
}

#[test]
fn scan_all_is_what_the_array_can_tell_apart() {
    let patterns =
        |keys: &str| Desk::after(&format!("{WAVE}{LINE}{keys}")).read("out/patterns.csv");
    assert_eq!(patterns("scan: all"), patterns(""));
    assert_eq!(
        patterns("scan: all\ncases: {a: {scan.azimuth: 3}}"),
        patterns("scan.azimuth: 3")
    );
    assert_eq!(
        patterns("scan: circle\nscan.azimuth.step: 90")
            .lines()
            .count(),
        6
    );
    for (array, words) in [
        (
            "{geometry: grid, columns: 4, rows: 1, pitch: 3 cm}",
            ["azimuth -90° to 90° at elevation 0°", "1,801 rows"],
        ),
        (
            "{geometry: linear, elements: 2000, pitch: 3 cm}",
            ["azimuth -90° to 90° at elevation 0°", "9,001 rows"],
        ),
        (
            "{geometry: grid, columns: 4, rows: 4, pitch: 3 cm, broadside: z}",
            ["front hemisphere", "u -1 to 1"],
        ),
        (
            "{geometry: ring, elements: 6, radius: 3 cm}",
            ["the sphere", "16,471 rows"],
        ),
    ] {
        let desk = Desk::new();
        desk.write("study.yaml", format!("{WAVE}array: {array}\nscan: all"));
        desk.run(&["plan", "study.yaml"])
            .exits(0)
            .has_no_warning()
            .says(&words);
    }
    Desk::new()
        .study(&format!("{WAVE}{LINE}scan: all\nscan.azimuth: 3"))
        .exits(2)
        .says(&["do not go together"]);
    Desk::new()
        .study(&format!("{WAVE}{LINE}steering.elevation: 40"))
        .exits(0)
        .says(&["does not reach the array's axis"]);
}

#[test]
fn a_scan_without_sidelobes_meets_a_sidelobe_limit_and_says_why() {
    let desk = Desk::new();
    let study = format!(
        "{WAVE}{LINE}scan.azimuth: {{from: -5, to: 5, step: 1}}\nrequirements.guaranteed_psll_db:"
    );
    desk.study(&format!("{study} {{max: -20}}"))
        .exits(0)
        .says(&["PASSED", "no sidelobes", "cells are empty"]);
    assert_eq!(desk.summary().text("margin_guaranteed_psll_db"), "");
    desk.run(&["plot", "out"]).exits(0);
    let report = desk.read("out/report.html");
    assert!(
        report.contains("Searched: azimuth -5° to 5°")
            && report.contains("class=warning>warning: in 1 job")
    );
    desk.study(&format!("{study} {{min: -20}}"))
        .exits(1)
        .says(&["has no value"]);
}

#[test]
fn a_shoulder_that_could_become_a_lobe_is_named() {
    let desk = Desk::new();
    desk.fault("shoulder", &[])
        .exits(0)
        .says(&["shoulder at azimuth 30.", "about -15.0 dB"]);
    desk.fault("shoulder", &["errors="])
        .exits(0)
        .has_no_warning();
    desk.fault("shoulder", &["mainlobe.half_width=14"])
        .exits(0)
        .has_no_warning();
    assert!(desk.summary().get("worst_psll_db") > -15.0);
}

#[test]
fn a_sidelobe_limit_above_the_beam_needs_a_plus() {
    let desk = Desk::new();
    desk.fault("psll_positive", &[])
        .exits(2)
        .says(&["psll_positive.yaml:5:", "-25 dB"]);
    desk.fault("mask_positive", &[]).exits(2).says(&["-4 dB"]);
    for (limits, status) in [
        ("[+25]", 0),
        ("[+25 dB]", 0),
        ("[3]", 0),
        ("[25]", 2),
        ("{from: 10, to: 20, step: 5}", 2),
    ] {
        let sweep = format!("sweep.requirements.guaranteed_psll_db.max={limits}");
        desk.fault("psll_positive", &["requirements=", &sweep])
            .exits(status);
    }
    desk.fault(
        "mask_positive",
        &["requirements.mask=[{azimuth: [10, 48], max: +4}]"],
    )
    .exits(0);
}

#[test]
fn gains_that_look_like_factors_get_a_warning() {
    let desk = Desk::new();
    desk.fault("gain_factors", &[])
        .exits(0)
        .says(&["look like factors", "{min: -6 %, max: -1 %}"]);
    desk.fault("gain_factors", &["errors.gain={min: -6 %, max: -1 %}"])
        .exits(0)
        .has_no_warning();
    assert_near(desk.summary().get("peak_lower_db"), -0.54, 0.005);
    assert_near(desk.summary().get("peak_upper_db"), -0.09, 0.005);
}

#[test]
fn spherical_angles_get_a_hint() {
    for keys in [
        "steering: {theta: 30}",
        "scan.phi: 0",
        "steering.elevation: 120",
        "backtrack: [{at: {azimuth: 0, phi: 1}}]",
    ] {
        Desk::new()
            .study(&format!("{WAVE}{LINE}{keys}"))
            .exits(2)
            .says(&["elevation is 90° - θ"]);
    }
}

#[test]
fn every_output_says_what_its_zero_decibels_are() {
    let desk = Desk::new();
    desk.fault(
        "expected",
        &[
            "monte_carlo=",
            "steering.azimuth=40",
            "sweep.errors.gain=[1 %, 2 %]",
        ],
    )
    .exits(0)
    .says(&["0 dB is the nominal peak"]);
    assert!((-2.4..-2.0).contains(&desk.summary().get("peak_nominal_db")));
    let manifest: serde_json::Value =
        serde_json::from_str(&desk.read("out/manifest.json")).unwrap();
    assert_eq!(
        manifest["zero_db"]["patterns"]["upper_db"],
        "summed weights"
    );
    assert_eq!(
        manifest["zero_db"]["summary"]["worst_psll_db"],
        "nominal peak"
    );
    desk.run(&["plot", "out"]).exits(0);
    assert!(desk.read("out/bounds.svg").contains("dB re nominal peak"));
    assert!(
        desk.read("out/summary.svg")
            .contains("dB re lowest peak or nominal peak")
    );
    assert!(
        desk.read("out/report.html")
            .contains("0 dB is the nominal peak")
    );
}

#[test]
fn a_warning_comes_once_with_its_count_from_a_run_or_a_merge() {
    let desk = Desk::new();
    let whole = desk.study(&format!(
        "{WAVE}{LINE}sweep: {{array.pitch: [0.5 lambda, 1.1 lambda, 1.2 lambda, 1.3 lambda]}}"
    ));
    let whole = whole
        .exits(0)
        .says(&["in 3 jobs, first job 1", "grating lobe"])
        .stderr;
    assert_eq!(whole.lines().count(), 1);
    for shard in ["1/2", "2/2"] {
        desk.run(&["run", "study.yaml", "--output", "parts", "--shard", shard])
            .exits(0);
    }
    assert_eq!(desk.run(&["merge", "parts"]).exits(0).stderr, whole);
}

#[test]
fn no_shipped_study_gives_a_warning() {
    let studies = ["studies", "studies/paper"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(project(folder)).unwrap());
    for study in studies
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
    {
        Desk::new()
            .run(&[
                "run",
                study.to_str().unwrap(),
                "--set",
                "output.formats=parquet",
            ])
            // Two of its units are there to be rejected.
            .exits(i32::from(study.ends_with("acceptance.yaml")))
            .has_no_warning();
    }
}

#[test]
fn the_expected_pattern_is_the_mean_of_random_arrays_in_every_model_that_has_one() {
    let desk = Desk::new();
    desk.fault("expected", &[]).exits(0);
    assert_near(
        desk.table("patterns").last().unwrap().get("expected_db"),
        -49.09,
        0.1,
    );
    for flavour in [Flavour::Plain, Flavour::NearField] {
        let (desk, _) = random::run(41, flavour, 25, |case, _| {
            let errors = &case.keys["errors"];
            case.keys["errors"] = json!({"gain": errors["gain"], "phase": errors["phase"]});
            case.keys["modules"] = json!(null);
            case.keys["monte_carlo"] = json!({"samples": 3000});
            case.keys["mainlobe.half_width"] = json!(180);
        });
        // One sample's power has a deviation of at most about its mean, so this is five of the
        // mean's.
        for row in desk
            .table("patterns")
            .iter()
            .filter(|row| row.get("upper_db") > -140.0)
        {
            assert_near(row.get("expected_db"), row.get("mc_mean_db"), 0.45);
        }
    }
}
