//! Normal errors, and what a share of the random arrays meets.

use serde_json::json;

use crate::harness::{Desk, LINE, Row, WAVE, assert_near, db};
use crate::random::{self, Dice, Flavour};

const ONE: &str = "array: {geometry: linear, elements: 1, pitch: 1 m}\noutput.patterns: false\n";

/// One element's loss is its gain error, whose quantile is known.
#[test]
fn the_stated_confidence_is_met() {
    let desk = Desk::after(&format!(
        "{WAVE}{ONE}errors.gain: 10 %\nmonte_carlo: {{samples: 60, yield: 90 %, confidence: 80 %}}\nsweep: {{monte_carlo.seed: {{from: 1, to: 1500, step: 1}}}}"
    ));
    let quantile = -db(0.92);
    let met = desk
        .table("summary")
        .iter()
        .filter(|row| row.get("yield_gain_loss_db") >= quantile)
        .count() as f64
        / 1500.0;
    // The 57th of 60 has a confidence of 86.3 %, and the 56th one of 72.9 %.
    assert_near(met, 0.863, 0.03);
}

#[test]
fn too_few_samples_are_refused_where_a_yield_is_asked_for() {
    let desk = Desk::new();
    for keys in [
        "monte_carlo: {samples: 298, yield: 99 %}",
        "monte_carlo.samples: 298\nrequirements: {yield_psll_db.max: -9}",
    ] {
        desk.study(&format!("{WAVE}{LINE}{keys}"))
            .exits(2)
            .says(&["at least 299 samples"]);
    }
    desk.study(&format!(
        "{WAVE}{LINE}requirements: {{yield_psll_db.max: -9}}"
    ))
    .exits(2)
    .says(&["`monte_carlo.samples`"]);
    desk.study(&format!(
        "{WAVE}{LINE}errors.phase: 3\nsweep: {{monte_carlo.samples: [298, 299]}}"
    ))
    .exits(0);
    let rows = desk.table("summary");
    let worst = desk.by_job("monte_carlo")[&1]
        .iter()
        .map(|row| row.get("own_psll_db"))
        .fold(f64::MIN, f64::max);
    assert!(
        rows[0].text("yield_psll_db").is_empty()
            && rows[1].get("yield_psll_db") == worst
            && rows[0].get("median_psll_db") < worst
    );
}

#[test]
fn normal_errors_give_the_textbook_floor_and_loss() {
    let desk = Desk::after(&format!(
        "{WAVE}array: {{geometry: linear, elements: 16, pitch: 0.5 lambda}}\nscan.azimuth: {{from: 0, to: 30, points: 2}}\nmonte_carlo.samples: 40000
errors: {{gain: {{sigma: 3 %, limit: 30 %}}, phase: {{sigma: 0.1 rad, limit: 1 rad}}}}
cases: {{wide: {{}}, cut: {{errors: {{gain: {{sigma: 0.5 dB, limit: 1.5 dB}}, phase: {{sigma: 5, limit: 15}}}}}}, whole: {{errors: {{gain: 0.5 dB rms, phase: 5 rms}}}}}}"
    ));
    let rows = desk.table("patterns");
    // 30° is a null of the nominal pattern.
    assert_near(
        rows[0].get("mc_mean_db"),
        0.5 * db((-0.01f64).exp() + 0.0109 / 16.0),
        0.002,
    );
    assert_near(rows[1].get("mc_mean_db"), 0.5 * db(0.0109 / 16.0), 0.1);
    // A normal law that is cut at three sigma keeps 97.33 % of its variance.
    let variance = 0.9733 * ((0.5 * 10f64.ln() / 20.0).powi(2) + 5f64.to_radians().powi(2));
    assert_near(rows[3].get("mc_mean_db"), 0.5 * db(variance / 16.0), 0.1);
    assert_near(
        rows[5].get("mc_mean_db"),
        0.5 * db(variance / 0.9733 / 16.0),
        0.1,
    );
    rows.iter()
        .for_each(|row| assert_near(row.get("expected_db"), row.get("mc_mean_db"), 0.06));
    assert_near(rows[4].get("upper_db"), 1.5, 1e-9);
}

