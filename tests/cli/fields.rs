//! Element patterns from field solvers.

use std::f64::consts::TAU;

use num_complex::Complex64 as Complex;

use crate::harness::{Desk, assert_near, db, project};
use crate::plain::{Vector, dot};

pub const WAVE: &str = "wave: {frequency: 3 GHz, speed: light}\n";
pub const ONE: &str = "array: {geometry: linear, elements: 1, pitch: 1 m}\n";
/// In wavelengths.
pub const CENTRE: Vector = [2.1, -1.4, 3.2];

/// Ludwig's x and y.
fn formula(look: Vector, centre: Vector) -> [Complex; 2] {
    let ahead = 0.5 * (1.0 + look[2]) * Complex::cis(TAU * dot(centre, look));
    [
        ahead * Complex::new(1.0 + 0.2 * look[0], 0.0),
        ahead * Complex::new(0.0, 0.2),
    ]
}

pub fn ludwig(theta: f64, phi: f64, centre: Vector) -> [Complex; 2] {
    let [down, round] = [theta, phi].map(|angle| Complex::cis(angle.to_radians()));
    formula([down.im * round.re, down.im * round.im, down.re], centre)
}

pub fn spherical(theta: f64, phi: f64, centre: Vector) -> [Complex; 2] {
    let [x, y] = ludwig(theta, phi, centre);
    let (sin, cos) = phi.to_radians().sin_cos();
    [x * cos + y * sin, y * cos - x * sin]
}

pub fn parts([a, b]: [Complex; 2]) -> String {
    format!("{:e} {:e} {:e} {:e}", a.re, a.im, b.re, b.im)
}

pub fn steps(from: i32, to: i32, step: usize) -> Vec<f64> {
    (from..=to).step_by(step).map(f64::from).collect()
}

/// The inner angle runs fastest.
pub fn rows(outer: &[f64], inner: &[f64], row: impl Fn(f64, f64) -> String) -> String {
    outer
        .iter()
        .flat_map(|a| inner.iter().map(|b| row(*a, *b) + "\n").collect::<Vec<_>>())
        .collect()
}

fn hfss(step: usize, last: i32, centre: Vector) -> String {
    let (thetas, phis) = (steps(0, last, step), steps(0, 360, step));
    let block = |hertz: &str, centre| {
        format!(
            "Frequency {hertz}\n{}",
            rows(&thetas, &phis, |theta, phi| parts(spherical(
                theta, phi, centre
            )))
        )
    };
    format!(
        "0 {last} {}\n0 360 {}\nFrequencies 2\n{}{}",
        thetas.len(),
        phis.len(),
        block("2e9", [0.0; 3]),
        block("3e9", centre)
    )
}

