//! The planner, the tables' shape, and the small commands.

use std::fs;
use std::process::Stdio;

use crate::harness::{Desk, LINE, WAVE, assert_near, project};

#[test]
fn jobs_are_cases_times_sweep_with_the_last_key_fastest() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}scan.azimuth: 0\ncases: {{1.50: {{errors.phase: 9}}, b: null}}\nsweep:
  errors.phase: {{from: 0.1, to: 0.3, step: 0.1}}
  zip: {{errors.gain: [1 %, 0.07], array.pitch: [0.5 lambda, 0.3 mm], engine.method: [exact, \
         circular], wave.frequency: [1 kHz, 2e3]}}"
    ));
    let columns = [
        "case",
        "errors_phase_deg",
        "errors_gain_pct",
        "array_pitch_m",
        "engine_method",
        "wave_frequency_hz",
    ];
    let rows: Vec<String> = desk
        .table("summary")
        .iter()
        .map(|row| columns.map(|column| row.text(column)).join(" "))
        .collect();
    assert_eq!(rows.len(), 12);
    assert_eq!(
        [&rows[0], &rows[5], &rows[8]],
        [
            "1.50 0.1 1.0 0.0375 exact 1000.0",
            "1.50 0.3 7.0 0.0003 circular 2000.0",
            "b 0.2 1.0 0.0375 exact 1000.0"
        ]
    );
    assert_near(
        desk.table("patterns")[0].get("lower"),
        0.99 * 0.1f64.to_radians().cos(),
        1e-12,
    );
}

#[test]
fn every_spelling_of_a_quantity_gives_the_same_tables() {
    let study = |keys: &str| {
        Desk::after(&format!("{LINE}scan.azimuth.step: 30\n{keys}")).read("out/patterns.csv")
    };
    assert_eq!(
        study(
            "wave: {frequency: 20 kHz, speed: 1500 m/s}\nerrors: {gain: 5 %, phase: 2 deg, x: 1 \
             mm}\nsteering.azimuth: -10 deg"
        ),
        study(
            "wave: {frequency: 0.02MHZ, speed: 1500}\nerrors.gain: {min: −5%, max: 0.05}\nerrors: \
             {phase: ±2°, x: 1000 µm}\nsteering: {azimuth: −10}"
        )
    );
    let row = &Desk::after(&format!("{WAVE}{LINE}errors.gain: 0.5 dB")).table("summary")[0];
    assert_near(row.get("peak_lower_db"), -0.5, 1e-9);
    assert_near(row.get("peak_upper_db"), 0.5, 1e-9);
}

#[test]
fn set_edits_the_study_as_if_typed_there() {
    let desk = Desk::new();
    desk.write(
        "typed.yaml",
        format!(
            "{WAVE}{LINE}errors: {{phase: 2, coupling: {{neighbour: 1 %, reach: \
             1}}}}\nscan.azimuth.points: 7\ncases: {{a b: {{errors.x: 1 mm}}}}\nsweep: \
             {{errors.gain: [1 %, 2 %]}}"
        ),
    );
    desk.write(
        "edited.yaml",
        format!(
            "{WAVE}{LINE}errors: {{phase: 9, tilt: 1, coupling: 1 %}}\nerrors.y: 1 \
             mm\nscan.azimuth.step: 1"
        ),
    );
    desk.run(&["run", "typed.yaml"]).exits(0);
    let edits = [
        "errors.phase=2",
        "errors.y=",
        "errors.coupling.reach=1",
        "scan.azimuth.points=7",
        "cases.a b.errors.x=1mm",
        "sweep.errors.gain=[1%, 2%]",
    ];
    desk.run(
        &[
            vec!["run", "edited.yaml"],
            edits.iter().flat_map(|edit| ["--set", edit]).collect(),
        ]
        .concat(),
    )
    .exits(0);
    assert_eq!(
        desk.read("output/typed/patterns.csv"),
        desk.read("output/edited/patterns.csv")
    );
}

