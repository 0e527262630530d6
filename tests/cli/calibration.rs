//! Calibration tables as they are stored. `tests/faults/files` has the right answers.

use crate::exports::{case, rewrite, run};
use crate::harness::{Desk, WAVE, assert_near, db, paired};
use crate::random::Dice;

#[test]
fn each_file_gives_its_right_answer() {
    for (name, status, column, right, within) in [
        ("offset-headings", 1, "nominal_psll_db", -16.208, 0.002),
        ("xlsx-percent-format", 0, "nominal_psll_db", -29.932, 0.002),
        ("elements-across", 0, "nominal_psll_db", -9.814, 0.002),
        ("transmit-offsets", 0, "nominal_psll_db", -23.032, 0.002),
        ("transmit-offsets", 0, "peak_azimuth_deg", -1.12, 0.01),
    ] {
        let desk = case(name);
        run(&desk, &[]).exits(status);
        assert_near(desk.summary().get(column), right, within);
    }
}

#[test]
fn a_row_that_starts_like_a_comment_is_not_skipped_in_silence() {
    for start in ["#2b", "!2b", "%2b", "//2b", "\"#2b\""] {
        let desk = case("serial-like-a-comment");
        let table = desk.read("serial_dropped.csv").replace("#2b", start);
        desk.write("serial_dropped.csv", &table);
        run(&desk, &[]).says(&["looks like a row but is skipped", "3 more"]);
        desk.write("serial_dropped.csv", table.replace(start, "2b"));
        run(&desk, &[]).exits(1).says(&["2b"]);
    }
}

#[test]
fn the_advice_on_an_ambiguous_column_gives_the_right_answer() {
    let desk = case("phase-in-radians");
    run(&desk, &[]).says(&["as radians would", "`offsets.unit`"]);
    run(&desk, &["offsets.unit=rad", "gain_at=steering"]).exits(1);
    assert_near(desk.summary().get("gain_loss_max_db"), 35.341, 0.002);
    assert!(
        !run(&desk, &["offsets.unit=deg"])
            .exits(0)
            .stderr
            .contains("warning")
    );

    let desk = case("gain-as-factor");
    run(&desk, &[]).exits(2).says(&["`offsets.scale`"]);
    run(&desk, &["offsets.scale=amplitude"]).exits(0);
    assert_near(desk.summary().get("nominal_psll_db"), -17.774, 0.002);
    rewrite(&desk, "unit.csv", "gain", "amplitude (%)");
    run(&desk, &[]).exits(2).says(&["a factor"]);
    run(&desk, &["offsets.scale=amplitude"])
        .exits(2)
        .says(&["contradicts"]);

    let desk = case("absolute-gains");
    run(&desk, &[]).says(&["if these are absolute gains", "`offsets.relative_to`"]);
    run(&desk, &["offsets.relative_to=18 dB"])
        .exits(1)
        .has_no_warning()
        .says(&["fail (2 of 3): LOW6, DEADCH"]);
    let losses: Vec<f64> = desk
        .table("summary")
        .iter()
        .map(|row| row.get("gain_loss_max_db"))
        .collect();
    paired(&losses, [0.0, 6.0, 1.15])
        .into_iter()
        .for_each(|(loss, right)| assert_near(*loss, right, 0.01));
    run(&desk, &["offsets.relative_to=mean"])
        .exits(0)
        .says(&["a loss that all its channels share"]);

    let desk = case("digit-codebook");
    run(&desk, &[])
        .exits(2)
        .says(&["codebook", "head the column `weight`"]);
    desk.write("book.txt", format!("weight\n{}", desk.read("book.txt")));
    run(&desk, &[]).exits(0);

    let desk = case("module-within-group");
    run(&desk, &[]).says(&[
        "`ModuleID` are interleaved",
        "`Group` groups neighbours",
        "`array.fields.module`",
    ]);
    run(&desk, &["array.fields.module=Group"]).exits(1);
    assert_near(desk.summary().get("worst_psll_db"), -17.06, 0.01);

    let desk = case("mimo-window-rows");
    run(&desk, &[]).says(&["rows are of unequal length", "`taper.along: x`"]);
    run(&desk, &["taper.along=x", "output.weights=true"]).exits(0);
    let weights = desk.table("weights");
    let hann = |place: usize| (std::f64::consts::PI * place as f64 / 15.0).sin().powi(2);
    (0..16).for_each(|place| {
        assert_near(
            weights[place].get("weight") / weights[7].get("weight"),
            hann(place) / hann(7),
            1e-9,
        )
    });
}

