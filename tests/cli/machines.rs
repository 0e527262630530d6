//! Excel, Windows paths and Slurm, through mocks.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::harness::{Desk, Ended, LINE, WAVE};

#[test]
fn a_byte_order_mark_is_offered_and_written() {
    let desk = Desk::new();
    let study = format!("{WAVE}{LINE}cases: {{größer: {{}}}}\noutput.formats: csv\n");
    desk.study(&study)
        .exits(0)
        .says(&["`output.csv.bom: true`"]);
    desk.study(&format!("{study}output.csv.bom: true"))
        .exits(0)
        .has_no_warning();
    assert!(desk.read("out/summary.csv").starts_with("\u{feff}job,"));
    desk.run(&["plot", "out"]).exits(0);
}

#[test]
fn backslashes_in_double_quotes_get_their_hint() {
    for path in [r"C:\Users\me\e.csv", r"data\temp.csv", r"C:\data\e.csv"] {
        Desk::new()
            .study(&format!(
                "{WAVE}array: {{geometry: file, path: \"{path}\"}}"
            ))
            .exits(2)
            .says(&["single quotes"]);
    }
}

#[test]
fn a_name_keeps_its_zero_and_merged_keys_their_order() {
    let desk = Desk::new();
    let sweep =
        "sweep: {errors.gain: [1 %, 2 %], <<: {errors.phase: [1, 2]}, steering.azimuth: [0, 5]}";
    desk.write("study.yaml", format!("name: 2024.10\n{WAVE}{LINE}{sweep}"))
        .run(&["run", "study.yaml"])
        .exits(0);
    assert!(
        desk.read("output/2024.10/summary.csv")
            .starts_with("job,case,errors_gain_pct,errors_phase_deg,steering_azimuth_deg")
    );
}

#[test]
fn a_summary_cut_to_its_header_is_not_plotted() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}output.formats: csv\nplots: [{{kind: compare}}]"
    ));
    desk.write(
        "out/summary.csv",
        desk.read("out/summary.csv").lines().next().unwrap(),
    );
    desk.run(&["plot", "out"])
        .exits(2)
        .says(&["run the study again"]);
}

/// Submits to an `sbatch` that logs its arguments and script, and then runs `ending`.
fn submit(desk: &Desk, ending: &str, more: &[&str]) -> Ended {
    desk.write(
        "study.yaml",
        format!("{WAVE}{LINE}sweep: {{errors.phase: [1, 2]}}"),
    );
    desk.write(
        "bin/sbatch",
        format!("#!/bin/sh\necho \"$@\" >> calls\ncat >> calls\n{ending}\n"),
    );
    fs::set_permissions(desk.path("bin/sbatch"), fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!(
        "{}:{}",
        desk.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    Ended::of(
        desk.command(&[&["submit", "study.yaml", "--shards", "2"], more].concat())
            .env("PATH", path)
            .env("SLURM_CPUS_PER_TASK", "64"),
    )
}

#[test]
fn submit_passes_on_no_count_of_cores_and_a_test_queues_nothing() {
    let desk = Desk::new();
    desk.write("out/shards/1-of-2.shard", "old");
    let ending = "echo \"cores: ${SLURM_CPUS_PER_TASK:-unset}\" >&2";
    submit(
        &desk,
        ending,
        &["--output", "out", "--fresh", "--", "--test-only"],
    )
    .exits(0)
    .says(&["cores: unset", "Nothing was queued"]);
    assert!(desk.path("out/shards/1-of-2.shard").exists());
}

#[test]
fn submit_clears_the_shards_once_and_keeps_the_job_number() {
    let desk = Desk::new();
    desk.write("out/shards/1-of-2.shard", "old");
    let quiet = "case \"$*\" in *--quiet*) ;; *) echo '41;cluster' ;; esac";
    submit(
        &desk,
        quiet,
        &[
            "--output",
            "out",
            "--fresh",
            "--max-running",
            "1",
            "--",
            "--quiet",
        ],
    )
    .exits(0)
    .says(&["job 41"]);
    let calls = desk.read("calls");
    assert!(
        calls.contains("--array=1-2%1")
            && calls.contains("afterany:41")
            && !calls.contains("--fresh"),
        "{calls}"
    );
    assert!(!desk.path("out/shards/1-of-2.shard").exists());
}

#[test]
fn submit_believes_the_exit_status() {
    let desk = Desk::new();
    submit(&desk, "echo 7; exit 1", &[])
        .exits(3)
        .says(&["sbatch failed"]);
    submit(
        &desk,
        "echo 'Invalid job array specification' >&2; exit 1",
        &[],
    )
    .exits(3)
    .says(&["MaxArraySize"]);
    submit(&desk, "exit 0", &[])
        .exits(3)
        .says(&["named no job"]);
    assert!(desk.path("output/study/logs").exists());
    submit(&desk, "echo 7", &["--output", r"a\b"])
        .exits(2)
        .says(&["backslash"]);
}
