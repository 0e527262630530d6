//! Studies whose figures once were no guarantee, or answered another question. Each study's first line has its answer.

use crate::harness::{Desk, LINE, Row, WAVE, assert_near};

/// The first summary row of a study in `tests/faults/studies`, which must end with this status and say these words.
#[track_caller]
fn summary_of(name: &str, status: i32, words: &[&str]) -> Row {
    let desk = Desk::new();
    desk.fault(name, &[]).exits(status).says(words);
    desk.summary()
}

#[test]
fn a_budget_has_the_weakest_basis_of_its_requirements() {
    let desk = Desk::new();
    let ended = desk
        .fault("statistical_budget_basis", &[])
        .exits(0)
        .says(&["samples: yield_psll_db, budget_scale"]);
    assert!(!ended.stdout.contains("A guarantee"), "{}", ended.stdout);
    assert_eq!(desk.summary().text("budget_basis"), "statistic");
}

#[test]
fn a_search_that_runs_out_of_effort_still_gives_a_bound() {
    let row = summary_of("uncertified_search", 1, &["ran out of effort"]);
    assert_eq!(row.text("psll_converged"), "false");
    let desk = Desk::new();
    desk.fault(
        "uncertified_search",
        &["scan.azimuth.step=1", "output.patterns=true"],
    )
    .exits(1);
    let sidelobes = desk
        .table("patterns")
        .into_iter()
        .filter(|sample| sample.get("azimuth_deg").abs() > 15.0);
    let highest = sidelobes
        .map(|sample| sample.get("upper_db"))
        .fold(f64::MIN, f64::max);
    assert!(highest - row.get("peak_nominal_db") <= row.get("worst_psll_db"));
}

#[test]
fn a_budget_on_loose_bounds_passes_when_it_is_run_as_a_study() {
    let desk = Desk::new();
    desk.fault("uncertified_budget", &[]).exits(0);
    let tilt = desk.summary().get("budget_modules_errors_tilt_deg");
    let edit = format!("modules.errors.tilt={tilt}");
    let edits = [&edit, "budget=", "requirements.budget_scale="];
    desk.fault("uncertified_budget", &edits).exits(0);
    assert_eq!(desk.summary().text("psll_converged"), "true");
}

#[test]
fn directions_that_can_be_worse_are_judged_too() {
    let line = summary_of("line_ignores_z", 1, &["beyond the scan"]);
    assert_near(line.get("guaranteed_psll_all_db"), -20.2, 0.03);
    let panel = summary_of("all_misses_back_lobe", 1, &["mask 0 beyond the scan"]);
    assert_near(panel.get("worst_psll_all_db"), -10.46, 0.01);
    let masked = summary_of("off_axis_mask_no_scan", 1, &["mask 0 beyond the scan"]);
    assert!(masked.get("margin_mask_0_all_db") <= -15.0);
}

#[test]
fn a_budget_holds_beyond_the_scan() {
    let desk = Desk::new();
    desk.fault("line_ignores_z", &["budget.scale=z"]).exits(1);
    let scale = desk.summary().get("budget_scale");
    for (factor, status) in [(1.0, 0), (1.02, 1)] {
        let edit = format!("errors.z={} lambda", 0.02 * scale * factor);
        desk.fault("line_ignores_z", &[&edit]).exits(status);
    }
}

#[test]
fn a_mirror_image_needs_no_search_and_a_zone_past_the_scan_says_so() {
    let study = format!("{WAVE}{LINE}errors.phase: 2\nrequirements.worst_psll_db.max: -9\n");
    let desk = Desk::new();
    desk.study(&format!("{study}scan: all"))
        .exits(0)
        .has_no_warning();
    assert!(!desk.summary().0.contains_key("worst_psll_all_db"));
    desk.study(&format!(
        "{study}scan.azimuth: {{from: -40, to: 40, step: 1}}\nrequirements.mask: {{off_axis: [20, 80], max: -9}}"
    ))
    .exits(0)
    .says(&["reaches past the scan"]);
}

#[test]
fn the_pointing_error_is_that_of_the_wanted_beam() {
    let outside = summary_of("pointing_outside_scan", 1, &[]);
    assert_near(outside.get("pointing_error_max_deg"), 0.886, 0.005);
    assert_near(outside.get("squint_deg"), 2.01, 0.005);
    let null = summary_of("difference_wrong_null", 1, &[]);
    assert_near(null.get("pointing_error_max_deg"), 0.85, 0.005);
    assert_near(null.get("squint_deg"), 0.0, 1e-4);
    let tilted = summary_of("pointing_witness_tilt", 0, &[]);
    assert_near(tilted.get("pointing_error_reached_deg"), 1.04, 0.005);
}