fn formats(step: usize) -> [(&'static str, String); 6] {
    let (thetas, phis) = (steps(0, 180, step), steps(0, 360, step));
    let (down, round) = (thetas.len(), phis.len());
    let at = |theta, phi| spherical(theta, phi, CENTRE);
    let polar = |part: Complex| format!("{} {}", part.norm(), part.arg().to_degrees());
    let cut = |phi: f64| {
        format!(
            "Field data in cuts\n-180 {step} {} {phi} 3 1 2\n{}",
            round,
            rows(&[phi], &steps(-180, 180, step), |phi, theta| parts(ludwig(
                theta, phi, CENTRE
            )))
        )
    };
    [
        ("HFSS far field", hfss(step, 180, CENTRE)),
        (
            "CST farfield source",
            format!(
                "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n// #Frequencies\n1\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n// Radiated/Accepted/Stimulated Power , Frequency\n1\n1\n1\n3e9\n\n// >> Total #phi samples, total #theta samples\n{round} {down}\n\n{}",
                rows(&phis, &thetas, |phi, theta| format!(
                    "{phi} {theta} {}",
                    parts(at(theta, phi))
                ))
            ),
        ),
        (
            "CST ASCII export",
            format!(
                "Theta [deg.]  Phi   [deg.]  Abs(E   )[V/m   ]   Abs(Theta)[V/m   ]  Phase(Theta)[deg.]  Abs(Phi  )[V/m   ]  Phase(Phi  )[deg.]  Ax.Ratio[      ]\n--------------\n{}",
                rows(&phis[..round - 1], &thetas, |phi, theta| format!(
                    "{theta} {phi} 1 {} {} 5",
                    polar(at(theta, phi)[0]),
                    polar(at(theta, phi)[1])
                ))
            ),
        ),
        (
            "Feko far field",
            format!(
                "##File Type: Far field\n##File Format: 8\n** A remark\n\n#Request Name: F\n#Frequency: 3.0E+009\n#Coordinate System: Spherical\n#No. of Theta Samples: {down}\n#No. of Phi Samples: {round}\n#Result Type: Gain\n#No. of Header Lines: 1\n# \"Theta\" \"Phi\" \"Re(Etheta)\" \"Im(Etheta)\" \"Re(Ephi)\" \"Im(Ephi)\" \"Gain(Total)\"\n{}",
                rows(&steps(-180, 180, step), &thetas, |phi, theta| format!(
                    "{theta} {phi} {} 0",
                    parts(at(theta, phi))
                ))
            ),
        ),
        (
            "GRASP cuts",
            phis[..round / 2].iter().map(|phi| cut(*phi)).collect(),
        ),
        (
            "a table of directions",
            format!(
                "Phi[deg],Theta[deg],re(rETheta)[V],im(rETheta)[V],re(rEPhi)[V],im(rEPhi)[V]\n{}",
                rows(&phis, &thetas, |phi, theta| format!(
                    "{phi} {theta} {}",
                    parts(at(theta, phi))
                )
                .replace(' ', ","))
            ),
        ),
    ]
}

fn element(keys: &str) -> String {
    format!("element: {{pattern: field, path: pattern.txt, {keys}}}\n")
}

/// Its rays fall to the far side of the sphere, where some end and their neighbours do not.
#[test]
fn a_pattern_without_lobes_is_certified_over_the_whole_sphere() {
    let desk = Desk::new();
    desk.write("pattern.txt", hfss(2, 180, CENTRE))
        .study(&format!("{WAVE}{ONE}{}errors: {{gain: 5 %}}\nscan: {{azimuth: {{from: -180, to: 180, step: 30}}, elevation: {{from: -90, to: 90, step: 30}}}}", element("component: x")))
        .exits(0);
    let summary = desk.summary();
    assert_eq!(summary.text("psll_certified"), "true");
    assert_near(
        summary.get("worst_psll_db"),
        summary.get("nominal_psll_db") + db(1.05),
        0.01,
    );
}

#[test]
fn one_field_in_every_format_gives_the_same_tables_and_its_formula_between_the_samples() {
    let study = format!(
        "{WAVE}{ONE}{}errors: {{gain: 5 %, phase: 5}}\nmetrics: [directivity]\nmainlobe.half_width: 120\nscan: {{azimuth: {{from: -179.3, to: 180, step: 7.3}}, elevation: {{from: -88.7, to: 90, step: 7.7}}}}",
        element("component: x")
    );
    let mut first = None;
    for (format, text) in formats(2) {
        let desk = Desk::new();
        desk.write("pattern.txt", text).study(&study).exits(0);
        desk.run(&["plan", "study.yaml"])
            .exits(0)
            .says(&[format, "91 × 180 directions"]);
        let found = (
            desk.table("patterns"),
            desk.table("element_pattern"),
            desk.summary(),
        );
        // The file's z is the normal and its x lies toward rising azimuth, so its y is down.
        let expected = |row: &crate::harness::Row| {
            let [azimuth, elevation] = ["azimuth_deg", "elevation_deg"]
                .map(|column| Complex::cis(row.get(column).to_radians()));
            formula(
                [
                    azimuth.im * elevation.re,
                    -elevation.im,
                    azimuth.re * elevation.re,
                ],
                CENTRE,
            )[0]
        };
        found
            .0
            .iter()
            .for_each(|row| assert_near(row.get("nominal"), expected(row).norm(), 1e-3));
        for row in &found.1 {
            let value = Complex::from_polar(
                10f64.powf(row.get("response_db") / 20.0),
                row.get("phase_deg").to_radians(),
            );
            assert!((value - expected(row)).norm() < 1e-3, "{format}: {row:?}");
        }
        let first = first.get_or_insert(found.clone());
        assert!(found.1.len() > 100);
        for (own, known) in found.0.iter().zip(&first.0) {
            ["lower", "upper"]
                .into_iter()
                .for_each(|column| assert_near(own.get(column), known.get(column), 1e-9));
        }
        // The means of ((1 + z) / 2)² and of that times x² are 1/3 and 1/10.
        let peak = (0..900)
            .map(|step| ludwig(0.1 * f64::from(step), 0.0, CENTRE)[0].norm())
            .fold(0.0, f64::max);
        assert_near(
            found.2.get("directivity_dbi"),
            db(peak) - 0.5 * db(1.04 / 3.0 + 0.04 / 10.0),
            0.01,
        );
    }
}

#[test]
fn a_file_cut_short_or_too_long_is_refused_with_its_line() {
    for (format, text) in formats(30) {
        let lines: Vec<&str> = text.lines().collect();
        let last = lines.len();
        for (damaged, line) in [
            (lines[..last - 3].join("\n"), last - 3),
            (format!("{text}1 2 3\n"), last + 1),
            (format!("{}\n1 x", lines[..last - 20].join("\n")), last - 19),
        ] {
            // The table repeats its seam, so its last rows are spare.
            if format.contains("table") && line == last - 3 {
                continue;
            }
            let desk = Desk::new();
            desk.write("pattern.txt", damaged)
                .study(&format!("{WAVE}{ONE}{}", element("component: x")))
                .exits(2)
                .says(&["pattern.txt", &line.to_string()]);
        }
    }
}

#[test]
fn what_a_file_lacks_and_what_cannot_work_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("pattern.txt", hfss(10, 90, [0.0; 3]));
    for (keys, more, words) in [
        ("", "", "element.component"),
        (
            "component: x",
            "sweep: {wave.frequency: [2.5 GHz]}",
            "2500000000",
        ),
        ("component: x", "scan: circle", "lacks the direction"),
        ("component: x", "metrics: [directivity]", "sphere"),
        ("component: x", "scan.range: 5 m", "scan.range"),
        (
            "component: x, reference: origin",
            "sweep: {array.elements: [2]}",
            "element.reference",
        ),
    ] {
        desk.study(&format!("{WAVE}{ONE}{}{more}", element(keys)))
            .exits(2)
            .says(&[words]);
    }
    desk.study(&format!("{WAVE}{ONE}{}", element("component: x")))
        .exits(0);
}

