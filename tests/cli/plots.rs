//! Figures and the report.

use crate::harness::{Desk, LINE, WAVE, project};

/// The figure's texts; it must be well-formed, and have no number that is none.
fn texts(svg: &str) -> Vec<String> {
    assert!(!svg.contains("NaN") && svg.len() < 300_000);
    let document = roxmltree::Document::parse(svg).unwrap();
    assert!(
        document
            .descendants()
            .all(|node| !node.has_tag_name("script"))
    );
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap_or_default().trim().to_owned())
        .collect()
}

#[test]
fn the_papers_ten_figures_are_drawn() {
    let desk = Desk::new();
    let mut drawn = Vec::new();
    for study in [
        "psll",
        "paper/array_a",
        "paper/array_b",
        "paper/directivity",
        "paper/intervals",
    ] {
        let path = project(&format!("studies/{study}.yaml"));
        desk.run(&[
            "run",
            path.to_str().unwrap(),
            "--output",
            "out",
            "--set",
            "monte_carlo.samples=20",
            "--set",
            "scan.azimuth.step=2",
        ])
        .exits(0);
        desk.run(&["plot", "out"]).exits(0);
        for (name, svg) in desk
            .files("out")
            .into_iter()
            .filter(|file| file.0.ends_with(".svg"))
        {
            let texts = texts(&String::from_utf8(svg).unwrap());
            assert!(
                texts.len() > 10 && !texts.iter().any(|text| text.contains("no data")),
                "{name}"
            );
            drawn.push(name[3..5].parse::<u8>().unwrap());
        }
    }
    drawn.sort();
    assert_eq!(drawn, [1, 2, 3, 5, 6, 7, 8, 9, 10, 11]);
}

#[test]
fn the_defaults_come_from_either_format_and_text_stays_text() {
    let study = format!(
        "name: <b>\n{WAVE}{LINE}scan.azimuth.step: 3\ncases: {{'<script>x</script>': {{}}, \
         \"=a&\\x01\": {{errors.gain: 5 %}}}}\nsweep: {{errors.phase: [1, 2]}}\n"
    );
    let desks = [
        "output.formats: [parquet]",
        "output: {formats: [csv], csv.decimal: ','}",
    ]
    .map(|output| Desk::after(&format!("{study}{output}")));
    for desk in &desks {
        desk.run(&["plot", "out"])
            .exits(0)
            .says(&["bounds.svg", "summary.svg", "report.html"]);
        let labels = texts(&desk.read("out/summary.svg"));
        let report = desk.read("out/report.html");
        assert!(
            [
                "<script>x</script>",
                "=a&",
                "Phase error (°)",
                "PSLL (dB re lowest peak or nominal peak)",
                "Worst-case PSLL"
            ]
            .iter()
            .all(|label| labels.iter().any(|text| text == label)),
            "{labels:?}"
        );
        assert!(
            report.contains("&lt;script&gt;")
                && !report.contains("<script")
                && !report.contains("<title><b>")
                && report.contains("The study as run")
        );
    }
    assert_eq!(
        desks[0].read("out/bounds.svg"),
        desks[1].read("out/bounds.svg")
    );
}

#[test]
fn odd_studies_still_plot() {
    let all = "plots: [{kind: [bounds, summary, directivity, representations, product, sum, \
               normals, errors, fields, density]}]\nbacktrack: [{at: 30}]\nmonte_carlo.samples: 1";
    for keys in [
        "scan.azimuth: 0",
        "scan.elevation.step: 9",
        "scan: {u: 0.2, v.points: 9}",
        "scan: {u.points: 9, v.points: 2}",
        "output.patterns: false\nsweep: {taper.window: [hann, hamming]}",
    ] {
        for plots in ["", all]
            .into_iter()
            .filter(|plots| plots.is_empty() || !keys.contains("patterns"))
        {
            let desk = Desk::after(&format!("{WAVE}{LINE}{keys}\n{plots}"));
            desk.run(&["plot", "out"]).exits(0);
            let figures: Vec<_> = desk
                .files("out")
                .into_keys()
                .filter(|name| name.ends_with(".svg"))
                .collect();
            assert!(
                !figures.is_empty()
                    && figures
                        .iter()
                        .all(|name| !texts(&desk.read(&format!("out/{name}"))).is_empty()),
                "{keys}"
            );
        }
    }
}

#[test]
fn plot_leaves_other_peoples_files_alone() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}plots: [{{kind: bounds, name: ../../escape}}]"
    ));
    desk.write("out/report.html", "mine")
        .run(&["plot", "out"])
        .exits(2)
        .says(&["report.html is in the way"]);
    assert_eq!(desk.read("out/report.html"), "mine");
    std::fs::remove_file(desk.path("out/report.html")).unwrap();
    desk.run(&["plot", "out"]).exits(0);
    assert_eq!(
        desk.files("out")
            .into_keys()
            .filter(|name| name.ends_with(".svg"))
            .count(),
        1
    );
    desk.run(&["plot", "nowhere"])
        .exits(2)
        .says(&["no finished results"]);
    assert!(!desk.path("nowhere").exists());
}

