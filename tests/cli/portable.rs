//! What lets scripts call the program, and lets its files go to every system.

use std::fs::File;

use crate::harness::{Desk, Ended};

const STUDY: &str = "wave: {frequency: 20 kHz, speed: 1500}
array: {geometry: linear, elements: 4, pitch: 0.5 lambda}
errors: {gain: 5 %}
";

fn piped(desk: &Desk, arguments: &[&str], study: &str) -> Ended {
    desk.write("piped", study);
    Ended::of(
        desk.command(arguments)
            .stdin(File::open(desk.path("piped")).unwrap()),
    )
}

#[test]
fn a_study_from_standard_input_equals_its_file() {
    let desk = Desk::new();
    desk.write("weights.csv", "amplitude\n1\n2\n2\n1\n");
    let study = format!("{STUDY}taper: {{path: weights.csv}}");
    desk.study(&study).exits(0);
    piped(&desk, &["run", "-"], &study).exits(0);
    assert_eq!(
        desk.read("output/stdin/patterns.csv"),
        desk.read("out/patterns.csv")
    );
    piped(&desk, &["plan", "-"], &study)
        .exits(0)
        .says(&["1 job"]);
    piped(&desk, &["run", "-"], &study.replace("gain", "gian"))
        .exits(2)
        .says(&["stdin:3", "gain"]);
    piped(&desk, &["run", "-", "-"], &study)
        .exits(2)
        .says(&["only one study"]);
    piped(&desk, &["submit", "-", "--shards", "2"], &study)
        .exits(2)
        .says(&["standard input"]);
}

#[test]
fn no_file_is_named_after_a_windows_device() {
    let desk = Desk::new();
    let plots = "plots: [{kind: bounds, name: AUX}, {kind: bounds, name: com1.x}, {kind: bounds, name: console}]";
    desk.write("study.yaml", format!("{STUDY}name: con\n{plots}"));
    desk.run(&["run", "study.yaml"]).exits(0);
    desk.run(&["plot", "output/_con_"]).exits(0);
    let files = desk.files("output/_con_");
    for name in ["_AUX_.svg", "_com1.x_.svg", "console.svg"] {
        assert!(files.contains_key(name), "{name}");
    }
}

#[test]
fn names_that_differ_in_case_never_share_a_folder() {
    let desk = Desk::new();
    desk.write("upper.yaml", format!("{STUDY}name: A"));
    desk.write("lower.yaml", format!("{STUDY}name: a"));
    desk.run(&["run", "upper.yaml", "lower.yaml", "--output", "both"])
        .exits(if cfg!(target_os = "linux") { 0 } else { 2 })
        .says(&["differs in more than case"]);
    // This is what the second study finds where the file system ignores case.
    desk.run(&["run", "upper.yaml", "--output", "output/a"])
        .exits(0);
    desk.run(&["run", "lower.yaml"])
        .exits(2)
        .says(&["differs only in case"]);
}
