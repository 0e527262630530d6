//! Laws that every verdict obeys, on random studies.

use serde_json::{Value, json};

use crate::harness::{Desk, Row, assert_near, db};
use crate::random::{Dice, run_cases};

/// A small array with a window, an element pattern and a steering, and the number of its elements.
fn array(dice: &mut Dice) -> (Value, usize) {
    let count = dice.pick(&[2, 3, 5, 7, 8]);
    let pitch = dice.pick(&["0.35 lambda", "0.5 lambda", "0.7 lambda"]);
    let (array, count) = match dice.below(3) {
        0 => (
            json!({"geometry": "linear", "elements": count, "pitch": pitch}),
            count,
        ),
        1 => (
            json!({"geometry": "arc", "elements": count, "pitch": pitch, "radius": "6 m"}),
            count,
        ),
        _ => (
            json!({"geometry": "grid", "columns": count, "rows": 3, "pitch": pitch}),
            3 * count,
        ),
    };
    let elements = [
        json!({}),
        json!({"pattern": "cosine"}),
        json!({"pattern": "cardioid", "alpha": dice.between(0.2, 0.8)}),
    ];
    let weights: Vec<f64> = (0..count).map(|_| dice.between(0.5, 1.0)).collect();
    let keys = json!({
        "array": array, "element": elements[dice.below(3)], "taper": {"window": "custom", "weights": weights},
        "steering": {"azimuth": dice.between(-25.0, 25.0)}, "scan": {"azimuth": {"step": 2}},
    });
    (keys, count)
}

fn with(keys: &Value, more: Value) -> Value {
    let mut keys = keys.clone();
    keys.as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    keys
}

fn offsets(desk: &Desk, name: String, gains: impl Iterator<Item = f64>) -> Value {
    let rows: String = gains
        .enumerate()
        .map(|(element, gain)| format!("{element},{}\n", 100.0 * (gain - 1.0)))
        .collect();
    desk.write(&name, format!("element,gain (%)\n{rows}"));
    json!({"path": name})
}

fn power(dice: &mut Dice) -> Value {
    if dice.chance(0.5) {
        json!("30 dBm")
    } else {
        json!({"per_channel": "20 dBm"})
    }
}

#[test]
fn a_disabled_element_costs_what_a_dead_one_or_an_offset_does() {
    let (desk, mut dice, mut cases, mut counts) =
        (Desk::new(), Dice::new(381), Vec::new(), Vec::new());
    for case in 0..10 {
        let (keys, count) = array(&mut dice);
        let keys = with(
            &keys,
            json!({"power": power(&mut dice), "reference": "steering", "metrics": ["gain_loss"]}),
        );
        cases.push(with(&keys, json!({"errors": {"dead": 1}})));
        for element in 0..count {
            let gains = (0..count).map(|other| f64::from(other != element));
            cases.push(with(&keys, json!({"array.disabled": [element]})));
            cases.push(with(
                &keys,
                json!({"offsets": offsets(&desk, format!("{case}_{element}.csv"), gains)}),
            ));
        }
        counts.push(count);
    }
    run_cases(&desk, cases);
    let mut rows = desk.table("summary").into_iter();
    for count in counts {
        let dead = rows.next().unwrap();
        let mut worst = 0.0f64;
        for _ in 0..count {
            let [disabled, offset] = [(); 2].map(|()| rows.next().unwrap());
            for column in ["gain_loss_db", "eirp_dbm"] {
                assert_near(disabled.get(column), offset.get(column), 1e-6);
            }
            assert_near(
                dead.get("eirp_dbm") - disabled.get("eirp_dbm"),
                disabled.get("gain_loss_db"),
                1e-6,
            );
            worst = worst.max(disabled.get("gain_loss_db"));
        }
        assert_near(dead.get("gain_loss_max_db"), worst, 1e-4);
        assert_near(dead.get("eirp_min_dbm"), dead.get("eirp_dbm") - worst, 1e-4);
    }
}

#[test]
fn a_common_gain_moves_the_eirp_and_the_loss_and_no_ratio() {
    let (desk, mut dice, mut cases, mut gains) =
        (Desk::new(), Dice::new(382), Vec::new(), Vec::new());
    for case in 0..20 {
        let ((keys, count), gain) = (array(&mut dice), dice.between(0.2, 1.8));
        let keys = with(
            &keys,
            json!({
                "power": power(&mut dice), "reference": dice.pick(&["peak", "steering"]), "metrics": ["gain_loss", "directivity"], "probes": [50],
                "errors": {"gain": "0.3 dB", "phase": {"sigma": 1}}, "monte_carlo": {"samples": 30, "yield": "80 %"},
            }),
        );
        cases.push(with(
            &keys,
            json!({"offsets": offsets(&desk, format!("{case}.csv"), (0..count).map(|_| gain))}),
        ));
        cases.push(keys);
        gains.push(db(gain));
    }
    run_cases(&desk, cases);
    for (pair, gain) in desk.table("summary").chunks(2).zip(gains) {
        let moves_by = |columns: &[&str], change: f64| {
            for column in columns
                .iter()
                .filter(|column| !pair[1].text(column).is_empty())
            {
                assert_near(pair[0].get(column) - pair[1].get(column), change, 0.003);
            }
        };
        moves_by(&["eirp_dbm", "eirp_min_dbm", "yield_eirp_dbm"], gain);
        moves_by(
            &["gain_loss_db", "gain_loss_max_db", "yield_gain_loss_db"],
            -gain,
        );
        moves_by(
            &[
                "nominal_psll_db",
                "guaranteed_psll_db",
                "yield_psll_db",
                "directivity_dbi",
                "directivity_min_dbi",
                "probe_0_max_db",
            ],
            0.0,
        );
    }
}