const LINE: &str =
    "array: {geometry: linear, elements: 5, pitch: 0.5 lambda}\nscan.azimuth.step: 10\n";

fn column(desk: &Desk, table: &str, name: &str) -> Vec<f64> {
    desk.table(table).iter().map(|row| row.get(name)).collect()
}

#[test]
fn every_form_of_a_response_gives_the_same_pattern_as_offsets_and_as_weights() {
    type Cells = fn(f64, f64) -> String;
    let forms: [(&str, &str, Cells); 11] = [
        ("gain_db,phase_deg", "", |gain, phase| {
            format!("{},{phase}", db(gain))
        }),
        ("Amplitude (dB),Phase (rad)", "", |gain, phase| {
            format!("{},{}", db(gain), phase.to_radians())
        }),
        ("S21 Mag (dB),S21 Phase (deg)", "", |gain, phase| {
            format!("{},{phase}", db(gain))
        }),
        ("loss_db,phase", "unit: rad", |gain, phase| {
            format!("{},{}", -db(gain), phase.to_radians())
        }),
        ("amplitude,phase", "scale: amplitude", |gain, phase| {
            format!("{gain},{phase}")
        }),
        ("gain,phase", "scale: power", |gain, phase| {
            format!("{},{phase}", gain * gain)
        }),
        ("gain,phase", "scale: attenuation", |gain, phase| {
            format!("{},{phase}", -db(gain))
        }),
        ("gain_pct,phase", "", |gain, phase| {
            format!("{},{phase}", 100.0 * (gain - 1.0))
        }),
        ("re,im", "", |gain, phase| {
            format!(
                "{},{}",
                gain * phase.to_radians().cos(),
                gain * phase.to_radians().sin()
            )
        }),
        ("response", "", |gain, phase| {
            format!(
                "{}{:+}j",
                gain * phase.to_radians().cos(),
                gain * phase.to_radians().sin()
            )
        }),
        ("gain,phase", "", |gain, phase| format!("{gain},{phase}")),
    ];
    let (desk, mut dice) = (Desk::new(), Dice::new(390));
    for (number, (header, keys, cells)) in forms.into_iter().enumerate() {
        let responses: Vec<[f64; 2]> = (0..5)
            .map(|_| [dice.between(0.5, 1.3), dice.between(-40.0, 40.0)])
            .collect();
        let name = ["port", "Channel", "mic", "Element No"][number % 4];
        let order = [3, 1, 5, 2, 4];
        let rows: Vec<Vec<String>> = std::iter::once(format!("{name},{header}"))
            .chain(order.map(|port| {
                format!(
                    "{port},{}",
                    cells(responses[port - 1][0], responses[port - 1][1])
                )
            }))
            .map(|row| row.split(',').map(str::to_owned).collect())
            .collect();
        let down = Vec::from_iter(rows.iter().map(|row| row.join(","))).join("\n");
        let across =
            Vec::from_iter((0..rows[0].len()).map(|column| {
                Vec::from_iter(rows.iter().map(|row| row[column].as_str())).join(",")
            }))
            .join("\n");
        let numbered = across.replacen("3,1,5,2,4", "ch3,ch1,ch5,ch2,ch4", 1);
        for (table, turned) in [(&down, false), (&across, true), (&numbered, true)] {
            for block in ["offsets", "taper"] {
                desk.write("unit.csv", table);
                let ended = desk.study(&format!(
                    "{WAVE}{LINE}{block}: {{path: unit.csv, turned: {turned}, {keys}}}"
                ));
                // A bare gain could be anything.
                if number == 10 {
                    ended.exits(2).says(&[&format!("`{block}.scale`")]);
                    continue;
                }
                ended.exits(0);
                let total: f64 = if block == "taper" {
                    responses.iter().map(|response| response[0]).sum()
                } else {
                    5.0
                };
                for row in desk.table("patterns") {
                    let step = std::f64::consts::PI * row.get("azimuth_deg").to_radians().sin();
                    let terms = responses.iter().zip(0..).map(|([gain, phase], place)| {
                        num_complex::Complex::from_polar(
                            *gain,
                            phase.to_radians() + step * f64::from(place),
                        )
                    });
                    assert_near(
                        row.get("nominal"),
                        terms.sum::<num_complex::Complex<f64>>().norm() / total,
                        1e-12,
                    );
                }
            }
        }
    }
}