/// Four elements along y under a broadside of z, as HFSS exports them, with their places in the phase or not.
fn embedded(holds_position: bool) -> Desk {
    let desk = Desk::new();
    let mut index = "Source Name              File Name        X                       Y                       Z\n".to_owned();
    for at in 0..4 {
        let along = 0.5 * f64::from(at);
        index += &format!(
            "A[1,{at}]patch_1:1 export_{at} {:.16e}  0.0000000000000000e+00  0.0000000000000000e+00  \n",
            along * 0.299_792_458 / 3.0
        );
        desk.write(
            &format!("solver/export_{at}.ffd"),
            hfss(5, 180, [along * f64::from(holds_position), 0.0, 0.0]),
        );
    }
    desk.write("solver/index.txt", index);
    desk
}

#[test]
fn an_index_names_each_elements_file_and_a_wrong_reference_is_noticed() {
    let study = |keys: &str, more: &str| {
        format!(
            "{WAVE}array: {{geometry: file, path: solver/index.txt, broadside: z, unit: m}}\nsteering.azimuth: 10\nelement: {{pattern: field, {keys}}}\n{more}"
        )
    };
    let (own, shared) = (embedded(false), embedded(true));
    own.study(&study("component: x", ""))
        .exits(0)
        .has_no_warning();
    shared
        .study(&study("component: x, reference: origin", ""))
        .exits(0)
        .has_no_warning();
    for (own, shared) in own.table("patterns").iter().zip(shared.table("patterns")) {
        assert_near(own.get("nominal"), shared.get("nominal"), 1e-9);
    }
    shared
        .study(&study("component: x", ""))
        .says(&["count twice"]);
    own.study(&study("component: x, reference: origin", ""))
        .says(&["be lost"]);
    own.study(&study("component: y", ""))
        .says(&["14.3 dB below the other"]);
    own.study(&study("component: x", "errors.coupling: 1 %"))
        .says(&["hold their coupling already"]);
    own.write("pattern.txt", hfss(10, 180, CENTRE))
        .study(&format!("{WAVE}{ONE}{}", element("component: x")))
        .says(&["too fast for its grid"]);
}

#[test]
fn a_planet_file_keeps_both_its_cuts() {
    let desk = Desk::new();
    let seed = std::fs::read(project("tests/seeds/planet.msi")).unwrap();
    let cases = "cases: {level: {scan.azimuth: {from: -90, to: 180, step: 90}}, upright: {scan: {azimuth: 0, elevation: {step: 90}}}}";
    desk.write("pattern.txt", seed)
        .study(&format!("{WAVE}{ONE}{}{cases}", element("")))
        .exits(0);
    let losses = [14.0, 0.0, 12.0, 25.0, 20.0, 0.0, 20.0];
    assert_eq!(desk.table("patterns").len(), losses.len());
    for (row, loss) in desk.table("patterns").iter().zip(losses) {
        assert_near(row.get("nominal_db"), 12.15 - loss, 1e-9);
    }
}

/// One spike, which no sample of the scan comes near.
#[test]
fn the_proof_finds_a_lobe_at_a_pole_or_on_the_seam() {
    for (theta, phi) in [
        (0.0, None),
        (180.0, None),
        (2.0, Some(100.0)),
        (178.0, Some(0.0)),
        (64.0, Some(0.0)),
        (64.0, Some(358.0)),
        (90.0, Some(180.0)),
    ] {
        let level = |own_theta: f64, own_phi: f64| match () {
            () if own_theta == theta && phi.is_none_or(|phi| phi == own_phi) => 0.5,
            () => {
                (own_theta.to_radians().sin() * own_phi.to_radians().sin())
                    .max(0.0)
                    .powi(20)
                    + 0.01
            }
        };
        let desk = Desk::new();
        desk.write(
            "pattern.txt",
            format!(
                "theta,phi,amplitude\n{}",
                rows(&steps(0, 180, 2), &steps(0, 358, 2), |theta, phi| format!(
                    "{theta},{phi},{}",
                    level(theta, phi)
                ))
            ),
        );
        desk.study(&format!("{WAVE}{ONE}{}errors.gain: 10 %\nmainlobe.half_width: 50\nscan: {{azimuth: {{from: -180, to: 180, step: 40}}, elevation: {{step: 45}}}}", element("frame: array"))).exits(0);
        assert_eq!(desk.summary().text("psll_certified"), "true");
        assert_near(
            desk.summary().get("worst_psll_db") - db(0.55 / 1.01),
            0.01,
            0.01 + 1e-9,
        );
    }
}
