//! Kills, failed writes and failed jobs lose nothing.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::harness::{Desk, Ended, LINE, PROGRAM, WAVE};
use crate::random::Dice;

const RUN: [&str; 5] = ["run", "study.yaml", "--output", "out", "--quiet"];

/// Old results in `out`, the study's own in `whole`, and about 5 MB of checkpoint to go.
fn desk() -> Desk {
    let desk = Desk::after(&format!("{WAVE}{LINE}monte_carlo.samples: 2"));
    desk.write("weights.csv", "x_mm,weight\n0,1\n40,2\n75,2\n110,1\n")
        .write(
            "study.yaml",
            format!(
                "{WAVE}array: {{geometry: file, path: weights.csv}}\nerrors.gain: 5 %\nbacktrack: \
                 [{{at: psll}}]\ncases: {{large: {{scan.azimuth.points: 17000}}, small: \
                 {{scan.azimuth.points: 400}}}}\nsweep: {{errors.phase: [1, 2, 3, 4]}}"
            ),
        );
    desk.run(&["run", "study.yaml", "--output", "whole"])
        .exits(0);
    desk
}

fn checkpoint(desk: &Desk) -> Option<PathBuf> {
    let entries = fs::read_dir(desk.path("out/.iastudy"))
        .ok()?
        .flatten()
        .map(|entry| entry.path());
    entries.into_iter().find(|path| {
        path.extension()
            .is_some_and(|extension| extension == "checkpoint")
    })
}

fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -s {name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

/// A run that is held still once its checkpoint has this many bytes.
fn held(desk: &Desk, bytes: u64) -> Child {
    let mut child = desk
        .command(&[&RUN[..], &["--threads", "1"]].concat())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while checkpoint(desk)
        .and_then(|path| fs::metadata(path).ok())
        .is_none_or(|file| file.len() < bytes)
    {
        assert!(child.try_wait().unwrap().is_none(), "the run ended first");
        std::thread::sleep(Duration::from_micros(200));
    }
    signal(&child, "STOP");
    child
}

fn stop(desk: &Desk, bytes: u64, how: &str) -> Option<i32> {
    let mut child = held(desk, bytes);
    signal(&child, how);
    signal(&child, "CONT");
    child.wait().unwrap().code()
}

fn tables(desk: &Desk) -> Vec<(String, Vec<u8>)> {
    desk.files("out")
        .into_iter()
        .filter(|file| file.0 != ".iastudy")
        .collect()
}

#[test]
fn a_stopped_run_resumes_to_the_same_bytes() {
    let desk = desk();
    let mut dice = Dice::new(41);
    for (how, status) in [
        ("KILL", None),
        ("INT", None),
        ("TERM", Some(130)),
        ("KILL", None),
    ] {
        let before = tables(&desk);
        assert_eq!(stop(&desk, dice.between(1e6, 2.5e6) as u64, how), status);
        assert!(tables(&desk) == before);
        desk.run(&RUN).exits(0).says(&["resuming: kept"]);
        desk.assert_same("whole", "out");
    }
}

#[test]
fn a_large_job_is_prepared_once_and_the_checkpoint_holds_that() {
    let desk = desk();
    let preparations = |bytes: &[u8]| {
        let mut rest = &bytes[bytes.iter().position(|byte| *byte == b'\n').unwrap() + 1..];
        let mut jobs = Vec::new();
        while let Some((head, _)) = rest.split_first_chunk::<20>() {
            if head[16..] == [0xff; 4] {
                jobs.push(head[12]);
            }
            let length = u64::from_le_bytes(head[..8].try_into().unwrap()) as usize;
            rest = rest.get(12 + length..).unwrap_or_default();
        }
        jobs
    };
    stop(&desk, 500_000, "KILL");
    let first = preparations(&fs::read(checkpoint(&desk).unwrap()).unwrap());
    stop(&desk, 3_000_000, "KILL");
    let later = preparations(&fs::read(checkpoint(&desk).unwrap()).unwrap());
    assert!(
        first.contains(&0) && later.len() > first.len(),
        "{first:?} {later:?}"
    );
    assert_eq!(later.iter().filter(|job| **job == 0).count(), 1);
}

#[test]
fn ctrl_c_kills_by_its_own_signal_and_fresh_does_not_promise_to_resume() {
    let desk = desk();
    let child = desk
        .command(&[&RUN[..], &["--fresh", "--threads", "1"]].concat())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while checkpoint(&desk).is_none() {
        std::thread::sleep(Duration::from_micros(200));
    }
    signal(&child, "INT");
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        std::os::unix::process::ExitStatusExt::signal(&output.status),
        Some(2)
    );
    assert!(
        String::from_utf8(output.stderr)
            .unwrap()
            .contains("again without --fresh")
    );
}

