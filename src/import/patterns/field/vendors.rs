//! Recognises the solvers' formats, and reads those of HFSS, CST and Feko.

use super::cursor::{Cursor, number, numbers, sample};
use super::layout::ColumnLayout;
use super::samples::{FrequencyBlock, PolarisationBasis};
use super::{FieldOptions, grasp, nec, planet};
use crate::import::text::header::Heading;
use crate::import::text::lines::comment;
use crate::import::{DataFile, FileError};
use crate::math::Hertz;
use crate::quantity::level::LevelScale;

#[derive(Clone, Copy, PartialEq)]
pub enum SolverFormat {
    CstSource,
    CstAscii,
    Feko,
    Hfss,
    Grasp,
    Nec,
    Planet,
}

impl SolverFormat {
    /// None if the file is of none of these formats.
    pub fn of(file: &DataFile) -> Option<Self> {
        let head: Vec<&str> = Cursor::new(file, "\0").take(60).collect();
        let says = |words: &str| head.iter().any(|line| line.contains(words));
        let count = |at: usize| {
            head.get(at)
                .and_then(|line| numbers(line))
                .map(|numbers| numbers.len())
        };
        let starts =
            |at: usize, word: &str| head.get(at).is_some_and(|line| line.starts_with(word));
        let comments = head
            .iter()
            .take_while(|line| comment(line).is_some())
            .count();
        Some(match () {
            () if starts(0, "//")
                && (says("Farfield") || says("#phi samples"))
                && !starts(comments, "Theta") =>
            {
                Self::CstSource
            }
            () if starts(0, "##File Type") || says("#No. of Theta Samples") => Self::Feko,
            () if starts(comments, "Theta") && starts(comments + 1, "----") => Self::CstAscii,
            () if (count(0), count(1)) == (Some(3), Some(3))
                && (starts(2, "Frequenc") || count(2) == Some(4)) =>
            {
                Self::Hfss
            }
            () if grasp::is_grasp(&head) => Self::Grasp,
            () if nec::is_nec(file.text) => Self::Nec,
            () if planet::is_planet(file) => Self::Planet,
            () => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::CstSource => "CST farfield source",
            Self::CstAscii => "CST ASCII export",
            Self::Feko => "Feko far field",
            Self::Hfss => "HFSS far field",
            Self::Grasp => "GRASP cuts",
            Self::Nec => "NEC output",
            Self::Planet => "MSI Planet",
        }
    }

    /// The scale of a format whose columns are fixed. The others have headings.
    fn fixed_scale(self) -> Option<LevelScale> {
        match self {
            Self::CstAscii | Self::Feko => None,
            Self::CstSource | Self::Hfss | Self::Grasp | Self::Nec => Some(LevelScale::Amplitude),
            Self::Planet => Some(LevelScale::Attenuation),
        }
    }

    pub fn read(
        self,
        file: &DataFile,
        options: &FieldOptions,
    ) -> Result<Vec<FrequencyBlock>, FileError> {
        if let Some(scale) = self.fixed_scale()
            && (!options.fields.is_empty()
                || options.unit.is_some()
                || options.scale.is_some_and(|given| given != scale))
        {
            return Err(file.error("this format states its own columns and units; remove `element.fields`, `element.scale` and `element.unit`"));
        }
        match self {
            Self::CstSource => cst_source(file),
            Self::CstAscii => Ok(vec![cst_ascii(file, options)?]),
            Self::Feko => feko(file, options),
            Self::Hfss => hfss(file),
            Self::Grasp => Ok(vec![grasp::read(file, options)?]),
            Self::Nec => nec::read(file, options.is_only_file),
            Self::Planet => Ok(vec![planet::read(file)?]),
        }
    }
}

/// Co- and cross-polarisation depend on an axis that the file does not give.
fn layout_of(
    cursor: &Cursor,
    headings: &[Heading],
    options: &FieldOptions,
    usual: Option<LevelScale>,
) -> Result<ColumnLayout, FileError> {
    if options.fields.is_empty()
        && headings
            .iter()
            .any(|heading| heading.words.iter().any(|word| word == "copol"))
    {
        return Err(cursor.error("co- and cross-polarisation do not say which way they lie; export the components θ and φ"));
    }
    ColumnLayout::new(headings, options, usual).map_err(|why| cursor.error(why))
}

/// CST's third column names the quantity of all its levels, as in `Abs(E)` or `Abs(Dir.)`.
fn cst_scale(headings: &[Heading]) -> Option<LevelScale> {
    match headings.get(2)?.words.get(1)?.as_str() {
        "e" | "h" | "v" => Some(LevelScale::Amplitude),
        "dir" | "gain" | "grlz" | "p" => Some(LevelScale::Power),
        _ => None,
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
fn cst_ascii(file: &DataFile, options: &FieldOptions) -> Result<FrequencyBlock, FileError> {
    let cursor = &mut Cursor::new(file, "--");
    while cursor.ahead().and_then(comment).is_some() {
        cursor.next();
    }
    let names = cursor
        .text("the header")?
        .split_inclusive(']')
        .filter(|name| !name.trim().is_empty());
    let headings: Vec<Heading> = names.map(|name| Heading::new(name.trim())).collect();
    let layout = layout_of(cursor, &headings, options, cst_scale(&headings))?;
    let mut block = layout.block(cursor.line, None);
    while cursor.ahead().is_some() {
        let row = cursor.row(headings.len(), "a row of the field")?;
        block.samples.push(
            layout
                .sample(cursor.line, &row)
                .map_err(|why| cursor.error(why))?,
        );
    }
    Ok(block)
}

/// Whether Feko's U is +x, or its V is +y.
fn is_usual_axis(key: &str, value: &str) -> bool {
    let usual = if key.starts_with('U') {
        [1.0, 0.0, 0.0]
    } else {
        [0.0, 1.0, 0.0]
    };
    numbers(value.trim_matches(['(', ')'])).is_some_and(|axis| axis == usual)
}

/// Blocks of `#Key: value` lines, quoted headings and rows. Its levels are in dB.
fn feko(file: &DataFile, options: &FieldOptions) -> Result<Vec<FrequencyBlock>, FileError> {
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
            "UVector" | "VVector" | "U-Vector" | "V-Vector" if !is_usual_axis(key, value) => file.warn(format!("the request has axes of its own, on line {}; the pattern is taken in those", cursor.line)),
            "Frequency" => own = frequency(cursor, number(value))?,
            "No. of Theta Samples" | "No. of Phi Samples" => counts[usize::from(key.contains("Phi"))] = Some(cursor.as_count(number(value).unwrap_or(0.0))?),
            "" if line.contains('"') => {
                let headings: Vec<Heading> = line.split('"').skip(1).step_by(2).map(Heading::new).collect();
                let layout = layout_of(cursor, &headings, options, Some(LevelScale::Decibels))?;
                let [Some(thetas), Some(phis)] = counts else {
                    return Err(cursor.error("the block does not count its samples of θ and φ; export the file again"));
                };
                let mut block = layout.block(cursor.line, own);
                for _ in 0..thetas * phis {
                    let row = cursor.row(headings.len(), "a row of the field")?;
                    block.samples.push(layout.sample(cursor.line, &row).map_err(|why| cursor.error(why))?);
                }
                blocks.push(block);
            }
            _ => {}
        }
    }
    Ok(blocks)
}