#[test]
fn a_turned_table_has_a_row_for_each_unit_or_frequency() {
    let desk = Desk::new();
    let study = |keys: &str| {
        desk.study(&format!(
            "{WAVE}{LINE}offsets: {{path: unit.csv, {keys}}}\nmetrics: [gain_loss]"
        ))
    };
    desk.write(
        "unit.csv",
        "serial,a,b,c,d,e\nU1,0,0,0,0,0\nU2,-2,-2,-2,-2,-2\n",
    );
    study("").exits(2).says(&["`offsets.turned: true`"]);
    study("turned: true")
        .exits(2)
        .says(&["gains or phases", "`offsets.scale`"]);
    study("turned: true, scale: db").exits(0).has_no_warning();
    paired(column(&desk, "summary", "gain_loss_db"), [0.0, 2.0])
        .into_iter()
        .for_each(|(loss, right)| assert_near(loss, right, 1e-9));
    desk.write("unit.csv", "0,0,0,0,0\n-3,-3,-3,-3,-3\n");
    study("turned: true, scale: db").exits(0);
    assert_near(column(&desk, "summary", "gain_loss_db")[1], 3.0, 1e-9);
    desk.write(
        "unit.csv",
        "serial,a,b,c,d,e\nU1,0,0,0,0,0\nU2,-2,-2,oops,-2,-2\n",
    );
    study("turned: true, scale: db")
        .exits(2)
        .says(&["unit.csv:3", "oops"]);
}

#[test]
fn corrections_references_and_frequencies_between_the_files_own() {
    let desk = Desk::new();
    let wave = "wave: {frequency: 1500 Hz, speed: 1500}\narray: {geometry: linear, elements: 2, pitch: 0.5 m}\nbacktrack: [{at: 0}]\n";
    desk.write("unit.csv", "freq_hz,port,gain_db,phase_deg\n1000,1,20,10\n1000,2,22,-180\n3000,1,20,30\n3000,2,26,-200\n");
    let study = |keys: &str| desk.study(&format!("{wave}offsets: {{path: unit.csv, {keys}}}"));
    let channels = || {
        desk.table("worst_case_elements")
            .iter()
            .map(|row| [db(2.0 * row.get("weight")), row.get("steering_phase_deg")])
            .collect::<Vec<_>>()
    };
    study("relative_to: 20 dB")
        .exits(2)
        .says(&["`offsets.interpolate: true`"]);
    for (keys, right) in [
        ("relative_to: 20 dB", [0.0, 15.0, 3.0, 175.0]),
        ("relative_to: {element: 0}", [0.0, 0.0, 3.0, 160.0]),
        (
            "relative_to: {element: 0}, invert: true",
            [0.0, 0.0, -3.0, -160.0],
        ),
    ] {
        study(&format!("interpolate: true, {keys}")).exits(0);
        paired(channels().concat(), right)
            .into_iter()
            .for_each(|(found, right)| assert_near(found, right, 1e-9));
    }
    study("interpolate: true, relative_to: {element: 2}")
        .exits(2)
        .says(&["this unit lacks"]);
    study("interpolate: true, relative_to: mean}\nwave.band: {width: 40 %").exits(0);
    study("interpolate: true, relative_to: mean}\nwave.band: {width: 90 %")
        .exits(2)
        .says(&["nothing for"]);
}

