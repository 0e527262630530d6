//! Masks that slope, lie all round the beam, are in dBi, bound from below or cross the seam.

use serde_json::json;

use crate::harness::{Desk, LINE, WAVE, assert_near, db};
use crate::plain::{self, Pattern};
use crate::random::{self, Dice, Flavour};

/// Each mask is held against a dense scan of the bounds. It may be tighter than the scan shows only
/// by what the scan's step hides, so the tightest point is then looked at on its own.
#[test]
fn no_direction_is_tighter_than_a_masks_margin() {
    for (flavour, is_map, count) in [
        (Flavour::Plain, false, 60),
        (Flavour::Plain, true, 14),
        (Flavour::Modules, false, 15),
        (Flavour::NearField, false, 15),
        (Flavour::Dead, false, 20),
        (Flavour::Dead, true, 5),
        (Flavour::DeadShared, false, 12),
        (Flavour::Field, false, 15),
        (Flavour::Field, true, 4),
        (Flavour::Hardware, false, 30),
        (Flavour::Hardware, true, 6),
    ] {
        let (desk, cases) = random::run_with(Dice::tame(60), flavour, count, |case, _| {
            let [azimuth, elevation] = case.steering;
            let range = |middle: f64, points: usize| json!({"from": middle - 45.0, "to": middle + 45.0, "points": points});
            let is_map =
                is_map && !matches!(case.array.pattern, Pattern::Table { sided: true, .. });
            case.keys["scan"]["azimuth"] = range(azimuth, if is_map { 61 } else { 901 });
            case.keys["scan"]["elevation"] = if is_map {
                range(elevation, 61)
            } else {
                json!(elevation)
            };
            case.keys["reference"] = json!("peak");
            case.keys["requirements"] = json!({"mask": [
                {"off_axis": [4, 33], "max": [-3, -20], "slope": "log"},
                {"azimuth": [azimuth - 40.0, azimuth + 9.0], "max": [-20, 1]},
                {"azimuth": [azimuth - 9.0, azimuth + 7.0], "min": -6},
                {"off_axis": [0, 11], "min": [-1, -9]},
            ]});
        });
        let patterns = desk.by_job("patterns");
        for (row, case) in desk
            .table("summary")
            .iter()
            .zip(&cases)
            .filter(|pair| pair.0.text("error").is_empty())
        {
            let aim = case.array.direction(case.steering[0], case.steering[1]);
            let mut margins = [f64::MAX; 4];
            for point in &patterns[&row.index("job")] {
                let aside = point.get("azimuth_deg") - case.steering[0];
                let off = plain::angle(
                    aim,
                    case.array
                        .direction(point.get("azimuth_deg"), point.get("elevation_deg")),
                );
                let [lower, upper] = ["lower_db", "upper_db"]
                    .map(|column| point.get(column) - row.get("peak_nominal_db"));
                let own = [
                    (4.0..=33.0)
                        .contains(&off)
                        .then(|| -3.0 - 17.0 * (off / 4.0).ln() / 8.25f64.ln() - upper),
                    (-40.0..=9.0)
                        .contains(&aside)
                        .then(|| -20.0 + 21.0 * (aside + 40.0) / 49.0 - upper),
                    (-9.0..=7.0).contains(&aside).then_some(lower + 6.0),
                    (off <= 11.0).then(|| lower + 1.0 + 8.0 * off / 11.0),
                ];
                margins
                    .iter_mut()
                    .zip(own)
                    .for_each(|(least, own)| *least = least.min(own.unwrap_or(f64::MAX)));
            }
            for (index, sampled) in margins
                .into_iter()
                .enumerate()
                .filter(|pair| pair.1.abs() < 100.0)
            {
                let certified = row.get(&format!("margin_mask_{index}_db"));
                let is_smooth = !is_map && (index < 2 || sampled > -10.0);
                assert!(
                    certified <= sampled + 1e-9 && (!is_smooth || certified > sampled - 0.5),
                    "mask {index}: {certified} {sampled}\n{}",
                    case.keys
                );
            }
            assert_eq!(row.text("verdict_certified"), "true", "{}", case.keys);
        }
    }
}

#[test]
fn a_mask_in_dbi_holds_for_every_array_and_is_exact_without_errors() {
    let mut dice = Dice::new(61);
    let (desk, cases) = random::run_with(Dice::tame(62), Flavour::Plain, 50, |case, _| {
        if matches!(case.array.pattern, Pattern::Omni) {
            let at = |end: &str| json!({"azimuth": 12, "elevation": 5, end: "0 dBi"});
            case.keys["requirements"] = json!({"mask": [at("max"), at("min")]});
        }
    });
    for (row, case) in desk
        .table("summary")
        .iter()
        .zip(&cases)
        .filter(|pair| !pair.0.text("margin_mask_0_db").is_empty())
    {
        let array = &case.array;
        let dbi = |built: &plain::Built| {
            db(array.level(built, array.direction(12.0, 5.0)) / array.mean_power(built, 0).sqrt())
        };
        assert!(
            random::climb(array, &mut dice, 600, dbi) <= -row.get("margin_mask_0_db"),
            "{}",
            case.keys
        );
        assert!(
            -random::climb(array, &mut dice, 600, |built| -dbi(built))
                >= row.get("margin_mask_1_db"),
            "{}",
            case.keys
        );
    }
    let exact = Desk::after(&format!(
        "{WAVE}{LINE}requirements.mask: [{{azimuth: 0, max: 10 dBi}}, {{azimuth: 0, min: 9 dBi}}]"
    ))
    .summary();
    assert_near(exact.get("margin_mask_0_db"), 10.0 - 0.5 * db(8.0), 1e-6);
    assert_near(exact.get("margin_mask_1_db"), 0.5 * db(8.0) - 9.0, 1e-6);
}

#[test]
fn a_mask_crosses_the_seam_and_names_one_direction() {
    let desk = Desk::new();
    let masks = "requirements.mask=[{azimuth: [170, -170], max: +9}, {azimuth: [170, 190], max: +9}, {azimuth: 180, max: +9}]";
    desk.fault("cardioid_360", &[masks, "probes=180"]).exits(0);
    let row = desk.summary();
    assert_eq!(row.get("margin_mask_0_db"), row.get("margin_mask_1_db"));
    assert_near(
        row.get("margin_mask_2_db"),
        9.0 - row.get("probe_0_max_db"),
        1e-9,
    );
}

#[test]
fn ambiguous_masks_are_refused() {
    for (entry, words) in [
        ("{azimuth: [60, 30], max: -9}", "swap them"),
        ("{max: [-9, -20]}", "one range"),
        (
            "{azimuth: [5, 9], elevation: [0, 9], max: [-9, -20]}",
            "one range",
        ),
        (
            "{off_axis: [0, 9], max: [-9, -20], slope: log}",
            "cannot reach 0°",
        ),
        ("{off_axis: [1, 9], max: [9 dBi, -20]}", "same unit"),
        (
            "{off_axis: [1, 9], azimuth: 3, max: -9}",
            "remove `azimuth`",
        ),
        ("{azimuth: 3, max: -9, min: -20}", "two entries"),
        ("{azimuth: [3, 9], max: -9, slope: log}", "joins two limits"),
    ] {
        Desk::new()
            .study(&format!("{WAVE}{LINE}requirements.mask: [{entry}]"))
            .exits(2)
            .says(&[words]);
    }
}
