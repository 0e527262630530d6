//! Bad input ends with status 2, nothing written, and a message that says where and what to do.

use crate::harness::{Desk, LINE, WAVE};

#[track_caller]
fn refused(study: &str, words: &[&str]) {
    let desk = Desk::new();
    desk.study(study).exits(2).says(&["study.yaml"]).says(words);
    assert!(!desk.path("out").exists());
}

/// The mistake starts on line 3.
#[track_caller]
fn mistake(lines: &str, words: &[&str]) {
    refused(&format!("{WAVE}{LINE}{lines}\n"), words);
}

#[test]
fn unknown_keys_get_a_suggestion_wherever_they_are() {
    let fix = "unknown key `phse`; did you mean `phase`?";
    mistake(
        "errors:\n  gain: 1 %\n  phse: 5",
        &[fix, "study.yaml:5:3", "errors.phse"],
    );
    mistake(
        "cases:\n  a: {}\n  b: {errors.phse: 5}",
        &[fix, "study.yaml:5:7"],
    );
    mistake("sweep:\n  errors.phse: [1, 2]", &[fix, "study.yaml:4:3"]);
    mistake("sweeps: {}", &["did you mean `sweep`?"]);
    mistake("sidelobe: 30", &["did you mean `taper.sidelobe`?"]);
    mistake("taper.window: chebychev", &["did you mean `chebyshev`?"]);
    mistake(
        "backtrack: [{at: 3, bond: upper}]",
        &["did you mean `bound`?"],
    );
    mistake(
        "requirements: {worst_psll: {max: -20}}",
        &["did you mean `worst_psll_db`?"],
    );
    let desk = Desk::new();
    desk.write("study.yaml", format!("{WAVE}{LINE}"));
    desk.run(&["run", "study.yaml", "--set", "errors.phse=5"])
        .exits(2)
        .says(&[fix, "--set errors.phse=5", "study.yaml"]);
    desk.run(&["run", "study.yaml", "--set", "errors.phase"])
        .exits(2)
        .says(&["KEY=VALUE"]);
    assert!(!desk.path("output").exists());
}

#[test]
fn quantities_need_the_right_units() {
    mistake(
        "errors.x: 2",
        &["needs a unit", "`2 mm`", ":3:11", "errors.x"],
    );
    mistake("errors.gain: 5", &["did you mean 5 %"]);
    mistake(
        "errors.phase: 5 mm",
        &["`mm` is not a unit of angle", "`deg`"],
    );
    mistake("errors.phase: .nan", &["not a finite number"]);
    mistake("errors.phase: 1e999", &["not a finite number"]);
    mistake("errors.phase: 0,5 deg", &["decimals with a point"]);
    mistake("errors: {phase: 0,5 deg}", &["decimals with a point"]);
    mistake("errors.phase: -5", &["cannot be negative"]);
    mistake("errors.gain: 120 %", &["out of range"]);
    mistake("errors.coupling: 26 dB", &["did you mean -26 dB"]);
    mistake("cases: {a: {wave.frequency: 5 mHz}}", &["ambiguous"]);
    mistake(
        "sweep: {errors.gain: [1 %, 2]}",
        &["did you mean 2 %", ":3:28"],
    );
    mistake(
        "sweep: {errors.gain: {from: 1 %, to: 300 %, step: 1 %}}",
        &["out of range", "in job"],
    );
}