#[test]
fn narrow_elements_are_resolved() {
    let dish = summary_of("narrow_solver_pattern", 1, &["2 requirements not met"]);
    assert_near(dish.get("nominal_psll_db"), -17.64, 0.005);
    assert!((51.5..51.575).contains(&dish.get("directivity_min_dbi")));
    let cosine = summary_of("narrow_cosine", 0, &[]);
    assert_near(cosine.get("directivity_dbi"), 43.0105, 0.002);
    assert!(cosine.get("directivity_min_dbi") <= 43.0105);
}

#[test]
fn a_gap_that_is_not_proven_stays_empty() {
    let row = summary_of("gap_false", 0, &["`taper_gap_db` is empty"]);
    assert_eq!(row.text("taper_gap_db"), "");
}

#[test]
fn a_gain_must_hold_toward_the_steering_unless_the_study_chooses() {
    let name = "ring_directivity_not_at_talker";
    summary_of(name, 1, &["`gain_at`"]);
    let desk = Desk::new();
    for (place, status, directivity, gain) in
        [("steering", 1, 6.46, -6.02), ("peak", 0, 9.75, -2.73)]
    {
        let ended = desk
            .fault(name, &[&format!("gain_at={place}")])
            .exits(status);
        assert!(!ended.stderr.contains("`gain_at`"), "{}", ended.stderr);
        assert_near(desk.summary().get("directivity_dbi"), directivity, 0.01);
        assert_near(desk.summary().get("white_noise_gain_db"), gain, 0.01);
    }
}

#[test]
fn the_angle_error_includes_the_squint() {
    let name = "pointing_hides_squint";
    let row = summary_of(name, 0, &["squints by 1.92°"]);
    assert_near(row.get("squint_deg"), 1.92, 0.005);
    let desk = Desk::new();
    let ended = desk
        .fault(
            name,
            &[
                "requirements.yield_angle_error_deg.max=0.5",
                "metrics=pointing",
            ],
        )
        .exits(1);
    assert!(!ended.stderr.contains("squints"), "{}", ended.stderr);
    let row = desk.summary();
    let rising = [
        "squint_deg",
        "yield_angle_error_deg",
        "angle_error_reached_deg",
        "angle_error_max_deg",
    ];
    assert!(rising.map(|column| row.get(column)).is_sorted(), "{row:?}");
}

#[test]
fn a_grating_lobe_above_the_beam_gives_a_positive_psll() {
    let row = summary_of("grating_lobe_passes_yield", 1, &[]);
    assert_near(row.get("median_psll_db"), 4.26, 0.01);
}

#[test]
fn the_joint_yield_counts_the_arrays_that_meet_everything() {
    let row = summary_of("joint_yield", 0, &["holds on its own", "At least 76 %"]);
    assert!((75.0..76.5).contains(&row.get("joint_yield_pct")));
    Desk::new()
        .fault("joint_yield", &["requirements.joint_yield_pct.min=90 %"])
        .exits(1)
        .says(&["1 requirement not met"]);
}

#[test]
fn units_are_counted_across_jobs_that_draw_the_same_ones() {
    let desk = Desk::new();
    let edits = ["sweep.steering.azimuth=[0, 20]", "monte_carlo.samples=400"];
    let ended = desk.fault("joint_yield", &edits);
    let jobs = desk.by_job("monte_carlo");
    let in_both = (0..400)
        .filter(|unit| (0..2).all(|job| jobs[&job][*unit].text("passed") == "true"))
        .count();
    assert!((1..400).contains(&in_both));
    ended.says(&[&format!("{in_both} of 400")]);
}

#[test]
fn a_budget_for_rms_errors_can_be_typed_back() {
    let desk = Desk::new();
    desk.fault("budget_sigma_unlabelled", &[]).exits(0);
    let row = desk.summary();
    let [gain, phase] = ["gain_sigma_db", "phase_sigma_deg"]
        .map(|column| row.get(&format!("budget_errors_{column}")));
    assert_near(gain, 0.665, 0.01);
    assert_near(phase, 3.32, 0.05);
    assert_eq!(desk.table("budget")[1].get("sigma"), phase);
    let errors = format!("errors={{gain: {gain} dB rms, phase: {phase} deg rms}}");
    desk.fault("budget_sigma_unlabelled", &[&errors, "budget="])
        .exits(0);
    assert!(desk.summary().get("margin_yield_psll_db") < 0.5);
}