#[test]
fn offsets_of_pairs_are_those_of_the_filled_line() {
    let (desk, mut dice) = (Desk::new(), Dice::new(391));
    let cells: Vec<String> = (0..6)
        .map(|_| format!("{},{}", dice.between(-2.0, 2.0), dice.between(-30.0, 30.0)))
        .collect();
    desk.write(
        "line.csv",
        format!("gain_db,phase_deg\n{}", cells.join("\n")),
    );
    desk.write(
        "pairs.csv",
        format!(
            "tx,rx,gain_db,phase_deg\n{}",
            String::from_iter((0..6).rev().map(|pair| format!(
                "{},{},{}\n",
                pair / 3 + 1,
                pair % 3 + 1,
                cells[pair]
            )))
        ),
    );
    let common = format!(
        "{WAVE}taper: {{window: hamming}}\nscan.azimuth.step: 5\nmetrics: [gain_loss]\narray: {{geometry: linear, pitch: 0.5 lambda}}\n"
    );
    desk.study(&format!(
        "{common}array.elements: 6\noffsets.path: line.csv"
    ))
    .exits(0);
    let (right, line) = (column(&desk, "patterns", "nominal"), desk.summary());
    let mimo = format!(
        "{common}array.elements: 3\nerrors: {{gain: 2 %, phase: 2 deg}}\nmonte_carlo.samples: 100\ntransmit: {{mode: mimo, array: {{geometry: linear, elements: 2, pitch: 1.5 lambda}}}}\n"
    );
    for key in ["offsets", "transmit.offsets"] {
        desk.study(&format!("{mimo}{key}.path: pairs.csv")).exits(0);
        paired(column(&desk, "patterns", "nominal"), &right)
            .into_iter()
            .for_each(|(level, right)| assert_near(level, *right, 1e-12));
        for name in ["gain_loss_db", "offset_gain_db", "offset_phase_deg"] {
            assert_near(desk.summary().get(name), line.get(name), 1e-6);
        }
    }
    desk.study(&format!(
        "{mimo}offsets.path: pairs.csv\noutput.rework: true\nrequirements.offset_phase_deg.max: 1"
    ))
    .exits(1);
    assert_eq!(
        desk.table("rework")
            .iter()
            .filter(|row| row.text("side") == "pair")
            .count(),
        6
    );
    desk.study(&format!(
        "{common}array.elements: 3\noffsets.path: pairs.csv"
    ))
    .exits(2)
    .says(&["`transmit.mode: mimo`"]);
    desk.write("tx.csv", "tx,phase_deg\n0,0\n1,5\n");
    desk.study(&format!("{mimo}offsets.path: tx.csv"))
        .exits(2)
        .says(&["give the file as `transmit.offsets`"]);
    desk.study(&format!("{mimo}transmit.offsets.path: tx.csv"))
        .exits(0);
    assert_near(desk.summary().get("offset_phase_deg"), 2.5, 1e-9);
}

#[test]
fn the_dead_channel_is_the_one_to_rework() {
    let desk = case("channel-to-rework");
    run(&desk, &[]).exits(1).says(&["`output.rework: true`"]);
    assert_near(desk.summary().get("offset_gain_db"), 38.0, 1e-9);
    run(&desk, &["output.rework=true"]).exits(1);
    let rows = desk.table("rework");
    assert_eq!(
        (
            rows.len(),
            rows[0].index("element"),
            rows[0].text("passed"),
            rows[1].text("passed")
        ),
        (16, 7, "true", "false")
    );
    run(&desk, &["offsets="]).exits(0);
    assert_near(
        rows[0].get("margin_guaranteed_psll_db"),
        desk.summary().get("margin_guaranteed_psll_db"),
        1e-9,
    );

    // Every failing unit of a lot has its row, also where all its channels share a phase.
    let unit = |unit: usize| {
        (0..16).map(move |port| {
            format!(
                "U&{unit},{port},{},40\n",
                if port == 4 + unit % 8 && unit > 0 {
                    -30
                } else {
                    0
                }
            )
        })
    };
    desk.write(
        "one_dead.csv",
        format!(
            "serial,port,gain_db,phase_deg\n{}",
            String::from_iter((0..106).flat_map(unit))
        ),
    );
    run(
        &desk,
        &[
            "output={rework: true, patterns: false, contributions: false}",
            "scan.azimuth.step=2",
        ],
    )
    .exits(1);
    desk.run(&["plot", "out"]).exits(0);
    let report = desk.read("out/report.html");
    let lot = report
        .split_once("Units that fail")
        .unwrap()
        .1
        .split_once("</table>")
        .unwrap()
        .0;
    assert_eq!(lot.matches("<td class=text>yes").count(), 105);
    let row = lot.lines().find(|row| row.contains(";105<")).unwrap();
    assert!(
        row.contains("PSLL by ") && row.contains("<td class=text>5<"),
        "{row}"
    );
}

