//! Dead and disabled elements.

use serde_json::json;

use crate::harness::{Desk, LINE, WAVE, assert_near};
use crate::random::{self, Flavour};

const TWELVE: &str = "array: {geometry: linear, elements: 12, pitch: 0.5 lambda}\ntaper: {window: chebyshev, sidelobe: 30}\n";

#[test]
fn the_reference_bounds_are_met() {
    let desk = Desk::after(&format!(
        "{WAVE}{TWELVE}errors: {{gain: 5 %, phase: 5, coupling: 2 %}}\nbacktrack: [{{at: 20}}, {{at: 35}}, {{at: 60}}]\nsweep: {{errors.dead: [0, 1, 2, 3]}}"
    ));
    let table = [
        [0.137_482_351, 0.249_578_806, 0.325_963_659, 0.354_412_618],
        [0.158_456_430, 0.264_999_760, 0.317_655_545, 0.369_289_224],
        [0.145_983_593, 0.249_108_709, 0.319_700_959, 0.362_852_377],
    ];
    for row in desk.table("worst_cases") {
        assert_near(
            row.get("bound_level"),
            table[row.index("request")][row.index("job")],
            1e-9,
        );
    }
}

/// Each choice of the dead is a job of its own, with those elements disabled.
#[test]
fn the_bound_equals_a_full_enumeration() {
    let twelve = json!({"array": {"geometry": "arc", "elements": 12, "pitch": "0.5 m", "radius": "4 m"}, "element": {"pattern": "piston", "diameter": "1.3 m"},
        "errors": {"gain": 0.1, "phase": 8, "tilt": 9, "coupling": 0.03, "dead": 2}, "scan": {"azimuth": {"step": 17}}});
    let (desk, cases) = random::run(70, Flavour::Dead, 14, |_, _| ());
    let sized = cases.iter().map(|case| {
        (
            case.keys.clone(),
            case.array.limits.len(),
            case.array.disabled.clone(),
        )
    });
    for (mut keys, count, disabled) in sized.chain([(twelve, 12, Vec::new())]) {
        let dead = keys["errors"]["dead"].as_u64().unwrap() as u32;
        let mut jobs = serde_json::Map::from_iter([("bound".to_owned(), json!({}))]);
        for choice in (0..1u32 << count).filter(|choice| choice.count_ones() <= dead) {
            let lost: Vec<usize> = (0..count)
                .filter(|index| choice >> index & 1 == 1 || disabled.contains(index))
                .collect();
            jobs.insert(
                choice.to_string(),
                json!({"errors.dead": 0, "array.disabled": lost}),
            );
        }
        let frequency = keys
            .as_object_mut()
            .unwrap()
            .remove("wave.frequency")
            .unwrap_or(json!(1500));
        keys["wave"] = json!({"frequency": frequency, "speed": 1500});
        (
            keys["cases"],
            keys["mainlobe.half_width"],
            keys["output.formats"],
        ) = (jobs.into(), json!(180), json!("csv"));
        keys["steering"] = json!({"azimuth": 20});
        keys["scan"].as_object_mut().unwrap().remove("range");
        assert!(
            [0, 3].contains(&desk.study(&keys.to_string()).status),
            "{keys}"
        );
        let jobs = desk.by_job("patterns");
        for (at, row) in jobs[&0].iter().enumerate() {
            let each = |column: &str| {
                (1..jobs.len())
                    .map(|job| jobs[&job][at].get(column))
                    .collect::<Vec<_>>()
            };
            assert_near(
                row.get("upper"),
                each("upper").into_iter().fold(0.0, f64::max),
                1e-9,
            );
            assert!(
                each("lower")
                    .iter()
                    .all(|lower| row.get("lower") <= lower + 1e-12),
                "{keys}"
            );
        }
    }
}