#[test]
fn values_must_make_sense_together() {
    mistake("errors.phase: [1, 2, 3]", &["3 entries", "8 elements"]);
    mistake(
        "errors.phase: [1, 1, 1, 1, 1, 1, 1, 1]\nsweep: {array.elements: [8, 9]}",
        &["9 elements", "in job 1 (array_elements = 9)"],
    );
    mistake(
        "errors.gain: {min: 5 %, max: 3 %}",
        &["`min` is above `max`"],
    );
    mistake("errors.gain: {min: 5 %}", &["both `min` and `max`"]);
    mistake(
        "taper: {window: custom, weights: [0, 0, 0, 0, 0, 0, 0, 0]}",
        &["all the weights are zero"],
    );
    mistake(
        "taper.window: hann\ncases: {two: {array.elements: 2}}",
        &["all the weights are zero"],
    );
    mistake("taper.window: chebyshev", &["`taper.sidelobe` is missing"]);
    mistake(
        "scan.azimuth: {from: 0, to: 9, step: 0}",
        &["step is zero", "scan.azimuth.step"],
    );
    mistake(
        "sweep: {errors.phase: {from: 0, to: 9, step: 0}}",
        &["step is zero"],
    );
    mistake(
        "sweep: {zip: {errors.phase: [1, 2], errors.tilt: [1]}}",
        &["equally many"],
    );
    mistake("scan: {azimuth: 0, u: 0}", &["do not go together"]);
    mistake("scan.range: 93.75 mm", &["passes through the array"]);
    mistake(
        "errors.gain: 1 %\nbudget.scale: [gain]",
        &["needs something to meet"],
    );
    mistake(
        "plots: [{kind: errors}]",
        &["needs an entry 0 in `backtrack`"],
    );
    mistake("version: 2", &["format version 2"]);
    refused(LINE, &["`lambda` needs a `wave` block"]);
    refused(
        &LINE.replace("lambda", "m"),
        &["`wave.frequency` is missing"],
    );
    refused("", &["iastudy init"]);
    refused("wave: [", &["cannot read the YAML"]);
}

#[test]
fn duplicate_and_unused_keys_are_refused() {
    mistake(
        "errors:\n  gain: 1 %\n  gain: 2 %",
        &["duplicate key `gain`", ":5:3"],
    );
    mistake(
        "errors: {gain: 1 %}\nerrors.gain: 2 %",
        &["duplicate key `errors.gain`"],
    );
    mistake(
        "taper.sidelobe: 30",
        &["no job uses `taper.sidelobe`", "taper.window"],
    );
    mistake(
        "cases: {a: {element.diameter: 1 cm}, b: {element: {pattern: piston, diameter: 1 cm}}}",
        &["no job uses `element.diameter`"],
    );
    mistake(
        "sweep: {array.radius: [1 m, 2 m]}",
        &["no job uses `array.radius`"],
    );
    Desk::after(&format!(
        "{WAVE}{LINE}taper.sidelobe: 30\nsweep: {{taper.window: [hann, chebyshev]}}"
    ));
}

#[test]
fn what_a_method_cannot_do_is_refused_by_name() {
    for method in ["rectangular", "circular"] {
        mistake(
            &format!("engine.method: {method}\nbacktrack: [{{at: psll}}]"),
            &["`backtrack` cannot be combined", method],
        );
    }
    let modules = "modules: {size: 2, errors.x: 1 mm}";
    let reciprocal = "errors.coupling: {neighbour: 1 %, reciprocal: true}";
    mistake(
        &format!("{modules}\nengine.method: polygon"),
        &["`modules.errors`", "polygon"],
    );
    mistake(
        &format!("{reciprocal}\nengine.method: polygon"),
        &["reciprocal", "polygon"],
    );
    mistake(
        &format!("{modules}\n{reciprocal}"),
        &["reciprocal", "`modules.errors`"],
    );
    mistake(
        &format!("{modules}\nscan.range: 9 m"),
        &["`modules.errors.x`", "`scan.range`"],
    );
}