#[test]
fn every_spelling_of_a_normal_error_is_the_same() {
    let desk = Desk::new();
    desk.write(
        "rms.csv",
        "x_m,gain_rms_db,phase_sigma_deg,phase_limit_deg\n0,0.5,4,6\n0.03,0.5,4,6\n",
    );
    desk.study(&format!(
        "{WAVE}monte_carlo.samples: 50\noutput.patterns: false\narray: {{geometry: points, unit: m, positions: [[0, 0], [0.03, 0]]}}\ncases:
  short: {{errors: {{gain: 0.5 dB rms, phase: 4 deg rms, phase.limit: 6}}}}
  long: {{errors: {{gain: {{sigma: 0.5 dB}}, phase: {{sigma: 4, limit: 6}}}}}}
  listed: {{errors: {{gain: [0.5 dB rms, {{sigma: 0.5 dB}}], phase: [{{sigma: 4, limit: 6}}, {{sigma: 4, limit: 6}}]}}}}
  file: {{array: {{geometry: file, path: rms.csv}}}}"
    )).exits(0);
    let jobs = desk.by_job("monte_carlo");
    let losses = |job: usize| {
        jobs[&job]
            .iter()
            .map(|row| row.get("gain_loss_db"))
            .collect::<Vec<_>>()
    };
    assert!((1..4).all(|job| losses(job) == losses(0)) && losses(0).iter().any(|loss| *loss > 0.3));
    for (keys, words) in [
        ("errors.gain.limit: 5 %", "add `sigma`"),
        ("errors.tilt: 2 rms", "has no rms"),
        ("errors.phase: {sigma: 4, limit: 0.1}", "a tenth of sigma"),
        ("errors.phase: {sigma: 4, max: 9}", "do not go together"),
    ] {
        desk.study(&format!("{WAVE}{LINE}{keys}"))
            .exits(2)
            .says(&[words]);
    }
}

/// The highest top of `mc_max_db` in the nominal mainlobe. If other lobes are higher, it is the top that is climbed to from the nominal peak.
fn top_of_beam(rows: &[Row], summary: &Row, is_in_cone: Option<&dyn Fn(&Row) -> bool>) -> f64 {
    let width = rows
        .iter()
        .take_while(|row| row.text("elevation_deg") == rows[0].text("elevation_deg"))
        .count();
    let [levels, nominal] = ["mc_max_db", "nominal_db"]
        .map(|column| Vec::from_iter(rows.iter().map(|row| row.get(column))));
    let apart = |at: &usize| {
        ["azimuth_deg", "elevation_deg"]
            .map(|angle| (rows[*at].get(angle) - summary.get(&format!("peak_{angle}"))).abs())
            .iter()
            .sum::<f64>()
    };
    let start = (0..rows.len())
        .min_by(|a, b| apart(a).total_cmp(&apart(b)))
        .unwrap();
    let uphill = |at: usize| {
        let is_near = |other: &usize| {
            (other % width).abs_diff(at % width) <= 1 && (other / width).abs_diff(at / width) <= 1
        };
        let near = (at.saturating_sub(width + 1)..rows.len().min(at + width + 2)).filter(is_near);
        near.max_by(|a, b| levels[*a].total_cmp(&levels[*b]))
            .filter(|best| levels[*best] > levels[at])
    };
    let is_in_mainlobe = |at: usize| match is_in_cone {
        Some(is_in_cone) => is_in_cone(&rows[at]),
        None if at < start => nominal[at..start].is_sorted(),
        None => nominal[start..=at].iter().rev().is_sorted(),
    };
    let mut tops: Vec<usize> = (0..rows.len()).filter(|at| uphill(*at).is_none()).collect();
    tops.sort_by(|a, b| levels[*b].total_cmp(&levels[*a]));
    tops.truncate(if is_in_cone.is_some() { 1 } else { 2 });
    let climbed = std::iter::successors(Some(start), |at| uphill(*at))
        .last()
        .unwrap();
    levels[tops
        .into_iter()
        .find(|at| is_in_mainlobe(*at))
        .unwrap_or(climbed)]
}

