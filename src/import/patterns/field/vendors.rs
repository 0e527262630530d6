//! The exports of HFSS, CST, Feko and GRASP.

use super::cursor::{Cursor, number, numbers};
use super::samples::{FieldSample, FrequencyBlock, PolarisationBasis};
use super::tabular::ColumnLayout;
use crate::import::text::header::Heading;
use crate::import::{DataFile, FileError};
use crate::math::{Complex, Degrees, Hertz};

/// The format's name, and what the file holds.
pub type Read = Result<(&'static str, Vec<FrequencyBlock>), FileError>;

/// None if the file is of none of these formats.
pub fn read(file: &DataFile) -> Option<Read> {
    let head: Vec<&str> = Cursor::new(file, "\0").take(60).collect();
    let says = |words: &str| head.iter().any(|line| line.contains(words));
    let count = |at: usize| {
        head.get(at)
            .and_then(|line| numbers(line))
            .map(|numbers| numbers.len())
    };
    let starts = |at: usize, word: &str| head.get(at).is_some_and(|line| line.starts_with(word));
    Some(match () {
        () if starts(0, "//") && (says("Farfield") || says("#phi samples")) => {
            cst_source(file).map(|blocks| ("CST farfield source", blocks))
        }
        () if starts(0, "##File Type") || says("#No. of Theta Samples") => {
            feko(file).map(|blocks| ("Feko far field", blocks))
        }
        () if starts(0, "Theta") && starts(1, "----") => {
            cst_ascii(file).map(|block| ("CST ASCII export", vec![block]))
        }
        () if (count(0), count(1)) == (Some(3), Some(3))
            && (starts(2, "Frequenc") || count(2) == Some(4)) =>
        {
            hfss(file).map(|blocks| ("HFSS far field", blocks))
        }
        () if count(0).is_none() && count(1) == Some(7) && count(2) != Some(7) => {
            grasp(file).map(|block| ("GRASP cuts", vec![block]))
        }
        () => return None,
    })
}

fn sample(cursor: &Cursor, theta: f64, phi: f64, parts: &[f64]) -> FieldSample {
    FieldSample {
        line: cursor.line,
        theta: Degrees(theta),
        phi: Degrees(phi),
        parts: [0, 2].map(|at| Complex::new(parts[at], parts[at + 1])),
    }
}

fn frequency(cursor: &Cursor, hertz: Option<f64>) -> Result<Option<Hertz>, FileError> {
    hertz
        .filter(|hertz| *hertz > 0.0)
        .map(|hertz| Some(Hertz(hertz)))
        .ok_or_else(|| cursor.error("expected a frequency in Hz here; export the file again"))
}

/// `θ0 θ1 nθ` and `φ0 φ1 nφ`; then rows of both components, φ fastest, in a block for each frequency.
fn hfss(file: &DataFile) -> Result<Vec<FrequencyBlock>, FileError> {
    let cursor = &mut Cursor::new(file, "\0");
    let mut axis = |what: &str| {
        let row = cursor.row(3, what)?;
        let count = cursor.as_count(row[2])?;
        Ok::<_, FileError>((0..count).map(move |index| {
            row[0] + (row[1] - row[0]) * index as f64 / (count - 1).max(1) as f64
        }))
    };
    let thetas = axis("the range of θ")?;
    let phis = axis("the range of φ")?;
    let after = |cursor: &mut Cursor, word: &str| {
        Ok(cursor
            .text(&format!("`{word}`"))?
            .strip_prefix(word)
            .and_then(|rest| number(rest.trim())))
    };
    let has_frequencies = cursor
        .ahead()
        .is_some_and(|line| line.starts_with("Frequencies"));
    let count = if has_frequencies {
        after(cursor, "Frequencies")
            .and_then(|count: Option<f64>| cursor.as_count(count.unwrap_or(0.0)))?
    } else {
        1
    };
    let mut blocks = Vec::new();
    for _ in 0..count {
        let own = if has_frequencies {
            after(cursor, "Frequency").and_then(|hertz| frequency(cursor, hertz))?
        } else {
            None
        };
        let mut block =
            FrequencyBlock::new(cursor.line, own, PolarisationBasis::Spherical, Vec::new());
        for (theta, phi) in thetas
            .clone()
            .flat_map(|theta| phis.clone().map(move |phi| (theta, phi)))
        {
            let parts = cursor.row(4, "a row of the field")?;
            block.samples.push(sample(cursor, theta, phi, &parts));
        }
        blocks.push(block);
    }
    cursor.end().map(|()| blocks)
}

/// Between its comments: the version, the type, the count of frequencies, the position and two axes; three
/// powers and a frequency for each; then for each `nφ nθ` and its rows.
fn cst_source(file: &DataFile) -> Result<Vec<FrequencyBlock>, FileError> {
    let cursor = &mut Cursor::new(file, "//");
    cursor.row(1, "the version")?;
    if cursor.text("the data type")? != "Farfield" {
        return Err(cursor.error(
            "the data type is not `Farfield`; export the far field as a source, of version 3",
        ));
    }
    let count = cursor
        .row(1, "the count of frequencies")
        .and_then(|row| cursor.as_count(row[0]))?;
    if cursor.row(3, "the position")? != [0.0; 3] {
        file.warn(format!(
            "the position on line {} is left out, as the study places the elements",
            cursor.line
        ));
    }
    for axis in [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]] {
        if cursor
            .row(3, "an axis")?
            .iter()
            .zip(axis)
            .any(|(written, usual)| (written - usual).abs() > 1e-6)
        {
            return Err(cursor.error(
                "the far field's axes are turned against the model's; export it in the global axes",
            ));
        }
    }
    let mut frequencies = Vec::new();
    for _ in 0..count {
        (0..3).try_for_each(|_| cursor.row(1, "a power").map(drop))?;
        frequencies.push(
            cursor
                .row(1, "a frequency")
                .and_then(|row| frequency(cursor, Some(row[0])))?,
        );
    }
    let mut blocks = Vec::new();
    for own in frequencies {
        let counts = cursor.row(2, "the counts of φ and θ")?;
        let mut block =
            FrequencyBlock::new(cursor.line, own, PolarisationBasis::Spherical, Vec::new());
        for _ in 0..cursor.as_count(counts[0])? * cursor.as_count(counts[1])? {
            let row = cursor.row(6, "a row of the field")?;
            block
                .samples
                .push(sample(cursor, row[1], row[0], &row[2..]));
        }
        blocks.push(block);
    }
    cursor.end().map(|()| blocks)
}