#[test]
fn a_table_that_is_open_elsewhere_leaves_the_old_results_whole() {
    let desk = desk();
    let before = tables(&desk);
    let open = fs::File::open(desk.path("out/patterns.csv")).unwrap();
    open.lock().unwrap();
    desk.run(&RUN).exits(3).says(&[
        "patterns.csv is open in another program",
        "before this run ends",
    ]);
    assert!(tables(&desk) == before);
    drop(open);
    desk.run(&RUN).exits(0).says(&["kept 8 of 8 jobs"]);
    desk.assert_same("whole", "out");
}

#[test]
fn a_torn_checkpoint_is_recomputed() {
    let desk = desk();
    let mut dice = Dice::new(42);
    for trial in 0..4 {
        stop(&desk, 1_500_000, "KILL");
        let path = checkpoint(&desk).unwrap();
        let mut bytes = fs::read(&path).unwrap();
        let at = dice.below(if trial == 0 { 100 } else { bytes.len() });
        if trial % 2 == 0 {
            bytes[at] ^= 1
        } else {
            bytes.truncate(at)
        }
        fs::write(path, bytes).unwrap();
        desk.run(&RUN).exits(0);
        desk.assert_same("whole", "out");
    }
}

#[test]
fn a_checkpoint_is_not_reused_after_a_change_or_with_fresh() {
    let desk = desk();
    stop(&desk, 1_500_000, "KILL");
    assert_eq!(
        desk.run(&[&RUN[..], &["--fresh"]].concat()).exits(0).stderr,
        ""
    );
    stop(&desk, 1_500_000, "KILL");
    assert!(
        !desk
            .run(&[&RUN[..], &["--set", "errors.gain=4%"]].concat())
            .exits(0)
            .says(&["starts over"])
            .stderr
            .contains("resuming")
    );
    stop(&desk, 1_500_000, "KILL");
    desk.write("weights.csv", "x_mm,weight\n0,1\n40,3\n75,2\n110,1\n")
        .run(&RUN)
        .exits(0)
        .says(&["starts over"]);
    desk.run(&["run", "study.yaml", "--output", "whole"])
        .exits(0);
    desk.assert_same("whole", "out");
}

#[test]
fn failed_writes_keep_the_old_results_and_the_finished_jobs() {
    let desk = desk();
    let before = tables(&desk);
    // Outside its POSIX mode, Bash counts in blocks of 1024 bytes on every system. First the header fails, then the checkpoint, then a table.
    for blocks in [1, 1500, 7000] {
        let script = format!("ulimit -f {blocks}; exec \"$0\" {}", RUN.join(" "));
        Ended::of(
            Command::new("bash")
                .env_remove("POSIXLY_CORRECT")
                .args(["-c", &script, PROGRAM])
                .current_dir(desk.path("")),
        )
        .exits(3)
        .says(&["cannot write"]);
        assert!(tables(&desk) == before);
    }
    desk.run(&RUN).exits(0).says(&["resuming: kept"]);
    desk.assert_same("whole", "out");
}

#[test]
fn a_second_run_is_refused_while_the_first_lives() {
    let desk = desk();
    let mut first = held(&desk, 1);
    let others = [
        &RUN[..],
        &[&RUN[..], &["--shard", "1/2"]].concat(),
        &["plot", "out"],
    ]
    .map(|arguments| desk.run(arguments));
    signal(&first, "CONT");
    assert!(first.wait().unwrap().success());
    others
        .into_iter()
        .for_each(|ended| drop(ended.exits(2).says(&["in use by another run"])));
    desk.assert_same("whole", "out");
}

