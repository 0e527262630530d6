//! Tables from a separate NumPy implementation, and windows from SciPy.

use std::fs;

use crate::harness::{Desk, WAVE, assert_near, project, rows};

#[test]
fn every_reference_study_is_matched() {
    for name in [
        "array_a",
        "array_b",
        "corners",
        "every_error",
        "psll",
        "taylor8",
    ] {
        let desk = Desk::new();
        let file = |ending: &str| project(&format!("tests/reference/{name}.{ending}"));
        desk.run(&["run", file("yaml").to_str().unwrap(), "--output", "out"])
            .exits(0);
        let found = desk.table("patterns");
        let expected = rows(&file("patterns.csv"));
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(&expected) {
            assert_eq!(
                (found.get("job"), found.get("azimuth_deg")),
                (expected.get("job"), expected.get("azimuth_deg"))
            );
            ["nominal", "lower", "upper"]
                .into_iter()
                .for_each(|level| assert_near(found.get(level), expected.get(level), 1e-9));
        }
        let found = desk.table("summary");
        let expected = rows(&file("summary.csv"));
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(&expected) {
            assert_eq!(
                (found.text("case"), found.text("psll_certified")),
                (expected.text("case"), "true")
            );
            assert!(
                (-1e-4..=0.0011)
                    .contains(&(found.get("worst_psll_db") - expected.get("worst_psll_db"))),
                "{name}: {found:?}"
            );
        }
    }
}

#[test]
fn tapers_match_scipy() {
    let text = fs::read_to_string(project("tests/reference/scipy_windows.txt")).unwrap();
    let windows: Vec<Vec<&str>> = text
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect();
    let case = |(index, window): (usize, &Vec<&str>)| {
        let keys = match window[0] {
            "chebyshev" => format!("sidelobe: {}", window[1]),
            "taylor" => format!("sidelobe: -{} dB, nbar: {}", window[1], window[2]),
            "kaiser" => format!("beta: {}", window[1]),
            _ => String::new(),
        };
        format!(
            "  c{index}: {{array.elements: {}, taper: {{window: {}, {keys}}}}}\n",
            window.len() - 3,
            window[0]
        )
    };
    let cases: String = windows.iter().enumerate().map(case).collect();
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: linear, pitch: 1 cm}}\nscan.azimuth: 0\nbacktrack: [{{at: \
         0}}]\ncases:\n{cases}"
    ));
    for (job, elements) in desk.by_job("worst_case_elements") {
        elements
            .iter()
            .zip(&windows[job][3..])
            .for_each(|(row, weight)| {
                assert_near(row.get("weight"), weight.parse().unwrap(), 1e-12)
            });
    }
}