#[test]
fn none_dead_changes_nothing_and_all_dead_is_refused() {
    let study = format!(
        "{WAVE}{LINE}errors.gain: 5 %\nbacktrack: [{{at: psll}}]\nmonte_carlo.samples: 9\n"
    );
    let [plain, none] = ["", "errors.dead: 0"].map(|dead| Desk::after(&format!("{study}{dead}")));
    for table in ["summary", "patterns", "worst_case_elements", "monte_carlo"] {
        assert_eq!(
            plain.read(&format!("out/{table}.csv")),
            none.read(&format!("out/{table}.csv"))
        );
    }
    for (keys, words) in [
        ("errors.dead: 8", "no array left"),
        ("errors.dead: 90 %", "no array left"),
        ("errors.dead: 7\narray.disabled: 3", "7 of 7"),
        ("errors.dead: 0.02", "whole"),
        ("modules: {size: 4, errors.dead: 2}", "no array left"),
        ("array.disabled: [8]", "no element 8"),
        (
            "errors.dead: 1\nengine.method: polygon",
            "`engine.method: exact`",
        ),
    ] {
        plain
            .study(&format!("{study}{keys}"))
            .exits(2)
            .says(&[words]);
    }
}

#[test]
fn dead_modules_are_exact_and_a_percentage_rounds_up() {
    let desk = Desk::after(&format!(
        "{WAVE}{TWELVE}errors.phase: 4\nbacktrack: [{{at: 33}}]\ncases:
  modules: {{modules: {{size: 4, errors.dead: 1}}}}
  first: {{array.disabled: [0, 1, 2, 3]}}
  second: {{array.disabled: [4, 5, 6, 7]}}
  third: {{array.disabled: [8, 9, 10, 11]}}
  share: {{errors.dead: 9 %}}
  count: {{errors.dead: 2}}"
    ));
    let bounds: Vec<f64> = desk
        .table("worst_cases")
        .iter()
        .map(|row| row.get("bound_level"))
        .collect();
    assert_near(
        bounds[0],
        bounds[1..4].iter().copied().fold(0.0, f64::max),
        1e-9,
    );
    assert_eq!(bounds[4], bounds[5]);
    assert_eq!(
        desk.table("worst_case_modules")
            .iter()
            .filter(|row| row.get("gain") == 0.0)
            .count(),
        1
    );
}

#[test]
fn a_budget_says_how_many_may_fail() {
    let study = format!(
        "{WAVE}array: {{geometry: linear, elements: 100, pitch: 0.5 lambda}}\ntaper: {{window: taylor, sidelobe: 30}}\nrequirements: {{guaranteed_psll_db.max: -20}}\noutput.patterns: false\n"
    );
    let desk = Desk::new();
    desk.study(&format!(
        "{study}budget.scale: [errors.dead]\nsweep: {{errors.dead: [1, 7]}}"
    ))
    .exits(1);
    let allowed = desk.summary().index("budget_errors_dead_count");
    assert!(
        allowed > 1
            && desk.table("summary")[1].text("budget_errors_dead_count") == allowed.to_string()
    );
    desk.study(&format!("{study}errors.dead: {allowed}"))
        .exits(0);
    desk.study(&format!("{study}errors.dead: {}", allowed + 1))
        .exits(1);
}

#[test]
fn contributions_rank_the_elements_by_their_loss() {
    let desk = Desk::after(&format!(
        "{WAVE}{TWELVE}errors.dead: 1\noutput.contributions: true"
    ));
    let each = Desk::after(&format!(
        "{WAVE}{TWELVE}mainlobe.half_width: 14\ncases: {{all: {{errors.dead: 1, output.contributions: true}}, lacking: {{array.disabled: 5}}}}"
    ));
    let rows: Vec<_> = desk
        .table("contributions")
        .into_iter()
        .filter(|row| !row.text("element").is_empty())
        .collect();
    assert!(
        rows[5].index("loss_rank") == 0
            && rows[6].index("loss_rank") == 0
            && rows[0].index("loss_rank") == 10
    );
    let fifth = each
        .table("contributions")
        .into_iter()
        .find(|row| row.text("element") == "5")
        .unwrap();
    assert_near(
        fifth.get("loss_psll_db"),
        each.table("summary")[1].get("nominal_psll_db"),
        0.01,
    );
}
