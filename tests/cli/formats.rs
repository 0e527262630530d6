//! Workbooks, Parquet, NumPy and MATLAB files. `tests/formats/make.py` wrote them.

use std::fs;
use std::io::Write;

use crate::harness::project;
use crate::misreads::{FILE, assert_all_near, column, places, run};

const PLACES: [[f64; 3]; 4] = [
    [-0.05, 0.01, 0.0],
    [0.0, 0.02, 0.0],
    [0.05, 0.03, 0.0],
    [0.125, 0.0, 0.5],
];

fn file(name: &str) -> Vec<u8> {
    fs::read(project("tests/formats").join(name)).unwrap()
}

#[test]
fn every_format_gives_the_same_elements() {
    for (name, more) in [
        ("book.xlsx", ", sheet: layout"),
        ("book.ods", ", sheet: layout"),
        ("book.xls", ", sheet: layout"),
        ("table.parquet", ""),
        ("rows.npy", ""),
        ("columns.npy", ""),
        ("several.npz", ", sheet: pos"),
        ("v4.mat", ""),
        ("v6.mat", ""),
        ("v7.mat", ", sheet: pos"),
    ] {
        let (desk, ended) = run(file(name), &format!("{FILE}{more}}}"));
        ended.exits(0);
        assert_all_near(places(&desk).as_flattened(), PLACES.as_flattened());
    }
}

#[test]
fn a_choice_among_tables_or_sides_is_never_guessed() {
    run(file("book.xlsx"), &format!("{FILE}}}"))
        .1
        .exits(2)
        .says(&["`array.sheet`", "`layout`, `coupling`"]);
    run(file("v7.mat"), &format!("{FILE}, sheet: pso}}"))
        .1
        .exits(2)
        .says(&["did you mean `pos`"]);
    run(file("v7.mat"), &format!("{FILE}, sheet: s}}"))
        .1
        .exits(2)
        .says(&["either way round"]);
    run("x\n1\n", &format!("{FILE}, sheet: a}}"))
        .1
        .exits(2)
        .says(&["remove `array.sheet`"]);
}

#[test]
fn coupling_comes_from_a_sheet_or_a_complex_variable() {
    for (name, sheet) in [
        ("book.xlsx", "coupling"),
        ("v7.mat", "s"),
        ("several.npz", "s"),
    ] {
        let keys = format!(
            "array: {{geometry: linear, elements: 2, pitch: 1 cm}}\nerrors.coupling: {{matrix: data, sheet: {sheet}}}"
        );
        let (desk, ended) = run(file(name), &keys);
        ended.exits(0);
        assert_all_near(
            &column(&desk, "worst_case_coupling", "magnitude"),
            &[0.02, 0.05],
        );
    }
}

#[test]
fn damaged_files_are_refused_without_a_panic() {
    let mut dice = crate::random::Dice::new(52);
    for name in [
        "book.xls",
        "book.ods",
        "table.parquet",
        "rows.npy",
        "v4.mat",
        "v6.mat",
    ] {
        let mut bytes = file(name);
        run(&bytes[..bytes.len() / 2], &format!("{FILE}}}"))
            .1
            .exits(2);
        for _ in 0..8 {
            let at = dice.below(bytes.len());
            bytes[at] ^= 1 << dice.below(8);
            let ended = run(&bytes, &format!("{FILE}}}")).1;
            assert!(
                [0, 2].contains(&ended.status) && !ended.stderr.contains("panicked"),
                "{name}: {}",
                ended.stderr
            );
        }
    }
}

#[test]
fn a_workbook_that_unpacks_past_the_limit_is_refused() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    archive
        .start_file("xl/worksheets/sheet1.xml", options)
        .unwrap();
    (0..129).for_each(|_| archive.write_all(&vec![b' '; 1 << 20]).unwrap());
    run(archive.finish().unwrap().into_inner(), &format!("{FILE}}}"))
        .1
        .exits(2)
        .says(&["limit of 128 MB"]);
}