/// Its headings have blanks inside their brackets, and each ends with its unit's.
fn cst_ascii(file: &DataFile) -> Result<FrequencyBlock, FileError> {
    let cursor = &mut Cursor::new(file, "--");
    let names = cursor
        .text("the header")?
        .split_inclusive(']')
        .filter(|name| !name.trim().is_empty());
    let headings: Vec<Heading> = names.map(|name| Heading::new(name.trim())).collect();
    // Without a unit, a directivity or a gain is a ratio of powers.
    let layout = ColumnLayout::new(&headings, Some("power")).map_err(|why| cursor.error(why))?;
    let mut block = layout.block(cursor.line, None);
    while cursor.ahead().is_some() {
        let row = cursor.row(headings.len(), "a row of the field")?;
        block.samples.push(
            layout
                .sample(cursor.line, |column| row[column])
                .map_err(|why| cursor.error(why))?,
        );
    }
    Ok(block)
}

/// Blocks of `#Key: value` lines, quoted headings and rows. Its levels are in dB.
fn feko(file: &DataFile) -> Result<Vec<FrequencyBlock>, FileError> {
    let cursor = &mut Cursor::new(file, "**");
    let mut blocks = Vec::new();
    let mut own = None;
    let mut counts = [None; 2];
    while let Some(line) = cursor.next() {
        let (key, value) = line
            .trim_start_matches('#')
            .split_once(':')
            .map_or(("", ""), |(key, value)| (key.trim(), value.trim()));
        match key {
            _ if !line.starts_with('#') => return Err(cursor.error("the block has more rows than its counts say, or no headings; export the file again")),
            "File Type" if !value.eq_ignore_ascii_case("far field") => return Err(cursor.error("this is no far field; export one")),
            "Coordinate System" if value != "Spherical" => return Err(cursor.error("the far field is not on θ and φ; request it in spherical coordinates")),
            "UVector" | "VVector" => file.warn(format!("the request has axes of its own, on line {}; the pattern is taken in those", cursor.line)),
            "Frequency" => own = frequency(cursor, number(value))?,
            "No. of Theta Samples" | "No. of Phi Samples" => counts[usize::from(key.contains("Phi"))] = Some(cursor.as_count(number(value).unwrap_or(0.0))?),
            "" if line.contains('"') => {
                let headings: Vec<Heading> = line.split('"').skip(1).step_by(2).map(Heading::new).collect();
                let layout = ColumnLayout::new(&headings, Some("db")).map_err(|why| cursor.error(why))?;
                let [Some(thetas), Some(phis)] = counts else {
                    return Err(cursor.error("the block does not count its samples of θ and φ; export the file again"));
                };
                let mut block = layout.block(cursor.line, own);
                for _ in 0..thetas * phis {
                    let row = cursor.row(headings.len(), "a row of the field")?;
                    block.samples.push(layout.sample(cursor.line, |column| row[column]).map_err(|why| cursor.error(why))?);
                }
                blocks.push(block);
            }
            _ => {}
        }
    }
    Ok(blocks)
}

/// For each cut a title, `start step count constant ICOMP ICUT NCOMP`, and its rows.
fn grasp(file: &DataFile) -> Result<FrequencyBlock, FileError> {
    let cursor = &mut Cursor::new(file, "\0");
    let mut block = FrequencyBlock::new(1, None, PolarisationBasis::Spherical, Vec::new());
    while let Some(ahead) = cursor.ahead() {
        // A blank title has been passed over already.
        if numbers(ahead).is_none() {
            cursor.next();
        }
        let head = cursor.row(7, "a cut's header")?;
        let bases = [
            (1.0, PolarisationBasis::Spherical),
            (2.0, PolarisationBasis::Circular),
            (3.0, PolarisationBasis::Ludwig),
        ];
        let basis = bases
            .into_iter()
            .find(|known| known.0 == head[4])
            .map(|known| known.1);
        if basis.is_none()
            || (basis != block.basis && !block.samples.is_empty())
            || ![1.0, 2.0].contains(&head[5])
            || ![2.0, 3.0].contains(&head[6])
        {
            return Err(cursor.error("iastudy reads cuts with one ICOMP of 1, 2 or 3, an ICUT of 1 or 2, and an NCOMP of 2 or 3; export them so"));
        }
        block.basis = basis;
        for index in 0..cursor.as_count(head[2])? {
            let parts = cursor.row(2 * head[6] as usize, "a row of the field")?;
            let running = head[0] + head[1] * index as f64;
            block.samples.push(if head[5] == 1.0 {
                sample(cursor, running, head[3], &parts)
            } else {
                sample(cursor, head[3], running, &parts)
            });
        }
    }
    Ok(block)
}