#[test]
fn a_tolerance_follows_the_frequency() {
    let desk = Desk::new();
    let line = "array: {geometry: linear, elements: 5, pitch: 0.1 m}\nscan.azimuth.step: 10\nmonte_carlo.samples: 30\nwave.speed: 343\n";
    for (by_frequency, at_middle) in [
        (
            "phase: {at: {100 Hz: 5 deg, 10 kHz: 1 deg}}",
            "phase: 3 deg",
        ),
        ("gain: {at: {10 kHz: 3 dB, 100: 1 dB}}", "gain: 2 dB"),
        (
            "gain: {at: {100 Hz: 1 dB rms, 0.5 kHz: 0.5 dB rms, 2 kHz: 0.1 dB rms}}",
            "gain: 0.3 dB rms",
        ),
        (
            "phase: {at: {100 Hz: {min: 0, max: 4}, 10 kHz: {min: -2, max: 0}}}",
            "phase: {min: -1, max: 2}",
        ),
    ] {
        let levels = |errors: &str| {
            desk.study(&format!(
                "{line}wave.frequency: 1 kHz\nerrors: {{{errors}}}"
            ))
            .exits(0);
            [
                column(&desk, "patterns", "upper"),
                column(&desk, "monte_carlo", "psll_db"),
            ]
            .concat()
        };
        paired(levels(by_frequency), levels(at_middle))
            .into_iter()
            .for_each(|(found, right)| assert_near(found, right, 1e-6));
    }
    let study = |more: &str| {
        desk.study(&format!("{line}wave.frequency: 1 kHz\nerrors.phase.at: {{500 Hz: 20 deg, 2 kHz: 2 deg}}\nmetrics: [gain_loss]\n{more}"))
    };
    study("sweep: {wave.frequency: [500, 2000]}").exits(0);
    let loss = |degrees: f64| -db(degrees.to_radians().cos());
    paired(column(&desk, "summary", "gain_loss_max_db"), [20.0, 2.0])
        .into_iter()
        .for_each(|(found, limit)| assert_near(found, loss(limit), 0.05 * loss(limit)));
    study("sweep: {wave.frequency: [400]}")
        .exits(2)
        .says(&["from 500 Hz to 2000 Hz", "400 Hz"]);
    study("wave.band: octave\nbudget.scale: [phase]\nrequirements.gain_loss_max_db.max: 0.1 dB")
        .exits(1);
    let scale = desk.summary().get("budget_scale");
    desk.study(&format!("{line}wave: {{frequency: 1 kHz, band: octave}}\nerrors.phase.at: {{500 Hz: {} deg, 2 kHz: {} deg}}\nmetrics: [gain_loss]", 20.0 * scale, 2.0 * scale)).exits(0);
    assert_near(desk.summary().get("gain_loss_max_db"), 0.1, 1e-3);
    desk.study(&format!(
        "{line}wave.frequency: 1 kHz\nerrors.phase.at: {{500 Hz: 2 deg rms, 2 kHz: 2 deg}}"
    ))
    .exits(2)
    .says(&["must be alike"]);
}

