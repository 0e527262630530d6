//! Requirements, budgets and contributions.

use crate::harness::{Desk, LINE, WAVE, assert_near};

const TAPER: &str = "taper: {window: chebyshev, sidelobe: 35}\nscan.azimuth.step: 30\n";

#[test]
fn an_unmet_requirement_is_named_and_gates_the_status() {
    let desk = Desk::new();
    let study = format!(
        "{WAVE}{LINE}{TAPER}cases: {{tight: {{errors.gain: 1 %}}, loose: {{errors.gain: 20 %}}}}
requirements: {{worst_psll_db: {{max: -25 dB}}, beamwidth_deg: {{min: 10, max: 20}}, mask: \
         [{{azimuth: [40, 90], max: -20}}]}}"
    );
    desk.study(&study).exits(1).says(&[
        "job 1 (loose): worst_psll_db has a margin of -",
        "job 1 (loose): mask_0_db",
        "at azimuth",
    ]);
    let rows = desk.table("summary");
    assert_eq!(
        [rows[0].text("passed"), rows[1].text("passed")],
        ["true", "false"]
    );
    assert_near(
        rows[1].get("margin_worst_psll_db"),
        -25.0 - rows[1].get("worst_psll_db"),
        1e-12,
    );
    assert_near(
        rows[1].get("margin_beamwidth_deg"),
        20.0 - rows[1].get("beamwidth_deg"),
        1e-12,
    );
    assert!((40.0..=90.0).contains(&rows[1].get("mask_0_azimuth_deg")));
    desk.run(&["run", "study.yaml", "--quiet"])
        .exits(1)
        .says(&["job 1 (loose)"]);
    desk.study(&format!(
        "{WAVE}array: {{geometry: linear, elements: 1, pitch: 1 \
         m}}\nrequirements.beamwidth_deg.max: 9"
    ))
    .exits(1)
    .says(&["has no value"]);
}

#[test]
fn each_budget_holds_as_an_ordinary_study_and_is_at_the_limit() {
    let sweeps = [
        (
            "errors: {gain: 0.5 dB, phase: 5, coupling: 2 %}",
            "[gain, phase, coupling]",
            "worst_psll_db: {max: -25}",
            "margin_worst_psll_db",
        ),
        (
            "errors: {gain: 1 %, phase: {min: -0.1, max: 0.2}}",
            "[errors.phase]",
            "guaranteed_psll_db: {max: -22}",
            "margin_guaranteed_psll_db",
        ),
        (
            "modules: {size: 4, errors.y: 0.1 mm}",
            "[modules.errors.y]",
            "mask: [{azimuth: [35, 80], max: -26}]",
            "margin_mask_0_db",
        ),
        (
            "errors.gain: 1 %",
            "gain",
            "peak_lower_db: {min: -1}",
            "margin_peak_lower_db",
        ),
    ];
    for (errors, scaled, requirement, margin) in sweeps {
        let desk = Desk::new();
        let study = format!("{WAVE}{LINE}{TAPER}{errors}\nrequirements: {{{requirement}}}\n");
        let as_written = desk.study(&study).status;
        desk.study(&format!("{study}budget.scale: {scaled}"))
            .exits(as_written);
        assert_eq!(
            desk.table("summary")[0].text("budget_status"),
            "limit found"
        );
        let edit = |row: &crate::harness::Row| match (
            row.text("source"),
            row.text("min"),
            row.text("max"),
            row.text("unit"),
        ) {
            (key @ "errors.coupling", _, max, unit) => format!("--set={key}={max} {unit}"),
            (key, min, max, unit) => {
                format!("--set={key}={{min: {min} {unit}, max: {max} {unit}}}")
            }
        };
        let edits: Vec<String> = desk.table("budget").iter().map(edit).collect();
        desk.write("study.yaml", &study)
            .run(
                &[
                    vec!["run", "study.yaml", "--output", "out"],
                    edits.iter().map(String::as_str).collect(),
                ]
                .concat(),
            )
            .exits(0);
        assert!(
            (0.0..0.01).contains(&desk.table("summary")[0].get(margin)),
            "{errors}"
        );
    }
}

#[test]
fn a_budget_says_when_there_is_none_or_no_limit() {
    let desk = Desk::new();
    let study = format!(
        "{WAVE}{LINE}{TAPER}errors.phase: 1\nbudget.scale: phase\nsweep: \
         {{requirements.worst_psll_db.max: [-40, 3]}}"
    );
    desk.study(&study).exits(1).says(&[
        "fail even with the scaled errors at zero",
        "reaches no limit",
    ]);
    let rows = desk.table("summary");
    assert_eq!(
        [0, 1].map(|job| (
            rows[job].text("budget_status"),
            rows[job].text("budget_scale")
        )),
        [("fails at zero error", ""), ("no limit reached", "")]
    );
}

#[test]
fn contributions_equal_the_studies_that_they_stand_for() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}{TAPER}cases: {{all: {{errors: {{gain: 5 %, phase: 2, coupling: 1 %}}, \
         output.contributions: true}}, alone: {{errors.gain: 5 %}}, without: {{errors: {{phase: \
         2, coupling: 1 %}}}}}}"
    ));
    let rows = desk.table("contributions");
    let summary = desk.table("summary");
    assert_eq!((rows.len(), rows[0].text("source")), (11, "errors.gain"));
    assert_near(
        rows[0].get("alone_psll_db"),
        summary[1].get("worst_psll_db"),
        1e-9,
    );
    assert_near(
        rows[0].get("without_psll_db"),
        summary[2].get("worst_psll_db"),
        1e-9,
    );
    assert_near(
        rows[3..].iter().map(|row| row.get("share")).sum(),
        1.0,
        1e-12,
    );
    assert!(rows[3].get("share") > 0.0 && rows[6].get("share") > rows[3].get("share"));
}

#[test]
fn the_gap_closes_on_plain_lines_and_no_window_does_better() {
    let desk = Desk::new();
    desk.study("wave: {frequency: 1500, speed: 1500}\narray: {geometry: linear, elements: 48, pitch: 0.5 m}\nmainlobe.half_width: 4\noutput.patterns: false
cases:
  optimal: {taper.window: optimal}
  complex: {taper: {window: optimal, freedom: complex}}
  taylor: {taper: {window: taylor, sidelobe: 37.5, nbar: 8}}
  chebyshev: {taper: {window: chebyshev, sidelobe: 37}}
sweep: {errors.gain: [0.1 %, 5 %, 10 %], errors.phase: [0.1, 5]}").exits(0);
    let rows = desk.table("summary");
    assert_eq!(rows.len(), 24);
    for point in 0..6 {
        let [optimal, complex, taylor, chebyshev] =
            [0, 1, 2, 3].map(|case| rows[6 * case + point].get("guaranteed_psll_db"));
        assert!(
            optimal <= taylor.min(chebyshev) + 1e-3 && complex <= optimal + 1e-9,
            "{optimal} {complex} {taylor} {chebyshev}"
        );
        assert!(
            rows[point].get("taper_gap_db") <= 0.05 && rows[6 + point].get("taper_gap_db") <= 0.05
        );
    }
}
