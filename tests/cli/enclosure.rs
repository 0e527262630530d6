//! No permitted error set escapes a bound. There is no slack in these comparisons.

use serde_json::json;

use crate::harness::{Desk, LINE, WAVE, assert_near, db};
use crate::random::{self, Case, Dice, Flavour};

pub fn assert_enclosed(desk: &Desk, cases: &[Case]) {
    let mut dice = Dice::new(1);
    for (job, rows) in crate::harness::paired(
        0..cases.len(),
        desk.table("patterns")
            .chunk_by(|a, b| a.text("job") == b.text("job")),
    ) {
        let array = &cases[job].array;
        let direction =
            |at: usize| array.direction(rows[at].get("azimuth_deg"), rows[at].get("elevation_deg"));
        let check = |built: &_, at: usize| {
            let level = array.level(built, direction(at));
            assert!(
                rows[at].get("lower") <= level && level <= rows[at].get("upper"),
                "{level} escapes {:?}\n{}",
                rows[at],
                cases[job].keys
            );
            level
        };
        for trial in 0..20 {
            let built = array.build(
                &(0..array.freedoms())
                    .map(|_| {
                        if trial % 2 == 0 {
                            dice.pick(&[0.0, 1.0])
                        } else {
                            dice.between(0.0, 1.0)
                        }
                    })
                    .collect::<Vec<_>>(),
            );
            (0..rows.len()).for_each(|at| _ = check(&built, at));
        }
        for sign in [1.0, -1.0] {
            let at = dice.below(rows.len());
            random::climb(array, &mut dice, 500, |built| sign * check(built, at));
        }
        for (at, row) in rows.iter().enumerate() {
            assert_near(
                row.get("nominal"),
                array.level(&array.nominal(), direction(at)),
                1e-12 + array.noise(),
            );
        }
    }
}

fn encloses(seed: u64, flavour: Flavour, count: usize) {
    let (desk, cases) = random::run(seed, flavour, count, |_, _| ());
    assert_enclosed(&desk, &cases);
}

#[test]
fn independent_errors_never_escape() {
    encloses(1, Flavour::Plain, 150);
}

#[test]
fn nothing_escapes_in_the_near_field() {
    encloses(2, Flavour::NearField, 60);
}

#[test]
fn shared_errors_never_escape() {
    encloses(3, Flavour::Modules, 100);
}

#[test]
fn tilted_modules_never_escape() {
    encloses(4, Flavour::TiltedModules, 60);
}

#[test]
fn reciprocal_coupling_never_escapes() {
    encloses(5, Flavour::Reciprocal, 40);
}

#[test]
fn wider_tolerances_never_give_tighter_bounds() {
    for flavour in [Flavour::Plain, Flavour::NearField, Flavour::Modules] {
        let widen = |case: &mut Case, dice: &mut Dice| {
            let (key, end, value) = dice.pick(&[
                ("gain", "max", "0.7"),
                ("phase", "min", "-220"),
                ("x", "max", "0.05 m"),
            ]);
            case.keys["errors"][key][0][end] = json!(value);
            case.keys["errors"]["tilt"][0] = json!(30);
        };
        let narrow = random::run(6, flavour, 40, |_, _| ()).0;
        let wide = random::run(6, flavour, 40, widen).0;
        for (narrow, wide) in
            crate::harness::paired(&narrow.table("patterns"), wide.table("patterns"))
        {
            assert!(
                wide.get("upper") >= narrow.get("upper") - 1e-15
                    && wide.get("lower") <= narrow.get("lower") + 1e-15,
                "{narrow:?}\n{wide:?}"
            );
        }
    }
}

#[test]
fn random_arrays_stay_inside_and_share_what_is_shared() {
    for flavour in [
        Flavour::Plain,
        Flavour::NearField,
        Flavour::Modules,
        Flavour::Reciprocal,
        Flavour::Dead,
        Flavour::DeadShared,
        Flavour::Field,
        Flavour::Hardware,
        Flavour::Distorted,
    ] {
        let (desk, _) = random::run(7, flavour, 15, |case, _| {
            case.keys["monte_carlo"] = json!({"samples": 30})
        });
        for row in desk.table("patterns") {
            let levels = [
                "lower_db",
                "mc_min_db",
                "mc_mean_db",
                "mc_max_db",
                "upper_db",
            ]
            .map(|column| row.get(column));
            assert!(
                levels.windows(2).all(|pair| pair[0] <= pair[1] + 1e-12),
                "{row:?}"
            );
        }
        let summary = desk.table("summary");
        for row in desk
            .table("monte_carlo")
            .iter()
            .filter(|row| !row.text("psll_db").is_empty())
        {
            assert!(
                row.get("psll_db") <= summary[row.index("job")].get("worst_psll_db"),
                "{row:?}"
            );
        }
    }
}