#[test]
fn sizes_past_the_limits_are_refused_and_real_ones_are_not() {
    mistake(
        "cases: {a: {array.elements: 1e12}}",
        &["past the limit of 1000000"],
    );
    mistake("scan.azimuth.step: 1e-12", &["the limit is 100000000"]);
    mistake(
        "scan: {azimuth.points: 1e6, elevation.points: 1e6}",
        &["the limit is 100000000"],
    );
    mistake(
        "sweep: {errors.phase: {from: 0, to: 9, points: 1e6}, errors.tilt: {from: 0, to: 9, \
         points: 1e6}}",
        &["jobs, and the limit is"],
    );
    mistake("cases: {a: {array.pitch: 1e9 m}}", &["wavelengths"]);
    let desk = Desk::new();
    desk.write(
        "study.yaml",
        format!(
            "{WAVE}array: {{geometry: linear, elements: 100000, pitch: 1 \
             cm}}\nscan.azimuth.points: 10000000"
        ),
    );
    desk.run(&["plan", "study.yaml"]).exits(0).says(&[
        "10,000,000 rows",
        "a spreadsheet holds 1,048,576",
        "output.patterns: false",
    ]);
}

#[test]
fn every_study_is_checked_before_any_runs() {
    let desk = Desk::new();
    desk.write("good.yaml", format!("{WAVE}{LINE}"))
        .write("bad.yaml", WAVE);
    desk.run(&["run", "good.yaml", "bad.yaml"])
        .exits(2)
        .says(&["bad.yaml"]);
    desk.run(&["run", "good.yaml", "missing.yaml"])
        .exits(2)
        .says(&["missing.yaml"]);
    desk.run(&["run", "good.yaml", "good.yaml"])
        .exits(2)
        .says(&["its own `name`"]);
    assert!(!desk.path("output").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn hostile_sizes_are_refused_under_a_cap_on_memory_and_time() {
    let desk = Desk::new();
    let array = |path: &str| format!("{WAVE}array: {{geometry: file, path: {path}, unit: m}}");
    let bomb: String = (1..30)
        .map(|level| {
            format!(
                "a{level}: &a{level} [{}]\n",
                format!("*a{},", level - 1).repeat(9)
            )
        })
        .collect();
    let entities: String = (1..30)
        .map(|level| {
            format!(
                "<!ENTITY e{level} \"{}\">",
                format!("&e{};", level - 1).repeat(9)
            )
        })
        .collect();
    desk.write(
        "deep.xml",
        format!("<?xml version=\"1.0\"?>{}", "<a>".repeat(300_000)),
    );
    desk.write(
        "bomb.xml",
        format!("<!DOCTYPE a [<!ENTITY e0 \"x\">{entities}]><a>&e29;</a>"),
    );
    desk.write("wide.csv", "1,".repeat(1 << 20));
    std::fs::File::create(desk.path("huge.csv"))
        .unwrap()
        .set_len(1 << 33)
        .unwrap();
    let studies = [
        (format!("name: {}", "{a: [".repeat(1 << 20)), "nested"),
        (format!("name:\n {}x", "- ".repeat(1 << 20)), "nested"),
        (format!("name: [{}]", "1,".repeat(3 << 20)), "values"),
        (format!("a0: &a0 x\n{bomb}"), "aliases"),
        (
            format!("a: &a {}\nb: [{}]", "x".repeat(1 << 20), "*a,".repeat(9000)),
            "aliases",
        ),
        ("#".repeat(17 << 20), "larger than the limit"),
        (array("huge.csv"), "larger than the limit"),
        (array("wide.csv"), "past the limit"),
        (array("deep.xml"), "cannot read the XML"),
        ("wave: {frequency: 20 kHz, speed: 1500, band: octave}\narray: {geometry: grid, columns: 64, rows: 64, pitch: 0.5 lambda}\nerrors.coupling: 5 %\nbacktrack: [{at: psll}]".to_owned(), "`errors.coupling.reach`"),
        (array("bomb.xml"), "cannot read the XML"),
    ];
    for (study, words) in studies {
        let mut capped = std::process::Command::new("sh");
        capped.args([
            "-c",
            "ulimit -v 800000; ulimit -t 20; exec \"$0\" run study.yaml --threads 1",
            crate::harness::PROGRAM,
        ]);
        crate::harness::Ended::of(capped.current_dir(desk.write("study.yaml", study).path("")))
            .exits(2)
            .says(&[words]);
    }
}