#[test]
fn tables_are_byte_identical_at_any_thread_count() {
    let desk = Desk::new();
    desk.write(
        "study.yaml",
        format!(
            "{WAVE}{LINE}errors: {{gain: 5 %, phase: 3, coupling: 1 %}}\nbacktrack: [{{at: \
             psll}}]\nmonte_carlo.samples: 10\nsweep: {{scan.azimuth.points: [5, 70001, 900]}}"
        ),
    );
    for threads in ["1", "5"] {
        let ended = desk
            .run(&[
                "run",
                "study.yaml",
                "--threads",
                threads,
                "--output",
                threads,
                "--quiet",
            ])
            .exits(0);
        assert_eq!((ended.stdout.as_str(), ended.stderr.as_str()), ("", ""));
    }
    desk.assert_same("1", "5");
    assert_eq!(
        desk.read("1/worst_case_patterns.csv").lines().count(),
        70_907
    );
}

#[test]
fn the_manifest_records_the_run() {
    let desk = Desk::after(&format!("{WAVE}{LINE}"));
    let manifest: serde_json::Value =
        serde_json::from_str(&desk.read("out/manifest.json")).unwrap();
    assert_eq!(
        (
            &manifest["format_version"],
            &manifest["study"]["array"]["elements"]
        ),
        (&1.into(), &8.into())
    );
    assert_eq!(manifest["inputs"]["study.yaml"].as_str().unwrap().len(), 64);
    assert_eq!(
        desk.files("out").into_keys().collect::<Vec<_>>(),
        [
            "manifest.json",
            "patterns.csv",
            "patterns.parquet",
            "summary.csv",
            "summary.parquet"
        ]
    );
}

#[test]
fn text_stays_text_and_the_dialect_is_the_users() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}scan.azimuth: -1.5\ncases: {{'=1+1': {{}}, '@x': {{}}, 'a;\"b': \
         {{}}}}\noutput: {{formats: [csv], csv: {{separator: ';', decimal: ','}}}}"
    ));
    let summary = desk.read("out/summary.csv");
    assert!(
        summary.contains("\n0;'=1+1;")
            && summary.contains("\n1;'@x;")
            && summary.contains("\n2;\"a;\"\"b\";"),
        "{summary}"
    );
    assert!(desk.read("out/patterns.csv").contains("\n0;-1,5;0,0;0,98"));
    assert!(!desk.path("out/summary.parquet").exists());
}

#[test]
fn plan_writes_nothing() {
    let desk = Desk::new();
    desk.run(&["plan", project("studies/psll.yaml").to_str().unwrap()])
        .exits(0)
        .says(&[
            "84 jobs",
            "15.00 wavelengths",
            "151,284 rows",
            "Disk",
            "Time",
        ]);
    assert!(desk.files("").is_empty());
}

#[test]
fn every_template_runs_and_none_overwrites() {
    for template in ["line", "sweep", "panel", "microphones", "budget"] {
        let desk = Desk::new();
        desk.run(&["init", template]).exits(0);
        assert_eq!(desk.run(&["run", "study.yaml"]).exits(0).stderr, "");
        desk.run(&["plot", "output/study"]).exits(0);
        desk.write("study.yaml", "mine")
            .run(&["init", template])
            .exits(2)
            .says(&["exists already"]);
        assert_eq!(desk.read("study.yaml"), "mine");
    }
}

#[test]
fn every_shipped_study_plans_without_warnings() {
    let studies = ["studies", "studies/paper"]
        .into_iter()
        .flat_map(|folder| fs::read_dir(project(folder)).unwrap());
    let studies: Vec<_> = studies
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    assert!(studies.len() >= 10);
    for study in studies {
        assert_eq!(
            Desk::new()
                .run(&["plan", study.to_str().unwrap()])
                .exits(0)
                .stderr,
            ""
        );
    }
}

