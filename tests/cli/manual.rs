//! Every command that the manual shows does what it says there.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::harness::{Desk, Ended, PROGRAM, project};

/// CI runs these as steps of their own, and the tests are running now.
const ELSEWHERE: [&str; 3] = ["cargo test", "cargo install", "make "];
const PAGES: [&str; 8] = [
    "README.md",
    "docs/tutorial.md",
    "docs/clusters.md",
    "docs/echosounder.md",
    "docs/satcom.md",
    "docs/headset.md",
    "docs/monopulse.md",
    "docs/tables.md",
];

fn blocks<'a>(page: &'a str, fence: &'a str) -> impl Iterator<Item = &'a str> {
    page.split(fence)
        .skip(1)
        .map(|block| block.split("```").next().unwrap())
}

/// Each command, with the lines that are shown after it.
fn steps(page: &str) -> Vec<(&str, &str)> {
    let with_output = blocks(page, "```console")
        .flat_map(|block| block.split("\n$ ").skip(1))
        .map(|step| {
            let end = step
                .match_indices('\n')
                .find(|(at, _)| !step[..*at].ends_with('\\'));
            step.split_at(end.map_or(step.len(), |found| found.0))
        });
    let bare = blocks(page, "```sh\n").flat_map(str::lines);
    let inline = page
        .split('`')
        .filter(|code| code.starts_with("iastudy run studies/"));
    bare.chain(inline)
        .map(|command| (command, ""))
        .chain(with_output)
        .collect()
}

fn follow(name: &str) {
    let desk = Desk::new();
    desk.write("bin/sbatch", "#!/bin/sh\ncat > /dev/null\necho 7\n");
    fs::set_permissions(desk.path("bin/sbatch"), fs::Permissions::from_mode(0o755)).unwrap();
    symlink(PROGRAM, desk.path("bin/iastudy")).unwrap();
    symlink(project("studies"), desk.path("studies")).unwrap();
    let path = format!(
        "{}:{}",
        desk.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    let page = fs::read_to_string(project(name)).unwrap();
    let steps = steps(&page);
    assert!(!steps.is_empty());
    for (command, shown) in steps
        .into_iter()
        .filter(|step| !ELSEWHERE.iter().any(|start| step.0.starts_with(start)))
    {
        let command = command.replace("cargo run --release --", "iastudy");
        let ended = Ended::of(
            Command::new("sh")
                .args(["-c", &command])
                .env("PATH", &path)
                .current_dir(desk.path("")),
        );
        assert!(
            !ended.stderr.contains("warning"),
            "{command}: {}",
            ended.stderr
        );
        ended.exits(i32::from(shown.contains("FAILED"))).says(
            &shown
                .lines()
                .filter(|line| *line != "...")
                .collect::<Vec<_>>(),
        );
    }
}

#[test]
fn no_other_page_shows_commands() {
    for entry in fs::read_dir(project("docs"))
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.path().is_file())
    {
        let is_followed = PAGES.iter().any(|page| entry.path().ends_with(page));
        assert!(
            is_followed || steps(&fs::read_to_string(entry.path()).unwrap()).is_empty(),
            "{entry:?}"
        );
    }
}

#[test]
fn the_first_steps_work() {
    [0, 1, 2, 7]
        .into_iter()
        .for_each(|page| follow(PAGES[page]));
}

#[test]
fn the_four_worked_studies_pass_with_no_warning() {
    PAGES[3..7].iter().for_each(|page| follow(page));
}
