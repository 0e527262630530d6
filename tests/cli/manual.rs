//! Every command that the manual shows does what it says there.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::harness::{Desk, Ended, PROGRAM, project};

/// CI runs these as steps of their own, and the tests are running now.
const ELSEWHERE: [&str; 3] = ["cargo test", "cargo install", "make "];
const FIRST_STEPS: [&str; 5] = [
    "README.md",
    "docs/tutorial.md",
    "docs/clusters.md",
    "docs/tables.md",
    "docs/method.md",
];

/// The pages in a folder of the project.
fn pages_in(folder: &str) -> Vec<String> {
    let names = fs::read_dir(project(folder))
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    let mut pages: Vec<String> = names
        .map(|name| format!("{folder}/{}", name.display()))
        .filter(|page| page.ends_with(".md"))
        .collect();
    pages.sort();
    pages
}

fn all_pages() -> Vec<String> {
    let folders = ["docs", "docs/keys", "docs/proofs", "docs/studies"];
    folders
        .into_iter()
        .flat_map(pages_in)
        .chain(["README.md".to_owned()])
        .collect()
}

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
    for page in all_pages() {
        let is_followed = FIRST_STEPS.contains(&page.as_str()) || page.starts_with("docs/studies/");
        assert!(
            is_followed || steps(&fs::read_to_string(project(&page)).unwrap()).is_empty(),
            "{page}"
        );
    }
}

#[test]
fn the_first_steps_work() {
    FIRST_STEPS.into_iter().for_each(follow);
}

#[test]
fn the_worked_studies_print_what_their_pages_show_with_no_warning() {
    for page in pages_in("docs/studies")
        .iter()
        .filter(|page| !page.ends_with("README.md"))
    {
        follow(page);
    }
}

#[test]
fn each_shown_study_is_the_shipped_one() {
    let mut shown = 0;
    for name in all_pages() {
        let page = fs::read_to_string(project(&name)).unwrap();
        // A comment that names the file stands before each whole study.
        for part in page.split("<!-- studies/").skip(1) {
            let (file, rest) = part.split_once(" -->").unwrap();
            let shipped = fs::read_to_string(project(&format!("studies/{file}"))).unwrap();
            assert_eq!(blocks(rest, "```yaml\n").next().unwrap(), shipped, "{name}");
            shown += 1;
        }
        let is_worked_study = name.starts_with("docs/studies/") && !name.ends_with("README.md");
        assert!(
            !is_worked_study || (page.contains("<!-- studies/") && page.contains("![")),
            "{name}"
        );
    }
    assert!(shown > 10);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| -> String {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|letter| letter.is_alphanumeric() || " -_".contains(*letter));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for name in all_pages() {
        let page = fs::read_to_string(project(&name)).unwrap();
        let links = page
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() {
                project(&name)
            } else {
                project(&name).with_file_name(file)
            };
            let target = fs::read_to_string(path).unwrap_or_else(|_| panic!("{name}: {link}"));
            assert!(
                heading.is_empty()
                    || target
                        .lines()
                        .any(|line| line.starts_with('#') && anchor(line) == heading),
                "{name}: {link}"
            );
        }
    }
}

#[test]
fn every_column_that_answers_a_question_can_be_required() {
    let schema: serde_json::Value =
        serde_json::from_str(&Desk::new().run(&["schema"]).exits(0).stdout).unwrap();
    let page = fs::read_to_string(project("docs/questions.md")).unwrap();
    let is_column = |code: &&str| {
        ["_db", "_dbi", "_dbm", "_deg", "_m"]
            .iter()
            .any(|unit| code.ends_with(unit))
            && !code.starts_with("margin_")
    };
    let columns = Vec::from_iter(page.split('`').skip(1).step_by(2).filter(is_column));
    assert!(columns.len() > 20);
    for column in columns {
        assert!(
            schema["properties"]
                .get(format!("requirements.{column}"))
                .is_some(),
            "{column}"
        );
    }
}