#[test]
fn every_key_and_column_is_in_the_manual() {
    let schema: serde_json::Value =
        serde_json::from_str(&Desk::new().run(&["schema"]).exits(0).stdout).unwrap();
    let manual = [
        "study",
        "keys/array",
        "keys/errors",
        "keys/directions",
        "keys/requirements",
        "keys/systems",
        "concepts",
        "paper",
        "files",
        "plots",
    ]
    .map(|page| fs::read_to_string(project(&format!("docs/{page}.md"))).unwrap())
    .concat();
    for key in schema["properties"]
        .as_object()
        .unwrap()
        .keys()
        .filter(|key| !key.starts_with("requirements."))
    {
        let name = key.rsplit('.').next().unwrap();
        assert!(
            manual.contains(&format!("{name}`")),
            "`{key}` is not documented"
        );
    }
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}errors.gain: 1 %\nscan.u.points: 3\nbacktrack: [{{at: \
         1}}]\nmonte_carlo.samples: 1\nmodules.size: 2\noutput.contributions: true\nrequirements: \
         {{worst_psll_db.max: 0, mask: {{max: 3}}}}\nbudget.scale: gain\nplots: [{{kind: \
         [directivity, sum, fields]}}]"
    ));
    let (manifest, manual): (serde_json::Value, _) = (
        serde_json::from_str(&desk.read("out/manifest.json")).unwrap(),
        fs::read_to_string(project("docs/tables.md")).unwrap(),
    );
    for column in manifest["tables"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|table| table["columns"].as_array().unwrap())
    {
        assert!(
            manual.contains(&format!("`{}`", column[0].as_str().unwrap())),
            "{column} is not documented"
        );
    }
}

#[test]
fn help_and_completions_know_the_commands() {
    Desk::new()
        .run(&["--help"])
        .exits(0)
        .says(&["Examples:", "Exit status"]);
    Desk::new()
        .run(&["completions", "bash"])
        .exits(0)
        .says(&["--shard", "merge"]);
}

#[test]
fn a_closed_stdout_is_no_panic() {
    let desk = Desk::new();
    desk.write("study.yaml", format!("{WAVE}{LINE}"));
    for arguments in [
        &["run", "study.yaml"][..],
        &["plan", "study.yaml"],
        &["schema"],
        &["completions", "zsh"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended =
            crate::harness::Ended::of(desk.command(arguments).stdout(Stdio::from(writer))).exits(0);
        assert_eq!(ended.stderr, "");
    }
}

#[test]
fn triangular_grids_are_staggered_tapered_by_side_and_tiled_into_modules() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: grid, columns: 3, rows: 3, pitch: [4 cm, 3 cm], lattice: \
         triangular}}\ntaper.window: hamming\nmodules: {{size: [2, 2], errors.phase: \
         3}}\nscan.azimuth: 0\nbacktrack: [{{at: 40}}]"
    ));
    let rows = desk.table("worst_case_elements");
    assert_eq!(
        rows.iter()
            .map(|row| row.index("module"))
            .collect::<Vec<_>>(),
        [0, 0, 1, 0, 0, 1, 2, 2, 3]
    );
    for (element, x, z, weight) in [
        (0, -0.05, -0.03, 0.0064),
        (4, 0.01, 0.0, 1.0),
        (7, -0.01, 0.03, 0.08),
    ] {
        assert_near(rows[element].get("x_m"), x, 1e-15);
        assert_near(rows[element].get("z_m"), z, 1e-15);
        assert_near(rows[element].get("weight"), weight / 1.16f64.powi(2), 1e-15);
    }
}

#[test]
fn plan_names_the_largest_cost_and_the_key_that_cuts_it() {
    let desk = Desk::new();
    for (keys, words) in [
        (
            "monte_carlo.samples: 100000\noutput.patterns: false",
            ["the random arrays", "`monte_carlo.samples`"],
        ),
        (
            "scan.azimuth.step: 0.0001",
            ["the pattern table", "`output.patterns: false`"],
        ),
    ] {
        desk.write(
            "study.yaml",
            format!("{WAVE}{LINE}errors.gain: 5 %\n{keys}"),
        )
        .run(&["plan", "study.yaml"])
        .exits(0)
        .says(&words)
        .says(&["Time: roughly", "Memory: about"]);
    }
}