#[test]
fn designed_weights_say_what_they_cost() {
    let words = ["lose much gain", "-23.0 dB", "-11.0 dB", "12.0 dB"];
    summary_of("optimal_hides_gain_loss", 0, &words);
    // Nothing limits that lobe, so its height differs among weights that are equally good. A probe measures it.
    let desk = Desk::new();
    let ended = desk
        .fault("optimal_lobe_outside_scan", &["probes=[-64.25]"])
        .exits(0);
    let lobe = desk.summary().get("probe_0_nominal_db");
    assert!(lobe > 10.0, "{lobe}");
    ended.says(&[&format!("outside the scan, {lobe:.2} dB above the beam")]);
    let rounded = summary_of("superdirective_bits_wng", 0, &[]);
    assert!(rounded.get("white_noise_gain_db") >= 3.0);

    let desk = Desk::new();
    desk.fault("complex_bits_worse", &[])
        .exits(0)
        .says(&["`steering.bits` costs"]);
    let [amplitude, complex] =
        [0, 1].map(|job| desk.table("summary")[job].get("guaranteed_psll_db"));
    assert!(complex <= amplitude + 1e-9, "{complex} {amplitude}");
}

#[test]
fn the_mainlobe_is_the_one_that_an_engineer_sees() {
    let ring = summary_of("ring_psll_zero", 0, &[]);
    assert_near(ring.get("nominal_psll_db"), -9.14, 0.005);
    let dipped = summary_of("width_steps_over_dip", 0, &[]);
    assert_near(dipped.get("beamwidth_deg"), 27.19, 0.005);
    let near = summary_of("near_field_summit", 0, &[]);
    assert_near(near.get("beam_elevation_deg"), 28.0, 0.05);
    assert_near(near.get("width_vertical_deg"), 31.1, 0.05);
    assert_near(near.get("white_noise_gain_db"), 7.73, 0.005);
    let words = ["along the order of the elements"];
    summary_of("unsorted_line", 0, &words);
}

#[test]
fn the_cone_that_is_advised_for_a_skirt_clears_it() {
    let name = "skirt_counts_as_sidelobe";
    let words = ["own skirt", "`mainlobe.half_width: 11.4 deg`", "-31.62 dB"];
    summary_of(name, 0, &words);
    let desk = Desk::new();
    desk.fault(name, &["mainlobe.half_width=11.4 deg"])
        .exits(0)
        .has_no_warning();
    assert_near(desk.summary().get("worst_psll_db"), -31.62, 0.005);
}

#[test]
fn a_warning_names_only_a_cause_that_the_array_can_have() {
    for (name, right, wrong) in [
        (
            "differential_pair_steered_twice",
            "`steering.mode",
            "grating",
        ),
        ("sparse_array_called_shaped", "sparse array", "shaped`"),
        ("mirror_lobe_with_a_pattern", "element's own", "mirror lobe"),
    ] {
        let ended = Desk::new().fault(name, &[]).exits(0).says(&[right]);
        assert!(!ended.stderr.contains(wrong), "{}", ended.stderr);
    }
    Desk::new()
        .fault("hanning", &[])
        .exits(2)
        .says(&["did you mean `hann`?", "MATLAB"]);
}

#[test]
fn a_zipped_sweep_is_drawn_against_its_first_key() {
    let desk = Desk::new();
    desk.fault("zip_plot_wrong_axis", &[]).exits(0);
    desk.run(&["plot", "out"]).exits(0);
    let svg = desk.read("out/summary.svg").to_lowercase();
    assert!(svg.contains("frequency") && !svg.contains("phase error"));
}

#[test]
fn the_manifest_says_what_each_figure_means() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}errors.phase: 2\nmetrics: directivity\nmonte_carlo.samples: 299"
    ));
    let manifest: serde_json::Value =
        serde_json::from_str(&desk.read("out/manifest.json")).unwrap();
    let tables = manifest["tables"].as_array().unwrap();
    let summary = tables.iter().find(|table| table["name"] == "summary");
    let meanings = &summary.unwrap()["meanings"];
    for (column, field, value) in [
        ("worst_psll_db", "basis", "guarantee"),
        ("worst_psll_db", "zero_db", "nominal peak"),
        ("yield_psll_db", "basis", "statistic"),
        ("yield_psll_db", "zero_db", "own peak"),
        ("directivity_min_dbi", "bounds", "lower"),
        ("directivity_min_dbi", "unit", "dBi"),
        ("directivity_reached_dbi", "basis", "nominal"),
    ] {
        assert_eq!(meanings[column][field], value, "{column}");
    }
}
