//! Seeded damage to good files never makes a reader panic.

use std::path::Path;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::fuzzing::{TABLE_READERS, try_fields, try_networks, try_table};

const PIECES: [&str; 26] = [
    "\n",
    ",",
    ";",
    "\t",
    " ",
    "\"",
    "#",
    "!",
    "-",
    "−",
    ".",
    "e",
    "0",
    "1e308",
    "1e-320",
    "nan",
    "°",
    "[",
    "]",
    "{",
    ": ",
    "360",
    "99999999999999999999",
    "%",
    "\u{feff}",
    "é",
];

fn try_readers(bytes: &[u8]) -> usize {
    (0..TABLE_READERS)
        .map(|reader| try_table(bytes, reader))
        .sum::<usize>()
        + try_networks(bytes)
        + try_fields(bytes)
}

pub fn damaged(text: &str, random: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.random_range(1..5) {
        let at = random.random_range(0..=bytes.len());
        let gone = at..bytes
            .len()
            .min(at + [0, 0, 1, 3, 20][random.random_range(0..5)]);
        bytes.splice(
            gone,
            PIECES[random.random_range(0..PIECES.len())]
                .bytes()
                .take(random.random_range(0..40)),
        );
    }
    bytes
}

#[test]
fn damaged_data_files_never_panic() {
    let mut random = crate::testing::random(1);
    for entry in
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/seeds")).unwrap()
    {
        let bytes = std::fs::read(entry.unwrap().path()).unwrap();
        assert!(try_readers(&bytes) > 0);
        let text = String::from_utf8(bytes).unwrap();
        let still_read = (0..150)
            .filter(|_| try_readers(&damaged(&text, &mut random)) > 0)
            .count();
        assert!((1..150).contains(&still_read), "{text}");
    }
}