#[test]
fn only_our_own_files_are_replaced_or_removed() {
    let desk = Desk::after(&format!("{WAVE}{LINE}monte_carlo.samples: 2"));
    desk.run(&["plot", "out"]).exits(0);
    desk.write("out/notes.txt", "mine")
        .write("out/worst_cases.csv", "mine");
    desk.study(&format!(
        "{WAVE}{LINE}output: {{formats: csv, patterns: false}}"
    ))
    .exits(0);
    assert_eq!(
        desk.files("out").into_keys().collect::<Vec<_>>(),
        [
            "manifest.json",
            "notes.txt",
            "summary.csv",
            "worst_cases.csv"
        ]
    );
    desk.study(&format!("{WAVE}{LINE}backtrack: [{{at: 0}}]"))
        .exits(2)
        .says(&["worst_cases.csv is in the way"]);
    desk.write("out/manifest.json", "{}")
        .study(&format!("{WAVE}{LINE}"))
        .exits(2)
        .says(&["not a manifest that iastudy wrote"]);
    assert_eq!(desk.read("out/worst_cases.csv"), "mine");
}

#[test]
fn a_name_cannot_lead_outside_the_output_folder() {
    for name in ["../up", "..", "/absolute", "a\\\\..\\\\b"] {
        let desk = Desk::new();
        desk.write("study.yaml", format!("name: \"{name}\"\n{WAVE}{LINE}"))
            .run(&["run", "study.yaml"])
            .exits(0);
        assert_eq!(
            desk.files("").into_keys().collect::<Vec<_>>(),
            ["output", "study.yaml"]
        );
        let folder = desk.files("output").into_keys().next().unwrap();
        assert!(desk.path(&format!("output/{folder}/summary.csv")).exists());
    }
}

#[test]
fn one_failed_job_does_not_lose_the_others() {
    let desk = Desk::new();
    desk.study(&format!(
        "{WAVE}{LINE}element.pattern: cosine\nsweep: {{steering.azimuth: [0, 180, 20]}}"
    ))
    .exits(3)
    .says(&["job 1 (steering_azimuth_deg = 180)"]);
    let rows = desk.table("summary");
    assert!(
        rows[1].text("error").contains("nominal pattern is zero")
            && rows[1].text("worst_psll_db").is_empty()
    );
    assert!(
        rows[0].get("worst_psll_db") < -10.0
            && rows[2].get("worst_psll_db") < -10.0
            && rows[2].text("error").is_empty()
    );
}

/// Kills a run of this study once its checkpoint has some steps, and checks that it goes on from them.
fn resumes_its_steps(study: &str, bytes: u64) {
    let desk = Desk::new();
    desk.write("study.yaml", study)
        .run(&["run", "study.yaml", "--output", "whole"])
        .exits(0);
    stop(&desk, bytes, "KILL");
    desk.run(&RUN)
        .exits(0)
        .says(&["kept 0 of 1 jobs and parts of 1 more"]);
    desk.assert_same("whole", "out");
}

#[test]
fn a_long_sampling_resumes() {
    let array = "array: {geometry: linear, elements: 48, pitch: 0.5 lambda}\nerrors.phase: 5 rms";
    resumes_its_steps(
        &format!("{WAVE}{array}\nmonte_carlo.samples: 30000\noutput.patterns: false"),
        300_000,
    );
}

#[test]
fn a_finished_design_is_not_redone() {
    let desk = Desk::new();
    desk.write("study.yaml", format!("{WAVE}{LINE}errors.phase: 2\ntaper.window: optimal\nmainlobe.half_width: 20\nscan.azimuth.points: 100000"));
    desk.run(&["run", "study.yaml", "--output", "whole"])
        .exits(0);
    stop(&desk, 300_000, "KILL");
    desk.run(&RUN).exits(0).says(&["the finished designs"]);
    desk.assert_same("whole", "out");
}