#[test]
fn the_terminal_and_the_report_lead_with_the_requirement_and_draw_the_job_closest_to_failing() {
    let desk = Desk::new();
    let ended = desk.study(&format!(
        "{WAVE}{LINE}errors.gain: 5 %\nscan: circle\nelement.pattern: cosine\nsweep: {{wave.frequency: {{from: 10 kHz, to: 20 kHz, points: 4, spacing: log}}}}\nrequirements: {{white_noise_gain_min_db: {{min: 8}}, mask: [{{azimuth: [50, 70], max: -17.5}}]}}"
    ));
    let lead: Vec<&str> = ended.stdout.lines().skip(2).take(4).collect();
    assert!(
        lead[0].starts_with("requirement")
            && lead[1].contains("min 8")
            && lead[2].starts_with("  against ")
            && lead[3].contains("max -17.5 dB"),
        "{lead:?}"
    );
    assert!(ended.stdout.contains("12.6 kHz") && ended.stdout.contains("worst_psll_db"));
    let summary = desk.table("summary");
    let closest = summary
        .iter()
        .min_by(|a, b| {
            a.get("margin_mask_0_db")
                .total_cmp(&b.get("margin_mask_0_db"))
        })
        .unwrap();
    let peak = closest.get("peak_nominal_db");
    crate::harness::assert_near(closest.get("mask_0_limit_db"), peak - 17.5, 1e-9);
    for row in &desk.by_job("patterns")[&closest.index("job")] {
        assert_eq!(
            (50.0..=70.0).contains(&row.get("azimuth_deg")),
            !row.text("mask_max_db").is_empty(),
            "{row:?}"
        );
    }
    desk.run(&["plot", "out"])
        .exits(0)
        .says(&["polar.svg", "sweep.svg", "array.svg"]);
    assert!(
        desk.read("out/report.html")
            .contains(&format!("The tightest is job {}:", closest.index("job")))
    );
    for (figure, words) in [
        ("bounds", "Tightest point of a mask"),
        ("polar", "Mask"),
        ("masks", "Limit"),
        ("white_noise_gain", "Tightest"),
    ] {
        assert!(
            texts(&desk.read(&format!("out/{figure}.svg")))
                .iter()
                .any(|text| text == words),
            "{figure}"
        );
    }
}

#[test]
fn a_limit_that_one_case_alone_has_is_named_for_it() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}sweep: {{errors.phase: [1, 2]}}\nplots: [{{kind: summary, name: psll, y: [worst_psll_db]}}]\ncases: {{free: {{}}, held: {{requirements.worst_psll_db: {{max: -5}}}}}}"
    ));
    desk.run(&["plot", "out"]).exits(0);
    assert!(texts(&desk.read("out/psll.svg")).contains(&"Limit (held)".to_owned()));
}

#[test]
fn a_panel_is_drawn_on_its_layout_and_no_figure_is_a_single_dot() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: grid, columns: 5, rows: 4, pitch: 0.5 lambda}}\nerrors: {{gain: 5 %, dead: 1}}\nscan: all\nbacktrack: [{{at: psll}}]\noutput.weights: true"
    ));
    desk.run(&["plot", "out"]).exits(0);
    for (figure, words) in [
        ("errors", "Dead"),
        ("errors", "z (m)"),
        ("weights", "x (m)"),
        ("bounds", "Through the beam"),
        ("array", "Elements: 20"),
    ] {
        assert!(
            texts(&desk.read(&format!("out/{figure}.svg")))
                .iter()
                .any(|text| text.contains(words)),
            "{figure}"
        );
    }
    desk.study(&format!(
        "{WAVE}{LINE}scan.azimuth: 0\nsweep: {{errors.gain: [1 %]}}"
    ))
    .exits(0);
    desk.run(&["plot", "out"]).exits(0);
    let figures: Vec<String> = desk
        .files("out")
        .into_keys()
        .filter(|name| name.ends_with(".svg"))
        .collect();
    assert_eq!(figures, ["array.svg"]);
}

#[test]
fn an_unknown_key_names_its_nearest_few() {
    let ended = Desk::new()
        .study(&format!(
            "{WAVE}{LINE}requirements: {{pointing_deg: {{max: 1}}}}"
        ))
        .exits(2)
        .says(&["the nearest are", "`pointing_error_max_deg`"]);
    assert!(ended.stderr.matches('`').count() < 18, "{}", ended.stderr);
}

#[test]
fn a_long_report_lists_the_worst_jobs_first() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}output.patterns: false\nsweep: {{errors.phase: {{from: 0, to: 11, points: 111}}}}"
    ));
    desk.run(&["plot", "out"]).exits(0);
    let report = desk.read("out/report.html");
    let first_job = |heading: &str| {
        report
            .split_once(heading)
            .unwrap()
            .1
            .split("<td>")
            .nth(1)
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        [first_job("The 50 worst"), first_job("The 50 best")],
        ["110", "0"]
    );
}