/// The least margin of a requirement, in the scan and beyond it.
fn least_margin(row: &Row, stem: &str) -> f64 {
    let margins = ["db", "all_db"].map(|end| {
        row.0
            .get(&format!("margin_{stem}_{end}"))
            .and_then(|cell| cell.parse().ok())
    });
    margins.into_iter().flatten().fold(f64::INFINITY, f64::min)
}

#[test]
fn a_pass_on_all_directions_is_a_pass_on_every_cut_through_the_beam() {
    let (desk, mut dice, mut cases) = (Desk::new(), Dice::new(383), Vec::new());
    for _ in 0..16 {
        let keys = with(
            &array(&mut dice).0,
            json!({
                "errors": {"gain": "0.3 dB", "phase": 2}, "power": "30 dBm", "output.patterns": null,
                "requirements": {"guaranteed_psll_db": {"max": -10}, "mask": [{"off_axis": [50, 180], "max": "30 dBm"}]},
            }),
        );
        // Behind an array of omnidirectional or baffled elements there is only the beam's image, or nothing.
        let level = if keys["element"]["pattern"] == "cardioid" {
            json!("circle")
        } else {
            json!({"azimuth": {"step": 2}})
        };
        let upright = json!({"azimuth": keys["steering"]["azimuth"], "elevation": {"from": -90, "to": 90, "step": 2}});
        cases.extend([json!("all"), level, upright].map(|scan| with(&keys, json!({"scan": scan}))));
    }
    run_cases(&desk, cases.clone());
    for (rows, keys) in desk.table("summary").chunks(3).zip(cases.chunks(3)) {
        for (cut, stem) in [(1, "guaranteed_psll"), (1, "mask_0"), (2, "mask_0")] {
            let [all, cut] = [&rows[0], &rows[cut]].map(|row| least_margin(row, stem));
            assert!(all <= cut + 0.02, "{stem}: {all} {cut} {}", keys[0]);
        }
    }
}

#[test]
fn a_failed_guarantee_has_errors_that_miss_it() {
    let (desk, mut dice, mut cases) = (Desk::new(), Dice::new(384), Vec::new());
    let guarantees = [
        ("guaranteed_psll_db", "max", [-14.0, -4.0]),
        ("worst_psll_db", "max", [-14.0, -4.0]),
        ("gain_loss_max_db", "max", [0.5, 1.5]),
        ("directivity_min_dbi", "min", [3.0, 14.0]),
        ("white_noise_gain_min_db", "min", [2.0, 12.0]),
        ("islr_max_db", "max", [-12.0, 0.0]),
        ("beamwidth_max_deg", "max", [15.0, 50.0]),
        ("pointing_error_max_deg", "max", [0.3, 3.0]),
        ("probe_0_max_db", "max", [-15.0, -3.0]),
    ];
    for case in 0..72 {
        let (name, end, [lo, hi]) = guarantees[case % guarantees.len()];
        cases.push(with(&array(&mut dice).0, json!({
            "errors": {"gain": format!("{} dB", dice.between(0.2, 1.2)), "phase": dice.between(1.0, 8.0)}, "probes": [60], "reference": "peak", "backtrack": [{"at": 60}],
            "requirements": {name: {end: dice.between(lo, hi)}},
        })));
    }
    run_cases(&desk, cases);
    let mut outcomes = Vec::new();
    for (case, row) in desk.table("summary").iter().enumerate() {
        let name = guarantees[case % guarantees.len()].0;
        let number = |kind: &str| row.text(&format!("{kind}_{name}")).parse::<f64>().ok();
        let (Some(margin), Some(reached)) = (number("margin"), number("reached_margin")) else {
            continue;
        };
        // A witness is a permitted array, so it cannot pass the bound.
        assert!(reached >= margin - 1e-9, "{name} in case {case}");
        let expected = if margin >= 0.0 {
            "passed"
        } else if reached < 0.0 {
            "failed"
        } else {
            "unproven"
        };
        assert_eq!(row.text("outcome"), expected, "{name} in case {case}");
        if name == "probe_0_max_db" {
            // The plain beamformer sum of the errors that are written out gives the same figure.
            let replayed = desk.by_job("worst_cases")[&case][0].get("attained_db")
                - row.get("peak_nominal_db");
            assert_near(replayed, row.get("probe_0_max_reached_db"), 1e-6);
        }
        outcomes.push(expected);
    }
    assert!(
        outcomes.len() > 55
            && ["passed", "failed", "unproven"]
                .iter()
                .all(|outcome| outcomes.contains(outcome))
    );
}