/// With one sample, `mc_max_db` is that array's whole pattern.
#[test]
fn each_sample_is_measured_as_a_dense_scan_of_it_shows() {
    for (flavour, is_map, count) in [
        (Flavour::Plain, false, 80),
        (Flavour::Dead, false, 30),
        (Flavour::Modules, false, 20),
        (Flavour::NearField, false, 15),
        (Flavour::Plain, true, 7),
        (Flavour::Field, false, 15),
        (Flavour::Hardware, false, 25),
    ] {
        let (desk, cases) = random::run_with(Dice::tame(80), flavour, count, |case, dice| {
            let [azimuth, elevation] = case.steering;
            let range = |middle: f64, points: usize| json!({"from": middle - 42.0, "to": middle + 42.0, "points": points});
            let is_map =
                is_map && !matches!(case.array.pattern, crate::plain::Pattern::Table { .. });
            case.keys["scan"]["azimuth"] = range(azimuth, if is_map { 169 } else { 1681 });
            case.keys["scan"]["elevation"] = if is_map {
                range(elevation, 169)
            } else {
                json!(elevation)
            };
            case.keys["monte_carlo"] =
                json!({"samples": 1, "seed": dice.below(99), "yield": 0.5, "confidence": 0.5});
            case.keys["mainlobe.half_width"] = json!((is_map || dice.chance(0.5)).then_some(21.01));
            case.keys["reference"] = json!("peak");
            case.keys["requirements"] =
                json!({"mask": {"off_axis": [6.01, 30.01], "max": [-2, -14], "yield": true}});
        });
        let patterns = desk.by_job("patterns");
        let summary = desk.table("summary");
        for sample in desk.table("monte_carlo") {
            let (case, rows) = (&cases[sample.index("job")], &patterns[&sample.index("job")]);
            let aim = case.array.direction(case.steering[0], case.steering[1]);
            let off = |row: &Row| {
                crate::plain::angle(
                    aim,
                    case.array
                        .direction(row.get("azimuth_deg"), row.get("elevation_deg")),
                )
            };
            let levels: Vec<f64> = rows.iter().map(|row| row.get("mc_max_db")).collect();
            let highest = |score: &dyn Fn(f64, f64) -> Option<f64>| {
                rows.iter()
                    .zip(&levels)
                    .filter_map(|(row, level)| score(off(row), *level))
                    .fold(f64::MIN, f64::max)
            };
            let summary = &summary[sample.index("job")];
            // The array's own peak is the top of the wanted beam, which need not be its highest lobe.
            let is_in_cone = |row: &Row| off(row) < 21.01;
            let has_cone = case.keys["mainlobe.half_width"].is_number();
            let peak = top_of_beam(rows, summary, has_cone.then_some(&is_in_cone));
            if (summary.get("peak_azimuth_deg") - case.steering[0]).abs() > 42.0
                || (summary.get("peak_elevation_deg") - case.steering[1]).abs() > 42.0
            {
                continue;
            }
            // The scan does not show a top that lies past its end.
            if !is_map && [levels[0], levels[levels.len() - 1]].contains(&peak) {
                continue;
            }
            // A scan's own samples fall short on a boundary, by the slope over one step.
            let agrees = |found: f64, scanned: f64| {
                assert!(
                    (-0.02..if is_map { 0.6 } else { 0.1 }).contains(&(found - scanned)),
                    "{found} {scanned}\n{}",
                    case.keys
                )
            };
            agrees(
                -sample.get("margin_mask_0_db"),
                highest(&|off, level| {
                    (6.01..=30.01)
                        .contains(&off)
                        .then_some(level + 2.0 + 0.5 * (off - 6.01))
                }) - peak,
            );
            if has_cone {
                agrees(
                    sample.get("own_psll_db"),
                    highest(&|off, level| (off >= 21.01).then_some(level)) - peak,
                );
            } else if !matches!(
                case.array.pattern,
                crate::plain::Pattern::Table { .. }
                    | crate::plain::Pattern::Cosine(_)
                    | crate::plain::Pattern::Field(_)
            ) && case.array.limits.len() > 2
            {
                let is_top = |at: &usize| {
                    levels[at.saturating_sub(1)..levels.len().min(at + 2)]
                        .iter()
                        .all(|level| *level <= levels[*at])
                };
                let mut tops: Vec<f64> = (0..levels.len())
                    .filter(is_top)
                    .map(|at| levels[at])
                    .collect();
                tops.sort_by(|a, b| b.total_cmp(a));
                tops.remove(tops.iter().position(|top| *top == peak).unwrap());
                if let (Some(sidelobe), Ok(found)) =
                    (tops.first(), sample.text("own_psll_db").parse())
                {
                    let found: f64 = found;
                    assert!(
                        (found - (sidelobe - peak)).abs() <= 0.01,
                        "{found} {sidelobe} {peak}\n{}",
                        case.keys
                    );
                }
            }
        }
    }
}