#[test]
fn the_near_field_tends_to_the_far_field() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}element: {{pattern: piston, diameter: 0.4 lambda}}\nerrors: {{gain: 3 %, x: \
         1 mm, y: 1 mm, tilt: 2}}\nscan.azimuth.step: 10\nsweep: {{scan.range: [null, 10 m, 1e3 \
         m, 1e9 m]}}"
    ));
    let jobs = desk.by_job("patterns");
    let gap = |job: usize| {
        crate::harness::paired(&jobs[&0], &jobs[&job])
            .into_iter()
            .flat_map(|(far, near)| {
                ["lower", "upper"].map(|level| (far.get(level) - near.get(level)).abs())
            })
            .fold(0.0, f64::max)
    };
    assert!(
        gap(1) > 50.0 * gap(2) && gap(2) < 1e-3 && gap(3) < 1e-9,
        "{:?}",
        [1, 2, 3].map(gap)
    );
}

#[test]
fn modules_of_one_element_are_plain_errors() {
    let errors = "{gain: 5 %, phase: 4, x: 1 mm, tilt: 3}";
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}element: {{pattern: piston, diameter: 1 lambda}}\nerrors.coupling: 2 \
         %\nscan.azimuth.step: 5\ncases: {{own: {{errors: {errors}}}, shared: {{modules: {{size: \
         1, errors: {errors}}}}}}}"
    ));
    let jobs = desk.by_job("patterns");
    for (own, shared) in crate::harness::paired(&jobs[&0], &jobs[&1]) {
        ["lower", "upper"]
            .into_iter()
            .for_each(|level| assert_near(shared.get(level), own.get(level), 1e-14));
    }
}

#[test]
fn one_module_with_a_phase_error_leaves_the_magnitude_nominal() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}modules: {{size: 8, errors.phase: 40}}\nmonte_carlo.samples: \
         20\nscan.azimuth.step: 4"
    ));
    for row in desk.table("patterns") {
        ["lower", "upper"]
            .into_iter()
            .for_each(|level| assert_near(row.get(level), row.get("nominal"), 1e-12));
        assert_near(
            10f64.powf(row.get("mc_max_db") / 20.0),
            row.get("nominal"),
            1e-12,
        );
    }
}

#[test]
fn reciprocal_bounds_are_never_looser_than_free_ones() {
    let free = |case: &mut Case, _: &mut Dice| {
        case.keys["errors"]["coupling"]["reciprocal"] = json!(false)
    };
    let paired = random::run(8, Flavour::Reciprocal, 25, |_, _| ()).0;
    let free = random::run(8, Flavour::Reciprocal, 25, free).0;
    for (paired, free) in crate::harness::paired(&paired.table("patterns"), free.table("patterns"))
    {
        assert!(
            paired.get("upper") <= free.get("upper") && paired.get("lower") >= free.get("lower"),
            "{paired:?}\n{free:?}"
        );
    }
}

#[test]
fn an_optimiser_over_symmetric_errors_comes_close_and_never_beats_the_bound() {
    let desk = Desk::after(&format!(
        "{WAVE}{LINE}errors: {{gain: 5 %, phase: 5, coupling: {{neighbour: 6 %, reach: 2, \
         reciprocal: true}}}}\nscan.azimuth: {{from: 10, to: 85, step: 25}}"
    ));
    let count = 8usize;
    let mut dice = Dice::new(9);
    let array = crate::plain::Array {
        distortions: Vec::new(),
        downtilt: 0.0,
        designed_channels: Vec::new(),
        delay_frequency: 0.0,
        wavelength: 1.0,
        broadside_z: false,
        range: None,
        positions: (0..count)
            .map(|index| [0.5 * index as f64, 0.0, 0.0])
            .collect(),
        normals: vec![[0.0, 1.0, 0.0]; count],
        channels: vec![0.125.into(); count],
        pattern: crate::plain::Pattern::Omni,
        limits: vec![
            crate::plain::Limits {
                gain: [-0.05, 0.05],
                phase: [-5.0, 5.0],
                ..Default::default()
            };
            count
        ],
        coupling: (0..count)
            .map(|m| {
                (0..count)
                    .map(|c| *[0.0, 0.06, 0.0036].get(m.abs_diff(c)).unwrap_or(&0.0))
                    .collect()
            })
            .collect(),
        reciprocal: true,
        modules: Vec::new(),
        dead: [0; 2],
        disabled: Vec::new(),
    };
    for row in desk.table("patterns") {
        let direction = array.direction(row.get("azimuth_deg"), 0.0);
        let best = (0..8)
            .map(|_| {
                random::climb(&array, &mut dice, 10_000, |built| {
                    array.level(built, direction)
                })
            })
            .fold(0.0, f64::max);
        assert!(
            best <= row.get("upper") && db(row.get("upper") / best) < 0.3,
            "{best} against {row:?}"
        );
    }
}

#[test]
fn dead_elements_never_escape() {
    encloses(16, Flavour::Dead, 100);
    encloses(17, Flavour::DeadShared, 60);
}

#[test]
fn nothing_escapes_with_a_complex_pattern_for_each_element() {
    encloses(18, Flavour::Field, 80);
}

#[test]
fn nothing_escapes_with_real_hardware() {
    encloses(19, Flavour::Hardware, 200);
}

#[test]
fn nothing_escapes_with_distortions() {
    encloses(20, Flavour::Distorted, 80);
}
