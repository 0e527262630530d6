//! Shards and their merge.

use std::fs;

use crate::harness::{Desk, LINE, WAVE};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write(
        "study.yaml",
        format!(
            "{WAVE}{LINE}errors.phase: 3\nbacktrack: [{{at: \
             psll}}]\nrequirements.worst_psll_db.max: -11\nsweep: {{scan.azimuth.points: [7, \
             20000], errors.gain: [1 %, 2 %, 30 %]}}"
        ),
    );
    desk
}

fn shard<'a>(which: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [
        &[
            "run",
            "study.yaml",
            "--output",
            "out",
            "--quiet",
            "--shard",
            which,
        ],
        more,
    ]
    .concat()
}

#[test]
fn shards_run_at_once_merge_to_the_bytes_of_one_run() {
    let desk = desk();
    desk.run(&["run", "study.yaml", "--output", "whole"])
        .exits(1);
    for count in [3, 8] {
        let children: Vec<_> = (1..=count)
            .map(|number| {
                desk.command(&shard(&format!("{number}/{count}"), &[]))
                    .spawn()
                    .unwrap()
            })
            .collect();
        children
            .into_iter()
            .for_each(|mut child| assert!(child.wait().unwrap().success()));
        if count == 3 {
            // Each has one of the three large jobs.
            assert!(
                desk.files("out/shards")
                    .values()
                    .all(|bytes| (1_000_000..2_000_000).contains(&bytes.len()))
            );
        }
        desk.run(&["merge", "out", "--verbose"])
            .exits(1)
            .says(&["job 5"]);
        desk.assert_same("whole", "out");
    }
}

#[test]
fn merge_names_what_is_missing_mismatched_or_unfinished() {
    let desk = desk();
    desk.run(&["merge", "out"]).exits(2).says(&["no shards"]);
    ["1/4", "3/4"]
        .into_iter()
        .for_each(|which| drop(desk.run(&shard(which, &[])).exits(0)));
    desk.run(&["merge", "out"])
        .exits(2)
        .says(&["missing: 2/4, 4/4"]);
    desk.run(&shard("2/4", &["--set", "errors.phase=4"]))
        .exits(0);
    desk.run(&shard("4/4", &[])).exits(0);
    let whole = fs::read(desk.path("out/shards/1-of-4.shard")).unwrap();
    desk.write("out/shards/1-of-4.shard", &whole[..whole.len() * 9 / 10]);
    // Two files that are written within one tick of the file system's clock have the same time.
    let cut_short = fs::File::options()
        .append(true)
        .open(desk.path("out/shards/1-of-4.shard"))
        .unwrap();
    cut_short
        .set_modified(std::time::SystemTime::now() + std::time::Duration::from_secs(5))
        .unwrap();
    drop(cut_short);
    desk.run(&["merge", "out"]).exits(2).says(&[
        "than 1/4, which was written last: 2/4",
        "unfinished or damaged: 1/4",
    ]);
    assert!(!desk.path("out/summary.csv").exists());

    desk.run(&shard("1/4", &[])).exits(0).says(&["resuming"]);
    desk.run(&shard("2/4", &[])).exits(0).says(&["starts over"]);
    desk.run(&["merge", "out"]).exits(1);
    desk.run(&["run", "study.yaml", "--output", "whole"])
        .exits(1);
    desk.assert_same("whole", "out");
    desk.run(&shard("5/4", &[])).exits(2);
}