#[test]
fn a_named_window_takes_phases_and_the_3gpp_element_two_floors() {
    let desk = Desk::new();
    let levels = |taper: &str| {
        desk.study(&format!(
            "{WAVE}{LINE}taper: {{{taper}, phases: [0, 10, 35, -20, 5]}}"
        ))
        .exits(0);
        column(&desk, "patterns", "nominal")
    };
    paired(
        levels("window: hamming"),
        levels("window: custom, weights: [0.08, 0.54, 1, 0.54, 0.08]"),
    )
    .into_iter()
    .for_each(|(found, right)| assert_near(found, right, 1e-12));

    desk.study(&format!("{WAVE}array: {{geometry: linear, elements: 1, pitch: 1 m}}\nelement: {{pattern: 3gpp, beamwidth: [65, 20], floor: [30, 18], gain: 0}}\nerrors.tilt: 3\nmonte_carlo.samples: 50\nscan: {{azimuth: {{from: 0, to: 120, step: 10}}, elevation: {{from: 0, to: 80, step: 5}}}}")).exits(0);
    for row in desk.table("patterns") {
        let loss = |angle: &str, width: f64| 12.0 * (row.get(angle) / width).powi(2);
        assert_near(
            row.get("nominal_db"),
            -(loss("azimuth_deg", 65.0).min(30.0) + loss("elevation_deg", 20.0).min(18.0))
                .min(30.0),
            1e-6,
        );
    }
}

/// NEC's output for a short vertical wire, whose field goes as sin θ. Each card is its first and last θ, and its range.
fn nec(environment: &str, gain: f64, cards: &[(u32, u32, f64)]) -> String {
    let mut text = format!(
        "NUMERICAL ELECTROMAGNETICS CODE\n FREQUENCY= 1.4599E+02 MHZ\n -------- ANTENNA ENVIRONMENT --------\n {environment}\n"
    );
    for (first, last, range) in cards {
        text += &format!(
            " ---------- RADIATION PATTERNS -----------\n RANGE: {range:E} METERS\n EXP(-JKR)/R: {:E} AT PHASE: {:.2} DEGREES\n THETA PHI VERTC HORIZ TOTAL\n",
            1.0 / range,
            -range
        );
        for (theta, phi) in (*first..=*last)
            .step_by(3)
            .flat_map(|theta| (0..360).step_by(30).map(move |phi| (theta, phi)))
        {
            let field = f64::from(theta).to_radians().sin().abs();
            let level = (gain + db(field)).max(-999.99);
            text += &format!(
                "{theta}.00 {phi}.00 {level:.2} -999.99 {level:.2} 0.0 0.0 LINEAR {:.4E} {:.2} 0.0 0.0\n",
                0.7 * field / range,
                -range
            );
        }
        text += "\n END OF CARD\n";
    }
    text
}

#[test]
fn nec_gives_its_gains_over_ground_and_at_any_ranges() {
    let desk = Desk::new();
    for (environment, gain, cards) in [
        ("FREE SPACE", 1.76, &[(0, 60, 10.0), (63, 180, 250.0)][..]),
        ("PERFECT GROUND", 4.77, &[(0, 90, 1.0)]),
    ] {
        desk.write("wire.out", nec(environment, gain, cards));
        desk.study("wave: {frequency: 145.9876 MHz, speed: light}\narray: {geometry: linear, elements: 1, pitch: 1 m}\nelement: {pattern: field, path: wire.out, component: theta, frame: array}\nmetrics: [directivity, gain]\ngain_at: steering").exits(0);
        assert_near(desk.summary().get("directivity_dbi"), gain, 0.02);
        assert_near(desk.summary().get("gain_dbi"), gain, 0.01);
    }
}

#[test]
fn a_bad_number_in_a_row_of_ports_stops_the_run() {
    let desk = Desk::new();
    desk.write(
        "unit.csv",
        "port,3,n/a,5,2,4\ngain_db,0.5,0.1,0.2,0.3,0.4\n",
    );
    desk.study(&format!(
        "{WAVE}{LINE}offsets: {{path: unit.csv, turned: true}}"
    ))
    .exits(2)
    .says(&["`n/a`"]);
}