#[test]
fn no_statistic_is_worse_than_its_guarantee_at_any_thread_count() {
    let desk = Desk::new();
    desk.write("study.yaml", format!(
        "{WAVE}errors: {{gain: 0.3 dB rms, phase: 2 rms, x: 0.002 lambda rms}}\ntaper: {{window: taylor, sidelobe: 25}}\nmetrics: [pointing, directivity]\nmonte_carlo.samples: 300
scan: all\nscan.u.points: 5\nscan.v.points: 5\nrequirements.mask: {{off_axis: [30, 80], max: 20 dBi, yield: true}}
array: {{geometry: grid, columns: 8, rows: 7, pitch: 0.5 lambda}}\ncases: {{pencil: {{}}, dead: {{errors: {{dead: 1, x: null}}}}, difference: {{taper.window: bayliss}}}}"
    ));
    for threads in ["1", "3"] {
        desk.run(&[
            "run",
            "study.yaml",
            "--threads",
            threads,
            "--output",
            &format!("out{}", threads.replace('1', "")),
        ])
        .exits(0)
        .says(&["Yields: 99 % of arrays at 95 % confidence"]);
    }
    desk.assert_same("out", "out3");
    for row in desk.table("summary") {
        let rising = |columns: &[&str]| {
            assert!(
                columns
                    .windows(2)
                    .all(|pair| row.get(pair[0]) < row.get(pair[1])),
                "{columns:?} {row:?}"
            )
        };
        rising(&["median_psll_db", "yield_psll_db", "guaranteed_psll_db"]);
        rising(&["yield_pointing_error_deg", "pointing_error_max_deg"]);
        rising(&[
            "directivity_min_dbi",
            "yield_directivity_dbi",
            "directivity_dbi",
        ]);
        rising(&["mask_0_guaranteed_margin_db", "margin_mask_0_db"]);
        assert!(
            (0.0..row.get("peak_nominal_db") - row.get("peak_lower_db"))
                .contains(&row.get("yield_gain_loss_db"))
                && row.text("verdict_basis") == "statistic"
        );
    }
    desk.run(&["plot", "out"])
        .exits(0)
        .says(&["distribution.svg"]);
}

#[test]
fn a_yield_without_a_scan_is_judged_over_the_whole_panel() {
    let panel = "array: {geometry: grid, columns: 6, rows: 6, pitch: [0.5 lambda, 1.1 lambda]}\nmonte_carlo.samples: 299\nrequirements: {yield_psll_db.max: -9}";
    Desk::new()
        .study(&format!("{WAVE}{panel}"))
        .exits(1)
        .says(&["yield_psll_db beyond the scan"]);
}

#[test]
fn a_statistical_budget_is_wider_than_a_guaranteed_one_and_holds_on_other_draws() {
    let study = format!(
        "{WAVE}array: {{geometry: linear, elements: 32, pitch: 0.5 lambda}}\ntaper: {{window: chebyshev, sidelobe: 35}}\noutput.patterns: false\n"
    );
    let desk = Desk::after(&format!(
        "{study}errors: {{gain: 1 %, phase: 1}}\nmonte_carlo.samples: 1000\nbudget.scale: [gain, phase]
cases: {{likely: {{requirements: {{yield_psll_db.max: -25}}}}, sure: {{requirements: {{guaranteed_psll_db.max: -25}}}}}}"
    ));
    let [likely, sure] = [0, 1].map(|job| desk.table("summary")[job].get("budget_scale"));
    assert!(likely > 2.0 * sure, "{likely} {sure}");
    let many = Desk::after(&format!(
        "{study}errors: {{gain: {likely} %, phase: {likely}}}\nmonte_carlo: {{samples: 20000, seed: 77}}"
    ));
    let failing = many
        .table("monte_carlo")
        .iter()
        .filter(|row| row.get("own_psll_db") > -25.0)
        .count();
    assert!((20..=200).contains(&failing), "{failing}");
}
